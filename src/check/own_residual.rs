//! Checks an element of any size and any theory against differences of its own residual.
//!
//! Nothing is known of its units. So each column is differenced with shorter and shorter steps, and each entry takes the step at which
//! its own estimate of error is least.

use super::comparison::{Comparison, ElementFunction, SMALL_ENTRY, Wrong, checked_tolerance};
use super::mistakes::OPPOSITE_RESIDUAL;
use super::nodal::{Matrix, Vector, entries, matrix_of};
use crate::error::Error;
use crate::numbers::{readable, rounded};
use crate::report::Report;

/// The most unknowns.
const SIZE_LIMIT: usize = 1000;
/// Each seeded state has its entries up to one of these.
const AMPLITUDES: [f64; 9] = [0.0, 1e-3, 1e-2, 1e-2, 0.1, 0.1, 0.3, 0.3, 1.0];
/// The first step as a share of the unknown's size, the ratio of two steps, and their greatest number. A ratio that is a power of two
/// would repeat the round-off.
const FIRST_STEP: f64 = 0.1;
const RATIO: f64 = 3.7;
const MOST_STEPS: usize = 32;
/// An entry is wrong if it is off by so many times the estimated error, beyond the tolerance.
const SAFETY: f64 = 20.0;
/// An entry cannot be judged if that error is over this share of its scale.
const TOO_NOISY: f64 = 1e-3;

/// A derivative by differences.
#[derive(Clone, Copy)]
struct Estimate {
    value: f64,
    error: f64,
    /// Their entry agrees with it, and its error is within the tolerance.
    confirms: bool,
}

/// The differences of one entry, as the step falls.
#[derive(Clone, Copy)]
struct Series {
    /// The last difference, and the last two extrapolations.
    coarse: f64,
    earlier: [f64; 2],
    best: Estimate,
    is_done: bool,
}

impl Series {
    const NEW: Self = Self {
        coarse: f64::NAN,
        earlier: [f64::NAN; 2],
        best: Estimate { value: f64::NAN, error: f64::INFINITY, confirms: false },
        is_done: false,
    };

    /// `judged` gives their entry, and how far that may be from a value.
    fn add(&mut self, difference: f64, noise: f64, judged: impl Fn(f64) -> (f64, f64)) {
        // Richardson's extrapolation takes out the error of second order.
        let value = difference + (difference - self.coarse) / (RATIO * RATIO - 1.0);
        // Two values may agree by chance, so a third has a say, as far as its greater step lets it.
        let [last, before] = self.earlier;
        let error = (value - last).abs() + (last - before).abs() / (RATIO * RATIO) + noise;
        (self.coarse, self.earlier) = (difference, [value, last]);
        // A residual that felt a longer step and not this one has lost it in round-off.
        self.is_done |= difference == 0.0 && self.best.value.abs() > SAFETY * self.best.error;
        let (theirs, allowance) = judged(value);
        let confirms =
            error <= allowance && (theirs - value).abs() <= allowance || [theirs, value, last, before] == [0.0; 4];
        if !self.is_done && (confirms || error < self.best.error) {
            (self.best, self.is_done) = (Estimate { value, error, confirms }, confirms);
        }
    }
}

/// Their element at one state.
struct Site {
    state: Vector,
    tangent: Matrix,
    tolerance: f64,
}

fn work_at(function: ElementFunction, state: &[f64]) -> Result<(Vector, Matrix), Error> {
    let work = function(state)?;
    if let Some(found) = work.other_size(state.len()) {
        return Err(Error::input(format!(
            "the state has {} unknowns, and the function gives results for {found}",
            state.len()
        )));
    }
    let residual =
        work.residual.ok_or_else(|| Error::input("without a model, the function must give its residual too"))?;
    Ok((residual, work.tangent))
}

impl Site {
    /// √|Kᵢᵢ Kⱼⱼ| has the unit of Kᵢⱼ, whatever those of the unknowns are.
    fn scale(&self, i: usize, j: usize) -> f64 {
        Some(self.tangent[i][i].abs().sqrt() * self.tangent[j][j].abs().sqrt())
            .filter(|scale| scale.is_finite())
            .unwrap_or(0.0)
    }

    fn allowance(&self, (i, j): (usize, usize), value: f64) -> f64 {
        self.tolerance * (value.abs() + SMALL_ENTRY * self.scale(i, j))
    }

    /// For each row: the central difference, and a bound on its round-off.
    fn difference(&self, function: ElementFunction, j: usize, step: f64) -> Result<Vec<[f64; 2]>, Error> {
        let [mut ahead, mut behind] = [self.state.clone(), self.state.clone()];
        ahead[j] += step;
        behind[j] -= step;
        let (high, low, span) = (work_at(function, &ahead)?.0, work_at(function, &behind)?.0, ahead[j] - behind[j]);
        let of_row = |i: usize| {
            let terms = self.tangent[i].iter().zip(&self.state).map(|(entry, value)| (entry * value).abs());
            let noise =
                f64::EPSILON * (high[i].abs() + low[i].abs() + terms.filter(|term| term.is_finite()).sum::<f64>());
            [(high[i] - low[i]) / span, noise / span]
        };
        Ok((0..high.len()).map(of_row).collect())
    }

    /// The best estimate of each entry of a column, whose unknown has this size.
    fn column(&self, function: ElementFunction, j: usize, size: f64) -> Result<Vec<Estimate>, Error> {
        let rows = self.state.len();
        let mut series = vec![Series::NEW; rows];
        let steps = (0..MOST_STEPS).map(|count| FIRST_STEP * size / RATIO.powi(count as i32));
        for step in steps.take_while(|step| self.state[j] + step != self.state[j]) {
            for (i, [difference, noise]) in self.difference(function, j, step)?.into_iter().enumerate() {
                series[i].add(difference, noise, |value| (self.tangent[i][j], self.allowance((i, j), value)));
            }
            if series.iter().all(|own| own.is_done) {
                break;
            }
        }
        Ok(series.into_iter().map(|own| own.best).collect())
    }

    /// The entries of a tangent that the estimates, which are by columns, show to be wrong.
    fn misses(&self, tangent: &Matrix, columns: &[Vec<Estimate>]) -> Vec<(usize, usize)> {
        let agrees = |(i, j): (usize, usize)| {
            let Estimate { value, error, .. } = columns[j][i];
            tangent[i][j].is_finite()
                && (value.is_nan() || (tangent[i][j] - value).abs() <= self.allowance((i, j), value) + SAFETY * error)
        };
        entries(tangent.len()).filter(|place| !agrees(*place)).collect()
    }

    /// Whether the differences are too rough to show a mistake in some entry.
    fn is_undecided(&self, columns: &[Vec<Estimate>]) -> bool {
        entries(columns.len()).any(|(i, j)| {
            let Estimate { value, error, confirms } = columns[j][i];
            let scale = self.scale(i, j).max(self.tangent[i][j].abs());
            !confirms && (value.is_nan() || scale > 0.0 && error > TOO_NOISY * scale)
        })
    }

    fn explain(&self, columns: &[Vec<Estimate>]) -> Option<String> {
        let (size, theirs) = (columns.len(), &self.tangent);
        let is_right = |entry: &dyn Fn(usize, usize) -> f64| self.misses(&matrix_of(size, entry), columns).is_empty();
        let clearness = |i: &usize| columns[*i][*i].value.abs() / (columns[*i][*i].error + f64::MIN_POSITIVE);
        let clearest = (0..size).max_by(|i, j| clearness(i).total_cmp(&clearness(j)))?;
        let factor = theirs[clearest][clearest] / columns[clearest][clearest].value;
        let skew = |i: usize, j: usize| (columns[j][i].value - columns[i][j].value) / 2.0;
        if is_right(&|i, j| -theirs[i][j]) {
            Some(OPPOSITE_RESIDUAL.into())
        } else if is_right(&|i, j| theirs[j][i]) {
            Some("the matrix is transposed".into())
        } else if is_right(&|i, j| theirs[i][j] / factor) {
            Some(format!("the whole matrix is multiplied by {}", readable(rounded(factor, 4))))
        } else {
            is_right(&|i, j| theirs[i][j] + skew(i, j)).then(|| "the matrix is made symmetric".into())
        }
    }
}

/// States of an element with so many unknowns for [`check_against_residual`]: zero, and seeded ones with entries up to 1.
pub fn seeded_states(unknowns: usize) -> Result<Vec<Vec<f64>>, Error> {
    if !(1..=SIZE_LIMIT).contains(&unknowns) {
        return Err(Error::input(format!("an element must have from 1 to {SIZE_LIMIT} unknowns")));
    }
    let mut random = fastrand::Rng::with_seed(1);
    Ok(AMPLITUDES.map(|amplitude| (0..unknowns).map(|_| amplitude * (2.0 * random.f64() - 1.0) + 0.0).collect()).into())
}

/// Compares an element's tangent with differences of its own residual, at each of these states.
///
/// The element may have any size, and be of any theory. States at which its residual is not finite are passed over.
pub fn check_against_residual(function: ElementFunction, states: &[Vec<f64>], tolerance: f64) -> Result<Report, Error> {
    let size = states.first().map_or(0, Vec::len);
    let is_fit = |state: &Vector| state.len() == size && state.iter().all(|value| value.is_finite());
    if !(1..=SIZE_LIMIT).contains(&size) || !states.iter().all(is_fit) {
        return Err(Error::input(format!(
            "give finite states that all have one size, from 1 to {SIZE_LIMIT} unknowns"
        )));
    }
    let greatest = |j: usize| states.iter().map(|state| state[j].abs()).fold(0.0, f64::max);
    let sizes = Vec::from_iter((0..size).map(greatest).map(|size| if size > 0.0 { size } else { 1.0 }));
    let names = Vec::from_iter((1..=size).map(|number| number.to_string()));
    let mut comparison = Comparison::new(checked_tolerance(tolerance)?, 0, &states[0]);
    let mut is_right_at_rest = false;
    for state in states {
        let (residual, tangent) = work_at(function, state)?;
        if !residual.iter().all(|force| force.is_finite()) {
            continue;
        }
        let site = Site { state: state.clone(), tangent, tolerance };
        let columns = (0..size).map(|j| site.column(function, j, sizes[j])).collect::<Result<Vec<_>, _>>()?;
        let misses = site.misses(&site.tangent, &columns);
        if misses.is_empty() && site.is_undecided(&columns) {
            continue;
        }
        comparison.tried += 1;
        comparison.failed += usize::from(!misses.is_empty());
        is_right_at_rest |= misses.is_empty() && state.iter().all(|value| *value == 0.0);
        if misses.len() > comparison.wrong.len() {
            let wrong =
                |(i, j): (usize, usize)| Wrong::new(&names, size * i + j, site.tangent[i][j], columns[j][i].value);
            comparison.wrong = misses.into_iter().map(wrong).collect();
            (comparison.explanation, comparison.state) = (site.explain(&columns), site.state);
        }
    }
    if comparison.failed > 0 && is_right_at_rest {
        let cause =
            "a part that vanishes at the zero state is wrong or missing, such as a product in the geometric stiffness";
        comparison.explanation.get_or_insert(cause.into());
    }
    let passed_over = format!(
        "the residual is not finite, or too rough for differences, at {} of {} states",
        states.len() - comparison.tried,
        states.len()
    );
    match comparison.tried {
        0 => return Err(Error::input(format!("{passed_over}; give other states"))),
        tried => comparison.warnings.extend((tried < states.len()).then_some(passed_over)),
    }
    Ok(comparison.report(true))
}
