//! Evaluates a model as it is written: a prime shifts a Taylor series, and `delta` reads a dual part.
//!
//! Nothing here is shared with the generator's differentiation, optimisation or emission, so it can check them.

pub use crate::series::Series;
use crate::{Dual, Function, Graph, Id, Model, Node, Operator};
use std::collections::HashMap;

/// The fields, with their variations as dual parts, and the parameters, at one point.
pub struct Point<'a> {
    pub fields: &'a [Series],
    /// The value of a parameter, of `L` or of `x`.
    pub parameter: &'a dyn Fn(&str) -> f64,
}

impl Point<'_> {
    pub fn evaluate(&self, graph: &Graph, root: Id) -> Series {
        self.evaluate_all(graph, root)[&root]
    }

    fn evaluate_all(&self, graph: &Graph, root: Id) -> HashMap<Id, Series> {
        let mut values: HashMap<Id, Series> = HashMap::new();
        for id in graph.inside(root) {
            let value = match &graph[id] {
                Node::Number(bits) => Series::constant(f64::from_bits(*bits)),
                Node::Pi => Series::constant(std::f64::consts::PI),
                Node::Parameter(name) if name == "x" => Series::constant(1.0).integral((self.parameter)(name).into()),
                Node::Parameter(name) => Series::constant((self.parameter)(name)),
                Node::Field(field) => self.fields[*field],
                Node::Negate(a) => -values[a],
                Node::Call(function, a) => values[a].apply(*function),
                Node::Prime(a) => values[a].prime(),
                Node::Delta(a) => values[a].delta(),
                Node::Binary(operator, a, b) => match (operator, values[a], values[b]) {
                    (Operator::Add, a, b) => a + b,
                    (Operator::Subtract, a, b) => a - b,
                    (Operator::Multiply, a, b) => a * b,
                    (Operator::Divide, a, b) => a / b,
                    (Operator::Power, a, b) => a.pow(b),
                    (Operator::Atan2, a, b) => a.atan2(b),
                    (Operator::Min, a, b) => {
                        if a.value() < b.value() {
                            a
                        } else {
                            b
                        }
                    }
                    (Operator::Max, a, b) => {
                        if a.value() < b.value() {
                            b
                        } else {
                            a
                        }
                    }
                },
            };
            values.insert(id, value);
        }
        values
    }
}

/// The fields u and w of a curve with this stretch and angle, through the displacements `at`.
pub fn fields_of_curve(stretch: Series, angle: Series, at: [Dual; 2]) -> [Series; 2] {
    let along = stretch * angle.apply(Function::Cos) - Series::constant(1.0);
    [along.integral(at[0]), (stretch * angle.apply(Function::Sin)).integral(at[1])]
}

/// A value of a parameter inside its range and special in no way. `draw` lies between 0 and 1.
pub fn ordinary_value(model: &Model, name: &str, draw: f64) -> f64 {
    let bounds = model.parameter(name).map_or(&[][..], |parameter| &parameter.bounds);
    let side = |lower| bounds.iter().find(|bound| bound.lower == lower).map(|bound| bound.value);
    match (side(true), side(false)) {
        (Some(low), Some(high)) => low + (high - low) * (0.25 + 0.5 * draw),
        (None, Some(high)) => high - 0.5 - draw,
        (low, None) => low.unwrap_or(0.0) + 0.5 + draw,
    }
}

/// The innermost expression of a term that is not finite on the straight beam, or whose derivative is not.
pub(crate) fn singular_when_straight(model: &Model) -> Option<Id> {
    let varied = |seed: f64| Series::from_derivatives([0.3, 0.7, 1.1, 1.9].map(|slope| Dual::new(0.0, slope + seed)));
    let draw = |name: &str| name.bytes().fold(0.37_f64, |draw, byte| (draw * 7.3 + f64::from(byte) * 0.618).fract());
    let point =
        Point { fields: &[varied(0.0), varied(0.41)], parameter: &|name| ordinary_value(model, name, draw(name)) };
    model.terms.iter().find_map(|term| {
        let values = point.evaluate_all(&model.graph, term.work);
        let singular = |id: &Id| !(values[id].0[0].value.is_finite() && values[id].0[0].slope.is_finite());
        // What only parameters make singular depends on their values, which a case gives.
        model
            .graph
            .inside(term.work)
            .into_iter()
            .find(singular)
            .filter(|id| model.graph.deforms(*id) || model.graph.parameters([*id]).is_empty())
    })
}
