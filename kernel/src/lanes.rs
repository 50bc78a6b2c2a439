//! The number types that hold one case in each SIMD lane.

use crate::code::Code;
use crate::model::{Compiled, Model};
use crate::real::Lanewise;
use gradbeam_language::Dual;

/// A number type with one case in each lane. `f64` has one lane.
pub trait Lanes: Lanewise {
    /// Dual numbers with the same lanes.
    type Dual: Compiled;

    /// A model's code without its tangent.
    fn residual_code(model: &Model) -> Code<'_, Self>;

    fn moving_at(self, slope: Self) -> Self::Dual;
    fn value(dual: Self::Dual) -> Self;
    fn slope(dual: Self::Dual) -> Self;
}

impl Lanes for f64 {
    type Dual = Dual;

    fn residual_code(model: &Model) -> Code<'_, Self> {
        model.residual_code()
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
