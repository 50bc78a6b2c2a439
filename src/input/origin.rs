//! Where the user wrote something, so that each message can point at it.

use crate::error::Error;
use gradbeam_language::{self as language, Expression, Fault, Kind, Operator, Span, Unit};
use gradbeam_language::{parse_expression, parse_with_variables_first};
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

/// A unit, and how the user wrote it.
#[derive(Debug, Clone)]
pub struct Spelt {
    pub unit: Unit,
    pub symbol: String,
}

impl Spelt {
    /// The unit of a value such as `-5 mm` or `(360/8) deg`, which was read from `text`.
    fn of_number(value: &Expression, text: &str) -> Option<Self> {
        match &value.kind {
            Kind::Number(_, unit) => {
                let is_before_unit = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".eE+-)".contains(c);
                Some(Self {
                    unit: (*unit)?,
                    symbol: text.get(value.span.clone())?.trim_start_matches(is_before_unit).into(),
                })
            }
            Kind::Negate(number) => Self::of_number(number, text),
            Kind::Binary(Operator::Multiply, factor, number) if factor.is_bare() => Self::of_number(number, text),
            _ => None,
        }
    }
}

/// A value as the user wrote it.
#[derive(Debug, Clone)]
pub struct Written {
    pub expression: Expression,
    /// How `2 N/G` reads if the case has a `G`.
    pub with_variables: Option<Box<Expression>>,
    /// If it is a number with one.
    pub unit: Option<Spelt>,
    pub origin: Origin,
    /// What it was in the state that its case goes on from, if that differs.
    pub before: Option<Box<Written>>,
}

impl Written {
    pub fn parse(text: &str, origin: Origin) -> Result<Self, Error> {
        let expression = parse_expression(text).map_err(|fault| origin.within(&fault.span).error(fault.message))?;
        let with_variables = parse_with_variables_first(text).ok().filter(|other| *other != expression).map(Box::new);
        let unit = Spelt::of_number(&expression, text).filter(|_| with_variables.is_none());
        Ok(Self { expression, with_variables, unit, origin, before: None })
    }

    pub fn number(value: f64, origin: Origin) -> Self {
        Self::of(Expression::number(value, None), origin)
    }

    pub fn of(expression: Expression, origin: Origin) -> Self {
        Self { expression, with_variables: None, unit: None, origin, before: None }
    }
}
