//! The seeded states at which terms are tried.

use super::nodal::Vector;
use crate::element::Unknowns;
use std::array::from_fn;

/// As shares of a kind's bending: how far its angle is moved, how far those of the ends and of the chord differ from
/// that, and the second derivatives times the length.
const TURN: f64 = 0.3;
const END_SPREAD: f64 = 0.2;
const CHORD_SPREAD: f64 = 0.05;
const CURVATURE: f64 = 0.3;
/// As shares of a kind's bending: the greatest value of a further unknown, and how far a field differs from that at a node.
const FURTHER: f64 = 0.3;
const FURTHER_SPREAD: f64 = 0.1;
/// The stretch differs along the element by this share of the strain.
const STRETCH_SPREAD: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct StateKind {
    pub name: &'static str,
    pub length: f64,
    angle: f64,
    /// The greatest.
    strain: f64,
    /// One for an element that bends visibly.
    bending: f64,
}

pub const STATE_KINDS: [StateKind; 6] = [
    StateKind { name: "straight", length: 0.5, angle: 0.0, strain: 0.0, bending: 0.0 },
    StateKind { name: "bent", length: 0.7, angle: 0.4, strain: 0.01, bending: 1.0 },
    StateKind { name: "past pi", length: 0.7, angle: 3.3, strain: 0.01, bending: 1.0 },
    StateKind { name: "large strain", length: 1.3, angle: -2.0, strain: 0.5, bending: 1.0 },
    TINY,
    StateKind { name: "huge element", length: 1e5, angle: -1.0, strain: 0.05, bending: 1.0 },
];
const TINY: StateKind = StateKind { name: "tiny element", length: 1e-6, angle: 1.0, strain: 0.05, bending: 1.0 };

impl StateKind {
    /// A law that is no polynomial may overflow or saturate at the curvature of a tiny element that bends visibly.
    pub fn for_any_law(self) -> Self {
        if self.name == TINY.name { Self { length: 1e-2, bending: 1e-4, ..self } } else { self }
    }

    pub fn of_length(self, length: f64) -> Self {
        Self { length, ..self }
    }

    pub fn draw(&self, unknowns: Unknowns, seed: u64) -> Vector {
        let Self { length, strain, bending, .. } = *self;
        let mut random = fastrand::Rng::with_seed(seed);
        let mut up_to = |size: f64| size * (2.0 * random.f64() - 1.0);
        let angle = self.angle + up_to(TURN * bending);
        let stretch = 1.0 + up_to(strain);
        let start = [up_to(bending), up_to(bending)];
        // u′, w′, and u″ and w″ times the length.
        let [left, right, chord] = [END_SPREAD, END_SPREAD, CHORD_SPREAD].map(|spread| {
            let angle = angle + up_to(spread * bending);
            let stretch = stretch + up_to(STRETCH_SPREAD * strain * bending);
            [stretch * angle.cos() - 1.0, stretch * angle.sin(), up_to(CURVATURE * bending), up_to(CURVATURE * bending)]
        });
        let plain = from_fn(|i| {
            let field = i / 3 % 2;
            let (end, rise) = if i < 6 { (left, 0.0) } else { (right, chord[field]) };
            [(start[field] + rise) * length, end[field], end[2 + field] / length][i % 3]
        });
        let means: Vec<f64> = unknowns.0.fields.iter().map(|_| up_to(FURTHER * bending)).collect();
        unknowns.state(&plain, |own| {
            let mean = if own.order == 0 { means[own.field] } else { 0.0 };
            mean + up_to(FURTHER_SPREAD * bending) / length.powi(own.order as i32)
        })
    }
}
