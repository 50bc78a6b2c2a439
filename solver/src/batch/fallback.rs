//! What lanes cannot do, for one case alone: passing a critical point, which needs `path`, and solving without a term
//! that the other lanes need.

use crate::assembly::{Checkpoint, Tangent};
use crate::linear::Method;
use crate::mesh::Mesh;
use crate::newton::{Newton, StepControl, converge};
use crate::path::{travel, travel_closely};
use crate::problem::{Ending, Failure, Problem};
use crate::results::{Equilibrium, Passage, Wanted, row_of};
use std::sync::Arc;

/// Releasing what a zero term held turns the axis by less than this, in radians.
const RELEASE_REACH: f64 = 1.0;

/// A leg to be repeated.
pub struct Stall<'s> {
    pub leg: StepControl,
    /// The equilibrium that it started from.
    pub origin: &'s Checkpoint,
    pub fractions: &'s [f64],
}

pub struct Fallback<'a> {
    problem: &'a Problem,
    mesh: Arc<Mesh>,
    /// That of the lanes.
    method: Method,
    /// Made when it is first needed, and kept while the method is the same.
    newton: Option<(Method, Newton<'a, f64>)>,
}

impl<'a> Fallback<'a> {
    pub fn new(problem: &'a Problem, mesh: Arc<Mesh>, method: Method) -> Self {
        Self { problem, mesh, method, newton: None }
    }

    /// Repeats the leg in close steps. Gives how that went, and the case where it ended, with the iterations it took.
    pub fn repeat(&mut self, stall: &Stall) -> (Result<Passage, Failure>, &mut Newton<'a, f64>) {
        let StepControl { input, target, .. } = stall.leg;
        let method = self.method;
        let newton = self.start(method, stall);
        let mut passage = travel_closely(newton, input, target);
        // Elimination without pivoting may be what failed.
        if matches!(passage, Err(Failure::Ended(_, Ending::Exhausted))) && method == Method::Frontal {
            let spent = newton.iterations(0);
            let newton = self.start(Method::Pivoted(Tangent::Exact), stall);
            newton.set_iterations(0, spent);
            passage = travel(newton, input, target);
        }
        (passage, &mut self.newton.as_mut().expect("`start` has made it").1)
    }

    /// The equilibrium near a state on a mesh with the same unknowns and fewer terms.
    pub fn release(
        &self,
        mesh: Mesh,
        state: &Checkpoint,
        fractions: &[f64],
        wanted: Wanted,
    ) -> Result<Equilibrium, Failure> {
        let mut state = state.clone();
        // The iterated stresses come last, and are other ones there.
        state.state.truncate(mesh.force_slot(mesh.elements.len()));
        let mut newton = Newton::on_mesh(self.problem, mesh.into(), state.inputs.len(), self.method);
        newton.adopt(fractions, &state);
        // A step of zero gives them their values.
        newton.linearise(None);
        newton.displace(&vec![0.0; newton.system().mesh.unknowns], 1.0);
        if converge(&mut newton, RELEASE_REACH) { row_of(&mut newton, wanted) } else { Err(Failure::Diverged) }
    }

    fn start(&mut self, method: Method, stall: &Stall) -> &mut Newton<'a, f64> {
        self.newton.take_if(|(kept, _)| *kept != method);
        let (_, newton) = self.newton.get_or_insert_with(|| {
            (method, Newton::on_mesh(self.problem, self.mesh.clone(), stall.origin.inputs.len(), method))
        });
        newton.adopt(stall.fractions, stall.origin);
        newton
    }
}
