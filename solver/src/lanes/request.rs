//! What passes between one lane and the bank that holds them all.

use crate::assembly::Clearance;
use crate::newton::Correction;
use crate::problem::Failure;
use crate::refinement::Candidate;
use std::cell::Cell;

/// What a lane waits for. The bank serves the kinds in this order, so that no new tangent replaces one that is in use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Request {
    /// Move the state as the desk's `Update` says. The answer is the share that obstacles allowed.
    Update,
    /// One pass of inverse iteration on the lane's mode. The answer is the size of the eigenvalue.
    Pass,
    /// Prepare the results.
    Measure,
    /// Factorise the tangent, and find Newton's correction and what the desk's `Query` asks.
    Linearise,
}

/// What is asked of a tangent besides Newton's correction.
#[derive(Debug, Clone, Copy, Default)]
pub struct Query {
    /// This times the metric is added to the tangent.
    pub shift: f64,
    /// Whether to estimate the eigenvalue nearest to zero.
    pub eigenvalue: bool,
    /// With this the correction moves an input too, and du/dλ is found.
    pub plane: Option<Plane>,
}

/// Where the corrections of a step along a path stay: p·δu + `weight`·δλ = 0, for the predictor's change p of the state.
#[derive(Debug, Clone, Copy)]
pub struct Plane {
    pub input: usize,
    /// With none, δλ is all of the `room`.
    pub weight: Option<f64>,
    /// A δλ that would go beyond this is cut to it.
    pub room: f64,
}

/// What a tangent tells of a state.
#[derive(Debug, Clone, Copy, Default)]
pub struct Linearised {
    pub correction: Correction,
    pub negative_pivots: usize,
    /// The size of the eigenvalue nearest to zero, if that was asked for, and its round-off.
    pub eigenvalue: f64,
    pub eigenvalue_noise: f64,
    /// EI/L, about the least eigenvalue of the unloaded beam.
    pub energy_scale: f64,
    /// Whether the inputs are out of their range; `Lane::check_inputs` tells how.
    pub is_invalid: bool,
    pub clearance: Clearance<f64>,
}

/// What a `Plane` adds to that. t is du/dλ, and Δu is the predictor p with all corrections so far. Products are means
/// along the beam, in axes that turn with it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bearing<V = f64> {
    /// δλ
    pub change: V,
    /// δu·δu, Δu·Δu and t·t.
    pub correction_square: V,
    pub secant_square: V,
    pub slope_square: V,
    /// The part of t·t that is no stretch.
    pub turn_square: V,
    /// The greatest value of t.
    pub peak_slope: V,
    /// p·t, Δu·t and Δu·p.
    pub predictor_on_slope: V,
    pub secant_on_slope: V,
    pub secant_on_predictor: V,
}

/// A share of Newton's correction, with a predictor if it starts a step along a path.
#[derive(Debug, Clone, Copy, Default)]
pub struct Update {
    pub share: f64,
    pub predictor: Option<Predictor>,
}

#[derive(Debug, Clone, Copy)]
pub struct Predictor {
    /// The multiple of du/dλ to add.
    pub advance: f64,
    /// How far the input has moved with it.
    pub change: f64,
}

/// Where a lane leaves its request and finds the answer.
#[derive(Default)]
pub struct Desk {
    pub request: Cell<Option<Request>>,
    pub query: Cell<Query>,
    pub update: Cell<Update>,
    pub change: Cell<Change>,
    pub answer: Cell<f64>,
    pub linearised: Cell<Linearised>,
    pub bearing: Cell<Bearing>,
    /// The round-off of the last correction, as the lane has amplified it.
    pub round_off: Cell<f64>,
    /// How far an extrapolation moved the slopes.
    pub extrapolated: Cell<f64>,
}

impl Desk {
    pub fn asks(&self, request: Request) -> bool {
        self.request.get() == Some(request)
    }
}

/// What a lane's state must undergo before it is next used. All lanes do so in one pass.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Change {
    #[default]
    None,
    Keep,
    /// Go back to the state that was kept.
    Revert,
    /// Become the unloaded beam, and keep that.
    Clear,
    /// Give the iterated stresses their true values.
    Restress,
    /// Fill in the state from that of a coarser mesh, and `Restress`.
    Prolong,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Vector {
    State,
    /// The state without its iterated stresses.
    Unstressed,
    /// Newton's correction.
    Step,
    /// du/dλ
    Slope,
    Mode,
}

/// All lanes, whatever their number type. What a lane gets never depends on the others.
pub trait Bank {
    fn lane_count(&self) -> usize;

    /// Serves the requests of the first kind that has any. Tells whether there were any.
    fn serve(&mut self, desks: &[Desk]) -> bool;

    /// Makes the changes that wait on the desks, but for those that need the loading.
    fn settle(&mut self, desks: &[Desk]);

    fn read(&self, lane: usize, vector: Vector) -> Vec<f64>;
    fn write(&mut self, lane: usize, vector: Vector, values: &[f64]);
    /// Writes the state of the coarser mesh to its slots, and tells whether it is one.
    fn write_coarse(&mut self, lane: usize, values: &[f64]) -> bool;
    fn set_case(&mut self, lane: usize, inputs: &[f64], fractions: &[f64]);
    fn set_input(&mut self, lane: usize, input: usize, value: f64);

    /// Notes that the state is a row at `now`. Tells whether it will be extrapolated to `next`.
    fn note_row(&mut self, lane: usize, now: f64, next: Option<f64>) -> bool;
    /// Forgets the rows that were noted.
    fn forget_rows(&mut self, lane: usize);
    /// The state of the newest row.
    fn last_row(&self, lane: usize) -> Vec<f64>;

    /// These three describe the state of the last tangent.
    fn turn_in_element(&self, lane: usize) -> f64;
    fn least_stretch(&self, lane: usize) -> f64;
    fn has_straight_span(&self, lane: usize) -> bool;
    /// The results that `Measure` prepared.
    fn candidate(&self, lane: usize, is_prolonged: bool, candidate: &mut Candidate) -> Result<(), Failure>;
}
