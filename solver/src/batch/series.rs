//! The cases of a batch. A *series* is the rows that follow each other along one input, or one row if none is followed.

use std::borrow::Cow;

#[derive(Debug, Clone, Copy)]
pub struct Followed<'a> {
    pub input: usize,
    /// Its value in each row.
    pub values: &'a [f64],
    /// Present if several values move together. The input then measures the way, in shares of their ranges.
    pub trajectory: Option<Trajectory<'a>>,
}

/// Several inputs that go straight from each row to the next.
///
/// The followed input t is the first of some inputs: t, its value `end` at the next row, its change `span` from the last, and
/// each moving input's value `from` at the last. Each stands for (1 − s)·own + s·`from`, with s = (`end` − t)/`span`.
#[derive(Debug, Clone, Copy)]
pub struct Trajectory<'a> {
    /// The first of those that move, and how many they are.
    pub first: usize,
    pub count: usize,
    /// Their values, row after row.
    pub rows: &'a [f64],
}

impl Trajectory<'_> {
    /// The places of those inputs after t.
    pub const END: usize = 1;
    pub const SPAN: usize = 2;
    pub const FROM: usize = 3;

    fn row(&self, row: usize) -> &[f64] {
        &self.rows[row * self.count..][..self.count]
    }
}

impl Followed<'_> {
    pub(crate) fn range(&self) -> f64 {
        let [least, greatest] =
            [f64::min, f64::max].map(|extreme| self.values.iter().copied().reduce(extreme).unwrap_or(0.0));
        if self.trajectory.is_some() { 1.0 } else { greatest - least }
    }

    /// The inputs that differ from row to row.
    pub(crate) fn moving(&self) -> Vec<usize> {
        self.trajectory.map_or(vec![self.input], |own| (own.first..own.first + own.count).collect())
    }

    /// Their values in all rows, or in those in which one of them is least or greatest.
    pub(crate) fn rows(&self, wants_all: bool) -> Vec<f64> {
        let (rows, count) = self.trajectory.map_or((self.values, 1), |own| (own.rows, own.count));
        if wants_all {
            return rows.into();
        }
        let extremes = |which: usize| {
            let order = move |a: &&[f64], b: &&[f64]| a[which].total_cmp(&b[which]);
            [rows.chunks(count).min_by(order), rows.chunks(count).max_by(order)]
        };
        (0..count).flat_map(extremes).flatten().flatten().copied().collect()
    }

    /// Has `set` give a trajectory's inputs their values for the way from one row to another.
    pub(crate) fn aim(&self, from: usize, to: usize, mut set: impl FnMut(usize, f64)) {
        let Some(trajectory) = self.trajectory else { return };
        let span = self.values[to] - self.values[from];
        set(self.input + Trajectory::END, self.values[to]);
        set(self.input + Trajectory::SPAN, if span == 0.0 { 1.0 } else { span });
        for which in 0..trajectory.count {
            set(trajectory.first + which, trajectory.row(to)[which]);
            set(self.input + Trajectory::FROM + which, trajectory.row(from)[which]);
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Series<'a> {
    /// The inputs of each series' first row, one series after another.
    pub first_rows: &'a [f64],
    /// How many inputs a row has.
    pub width: usize,
    pub followed: Option<Followed<'a>>,
}

impl<'a> Series<'a> {
    pub(crate) fn count(&self) -> usize {
        self.first_rows.len() / self.width
    }

    /// The rows of each series.
    pub(crate) fn length(&self) -> usize {
        self.followed.map_or(1, |followed| followed.values.len())
    }

    /// The index of a row among all of the batch.
    pub(crate) fn index(&self, series: usize, row: usize) -> usize {
        series * self.length() + row
    }

    pub fn first_row(&self, series: usize) -> &'a [f64] {
        &self.first_rows[series * self.width..][..self.width]
    }

    /// The inputs of any row.
    pub(crate) fn row(&self, series: usize, row: usize) -> Cow<'a, [f64]> {
        let mut inputs = Cow::from(self.first_row(series));
        if let Some(followed) = self.followed.filter(|_| row > 0) {
            inputs.to_mut()[followed.input] = followed.values[row];
            followed.aim(row, row, |input, value| inputs.to_mut()[input] = value);
        }
        inputs
    }
}
