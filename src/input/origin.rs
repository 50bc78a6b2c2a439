//! Where the user wrote something, so that each message can point at it.

use crate::error::Error;
use gradbeam_language::{self as language, Expression, Fault, Span, parse_expression, parse_with_variables_first};
use std::sync::Arc;

#[derive(Debug)]
pub struct File {
    pub name: String,
    pub text: String,
}

#[derive(Debug, Clone)]
pub enum Origin {
    File(Arc<File>, Span),
    /// Named in words, as in "the setting EI=2".
    Elsewhere(String),
}

impl Origin {
    /// The message, with this place before it.
    pub fn says(&self, message: impl std::fmt::Display) -> String {
        match self {
            Self::File(file, span) => {
                language::Error::new(&file.name, &file.text, Fault::new(span, message.to_string())).to_string()
            }
            Self::Elsewhere(place) => format!("{place}: {message}"),
        }
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::Input(self.says(message))
    }

    /// A part of a quoted expression.
    pub fn within(&self, part: &Span) -> Self {
        match self {
            Self::File(file, span) if file.text[span.clone()].starts_with(['"', '\'']) => {
                Self::File(file.clone(), (span.start + 1 + part.start).min(span.end)..span.end)
            }
            other => other.clone(),
        }
    }
}

/// A value as the user wrote it.
#[derive(Debug, Clone)]
pub struct Written {
    pub expression: Expression,
    /// How `2 N/G` reads if the case has a `G`.
    pub with_variables: Option<Box<Expression>>,
    pub origin: Origin,
}

impl Written {
    pub fn parse(text: &str, origin: Origin) -> Result<Self, Error> {
        let expression = parse_expression(text).map_err(|fault| origin.within(&fault.span).error(fault.message))?;
        let with_variables = parse_with_variables_first(text).ok().filter(|other| *other != expression).map(Box::new);
        Ok(Self { expression, with_variables, origin })
    }

    pub fn number(value: f64, origin: Origin) -> Self {
        Self { expression: Expression::number(value, None), with_variables: None, origin }
    }
}
