//! The rising values of one argument at which data are given, and the cubic spline through data there.

use crate::{Lanewise, MOST_LANES, Real};

/// A term may read data this far beyond their range, as a margin. That allows for the error of a mesh where the beam lies
/// along the edge, and a smooth function goes on over that way to about its square.
pub const EDGE: f64 = 1e-3;
/// A margin is a share of the range, but of no more than so many of the intervals at its end.
const MOST_INTERVALS: f64 = 100.0;
/// The range is cut into so many even buckets for each interval, so that a search starts next to its goal.
const BUCKETS: usize = 4;

/// Knots are even if none is further than this share of an interval from its place.
const EVEN: f64 = 1e-6;
#[derive(Debug, Clone)]
pub struct Knots {
    pub values: Vec<f64>,
    /// The reciprocal of each interval's width.
    pub per_width: Vec<f64>,
    /// The interval that each bucket starts in, and then the last.
    buckets: Vec<u32>,
    per_bucket: f64,
    /// The reciprocal of what a margin is a share of, at each end.
    per_margin: [f64; 2],
    are_even: bool,
}

impl Knots {
    /// There must be two at least.
    pub fn new(values: Vec<f64>) -> Self {
        let per_width: Vec<f64> = values.windows(2).map(|pair| 1.0 / (pair[1] - pair[0])).collect();
        let (last, range) = (per_width.len() - 1, values[values.len() - 1] - values[0]);
        let count = BUCKETS * per_width.len();
        let interval_of = |bucket: usize| {
            let start = values[0] + range * bucket as f64 / count as f64;
            values[1..=last].partition_point(|knot| *knot <= start) as u32
        };
        let step = range / per_width.len() as f64;
        Self {
            are_even: (0..)
                .zip(&values)
                .all(|(index, knot)| (knot - values[0] - step * f64::from(index)).abs() <= EVEN * step),
            buckets: (0..=count).map(interval_of).collect(),
            per_bucket: count as f64 / range,
            per_margin: [0, last].map(|end| (per_width[end] / MOST_INTERVALS).max(1.0 / range)),
            values,
            per_width,
        }
    }

    pub fn range(&self) -> [f64; 2] {
        [self.values[0], self.values[self.values.len() - 1]]
    }

    /// The interval that holds a value, or else the nearest.
    #[inline(always)]
    pub fn interval(&self, value: f64) -> usize {
        let bucket = (((value - self.values[0]) * self.per_bucket) as u32 as usize).min(self.buckets.len() - 2);
        let [first, last] = [self.buckets[bucket] as usize, self.buckets[bucket + 1] as usize];
        match last - first {
            0 | 1 => first + usize::from((value >= self.values[last]) & (last > first)),
            _ => first + self.values[first + 1..=last].partition_point(|knot| *knot <= value),
        }
    }

    /// For each lane, its `interval`; or next to an even knot perhaps the other one there. A cubic spline is the same in both.
    #[inline(always)]
    pub fn rough_intervals<V: Lanewise>(&self, value: V) -> [usize; MOST_LANES] {
        let mut intervals = [0; MOST_LANES];
        if self.are_even {
            let place = (value - value.splat(self.values[0])) * value.splat(self.per_bucket / BUCKETS as f64);
            for (interval, place) in intervals.iter_mut().zip(place.lanes()) {
                *interval = (*place as u32 as usize).min(self.per_width.len() - 1);
            }
        } else {
            for (interval, value) in intervals.iter_mut().zip(value.lanes()) {
                *interval = self.interval(*value);
            }
        }
        intervals
    }

    /// How far a value is inside the range; see `Aspect::Margin`.
    #[inline(always)]
    pub fn margin<V: Real>(&self, value: V) -> V {
        let [first, last] = self.range();
        let below = (value.splat(first) - value) * value.splat(self.per_margin[0]);
        let above = (value - value.splat(last)) * value.splat(self.per_margin[1]);
        -below.greater(above)
    }
}

/// The slopes at the knots of the not-a-knot cubic spline, whose third derivative is continuous at the second knot and at the
/// last but one (de Boor, A Practical Guide to Splines, chapter IV). Three points give a parabola, and two a line.
pub fn spline_slopes(knots: &[f64], values: &[f64]) -> Vec<f64> {
    let n = knots.len();
    let h = |i: usize| knots[i + 1] - knots[i];
    let chord = |i: usize| (values[i + 1] - values[i]) / h(i);
    match n {
        0 | 1 => return vec![0.0; n],
        2 => return vec![chord(0); 2],
        3 => {
            let bend = (chord(1) - chord(0)) / (h(0) + h(1));
            return vec![chord(0) - bend * h(0), chord(0) + bend * h(0), chord(1) + bend * h(1)];
        }
        _ => {}
    }
    let at_end = |outer: usize, inner: usize| {
        let both = h(outer) + h(inner);
        (h(inner), both, ((h(outer) + 2.0 * both) * h(inner) * chord(outer) + h(outer).powi(2) * chord(inner)) / both)
    };
    // The entries below, on and above the diagonal, and the right-hand side.
    let row = |i: usize| match i {
        0 => {
            let (diagonal, beside, side) = at_end(0, 1);
            [0.0, diagonal, beside, side]
        }
        _ if i == n - 1 => {
            let (diagonal, beside, side) = at_end(n - 2, n - 3);
            [beside, diagonal, 0.0, side]
        }
        _ => [h(i), 2.0 * (h(i - 1) + h(i)), h(i - 1), 3.0 * (h(i) * chord(i - 1) + h(i - 1) * chord(i))],
    };
    // Thomas's elimination.
    let (mut upper, mut slopes) = (vec![0.0; n], vec![0.0; n]);
    for i in 0..n {
        let [below, diagonal, above, side] = row(i);
        let before = i.saturating_sub(1);
        let per_pivot = 1.0 / (diagonal - below * upper[before]);
        slopes[i] = (side - below * slopes[before]) * per_pivot;
        upper[i] = above * per_pivot;
    }
    for i in (0..n - 1).rev() {
        slopes[i] -= upper[i] * slopes[i + 1];
    }
    slopes
}
