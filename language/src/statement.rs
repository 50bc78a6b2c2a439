//! The statements of a model source.

use crate::expression::{sum, unit};
use crate::lexer::{Token, Tokens};
use crate::{Expression, FLUX, Fault, Further, SECTION_ANGLE, Span, Unit, nearest};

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

impl Parameter {
    /// One that no source declares.
    pub(crate) fn undeclared(name: &str) -> Self {
        let (bounds, defaults, default_text, description) = Default::default();
        Self { name: name.into(), load: false, unit: None, bounds, defaults, default_text, description }
    }

    /// Its name without that of its part.
    pub fn key(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    /// Whether it runs from 0 to 1, so that `false` and `true` can stand for those.
    pub fn is_flag(&self) -> bool {
        self.bounds.iter().map(|bound| (bound.value, bound.strict)).eq([(0.0, false), (1.0, false)])
    }
}

/// Where a case attaches a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// Any number of times, each on a stretch of the beam.
    Along,
    /// Any number of times, each at one x.
    Point,
    /// Once, on the whole beam.
    Once,
    /// At x = 0 and at x = L. The `ends` of a model are such a part, which every case has.
    Ends,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outline {
    /// Through X and Z, at an angle.
    Line,
    /// About X and Z, with a radius.
    Disc,
    /// About X and Z, at an angle, with a length along that and a width; and the distance that the axis keeps from it.
    Box,
}

/// What the axis cannot pass. Its arguments are expressions in parameters.
#[derive(Debug, Clone)]
pub struct Obstacle {
    pub outline: Outline,
    pub arguments: Vec<Expression>,
}

/// The file that a model takes a table from, unless the case has that table.
#[derive(Debug, Clone)]
pub struct TableFile {
    /// From the folder of the source.
    pub path: String,
    /// Its points are joined by straight lines, and not by a spline.
    pub is_linear: bool,
}

#[derive(Debug, Clone)]
pub enum Body {
    Extends,
    Remove,
    Field,
    Further(Further),
    Output,
    Iterate,
    Total {
        unit: Option<Unit>,
        density: Expression,
    },
    /// A term at x = 0 and at x = L.
    Ends(Expression),
    Parameter(Parameter),
    Definition(Expression),
    Term {
        internal: bool,
        work: Expression,
    },
    Limit {
        measure: Expression,
        bound: f64,
    },
    /// With the statements up to its `end`.
    Part(Placement, Vec<Statement>),
    Obstacle(Box<Obstacle>),
    /// By this parameter, or with none by the value in the initial shape.
    Shift(Option<String>),
    /// By this parameter, a time.
    Lag(String),
    /// What a part adds to a component of the applied field.
    Source(Expression),
    Table(TableFile),
}

impl Body {
    /// Whether it has no place in a part.
    fn is_of_model(&self) -> bool {
        use Body::*;
        matches!(self, Extends | Remove | Field | Further(_) | Output | Total { .. } | Ends(_) | Part(..) | Table(_))
    }
}

/// A statement about one name. A list such as `output N, M` gives a statement a name.
#[derive(Debug, Clone)]
pub struct Statement {
    pub name: String,
    pub span: Span,
    pub body: Body,
}

impl Statement {
    /// Itself, and the statements inside it if it is a part.
    pub fn with_inner(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(if let Body::Part(_, inner) = &self.body { &inner[..] } else { &[] })
    }
}

const KEYWORDS: [&str; 22] = [
    "extends",
    "remove",
    "fields",
    "field",
    "unknown",
    "output",
    "total",
    "iterate",
    "parameter",
    "load",
    "internal",
    "external",
    "ends",
    SECTION_ANGLE,
    "limit",
    "part",
    "obstacle",
    "shift",
    "rest",
    "lag",
    "source",
    "table",
];

pub fn parse(text: &str) -> Result<Vec<Statement>, Fault> {
    let mut tokens = Tokens::new(text)?;
    let mut statements = Vec::new();
    // The index of the part whose `end` is yet to come.
    let mut open: Option<usize> = None;
    while !tokens.exhausted() {
        let first = statements.len();
        if [tokens.peek(0), tokens.peek(1)] == [&Token::Name("end".into()), &Token::End] {
            let part = open.take().ok_or_else(|| Fault::new(&tokens.span(), "this `end` closes no part"))?;
            let inside = statements.split_off(part + 1);
            if let Some(Statement { body: Body::Part(_, own), .. }) = statements.last_mut() {
                *own = inside;
            }
            tokens.advance();
        } else if *tokens.peek(0) != Token::End {
            statement(text, &mut tokens, &mut statements)?;
            check_place(&statements[first], open.map(|part| &statements[part].body))?;
            open = open.or(matches!(statements[first].body, Body::Part(..)).then_some(first));
        }
        tokens.finish_statement()?;
    }
    match open {
        Some(part) => Err(Fault::new(&statements[part].span, "this part is never closed; add a line `end`")),
        None => Ok(statements),
    }
}

/// Refuses a statement that may not stand inside this part, or outside all.
fn check_place(statement: &Statement, part: Option<&Body>) -> Result<(), Fault> {
    let placement = if let Some(Body::Part(placement, _)) = part { Some(*placement) } else { None };
    let cause = match (&statement.body, placement) {
        (body, Some(_))
            if statement.name == SECTION_ANGLE && matches!(body, Body::Definition(_)) || body.is_of_model() =>
        {
            "this belongs to the model, and not inside a part; is an `end` missing?"
        }
        (Body::Shift(_) | Body::Lag(_), None | Some(Placement::Along | Placement::Point)) => {
            "this belongs in a `part NAME: once`"
        }
        (Body::Obstacle(_), None) => "an obstacle belongs in a part",
        (Body::Source(_), None | Some(Placement::Point)) => "a source belongs in a `part NAME: along`",
        (Body::Source(_), _) if !FLUX.contains(&statement.name.as_str()) => "a source adds to `Bx` or to `Bz`",
        (Body::Limit { .. } | Body::Iterate, Some(Placement::Point)) => {
            "a part at a point has only parameters, definitions, terms and obstacles"
        }
        _ => return Ok(()),
    };
    Err(Fault::new(&statement.span, cause))
}

fn statement(text: &str, tokens: &mut Tokens, statements: &mut Vec<Statement>) -> Result<(), Fault> {
    let (keyword, span) = tokens.name()?;
    if tokens.take('=') || keyword == SECTION_ANGLE && tokens.take(':') {
        statements.push(Statement { name: keyword, span, body: Body::Definition(sum(tokens, 0)?) });
        return Ok(());
    }
    if keyword == SECTION_ANGLE {
        return Err(tokens.unexpected("`:`"));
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
            "field" | "unknown" => {
                let unit = declared_unit(tokens)?;
                let description = comment_after(text, tokens);
                Body::Further(Further { name: name.clone(), unit, is_field: keyword == "field", description })
            }
            "output" => Body::Output,
            "total" => {
                let unit = declared_unit(tokens)?;
                tokens.expect('=')?;
                Body::Total { unit, density: sum(tokens, 0)? }
            }
            "ends" => {
                tokens.expect(':')?;
                Body::Ends(sum(tokens, 0)?)
            }
            "source" => {
                tokens.expect(':')?;
                Body::Source(sum(tokens, 0)?)
            }
            "table" => Body::Table(table_file(tokens)?),
            "iterate" => Body::Iterate,
            "parameter" | "load" => Body::Parameter(parameter(text, tokens, &name, keyword == "load")?),
            "part" => Body::Part(placement(tokens)?, Vec::new()),
            "obstacle" => Body::Obstacle(obstacle(tokens, &name, &span)?.into()),
            "rest" => Body::Shift(None),
            "shift" => {
                tokens.expect(':')?;
                Body::Shift(Some(tokens.name()?.0))
            }
            "lag" => {
                tokens.expect(':')?;
                Body::Lag(tokens.name()?.0)
            }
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
        if keyword == "part" || matches!(tokens.peek(1), Token::Number(_)) || !tokens.take(',') {
            return Ok(());
        }
    }
}

fn placement(tokens: &mut Tokens) -> Result<Placement, Fault> {
    tokens.expect(':')?;
    let (word, span) = tokens.name()?;
    match word.as_str() {
        "along" => Ok(Placement::Along),
        "point" => Ok(Placement::Point),
        "once" => Ok(Placement::Once),
        _ => Err(Fault::new(&span, "a part is attached `along`, at a `point`, or `once`")),
    }
}

fn obstacle(tokens: &mut Tokens, name: &str, span: &Span) -> Result<Obstacle, Fault> {
    let (outline, count) = match name {
        "line" => (Outline::Line, 3),
        "disc" => (Outline::Disc, 3),
        "box" => (Outline::Box, 6),
        _ => {
            let outlines = "`line(X, Z, ANGLE)`, `disc(X, Z, RADIUS)` or `box(X, Z, ANGLE, LENGTH, WIDTH, OFFSET)`";
            return Err(Fault::new(span, format!("an obstacle is {outlines}")));
        }
    };
    let argument = |index: usize| tokens.expect(if index == 0 { '(' } else { ',' }).and_then(|()| sum(tokens, 0));
    let arguments = (0..count).map(argument).collect::<Result<_, _>>()?;
    tokens.expect(')')?;
    Ok(Obstacle { outline, arguments })
}

fn table_file(tokens: &mut Tokens) -> Result<TableFile, Fault> {
    tokens.expect('=')?;
    let Token::Text(path) = tokens.peek(0).clone() else { return Err(tokens.unexpected("a path in double quotes")) };
    tokens.advance();
    let is_linear = *tokens.peek(0) == Token::Name("linear".into());
    if is_linear {
        tokens.advance();
    }
    Ok(TableFile { path, is_linear })
}

fn bound(tokens: &mut Tokens) -> Result<Option<Bound>, Fault> {
    let Some(symbol) = "><≥≤".chars().find(|symbol| tokens.take(*symbol)) else { return Ok(None) };
    let sign = if tokens.take('-') { -1.0 } else { 1.0 };
    let Token::Number(value) = *tokens.peek(0) else { return Err(tokens.unexpected("a number")) };
    tokens.advance();
    Ok(Some(Bound { value: sign * value, lower: ">≥".contains(symbol), strict: "><".contains(symbol) }))
}

/// The unit in square brackets, if one is next.
fn declared_unit(tokens: &mut Tokens) -> Result<Option<Unit>, Fault> {
    if !tokens.take('[') {
        return Ok(None);
    }
    // No variable stands in the brackets.
    tokens.joins_any_unit = true;
    let declared = if [tokens.peek(0), tokens.peek(1)] == [&Token::Number(1.0), &Token::Symbol(']')] {
        tokens.advance();
        Unit::ONE
    } else {
        unit(tokens)?
    };
    tokens.joins_any_unit = false;
    tokens.expect(']')?;
    Ok(Some(declared))
}

/// The comment on the line of the last token.
fn comment_after(text: &str, tokens: &Tokens) -> String {
    let comment = text[tokens.end()..].lines().next().and_then(|rest| rest.split_once('#'));
    comment.map_or("", |(_, comment)| comment.trim()).into()
}

fn parameter(text: &str, tokens: &mut Tokens, name: &str, load: bool) -> Result<Parameter, Fault> {
    let declared = declared_unit(tokens)?;
    let bounds = std::iter::from_fn(|| bound(tokens).transpose()).collect::<Result<_, _>>()?;
    let mut defaults = Vec::new();
    let mut texts = Vec::new();
    while tokens.take(if defaults.is_empty() { '=' } else { '|' }) {
        let start = tokens.span().start;
        defaults.push(sum(tokens, 0)?);
        texts.push(text[start..tokens.end()].split_whitespace().collect::<Vec<_>>().join(" "));
    }
    let description = comment_after(text, tokens);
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
