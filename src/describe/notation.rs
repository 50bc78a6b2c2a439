//! Writes expressions in the model language, or in LaTeX.

use super::algebra::{Algebra, Expr, Factors, Form, Number};
use super::latex::{self, Bracket};
use crate::numbers::exact;
use foldhash::HashMap;

/// The most text, in bytes, of all the expressions of a model and of their parts.
const TEXT_LIMIT: usize = 20 << 20;
/// A number is written as a fraction if its denominator is no greater than the first of these. It stays a decimal if the
/// denominator divides the second, unless it is in halves or quarters.
const GREATEST_DENOMINATOR: u32 = 360;
const DECIMAL: f64 = 1e6;

#[derive(Clone, Copy, PartialEq)]
pub enum Style<'s> {
    /// With only these definitions by their names, and all others written out.
    Expanded(&'s [Expr]),
    Text,
    Latex,
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    /// A prime may follow it.
    Atom,
}

type Written = (String, Level);

pub struct Notation<'a> {
    algebra: &'a Algebra,
    style: Style<'a>,
    known: HashMap<Expr, Written>,
    bytes: usize,
}

/// The numerator and the denominator of a number that is not negative. That of a decimal is 1.
fn as_fraction(value: f64) -> [f64; 2] {
    let is_whole = |times: f64| (value * times - (value * times).round()).abs() <= 2.0 * f64::EPSILON * value * times;
    let denominator = (1..=GREATEST_DENOMINATOR).map(f64::from).find(|times| is_whole(*times));
    let is_plainer_than_decimal = |below: &f64| 4.0 % below == 0.0 || DECIMAL % below != 0.0;
    denominator.filter(is_plainer_than_decimal).map_or([value, 1.0], |below| [(value * below).round(), below])
}

impl<'a> Notation<'a> {
    pub fn new(algebra: &'a Algebra, style: Style<'a>) -> Self {
        Self { algebra, style, known: HashMap::default(), bytes: 0 }
    }

    /// `None` once the text is over its limit. LaTeX has marks where it may be broken; see `latex::display`.
    pub fn write(&mut self, expr: Expr) -> Option<String> {
        self.within(expr, Level::Sum)
    }

    fn is_latex(&self) -> bool {
        self.style == Style::Latex
    }

    /// In brackets, if it binds less tightly than is `needed`.
    fn within(&mut self, expr: Expr, needed: Level) -> Option<String> {
        let (text, level) = self.written(expr)?;
        Some(if level < needed { self.bracketed(&text, Bracket::Round) } else { text })
    }

    fn bracketed(&self, text: &str, bracket: Bracket) -> String {
        if self.is_latex() { latex::bracketed(text, bracket) } else { format!("({text})") }
    }

    fn written(&mut self, expr: Expr) -> Option<Written> {
        if !self.known.contains_key(&expr) {
            let written = self.of_form(expr)?;
            self.known.insert(expr, written);
        }
        self.bytes += self.known[&expr].0.len();
        (self.bytes <= TEXT_LIMIT).then(|| self.known[&expr].clone())
    }

    fn of_form(&mut self, expr: Expr) -> Option<Written> {
        Some(match (&self.algebra[expr], self.style) {
            (Form::Named(_, meaning), Style::Expanded(kept)) if !kept.contains(&expr) => self.written(*meaning)?,
            (Form::Symbol(name) | Form::Uniform(name) | Form::Field(name) | Form::Named(name, _), style) => {
                (if style == Style::Latex { latex::name(name) } else { name.clone() }, Level::Atom)
            }
            (Form::Prime(inner), style) => {
                let (text, level) = self.written(*inner)?;
                // A program that reads the expanded text need know primes only on fields and on brackets.
                let is_of_field = matches!(self.algebra[*inner], Form::Field(_) | Form::Prime(_));
                let is_bare = level == Level::Atom && (is_of_field || !matches!(style, Style::Expanded(_)));
                (if is_bare { text } else { self.bracketed(&text, Bracket::Square) } + "'", Level::Atom)
            }
            (Form::Call(function, arguments), style) => {
                let arguments: Option<Vec<String>> = arguments.iter().map(|argument| self.write(*argument)).collect();
                let arguments = arguments?.join(", ");
                let text = if style == Style::Latex {
                    latex::call(function, &arguments)
                } else {
                    format!("{function}({arguments})")
                };
                (text, Level::Atom)
            }
            (Form::Power(base, exponent), style) => {
                let exponent = self.within(*exponent, if style == Style::Latex { Level::Sum } else { Level::Atom })?;
                (self.raised(*base, &exponent)?, Level::Power)
            }
            (Form::Sum(terms), _) => self.sum(terms, 1.0)?,
        })
    }

    /// The terms times a sign. A positive one comes first, if there is any.
    fn sum(&mut self, terms: &[(Factors, Number)], sign: f64) -> Option<Written> {
        let mut terms = Vec::from_iter(terms.iter().map(|(factors, scale)| (factors, sign * scale.value())));
        let first = terms.iter().position(|(_, scale)| *scale > 0.0);
        first.into_iter().for_each(|first| terms[..=first].rotate_right(1));
        if let [(factors, scale @ ..0.0)] = terms[..]
            && let Some((difference, _)) = factors.iter().find(|factor| self.is_difference(factor))
        {
            return self.product(factors, -scale, Some(*difference));
        }
        let mut sum = ("0".to_string(), Level::Atom);
        let mark = if self.is_latex() { latex::BEFORE_TERM } else { "" };
        for (index, (factors, scale)) in terms.iter().enumerate() {
            let (text, level) = self.product(factors, scale.abs(), None)?;
            sum = match (index, *scale < 0.0) {
                (0, false) => (text, level),
                (0, true) => (format!("-{text}"), Level::Sum),
                (_, is_negative) => {
                    (format!("{}{mark} {} {text}", sum.0, if is_negative { '-' } else { '+' }), Level::Sum)
                }
            };
        }
        Some(sum)
    }

    fn is_difference(&self, (base, exponent): &(Expr, Number)) -> bool {
        let Form::Sum(terms) = &self.algebra[*base] else { return false };
        exponent.value() == 1.0 && terms.len() > 1 && terms.iter().any(|(_, scale)| scale.value() < 0.0)
    }

    fn number(&self, value: f64) -> Written {
        let text = exact(value);
        match text.split_once('e') {
            Some((digits, exponent)) if self.is_latex() => {
                (format!("{digits} \\cdot 10^{{{}}}", exponent.trim_start_matches('+')), Level::Product)
            }
            _ => (text.trim_end_matches(".0").into(), Level::Atom),
        }
    }

    fn raised(&mut self, base: Expr, exponent: &str) -> Option<String> {
        let base = self.within(base, Level::Atom)?;
        Some(if self.is_latex() { latex::raised(&base, exponent) } else { format!("{base}^{exponent}") })
    }

    /// A base to a positive exponent.
    fn factor(&mut self, base: Expr, exponent: f64) -> Option<Written> {
        let [above, below] = as_fraction(exponent).map(|part| self.number(part).0);
        Some(match (self.is_latex(), &*above, &*below) {
            (_, "1", "1") => match self.written(base)? {
                (text, Level::Sum | Level::Product) => (self.bracketed(&text, Bracket::Round), Level::Atom),
                written => written,
            },
            (true, "1", "2") if let Some(root) = latex::root(&self.write(base)?) => (root, Level::Power),
            (false, "1", "2") => (format!("sqrt({})", self.write(base)?), Level::Atom),
            (_, whole, "1") => (self.raised(base, whole)?, Level::Power),
            (true, ..) => (self.raised(base, &format!("{above}/{below}"))?, Level::Power),
            (false, ..) => (self.raised(base, &format!("({above}/{below})"))?, Level::Power),
        })
    }

    /// The number comes first, then parameters and definitions, and functions last. The factor that is `turned` changes its sign.
    fn product(&mut self, factors: &Factors, scale: f64, turned: Option<Expr>) -> Option<Written> {
        let mut factors = factors.clone();
        factors.sort_by_key(|(base, _)| match self.algebra[*base] {
            Form::Symbol(_) | Form::Uniform(_) => 0,
            Form::Named(..) => 1,
            Form::Call(..) => 3,
            _ => 2,
        });
        let [mut above, mut below] =
            as_fraction(scale).map(|part| Vec::from_iter((part != 1.0).then(|| self.number(part))));
        for (base, exponent) in factors {
            let side = if exponent.value() > 0.0 { &mut above } else { &mut below };
            side.push(match &self.algebra[base] {
                Form::Sum(terms) if turned == Some(base) => {
                    let (sum, _) = self.sum(terms, -1.0)?;
                    (self.bracketed(&sum, Bracket::Round), Level::Atom)
                }
                _ => self.factor(base, exponent.value().abs())?,
            });
        }
        if below.is_empty() && above.len() <= 1 {
            return Some(above.pop().unwrap_or(self.number(1.0)));
        }
        let [above, below] = [above, below].map(|side| Vec::from_iter(side.into_iter().map(|(text, _)| text)));
        if self.is_latex() {
            return Some((latex::quotient(above, below), Level::Product));
        }
        let above = if above.is_empty() { "1".into() } else { above.join("*") };
        let text = match &below[..] {
            [] => above,
            [only] => format!("{above}/{only}"),
            several => format!("{above}/({})", several.join("*")),
        };
        Some((text, Level::Product))
    }
}
