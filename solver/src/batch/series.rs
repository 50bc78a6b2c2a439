//! The cases of a batch. A *series* is the rows that follow each other along one input, or one row if none is followed.

use std::borrow::Cow;

#[derive(Debug, Clone, Copy)]
pub struct Followed<'a> {
    pub input: usize,
    /// Its value in each row.
    pub values: &'a [f64],
}

impl Followed<'_> {
    pub(crate) fn range(&self) -> f64 {
        let [least, greatest] = self.extremes();
        greatest - least
    }

    /// The least value and the greatest.
    pub(crate) fn extremes(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|extreme| self.values.iter().copied().reduce(extreme).unwrap_or(0.0))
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
        if let Some(Followed { input, values }) = self.followed.filter(|_| row > 0) {
            inputs.to_mut()[input] = values[row];
        }
        inputs
    }
}
