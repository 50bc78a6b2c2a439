//! Derivatives by x, and values at another x, as further instructions of a program.

use super::program::{Instruction, Program, Value};
use foldhash::HashMap;
use gradbeam_language::Function::{self, *};
use gradbeam_language::Operator::{self, *};

impl Program {
    /// The value with `x` in the place of x.
    pub fn at(&mut self, root: Value, x: Value) -> Value {
        let mut new: HashMap<Value, Value> = HashMap::default();
        for place in self.needed_along([root]) {
            let of = |operand: Value| *new.get(&operand).unwrap_or(&operand);
            let value = match self.instruction(place) {
                Instruction::Binary(operator, a, b) => self.binary(operator, of(a), of(b)),
                Instruction::Call(function, a) => self.call(function, of(a)),
                Instruction::Sign(a) => self.sign(of(a)),
                _ => x,
            };
            new.insert(Value(place), value);
        }
        *new.get(&root).unwrap_or(&root)
    }

    /// At a kink it is the mean of the two sides.
    pub fn derivative(&mut self, root: Value) -> Value {
        let zero = self.constant(0.0);
        let mut rates: HashMap<Value, Value> = HashMap::default();
        for place in self.needed_along([root]) {
            let of = |operand: Value| *rates.get(&operand).unwrap_or(&zero);
            let rate = match self.instruction(place) {
                Instruction::Binary(operator, a, b) => self.rate_of(operator, Value(place), [a, b], [of(a), of(b)]),
                Instruction::Call(function, a) => {
                    let slope = self.slope_of(function, Value(place), a);
                    self.binary(Multiply, slope, of(a))
                }
                Instruction::X => self.constant(1.0),
                _ => zero,
            };
            rates.insert(Value(place), rate);
        }
        *rates.get(&root).unwrap_or(&zero)
    }

    /// a·b + c·d
    fn dot(&mut self, [a, b, c, d]: [Value; 4]) -> Value {
        let [first, second] = [self.binary(Multiply, a, b), self.binary(Multiply, c, d)];
        self.binary(Add, first, second)
    }

    /// constant + factor·a
    fn linear(&mut self, constant: f64, factor: f64, a: Value) -> Value {
        let [constant, factor, one] = [constant, factor, 1.0].map(|number| self.constant(number));
        self.dot([constant, one, factor, a])
    }

    /// That of an operation with this `value`, from those of its operands.
    fn rate_of(&mut self, operator: Operator, value: Value, [a, b]: [Value; 2], [da, db]: [Value; 2]) -> Value {
        match operator {
            Add | Subtract => self.binary(operator, da, db),
            Multiply => self.dot([da, b, a, db]),
            Divide => {
                let change = self.binary(Multiply, value, db);
                let above = self.binary(Subtract, da, change);
                self.binary(Divide, above, b)
            }
            Power => {
                let one_less = self.linear(-1.0, 1.0, b);
                let lower = self.binary(Power, a, one_less);
                let logarithm = self.call(Log, a);
                let [by_base, by_exponent] = [self.binary(Multiply, b, lower), self.binary(Multiply, value, logarithm)];
                self.dot([by_base, da, db, by_exponent])
            }
            Atan2 => {
                let minus_a = self.linear(0.0, -1.0, a);
                let [turn, square] = [self.dot([b, da, minus_a, db]), self.dot([a, a, b, b])];
                self.binary(Divide, turn, square)
            }
            Min | Max => {
                let excess = if operator == Max { self.binary(Subtract, a, b) } else { self.binary(Subtract, b, a) };
                let sign = self.sign(excess);
                let [of_a, of_b] = [0.5, -0.5].map(|factor| self.linear(0.5, factor, sign));
                self.dot([of_a, da, of_b, db])
            }
        }
    }

    /// f′(a), where `value` is f(a).
    fn slope_of(&mut self, function: Function, value: Value, a: Value) -> Value {
        let mut with_square = |factor: f64, of: Value| {
            let square = self.binary(Multiply, of, of);
            self.linear(1.0, factor, square)
        };
        // The slope is the first over the second.
        let (above, below) = match function {
            Exp => return value,
            Sin => return self.call(Cos, a),
            Cos => {
                let sine = self.call(Sin, a);
                return self.linear(0.0, -1.0, sine);
            }
            Tan => return with_square(1.0, value),
            Sinh => return self.call(Cosh, a),
            Cosh => return self.call(Sinh, a),
            Tanh => return with_square(-1.0, value),
            Abs => return self.sign(a),
            Sqrt => (0.5, value),
            Log => (1.0, a),
            Atan => (1.0, with_square(1.0, a)),
            Asin | Acos => {
                let radicand = with_square(-1.0, a);
                (if function == Asin { 1.0 } else { -1.0 }, self.call(Sqrt, radicand))
            }
        };
        let above = self.constant(above);
        self.binary(Divide, above, below)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn every_operation_has_the_derivative_that_differences_give() {
        let mut program = Program::default();
        let x = program.x();
        let [a, b] = [program.linear(0.1, 0.7, x), program.call(Exp, x)];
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
