//! Runs operations of a tape in place. Each slot keeps its value, so only what has changed needs to run again.

use super::machine::{Ports, Register, execute};
use super::program::{Evaluation, Instruction, step_of};
use crate::Real;
use gradbeam_language::direct::{Leaf, Operation, Slot, Tape};
use std::cell::Cell;

/// Some slots of a tape, in its order. Its jets are not among them: the caller writes those.
#[derive(Debug, Clone, Default)]
pub struct Sequence(Vec<Instruction<Leaf>>);

/// The values of the parameters, and the one value of all locals.
struct Leaves<'a, V> {
    parameters: &'a [V],
    local: V,
}

impl<V: Real> Ports<V> for Leaves<'_, V> {
    type Port = Leaf;

    #[inline(always)]
    fn load(&self, leaf: Leaf, to: &Register<V>) {
        to[0].set(if let Leaf::Parameter(index) = leaf { self.parameters[index] } else { self.local });
    }

    fn store(&mut self, _: usize, _: &Register<V>) {}
}

/// What computes a slot into a register, with no product fused.
fn instruction(tape: &Tape, slot: Slot, to: usize, mut register_of: impl FnMut(Slot) -> usize) -> Instruction<Leaf> {
    if let Some(evaluation) = Evaluation::of(tape, &[(slot, to)], &mut register_of) {
        return Instruction::Evaluate(evaluation.into());
    }
    let port = if let Operation::Leaf(leaf) = tape[slot] { Some(leaf) } else { None };
    Instruction::Compute(to, step_of(tape, slot, port, |_| false).map(register_of))
}

fn run<V: Real>(instructions: &[Instruction<Leaf>], mut leaves: Leaves<V>, values: &mut [V]) {
    let (any, memory) = (leaves.local, Cell::from_mut(values).as_slice_of_cells());
    any.vectorized(
        #[inline(always)]
        || execute(instructions, any, 1, memory, &mut leaves),
    );
}

impl Sequence {
    pub fn push(&mut self, tape: &Tape, slot: Slot) {
        self.0.push(instruction(tape, slot, slot.index(), Slot::index));
    }

    /// `values` has one for each slot of the tape.
    #[inline(always)]
    pub fn run<V: Real>(&self, parameters: &[V], local: V, values: &mut [V]) {
        if !self.0.is_empty() {
            run(&self.0, Leaves { parameters, local }, values);
        }
    }
}

/// The value that a slot would have in a `Sequence`, if its operands are `known`. A leaf has none.
pub fn value_from(tape: &Tape, slot: Slot, known: impl Fn(Slot) -> Option<f64>) -> Option<f64> {
    if let Operation::Leaf(_) = tape[slot] {
        return None;
    }
    // The result, and then the operands.
    let mut values = [0.0; 3];
    for (value, operand) in values[1..].iter_mut().zip(tape[slot].operands()) {
        *value = known(operand)?;
    }
    let mut last = 0;
    let instruction = instruction(tape, slot, 0, |_| {
        last += 1;
        last
    });
    run(&[instruction], Leaves { parameters: &[], local: 0.0 }, &mut values);
    Some(values[0])
}
