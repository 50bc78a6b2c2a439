//! The sine and the cosine in all lanes at once, to about one unit in the last place.

use crate::Real;
use std::f64::consts::FRAC_2_PI;

/// Larger angles lose digits as they are reduced.
pub const LARGEST_ANGLE: f64 = 1e5;
/// Lesser ones need no reduction.
pub const SMALL_ANGLE: f64 = 0.78;
/// π/2 as a sum, each part the round-off of those before.
const QUARTER_TURN: [f64; 3] = [std::f64::consts::FRAC_PI_2, 6.123_233_995_736_766e-17, -1.497_384_904_859_169_8e-33];
/// Adding this rounds a number to a whole one.
const ROUNDING: f64 = 1.5 * (1_u64 << 52) as f64;
/// Taylor's terms after the first. Within an eighth of a turn the next is below round-off.
const TERMS: usize = 8;

#[inline(always)]
fn nearest_whole<V: Real>(x: V) -> V {
    (x + x.splat(ROUNDING)) - x.splat(ROUNDING)
}

/// The quotient and the remainder of a whole number by two.
#[inline(always)]
fn halved<V: Real>(whole: V) -> (V, V) {
    let half = nearest_whole(whole.splat(-0.25).plus(whole, whole.splat(0.5)));
    (half, whole - (half + half))
}

/// The factor of r^(first + 2) and above in Σ (−1)ᵏ r^(first + 2k)/(first + 2k)!, for a `first` of 0 or 1.
#[inline(always)]
fn taylor_tail<V: Real>(square: V, first: usize) -> V {
    let mut coefficients = [0.0; TERMS];
    let mut coefficient = 1.0;
    for k in 0..TERMS {
        let power = first + 2 * k + 2;
        coefficient /= -((power * (power - 1)) as f64);
        coefficients[k] = coefficient;
    }
    let mut sum = square.splat(coefficients[TERMS - 1]);
    for k in (0..TERMS - 1).rev() {
        sum = square.splat(coefficients[k]).plus(sum, square);
    }
    sum
}

/// The sine and the cosine within an eighth of a turn. They have the bits that `shifted_sine` gives there.
#[inline(always)]
pub fn of_small_angle<V: Real>(angle: V) -> [V; 2] {
    let square = angle * angle;
    [angle.plus(angle * square, taylor_tail(square, 1)), angle.splat(1.0).plus(square, taylor_tail(square, 0))]
}

/// sin(angle + quarter_turns·π/2). The number type must fuse its multiply-adds.
#[inline(always)]
pub fn shifted_sine<V: Real>(angle: V, quarter_turns: f64) -> V {
    let turns = nearest_whole(angle * angle.splat(FRAC_2_PI));
    let mut rest = angle;
    for part in QUARTER_TURN {
        rest = rest.minus(turns, angle.splat(part));
    }
    let [sine, cosine] = of_small_angle(rest);
    let (half_turns, is_cosine) = halved(turns + angle.splat(quarter_turns));
    let (_, is_negated) = halved(half_turns);
    let value = is_cosine.if_positive(cosine, sine);
    is_negated.if_positive(-value, value)
}

#[cfg(test)]
mod tests {
    use crate::{Compiled, InstructionSet, Lanes, WithLanes};
    use gradbeam_language::Function;
    use std::f64::consts::FRAC_PI_2;

    struct AgainstLibrary;

    impl WithLanes for AgainstLibrary {
        type Output = ();

        fn run<V: Lanes + Compiled>(self, mut angles: V) {
            let near_zeros = (-2000..2000).map(|turns| f64::from(turns * 31) * FRAC_PI_2);
            let spread = (-3000..3000).map(|index| f64::from(index).powi(3) * 1.37e-8);
            let all: Vec<f64> = near_zeros.chain(spread).chain([1e-300, 3e5, -1e19, f64::INFINITY, f64::NAN]).collect();
            for some in all.chunks(angles.lanes().len()) {
                angles.lanes_mut()[..some.len()].copy_from_slice(some);
                for function in [Function::Sin, Function::Cos] {
                    for (angle, found) in some.iter().zip(angles.apply(function).lanes()) {
                        let exact = function.of(*angle);
                        let is_near = (found - exact).abs() <= 2.0 * f64::EPSILON * exact.abs();
                        assert!(is_near || exact.is_nan() && found.is_nan(), "{function:?} {angle}: {found}, {exact}");
                    }
                }
            }
        }
    }

    #[test]
    fn sines_and_cosines_keep_their_digits_near_their_zeros_and_far_out() {
        for instructions in InstructionSet::available() {
            instructions.run(AgainstLibrary);
        }
    }
}
