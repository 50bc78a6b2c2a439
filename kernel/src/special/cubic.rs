//! The cubic between two knots.

use super::partials::HIGHEST;
use crate::Real;

/// A cubic a + b t + c t² + d t³ and its derivatives.
#[inline(always)]
pub fn cubic<V: Real>([a, b, c, d]: [V; 4], t: V) -> [V; HIGHEST + 1] {
    let [twice_c, thrice_d] = [c + c, d * t.splat(3.0)];
    let third = thrice_d + thrice_d;
    [a.plus(t, b.plus(t, c.plus(t, d))), b.plus(t, twice_c.plus(t, thrice_d)), twice_c.plus(t, third), third]
}

/// The coefficients of the cubic with these values and slopes at the ends of an interval, from the reciprocal of its width.
#[inline(always)]
pub fn hermite<V: Real>([left, right]: [V; 2], [first, last]: [V; 2], per_width: V) -> [V; 4] {
    let chord = (right - left) * per_width;
    let [start, end] = [chord - first, last - chord];
    [left, first, (start + start - end) * per_width, (end - start) * (per_width * per_width)]
}
