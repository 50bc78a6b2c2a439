//! A function of one argument through measured points.

use super::cubic::{cubic, hermite};
use super::knots::{Knots, spline_slopes};
use super::partials::{Partials, Request};
use crate::Lanewise;
use gradbeam_language::Aspect;

/// The phase grows by no more than this over the whole range, or noise would make every point a feature.
const GREATEST_PHASE: f64 = 100.0;

#[derive(Debug, Clone)]
pub struct Spline {
    knots: Knots,
    /// In each interval, in powers of the way from its start.
    cubics: Vec<[f64; 4]>,
    /// At each knot: the width of a feature that is there, or the way to the nearest one.
    widths: Vec<f64>,
    /// The phase grows by this over such a width.
    phase_per_width: f64,
    pub is_linear: bool,
}

/// At each knot, the way over which the slope changes by as much as it is there or on average.
fn widths_of_features(knots: &[f64], values: &[f64]) -> Vec<f64> {
    let n = knots.len();
    let range = knots[n - 1] - knots[0];
    let h = |i: usize| knots[i + 1] - knots[i];
    let chord = |i: usize| (values[i + 1] - values[i]) / h(i);
    let mean_slope = (0..n - 1).map(|i| chord(i).abs() * h(i)).sum::<f64>() / range;
    let mut widths = vec![range; n];
    for i in 1..n - 1 {
        let slope = mean_slope.max(chord(i - 1).abs()).max(chord(i).abs());
        widths[i] = range.min(slope / (chord(i) - chord(i - 1)).abs() * h(i - 1).min(h(i)));
    }
    for i in 1..n {
        widths[i] = widths[i].min(widths[i - 1] + h(i - 1));
    }
    for i in (0..n - 1).rev() {
        widths[i] = widths[i].min(widths[i + 1] + h(i));
    }
    widths
}

impl Spline {
    /// Through two points or more, whose arguments rise. Unless it `is_linear`, it is the not-a-knot cubic.
    pub fn new(arguments: Vec<f64>, values: &[f64], is_linear: bool) -> Self {
        let slopes = spline_slopes(&arguments, values);
        let widths = widths_of_features(&arguments, values);
        let knots = Knots::new(arguments);
        let of_interval = |(i, per_width): (usize, &f64)| match is_linear {
            true => [values[i], (values[i + 1] - values[i]) * per_width, 0.0, 0.0],
            false => hermite([values[i], values[i + 1]], [slopes[i], slopes[i + 1]], *per_width),
        };
        let cubics = knots.per_width.iter().enumerate().map(of_interval).collect();
        let in_widths = |(per_width, ends): (&f64, &[f64])| 1.0 / (per_width * ends[0].max(ends[1]));
        let phase: f64 = knots.per_width.iter().zip(widths.windows(2)).map(in_widths).sum();
        Self { knots, cubics, widths, phase_per_width: (GREATEST_PHASE / phase).min(1.0), is_linear }
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots.values
    }

    /// The least argument and the greatest.
    pub fn range(&self) -> [f64; 2] {
        self.knots.range()
    }

    /// The value and its derivatives. Beyond the range the cubic at that end goes on.
    #[inline(always)]
    pub fn at(&self, argument: f64) -> [f64; 4] {
        let interval = self.knots.interval(argument);
        cubic(self.cubics[interval], argument - self.knots.values[interval])
    }

    fn rate_of_phase(&self, argument: f64) -> f64 {
        let interval = self.knots.interval(argument);
        let [left, right] =
            [interval, interval + 1].map(|knot| self.widths[knot] + (argument - self.knots.values[knot]).abs());
        self.phase_per_width / left.min(right)
    }

    #[inline(always)]
    pub(super) fn evaluate<V: Lanewise>(&self, request: Request, argument: V, out: &mut Partials<V>) {
        out[0] = [[argument.splat(0.0); 4]; 4];
        if request.of == Aspect::Margin {
            out[0][0][0] = self.knots.margin(argument);
            return;
        }
        for (lane, &argument) in argument.lanes().iter().enumerate() {
            let found = if request.of == Aspect::Phase {
                [0.0, self.rate_of_phase(argument), 0.0, 0.0]
            } else {
                self.at(argument)
            };
            for (out, found) in out[0].iter_mut().zip(found) {
                out[0].lanes_mut()[lane] = found;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spline_is_exact_for_a_polynomial_that_its_points_determine() {
        for knots in
            [&[-1.0, 2.0][..], &[-1.0, 0.1, 2.0], &[-1.0, 0.0, 0.1, 2.0], &[-1.0, -0.99, -0.9899, 0.3, 1.5, 2.0]]
        {
            let mut coefficients = [0.3, -1.2, 0.8, 0.5];
            coefficients[knots.len().min(4)..].fill(0.0);
            let spline =
                Spline::new(knots.into(), &Vec::from_iter(knots.iter().map(|x| cubic(coefficients, *x)[0])), false);
            for x in [-1.0, -0.98995, 0.05, 0.3, 1.9, 2.0] {
                for (found, exact) in spline.at(x).into_iter().zip(cubic(coefficients, x)).take(3) {
                    assert!((found - exact).abs() < 1e-6, "{knots:?} at {x}: {found}, {exact}");
                }
            }
        }
    }

    #[test]
    fn a_value_is_found_in_its_own_interval_however_uneven_they_are() {
        let values = Vec::from_iter((0..40).map(|index| 1.5_f64.powi(index)));
        let knots = Knots::new(values.clone());
        for (interval, ends) in values.windows(2).enumerate() {
            assert_eq!([ends[0], ends[1].next_down()].map(|value| knots.interval(value)), [interval; 2]);
        }
        assert_eq!([-1.0, f64::NAN, 1e99].map(|value| knots.interval(value)), [0, 0, 38]);
    }
}
