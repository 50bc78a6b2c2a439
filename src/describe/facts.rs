//! A model's parameters and terms, in words.

use gradbeam_kernel::{self as kernel, Integration, Model};
use gradbeam_language::{self as language, Dimension, Parameter, Unit};
use serde_json::{Value, json};

/// A term as it was written, and what its code is like.
pub struct TermFacts<'m> {
    pub written: &'m language::Term,
    pub code: &'m kernel::Term,
    pub is_generated: bool,
}

pub fn terms(model: &Model) -> impl Iterator<Item = TermFacts<'_>> {
    let both = model.source().all_terms().zip(&model.kernel.terms).enumerate();
    both.map(|(index, (written, code))| TermFacts { written, code, is_generated: model.is_generated(index) })
}

impl TermFacts<'_> {
    /// Whether it does the work of two others, when both act.
    pub fn is_joined(&self) -> bool {
        !self.code.joins.is_empty()
    }

    pub fn integration(&self) -> String {
        match self.code.integration {
            Integration { expanded: true, .. } => "exact".into(),
            Integration { polynomial: true, points, .. } => format!("{points} Gauss points (exact)"),
            Integration { points, .. } => format!("{points} Gauss points"),
        }
    }
}

fn unit(unit: Option<Unit>) -> Option<String> {
    let unit = unit?;
    Some(if unit.dimension == Dimension::NONE && !unit.angle { "1".into() } else { unit.symbol_in_si() })
}

fn range(parameter: &Parameter) -> String {
    parameter.bounds.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

/// Those that are no unknown numbers.
pub fn parameters(source: &language::Model) -> impl Iterator<Item = &Parameter> {
    source.parameters.iter().filter(|parameter| source.numbers().all(|(_, number)| number.name != parameter.name))
}

/// The keyword, the name, the unit and the description of each further unknown and of each total.
pub fn further(source: &language::Model) -> impl Iterator<Item = (&'static str, &str, Option<String>, &str)> {
    let unknowns = source
        .further
        .iter()
        .map(|own| (if own.is_field { "field" } else { "unknown" }, &*own.name, unit(own.unit), &*own.description));
    unknowns.chain(source.totals.iter().map(|total| ("total", &*total.name, unit(total.unit), "")))
}

pub fn outputs(model: &Model) -> Vec<&str> {
    model.source().outputs.iter().map(|(name, _)| name.as_str()).collect()
}

pub fn parameter_json(parameter: &Parameter) -> Value {
    json!({
        "name": parameter.key(),
        "load": parameter.load,
        "unit": unit(parameter.unit),
        "range": range(parameter),
        "default": parameter.default_text,
        "description": parameter.description,
    })
}

pub fn parameter_line(parameter: &Parameter) -> String {
    let Parameter { description, default_text, .. } = parameter;
    let name = parameter.key();
    let mark = if parameter.load { '*' } else { ' ' };
    let unit = unit(parameter.unit).unwrap_or_default();
    let default = if default_text.is_empty() { String::new() } else { format!("; default {default_text}") };
    format!("{mark} {name:<15}{unit:<8}{:<14}{description}{default}\n", range(parameter))
}
