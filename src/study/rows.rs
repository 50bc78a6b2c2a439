//! A study's rows in memory.

use super::columns::{ColumnKind, Columns};
use super::control::Tally;
use crate::failure::Failure;

/// The rows of a study, in the order of their cases.
#[derive(Debug, Clone)]
pub struct Rows {
    columns: Columns,
    /// Column by column.
    values: Vec<Vec<f64>>,
    tally: Tally,
}

impl Rows {
    pub(super) fn new(columns: Columns, values: Vec<Vec<f64>>, tally: Tally) -> Self {
        Self { columns, values, tally }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.values[0].len()
    }

    /// Only a shard can have none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A row by its place here, which in a whole study is its case.
    pub fn get(&self, index: usize) -> Option<Row<'_>> {
        (index < self.len()).then_some(Row { rows: self, index })
    }

    /// Each in turn.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator {
        (0..self.len()).map(|index| Row { rows: self, index })
    }

    /// A whole column, with NaN for an empty cell, and 0 and 1 for a flag. `None` for text, and for an unknown name.
    pub fn numbers(&self, column: &str) -> Option<&[f64]> {
        let place = self.place_of(column)?;
        let is_text = matches!(self.columns.list[place].kind, ColumnKind::Text(_));
        (!is_text).then(|| &self.values[place][..])
    }

    /// How many failed, and the warnings of the run.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        self.columns.list.iter().position(|column| column.name == name)
    }
}

/// One value of a row.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// The row failed, or has no such result.
    Empty,
    /// In SI or radians.
    Number(f64),
    /// A count, or the number of a case.
    Integer(u64),
    /// Such as `stable` or `snapped`.
    Flag(bool),
    /// The `status`, or a label from the table of cases.
    Text(&'a str),
}

/// One case of a study, with its swept values and its results.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    rows: &'a Rows,
    index: usize,
}

impl<'a> Row<'a> {
    /// Its number in the whole study, counted from 0.
    pub fn case(&self) -> u64 {
        self.rows.values[0][self.index] as u64
    }

    /// Why it has no results, if it has none.
    pub fn status(&self) -> Result<(), &'a Failure> {
        let columns = &self.rows.columns;
        columns.statuses.failure(self.rows.values[columns.status][self.index]).map_or(Ok(()), Err)
    }

    /// `None` if the study has no such column.
    pub fn get(&self, column: &str) -> Option<Cell<'a>> {
        self.rows.place_of(column).map(|place| self.cell(place))
    }

    /// A number or a count. `None` if the cell is empty or of another kind, or if there is no such column.
    pub fn number(&self, column: &str) -> Option<f64> {
        match self.get(column)? {
            Cell::Number(number) => Some(number),
            Cell::Integer(count) => Some(count as f64),
            _ => None,
        }
    }

    /// A flag. `None` if the cell is empty or of another kind, or if there is no such column.
    pub fn flag(&self, column: &str) -> Option<bool> {
        if let Cell::Flag(flag) = self.get(column)? { Some(flag) } else { None }
    }

    /// Every cell with the name of its column.
    pub fn cells(self) -> impl Iterator<Item = (&'a str, Cell<'a>)> {
        self.rows.columns.list.iter().enumerate().map(move |(place, column)| (column.name.as_str(), self.cell(place)))
    }

    fn cell(&self, place: usize) -> Cell<'a> {
        let value = self.rows.values[place][self.index];
        match &self.rows.columns.list[place].kind {
            _ if value.is_nan() => Cell::Empty,
            ColumnKind::Number => Cell::Number(value),
            ColumnKind::Integer => Cell::Integer(value as u64),
            ColumnKind::Flag => Cell::Flag(value != 0.0),
            ColumnKind::Text(texts) => Cell::Text(&texts[value as usize]),
        }
    }
}

impl std::fmt::Debug for Row<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_map().entries(self.cells()).finish()
    }
}
