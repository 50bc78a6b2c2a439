//! How far a straight beam is from buckling, as its eigenvalue nearest to zero.
//!
//! A straight shape is the same on every mesh, so comparing shapes cannot show that a mesh is too stiff to buckle.

use crate::mesh::MEAN;
use crate::newton::Newton;
use gradbeam_kernel::Lanes;

/// A span is straight if its mean slopes are below this.
const STRAIGHT: f64 = 0.01;
/// The verdict is safe if halving the mesh changes the eigenvalue by less than this share of it.
const SAFE: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub struct Margin(f64);

impl Margin {
    /// In the terms of the tolerance: zero if the verdict is safe, and else about the relative change of the critical load.
    pub fn doubt(self, coarse: Self) -> f64 {
        let change = (self.0 - coarse.0).abs();
        if change < SAFE * self.0 { 0.0 } else { change }
    }
}

pub struct Margins<V> {
    /// Positive where a span is straight.
    is_straight: V,
    /// Over the scale of eigenvalues.
    eigenvalue: V,
}

impl<V: Lanes> Margins<V> {
    /// `None` if no lane needs one.
    pub fn new(newton: &mut Newton<V>) -> Option<Self> {
        let system = newton.system();
        let is_straight = vectorized!(system.zero, {
            let mut is_straight = system.zero;
            for span in &system.mesh.spans {
                let mut slope = system.zero;
                for local in &system.cartesian[span.elements.clone()] {
                    slope = slope.greater(local[MEAN + 1].magnitude()).greater(local[MEAN].magnitude());
                }
                is_straight = is_straight.greater(slope.splat(STRAIGHT) - slope);
            }
            is_straight
        });
        let scale = system.loading.force_scale * system.loading.length;
        let is_needed = is_straight.lanes().iter().any(|flag| *flag > 0.0);
        is_needed.then(|| Self { is_straight, eigenvalue: newton.comparable_eigenvalue() / scale })
    }

    pub fn of_lane(&self, lane: usize) -> Option<Margin> {
        let eigenvalue = self.eigenvalue.lanes()[lane];
        (self.is_straight.lanes()[lane] > 0.0 && eigenvalue.is_finite()).then_some(Margin(eigenvalue))
    }
}
