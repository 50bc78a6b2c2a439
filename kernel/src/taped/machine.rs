//! Runs a program at several points at once, so that each instruction is decoded once for all points and all lanes.

use super::program::{Evaluation, Instruction, Program, Step};
use crate::Real;
use gradbeam_language::{Function, Operator};
use std::any::Any;
use std::cell::{Cell, RefCell};

/// One value at each point.
pub type Register<V> = [Cell<V>];

/// Where a program's inputs come from and its results go. The methods must be `#[inline(always)]`.
pub trait Ports<V> {
    type Port: Copy;
    fn load(&self, port: Self::Port, to: &Register<V>);
    fn store(&mut self, result: usize, from: &Register<V>);
}

thread_local! {
    /// A `Vec` of registers for each number type. To clear a new one for each element would cost as much as a small term.
    static MEMORIES: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

fn with_memory<V: Real>(any: V, length: usize, work: impl FnOnce(&mut [V])) {
    MEMORIES.with_borrow_mut(|memories| {
        if !memories.iter().any(|memory| memory.is::<Vec<V>>()) {
            memories.push(Box::new(Vec::<V>::new()));
        }
        let memory = memories.iter_mut().find_map(|memory| memory.downcast_mut::<Vec<V>>()).expect("it was just added");
        memory.resize(memory.len().max(length), any);
        work(memory);
    });
}

/// Sets a register at each point from the values of others there.
macro_rules! each {
    ($to:expr, |$($operand:ident),*| $value:expr) => {
        for point in 0..$to.len() {
            $(let $operand = $operand[point].get();)*
            $to[point].set($value);
        }
    };
}

#[inline(always)]
fn operate<V: Real>(operator: Operator, a: V, b: V) -> V {
    match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power => a.pow(b),
        Operator::Atan2 => a.atan2(b),
        // The zero product passes a NaN on.
        Operator::Min => (a - b).if_positive(b, a).plus(b, a.splat(0.0)),
        Operator::Max => (b - a).if_positive(b, a).plus(b, a.splat(0.0)),
    }
}

/// The functions of the library are long, and so have one copy for all programs.
#[inline(never)]
fn call<V: Real, P>(step: &Step<P>, to: &Register<V>, a: &Register<V>, b: &Register<V>) {
    to[0].get().vectorized(
        #[inline(always)]
        || match *step {
            Step::Call(function, _) => each!(to, |a| a.apply(function)),
            Step::Root(_, power) => each!(to, |a| a.apply(Function::Sqrt).pow(a.splat(power.into()))),
            Step::Binary(operator, ..) => each!(to, |a, b| operate(operator, a, b)),
            _ => unreachable!("plain arithmetic needs no call"),
        },
    );
}

#[inline(never)]
fn evaluate<V: Real>(evaluation: &Evaluation, any: V, points: usize, memory: &Register<V>) {
    let Evaluation { function, request, arguments: [a, b], results } = evaluation;
    any.vectorized(
        #[inline(always)]
        || {
            let mut partials = [[[any.splat(0.0); 4]; 4]; 2];
            for point in 0..points {
                V::special(
                    function,
                    *request,
                    [memory[a * points + point].get(), memory[b * points + point].get()],
                    &mut partials,
                );
                for &([component, i, j], register) in results {
                    memory[register * points + point].set(partials[component][i][j]);
                }
            }
        },
    );
}

#[inline(always)]
pub fn execute<V: Real, P: Ports<V>>(
    instructions: &[Instruction<P::Port>],
    any: V,
    points: usize,
    memory: &Register<V>,
    ports: &mut P,
) {
    let one = any.splat(1.0);
    for instruction in instructions {
        macro_rules! registers {
            ($($index:ident),*) => { $(let $index = &memory[$index * points..][..points];)* };
        }
        macro_rules! compute {
            ($to:ident, |$($operand:ident),*| $value:expr) => {{
                registers!($to $(, $operand)*);
                each!($to, |$($operand),*| $value)
            }};
        }
        match *instruction {
            Instruction::Evaluate(ref evaluation) => evaluate(evaluation, any, points, memory),
            Instruction::Store(from, result) => {
                registers!(from);
                ports.store(result, from);
            }
            Instruction::Compute(to, ref step) => match *step {
                Step::Load(port) => {
                    registers!(to);
                    ports.load(port, to);
                }
                Step::Number(value) => {
                    registers!(to);
                    for to in to {
                        to.set(any.splat(value));
                    }
                }
                Step::Negate(a) => compute!(to, |a| -a),
                Step::Add(a, b) => compute!(to, |a, b| a + b),
                Step::Subtract(a, b) => compute!(to, |a, b| a - b),
                Step::Multiply(a, b) => compute!(to, |a, b| a * b),
                Step::Plus(a, b, c) => compute!(to, |a, b, c| a.plus(b, c)),
                Step::Minus(a, b, c) => compute!(to, |a, b, c| a.minus(b, c)),
                Step::Reciprocal(a) => compute!(to, |a| one / a),
                Step::Sign(a) => compute!(to, |a| a.sign()),
                Step::Root(a, 1) => compute!(to, |a| a.apply(Function::Sqrt)),
                Step::Call(_, a @ b) | Step::Root(a @ b, _) | Step::Binary(_, a, b) => {
                    registers!(to, a, b);
                    call(step, to, a, b);
                }
            },
        }
    }
}

pub const ANY_NUMBER: usize = 0;

/// `any` is some value of the number type. The loops are unrolled for `FIXED` points, unless that is `ANY_NUMBER`.
#[inline(always)]
pub fn run<V: Real, P: Ports<V>, const FIXED: usize>(program: &Program<P::Port>, any: V, points: usize, ports: &mut P) {
    with_memory(any, program.registers * points, |memory| {
        let memory = Cell::from_mut(memory).as_slice_of_cells();
        any.vectorized(
            #[inline(always)]
            || execute(&program.instructions, any, if FIXED == ANY_NUMBER { points } else { FIXED }, memory, ports),
        );
    });
}
