//! Resolved expressions. Equal expressions are one node, so a definition is shared by its uses.

use crate::{Callable, Function, INITIAL_JETS, Operator};
use std::collections::{BTreeSet, HashMap};

pub type Id = usize;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Pi,
    /// A parameter, `L` or `x`.
    Parameter(String),
    Field(usize),
    /// One of the model's `fields` that is the same all along the beam.
    Unknown(usize),
    Negate(Id),
    Binary(Operator, Id, Id),
    Call(Function, Id),
    /// The second argument of a table is zero.
    Special(Box<Callable>, Id, Id),
    Prime(Id),
    Delta(Id),
    /// The derivative in time. A variation leaves it as it is.
    Rate(Id),
}

impl Node {
    pub fn number(value: f64) -> Self {
        Self::Number(value.to_bits())
    }

    /// This operation on other operands.
    pub(crate) fn with_children(&self, of: impl Fn(Id) -> Id) -> Self {
        match *self {
            Self::Negate(a) => Self::Negate(of(a)),
            Self::Binary(operator, a, b) => Self::Binary(operator, of(a), of(b)),
            Self::Call(function, a) => Self::Call(function, of(a)),
            Self::Special(ref callable, a, b) => Self::Special(callable.clone(), of(a), of(b)),
            Self::Prime(a) => Self::Prime(of(a)),
            Self::Delta(a) => Self::Delta(of(a)),
            Self::Rate(a) => Self::Rate(of(a)),
            ref leaf => leaf.clone(),
        }
    }

    pub fn children(&self) -> impl Iterator<Item = Id> + use<> {
        let pair = match *self {
            Self::Negate(a) | Self::Call(_, a) | Self::Prime(a) | Self::Delta(a) | Self::Rate(a) => [Some(a), None],
            Self::Binary(_, a, b) | Self::Special(_, a, b) => [Some(a), Some(b)],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }
}

/// One summand of a virtual work: `stress × δ(strain)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Product {
    pub stress: Id,
    pub strain: Id,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Facts {
    /// The highest derivative of a field inside, if there is a field.
    pub order: Option<usize>,
    /// If there is a magnetic field inside: the most primes, variations and rates that stand on it.
    pub field_order: Option<usize>,
    pub varied: bool,
    /// The highest derivative in time inside.
    pub rates: usize,
    pub depth: usize,
    /// An estimate of the size when written out in full.
    pub size: usize,
}

/// Nodes in an order where children come first.
#[derive(Debug, Clone, Default)]
pub struct Graph {
    nodes: Vec<(Node, Facts)>,
    index: HashMap<Node, Id>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id].0
    }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> Id {
        if let Some(id) = self.index.get(&node) {
            return *id;
        }
        let mut facts = node.children().map(|child| self.facts(child)).fold(Facts::default(), |all, child| Facts {
            order: all.order.max(child.order),
            field_order: all.field_order.max(child.field_order),
            varied: all.varied || child.varied,
            rates: all.rates.max(child.rates),
            depth: all.depth.max(child.depth + 1),
            size: all.size.saturating_add(child.size),
        });
        facts.size = facts.size.saturating_add(1);
        if matches!(node, Node::Delta(_) | Node::Rate(_) | Node::Prime(_)) {
            facts.field_order = facts.field_order.map(|order| order + 1);
        }
        match node {
            Node::Field(_) | Node::Unknown(_) => facts.order = Some(0),
            Node::Special(ref callable, ..) if callable.function.arguments() == 2 => {
                _ = facts.field_order.get_or_insert(0)
            }
            Node::Delta(_) => facts.varied = true,
            Node::Rate(_) => {
                facts.rates += 1;
                facts.size = facts.size.saturating_mul(2);
            }
            Node::Prime(_) => {
                facts.order = facts.order.map(|order| order + 1);
                facts.size = facts.size.saturating_mul(2);
            }
            _ => {}
        }
        self.nodes.push((node.clone(), facts));
        self.index.insert(node, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    pub(crate) fn facts(&self, id: Id) -> Facts {
        self.nodes[id].1
    }

    /// Whether `id` changes with the deformation.
    pub fn deforms(&self, id: Id) -> bool {
        self.facts(id).order.is_some()
    }

    /// `root` and all nodes inside it, children first.
    pub fn inside(&self, root: Id) -> BTreeSet<Id> {
        let mut found = BTreeSet::new();
        let mut open = vec![root];
        while let Some(id) = open.pop() {
            if found.insert(id) {
                open.extend(self[id].children());
            }
        }
        found
    }

    /// The node here that is the same expression as one of another graph, if there is one.
    pub fn find(&self, other: &Self, root: Id) -> Option<Id> {
        let mut own: HashMap<Id, Id> = HashMap::new();
        for id in other.inside(root) {
            let node = other[id].with_children(|child| own[&child]);
            own.insert(id, *self.index.get(&node)?);
        }
        Some(own[&root])
    }

    /// `root` with some of its nodes replaced by others. What is inside those stays as it is.
    pub(crate) fn replaced(&mut self, root: Id, replacements: &HashMap<Id, Id>) -> Id {
        let mut new: HashMap<Id, Id> = HashMap::new();
        for id in self.inside(root) {
            let replacement = replacements.get(&id).copied();
            let replacement = replacement.unwrap_or_else(|| self.add(self[id].with_children(|child| new[&child])));
            new.insert(id, replacement);
        }
        new[&root]
    }

    /// The parameters inside `roots`, with `L` and `x`, sorted. A field of the initial shape brings its derivatives.
    pub fn parameters(&self, roots: impl IntoIterator<Item = Id>) -> Vec<String> {
        let name = |id| if let Node::Parameter(name) = &self[id] { Some(name.clone()) } else { None };
        let names = roots.into_iter().flat_map(|root| self.inside(root)).filter_map(name);
        let mut names: BTreeSet<String> = names.collect();
        for jets in INITIAL_JETS.chunks(INITIAL_JETS.len() / 2) {
            if names.contains(jets[0]) {
                names.extend(jets.iter().map(ToString::to_string));
            }
        }
        names.into_iter().collect()
    }

    /// Writes an expression that is linear in its variations as a sum of products, one for each strain.
    pub(crate) fn products(&mut self, id: Id) -> Vec<Product> {
        let one = self.add(Node::number(1.0));
        let scaled = |graph: &mut Self, varied: Id, scale: &dyn Fn(Id) -> Node| {
            let mut products = graph.products(varied);
            for product in &mut products {
                product.stress = match scale(product.stress) {
                    Node::Binary(Operator::Multiply, stress, factor) if stress == one => factor,
                    node => graph.add(node),
                };
            }
            products
        };
        let parts = match self[id].clone() {
            Node::Delta(strain) => vec![Product { stress: one, strain }],
            Node::Negate(a) => scaled(self, a, &Node::Negate),
            Node::Binary(Operator::Add, a, b) => [self.products(a), self.products(b)].concat(),
            Node::Binary(Operator::Subtract, a, b) => [self.products(a), scaled(self, b, &Node::Negate)].concat(),
            Node::Binary(operator, a, b) => {
                let (varied, factor) = if self.facts(a).varied { (a, b) } else { (b, a) };
                scaled(self, varied, &|stress| Node::Binary(operator, stress, factor))
            }
            // (S δε)′ = S δ(ε′) + S′ δε
            Node::Prime(a) => (self.products(a).into_iter())
                .flat_map(|Product { stress, strain }| {
                    let first = Product { stress, strain: self.add(Node::Prime(strain)) };
                    let second = (stress != one).then(|| Product { stress: self.add(Node::Prime(stress)), strain });
                    [Some(first), second]
                })
                .flatten()
                .collect(),
            _ => Vec::new(),
        };
        let mut merged: Vec<Product> = Vec::new();
        for part in parts {
            match merged.iter_mut().find(|product| product.strain == part.strain) {
                Some(product) => product.stress = self.add(Node::Binary(Operator::Add, product.stress, part.stress)),
                None => merged.push(part),
            }
        }
        merged
    }
}
