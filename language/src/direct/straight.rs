//! The tangent of the straight, unloaded beam, which gives each further unknown its scale.

use super::tape::{ORDERS, Slot, Tape, W};
use super::varied::Varied;
use crate::{Model, first_jet};

/// A real and an imaginary part.
type Complex = [Slot; 2];

/// The entries that are not zero, each with the jets of its row and its column.
pub fn straight_tangent(tape: &mut Tape, model: &Model, terms: &[&Varied]) -> Vec<([usize; 2], Slot)> {
    let loads = model.parameters.iter().filter(|parameter| parameter.load).map(|parameter| &parameter.name);
    let zeros: Vec<&String> = loads.chain(&model.offsets).collect();
    let places: Vec<[usize; 2]> = (0..model.jets()).flat_map(|a| (0..model.jets()).map(move |b| [a, b])).collect();
    let entry = |&[a, b]: &[usize; 2]| {
        let total = tape.sum(terms.iter().map(|term| term.tangent[a][b]));
        tape.when_straight(total, &zeros)
    };
    let entries: Vec<Slot> = places.iter().map(entry).collect();
    places.into_iter().zip(tape.pruned(&entries)).filter(|(_, entry)| *entry != Slot::ZERO).collect()
}

/// The stiffness against w″ in a wave of one radian along the beam, once the further fields have followed it.
pub(super) fn condensed_bending(tape: &mut Tape, model: &Model, internal: &[&Varied]) -> Slot {
    let length = tape.leaf_named("L");
    let length = tape.leaf(length);
    let fields = model.further.iter().enumerate().filter(|(_, further)| further.is_field);
    let firsts: Vec<usize> = [W].into_iter().chain(fields.map(|(index, _)| first_jet(index))).collect();
    let mut symbol = vec![vec![[Slot::ZERO; 2]; firsts.len()]; firsts.len()];
    for (jets, entry) in straight_tangent(tape, model, internal) {
        let [Some(a), Some(b)] = jets.map(|jet| firsts.iter().position(|first| *first == jet - jet % ORDERS)) else {
            continue;
        };
        // A bed under w is no stiffness of the beam.
        if jets.contains(&W) {
            continue;
        }
        // The entry is multiplied by (−ik)ᵐ (ik)ⁿ, where k = 1/L.
        let [m, n] = jets.map(|jet| (jet % ORDERS) as i32);
        let power = tape.whole_power(length, -m - n);
        let size = tape.multiply(entry, power);
        let quarter_turns = (n - m).rem_euclid(4) as usize;
        let part = &mut symbol[a][b][quarter_turns % 2];
        *part = if quarter_turns < 2 { tape.add(*part, size) } else { tape.subtract(*part, size) };
    }
    // A multiplier has a pivot only after the field that it ties, if at all.
    let mut open: Vec<usize> = (1..firsts.len()).collect();
    while let Some(next) = open.iter().position(|field| symbol[*field][*field][0] != Slot::ZERO) {
        let pivot = open.remove(next);
        let inverse = finite_reciprocal(tape, symbol[pivot][pivot][0]);
        for &a in [0].iter().chain(&open) {
            for &b in [0].iter().chain(&open) {
                let product = multiply(tape, symbol[a][pivot], symbol[pivot][b]);
                for part in 0..2 {
                    let less = tape.multiply(product[part], inverse);
                    symbol[a][b][part] = tape.subtract(symbol[a][b][part], less);
                }
            }
        }
    }
    let power = tape.whole_power(length, 4);
    let bending = tape.multiply(symbol[0][0][0], power);
    tape.call(crate::Function::Abs, bending)
}

fn multiply(tape: &mut Tape, [a, b]: Complex, [c, d]: Complex) -> Complex {
    let minus_b = tape.negate(b);
    [tape.dot([(a, c), (minus_b, d)]), tape.dot([(a, d), (b, c)])]
}

/// 1/a, and zero where a is.
fn finite_reciprocal(tape: &mut Tape, a: Slot) -> Slot {
    let sign = tape.sign(a);
    let is_nonzero = tape.multiply(sign, sign);
    let is_zero = tape.subtract(Slot::ONE, is_nonzero);
    let divisor = tape.add(a, is_zero);
    tape.divide(is_nonzero, divisor)
}
