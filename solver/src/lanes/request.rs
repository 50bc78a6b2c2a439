//! What passes between one lane and the bank that holds them all.

use crate::assembly::Clearance;
use crate::newton::Correction;

/// What a lane waits for. The bank serves the kinds in their order, so that no new tangent replaces one that is in use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Request {
    /// Take a share of the correction, and any `Predictor`. The answer is the share that obstacles allowed.
    Update,
    /// One pass of inverse iteration on the lane's mode. The answer is the size of the eigenvalue.
    Pass,
    /// Prepare the results.
    Measure,
    /// Find the correction of the residual alone, with the factors of the lane's last tangent. The answer is its size as a
    /// share of the state, beyond round-off. It is not to be taken.
    Check,
    /// Factorise the tangent, and find Newton's correction and what the `Query` asks.
    Linearise,
    /// Find the spectrum. That takes long, so it waits until no lane has anything else to do.
    Sound,
}

impl Request {
    pub const IN_ORDER: [Self; 6] =
        [Self::Update, Self::Pass, Self::Measure, Self::Check, Self::Linearise, Self::Sound];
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
    /// Whether the inputs are out of their range, or the state reads data outside theirs; `Lane::check_state` tells how.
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

/// What starts a step along a path.
#[derive(Debug, Clone, Copy)]
pub struct Predictor {
    /// The multiple of du/dλ to add.
    pub advance: f64,
    /// How far the input has moved with it.
    pub change: f64,
}

/// What a lane's state must undergo before it is next used. All lanes do so in one pass.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Change {
    #[default]
    None,
    Keep,
    /// Go back to the state that was kept.
    Revert,
    /// Become the unloaded beam.
    Clear,
    /// Give the iterated stresses their true values.
    Restress,
    /// Fill in the state from that of a coarser mesh, and `Restress`.
    Prolong,
    /// `Prolong`, but with iterated stresses of zero.
    ProlongUnstressed,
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
