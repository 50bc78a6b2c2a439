//! How rough a field map is. A force is the field's gradient, so noise counts against the change from point to point.

use super::grid::Grid;
use super::samples::{distance, size};

/// A map is rough if its noise is more than this share of that change, and more than the second of the field.
const ROUGH: f64 = 0.02;
const ROUNDING: f64 = 1e-5;
/// It is judged at about so many places.
pub const PLACES: usize = 400;
/// So many nodes in a row show what a quartic leaves unexplained.
const WINDOW: usize = 6;

/// At one place: what no smooth field explains, the change to the next point, and the field.
pub struct Roughness {
    pub noise: f64,
    pub change: f64,
    pub field: f64,
}

/// So many of some indices, spread over them all in no regular pattern.
pub fn spread(count: usize, wanted: usize) -> impl Iterator<Item = usize> {
    let golden = (5_f64.sqrt() - 1.0) / 2.0;
    (0..wanted.min(count))
        .map(move |k| if count <= wanted { k } else { ((k as f64 * golden).fract() * count as f64) as usize })
}

/// By the divided difference of each window of nodes, scaled so that independent noise keeps its size.
pub fn of_grid(grid: &Grid) -> Vec<Roughness> {
    let width = grid.axes[0].len();
    let of_window = |(first, axis): (usize, usize)| {
        let (start, stride) = if axis == 0 { (first % width, 1) } else { (first / width, width) };
        let knots = grid.axes[axis].get(start..start + WINDOW)?;
        let span = knots[WINDOW - 1] - knots[0];
        let weight = |k: usize| {
            (0..WINDOW).filter(|other| *other != k).map(|other| span / (knots[k] - knots[other])).product::<f64>()
        };
        let norm = (0..WINDOW).map(|k| weight(k).powi(2)).sum::<f64>().sqrt();
        let field = |k: usize| grid.field[first + k * stride];
        let noise =
            size([0, 1].map(|component| (0..WINDOW).map(|k| weight(k) * field(k)[component]).sum::<f64>())) / norm;
        let change = distance(field(WINDOW / 2 - 1), field(WINDOW / 2));
        noise.is_finite().then(|| Roughness { noise, change, field: size(field(WINDOW / 2)) })
    };
    spread(grid.field.len(), PLACES).flat_map(|first| [(first, 0), (first, 1)]).filter_map(of_window).collect()
}

/// A warning if the map is rough at most places.
pub fn warning(places: &[Roughness]) -> Option<String> {
    let is_rough = |own: &&Roughness| own.noise > ROUGH * own.change && own.noise > ROUNDING * own.field;
    let mut shares: Vec<f64> = places.iter().filter(is_rough).map(|own| own.noise / own.field).collect();
    shares.sort_by(f64::total_cmp);
    let percent = crate::numbers::rounded(100.0 * shares.get(shares.len() / 2)?, 1);
    let advice = "a force needs its gradient, so give `smoothing = true`, or more points";
    (2 * shares.len() > places.len())
        .then(|| format!("it is noisy or coarse, by about {percent}% of its field; {advice}"))
}
