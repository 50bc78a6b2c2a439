//! What a term reads and adds to, what the generator emits for it, and the helpers that its code calls.
//!
//! Terms work in modal unknowns: u′ = Σ q[k]·ξᵏ and w′ = Σ q[5 + k]·ξᵏ for k < 5, with ξ ∈ [−1, 1], and
//! u = q[10], w = q[11] at ξ = 0. The *jets* at a point are u, u′, u″, u‴, w, w′, w″, w‴.
//!
//! The modal unknowns of any further fields and numbers follow, in the order of the source: a field is Σ further[first + k]·ξᵏ
//! for k < 6, and a number is further[first].

use crate::Real;

#[derive(Clone, Copy)]
pub struct Input<'a, V> {
    pub q: &'a [V; 12],
    pub further: &'a [V],
    /// h/2 and 2/h.
    pub half: V,
    pub per_half: V,
    /// What `prepare` wrote. Gauss point g reads from `g × stride`.
    pub factors: &'a [V],
    pub stride: usize,
    pub iterates: &'a [V],
}

/// Terms add to this. They add to the tangent's lower triangle, and to the upper one only K[i][j] − K[j][i].
#[derive(Clone)]
pub struct Work<V> {
    pub residual: [V; 12],
    /// What the residual would gain if the iterated stresses took the place of the true ones. It comes with the tangent.
    pub defect: [V; 12],
    pub tangent: [[V; 12]; 12],
    /// A row for each further unknown of the element.
    pub border: Vec<BorderRow<V>>,
    /// See `room`.
    pub samples: Vec<V>,
}

/// The work on one further unknown.
#[derive(Clone)]
pub struct BorderRow<V> {
    pub residual: V,
    pub defect: V,
    /// Its row and its column of the tangent, at the twelve unknowns of u and w.
    pub row: [V; 12],
    pub column: [V; 12],
    /// Its row at the further unknowns.
    pub corner: Vec<V>,
}

impl<V: Real> BorderRow<V> {
    /// So many rows of zeros.
    pub fn zeros(zero: V, count: usize) -> Vec<Self> {
        let row =
            |_| Self { residual: zero, defect: zero, row: [zero; 12], column: [zero; 12], corner: vec![zero; count] };
        (0..count).map(row).collect()
    }
}

impl<V: Real> Work<V> {
    pub fn new(zero: V) -> Self {
        Self::bordered(zero, 0)
    }

    /// With so many further unknowns.
    pub fn bordered(zero: V, further: usize) -> Self {
        Self {
            residual: [zero; 12],
            defect: [zero; 12],
            tangent: [[zero; 12]; 12],
            border: BorderRow::zeros(zero, further),
            samples: Vec::new(),
        }
    }

    /// An entry of the residual. The further unknowns count from 12.
    #[inline(always)]
    pub fn force(&mut self, i: usize) -> &mut V {
        if i < 12 { &mut self.residual[i] } else { &mut self.border[i - 12].residual }
    }

    /// An entry of the tangent. The further unknowns count from 12.
    #[inline(always)]
    pub fn entry(&mut self, i: usize, j: usize) -> &mut V {
        match (i.checked_sub(12), j.checked_sub(12)) {
            (None, None) => &mut self.tangent[i][j],
            (Some(i), None) => &mut self.border[i].row[j],
            (None, Some(j)) => &mut self.border[j].column[i],
            (Some(i), Some(j)) => &mut self.border[i].corner[j],
        }
    }
}

/// An element's modal unknowns, or a step of them.
#[derive(Clone, Copy)]
pub struct Modal<'a, V> {
    pub q: &'a [V; 12],
    pub further: &'a [V],
}

type Advance<V> = fn(&Input<V>, Modal<V>, V, &mut [V]);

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

/// From the jets at some points, the number of them at each, and the parameters to a formula's results; see `Formula::evaluate_at`.
pub type Evaluate<V> = fn(&[V], usize, &[V], &mut [V]);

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

/// Rows for the samples of a term that has too many to clear them at each call.
#[inline(always)]
pub fn room<V: Real, const WIDTH: usize, const ROWS: usize>(samples: &mut Vec<V>, zero: V) -> &mut [[V; WIDTH]; ROWS] {
    if samples.len() < WIDTH * ROWS {
        samples.resize(WIDTH * ROWS, zero);
    }
    samples.as_chunks_mut().0.first_chunk_mut().expect("it is long enough")
}

/// Puts the first `N` moments of each row's samples in their place.
#[inline(always)]
pub fn to_moments<V: Real, const POINTS: usize, const N: usize, const WIDTH: usize>(
    rows: &mut [[V; WIDTH]],
    weights: &[[f64; POINTS]],
) {
    for row in rows {
        let found = moments::<V, POINTS, N>(fixed(row), weights);
        row[..N].copy_from_slice(&found);
    }
}
