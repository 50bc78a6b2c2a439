//! Cuts a grid into *tiles*: runs of cases that are solved together, so that rows can start from their neighbours.
//!
//! A tile is a piece of one axis, with all the axes that vary faster. Its ends follow from the case numbers alone, so a
//! row has the same neighbours for any threads, shards or resume.

use super::factor::{Factor, Values};
use super::plan::Plan;
use gradbeam_solver::Line;
use std::ops::Range;

/// An axis with fewer values would leave few rows between its anchors.
const SHORTEST_AXIS: u64 = 8;
/// The most rows that the faster axes may make for each of its values.
const WIDEST: u64 = 16;
/// A piece has at most so many values. Down to the shorter length, it has fewer if that makes this many tiles to share out.
const PIECES: [u64; 2] = [32, 128];
const FEWEST_TILES: u64 = 8;

pub struct Tiling {
    /// The axis, as a factor of the plan and as a name among the swept ones.
    factor: usize,
    pub name: usize,
    count: u64,
    stride: u64,
    /// How many pieces it is cut into.
    pieces: u64,
}

/// Whether it sets one name, to values that rise or fall throughout.
fn is_line(factor: &Factor) -> bool {
    let has_order = match &factor.values {
        Values::Listed(values) => values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b),
        Values::Even(_) => true,
        Values::Sampled(..) => false,
    };
    factor.count >= SHORTEST_AXIS && factor.names.len() == 1 && has_order
}

impl Tiling {
    /// Along the fastest axis that will do, unless an axis is followed.
    pub fn new(plan: &Plan) -> Option<Self> {
        let factor = plan.factors.iter().rposition(is_line).filter(|_| plan.followed.is_none())?;
        let (Factor { names, count, .. }, stride) = (&plan.factors[factor], plan.stride(factor));
        let longest = (plan.total / stride / FEWEST_TILES).clamp(PIECES[0], PIECES[1]);
        (stride <= WIDEST).then(|| Self {
            factor,
            name: names.start,
            count: *count,
            stride,
            pieces: count.div_ceil(longest),
        })
    }

    /// The cases of the tile that has this one.
    pub fn tile(&self, case: u64) -> Range<u64> {
        let (origin, value) = (case - case % (self.count * self.stride), case / self.stride % self.count);
        let [count, pieces] = [self.count, self.pieces].map(u128::from);
        let piece = u128::from(value) * pieces / count;
        let start_of = |piece: u128| origin + (piece * count).div_ceil(pieces) as u64 * self.stride;
        start_of(piece)..start_of(piece + 1)
    }

    /// The whole tiles that hold some cases.
    pub fn around(&self, cases: &Range<u64>) -> Range<u64> {
        self.tile(cases.start).start..self.tile(cases.end - 1).end
    }

    /// What results are interpolated in, for each value of the axis in some whole tiles. A range counts its steps, so that
    /// one with `spacing = "log"` is even too.
    pub fn coordinates(&self, plan: &Plan, cases: &Range<u64>) -> Vec<f64> {
        let factor = &plan.factors[self.factor];
        let coordinate = |index: u64| match factor.values {
            Values::Listed(_) => factor.value(index, 0),
            _ => index as f64,
        };
        (cases.start / self.stride..cases.end / self.stride).map(|value| coordinate(value % self.count)).collect()
    }

    /// The lines of some whole tiles, which have these `coordinates`.
    pub fn lines<'c>(&self, cases: &Range<u64>, coordinates: &'c [f64]) -> Vec<Line<'c>> {
        let stride = self.stride as usize;
        let tiles = std::iter::successors(Some(self.tile(cases.start)), |tile| Some(self.tile(tile.end)));
        let lines_of = |tile: Range<u64>| {
            let [first, end] = [tile.start, tile.end].map(|case| (case - cases.start) as usize);
            let coordinates = &coordinates[first / stride..end / stride];
            (first..first + stride).map(move |first| Line { first, stride, coordinates })
        };
        tiles.take_while(|tile| tile.start < cases.end).flat_map(lines_of).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_cover_the_cases_once_and_differ_by_one_value_at_most() {
        for (count, stride, pieces) in [(8, 1, 1), (75, 3, 3), (1000, 16, 8), (129, 2, 5)] {
            let tiling = Tiling { factor: 0, name: 0, count, stride, pieces };
            let mut last = 0..0;
            for case in 0..2 * count * stride {
                let tile = tiling.tile(case);
                assert!(tile.contains(&case) && (tile == last || tile.start == last.end));
                assert!([count / pieces, count.div_ceil(pieces)].contains(&((tile.end - tile.start) / stride)));
                last = tile;
            }
        }
    }
}
