//! A model with every name resolved.

use crate::{Error, Graph, Id, Node, Parameter, Product};

#[derive(Debug, Clone)]
pub struct Term {
    pub name: String,
    pub internal: bool,
    /// The virtual work per undeformed length, as written.
    pub work: Id,
    /// The same, as a sum of products.
    pub products: Vec<Product>,
    pub text: String,
    pub(crate) place: Error,
}

impl Term {
    /// An error at this term's line.
    pub fn error(&self, message: impl Into<String>) -> Error {
        let mut error = self.place.clone();
        error.message = message.into();
        error
    }
}

/// The model makes sense while `|measure| < bound`.
#[derive(Debug, Clone)]
pub struct Limit {
    pub name: String,
    pub measure: Id,
    pub bound: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Model {
    pub name: String,
    /// The comment that opens its source.
    pub description: String,
    /// A digest of its source and of those it extends.
    pub digest: String,
    /// How many sources it extends, directly or not.
    pub ancestors: usize,
    pub graph: Graph,
    pub fields: Vec<String>,
    pub parameters: Vec<Parameter>,
    pub definitions: Vec<(String, Id)>,
    pub terms: Vec<Term>,
    pub outputs: Vec<(String, Id)>,
    pub limits: Vec<Limit>,
    /// The stresses that Newton's method keeps as iterates of their own.
    pub iterated: Vec<Id>,
}

impl Model {
    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }

    /// The parameters under a prime. They count as constants there, so they may not vary with x.
    pub fn primed_parameters(&self) -> Vec<String> {
        let roots = self.terms.iter().map(|term| term.work).chain(self.outputs.iter().map(|output| output.1));
        let primes =
            roots.flat_map(|root| self.graph.inside(root)).filter(|id| matches!(self.graph[*id], Node::Prime(_)));
        self.graph.parameters(primes).into_iter().filter(|name| name != "x").collect()
    }
}
