//! The arguments of the functions in an expression.
//!
//! A polynomial of low degree shows from afar what it does. Any other function may do all of it within a narrow range of its
//! argument, as a surface force or a detent does. The solver watches those arguments, so that no step passes over that range.

use crate::Real;
use crate::taped::PointFormula;
use gradbeam_language::direct::{Operation, Slot, Tape};
use gradbeam_language::{self as language, Aspect, Function, Operator};

/// What a function does as its argument `a` moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// It grows without bound at zero, as 1/a does.
    Pole,
    /// It bends sharply at zero, as |a| does; or near zero, as 1/a does where a = y² + ε².
    Kink,
    /// It bends within about 1 of zero, as tanh(a) does.
    Ramp,
    /// It repeats, as sin(a) does; or it is a table, and `a` is its phase.
    Wave,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Argument {
    pub feature: Feature,
    /// The argument is the first less the second. That is zero, but for a `min` or a `max`.
    pub slots: [Slot; 2],
}

/// The arguments inside `roots` that may move.
pub fn arguments_in(tape: &Tape, roots: &[Slot], moves: impl Fn(Slot) -> bool) -> Vec<Argument> {
    let mut found = Vec::new();
    for slot in tape.inside_where(roots, &moves) {
        for argument in arguments_of(tape, slot) {
            // An exponential changes by the same share however far it is from mattering. Its own argument tells more.
            let is_exponential =
                |slot: Slot| matches!(tape[slot], Operation::Call(Function::Exp | Function::Sinh | Function::Cosh, _));
            let inside = tape.inside_where(&argument.slots, &moves);
            if !inside.is_empty() && !inside.into_iter().any(is_exponential) && !found.contains(&argument) {
                found.push(argument);
            }
        }
    }
    found
}

fn arguments_of(tape: &Tape, slot: Slot) -> Vec<Argument> {
    use Function::{Asinh, Atan, Cos, Cosh, Exp, Log, Sin, Sinh, Tanh};
    let whole = |feature: Feature, slot: Slot| Argument { feature, slots: [slot, Slot::ZERO] };
    let zeros = |product: Slot, is_divisor: bool| {
        let of_factor = |factor: Slot| match as_absolute(tape, factor) {
            Some(signed) => whole(Feature::Kink, signed),
            None if is_divisor && !is_sum_with_square(tape, factor) => whole(Feature::Pole, factor),
            None => whole(Feature::Kink, factor),
        };
        factors(tape, product).into_iter().map(of_factor).collect::<Vec<_>>()
    };
    match tape[slot] {
        Operation::Reciprocal(a) | Operation::Call(Log, a) | Operation::Binary(Operator::Divide, _, a) => {
            zeros(a, true)
        }
        Operation::Sign(a) => zeros(a, false),
        Operation::Root(a, power) => zeros(a, power < 0),
        Operation::Call(Exp | Sinh | Cosh | Tanh | Atan | Asinh, a) => vec![whole(Feature::Ramp, a)],
        Operation::Call(Sin | Cos, a) => vec![whole(Feature::Wave, a)],
        Operation::Special(..) => {
            tape.aspect_of(slot, Aspect::Phase).map(|phase| whole(Feature::Wave, phase)).into_iter().collect()
        }
        Operation::Binary(Operator::Min | Operator::Max, a, b) => {
            vec![Argument { feature: Feature::Kink, slots: [a, b] }]
        }
        Operation::Binary(Operator::Power, base, exponent) => match tape.as_number(exponent) {
            Some(power) if power >= 0.0 && power.fract() == 0.0 => Vec::new(),
            Some(power) => zeros(base, power < 0.0),
            None => [zeros(base, false), vec![whole(Feature::Ramp, exponent)]].concat(),
        },
        _ => Vec::new(),
    }
}

/// The slots of which one vanishes where `product` does.
fn factors(tape: &Tape, product: Slot) -> Vec<Slot> {
    let is_split = |slot: Slot| match tape[slot] {
        Operation::Multiply(..) => as_absolute(tape, slot).is_none(),
        operation => {
            matches!(operation, Operation::Negate(_) | Operation::Root(..) | Operation::Binary(Operator::Power, ..))
        }
    };
    let parts = |slot: Slot| {
        let count = if matches!(tape[slot], Operation::Multiply(..)) { 2 } else { 1 };
        tape[slot].operands().take(count)
    };
    let (mut open, mut seen) = (vec![product], Vec::new());
    while let Some(slot) = open.pop() {
        if !seen.contains(&slot) {
            seen.push(slot);
            open.extend(parts(slot).filter(|_| is_split(slot)));
        }
    }
    seen.retain(|slot| !is_split(*slot));
    seen
}

/// a, if the slot is |a|.
fn as_absolute(tape: &Tape, slot: Slot) -> Option<Slot> {
    let Operation::Multiply(a, sign) = tape[slot] else { return None };
    (tape[sign] == Operation::Sign(a)).then_some(a)
}

/// Whether it is written as y² + ε² is, which comes near zero and does not pass it.
fn is_sum_with_square(tape: &Tape, slot: Slot) -> bool {
    let Operation::Add(a, b) = tape[slot] else { return false };
    let is_square = |slot: Slot| matches!(tape[slot], Operation::Multiply(a, b) if a == b) && tape.deforms(slot);
    let has_square =
        |slot: Slot| is_square(slot) || matches!(tape[slot], Operation::Multiply(a, b) if is_square(a) || is_square(b));
    [a, b].into_iter().any(|part| has_square(part) || is_sum_with_square(tape, part))
}

/// The arguments in a term that move with the beam, as functions of the jets and the parameters.
#[derive(Debug, Clone)]
pub struct Arguments {
    pub features: Vec<Feature>,
    formula: PointFormula,
}

impl Arguments {
    /// For the `coefficients` of a term's work. `None` if they have none.
    pub(crate) fn new(tape: &mut Tape, source: &language::Model, coefficients: &[Slot]) -> Option<Self> {
        let found = arguments_in(tape, coefficients, |slot| tape.deforms(slot));
        let slots: Vec<Slot> = found.iter().map(|Argument { slots: [a, b], .. }| tape.subtract(*a, *b)).collect();
        let features = found.iter().map(|argument| argument.feature).collect();
        (!found.is_empty()).then(|| Self { features, formula: PointFormula::new(tape, source, &slots) })
    }

    /// What the arguments read, in order.
    pub fn parameters(&self) -> &[String] {
        &self.formula.signature.parameters
    }

    /// Gives each argument to `see`, with its index.
    #[inline(always)]
    pub fn evaluate<V: Real>(&self, jets: &[V], parameter: impl Fn(usize) -> V, see: impl FnMut(usize, V)) {
        self.formula.evaluate_with(jets, parameter, see);
    }
}

#[cfg(test)]
mod tests {
    use super::Feature::*;
    use super::*;
    use gradbeam_language::Source;

    /// The features of a load with this density, each with the value of its argument at w = 3.
    fn found(density: &str) -> Vec<(Feature, f64)> {
        let text = format!("extends gradient\nexternal own: ({density})*delta(w)");
        let source = Source { name: "own".into(), file: "own.vw".into(), text, fragment: false };
        let model = crate::Model::load(&[source], &[]).unwrap();
        let term = model.kernel.terms.iter().position(|term| term.name == "own").unwrap();
        let mut all = Vec::new();
        if let Some(arguments) = model.arguments(term) {
            let jets = [0.0, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0];
            arguments.evaluate(&jets, |_| 1.0, |index, value| all.push((arguments.features[index], value)));
        }
        all
    }

    #[test]
    fn each_function_has_its_feature_in_the_plainest_argument() {
        assert_eq!(found("w^3/L"), []);
        assert_eq!(found("1/(2*(w + 1)^8) - 1/(w + 1)^2"), [(Pole, 4.0)]);
        assert_eq!(found("max(w - 1, 0)"), [(Kink, 2.0)]);
        assert_eq!(found("(w - 1)/abs(w - 1)"), [(Kink, 2.0)]);
        assert_eq!(found("1/(1 + w^2)"), [(Kink, 10.0)]);
        assert_eq!(found("1/(1 + exp(2*w))"), [(Ramp, 6.0)]);
        assert_eq!(found("sin(5*w)"), [(Wave, 15.0)]);
    }
}
