//! All of a case's values on one tape, over a few numeric inputs, so that a row of a study is only those numbers.
//!
//! The tape's parameters are the inputs, its one local is x, and its jets are those of the initial shape and then
//! the weight of the ends.

use gradbeam_kernel::{Argument, Real, Sequence, arguments_in, value_from};
use gradbeam_language::direct::{JETS, Leaf, Operation, Slot, Tape};
use gradbeam_language::{Aspect, Callable, Function, Operator, Special};

pub type Value = Slot;

pub(super) const X: Leaf = Leaf::Local(0);

/// A place where a case's expressions read a table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lookup {
    /// Its index among the problem's `data`.
    pub data: usize,
    pub argument: Value,
    /// See `Aspect::Margin`.
    pub margin: Value,
}

impl Lookup {
    /// An argument may pass the range by this margin, since files round their last number.
    pub const ROUNDING: f64 = 1e-6;
}

/// Some of the inputs. Those from the 64th on count as one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct InputSet(u64);

impl InputSet {
    pub const ALL: Self = Self(u64::MAX);

    #[inline(always)]
    pub fn of(input: usize) -> Self {
        Self(1 << input.min(63))
    }

    #[inline(always)]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Debug, Clone)]
pub struct Program {
    tape: Tape,
    /// For each slot: its value if that is constant, and the inputs that it depends on.
    constants: Vec<Option<f64>>,
    sources: Vec<InputSet>,
    /// The slots that depend on inputs but not on x, in runs that depend on the same ones.
    by_inputs: Vec<(InputSet, Sequence)>,
    /// The slots that depend on x.
    by_x: Sequence,
}

impl Default for Program {
    fn default() -> Self {
        let (constants, sources, by_inputs, by_x) = Default::default();
        let mut program = Self { tape: Tape::unlimited(), constants, sources, by_inputs, by_x };
        program.schedule_new_slots();
        program
    }
}

impl Program {
    /// Writes a value on the tape. One that is constant becomes a number there.
    fn write(&mut self, write: impl FnOnce(&mut Tape) -> Slot) -> Value {
        let written = write(&mut self.tape);
        self.schedule_new_slots();
        let value = self.as_constant(written).map_or(written, |constant| self.tape.number(constant));
        self.schedule_new_slots();
        value
    }

    fn schedule_new_slots(&mut self) {
        for slot in self.tape.slots_from(self.constants.len()) {
            let constant = value_from(&self.tape, slot, |operand| self.as_constant(operand));
            let sources = match self.tape[slot] {
                Operation::Leaf(Leaf::Parameter(input)) => InputSet::of(input),
                operation => self.sources(operation.operands()),
            };
            self.constants.push(constant);
            self.sources.push(sources);
            if self.is_written_in_x(slot) {
                self.by_x.push(&self.tape, slot);
            } else if constant.is_none() && !self.varies(slot) {
                if self.by_inputs.last().is_none_or(|(last, _)| *last != sources) {
                    self.by_inputs.push((sources, Sequence::default()));
                }
                self.by_inputs.last_mut().expect("there is a run").1.push(&self.tape, slot);
            }
        }
    }

    pub fn constant(&mut self, value: f64) -> Value {
        self.write(|tape| tape.number(value))
    }

    pub fn input(&mut self, index: usize) -> Value {
        self.write(|tape| tape.leaf(Leaf::Parameter(index)))
    }

    pub fn x(&mut self) -> Value {
        self.write(|tape| tape.leaf(X))
    }

    /// It depends on x and on the mesh, and is written by the loading.
    pub fn initial_jet(&mut self, jet: usize) -> Value {
        self.write(|tape| tape.leaf(Leaf::Jet(jet)))
    }

    /// `END_WEIGHT`, which the loading writes as it does the jets of the initial shape.
    pub fn end_weight(&mut self) -> Value {
        self.write(|tape| tape.leaf(Leaf::Jet(JETS)))
    }

    pub fn binary(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        self.write(|tape| tape.as_written(operator, a, b))
    }

    pub fn call(&mut self, function: Function, a: Value) -> Value {
        self.write(|tape| tape.call(function, a))
    }

    /// The value of a table, and its margin there.
    pub fn look_up(&mut self, table: &Callable, argument: Value) -> [Value; 2] {
        let call = self.tape.special(&table.function, table.partial(), [argument, Slot::ZERO]);
        [call, self.tape.aspect_of(call, Aspect::Margin).expect("a table has a range")].map(|slot| self.write(|_| slot))
    }

    /// The places where `roots` read tables, which are among the `data`.
    pub fn lookups_in(&self, roots: impl IntoIterator<Item = Value>, data: &[Special]) -> Vec<Lookup> {
        let mut found = Vec::new();
        if self.tape.functions().is_empty() {
            return found;
        }
        for slot in self.tape.inside(&Vec::from_iter(roots)) {
            let Operation::Special(call, argument, _) = self.tape[slot] else { continue };
            let data = data.iter().position(|own| *own == self.tape.functions()[usize::from(call.function)]);
            let lookup = data.zip(self.tape.aspect_of(slot, Aspect::Margin)).map(|(data, margin)| Lookup {
                data,
                argument,
                margin,
            });
            found.extend(lookup.filter(|lookup| !found.contains(lookup)));
        }
        found
    }

    /// The value with `x` in the place of x.
    pub fn at(&mut self, root: Value, x: Value) -> Value {
        self.write(|tape| tape.substitute(root, |leaf| (leaf == X).then_some(x)))
    }

    /// The derivative by x. At a kink it is the mean of the two sides.
    pub fn derivative(&mut self, root: Value) -> Value {
        self.write(|tape| tape.derivative(root, X))
    }

    /// The operations that the values are made by.
    pub fn tape(&self) -> &Tape {
        &self.tape
    }

    pub(super) fn operation(&self, value: Value) -> Operation {
        self.tape[value]
    }

    pub fn as_constant(&self, value: Value) -> Option<f64> {
        self.constants[value.index()]
    }

    pub(crate) fn is_x(&self, value: Value) -> bool {
        self.tape[value] == Operation::Leaf(X)
    }

    /// Whether the value depends on x.
    #[inline(always)]
    pub fn varies(&self, value: Value) -> bool {
        self.tape.deforms(value)
    }

    /// Whether the value is an expression in x, and not just a jet of the initial shape.
    pub(crate) fn is_written_in_x(&self, value: Value) -> bool {
        self.varies(value) && !matches!(self.tape[value], Operation::Leaf(Leaf::Jet(_)))
    }

    /// The inputs that `roots` depend on, in a form that is quick to compare.
    pub(crate) fn sources(&self, roots: impl IntoIterator<Item = Value>) -> InputSet {
        roots.into_iter().fold(InputSet::default(), |all, root| all.with(self.sources[root.index()]))
    }

    /// The inputs that `roots` depend on.
    pub fn inputs_of(&self, roots: impl IntoIterator<Item = Value>) -> Vec<usize> {
        let input = |slot: Slot| match self.tape[slot] {
            Operation::Leaf(Leaf::Parameter(input)) => Some(input),
            _ => None,
        };
        let is_moved = |slot: Slot| self.sources[slot.index()] != InputSet::default();
        self.tape.inside_where(&Vec::from_iter(roots), is_moved).into_iter().filter_map(input).collect()
    }

    /// The arguments of the functions in `roots` that move with an input, and not with x.
    pub(crate) fn arguments_in(&self, roots: &[Value]) -> Vec<Argument> {
        let mut found = arguments_in(&self.tape, roots, |slot| self.sources[slot.index()] != InputSet::default());
        found.retain(|argument| !argument.slots.iter().any(|slot| self.varies(*slot)));
        found
    }

    /// The slots that `roots` need at each x, in their order.
    pub(super) fn needed_along(&self, roots: impl IntoIterator<Item = Value>) -> Vec<Slot> {
        self.tape.inside_where(&Vec::from_iter(roots), |slot| self.is_written_in_x(slot))
    }

    /// What computes `roots` at an x, after `run`.
    pub(super) fn sequence_along(&self, roots: impl IntoIterator<Item = Value>) -> Sequence {
        let mut sequence = Sequence::default();
        self.needed_along(roots).into_iter().for_each(|slot| sequence.push(&self.tape, slot));
        sequence
    }

    /// From now on `run_at` computes only what `roots` need.
    pub fn keep_along(&mut self, roots: impl IntoIterator<Item = Value>) {
        let needed = self.needed_along(roots);
        let margins = needed.iter().filter_map(|slot| self.tape.aspect_of(*slot, Aspect::Margin));
        self.by_x = self.sequence_along(margins.chain(needed.iter().copied()));
    }

    /// A function that tells which values are sure to stay zero while the inputs for which `stays_zero` holds do.
    pub(crate) fn zeros<F: Fn(usize) -> bool>(&self, stays_zero: F) -> impl Fn(Value) -> bool + use<F> {
        // The values that are sure to stay as they are.
        let mut known = self.constants.clone();
        for slot in self.tape.slots_from(0).filter(|slot| self.as_constant(*slot).is_none()) {
            let is_zero = |operand: Slot| known[operand.index()] == Some(0.0);
            known[slot.index()] = match self.tape[slot] {
                _ if let Some(value) = value_from(&self.tape, slot, |operand| known[operand.index()]) => Some(value),
                Operation::Leaf(Leaf::Parameter(input)) => stays_zero(input).then_some(0.0),
                Operation::Multiply(a, b) => (is_zero(a) || is_zero(b)).then_some(0.0),
                Operation::Binary(Operator::Divide, a, _) => is_zero(a).then_some(0.0),
                _ => None,
            };
        }
        move |value| known[value.index()] == Some(0.0)
    }

    /// Whether `roots` are sure to depend on two inputs through their product alone.
    pub(super) fn multiplies(&self, inputs: [usize; 2], roots: &[Value]) -> bool {
        // The power of c that each value gains if the first input is multiplied by c and the second divided by it.
        let mut powers: Vec<Option<i32>> = Vec::new();
        for slot in self.tape.slots_from(0) {
            let of = |operand: Slot| powers[operand.index()];
            let is_zero = |operand: Slot| self.as_constant(operand) == Some(0.0);
            let power = match self.tape[slot] {
                Operation::Leaf(Leaf::Parameter(input)) => {
                    Some(i32::from(input == inputs[0]) - i32::from(input == inputs[1]))
                }
                Operation::Negate(a) => of(a),
                Operation::Multiply(a, b) if is_zero(a) || is_zero(b) => Some(0),
                Operation::Multiply(a, b) => of(a).zip(of(b)).map(|(a, b)| a.saturating_add(b)),
                Operation::Binary(Operator::Divide, a, b) => of(a).zip(of(b)).map(|(a, b)| a.saturating_sub(b)),
                Operation::Add(a, b) | Operation::Subtract(a, b) => of(a).filter(|_| of(a) == of(b)),
                other => other.operands().all(|operand| of(operand) == Some(0)).then_some(0),
            };
            powers.push(power);
        }
        roots.iter().all(|root| powers[root.index()] == Some(0))
    }

    /// Room for all values, with the constants in place.
    pub(crate) fn registers<V: Real>(&self, zero: V) -> Vec<V> {
        self.constants.iter().map(|constant| zero.splat(constant.unwrap_or(0.0))).collect()
    }

    /// Computes the values that do not depend on x.
    pub(crate) fn run<V: Real>(&self, inputs: &[V], values: &mut [V]) {
        self.run_again(inputs, InputSet::ALL, values);
    }

    /// Brings the values that do not depend on x up to inputs of which only some have `changed`.
    pub(crate) fn run_again<V: Real>(&self, inputs: &[V], changed: InputSet, values: &mut [V]) {
        for (_, sequence) in self.by_inputs.iter().filter(|(sources, _)| sources.meets(changed)) {
            sequence.run(inputs, inputs[0], values);
        }
    }

    /// After `run`, computes the values that depend on x.
    #[inline(always)]
    pub(crate) fn run_at<V: Real>(&self, x: V, values: &mut [V]) {
        self.by_x.run(&[], x, values);
    }

    /// A function that gives any value for these inputs, at `x`.
    pub fn evaluate(&self, inputs: &[f64], x: f64) -> impl Fn(Value) -> f64 + use<> {
        let mut values = self.registers(0.0);
        self.run(inputs, &mut values);
        self.run_at(x, &mut values);
        move |value| values[value.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;
    use Operator::*;

    #[test]
    fn a_value_knows_its_inputs_and_when_it_is_zero() {
        let mut program = Program::default();
        let [a, b, _] = [0, 1, 2].map(|input| program.input(input));
        let x = program.x();
        let product = program.binary(Multiply, a, x);
        let sum = program.binary(Add, product, b);

        assert_eq!(program.evaluate(&[2.0, 5.0, 9.0], 3.0)(sum), 11.0);
        assert_eq!(program.inputs_of([sum]), [0, 1]);
        assert!(program.varies(sum) && !program.varies(b));
        let zero = program.zeros(|input| input == 0);
        assert!(zero(product) && !zero(sum));
    }

    /// An operator's value on two constants, which must be that on two inputs.
    fn value(operator: Operator, a: f64, b: f64) -> f64 {
        let mut program = Program::default();
        let [folded, computed] =
            [[a, b].map(|value| program.constant(value)), [0, 1].map(|input| program.input(input))]
                .map(|[a, b]| program.binary(operator, a, b));
        let [folded, computed] = [program.as_constant(folded).unwrap(), program.evaluate(&[a, b], 0.0)(computed)];
        assert!(folded == computed || folded.is_nan() && computed.is_nan(), "{folded}, {computed}");
        computed
    }

    #[test]
    fn operators_have_the_values_of_plain_arithmetic() {
        assert_eq!(value(Divide, 49.0, 49.0), 1.0);
        assert_eq!(value(Power, 2.0, 100.0), 2f64.powi(100));
        assert_eq!(value(Power, 0.3, 3.0), 0.3 * 0.3 * 0.3);
        assert_eq!(value(Min, f64::INFINITY, 5.0), 5.0);
        for operator in [Min, Max] {
            assert!(value(operator, f64::NAN, 1.0).is_nan() && value(operator, 1.0, f64::NAN).is_nan());
        }
    }

    #[test]
    fn only_a_product_of_two_inputs_is_taken_for_one() {
        let mut program = Program::default();
        let [a, b, other] = [0, 1, 2].map(|input| program.input(input));
        let product = program.binary(Multiply, a, b);
        let scaled = program.binary(Divide, product, other);
        let sum = program.binary(Add, scaled, other);
        let sine = program.call(Function::Sin, sum);
        assert!(program.multiplies([0, 1], &[product, scaled, sum, sine, other]));
        let sine_of_one = program.call(Function::Sin, a);
        for (operator, left, right) in [(Add, a, b), (Multiply, product, a), (Multiply, sine_of_one, b), (Divide, a, b)]
        {
            let value = program.binary(operator, left, right);
            assert!(!program.multiplies([0, 1], &[product, value]));
        }
    }

    #[test]
    fn every_operation_has_the_derivative_that_differences_give() {
        let mut program = Program::default();
        let x = program.x();
        let [a, b] = [Function::Sin, Function::Exp].map(|function| program.call(function, x));
        let mut values = Vec::from(Function::ALL.map(|function| program.call(function, a)));
        values.extend([Add, Subtract, Multiply, Divide, Power, Atan2, Min, Max].map(|op| program.binary(op, a, b)));
        for value in values {
            let rate = program.derivative(value);
            let [behind, ahead] = [0.4 - 1e-6, 0.4 + 1e-6].map(|x| {
                let x = program.constant(x);
                let moved = program.at(value, x);
                program.as_constant(moved).unwrap()
            });
            assert_near(program.evaluate(&[0.0], 0.4)(rate), (ahead - behind) / 2e-6, 1e-8);
        }
    }
}
