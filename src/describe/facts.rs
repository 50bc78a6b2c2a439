//! A model's parameters and terms, in words.

use gradbeam_kernel::{self as kernel, Model};
use gradbeam_language::{self as language, Dimension, Parameter};

/// A term as it was written, and what the generator made of it.
pub struct TermFacts {
    pub written: &'static language::Term,
    pub generated: &'static kernel::Term,
}

pub fn terms(model: &'static Model) -> impl Iterator<Item = TermFacts> {
    model.source().all_terms().zip(model.kernel.terms).map(|(written, generated)| TermFacts { written, generated })
}

impl TermFacts {
    /// Whether it does the work of two others, when both act.
    pub fn is_joined(&self) -> bool {
        !self.generated.joins.is_empty()
    }

    pub fn integration(&self) -> String {
        match self.generated {
            kernel::Term { expanded: true, .. } => "exact".into(),
            kernel::Term { polynomial: true, points, .. } => format!("{points} Gauss points (exact)"),
            kernel::Term { points, .. } => format!("{points} Gauss points"),
        }
    }
}

pub fn unit(parameter: &Parameter) -> Option<String> {
    let unit = parameter.unit?;
    Some(match unit.dimension {
        _ if unit.angle => "rad".into(),
        Dimension::NONE => "1".into(),
        dimension => dimension.to_string(),
    })
}

pub fn range(parameter: &Parameter) -> String {
    parameter.bounds.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

pub fn outputs(model: &Model) -> Vec<&str> {
    model.source().outputs.iter().map(|(name, _)| name.as_str()).collect()
}
