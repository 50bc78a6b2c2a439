//! Where an expression in x changes its slope, as far as that follows from `min`, `max`, `abs` and linear tables of straight lines.

use super::layer::{Layer, Parameters};
use super::program::{Program, Value, X};
use foldhash::HashMap;
use gradbeam_kernel::Known;
use gradbeam_language::Operator::{self, Add, Divide, Max, Min, Multiply, Subtract};
use gradbeam_language::direct::Operation;

/// An expression is taken apart into at most this many straight lines.
const MOST_LINES: usize = 32;
/// A linear table with more points than this is taken as a smooth curve.
const MOST_KNOTS: usize = 128;

/// Where one of the lines of a switching expression is zero.
#[derive(Debug, Clone, Copy)]
pub struct Kink {
    pub x: Value,
    /// The expression itself there, over the line's slope. It is zero if that line holds at x.
    pub miss: Value,
    pub is_of_table: bool,
}

impl Program {
    /// The kinks that linear tables give the parameters of some layers.
    pub fn knots(&mut self, layers: &[Layer]) -> Vec<Kink> {
        let parameters = layers.iter().flat_map(|layer| &layer.parameters).flat_map(Parameters::values);
        let mut kinks = self.kinks(parameters);
        kinks.retain(|kink| kink.is_of_table);
        kinks
    }

    pub fn kinks(&mut self, roots: impl IntoIterator<Item = Value>) -> Vec<Kink> {
        let [zero, one, minus_one] = [0.0, 1.0, -1.0].map(|value| self.constant(value));
        // For each value, the straight lines that it may follow.
        let mut lines: HashMap<Value, Vec<Value>> = HashMap::default();
        let mut kinks = Vec::new();
        for value in self.needed_along(roots) {
            let of = |operand: Value| lines.get(&operand).cloned().unwrap_or_else(|| vec![operand]);
            let (mut own, switch) = match self.operation(value) {
                Operation::Leaf(X) => (vec![value], None),
                Operation::Binary(Min | Max, a, b) => {
                    ([of(a), of(b)].concat(), Some((self.binary(Subtract, a, b), self.pairs(Subtract, &of(a), &of(b)))))
                }
                // |a| is a times its sign.
                Operation::Sign(a) => (vec![one, minus_one], Some((a, of(a)))),
                Operation::Negate(a) => (self.pairs(Subtract, &[zero], &of(a)), None),
                Operation::Add(a, b) => (self.pairs(Add, &of(a), &of(b)), None),
                Operation::Subtract(a, b) => (self.pairs(Subtract, &of(a), &of(b)), None),
                Operation::Multiply(a, b) => (self.pairs(Multiply, &of(a), &of(b)), None),
                Operation::Binary(Divide, a, b) => (self.pairs(Divide, &of(a), &of(b)), None),
                Operation::Special(call, a, _) => {
                    kinks.extend(self.kinks_of_table(call.function.into(), a, &of(a)));
                    (Vec::new(), None)
                }
                _ => (Vec::new(), None),
            };
            if let Some((expression, lines)) = switch {
                kinks.extend(lines.into_iter().filter_map(|line| self.kink_on(line, expression)));
            }
            own.truncate(MOST_LINES);
            lines.insert(value, own);
        }
        kinks
    }

    /// Where an argument that follows one of these lines passes a point of a linear table.
    fn kinks_of_table(&mut self, function: usize, argument: Value, lines: &[Value]) -> Vec<Kink> {
        let table = self.tape().functions()[function].clone();
        let spline = Known::spline_of(&table).filter(|spline| spline.is_linear && spline.knots().len() <= MOST_KNOTS);
        let mut kinks = Vec::new();
        for knot in spline.map_or(&[][..], |spline| spline.knots()) {
            let knot = self.constant(*knot);
            let expression = self.binary(Subtract, argument, knot);
            for line in self.pairs(Subtract, lines, &[knot]) {
                kinks.extend(self.kink_on(line, expression).map(|kink| Kink { is_of_table: true, ..kink }));
            }
        }
        kinks
    }

    /// The results of an operation on a line of each list that are straight too.
    fn pairs(&mut self, operator: Operator, first: &[Value], second: &[Value]) -> Vec<Value> {
        let all = first.iter().flat_map(|a| second.iter().map(move |b| (*a, *b)));
        let is_straight = |(a, b): &(Value, Value)| match operator {
            Multiply => !self.varies(*a) || !self.varies(*b),
            Divide => !self.varies(*b),
            _ => true,
        };
        let straight: Vec<_> = all.filter(is_straight).take(MOST_LINES).collect();
        straight.into_iter().map(|(a, b)| self.binary(operator, a, b)).collect()
    }

    fn kink_on(&mut self, line: Value, expression: Value) -> Option<Kink> {
        if !self.varies(line) {
            return None;
        }
        let [zero, slope] = [self.constant(0.0), self.derivative(line)];
        let [slope, at_origin] = [slope, line].map(|value| self.at(value, zero));
        let behind = self.binary(Divide, at_origin, slope);
        let x = self.binary(Subtract, zero, behind);
        let there = self.at(expression, x);
        Some(Kink { x, miss: self.binary(Divide, there, slope), is_of_table: false })
    }
}
