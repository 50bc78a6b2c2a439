//! From a model's graph to Symbolica's atoms.

use super::algebra::{EXPONENT_LIMIT, JETS, Leaf, ORDERS, Refusal, bounded, call, gradient, sum};
use gradbeam_language::{Function, Graph, INITIAL_JETS, Id, Node, Operator};
use std::collections::HashMap;
use symbolica::prelude::{Atom, AtomCore, Rational, TranscendentalFunctions};

/// The decimal number that was written, exactly.
fn decimal(value: f64) -> Atom {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);
    let digits: i64 = mantissa.replace('.', "").parse().unwrap_or(0);
    Atom::num(digits) * Atom::num(10).pow(Atom::num(exponent.parse().unwrap_or(0_i64) - places))
}

/// Turns the nodes of a graph into atoms.
pub struct Translator<'a> {
    graph: &'a Graph,
    atoms: HashMap<Id, Atom>,
}

impl<'a> Translator<'a> {
    /// The nodes in `given` become those atoms, whatever they hold.
    pub fn new(graph: &'a Graph, given: impl IntoIterator<Item = (Id, Atom)>) -> Self {
        Self { graph, atoms: given.into_iter().collect() }
    }

    pub fn atom(&mut self, id: Id) -> Result<Atom, Refusal> {
        if let Some(atom) = self.atoms.get(&id) {
            return Ok(atom.clone());
        }
        let atom = bounded(match &self.graph[id] {
            Node::Number(bits) => decimal(f64::from_bits(*bits)),
            Node::Pi => Leaf::Pi.atom(),
            Node::Parameter(name) => Leaf::Parameter(name.clone()).atom(),
            Node::Field(field) | Node::Unknown(field) => Leaf::Jet(field * ORDERS).atom(),
            Node::Negate(a) => -self.atom(*a)?,
            Node::Call(function, a) => call(*function, self.atom(*a)?),
            Node::Binary(operator, a, b) => binary(*operator, self.atom(*a)?, self.atom(*b)?)?,
            Node::Special(callable, ..) => return Err(Refusal::Special(callable.name.clone())),
            Node::Prime(a) => {
                let inner = self.atom(*a)?;
                let inside = self.graph.inside(*a);
                let end_of_field =
                    |id: &Id| if let Node::Field(field) = self.graph[*id] { (field + 1) * ORDERS } else { 0 };
                let slopes = gradient(&inner, inside.iter().map(end_of_field).fold(JETS, usize::max))?;
                let varies =
                    |(jet, _): &(usize, Atom)| inside.iter().all(|id| self.graph[*id] != Node::Unknown(jet / ORDERS));
                let chain =
                    slopes.into_iter().enumerate().filter(varies).map(|(jet, slope)| slope * Leaf::Jet(jet + 1).atom());
                let by = |name: &str| inner.derivative(Leaf::Parameter(name.into()).symbol());
                let pairs = INITIAL_JETS.chunks(ORDERS).flat_map(|jets| jets.windows(2));
                sum(chain) + by("x") + sum(pairs.map(|pair| by(pair[0]) * Leaf::Parameter(pair[1].into()).atom()))
            }
            Node::Delta(_) | Node::Rate(_) => {
                unreachable!("variations and rates are split off when a term is resolved")
            }
        })?;
        self.atoms.insert(id, atom.clone());
        Ok(atom)
    }
}

fn binary(operator: Operator, a: Atom, b: Atom) -> Result<Atom, Refusal> {
    Ok(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power if Rational::try_from(&b).is_ok_and(|power| power.to_f64().abs() > EXPONENT_LIMIT) => {
            return Err(Refusal::Exponent);
        }
        Operator::Power => a.pow(b),
        Operator::Atan2 => b.atan2(a),
        Operator::Min => (&a + &b - call(Function::Abs, a - b)) / 2,
        Operator::Max => (&a + &b + call(Function::Abs, a - b)) / 2,
    })
}
