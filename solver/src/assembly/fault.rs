//! What is wrong with each lane's inputs.

use crate::problem::{Excursion, Failure, Invalid};
use gradbeam_kernel::{Lanes, Real};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    Guard(usize),
    PointsCross,
    RoundOff,
    InitialShape,
    /// Of the problem's `data` with this index.
    Outside(usize),
}

/// The first fault of each lane. A SIMD register holds numbers only, so each is kept as a code, and zero is none.
#[derive(Clone, Copy)]
pub struct Faults<V> {
    code: V,
    /// The arguments at which data are read outside their range.
    at: [V; 2],
}

const POINTS_CROSS: f64 = -1.0;
const ROUND_OFF: f64 = -2.0;
const INITIAL_SHAPE: f64 = -3.0;
/// That of the first of the data. The others count down from it.
const OUTSIDE: f64 = -4.0;

impl<V: Real> Faults<V> {
    #[inline(always)]
    pub fn none(zero: V) -> Self {
        Self { code: zero, at: [zero; 2] }
    }

    /// Records `fault` in the lanes where `margin` is not positive, unless they have one already.
    #[inline(always)]
    pub fn require(&mut self, margin: V, fault: Fault) {
        let code = match fault {
            Fault::Guard(index) => (index + 1) as f64,
            Fault::PointsCross => POINTS_CROSS,
            Fault::RoundOff => ROUND_OFF,
            Fault::InitialShape => INITIAL_SHAPE,
            Fault::Outside(data) => OUTSIDE - data as f64,
        };
        let is_first = margin.splat(1.0) - self.code.magnitude();
        self.code.set_where(is_first, margin.if_positive(margin.splat(0.0), margin.splat(code)));
    }

    /// Records that data are read at these arguments, where `margin` is negative. An argument that is NaN has another cause.
    #[inline(always)]
    pub fn require_inside(&mut self, margin: V, data: usize, at: [V; 2]) {
        let is_first = margin.splat(1.0) - self.code.magnitude();
        self.at = [is_first.if_positive(at[0], self.at[0]), is_first.if_positive(at[1], self.at[1])];
        self.require((-margin).if_positive(margin, margin.splat(1.0)), Fault::Outside(data));
    }
}

impl<V: Lanes> Faults<V> {
    pub fn check(&self, lane: usize) -> Result<(), Failure> {
        match self.code.lanes()[lane] {
            0.0 => Ok(()),
            POINTS_CROSS => Err(Invalid::PointsCross.into()),
            ROUND_OFF => Err(Failure::RoundOff),
            INITIAL_SHAPE => Err(Invalid::InitialShape.into()),
            code @ ..=OUTSIDE => {
                let at = self.at.map(|argument| argument.lanes()[lane] as f32);
                Err(Failure::Outside(Excursion { data: (OUTSIDE - code) as u32, at }))
            }
            guard => Err(Invalid::Guard(guard as usize - 1).into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_fault_is_kept_and_nan_is_one() {
        let mut faults = Faults::none(0.0);
        faults.require(1.0, Fault::PointsCross);
        assert_eq!(faults.check(0), Ok(()));
        faults.require(f64::NAN, Fault::Guard(0));
        faults.require(-1.0, Fault::RoundOff);
        assert_eq!(faults.check(0), Err(Invalid::Guard(0).into()));
    }
}
