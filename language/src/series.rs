//! Taylor series in x about one point, with dual coefficients that carry the variation.

use crate::{Dual, Function, HIGHEST_DERIVATIVE};
use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A strong form differentiates the highest derivative as often again.
const TERMS: usize = 2 * HIGHEST_DERIVATIVE + 1;

/// Coefficient k is the k-th derivative over k!.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Series(pub [Dual; TERMS]);

impl Series {
    pub fn constant(value: impl Into<Dual>) -> Self {
        let mut series = Self::default();
        series.0[0] = value.into();
        series
    }

    /// From the value and the derivatives at the point.
    pub fn from_derivatives(derivatives: impl IntoIterator<Item = Dual>) -> Self {
        let mut series = Self::default();
        let mut factorial = 1.0;
        for (k, derivative) in derivatives.into_iter().take(TERMS).enumerate() {
            factorial *= k.max(1) as f64;
            series.0[k] = derivative / factorial.into();
        }
        series
    }

    pub fn value(&self) -> f64 {
        self.0[0].value
    }

    pub fn prime(self) -> Self {
        Self(from_fn(|k| self.0.get(k + 1).map_or_else(Dual::default, |c| *c * ((k + 1) as f64).into())))
    }

    pub fn integral(self, start: Dual) -> Self {
        Self(from_fn(|k| if k == 0 { start } else { self.0[k - 1] / (k as f64).into() }))
    }

    pub fn delta(self) -> Self {
        Self(self.0.map(|c| c.slope.into()))
    }

    fn is_constant(&self) -> bool {
        self.0[1..].iter().all(|c| *c == Dual::default())
    }

    /// Solves y′ = rate(y) by Picard iteration, which gains one order a pass.
    fn grow(start: Dual, rate: impl Fn(Self) -> Self) -> Self {
        (1..TERMS).fold(Self::constant(start), |y, _| rate(y).integral(start))
    }

    pub fn apply(self, function: Function) -> Self {
        let start = self.0[0].apply(function);
        let rate = self.prime();
        let one = Self::constant(1.0);
        if self.is_constant() {
            return Self::constant(start);
        }
        // y′ = z·rate and z′ = sign·y·rate, for sine and cosine and their hyperbolic twins.
        let paired =
            |other: Dual, sign: f64| Self::grow(start, |y| (Self::constant(sign) * y * rate).integral(other) * rate);
        match function {
            Function::Sqrt => Self::grow(start, |y| rate / (y + y)),
            Function::Exp => Self::grow(start, |y| y * rate),
            Function::Log => (rate / self).integral(start),
            Function::Sin => paired(self.0[0].apply(Function::Cos), -1.0),
            Function::Cos => paired(-self.0[0].apply(Function::Sin), -1.0),
            Function::Sinh => paired(self.0[0].apply(Function::Cosh), 1.0),
            Function::Cosh => paired(self.0[0].apply(Function::Sinh), 1.0),
            Function::Tan => Self::grow(start, |y| (one + y * y) * rate),
            Function::Tanh => Self::grow(start, |y| (one - y * y) * rate),
            Function::Asin => (rate / (one - self * self).apply(Function::Sqrt)).integral(start),
            Function::Acos => (-rate / (one - self * self).apply(Function::Sqrt)).integral(start),
            Function::Atan => (rate / (one + self * self)).integral(start),
            Function::Abs if self.value() < 0.0 => -self,
            Function::Abs => self,
        }
    }

    pub fn pow(self, exponent: Self) -> Self {
        let n = exponent.value();
        let start = self.0[0].pow(exponent.0[0]);
        if self.is_constant() && exponent.is_constant() {
            Self::constant(start)
        } else if exponent != Self::constant(n) {
            (self.apply(Function::Log) * exponent).apply(Function::Exp)
        } else if n.fract() == 0.0 && (0.0..=64.0).contains(&n) {
            (0..n as usize).fold(Self::constant(1.0), |product, _| product * self)
        } else {
            Self::grow(start, |y| exponent * y * self.prime() / self)
        }
    }

    pub fn atan2(self, x: Self) -> Self {
        ((x * self.prime() - self * x.prime()) / (x * x + self * self)).integral(self.0[0].atan2(x.0[0]))
    }
}

impl Add for Series {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl Sub for Series {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl Neg for Series {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl Mul for Series {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|k| (0..=k).fold(Dual::default(), |sum, i| sum + self.0[i] * other.0[k - i])))
    }
}

impl Div for Series {
    type Output = Self;
    #[expect(clippy::suspicious_arithmetic_impl, reason = "long division")]
    fn div(self, other: Self) -> Self {
        let mut quotient = Self::default();
        for k in 0..TERMS {
            quotient.0[k] = (0..k).fold(self.0[k], |rest, i| rest - quotient.0[i] * other.0[k - i]) / other.0[0];
        }
        quotient
    }
}
