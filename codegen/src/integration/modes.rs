//! The *modal* unknowns that terms see: u′ = Σ q[k]·ξᵏ and w′ = Σ q[5 + k]·ξᵏ for k < 5, and u = q[10], w = q[11] at ξ = 0.
//!
//! Those of further unknowns follow: a field is Σ further[first + k]·ξᵏ for k < 6, and a number is further[first].

use crate::emission::{Lowering, ONE, Polynomial, Sum};
use crate::symbolic::{ORDERS, Refusal};
use gradbeam_language::{Further, first_mode, owner_of_jet};
use symbolica::prelude::{Atom, Rational};

pub const UNKNOWNS: usize = 12;
/// The coefficients of one field's slope, and of both.
pub const SLOPE_TERMS: usize = 5;
pub const SLOPES: usize = 2 * SLOPE_TERMS;

/// The jet `jet` of the field whose modal unknown `unknown` is `value`, and whose others are zero.
fn mode(unknown: usize, jet: usize, value: &Sum) -> Polynomial {
    let order = jet % ORDERS;
    let is_slope = unknown < SLOPES;
    let field = if is_slope { unknown / SLOPE_TERMS } else { unknown - SLOPES };
    let is_own_field = field == jet / ORDERS;
    if is_own_field && !is_slope && order == 0 {
        return Polynomial::scalar(value.clone());
    }
    // The field is (h/2)·ξⁿ/n.
    let n = unknown % SLOPE_TERMS + 1;
    let mut coefficients = vec![Sum::default(); SLOPE_TERMS + 1];
    if is_own_field && is_slope && order <= n {
        coefficients[n - order].add_scaled(&Rational::new(falling_factorial(n, order), n as i64), value);
    }
    Polynomial::new(1 - order as i32, coefficients)
}

/// `mode` for any modal unknown of a model with these further unknowns.
fn mode_among(further: &[Further], unknown: usize, jet: usize, value: &Sum) -> Polynomial {
    let Some(owner) = owner_of_jet(jet) else {
        return if unknown < UNKNOWNS { mode(unknown, jet, value) } else { Polynomial::default() };
    };
    let order = jet % ORDERS;
    let power = unknown.checked_sub(UNKNOWNS + first_mode(further, owner));
    let Some(n) = power.filter(|n| (order..further[owner].modes()).contains(n)) else { return Polynomial::default() };
    let mut coefficients = vec![Sum::default(); n - order + 1];
    coefficients[n - order].add_scaled(&Rational::from(falling_factorial(n, order)), value);
    Polynomial::new(-(order as i32), coefficients)
}

/// How many modal unknowns an element has with these further ones.
pub fn unknowns(further: &[Further]) -> usize {
    UNKNOWNS + first_mode(further, further.len())
}

/// n·(n − 1)·…, with `count` factors: what so many derivatives of ξⁿ bring down.
pub fn falling_factorial(n: usize, count: usize) -> i64 {
    (0..count as i64).map(|i| n as i64 - i).product()
}

/// A jet of the test function of one unknown.
pub fn test_function(further: &[Further], unknown: usize, jet: usize) -> Polynomial {
    mode_among(further, unknown, jet, &Sum::of(ONE))
}

/// Σ over the jets of `parts[jet]` × that jet of the unknown's test function.
pub fn along_test_function(lowering: &mut Lowering, parts: &[Atom], unknown: usize) -> Result<Polynomial, Refusal> {
    let mut products = Vec::new();
    for (jet, atom) in parts.iter().enumerate() {
        let part = lowering.lower(atom.as_view())?;
        products.push(lowering.product(&part, &test_function(&[], unknown, jet)));
    }
    Ok(lowering.sum(products))
}

/// The names of the modal unknowns in the code: those of u and w, and the further ones.
pub type Arrays = [&'static str; 2];
pub const STATE: Arrays = ["q", "further"];
pub const STEP: Arrays = ["step.q", "step.further"];

/// A jet of the fields whose modal unknowns are in these arrays.
pub fn jet(lowering: &mut Lowering, further: &[Further], arrays: Arrays, jet: usize) -> Polynomial {
    let place = |i: usize| match i.checked_sub(UNKNOWNS) {
        None => format!("{}[{i}]", arrays[0]),
        Some(i) => format!("{}[{i}]", arrays[1]),
    };
    let modes = (0..unknowns(further)).map(|i| mode_among(further, i, jet, &lowering.input(place(i)))).collect();
    lowering.sum(modes)
}

/// Its value at the variable `xi`, by Horner's rule.
pub fn jet_at_xi(lowering: &mut Lowering, further: &[Further], arrays: Arrays, index: usize) -> Polynomial {
    let polynomial = jet(lowering, further, arrays, index);
    let xi = lowering.input("xi".into());
    let mut value = Sum::default();
    for coefficient in polynomial.coefficients.iter().rev() {
        value = lowering.tape.product(&value, &xi);
        value.add(coefficient);
    }
    Polynomial::new(polynomial.half, vec![lowering.tape.settled(&value)])
}
