//! The rows of a batch that differ in one input alone.

/// Anchors divide a line into at least so many parts, of at most so many rows.
const FEWEST_PARTS: usize = 4;
const LONGEST_PART: usize = 32;

#[derive(Debug, Clone)]
pub struct Grid<'a> {
    /// The input that changes along the lines.
    pub input: usize,
    /// Each row is on one.
    pub lines: Vec<Line<'a>>,
}

#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    /// The index of its first row, and the step from each to the next.
    pub first: usize,
    pub stride: usize,
    /// For each row, what results are interpolated in. They rise or fall strictly, and there are two at least.
    pub coordinates: &'a [f64],
}

impl Line<'_> {
    /// The index of the row at a place along it.
    pub(crate) fn row(&self, place: usize) -> usize {
        self.first + place * self.stride
    }

    /// The places of the rows that are anchors in any case.
    pub(super) fn first_anchors(&self) -> impl Iterator<Item = usize> + use<> {
        let last = self.coordinates.len() - 1;
        let parts = last.div_ceil(LONGEST_PART).max(FEWEST_PARTS).min(last);
        (0..=parts).map(move |part| part * last / parts)
    }
}
