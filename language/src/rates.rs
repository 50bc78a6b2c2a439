//! Terms with rates: they are kept apart from what acts on a beam at rest.

use crate::shift::undeclared;
use crate::{Graph, Id, Lag, Model, Node, Operator, Term};
use std::collections::HashMap;

/// What is left of an expression when all rates are zero. `None` if that is zero.
fn at_rest(graph: &mut Graph, root: Id) -> Option<Id> {
    use Operator::*;
    if graph.facts(root).rates == 0 {
        return Some(root);
    }
    let mut left: HashMap<Id, Option<Id>> = HashMap::new();
    let zero = graph.add(Node::number(0.0));
    for id in graph.inside(root) {
        let is_zero = |child: Id| left[&child].is_none();
        let rest = match graph[id].clone() {
            Node::Rate(_) => None,
            Node::Negate(a) | Node::Prime(a) | Node::Binary(Divide, a, _) if is_zero(a) => None,
            Node::Binary(Multiply, a, b) if is_zero(a) || is_zero(b) => None,
            Node::Binary(Add | Subtract, a, b) if is_zero(b) => left[&a],
            Node::Binary(Add, a, b) if is_zero(a) => left[&b],
            Node::Binary(Subtract, a, b) if is_zero(a) => left[&b].map(|b| graph.add(Node::Negate(b))),
            node => Some(graph.add(node.with_children(|child| left[&child].unwrap_or(zero)))),
        };
        left.insert(id, rest);
    }
    left[&root]
}

impl Term {
    fn with_work(&self, graph: &mut Graph, work: Id) -> Self {
        Self { work, products: graph.products(work), ..self.clone() }
    }
}

impl Model {
    /// Copies the terms that have rates to `rate_terms`, and leaves all else as it is at rest.
    pub(crate) fn set_rates_apart(&mut self) {
        let Self { graph, terms, rate_terms, definitions, outputs, limits, iterated, .. } = self;
        for term in std::mem::take(terms) {
            if graph.facts(term.work).rates == 0 {
                terms.push(term);
                continue;
            }
            terms.extend(at_rest(graph, term.work).map(|work| term.with_work(graph, work)));
            rate_terms.push(term);
        }
        *iterated = iterated.iter().filter_map(|stress| at_rest(graph, *stress)).collect();
        let named = definitions.iter_mut().chain(outputs).map(|(_, root)| root);
        for root in named.chain(limits.iter_mut().map(|limit| &mut limit.measure)) {
            *root = at_rest(graph, *root).unwrap_or_else(|| graph.add(Node::number(0.0)));
        }
    }

    /// This model, whose `rate_terms` are followed by each internal term with ε + τ·dot(ε) for its lagging strains.
    pub fn lagged(&self, lags: &[Lag]) -> Self {
        let mut model = self.clone();
        let mut lagging: HashMap<Id, Id> = HashMap::new();
        for Lag { name, by } in lags {
            let Some(strain) = model.strain_named(name) else { continue };
            let [time, rate] = [Node::Parameter(by.clone()), Node::Rate(strain)].map(|node| model.graph.add(node));
            let gain = model.graph.add(Node::Binary(Operator::Multiply, time, rate));
            let so_far = lagging.entry(strain).or_insert(strain);
            *so_far = model.graph.add(Node::Binary(Operator::Add, *so_far, gain));
            if model.parameter(by).is_none() {
                model.parameters.push(undeclared(by));
            }
        }
        for term in self.terms.iter().filter(|term| term.internal) {
            let work = model.graph.replaced(term.work, &lagging);
            if work != term.work {
                let lagged = term.with_work(&mut model.graph, work);
                model.rate_terms.push(Term { name: term.lagged_name(), ..lagged });
            }
        }
        model
    }
}
