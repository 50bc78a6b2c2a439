//! The number types of one lane: `f64`, and its dual numbers.

use crate::real::{Lanewise, Real, Rows, small_power};
use crate::special::{Partials, Request, chain_rule, evaluate};
use gradbeam_language::{Dual, Function, Special};

impl Real for f64 {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        function.of(self)
    }

    #[inline(always)]
    fn pow(self, exponent: Self) -> Self {
        small_power(self, exponent).unwrap_or_else(|| self.powf(exponent))
    }

    fn atan2(self, x: Self) -> Self {
        f64::atan2(self, x)
    }

    #[inline(always)]
    fn special(function: &Special, request: Request, arguments: [Self; 2], out: &mut Partials<Self>) {
        evaluate(function, request, arguments, out);
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        if self > 0.0 { then } else { otherwise }
    }

    #[inline(always)]
    fn is_same(self, other: Self) -> bool {
        self.to_bits() == other.to_bits()
    }
}

impl Real for Dual {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value.into()
    }

    fn apply(self, function: Function) -> Self {
        Dual::apply(self, function)
    }

    fn pow(self, exponent: Self) -> Self {
        Dual::pow(self, exponent)
    }

    fn atan2(self, x: Self) -> Self {
        Dual::atan2(self, x)
    }

    fn special(function: &Special, request: Request, arguments: [Self; 2], out: &mut Partials<Self>) {
        let parts = arguments.map(|argument| [argument.value, argument.slope]);
        chain_rule(request, parts, Dual::new, |request, at, out| evaluate(function, request, at, out), out);
    }

    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        if self.value > 0.0 { then } else { otherwise }
    }

    fn is_same(self, other: Self) -> bool {
        self.value.is_same(other.value) && self.slope.is_same(other.slope)
    }
}

impl Lanewise for f64 {
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    #[inline(always)]
    fn transposed(self, rows: Rows) -> [Self; 8] {
        *rows[0]
    }
}
