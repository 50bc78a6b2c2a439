//! Checks a model's terms for dimension, as far as its parameters have units, and finds those of its outputs.

use crate::flux::tesla;
use crate::inherit::{Entry, Space, space};
use crate::statement::Body;
use crate::{Callable, Dimension, Expression, FLUX, Function, Kind, Model, Operator, Placement, SECTION_ANGLE, Source};
use std::collections::HashMap;

/// `None` where it is not known, or where anything fits.
type Found = Option<Dimension>;

struct Examiner<'a> {
    values: HashMap<&'a str, &'a Entry<'a>>,
    known: HashMap<&'a str, Found>,
    functions: &'a [Callable],
    warnings: Vec<String>,
}

fn in_words(dimension: Dimension) -> String {
    if dimension == Dimension::NONE { "has no unit".into() } else { format!("is in {dimension}") }
}

impl<'a> Examiner<'a> {
    /// What is made from a doubtful expression gets no warning of its own, since its dimension is then unknown.
    fn warn(&mut self, source: &Source, expression: &Expression, cause: String) -> Found {
        self.warnings.push(source.error(&expression.span, format!("wrong dimension: {cause}")).to_string());
        None
    }

    fn name(&mut self, name: &'a str) -> Found {
        if let Some(known) = self.known.get(name) {
            return *known;
        }
        let found = match self.values.get(name).map(|(statement, source)| (&statement.body, *source)) {
            Some((Body::Definition(expression), source)) => self.expression(expression, source),
            Some((Body::Parameter(parameter), _)) => parameter.unit.map(|unit| unit.dimension),
            Some((Body::Further(further), _)) => further.unit.map(|unit| unit.dimension),
            None if name == "pi" || name == SECTION_ANGLE => Some(Dimension::NONE),
            None if FLUX.contains(&name) => Some(tesla()),
            // A field, L or x.
            _ => Some(Dimension::LENGTH),
        };
        self.known.insert(name, found);
        found
    }

    fn expression(&mut self, whole: &'a Expression, source: &Source) -> Found {
        let mut of = |part: &'a Expression| self.expression(part, source);
        let to_power = |base: Dimension, power: f64| Dimension::NONE.times(base, power);
        match &whole.kind {
            Kind::Number(0.0, None) => None,
            Kind::Number(_, unit) => Some(unit.map_or(Dimension::NONE, |unit| unit.dimension)),
            Kind::Name(name) if FLUX.contains(&name.as_str()) && source.shipped_part().is_some() => Some(tesla()),
            Kind::Name(name) => self.name(name),
            Kind::Special(name, a, b) => {
                let [argument, value] = self.functions.iter().find(|callable| callable.name == *name)?.dimensions;
                for (given, due) in std::iter::once(a).chain(b).filter_map(|given| Some((given, argument?))) {
                    self.expect(given, source, &format!("the argument of `{name}`"), due);
                }
                value
            }
            Kind::Negate(a) | Kind::Delta(a) | Kind::Call(Function::Abs, a) => of(a),
            Kind::Prime(a) => Some(of(a)?.times(Dimension::LENGTH, -1.0)),
            Kind::Rate(a) => Some(of(a)?.times(Dimension::FREQUENCY, 1.0)),
            Kind::Call(Function::Sqrt, a) => Some(to_power(of(a)?, 0.5)),
            Kind::Call(function, a) => match of(a).filter(|found| *found != Dimension::NONE) {
                Some(found) => {
                    self.warn(source, a, format!("{} takes a pure number, and this is in {found}", function.name()))
                }
                None => Some(Dimension::NONE),
            },
            Kind::Binary(operator, a, b) => match (operator, of(a), of(b)) {
                (Operator::Multiply, left, right) => Some(left?.times(right?, 1.0)),
                (Operator::Divide, left, right) => Some(left?.times(right?, -1.0)),
                (Operator::Power, _, Some(found)) if found != Dimension::NONE => {
                    self.warn(source, b, format!("an exponent has no unit, and this is in {found}"))
                }
                (Operator::Power, Some(Dimension::NONE), _) => Some(Dimension::NONE),
                (Operator::Power, base, _) => Some(to_power(base?, b.constant()?)),
                (_, Some(left), Some(right)) if left != right => {
                    self.warn(source, b, format!("this {}, and what it goes with {}", in_words(right), in_words(left)))
                }
                (Operator::Atan2, ..) => Some(Dimension::NONE),
                (_, left, right) => left.or(right),
            },
        }
    }

    /// `what` must be in the dimension that is `due`.
    fn expect(&mut self, expression: &'a Expression, source: &Source, what: &str, due: Dimension) {
        if let Some(found) = self.expression(expression, source).filter(|found| *found != due) {
            self.warn(source, expression, format!("this {}, and {what} {}", in_words(found), in_words(due)));
        }
    }
}

/// Sets the model's `warnings` and `output_dimensions`. Its names must all have been resolved.
pub fn examine(model: &mut Model, entries: &[Entry]) {
    let values = entries.iter().filter(|(statement, _)| space(&statement.body) == Space::Value);
    let values = values.map(|entry| (entry.0.name.as_str(), entry)).collect();
    let mut examiner = Examiner { values, known: HashMap::new(), functions: &model.functions, warnings: Vec::new() };
    let has_unit = |name: &str| {
        model.parameter(name).and_then(|parameter| parameter.unit).is_some_and(|unit| unit.dimension != Dimension::NONE)
    };
    let mut terms = model.terms.iter();
    for (statement, source) in entries {
        match &statement.body {
            // A term none of whose parameters has a unit may be written for a beam without any.
            Body::Term { work, .. } => {
                let read = model.graph.parameters(terms.next().map(|term| term.work));
                if read.iter().any(|name| has_unit(name)) {
                    match model.placement {
                        Some(Placement::Point | Placement::Ends) => {
                            examiner.expect(work, source, "virtual work", Dimension::WORK)
                        }
                        _ => examiner.expect(work, source, "virtual work per length", Dimension::FORCE),
                    }
                }
            }
            Body::Total { unit: Some(unit), density } => {
                let per_length = unit.dimension.times(Dimension::LENGTH, -1.0);
                examiner.expect(density, source, &format!("`{}` per length", statement.name), per_length);
            }
            Body::Source(flux) => examiner.expect(flux, source, "a flux density", tesla()),
            Body::Definition(angle) if statement.name == SECTION_ANGLE => {
                examiner.expect(angle, source, "an angle", Dimension::NONE)
            }
            Body::Parameter(parameter) if let Some(unit) = parameter.unit => {
                for default in parameter.defaults.iter().filter(|default| default.names().any(has_unit)) {
                    examiner.expect(default, source, &format!("`{}`", parameter.key()), unit.dimension);
                }
            }
            _ => {}
        }
    }
    let warnings = std::mem::take(&mut examiner.warnings);
    let outputs = entries.iter().filter(|(statement, _)| space(&statement.body) == Space::Output);
    model.output_dimensions = outputs.map(|(statement, _)| examiner.name(&statement.name)).collect();
    model.warnings = warnings;
}
