//! The choice of the number type that cases run on.

use super::bank::BankOf;
use super::service::Bank;
use crate::linear::Method;
use crate::mesh::{Mesh, Topology};
use crate::newton::Newton;
use crate::problem::Problem;
use crate::results::Wanted;
use gradbeam_kernel::{Compiled, InstructionSet, Lanes, WithLanes};
use std::sync::Arc;

/// What the cases run on.
#[derive(Debug, Clone, Copy)]
pub enum Engine {
    /// The lanes of an instruction set, with the frontal method.
    Lanes(InstructionSet),
    OneLane(Method),
}

impl Engine {
    pub(crate) fn method(self) -> Method {
        match self {
            Self::Lanes(_) => Method::Frontal,
            Self::OneLane(method) => method,
        }
    }
}

/// What the cases in one set of lanes share.
#[derive(Clone)]
pub struct Setting<'a> {
    pub problem: &'a Problem,
    pub mesh: Arc<Mesh>,
    /// How many inputs a case has.
    pub inputs: usize,
    pub engine: Engine,
    pub wanted: Wanted,
    /// Prolonged states come from a mesh with one element for this many.
    pub merged: usize,
    /// Whether results are measured for a comparison with those of another mesh.
    pub is_compared: bool,
}

/// Makes something of lanes of any width, and hides their number type in it.
pub trait FromNewton<'a> {
    type Output;
    fn build<V: Lanes>(self, newton: Newton<'a, V>) -> Self::Output;
}

impl<'a> Setting<'a> {
    pub fn new(problem: &'a Problem, topology: &Topology, inputs: usize, engine: Engine, wanted: Wanted) -> Self {
        let mesh = Mesh::new(problem, topology, &problem.code::<f64>()).into();
        Self { problem, mesh, inputs, engine, wanted, merged: 2, is_compared: problem.tolerance().is_some() }
    }

    pub fn build<B: FromNewton<'a>>(&self, builder: B) -> B::Output {
        match self.engine {
            Engine::Lanes(instructions) => instructions.run(Across(self, builder)),
            Engine::OneLane(method) => {
                builder.build(Newton::on_mesh(self.problem, self.mesh.clone(), self.inputs, method))
            }
        }
    }

    pub(super) fn bank(&self) -> Box<dyn Bank + 'a> {
        self.build(self)
    }
}

struct Across<'s, 'a, B>(&'s Setting<'a>, B);

impl<'a, B: FromNewton<'a>> WithLanes for Across<'_, 'a, B> {
    type Output = B::Output;

    fn run<V: Lanes + Compiled>(self, zero: V) -> B::Output {
        let Self(setting, builder) = self;
        builder.build(Newton::across_lanes(setting.problem, setting.mesh.clone(), zero, setting.inputs))
    }
}

impl<'a> FromNewton<'a> for &Setting<'a> {
    type Output = Box<dyn Bank + 'a>;

    fn build<V: Lanes>(self, newton: Newton<'a, V>) -> Self::Output {
        Box::new(BankOf::new(newton, self.wanted, self.merged, self.is_compared))
    }
}
