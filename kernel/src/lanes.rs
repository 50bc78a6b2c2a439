//! The number types that hold one case in each SIMD lane.

use crate::code::Code;
use crate::model::{Compiled, Model};
use crate::real::Real;
use gradbeam_language::Dual;

/// A number type with one case in each lane. `f64` has one lane.
pub trait Lanes: Real {
    /// Dual numbers with the same lanes.
    type Dual: Compiled;

    /// A model's code without its tangent.
    fn residual_code(model: &Model) -> Code<'_, Self>;

    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    fn moving_at(self, slope: Self) -> Self::Dual;
    fn value(dual: Self::Dual) -> Self;
    fn slope(dual: Self::Dual) -> Self;

    /// Whether any lane is not zero.
    #[inline(always)]
    fn is_any(&self) -> bool {
        self.lanes().iter().fold(false, |any, lane| any | (*lane != 0.0))
    }
}

impl Lanes for f64 {
    type Dual = Dual;

    fn residual_code(model: &Model) -> Code<'_, Self> {
        model.residual_code()
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    fn moving_at(self, slope: Self) -> Dual {
        Dual::new(self, slope)
    }

    fn value(dual: Dual) -> Self {
        dual.value
    }

    fn slope(dual: Dual) -> Self {
        dual.slope
    }
}
