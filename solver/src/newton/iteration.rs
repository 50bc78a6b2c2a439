//! The two halves of Newton's iteration, for one case in each lane: find a step, and take a share of it.

use crate::assembly::{ElementLoad, Residual, System, safe_share, update};
use crate::linear::{LinearSolver, Method, Probe, inverse_pass, solver_across_lanes};
use crate::mesh::Mesh;
use crate::problem::Problem;
use gradbeam_kernel::{Compiled, Lanes};
use std::sync::Arc;

pub struct Newton<'a, V> {
    system: System<'a, V>,
    solver: Box<dyn LinearSolver<V>>,
    probe: Probe<V>,
    /// Made when it is first needed.
    residual: Option<Residual<'a, V>>,
    /// Newton's correction, which `take` takes.
    pub step: Vec<V>,
}

impl<'a, V: Lanes + Compiled> Newton<'a, V> {
    /// For cases of one mesh with this many inputs, one in each lane of `zero`.
    pub fn across_lanes(problem: &'a Problem, mesh: Arc<Mesh>, zero: V, inputs: usize) -> Self {
        let system = System::new(problem, mesh, zero, inputs);
        let solver = solver_across_lanes(&system);
        Self::with_solver(system, solver)
    }
}

impl<'a> Newton<'a, f64> {
    /// For one case, with any solver.
    pub fn on_mesh(problem: &'a Problem, mesh: Arc<Mesh>, inputs: usize, method: Method) -> Self {
        let system = System::new(problem, mesh, 0.0, inputs);
        let solver = method.solver(&system);
        Self::with_solver(system, solver)
    }
}

impl<'a, V: Lanes> Newton<'a, V> {
    fn with_solver(system: System<'a, V>, solver: Box<dyn LinearSolver<V>>) -> Self {
        Self {
            step: vec![system.zero; system.mesh.unknowns],
            probe: Probe::new(&system.mesh, system.zero),
            residual: None,
            system,
            solver,
        }
    }

    /// Factorises the tangent plus `shift` times the metric as of the last `refresh`. That sets the negative pivots and the step.
    pub fn factorise(&mut self, shift: Option<V>) {
        let negatives = self.solver.correct(&mut self.system, shift, &mut self.step);
        self.system.set_all_negative_pivots(negatives);
    }

    /// Sets the step from the residual as of the last `refresh`, with the factors of an earlier tangent.
    pub fn solve_residual(&mut self) {
        let loads = self.residual.get_or_insert_with(|| Residual::new(&self.system)).assemble(&self.system);
        self.solver.solve(&self.system, loads, &mut self.step);
    }

    /// Factorises the tangent at the present inputs and state.
    pub fn linearise(&mut self) {
        self.system.load();
        self.system.refresh();
        self.factorise(None);
    }

    /// Moves the state by a share of the step, from where it was last linearised.
    pub fn take(&mut self, share: V) {
        update(&mut self.system, &self.step, share)
    }

    /// As much of a share of the step as keeps the axis clear of its obstacles.
    pub fn safe_share(&mut self, share: V) -> V {
        safe_share(&mut self.system, &self.step, share)
    }

    /// Writes the step for another right-hand side, with the last tangent.
    pub fn solve(&mut self, loads: &mut [ElementLoad<V>], step: &mut [V]) {
        self.solver.solve(&self.system, loads, step)
    }

    /// One pass of inverse iteration with the last tangent.
    pub fn inverse_pass(&mut self, mode: &mut [V]) -> V {
        inverse_pass(&mut *self.solver, &self.system, mode)
    }

    /// The size of the last tangent's eigenvalue nearest to zero, after this many passes of inverse iteration. Any
    /// `weights` multiply the metric, one for each unknown.
    pub fn eigenvalue(&mut self, weights: &[V], passes: usize) -> V {
        self.probe.eigenvalue(&mut *self.solver, &self.system, weights, passes)
    }

    pub fn system(&self) -> &System<'a, V> {
        &self.system
    }

    pub fn system_mut(&mut self) -> &mut System<'a, V> {
        &mut self.system
    }
}
