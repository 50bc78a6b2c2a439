//! What does work on the beam: its own model and the parts along it, which are its *layers*, and the parts at points.

use super::obstacle::Obstacle;
use super::program::Value;
use foldhash::HashMap;
use gradbeam_kernel::{Arguments, Model, PointModel, PointTerm, PointWork, Rates, Real};
use gradbeam_language::Placement;
use gradbeam_language::direct::Order;
use smallvec::SmallVec;
use std::sync::Arc;

/// The jets at a point. Those of u, w and two further unknowns need no allocation.
pub type PointJets<V> = SmallVec<[V; 16]>;

/// All that some code reads, with `L` and `x`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Parameters(pub HashMap<String, Value>);

impl Parameters {
    pub fn get(&self, name: &str) -> Value {
        self.0[name]
    }

    pub fn arguments(&self, names: &[String]) -> Vec<Value> {
        names.iter().map(|name| self.get(name)).collect()
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.0.values().copied()
    }

    /// Whether all parameters of one of a term's switches are zero.
    pub fn switch_off(&self, switches: &[Vec<String>], is_zero: &impl Fn(Value) -> bool) -> bool {
        switches.iter().any(|switch| switch.iter().all(|name| is_zero(self.get(name))))
    }
}

#[derive(Debug, Clone)]
pub struct Layer {
    pub model: Arc<Model>,
    pub from: Value,
    pub to: Value,
    /// In each region.
    pub parameters: Vec<Parameters>,
    pub obstacles: Vec<Vec<Obstacle>>,
    /// Its damping and its mass, if the problem has frequencies.
    pub rates: Option<Arc<Rates>>,
}

impl Layer {
    /// Its parameters and its obstacles in a region.
    pub fn values_in(&self, region: usize) -> impl Iterator<Item = Value> {
        self.parameters[region].values().chain(self.obstacles[region].iter().flat_map(Obstacle::values).copied())
    }

    /// Whether it has the terms at x = 0 and x = L.
    pub fn is_at_ends(&self) -> bool {
        self.model.source().placement == Some(Placement::Ends)
    }
}

/// A part at a point, such as a force or a spring.
#[derive(Debug, Clone)]
pub struct Load {
    pub x: Value,
    pub model: Arc<PointModel>,
    pub parameters: Parameters,
    pub obstacles: Vec<Obstacle>,
    /// Of each `Order`, the terms that are not zero in every case, each with its arguments.
    acting: [Vec<(usize, Vec<Value>)>; 3],
    /// The terms of a user's own that have functions, each with the parameters that their arguments read.
    watched: Vec<(usize, Vec<Value>)>,
}

impl Load {
    pub fn new(x: Value, model: Arc<PointModel>, parameters: Parameters, is_zero: &impl Fn(Value) -> bool) -> Self {
        let mut acting: [Vec<_>; 3] = Default::default();
        for (index, term) in model.terms.iter().enumerate() {
            if !parameters.switch_off(&term.switches, is_zero) {
                acting[term.order as usize].push((index, parameters.arguments(term.parameters())));
            }
        }
        let mut load = Self { x, model, parameters, obstacles: Vec::new(), acting, watched: Vec::new() };
        if !load.is_shipped() {
            let read = |index: usize| {
                Some(load.parameters.arguments(load.model.terms[index].arguments.as_ref()?.parameters()))
            };
            let terms = load.acting[Order::Stiffness as usize].iter();
            load.watched = terms.filter_map(|(index, _)| Some((*index, read(*index)?))).collect();
        }
        load
    }

    /// The terms of a user's own that have functions, with their arguments and the parameters that those read.
    pub(crate) fn watched(&self) -> impl Iterator<Item = (&PointTerm, &Arguments, &[Value])> {
        self.watched.iter().filter_map(|(index, parameters)| {
            let term = &self.model.terms[*index];
            Some((term, term.arguments.as_ref()?, &parameters[..]))
        })
    }

    /// The terms that act at rest, and are not zero in every case.
    pub fn terms(&self) -> impl Iterator<Item = &PointTerm> {
        self.acting[Order::Stiffness as usize].iter().map(|(index, _)| &self.model.terms[*index])
    }

    pub fn is_shipped(&self) -> bool {
        self.model.is_shipped
    }

    pub fn has(&self, order: Order) -> bool {
        !self.acting[order as usize].is_empty()
    }

    /// The terms that are not zero in one case.
    pub(crate) fn terms_unless(&self, is_zero: &impl Fn(Value) -> bool) -> impl Iterator<Item = &PointTerm> {
        self.terms().filter(|term| !self.parameters.switch_off(&term.switches, is_zero))
    }

    /// Gives `see` each entry of its work, as `PointTerm::evaluate` does. The jets are given from the straight beam, and from
    /// the initial shape.
    pub(crate) fn evaluate<V: Real>(
        &self,
        order: Order,
        jets: &[PointJets<V>; 2],
        value: impl Fn(Value) -> V,
        see: &mut dyn FnMut(usize, Option<usize>, V),
    ) {
        for (index, arguments) in &self.acting[order as usize] {
            let term = &self.model.terms[*index];
            term.evaluate(&jets[usize::from(term.internal)], |argument| value(arguments[argument]), &mut *see);
        }
    }

    /// Adds its work at u, w and θ. Those are given from the straight beam, and from the initial shape.
    #[inline(always)]
    pub fn add_work<V: Real>(
        &self,
        order: Order,
        motions: [[V; 3]; 2],
        value: impl Fn(Value) -> V,
        work: &mut PointWork<V>,
    ) {
        for (index, arguments) in &self.acting[order as usize] {
            let term = &self.model.terms[*index];
            term.add(motions[usize::from(term.internal)], |argument| value(arguments[argument]), work);
        }
    }
}
