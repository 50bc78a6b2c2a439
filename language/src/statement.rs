//! The statements of a model source.

use crate::expression::{reciprocal_unit, sum, unit};
use crate::lexer::{Token, Tokens};
use crate::{Expression, Fault, Span, Unit, nearest};

/// One side of a parameter's range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bound {
    pub value: f64,
    pub lower: bool,
    pub strict: bool,
}

impl Bound {
    pub const POSITIVE: Self = Self { value: 0.0, lower: true, strict: true };

    pub fn admits(&self, value: f64) -> bool {
        let margin = if self.lower { value - self.value } else { self.value - value };
        margin > 0.0 || margin == 0.0 && !self.strict
    }
}

impl std::fmt::Display for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{} {}", if self.lower { '>' } else { '<' }, if self.strict { "" } else { "=" }, self.value)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    pub name: String,
    /// A load rises from zero with the load factor.
    pub load: bool,
    pub unit: Option<Unit>,
    pub bounds: Vec<Bound>,
    /// The default is the first of these whose names all have values.
    pub defaults: Vec<Expression>,
    pub default_text: String,
    /// The comment on its line.
    pub description: String,
}

#[derive(Debug, Clone)]
pub enum Body {
    Extends,
    Remove,
    Field,
    Output,
    Iterate,
    Parameter(Parameter),
    Definition(Expression),
    Term { internal: bool, work: Expression },
    Limit { measure: Expression, bound: f64 },
}

/// A statement about one name. A list such as `output N, M` gives a statement a name.
#[derive(Debug, Clone)]
pub struct Statement {
    pub name: String,
    pub span: Span,
    pub body: Body,
}

const KEYWORDS: [&str; 10] =
    ["extends", "remove", "fields", "output", "iterate", "parameter", "load", "internal", "external", "limit"];

pub fn parse(text: &str) -> Result<Vec<Statement>, Fault> {
    let mut tokens = Tokens::new(text)?;
    let mut statements = Vec::new();
    while !tokens.exhausted() {
        if *tokens.peek(0) != Token::End {
            statement(text, &mut tokens, &mut statements)?;
        }
        tokens.finish_statement()?;
    }
    Ok(statements)
}

fn statement(text: &str, tokens: &mut Tokens, statements: &mut Vec<Statement>) -> Result<(), Fault> {
    let (keyword, span) = tokens.name()?;
    if tokens.take('=') {
        statements.push(Statement { name: keyword, span, body: Body::Definition(sum(tokens, 0)?) });
        return Ok(());
    }
    if !KEYWORDS.contains(&keyword.as_str()) {
        let (known, hint) = (KEYWORDS.join(", "), nearest(&keyword, KEYWORDS));
        return Err(Fault::new(&span, format!("a line is `NAME = …` or starts with one of: {known}{hint}")));
    }
    loop {
        let (name, span) = tokens.name()?;
        let body = match keyword.as_str() {
            "extends" => Body::Extends,
            "remove" => Body::Remove,
            "fields" => Body::Field,
            "output" => Body::Output,
            "iterate" => Body::Iterate,
            "parameter" | "load" => Body::Parameter(parameter(text, tokens, &name, keyword == "load")?),
            "limit" => {
                tokens.expect(':')?;
                let measure = sum(tokens, 0)?;
                match bound(tokens)? {
                    Some(Bound { value, lower: false, .. }) if value > 0.0 => Body::Limit { measure, bound: value },
                    _ => return Err(Fault::new(&span, "a limit reads `limit NAME: EXPRESSION < POSITIVE NUMBER`")),
                }
            }
            _ => {
                tokens.expect(':')?;
                Body::Term { internal: keyword == "internal", work: sum(tokens, 0)? }
            }
        };
        statements.push(Statement { name, span, body });
        if matches!(tokens.peek(1), Token::Number(_)) || !tokens.take(',') {
            return Ok(());
        }
    }
}

fn bound(tokens: &mut Tokens) -> Result<Option<Bound>, Fault> {
    let Some(symbol) = "><≥≤".chars().find(|symbol| tokens.take(*symbol)) else { return Ok(None) };
    let sign = if tokens.take('-') { -1.0 } else { 1.0 };
    let Token::Number(value) = *tokens.peek(0) else { return Err(tokens.unexpected("a number")) };
    tokens.advance();
    Ok(Some(Bound { value: sign * value, lower: ">≥".contains(symbol), strict: "><".contains(symbol) }))
}

fn parameter(text: &str, tokens: &mut Tokens, name: &str, load: bool) -> Result<Parameter, Fault> {
    let mut declared = None;
    if tokens.take('[') {
        let starts_with_one = *tokens.peek(0) == Token::Number(1.0);
        if starts_with_one {
            tokens.advance();
        }
        declared = Some(match starts_with_one {
            true if tokens.take('/') => reciprocal_unit(tokens)?,
            true => Unit::ONE,
            false => unit(tokens)?,
        });
        tokens.expect(']')?;
    }
    let bounds = std::iter::from_fn(|| bound(tokens).transpose()).collect::<Result<_, _>>()?;
    let mut defaults = Vec::new();
    let mut texts = Vec::new();
    while tokens.take(if defaults.is_empty() { '=' } else { '|' }) {
        let start = tokens.span().start;
        defaults.push(sum(tokens, 0)?);
        texts.push(text[start..tokens.end()].split_whitespace().collect::<Vec<_>>().join(" "));
    }
    let comment = text[tokens.end()..].lines().next().and_then(|rest| rest.split_once('#'));
    let description = comment.map_or("", |(_, comment)| comment.trim()).into();
    Ok(Parameter {
        name: name.into(),
        load,
        unit: declared,
        bounds,
        defaults,
        default_text: texts.join(" | "),
        description,
    })
}
