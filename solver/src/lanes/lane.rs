//! One case in its lane: its inputs, its state, and the two halves of a Newton iteration.

use super::desks::Desks;
use super::engine::Setting;
use super::request::{Bearing, Change, Linearised, Predictor, Query, Request, Vector};
use super::service::Bank;
use crate::assembly::{Approach, Checkpoint, System, dot, excursions, free_fields, step_size};
use crate::mesh::{Layout, Mesh};
use crate::newton::{Blend, Point};
use crate::problem::{Failure, Problem};
use crate::refinement::{Candidate, CoarseState, Footprint, Way};
use crate::vibration::{Scope, Spectrum};
use std::cell::{RefCell, RefMut};
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

/// An eigenvalue is known to this share of the beam's own stiffness, or of the greatest that it has had if that is less.
const LEAST_EIGENVALUE: f64 = 1e-8;

/// The last tangent serves until the inputs change. A step is taken once, from the state where it was found.
pub struct Lane<'l> {
    pub setting: &'l Setting<'l>,
    /// The tangents assembled since this was set.
    pub iterations: usize,
    /// What the case has met since it started.
    pub way: Way,
    /// Whether its result is measured against the coarser state that it started from.
    pub is_prolonged: bool,
    bank: &'l RefCell<&'l mut dyn Bank>,
    desks: &'l Desks,
    index: usize,
    /// How many times the last eigenvalue that was found is below the greatest on the way. It amplifies round-off as much.
    pub amplification: f64,
    /// The case without SIMD, to look at. It has the lane's inputs and negative pivots, and takes up the rest when it is asked.
    twin: RefCell<System<'l, f64>>,
}

impl<'l> Lane<'l> {
    pub(super) fn new(
        setting: &'l Setting<'l>,
        bank: &'l RefCell<&'l mut dyn Bank>,
        desks: &'l Desks,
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
            is_prolonged: false,
            amplification: 1.0,
            twin,
        }
    }

    pub fn problem(&self) -> &'l Problem {
        self.setting.problem
    }

    pub fn mesh(&self) -> &'l Mesh {
        &self.setting.mesh
    }

    /// Leaves a request, which the bank serves whether or not the lane waits for it.
    fn request(&self, request: Request) {
        self.desks.waiting.set(self.index, self.desks.waiting.get(self.index).with(request));
    }

    fn is_waiting(&self) -> bool {
        self.desks.waiting.get(self.index).is_any()
    }

    fn answer(&self) -> Poll<f64> {
        if self.is_waiting() { Poll::Pending } else { Poll::Ready(self.desks.answer.get(self.index)) }
    }

    pub(super) fn ask(&mut self, request: Request) -> impl Future<Output = f64> {
        self.request(request);
        poll_fn(|_| self.answer())
    }

    fn change(&self) -> Change {
        self.desks.change.get(self.index)
    }

    fn set_change(&mut self, change: Change) {
        self.desks.change.set(self.index, change);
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
        // The size of a step is measured against the further unknowns, and must not depend on the case before.
        self.twin.get_mut().state[self.setting.mesh.further.range.clone()].fill(0.0);
        self.bank.borrow_mut().set_case(self.index, inputs, fractions);
        self.set_change(Change::Clear);
        self.is_prolonged = false;
        self.amplification = 1.0;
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

    /// Gives the elements other shares of their spans.
    pub fn move_nodes(&mut self, fractions: &[f64]) {
        self.twin.get_mut().loading_mut().fractions.copy_from_slice(fractions);
        self.bank.borrow_mut().set_fractions(self.index, fractions);
    }

    /// Moves an input, and tells at once whether the value is valid.
    pub fn set_input(&mut self, input: usize, value: f64) -> Result<(), Failure> {
        self.move_input(input, value);
        self.check_inputs()
    }

    /// Tells what is wrong with the present inputs, if anything.
    pub fn check_inputs(&self) -> Result<(), Failure> {
        self.loaded().loading.faults.check(0)
    }

    /// Tells what is wrong with the present inputs, or where the present state reads data outside their range.
    pub fn check_state(&mut self) -> Result<(), Failure> {
        self.check_inputs()?;
        if self.mesh().ranges.has_readers() { excursions(self.system()).check(0) } else { Ok(()) }
    }

    /// The first half of an iteration: factorises the tangent, and finds Newton's correction.
    pub fn linearise(&mut self) -> impl Future<Output = Linearised> {
        self.linearise_for(Query::default())
    }

    pub fn linearise_for(&mut self, query: Query) -> impl Future<Output = Linearised> {
        self.desks.set_query(self.index, query);
        self.request(Request::Linearise);
        poll_fn(move |_| if self.is_waiting() { Poll::Pending } else { Poll::Ready(self.linearised(query.eigenvalue)) })
    }

    #[inline(always)]
    fn linearised(&mut self, has_eigenvalue: bool) -> Linearised {
        self.iterations += 1;
        let mut found = self.desks.linearised.get(self.index);
        if has_eigenvalue {
            self.amplification = (self.way.greatest_eigenvalue / found.eigenvalue).max(1.0);
            found.eigenvalue_noise += LEAST_EIGENVALUE * self.way.greatest_eigenvalue.min(found.energy_scale);
        }
        found.correction.round_off *= self.amplification;
        self.desks.round_off.set(self.index, found.correction.round_off);
        self.set_negative_pivots(found.negative_pivots);
        found
    }

    /// An iteration on the kept factors of the last tangent, whose correction is not taken; see `Request::Check`.
    pub fn check(&mut self) -> impl Future<Output = f64> {
        self.iterations += 1;
        self.ask(Request::Check)
    }

    /// What the last query that had a plane found.
    pub fn bearing(&self) -> Bearing {
        self.desks.bearing.get(self.index)
    }

    /// How fast the watched arguments move, if the last query was for an eigenvalue: along du/dλ if it had a plane, and
    /// else along the correction.
    pub fn approach(&self) -> Approach {
        self.desks.approach.get(self.index)
    }

    /// The second half of an iteration: takes a share of the correction. Gives the share that obstacles allowed.
    pub fn take(&mut self, share: f64) -> impl Future<Output = f64> {
        self.desks.share.set(self.index, share);
        self.ask(Request::Update)
    }

    /// Takes the whole of a correction that moves an input to this value. Gives the share that obstacles allowed.
    pub fn take_to(&mut self, input: usize, value: f64) -> impl Future<Output = f64> {
        self.move_input(input, value);
        self.take(1.0)
    }

    /// Takes the whole correction, and starts a step along the path with it. Gives the share that obstacles allowed.
    pub fn predict(&mut self, predictor: Predictor) -> impl Future<Output = f64> {
        self.desks.set_predictor(self.index, predictor);
        self.take(1.0)
    }

    /// Takes the whole correction and any predictor, for a `linearise` that follows at once. Gives the share that obstacles
    /// allowed. Where there are none, the lane is spared waking in between.
    pub fn iterate(&mut self, predictor: Option<Predictor>) -> impl Future<Output = f64> {
        if let Some(predictor) = predictor {
            self.desks.set_predictor(self.index, predictor);
        }
        self.desks.share.set(self.index, 1.0);
        self.request(Request::Update);
        let is_free = self.mesh().obstacles.is_empty();
        poll_fn(move |_| if is_free { Poll::Ready(1.0) } else { self.answer() })
    }

    /// Has the next predictor move along this alone, in place of the correction and of du/dλ.
    pub fn set_direction(&mut self, direction: &[f64]) {
        self.write(Vector::Step, &vec![0.0; direction.len()]);
        self.write(Vector::Slope, direction);
    }

    /// Takes a share of any step in place of the correction.
    pub async fn displace(&mut self, step: &[f64], share: f64) {
        self.write(Vector::Step, step);
        self.take(share).await;
    }

    /// The last correction.
    pub fn step(&self) -> Vec<f64> {
        self.read(Vector::Step)
    }

    /// du/dλ, from the last query if that had a plane.
    pub fn slope(&self) -> Vec<f64> {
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
        if self.change() == Change::None {
            self.set_change(Change::Keep);
        }
    }

    pub fn revert(&mut self) {
        self.set_change(Change::Revert);
    }

    pub fn state(&self) -> Vec<f64> {
        if matches!(self.change(), Change::Revert | Change::Clear) {
            self.bank.borrow_mut().settle(self.desks);
        }
        self.read(Vector::State)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            state: self.state(),
            inputs: self.inputs(),
            negatives: self.negatives(),
            negative_pivots: self.negative_pivots(),
        }
    }

    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.set_state(&checkpoint.state);
        for (input, value) in checkpoint.inputs.iter().enumerate() {
            self.move_input(input, *value);
        }
        self.set_negative_pivots(checkpoint.negative_pivots);
    }

    /// Takes up a whole state, with its iterated stresses.
    pub fn set_state(&mut self, state: &[f64]) {
        self.write(Vector::State, state);
        self.set_change(Change::None);
    }

    /// Takes up an interpolated state. Its iterated stresses stay as they are unless it `is_whole`.
    pub fn interpolate(&mut self, blend: &Blend, is_whole: bool) {
        let mesh = self.mesh();
        let count = if is_whole { mesh.state_size } else { mesh.force_slot(mesh.elements.len()) };
        self.bank.borrow_mut().blend(self.index, blend, count);
        self.set_change(Change::None);
    }

    /// Takes up the unknowns and the section forces of a state. Its iterated stresses start at their true values.
    pub fn adopt(&mut self, state: &[f64]) {
        self.write(Vector::Unstressed, state);
        self.set_change(Change::Restress);
    }

    /// The greatest difference of its mean slopes from those of another state.
    pub fn moved_from(&self, state: &[f64]) -> f64 {
        self.bank.borrow().distance_from(self.index, state)
    }

    /// Notes the point of the last tangent as one of the way.
    pub fn note_point(&mut self, point: &Point) {
        self.way.include_point(point);
        self.note_turn();
    }

    /// Notes the state of the last `linearise` as one on the way, which an automatic mesh must be able to hold.
    pub fn note_turn(&mut self) {
        if self.problem().tolerance().is_some() {
            self.way.include_turn(self.bank.borrow().turn_in_element(self.index));
        }
    }

    /// The results at the state that the last iteration converged to.
    pub async fn measure(&mut self, candidate: &mut Candidate) -> Result<(), Failure> {
        self.ask(Request::Measure).await;
        self.bank.borrow().candidate(self.index, self.is_prolonged, candidate)?;
        self.way.include_turn(candidate.turn);
        candidate.way = self.way;
        let equilibrium = &mut candidate.equilibrium;
        equilibrium.shape.round_off = self.desks.round_off.get(self.index);
        equilibrium.left_lanes = self.way.left_lanes;
        equilibrium.summary.passage = self.way.passage;
        equilibrium.summary.iterations = self.iterations;
        Ok(())
    }

    /// The small motions about the present state. The problem must have frequencies.
    pub async fn spectrum(&mut self, scope: Scope) -> Result<Spectrum, Failure> {
        self.desks.scope.set(self.index, Some(scope));
        self.ask(Request::Sound).await;
        self.bank.borrow().spectrum(self.index)
    }

    /// The present state, for a finer mesh to start from.
    pub fn coarse_state(&self) -> CoarseState {
        CoarseState {
            state: self.read(Vector::Unstressed),
            negatives: self.negatives(),
            may_be_locked: false,
            way: self.way,
        }
    }

    /// Its mesh and its way so far, on a layout that was halved `level` times.
    pub fn footprint(&self, layout: &Rc<Layout>, level: u32) -> Footprint {
        Footprint {
            layout: layout.clone(),
            shares_layout: !layout.is_crowded,
            mesh: self.setting.mesh.clone(),
            level,
            error: None,
            way: self.way,
            negative_pivots: self.negative_pivots(),
            critical_load: None,
        }
    }

    /// Takes up the state of a coarser mesh. Tells whether it is from the mesh that the setting expects.
    pub fn prolong(&mut self, coarse: &CoarseState) -> bool {
        self.way = coarse.way;
        self.way.sharpest_turn = 0.0;
        self.set_change(if coarse.may_be_locked { Change::ProlongUnstressed } else { Change::Prolong });
        self.bank.borrow_mut().write_coarse(self.index, &coarse.state)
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
        dot(&self.loaded(), a, b)
    }

    /// The size of any step, as an angle.
    pub fn size_of(&self, step: &[f64]) -> f64 {
        step_size(&self.loaded(), step)
    }

    pub fn energy_scale(&self) -> f64 {
        self.loaded().energy_scale()
    }

    /// The step from the second state to the first.
    pub fn difference(&self, a: &Checkpoint, b: &Checkpoint) -> Vec<f64> {
        a.state.iter().zip(&b.state).take(self.mesh().unknowns).map(|(a, b)| a - b).collect()
    }

    /// The size of the step from another state to the present one.
    pub fn distance_from(&self, other: &Checkpoint) -> f64 {
        self.size_of(&self.difference(&self.checkpoint(), other))
    }

    /// How far the shapes of two states are apart. Whole turns of a pinned beam do not count.
    pub fn distance(&self, a: &Checkpoint, b: &Checkpoint) -> f64 {
        let shift = |field: usize| (a.state[field] - b.state[field]).abs() / self.loaded().loading.length;
        free_fields(self.mesh()).map(shift).fold(a.distance(b, self.mesh()), f64::max)
    }
}
