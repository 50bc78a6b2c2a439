//! How far a straight beam is from buckling, as its eigenvalue nearest to zero.
//!
//! A straight shape is the same on every mesh, so comparing shapes cannot show that a mesh is too stiff to buckle.

use crate::assembly::System;
use crate::mesh::{DISPLACEMENT, MEAN};
use crate::newton::Newton;
use gradbeam_kernel::Lanes;

/// A span counts as straight if its mean slopes have changed by less than this.
const STRAIGHT: f64 = 0.01;
/// The verdict is safe if halving the mesh changes the eigenvalue by less than this share of it.
const SAFE: f64 = 0.5;
/// These give the eigenvalues of two meshes to a digit or two.
const PASSES: usize = 4;

#[derive(Debug, Clone, Copy)]
pub struct Margin(f64);

impl Margin {
    /// In the terms of the tolerance: zero if the verdict is safe, and else about the relative change of the critical load.
    pub fn doubt(self, coarse: Self) -> f64 {
        let change = (self.0 - coarse.0).abs();
        if change < SAFE * self.0 { 0.0 } else { change }
    }
}

/// Whether a lane needs a margin, as of the last `refresh`.
pub fn has_straight_span<V: Lanes>(system: &System<V>, lane: usize) -> bool {
    let is_straight = |index: usize| (MEAN..MEAN + 2).all(|k| system.moved(index, k).lanes()[lane].abs() < STRAIGHT);
    system.mesh.spans.iter().any(|span| span.elements.clone().all(is_straight))
}

/// Where a beam tapers, its slopes count for as little as its bending stiffness. Otherwise the tip of a wedge would have an
/// eigenvalue that vanishes with the size of its element. A uniform beam has no weights.
fn weights_of_taper<V: Lanes>(system: &mut System<V>) -> Vec<V> {
    let mesh = system.mesh.clone();
    let one = system.zero.splat(1.0);
    let mut weights = Vec::new();
    for index in mesh.spans.iter().filter(|span| span.varies).flat_map(|span| span.elements.clone()) {
        let share = system.loading.relative_bending(system.problem, &mesh, &system.code, index);
        let weight = (one - share).if_positive(share, one);
        weights.resize(mesh.unknowns, one);
        (0..DISPLACEMENT).for_each(|local| weights[mesh.elements[index].slot(local)] = weight);
    }
    weights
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
        let mut is_straight = system.zero;
        for (lane, flag) in is_straight.lanes_mut().iter_mut().enumerate() {
            *flag = f64::from(has_straight_span(system, lane));
        }
        let scale = system.loading.force_scale * system.loading.length;
        let is_needed = is_straight.lanes().iter().any(|flag| *flag > 0.0);
        is_needed.then(|| {
            let weights = weights_of_taper(newton.system_mut());
            Self { is_straight, eigenvalue: newton.eigenvalue(&weights, PASSES) / scale }
        })
    }

    pub fn of_lane(&self, lane: usize) -> Option<Margin> {
        let eigenvalue = self.eigenvalue.lanes()[lane];
        (self.is_straight.lanes()[lane] > 0.0 && eigenvalue.is_finite()).then_some(Margin(eigenvalue))
    }
}
