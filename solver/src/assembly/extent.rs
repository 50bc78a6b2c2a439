//! Where an element lies, and the axis along it.

use gradbeam_kernel::Real;

#[derive(Clone, Copy)]
pub struct Extent<V> {
    pub start: V,
    /// h/2
    pub half: V,
    /// 2/h
    pub per_half: V,
}

impl<V: Real> Extent<V> {
    /// x at ξ
    #[inline(always)]
    pub fn x(&self, xi: f64) -> V {
        self.start.plus(self.half, self.half.splat(1.0 + xi))
    }

    /// h
    #[inline(always)]
    pub fn length(&self) -> V {
        self.half + self.half
    }

    /// 1/h
    #[inline(always)]
    pub fn per_length(&self) -> V {
        self.per_half * self.half.splat(0.5)
    }
}

/// u, w, u′ and w′ at ξ of an element, from its modal unknowns.
#[inline(always)]
pub fn motion<V: Real>(modal: &[V; 12], half: V, xi: V) -> [V; 4] {
    let mut motion = [xi; 4];
    for field in 0..2 {
        let mut slope = modal[5 * field + 4];
        let mut mean_slope = slope * xi.splat(1.0 / 5.0);
        for power in (0..4).rev() {
            let coefficient = modal[5 * field + power];
            slope = coefficient.plus(slope, xi);
            mean_slope = (coefficient * xi.splat(1.0 / (power + 1) as f64)).plus(mean_slope, xi);
        }
        motion[field] = modal[10 + field].plus(half * xi, mean_slope);
        motion[2 + field] = slope;
    }
    motion
}
