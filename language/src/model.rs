//! A model with every name resolved.

use crate::{
    Callable, Dimension, Error, Further, Graph, Id, Node, Obstacle, Operator, Parameter, Placement, Product, Total,
};

#[derive(Debug, Clone)]
pub struct Term {
    pub name: String,
    pub internal: bool,
    /// The virtual work per undeformed length, as written.
    pub work: Id,
    /// The virtual work, as a sum of products.
    pub products: Vec<Product>,
    pub text: String,
    pub(crate) place: Error,
}

impl Term {
    /// The name of the rate term which a lag makes of it.
    pub fn lagged_name(&self) -> String {
        format!("{} with a lag", self.name)
    }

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

/// Wherever a stress has the definition or the field of this name, that is made less by something.
#[derive(Debug, Clone, PartialEq)]
pub struct Shift {
    pub name: String,
    /// A parameter. With none, it is what the initial shape adds to the straight beam's value.
    pub by: Option<String>,
}

/// Wherever a stress has the definition of this name, that gains a parameter times its own rate.
#[derive(Debug, Clone, PartialEq)]
pub struct Lag {
    pub name: String,
    pub by: String,
}

/// The model of a beam, or that of a part which a case attaches to one.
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
    /// u and w, and then the names of the `further` unknowns.
    pub fields: Vec<String>,
    pub further: Vec<Further>,
    /// `None` if the sections turn with the axis.
    pub section_angle: Option<Id>,
    pub totals: Vec<Total>,
    pub parameters: Vec<Parameter>,
    pub definitions: Vec<(String, Id)>,
    /// As they are at rest.
    pub terms: Vec<Term>,
    /// The terms that have rates, whole.
    pub rate_terms: Vec<Term>,
    /// Pairs of linear terms on a strain and on its derivative, each as one term. They share most of their work.
    pub joined: Vec<([usize; 2], Term)>,
    pub outputs: Vec<(String, Id)>,
    /// Of each output, as far as the parameters' units give it.
    pub output_dimensions: Vec<Option<Dimension>>,
    pub limits: Vec<Limit>,
    /// The stresses that Newton's method keeps as iterates of their own.
    pub iterated: Vec<Id>,
    /// Doubts about its dimensions, each with its place.
    pub warnings: Vec<String>,
    /// The parts that its sources define.
    pub parts: Vec<Model>,
    /// Its terms at x = 0 and x = L, as a part.
    pub ends: Option<Box<Model>>,
    /// With a `section_angle`: each shipped part along the beam, as it is with those sections.
    pub fitted: Vec<(String, Result<Model, Error>)>,
    /// The special functions that its expressions may call.
    pub(crate) functions: Vec<Callable>,
    /// A part has these five. Its own names are `PART.NAME`, and the others are those of the beam.
    pub placement: Option<Placement>,
    pub obstacles: Vec<Obstacle>,
    pub shifts: Vec<Shift>,
    pub lags: Vec<Lag>,
    /// What it adds to each component of the applied field.
    pub flux: Vec<(usize, Id)>,
    /// The parameters that its strains have been shifted by. Where they are zero, it is as its source has it.
    pub offsets: Vec<String>,
}

impl Model {
    /// The terms, and then the joined ones.
    pub fn all_terms(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().chain(self.joined.iter().map(|joined| &joined.1))
    }

    /// The expressions of its outputs, its totals and its limits.
    pub fn results(&self) -> impl Iterator<Item = Id> {
        let outputs = self.outputs.iter().map(|(_, root)| *root);
        outputs
            .chain(self.totals.iter().map(|total| total.density))
            .chain(self.limits.iter().map(|limit| limit.measure))
    }

    /// The expressions of all its terms and results.
    pub fn roots(&self) -> impl Iterator<Item = Id> {
        self.terms.iter().chain(&self.rate_terms).map(|term| term.work).chain(self.results())
    }

    /// Whether it is a part that adds to the applied field.
    pub fn is_source(&self) -> bool {
        !self.flux.is_empty()
    }

    /// Whether it is a source with no terms. Any other source acts on the beam's magnetisation by its own terms.
    pub fn is_bare_source(&self) -> bool {
        self.is_source() && self.terms.is_empty() && self.rate_terms.is_empty()
    }

    /// The terms that the one with this index among `all_terms` does the work of.
    pub fn joins(&self, index: usize) -> Vec<usize> {
        index.checked_sub(self.terms.len()).map_or(Vec::new(), |joined| self.joined[joined].0.into())
    }

    /// Whether Newton's method keeps the product's stress as an iterate.
    pub fn is_iterated(&self, product: &Product) -> bool {
        let inside = self.graph.inside(product.stress);
        self.iterated.iter().any(|marked| inside.contains(marked))
    }

    /// Whether a term of this model is written just as one of another, so that the same code serves both.
    pub fn shares_term(&self, own: &Term, other: &Self, theirs: &Term) -> bool {
        let iterates = |model: &Self, term: &Term| {
            term.products.iter().map(|product| model.is_iterated(product)).collect::<Vec<_>>()
        };
        let are_numbered_alike = self.further.iter().zip(&other.further).all(|(a, b)| a.is_field == b.is_field);
        own.internal == theirs.internal
            && (are_numbered_alike || !self.has_further_in(own.work))
            && self.graph.find(&other.graph, theirs.work) == Some(own.work)
            && iterates(self, own) == iterates(other, theirs)
    }

    /// The strain of an internal term that is one modulus times that strain times its variation.
    fn linear_strain(&self, term: &Term) -> Option<Id> {
        let [Product { stress, strain }] = term.products[..] else { return None };
        let Node::Binary(Operator::Multiply, a, b) = self.graph[stress] else { return None };
        let is_linear = |(modulus, other)| other == strain && !self.graph.deforms(modulus);
        (term.internal && [(a, b), (b, a)].into_iter().any(is_linear)).then_some(strain)
    }

    pub(crate) fn join_terms(&mut self) {
        let strains: Vec<Option<Id>> = self.terms.iter().map(|term| self.linear_strain(term)).collect();
        for (first, base) in strains.iter().enumerate() {
            let derives = |strain: &Option<Id>| {
                strain.zip(*base).is_some_and(|(strain, base)| self.graph[strain] == Node::Prime(base))
            };
            let Some(second) = strains.iter().position(derives) else { continue };
            let a = &self.terms[first];
            let b = &self.terms[second];
            let term = Term {
                name: format!("{}_with_{}", a.name, b.name),
                work: self.graph.add(Node::Binary(Operator::Add, a.work, b.work)),
                products: [&a.products[..], &b.products].concat(),
                text: format!("{} + {}", a.text, b.text),
                ..b.clone()
            };
            self.joined.push(([first, second], term));
        }
    }

    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }

    /// The parameters of a part that are its own, which a case gives as keys.
    pub fn keys(&self) -> impl Iterator<Item = &Parameter> + Clone {
        self.parameters.iter().filter(|parameter| parameter.name.strip_suffix(parameter.key()) == Some(&self.prefix()))
    }

    /// What a part's own names start with.
    pub fn prefix(&self) -> String {
        format!("{}.", self.name)
    }

    /// The names that some formulas read, in the order of their declaration and then `L` and `x`.
    pub fn in_order(&self, is_read: impl Fn(&str) -> bool) -> Vec<String> {
        let declared = self.parameters.iter().map(|parameter| parameter.name.as_str());
        declared.chain(["L", "x"]).filter(|name| is_read(name)).map(String::from).collect()
    }

    /// The parameters under a prime. They count as constants there, so they may not vary with x.
    pub fn primed_parameters(&self) -> Vec<String> {
        let terms = self.terms.iter().chain(&self.rate_terms);
        let results = self.outputs.iter().map(|output| output.1).chain(self.totals.iter().map(|total| total.density));
        let roots = terms.map(|term| term.work).chain(results);
        let primes =
            roots.flat_map(|root| self.graph.inside(root)).filter(|id| matches!(self.graph[*id], Node::Prime(_)));
        // Joints take the section angle as the same function on both sides.
        self.graph
            .parameters(primes.chain(self.section_angle))
            .into_iter()
            .filter(|name| name != "x" && !self.offsets.contains(name))
            .collect()
    }
}
