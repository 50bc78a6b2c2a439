//! Expressions, as written in model sources and case files.

use crate::lexer::{Token, Tokens};
use crate::{Callable, Fault, Function, Span, Unit, nearest};

/// The deepest expression tree. A sum of n terms is n deep.
const DEPTH_LIMIT: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
}

impl Operator {
    const NAMED: [(&str, Self); 3] = [("atan2", Self::Atan2), ("min", Self::Min), ("max", Self::Max)];
}

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// A number, in SI if it has a unit.
    Number(f64, Option<Unit>),
    Name(String),
    Negate(Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Call(Function, Box<Expression>),
    /// A call of a table or of another special function, with one argument or two.
    Special(String, Box<Expression>, Option<Box<Expression>>),
    Prime(Box<Expression>),
    Delta(Box<Expression>),
    /// The derivative in time.
    Rate(Box<Expression>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Expression {
    pub kind: Kind,
    pub span: Span,
    depth: usize,
}

impl Expression {
    pub fn number(value: f64, unit: Option<Unit>) -> Self {
        Self { kind: Kind::Number(value, unit), span: 0..0, depth: 0 }
    }

    fn children(&self) -> impl Iterator<Item = &Self> {
        let pair = match &self.kind {
            Kind::Number(..) | Kind::Name(_) => [None, None],
            Kind::Negate(a) | Kind::Call(_, a) | Kind::Prime(a) | Kind::Delta(a) | Kind::Rate(a) => [Some(&**a), None],
            Kind::Binary(_, a, b) => [Some(&**a), Some(&**b)],
            Kind::Special(_, a, b) => [Some(&**a), b.as_deref()],
        };
        pair.into_iter().flatten()
    }

    /// Gives each name in it another, if `new_name` has one.
    pub(crate) fn rename(&mut self, new_name: &impl Fn(&str) -> Option<String>) {
        match &mut self.kind {
            Kind::Number(..) => {}
            Kind::Name(name) => *name = new_name(name).unwrap_or_else(|| name.clone()),
            Kind::Negate(a) | Kind::Call(_, a) | Kind::Prime(a) | Kind::Delta(a) | Kind::Rate(a) => a.rename(new_name),
            Kind::Binary(_, a, b) => {
                a.rename(new_name);
                b.rename(new_name);
            }
            Kind::Special(_, a, b) => std::iter::once(a).chain(b).for_each(|argument| argument.rename(new_name)),
        }
    }

    /// This expression and all that are inside it.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::with_capacity(2 * self.depth + 1);
        self.add_parts(&mut parts);
        parts
    }

    fn add_parts<'e>(&'e self, parts: &mut Vec<&'e Self>) {
        parts.push(self);
        for child in self.children() {
            child.add_parts(parts);
        }
    }

    /// Whether it is arithmetic on numbers alone, with no name and no unit.
    pub fn is_bare(&self) -> bool {
        self.parts()
            .iter()
            .all(|part| !matches!(part.kind, Kind::Name(_) | Kind::Special(..) | Kind::Number(_, Some(_))))
    }

    /// Its value in SI, if it is arithmetic on numbers.
    pub fn constant(&self) -> Option<f64> {
        match &self.kind {
            Kind::Number(value, _) => Some(*value),
            Kind::Negate(a) => Some(-a.constant()?),
            Kind::Binary(Operator::Add, a, b) => Some(a.constant()? + b.constant()?),
            Kind::Binary(Operator::Subtract, a, b) => Some(a.constant()? - b.constant()?),
            Kind::Binary(Operator::Multiply, a, b) => Some(a.constant()? * b.constant()?),
            Kind::Binary(Operator::Divide, a, b) => Some(a.constant()? / b.constant()?),
            Kind::Binary(Operator::Power, a, b) => Some(a.constant()?.powf(b.constant()?)),
            _ => None,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts().into_iter().filter_map(|part| if let Kind::Name(name) = &part.kind { Some(&**name) } else { None })
    }
}

/// Parses a whole text as one expression.
pub fn parse_expression(text: &str) -> Result<Expression, Fault> {
    parse_whole(text, true)
}

/// Parses an expression as a model source reads it: in `2 N/G`, a name that is no SI unit is a variable.
pub fn parse_with_variables_first(text: &str) -> Result<Expression, Fault> {
    parse_whole(text, false)
}

fn parse_whole(text: &str, joins_any_unit: bool) -> Result<Expression, Fault> {
    let mut tokens = Tokens::new(&text.replace('\n', " "))?;
    tokens.joins_any_unit = joins_any_unit;
    let expression = sum(&mut tokens, 0)?;
    tokens.finish_statement()?;
    Ok(expression)
}

fn too_deep(span: &Span) -> Fault {
    Fault::new(span, format!("the expression is more than {DEPTH_LIMIT} operations deep; give names to its parts"))
}

fn node(kind: Kind, start: usize, tokens: &Tokens) -> Result<Expression, Fault> {
    let mut made = Expression { kind, span: start..tokens.end(), depth: 0 };
    made.depth = made.children().map(|child| child.depth + 1).max().unwrap_or(0);
    if made.depth > DEPTH_LIMIT { Err(too_deep(&made.span)) } else { Ok(made) }
}

type Parsed = Result<Expression, Fault>;

fn take_operator(tokens: &mut Tokens, operators: [(char, Operator); 2]) -> Option<Operator> {
    operators.into_iter().find(|(symbol, _)| tokens.take(*symbol)).map(|(_, operator)| operator)
}

pub(crate) fn sum(tokens: &mut Tokens, depth: usize) -> Parsed {
    let start = tokens.span().start;
    let mut left = product(tokens, depth)?;
    while let Some(operator) = take_operator(tokens, [('+', Operator::Add), ('-', Operator::Subtract)]) {
        let right = product(tokens, depth)?;
        left = node(Kind::Binary(operator, left.into(), right.into()), start, tokens)?;
    }
    Ok(left)
}

/// A unit belongs to the factor before it, with its power: `10^2 deg` is 100°. And `90/2 deg` is 45°.
fn product(tokens: &mut Tokens, depth: usize) -> Parsed {
    let start = tokens.span().start;
    let first = signed(tokens, depth)?;
    let mut left = in_unit(first, trailing_unit(tokens)?, tokens)?;
    while let Some(operator) = take_operator(tokens, [('*', Operator::Multiply), ('/', Operator::Divide)]) {
        let right = signed(tokens, depth)?;
        let unit = trailing_unit(tokens)?;
        // But `M/2 deg` may be a stiffness.
        let may_divide_by_angle = !left.is_bare() && matches!(right.kind, Kind::Number(..));
        let is_fraction =
            operator == Operator::Divide && unit.is_some_and(Unit::is_scaled_angle) && !may_divide_by_angle;
        let (of_right, of_both) = if is_fraction { (None, unit) } else { (unit, None) };
        let right = in_unit(right, of_right, tokens)?;
        left = in_unit(node(Kind::Binary(operator, left.into(), right.into()), start, tokens)?, of_both, tokens)?;
    }
    Ok(left)
}

fn trailing_unit(tokens: &mut Tokens) -> Result<Option<Unit>, Fault> {
    match (tokens.last(), tokens.peek(0)) {
        (Token::Number(_) | Token::Symbol(')'), Token::Name(_)) => unit(tokens).map(Some),
        (Token::Number(_) | Token::Symbol(')'), Token::Number(1.0)) if is_reciprocal_unit(tokens) => {
            unit(tokens).map(Some)
        }
        (Token::Name(before), Token::Name(name)) if Unit::named(name).is_some() => {
            let message =
                format!("a unit follows a number or a bracket, as in `({before}) {name}`; a product needs `*`");
            Err(Fault::new(&tokens.span(), message))
        }
        _ => Ok(None),
    }
}

fn in_unit(value: Expression, unit: Option<Unit>, tokens: &Tokens) -> Parsed {
    let Some(unit) = unit else { return Ok(value) };
    let start = value.span.start;
    let kind = match value.kind {
        Kind::Number(number, None) => Kind::Number(unit.to_si(number), Some(unit)),
        Kind::Negate(inner) => Kind::Negate(in_unit(*inner, Some(unit), tokens)?.into()),
        _ => {
            let one = node(Kind::Number(unit.to_si(1.0), Some(unit)), value.span.end, tokens)?;
            Kind::Binary(Operator::Multiply, value.into(), one.into())
        }
    };
    node(kind, start, tokens)
}

/// A sign binds more loosely than a power: −a^2 is −(a^2), and a^b^c is a^(b^c).
fn signed(tokens: &mut Tokens, depth: usize) -> Parsed {
    let start = tokens.span().start;
    if depth > DEPTH_LIMIT {
        return Err(too_deep(&tokens.span()));
    }
    if tokens.take('+') {
        return signed(tokens, depth + 1);
    }
    if tokens.take('-') {
        return node(Kind::Negate(signed(tokens, depth + 1)?.into()), start, tokens);
    }
    let mut base = atom(tokens, depth + 1)?;
    while tokens.take('\'') {
        base = node(Kind::Prime(base.into()), start, tokens)?;
    }
    if tokens.take('^') {
        let exponent = signed(tokens, depth + 1)?;
        return node(Kind::Binary(Operator::Power, base.into(), exponent.into()), start, tokens);
    }
    Ok(base)
}

fn atom(tokens: &mut Tokens, depth: usize) -> Parsed {
    let start = tokens.span().start;
    let kind = match tokens.peek(0).clone() {
        Token::Number(value) => {
            tokens.advance();
            Kind::Number(value, None)
        }
        Token::Name(_) if *tokens.peek(1) == Token::Symbol('(') => call(tokens, depth)?,
        Token::Name(_) => Kind::Name(tokens.name()?.0),
        Token::Symbol('(') => {
            tokens.advance();
            let inner = sum(tokens, depth)?;
            tokens.expect(')')?;
            return Ok(inner);
        }
        _ => return Err(tokens.unexpected("a number, a name or `(`")),
    };
    node(kind, start, tokens)
}

fn call(tokens: &mut Tokens, depth: usize) -> Result<Kind, Fault> {
    let (name, _) = tokens.name()?;
    tokens.advance();
    let first = sum(tokens, depth)?.into();
    let kind = if let Some(function) = Function::named(&name) {
        Kind::Call(function, first)
    } else if let Some((_, operator)) = Operator::NAMED.iter().find(|named| named.0 == name) {
        tokens.expect(',')?;
        Kind::Binary(*operator, first, sum(tokens, depth)?.into())
    } else if name == "delta" {
        Kind::Delta(first)
    } else if name == "dot" {
        Kind::Rate(first)
    } else {
        let second = if tokens.take(',') { Some(sum(tokens, depth)?.into()) } else { None };
        Kind::Special(name, first, second)
    };
    tokens.expect(')')?;
    Ok(kind)
}

fn built_in_functions() -> impl Iterator<Item = &'static str> {
    Function::ALL.map(Function::name).into_iter().chain(Operator::NAMED.map(|named| named.0)).chain(["delta", "dot"])
}

pub fn is_built_in_function(name: &str) -> bool {
    built_in_functions().any(|own| own == name)
}

/// The first of the `known` functions that a call with so many arguments means, or why there is none.
pub fn callable_named<'c>(name: &str, arguments: usize, known: &'c [Callable]) -> Result<&'c Callable, String> {
    match known.iter().find(|callable| callable.name == name) {
        Some(found) if found.function.arguments() == arguments => Ok(found),
        Some(_) => Err(format!("`{name}` takes {}", if arguments == 1 { "two arguments" } else { "one argument" })),
        None => {
            let names =
                known.iter().map(|callable| callable.name.clone()).chain(built_in_functions().map(String::from));
            let hint = nearest(name, names);
            Err(format!(
                "unknown function `{name}` (a product needs `*`, and a table an entry in a case's [tables]){hint}"
            ))
        }
    }
}

/// Whether a unit such as `1/K` is next.
fn is_reciprocal_unit(tokens: &Tokens) -> bool {
    let is_unit = matches!(tokens.peek(2), Token::Name(name) if Unit::named(name).is_some());
    [tokens.peek(0), tokens.peek(1)] == [&Token::Number(1.0), &Token::Symbol('/')] && is_unit
}

/// A unit such as `kN*mm^2`, `N m` or `1/K`. It ends at an operator with a space beside it, so `2 N / m` divides by a
/// variable.
pub(crate) fn unit(tokens: &mut Tokens) -> Result<Unit, Fault> {
    let mut sign = 1;
    if [tokens.peek(0), tokens.peek(1)] == [&Token::Number(1.0), &Token::Symbol('/')] {
        tokens.advance();
        tokens.advance();
        sign = -1;
    }
    let is_one_of = |token: &Token, named: fn(&str) -> Option<Unit>| match token {
        Token::Name(name) => named(name).is_some(),
        _ => false,
    };
    let joinable = if tokens.joins_any_unit { Unit::named } else { Unit::in_si };
    let mut unit = Unit::ONE;
    loop {
        let (name, span) = tokens.name()?;
        let not_a_unit = || Fault::new(&span, not_a_unit(&name));
        Unit::named(&name).ok_or_else(not_a_unit)?;
        unit = unit.times(Unit::named_to(&name, power_of_unit(tokens)?).ok_or_else(not_a_unit)?, sign);
        let joined = tokens.touches(0) && tokens.touches(1) && is_one_of(tokens.peek(1), joinable);
        sign = if joined && tokens.take('/') {
            -1
        } else if joined && tokens.take('*') || is_one_of(tokens.peek(0), Unit::named) {
            1
        } else {
            return Ok(unit);
        };
    }
}

fn power_of_unit(tokens: &mut Tokens) -> Result<i32, Fault> {
    if !tokens.take('^') {
        return Ok(1);
    }
    let sign = if tokens.take('-') { -1 } else { 1 };
    match *tokens.peek(0) {
        Token::Number(value) if value.fract() == 0.0 && value < 10.0 => {
            tokens.advance();
            Ok(sign * value as i32)
        }
        _ => Err(tokens.unexpected("a whole power of the unit")),
    }
}

fn not_a_unit(name: &str) -> String {
    let known = "m, g, s, A, N, Pa, T, V, F, J, K, Hz, rad, G, Oe, eV and bar with an SI prefix; \
        and deg, ppm, in, mil, ft, Fr, lbf, psi and ksi";
    match Unit::spelt_like(name) {
        Some(symbol) => format!("`{name}` is not a unit (a product needs `*`); did you mean `{symbol}`?"),
        None => format!("`{name}` is not a unit (a product needs `*`); the units are {known}"),
    }
}
