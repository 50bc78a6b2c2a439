//! One case's state, to come back to.

use crate::mesh::Mesh;
use gradbeam_kernel::Real;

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
        distances(mesh, &self.state, &other.state)[0]
    }
}

/// The greatest size of the mean slopes that `value` gives by their slots, and that of w′ alone.
#[inline(always)]
pub fn greatest_slopes(mesh: &Mesh, value: impl Fn(usize) -> f64) -> [f64; 2] {
    let [mut along, mut across] = [0.0; 2];
    for element in &mesh.elements {
        along = value(element.mean).abs().greater(along);
        across = value(element.mean + 1).abs().greater(across);
    }
    [along.max(across), across]
}

/// The `greatest_slopes` of the difference of two states.
pub fn distances(mesh: &Mesh, one: &[f64], other: &[f64]) -> [f64; 2] {
    greatest_slopes(mesh, |slot| one[slot] - other[slot])
}
