//! An equilibrium on one mesh, with all that decides whether that mesh will do.

use super::driver::Approximation;
use super::footprint::Known;
use super::margin::Margin;
use super::way::{CoarseState, Way};
use crate::mesh::Mesh;
use crate::problem::Waypoint;
use crate::results::{Equilibrium, Summary};

/// Two meshes can agree on a simple end state, and both be too stiff for the way there. So no element may have turned by
/// more than this on the way, in radians, unless it does about as much at the end, where the shapes are compared.
const SAFE_TURN: f64 = 0.3;
const ABOUT_AS_MUCH: f64 = 1.25;
/// Two meshes went the same way if their shapes are this near, and their last critical points within this share.
const SAME_STATE: f64 = 2e-2;
const SAME_CRITICAL: f64 = 2e-3;
/// A leg finds a critical point to this share of its length.
const CLEARANCE: f64 = 1e-4;

#[derive(Debug, Clone, Default)]
pub struct Candidate {
    pub equilibrium: Equilibrium,
    pub way: Way,
    /// What it tells its neighbours, if it is an anchor of a grid.
    pub known: Option<Known>,
    /// What a finer mesh may start from.
    pub coarse_state: Option<CoarseState>,
    /// For such a row of a followed series: its value, and the range of all.
    pub followed: Option<(Waypoint, f64)>,
    /// With an automatic mesh: the greatest turn within an element.
    pub turn: f64,
    /// Its difference from the coarser state that it was prolonged from. Infinite if it was left rough.
    pub(super) change: Option<f64>,
    pub(super) margin: Option<Margin>,
}

impl Candidate {
    /// One that has no results, and is only the start of a finer mesh.
    pub fn rough(state: CoarseState, mesh: &Mesh) -> Self {
        let mut rough = Self { way: state.way, change: Some(f64::INFINITY), ..Self::default() };
        rough.equilibrium.summary.unstable_modes = mesh.conservative.then_some(state.negatives);
        rough.equilibrium.summary.passage = state.way.passage;
        Self { coarse_state: Some(state), ..rough }
    }

    /// Whether a finer mesh may have a use for its state.
    pub fn may_be_refined(&self, tolerance: f64) -> bool {
        self.margin.is_some() || self.change.is_none_or(|change| change > tolerance)
    }

    /// Whether a finer mesh may start from its state.
    pub fn can_be_prolonged(&self) -> bool {
        self.coarse_state.is_some() && self.way.is_settled && self.holds_its_way()
    }

    /// That state.
    pub fn take_coarse_state(&mut self) -> Option<CoarseState> {
        let state = self.can_be_prolonged().then(|| self.coarse_state.take())??;
        Some(CoarseState { way: self.way, ..state })
    }

    fn holds_its_way(&self) -> bool {
        self.way.sharpest_turn <= SAFE_TURN.max(ABOUT_AS_MUCH * self.turn)
    }

    /// Whether it passed its last critical point where `coarse` did, and so far from the end of its leg that a finer mesh
    /// would too.
    fn passes_as(&self, coarse: &Self) -> bool {
        match (self.way.last_critical, coarse.way.last_critical) {
            (Some(own), Some(other)) => {
                let change = (own.value - other.value).abs();
                let (scale, length, beyond) = match self.followed {
                    Some((row, range)) if row.input == own.input => (range, range, (row.value - own.value).abs()),
                    _ => (own.value, 1.0, 1.0 - own.value),
                };
                own.input == other.input && change <= SAME_CRITICAL * scale && change + CLEARANCE * length < beyond
            }
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}

impl Approximation for Candidate {
    fn change_from(&self, coarse: &Self) -> f64 {
        let flags = |Summary { unstable_modes, passage, .. }: Summary| {
            (unstable_modes, passage.snapped, passage.unstable_from.is_some())
        };
        let (own, other) = (&self.equilibrium, &coarse.equilibrium);
        if !self.holds_its_way() || flags(own.summary) != flags(other.summary) {
            return f64::INFINITY;
        }
        let of_verdict = self.margin.zip(coarse.margin).map_or(0.0, |(fine, coarse)| fine.doubt(coarse));
        // One that was prolonged has a shape only if the columns need it, and they must not decide the mesh.
        let of_shapes = || if coarse.change.is_some() { f64::INFINITY } else { own.shape.difference(&other.shape) };
        self.change.unwrap_or_else(of_shapes).max(of_verdict).max(own.spectrum.change_from(&other.spectrum))
    }

    fn compare_ways(&mut self, coarse: &Self, change: f64) {
        self.way.is_settled |= change <= SAME_STATE && self.passes_as(coarse);
    }

    fn known(&mut self) -> Option<&mut Known> {
        self.known.as_mut()
    }
}
