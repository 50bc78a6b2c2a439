//! Dual numbers: a value with its exact derivative in one direction.

use crate::Function::{self, *};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Dual {
    pub value: f64,
    pub slope: f64,
}

impl Dual {
    pub const fn new(value: f64, slope: f64) -> Self {
        Self { value, slope }
    }

    /// The chain rule. What does not move has no slope, even where the function has none (√0).
    fn chain(self, value: f64, derivative: f64) -> Self {
        Self::new(value, if self.slope == 0.0 { 0.0 } else { derivative * self.slope })
    }

    pub fn apply(self, function: Function) -> Self {
        let x = self.value;
        let y = function.of(self.value);
        let derivative = match function {
            Sqrt => 0.5 / y,
            Exp => y,
            Log => 1.0 / x,
            Sin => x.cos(),
            Cos => -x.sin(),
            Tan => 1.0 + y * y,
            Asin => 1.0 / (1.0 - x * x).sqrt(),
            Acos => -1.0 / (1.0 - x * x).sqrt(),
            Atan => 1.0 / (1.0 + x * x),
            Sinh => x.cosh(),
            Cosh => x.sinh(),
            Tanh => 1.0 - y * y,
            Abs if x == 0.0 => 0.0,
            Abs => x.signum(),
            Asinh => 1.0 / (1.0 + x * x).sqrt(),
        };
        self.chain(y, derivative)
    }

    pub fn pow(self, exponent: Self) -> Self {
        let x = self.value;
        let n = exponent.value;
        let y = x.powf(n);
        let by_base = self.chain(y, if n == 0.0 { 0.0 } else { n * x.powf(n - 1.0) });
        Self::new(y, by_base.slope + exponent.chain(y, if y == 0.0 { 0.0 } else { y * x.ln() }).slope)
    }

    pub fn atan2(self, x: Self) -> Self {
        let turn = x.value * self.slope - self.value * x.slope;
        Self::new(0.0, turn).chain(self.value.atan2(x.value), 1.0 / (x.value * x.value + self.value * self.value))
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self::new(value, 0.0)
    }
}

impl Add for Dual {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.slope + other.slope)
    }
}

impl Sub for Dual {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.slope - other.slope)
    }
}

impl Mul for Dual {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.value * other.value, self.value * other.slope + self.slope * other.value)
    }
}

impl Div for Dual {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self::new(value, (self.slope - value * other.slope) / other.value)
    }
}

impl Neg for Dual {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.value, -self.slope)
    }
}
