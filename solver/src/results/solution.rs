//! One equilibrium in full: fields along the beam, reactions, and sensitivities.

use super::builder::Equilibrium;
use super::end_forces::{EndForces, end_forces};
use super::fields::{Field, Sampler, Site};
use super::modes::swing;
use super::reactions::{Reaction, reactions};
use super::sensitivities::{Differentiator, Sensitive, Subjects, linearise_for_rates};
use super::shape::Shape;
use crate::linear::Method;
use crate::newton::Newton;
use crate::problem::Problem;
use crate::vibration::{Dense, dense_pencil, eigenpairs_of};

/// Derivatives by one input.
pub struct Rates {
    /// Of `Sensitive::ALL`.
    pub summary: [f64; 6],
    /// Of the model's `scalar_results`.
    pub scalars: Vec<f64>,
    /// Of u, w and θ where the fields are read.
    pub motion: [Vec<f64>; 3],
    /// Of the growth and then of each ω, if the problem has frequencies.
    pub vibration: Vec<f64>,
}

pub struct Solution<'a> {
    newton: Newton<'a, f64>,
    shape: Shape,
    forces: Vec<EndForces<f64>>,
    sampler: Sampler<'a, f64>,
}

impl<'a> Solution<'a> {
    /// Its fields are read at `intervals` even steps in each element. `None` unless its state and shape were wanted.
    pub fn new(problem: &'a Problem, equilibrium: &Equilibrium, method: Method, intervals: usize) -> Option<Self> {
        let state = equilibrium.state.as_ref()?;
        let mut newton = Newton::on_mesh(problem, state.mesh.clone(), state.checkpoint.inputs.len(), method);
        state.put(newton.system_mut(), 0);
        let forces = end_forces(&mut newton);
        let sampler = Sampler::new(newton.system(), intervals);
        Some(Self { newton, shape: equilibrium.shape.clone(), forces, sampler })
    }

    /// In the order of the supports along the beam.
    pub fn reactions(&self) -> Vec<Reaction> {
        reactions(self.newton.system(), &self.forces)
    }

    /// x, u, w and θ where the fields are read. A joint appears twice, because fields may jump there.
    pub fn motion(&self) -> Vec<[f64; 4]> {
        let at = |&Site { element, xi }: &Site| {
            let extent = self.newton.system().loading.extents[element];
            let [u, w, theta] = self.shape.point(element, xi);
            [extent.start + extent.half * (1.0 + xi), u, w, theta]
        };
        self.sampler.sites.iter().map(at).collect()
    }

    pub fn field(&mut self, field: Field) -> Vec<f64> {
        self.sampler.read(self.newton.system_mut(), &self.forces, field)
    }

    /// K, C and M of its small motions. The problem must have frequencies.
    pub fn dense_pencil(&mut self) -> Dense {
        dense_pencil(self.newton.system_mut())
    }

    /// The shapes of the vibrations that the problem asks for.
    pub fn mode_shapes(&mut self) -> Vec<Shape> {
        let modes = eigenpairs_of(self.newton.system_mut()).into_iter().flat_map(|pairs| pairs.modes);
        let system = self.newton.system();
        modes.take(system.problem.modes.unwrap_or(0)).map(|mode| swing(system, &mode)).collect()
    }

    /// The exact derivatives by each input.
    pub fn sensitivities(&mut self, inputs: &[usize]) -> Vec<Rates> {
        if inputs.is_empty() {
            return Vec::new();
        }
        linearise_for_rates(&mut self.newton);
        let modes = [eigenpairs_of(self.newton.system_mut())];
        let sites = &self.sampler.sites;
        let along = (0..3).flat_map(|field| sites.iter().map(move |site| Sensitive::Motion(*site, field)));
        let of_roots = |count: usize| [Sensitive::Growth].into_iter().chain((0..count).map(Sensitive::Omega));
        let of_roots = self.newton.system().problem.modes.into_iter().flat_map(of_roots);
        let scalars = self.newton.system().problem.model().source().scalar_results().count();
        let results: Vec<Sensitive> = Sensitive::ALL
            .into_iter()
            .chain((0..scalars).map(Sensitive::Scalar))
            .chain(along)
            .chain(of_roots)
            .collect();
        let by_input = |input: &usize| {
            let subjects = Subjects {
                shapes: &[&self.shape],
                modes: &modes[..usize::from(self.newton.system().problem.modes.is_some())],
            };
            let mut rates = Differentiator::new(*input).rates(&mut self.newton, subjects, &results).into_iter();
            Rates {
                summary: std::array::from_fn(|_| rates.next().unwrap_or(f64::NAN)),
                scalars: rates.by_ref().take(scalars).collect(),
                motion: std::array::from_fn(|_| rates.by_ref().take(sites.len()).collect()),
                vibration: rates.collect(),
            }
        };
        inputs.iter().map(by_input).collect()
    }
}
