//! The order of an element's twelve *local* unknowns.
//!
//! At an ordinary node the four unknowns are u′, w′, u″, w″. At a *joint* (a support, a point load or the end of a
//! segment) they are polar: the stretch, θ, the stretch's derivative and the curvature, kept once for each side.

/// The four unknowns at the right end.
pub const RIGHT: usize = 0;
/// The mean slopes Δu/h and Δw/h.
pub const MEAN: usize = 4;
/// The four unknowns at the left end.
pub const LEFT: usize = 6;
/// u and w at the left end.
pub const DISPLACEMENT: usize = 10;

/// Among the four at a joint.
pub const STRETCH: usize = 0;
pub const THETA: usize = 1;
/// Among the four at any node: the first of the two derivatives along x.
pub const RATE: usize = 2;
/// Among the four at a joint.
pub const CURVATURE: usize = 3;

/// An element's local unknowns, from their four parts in that order.
#[inline(always)]
pub fn join_local<V: Copy>(right: &[V; 4], mean: [V; 2], left: &[V; 4], displacement: [V; 2]) -> [V; 12] {
    let ([r0, r1, r2, r3], [l0, l1, l2, l3]) = (*right, *left);
    [r0, r1, r2, r3, mean[0], mean[1], l0, l1, l2, l3, displacement[0], displacement[1]]
}
