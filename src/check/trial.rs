//! One term on one element at one state: its generated work, and the independent ways to the same numbers.

use super::nodal::{Matrix, TermOnElement, Vector, exact_work, residual, sizes};
use super::states::STATE_KINDS;
use gradbeam_kernel::{self as kernel, Code, Compiled, Model, Real, Work};
use gradbeam_language::direct::{Point, Series, ordinary_value};
use gradbeam_language::{Dual, gauss_legendre};
use gradbeam_solver::Element;
use std::array::from_fn;

/// The share of a parameter's ordinary range that is drawn, and the share that it gains along an element if it varies.
const DRAWN: f64 = 0.7;
const VARYING: f64 = 0.3;
/// A term that should be integrated exactly is compared with a rule of this many more points.
const EXTRA_POINTS: usize = 3;
/// A rigid motion: an angle, and a translation in element lengths. Any would do that has no symmetry.
const RIGID_TURN: f64 = 2.1;
const RIGID_SHIFT: f64 = 0.3;

pub struct Trial<'a> {
    on: TermOnElement<'a>,
    state: Vector,
    seed: u64,
}

/// The six shape functions of Eq. 50 about x, on an element of length h.
fn shape_functions(x: f64, h: f64) -> [Series; 6] {
    let c = |value: f64| Series::constant(value);
    let cube = |a: Series| a * a * a;
    let s = c(1.0 / h).integral((x / h).into());
    let t = s - c(1.0);
    [
        -cube(t) * (c(1.0) + c(3.0) * s + c(6.0) * s * s),
        -cube(t) * s * (c(1.0) + c(3.0) * s) * c(h),
        -cube(t) * s * s * c(h * h / 2.0),
        cube(s) * (c(10.0) - c(15.0) * s + c(6.0) * s * s),
        cube(s) * (c(-4.0) + c(7.0) * s - c(3.0) * s * s) * c(h),
        t * t * cube(s) * c(h * h / 2.0),
    ]
}

/// Nodal vectors of both fields, turned by an angle.
fn turned(vector: Vector, angle: f64) -> Vector {
    from_fn(|i| {
        let is_along_x = i % 6 < 3;
        let across = if is_along_x { -vector[i + 3] } else { vector[i - 3] };
        angle.cos() * vector[i] + angle.sin() * across
    })
}

impl<'a> Trial<'a> {
    /// `kind` is an index into `STATE_KINDS`. With an odd seed the parameters vary along the element.
    pub fn new(model: &'a Model, term: usize, kind: usize, seed: u64) -> Self {
        let state_seed = seed * 31 + kind as u64;
        let kind = STATE_KINDS[kind];
        let kind = if model.kernel.terms[term].polynomial { kind } else { kind.for_any_law() };
        let on = TermOnElement { model, term, length: kind.length, varying: seed % 2 == 1 };
        Self { on, state: kind.draw(state_seed), seed }
    }

    pub fn facts(&self) -> &'a kernel::Term {
        &self.on.model.kernel.terms[self.on.term]
    }

    pub fn sizes(&self) -> Vector {
        sizes(self.on.length)
    }

    fn parameter(&self, name: &str, x: f64) -> f64 {
        if name == "x" {
            return x;
        }
        let seed = name.bytes().fold(self.seed, |hash, byte| hash.wrapping_mul(131) + u64::from(byte));
        let gain = if self.on.varying { VARYING * x / self.on.length } else { 0.0 };
        ordinary_value(self.on.model.source(), name, DRAWN * fastrand::Rng::with_seed(seed).f64() + gain)
    }

    fn element<V: Real>(&self, code: &Code<V>, zero: V) -> Element<V> {
        self.on.element(code, zero, &|name, x| self.parameter(name, x))
    }

    /// The generated residual and tangent.
    pub fn generated(&self) -> Work<f64> {
        exact_work(&self.element(&f64::code(self.on.model), 0.0), &self.state)
    }

    /// The state, with one unknown varied.
    fn varied(&self, unknown: usize) -> [Dual; 12] {
        from_fn(|i| Dual::new(self.state[i], f64::from(i == unknown)))
    }

    /// The source's virtual work for each nodal variation, with Eq. 50 as the paper has it.
    pub fn direct_work(&self) -> Vector {
        let source = self.on.model.source();
        let term = source.all_terms().nth(self.on.term).expect("the kernel has the terms of its source");
        let h = self.on.length;
        let is_exact = self.facts().polynomial && !self.on.varying;
        let rule = gauss_legendre(self.facts().points + if is_exact { EXTRA_POINTS } else { 0 });
        let work_at = |state: &[Dual; 12], xi: f64| {
            let x = h * (1.0 + xi) / 2.0;
            let shapes = shape_functions(x, h);
            let fields = [0, 3].map(|first| {
                let part = |k: usize| shapes[k] * Series::constant(state[first + k % 3 + k / 3 * 6]);
                (0..6).fold(Series::constant(0.0), |sum, k| sum + part(k))
            });
            let point = Point { fields: &fields, parameter: &|name| self.parameter(name, x) };
            point.evaluate(&source.graph, term.work).value()
        };
        let sign = if term.internal { 1.0 } else { -1.0 };
        from_fn(|unknown| {
            let state = self.varied(unknown);
            sign * h / 2.0 * rule.iter().map(|(xi, weight)| weight * work_at(&state, *xi)).sum::<f64>()
        })
    }

    /// The derivative of the generated residual, by dual numbers.
    pub fn tangent_by_duals(&self) -> Matrix {
        let element = self.element(&Dual::code(self.on.model), Dual::default());
        let columns: [[Dual; 12]; 12] = from_fn(|j| residual(&element, &self.varied(j)));
        from_fn(|i| from_fn(|j| columns[j][i].slope))
    }

    /// The derivative of the Lagrange polynomial through the residuals at ±1, …, ±`reach` steps. With one it is the
    /// central difference; with more it is exact for a residual of twice that degree.
    pub fn tangent_by_interpolation(&self, reach: i32, relative_step: f64) -> Matrix {
        let element = self.element(&self.on.model.residual_code(), 0.0);
        let nodes = || (-reach..=reach).filter(|k| *k != 0);
        let mut matrix = [[0.0; 12]; 12];
        for j in 0..12 {
            let step = relative_step * self.sizes()[j];
            for k in nodes() {
                let factors = nodes().filter(|other| *other != k).map(|other| f64::from(other) / f64::from(other - k));
                let weight = factors.product::<f64>() / f64::from(k);
                let mut state = self.state;
                state[j] += f64::from(k) * step;
                for (row, force) in matrix.iter_mut().zip(residual(&element, &state)) {
                    row[j] += weight * force / step;
                }
            }
        }
        matrix
    }

    /// The residual at the state moved rigidly, turned back.
    pub fn residual_after_rigid_motion(&self) -> Vector {
        let h = self.on.length;
        let undeformed = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, h, 1.0, 0.0, 0.0, 0.0, 0.0];
        let position = turned(from_fn(|i| self.state[i] + undeformed[i]), RIGID_TURN);
        let moved = from_fn(|i| position[i] - undeformed[i] + if i % 3 == 0 { RIGID_SHIFT * h } else { 0.0 });
        turned(residual(&self.element(&self.on.model.residual_code(), 0.0), &moved), -RIGID_TURN)
    }
}
