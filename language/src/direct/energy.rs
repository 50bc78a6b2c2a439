//! The stored energy per length, as ∫₀¹ Σ S·Δε dt with all strains raised together by t.

use super::tape::{Leaf, Operation, Slot, Tape};
use super::translate::Translator;
use crate::{Model, gauss_legendre};

/// t
const PROGRESS: Leaf = Leaf::Local(0);
/// The Gauss points for a law that is no polynomial.
const MOST_POINTS: usize = 32;
/// The most values of t at which the laws may have kinks, and the most signs that one of those may depend on.
const MOST_KINKS: usize = 8;
const MOST_NESTED: usize = 3;

pub struct Energy {
    /// The integrand.
    power: Slot,
    /// The values of t, with their weights.
    pub rule: Vec<(f64, f64)>,
    /// The values of t at which an `abs`, a `min` or a `max` may change its branch, in no order.
    kinks: Vec<Slot>,
}

/// The signs inside `root` that may change with t.
fn signs_in(tape: &Tape, root: Slot) -> Vec<Slot> {
    let moving = tape.inside_where(&[root], |slot| tape.may_depend_on(slot, PROGRESS));
    moving.into_iter().filter_map(|slot| if let Operation::Sign(a) = tape[slot] { Some(a) } else { None }).collect()
}

/// Where the argument of a sign may be zero, for each choice of the signs inside it. `None` unless it is linear in t.
fn zeros(tape: &mut Tape, argument: Slot) -> Option<Vec<Slot>> {
    let nested = signs_in(tape, argument).len();
    let mut zeros = Vec::new();
    for choice in 0..(nested <= MOST_NESTED).then(|| 1 << nested)? {
        let mut signs = (0..).map(|bit| if choice >> bit & 1 == 1 { 1.0 } else { -1.0 });
        // A sign whose argument has become constant by the choices before it needs none.
        let branch = tape.rewritten(&[argument], |tape, operation| match operation {
            Operation::Sign(a) if tape.may_depend_on(a, PROGRESS) => signs.next().map(|sign| tape.number(sign)),
            _ => None,
        })[0];
        tape.degree(branch, |leaf| usize::from(leaf == PROGRESS), false).filter(|degree| *degree <= 1)?;
        let start = tape.substitute(branch, |leaf| (leaf == PROGRESS).then_some(Slot::ZERO));
        let slope = tape.derivative(branch, PROGRESS);
        if tape.pruned(&[start, slope]).contains(&Slot::ZERO) {
            continue;
        }
        // −start/slope, and anything finite where the slope is zero.
        let sign = tape.sign(slope);
        let square = tape.multiply(sign, sign);
        let is_flat = tape.subtract(Slot::ONE, square);
        let divisor = tape.add(slope, is_flat);
        let ratio = tape.divide(start, divisor);
        zeros.push(tape.negate(ratio));
    }
    Some(zeros)
}

impl Energy {
    /// `None` unless its variation is shown to be the internal virtual work. That needs a potential, and stresses that are
    /// written in terms of the strains.
    pub fn of(tape: &mut Tape, model: &Model) -> Option<Self> {
        let products = || model.terms.iter().filter(|term| term.internal).flat_map(|term| &term.products);
        let strains = Translator::new(&model.graph, []).slots(tape, products().map(|product| product.strain));
        let t = tape.leaf(PROGRESS);
        let mut changes = Vec::new();
        let mut raised = Vec::new();
        for (product, strain) in products().zip(&strains) {
            let start = tape.when_straight(*strain, &model.offsets);
            let change = tape.subtract(*strain, start);
            changes.push(change);
            raised.push((product.strain, tape.dot([(t, change), (start, Slot::ONE)])));
        }
        let stresses = Translator::new(&model.graph, raised).slots(tape, products().map(|product| product.stress));
        let power = tape.dot(stresses.iter().copied().zip(changes));

        // If ∂power/∂jet = d/dt (t·Σ S ∂ε/∂jet), its integral is Σ S ∂ε/∂jet at t = 1, which is the virtual work.
        let misses = (0..model.jets()).map(Leaf::Jet).map(|jet| {
            let variations: Vec<Slot> = strains.iter().map(|strain| tape.derivative(*strain, jet)).collect();
            let work = tape.dot(stresses.iter().copied().zip(variations));
            let so_far = tape.multiply(t, work);
            let [found, due] = [tape.derivative(power, jet), tape.derivative(so_far, PROGRESS)];
            tape.subtract(found, due)
        });
        let misses: Vec<Slot> = misses.collect();
        let arguments = tape.are_zero(&misses).then(|| signs_in(tape, power))?;
        let mut kinks =
            arguments.into_iter().map(|argument| zeros(tape, argument)).collect::<Option<Vec<_>>>()?.concat();
        kinks.sort_unstable();
        kinks.dedup();

        let degree = tape.degree(power, |leaf| usize::from(leaf == PROGRESS), true);
        let points = degree.map_or(MOST_POINTS, |degree| (degree / 2 + 1).min(MOST_POINTS));
        let rule = gauss_legendre(points).into_iter().map(|(xi, weight)| ((xi + 1.0) / 2.0, weight / 2.0)).collect();
        (kinks.len() <= MOST_KINKS && tape.verdict().is_ok()).then_some(Self { power, rule, kinks })
    }

    /// Whether one rule serves from 0 to 1.
    pub fn is_smooth(&self) -> bool {
        self.kinks.is_empty()
    }

    /// By the rule on each piece between the kinks.
    pub fn integral(&self, tape: &mut Tape) -> Slot {
        let mut ends = vec![Slot::ZERO, Slot::ONE];
        for kink in &self.kinks {
            // Inserted in order, and kept between 0 and 1.
            let [_, above_zero] = tape.in_order(*kink, Slot::ZERO);
            let [mut rising, _] = tape.in_order(above_zero, Slot::ONE);
            let last = ends.len() - 1;
            for end in &mut ends[1..last] {
                [*end, rising] = tape.in_order(*end, rising);
            }
            ends.insert(last, rising);
        }
        let mut parts = Vec::new();
        for piece in ends.windows(2) {
            let width = tape.subtract(piece[1], piece[0]);
            for (share, weight) in &self.rule {
                let [share, weight] = [share, weight].map(|value| tape.number(*value));
                let t = tape.dot([(piece[0], Slot::ONE), (width, share)]);
                parts.push((
                    tape.multiply(width, weight),
                    tape.substitute(self.power, |leaf| (leaf == PROGRESS).then_some(t)),
                ));
            }
        }
        tape.dot(parts)
    }
}
