//! A field at the nodes of a rectangular grid.

use super::samples::Samples;
use foldhash::HashMap;

/// Points are those of a grid if it has at most so many nodes for each,
const MOST_NODES_PER_POINT: usize = 4;
/// and if at least this share of them are corners of cells that have all four.
const LEAST_IN_CELLS: f64 = 0.98;

pub struct Grid {
    /// The rising values of each coordinate.
    pub axes: [Vec<f64>; 2],
    /// The first coordinate runs fastest. It is NaN where there is no field.
    pub field: Vec<[f64; 2]>,
}

/// The nodes at the corners of each cell of a grid with so many along each axis.
fn cells([width, height]: [usize; 2]) -> impl Iterator<Item = [usize; 4]> {
    let firsts = (0..height - 1).flat_map(move |j| (0..width - 1).map(move |i| j * width + i));
    firsts.map(move |first| [first, first + 1, first + width, first + width + 1])
}

impl Grid {
    /// The grid that the points lie on, if there is one, and how many of its nodes they leave out.
    pub fn of(samples: &Samples) -> Option<(Self, usize)> {
        let levels = [0, 1].map(|axis| {
            let found: HashMap<u32, f64> =
                samples.points.iter().map(|own| (samples.level(own, axis), own.at[axis])).collect();
            let mut levels = Vec::from_iter(found);
            levels.sort_unstable_by_key(|(level, _)| *level);
            levels
        });
        let counts = levels.each_ref().map(Vec::len);
        let nodes = Some(counts[0].checked_mul(counts[1])?)
            .filter(|nodes| *nodes <= MOST_NODES_PER_POINT * samples.points.len())?;
        let (mut field, mut is_given) = (vec![[f64::NAN; 2]; nodes], vec![false; nodes]);
        for sample in &samples.points {
            let [i, j] =
                [0, 1].map(|axis| levels[axis].partition_point(|(level, _)| *level < samples.level(sample, axis)));
            (field[j * counts[0] + i], is_given[j * counts[0] + i]) = (sample.field, true);
        }
        let mut is_in_cell = vec![false; nodes];
        for node in cells(counts).filter(|corners| corners.iter().all(|node| is_given[*node])).flatten() {
            is_in_cell[node] = true;
        }
        let in_cells = is_in_cell.into_iter().filter(|is| *is).count();
        let axes = levels.map(|levels| levels.into_iter().map(|(_, value)| value).collect());
        (in_cells as f64 >= LEAST_IN_CELLS * samples.points.len() as f64)
            .then_some((Self { axes, field }, nodes - samples.points.len()))
    }

    /// Whether any cell has a field at all its corners.
    pub fn has_values(&self) -> bool {
        cells(self.axes.each_ref().map(Vec::len))
            .any(|corners| corners.iter().all(|node| !self.field[*node][0].is_nan()))
    }
}
