//! `gradbeam check`: every term's generated residual and tangent, at seeded random states.

use super::nodal::{Matrix, Vector, entries, entry_name, force_name, transposed};
use super::states::STATE_KINDS;
use super::trial::Trial;
use crate::error::Error;
use crate::input::model_named;
use crate::report::Report;
use gradbeam_kernel::{Model, Work};
use serde_json::{Value, json};
use std::ops::RangeInclusive;

/// The limits for comparisons that are exact but for round-off, and for central differences at their best step.
const EXACT: f64 = 1e-12;
const DIFFERENCED: f64 = 1e-6;
/// Those steps are 10^(−k/2) for these k.
const HALF_DECADES: RangeInclusive<i32> = 2..=20;
/// Lagrange interpolation is exact at any step. This one, over the Gauss points, keeps its round-off small.
const LAGRANGE_STEP: f64 = 0.02;
/// The states of each kind.
const SEEDS: u64 = 4;

/// How the generated code compares with one independent value.
#[derive(Debug)]
struct Finding {
    against: &'static str,
    limit: f64,
    /// Over the scale of the whole matrix.
    error: f64,
    /// Where it is greatest.
    entry: String,
}

impl Finding {
    fn has_passed(&self) -> bool {
        self.error <= self.limit
    }
}

/// Measures differences, once the unknowns are scaled by the element's length.
struct Gauge {
    sizes: Vector,
    scale: f64,
}

impl Gauge {
    fn new(sizes: Vector, residual: &Vector, tangent: &Matrix) -> Self {
        let of_tangent = entries().map(|(i, j)| tangent[i][j] * sizes[i] * sizes[j]);
        let of_residual = (0..12).map(|i| residual[i] * sizes[i]);
        Self { sizes, scale: of_tangent.chain(of_residual).map(f64::abs).fold(0.0, f64::max) }
    }

    /// A term of higher order has no residual and no tangent on the straight beam, and so no scale to compare by.
    fn relative(&self, error: f64) -> f64 {
        let error = if error.is_nan() { f64::INFINITY } else { error.abs() };
        if self.scale > 0.0 { error / self.scale } else { error }
    }

    fn vectors(&self, against: &'static str, a: &Vector, b: &Vector) -> Finding {
        let error = |i: usize| self.relative((a[i] - b[i]) * self.sizes[i]);
        let i = (0..12).max_by(|i, j| error(*i).total_cmp(&error(*j))).unwrap_or_default();
        Finding { against, limit: EXACT, error: error(i), entry: force_name(i) }
    }

    fn matrices(&self, against: &'static str, a: &Matrix, b: &Matrix) -> Finding {
        let error = |(i, j): (usize, usize)| self.relative((a[i][j] - b[i][j]) * self.sizes[i] * self.sizes[j]);
        let (i, j) = entries().max_by(|a, b| error(*a).total_cmp(&error(*b))).unwrap_or_default();
        Finding { against, limit: EXACT, error: error((i, j)), entry: entry_name(i, j) }
    }
}

/// Compares a residual and a tangent with all the independent values; or with none, where the source is not finite.
fn examine(trial: &Trial, found: &Work<f64>) -> Vec<Finding> {
    let direct = trial.direct_work();
    if !direct.iter().all(|force| force.is_finite()) {
        return Vec::new();
    }
    let facts = trial.facts();
    let duals = trial.tangent_by_duals();
    let gauge = Gauge::new(trial.sizes(), &direct, &duals);
    let mut findings = vec![
        gauge.vectors("direct virtual work", &found.residual, &direct),
        gauge.matrices("dual numbers", &found.tangent, &duals),
    ];

    let central = HALF_DECADES.map(|k| {
        let differenced = trial.tangent_by_interpolation(1, 10_f64.powf(-0.5 * f64::from(k)));
        Finding { limit: DIFFERENCED, ..gauge.matrices("central differences", &found.tangent, &differenced) }
    });
    findings.extend(central.min_by(|a, b| a.error.total_cmp(&b.error)));
    if facts.polynomial && gauge.scale > 0.0 {
        let lagrange =
            trial.tangent_by_interpolation(facts.points.div_ceil(2) as i32, LAGRANGE_STEP / facts.points as f64);
        findings.push(gauge.matrices("Lagrange interpolation", &found.tangent, &lagrange));
    }
    if facts.symmetric {
        findings.push(gauge.matrices("symmetry", &duals, &transposed(&duals)));
    }
    if facts.objective {
        findings.push(gauge.vectors("rigid motion", &found.residual, &trial.residual_after_rigid_motion()));
    }
    findings
}

/// The worst finding of one kind for a term.
struct Worst {
    finding: Finding,
    state: &'static str,
}

/// `tamper` changes what is examined, so that tests can show the check to fail.
fn worst_findings(model: &Model, term: usize, tamper: &dyn Fn(&mut Work<f64>)) -> Vec<Worst> {
    let mut worst: Vec<Worst> = Vec::new();
    for (index, kind) in STATE_KINDS.iter().enumerate() {
        for seed in 0..SEEDS {
            let trial = Trial::new(model, term, index, seed);
            let mut found = trial.generated();
            tamper(&mut found);
            for finding in examine(&trial, &found) {
                let new = Worst { finding, state: kind.name };
                match worst.iter_mut().find(|known| known.finding.against == new.finding.against) {
                    Some(known) if known.finding.error < new.finding.error => *known = new,
                    Some(_) => {}
                    None => worst.push(new),
                }
            }
        }
    }
    worst
}

impl Worst {
    fn line(&self) -> String {
        let Finding { against, error, entry, .. } = &self.finding;
        let verdict = if self.finding.has_passed() { "ok    " } else { "FAILED" };
        format!("    {verdict} {against:<23} {error:7.1e} at {entry}, {}\n", self.state)
    }

    fn json(&self, model: &str, term: &str) -> Value {
        json!({
            "model": model,
            "term": term,
            "against": self.finding.against,
            "error": self.finding.error,
            "limit": self.finding.limit,
            "entry": self.finding.entry,
            "state": self.state,
            "passed": self.finding.has_passed(),
        })
    }
}

/// Checks the generated residual and tangent of each term of one model, or of all, against independent values.
pub fn check(model: Option<&str>) -> Result<Report, Error> {
    let models = match model {
        Some(name) => std::slice::from_ref(model_named(name).map_err(Error::input)?),
        None => Model::all(),
    };
    let mut text = String::new();
    let mut checks = Vec::new();
    let mut failed = 0;
    for model in models {
        text += &format!("{}\n", model.kernel.name);
        for (index, term) in model.kernel.terms.iter().enumerate() {
            text += &format!("  {}\n", term.name);
            for worst in worst_findings(model, index, &|_| {}) {
                failed += usize::from(!worst.finding.has_passed());
                text += &worst.line();
                checks.push(worst.json(model.kernel.name, term.name));
            }
        }
    }
    text += &format!("{} passed, {failed} failed\n", checks.len() - failed);
    let json = json!({ "status": if failed > 0 { "failed" } else { "passed" }, "checks": checks });
    Ok(Report::plain(json, text, Vec::new(), failed > 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failures(term: &str, tamper: &dyn Fn(&mut Work<f64>)) -> Vec<(&'static str, String)> {
        let model = Model::named("gradient").unwrap();
        let index = model.kernel.terms.iter().position(|other| other.name == term).unwrap();
        let findings = worst_findings(model, index, tamper).into_iter().map(|worst| worst.finding);
        findings.filter(|finding| !finding.has_passed()).map(|finding| (finding.against, finding.entry)).collect()
    }

    #[test]
    fn one_slightly_wrong_entry_fails_and_is_named() {
        let failed = failures("bending_gradient", &|work| work.tangent[4][7] *= 1.0 + 1e-8);
        assert_eq!(failed, [("dual numbers", "K[w1', u2']".into()), ("Lagrange interpolation", "K[w1', u2']".into())]);
    }

    #[test]
    fn a_grossly_wrong_entry_fails_central_differences_too() {
        let failed = failures("uniform_field", &|work| work.tangent[3][9] *= -1.0);
        assert!(failed.contains(&("central differences", "K[w1, w2]".into())));
    }

    #[test]
    fn a_residual_with_a_dropped_term_fails() {
        // `hardening` bends by EI·χ + cubic·χ³, and `gradient` by the first term alone.
        let [full, lacking] = ["hardening", "gradient"].map(|name| Model::named(name).unwrap());
        let index = full.kernel.terms.iter().position(|term| term.name == "bending").unwrap();
        let findings = examine(&Trial::new(full, index, 1, 0), &Trial::new(lacking, index, 1, 0).generated());
        assert!(findings[0].against == "direct virtual work" && findings[0].error > 1e-4, "{findings:?}");
    }
}
