//! Integration by parts of a model's virtual work, on its own graph, so that its definitions keep their names.
//!
//! Each node gathers the coefficient S of its variation, and hands it on to its operands by the chain rule. A prime hands on −S′
//! instead, and leaves S times its operand's variation at the ends: S δa′ = (S δa)′ − S′ δa.

use super::algebra::{Algebra, Expr, Form};
use foldhash::HashMap;
use gradbeam_language::direct::ORDERS;
use gradbeam_language::{END_WEIGHT, Function, Id, Model, Node, Operator, Product, SECTION_ANGLE};
use std::collections::BTreeMap;

/// The coefficient of the variation of each jet that has one.
pub type Coefficients = BTreeMap<usize, Expr>;

/// A virtual work as ∫ Σ `along`·δfield dx + [Σ `at_ends`·δjet] from 0 to L.
pub struct Integrated {
    pub along: Coefficients,
    pub at_ends: Coefficients,
}

pub struct Variations<'a> {
    algebra: &'a mut Algebra,
    model: &'a Model,
    names: HashMap<Id, &'a str>,
    values: HashMap<Id, Expr>,
    slopes: HashMap<Id, BTreeMap<Id, Expr>>,
    variations: HashMap<Id, Coefficients>,
}

impl<'a> Variations<'a> {
    pub fn new(algebra: &'a mut Algebra, model: &'a Model) -> Self {
        let is_plain = |mut id: Id| {
            while let Node::Prime(inner) = model.graph[id] {
                id = inner;
            }
            model.graph[id].children().next().is_none()
        };
        let named = || model.definitions.iter().filter(|(name, id)| name != SECTION_ANGLE && !is_plain(*id));
        // Of several names for one expression, the first holds.
        let names = named().rev().map(|(name, id)| (*id, name.as_str())).collect();
        let (values, slopes, variations) = Default::default();
        let mut new = Self { algebra, model, names, values, slopes, variations };
        for (_, id) in named() {
            let root = new.value(*id);
            if let Node::Call(Function::Sqrt, radicand) = model.graph[*id] {
                let radicand = new.value(radicand);
                new.algebra.name_root(radicand, root);
            }
        }
        new
    }

    pub fn value(&mut self, id: Id) -> Expr {
        if let Some(known) = self.values.get(&id) {
            return *known;
        }
        let operands: Vec<Expr> = self.model.graph[id].children().map(|child| self.value(child)).collect();
        let algebra = &mut *self.algebra;
        let meaning = match (&self.model.graph[id], &operands[..]) {
            (Node::Number(bits), _) => algebra.number(f64::from_bits(*bits)),
            (Node::Pi, _) => algebra.add(Form::Uniform("pi".into())),
            (Node::Parameter(name), _) if name == "L" => algebra.add(Form::Uniform(name.clone())),
            (Node::Parameter(name), _) if name == END_WEIGHT => algebra.number(1.0),
            (Node::Parameter(name), _) => algebra.add(Form::Symbol(name.clone())),
            (Node::Field(field), _) => algebra.add(Form::Field(self.model.fields[*field].clone())),
            (Node::Unknown(field), _) => algebra.add(Form::Uniform(self.model.fields[*field].clone())),
            (Node::Negate(_), &[a]) => algebra.scaled(-1.0, a),
            (Node::Prime(_), &[a]) => algebra.prime(a),
            (Node::Call(Function::Sqrt, _), &[a]) => algebra.product_of_powers(&[(a, 0.5)]),
            (Node::Call(function, _), _) => algebra.call(function.name(), &operands),
            (Node::Special(callable, ..), _) => {
                algebra.call(&callable.name, &operands[..callable.function.arguments()])
            }
            (Node::Binary(operator, ..), &[a, b]) => match operator {
                Operator::Add => algebra.sum([a, b]),
                Operator::Subtract => algebra.difference(a, b),
                Operator::Multiply => algebra.product(a, b),
                Operator::Divide => algebra.product_of_powers(&[(a, 1.0), (b, -1.0)]),
                Operator::Power => algebra.power(a, b),
                Operator::Atan2 => algebra.call("atan2", &operands),
                Operator::Min => algebra.call("min", &operands),
                Operator::Max => algebra.call("max", &operands),
            },
            // What is left is a variation, since no rate stands in a model at rest.
            _ => algebra.call("delta", &operands),
        };
        let value = self.names.get(&id).map_or(meaning, |name| algebra.add(Form::Named((*name).into(), meaning)));
        self.values.insert(id, value);
        value
    }

    /// The derivative of a node that is no prime by each of the definitions, primes and unknowns that it is written in.
    fn slopes(&mut self, id: Id) -> BTreeMap<Id, Expr> {
        if let Some(known) = self.slopes.get(&id) {
            return known.clone();
        }
        let mut slopes = BTreeMap::new();
        for (operand, outer) in self.slopes_by_operands(id) {
            let is_last = matches!(self.model.graph[operand], Node::Prime(_) | Node::Field(_) | Node::Unknown(_));
            if is_last || self.names.contains_key(&operand) {
                add_to(self.algebra, &mut slopes, operand, outer);
                continue;
            }
            for (by, inner) in self.slopes(operand) {
                let part = self.algebra.product(outer, inner);
                add_to(self.algebra, &mut slopes, by, part);
            }
        }
        self.slopes.insert(id, slopes.clone());
        slopes
    }

    /// The derivative of a node that is no prime by each of its operands that deform.
    fn slopes_by_operands(&mut self, id: Id) -> Vec<(Id, Expr)> {
        let graph = &self.model.graph;
        let operands: Vec<Expr> = graph[id].children().map(|child| self.value(child)).collect();
        let value = self.value(id);
        let slopes = match (&graph[id], &operands[..]) {
            (Node::Negate(_), _) => vec![self.algebra.number(-1.0)],
            (Node::Call(function, _), &[a]) => vec![slope_of_function(self.algebra, *function, a, value)],
            (Node::Special(callable, ..), _) => {
                let arguments = &operands[..callable.function.arguments()];
                let by = |argument: usize| self.algebra.call(&format!("d{argument}_{}", callable.name), arguments);
                (1..=arguments.len()).map(by).collect()
            }
            (Node::Binary(operator, ..), &[a, b]) => slopes_of_operator(self.algebra, *operator, [a, b], value).into(),
            _ => Vec::new(),
        };
        graph[id].children().zip(slopes).filter(|(child, _)| graph.deforms(*child)).collect()
    }

    /// Adds `factor` times the variation of a node.
    fn add_variation(&mut self, total: &mut Coefficients, factor: Expr, id: Id) {
        for (jet, coefficient) in self.variation(id) {
            let part = self.algebra.product(factor, coefficient);
            add_to(self.algebra, total, jet, part);
        }
    }

    fn variation(&mut self, id: Id) -> Coefficients {
        if let Some(known) = self.variations.get(&id) {
            return known.clone();
        }
        let mut variation = Coefficients::new();
        match self.model.graph[id] {
            Node::Field(field) | Node::Unknown(field) => _ = variation.insert(field * ORDERS, self.algebra.number(1.0)),
            Node::Prime(inner) => {
                for (jet, coefficient) in self.variation(inner) {
                    let primed = self.algebra.prime(coefficient);
                    add_to(self.algebra, &mut variation, jet, primed);
                    if !self.is_number(jet) {
                        add_to(self.algebra, &mut variation, jet + 1, coefficient);
                    }
                }
            }
            _ => {
                self.slopes(id).into_iter().for_each(|(child, slope)| self.add_variation(&mut variation, slope, child))
            }
        }
        self.variations.insert(id, variation.clone());
        variation
    }

    fn is_number(&self, jet: usize) -> bool {
        self.model.numbers().any(|(_, number)| number.name == self.model.fields[jet / ORDERS])
    }

    /// The work of these products at a point.
    pub fn at_point(&mut self, products: &[Product]) -> Coefficients {
        let mut work = Coefficients::new();
        for product in products {
            let stress = self.value(product.stress);
            self.add_variation(&mut work, stress, product.strain);
        }
        work
    }

    /// The work of these products over the length.
    pub fn integrated(&mut self, products: &[Product]) -> Integrated {
        let mut open: BTreeMap<Id, Expr> = BTreeMap::new();
        for product in products {
            let stress = self.value(product.stress);
            add_to(self.algebra, &mut open, product.strain, stress);
        }
        let [mut along, mut at_ends] = [(); 2].map(|()| Coefficients::new());
        // A node comes after its operands, so the last has all of its coefficient.
        while let Some((id, coefficient)) = open.pop_last() {
            match self.model.graph[id] {
                Node::Field(field) | Node::Unknown(field) => {
                    add_to(self.algebra, &mut along, field * ORDERS, coefficient)
                }
                Node::Prime(inner) => {
                    self.add_variation(&mut at_ends, coefficient, inner);
                    let primed = self.algebra.prime(coefficient);
                    let falling = self.algebra.scaled(-1.0, primed);
                    add_to(self.algebra, &mut open, inner, falling);
                }
                _ => {
                    for (child, slope) in self.slopes(id) {
                        let part = self.algebra.product(coefficient, slope);
                        add_to(self.algebra, &mut open, child, part);
                    }
                }
            }
        }
        // A number has one equation, so what it has at the ends goes back under the integral.
        for (jet, coefficient) in at_ends.extract_if(.., |jet, _| self.is_number(*jet)).collect::<Vec<_>>() {
            let primed = self.algebra.prime(coefficient);
            add_to(self.algebra, &mut along, jet, primed);
        }
        Integrated { along, at_ends }
    }
}

fn add_to(algebra: &mut Algebra, sums: &mut BTreeMap<usize, Expr>, key: usize, part: Expr) {
    let sum = algebra.sum(sums.remove(&key).into_iter().chain([part]));
    if !algebra.is_zero(sum) {
        sums.insert(key, sum);
    }
}

/// f′(a), where `value` is f(a).
fn slope_of_function(algebra: &mut Algebra, function: Function, a: Expr, value: Expr) -> Expr {
    use Function::*;
    let one = algebra.number(1.0);
    let mut one_and_square = |sign: f64, of: Expr| {
        let square = algebra.product(of, of);
        let signed = algebra.scaled(sign, square);
        algebra.sum([one, signed])
    };
    let (scale, base, exponent) = match function {
        Sqrt => (0.5, value, -1.0),
        Exp => (1.0, value, 1.0),
        Log => (1.0, a, -1.0),
        Tan => (1.0, one_and_square(1.0, value), 1.0),
        Tanh => (1.0, one_and_square(-1.0, value), 1.0),
        Asin => (1.0, one_and_square(-1.0, a), -0.5),
        Acos => (-1.0, one_and_square(-1.0, a), -0.5),
        Asinh => (1.0, one_and_square(1.0, a), -0.5),
        Atan => (1.0, one_and_square(1.0, a), -1.0),
        Sin => (1.0, algebra.call("cos", &[a]), 1.0),
        Cos => (-1.0, algebra.call("sin", &[a]), 1.0),
        Sinh => (1.0, algebra.call("cosh", &[a]), 1.0),
        Cosh => (1.0, algebra.call("sinh", &[a]), 1.0),
        Abs => (1.0, algebra.call("sign", &[a]), 1.0),
    };
    let power = algebra.product_of_powers(&[(base, exponent)]);
    algebra.scaled(scale, power)
}

/// The derivatives by a and by b of an operator that has this `value`.
fn slopes_of_operator(algebra: &mut Algebra, operator: Operator, [a, b]: [Expr; 2], value: Expr) -> [Expr; 2] {
    let [one, minus_one, half] = [1.0, -1.0, 0.5].map(|value| algebra.number(value));
    match operator {
        Operator::Add => [one, one],
        Operator::Subtract => [one, minus_one],
        Operator::Multiply => [b, a],
        Operator::Divide => {
            [algebra.power(b, minus_one), algebra.product_of_powers(&[(minus_one, 1.0), (a, 1.0), (b, -2.0)])]
        }
        Operator::Power => {
            let one_less = algebra.difference(b, one);
            let lower = algebra.power(a, one_less);
            let logarithm = algebra.call("log", &[a]);
            [algebra.product(b, lower), algebra.product(value, logarithm)]
        }
        Operator::Atan2 => {
            let squares = [a, b].map(|side| algebra.product(side, side));
            let square = algebra.sum(squares);
            [b, algebra.scaled(-1.0, a)].map(|side| algebra.product_of_powers(&[(side, 1.0), (square, -1.0)]))
        }
        Operator::Min | Operator::Max => {
            let lead = if operator == Operator::Max { algebra.difference(a, b) } else { algebra.difference(b, a) };
            let sign = algebra.call("sign", &[lead]);
            let share = algebra.scaled(0.5, sign);
            [algebra.sum([half, share]), algebra.difference(half, share)]
        }
    }
}
