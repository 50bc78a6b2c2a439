//! Straight-line operations. Equal operations are made once, and sums of products become fused multiply-adds.

use gradbeam_language::Function;
use std::collections::{BTreeMap, HashMap};
use symbolica::prelude::Rational;

pub type Slot = usize;
pub const ONE: Slot = 0;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A Rust expression that reads a value.
    Input(String),
    /// The bits of an `f64`.
    Constant(u64),
    Add(Slot, Slot),
    Subtract(Slot, Slot),
    Multiply(Slot, Slot),
    Divide(Slot, Slot),
    Negate(Slot),
    /// c + a·b
    AddProduct {
        c: Slot,
        a: Slot,
        b: Slot,
    },
    /// c − a·b
    SubtractProduct {
        c: Slot,
        a: Slot,
        b: Slot,
    },
    Call(Function, Slot),
    Sign(Slot),
    Power(Slot, Slot),
    Atan2(Slot, Slot),
}

impl Operation {
    pub fn operands(&self) -> Vec<Slot> {
        use Operation::*;
        match *self {
            Input(_) | Constant(_) => Vec::new(),
            Negate(a) | Call(_, a) | Sign(a) => vec![a],
            Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) | Power(a, b) | Atan2(a, b) => vec![a, b],
            AddProduct { c, a, b } | SubtractProduct { c, a, b } => vec![c, a, b],
        }
    }
}

/// Σ c·a·b with exact coefficients, not yet on the tape, so that like terms still merge and cancel.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sum(BTreeMap<(Slot, Slot), Rational>);

impl Sum {
    pub fn of(slot: Slot) -> Self {
        Self::term(Rational::one(), ONE, slot)
    }

    pub fn constant(value: Rational) -> Self {
        Self::term(value, ONE, ONE)
    }

    fn term(coefficient: Rational, a: Slot, b: Slot) -> Self {
        Self((!coefficient.is_zero()).then_some(((a.min(b), a.max(b)), coefficient)).into_iter().collect())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add_scaled(&mut self, scale: &Rational, other: &Self) {
        for (pair, coefficient) in &other.0 {
            *self.0.entry(*pair).or_default() += coefficient * scale;
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
    }

    pub fn add(&mut self, other: &Self) {
        self.add_scaled(&Rational::one(), other);
    }
}

#[derive(Clone)]
pub struct Tape {
    pub operations: Vec<Operation>,
    index: HashMap<Operation, Slot>,
}

impl Default for Tape {
    fn default() -> Self {
        let mut tape = Self { operations: Vec::new(), index: HashMap::new() };
        tape.constant(&Rational::one());
        tape
    }
}

impl Tape {
    pub fn push(&mut self, operation: Operation) -> Slot {
        *self.index.entry(operation.clone()).or_insert_with(|| {
            self.operations.push(operation);
            self.operations.len() - 1
        })
    }

    pub fn input(&mut self, place: impl Into<String>) -> Slot {
        self.push(Operation::Input(place.into()))
    }

    fn constant(&mut self, value: &Rational) -> Slot {
        self.push(Operation::Constant(value.to_f64().to_bits()))
    }

    pub fn multiply(&mut self, a: Slot, b: Slot) -> Slot {
        if a.min(b) == ONE { a.max(b) } else { self.push(Operation::Multiply(a.min(b), a.max(b))) }
    }

    pub fn power(&mut self, base: Slot, exponent: u32) -> Slot {
        if exponent == 0 {
            return ONE;
        }
        let half = self.power(base, exponent / 2);
        let square = self.multiply(half, half);
        if exponent % 2 == 1 { self.multiply(square, base) } else { square }
    }

    pub fn product(&mut self, a: &Sum, b: &Sum) -> Sum {
        if a.is_zero() || b.is_zero() {
            return Sum::default();
        }
        let (scale_a, a) = self.settle(a);
        let (scale_b, b) = self.settle(b);
        Sum::term(scale_a * scale_b, a, b)
    }

    /// The sum as one term, so that its uses share the work.
    pub fn settled(&mut self, sum: &Sum) -> Sum {
        self.product(sum, &Sum::of(ONE))
    }

    /// Puts a sum on the tape, but for a constant factor that its user can absorb for free.
    fn settle(&mut self, sum: &Sum) -> (Rational, Slot) {
        let Some(first) = sum.0.values().next() else { return (Rational::zero(), ONE) };
        let alike = sum.0.values().all(|coefficient| coefficient.abs() == first.abs());
        let scale = if alike { first.clone() } else { first / &first.abs() };
        let mut scaled = Sum::default();
        scaled.add_scaled(&scale.inv(), sum);
        (scale, self.slot(&scaled))
    }

    /// Puts a sum on the tape.
    pub fn slot(&mut self, sum: &Sum) -> Slot {
        let mut terms: Vec<(bool, Slot, Slot)> = Vec::new();
        for (&(a, b), coefficient) in &sum.0 {
            // The constant goes to the operand that has it already, or else to the older one, which is more widely used.
            let size = self.constant(&coefficient.abs());
            let known = self.index.contains_key(&Operation::Multiply(size.min(b), size.max(b)));
            let (a, b) = if known && a != ONE { (b, a) } else { (a, b) };
            let a = self.multiply(size, a);
            terms.push((coefficient.is_negative(), a.min(b), a.max(b)));
        }
        // A chain starts best from a positive term that needs no multiplication.
        terms.sort_by_key(|(negative, a, _)| (*negative, *a != ONE));
        let Some(&(negative, a, b)) = terms.first() else { return self.constant(&Rational::zero()) };
        let mut c = self.multiply(a, b);
        for &(sign, a, b) in &terms[1..] {
            c = self.push(match (sign == negative, a == ONE) {
                (true, true) => Operation::Add(c, b),
                (false, true) => Operation::Subtract(c, b),
                (true, false) => Operation::AddProduct { c, a, b },
                (false, false) => Operation::SubtractProduct { c, a, b },
            });
        }
        if negative { self.push(Operation::Negate(c)) } else { c }
    }
}
