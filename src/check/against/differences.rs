//! Derivatives of a function whose units and round-off are not known, from central differences at shorter and shorter steps.

use crate::check::nodal::Vector;
use crate::error::Error;

/// The first step as a share of the unknown's size, the ratio of two steps, and their greatest number. A ratio that is a power of two
/// would repeat the round-off.
const FIRST_STEP: f64 = 0.1;
const RATIO: f64 = 3.7;
const MOST_STEPS: usize = 32;
/// An estimate and its error are made of so many steps.
const WINDOW: usize = 4;

#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    /// By how much the slope on either side differs from it.
    pub kink: f64,
}

/// The function on both sides of the state.
struct Sample {
    step: f64,
    /// For each row: the mean of the slopes on the two sides, and half their difference.
    slopes: Vec<[f64; 2]>,
}

/// The derivatives of all rows by one unknown.
pub struct Column<'s> {
    state: &'s [f64],
    /// The function's values there.
    values: &'s [f64],
    unknown: usize,
    size: f64,
    samples: Vec<Sample>,
}

/// The value at a step of zero, from those at two steps whose error has this order. It is Richardson's.
fn extrapolated(coarse: f64, fine: f64, order: i32) -> f64 {
    fine + (fine - coarse) / (RATIO.powi(order) - 1.0)
}

impl<'s> Column<'s> {
    pub fn new(state: &'s [f64], values: &'s [f64], unknown: usize, size: f64) -> Self {
        Self { state, values, unknown, size, samples: Vec::new() }
    }

    /// Takes the next step. It is `false` once there is none.
    pub fn shorten(&mut self, function: &mut impl FnMut(&[f64]) -> Result<Vector, Error>) -> Result<bool, Error> {
        let (j, wanted) = (self.unknown, FIRST_STEP * self.size / RATIO.powi(self.samples.len() as i32));
        let step = (self.state[j] + wanted) - self.state[j];
        if step == 0.0 || self.samples.len() == MOST_STEPS {
            return Ok(false);
        }
        let mut at = |step: f64| {
            let mut moved = self.state.to_vec();
            moved[j] += step;
            function(&moved)
        };
        let (ahead, behind) = (at(step)?, at(-step)?);
        let of_row = |i: usize| {
            [ahead[i] - behind[i], ahead[i] + behind[i] - 2.0 * self.values[i]].map(|change| change / (2.0 * step))
        };
        self.samples.push(Sample { step, slopes: (0..ahead.len()).map(of_row).collect() });
        Ok(true)
    }

    /// From the longest steps to the shortest, where the row's values are uncertain by `noise` and by their own round-off.
    pub fn estimates(&self, row: usize, noise: f64) -> impl Iterator<Item = Estimate> {
        let noise = noise + f64::EPSILON * self.values[row].abs();
        self.samples.array_windows::<WINDOW>().map(move |window| {
            let [a, b, c, d] = window.each_ref().map(|sample| sample.slopes[row]);
            let [first, second, value] =
                [[a, b], [b, c], [c, d]].map(|[coarse, fine]| extrapolated(coarse[0], fine[0], 2));
            // Two values may agree by chance, so a third has a say, as far as its longer step lets it.
            let error =
                (value - second).abs() + (second - first).abs() / RATIO.powi(2) + noise / window[WINDOW - 1].step;
            Estimate { value, error, kink: extrapolated(c[1], d[1], 1).abs() }
        })
    }

    /// An exact zero, if the row has felt none of the first steps.
    pub fn zero(&self, row: usize) -> Option<Estimate> {
        let is_idle = self.samples.first_chunk::<WINDOW>()?.iter().all(|sample| sample.slopes[row][0] == 0.0);
        is_idle.then_some(Estimate { value: 0.0, error: 0.0, kink: 0.0 })
    }

    /// The round-off in a row's values, as the shortest steps that it feels show it. It means nothing until all steps are taken.
    pub fn noise(&self, row: usize) -> f64 {
        let scatter = |[coarse, fine]: &[Sample; 2]| (coarse.slopes[row][0] - fine.slopes[row][0]).abs() * fine.step;
        let felt = self.samples.array_windows().rev().map(scatter).filter(|scatter| scatter.is_normal());
        felt.take(2).fold(0.0, f64::max)
    }

    /// The estimate whose error is least.
    pub fn best(&self, row: usize, noise: f64) -> Estimate {
        let none = Estimate { value: f64::NAN, error: f64::INFINITY, kink: 0.0 };
        self.estimates(row, noise).fold(none, |best, own| if own.error < best.error { own } else { best })
    }
}
