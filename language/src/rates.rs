//! Terms with rates: they are kept apart from what acts on a beam at rest.

use crate::{Graph, Id, Lag, Model, Node, Operator, Parameter, Product, Term};
use std::collections::HashMap;

/// The lag of this name is that of the stresses in the terms that hold a further unknown.
const OF_FIELDS: &str = "fields";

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
        let Self { graph, terms, rate_terms, definitions, outputs, limits, totals, iterated, .. } = self;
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
        for root in named
            .chain(totals.iter_mut().map(|total| &mut total.density))
            .chain(limits.iter_mut().map(|limit| &mut limit.measure))
        {
            *root = at_rest(graph, *root).unwrap_or_else(|| graph.add(Node::number(0.0)));
        }
    }

    /// This model, whose `rate_terms` are followed by each internal term with ε + τ·dot(ε) for its lagging strains.
    /// `is_objective` tells that of a term by its index.
    pub fn lagged(&self, lags: &[Lag], is_objective: impl Fn(usize) -> bool) -> Self {
        let mut model = self.clone();
        let mut lagging: HashMap<Id, Id> = HashMap::new();
        for Lag { name, by } in lags {
            if let Some(strain) = model.strain_named(name) {
                let so_far = lagging.entry(strain).or_insert(strain);
                *so_far = model.with_lag(*so_far, strain, by);
            }
        }
        let of_fields: Vec<&Lag> = lags.iter().filter(|lag| lag.name == OF_FIELDS).collect();
        for (index, term) in self.terms.iter().enumerate().filter(|(_, term)| term.internal) {
            let work = if of_fields.is_empty() || !self.has_further_in(term.work) {
                Some(model.graph.replaced(term.work, &lagging)).filter(|work| *work != term.work)
            } else {
                model.with_lagging_stresses(term, &of_fields).filter(|_| is_objective(index))
            };
            if let Some(work) = work {
                let lagged = term.with_work(&mut model.graph, work);
                model.rate_terms.push(Term { name: term.lagged_name(), ..lagged });
            }
        }
        model
    }

    /// `base` + τ·dot(`of`), where τ is the parameter `by`.
    fn with_lag(&mut self, base: Id, of: Id, by: &str) -> Id {
        if self.parameter(by).is_none() {
            self.parameters.push(Parameter::undeclared(by));
        }
        let [time, rate] = [Node::Parameter(by.into()), Node::Rate(of)].map(|node| self.graph.add(node));
        let gain = self.graph.add(Node::Binary(Operator::Multiply, time, rate));
        self.graph.add(Node::Binary(Operator::Add, base, gain))
    }

    /// Σ (S + τ·dot(S))·δε. `None` if the term is the variation of an energy, which names no stress.
    fn with_lagging_stresses(&mut self, term: &Term, lags: &[&Lag]) -> Option<Id> {
        let mut work = None;
        for &Product { stress, strain } in &term.products {
            if !self.graph.deforms(stress) {
                return None;
            }
            let lagging = lags.iter().fold(stress, |so_far, lag| self.with_lag(so_far, stress, &lag.by));
            let variation = self.graph.add(Node::Delta(strain));
            let product = self.graph.add(Node::Binary(Operator::Multiply, lagging, variation));
            work = Some(work.map_or(product, |sum| self.graph.add(Node::Binary(Operator::Add, sum, product))));
        }
        work
    }
}
