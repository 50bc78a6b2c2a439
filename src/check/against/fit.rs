//! Least squares, for a few columns.

use crate::check::nodal::Vector;

/// A column is taken as a combination of those before it if less than this share of it is left.
const DEPENDENT: f64 = 1e-10;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// a + factor·b
pub fn plus(a: &[f64], factor: f64, b: &[f64]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

/// The multiples of the columns whose sum is nearest to the target, where each entry has a weight. By modified Gram–Schmidt.
pub fn least_squares(columns: &[&[f64]], target: &[f64], weights: &[f64]) -> Vector {
    let weighted = |vector: &[f64]| Vector::from_iter(vector.iter().zip(weights).map(|(value, weight)| value * weight));
    // Orthogonal vectors, each with the multiples of the columns that make it.
    let mut basis: Vec<(Vector, Vector)> = Vec::new();
    let reduced = |basis: &[(Vector, Vector)], mut vector: Vector, mut multiples: Vector| {
        for (other, of_other) in basis {
            let share = dot(other, &vector) / dot(other, other);
            (vector, multiples) = (plus(&vector, -share, other), plus(&multiples, -share, of_other));
        }
        (vector, multiples)
    };
    for (index, column) in columns.iter().map(|column| weighted(column)).enumerate() {
        let least = DEPENDENT.powi(2) * dot(&column, &column);
        let left = reduced(&basis, column, (0..columns.len()).map(|own| f64::from(own == index)).collect());
        basis.extend((dot(&left.0, &left.0) > least).then_some(left));
    }
    reduced(&basis, weighted(target), vec![0.0; columns.len()]).1.iter().map(|multiple| -multiple).collect()
}
