//! One element in the paper's nodal unknowns: u, u′, u″, w, w′, w″ at the left node, then at the right one. A further field
//! follows w at each node, and the unknown numbers come last.

use gradbeam_kernel::{Code, Integration, Model, Real, TermCode};
use gradbeam_language::{self as language, rule_of_term};
use gradbeam_solver::{Element, ElementTerm, Further, NodalWork};

pub type Vector = Vec<f64>;
pub type Matrix = Vec<Vec<f64>>;

/// A field has so many unknowns at a node.
pub const AT_NODE: usize = 3;

/// One nodal unknown.
#[derive(Debug, Clone, Copy)]
pub struct Unknown {
    /// Among the model's `fields`.
    pub field: usize,
    /// `None` for a number.
    pub node: Option<usize>,
    pub order: usize,
}

/// The nodal unknowns of a model's element.
#[derive(Clone, Copy)]
pub struct Unknowns<'m>(pub &'m language::Model);

impl Unknowns<'_> {
    pub fn all(self) -> Vec<Unknown> {
        let is_field = |field: &usize| *field < 2 || self.0.further[field - 2].is_field;
        let (fields, numbers): (Vec<usize>, Vec<usize>) = (0..self.0.fields.len()).partition(is_field);
        let of_field =
            |node: usize, field: usize| (0..AT_NODE).map(move |order| Unknown { field, node: Some(node), order });
        let at_nodes = (0..2).flat_map(|node| fields.iter().flat_map(move |field| of_field(node, *field)));
        at_nodes.chain(numbers.into_iter().map(|field| Unknown { field, node: None, order: 0 })).collect()
    }

    pub fn names(self) -> Vec<String> {
        let name = |Unknown { field, node, order }| {
            format!("{}{}{}", self.0.fields[field], node.map_or("", |node| ["1", "2"][node]), "'".repeat(order))
        };
        self.all().into_iter().map(name).collect()
    }

    /// The size of each that changes the slopes, or a further unknown, by about one. Entries times these are comparable.
    pub fn sizes(self, length: f64) -> Vector {
        self.all().into_iter().map(|own| length.powi(i32::from(own.field < 2) - own.order as i32)).collect()
    }

    /// A state from the twelve values of u and w, and from a value for each other unknown.
    pub fn state(self, plain: &[f64; 12], mut of_further: impl FnMut(Unknown) -> f64) -> Vector {
        let mut plain = plain.iter();
        self.all()
            .into_iter()
            .map(|own| if own.field < 2 { *plain.next().unwrap_or(&0.0) } else { of_further(own) })
            .collect()
    }

    pub fn force_name(self, i: usize) -> String {
        format!("r[{}]", self.names()[i])
    }

    pub fn entry_name(self, i: usize, j: usize) -> String {
        let names = self.names();
        format!("K[{}, {}]", names[i], names[j])
    }
}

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
