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
