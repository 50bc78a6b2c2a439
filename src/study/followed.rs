//! The axis of a study along which each row starts from the one before.

use super::factor::Factor;
use gradbeam_solver::{Followed, Trajectory};
use std::ops::Range;

pub struct FollowedAxis {
    /// Its names among the swept ones.
    pub names: Range<usize>,
    /// Their values, row after row.
    rows: Vec<f64>,
    /// With several names: the length of the way to each row, in which each name counts by its share of its range.
    way: Vec<f64>,
}

impl FollowedAxis {
    pub fn new(factor: &Factor) -> Self {
        let count = factor.names.len();
        let row = |index: u64| (0..count).map(move |name| factor.value(index, name));
        let rows: Vec<f64> = (0..factor.count).flat_map(row).collect();
        let way = if count > 1 { way_through(&rows, count) } else { Vec::new() };
        Self { names: factor.names.clone(), rows, way }
    }

    pub fn length(&self) -> u64 {
        (self.rows.len() / self.names.len()) as u64
    }

    /// In a row, if it is one of this axis' names.
    pub fn value(&self, row: usize, name: usize) -> Option<f64> {
        self.names.contains(&name).then(|| self.rows[row * self.names.len() + name - self.names.start])
    }

    /// For a solver that has the swept values as these inputs. Those of a trajectory come after them.
    pub fn among(&self, swept: Range<usize>) -> Followed<'_> {
        let (first, count) = (swept.start + self.names.start, self.names.len());
        match count {
            1 => Followed { input: first, values: &self.rows, trajectory: None },
            _ => Followed {
                input: swept.end,
                values: &self.way,
                trajectory: Some(Trajectory { first, count, rows: &self.rows }),
            },
        }
    }
}

fn way_through(rows: &[f64], count: usize) -> Vec<f64> {
    let range = |name: usize| {
        let values = || rows[name..].iter().step_by(count).copied();
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let ranges: Vec<f64> = (0..count).map(range).collect();
    let mut way = vec![0.0_f64];
    for (before, after) in rows.chunks(count).zip(rows.chunks(count).skip(1)) {
        let shares =
            (0..count).filter(|name| ranges[*name] > 0.0).map(|name| (after[name] - before[name]) / ranges[name]);
        let so_far = way[way.len() - 1];
        // Rows that differ at all lie apart on the way.
        way.push(if before == after { so_far } else { (so_far + shares.fold(0.0, f64::hypot)).max(so_far.next_up()) });
    }
    way
}
