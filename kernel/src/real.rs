//! The number types that generated code and the solver run on.

use crate::special::{Partials, Request};
use gradbeam_language::{Function, Special};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `f64`, a dual number, or one `f64` in each SIMD lane.
pub trait Real:
    Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// A constant. It takes a value because having one proves that the processor has the instruction set.
    fn splat(self, value: f64) -> Self;
    fn apply(self, function: Function) -> Self;
    fn pow(self, exponent: Self) -> Self;
    fn atan2(self, x: Self) -> Self;
    fn special(function: &Special, request: Request, arguments: [Self; 2], out: &mut Partials<Self>);
    /// `then` where `self > 0`, and `otherwise` elsewhere, also where `self` is NaN.
    fn if_positive(self, then: Self, otherwise: Self) -> Self;

    /// Becomes `value` where `mask > 0`.
    #[inline(always)]
    fn set_where(&mut self, mask: Self, value: Self) {
        // Seeing that the old value goes back where it came from, the compiler would use a masked store. With AVX2 on a
        // Zen 3, that takes ten times as long as a plain one.
        *self = mask.if_positive(value, *std::hint::black_box(&*self));
    }

    /// Whether the two have the same bits throughout: in every lane, and in their slopes.
    fn is_same(self, other: Self) -> bool;

    /// `self + a·b`, fused where the instruction set can.
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    /// `self − a·b`, fused where the instruction set can.
    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        self - a * b
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.apply(Function::Abs)
    }

    /// The greater of the two; with a NaN, either.
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        (self - other).if_positive(self, other)
    }

    #[inline(always)]
    fn sign(self) -> Self {
        self.if_positive(self.splat(1.0), (-self).if_positive(self.splat(-1.0), self.splat(0.0)))
    }

    /// Runs `work` compiled for this type's instruction set. Everything that it calls must be inlined, or do the same.
    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// The width of AVX-512.
pub const MOST_LANES: usize = 8;

/// Eight numbers for each lane.
pub type Rows<'r> = [&'r [f64; 8]; MOST_LANES];

/// A number type whose lanes can be read one by one. Dual numbers are none.
pub trait Lanewise: Real {
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    /// The columns of the rows of its lanes.
    fn transposed(self, rows: Rows) -> [Self; 8];

    /// Whether any lane is not zero.
    #[inline(always)]
    fn is_any(&self) -> bool {
        self.lanes().iter().fold(false, |any, lane| any | (*lane != 0.0))
    }
}

/// A small whole power by multiplication, to the same bits for one lane and for many.
#[inline(always)]
pub fn small_power<V: Real>(base: V, exponent: f64) -> Option<V> {
    let one = base.splat(1.0);
    let power = match exponent.abs() {
        0.0 => one,
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        _ => return None,
    };
    Some(if exponent < 0.0 { one / power } else { power })
}
