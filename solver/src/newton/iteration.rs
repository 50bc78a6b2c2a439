//! The one Newton iteration, for one case in each lane. Lanes share iterations but nothing else.
//!
//! Load stepping, continuation, snapping and the search for equilibria differ only in their [`Rule`]: what is added to
//! the tangent, how much of a correction is taken, and when to stop.

use crate::assembly::{Checkpoint, ElementLoad, System, dot, step_size, update};
use crate::linear::{
    Eigenpair, Frontal, LinearSolver, Method, comparable_eigenvalue, follow_pair, nearest_eigenvalue, nearest_pairs,
    watched_eigenvalue,
};
use crate::mesh::{Layout, Mesh};
use crate::problem::{Failure, Problem};
use gradbeam_kernel::{Compiled, Lanes};
use std::sync::Arc;

/// One more unknown, an input λ, and one more equation:
///
/// ```text
/// ┌ K      column ┐ ┌ δ  ┐   ┌ −r ┐
/// └ rowᵀM  corner ┘ └ δλ ┘ = └  0 ┘
/// ```
pub struct Border<'r, V> {
    pub input: usize,
    /// ∂r/∂λ
    pub column: Vec<ElementLoad<V>>,
    pub row: &'r [V],
    pub corner: V,
}

/// What a border adds to a correction.
pub struct Bordered<V> {
    input: usize,
    /// δλ
    pub change: V,
    /// The derivative of the state by λ.
    pub slope: Vec<V>,
}

pub struct Correction<'n, V> {
    pub step: &'n [V],
    /// As an angle.
    pub size: V,
    pub bordered: Option<&'n Bordered<V>>,
}

/// What to do with a correction.
pub enum Action<V, O> {
    /// Take this share of it.
    Take(V),
    /// Leave the state as it is, and iterate again.
    Skip,
    Stop(O),
}

pub trait Rule<V> {
    type Outcome;

    /// May set the state and the inputs that the iteration starts from.
    fn prepare(&mut self, _system: &mut System<V>) {}

    /// This times the metric is added to the tangent.
    fn shift(&self) -> Option<V> {
        None
    }

    fn border(&mut self, _system: &System<V>) -> Option<Border<'_, V>> {
        None
    }

    fn judge(&mut self, system: &System<V>, correction: Correction<V>) -> Action<V, Self::Outcome>;

    /// After a correction was taken, which changed the section forces by this share of themselves.
    fn conclude(&mut self, system: &mut System<V>, force_change: V) -> Option<Self::Outcome>;

    /// Whether `observe` is to follow `conclude`, and have the last word.
    fn wants_eigenvalue(&self) -> bool {
        false
    }

    /// With the size of the last tangent's eigenvalue nearest to zero.
    fn observe(&mut self, _system: &mut System<V>, _eigenvalue: V) -> Option<Self::Outcome> {
        None
    }
}

pub struct Newton<'a, V> {
    system: System<'a, V>,
    solver: Box<dyn LinearSolver<V>>,
    /// The last correction.
    step: Vec<V>,
    /// For each lane, the tangents assembled since its count was set.
    iterations: Vec<usize>,
}

impl<'a, V: Lanes + Compiled> Newton<'a, V> {
    /// For cases of one mesh with this many inputs, one in each lane of `zero`.
    pub fn across_lanes(problem: &'a Problem, mesh: Arc<Mesh>, zero: V, inputs: usize) -> Self {
        let solver = Box::new(Frontal::new(&mesh, zero));
        Self::with_solver(System::new(problem, mesh, zero, inputs), solver)
    }
}

impl<'a, V: Lanes> Newton<'a, V> {
    fn with_solver(system: System<'a, V>, solver: Box<dyn LinearSolver<V>>) -> Self {
        Self { step: vec![system.zero; system.mesh.unknowns], iterations: vec![0; system.lane_count()], system, solver }
    }

    /// One iteration in every lane. Gives the rule's outcome if it has one.
    pub fn iterate<R: Rule<V>>(&mut self, rule: &mut R) -> Option<R::Outcome> {
        rule.prepare(&mut self.system);
        self.linearise(rule.shift());
        let bordered = rule.border(&self.system).map(|border| self.add_border(border));
        let size = step_size(&self.system, &self.step);
        let correction = Correction { step: &self.step, size, bordered: bordered.as_ref() };
        let share = match rule.judge(&self.system, correction) {
            Action::Take(share) => share,
            Action::Skip => return None,
            Action::Stop(outcome) => return Some(outcome),
        };
        if let Some(Bordered { input, change, .. }) = bordered {
            let value = &mut self.system.loading_mut().inputs[input];
            *value = value.plus(share, change);
            self.system.load();
        }
        let force_change = update(&mut self.system, &self.step, share);
        let outcome = rule.conclude(&mut self.system, force_change);
        if !rule.wants_eigenvalue() {
            return outcome;
        }
        let eigenvalue = watched_eigenvalue(&mut *self.solver, &self.system);
        rule.observe(&mut self.system, eigenvalue)
    }

    /// Iterates until the rule has an outcome.
    pub fn run<R: Rule<V>>(&mut self, rule: &mut R) -> R::Outcome {
        loop {
            if let Some(outcome) = self.iterate(rule) {
                return outcome;
            }
        }
    }

    /// The first half of an iteration: factorises the tangent here, which sets the inertia. Gives Newton's step.
    pub fn linearise(&mut self, shift: Option<V>) -> &[V] {
        self.system.load();
        self.system.refresh();
        let negatives = self.solver.correct(&mut self.system, shift, &mut self.step);
        self.system.set_all_negative_pivots(negatives);
        for count in &mut self.iterations {
            *count += 1;
        }
        &self.step
    }

    /// Block elimination of the bordered system: δ = δ₀ + δλ·slope, where K δ₀ = −r and K slope = −column.
    fn add_border(&mut self, border: Border<V>) -> Bordered<V> {
        let slope = self.solve(border.column);
        let change =
            -dot(&self.system, border.row, &self.step) / (dot(&self.system, border.row, &slope) + border.corner);
        for (step, slope) in self.step.iter_mut().zip(&slope) {
            *step = step.plus(change, *slope);
        }
        Bordered { input: border.input, change, slope }
    }

    /// The step for another right-hand side, with the last tangent.
    pub fn solve(&mut self, loads: Vec<ElementLoad<V>>) -> Vec<V> {
        self.solver.solve(&self.system, loads)
    }

    /// The size of the last tangent's eigenvalue nearest to zero, for a beam that is all but straight.
    pub fn comparable_eigenvalue(&mut self) -> V {
        comparable_eigenvalue(&mut *self.solver, &self.system)
    }

    /// Moves the state by a share of any step, from where it was last linearised.
    pub fn displace(&mut self, step: &[V], share: V) {
        update(&mut self.system, step, share);
    }

    pub fn system(&self) -> &System<'a, V> {
        &self.system
    }

    pub fn system_mut(&mut self) -> &mut System<'a, V> {
        &mut self.system
    }

    pub fn iterations(&self, lane: usize) -> usize {
        self.iterations[lane]
    }

    pub fn set_iterations(&mut self, lane: usize, count: usize) {
        self.iterations[lane] = count;
    }
}

/// The one-lane case, in which changes of the inputs take effect at once.
impl<'a> Newton<'a, f64> {
    pub fn on_mesh(problem: &'a Problem, mesh: Arc<Mesh>, inputs: usize, method: Method) -> Self {
        let system = System::new(problem, mesh, 0.0, inputs);
        let solver = method.solver(&system);
        Self::with_solver(system, solver)
    }

    /// At the straight, unloaded beam of a case.
    pub fn unloaded(problem: &'a Problem, layout: &Layout, inputs: &[f64], method: Method) -> Self {
        let mesh = Mesh::new(problem, &layout.topology, &f64::code(problem.model));
        let mut newton = Self::on_mesh(problem, mesh.into(), inputs.len(), method);
        newton.system.set_case(0, inputs, &layout.fractions);
        newton
    }

    /// Takes up another case of the same mesh, at a checkpoint, and counts iterations afresh.
    pub fn adopt(&mut self, fractions: &[f64], checkpoint: &Checkpoint) {
        self.system.set_case(0, &checkpoint.inputs, fractions);
        self.restore(checkpoint);
        self.set_iterations(0, 0);
    }

    pub fn checkpoint(&self) -> Checkpoint {
        self.system.checkpoint(0)
    }

    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.system.restore(0, checkpoint);
        self.system.load();
    }

    pub fn input(&self, input: usize) -> f64 {
        self.system.input(0, input)
    }

    pub fn set_input(&mut self, input: usize, value: f64) -> Result<(), Failure> {
        self.system.set_input(0, input, value);
        self.system.load();
        self.system.loading.faults.check(0)
    }

    /// The negative eigenvalues of the last tangent.
    pub fn negatives(&self) -> usize {
        self.system.negatives(0)
    }

    pub fn distance(&self, a: &Checkpoint, b: &Checkpoint) -> f64 {
        a.distance(b, &self.system.mesh)
    }

    /// The `count` eigenpairs of the last tangent whose eigenvalues are nearest to zero.
    pub fn nearest_pairs(&mut self, count: usize) -> Vec<Eigenpair> {
        nearest_pairs(&mut *self.solver, &self.system, count)
    }

    /// Their modes alone.
    pub fn nearest_modes(&mut self, count: usize) -> Vec<Vec<f64>> {
        self.nearest_pairs(count).into_iter().map(|pair| pair.mode).collect()
    }

    /// The first of them, from its mode at a state nearby.
    pub fn follow_pair(&mut self, mode: Vec<f64>) -> Eigenpair {
        follow_pair(&mut *self.solver, &self.system, mode)
    }

    /// The size of the last tangent's eigenvalue nearest to zero, roughly.
    pub fn nearest_eigenvalue(&mut self) -> f64 {
        nearest_eigenvalue(&mut *self.solver, &self.system)
    }
}
