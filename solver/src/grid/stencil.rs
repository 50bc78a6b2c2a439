//! Lagrange's interpolation between the rows of a line.

/// The most rows that a polynomial goes through.
pub const NODES: usize = 10;

/// Some rows, each with its weight at another.
pub struct Stencil<'a> {
    count: usize,
    weights: [f64; NODES],
    values: [&'a [f64]; NODES],
}

impl<'a> Stencil<'a> {
    /// From the coordinate and the values of each row, of which there are no more than `NODES`.
    pub fn new(at: f64, rows: impl Iterator<Item = (f64, &'a [f64])>) -> Self {
        let mut stencil = Self { count: 0, weights: [0.0; NODES], values: [&[]; NODES] };
        let mut offsets = [0.0; NODES];
        for (coordinate, values) in rows {
            offsets[stencil.count] = coordinate - at;
            stencil.values[stencil.count] = values;
            stencil.count += 1;
        }
        // Offsets count in the first one, so that their products stay in range.
        let per_unit = 1.0 / offsets[0];
        let offsets = &offsets.map(|offset| offset * per_unit)[..stencil.count];
        let product: f64 = offsets.iter().product();
        for (weight, own) in stencil.weights.iter_mut().zip(offsets) {
            let factor = |other: &f64| if other == own { *own } else { other - own };
            *weight = product / offsets.iter().map(factor).product::<f64>();
        }
        stencil
    }

    pub fn interpolate(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.values[0].len()];
        for (weight, values) in self.weights.iter().zip(self.values).take(self.count) {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += weight * value;
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_cubic_is_reproduced_from_uneven_rows_in_any_unit() {
        for unit in [1e-60, 1.0, 1e60] {
            let rows = [3.0, 1.0, 0.5, -2.0].map(|x: f64| (x * unit, [x.powi(3) - x, 1.0]));
            let found = Stencil::new(2.0 * unit, rows.iter().map(|(x, values)| (*x, &values[..]))).interpolate();
            assert_near(found[0], 6.0, 1e-13);
            assert_near(found[1], 1.0, 1e-14);
        }
    }
}
