//! A beam with its supports and loads. Every quantity is a value of one program.

use super::{Program, Value};
use foldhash::HashMap;
use gradbeam_kernel::Model;
use gradbeam_language::Bound;
use std::sync::Arc;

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
    /// What it holds u, w, θ and the curvature at.
    pub held: [Option<Value>; 4],
}

#[derive(Debug, Clone)]
pub struct Load {
    pub x: Value,
    /// The dead force along x and z, the follower force along and across the axis, and the couple.
    pub parts: [Value; 5],
}

impl Load {
    pub(crate) fn forces(&self) -> [Value; 4] {
        let [forces @ .., _] = self.parts;
        forces
    }

    pub(crate) fn follower_parts(&self) -> [Value; 2] {
        let [_, _, along, across, _] = self.parts;
        [along, across]
    }
}

#[derive(Debug, Clone)]
pub struct Region {
    pub from: Value,
    pub to: Value,
    /// All parameters that the model's code reads, with `L` and `x`.
    pub parameters: HashMap<String, Value>,
}

impl Region {
    pub(crate) fn arguments(&self, names: &[String]) -> Vec<Value> {
        names.iter().map(|name| self.parameters[name]).collect()
    }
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
    pub model: Arc<Model>,
    pub program: Program,
    /// The inputs that rise from 0 to 1 in turn: the load factor, then the progress of each stage.
    /// The rise of one is a *leg*.
    pub history: Vec<usize>,
    /// The inputs that results are differentiated by. They change nothing else.
    pub probed: Vec<usize>,
    pub meshing: Meshing,
    pub on_instability: OnInstability,
    pub supports: Vec<Support>,
    pub loads: Vec<Load>,
    /// The first is the whole beam. The others replace it where they lie.
    pub regions: Vec<Region>,
    pub guards: Vec<Guard>,
}

impl Problem {
    pub fn length(&self) -> Value {
        self.regions[0].to
    }

    /// The one whose parameters hold at x.
    pub fn region_at(&self, inputs: &[f64], x: f64) -> &Region {
        let value = self.program.evaluate(inputs, x);
        self.regions
            .iter()
            .rfind(|region| (value(region.from)..=value(region.to)).contains(&x))
            .unwrap_or(&self.regions[0])
    }

    /// The input that raises all loads and prescribed movements together.
    pub fn load_factor(&self) -> usize {
        self.history[0]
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
