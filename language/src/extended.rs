//! Where a model's further unknowns stand in its terms and results.

use crate::direct::ORDERS;
use crate::{Dimension, Further, Id, Model, Node, Parameter};

impl Further {
    /// A case may hold a number at a value, which it gives as it would give a load.
    pub(crate) fn as_parameter(&self) -> Parameter {
        Parameter {
            load: true,
            unit: self.unit,
            description: self.description.clone(),
            ..Parameter::undeclared(&self.name)
        }
    }
}

impl Model {
    /// How many jets it has at a point. A number takes as many as a field, and uses the first.
    pub fn jets(&self) -> usize {
        self.fields.len() * ORDERS
    }

    /// Whether its element has more than the twelve unknowns of u and w, or its joints another angle than the axis has.
    pub fn is_extended(&self) -> bool {
        !self.further.is_empty() || self.section_angle.is_some()
    }

    /// The node of one of its `fields`.
    pub(crate) fn node_of(&self, field: usize) -> Node {
        let is_number = self.further.iter().any(|further| further.name == self.fields[field] && !further.is_field);
        if is_number { Node::Unknown(field) } else { Node::Field(field) }
    }

    /// The further unknowns that an expression holds.
    pub fn further_in(&self, root: Id) -> impl Iterator<Item = usize> {
        let inside = if self.further.is_empty() { Default::default() } else { self.graph.inside(root) };
        inside.into_iter().filter_map(|id| match self.graph[id] {
            Node::Field(field) | Node::Unknown(field) => field.checked_sub(2),
            _ => None,
        })
    }

    /// The further unknowns that stand in a rate, or whose variation a rate multiplies.
    pub fn further_in_rates(&self) -> Vec<usize> {
        let products =
            self.rate_terms.iter().flat_map(|term| &term.products).filter(|own| self.graph.facts(own.stress).rates > 0);
        let roots = products.flat_map(|product| {
            let rates =
                self.graph.inside(product.stress).into_iter().filter(|id| matches!(self.graph[*id], Node::Rate(_)));
            rates.chain([product.strain])
        });
        roots.flat_map(|root| self.further_in(root)).collect()
    }

    pub fn has_further_in(&self, root: Id) -> bool {
        self.further_in(root).next().is_some()
    }

    /// Whether a prime stands on one of its `fields`, in a term of its own, of its ends or of its parts.
    pub fn has_prime_on(&self, field: usize) -> bool {
        let is_prime_on_it = |id: Id| match self.graph[id] {
            Node::Prime(inner) => self.graph.inside(inner).into_iter().any(|id| self.graph[id] == Node::Field(field)),
            _ => false,
        };
        let roots = self.terms.iter().chain(&self.rate_terms).map(|term| term.work).chain(self.section_angle);
        roots.flat_map(|root| self.graph.inside(root)).any(is_prime_on_it)
            || self.ends.as_deref().into_iter().chain(&self.parts).any(|other| other.has_prime_on(field))
    }

    /// Its unknown numbers, each with its index among the `further` unknowns.
    pub fn numbers(&self) -> impl Iterator<Item = (usize, &Further)> {
        self.further.iter().enumerate().filter(|(_, further)| !further.is_field)
    }

    /// The name and the dimension of each of its numbers, and then of each total.
    pub fn scalar_results(&self) -> impl Iterator<Item = (&str, Option<Dimension>)> {
        let numbers = self.numbers().map(|(_, number)| (&number.name, number.unit));
        let totals = self.totals.iter().map(|total| (&total.name, total.unit));
        numbers.chain(totals).map(|(name, unit)| (name.as_str(), unit.map(|unit| unit.dimension)))
    }
}
