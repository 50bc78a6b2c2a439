//! The boundary layers that further fields make.
//!
//! On the straight beam a disturbance decays as exp(s·x), where s is a root of det P(s). The entry of P for two fields is the sum
//! of (−s)ᵐ sⁿ times the tangent between derivative m of one and derivative n of the other.

use crate::problem::{Problem, Value};
use gradbeam_language::direct::{ORDERS, U, W};

/// A coefficient of the determinant is round-off below this share of the products that it sums.
const CANCELLED: f64 = 1e-12;

/// For each power of s·L, a coefficient and the sum of the sizes of its parts.
type Polynomial = Vec<[f64; 2]>;

fn add_product(sum: &mut Polynomial, sign: f64, a: &Polynomial, b: &Polynomial) {
    sum.resize(sum.len().max(a.len() + b.len()), [0.0; 2]);
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        sum[i + j][0] += sign * a[i][0] * b[j][0];
        sum[i + j][1] += a[i][1] * b[j][1];
    }
}

/// By Laplace's expansion. Each minor is known by the bits of its columns.
fn determinant(matrix: &[Vec<Polynomial>]) -> Polynomial {
    let mut minors: Vec<Polynomial> = vec![vec![[1.0; 2]]];
    for columns in 1..1_usize << matrix.len() {
        let row = &matrix[columns.count_ones() as usize - 1];
        let mut minor = Vec::new();
        for column in (0..matrix.len()).filter(|column| columns >> column & 1 == 1) {
            let sign = if (columns >> column).count_ones() % 2 == 1 { 1.0 } else { -1.0 };
            add_product(&mut minor, sign, &row[column], &minors[columns ^ 1 << column]);
        }
        minors.push(minor);
    }
    minors.pop().unwrap_or_default()
}

/// About the thickness of the thinnest layer of the beam's own model, if it has further fields and any layer.
pub fn thinnest_layer(problem: &Problem, region: usize, value: impl Fn(Value) -> f64) -> Option<f64> {
    let model = problem.model();
    let further = &model.source().further;
    if !further.iter().any(|further| further.is_field) {
        return None;
    }
    let fields: Vec<usize> = (0..2 + further.len()).filter(|field| *field < 2 || further[field - 2].is_field).collect();
    let (straight, length) = (model.extension().straight(), value(problem.length()));
    let arguments: Vec<f64> =
        problem.parameters(region).arguments(straight.parameters).into_iter().map(value).collect();
    let mut entries = vec![0.0; straight.results];
    straight.evaluate(&[0.0], &arguments, &mut entries);
    let mut matrix = vec![vec![vec![[0.0; 2]; 2 * ORDERS - 1]; fields.len()]; fields.len()];
    for (jets, entry) in model.extension().places.iter().zip(entries) {
        let [Some(a), Some(b)] = jets.map(|jet| fields.iter().position(|field| *field == jet / ORDERS)) else {
            continue;
        };
        // The waves on a bed are everywhere, and not at the ends alone.
        if jets.iter().all(|jet| [U, W].contains(jet)) {
            continue;
        }
        let [m, n] = jets.map(|jet| jet % ORDERS);
        let part = entry * (-1.0_f64).powi(m as i32) / length.powi((m + n) as i32);
        let [sum, size] = &mut matrix[a][b][m + n];
        (*sum, *size) = (*sum + part, *size + part.abs());
    }
    // So that no product leaves the range of a number. A field that is idle here has a row of zeros, and is left out.
    for (index, row) in matrix.iter_mut().enumerate() {
        let greatest = row.iter().flatten().map(|[_, size]| *size).fold(0.0, f64::max);
        if greatest == 0.0 {
            row[index][0] = [1.0; 2];
        }
        row.iter_mut().flatten().flatten().filter(|_| greatest > 0.0).for_each(|value| *value /= greatest);
    }
    let significant =
        determinant(&matrix).into_iter().enumerate().filter(|(_, [sum, size])| sum.abs() > CANCELLED * size);
    let mut significant: Vec<(usize, f64)> = significant.map(|(power, [sum, _])| (power, sum.abs())).collect();
    let (degree, leading) = significant.pop()?;
    let bounds =
        significant.into_iter().map(|(power, size)| length * (leading / size).powf(1.0 / (degree - power) as f64));
    bounds.reduce(f64::min)
}
