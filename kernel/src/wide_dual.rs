//! Dual numbers in SIMD lanes: a value with its exact derivative in each.

use crate::special::{Partials, Request, chain_rule};
use crate::{Lanes, Real};
use gradbeam_language::{Dual, Function, Special};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Debug, Clone, Copy)]
pub struct WideDual<V> {
    pub value: V,
    pub slope: V,
}

impl<V: Lanes> WideDual<V> {
    /// The chain rule. What does not move has no slope, even where the function has none (√0).
    #[inline(always)]
    fn chain(self, value: V, derivative: V) -> Self {
        Self { value, slope: self.slope.magnitude().if_positive(derivative * self.slope, self.slope) }
    }

    fn lane_by_lane(mut self, other: Self, function: impl Fn(Dual, Dual) -> Dual) -> Self {
        for lane in 0..self.value.lanes().len() {
            let [a, b] = [self, other].map(|dual| Dual::new(dual.value.lanes()[lane], dual.slope.lanes()[lane]));
            let Dual { value, slope } = function(a, b);
            self.value.lanes_mut()[lane] = value;
            self.slope.lanes_mut()[lane] = slope;
        }
        self
    }
}

impl<V: Lanes> Add for WideDual<V> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl<V: Lanes> Sub for WideDual<V> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, slope: self.slope - other.slope }
    }
}

impl<V: Lanes> Mul for WideDual<V> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { value: self.value * other.value, slope: (self.value * other.slope).plus(self.slope, other.value) }
    }
}

impl<V: Lanes> Div for WideDual<V> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self { value, slope: self.slope.minus(value, other.slope) / other.value }
    }
}

impl<V: Lanes> Neg for WideDual<V> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

impl<V: Lanes> Real for WideDual<V> {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self { value: self.value.splat(value), slope: self.value.splat(0.0) }
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        let x = self.value;
        match function {
            Function::Sqrt => {
                let root = x.apply(function);
                self.chain(root, x.splat(0.5) / root)
            }
            Function::Sin => self.chain(x.apply(function), x.apply(Function::Cos)),
            Function::Cos => self.chain(x.apply(function), -x.apply(Function::Sin)),
            Function::Abs => self.chain(x.magnitude(), x.sign()),
            _ => self.lane_by_lane(self, |a, _| a.apply(function)),
        }
    }

    #[inline(always)]
    fn pow(self, exponent: Self) -> Self {
        let [x, n] = [self.value, exponent.value];
        let zero = x.splat(0.0);
        let y = x.pow(n);
        let mut power = self.chain(y, n.magnitude().if_positive(n * x.pow(n - x.splat(1.0)), zero));
        if exponent.slope.is_any() {
            let by_exponent = exponent.chain(y, y.magnitude().if_positive(y * x.apply(Function::Log), zero));
            power.slope = power.slope + by_exponent.slope;
        }
        power
    }

    fn atan2(self, x: Self) -> Self {
        self.lane_by_lane(x, Dual::atan2)
    }

    #[inline(always)]
    fn special(function: &Special, request: Request, [a, b]: [Self; 2], out: &mut Partials<Self>) {
        chain_rule(
            request,
            [[a.value, a.slope], [b.value, b.slope]],
            #[inline(always)]
            |value, slope| Self { value, slope },
            #[inline(always)]
            |request, at, out| V::special(function, request, at, out),
            out,
        );
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Self {
            value: self.value.if_positive(then.value, otherwise.value),
            slope: self.value.if_positive(then.slope, otherwise.slope),
        }
    }

    #[inline(always)]
    fn is_same(self, other: Self) -> bool {
        self.value.is_same(other.value) && self.slope.is_same(other.slope)
    }

    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        let slope = self.slope.plus(a.value, b.slope).plus(a.slope, b.value);
        Self { value: self.value.plus(a.value, b.value), slope }
    }

    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        let slope = self.slope.minus(a.value, b.slope).minus(a.slope, b.value);
        Self { value: self.value.minus(a.value, b.value), slope }
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        self.value.vectorized(work)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Compiled, InstructionSet, Lanes, Real, WithLanes};
    use gradbeam_language::{Dual, Function};

    fn of_everything<R: Real>(x: R, function: Function) -> R {
        let y = (x * x).apply(function).plus(x, x.pow(x)) / x.atan2(x.splat(2.0) - x);
        (-y).minus(x, x.pow(x.splat(2.0))) + x.splat(0.0).apply(Function::Sqrt)
    }

    struct AgainstOneLane;

    impl WithLanes for AgainstOneLane {
        type Output = ();

        fn run<V: Lanes + Compiled>(self, mut x: V) {
            for (lane, value) in x.lanes_mut().iter_mut().enumerate() {
                *value = 0.9 - 0.1 * lane as f64;
            }
            for function in Function::ALL {
                let found = of_everything(x.moving_at(x.splat(3.0)), function);
                let [values, slopes] = [V::value(found), V::slope(found)];
                for (lane, x) in x.lanes().iter().enumerate() {
                    let expected = of_everything(Dual::new(*x, 3.0), function);
                    assert!((values.lanes()[lane] / expected.value - 1.0).abs() < 1e-13, "{function:?}");
                    assert!((slopes.lanes()[lane] / expected.slope - 1.0).abs() < 1e-12, "{function:?}");
                }
            }
        }
    }

    #[test]
    fn each_lane_has_the_derivative_of_a_single_dual_number() {
        for instructions in InstructionSet::available() {
            instructions.run(AgainstOneLane);
        }
    }
}
