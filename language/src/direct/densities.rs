//! Functions of the state at one point that sum over terms.

use super::section::Turning;
use super::straight::condensed_bending;
use super::tape::{Leaf, ORDERS, Slot, Tape, U, W};
use super::varied::Varied;
use crate::{INITIAL_JETS, Model};

/// The work of these terms on a translation along x, on one along z, and on a rotation about the point.
pub fn applied_load(tape: &mut Tape, terms: &[&Varied], turning: Option<Turning>) -> Vec<Slot> {
    let force = |tape: &mut Tape, jet: usize| {
        let residual = tape.sum(terms.iter().map(|term| term.coefficients[jet]));
        tape.negate(residual)
    };
    let mut moments = Vec::new();
    for order in 1..ORDERS {
        let [u, w] = [U, W].map(|field| tape.leaf(Leaf::Jet(field + order)));
        // The position is x + u, so its first derivative is 1 + u′.
        let along = if order == 1 { tape.add(u, Slot::ONE) } else { u };
        moments.extend([(force(tape, W + order), along), (force(tape, U + order), tape.negate(w))]);
    }
    moments.extend(turning.map(|Turning { jet, rate }| (force(tape, jet), tape.number(rate))));
    vec![force(tape, U), force(tape, W), tape.dot(moments)]
}

/// Of the straight beam, against u′, u″, u‴, w, w″ and w‴; and then its axial force. That against w″ is taken once
/// any further fields have followed the beam.
pub fn stiffness(tape: &mut Tape, model: &Model, internal: &[&Varied]) -> Vec<Slot> {
    let against = |jet: usize| {
        let total = tape.sum(internal.iter().map(|term| term.tangent[jet][jet]));
        tape.when_straight(total, &model.offsets)
    };
    let mut results = Vec::from([U + 1, U + 2, U + 3, W, W + 2, W + 3].map(against));
    if model.further.iter().any(|further| further.is_field) {
        results[4] = condensed_bending(tape, model, internal);
    }
    let force = tape.sum(internal.iter().map(|term| term.coefficients[U + 1]));
    results.push(tape.when_straight(force, &INITIAL_JETS));
    tape.pruned(&results)
}
