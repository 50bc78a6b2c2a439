//! What the generator emits for a model, and the helpers that its code calls.
//!
//! Terms work in modal unknowns: u′ = Σ q[k]·ξᵏ and w′ = Σ q[5 + k]·ξᵏ for k < 5, with ξ ∈ [−1, 1], and
//! u = q[10], w = q[11] at ξ = 0. The *jets* at a point are u, u′, u″, u‴, w, w′, w″, w‴.

use crate::Real;

/// The facts about a model's generated code.
#[derive(Debug)]
pub struct Kernel {
    pub name: &'static str,
    pub terms: &'static [Term],
    /// The model's measure of curvature is λ^power·θ′.
    pub curvature_power: f64,
    /// The coefficient of each jet's variation, as text and as LaTeX.
    pub internal_work: [[&'static str; 2]; 8],
    pub external_work: [[&'static str; 2]; 8],
}

#[derive(Debug)]
pub struct Term {
    pub name: &'static str,
    /// The terms that this one does the work of, when all of them act. Such terms come last.
    pub joins: &'static [usize],
    /// What `prepare` reads, in order. `L` and `x` count as parameters.
    pub parameters: &'static [&'static str],
    /// The term is zero when all parameters of one of these sets are.
    pub switches: &'static [&'static [&'static str]],
    /// How many values `prepare` writes.
    pub factors: usize,
    pub points: usize,
    pub polynomial: bool,
    /// With uniform parameters it is integrated by expansion, and not at Gauss points.
    pub expanded: bool,
    /// Its tangent has entries for u or w themselves.
    pub couples_displacements: bool,
    pub symmetric: bool,
    /// It has a potential, alone or with other terms.
    pub conservative: bool,
    /// With uniform parameters it has one too, on a stretch at whose ends u or w is held. A pressure is such a load.
    pub conservative_if_held: bool,
    /// A rigid motion leaves its work unchanged.
    pub objective: bool,
    /// It needs the stretch, the stretch's derivative and the curvature to be continuous.
    pub ties: [bool; 3],
    /// For the residual alone, and with the tangent and the iterates.
    pub operations: [usize; 2],
}

#[derive(Clone, Copy)]
pub struct Input<'a, V> {
    pub q: &'a [V; 12],
    /// h/2 and 2/h.
    pub half: V,
    pub per_half: V,
    /// What `prepare` wrote. Gauss point g reads from `g × stride`.
    pub factors: &'a [V],
    pub stride: usize,
    pub iterates: &'a [V],
}

/// Terms add to this. They add to the tangent's lower triangle, and to the upper one only K[i][j] − K[j][i].
#[derive(Clone, Copy)]
pub struct Work<V> {
    pub residual: [V; 12],
    /// What the residual would gain if the iterated stresses took the place of the true ones. It comes with the tangent.
    pub defect: [V; 12],
    pub tangent: [[V; 12]; 12],
}

impl<V: Real> Work<V> {
    pub fn new(zero: V) -> Self {
        Self { residual: [zero; 12], defect: [zero; 12], tangent: [[zero; 12]; 12] }
    }
}

type Advance<V> = fn(&Input<V>, &[V; 12], V, &mut [V]);

#[derive(Clone, Copy)]
pub struct Routine<V> {
    pub add: fn(&Input<V>, &mut Work<V>),
    /// Moves the iterated stresses a share of the way to their values after a step, to first order. After all the way
    /// and a zero step, `add` gives the exact tangent.
    pub advance: Option<Advance<V>>,
    pub iterates: usize,
}

#[derive(Clone, Copy)]
pub struct TermCode<V> {
    /// From any value and the parameters to the factors.
    pub prepare: fn(V, &[V], &mut [V]),
    /// For parameters that are the same all along the element.
    pub uniform: Routine<V>,
    pub varying: Routine<V>,
}

/// A function of the jets and the parameters at one point.
#[derive(Clone, Copy)]
pub struct Formula<V> {
    pub parameters: &'static [&'static str],
    pub results: usize,
    pub evaluate: fn(&[V; 8], &[V], &mut [V]),
}

/// A model's code for one number type.
#[derive(Clone)]
pub struct Code<V> {
    pub terms: Vec<TermCode<V>>,
    pub outputs: Formula<V>,
    pub limits: Formula<V>,
    /// The force along x and z and the couple, per length, of all terms that are not objective.
    pub applied: Formula<V>,
    /// The straight beam's stiffness against u′, u″, u‴, w, w″ and w‴.
    pub stiffness: Formula<V>,
    /// The stored energy per length, if the source implies one.
    pub energy: Option<Formula<V>>,
}

/// The first `N` values, so that their bounds are checked once.
#[inline(always)]
pub fn fixed<V, const N: usize>(values: &[V]) -> &[V; N] {
    values.first_chunk().expect("the caller sizes its buffers from the term")
}

/// Calls `body` for each point with a constant index, so that the square roots and divisions of several can overlap.
#[inline(always)]
pub fn unrolled<const POINTS: usize>(mut body: impl FnMut(usize)) {
    macro_rules! each {
        ($($point:literal)*) => { $(if $point < POINTS { body($point) })* };
    }
    each!(0 1 2 3 4 5 6 7 8);
    for point in 9..POINTS {
        body(point);
    }
}

/// ∫ f ξⁿ dξ for n < `COUNT`. The points are symmetric, so even moments need only sums and odd ones differences.
#[inline(always)]
pub fn moments<V: Real, const POINTS: usize, const COUNT: usize>(
    f: &[V; POINTS],
    weights: &[[f64; POINTS]],
) -> [V; COUNT] {
    let zero = f[0].splat(0.0);
    let mut moments = [zero; COUNT];
    for g in 0..POINTS / 2 {
        let parts = [f[g] + f[POINTS - 1 - g], f[g] - f[POINTS - 1 - g]];
        for n in 0..COUNT {
            moments[n] = moments[n].plus(zero.splat(weights[n][g]), parts[n % 2]);
        }
    }
    if POINTS % 2 == 1 && COUNT > 0 {
        moments[0] = moments[0].plus(zero.splat(weights[0][POINTS / 2]), f[POINTS / 2]);
    }
    moments
}
