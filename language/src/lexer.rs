//! Text to tokens.

use crate::{Fault, Span};

/// The name of the angle that sections have. It is two words, so that no model can have used it for something else.
pub const SECTION_ANGLE: &str = "section angle";

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(f64),
    Name(String),
    /// What stands between double quotes.
    Text(String),
    /// One character; `≥` and `≤` stand for `>=` and `<=`.
    Symbol(char),
    /// The end of a statement.
    End,
}

/// The tokens of a text, and a position among them.
pub struct Tokens {
    list: Vec<(Token, Span)>,
    at: usize,
    /// Whether the `in` of `2 N/in` is a unit. An SI unit there always is.
    pub joins_any_unit: bool,
}

impl Tokens {
    /// A line goes on while a bracket is open or when it ends in an operator.
    pub fn new(text: &str) -> Result<Self, Fault> {
        let mut list: Vec<(Token, Span)> = Vec::new();
        let mut start = 0;
        let mut open = Vec::new();
        while let Some(c) = text[start..].chars().next() {
            let rest = &text[start..];
            let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
            let mut length = c.len_utf8();
            let here = start..start + length;
            let unfinished = matches!(list.last(), Some((Token::Symbol('+' | '-' | '*' | '/' | '|' | ','), _)));
            let token = match c {
                '#' => {
                    length = run(|c| c != '\n');
                    None
                }
                '\n' if open.is_empty() && !unfinished => Some(Token::End),
                c if c.is_whitespace() => None,
                '0'..='9' | '.' => {
                    length = number_length(rest);
                    let value = rest[..length].parse().ok().filter(|value: &f64| value.is_finite());
                    let message = || format!("`{}` is not a finite number", &rest[..length]);
                    Some(Token::Number(value.ok_or_else(|| Fault::new(&(start..start + length), message()))?))
                }
                '²' | '³' | '⁴' => {
                    list.push((Token::Symbol('^'), here));
                    Some(Token::Number(if c == '²' {
                        2.0
                    } else if c == '³' {
                        3.0
                    } else {
                        4.0
                    }))
                }
                '"' if let Some((inside, _)) = rest.lines().next().and_then(|line| line[1..].split_once('"')) => {
                    length = inside.len() + 2;
                    Some(Token::Text(inside.into()))
                }
                '°' => Some(Token::Name("°".into())),
                'π' => Some(Token::Name("pi".into())),
                c if c.is_alphabetic() || c == '_' => {
                    length = run(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
                    Some(Token::Name(rest[..length].into()))
                }
                '*' | '>' | '<' if rest.starts_with("**") || c != '*' && rest[1..].starts_with('=') => {
                    length = 2;
                    Some(Token::Symbol(if c == '*' {
                        '^'
                    } else if c == '>' {
                        '≥'
                    } else {
                        '≤'
                    }))
                }
                '·' | '×' | '⋅' => Some(Token::Symbol('*')),
                '″' => {
                    list.push((Token::Symbol('\''), here));
                    Some(Token::Symbol('\''))
                }
                '(' => {
                    open.push(here);
                    Some(Token::Symbol(c))
                }
                ')' => {
                    open.pop().ok_or_else(|| Fault::new(&here, "this `)` closes nothing"))?;
                    Some(Token::Symbol(c))
                }
                c if "+-*/^'=,:|[]<>≥≤".contains(c) => Some(Token::Symbol(c)),
                c => return Err(Fault::new(&here, format!("unexpected character `{}`", c.escape_debug()))),
            };
            match (list.last_mut(), token) {
                (Some((Token::Name(first), span)), Some(Token::Name(second)))
                    if SECTION_ANGLE.split_once(' ') == Some((first, &second)) =>
                {
                    (*first, span.end) = (SECTION_ANGLE.into(), start + length);
                }
                (_, token) => list.extend(token.map(|token| (token, start..start + length))),
            }
            start += length;
        }
        if let Some(bracket) = open.first() {
            return Err(Fault::new(bracket, "this `(` is never closed"));
        }
        list.push((Token::End, text.len()..text.len()));
        Ok(Self { list, at: 0, joins_any_unit: false })
    }

    fn entry(&self, ahead: usize) -> &(Token, Span) {
        &self.list[(self.at + ahead).min(self.list.len() - 1)]
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.entry(ahead).0
    }

    /// The last token taken.
    pub fn last(&self) -> &Token {
        &self.list[self.at.clamp(1, self.list.len()) - 1].0
    }

    pub fn span(&self) -> Span {
        self.entry(0).1.clone()
    }

    /// Whether the token `ahead` touches the one before it.
    pub fn touches(&self, ahead: usize) -> bool {
        self.list.get((self.at + ahead).wrapping_sub(1)).is_some_and(|before| before.1.end >= self.entry(ahead).1.start)
    }

    /// Where the last token taken ends.
    pub fn end(&self) -> usize {
        self.list[self.at.clamp(1, self.list.len()) - 1].1.end
    }

    pub fn exhausted(&self) -> bool {
        self.at >= self.list.len()
    }

    pub fn advance(&mut self) {
        self.at += 1;
    }

    /// Takes `symbol` if it is next.
    pub fn take(&mut self, symbol: char) -> bool {
        let found = *self.peek(0) == Token::Symbol(symbol);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, symbol: char) -> Result<(), Fault> {
        if self.take(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    pub fn name(&mut self) -> Result<(String, Span), Fault> {
        let (Token::Name(name), span) = self.entry(0).clone() else { return Err(self.unexpected("a name")) };
        self.advance();
        Ok((name, span))
    }

    pub fn finish_statement(&mut self) -> Result<(), Fault> {
        match (self.peek(0), self.peek(1)) {
            (Token::End, _) => {
                self.advance();
                Ok(())
            }
            (Token::Symbol(','), Token::Number(_)) => {
                Err(Fault::new(&self.span(), "write numbers with a decimal point, and no thousands separator"))
            }
            _ => Err(self.unexpected("an operator such as `*`, or the end of the line")),
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Fault {
        let found = match self.peek(0) {
            Token::Number(value) => format!("`{value}`"),
            Token::Name(name) => format!("`{name}`"),
            Token::Text(text) => format!("`\"{text}\"`"),
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::End => "the end of the line".into(),
        };
        Fault::new(&self.span(), format!("expected {wanted}, found {found}"))
    }
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize, dots: bool| {
        from + text[from..].bytes().take_while(|c| c.is_ascii_digit() || dots && *c == b'.').count()
    };
    let mantissa = digits(0, true);
    let sign = usize::from(matches!(text.as_bytes().get(mantissa + 1), Some(b'+' | b'-')));
    match (text.as_bytes().get(mantissa), text.as_bytes().get(mantissa + 1 + sign)) {
        (Some(b'e' | b'E'), Some(b'0'..=b'9')) => digits(mantissa + 1 + sign, false),
        _ => mantissa,
    }
}
