//! Where a group's final rows leave the batch. Those that need details wait here until they fill the lanes.

use crate::lanes::{Engine, FromNewton, Setting};
use crate::linear::Method;
use crate::newton::Newton;
use crate::problem::Failure;
use crate::results::{Detail, Detailer, Equilibrium};
use gradbeam_kernel::Lanes;
use std::sync::Arc;

/// Receives each row once, by its index, in any order.
pub type Sink<'s> = &'s mut dyn FnMut(usize, Result<&Equilibrium, Failure>);

type Fill<'a> = Box<dyn FnMut(&mut [Equilibrium]) + 'a>;

/// A `Detailer` of any width.
pub struct AnyDetailer<'a> {
    lane_count: usize,
    fill: Fill<'a>,
}

impl<'a> FromNewton<'a> for &'a [Detail] {
    type Output = AnyDetailer<'a>;

    fn build<V: Lanes>(self, newton: Newton<'a, V>) -> AnyDetailer<'a> {
        let lane_count = newton.system().lane_count();
        let mut detailer = Detailer::new(newton, self);
        AnyDetailer { lane_count, fill: Box::new(move |equilibria| detailer.fill(equilibria)) }
    }
}

pub struct Outlet<'o, 'a> {
    setting: &'o Setting<'a>,
    details: &'a [Detail],
    /// Made for the first row that needs it.
    detailer: Option<AnyDetailer<'a>>,
    indices: Vec<usize>,
    waiting: Vec<Equilibrium>,
}

impl<'o, 'a> Outlet<'o, 'a> {
    pub fn new(setting: &'o Setting<'a>, details: &'a [Detail]) -> Self {
        Self { setting, details, detailer: None, indices: Vec::new(), waiting: Vec::new() }
    }

    pub fn pass_on(&mut self, index: usize, equilibrium: &mut Equilibrium, sink: Sink) {
        let Some(state) = equilibrium.state.as_ref().filter(|_| !self.details.is_empty()) else {
            return sink(index, Ok(equilibrium));
        };
        // A row that was released from a zero term has a mesh of its own.
        if !Arc::ptr_eq(&state.mesh, &self.setting.mesh) {
            let engine = Engine::OneLane(Method::Frontal);
            let own = Setting { mesh: state.mesh.clone(), engine, ..self.setting.clone() };
            (own.build(self.details).fill)(std::slice::from_mut(equilibrium));
            return sink(index, Ok(equilibrium));
        }
        self.indices.push(index);
        self.waiting.push(std::mem::take(equilibrium));
        if self.waiting.len() == self.detailer.get_or_insert_with(|| self.setting.build(self.details)).lane_count {
            self.flush(sink);
        }
    }

    pub fn flush(&mut self, sink: Sink) {
        if let Some(detailer) = self.detailer.as_mut().filter(|_| !self.waiting.is_empty()) {
            (detailer.fill)(&mut self.waiting);
        }
        for (index, equilibrium) in self.indices.drain(..).zip(self.waiting.drain(..)) {
            sink(index, Ok(&equilibrium));
        }
    }
}
