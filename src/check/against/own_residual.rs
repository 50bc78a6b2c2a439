//! Checks an element of any size and any theory against differences of its own residual.

use super::comparison::{
    Comparison, ElementFunction, FACTOR_DIGITS, OPPOSITE_RESIDUAL, SMALL_ENTRY, Wrong, checked_tolerance,
};
use super::differences::{Column, Estimate};
use crate::check::nodal::{Matrix, Vector, entries, matrix_of};
use crate::error::Error;
use crate::numbers::{readable, rounded};
use crate::report::Report;

/// The most unknowns.
const SIZE_LIMIT: usize = 1000;
/// Each seeded state has its entries up to one of these.
const AMPLITUDES: [f64; 9] = [0.0, 1e-3, 1e-2, 1e-2, 0.1, 0.1, 0.3, 0.3, 1.0];
/// An entry is wrong if it is off by so many times the estimated error, beyond the tolerance.
const SAFETY: f64 = 10.0;
/// An entry cannot be judged if that error is over this share of its scale.
const TOO_ROUGH: f64 = 1e-3;

/// Their element at one state.
struct Site {
    state: Vector,
    residual: Vector,
    tangent: Matrix,
    tolerance: f64,
}

/// The estimate of each entry of the tangent, by rows.
type Estimates = Vec<Vec<Estimate>>;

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

    /// The estimate of an entry that agrees with theirs, and is itself within the tolerance.
    fn confirmation(&self, (i, j): (usize, usize), column: &Column) -> Option<Estimate> {
        let theirs = self.tangent[i][j];
        let confirms = |own: &Estimate| own.error + (theirs - own.value).abs() <= self.allowance((i, j), own.value);
        column.estimates(i, 0.0).find(confirms).or_else(|| column.zero(i).filter(|_| theirs == 0.0))
    }

    /// The steps stop early if they confirm all entries. `sizes` are those of the unknowns.
    fn estimates(&self, function: ElementFunction, sizes: &[f64]) -> Result<Estimates, Error> {
        let rows = || 0..sizes.len();
        let mut residual_at = |state: &[f64]| work_at(function, state).map(|(residual, _)| residual);
        let mut columns = Vec::from_iter(rows().map(|j| Column::new(&self.state, &self.residual, j, sizes[j])));
        let is_confirmed = |j: usize, column: &Column| rows().all(|i| self.confirmation((i, j), column).is_some());
        for (j, column) in columns.iter_mut().enumerate() {
            while !is_confirmed(j, column) && column.shorten(&mut residual_at)? {}
        }
        if !columns.iter().enumerate().all(|(j, column)| is_confirmed(j, column)) {
            for column in &mut columns {
                while column.shorten(&mut residual_at)? {}
            }
        }
        let of_row = |i: usize| {
            let noise = columns.iter().map(|column| column.noise(i)).fold(0.0, f64::max);
            rows()
                .map(|j| self.confirmation((i, j), &columns[j]).unwrap_or_else(|| columns[j].best(i, noise)))
                .collect()
        };
        Ok(rows().map(of_row).collect())
    }

    /// The entries of a tangent that the estimates show to be wrong. At a kink, the slope on either side is right.
    fn misses(&self, tangent: &Matrix, estimates: &Estimates) -> Vec<(usize, usize)> {
        let is_wrong = |&(i, j): &(usize, usize)| {
            let Estimate { value, error, kink } = estimates[i][j];
            !tangent[i][j].is_finite()
                || (tangent[i][j] - value).abs() > self.allowance((i, j), value) + SAFETY * error + kink
        };
        entries(tangent.len()).filter(is_wrong).collect()
    }

    /// Whether the differences are too rough to show a mistake in some entry.
    fn is_undecided(&self, estimates: &Estimates) -> bool {
        entries(estimates.len()).any(|(i, j)| {
            let (error, scale) = (estimates[i][j].error, self.scale(i, j).max(self.tangent[i][j].abs()));
            !error.is_finite() || scale > 0.0 && error > self.tolerance.max(TOO_ROUGH) * scale
        })
    }

    fn explain(&self, estimates: &Estimates) -> Option<String> {
        let (size, theirs) = (estimates.len(), &self.tangent);
        let is_right = |entry: &dyn Fn(usize, usize) -> f64| self.misses(&matrix_of(size, entry), estimates).is_empty();
        let clearness = |i: &usize| estimates[*i][*i].value.abs() / (estimates[*i][*i].error + f64::MIN_POSITIVE);
        let clearest = (0..size).max_by(|i, j| clearness(i).total_cmp(&clearness(j)))?;
        let factor = theirs[clearest][clearest] / estimates[clearest][clearest].value;
        let skew = |i: usize, j: usize| (estimates[i][j].value - estimates[j][i].value) / 2.0;
        if is_right(&|i, j| -theirs[i][j]) {
            Some(OPPOSITE_RESIDUAL.into())
        } else if is_right(&|i, j| theirs[j][i]) {
            Some("the matrix is transposed".into())
        } else if is_right(&|i, j| theirs[i][j] / factor) {
            Some(format!("the whole matrix is multiplied by {}", readable(rounded(factor, FACTOR_DIGITS))))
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
        let site = Site { state: state.clone(), residual, tangent, tolerance };
        let estimates = site.estimates(function, &sizes)?;
        let misses = site.misses(&site.tangent, &estimates);
        if misses.is_empty() && site.is_undecided(&estimates) {
            continue;
        }
        comparison.tried += 1;
        comparison.failed += usize::from(!misses.is_empty());
        is_right_at_rest |= misses.is_empty() && state.iter().all(|value| *value == 0.0);
        if misses.len() > comparison.wrong.len() {
            let wrong =
                |(i, j): (usize, usize)| Wrong::new(&names, size * i + j, site.tangent[i][j], estimates[i][j].value);
            comparison.wrong = misses.into_iter().map(wrong).collect();
            (comparison.explanation, comparison.state) = (site.explain(&estimates), site.state);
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
