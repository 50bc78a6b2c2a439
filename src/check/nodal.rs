//! One element in the paper's nodal unknowns: u, u′, u″, w, w′, w″ at the left node, then at the right one.

use gradbeam_kernel::{Code, Integration, Model, Real, TermCode, Work};
use gradbeam_language::gauss_legendre;
use gradbeam_solver::{Element, ElementTerm};
use std::array::from_fn;

pub type Vector = [f64; 12];
pub type Matrix = [[f64; 12]; 12];

pub const UNKNOWNS: [&str; 12] = ["u1", "u1'", "u1''", "w1", "w1'", "w1''", "u2", "u2'", "u2''", "w2", "w2'", "w2''"];

/// The size of each nodal unknown that changes the slopes by about one. Entries times these are comparable.
pub fn sizes(length: f64) -> Vector {
    from_fn(|i| [length, 1.0, 1.0 / length][i % 3])
}

/// The row and the column of each entry of a matrix.
pub fn entries() -> impl Iterator<Item = (usize, usize)> {
    (0..12).flat_map(|i| (0..12).map(move |j| (i, j)))
}

pub fn force_name(i: usize) -> String {
    format!("r[{}]", UNKNOWNS[i])
}

pub fn entry_name(i: usize, j: usize) -> String {
    format!("K[{}, {}]", UNKNOWNS[i], UNKNOWNS[j])
}

pub fn transposed(matrix: &Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| matrix[j][i]))
}

/// a + factor·b
pub fn combined(a: &Matrix, factor: f64, b: &Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| a[i][j] + factor * b[i][j]))
}

/// The nodal residual and exact tangent at a state.
pub fn exact_work(element: &Element<f64>, state: &Vector) -> Work<f64> {
    element.nodal(&element.exact(&element.local_of_nodal(state)))
}

/// The nodal residual at a state, by code without a tangent.
pub fn residual<V: Real>(element: &Element<V>, state: &[V; 12]) -> [V; 12] {
    element.nodal_forces(&element.residual(&element.local_of_nodal(state), &mut Work::new(state[0].splat(0.0))))
}

/// An element along the beam.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: f64,
    pub length: f64,
    /// Whether the parameters vary along it.
    pub varying: bool,
}

impl Stretch {
    /// With the code of one term, which reads these names. `parameter` gives a name's value at x.
    pub fn element<'c, V: Real>(
        &self,
        code: TermCode<'c, V>,
        names: &[String],
        Integration { points, factors: count, .. }: Integration,
        zero: V,
        parameter: &dyn Fn(&str, f64) -> f64,
    ) -> Element<'c, V> {
        let varying = self.varying || names.iter().any(|name| name == "x");
        let mut factors = Vec::new();
        for (xi, _) in gauss_legendre(if varying { points } else { 1 }) {
            let x = self.start + self.length * (1.0 + xi) / 2.0;
            let values: Vec<V> = names.iter().map(|name| zero.splat(parameter(name, x))).collect();
            let first = factors.len();
            factors.resize(first + count, zero);
            code.prepare(zero, &values, &mut factors[first..]);
        }
        let term = ElementTerm { routine: code.routine(varying), factors, stride: if varying { count } else { 0 } };
        Element { half: zero.splat(self.length / 2.0), terms: vec![term], whole: true }
    }
}

/// One term of a model on an element.
#[derive(Clone, Copy)]
pub struct TermOnElement<'a> {
    pub model: &'a Model,
    pub term: usize,
    pub stretch: Stretch,
}

impl TermOnElement<'_> {
    /// `parameter` gives a name's value at x.
    pub fn element<'c, V: Real>(
        &self,
        code: &Code<'c, V>,
        zero: V,
        parameter: &dyn Fn(&str, f64) -> f64,
    ) -> Element<'c, V> {
        let Self { model, term, stretch } = *self;
        let facts = &model.kernel.terms[term];
        let whole = !facts.properties.symmetric || facts.integration.couples_displacements;
        Element { whole, ..stretch.element(code.terms[term], &facts.parameters, facts.integration, zero, parameter) }
    }
}
