//! A model's parameters and terms, in words.

use gradbeam_kernel::{self as kernel, Integration, Model};
use gradbeam_language::{self as language, Dimension, Parameter};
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

fn unit(parameter: &Parameter) -> Option<String> {
    let unit = parameter.unit?;
    Some(if unit.dimension == Dimension::NONE && !unit.angle { "1".into() } else { unit.symbol_in_si() })
}

fn range(parameter: &Parameter) -> String {
    parameter.bounds.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

pub fn outputs(model: &Model) -> Vec<&str> {
    model.source().outputs.iter().map(|(name, _)| name.as_str()).collect()
}

pub fn parameter_json(parameter: &Parameter) -> Value {
    json!({
        "name": parameter.key(),
        "load": parameter.load,
        "unit": unit(parameter),
        "range": range(parameter),
        "default": parameter.default_text,
        "description": parameter.description,
    })
}

pub fn parameter_line(parameter: &Parameter) -> String {
    let Parameter { description, default_text, .. } = parameter;
    let name = parameter.key();
    let mark = if parameter.load { '*' } else { ' ' };
    let unit = unit(parameter).unwrap_or_default();
    let default = if default_text.is_empty() { String::new() } else { format!("; default {default_text}") };
    format!("{mark} {name:<15}{unit:<8}{:<14}{description}{default}\n", range(parameter))
}
