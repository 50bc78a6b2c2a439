//! How a term's residual and tangent compare with each independent value.

use super::nodal::{Matrix, Vector, entries, transposed};
use super::trial::Trial;
use crate::element::{Unknowns, entry_name};
use gradbeam_kernel::Model;
use gradbeam_solver::NodalWork;
use std::ops::RangeInclusive;

/// The limits for comparisons that are exact but for round-off, and for central differences at their best step.
pub const EXACT: f64 = 1e-12;
const DIFFERENCED: f64 = 1e-6;
/// The steps of the differences are 10^(−k/2) for these k.
const HALF_DECADES: RangeInclusive<i32> = 2..=20;
/// Lagrange interpolation is exact at any step. This one, over the Gauss points, keeps its round-off small.
const LAGRANGE_STEP: f64 = 0.02;
pub const DIRECT: &str = "direct virtual work";
pub const DUALS: &str = "dual numbers";
const TAPE: &str = "the tape";

/// How the code compares with one independent value.
#[derive(Debug)]
pub struct Finding {
    pub against: &'static str,
    pub limit: f64,
    /// Over the scale of the whole matrix.
    pub error: f64,
    /// Where it is greatest.
    pub entry: String,
}

/// A term of higher order has no residual and no tangent on the straight beam, and so no scale to compare by.
fn relative(error: f64, scale: f64) -> f64 {
    match if scale > 0.0 { error.abs() / scale } else { error.abs() } {
        relative if relative.is_nan() => f64::INFINITY,
        relative => relative,
    }
}

impl Finding {
    pub fn new(against: &'static str, limit: f64, error: f64, scale: f64, entry: String) -> Self {
        Self { against, limit, error: relative(error, scale), entry }
    }

    pub fn has_passed(&self) -> bool {
        self.error <= self.limit
    }
}

/// Measures differences, once the unknowns are scaled by the element's length.
struct Gauge<'m> {
    unknowns: Unknowns<'m>,
    sizes: Vector,
    scale: f64,
}

impl<'m> Gauge<'m> {
    fn new(unknowns: Unknowns<'m>, length: f64, residual: &[f64], tangent: &Matrix) -> Self {
        let sizes = unknowns.sizes(length);
        let of_tangent = entries(sizes.len()).map(|(i, j)| tangent[i][j] * sizes[i] * sizes[j]);
        let of_residual = residual.iter().zip(&sizes).map(|(force, size)| force * size);
        Self { scale: of_tangent.chain(of_residual).map(f64::abs).fold(0.0, f64::max), unknowns, sizes }
    }

    fn vectors(&self, against: &'static str, a: &[f64], b: &[f64]) -> Finding {
        let error = |i: usize| relative((a[i] - b[i]) * self.sizes[i], self.scale);
        let i = (0..a.len()).max_by(|i, j| error(*i).total_cmp(&error(*j))).unwrap_or_default();
        Finding { against, limit: EXACT, error: error(i), entry: entry_name(&self.unknowns.names(), i, None) }
    }

    fn matrices(&self, against: &'static str, a: &Matrix, b: &Matrix) -> Finding {
        let error = |(i, j): (usize, usize)| relative((a[i][j] - b[i][j]) * self.sizes[i] * self.sizes[j], self.scale);
        let (i, j) = entries(a.len()).max_by(|a, b| error(*a).total_cmp(&error(*b))).unwrap_or_default();
        Finding { against, limit: EXACT, error: error((i, j)), entry: entry_name(&self.unknowns.names(), i, Some(j)) }
    }
}

/// Relative to the greatest entry of the `expected` one, on an element of this length.
pub fn compare_matrices(
    against: &'static str,
    unknowns: Unknowns,
    length: f64,
    found: &Matrix,
    expected: &Matrix,
) -> Finding {
    Gauge::new(unknowns, length, &[], expected).matrices(against, found, expected)
}

pub struct Examined {
    pub findings: Vec<Finding>,
    /// Whether there was anything but zeros to compare.
    pub acts: bool,
}

/// Compares a residual and a tangent with all the independent values, and with the `taped` twin of a generated model.
/// `None` where the source is not finite.
pub fn examine(trial: &Trial, found: &NodalWork, taped: Option<&Model>) -> Option<Examined> {
    let direct = Some(trial.direct_work()).filter(|direct| direct.iter().all(|force| force.is_finite()))?;
    let (integration, properties) = (trial.facts().integration, &trial.facts().properties);
    let duals = trial.tangent_by_duals();
    let gauge = Gauge::new(trial.unknowns(), trial.0.on.stretch.length, &direct, &duals);
    let mut findings =
        vec![gauge.vectors(DIRECT, &found.residual, &direct), gauge.matrices(DUALS, &found.tangent, &duals)];
    if let Some(by_tape) = taped.and_then(|model| trial.work_by(model)) {
        findings.push(gauge.vectors(TAPE, &found.residual, &by_tape.residual));
        // The tangent of sin(w) on a huge element is not defined to twelve digits by a state that has sixteen.
        let [at_state, nudged] = trial.work_within_round_off();
        if gauge.matrices(TAPE, &at_state.tangent, &nudged.tangent).has_passed() {
            findings.push(gauge.matrices(TAPE, &found.tangent, &by_tape.tangent));
        }
    }

    let central = HALF_DECADES.map(|k| {
        let differenced = trial.tangent_by_interpolation(1, 10_f64.powf(-0.5 * f64::from(k)));
        Finding { limit: DIFFERENCED, ..gauge.matrices("central differences", &found.tangent, &differenced) }
    });
    findings.extend(central.min_by(|a, b| a.error.total_cmp(&b.error)));
    if integration.polynomial && gauge.scale > 0.0 {
        let lagrange = trial
            .tangent_by_interpolation(integration.points.div_ceil(2) as i32, LAGRANGE_STEP / integration.points as f64);
        findings.push(gauge.matrices("Lagrange interpolation", &found.tangent, &lagrange));
    }
    if properties.symmetric {
        findings.push(gauge.matrices("symmetry", &duals, &transposed(&duals)));
    }
    if properties.objective {
        findings.push(gauge.vectors("rigid motion", &found.residual, &trial.residual_after_rigid_motion()));
    }
    Some(Examined { findings, acts: gauge.scale > 0.0 })
}
