//! A term's damping and mass: its derivatives by the jets' velocities and accelerations, on a beam at rest.

use super::tape::{Leaf, Operation, Slot, Tape};
use super::varied::Varied;
use crate::HIGHEST_RATE;

/// A derivative of the residual, by the state or by one of its rates. As a number it is the order in time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Stiffness,
    Damping,
    Mass,
}

impl Order {
    pub const RATES: [Self; HIGHEST_RATE] = [Self::Damping, Self::Mass];
}

impl Varied {
    /// The linear term whose tangent is this one's damping or its mass. `None` if that is zero.
    pub fn by_rate(&self, tape: &mut Tape, order: Order) -> Option<Self> {
        let rates = tape.rate_leaves(order as usize);
        let count = self.coefficients.len();
        let mut entries = Vec::new();
        for coefficient in &self.coefficients {
            entries.extend(rates[..count].iter().map(|rate| tape.derivative(*coefficient, *rate)));
        }
        let entries = tape.at_rest(&entries);
        let entries = tape.pruned(&entries);
        let tangent: Vec<Vec<Slot>> = entries.chunks(count).map(Vec::from).collect();
        let jets: Vec<Slot> = (0..count).map(|jet| tape.leaf(Leaf::Jet(jet))).collect();
        let coefficients = tangent.iter().map(|row| tape.dot(row.iter().copied().zip(jets.iter().copied()))).collect();
        entries.iter().any(|entry| *entry != Slot::ZERO).then_some(Self { factors: Vec::new(), coefficients, tangent })
    }
}

impl Tape {
    fn at_rest(&mut self, roots: &[Slot]) -> Vec<Slot> {
        let [held, velocities, accelerations] = std::array::from_fn(|order| self.rate_leaves(order));
        self.rewritten(roots, |tape, operation| {
            let Operation::Leaf(leaf) = operation else { return None };
            let is_rate = velocities.contains(&leaf) || accelerations.contains(&leaf);
            let jet = held.iter().position(|own| *own == leaf).map(|jet| tape.leaf(Leaf::Jet(jet)));
            jet.or(is_rate.then_some(Slot::ZERO))
        })
    }
}
