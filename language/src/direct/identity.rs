//! Shows that expressions are zero for all states and all parameters.
//!
//! They are evaluated exactly, at a random point modulo a large prime. A rational function that is not zero is zero there
//! with a chance of its degree in 10¹⁸ (Schwartz and Zippel). Other functions, and the signs that choose between the
//! branches of `abs`, `min` and `max`, take random values: what then holds, holds for the real ones too. So there is no
//! range to miss and no NaN, and a "no" may only mean that a rule of those functions is not known here. Those that are
//! known are the square of a root, and the sine and cosine of sums and of `atan2`.

use super::residue::Residue;
use super::tape::{Leaf, Operation, Slot, SpecialCall, Tape};
use crate::Operator::{Atan2, Power};
use crate::{Aspect, Function, Partial};
use foldhash::HashMap;

/// This many radicands get true roots, with both signs in turn. Half of all points suit each.
const MOST_ROOTS: usize = 4;
const ATTEMPTS: u64 = 200;
/// A whole multiple of an angle up to this is taken as a sum.
const MOST_TURNS: f64 = 8.0;

/// What a random value stands for.
enum Purpose {
    Leaf,
    Sign,
    Root,
    Call,
    Power,
    Atan2,
    Circle,
    Special,
}

#[derive(Clone, Copy)]
struct Value {
    residue: Residue,
    /// It depends on the choice of a root's sign.
    has_root: bool,
}

type Values = HashMap<Slot, Value>;
/// A cosine and a sine.
type Turn = [Residue; 2];

/// One choice of values for the functions that are not rational.
pub struct World {
    seed: u64,
    /// Bit i says which root the radicand i has. `None` if roots are random too.
    signs: Option<u32>,
    /// Each radicand with its root.
    roots: Vec<[Residue; 2]>,
}

fn composed([c, s]: Turn, [cos, sin]: Turn) -> Turn {
    [c * cos - s * sin, s * cos + c * sin]
}

impl World {
    /// One in which no root is true. It shows less, and no point is unsuitable for it.
    pub fn plain() -> Self {
        Self { seed: 0, signs: None, roots: Vec::new() }
    }

    fn random(&self, purpose: Purpose, keys: [u64; 2]) -> Residue {
        Residue::random(&[self.seed, purpose as u64, keys[0], keys[1]])
    }

    /// A random value of a leaf. Each `draw` gives another.
    pub fn leaf(&self, leaf: Leaf, draw: u64) -> Residue {
        let key = match leaf {
            Leaf::Jet(index) => 3 * index,
            Leaf::Parameter(index) => 3 * index + 1,
            Leaf::Local(index) => 3 * index + 2,
        };
        self.random(Purpose::Leaf, [key as u64, draw])
    }

    /// The roots' values. `None` if the point does not suit: it divides by zero, or a radicand is no square.
    pub fn evaluate(
        &mut self,
        tape: &Tape,
        roots: &[Slot],
        of_leaf: impl Fn(&Self, Leaf) -> Residue,
    ) -> Option<Vec<Residue>> {
        let mut values = Values::default();
        for slot in tape.inside(roots) {
            let has_root = tape[slot].operands().any(|operand| values[&operand].has_root);
            let residue = match tape[slot] {
                Operation::Leaf(leaf) => of_leaf(self, leaf),
                _ => self.operate(tape, slot, &values)?,
            };
            let may_take_root =
                matches!(tape[slot], Operation::Root(..) | Operation::Binary(Atan2, ..)) && tape.deforms(slot);
            values.insert(slot, Value { residue, has_root: has_root || may_take_root });
        }
        Some(roots.iter().map(|root| values[root].residue).collect())
    }

    fn operate(&mut self, tape: &Tape, slot: Slot, values: &Values) -> Option<Residue> {
        let of = |operand: Slot| values[&operand].residue;
        let is_zero = |operand: Slot| of(operand) == Residue::ZERO;
        Some(match tape[slot] {
            Operation::Number(bits) => Residue::of_decimal(f64::from_bits(bits))?,
            Operation::Leaf(leaf) => self.leaf(leaf, 0),
            Operation::Negate(a) => -of(a),
            Operation::Add(a, b) => of(a) + of(b),
            Operation::Subtract(a, b) => of(a) - of(b),
            Operation::Multiply(a, b) => of(a) * of(b),
            Operation::Reciprocal(a) => of(a).reciprocal()?,
            Operation::Sign(a) => {
                self.random(Purpose::Sign, [of(a).key(), 0]) - self.random(Purpose::Sign, [(-of(a)).key(), 0])
            }
            Operation::Root(a, power) => {
                let may_be_true = tape.deforms(a) && !values[&a].has_root;
                self.root(of(a), may_be_true)?.power(power.into())?
            }
            Operation::Call(function, a) if is_zero(a) && function != Function::Acos => {
                Residue::of_decimal(function.of(0.0))?
            }
            Operation::Call(Function::Cos, a) => self.turn(tape, a, values)?[0],
            Operation::Call(Function::Sin, a) => self.turn(tape, a, values)?[1],
            Operation::Call(function, a) => self.random(Purpose::Call, [function as u64, of(a).key()]),
            Operation::Binary(Power, a, b) if is_zero(a) && tape.as_number(b).is_some_and(|power| power > 0.0) => {
                Residue::ZERO
            }
            Operation::Binary(Power, a, b) => self.random(Purpose::Power, [of(a).key(), of(b).key()]),
            Operation::Binary(Atan2, y, x) => self.random(Purpose::Atan2, [of(y).key(), of(x).key()]),
            Operation::Special(SpecialCall { function, partial: Partial { of: aspect, orders: [i, j] } }, a, b) => {
                let component = if let Aspect::Component(component) = aspect { component } else { u8::MAX };
                let which = u64::from(function) << u32::BITS | u64::from(u32::from_le_bytes([component, i, j, 0]));
                let first = self.random(Purpose::Special, [which, of(a).key()]);
                self.random(Purpose::Special, [first.key(), of(b).key()])
            }
            Operation::Binary(..) => unreachable!("a model keeps no other operator as written"),
        })
    }

    fn root(&mut self, radicand: Residue, may_be_true: bool) -> Option<Residue> {
        let known = self.roots.iter().find(|[known, _]| *known == radicand);
        match (known, self.signs) {
            _ if radicand == Residue::ZERO => Some(radicand),
            (Some([_, root]), _) => Some(*root),
            (None, Some(signs)) if may_be_true && self.roots.len() < MOST_ROOTS => {
                let root = radicand.square_root()?;
                let root = if signs >> self.roots.len() & 1 == 1 { -root } else { root };
                self.roots.push([radicand, root]);
                Some(root)
            }
            _ => Some(self.random(Purpose::Root, [radicand.key(), 0])),
        }
    }

    fn turn(&mut self, tape: &Tape, angle: Slot, values: &Values) -> Option<Turn> {
        let of = |operand: Slot| values[&operand].residue;
        let mut turn_of = |angle: Slot, times: f64| {
            let [cos, sin] = self.turn(tape, angle, values)?;
            let step = [cos, if times < 0.0 { -sin } else { sin }];
            Some((0..times.abs() as u32).fold([Residue::ONE, Residue::ZERO], |turn, _| composed(turn, step)))
        };
        let times = |slot: Slot| tape.as_number(slot).filter(|times| times.fract() == 0.0 && times.abs() <= MOST_TURNS);
        Some(match tape[angle] {
            _ if of(angle) == Residue::ZERO => [Residue::ONE, Residue::ZERO],
            Operation::Negate(a) => turn_of(a, -1.0)?,
            Operation::Add(a, b) => composed(turn_of(a, 1.0)?, turn_of(b, 1.0)?),
            Operation::Subtract(a, b) => composed(turn_of(a, 1.0)?, turn_of(b, -1.0)?),
            Operation::Multiply(a, b) if let Some(times) = times(a) => turn_of(b, times)?,
            Operation::Multiply(a, b) if let Some(times) = times(b) => turn_of(a, times)?,
            Operation::Binary(Atan2, y, x) => {
                let may_be_true = tape.deforms(angle) && !values[&y].has_root && !values[&x].has_root;
                let per_radius = self.root(of(x) * of(x) + of(y) * of(y), may_be_true)?.reciprocal()?;
                [of(x) * per_radius, of(y) * per_radius]
            }
            _ => {
                // The tangent of half the angle.
                let t = self.random(Purpose::Circle, [of(angle).key(), 0]);
                let per_sum = (Residue::ONE + t * t).reciprocal()?;
                [(Residue::ONE - t * t) * per_sum, (t + t) * per_sum]
            }
        })
    }
}

/// What `sample` gives at one point, for each choice of the signs of the roots there. Empty if no point suits it.
pub fn samples<T>(sample: impl Fn(&mut World) -> Option<T>) -> Vec<T> {
    let at_point = |seed: u64| {
        let mut found = Vec::new();
        let mut choices = 1;
        while found.len() < choices {
            let mut world = World { seed, signs: Some(found.len() as u32), roots: Vec::new() };
            found.push(sample(&mut world)?);
            choices = choices.max(1 << world.roots.len());
        }
        Some(found)
    };
    // Where even this fails, something is divided by zero at every point.
    let Some(plain) = sample(&mut World::plain()) else { return Vec::new() };
    (0..ATTEMPTS).find_map(at_point).unwrap_or_else(|| vec![plain])
}

/// Whether all the differences that `sample` gives are shown to be zero everywhere.
pub fn is_identity(sample: impl Fn(&mut World) -> Option<Vec<Residue>>) -> bool {
    let is_zero = |differences: &Vec<Residue>| differences.iter().all(|difference| *difference == Residue::ZERO);
    if sample(&mut World::plain()).is_some_and(|differences| is_zero(&differences)) {
        return true;
    }
    let found = samples(sample);
    !found.is_empty() && found.iter().all(is_zero)
}

impl Tape {
    pub fn are_zero(&self, roots: &[Slot]) -> bool {
        is_identity(|world| world.evaluate(self, roots, |world, leaf| world.leaf(leaf, 0)))
    }

    /// These slots, but `Slot::ZERO` for those whose parts cancel.
    pub fn pruned(&self, roots: &[Slot]) -> Vec<Slot> {
        let Some(values) = World::plain().evaluate(self, roots, |world, leaf| world.leaf(leaf, 0)) else {
            return roots.into();
        };
        roots.iter().zip(values).map(|(root, value)| if value == Residue::ZERO { Slot::ZERO } else { *root }).collect()
    }
}
