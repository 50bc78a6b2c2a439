//! A list of operations, in which equal ones are one and trivial ones are left out.

use crate::{Aspect, Function, HIGHEST_DERIVATIVE, Operator, Partial, Special};
use foldhash::{HashMap, HashSet};

/// Derivatives of one field at a point, from its value up.
pub const ORDERS: usize = HIGHEST_DERIVATIVE + 1;
/// The derivatives of u and of w. Those of further unknowns follow.
pub const JETS: usize = 2 * ORDERS;
/// The first jet of each field.
pub const U: usize = 0;
pub const W: usize = ORDERS;

/// The most operations of a whole model, with all its derivatives.
const SIZE_LIMIT: usize = 300_000;
const EXPONENT_LIMIT: f64 = 64.0;
/// Numbers are combined only if they are multiples of the reciprocal of this, and below it. That is exact.
const EXACT: f64 = 1024.0;

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub enum Refusal {
    #[error("too large: with its derivatives the model has over {SIZE_LIMIT} operations; simplify it")]
    Size,
    #[error("too large: an exponent is over {EXPONENT_LIMIT}")]
    Exponent,
    #[error("too large: {found} {what}, and the limit is {limit}; simplify or split the term")]
    Count { what: &'static str, found: usize, limit: usize },
}

/// The result of one operation. Its operands come before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    /// Its place on the tape.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// Derivative `index % ORDERS` of field `index / ORDERS`.
    Jet(usize),
    /// A parameter, `L` or `x`, by its place among the tape's names.
    Parameter(usize),
    /// A quantity that the tape's user supplies by number.
    Local(usize),
}

impl Leaf {
    /// Each jet has a bit. The parameters share one, and so do the locals.
    fn bit(self) -> u64 {
        match self {
            Self::Parameter(_) => 1,
            Self::Local(_) => 2,
            Self::Jet(jet) => 4 << jet,
        }
    }
}

/// One derivative of a special function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SpecialCall {
    /// Its place among the tape's `functions`.
    pub function: u16,
    pub partial: Partial,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of an `f64`.
    Number(u64),
    Leaf(Leaf),
    Negate(Slot),
    Add(Slot, Slot),
    Subtract(Slot, Slot),
    Multiply(Slot, Slot),
    Reciprocal(Slot),
    /// −1, 0 or 1. `abs`, `min` and `max` are made of it.
    Sign(Slot),
    /// The square root to an odd power.
    Root(Slot, i32),
    Call(Function, Slot),
    /// An operator that is kept as it was written. A model has only powers and `atan2` so.
    Binary(Operator, Slot, Slot),
    Special(SpecialCall, Slot, Slot),
}

impl Operation {
    pub fn operands(self) -> impl Iterator<Item = Slot> {
        use Operation::*;
        let pair = match self {
            Number(_) | Leaf(_) => [None, None],
            Negate(a) | Reciprocal(a) | Sign(a) | Root(a, _) | Call(_, a) => [Some(a), None],
            Add(a, b) | Subtract(a, b) | Multiply(a, b) | Binary(_, a, b) | Special(_, a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }

    /// With other operands.
    pub fn map(self, of: impl Fn(Slot) -> Slot) -> Self {
        use Operation::*;
        match self {
            Number(_) | Leaf(_) => self,
            Negate(a) => Negate(of(a)),
            Add(a, b) => Add(of(a), of(b)),
            Subtract(a, b) => Subtract(of(a), of(b)),
            Multiply(a, b) => Multiply(of(a), of(b)),
            Reciprocal(a) => Reciprocal(of(a)),
            Sign(a) => Sign(of(a)),
            Root(a, power) => Root(of(a), power),
            Call(function, a) => Call(function, of(a)),
            Binary(operator, a, b) => Binary(operator, of(a), of(b)),
            Special(call, a, b) => Special(call, of(a), of(b)),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Tape {
    /// Each with the bits of the leaves that it depends on.
    operations: Vec<(Operation, u64)>,
    index: HashMap<Operation, Slot>,
    pub(super) derivatives: HashMap<(Slot, Leaf), Slot>,
    names: Vec<String>,
    functions: Vec<Special>,
    /// Whether it has any of the `rate_leaves`.
    pub(super) has_rates: bool,
    /// How many jets its expressions have.
    pub(super) jets: usize,
    /// The jets that are the same all along the beam.
    pub(super) uniform: Vec<usize>,
    size_limit: usize,
    /// Once this is set, the slots mean nothing.
    refusal: Option<Refusal>,
}

impl Default for Tape {
    fn default() -> Self {
        let (operations, index, derivatives, names, functions, uniform) = Default::default();
        let mut tape = Self {
            operations,
            index,
            derivatives,
            names,
            functions,
            has_rates: false,
            jets: JETS,
            uniform,
            size_limit: SIZE_LIMIT,
            refusal: None,
        };
        assert_eq!([0.0, 1.0].map(|value| tape.number(value)), [Slot::ZERO, Slot::ONE]);
        tape
    }
}

impl std::ops::Index<Slot> for Tape {
    type Output = Operation;
    fn index(&self, slot: Slot) -> &Operation {
        &self.operations[slot.index()].0
    }
}

fn is_exact(value: f64) -> bool {
    value.abs() < EXACT && (value * EXACT).fract() == 0.0
}

impl Tape {
    /// A tape that may grow to any size.
    pub fn unlimited() -> Self {
        Self { size_limit: usize::MAX, ..Self::default() }
    }

    /// Its slots from this index on.
    pub fn slots_from(&self, first: usize) -> impl Iterator<Item = Slot> + use<> {
        (first as u32..self.operations.len() as u32).map(Slot)
    }

    pub(super) fn push(&mut self, operation: Operation) -> Slot {
        if self.operations.len() >= self.size_limit {
            self.refusal.get_or_insert(Refusal::Size);
            return Slot::ZERO;
        }
        let of_leaf = if let Operation::Leaf(leaf) = operation { leaf.bit() } else { 0 };
        let leaves = operation.operands().fold(of_leaf, |leaves, operand| leaves | self.leaves(operand));
        *self.index.entry(operation).or_insert_with(|| {
            self.operations.push((operation, leaves));
            Slot(self.operations.len() as u32 - 1)
        })
    }

    /// Whether all that was asked of it so far was done.
    pub fn verdict(&self) -> Result<(), Refusal> {
        self.refusal.map_or(Ok(()), Err)
    }

    fn leaves(&self, slot: Slot) -> u64 {
        self.operations[slot.index()].1
    }

    /// It may be wrong in saying yes, but not for a jet.
    pub fn may_depend_on(&self, slot: Slot, leaf: Leaf) -> bool {
        self.leaves(slot) & leaf.bit() != 0
    }

    /// Whether it depends on more than parameters.
    pub fn deforms(&self, slot: Slot) -> bool {
        self.leaves(slot) > Leaf::Parameter(0).bit()
    }

    /// In their order, the roots and the slots inside them, as far as they are `wanted`.
    pub fn inside_where(&self, roots: &[Slot], wanted: impl Fn(Slot) -> bool) -> Vec<Slot> {
        let mut found = HashSet::default();
        let mut open = roots.to_vec();
        while let Some(slot) = open.pop() {
            if wanted(slot) && found.insert(slot) {
                open.extend(self[slot].operands());
            }
        }
        let mut found: Vec<Slot> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    pub fn inside(&self, roots: &[Slot]) -> Vec<Slot> {
        self.inside_where(roots, |_| true)
    }

    pub fn name(&self, parameter: usize) -> &str {
        &self.names[parameter]
    }

    pub fn leaf_named(&mut self, name: &str) -> Leaf {
        Leaf::Parameter(self.names.iter().position(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.into());
            self.names.len() - 1
        }))
    }

    pub fn leaf(&mut self, leaf: Leaf) -> Slot {
        self.push(Operation::Leaf(leaf))
    }

    /// The value of a field, which may be the same all along the beam.
    pub(super) fn field(&mut self, field: usize, is_uniform: bool) -> Slot {
        let jet = field * ORDERS;
        self.jets = self.jets.max(jet + ORDERS);
        if is_uniform && !self.uniform.contains(&jet) {
            self.uniform.push(jet);
        }
        self.leaf(Leaf::Jet(jet))
    }

    pub fn number(&mut self, value: f64) -> Slot {
        self.push(Operation::Number((value + 0.0).to_bits()))
    }

    pub fn as_number(&self, slot: Slot) -> Option<f64> {
        if let Operation::Number(bits) = self[slot] { Some(f64::from_bits(bits)) } else { None }
    }

    fn folded(&mut self, a: Slot, b: Slot, operate: fn(f64, f64) -> f64) -> Option<Slot> {
        let [a, b] = [self.as_number(a)?, self.as_number(b)?];
        [a, b, operate(a, b)].into_iter().all(is_exact).then(|| self.number(operate(a, b)))
    }

    /// What it is the negative of, if it is written as one.
    fn negated(&mut self, slot: Slot) -> Option<Slot> {
        match self[slot] {
            Operation::Negate(a) => Some(a),
            _ => self.as_number(slot).filter(|value| *value < 0.0).map(|value| self.number(-value)),
        }
    }

    pub fn negate(&mut self, a: Slot) -> Slot {
        match self.as_number(a) {
            Some(value) => self.number(-value),
            None => self.negated(a).unwrap_or_else(|| self.push(Operation::Negate(a))),
        }
    }

    pub fn add(&mut self, a: Slot, b: Slot) -> Slot {
        self.folded(a, b, |a, b| a + b).unwrap_or_else(|| match (a, b, self[a], self[b]) {
            (Slot::ZERO, other, ..) | (other, Slot::ZERO, ..) => other,
            (other, _, _, Operation::Negate(less)) | (_, other, Operation::Negate(less), _) => {
                self.subtract(other, less)
            }
            _ => self.push(Operation::Add(a.min(b), a.max(b))),
        })
    }

    pub fn subtract(&mut self, a: Slot, b: Slot) -> Slot {
        self.folded(a, b, |a, b| a - b).unwrap_or_else(|| match (a, b, self[a], self[b]) {
            (_, Slot::ZERO, ..) => a,
            (Slot::ZERO, ..) => self.negate(b),
            _ if a == b => Slot::ZERO,
            (_, _, _, Operation::Negate(more)) => self.add(a, more),
            (_, _, Operation::Negate(less), _) => {
                let sum = self.add(less, b);
                self.negate(sum)
            }
            _ => self.push(Operation::Subtract(a, b)),
        })
    }

    /// The factor of a product that does not deform, and the other.
    fn scaled(&self, slot: Slot) -> Option<(Slot, Slot)> {
        let Operation::Multiply(a, b) = self[slot] else { return None };
        [(a, b), (b, a)].into_iter().find(|(factor, other)| !self.deforms(*factor) && self.deforms(*other))
    }

    pub fn multiply(&mut self, a: Slot, b: Slot) -> Slot {
        if let Some(product) = self.folded(a, b, |a, b| a * b) {
            return product;
        }
        for (one, other) in [(a, b), (b, a)] {
            if one == Slot::ZERO || other == Slot::ONE {
                return one;
            }
            if let Some(positive) = self.negated(one) {
                let product = self.multiply(positive, other);
                return self.negate(product);
            }
            // Factors that are the same in every state are gathered, to be computed once.
            if let Some((factor, rest)) = self.scaled(one).filter(|_| !self.deforms(other)) {
                let factor = self.multiply(factor, other);
                return self.multiply(factor, rest);
            }
        }
        self.push(Operation::Multiply(a.min(b), a.max(b)))
    }

    pub fn reciprocal(&mut self, a: Slot) -> Slot {
        match (self[a], self.as_number(a)) {
            (_, Some(value)) if is_exact(value) && is_exact(value.recip()) => self.number(value.recip()),
            (Operation::Root(radicand, power), _) => self.push(Operation::Root(radicand, -power)),
            _ => self.push(Operation::Reciprocal(a)),
        }
    }

    pub fn divide(&mut self, a: Slot, b: Slot) -> Slot {
        let exact = self.folded(a, b, |a, b| a / b);
        exact.unwrap_or_else(|| {
            let reciprocal = self.reciprocal(b);
            self.multiply(a, reciprocal)
        })
    }

    /// Σ a·b
    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (Slot, Slot)>) -> Slot {
        pairs.into_iter().fold(Slot::ZERO, |sum, (a, b)| {
            let product = self.multiply(a, b);
            self.add(sum, product)
        })
    }

    pub fn sum(&mut self, parts: impl IntoIterator<Item = Slot>) -> Slot {
        parts.into_iter().fold(Slot::ZERO, |sum, part| self.add(sum, part))
    }

    /// By repeated squaring.
    pub fn whole_power(&mut self, base: Slot, exponent: i32) -> Slot {
        if exponent < 0 {
            let reciprocal = self.reciprocal(base);
            return self.whole_power(reciprocal, -exponent);
        }
        if exponent == 0 {
            return Slot::ONE;
        }
        let half = self.whole_power(base, exponent / 2);
        let even = self.multiply(half, half);
        if exponent % 2 == 1 { self.multiply(even, base) } else { even }
    }

    /// √radicand to any whole power.
    pub fn root(&mut self, radicand: Slot, power: i32) -> Slot {
        match power % 2 {
            0 => self.whole_power(radicand, power / 2),
            _ => self.push(Operation::Root(radicand, power)),
        }
    }

    pub fn power(&mut self, base: Slot, exponent: Slot) -> Slot {
        match (self[base], self.as_number(exponent)) {
            (_, Some(large)) if large.abs() > EXPONENT_LIMIT => {
                self.refusal.get_or_insert(Refusal::Exponent);
                Slot::ZERO
            }
            (Operation::Root(radicand, power @ -1..=1), Some(whole)) if whole.fract() == 0.0 => {
                self.root(radicand, power * whole as i32)
            }
            (_, Some(halves)) if (2.0 * halves).fract() == 0.0 => self.root(base, (2.0 * halves) as i32),
            _ => self.as_written(Operator::Power, base, exponent),
        }
    }

    pub fn sign(&mut self, a: Slot) -> Slot {
        match self.as_number(a) {
            Some(value) => self.number(f64::from(value > 0.0) - f64::from(value < 0.0)),
            None => self.push(Operation::Sign(a)),
        }
    }

    pub fn call(&mut self, function: Function, a: Slot) -> Slot {
        match function {
            Function::Sqrt => self.root(a, 1),
            Function::Abs => {
                let sign = self.sign(a);
                self.multiply(sign, a)
            }
            Function::Tan => {
                let [sine, cosine] = [Function::Sin, Function::Cos].map(|function| self.call(function, a));
                self.divide(sine, cosine)
            }
            _ if a == Slot::ZERO && is_exact(function.of(0.0)) => self.number(function.of(0.0)),
            _ => self.push(Operation::Call(function, a)),
        }
    }

    /// The special functions that it calls.
    pub fn functions(&self) -> &[Special] {
        &self.functions
    }

    pub fn special(&mut self, function: &Special, partial: Partial, [a, b]: [Slot; 2]) -> Slot {
        let index = self.functions.iter().position(|known| known == function).unwrap_or_else(|| {
            self.functions.push(function.clone());
            self.functions.len() - 1
        });
        self.special_call(SpecialCall { function: index as u16, partial }, a, b)
    }

    /// A function with a range gets its margin and its phase on the tape too, for `aspect_of`.
    pub(super) fn special_call(&mut self, call: SpecialCall, a: Slot, b: Slot) -> Slot {
        let function = &self.functions[usize::from(call.function)];
        let aspects: &[Aspect] = match (function.has_range(), function.arguments()) {
            (false, _) => &[],
            (true, 1) => &[Aspect::Margin, Aspect::Phase],
            (true, _) => &[Aspect::Margin],
        };
        for aspect in aspects {
            self.push(Operation::Special(SpecialCall { partial: Partial::plain(*aspect), ..call }, a, b));
        }
        self.push(Operation::Special(call, a, b))
    }

    /// The margin or the phase of the call in a slot, if that is a call and has any.
    pub fn aspect_of(&self, slot: Slot, aspect: Aspect) -> Option<Slot> {
        let Operation::Special(call, a, b) = self[slot] else { return None };
        self.index.get(&Operation::Special(SpecialCall { partial: Partial::plain(aspect), ..call }, a, b)).copied()
    }

    pub fn atan2(&mut self, y: Slot, x: Slot) -> Slot {
        self.as_written(Operator::Atan2, y, x)
    }

    /// An operator with the value that a user expects of it: 0.3/3 is rounded once, and min(5, ∞) is 5.
    pub fn as_written(&mut self, operator: Operator, a: Slot, b: Slot) -> Slot {
        match (operator, a, b) {
            (Operator::Add, ..) => self.add(a, b),
            (Operator::Subtract, ..) => self.subtract(a, b),
            (Operator::Multiply, ..) => self.multiply(a, b),
            (Operator::Divide, _, Slot::ONE) => a,
            (Operator::Divide, Slot::ZERO, _) if b != Slot::ZERO => a,
            _ => self.push(Operation::Binary(operator, a, b)),
        }
    }

    /// One for the greater, and zero for the other. Where they are equal, each has a half.
    pub(super) fn which_is_greater(&mut self, a: Slot, b: Slot) -> [Slot; 2] {
        let difference = self.subtract(a, b);
        let sign = self.sign(difference);
        let half = self.number(0.5);
        let is_a_greater = self.dot([(half, sign), (half, Slot::ONE)]);
        [is_a_greater, self.subtract(Slot::ONE, is_a_greater)]
    }

    /// The lesser and the greater. Where they are equal, each has the mean of the two derivatives.
    pub fn in_order(&mut self, a: Slot, b: Slot) -> [Slot; 2] {
        let [is_a_greater, is_b_greater] = self.which_is_greater(a, b);
        [[b, a], [a, b]].map(|[first, second]| self.dot([(is_a_greater, first), (is_b_greater, second)]))
    }
}
