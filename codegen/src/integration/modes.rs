//! The *modal* unknowns that terms see: u′ = Σ q[k]·ξᵏ and w′ = Σ q[5 + k]·ξᵏ for k < 5, and u = q[10], w = q[11] at ξ = 0.

use crate::emission::{Lowering, ONE, Polynomial, Sum};
use crate::symbolic::{ORDERS, Refusal};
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

/// n·(n − 1)·…, with `count` factors: what so many derivatives of ξⁿ bring down.
pub fn falling_factorial(n: usize, count: usize) -> i64 {
    (0..count as i64).map(|i| n as i64 - i).product()
}

/// A jet of the test function of one unknown.
pub fn test_function(unknown: usize, jet: usize) -> Polynomial {
    mode(unknown, jet, &Sum::of(ONE))
}

/// Σ over the jets of `parts[jet]` × that jet of the unknown's test function.
pub fn along_test_function(lowering: &mut Lowering, parts: &[Atom], unknown: usize) -> Result<Polynomial, Refusal> {
    let mut products = Vec::new();
    for (jet, atom) in parts.iter().enumerate() {
        let part = lowering.lower(atom.as_view())?;
        products.push(lowering.product(&part, &test_function(unknown, jet)));
    }
    Ok(lowering.sum(products))
}

/// A jet of the fields whose modal unknowns are in the array `name`.
pub fn jet(lowering: &mut Lowering, name: &str, jet: usize) -> Polynomial {
    let modes = (0..UNKNOWNS).map(|i| mode(i, jet, &lowering.input(format!("{name}[{i}]")))).collect();
    lowering.sum(modes)
}

/// Its value at the variable `xi`, by Horner's rule.
pub fn jet_at_xi(lowering: &mut Lowering, name: &str, index: usize) -> Polynomial {
    let polynomial = jet(lowering, name, index);
    let xi = lowering.input("xi".into());
    let mut value = Sum::default();
    for coefficient in polynomial.coefficients.iter().rev() {
        value = lowering.tape.product(&value, &xi);
        value.add(coefficient);
    }
    Polynomial::new(polynomial.half, vec![lowering.tape.settled(&value)])
}
