//! The numbers that describe a point of a path, and a step between two points.
//!
//! A path is the state u and one input λ. Lengths along it are √((Δu/U)² + (Δλ/Λ)²), where U and Λ are how far each has
//! come so far. So a path has the same shape in any units, and whatever its amplitude.

use crate::assembly::{Approach, Clearance};

/// U and Λ.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scales {
    pub state: f64,
    pub input: f64,
}

impl Scales {
    pub fn length(self, state: f64, input: f64) -> f64 {
        self.area_times_length(state, input) / (self.state * self.input)
    }

    /// U·Λ times a length, which takes no division.
    fn area_times_length(self, state: f64, input: f64) -> f64 {
        ((state * self.input).powi(2) + (input * self.state).powi(2)).sqrt()
    }

    /// These, or the size of a step where that is greater.
    pub fn at_least(self, state: f64, input: f64) -> Self {
        Self { state: self.state.max(state.abs()), input: self.input.max(input.abs()) }
    }

    /// (U/Λ)², which makes the square of an input comparable with that of a state.
    pub fn weight(self) -> f64 {
        (self.state / self.input).powi(2)
    }
}

/// A state that is on the path, or within one correction of it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Point {
    /// λ, once that correction is taken.
    pub value: f64,
    /// The size of that correction, and what round-off may make of it.
    pub error: f64,
    pub round_off: f64,
    /// +1 if λ rises along the path, and −1 if it falls.
    pub heading: f64,
    /// The size of du/dλ: its root mean square along the beam, and its greatest value.
    pub speed: f64,
    pub peak_speed: f64,
    /// Whether du/dλ is finite and moves nothing but multipliers, which have no size.
    pub stands_still: bool,
    /// The size of the tangent's eigenvalue nearest to zero, and the round-off of that.
    pub eigenvalue: f64,
    pub eigenvalue_noise: f64,
    pub negative_pivots: usize,
    /// The round-off of the state, as a length along the path.
    pub blur: f64,
    /// A path that moves the state less than this is lost in the round-off of du/dλ.
    pub least_motion: f64,
    pub clearance: Clearance<f64>,
    /// How fast the arguments of functions move as λ rises.
    pub approach: Approach,
}

impl Point {
    /// |dλ/ds|
    pub fn rate(&self, scales: Scales) -> f64 {
        scales.state * scales.input / scales.area_times_length(self.speed, 1.0)
    }

    /// The multiple of du/dλ that a predictor can add. It is zero if the point has no finite tangent.
    pub fn usable(&self, advance: f64) -> f64 {
        if self.speed > 0.0 || self.stands_still { advance } else { 0.0 }
    }

    /// Whether round-off hides the sign of the eigenvalue.
    pub fn is_singular(&self) -> bool {
        self.eigenvalue <= self.eigenvalue_noise
    }
}

/// A step from one point, as far as the corrector has brought it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Step {
    pub end: Point,
    /// The secant: the size of Δu, and Δλ.
    pub moved: f64,
    pub change: f64,
    /// The sizes of the predictor's part of Δu, and of the first correction's.
    pub predicted: f64,
    pub first_corrected: f64,
    /// The eigenvalue of the tangent that gave the first correction.
    pub first_eigenvalue: f64,
    /// The sums of the corrections' sizes, for u and for λ.
    pub corrected: [f64; 2],
    /// Whether the signs of the eigenvalues at the end can be trusted, and whether all else there can.
    pub has_eigenvalues: bool,
    pub is_done: bool,
    /// Δu times du/dλ at the start, and at the end.
    pub alignments: [f64; 2],
    /// The product of those two du/dλ.
    pub persistence: f64,
}

impl Step {
    pub fn length(&self, scales: Scales) -> f64 {
        scales.length(self.moved, self.change)
    }

    /// How the secant lies to the tangents at its ends. If it `is_from_rest`, its first correction is its predictor.
    pub fn angles(&self, start: &Point, scales: Scales, is_from_rest: bool) -> Angles {
        let [of_state, of_input] = [scales.state, scales.input].map(|scale| 1.0 / (scale * scale));
        let norm = |state: f64, input: f64| (state * state * of_state + input * input * of_input).sqrt();
        let per_length = 1.0 / norm(self.moved, self.change);
        let [first, last] = [start, &self.end].map(|point| point.heading / norm(point.speed, 1.0));
        let along = |alignment: f64| (alignment * of_state + self.change * of_input) * per_length;
        let cosines = [along(self.alignments[0]) * first, along(self.alignments[1]) * last];
        let between = (self.persistence * of_state + of_input) * first * last;
        // |s − (t₀ + t₁)/2|, for unit vectors.
        let defect = (1.0 + between.midpoint(1.0) - cosines[0] - cosines[1]).abs().sqrt();
        let corrected = if is_from_rest { self.corrected[0] - self.first_corrected } else { self.corrected[0] };
        Angles {
            at_start: norm(corrected, self.corrected[1]) * per_length,
            at_end: (2.0 * (1.0 - cosines[1])).abs().sqrt(),
            defect: if is_from_rest { 0.0 } else { defect },
            shortfall: 3.0 * (1.0 - 2.0 * self.change * per_length / (first + last)),
            per_length,
        }
    }
}

/// Angles between unit vectors, each as its chord.
#[derive(Debug, Clone, Copy)]
pub struct Angles {
    /// From the secant to the tangent at its start, which the corrections bound, and to that at its end.
    pub at_start: f64,
    pub at_end: f64,
    /// From the secant to the mean of the tangents. An arc has little of that, and a jump from branch to branch adds to it.
    pub defect: f64,
    /// How far λ falls short of what the two tangents promise. Up to 1, the cubic through both ends is monotonic (Fritsch
    /// and Carlson), and so hides no pair of folds.
    pub shortfall: f64,
    /// One over the length of the secant.
    pub per_length: f64,
}
