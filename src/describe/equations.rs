//! The strong form and the natural boundary conditions, by integration by parts of the generated coefficients.

use gradbeam_kernel::Model;

/// The value of a field, and its first three derivatives.
const ORDERS: usize = 4;

#[derive(Clone, Copy)]
enum Notation {
    Text,
    Latex,
}

/// The two sides of an equation.
pub struct Sides {
    pub internal: String,
    pub external: String,
    /// The work of the model's terms at x = 0 and x = L on the same variation.
    pub at_ends: String,
}

pub struct Equation {
    /// What it does work on, such as `w'`.
    pub conjugate: String,
    /// It holds at the ends, and not along the beam.
    pub boundary: bool,
    /// It is that of an unknown number, and holds once each side is integrated over the length.
    pub is_integral: bool,
    pub text: Sides,
    pub latex: Sides,
}

/// Σ (−1)ᵏ (cₖ)⁽ᵏ⁾ over the coefficients of a field's variation and of its derivatives, from some order up. Integration
/// by parts leaves this inside the beam for order 0, and on the variation of the derivative one order lower at the ends.
fn by_parts(coefficients: &[[&str; 2]], notation: Notation) -> String {
    let mut sum = String::new();
    for (k, [text, latex]) in coefficients.iter().enumerate().filter(|(_, [text, _])| *text != "0") {
        sum += match (k % 2, sum.is_empty()) {
            (0, true) => "",
            (0, false) => " + ",
            (_, true) => "-",
            (_, false) => " - ",
        };
        sum += &match (notation, k) {
            (Notation::Text, 0) => text.to_string(),
            (Notation::Text, _) => format!("({text})"),
            (Notation::Latex, 0) => latex.to_string(),
            (Notation::Latex, _) => format!("\\left[{latex}\\right]"),
        };
        sum += &"'".repeat(k);
    }
    if sum.is_empty() { "0".into() } else { sum }
}

/// The equation of each field, and then its natural boundary conditions. A loaded model has none.
pub fn equations(model: &Model) -> Vec<Equation> {
    let Some(form) = model.kernel.strong_form else { return Vec::new() };
    let mut equations = Vec::new();
    for order in 0..ORDERS {
        for (field, name) in model.source().fields.iter().enumerate() {
            let jets = ORDERS * field + order..ORDERS * (field + 1);
            let is_integral = model.source().numbers().any(|(_, number)| number.name == *name);
            let at_ends =
                if is_integral { Some(jets.start) } else { order.checked_sub(1).map(|lower| ORDERS * field + lower) };
            let at_ends =
                at_ends.and_then(|jet| form.work_at_ends.get(jet..=jet)).filter(|_| !is_integral || order == 0);
            let sides = |notation| Sides {
                internal: by_parts(&form.internal_work[jets.clone()], notation),
                external: by_parts(&form.external_work[jets.clone()], notation),
                at_ends: by_parts(at_ends.unwrap_or_default(), notation),
            };
            equations.push(Equation {
                conjugate: format!("{name}{}", "'".repeat(order.saturating_sub(1))),
                boundary: order > 0,
                is_integral,
                text: sides(Notation::Text),
                latex: sides(Notation::Latex),
            });
        }
    }
    equations.retain(|equation| [&equation.text.internal, &equation.text.external, &equation.text.at_ends] != ["0"; 3]);
    equations
}
