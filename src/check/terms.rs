//! `gradbeam check`: every term's generated residual and tangent, at seeded random states.

use super::{Matrix, UNKNOWNS, element, sizes};
use crate::case::model_named;
use crate::{Error, Report};
use gradbeam_kernel::{Compiled, Model, Work};
use gradbeam_language::direct::{Point, Series, ordinary_value};
use gradbeam_language::{Dual, gauss_legendre};
use serde_json::json;
use std::array::from_fn;
use std::fmt::Write;

/// For comparisons that are exact but for round-off, and for central differences at their best step.
const EXACT: f64 = 1e-12;
const DIFFERENCED: f64 = 1e-6;
const SEEDS: u64 = 4;

/// Each kind of state: its name, the element's length, the angle, the greatest strain, and how much it bends.
const STATES: [(&str, f64, f64, f64, f64); 6] = [
    ("straight", 0.5, 0.0, 0.0, 0.0),
    ("bent", 0.7, 0.4, 0.01, 1.0),
    ("past pi", 0.7, 3.3, 0.01, 1.0),
    ("large strain", 1.3, -2.0, 0.5, 1.0),
    ("tiny element", 1e-6, 1.0, 0.05, 1.0),
    ("huge element", 1e5, -1.0, 0.05, 1.0),
];

/// One term on one element at one state.
struct Trial<'a> {
    model: &'a Model,
    term: usize,
    length: f64,
    nodal: [f64; 12],
    seed: u64,
    /// Whether the parameters vary along the element.
    varying: bool,
}

/// A comparison's name and limit, its error over the matrix's scale, and where that is.
type Finding = (&'static str, f64, f64, String);

impl<'a> Trial<'a> {
    fn new(model: &'a Model, term: usize, state: usize, seed: u64) -> Self {
        let (_, mut length, angle, strain, mut bend) = STATES[state];
        // A law that is no polynomial may overflow or saturate at the curvature of a tiny element that bends visibly.
        if !model.kernel.terms[term].polynomial && length < 1e-3 {
            (length, bend) = (1e-2, 1e-4);
        }
        let mut random = fastrand::Rng::with_seed(seed * 31 + state as u64);
        let mut draw = |size: f64| size * (2.0 * random.f64() - 1.0);
        let (angle, stretch, start) = (angle + draw(0.3 * bend), 1.0 + draw(strain), [draw(bend), draw(bend)]);
        let mut slope = |spread: f64| {
            let (angle, stretch) = (angle + draw(spread * bend), stretch + draw(0.1 * strain * bend));
            [stretch * angle.cos() - 1.0, stretch * angle.sin(), draw(0.3 * bend), draw(0.3 * bend)]
        };
        let ([left, right], mean) = ([slope(0.2), slope(0.2)], slope(0.05));
        let nodal = from_fn(|i| {
            let (field, end) = (i / 3 % 2, if i < 6 { left } else { right });
            [(start[field] + if i < 6 { 0.0 } else { mean[field] }) * length, end[field], end[2 + field] / length]
                [i % 3]
        });
        Self { model, term, length, nodal, seed, varying: seed % 2 == 1 }
    }

    fn parameter(&self, name: &str, x: f64) -> f64 {
        let draw = fastrand::Rng::with_seed(
            name.bytes().fold(self.seed, |hash, byte| hash.wrapping_mul(131) + u64::from(byte)),
        )
        .f64();
        match name {
            "x" => x,
            _ => ordinary_value(
                self.model.source(),
                name,
                0.7 * draw + if self.varying { 0.3 * x / self.length } else { 0.0 },
            ),
        }
    }

    fn element<V: gradbeam_kernel::Real>(
        &self,
        code: &gradbeam_kernel::Code<V>,
        zero: V,
    ) -> gradbeam_solver::Element<V> {
        element(self.model, code, zero, &[self.term], self.length, self.varying, &|name, x| self.parameter(name, x))
    }

    fn written(&self) -> &'a gradbeam_language::Term {
        self.model.source().all_terms().nth(self.term).expect("the kernel has the terms of its source")
    }

    /// The generated residual and tangent.
    fn generated(&self) -> Work<f64> {
        let element = self.element(&f64::code(self.model), 0.0);
        element.nodal(&element.exact(&element.local_of_nodal(&self.nodal)))
    }

    /// The source's virtual work for each nodal variation, with Eq. 50 as the paper has it.
    fn direct(&self) -> [f64; 12] {
        let (source, facts, h) = (self.model.source(), &self.model.kernel.terms[self.term], self.length);
        let rule = gauss_legendre(if facts.polynomial && !self.varying { facts.points + 3 } else { facts.points });
        let work = |varied: usize, xi: f64| {
            let (x, c) = (h * (1.0 + xi) / 2.0, |value: f64| Series::constant(value));
            let s = c(1.0 / h).integral((x / h).into());
            let (t, cube) = (s - c(1.0), |a: Series| a * a * a);
            let shapes = [
                -cube(t) * (c(1.0) + c(3.0) * s + c(6.0) * s * s),
                -cube(t) * s * (c(1.0) + c(3.0) * s) * c(h),
                -cube(t) * s * s * c(h * h / 2.0),
                cube(s) * (c(10.0) - c(15.0) * s + c(6.0) * s * s),
                cube(s) * (c(-4.0) + c(7.0) * s - c(3.0) * s * s) * c(h),
                t * t * cube(s) * c(h * h / 2.0),
            ];
            let unknown = |i: usize| Series::constant(Dual::new(self.nodal[i], f64::from(i == varied)));
            let fields =
                [0, 3].map(|first| (0..6).fold(c(0.0), |sum, k| sum + shapes[k] * unknown(first + k % 3 + k / 3 * 6)));
            Point { fields: &fields, parameter: &|name| self.parameter(name, x) }
                .evaluate(&source.graph, self.written().work)
                .value()
        };
        let sign = if self.written().internal { 1.0 } else { -1.0 };
        from_fn(|varied| sign * h / 2.0 * rule.iter().map(|(xi, weight)| weight * work(varied, *xi)).sum::<f64>())
    }

    /// The derivative of the generated residual, by dual numbers.
    fn by_duals(&self) -> Matrix {
        let (element, zero) = (self.element(&Dual::code(self.model), Dual::default()), Dual::default());
        let columns: [[Dual; 12]; 12] = from_fn(|j| {
            let nodal = from_fn(|i| Dual::new(self.nodal[i], f64::from(i == j)));
            element.nodal_forces(&element.residual(&element.local_of_nodal(&nodal), &mut Work::new(zero)))
        });
        from_fn(|i| from_fn(|j| columns[j][i].slope))
    }

    fn residual(&self) -> impl Fn(&[f64; 12]) -> [f64; 12] + use<> {
        let element = self.element(&self.model.residual_code(), 0.0);
        move |nodal| element.nodal_forces(&element.residual(&element.local_of_nodal(nodal), &mut Work::new(0.0)))
    }

    /// The derivative of the Lagrange polynomial through the residuals at ±1, …, ±`reach` steps. With one it is the
    /// central difference; with more it is exact for a residual of twice that degree.
    fn by_interpolation(&self, reach: i32, step: f64) -> Matrix {
        let (residual, mut matrix) = (self.residual(), [[0.0; 12]; 12]);
        for (j, k) in (0..12).flat_map(|j| (-reach..=reach).filter(|k| *k != 0).map(move |k| (j, k))) {
            let others = (-reach..=reach).filter(|other| ![0, k].contains(other));
            let (weight, step) = (
                others.map(|other| f64::from(other) / f64::from(other - k)).product::<f64>() / f64::from(k),
                step * sizes(self.length)[j],
            );
            let mut nodal = self.nodal;
            nodal[j] += f64::from(k) * step;
            matrix.iter_mut().zip(residual(&nodal)).for_each(|(row, force)| row[j] += weight * force / step);
        }
        matrix
    }

    /// The residual at the state moved rigidly, turned back.
    fn after_rigid_motion(&self) -> [f64; 12] {
        let turn = |vector: [f64; 12], angle: f64| -> [f64; 12] {
            from_fn(|i| {
                if i % 6 < 3 {
                    angle.cos() * vector[i] - angle.sin() * vector[i + 3]
                } else {
                    angle.cos() * vector[i] + angle.sin() * vector[i - 3]
                }
            })
        };
        let straight = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, self.length, 1.0, 0.0, 0.0, 0.0, 0.0];
        let turned = turn(from_fn(|i| self.nodal[i] + straight[i]), 2.1);
        turn(
            self.residual()(&from_fn(|i| turned[i] - straight[i] + if i % 3 == 0 { 0.3 * self.length } else { 0.0 })),
            -2.1,
        )
    }

    /// Compares a residual and a tangent with all the independent values. `None` where the source itself is not finite.
    fn examine(&self, found: &Work<f64>) -> Option<Vec<Finding>> {
        let (direct, duals, sizes, facts) =
            (self.direct(), self.by_duals(), sizes(self.length), &self.model.kernel.terms[self.term]);
        direct.iter().all(|force| force.is_finite()).then_some(())?;
        let entries = || (0..12).flat_map(|i| (0..12).map(move |j| (i, j)));
        let magnitudes =
            entries().map(|(i, j)| duals[i][j] * sizes[i] * sizes[j]).chain((0..12).map(|i| direct[i] * sizes[i]));
        let scale = magnitudes.fold(0.0, |scale: f64, value| scale.max(value.abs()));
        // A term of higher order has no residual and no tangent on the straight beam, and so no scale to compare by.
        let relative = |error: f64| {
            if error.is_nan() {
                f64::INFINITY
            } else if error == 0.0 {
                0.0
            } else {
                error.abs() / if scale > 0.0 { scale } else { 1.0 }
            }
        };
        let vector = |name, other: [f64; 12]| {
            let (error, i) = (0..12)
                .map(|i| (relative((found.residual[i] - other[i]) * sizes[i]), i))
                .max_by(|a, b| a.0.total_cmp(&b.0))?;
            Some((name, EXACT, error, format!("r[{}]", UNKNOWNS[i])))
        };
        let matrix = |name, limit, a: &Matrix, b: &Matrix| {
            let (error, i, j) = entries()
                .map(|(i, j)| (relative((a[i][j] - b[i][j]) * sizes[i] * sizes[j]), i, j))
                .max_by(|a, b| a.0.total_cmp(&b.0))?;
            Some((name, limit, error, format!("K[{}, {}]", UNKNOWNS[i], UNKNOWNS[j])))
        };
        let central = (2..=20).filter_map(|k| {
            matrix(
                "central differences",
                DIFFERENCED,
                &found.tangent,
                &self.by_interpolation(1, 10_f64.powf(-0.5 * f64::from(k))),
            )
        });
        let lagrange = (facts.polynomial && scale > 0.0)
            .then(|| self.by_interpolation(facts.points.div_ceil(2) as i32, 0.02 / facts.points as f64));
        let findings = [
            vector("direct virtual work", direct),
            matrix("dual numbers", EXACT, &found.tangent, &duals),
            central.min_by(|a, b| a.2.total_cmp(&b.2)),
            lagrange.and_then(|lagrange| matrix("Lagrange interpolation", EXACT, &found.tangent, &lagrange)),
            matrix("symmetry", EXACT, &duals, &from_fn(|i| from_fn(|j| duals[j][i]))).filter(|_| facts.symmetric),
            vector("rigid motion", self.after_rigid_motion()).filter(|_| facts.objective),
        ];
        Some(findings.into_iter().flatten().collect())
    }
}

/// The worst finding of each kind for one term, with the state that gave it. `tamper` changes what is examined.
fn worst(model: &Model, term: usize, tamper: &dyn Fn(&mut Work<f64>)) -> Vec<(Finding, &'static str)> {
    let mut worst: Vec<(Finding, &str)> = Vec::new();
    for (state, seed) in (0..STATES.len()).flat_map(|state| (0..SEEDS).map(move |seed| (state, seed))) {
        let trial = Trial::new(model, term, state, seed);
        let mut found = trial.generated();
        tamper(&mut found);
        for finding in trial.examine(&found).into_iter().flatten() {
            match worst.iter_mut().find(|known| known.0.0 == finding.0) {
                Some(known) if known.0.2 < finding.2 => *known = (finding, STATES[state].0),
                Some(_) => {}
                None => worst.push((finding, STATES[state].0)),
            }
        }
    }
    worst
}

/// Checks one model, or all.
pub fn check(model: Option<&str>) -> Result<Report, Error> {
    let models = model
        .map_or(Ok(Model::all().iter().collect()), |name| model_named(name).map(|model| vec![model]))
        .map_err(Error::input)?;
    let (mut report, mut checks) = (Report::default(), Vec::new());
    for model in models {
        writeln!(report.text, "{}", model.kernel.name).ok();
        for (index, term) in model.kernel.terms.iter().enumerate() {
            writeln!(report.text, "  {}", term.name).ok();
            for ((against, limit, error, entry), state) in worst(model, index, &|_| {}) {
                let passed = error <= limit;
                report.failed |= !passed;
                writeln!(
                    report.text,
                    "    {} {against:<23} {error:7.1e} at {entry}, {state}",
                    if passed { "ok    " } else { "FAILED" }
                )
                .ok();
                checks.push(json!({ "model": model.kernel.name, "term": term.name, "against": against, "error": error, "limit": limit, "entry": entry, "state": state, "passed": passed }));
            }
        }
    }
    let failed = checks.iter().filter(|check| check["passed"] == false).count();
    writeln!(report.text, "{} passed, {failed} failed", checks.len() - failed).ok();
    report.json = json!({ "status": if report.failed { "failed" } else { "passed" }, "checks": checks });
    Ok(report)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failures(term: &str, tamper: &dyn Fn(&mut Work<f64>)) -> Vec<(&'static str, String)> {
        let model = Model::named("gradient").unwrap();
        let index = model.kernel.terms.iter().position(|other| other.name == term).unwrap();
        worst(model, index, tamper)
            .into_iter()
            .filter(|(finding, _)| finding.2 > finding.1)
            .map(|(finding, _)| (finding.0, finding.3))
            .collect()
    }

    #[test]
    fn one_slightly_wrong_entry_fails_and_is_named() {
        let failed = failures("bending_gradient", &|work| work.tangent[4][7] *= 1.0 + 1e-8);
        assert_eq!(failed, [("dual numbers", "K[w1', u2']".into()), ("Lagrange interpolation", "K[w1', u2']".into())]);
    }

    #[test]
    fn a_grossly_wrong_entry_fails_central_differences_too() {
        assert!(
            failures("uniform_field", &|work| work.tangent[3][9] *= -1.0)
                .contains(&("central differences", "K[w1, w2]".into()))
        );
    }

    #[test]
    fn a_residual_with_a_dropped_term_fails() {
        // `hardening` bends by EI·χ + cubic·χ³, and `gradient` by the first term alone.
        let [full, lacking] = ["hardening", "gradient"].map(|name| Model::named(name).unwrap());
        let index = full.kernel.terms.iter().position(|term| term.name == "bending").unwrap();
        let findings = Trial::new(full, index, 1, 0).examine(&Trial::new(lacking, index, 1, 0).generated()).unwrap();
        assert!(findings[0].0 == "direct virtual work" && findings[0].2 > 1e-4, "{findings:?}");
    }
}
