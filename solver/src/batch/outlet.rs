//! Where a group's final rows leave the batch. Those that need details wait here until they fill the lanes.

use crate::linear::Method;
use crate::mesh::Mesh;
use crate::newton::Newton;
use crate::problem::{Failure, Problem};
use crate::results::{Detail, Detailer, Equilibrium};
use gradbeam_kernel::Lanes;
use std::sync::Arc;

/// Receives each row once, by its index, in any order.
pub type Sink<'s> = &'s mut dyn FnMut(usize, Result<&Equilibrium, Failure>);

pub struct Outlet<'a, V> {
    problem: &'a Problem,
    mesh: Arc<Mesh>,
    details: &'a [Detail],
    /// Absent if no details are wanted.
    detailer: Option<Detailer<'a, V>>,
    indices: Vec<usize>,
    waiting: Vec<Equilibrium>,
}

impl<'a, V: Lanes> Outlet<'a, V> {
    /// `newton` gives lanes on the group's mesh.
    pub fn new(
        problem: &'a Problem,
        mesh: Arc<Mesh>,
        details: &'a [Detail],
        newton: impl FnOnce() -> Newton<'a, V>,
    ) -> Self {
        let detailer = (!details.is_empty()).then(|| Detailer::new(newton(), details));
        Self { problem, mesh, details, detailer, indices: Vec::new(), waiting: Vec::new() }
    }

    pub fn pass_on(&mut self, index: usize, equilibrium: &mut Equilibrium, sink: Sink) {
        let Some((detailer, state)) = self.detailer.as_ref().zip(equilibrium.state.as_ref()) else {
            return sink(index, Ok(equilibrium));
        };
        // A row that was released from a zero term has a mesh of its own.
        if !Arc::ptr_eq(&state.mesh, &self.mesh) {
            let alone =
                Newton::on_mesh(self.problem, state.mesh.clone(), state.checkpoint.inputs.len(), Method::Frontal);
            Detailer::new(alone, self.details).fill(std::slice::from_mut(equilibrium));
            return sink(index, Ok(equilibrium));
        }
        self.indices.push(index);
        self.waiting.push(std::mem::take(equilibrium));
        if self.waiting.len() == detailer.lane_count() {
            self.flush(sink);
        }
    }

    pub fn flush(&mut self, sink: Sink) {
        if let Some(detailer) = self.detailer.as_mut().filter(|_| !self.waiting.is_empty()) {
            detailer.fill(&mut self.waiting);
        }
        for (index, equilibrium) in self.indices.drain(..).zip(self.waiting.drain(..)) {
            sink(index, Ok(&equilibrium));
        }
    }
}
