//! Strains that count from another state than the straight beam.

use crate::direct::ORDERS;
use crate::{INITIAL_JETS, Id, Model, Node, Operator, Parameter, Placement, Shift};
use std::collections::HashMap;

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
        for strain in model.strains_of_further(&shifted) {
            let amount = model.in_initial_shape(strain);
            shifted.insert(strain, model.graph.add(Node::Binary(Operator::Subtract, strain, amount)));
        }
        model.replace_strains(&shifted);
        let amounts = parts.iter().flat_map(|part| &part.shifts).filter_map(|shift| shift.by.as_deref());
        for name in INITIAL_JETS.into_iter().chain(amounts) {
            if !model.offsets.iter().any(|known| known == name) {
                model.offsets.push(name.into());
                model.parameters.push(Parameter::undeclared(name));
            }
        }
        model
    }

    /// The field or the definition of this name, if it changes with the deformation.
    pub(crate) fn strain_named(&mut self, name: &str) -> Option<Id> {
        let defined = self.definitions.iter().find(|(own, _)| own == name).map(|(_, id)| *id);
        let field = self.fields.iter().position(|field| field == name).map(|field| self.graph.add(self.node_of(field)));
        defined.or(field).filter(|id| self.graph.deforms(*id))
    }

    /// The strains, such as that of shear, that join a further unknown to the slopes of the axis and hold no `shifted` definition.
    /// Each counts from the initial shape as a whole.
    fn strains_of_further(&self, shifted: &HashMap<Id, Id>) -> Vec<Id> {
        let graph = &self.graph;
        let is_displacement = |id: Id| matches!(graph[id], Node::Field(0 | 1));
        let is_slope = |id: &Id| matches!(graph[*id], Node::Prime(inner) if is_displacement(inner));
        let has_place = |id: &Id| !is_slope(id) && graph[*id].children().any(is_displacement);
        let is_shifted = |id: &Id| shifted.contains_key(id) && !is_displacement(*id);
        let fits = |strain: &Id| {
            let inside = graph.inside(*strain);
            self.has_further_in(*strain)
                && inside.iter().any(is_slope)
                && !inside.iter().any(|id| has_place(id) || is_shifted(id))
        };
        let products = self.terms.iter().filter(|term| term.internal).flat_map(|term| &term.products);
        products.filter(|product| graph.deforms(product.stress)).map(|product| product.strain).filter(fits).collect()
    }

    /// A strain's value in the initial shape, less that on the straight beam.
    fn in_initial_shape(&mut self, strain: Id) -> Id {
        let fields: Vec<Node> = (0..self.fields.len()).map(|field| self.node_of(field)).collect();
        let graph = &mut self.graph;
        // The further unknowns are zero in both.
        let mut with_fields = |value: fn(usize) -> Node| {
            let pair = |(index, field): (usize, &Node)| {
                (graph.add(field.clone()), graph.add(if index < 2 { value(index) } else { Node::number(0.0) }))
            };
            let fields = fields.iter().enumerate().map(pair).collect();
            graph.replaced(strain, &fields)
        };
        let initial = with_fields(|field| Node::Parameter(INITIAL_JETS[field * ORDERS].into()));
        let straight = with_fields(|_| Node::number(0.0));
        graph.add(Node::Binary(Operator::Subtract, initial, straight))
    }

    fn replace_strains(&mut self, shifted: &HashMap<Id, Id>) {
        let Self { graph, terms, rate_terms, iterated, limits, outputs, totals, .. } = self;
        for term in terms.iter_mut().chain(rate_terms).filter(|term| term.internal) {
            term.work = graph.replaced(term.work, shifted);
            term.products = graph.products(term.work);
        }
        let stresses = outputs.iter_mut().map(|(_, root)| root).filter(|root| !shifted.contains_key(root));
        let densities = totals.iter_mut().map(|total| &mut total.density);
        for root in stresses.chain(densities).chain(iterated).chain(limits.iter_mut().map(|limit| &mut limit.measure)) {
            *root = graph.replaced(*root, shifted);
        }
        if self.placement != Some(Placement::Ends) {
            self.joined.clear();
            self.join_terms();
        }
    }
}
