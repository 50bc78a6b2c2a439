//! Checks of the generated code against independent values, and of other people's elements against it.

mod against;
mod terms;

pub use against::ElementState;
pub use terms::check;

use gradbeam_kernel::{Code, Model, Real};
use gradbeam_language::gauss_legendre;
use gradbeam_solver::Element;

type Matrix = [[f64; 12]; 12];

/// The nodal unknowns, in the paper's order.
const UNKNOWNS: [&str; 12] = ["u1", "u1'", "u1''", "w1", "w1'", "w1''", "u2", "u2'", "u2''", "w2", "w2'", "w2''"];

/// The size of each nodal unknown that changes the slopes by about one. Entries times these are comparable.
fn sizes(length: f64) -> [f64; 12] {
    std::array::from_fn(|i| [length, 1.0, 1.0 / length][i % 3])
}

/// An element of the given terms, from x = 0 to `length`. `parameter` gives a name's value at x.
fn element<V: Real>(
    model: &Model,
    code: &Code<V>,
    zero: V,
    terms: &[usize],
    length: f64,
    varying: bool,
    parameter: &dyn Fn(&str, f64) -> f64,
) -> Element<V> {
    let facts = model.kernel.terms;
    let prepared = |&index: &usize| {
        let (term, code) = (&facts[index], &code.terms[index]);
        let varying = varying || term.parameters.contains(&"x");
        let mut factors = Vec::new();
        for (xi, _) in gauss_legendre(if varying { term.points } else { 1 }) {
            let values: Vec<V> =
                term.parameters.iter().map(|name| zero.splat(parameter(name, length * (1.0 + xi) / 2.0))).collect();
            let first = factors.len();
            factors.resize(first + term.factors, zero);
            (code.prepare)(zero, &values, &mut factors[first..]);
        }
        let (routine, stride) = if varying { (code.varying, term.factors) } else { (code.uniform, 0) };
        gradbeam_solver::ElementTerm { routine, factors, stride }
    };
    let whole = terms.iter().any(|term| !facts[*term].symmetric || facts[*term].couples_displacements);
    Element { half: zero.splat(length / 2.0), terms: terms.iter().map(prepared).collect(), whole }
}
