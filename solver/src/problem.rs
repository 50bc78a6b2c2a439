//! A beam with its supports and loads. Every quantity is a value of one program.

use crate::layout::Layout;
use crate::loading::Loading;
use crate::{Failure, Program, Value, frame::Frame};
use gradbeam_kernel::{Compiled, Model};
use gradbeam_language::Bound;
use std::collections::HashMap;

#[derive(Debug, Clone)]
pub enum Mesh {
    Elements(usize),
    Nodes(Vec<Value>),
    /// Refine until displacements over L, and angles, change by no more than this.
    Tolerance(f64),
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

#[derive(Debug, Clone)]
pub struct Region {
    pub from: Value,
    pub to: Value,
    /// All parameters that the model's code reads, with `L` and `x`.
    pub parameters: HashMap<String, Value>,
}

impl Region {
    pub(crate) fn arguments(&self, names: &[&str]) -> Vec<Value> {
        names.iter().map(|name| self.parameters[*name]).collect()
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
    pub model: &'static Model,
    pub program: Program,
    /// The inputs that rise from 0 to 1 in turn: the load factor, then the progress of each stage.
    pub history: Vec<usize>,
    /// The inputs that results are differentiated by. A term that they switch on counts as acting.
    pub probed: Vec<usize>,
    pub mesh: Mesh,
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

    /// The inputs once the first `legs` of the history are done.
    pub fn after(&self, inputs: &[f64], legs: usize) -> Vec<f64> {
        let mut inputs = inputs.to_vec();
        self.history.iter().enumerate().for_each(|(leg, input)| inputs[*input] = f64::from(leg < legs));
        inputs
    }

    /// Finds what is invalid about these inputs at the end of any leg of the history, without solving.
    pub fn validate(&self, inputs: &[f64]) -> Result<(), Failure> {
        let layout = Layout::new(self, inputs, None, 0)?;
        let code = f64::code(self.model);
        let frame = Frame::new(self, &layout.topology, &code);
        let mut loading = Loading::new(self, &frame, 0.0, inputs.len());
        loading.fractions.clone_from(&layout.fractions);
        (1..=self.history.len()).try_for_each(|legs| {
            loading.inputs = self.after(inputs, legs);
            loading.evaluate(self, &frame, &code);
            match Loading::failure(loading.fault) {
                Some(invalid @ Failure::Invalid(_)) => Err(invalid),
                _ => Ok(()),
            }
        })
    }
}
