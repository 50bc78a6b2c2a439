//! A beam with its supports and loads. Every quantity is a value of one program.

use super::initial::Initial;
use super::kinks::Kink;
use super::layer::{Layer, Load, Parameters};
use super::obstacle::Obstacle;
use super::program::{Lookup, Program, Value};
use gradbeam_kernel::{Code, Compiled, Model};
use gradbeam_language::{Bound, Special};
use std::sync::OnceLock;

/// How the mesh is chosen.
#[derive(Debug, Clone)]
pub enum Meshing {
    Elements(usize),
    Nodes(Vec<Value>),
    /// Refine until the shape changes by no more than this; see `Shape::difference`.
    Tolerance(f64),
}

/// What the beam does at a branch point that no stable branch leaves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum OnInstability {
    /// It stays on its branch.
    #[default]
    Stay,
    /// It falls down the energy.
    Snap,
}

#[derive(Debug, Clone)]
pub struct Support {
    pub x: Value,
    /// What it holds u, w, θ and the curvature at, each from its value in the initial shape.
    pub held: [Option<Value>; 4],
    /// Its θ is a direction instead, to which it turns from the initial one as the loads rise.
    pub holds_direction: bool,
    /// What it holds of the further fields.
    pub further: Vec<HeldField>,
}

#[derive(Debug, Clone, Copy)]
pub struct HeldField {
    /// Its index among the model's further unknowns.
    pub field: usize,
    /// Which derivative of it is held.
    pub order: usize,
    pub value: Value,
}

/// A stretch of the beam with parameters of its own.
#[derive(Debug, Clone)]
pub struct Region {
    pub from: Value,
    pub to: Value,
}

/// A value that must be finite and keep a bound. One that depends on x must do so inside its region.
#[derive(Debug, Clone)]
pub struct Guard {
    pub value: Value,
    pub bound: Bound,
    pub region: usize,
}

#[derive(Debug, Clone)]
pub struct Problem {
    pub program: Program,
    /// The inputs that rise from 0 to 1 in turn: the load factor, then the progress of each stage.
    /// The rise of one is a *leg*.
    pub history: Vec<usize>,
    pub meshing: Meshing,
    pub on_instability: OnInstability,
    pub supports: Vec<Support>,
    pub loads: Vec<Load>,
    /// The first is the beam's own model, and the others are the parts along it.
    pub layers: Vec<Layer>,
    pub initial: Option<Initial>,
    /// The unknown numbers that are held, each with its index among the model's further unknowns.
    pub held_numbers: Vec<(usize, Value)>,
    /// What the terms at the ends read as `END_WEIGHT`, if there are any. The loading writes it.
    pub end_weight: Option<Value>,
    /// The first is the whole beam. The others replace it where they lie.
    pub regions: Vec<Region>,
    pub guards: Vec<Guard>,
    /// The tables and the field maps that it may read.
    pub data: Vec<Special>,
    /// Where a parameter along the beam passes a point of a linear table. An automatic mesh has nodes there.
    pub knots: Vec<Kink>,
    /// How many frequencies each equilibrium has, if it has any.
    pub modes: Option<usize>,
    /// See `on_tape`.
    pub twin_on_tape: OnceLock<Option<Box<Problem>>>,
}

impl Problem {
    pub fn length(&self) -> Value {
        self.regions[0].to
    }

    /// The beam's own.
    pub fn model(&self) -> &Model {
        &self.layers[0].model
    }

    /// The parameters of the beam's own model in a region.
    pub fn parameters(&self, region: usize) -> &Parameters {
        &self.layers[0].parameters[region]
    }

    /// The code of each layer.
    pub(crate) fn code<V: Compiled>(&self) -> Vec<Code<'_, V>> {
        self.layers.iter().map(|layer| V::code(&layer.model)).collect()
    }

    /// This problem with no generated code. `None` if a model is too large for that.
    pub(crate) fn on_tape(&self) -> Option<&Self> {
        let twin = || {
            let on_tape = |layer: &Layer| Some(Layer { model: layer.model.twin_on_tape()?, ..layer.clone() });
            Some(Self { layers: self.layers.iter().map(on_tape).collect::<Option<_>>()?, ..self.clone() }.into())
        };
        self.twin_on_tape.get_or_init(twin).as_deref()
    }

    /// The one whose parameters hold at x.
    pub fn region_at(&self, inputs: &[f64], x: f64) -> usize {
        let value = self.program.evaluate(inputs, x);
        self.regions.iter().rposition(|region| (value(region.from)..=value(region.to)).contains(&x)).unwrap_or(0)
    }

    /// All that the mechanics depends on, but for the curve of an initial shape.
    pub fn values(&self) -> Vec<Value> {
        let mut values: Vec<Value> = self.regions.iter().flat_map(|region| [region.from, region.to]).collect();
        for layer in &self.layers {
            values.extend(layer.parameters.iter().flat_map(Parameters::values).chain([layer.from, layer.to]));
        }
        values.extend(self.obstacles().flat_map(Obstacle::values));
        for support in &self.supports {
            values.extend(support.held.into_iter().flatten().chain([support.x]));
            values.extend(support.further.iter().map(|held| held.value));
        }
        values.extend(self.held_numbers.iter().map(|(_, value)| value));
        for load in &self.loads {
            values.extend(load.parameters.values().chain([load.x]));
        }
        values
    }

    /// The places where these values read tables.
    pub fn lookups_in(&self, roots: impl IntoIterator<Item = Value>) -> Vec<Lookup> {
        self.program.lookups_in(roots, &self.data)
    }

    pub fn index_of_data(&self, function: &Special) -> usize {
        self.data.iter().position(|own| own == function).expect("the problem lists all its data")
    }

    /// The obstacles of all layers in all regions, and of all parts at points.
    pub fn obstacles(&self) -> impl Iterator<Item = &Obstacle> {
        let along = self.layers.iter().flat_map(|layer| layer.obstacles.iter().flatten());
        along.chain(self.loads.iter().flat_map(|load| &load.obstacles))
    }

    /// An obstacle is known by its *owner*: the index of its layer, or this for one of the `loads`.
    pub fn owner_of_load(&self, load: usize) -> usize {
        self.layers.len() + load
    }

    /// The input that raises all loads and prescribed movements together.
    pub fn load_factor(&self) -> usize {
        self.history[0]
    }

    /// Whether an input acts only as a multiple of the load factor, so that a lesser value lies on the way to a greater.
    pub fn scales_loads(&self, input: usize) -> bool {
        let mut values = self.values();
        values.extend(self.initial.iter().flat_map(|initial| initial.curve.values()));
        let turns_a_support = self.initial.is_some() && self.supports.iter().any(|support| support.holds_direction);
        !turns_a_support && self.program.multiplies([input, self.load_factor()], &values)
    }

    /// The tolerance of an automatic mesh.
    pub fn tolerance(&self) -> Option<f64> {
        match self.meshing {
            Meshing::Tolerance(tolerance) => Some(tolerance),
            Meshing::Elements(_) | Meshing::Nodes(_) => None,
        }
    }

    /// The inputs once the first `legs` of the history are done.
    pub fn after(&self, inputs: &[f64], legs: usize) -> Vec<f64> {
        let mut inputs = inputs.to_vec();
        for (leg, input) in self.history.iter().enumerate() {
            inputs[*input] = f64::from(leg < legs);
        }
        inputs
    }

    /// The inputs once the whole history is done.
    pub fn loaded(&self, inputs: &[f64]) -> Vec<f64> {
        self.after(inputs, self.history.len())
    }
}
