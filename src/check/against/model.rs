//! Compares someone's element with the model's: at one state, or at many if it comes as a function.

use super::comparison::{Comparison, ElementFunction, Gauge, TheirWork, Wrong, checked_tolerance};
use super::mistakes::{explain, finer_rule};
use crate::check::element_state::{ElementState, Evaluated, NoWork, wrong_count};
use crate::check::nodal::{Matrix, Vector};
use crate::check::states::STATE_KINDS;
use crate::element::Unknowns;
use crate::error::Error;
use crate::files::read_text;
use crate::input::{open_outfit, read_matrix};
use crate::report::Report;
use std::cmp::Reverse;
use std::path::Path;

/// The largest file of someone's tangent, in MiB.
const SIZE_LIMIT: u64 = 1;
/// A function is tried at so many states of each of so many kinds. The other kinds differ only in their lengths.
const SEEDS: u64 = 8;
const KINDS: usize = 4;
/// A cause is looked for at so many of the states at which it fails.
const EXPLAINED: usize = 3;

impl ElementState {
    /// Compares with a file that has a row of the tangent for each unknown, and perhaps the residual as one more row.
    pub fn compare_with_file(&self, path: &Path, tolerance: f64) -> Result<Report, Error> {
        let name = path.display().to_string();
        let lines = read_matrix(&name, &read_text(path, SIZE_LIMIT)?)?;
        // Fortran breaks long rows, so only the count must be right, unless the lines are all of one wrong length.
        let numbers = lines.concat();
        let size = Unknowns(open_outfit(&self.model)?.model.source()).all().len();
        let has_extra_column = lines.iter().all(|line| line.len() == size + 1);
        let mut rows: Matrix = numbers.chunks(size).map(Vec::from).collect();
        if [size, size + 1].map(|count| count * size).contains(&numbers.len()) && !has_extra_column {
            let residual = rows.split_off(size).pop();
            return self.compare_rows(&rows, residual.as_deref(), tolerance);
        }
        let expected = format!("{size} rows of {size} numbers, and perhaps the residual as a {}th row", size + 1);
        Err(Error::input(format!(
            "{name}: expected {expected}; found {} numbers in {} lines",
            numbers.len(),
            lines.len()
        )))
    }

    /// Names the entries that differ by more than `tolerance` of their own size, and looks for a mistake that explains it.
    pub fn compare(
        &self,
        tangent: &[[f64; 12]; 12],
        residual: Option<&[f64; 12]>,
        tolerance: f64,
    ) -> Result<Report, Error> {
        self.compare_rows(&tangent.map(Vec::from), residual.map(|own| &own[..]), tolerance)
    }

    /// [`compare`](Self::compare) for an element of any size.
    pub fn compare_rows(
        &self,
        tangent: &[Vec<f64>],
        residual: Option<&[f64]>,
        tolerance: f64,
    ) -> Result<Report, Error> {
        let own = self.evaluate()?;
        let theirs = TheirWork { residual: residual.map(Vec::from), tangent: tangent.into() };
        Ok(compared(&[(own, theirs)], tolerance)?.report(false))
    }

    /// Compares a function with this element at each of these states, or with none at seeded ones: straight, bent, turned past π,
    /// and at large strain. This element's own state is not used.
    pub fn compare_function(
        &self,
        function: ElementFunction,
        states: &[Vec<f64>],
        tolerance: f64,
    ) -> Result<Report, Error> {
        let compiled = self.compile()?;
        let unknowns = Unknowns(compiled.problem.model().source());
        let mut tried = Vec::new();
        for state in if states.is_empty() { seeded_states(unknowns, self.length) } else { states.into() } {
            if state.len() != unknowns.all().len() {
                return Err(wrong_count(unknowns, state.len()));
            }
            match Evaluated::new(compiled.clone(), self.start, self.length, state.clone()) {
                Ok(own) => tried.push((own, function(&state)?)),
                Err(_) if states.is_empty() => {}
                Err(NoWork::Outside(cause)) => {
                    return Err(Error::input(format!("at state {}, {cause}", tried.len() + 1)));
                }
                Err(NoWork::NotFinite) => {
                    return Err(Error::input(format!("the model is not finite at state {}", tried.len() + 1)));
                }
            }
        }
        Ok(compared(&tried, tolerance)?.report(true))
    }
}

/// The straight one is drawn once.
fn seeded_states(unknowns: Unknowns, length: f64) -> Vec<Vector> {
    let of_kind = |kind: usize| (0..SEEDS).map(move |seed| STATE_KINDS[kind].of_length(length).draw(unknowns, seed));
    let mut states = Vec::from_iter((0..KINDS).flat_map(of_kind));
    states.dedup();
    states
}

fn wrong_entries(own: &Evaluated, gauge: &Gauge) -> Vec<Wrong> {
    let (names, expected) = (own.unknowns().names(), gauge.flat(&own.work));
    let wrong = gauge.misses(&expected).map(|index| Wrong::new(&names, index, gauge.theirs[index], expected[index]));
    wrong.collect()
}

/// The entries are listed at a state that has a cause, or else at that with the most wrong ones.
fn compared(tried: &[(Evaluated, TheirWork)], tolerance: f64) -> Result<Comparison, Error> {
    let (first, _) = tried
        .first()
        .ok_or_else(|| Error::input("the model has no value at any seeded state; give states of your own"))?;
    let mut comparison = Comparison::new(checked_tolerance(tolerance)?, tried.len(), &first.state);
    comparison.warnings.clone_from(&first.compiled.warnings);
    let mut failed = Vec::new();
    for (own, theirs) in tried {
        if let Some(found) = theirs.other_size(own.state.len()) {
            return Err(wrong_count(own.unknowns(), found));
        }
        let gauge = Gauge::new(theirs, &own.work, &own.unknowns().sizes(own.length), tolerance);
        let wrong = wrong_entries(own, &gauge);
        failed.extend((!wrong.is_empty()).then_some((own, gauge, wrong)));
    }
    // An element is excused where its Gauss rule is finer than ours.
    if let Some(remarks) = failed.iter().map(|(own, gauge, _)| finer_rule(own, gauge)).collect::<Option<Vec<_>>>() {
        return Ok(Comparison { explanation: remarks.into_iter().next(), ..comparison });
    }
    failed.sort_by_key(|(.., wrong)| Reverse(wrong.len()));
    comparison.failed = failed.len();
    let explained = failed
        .iter()
        .take(EXPLAINED)
        .enumerate()
        .find_map(|(index, (own, gauge, _))| Some((index, explain(own, gauge)?)));
    let (index, explanation) = explained.unzip();
    if let Some((own, _, wrong)) = failed.into_iter().nth(index.unwrap_or(0)) {
        comparison = Comparison { state: own.state.clone(), wrong, explanation, ..comparison };
    }
    Ok(comparison)
}
