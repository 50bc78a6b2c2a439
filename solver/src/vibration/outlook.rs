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

/// For the modes that were `found` in a stage.
pub fn outlooks<V: Lanes>(
    pencil: &mut Pencil<V>,
    stage: Stage,
    found: &[Option<Found>],
    attempts: &[Option<Attempt>],
    is_automatic: bool,
) -> Vec<Outlook> {
    let has_scope = |lane: usize, scope: Scope| attempts[lane].is_some_and(|attempt| attempt.scope == scope);
    let is_tentative = |lane: usize| attempts[lane].is_some_and(|attempt| attempt.is_tentative);
    let found: Vec<_> = found.iter().map(Option::as_ref).collect();
    let wants_all = |lane: usize| has_scope(lane, Scope::Whole) || has_scope(lane, Scope::OnPath);
    let open = only(&found, |lane, _| wants_all(lane) && !pencil.is_plain(lane));
    let partial = only(&open, |_, _| stage != Stage::Whole);
    let is_conservative = pencil.mesh.conservative;

    // By Bendixson's theorem a skew stiffness moves ω² by no more than its norm. On one straight span the higher modes are
    // ever further apart, and then cannot meet.
    let is_simple = |lane: usize| !is_conservative && pencil.mesh.spans.len() == 1 && pencil.is_straight(lane);
    let simple = only(&partial, |lane, _| has_scope(lane, Scope::OnPath) && is_simple(lane));
    let is_evenly_damped = Bounds { pencil, found: &simple }.is_evenly_damped();
    let even = only(&simple, |lane, _| is_evenly_damped[lane]);
    let stays_apart = Bounds { pencil, found: &even }.has_skew_below(|lowest| lowest.spacing / lowest.edge);

    let damped = only(&partial, |_, own| own.reduced.is_damped);
    let has_no_slower_creep = Bounds { pencil, found: &damped }.has_no_slower_creep();
    let reach = Bounds { pencil, found: &only(&damped, |lane, _| !stays_apart[lane]) }.reach();
    let is_within = |lane: usize, own: &Found| reach[lane].is_some_and(|reach| reach * reach <= own.selection.edge);
    let unbounded = only(&open, |lane, own| !stays_apart[lane] && !is_within(lane, own));
    let is_passive = Bounds { pencil, found: &unbounded }.is_passive();

    // Gyroscopic forces may hold a beam whose tangent has negative pivots.
    let may_be_held = |own: &Found| own.reduced.is_gyroscopic && own.reduced.negatives([1.0, 0.0, 0.0]) > 0;
    let obeys_pivots = |lane: usize| is_conservative && is_passive[lane] && !found[lane].is_some_and(may_be_held);

    // Modes that the damping does not feed are fed ever less by a skew stiffness that their own has outgrown.
    let may_presume = |lane: usize| stage == Stage::Many || has_scope(lane, Scope::OnPath) && !is_tentative(lane);
    let passive = only(&partial, |lane, _| is_passive[lane] && !obeys_pivots(lane) && may_presume(lane));
    let is_presumed = Bounds { pencil, found: &passive }.has_skew_below(|_| 1.0);

    // With nothing to bound them, higher modes may decay ever less. Only a fixed mesh then has one that decays least.
    let seeks_least_decay = |lane: usize| is_tentative(lane) || !is_automatic && has_scope(lane, Scope::Whole);
    let decaying =
        only(&damped, |lane, own| reach[lane].is_none() && !stays_apart[lane] && own.selection.growth() < 0.0);
    let decaying = only(&decaying, |lane, _| seeks_least_decay(lane));
    let symmetric = only(&decaying, |_, own| own.reduced.is_symmetric());
    let has_no_slower_swing = Bounds { pencil, found: &symmetric }.has_no_slower_swing();

    let is_sure = |lane: usize| partial[lane].is_none() || unbounded[lane].is_none() || obeys_pivots(lane);
    let verdict = |lane: usize| match () {
        // A free beam's pivots are those of one that is held.
        () if (obeys_pivots(lane) || pencil.is_plain(lane)) && !pencil.mesh.footing.is_free() => Verdict::ByPivots,
        () if is_sure(lane) || is_presumed[lane] && stage == Stage::Many => Verdict::ByRoots,
        () if is_presumed[lane] => Verdict::Presumed,
        () => Verdict::InDoubt,
    };
    let further = |lane: usize| {
        if found[lane].is_none() {
            return Some(if is_automatic || stage != Stage::Lowest { 0.0 } else { f64::INFINITY });
        }
        let Found { selection, reduced } = partial[lane]?;
        if decaying[lane].is_some() && !has_no_slower_swing[lane] {
            return Some(f64::INFINITY);
        }
        let has_slower_swing = is_sure(lane) && reach[lane].is_some() && unbounded[lane].is_some();
        let has_slower_creep = reduced.is_damped && !has_no_slower_creep[lane];
        let is_settled = (is_sure(lane) || is_presumed[lane]) && !has_slower_swing && !has_slower_creep;
        // A creep that is slower than the growth lies within that. The mode that is next to flutter may lie anywhere.
        let of_flutter = if has_scope(lane, Scope::OnPath) && !is_sure(lane) { f64::MAX } else { 0.0 };
        (!is_settled).then(|| reach[lane].unwrap_or(of_flutter).max(-selection.growth()))
    };
    (0..found.len()).map(|lane| Outlook { verdict: verdict(lane), further: further(lane) }).collect()
}
