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

/// What the bounds leave to do in a lane.
#[derive(Clone, Copy)]
pub struct Outlook {
    pub verdict: Verdict,
    /// The radius within which a further mode may lead, unless no further mode matters.
    pub further: Option<f64>,
}

/// For the watched modes that were `found`.
pub fn outlooks<V: Lanes>(
    pencil: &mut Pencil<V>,
    found: &[Option<Found>],
    attempts: &[Option<Attempt>],
    is_automatic: bool,
) -> Vec<Outlook> {
    let has_scope = |lane: usize, scope: Scope| attempts[lane].is_some_and(|attempt| attempt.scope == scope);
    let found: Vec<_> = found.iter().map(Option::as_ref).collect();
    let wants_all = |lane: usize| has_scope(lane, Scope::Whole) || has_scope(lane, Scope::Quick);
    let open = only(&found, |lane, _| wants_all(lane) && !pencil.is_plain(lane));
    let is_simple = |lane: usize| pencil.mesh.spans.len() == 1 && pencil.is_straight(lane);
    let quick = only(&open, |lane, _| has_scope(lane, Scope::Quick) && !pencil.mesh.conservative && is_simple(lane));
    let is_evenly_damped = Bounds { pencil, found: &quick }.is_evenly_damped();
    // By Bendixson's theorem the skew stiffness moves ω² by no more than its norm, so neighbours cannot meet.
    let even = only(&quick, |lane, _| is_evenly_damped[lane]);
    let stays_apart = Bounds { pencil, found: &even }.has_skew_below(|lowest| lowest.spacing / lowest.edge);
    let open = only(&open, |lane, _| !stays_apart[lane]);

    let damped = only(&open, |_, own| own.reduced.is_damped);
    let reach = Bounds { pencil, found: &damped }.reach();
    let has_no_slower_creep = Bounds { pencil, found: &damped }.has_no_slower_creep();

    // Gyroscopic forces may hold a beam whose tangent has negative pivots.
    let unbounded = only(&open, |lane, _| reach[lane].is_none());
    let may_be_held = |own: &Found| own.reduced.is_gyroscopic && own.reduced.negatives([1.0, 0.0, 0.0]) > 0;
    let symmetric = only(&unbounded, |_, own| pencil.mesh.conservative && !may_be_held(own));
    let is_passive = Bounds { pencil, found: &symmetric }.is_passive();

    // With nothing to bound them, higher modes may decay ever less. Only a fixed mesh then has one that decays least.
    let is_tentative = |lane: usize| attempts[lane].is_some_and(|attempt| attempt.is_tentative);
    let seeks_least_decay = |lane: usize| has_scope(lane, Scope::Whole) && (is_tentative(lane) || !is_automatic);
    let decaying = only(&unbounded, |lane, own| seeks_least_decay(lane) && own.selection.growth() < 0.0);
    let decaying = only(&decaying, |_, own| own.reduced.is_damped);
    let symmetric = only(&decaying, |_, own| own.reduced.is_symmetric());
    let has_no_slower_swing = Bounds { pencil, found: &symmetric }.has_no_slower_swing();

    let further = |lane: usize| {
        if found[lane].is_none() {
            return Some(if is_automatic { 0.0 } else { f64::INFINITY });
        }
        let Found { selection, reduced } = open[lane]?;
        if decaying[lane].is_some() && !has_no_slower_swing[lane] {
            return Some(f64::INFINITY);
        }
        let is_within = |reach: f64| reach * reach <= selection.top();
        let is_bounded = reach[lane].map_or(is_passive[lane], is_within);
        let is_settled = is_bounded && (has_no_slower_creep[lane] || !reduced.is_damped);
        // A creep that is slower than the growth lies within that.
        (!is_settled).then(|| reach[lane].unwrap_or(0.0).max(-selection.growth()))
    };
    let outlook = |lane: usize| {
        // A free beam's pivots are those of one that is held.
        let obeys_pivots = (is_passive[lane] || pencil.is_plain(lane)) && !pencil.mesh.footing.is_free();
        Outlook { verdict: if obeys_pivots { Verdict::ByPivots } else { Verdict::ByRoots }, further: further(lane) }
    };
    (0..found.len()).map(outlook).collect()
}
