//! The applied flux density, which sources add to and terms read as `Bx` and `Bz`.
//!
//! A model on its own reads a trial field there. For a case, the sum of its sources takes that field's place.

use crate::special::{Aspect, Callable, FLUX, Partial, Special, SpecialFunction};
use crate::{Dimension, Dual, Function, Graph, Id, Model, Node, Operator, Parameter, Unit};
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// The names by which a source reads the two components of its own field map.
pub const MAP: [&str; 2] = ["map_x", "map_z"];
/// The wave numbers along X and Z of each component of the trial field. Any would do that have no symmetry.
const TRIAL_WAVES: [[f64; 2]; 2] = [[0.7, 1.1], [-0.9, 0.4]];
/// The trial field swings by one about this, so that it is nowhere zero.
const TRIAL_MEAN: f64 = 1.5;
/// What is added under a root of the field. With no load there is no field, and its size would have no derivative.
const LEAST_SQUARE: f64 = 1e-100;
/// What the name of a source's parameter starts with, in a model that reads the source. It sorts after every other name.
const OF_SOURCE: char = '~';

/// A smooth field that stands for one that only a case can give.
struct TrialField;

impl SpecialFunction for TrialField {
    fn identity(&self) -> &str {
        "trial field"
    }

    fn arguments(&self) -> usize {
        2
    }

    fn has_range(&self) -> bool {
        false
    }

    fn at(&self, Partial { of, orders: [i, j] }: Partial, [x, z]: [Dual; 2]) -> Dual {
        let Aspect::Component(component) = of else { return f64::NAN.into() };
        let [along, across] = TRIAL_WAVES[usize::from(component)];
        let phase = x * along.into() + z * across.into() + (f64::from(i + j) * FRAC_PI_2).into();
        let amplitude = along.powi(i.into()) * across.powi(j.into());
        phase.apply(Function::Sin) * amplitude.into() + (if i + j == 0 { TRIAL_MEAN } else { 0.0 }).into()
    }
}

pub(crate) fn tesla() -> Dimension {
    Unit::named("T").expect("it is a unit").dimension
}

/// The component of a field that has one of these names.
pub(crate) fn trial_component(names: [&str; 2], name: &str) -> Option<Callable> {
    Some(Callable {
        name: name.into(),
        function: Special(Arc::new(TrialField)),
        component: names.iter().position(|own| *own == name)? as u8,
        dimensions: [Some(Dimension::LENGTH), Some(tesla())],
    })
}

impl Graph {
    /// A field at the deformed position, which is x + u and w.
    pub(crate) fn at_position(&mut self, field: Callable) -> Node {
        let [x, u, w] = [Node::Parameter("x".into()), Node::Field(0), Node::Field(1)].map(|node| self.add(node));
        Node::Special(field.into(), self.add(Node::Binary(Operator::Add, x, u)), w)
    }

    /// The component of the trial field that a node is, if it has one of these names.
    fn component_at(&self, id: Id, names: [&str; 2]) -> Option<u8> {
        let Node::Special(callable, ..) = &self[id] else { return None };
        Some(callable.component).filter(|_| trial_component(names, &callable.name).as_ref() == Some(callable))
    }

    fn find_component(&self, root: Id, names: [&str; 2]) -> Option<Id> {
        self.facts(root).field_order?;
        self.inside(root).into_iter().find(|id| self.component_at(*id, names).is_some())
    }

    /// Where an expression reads `map_x` or `map_z`, if it does.
    pub(crate) fn map_in(&self, root: Id) -> Option<Id> {
        self.find_component(root, MAP)
    }

    /// Whether an expression reads `Bx` or `Bz`.
    pub fn reads_flux(&self, root: Id) -> bool {
        self.find_component(root, FLUX).is_some()
    }

    /// Whether an expression changes with the position alone, and reads no field but a map.
    pub(crate) fn is_of_position(&self, root: Id) -> bool {
        let is_foreign =
            |id: Id| matches!(self[id], Node::Prime(_) | Node::Rate(_) | Node::Unknown(_) | Node::Field(2..));
        !self.inside(root).into_iter().any(is_foreign) && !self.reads_flux(root)
    }
}

/// A part that adds to the field, with the map that a case gives it.
#[derive(Clone, Copy)]
pub struct Emitter<'s> {
    pub part: &'s Model,
    pub map: Option<&'s Special>,
    /// What tells its parameters from those of other sources.
    pub number: usize,
}

/// The `Emitter::number` of the source that a parameter belongs to, and its name there.
pub fn source_parameter(name: &str) -> Option<(usize, &str)> {
    let (number, own) = name.strip_prefix(OF_SOURCE)?.split_once(':')?;
    Some((number.parse().ok()?, own))
}

impl Model {
    /// Whether any of its terms or results reads `Bx` or `Bz`.
    pub fn reads_flux(&self) -> bool {
        self.roots().any(|root| self.graph.reads_flux(root))
    }

    /// Whether it is a source that needs a field map.
    pub fn reads_map(&self) -> bool {
        self.flux.iter().any(|(_, root)| self.graph.map_in(*root).is_some())
    }

    /// A model that has nothing but the outputs `Bx` and `Bz`.
    pub fn of_flux() -> Self {
        let mut model = Self { fields: ["u", "w"].map(String::from).into(), ..Self::default() };
        for component in FLUX.iter().filter_map(|name| trial_component(FLUX, name)) {
            let (name, node) = (component.name.clone(), model.graph.at_position(component));
            model.outputs.push((name, model.graph.add(node)));
        }
        model
    }

    /// This model in the field of these sources.
    pub fn in_field_of(&self, sources: &[Emitter]) -> Self {
        let mut model = self.clone();
        model.round_roots_of_flux();
        let mut sums: [Option<Id>; 2] = [None; 2];
        for source in sources {
            for &(component, root) in &source.part.flux {
                let own = model.import(source, root);
                let sum = sums[component].map(|so_far| model.graph.add(Node::Binary(Operator::Add, so_far, own)));
                sums[component] = Some(sum.unwrap_or(own));
            }
        }
        let sums = sums.map(|sum| sum.unwrap_or_else(|| model.graph.add(Node::number(0.0))));
        let inside = model.roots().flat_map(|root| model.graph.inside(root));
        let sum_for = |id: Id| Some((id, sums[usize::from(model.graph.component_at(id, FLUX)?)]));
        model.replace_everywhere(&inside.filter_map(sum_for).collect());
        model
    }

    /// Adds the `LEAST_SQUARE` under each root of the field in a term.
    fn round_roots_of_flux(&mut self) {
        let mut rounded = HashMap::new();
        for id in Vec::from_iter(self.terms.iter().flat_map(|term| self.graph.inside(term.work))) {
            let Node::Call(Function::Sqrt, square) = self.graph[id] else { continue };
            if self.graph.reads_flux(square) && !rounded.contains_key(&id) {
                let square = self.graph.replaced(square, &rounded);
                let least = self.graph.add(Node::number(LEAST_SQUARE));
                let sum = self.graph.add(Node::Binary(Operator::Add, square, least));
                rounded.insert(id, self.graph.add(Node::Call(Function::Sqrt, sum)));
            }
        }
        self.replace_everywhere(&rounded);
    }

    /// Copies an expression of a source, and declares its parameters.
    fn import(&mut self, source: &Emitter, root: Id) -> Id {
        let theirs = &source.part.graph;
        let mut own: HashMap<Id, Id> = HashMap::new();
        for id in theirs.inside(root) {
            let node = match (theirs[id].with_children(|child| own[&child]), source.map) {
                (Node::Parameter(name), _) if name != "x" && name != "L" => {
                    let name = format!("{OF_SOURCE}{}:{name}", source.number);
                    if self.parameter(&name).is_none() {
                        self.parameters.push(Parameter::undeclared(&name));
                    }
                    Node::Parameter(name)
                }
                (Node::Special(callable, a, b), Some(map)) if theirs.component_at(id, MAP).is_some() => {
                    Node::Special(Callable { function: map.clone(), ..*callable }.into(), a, b)
                }
                (node, _) => node,
            };
            own.insert(id, self.graph.add(node));
        }
        own[&root]
    }

    fn replace_everywhere(&mut self, replacements: &HashMap<Id, Id>) {
        let Self { graph, terms, rate_terms, joined, iterated, limits, outputs, totals, .. } = self;
        let mut roots: Vec<&mut Id> = iterated.iter_mut().collect();
        for term in terms.iter_mut().chain(rate_terms).chain(joined.iter_mut().map(|(_, term)| term)) {
            roots.push(&mut term.work);
            roots.extend(term.products.iter_mut().flat_map(|product| [&mut product.stress, &mut product.strain]));
        }
        roots.extend(limits.iter_mut().map(|limit| &mut limit.measure));
        roots.extend(outputs.iter_mut().map(|(_, root)| root));
        roots.extend(totals.iter_mut().map(|total| &mut total.density));
        for root in roots {
            *root = graph.replaced(*root, replacements);
        }
    }
}
