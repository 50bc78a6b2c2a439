//! The solver's element in the paper's nodal unknowns.

use gradbeam_kernel::{Code, Integration, Model, Real, TermCode};
use gradbeam_language::{self as language, rule_of_term};
use gradbeam_solver::{Element, ElementTerm, Further, NodalWork};

pub type Vector = Vec<f64>;
pub type Matrix = Vec<Vec<f64>>;

/// The row and the column of each entry of a matrix.
pub fn entries(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (0..size).map(move |j| (i, j)))
}

pub fn matrix_of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}

pub fn transposed(matrix: &Matrix) -> Matrix {
    matrix_of(matrix.len(), |i, j| matrix[j][i])
}

/// a + factor·b
pub fn combined(a: &Matrix, factor: f64, b: &Matrix) -> Matrix {
    matrix_of(a.len(), |i, j| a[i][j] + factor * b[i][j])
}

/// The nodal residual and exact tangent at a state.
pub fn exact_work(element: &Element<f64>, state: &[f64]) -> NodalWork {
    element.nodal(element.exact(&element.local_of_nodal(state)))
}

/// The nodal residual at these local unknowns, by code without a tangent.
pub fn residual_at_local<V: Real>(element: &Element<V>, local: &[V]) -> Vec<V> {
    let mut forces = local.to_vec();
    element.residual(local, &mut element.scratch(), &mut forces);
    element.nodal_forces(&forces)
}

/// The nodal residual at a state, by code without a tangent.
pub fn residual<V: Real>(element: &Element<V>, state: &[V]) -> Vec<V> {
    residual_at_local(element, &element.local_of_nodal(state))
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
    /// With the code of one term of a source, which reads these names. `parameter` gives a name's value at x. All its further
    /// fields are quintics.
    pub fn element<'c, V: Real>(
        &self,
        (source, code): (&language::Model, TermCode<'c, V>),
        names: &[String],
        Integration { points, factors: count, .. }: Integration,
        zero: V,
        parameter: &dyn Fn(&str, f64) -> f64,
    ) -> Element<'c, V> {
        let varying = self.varying || names.iter().any(|name| name == "x");
        let mut factors = Vec::new();
        for (xi, _) in rule_of_term(if varying { points } else { 1 }) {
            let x = self.start + self.length * (1.0 + xi) / 2.0;
            let values: Vec<V> = names.iter().map(|name| zero.splat(parameter(name, x))).collect();
            let first = factors.len();
            factors.resize(first + count, zero);
            code.prepare(zero, &values, &mut factors[first..]);
        }
        let term = ElementTerm { routine: code.routine(varying), factors, stride: if varying { count } else { 0 } };
        let further = Further::of_element(&source.further, &vec![0; source.further.len()]);
        Element { half: zero.splat(self.length / 2.0), terms: vec![term], whole: true, further }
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
        let code = (model.source(), code.terms[term]);
        Element { whole, ..stretch.element(code, &facts.parameters, facts.integration, zero, parameter) }
    }
}
