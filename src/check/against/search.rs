//! Our element by one Gauss rule, beside theirs. Work is one list here, as a `Gauge` has it.

use super::comparison::Gauge;
use super::fit::plus;
use super::textbook::{Density, Scaling, Term, Textbook};
use crate::check::nodal::Vector;

pub struct Search<'s> {
    pub book: &'s Textbook<'s>,
    pub gauge: &'s Gauge,
    /// If all terms take one rule.
    pub points: Option<usize>,
    /// Our element, by that rule.
    pub right: Vector,
}

impl<'s> Search<'s> {
    pub fn new(book: &'s Textbook<'s>, gauge: &'s Gauge, points: Option<usize>) -> Self {
        let mut search = Self { book, gauge, points, right: gauge.flat(&book.own.work) };
        if points.is_some() {
            search.right = search.whole(Scaling::RIGHT);
        }
        search
    }

    pub fn work(&self, term: &Term, densities: &[Density], points: Option<usize>, scaling: Scaling) -> Vector {
        self.gauge.flat(&self.book.work(term, densities, points.or(self.points).unwrap_or(term.points), scaling))
    }

    pub fn sum(&self, parts: impl IntoIterator<Item = Vector>) -> Vector {
        parts.into_iter().fold(vec![0.0; self.right.len()], |sum, part| plus(&sum, 1.0, &part))
    }

    pub fn whole(&self, scaling: Scaling) -> Vector {
        self.sum(self.book.terms.iter().map(|term| self.work(term, &term.densities, None, scaling)))
    }
}
