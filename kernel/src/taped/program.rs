//! From a tape to instructions on a few registers, so that all of them stay in the first cache.

use gradbeam_language::direct::{Operation, Slot, Tape};
use gradbeam_language::{Function, Operator};
use std::collections::{HashMap, HashSet};

/// What an instruction computes. Its operands are slots at first, and then registers.
#[derive(Debug, Clone, Copy)]
pub enum Step<P, R = usize> {
    /// From outside, through a port.
    Load(P),
    Number(f64),
    Negate(R),
    Add(R, R),
    Subtract(R, R),
    Multiply(R, R),
    /// a + b·c
    Plus(R, R, R),
    /// a − b·c
    Minus(R, R, R),
    Reciprocal(R),
    Sign(R),
    /// The square root to a power.
    Root(R, i32),
    Call(Function, R),
    Binary(Operator, R, R),
}

impl<P: Copy, R: Copy> Step<P, R> {
    pub fn map<S>(self, mut of: impl FnMut(R) -> S) -> Step<P, S> {
        match self {
            Self::Load(port) => Step::Load(port),
            Self::Number(value) => Step::Number(value),
            Self::Negate(a) => Step::Negate(of(a)),
            Self::Add(a, b) => Step::Add(of(a), of(b)),
            Self::Subtract(a, b) => Step::Subtract(of(a), of(b)),
            Self::Multiply(a, b) => Step::Multiply(of(a), of(b)),
            Self::Plus(a, b, c) => Step::Plus(of(a), of(b), of(c)),
            Self::Minus(a, b, c) => Step::Minus(of(a), of(b), of(c)),
            Self::Reciprocal(a) => Step::Reciprocal(of(a)),
            Self::Sign(a) => Step::Sign(of(a)),
            Self::Root(a, power) => Step::Root(of(a), power),
            Self::Call(function, a) => Step::Call(function, of(a)),
            Self::Binary(operator, a, b) => Step::Binary(operator, of(a), of(b)),
        }
    }

    fn operands(self) -> Vec<R> {
        let mut operands = Vec::new();
        self.map(|operand| operands.push(operand));
        operands
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Instruction<P> {
    /// Into a register that is none of its operands.
    Compute(usize, Step<P>),
    /// Hands on a register as the result with this index.
    Store(usize, usize),
}

/// `P` names what it reads from outside.
#[derive(Debug, Clone)]
pub struct Program<P> {
    pub instructions: Vec<Instruction<P>>,
    pub registers: usize,
}

/// A product that only one sum uses is fused into it.
pub fn step_of<P>(tape: &Tape, slot: Slot, port: Option<P>, is_fused: impl Fn(Slot) -> bool) -> Step<P, Slot> {
    let product = |slot: Slot| match tape[slot] {
        Operation::Multiply(a, b) if is_fused(slot) => Some((a, b)),
        _ => None,
    };
    match (port, tape[slot]) {
        (Some(port), _) => Step::Load(port),
        (_, Operation::Leaf(_)) => unreachable!("every leaf has a port"),
        (_, Operation::Number(bits)) => Step::Number(f64::from_bits(bits)),
        (_, Operation::Negate(a)) => Step::Negate(a),
        (_, Operation::Add(a, b)) if let Some((b, c)) = product(b) => Step::Plus(a, b, c),
        (_, Operation::Add(b, a)) if let Some((b, c)) = product(b) => Step::Plus(a, b, c),
        (_, Operation::Subtract(a, b)) if let Some((b, c)) = product(b) => Step::Minus(a, b, c),
        (_, Operation::Add(a, b)) => Step::Add(a, b),
        (_, Operation::Subtract(a, b)) => Step::Subtract(a, b),
        (_, Operation::Multiply(a, b)) => Step::Multiply(a, b),
        (_, Operation::Reciprocal(a)) => Step::Reciprocal(a),
        (_, Operation::Sign(a)) => Step::Sign(a),
        (_, Operation::Root(a, power)) => Step::Root(a, power),
        (_, Operation::Call(function, a)) => Step::Call(function, a),
        (_, Operation::Binary(operator, a, b)) => Step::Binary(operator, a, b),
    }
}

/// A step with its slot, or the index of a result that is ready.
enum Planned<P> {
    Compute(Slot, Step<P, Slot>),
    Store(usize),
}

/// Each result as early as it can be, so that few values are held at a time.
fn plan<P: Copy>(tape: &Tape, results: &[Slot], port: impl Fn(Slot) -> Option<P>) -> Vec<Planned<P>> {
    let mut uses: HashMap<Slot, usize> = HashMap::new();
    let computed = tape.inside_where(results, |slot| port(slot).is_none());
    for used in computed.iter().flat_map(|slot| tape[*slot].operands()).chain(results.iter().copied()) {
        *uses.entry(used).or_default() += 1;
    }
    let is_fused = |slot: Slot| uses[&slot] == 1 && port(slot).is_none();
    let mut done = HashSet::new();
    let mut planned = Vec::new();
    for (index, result) in results.iter().enumerate() {
        let mut open = vec![*result];
        while let Some(&slot) = open.last() {
            let step = step_of(tape, slot, port(slot), is_fused);
            if let Some(missing) = step.operands().into_iter().find(|operand| !done.contains(operand)) {
                open.push(missing);
                continue;
            }
            open.pop();
            planned.extend(done.insert(slot).then_some(Planned::Compute(slot, step)));
        }
        planned.push(Planned::Store(index));
    }
    planned
}

impl<P: Copy> Program<P> {
    /// `port` tells which slots come from outside, as every leaf must.
    pub fn new(tape: &Tape, results: &[Slot], port: impl Fn(Slot) -> Option<P>) -> Self {
        let planned = plan(tape, results, port);
        let reads = |planned: &Planned<P>| match planned {
            Planned::Compute(_, step) => step.operands(),
            Planned::Store(index) => vec![results[*index]],
        };
        let last_use: HashMap<Slot, usize> = planned
            .iter()
            .enumerate()
            .flat_map(|(time, planned)| reads(planned).into_iter().map(move |slot| (slot, time)))
            .collect();
        let mut program = Self { instructions: Vec::new(), registers: 0 };
        let mut held: HashMap<Slot, usize> = HashMap::new();
        let mut free = Vec::new();
        for (time, planned) in planned.iter().enumerate() {
            program.instructions.push(match *planned {
                Planned::Store(index) => Instruction::Store(held[&results[index]], index),
                Planned::Compute(slot, step) => {
                    let register = free.pop().unwrap_or(program.registers);
                    program.registers = program.registers.max(register + 1);
                    held.insert(slot, register);
                    Instruction::Compute(register, step.map(|operand| held[&operand]))
                }
            });
            free.extend(
                reads(planned).iter().filter(|slot| last_use[*slot] == time).filter_map(|slot| held.remove(slot)),
            );
        }
        program
    }

    /// Its arithmetic at one point.
    pub fn operations(&self) -> usize {
        let is_arithmetic = |instruction: &&Instruction<P>| {
            !matches!(instruction, Instruction::Store(..) | Instruction::Compute(_, Step::Load(_) | Step::Number(_)))
        };
        self.instructions.iter().filter(is_arithmetic).count()
    }
}
