//! From a model's graph to a tape.

use super::tape::{Slot, Tape};
use crate::{Graph, Id, Node, Operator};
use foldhash::HashMap;

pub struct Translator<'g> {
    graph: &'g Graph,
    slots: HashMap<Id, Slot>,
}

impl<'g> Translator<'g> {
    /// The nodes in `given` become those slots, whatever they hold.
    pub fn new(graph: &'g Graph, given: impl IntoIterator<Item = (Id, Slot)>) -> Self {
        Self { graph, slots: given.into_iter().collect() }
    }

    /// Of an expression without a variation. Every call must have the same tape.
    pub fn slot(&mut self, tape: &mut Tape, id: Id) -> Slot {
        if let Some(slot) = self.slots.get(&id) {
            return *slot;
        }
        let mut operands = self.graph[id].children().map(|child| self.slot(tape, child));
        let [a, b] = [operands.next(), operands.next()].map(|operand| operand.unwrap_or(Slot::ZERO));
        let slot = match &self.graph[id] {
            Node::Number(bits) => tape.number(f64::from_bits(*bits)),
            Node::Pi => tape.number(std::f64::consts::PI),
            Node::Parameter(name) => {
                let leaf = tape.leaf_named(name);
                tape.leaf(leaf)
            }
            Node::Field(field) => tape.field(*field, false),
            Node::Unknown(field) => tape.field(*field, true),
            Node::Negate(_) => tape.negate(a),
            Node::Call(function, _) => tape.call(*function, a),
            Node::Special(callable, ..) => tape.special(&callable.function, callable.partial(), [a, b]),
            Node::Prime(_) => tape.prime(a),
            Node::Rate(_) => tape.in_time(a),
            Node::Binary(Operator::Add, ..) => tape.add(a, b),
            Node::Binary(Operator::Subtract, ..) => tape.subtract(a, b),
            Node::Binary(Operator::Multiply, ..) => tape.multiply(a, b),
            Node::Binary(Operator::Divide, ..) => tape.divide(a, b),
            Node::Binary(Operator::Power, ..) => tape.power(a, b),
            Node::Binary(Operator::Atan2, ..) => tape.atan2(a, b),
            Node::Binary(Operator::Min, ..) => tape.in_order(a, b)[0],
            Node::Binary(Operator::Max, ..) => tape.in_order(a, b)[1],
            Node::Delta(_) => unreachable!("variations are split off when a term is resolved"),
        };
        self.slots.insert(id, slot);
        slot
    }

    pub fn slots(&mut self, tape: &mut Tape, ids: impl IntoIterator<Item = Id>) -> Vec<Slot> {
        ids.into_iter().map(|id| self.slot(tape, id)).collect()
    }
}
