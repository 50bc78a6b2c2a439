//! The coefficients of δu, δu′, … in a model's virtual work, as text and as LaTeX. The strong form follows from them.

use crate::algebra::{Leaf, ORDERS, Refusal, Shape, Translator, gradient, shape, sum};
use gradbeam_language::{Function, Model};
use symbolica::prelude::{Atom, AtomView, Rational};

/// For each jet, its coefficient in the internal or in the external work. Stresses keep their names.
pub fn coefficients(model: &Model, internal: bool) -> Result<Vec<[String; 2]>, Refusal> {
    let mut translator = Translator::new(&model.graph, []);
    let mut totals = vec![Atom::num(0); 2 * ORDERS];
    for product in model.terms.iter().filter(|term| term.internal == internal).flat_map(|term| &term.products) {
        let stress = match model.definitions.iter().find(|definition| definition.1 == product.stress) {
            Some((name, _)) => Leaf::Named(name.clone()).atom(),
            None => translator.atom(product.stress)?,
        };
        for (total, variation) in totals.iter_mut().zip(gradient(&translator.atom(product.strain)?, 2 * ORDERS)?) {
            *total = sum([total.clone(), &stress * variation]);
        }
    }
    totals
        .iter()
        .map(|total| Ok([write(total.as_view(), false, Level::Sum)?, write(total.as_view(), true, Level::Sum)?]))
        .collect()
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

fn name(name: &str, latex: bool) -> String {
    match name {
        _ if !latex || name.chars().count() == 1 => name.into(),
        _ if GREEK.contains(&name) => format!("\\{name}"),
        _ => format!("\\mathit{{{}}}", name.replace('_', "\\_")),
    }
}

fn write(atom: AtomView<'_>, latex: bool, needed: Level) -> Result<String, Refusal> {
    let bracket = |text: String| if latex { format!("\\left({text}\\right)") } else { format!("({text})") };
    let call = |function: &str, arguments: &[AtomView<'_>]| {
        let arguments =
            arguments.iter().map(|argument| write(*argument, latex, Level::Sum)).collect::<Result<Vec<_>, _>>()?;
        let function = if latex { format!("\\operatorname{{{function}}}") } else { function.into() };
        Ok(([function, bracket(arguments.join(", "))].concat(), Level::Atom))
    };
    let number = |number: &Rational| match (number.is_integer(), latex) {
        (true, _) => number.to_string(),
        (false, false) => format!("{}/{}", number.numerator(), number.denominator()),
        (false, true) => format!("\\tfrac{{{}}}{{{}}}", number.numerator(), number.denominator()),
    };
    let (text, level) = match shape(atom)? {
        Shape::Number(value) if value.is_negative() => (format!("-{}", number(&value.abs())), Level::Sum),
        Shape::Number(value) => (number(&value), if value.is_integer() { Level::Atom } else { Level::Product }),
        Shape::Leaf(Leaf::Jet(jet)) => {
            let level = if latex && jet % ORDERS > 0 { Level::Power } else { Level::Atom };
            ([["u", "w"][jet / ORDERS], &"'".repeat(jet % ORDERS)].concat(), level)
        }
        Shape::Leaf(Leaf::Parameter(text) | Leaf::Named(text)) => (name(&text, latex), Level::Atom),
        Shape::Leaf(_) => (name("pi", latex), Level::Atom),
        Shape::Sum(mut parts) => {
            parts.sort_by_key(|part| !matches!(part, AtomView::Num(_)));
            let parts = parts.into_iter().map(|part| write(part, latex, Level::Sum)).collect::<Result<Vec<_>, _>>()?;
            (parts.join(" + ").replace("+ -", "- "), Level::Sum)
        }
        Shape::Product(mut parts) => {
            let rank = |part: &AtomView<'_>| match shape(*part) {
                Ok(Shape::Number(_)) => 0,
                Ok(Shape::Leaf(Leaf::Named(_) | Leaf::Parameter(_))) => 1,
                _ => 2,
            };
            parts.sort_by_key(rank);
            let scale =
                Rational::try_from(parts[0]).ok().inspect(|_| _ = parts.remove(0)).unwrap_or_else(Rational::one);
            let size = (!scale.abs().is_one()).then(|| Ok(number(&scale.abs())));
            let parts = size.into_iter().chain(parts.into_iter().map(|part| write(part, latex, Level::Product)));
            let text = parts.collect::<Result<Vec<_>, _>>()?.join(if latex { "\\," } else { "*" });
            if scale.is_negative() { (format!("-{text}"), Level::Sum) } else { (text, Level::Product) }
        }
        Shape::Power(base, exponent) => {
            let (base, exponent) = (
                write(base, latex, Level::Atom)?,
                write(exponent, latex, if latex { Level::Sum } else { Level::Atom })?,
            );
            (if latex { format!("{base}^{{{exponent}}}") } else { format!("{base}^{exponent}") }, Level::Power)
        }
        Shape::Call(function, a) => call(Function::name(function), &[a])?,
        Shape::Sign(a) => call("sign", &[a])?,
        Shape::Atan2(y, x) => call("atan2", &[y, x])?,
    };
    Ok(if level < needed { bracket(text) } else { text })
}
