//! The unknowns that a model has beyond u and w, and its totals.

use crate::direct::ORDERS;
use crate::{Id, Unit};

/// The most fields and numbers, together, that a model may add.
pub const FURTHER_LIMIT: usize = 8;
/// On an element, a further field is a quintic in ξ.
pub const FIELD_MODES: usize = 6;
/// A factor of the terms at the ends. It is 2/h at x = 0 and at x = L, and zero at any other point.
pub const END_WEIGHT: &str = "ends.weight";

/// A `field` or an `unknown`.
#[derive(Debug, Clone, PartialEq)]
pub struct Further {
    pub name: String,
    pub unit: Option<Unit>,
    /// A function of x, and else one number for the whole beam.
    pub is_field: bool,
    /// The comment on its line.
    pub description: String,
}

impl Further {
    /// How many modal unknowns it has on an element.
    pub fn modes(&self) -> usize {
        if self.is_field { FIELD_MODES } else { 1 }
    }
}

/// A result that is an integral over the length.
#[derive(Debug, Clone)]
pub struct Total {
    pub name: String,
    pub unit: Option<Unit>,
    pub density: Id,
}

/// The first jet of the further unknown with this index. Those of u and w come before all.
pub const fn first_jet(further: usize) -> usize {
    (2 + further) * ORDERS
}

/// The further unknown that a jet belongs to, unless that is one of u or w.
pub fn owner_of_jet(jet: usize) -> Option<usize> {
    (jet / ORDERS).checked_sub(2)
}

/// The first modal unknown of the further unknown with this index, among those of them all.
pub fn first_mode(all: &[Further], further: usize) -> usize {
    all[..further].iter().map(Further::modes).sum()
}
