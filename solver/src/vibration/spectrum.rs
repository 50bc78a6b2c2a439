//! What is found of the small motions about an equilibrium.

use super::motion::{Motion, as_step};
use crate::mesh::Mesh;

/// The most modes that a case may ask for.
pub const MODE_LIMIT: usize = 64;
/// A frequency that tends to zero is held to the tolerance relative to no less than the root of this times the scale.
const LEAST_SQUARE: f64 = 1e-2;
/// A real root is crowded if so many, itself among them, lie within the second share of it. It is then known no better.
pub const CROWD: usize = 3;
pub const CROWDED: f64 = 1e-2;

/// The s of a mode: its growth, and its frequency, which is not negative. Of two real roots it is the greater.
pub type Root = faer::c64;

/// The root with this square.
pub fn root_of(square: Root) -> Root {
    // This way round no digit of the smaller part is lost.
    let greater = ((square.norm() + square.re.abs()) / 2.0).sqrt();
    let smaller = if greater > 0.0 { square.im / (2.0 * greater) } else { 0.0 };
    if square.re < 0.0 {
        Root::new(smaller, greater)
    } else {
        Root::new(greater.copysign(smaller + 0.0), smaller.abs())
    }
}

/// Whether one of `all` is. The roots of overdamped modes crowd without end towards −1/retardation, and under an axial
/// force they fill a stretch of the real axis.
pub fn is_crowded(root: Root, all: impl Iterator<Item = Root>) -> bool {
    root.im == 0.0 && all.filter(|other| (other - root).norm() < -CROWDED * root.re).count() >= CROWD
}

/// Which modes a spectrum speaks of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scope {
    Whole,
    /// For the many points of a path, of which only some need be sure. Its verdict may be `Presumed`.
    OnPath,
    /// So many of the lowest, and no others.
    Lowest(usize),
}

/// What tells how many modes are unstable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// The tangent is symmetric and the damping passive, so its negative pivots do.
    ByPivots,
    ByRoots,
    /// The roots do, if no higher mode grows. That is likely, but was not shown.
    Presumed,
    /// No mode that the mesh resolves was found to grow, but a higher one may.
    InDoubt,
}

#[derive(Debug, Clone)]
pub struct Mode {
    pub root: Root,
    /// The real part and the imaginary one. They are empty unless they were asked for.
    pub(super) shape: [Motion<f64>; 2],
    /// The shape of the adjoint problem, unless that is the same.
    pub(super) adjoint: Option<[Motion<f64>; 2]>,
}

impl Mode {
    /// The two parts of its shape, as steps of the state.
    pub(crate) fn steps(&self, mesh: &Mesh) -> [Vec<f64>; 2] {
        self.shape.each_ref().map(|part| as_step(mesh, part))
    }
}

pub fn nearest(modes: &[Mode], root: Root) -> &Mode {
    let distance = |mode: &&Mode| (mode.root - root).norm();
    modes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a search finds a mode at least")
}

#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum {
    /// Those of the watched modes, the lowest first, and then those of higher ones that grow or decay least.
    pub roots: Vec<Root>,
    /// Where a beam could flutter, more modes are watched than were asked for.
    pub(super) watched: usize,
    /// The scale of s².
    pub(super) scale: f64,
    /// How many were asked for.
    pub(super) asked: usize,
    pub(crate) verdict: Verdict,
    pub(crate) is_damped: bool,
}

impl Spectrum {
    pub(crate) fn watched_roots(&self) -> &[Root] {
        &self.roots[..self.watched]
    }

    pub(crate) fn may_flutter(&self) -> bool {
        self.verdict != Verdict::ByPivots
    }

    /// The frequencies that were asked for, in rad/s. They are NaN for modes that have no mass.
    pub fn omegas(&self) -> impl Iterator<Item = f64> {
        (0..self.asked).map(|rank| self.watched_roots().get(rank).map_or(f64::NAN, |root| root.im))
    }

    /// The greatest real part.
    pub fn growth(&self) -> f64 {
        self.roots.iter().map(|root| root.re).fold(f64::MIN, f64::max)
    }

    /// How many modes grow.
    pub(crate) fn unstable(&self) -> usize {
        self.growing().count()
    }

    pub(crate) fn growing(&self) -> impl Iterator<Item = Root> {
        self.roots.iter().copied().filter(|root| root.re > 0.0)
    }

    /// How many roots lie in the right half-plane, with both of each complex pair.
    pub(crate) fn roots_in_right_half(&self) -> usize {
        self.growing().map(|root| if root.im > 0.0 { 2 } else { 1 }).sum()
    }

    /// About the change of a root from the nearest of another spectrum, relative to a size of at least `least`.
    pub(crate) fn change_of(&self, root: Root, least: f64) -> f64 {
        if !root.is_finite() {
            return if self.growth() == root.re { 0.0 } else { f64::INFINITY };
        }
        let change = self.roots.iter().map(|own| (own * own - root * root).norm()).fold(f64::INFINITY, f64::min);
        change / (2.0 * root.norm_sqr().max(least * least).max(LEAST_SQUARE * self.scale))
    }

    /// The change of the frequencies and of the growth, from those of a coarser mesh.
    pub(crate) fn change_from(&self, coarse: &Self) -> f64 {
        let growth = self.growth();
        let leader = self.roots.iter().position(|root| root.re == growth);
        let change = |(rank, root): (usize, &Root)| {
            let swings = rank < self.asked && root.im > 0.0;
            let leads = root.re > 0.0 || Some(rank) == leader;
            let blur = if is_crowded(*root, self.roots.iter().copied()) { CROWDED } else { 0.0 };
            if swings || leads { coarse.change_of(*root, 0.0) - blur } else { 0.0 }
        };
        self.roots.iter().enumerate().map(change).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_has_no_negative_frequency() {
        for root in [Root::new(0.0, 2.0), Root::new(3.0, 0.0), Root::new(1e-12, 2.0), Root::new(-3.0, 1.0)] {
            let found = root_of(root * root);
            assert!((found.re - root.re).abs() <= 1e-15 * root.re.abs() && (found.im - root.im).abs() < 1e-15);
        }
        assert_eq!(root_of(Root::new(4.0, -0.0)), Root::new(2.0, 0.0));
    }
}
