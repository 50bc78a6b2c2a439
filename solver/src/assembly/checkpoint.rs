//! One case's state, to come back to.

use crate::mesh::Mesh;

#[derive(Debug, Clone)]
pub struct Checkpoint {
    pub state: Vec<f64>,
    pub inputs: Vec<f64>,
    /// The negative eigenvalues of the tangent there; see `System::negatives`.
    pub negatives: usize,
    pub negative_pivots: usize,
}

impl Checkpoint {
    /// The greatest difference of two states' mean slopes. Whole turns of a pinned beam make none.
    pub fn distance(&self, other: &Self, mesh: &Mesh) -> f64 {
        let slots = mesh.elements.iter().flat_map(|element| [element.mean, element.mean + 1]);
        slots.map(|slot| (self.state[slot] - other.state[slot]).abs()).fold(0.0, f64::max)
    }
}
