//! The coefficients of δu, δu′, … in a model's virtual work, as text and as LaTeX. The strong form follows from them.

use super::algebra::{Leaf, ORDERS, Refusal, Shape, gradient, shape, substitute, sum};
use super::translate::Translator;
use gradbeam_language::{END_WEIGHT, Function, Model};
use symbolica::prelude::{Atom, AtomView, Rational};

/// For each jet, its coefficient in the internal or in the external work. Stresses keep their names.
pub fn written_coefficients(model: &Model, internal: bool) -> Result<Vec<[String; 2]>, Refusal> {
    let mut translator = Translator::new(&model.graph, []);
    let mut totals = vec![Atom::num(0); model.jets()];
    for product in model.terms.iter().filter(|term| term.internal == internal).flat_map(|term| &term.products) {
        let stress = match model.definitions.iter().find(|(_, node)| *node == product.stress) {
            Some((name, _)) => Leaf::Named(name.clone()).atom(),
            None => translator.atom(product.stress)?,
        };
        for (total, variation) in totals.iter_mut().zip(gradient(&translator.atom(product.strain)?, model.jets())?) {
            *total = sum([total.clone(), &stress * variation]);
        }
    }
    let in_both = |total: &Atom| {
        let total = substitute(total, |leaf| (*leaf == Leaf::Parameter(END_WEIGHT.into())).then(|| Atom::num(1)));
        let [text, latex] = [false, true]
            .map(|is_latex| Notation { is_latex, fields: &model.fields }.write(total.as_view(), Level::Sum));
        Ok([text?, latex?])
    };
    totals.iter().map(in_both).collect()
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

const GREEK: [&str; 20] = [
    "alpha", "beta", "gamma", "epsilon", "zeta", "eta", "theta", "kappa", "lambda", "mu", "nu", "xi", "pi", "rho",
    "sigma", "tau", "phi", "chi", "psi", "omega",
];

#[derive(Clone, Copy)]
struct Notation<'m> {
    /// And else plain text.
    is_latex: bool,
    fields: &'m [String],
}

/// An expression as written, and how tightly it binds.
type Written = (String, Level);

impl Notation<'_> {
    /// In brackets, if it binds less tightly than is `needed`.
    fn write(self, atom: AtomView<'_>, needed: Level) -> Result<String, Refusal> {
        let (text, level) = match shape(atom)? {
            Shape::Number(value) if value.is_negative() => (format!("-{}", self.number(&value.abs())), Level::Sum),
            Shape::Number(value) => {
                (self.number(&value), if value.is_integer() { Level::Atom } else { Level::Product })
            }
            Shape::Leaf(Leaf::Jet(jet)) => self.jet(jet),
            Shape::Leaf(Leaf::Parameter(name) | Leaf::Named(name)) => (self.name(&name), Level::Atom),
            Shape::Leaf(_) => (self.name("pi"), Level::Atom),
            Shape::Sum(parts) => self.sum(parts)?,
            Shape::Product(parts) => self.product(parts)?,
            Shape::Power(base, exponent) => self.power(base, exponent)?,
            Shape::Call(function, a) => self.call(Function::name(function), &[a])?,
            Shape::Sign(a) => self.call("sign", &[a])?,
            Shape::Atan2(y, x) => self.call("atan2", &[y, x])?,
        };
        Ok(if level < needed { self.bracketed(&text) } else { text })
    }

    fn each(self, parts: &[AtomView<'_>], needed: Level) -> Result<Vec<String>, Refusal> {
        parts.iter().map(|part| self.write(*part, needed)).collect()
    }

    fn bracketed(self, text: &str) -> String {
        match self.is_latex {
            false => format!("({text})"),
            true => format!("\\left({text}\\right)"),
        }
    }

    fn name(self, name: &str) -> String {
        if !self.is_latex || name.chars().count() == 1 {
            name.into()
        } else if GREEK.contains(&name) {
            format!("\\{name}")
        } else {
            format!("\\mathit{{{}}}", name.replace('_', "\\_"))
        }
    }

    fn number(self, number: &Rational) -> String {
        match self.is_latex {
            _ if number.is_integer() => number.to_string(),
            false => format!("{}/{}", number.numerator(), number.denominator()),
            true => format!("\\tfrac{{{}}}{{{}}}", number.numerator(), number.denominator()),
        }
    }

    /// In LaTeX a prime is a superscript already.
    fn jet(self, jet: usize) -> Written {
        let primes = "'".repeat(jet % ORDERS);
        let level = if self.is_latex && !primes.is_empty() { Level::Power } else { Level::Atom };
        ([self.name(&self.fields[jet / ORDERS]), primes].concat(), level)
    }

    fn sum(self, mut parts: Vec<AtomView<'_>>) -> Result<Written, Refusal> {
        parts.sort_by_key(|part| !matches!(part, AtomView::Num(_)));
        Ok((self.each(&parts, Level::Sum)?.join(" + ").replace("+ -", "- "), Level::Sum))
    }

    /// The number comes first, and then the names.
    fn product(self, mut parts: Vec<AtomView<'_>>) -> Result<Written, Refusal> {
        parts.sort_by_key(|part| match shape(*part) {
            Ok(Shape::Number(_)) => 0,
            Ok(Shape::Leaf(Leaf::Named(_) | Leaf::Parameter(_))) => 1,
            _ => 2,
        });
        let (scale, rest) = match Rational::try_from(parts[0]) {
            Ok(scale) => (scale, &parts[1..]),
            Err(_) => (Rational::one(), &parts[..]),
        };
        let mut factors = self.each(rest, Level::Product)?;
        if !scale.abs().is_one() {
            factors.insert(0, self.number(&scale.abs()));
        }
        let text = factors.join(if self.is_latex { "\\," } else { "*" });
        Ok(if scale.is_negative() { (format!("-{text}"), Level::Sum) } else { (text, Level::Product) })
    }

    fn power(self, base: AtomView<'_>, exponent: AtomView<'_>) -> Result<Written, Refusal> {
        let base = self.write(base, Level::Atom)?;
        let text = match self.is_latex {
            false => format!("{base}^{}", self.write(exponent, Level::Atom)?),
            true => format!("{base}^{{{}}}", self.write(exponent, Level::Sum)?),
        };
        Ok((text, Level::Power))
    }

    fn call(self, function: &str, arguments: &[AtomView<'_>]) -> Result<Written, Refusal> {
        let arguments = self.bracketed(&self.each(arguments, Level::Sum)?.join(", "));
        let text = match self.is_latex {
            false => format!("{function}{arguments}"),
            true => format!("\\operatorname{{{function}}}{arguments}"),
        };
        Ok((text, Level::Atom))
    }
}
