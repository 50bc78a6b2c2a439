//! Decides whether the ways of two rows tell that of the rows between them.
//!
//! They do if the line scales all loads, so that the nearer row lies on the way to the further one. They also do if both
//! ways keep clear of critical points and of obstacles, by more than the rows differ.

use super::line::Grid;
use crate::assembly::{distances, greatest_slopes};
use crate::mesh::{Footing, Layout, Mesh, deciding_inputs};
use crate::newton::MAX_TURN;
use crate::path::travel_of_bodies;
use crate::problem::Problem;
use crate::refinement::{Footprint, Known};
use std::rc::Rc;

/// The dip of the eigenvalue on a way is taken to change at most this many times as fast as the state at its end.
const STEEPEST_DIP: f64 = 2.0;

/// A row that is solved.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub index: usize,
    pub known: &'a Known,
}

pub struct Neighbours<'a> {
    problem: &'a Problem,
    /// The one that changes along the lines.
    pub input: usize,
    /// Whether the input acts only as a multiple of the load factor.
    scales_loads: bool,
    decides_layout: bool,
}

impl<'a> Neighbours<'a> {
    /// `None` if a row's neighbours cannot tell its way. A stage may lead anywhere and back.
    pub fn new(problem: &'a Problem, &Grid { input, .. }: &Grid) -> Option<Self> {
        (problem.history.len() == 1).then(|| Self {
            problem,
            input,
            scales_loads: problem.scales_loads(input),
            decides_layout: deciding_inputs(problem).contains(&input),
        })
    }

    /// Whether the way of a row on this mesh can tell that of another. A narrow feature of a user's term may lie on the way
    /// of one row alone.
    pub fn may_tell(mesh: &Mesh) -> bool {
        mesh.footing == Footing::Supports && !mesh.watched.deforms()
    }

    /// Whether an equilibrium may be of use to its neighbours.
    pub fn may_tell_loading(&self, Footprint { mesh, way, .. }: &Footprint) -> bool {
        Self::may_tell(mesh) && (self.scales_loads || way.is_clear())
    }

    /// The worse of two rows' footprints, if the rows are alike, and no further apart than the ends of a step may be.
    pub fn both([first, last]: [&Known; 2]) -> Option<Footprint> {
        let both = first.footprint.with(&last.footprint).filter(|_| first.values.len() == last.values.len())?;
        (distances(&both.mesh, &first.values, &last.values)[0] <= MAX_TURN).then_some(both)
    }

    /// The way of the equilibria between two, which have these inputs.
    pub fn join_loadings(&self, ends: [&Known; 2], inputs: [&[f64]; 2]) -> Option<Footprint> {
        let [first, last] = ends.map(|end| &*end.footprint);
        let values = inputs.map(|inputs| inputs[self.input]);
        let is_one_path = self.scales_loads && values[0] * values[1] >= 0.0 && {
            let nearer = values[0].abs().min(values[1].abs());
            [first, last].iter().all(|end| end.critical_load.is_none_or(|critical| critical.abs() < nearer))
        };
        let joined = Self::both(ends)?;
        (is_one_path || self.keep_clear(&joined, ends, inputs)).then_some(joined)
    }

    /// Whether the ways between two rows meet no critical point and no obstacle. `joined` has the worse of their own.
    pub fn keep_clear(&self, joined: &Footprint, ends: [&Known; 2], inputs: [&[f64]; 2]) -> bool {
        let Footprint { way, mesh, .. } = joined;
        let [first, last] = ends.map(|end| &end.values[..]);
        let distances = distances(mesh, first, last);
        let sizes = [first, last].map(|values| greatest_slopes(mesh, |slot| values[slot]));
        let change = (0..2).map(|part| distances[part] / sizes[0][part].max(sizes[1][part])).fold(0.0, f64::max);
        let passes_obstacles = mesh.obstacles.is_empty() || {
            let loaded = inputs.map(|inputs| self.problem.loaded(inputs));
            travel_of_bodies(self.problem, mesh, [&loaded[0], &loaded[1]], distances[0]) < way.least_gap
        };
        way.is_clear() && STEEPEST_DIP * change * (1.0 - way.least_share) <= way.least_share && passes_obstacles
    }

    /// The layout of a row between two that are joined, if it has their topology. `own` lays it out on its own.
    pub fn layout(
        &self,
        footprint: &Footprint,
        inputs: &[f64],
        own: impl FnOnce(u32) -> Option<Layout>,
    ) -> Option<Rc<Layout>> {
        if footprint.shares_layout && !self.decides_layout && inputs[self.input] != 0.0 {
            return Some(footprint.layout.clone());
        }
        own(footprint.level).filter(|layout| layout.topology == footprint.layout.topology).map(Rc::new)
    }
}
