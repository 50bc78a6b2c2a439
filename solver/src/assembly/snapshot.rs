//! All that it takes to work on one case's state again, in another system.

use super::checkpoint::Checkpoint;
use super::system::System;
use crate::mesh::Mesh;
use gradbeam_kernel::Lanes;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Snapshot {
    pub mesh: Arc<Mesh>,
    pub fractions: Vec<f64>,
    pub checkpoint: Checkpoint,
}

impl Snapshot {
    pub fn put<V: Lanes>(&self, system: &mut System<V>, lane: usize) {
        system.set_case(lane, &self.checkpoint.inputs, &self.fractions);
        system.restore(lane, &self.checkpoint);
    }
}
