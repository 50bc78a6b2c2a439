//! A model's strong form and natural boundary conditions, as JSON, as text and as LaTeX.

use super::algebra::{Algebra, Expr, Form};
use super::by_parts::{Coefficients, Variations};
use super::latex::{self, BEFORE_TERM, Bracket};
use super::notation::{Notation, Style};
use gradbeam_language::direct::ORDERS;
use gradbeam_language::{Model, Product};
use serde_json::{Value, json};

/// Where an equation holds.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Along,
    /// That of an unknown number holds once each side is integrated over the length.
    Integral,
    Ends,
}

struct Equation {
    /// The field that it does work on, and how many primes that has.
    conjugate: (String, usize),
    place: Place,
    /// From the internal work, from the external work, and from the model's terms at x = 0 and x = L.
    sides: [Expr; 3],
}

/// The equation of each unknown, and then the natural boundary conditions.
pub struct StrongForm {
    algebra: Algebra,
    equations: Vec<Equation>,
    /// The definitions that are the stress of a product.
    stresses: Vec<Expr>,
}

/// The equations and the definitions that they use, in one style.
struct Written<'f> {
    equations: Vec<(&'f Equation, [String; 3])>,
    definitions: Vec<[String; 2]>,
}

fn products(model: &Model, internal: bool) -> Vec<Product> {
    model.terms.iter().filter(|term| term.internal == internal).flat_map(|term| term.products.clone()).collect()
}

impl StrongForm {
    pub fn of(model: &Model) -> Self {
        let mut algebra = Algebra::default();
        let mut variations = Variations::new(&mut algebra, model);
        let sides = [true, false].map(|internal| products(model, internal));
        let mut stresses: Vec<Expr> = sides.iter().flatten().map(|product| variations.value(product.stress)).collect();
        let [internal, external] = sides.map(|products| variations.integrated(&products));
        stresses.retain(|stress| matches!(algebra[*stress], Form::Named(..)));
        let at_ends =
            model.ends.as_deref().map(|ends| Variations::new(&mut algebra, ends).at_point(&products(ends, true)));
        let (at_ends, none) = (at_ends.unwrap_or_default(), Coefficients::new());

        let zero = algebra.number(0.0);
        let mut equations = Vec::new();
        for order in [None].into_iter().chain((0..ORDERS).map(Some)) {
            for (field, name) in model.fields.iter().enumerate() {
                let is_number = model.numbers().any(|(_, number)| number.name == *name);
                let (place, sides) = match (order, is_number) {
                    (None, false) => (Place::Along, [&internal.along, &external.along, &none]),
                    (None, true) => (Place::Integral, [&internal.along, &external.along, &at_ends]),
                    (Some(_), false) => (Place::Ends, [&internal.at_ends, &external.at_ends, &at_ends]),
                    (Some(_), true) => continue,
                };
                let primes = order.unwrap_or(0);
                let sides = sides.map(|side| side.get(&(field * ORDERS + primes)).copied().unwrap_or(zero));
                if sides != [zero; 3] {
                    equations.push(Equation { conjugate: (name.clone(), primes), place, sides });
                }
            }
        }
        Self { algebra, equations, stresses }
    }

    /// `None` if it is too long.
    fn written(&self, style: Style) -> Option<Written<'_>> {
        let mut notation = Notation::new(&self.algebra, style);
        let mut equations = Vec::new();
        for equation in &self.equations {
            let [internal, external, at_ends] = equation.sides.map(|side| notation.write(side));
            equations.push((equation, [internal?, external?, at_ends?]));
        }
        let mut definitions = Vec::new();
        for (named, meaning) in self.algebra.names_in(self.equations.iter().flat_map(|equation| equation.sides)) {
            let Form::Named(name, _) = &self.algebra[named] else { continue };
            let name = if style == Style::Latex { latex::name(name) } else { name.clone() };
            definitions.push([name, notation.write(meaning)?]);
        }
        Some(Written { equations, definitions })
    }

    /// The equations and the definitions. Their plain text names no definitions but the stresses.
    pub fn json(&self) -> Option<[Value; 2]> {
        let plain = self.written(Style::Expanded(&self.stresses))?;
        let set = self.written(Style::Latex)?;
        let equations = plain.equations.iter().zip(&set.equations).map(|((equation, plain), (_, set))| {
            let set = set.each_ref().map(|side| latex::unbroken(side));
            json!({
                "conjugate": equation.conjugate(str::to_string),
                "boundary": equation.place == Place::Ends,
                "internal": plain[0], "external": plain[1], "at_ends": plain[2],
                "integral": equation.place == Place::Integral,
                "latex": { "internal": set[0], "external": set[1], "at_ends": set[2] },
            })
        });
        let definitions = plain.definitions.iter().zip(&set.definitions).map(|([name, text], [symbol, set])| {
            json!({ "name": name, "text": text, "latex": format!("{symbol} = {}", latex::unbroken(set)) })
        });
        Some([equations.collect(), definitions.collect()])
    }

    pub fn text(&self) -> Option<String> {
        let Written { equations, definitions } = self.written(Style::Text)?;
        let (at_ends, along): (Vec<_>, Vec<_>) = equations.iter().partition(|(own, _)| own.place == Place::Ends);
        let mut text = String::from("\nStrong form (internal = external)\n");
        text.extend(along.iter().map(|(equation, sides)| equation.text(sides)));
        text += "\nNatural boundary conditions (internal - external = the end load at L, and its negative at 0)\n";
        text.extend(at_ends.iter().map(|(equation, sides)| equation.text(sides)));
        if !definitions.is_empty() {
            text += "\nwhere\n";
            text.extend(definitions.iter().map(|[name, meaning]| format!("  {name} = {meaning}\n")));
        }
        Some(text)
    }

    /// Each line is one display.
    pub fn latex(&self) -> Option<String> {
        let Written { equations, definitions } = self.written(Style::Latex)?;
        let equations = equations.iter().map(|(equation, sides)| equation.latex(sides));
        let openings = ["\\text{where } "].into_iter().chain(std::iter::repeat(""));
        let definitions =
            openings.zip(&definitions).map(|(opening, [name, meaning])| format!("{opening}{name} = {meaning}"));
        Some(equations.chain(definitions).map(|formula| latex::display(&formula)).collect())
    }
}

impl Equation {
    fn conjugate(&self, spelt: fn(&str) -> String) -> String {
        spelt(&self.conjugate.0) + &"'".repeat(self.conjugate.1)
    }

    fn text(&self, [internal, external, at_ends]: &[String; 3]) -> String {
        let condition = match self.place {
            Place::Along => "for",
            Place::Integral => "integrated over the length, unless the case holds",
            Place::Ends => "unless a support holds",
        };
        let mut text = format!("  {condition} {}:\n    internal: {internal}\n", self.conjugate(str::to_string));
        if external != "0" {
            text += &format!("    external: {external}\n");
        }
        if at_ends != "0" {
            let sign = if self.place == Place::Ends { "added at L and taken off at 0" } else { "added at both" };
            text += &format!("    at the ends, {sign}: {at_ends}\n");
        }
        text
    }

    fn latex(&self, [internal, external, at_ends]: &[String; 3]) -> String {
        let term = |before: &str, side: &str| match side {
            "0" => String::new(),
            _ => format!("{BEFORE_TERM} {before} {}", latex::bracketed(side, Bracket::Curly)),
        };
        let integral = |side: &str| match side {
            "0" => side.into(),
            _ => format!("\\int_0^L {}\\,dx", latex::bracketed(side, Bracket::Curly)),
        };
        match self.place {
            Place::Along => format!("{internal}{BEFORE_TERM} = {external}"),
            Place::Integral => {
                format!(
                    "{}{}{BEFORE_TERM} = {}",
                    integral(internal),
                    term("+ \\sum_{0, L}", at_ends),
                    integral(external)
                )
            }
            Place::Ends => {
                let rest = term("-", external) + &term("\\pm", at_ends);
                let internal = if internal == "0" { "" } else { internal };
                format!("\\text{{either }} {} \\text{{ or }} {internal}{rest}", self.conjugate(latex::name))
            }
        }
    }
}
