//! A tape's values for one case, with their derivatives in one direction by dual numbers.

use super::tape::{Leaf, Operation, Slot, Tape};
use crate::{Dual, Function, Operator};

impl Tape {
    /// A function from the leaves' values to those of the roots.
    pub fn evaluator(&self, roots: &[Slot]) -> impl Fn(&dyn Fn(Leaf) -> Dual) -> Vec<Dual> + use<'_> {
        let order = self.inside(roots);
        let roots = roots.to_vec();
        move |of_leaf| {
            let mut values: Vec<Dual> = Vec::with_capacity(order.len());
            let place = |slot: Slot| order.partition_point(|other| *other < slot);
            for slot in &order {
                let of = |operand: Slot| values[place(operand)];
                values.push(match self[*slot] {
                    Operation::Number(bits) => f64::from_bits(bits).into(),
                    Operation::Leaf(leaf) => of_leaf(leaf),
                    Operation::Negate(a) => -of(a),
                    Operation::Add(a, b) => of(a) + of(b),
                    Operation::Subtract(a, b) => of(a) - of(b),
                    Operation::Multiply(a, b) => of(a) * of(b),
                    Operation::Reciprocal(a) => Dual::from(1.0) / of(a),
                    Operation::Sign(a) => (f64::from(of(a).value > 0.0) - f64::from(of(a).value < 0.0)).into(),
                    Operation::Root(a, 1) => of(a).apply(Function::Sqrt),
                    Operation::Root(a, power) => of(a).pow((f64::from(power) / 2.0).into()),
                    Operation::Call(function, a) => of(a).apply(function),
                    Operation::Binary(Operator::Power, a, b) => of(a).pow(of(b)),
                    Operation::Binary(Operator::Atan2, y, x) => of(y).atan2(of(x)),
                    Operation::Special(call, a, b) => {
                        self.functions()[usize::from(call.function)].at(call.partial, [of(a), of(b)])
                    }
                    Operation::Binary(..) => unreachable!("a model keeps no other operator as written"),
                });
            }
            roots.iter().map(|root| values[place(*root)]).collect()
        }
    }
}
