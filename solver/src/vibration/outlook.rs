//! Decides from the bounds whether any mode beyond the watched ones can matter.

use super::bound::{Bounds, only};
use super::pencil::Pencil;
use super::search::Found;
use super::spectrum::{Scope, Verdict};
use gradbeam_kernel::Lanes;

/// What is asked in a lane.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub scope: Scope,
    pub watched: usize,
    /// Whether it is given up, for one that watches more modes, unless the bounds leave nothing to do.
    pub is_tentative: bool,
}

/// How far a survey has looked.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stage {
    /// At the watched modes.
    Lowest,
    More,
    /// At all modes of the mesh.
    Whole,
    /// At as many as it will, on a mesh that is too fine for that.
    Many,
}

/// What the bounds leave to do in a lane.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// If nothing more is found.
    pub verdict: Verdict,
    /// The radius within which a further mode may lead, unless no further mode matters.
    pub further: Option<f64>,
}

/// What the bounds show of the modes beyond those that were examined in a lane. What was not tested is false.
#[derive(Clone, Copy)]
struct Evidence {
    /// None of them swings with a growth above that of the modes that were found.
    is_bounded: bool,
    /// The same holds beyond this |s|.
    reach: Option<f64>,
    /// The signs of the pivots tell how many modes grow.
    obeys_pivots: bool,
    /// The damping feeds none of them, and their own stiffness has outgrown the skew one.
    seems_stable: bool,
    may_creep_slower: bool,
    /// With nothing to bound them they may decay ever less, and that matters.
    may_decay_less: bool,
}

impl Evidence {
    fn is_sure(&self) -> bool {
        self.is_bounded || self.obeys_pivots
    }

    /// See `Outlook`.
    fn further(&self, scope: Scope, growth: f64) -> Option<f64> {
        if self.may_decay_less {
            return Some(f64::INFINITY);
        }
        let may_swing_slower = self.obeys_pivots && self.reach.is_some();
        let is_settled = (self.is_sure() || self.seems_stable) && !may_swing_slower && !self.may_creep_slower;
        // The mode that is next to flutter may lie anywhere. A creep that is slower than the growth lies within that.
        let of_flutter = if scope == Scope::OnPath && !self.is_sure() { f64::MAX } else { 0.0 };
        (!is_settled).then(|| self.reach.unwrap_or(of_flutter).max(-growth))
    }
}

/// The modes that were found in a stage of a survey.
pub struct Findings<'f> {
    pub stage: Stage,
    pub found: &'f [Option<Found>],
    pub attempts: &'f [Option<Attempt>],
    pub is_automatic: bool,
}

impl Findings<'_> {
    /// For each lane that has found something.
    pub fn outlooks<V: Lanes>(&self, pencil: &mut Pencil<V>) -> Vec<Option<Outlook>> {
        let wants_all = |lane: usize| self.has_scope(lane, Scope::Whole) || self.has_scope(lane, Scope::OnPath);
        let found: Vec<_> = self.found.iter().map(Option::as_ref).collect();
        let open = only(&found, |lane, _| wants_all(lane) && !pencil.is_plain(lane));
        let evidence = self.evidence(pencil, &open);
        let outlook = |lane: usize| {
            let (own, attempt, evidence) = (found[lane]?, self.attempts[lane]?, evidence[lane]);
            let is_complete = open[lane].is_none() || self.stage == Stage::Whole;
            // A free beam's pivots are those of one that is held.
            let verdict = if (evidence.obeys_pivots || pencil.is_plain(lane)) && !pencil.mesh.footing.is_free() {
                Verdict::ByPivots
            } else if is_complete || evidence.is_sure() || evidence.seems_stable && self.stage == Stage::Many {
                Verdict::ByRoots
            } else if evidence.seems_stable {
                Verdict::Presumed
            } else {
                Verdict::InDoubt
            };
            let further = evidence.further(attempt.scope, own.selection.growth()).filter(|_| !is_complete);
            Some(Outlook { verdict, further })
        };
        (0..found.len()).map(outlook).collect()
    }

    fn has_scope(&self, lane: usize, scope: Scope) -> bool {
        self.attempts[lane].is_some_and(|attempt| attempt.scope == scope)
    }

    fn is_tentative(&self, lane: usize) -> bool {
        self.attempts[lane].is_some_and(|attempt| attempt.is_tentative)
    }

    /// Each test is made only in the lanes that those before it leave open.
    fn evidence<V: Lanes>(&self, pencil: &mut Pencil<V>, open: &[Option<&Found>]) -> Vec<Evidence> {
        let partial = only(open, |_, _| self.stage != Stage::Whole);
        let stays_apart = stays_apart(pencil, &only(&partial, |lane, _| self.has_scope(lane, Scope::OnPath)));
        let damped = only(&partial, |_, own| own.reduced.is_damped);
        let has_no_slower_creep = Bounds { pencil, found: &damped }.has_no_slower_creep();
        let reach = Bounds { pencil, found: &only(&damped, |lane, _| !stays_apart[lane]) }.reach();
        let is_within = |lane: usize, own: &Found| reach[lane].is_some_and(|reach| reach * reach <= own.selection.edge);
        let unbounded = only(open, |lane, own| !stays_apart[lane] && !is_within(lane, own));

        // Gyroscopic forces may hold a beam whose tangent has negative pivots.
        let is_passive = Bounds { pencil, found: &unbounded }.is_passive();
        let may_be_held = |own: &Found| own.reduced.is_gyroscopic && own.reduced.negatives([1.0, 0.0, 0.0]) > 0;
        let by_pivots = only(&unbounded, |lane, own| pencil.mesh.conservative && is_passive[lane] && !may_be_held(own));

        let may_presume =
            |lane: usize| self.stage == Stage::Many || self.has_scope(lane, Scope::OnPath) && !self.is_tentative(lane);
        let passive = only(&partial, |lane, _| is_passive[lane] && by_pivots[lane].is_none() && may_presume(lane));
        let seems_stable = Bounds { pencil, found: &passive }.has_skew_below(|_| 1.0);

        // Only a fixed mesh is sure to have a mode that decays least.
        let seeks_least =
            |lane: usize| self.is_tentative(lane) || !self.is_automatic && self.has_scope(lane, Scope::Whole);
        let has_no_bound = |lane: usize| reach[lane].is_none() && !stays_apart[lane];
        let decaying =
            only(&damped, |lane, own| seeks_least(lane) && has_no_bound(lane) && own.selection.growth() < 0.0);
        let symmetric = only(&decaying, |_, own| own.reduced.is_symmetric());
        let has_no_slower_swing = Bounds { pencil, found: &symmetric }.has_no_slower_swing();

        let of_lane = |lane: usize| Evidence {
            is_bounded: unbounded[lane].is_none(),
            reach: reach[lane],
            obeys_pivots: by_pivots[lane].is_some(),
            seems_stable: seems_stable[lane],
            may_creep_slower: damped[lane].is_some() && !has_no_slower_creep[lane],
            may_decay_less: decaying[lane].is_some() && !has_no_slower_swing[lane],
        };
        (0..open.len()).map(of_lane).collect()
    }
}

/// Whether the higher modes of one straight, evenly damped span cannot meet. They are ever further apart, and by Bendixson's
/// theorem a skew stiffness moves ω² by no more than its norm.
fn stays_apart<V: Lanes>(pencil: &mut Pencil<V>, found: &[Option<&Found>]) -> Vec<bool> {
    let may_flutter_in_one_span = !pencil.mesh.conservative && pencil.mesh.spans.len() == 1;
    let straight = only(found, |lane, _| may_flutter_in_one_span && pencil.is_straight(lane));
    let is_evenly_damped = Bounds { pencil, found: &straight }.is_evenly_damped();
    let even = only(&straight, |lane, _| is_evenly_damped[lane]);
    Bounds { pencil, found: &even }.has_skew_below(|lowest| lowest.spacing / lowest.edge)
}
