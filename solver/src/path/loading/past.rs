//! The last rows of a followed series that had a tangent, and how far they can foretell the next.

use crate::newton::{MOST_NODES, Stencil};
use std::collections::VecDeque;
use std::ops::Range;

/// So many rows foretell the next, and the second number once they are `SHARP`. On a coarse sweep more would do worse.
const DEPTHS: [usize; 2] = [7, MOST_NODES - 1];
const SHARP: f64 = 1e-6;
/// The ratios of a row's step to the one before at which the past goes on. A sweep that turns back, repeats a value or
/// leaps starts afresh.
const EVEN_ENOUGH: Range<f64> = 0.05..3.0;

pub struct Row {
    pub value: f64,
    pub state: Vec<f64>,
}

pub struct Past {
    /// The newest is the last, and there is always one.
    rows: VecDeque<Row>,
    /// The change of the input over the last row, and the first such change.
    step: f64,
    unit: f64,
    /// The error of the newest row's forecast as a share of its state, and the `remoteness` of that if it had all rows.
    error: f64,
    remoteness: f64,
}

impl Past {
    pub fn new(first: Row) -> Self {
        Self { rows: [first].into(), step: 0.0, unit: 0.0, error: f64::INFINITY, remoteness: 0.0 }
    }

    pub fn newest(&self) -> &Row {
        self.rows.back().expect("there is a row")
    }

    /// How many of the next rows, with these values, go on evenly from the last.
    pub fn even_rows(&self, values: &[f64]) -> usize {
        let (mut last, mut step) = (self.newest().value, self.step);
        let is_even = |value: &&f64| {
            let own = **value - std::mem::replace(&mut last, **value);
            EVEN_ENOUGH.contains(&(own / std::mem::replace(&mut step, own)))
        };
        values.iter().take_while(is_even).count()
    }

    fn depth(&self) -> usize {
        DEPTHS[usize::from(self.error <= SHARP)]
    }

    pub fn stencil(&self) -> Stencil<'_> {
        let mut stencil = Stencil::new(self.unit);
        self.rows.iter().rev().take(self.depth()).for_each(|row| stencil.push(row.value, &row.state));
        stencil
    }

    /// The product of a value's distances from the rows, to which the error of its forecast is in proportion.
    fn remoteness(&self, value: f64) -> f64 {
        let per_unit = 1.0 / self.unit;
        self.rows.iter().map(|row| (value - row.value) * per_unit).product::<f64>().abs()
    }

    /// How many of the next rows, with these values, it would foretell to this share of their states.
    pub fn foretells(&self, values: &[f64], share: f64) -> usize {
        let allowed = share * self.remoteness;
        values.iter().take_while(|value| allowed > 0.0 && self.error * self.remoteness(**value) < allowed).count()
    }

    /// Adds the next row, which was not foretold.
    pub fn push_stepped(&mut self, row: Row) {
        let step = row.value - self.newest().value;
        if self.even_rows(&[row.value]) == 0 {
            self.rows.drain(..self.rows.len() - usize::from(step != 0.0));
            self.unit = step;
        }
        self.push(row, step, f64::INFINITY);
    }

    /// Adds a row whose input has changed by `step` since the row before, and which was foretold with this error.
    pub fn push(&mut self, row: Row, step: f64, error: f64) {
        let is_full = self.rows.len() == DEPTHS[1];
        self.remoteness = if is_full && self.depth() == DEPTHS[1] { self.remoteness(row.value) } else { 0.0 };
        if is_full {
            self.rows.pop_front();
        }
        self.rows.push_back(row);
        (self.step, self.error) = (step, error);
    }
}
