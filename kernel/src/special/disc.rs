//! The field of a disc of radius 1 with a unit magnetic charge on each area, and that of a unit current round its rim.
//!
//! ρ is the distance across the axis, of either sign, and z that along it. With s = ρ² and A = 1 + s + z², the disc's field
//! across is ρ h/2, where h(A, s) is the mean over φ of sin²φ/(A − 2ρ cos φ)^(3/2). Its field along is its solid angle over
//! 4π. The field has no curl and no divergence, so all derivatives of both follow from h.
//!
//! No formula here divides by ρ, and none takes a small number as the difference of large ones. So they keep their digits on the
//! axis and far away.

use super::partials::Partials;
use crate::Lanewise;
use gradbeam_language::Function::Sqrt;

/// The arithmetic-geometric mean doubles its digits in each step, so a step from two means this close is the last.
const SETTLED: f64 = 1e-8;
/// Even 1e-150 from the rim it needs fewer steps.
const MOST_STEPS: usize = 16;
/// The solid angle's integral is singular where ρ is 1, and has a limit there. This stands for a zero distance from that.
const LEAST_DISTANCE: f64 = 1e-30;
/// Beyond this distance the solid angle comes from so many multipoles. The next is 3e-17 of the first.
const FAR: f64 = 6.0;
const MULTIPOLES: usize = 10;
/// Room for the derivatives of a function, from its value to the fifth.
const ROOM: usize = 6;

/// What one run of the arithmetic-geometric mean gives.
struct Integrals<V> {
    /// A, and the reciprocal of A² − 4s.
    sum: V,
    per_product: V,
    /// h, ∂h/∂A and ∂h/∂s.
    h: V,
    by_sum: V,
    by_square: V,
    /// The solid angle over 4π, which loses digits as the square of the distance.
    solid_angle: V,
}

/// The state of Bulirsch's algorithm for ∫ (c cos² + b p sin²/a²)/(cos² + p² sin²/a²)/√(a² cos² + g² sin²) over a quarter turn
/// (Numerische Mathematik 13, 1969). Each step leaves that integral as it is, and brings a and g together.
#[derive(Clone, Copy)]
struct Means<V> {
    a: V,
    g: V,
    p: V,
    b: V,
    c: V,
}

impl<V: Lanewise> Means<V> {
    /// The next state, and the reciprocal of its a. Both reciprocals share one division.
    #[inline(always)]
    fn next(self) -> (Self, V) {
        let Self { a, g, p, b, c } = self;
        let half = a.splat(0.5);
        let mean = (a + g) * half;
        let per_both = a.splat(1.0) / (p * mean);
        let per_p = per_both * mean;
        let ratio = a * g * per_p;
        let next = Self {
            a: mean,
            g: (a * g).apply(Sqrt),
            p: (p + ratio) * half,
            b: b.plus(c, ratio) * half,
            c: c.plus(b, per_p) * half,
        };
        (next, per_both * p)
    }

    #[inline(always)]
    fn set_where(&mut self, mask: V, new: Self) {
        let keep = |new: V, old: V| mask.if_positive(new, old);
        *self = Self {
            a: keep(new.a, self.a),
            g: keep(new.g, self.g),
            p: keep(new.p, self.p),
            b: keep(new.b, self.b),
            c: keep(new.c, self.c),
        };
    }
}

#[inline(always)]
fn integrals<V: Lanewise>(rho: V, z: V) -> Integrals<V> {
    let [zero, half, one] = [rho.splat(0.0), rho.splat(0.5), rho.splat(1.0)];
    let (outer, inner, s) = (one + rho.magnitude(), one - rho.magnitude(), rho * rho);
    // The squares of the distances from the furthest and the nearest point of the rim.
    let [far, near] = [(z * z).plus(outer, outer), (z * z).plus(inner, inner)];
    let [a, g] = [far.apply(Sqrt), near.apply(Sqrt)];
    let per_outer = one / outer;
    let p = (inner.magnitude() + one.splat(LEAST_DISTANCE)) * per_outer * a;
    let (mut means, per_first) = Means { a, g, p, b: (-inner).if_positive(-a, a), c: one }.next();

    // With cₙ = (aₙ₋₁ − gₙ₋₁)/2 = cₙ₋₁²/(4aₙ), `square` is cₙ²/s, and `tail` is Σ 2ⁿ⁻¹ cₙ²/s² from n = 2.
    let first = per_first * per_first;
    let (mut square, mut tail, mut weight) = (first, zero, 2.0);
    // A lane stops on its own, so that its bits do not depend on the others.
    let mut is_open = one;
    for _ in 0..MOST_STEPS {
        let (next, per_mean) = means.next();
        let share = square * per_mean * one.splat(0.25);
        square = s * share * share;
        tail = tail.plus(is_open * one.splat(weight), share * share);
        weight *= 2.0;
        let is_apart = (means.a - means.g).minus(means.a, one.splat(SETTLED));
        means.set_where(is_open, next);
        is_open = is_apart.if_positive(is_open, zero);
        if !is_open.is_any() {
            break;
        }
    }

    let Means { a: mean, p, b, c, .. } = means;
    let (sum, product) = ((far + near) * half, far * near);
    let [per_mean, per_product] = [one / mean, one / product];
    let h = first.plus(s, tail) * per_mean * half;
    let integral = b.plus(c, mean) * per_mean / (mean + p);
    Integrals {
        sum,
        per_product,
        h,
        by_sum: (sum * h * half - per_mean) * per_product,
        by_square: (h * one.splat(3.0)).minus(sum * half * per_mean, (first * first).plus(sum, tail)) * per_product,
        solid_angle: (-inner).if_positive(zero, z.sign()).minus(z * per_outer, integral) * half,
    }
}

/// The solid angle over 4π as ½ Σ (−1)ⁿ⁺¹ (2n − 1)!!/(2n)!! P₂ₙ₋₁(z/r)/r²ⁿ, with Legendre's polynomials P.
#[inline(always)]
fn by_multipoles<V: Lanewise>(z: V, square: V) -> V {
    let per_square = z.splat(1.0) / square;
    let cosine = z * per_square;
    // Pₗ(z/r)/rˡ⁺¹ for two successive l.
    let (mut before, mut own) = (z.splat(0.0), per_square.apply(Sqrt));
    let (mut total, mut coefficient) = (z.splat(0.0), 0.25);
    for l in 0..2 * MULTIPOLES - 1 {
        let [rising, falling] = [(2 * l + 1) as f64, l as f64].map(|factor| factor / (l + 1) as f64);
        (before, own) = (own, (z.splat(rising) * cosine * own).minus(z.splat(falling) * per_square, before));
        if l % 2 == 0 {
            total = total.plus(z.splat(coefficient), own);
            coefficient *= -((l + 3) as f64) / (l + 4) as f64;
        }
    }
    total
}

/// The first `count` derivatives by z of a function of A, from those by A.
#[inline(always)]
fn by_height<V: Lanewise>(mut row: [V; ROOM], z: V, count: usize) -> [V; ROOM] {
    // A row has one derivative by z of each derivative by A.
    let [mut before, mut found] = [[z.splat(0.0); ROOM]; 2];
    for n in 0..count {
        found[n] = row[0];
        let mut next = row;
        for a in 0..count - n - 1 {
            next[a] = (z + z) * row[a + 1];
            if n > 0 {
                next[a] = next[a].plus(z.splat(2.0 * n as f64), before[a + 1]);
            }
        }
        (before, row) = (row, next);
    }
    found
}

/// The derivatives by ρ and by z of the potential whose gradient the disc's field is, from the first order up to `highest`.
#[inline(always)]
fn potential<V: Lanewise>(rho: V, z: V, integrals: &Integrals<V>, highest: usize) -> [[V; ROOM]; ROOM] {
    let &Integrals { sum, per_product, .. } = integrals;
    let number = |value: f64| z.splat(value);
    // The derivatives by A: of h, by Legendre's equation; of ∂h/∂s; of ∂²/∂z² of the potential; and of (∂/∂ρ / ρ)² of it.
    let [mut h, mut by_square, mut axial, mut second] = [[number(0.0); ROOM]; 4];
    (h[0], h[1], by_square[0]) = (integrals.h, integrals.by_sum, integrals.by_square);
    let offset = (z * z).minus(rho - number(1.0), rho + number(1.0)) * number(0.5);
    for a in 0..highest.saturating_sub(1) {
        let n = a as f64;
        if a + 2 < highest {
            h[a + 2] = (number(0.75 - n * (n + 1.0)) * h[a]).minus(number(2.0 * n + 2.0) * sum, h[a + 1]) * per_product;
            by_square[a + 1] = (number(0.5 - n) * by_square[a]).minus(number(2.0), h[a + 2]) / sum;
        }
        axial[a] = (offset * h[a + 1]).plus(number(0.5 * n - 0.25), h[a]);
        second[a] = h[a + 1] + by_square[a];
    }
    let h = by_height(h, z, highest);
    let axial = by_height(axial, z, highest.saturating_sub(1));
    let second = by_height(second, z, highest.saturating_sub(2));

    // Laplace's equation trades two derivatives by ρ for two by z.
    let mut found = [[number(0.0); ROOM]; ROOM];
    found[0][1] = integrals.solid_angle;
    for n in 0..highest {
        let first = h[n] * number(0.5);
        found[1][n] = rho * first;
        if n + 2 <= highest {
            found[0][n + 2] = axial[n];
            found[2][n] = -(first + axial[n]);
        }
        if n + 3 <= highest {
            found[3][n] = -rho * second[n].plus(number(0.5), h[n + 2]);
        }
        if n + 4 <= highest {
            found[4][n] = (h[n + 2] + axial[n + 2]).plus(number(3.0), second[n]);
        }
    }
    found
}

/// The disc's field across and along its axis.
#[inline(always)]
pub fn of_disc<V: Lanewise, const ORDER: usize>([rho, z]: [V; 2], out: &mut Partials<V>) {
    let mut integrals = integrals(rho, z);
    let square = (rho * rho).plus(z, z);
    let is_far = (square - z.splat(FAR * FAR)).if_positive(z.splat(1.0), z.splat(0.0));
    if is_far.is_any() {
        integrals.solid_angle = is_far.if_positive(by_multipoles(z, square), integrals.solid_angle);
    }
    let potential = potential(rho, z, &integrals, ORDER + 1);
    for i in 0..=ORDER {
        for j in 0..=ORDER - i {
            (out[0][i][j], out[1][i][j]) = (potential[i + 1][j], potential[i][j + 1]);
        }
    }
}

/// The loop's field across and along its axis, for μ₀ = 1. A loop is two discs of opposite charge with no gap.
#[inline(always)]
pub fn of_loop<V: Lanewise, const ORDER: usize>([rho, z]: [V; 2], out: &mut Partials<V>) {
    let potential = potential(rho, z, &integrals(rho, z), ORDER + 2);
    for i in 0..=ORDER {
        for j in 0..=ORDER - i {
            (out[0][i][j], out[1][i][j]) = (-potential[i + 1][j + 1], -potential[i][j + 2]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    type Field = fn([f64; 2], &mut Partials<f64>);
    const FIELDS: [Field; 2] = [of_disc::<f64, 3>, of_loop::<f64, 3>];
    /// On the axis and beside it, over the rim, in the disc's plane, on both sides of `FAR`, and far away.
    const POINTS: [[f64; 2]; 10] = [
        [0.0, 0.7],
        [1e-9, -0.3],
        [-0.4, 0.2],
        [1.0, 0.5],
        [-1.0, -2.0],
        [1.3, 0.0],
        [3.6, 4.8],
        [-5.0, 4.0],
        [0.0, 2000.0],
        [1500.0, -900.0],
    ];

    fn at(field: Field, point: [f64; 2]) -> Partials<f64> {
        let mut found = Partials::default();
        field(point, &mut found);
        found
    }

    #[test]
    fn the_fields_are_the_sums_of_those_of_their_charges_and_currents() {
        const PIECES: usize = 400;
        for [rho, z] in POINTS {
            let mut sums = [[0.0; 2]; 2];
            for piece in 0..PIECES {
                let (sin, cos) = (PI * (piece as f64 + 0.5) / PIECES as f64).sin_cos();
                let distance = ((rho - cos).powi(2) + sin * sin + z * z).sqrt();
                let disc = [
                    rho * sin * sin / distance.powi(3),
                    z.signum() * (1.0 - rho * cos) / (distance * (distance + z.abs())),
                ];
                let ring = [z * cos, 1.0 - rho * cos].map(|part| part / distance.powi(3));
                for (sum, part) in sums.as_flattened_mut().iter_mut().zip([disc, ring].as_flattened()) {
                    *sum += part / (2 * PIECES) as f64;
                }
            }
            for (field, [across, along]) in FIELDS.into_iter().zip(sums) {
                let found = at(field, [rho, z]);
                let error = (found[0][0][0] - across).hypot(found[1][0][0] - along) / across.hypot(along);
                assert!(error < 2e-12, "at {rho}, {z}: {error}");
            }
        }
    }

    #[test]
    fn each_derivative_is_the_rate_of_the_one_before() {
        for (field, point) in FIELDS.into_iter().flat_map(|field| POINTS.map(|point| (field, point))) {
            let reach = (point[0].abs() - 1.0).hypot(point[1]);
            let found = at(field, point);
            let size = found[0][0][0].hypot(found[1][0][0]);
            for axis in 0..2 {
                let moved = |steps: f64| {
                    at(field, [0, 1].map(|k| point[k] + if k == axis { steps * 1e-3 * reach } else { 0.0 }))
                };
                let [a, b, c, d] = [-2.0, -1.0, 1.0, 2.0].map(moved);
                for (k, i, j) in (0..2).flat_map(|k| (0..3).flat_map(move |i| (0..3 - i).map(move |j| (k, i, j)))) {
                    let rate = (a[k][i][j] - d[k][i][j] + 8.0 * (c[k][i][j] - b[k][i][j])) / (12e-3 * reach);
                    let error = (found[k][i + 1 - axis][j + axis] - rate) * reach.powi((i + j + 1) as i32) / size;
                    assert!(error.abs() < 2e-8, "{point:?}, component {k}, {i} and {j} by {axis}: {error}");
                }
            }
        }
    }
}
