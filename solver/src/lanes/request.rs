//! What passes between one lane and the bank that holds them all.

use crate::assembly::Clearance;
use crate::problem::Failure;
use crate::results::Equilibrium;
use std::cell::Cell;

/// What a lane waits for. The bank serves the kinds in this order, so that no new tangent replaces one that is in use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Request {
    /// The derivative of the state by this input, with the last tangent.
    Slope(usize),
    /// Take this share of the step. The answer is the relative change of the section forces.
    Update(f64),
    /// One pass of inverse iteration. The answer is the size of the eigenvalue.
    Pass(Start),
    /// Prepare the results.
    Measure,
    /// Factorise the tangent plus this times the metric, and find Newton's step. The answer is its size.
    Linearise(f64),
}

/// What a pass starts from. It is as wide as the other requests' values, because copies of odd bytes stall.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(u64)]
pub enum Start {
    /// A random vector, which holds some of every mode but may hold little of the softest.
    Fresh,
    /// The lane's last mode.
    Last,
    /// The sum of the two.
    Both,
}

impl Request {
    pub fn rank(self) -> usize {
        match self {
            Self::Slope(_) => 0,
            Self::Update(_) => 1,
            Self::Pass(_) => 2,
            Self::Measure => 3,
            Self::Linearise(_) => 4,
        }
    }
}

/// Where a lane leaves its request and finds the answer.
#[derive(Default)]
pub struct Desk {
    pub request: Cell<Option<Request>>,
    pub answer: Cell<f64>,
    /// These come with the answer to `Linearise`.
    pub negative_pivots: Cell<usize>,
    pub fault: Cell<Option<Failure>>,
    pub clearance: Cell<Clearance<f64>>,
    /// How far the predictor moved the slopes, if it was asked to.
    pub predicted: Cell<f64>,
    pub change: Cell<Change>,
}

/// What a lane's state must undergo before it is next used. All lanes do so in one pass.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Change {
    #[default]
    None,
    Keep,
    /// Go back to the state that was kept.
    Revert,
    /// Become the straight beam, and keep that.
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
    Seed,
    Step,
    Slope,
    Mode,
}

/// What becomes of the rows that a lane's predictor remembers.
#[derive(Debug, Clone, Copy)]
pub enum Memory {
    /// Nothing of them is left.
    Clear,
    /// The next row has no prediction.
    Restart,
    /// The newest alone is kept.
    Forget,
}

/// All lanes, whatever their number type. What a lane gets never depends on the others.
pub trait Bank {
    fn lane_count(&self) -> usize;

    /// Serves the requests of the first rank that has any. Tells whether there were any.
    fn serve(&mut self, desks: &[Desk]) -> bool;

    /// Makes the changes that wait on the desks, but for those that need the loading.
    fn settle(&mut self, desks: &[Desk]);

    fn read(&self, lane: usize, vector: Vector) -> Vec<f64>;
    fn write(&mut self, lane: usize, vector: Vector, values: &[f64]);
    /// Writes the state of the coarser mesh to its slots, and tells whether it is one.
    fn write_coarse(&mut self, lane: usize, values: &[f64]) -> bool;
    fn set_case(&mut self, lane: usize, inputs: &[f64], fractions: &[f64]);
    fn set_input(&mut self, lane: usize, input: usize, value: f64);

    /// Notes that the state is a row at `now`, and that the next is at `next`. Tells whether it will be predicted.
    fn plan_row(&mut self, lane: usize, now: f64, next: f64) -> bool;
    fn change_memory(&mut self, lane: usize, memory: Memory);
    /// The state at the last `plan_row`.
    fn last_row(&self, lane: usize) -> Vec<f64>;

    /// These three are as of the last `Linearise`.
    fn turn_in_element(&self, lane: usize) -> f64;
    fn least_stretch(&self, lane: usize) -> f64;
    fn has_straight_span(&self, lane: usize) -> bool;
    /// As of the last `Measure`.
    fn equilibrium(&self, lane: usize, is_seeded: bool, equilibrium: &mut Equilibrium) -> Result<(), Failure>;
}
