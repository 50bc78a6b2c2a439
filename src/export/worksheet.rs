//! The tape that an export is worked out on, with what its leaves and slots are in the code.

use super::names;
use super::routine::{LENGTH, PARAMETERS, Place, START};
use crate::compile::LOAD_FACTOR;
use foldhash::HashMap;
use gradbeam_language::Operator;
use gradbeam_language::direct::{Leaf, Operation, Slot, Tape};
use gradbeam_solver::{Program, Value};

/// A whole power up to this is written as a product.
const MOST_FACTORS: f64 = 8.0;

pub struct Worksheet {
    pub tape: Tape,
    pub places: HashMap<Leaf, Place>,
    pub names: HashMap<Slot, String>,
    /// The element's length, half of that, and the reciprocal of the half.
    pub length: Slot,
    half: Slot,
    per_half: Slot,
    /// Of the case's program.
    inputs: HashMap<usize, Slot>,
    /// Whether a value has taken the element's length for the beam's.
    pub takes_own_length: bool,
}

/// 1/a as a division. The tape's own reciprocal would make that of a root into another root.
fn quotient_of_one(tape: &mut Tape, a: Slot) -> Slot {
    tape.as_written(Operator::Divide, Slot::ONE, a)
}

impl Worksheet {
    /// The inputs from `first` on are these arguments, and then the element's length. The loads are at their full values.
    pub fn new(first: usize, arguments: &[&str]) -> Self {
        let (places, names, inputs) = Default::default();
        let [length, half, per_half] = [Slot::ZERO; 3];
        let mut sheet =
            Self { tape: Tape::unlimited(), places, names, length, half, per_half, inputs, takes_own_length: false };
        sheet.length = sheet.uniform(Place::Argument(LENGTH, Vec::new()));
        let share = sheet.tape.number(0.5);
        sheet.half = sheet.tape.multiply(share, sheet.length);
        sheet.per_half = quotient_of_one(&mut sheet.tape, sheet.half);
        sheet.name(sheet.half, "half".into());
        sheet.name(sheet.per_half, "per_half".into());
        for (index, name) in arguments.iter().enumerate() {
            let argument = sheet.uniform(Place::Argument(PARAMETERS, vec![index]));
            sheet.name(argument, names::of_model(name));
            sheet.inputs.insert(first + index, argument);
        }
        sheet.inputs.extend([(first + arguments.len(), sheet.length), (LOAD_FACTOR, Slot::ONE)]);
        sheet
    }

    /// Makes the load factor the parameter with this index.
    pub fn raise_loads_by(&mut self, index: usize) {
        let factor = self.uniform(Place::Argument(PARAMETERS, vec![index]));
        self.name(factor, "load_factor".into());
        self.inputs.insert(LOAD_FACTOR, factor);
    }

    /// A value that is the same in every state. The tape gathers such factors.
    fn uniform(&mut self, place: Place) -> Slot {
        let leaf = self.tape.leaf_named(&format!("{place:?}"));
        self.places.insert(leaf, place);
        self.tape.leaf(leaf)
    }

    /// A new leaf for what is kept at a place.
    pub fn read(&mut self, place: Place) -> Slot {
        // The first local is that of the language's energies.
        let leaf = Leaf::Local(1 + self.places.len());
        self.places.insert(leaf, place);
        self.tape.leaf(leaf)
    }

    /// Of several names, the first holds.
    pub fn name(&mut self, slot: Slot, name: String) {
        self.names.entry(slot).or_insert(name);
    }

    /// `factor`·(h/2)^`power`
    pub fn scale(&mut self, factor: f64, power: i32) -> Slot {
        let base = if power < 0 { self.per_half } else { self.half };
        let [factor, power] = [self.tape.number(factor), self.tape.whole_power(base, power.abs())];
        self.tape.multiply(factor, power)
    }

    /// x at a point of the element.
    pub fn position(&mut self, xi: Slot) -> Slot {
        let start = self.uniform(Place::Argument(START, Vec::new()));
        let from_left = self.tape.add(Slot::ONE, xi);
        let x = self.tape.dot([(start, Slot::ONE), (self.half, from_left)]);
        self.name(x, "x".into());
        x
    }

    /// A value of the case's program, at x.
    pub fn imported(&mut self, program: &Program, value: Value, x: Slot) -> Slot {
        let mut slots: HashMap<Value, Slot> = HashMap::default();
        for own in program.tape().inside(&[value]) {
            let tape = &mut self.tape;
            let slot = match program.tape()[own].map(|operand| slots[&operand]) {
                Operation::Leaf(Leaf::Parameter(input)) => self.inputs[&input],
                Operation::Leaf(Leaf::Local(_)) => x,
                // With no initial shape, the one jet of a program is the weight of the ends.
                Operation::Leaf(Leaf::Jet(_)) => self.per_half,
                Operation::Binary(Operator::Power, a, b)
                    if tape.as_number(b).is_some_and(|power| power.abs() <= MOST_FACTORS) =>
                {
                    tape.power(a, b)
                }
                operation => tape.apply(operation),
            };
            self.takes_own_length |= slot == self.length;
            slots.insert(own, slot);
        }
        self.substituted(&[slots[&value]], &HashMap::default())[0]
    }

    /// The roots with these values for their leaves. All powers of a radicand then share one square root and one division.
    pub fn substituted(&mut self, roots: &[Slot], values: &HashMap<Leaf, Slot>) -> Vec<Slot> {
        self.tape.rewritten(roots, |tape, operation| match operation {
            Operation::Leaf(leaf) => values.get(&leaf).copied(),
            Operation::Reciprocal(a) => Some(quotient_of_one(tape, a)),
            Operation::Root(Slot::ZERO, 1..) => Some(Slot::ZERO),
            Operation::Root(Slot::ONE, _) => Some(Slot::ONE),
            Operation::Root(radicand, power) => {
                let root = tape.root(radicand, 1);
                let base = if power < 0 { quotient_of_one(tape, root) } else { root };
                Some(tape.whole_power(base, power.abs()))
            }
            _ => None,
        })
    }
}
