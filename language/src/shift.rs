//! Strains that count from another state than the straight beam.

use crate::direct::ORDERS;
use crate::{INITIAL_JETS, Id, Model, Node, Operator, Parameter, Shift};
use std::collections::HashMap;

pub fn undeclared(name: &str) -> Parameter {
    Parameter {
        name: name.into(),
        load: false,
        unit: None,
        bounds: Vec::new(),
        defaults: Vec::new(),
        default_text: String::new(),
        description: String::new(),
    }
}

impl Model {
    /// This model with the shifts of these parts in its internal terms, its limits and its outputs. An output that
    /// is itself a shifted strain stays as it was.
    pub fn shifted(&self, parts: &[&Self]) -> Self {
        let mut model = self.clone();
        let mut shifted: HashMap<Id, Id> = HashMap::new();
        for Shift { name, by } in parts.iter().flat_map(|part| &part.shifts) {
            let Some(strain) = model.strain_named(name) else { continue };
            let amount = match by {
                Some(parameter) => model.graph.add(Node::Parameter(parameter.clone())),
                None => model.in_initial_shape(strain),
            };
            let so_far = shifted.entry(strain).or_insert(strain);
            *so_far = model.graph.add(Node::Binary(Operator::Subtract, *so_far, amount));
        }
        model.replace_strains(&shifted);
        let amounts = parts.iter().flat_map(|part| &part.shifts).filter_map(|shift| shift.by.as_deref());
        for name in INITIAL_JETS.into_iter().chain(amounts) {
            if !model.offsets.iter().any(|known| known == name) {
                model.offsets.push(name.into());
                model.parameters.push(undeclared(name));
            }
        }
        model
    }

    /// The field or the definition of this name, if it changes with the deformation.
    pub(crate) fn strain_named(&mut self, name: &str) -> Option<Id> {
        let defined = self.definitions.iter().find(|(own, _)| own == name).map(|(_, id)| *id);
        let field = self.fields.iter().position(|field| field == name).map(|field| self.graph.add(Node::Field(field)));
        defined.or(field).filter(|id| self.graph.deforms(*id))
    }

    /// A strain's value in the initial shape, less that on the straight beam.
    fn in_initial_shape(&mut self, strain: Id) -> Id {
        let graph = &mut self.graph;
        let mut with_fields = |value: fn(usize) -> Node| {
            let fields = [0, 1].map(|field| (graph.add(Node::Field(field)), graph.add(value(field))));
            graph.replaced(strain, &fields.into())
        };
        let initial = with_fields(|field| Node::Parameter(INITIAL_JETS[field * ORDERS].into()));
        let straight = with_fields(|_| Node::number(0.0));
        graph.add(Node::Binary(Operator::Subtract, initial, straight))
    }

    fn replace_strains(&mut self, shifted: &HashMap<Id, Id>) {
        let Self { graph, terms, rate_terms, iterated, limits, outputs, .. } = self;
        for term in terms.iter_mut().chain(rate_terms).filter(|term| term.internal) {
            term.work = graph.replaced(term.work, shifted);
            term.products = graph.products(term.work);
        }
        let stresses = outputs.iter_mut().map(|(_, root)| root).filter(|root| !shifted.contains_key(root));
        for root in stresses.chain(iterated).chain(limits.iter_mut().map(|limit| &mut limit.measure)) {
            *root = graph.replaced(*root, shifted);
        }
        self.joined.clear();
        self.join_terms();
    }
}
