//! Interpolates or extrapolates the states of some rows, by the barycentric form of Lagrange's polynomial.

/// The most rows that a polynomial goes through.
pub const MOST_NODES: usize = 11;
/// So many sums stay in registers while the rows are added to them.
const TOGETHER: usize = 16;

/// Some rows, each with its coordinate and its values.
#[derive(Clone, Copy)]
pub struct Stencil<'a> {
    count: usize,
    /// Differences of coordinates are multiplied by this, so that their products stay in range.
    per_unit: f64,
    coordinates: [f64; MOST_NODES],
    /// For each row, the product of its distances from the others.
    products: [f64; MOST_NODES],
    values: [&'a [f64]; MOST_NODES],
}

/// A weighted sum of their values.
pub struct Blend<'s> {
    weights: [f64; MOST_NODES],
    values: &'s [&'s [f64]],
}

impl<'a> Stencil<'a> {
    /// For rows that are about this far apart.
    pub fn new(unit: f64) -> Self {
        let (coordinates, products) = ([0.0; MOST_NODES], [1.0; MOST_NODES]);
        Self { count: 0, per_unit: 1.0 / unit, coordinates, products, values: [&[]; MOST_NODES] }
    }

    pub fn push(&mut self, coordinate: f64, values: &'a [f64]) {
        let mut own = 1.0;
        for (product, other) in self.products.iter_mut().zip(&self.coordinates).take(self.count) {
            let distance = (other - coordinate) * self.per_unit;
            *product *= distance;
            own *= -distance;
        }
        (self.coordinates[self.count], self.products[self.count], self.values[self.count]) = (coordinate, own, values);
        self.count += 1;
    }

    /// At a coordinate that none of its rows has.
    pub fn at(&self, coordinate: f64) -> Blend<'_> {
        let mut weights = [0.0; MOST_NODES];
        for node in 0..self.count {
            weights[node] = 1.0 / (self.products[node] * (coordinate - self.coordinates[node]) * self.per_unit);
        }
        let per_total = 1.0 / weights.iter().sum::<f64>();
        Blend { weights: weights.map(|weight| weight * per_total), values: &self.values[..self.count] }
    }
}

impl Blend<'_> {
    pub fn value(&self, slot: usize) -> f64 {
        self.weights.iter().zip(self.values).fold(0.0, |sum, (weight, values)| sum + weight * values[slot])
    }

    /// Gives `take` the first `count` values, each with its slot.
    #[inline(always)]
    pub fn each(&self, count: usize, mut take: impl FnMut(usize, f64)) {
        if count < TOGETHER {
            return (0..count).for_each(|slot| take(slot, self.value(slot)));
        }
        for first in (0..count).step_by(TOGETHER) {
            // The last block overlaps the one before.
            let first = first.min(count - TOGETHER);
            let mut sums = [0.0; TOGETHER];
            for (weight, values) in self.weights.iter().zip(self.values) {
                for (sum, value) in sums.iter_mut().zip(&values[first..first + TOGETHER]) {
                    *sum += weight * value;
                }
            }
            for (slot, sum) in (first..).zip(sums) {
                take(slot, sum);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn cubics_are_reproduced_from_uneven_rows_in_any_unit() {
        let cubics = |x: f64| Vec::from_iter((0..40).map(|shift| x.powi(3) - f64::from(shift) * x));
        let rows = [3.0, 1.0, 0.5, -2.0].map(|x| (x, cubics(x)));
        for (unit, count) in [(1e-160, 40), (1.0, 3), (1e160, 17)] {
            let mut stencil = Stencil::new(unit);
            rows.iter().for_each(|(x, values)| stencil.push(x * unit, values));
            let mut found = vec![f64::NAN; count];
            stencil.at(2.0 * unit).each(count, |slot, value| found[slot] = value);
            found.iter().zip(cubics(2.0)).for_each(|(found, exact)| assert_near(*found, exact, 1e-13));
        }
    }
}
