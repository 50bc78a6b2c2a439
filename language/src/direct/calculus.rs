//! Derivatives, substitution and polynomial degree on a tape. None recurses, so no depth overflows the stack.

use super::tape::{Leaf, ORDERS, Operation, Slot, SpecialCall, Tape};
use crate::Function::{self, *};
use crate::{HIGHEST_RATE, INITIAL_JETS, Operator};
use foldhash::HashMap;

impl Tape {
    pub fn derivative(&mut self, root: Slot, by: Leaf) -> Slot {
        let is_new = |slot: Slot| self.may_depend_on(slot, by) && !self.derivatives.contains_key(&(slot, by));
        for slot in self.inside_where(&[root], is_new) {
            let derivative = self.chain_rule(slot, by);
            self.derivatives.insert((slot, by), derivative);
        }
        self.known_derivative(root, by)
    }

    fn known_derivative(&self, slot: Slot, by: Leaf) -> Slot {
        self.derivatives.get(&(slot, by)).copied().unwrap_or(Slot::ZERO)
    }

    /// From the derivatives of the slot's operands.
    fn chain_rule(&mut self, slot: Slot, by: Leaf) -> Slot {
        let mut rates = self[slot].operands().map(|operand| self.known_derivative(operand, by));
        let [da, db] = [rates.next(), rates.next()].map(|rate| rate.unwrap_or(Slot::ZERO));
        drop(rates);
        match self[slot] {
            Operation::Leaf(leaf) if leaf == by => Slot::ONE,
            _ if [da, db] == [Slot::ZERO; 2] => Slot::ZERO,
            Operation::Number(_) | Operation::Leaf(_) | Operation::Sign(_) => Slot::ZERO,
            Operation::Negate(_) => self.negate(da),
            Operation::Add(..) => self.add(da, db),
            Operation::Subtract(..) => self.subtract(da, db),
            Operation::Multiply(a, b) if a == b => {
                let twice = self.number(2.0);
                self.product([a, da, twice])
            }
            Operation::Multiply(a, b) => self.dot([(da, b), (a, db)]),
            Operation::Reciprocal(_) => {
                let falling = self.negate(da);
                self.product([slot, slot, falling])
            }
            Operation::Root(a, power) => {
                let factors = [self.root(a, power - 2), self.number(f64::from(power) / 2.0), da];
                self.product(factors)
            }
            Operation::Call(function, a) => {
                let slope = self.slope_of(function, a, slot);
                self.multiply(slope, da)
            }
            Operation::Binary(operator, a, b) => self.rate_of(operator, slot, [a, b], [da, db]),
            Operation::Special(call, a, b) => {
                let moving = [da, db].into_iter().enumerate().filter(|(_, rate)| *rate != Slot::ZERO);
                let part = |(argument, rate): (usize, Slot)| {
                    Some((self.special_call(SpecialCall { partial: call.partial.by(argument)?, ..call }, a, b), rate))
                };
                let parts: Vec<(Slot, Slot)> = moving.filter_map(part).collect();
                self.dot(parts)
            }
        }
    }

    /// The derivative of an operator that has this `value`, from those of its operands.
    fn rate_of(&mut self, operator: Operator, value: Slot, [a, b]: [Slot; 2], [da, db]: [Slot; 2]) -> Slot {
        match operator {
            Operator::Divide => {
                let change = self.multiply(value, db);
                let above = self.subtract(da, change);
                self.as_written(operator, above, b)
            }
            Operator::Power => {
                let one_less = self.subtract(b, Slot::ONE);
                let lower = self.as_written(operator, a, one_less);
                let logarithm = self.call(Log, a);
                let slopes = [self.multiply(b, lower), self.multiply(value, logarithm)];
                self.dot(slopes.into_iter().zip([da, db]))
            }
            Operator::Atan2 => {
                let minus_a = self.negate(a);
                let turn = self.dot([(b, da), (minus_a, db)]);
                let square = self.dot([(b, b), (a, a)]);
                self.divide(turn, square)
            }
            Operator::Min | Operator::Max => {
                let [is_a_greater, is_b_greater] = self.which_is_greater(a, b);
                let [if_a, if_b] = if operator == Operator::Max { [da, db] } else { [db, da] };
                self.dot([(is_a_greater, if_a), (is_b_greater, if_b)])
            }
            Operator::Add | Operator::Subtract | Operator::Multiply => {
                unreachable!("these have operations of their own")
            }
        }
    }

    fn product(&mut self, factors: [Slot; 3]) -> Slot {
        factors.into_iter().fold(Slot::ONE, |product, factor| self.multiply(product, factor))
    }

    /// f′(a), where `value` is f(a).
    fn slope_of(&mut self, function: Function, a: Slot, value: Slot) -> Slot {
        let one_less_square = |tape: &mut Self, a: Slot| {
            let square = tape.multiply(a, a);
            tape.subtract(Slot::ONE, square)
        };
        let slope = match function {
            Exp => value,
            Log => self.reciprocal(a),
            Sin => self.call(Cos, a),
            Cos => self.call(Sin, a),
            Asin | Acos => {
                let radicand = one_less_square(self, a);
                self.root(radicand, -1)
            }
            Atan => {
                let below = self.dot([(Slot::ONE, Slot::ONE), (a, a)]);
                self.reciprocal(below)
            }
            Asinh => {
                let radicand = self.dot([(Slot::ONE, Slot::ONE), (a, a)]);
                self.root(radicand, -1)
            }
            Sinh => self.call(Cosh, a),
            Cosh => self.call(Sinh, a),
            Tanh => one_less_square(self, value),
            Sqrt | Abs | Tan => unreachable!("`call` writes these by other operations"),
        };
        if [Cos, Acos].contains(&function) { self.negate(slope) } else { slope }
    }

    /// By each of the first `count` jets.
    pub fn gradient(&mut self, root: Slot, count: usize) -> Vec<Slot> {
        (0..count).map(|jet| self.derivative(root, Leaf::Jet(jet))).collect()
    }

    /// The derivative while these leaves move at these rates.
    pub fn rate(&mut self, root: Slot, rates: &[(Leaf, Slot)]) -> Slot {
        let parts: Vec<(Slot, Slot)> = rates.iter().map(|(leaf, rate)| (self.derivative(root, *leaf), *rate)).collect();
        self.dot(parts)
    }

    /// By x, along the beam. Parameters count as constants, but for those of the initial shape.
    pub fn prime(&mut self, root: Slot) -> Slot {
        let mut rates = vec![(self.leaf_named("x"), Slot::ONE)];
        let varying: Vec<usize> = (0..self.jets - 1).filter(|jet| !self.uniform.contains(jet)).collect();
        rates.extend(varying.iter().map(|&jet| (Leaf::Jet(jet), self.leaf(Leaf::Jet(jet + 1)))));
        for pair in INITIAL_JETS.chunks(ORDERS).flat_map(|jets| jets.windows(2)) {
            let [own, next] = [pair[0], pair[1]].map(|name| self.leaf_named(name));
            rates.push((own, self.leaf(next)));
        }
        if self.has_rates {
            for order in 0..=HIGHEST_RATE {
                let jets = self.rate_leaves(order);
                rates.extend(varying.iter().map(|&jet| (jets[jet], self.leaf(jets[jet + 1]))));
            }
        }
        self.rate(root, &rates)
    }

    /// The jets' derivatives in time. Those of order zero are the jets themselves, but no variation sees them.
    pub fn rate_leaves(&mut self, order: usize) -> Vec<Leaf> {
        self.has_rates = true;
        (0..self.jets).map(|jet| self.leaf_named(&format!("rate{order}.{jet}"))).collect()
    }

    fn rate_slots(&mut self, order: usize) -> Vec<Slot> {
        self.rate_leaves(order).into_iter().map(|leaf| self.leaf(leaf)).collect()
    }

    /// The derivative in time, in terms of the `rate_leaves` alone.
    pub fn in_time(&mut self, root: Slot) -> Slot {
        let held = self.rate_slots(0);
        let root = self.substitute(root, |leaf| if let Leaf::Jet(jet) = leaf { Some(held[jet]) } else { None });
        let mut rates = Vec::new();
        for order in 0..HIGHEST_RATE {
            let next = self.rate_slots(order + 1);
            rates.extend(self.rate_leaves(order).into_iter().zip(next));
        }
        self.rate(root, &rates)
    }

    /// The result of an operation on slots of this tape, simplified as it is when it is first written.
    pub fn apply(&mut self, operation: Operation) -> Slot {
        use Operation::*;
        match operation {
            Negate(a) => self.negate(a),
            Add(a, b) => self.add(a, b),
            Subtract(a, b) => self.subtract(a, b),
            Multiply(a, b) => self.multiply(a, b),
            Reciprocal(a) => self.reciprocal(a),
            Sign(a) => self.sign(a),
            Call(function, a) => self.call(function, a),
            Binary(operator, a, b) => self.as_written(operator, a, b),
            Special(call, a, b) => self.special_call(call, a, b),
            Number(_) | Leaf(_) | Root(..) => self.push(operation),
        }
    }

    /// The roots, with each operation for which `replace` gives a slot replaced by that. It gets the operation with its
    /// operands replaced already.
    pub fn rewritten(
        &mut self,
        roots: &[Slot],
        mut replace: impl FnMut(&mut Self, Operation) -> Option<Slot>,
    ) -> Vec<Slot> {
        let mut new: HashMap<Slot, Slot> = HashMap::default();
        for slot in self.inside(roots) {
            let operation = self[slot].map(|operand| new[&operand]);
            let replaced = replace(self, operation).unwrap_or_else(|| self.apply(operation));
            new.insert(slot, replaced);
        }
        roots.iter().map(|root| new[root]).collect()
    }

    pub fn substitute(&mut self, root: Slot, value_of: impl Fn(Leaf) -> Option<Slot>) -> Slot {
        self.rewritten(
            &[root],
            |_, operation| if let Operation::Leaf(leaf) = operation { value_of(leaf) } else { None },
        )[0]
    }

    /// The value on the straight beam, with these parameters at zero.
    pub fn when_straight(&mut self, root: Slot, zeros: &[impl AsRef<str>]) -> Slot {
        let zeros: Vec<Leaf> = zeros.iter().map(|name| self.leaf_named(name.as_ref())).collect();
        self.substitute(root, |leaf| (matches!(leaf, Leaf::Jet(_)) || zeros.contains(&leaf)).then_some(Slot::ZERO))
    }

    /// The roots with plain square roots alone, so that their powers share them.
    pub fn with_plain_roots(&mut self, roots: &[Slot]) -> Vec<Slot> {
        self.rewritten(roots, |tape, operation| {
            let Operation::Root(radicand, power) = operation else { return None };
            let root = tape.root(radicand, 1);
            let base = if power < 0 { tape.push(Operation::Reciprocal(root)) } else { root };
            Some(tape.whole_power(base, power.abs()))
        })
    }

    /// The degree as a polynomial, where each leaf has the degree that `of_leaf` gives. Cancellation is not seen.
    /// With `in_pieces` it is that between the kinks.
    pub fn degree(&self, root: Slot, of_leaf: impl Fn(Leaf) -> usize, in_pieces: bool) -> Option<usize> {
        let mut degrees: HashMap<Slot, Option<usize>> = HashMap::default();
        for slot in self.inside(&[root]) {
            let of = |operand: Slot| degrees[&operand];
            let degree = match self[slot] {
                Operation::Leaf(leaf) => Some(of_leaf(leaf)),
                Operation::Sign(_) if in_pieces => Some(0),
                Operation::Negate(a) => of(a),
                Operation::Add(a, b) | Operation::Subtract(a, b) => of(a).zip(of(b)).map(|(a, b)| a.max(b)),
                Operation::Multiply(a, b) => of(a).zip(of(b)).map(|(a, b)| a.saturating_add(b)),
                other => other.operands().all(|operand| of(operand) == Some(0)).then_some(0),
            };
            degrees.insert(slot, degree);
        }
        degrees[&root]
    }
}
