//! One case in its lane: its inputs, its state, and the two halves of a Newton iteration.
//!
//! Sizes and distances are given in the lane's `radian`, so that one set of step rules serves a beam beside an obstacle too.

use super::engine::Setting;
use super::request::{Bank, Change, Desk, Memory, Request, Vector};
use crate::assembly::{Checkpoint, Clearance, System, dot, free_fields, step_size};
use crate::mesh::Mesh;
use crate::problem::{Failure, Problem};
use crate::results::{Equilibrium, Seed, Way};
use std::cell::{RefCell, RefMut};
use std::future::poll_fn;
use std::task::Poll;

/// What the first half of an iteration finds.
#[derive(Debug, Clone, Copy)]
pub struct Linearised {
    /// That of Newton's step, as an angle. NaN if the axis has passed an obstacle.
    pub size: f64,
    /// What is wrong with the inputs.
    pub fault: Option<Failure>,
}

/// The last tangent serves until the inputs change. A step is taken once, from the state where it was found.
pub struct Lane<'l> {
    pub setting: &'l Setting<'l>,
    /// The tangents assembled since this was set.
    pub iterations: usize,
    /// What the case has met since it started.
    pub way: Way,
    /// Whether its result is measured against the seed that was sown.
    pub is_seeded: bool,
    bank: &'l RefCell<&'l mut dyn Bank>,
    desks: &'l [Desk],
    index: usize,
    /// Whether the bank's mode in this lane is one of this case.
    pub(super) has_mode: bool,
    /// The angle that counts as one, once the case has been linearised.
    radian: Option<f64>,
    /// The case without SIMD, to look at. It has the lane's inputs and inertia, and takes up the rest when it is asked.
    twin: RefCell<System<'l, f64>>,
}

impl<'l> Lane<'l> {
    pub(super) fn new(
        setting: &'l Setting<'l>,
        bank: &'l RefCell<&'l mut dyn Bank>,
        desks: &'l [Desk],
        index: usize,
    ) -> Self {
        let twin = System::new(setting.problem, setting.mesh.clone(), 0.0, setting.inputs).into();
        Self {
            setting,
            iterations: 0,
            way: Way::default(),
            bank,
            desks,
            index,
            is_seeded: false,
            has_mode: false,
            radian: None,
            twin,
        }
    }

    pub fn problem(&self) -> &'l Problem {
        self.setting.problem
    }

    pub fn mesh(&self) -> &'l Mesh {
        &self.setting.mesh
    }

    fn desk(&self) -> &'l Desk {
        &self.desks[self.index]
    }

    pub(super) fn ask(&mut self, request: Request) -> impl Future<Output = f64> {
        let desk = self.desk();
        desk.request.set(Some(request));
        poll_fn(|_| if desk.request.get().is_some() { Poll::Pending } else { Poll::Ready(desk.answer.get()) })
    }

    pub(super) fn read(&self, vector: Vector) -> Vec<f64> {
        self.bank.borrow().read(self.index, vector)
    }

    pub(super) fn write(&mut self, vector: Vector, values: &[f64]) {
        self.bank.borrow_mut().write(self.index, vector, values);
    }

    /// Takes up the straight, unloaded beam of a case.
    pub fn start(&mut self, inputs: &[f64], fractions: &[f64]) {
        self.twin.get_mut().set_case(0, inputs, fractions);
        self.bank.borrow_mut().set_case(self.index, inputs, fractions);
        self.clear();
        self.clear_predictor();
        self.is_seeded = false;
        self.has_mode = false;
        self.radian = None;
        self.desk().clearance.take();
        self.iterations = 0;
        self.way = Way::default();
    }

    pub fn input(&self, input: usize) -> f64 {
        self.twin.borrow().input(0, input)
    }

    pub fn inputs(&self) -> Vec<f64> {
        self.twin.borrow().loading.inputs.clone()
    }

    pub fn fractions(&self) -> Vec<f64> {
        self.twin.borrow().fractions(0)
    }

    /// The next `linearise` tells whether the value is valid.
    pub fn move_input(&mut self, input: usize, value: f64) {
        self.twin.get_mut().set_input(0, input, value);
        self.bank.borrow_mut().set_input(self.index, input, value);
    }

    /// The same, and tells at once.
    pub fn set_input(&mut self, input: usize, value: f64) -> Result<(), Failure> {
        self.move_input(input, value);
        self.loaded().loading.faults.check(0)
    }

    /// The first half of an iteration: factorises the tangent plus `shift` times the metric, which sets the inertia, and
    /// finds Newton's step.
    pub async fn linearise_shifted(&mut self, shift: f64) -> Linearised {
        let size = self.ask(Request::Linearise(shift)).await;
        self.iterations += 1;
        self.set_negative_pivots(self.desk().negative_pivots.get());
        let Clearance { distance, large_angle, .. } = self.clearance();
        let size = if distance > 0.0 { size / *self.radian.get_or_insert(large_angle) } else { f64::NAN };
        Linearised { size, fault: self.desk().fault.get() }
    }

    /// As of the last `linearise`.
    pub fn clearance(&self) -> Clearance<f64> {
        self.desk().clearance.get()
    }

    /// The angle that counts as one. It is a radian unless an obstacle is near.
    pub fn radian(&self) -> f64 {
        self.radian.unwrap_or(1.0)
    }

    /// Takes that from the state of the last `linearise`. Sizes from before are then in another unit.
    pub fn rescale(&mut self) {
        self.rescale_to(self.clearance());
    }

    /// Brings the clearance and the `radian` up to the present state, if there are obstacles.
    pub async fn look_around(&mut self) {
        if self.mesh().has_obstacles {
            self.linearise().await;
            self.rescale();
        }
    }

    /// `rescale` with the clearance of an earlier state.
    pub fn rescale_to(&mut self, clearance: Clearance<f64>) {
        self.radian = Some(clearance.large_angle);
    }

    pub fn linearise(&mut self) -> impl Future<Output = Linearised> {
        self.linearise_shifted(0.0)
    }

    /// The second half: takes a share of Newton's step. Gives the relative change of the section forces.
    pub fn take(&mut self, share: f64) -> impl Future<Output = f64> {
        self.ask(Request::Update(share))
    }

    /// The same with any other step.
    pub async fn displace(&mut self, step: &[f64], share: f64) -> f64 {
        self.write(Vector::Step, step);
        self.take(share).await
    }

    /// Newton's, as of the last `linearise`.
    pub fn step(&self) -> Vec<f64> {
        self.read(Vector::Step)
    }

    /// The derivative of the equilibrium by an input, after `linearise`.
    pub async fn slope(&mut self, input: usize) -> Vec<f64> {
        self.ask(Request::Slope(input)).await;
        self.read(Vector::Slope)
    }

    /// The negative eigenvalues of the last tangent; see `System::negatives`.
    pub fn negatives(&self) -> usize {
        self.twin.borrow().negatives(0)
    }

    pub fn negative_pivots(&self) -> usize {
        self.twin.borrow().negative_pivots(0)
    }

    pub fn set_negative_pivots(&mut self, count: usize) {
        self.twin.get_mut().set_negative_pivots(0, count);
    }

    /// Keeps the state, to `revert` to. That costs less than a checkpoint.
    pub fn keep(&mut self) {
        if self.desk().change.get() == Change::None {
            self.desk().change.set(Change::Keep);
        }
    }

    pub fn revert(&mut self) {
        self.desk().change.set(Change::Revert);
    }

    /// Makes the beam straight.
    pub fn clear(&mut self) {
        self.desk().change.set(Change::Clear);
    }

    fn state(&self) -> Vec<f64> {
        if matches!(self.desk().change.get(), Change::Revert | Change::Clear) {
            self.bank.borrow_mut().settle(self.desks);
        }
        self.read(Vector::State)
    }

    /// The present inputs and inertia with any state.
    pub fn checkpoint_of(&self, state: Vec<f64>) -> Checkpoint {
        Checkpoint {
            state,
            inputs: self.inputs(),
            negatives: self.negatives(),
            negative_pivots: self.negative_pivots(),
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        self.checkpoint_of(self.state())
    }

    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.write(Vector::State, &checkpoint.state);
        self.desk().change.set(Change::None);
        for (input, value) in checkpoint.inputs.iter().enumerate() {
            self.move_input(input, *value);
        }
        self.set_negative_pivots(checkpoint.negative_pivots);
    }

    /// Takes up the unknowns and the section forces of a state. Its iterated stresses start at their true values.
    pub fn adopt(&mut self, state: &[f64]) {
        self.write(Vector::Seed, state);
        self.desk().change.set(Change::Restress);
    }

    /// Has the next `linearise` start from a prediction of the row where `input` is `next`. Tells whether there is one.
    pub fn predict(&mut self, input: usize, next: f64) -> bool {
        self.bank.borrow_mut().plan_row(self.index, self.input(input), next)
    }

    /// How far that moved the slopes.
    pub fn predicted(&self) -> f64 {
        self.desk().predicted.get() / self.radian()
    }

    /// The state at the last `predict`.
    pub fn last_row(&self) -> Vec<f64> {
        self.bank.borrow().last_row(self.index)
    }

    /// Goes back to that, and keeps it.
    pub fn keep_last_row(&mut self) {
        self.write(Vector::State, &self.last_row());
        self.keep();
    }

    pub fn clear_predictor(&mut self) {
        self.bank.borrow_mut().change_memory(self.index, Memory::Clear);
    }

    /// Leaves the next row without a prediction.
    pub fn restart_predictor(&mut self) {
        self.bank.borrow_mut().change_memory(self.index, Memory::Restart);
    }

    /// Has the predictor keep the newest row alone.
    pub fn shorten_predictor(&mut self) {
        self.bank.borrow_mut().change_memory(self.index, Memory::Forget);
    }

    /// Notes the state of the last `linearise` as one on the way, which an automatic mesh must be able to hold.
    pub fn note_turn(&mut self) {
        if self.problem().tolerance().is_some() {
            self.way.include_turn(self.bank.borrow().turn_in_element(self.index));
        }
    }

    /// The results at the state that the last iteration converged to.
    pub async fn measure(&mut self, equilibrium: &mut Equilibrium) -> Result<(), Failure> {
        self.ask(Request::Measure).await;
        self.bank.borrow().equilibrium(self.index, self.is_seeded, equilibrium)?;
        self.way.include_turn(equilibrium.turn);
        equilibrium.way = self.way;
        equilibrium.summary.passage = self.way.passage;
        equilibrium.summary.iterations = self.iterations;
        Ok(())
    }

    /// The present state, for a finer mesh to start from.
    pub fn seed(&self) -> Seed {
        Seed { state: self.read(Vector::Seed), negatives: self.negatives(), way: self.way }
    }

    /// Takes up the state of a coarser mesh. Tells whether it is from the mesh that the setting expects.
    pub fn sow(&mut self, seed: &Seed) -> bool {
        self.desk().change.set(Change::Prolong);
        self.bank.borrow_mut().write_coarse(self.index, &seed.state)
    }

    /// As of the last `linearise`.
    pub fn has_straight_span(&self) -> bool {
        self.bank.borrow().has_straight_span(self.index)
    }

    /// As of the last `linearise`.
    pub fn least_stretch(&self) -> f64 {
        self.bank.borrow().least_stretch(self.index)
    }

    /// The case with its inputs and its geometry, but not its state.
    pub fn loaded(&self) -> RefMut<'_, System<'l, f64>> {
        let mut twin = self.twin.borrow_mut();
        twin.load();
        twin
    }

    /// A copy of the case as it is now.
    pub fn system(&mut self) -> &mut System<'l, f64> {
        let state = self.state();
        let twin = self.twin.get_mut();
        twin.state = state;
        twin.load();
        twin.refresh();
        twin
    }

    /// aᵀ M b
    pub fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(&self.loaded(), a, b) / self.radian().powi(2)
    }

    /// The size of any step, as an angle.
    pub fn size_of(&self, step: &[f64]) -> f64 {
        step_size(&self.loaded(), step) / self.radian()
    }

    pub fn energy_scale(&self) -> f64 {
        self.loaded().energy_scale()
    }

    pub fn distance(&self, a: &Checkpoint, b: &Checkpoint) -> f64 {
        let shift = |field: usize| (a.state[field] - b.state[field]).abs() / self.loaded().loading.length;
        free_fields(self.mesh()).map(shift).fold(a.distance(b, self.mesh()), f64::max) / self.radian()
    }
}
