//! What a term reads and adds to, what the generator emits for it, and the helpers that its code calls.
//!
//! Terms work in modal unknowns: u′ = Σ q[k]·ξᵏ and w′ = Σ q[5 + k]·ξᵏ for k < 5, with ξ ∈ [−1, 1], and
//! u = q[10], w = q[11] at ξ = 0. The *jets* at a point are u, u′, u″, u‴, w, w′, w″, w‴.

use crate::Real;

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

/// See `Routine` for what these do.
#[derive(Clone, Copy)]
pub struct GeneratedRoutine<V> {
    pub add: fn(&Input<V>, &mut Work<V>),
    pub advance: Option<Advance<V>>,
    pub iterates: usize,
}

#[derive(Clone, Copy)]
pub struct GeneratedTerm<V> {
    /// From any value and the parameters to the factors.
    pub prepare: fn(V, &[V], &mut [V]),
    /// For parameters that are the same all along the element.
    pub uniform: GeneratedRoutine<V>,
    pub varying: GeneratedRoutine<V>,
}

/// From the jets at some points and the parameters to a formula's results; see `Formula::evaluate_at`.
pub type Evaluate<V> = fn(&[[V; 8]], &[V], &mut [V]);

pub fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

/// The first `N` values, so that their bounds are checked once.
#[inline(always)]
pub fn fixed<V, const N: usize>(values: &[V]) -> &[V; N] {
    values.first_chunk().expect("the caller has sized its buffers")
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
