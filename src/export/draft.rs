//! A routine whose results are still slots of the tape.

use super::field::Field;
use super::routine::Place;
use super::worksheet::Worksheet;
use gradbeam_language::direct::Slot;

/// The counter of a loop over densities or over blocks.
pub const WHICH: &str = "which";
/// A compiler vectorises such a loop if its count is a multiple of this.
pub const LANES: usize = 2;

/// Some results that a routine stores.
pub struct Step {
    pub about: String,
    /// The counter and the count of its loop.
    pub repeated: Option<(&'static str, usize)>,
    pub results: Vec<(Place, Slot)>,
}

pub struct Draft<'a> {
    pub sheet: &'a mut Worksheet,
    pub fields: &'a [Field],
    pub steps: Vec<Step>,
    /// The name and the shape of each.
    pub arrays: Vec<(String, Vec<usize>)>,
}

impl<'a> Draft<'a> {
    pub fn new(sheet: &'a mut Worksheet, fields: &'a [Field]) -> Self {
        Self { sheet, fields, steps: Vec::new(), arrays: Vec::new() }
    }

    /// Gives its name.
    pub fn new_array(&mut self, name: &str, number: usize, shape: Vec<usize>) -> String {
        let name = format!("{name}_{number}");
        self.arrays.push((name.clone(), shape));
        name
    }
}

/// Each row with each column.
pub fn pairs(rows: usize, columns: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..rows).flat_map(move |i| (0..columns).map(move |j| [i, j]))
}
