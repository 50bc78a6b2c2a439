//! From a tape to instructions on a few registers, so that all of them stay in the first cache.

use crate::special::Request;
use gradbeam_language::direct::{Operation, Slot, Tape};
use gradbeam_language::{Function, Operator, Special};
use std::collections::{BTreeSet, HashMap, HashSet};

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

/// Finds several derivatives of a special function at the same arguments.
#[derive(Debug, Clone)]
pub struct Evaluation {
    pub function: Special,
    pub request: Request,
    pub arguments: [usize; 2],
    /// The place of each among the `Partials`, and its register, which is none of the arguments'.
    pub results: Vec<([usize; 3], usize)>,
}

/// The function that a slot calls, what it asks of that, and its arguments.
fn call_in(tape: &Tape, slot: Slot) -> Option<(u16, Request, [Slot; 2])> {
    let Operation::Special(call, a, b) = tape[slot] else { return None };
    Some((call.function, Request::for_partial(call.partial), [a, b]))
}

/// Whether two slots are calls that one evaluation serves.
fn are_found_together(tape: &Tape, slots: [Slot; 2]) -> bool {
    let [one, other] = slots.map(|slot| call_in(tape, slot).map(|(function, request, at)| (function, request.of, at)));
    one.is_some() && one == other
}

impl Evaluation {
    /// For calls that `are_found_together`, each with its register. `None` if the first is no call.
    pub fn of(tape: &Tape, calls: &[(Slot, usize)], register_of: impl FnMut(Slot) -> usize) -> Option<Self> {
        let requests = calls.iter().filter_map(|(slot, _)| call_in(tape, *slot));
        let (function, request, arguments) = requests.max_by_key(|(_, request, _)| request.order)?;
        let result = |&(slot, register): &(Slot, usize)| match tape[slot] {
            Operation::Special(call, ..) => Some((Request::place(call.partial), register)),
            _ => None,
        };
        Some(Self {
            function: tape.functions()[usize::from(function)].clone(),
            request,
            arguments: arguments.map(register_of),
            results: calls.iter().filter_map(result).collect(),
        })
    }
}

#[derive(Debug, Clone)]
pub enum Instruction<P> {
    Evaluate(Box<Evaluation>),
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
        (_, Operation::Special(..)) => unreachable!("a special function has an instruction of its own"),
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

/// A step with its slot, calls that are found together, or the index of a result that is ready.
enum Planned<P> {
    Evaluate(Vec<Slot>),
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
    let calls: BTreeSet<Slot> = computed.iter().copied().filter(|slot| call_in(tape, *slot).is_some()).collect();
    let mut done = HashSet::new();
    let mut planned = Vec::new();
    for (index, result) in results.iter().enumerate() {
        let mut open = vec![*result];
        while let Some(&slot) = open.last() {
            let is_call = port(slot).is_none() && calls.contains(&slot);
            let step = (!is_call).then(|| step_of(tape, slot, port(slot), is_fused));
            let operands = step.map_or_else(|| tape[slot].operands().collect(), Step::operands);
            if let Some(missing) = operands.into_iter().find(|operand| !done.contains(operand)) {
                open.push(missing);
                continue;
            }
            open.pop();
            if !done.insert(slot) {
                continue;
            }
            planned.push(step.map(|step| Planned::Compute(slot, step)).unwrap_or_else(|| {
                let together =
                    Vec::from_iter(calls.iter().copied().filter(|other| are_found_together(tape, [slot, *other])));
                done.extend(&together);
                Planned::Evaluate(together)
            }));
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
            Planned::Evaluate(calls) => tape[calls[0]].operands().collect(),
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
            let mut hold = |slot: Slot| {
                let register = free.pop().unwrap_or(program.registers);
                program.registers = program.registers.max(register + 1);
                held.insert(slot, register);
                register
            };
            let instruction = match *planned {
                Planned::Store(index) => Instruction::Store(held[&results[index]], index),
                Planned::Compute(slot, step) => Instruction::Compute(hold(slot), step.map(|operand| held[&operand])),
                Planned::Evaluate(ref calls) => {
                    let calls = Vec::from_iter(calls.iter().map(|slot| (*slot, hold(*slot))));
                    Instruction::Evaluate(
                        Evaluation::of(tape, &calls, |operand| held[&operand]).expect("they are calls").into(),
                    )
                }
            };
            program.instructions.push(instruction);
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
