//! Expressions, as written in model sources and case files.

use crate::lexer::{Token, Tokens};
use crate::{Fault, Function, Span, Unit, nearest};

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
    Prime(Box<Expression>),
    Delta(Box<Expression>),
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
            Kind::Negate(a) | Kind::Call(_, a) | Kind::Prime(a) | Kind::Delta(a) => [Some(&**a), None],
            Kind::Binary(_, a, b) => [Some(&**a), Some(&**b)],
        };
        pair.into_iter().flatten()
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

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts().into_iter().filter_map(|part| if let Kind::Name(name) = &part.kind { Some(&**name) } else { None })
    }
}

/// Parses a whole text as one expression.
pub fn parse_expression(text: &str) -> Result<Expression, Fault> {
    let mut tokens = Tokens::new(&text.replace('\n', " "))?;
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

fn chain(
    tokens: &mut Tokens,
    depth: usize,
    operators: [(char, Operator); 2],
    operand: fn(&mut Tokens, usize) -> Parsed,
) -> Parsed {
    let start = tokens.span().start;
    let mut left = operand(tokens, depth)?;
    while let Some((_, operator)) = operators.into_iter().find(|(symbol, _)| tokens.take(*symbol)) {
        let right = operand(tokens, depth)?;
        left = node(Kind::Binary(operator, left.into(), right.into()), start, tokens)?;
    }
    Ok(left)
}

pub(crate) fn sum(tokens: &mut Tokens, depth: usize) -> Parsed {
    chain(tokens, depth, [('+', Operator::Add), ('-', Operator::Subtract)], |tokens, depth| {
        chain(tokens, depth, [('*', Operator::Multiply), ('/', Operator::Divide)], signed)
    })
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
            let unit = if matches!(tokens.peek(0), Token::Name(_)) { Some(unit(tokens)?) } else { None };
            Kind::Number(unit.map_or(value, |unit| unit.to_si(value)), unit)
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
    let (name, span) = tokens.name()?;
    tokens.advance();
    let first = sum(tokens, depth)?.into();
    let kind = if let Some(function) = Function::named(&name) {
        Kind::Call(function, first)
    } else if let Some((_, operator)) = Operator::NAMED.iter().find(|named| named.0 == name) {
        tokens.expect(',')?;
        Kind::Binary(*operator, first, sum(tokens, depth)?.into())
    } else if name == "delta" {
        Kind::Delta(first)
    } else {
        let known = Function::ALL.map(Function::name).into_iter().chain(Operator::NAMED.map(|named| named.0));
        let hint = nearest(&name, known.chain(["delta"]));
        return Err(Fault::new(&span, format!("unknown function `{name}` (a product needs `*`){hint}")));
    };
    tokens.expect(')')?;
    Ok(kind)
}

/// A unit such as `kN*mm^2` or `N m`. It ends at an operator with a space beside it, so `2 N / m` divides by a variable.
pub(crate) fn unit(tokens: &mut Tokens) -> Result<Unit, Fault> {
    let is_unit = |token: &Token| matches!(token, Token::Name(name) if Unit::named(name).is_some());
    let mut unit = Unit::ONE;
    let mut sign = 1;
    loop {
        let (name, span) = tokens.name()?;
        let factor = Unit::named(&name).ok_or_else(|| {
            let known = "m, g, s, A, N, Pa, T and rad with an SI prefix, and deg";
            Fault::new(&span, format!("`{name}` is not a unit (a product needs `*`); the units are {known}"))
        })?;
        let mut power = 1;
        if tokens.take('^') {
            let negative = tokens.take('-');
            match *tokens.peek(0) {
                Token::Number(value) if value.fract() == 0.0 && value < 10.0 => power = value as i32,
                _ => return Err(tokens.unexpected("a whole power of the unit")),
            }
            tokens.advance();
            power *= if negative { -1 } else { 1 };
        }
        unit = unit.times(factor, sign * power);
        let joined = tokens.touches(0) && tokens.touches(1) && is_unit(tokens.peek(1));
        sign = if joined && tokens.take('/') {
            -1
        } else if joined && tokens.take('*') || is_unit(tokens.peek(0)) {
            1
        } else {
            return Ok(unit);
        };
    }
}
