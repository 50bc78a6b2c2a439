//! The further fields and numbers of one case.

use super::difference::{FurtherDifference, compared_at};
use crate::assembly::{System, lane_of};
use crate::mesh::Unknown;
use gradbeam_kernel::Lanes;

#[derive(Debug, Clone, Default)]
pub struct FurtherShape {
    unknowns: Vec<Unknown>,
    /// The modal unknowns of each element in turn.
    modal: Vec<f64>,
    /// See `Scales::per_size`.
    per_size: Vec<f64>,
}

/// An element, with its h/2 and a ξ on it.
pub type Spot = (usize, f64, f64);

impl FurtherShape {
    /// Takes those of a lane as of the last `refresh`.
    pub fn read<V: Lanes>(&mut self, system: &System<V>, lane: usize) {
        self.unknowns.clone_from(&system.mesh.further.unknowns);
        self.modal.clear();
        self.modal.extend(system.further.iter().map(|value| value.lanes()[lane]));
        self.per_size = system.loading.scales.as_ref().map_or(Vec::new(), |scales| lane_of(&scales.per_size, lane));
    }

    /// The value and three derivatives of each in turn.
    pub fn jets(&self, (element, half, xi): Spot) -> impl Iterator<Item = [f64; 4]> {
        let size = self.unknowns.last().map_or(0, |last| last.own.end);
        self.unknowns.iter().map(move |unknown| unknown.jets(&self.modal[element * size..], 1.0 / half, xi))
    }

    /// How far they are from another case's; see `FurtherDifference::total`. `other_spot` finds a point of an element there.
    pub fn difference(
        &self,
        other: &Self,
        elements: usize,
        other_spot: impl Fn(usize, f64) -> Spot,
        deformation: f64,
    ) -> f64 {
        let mut difference = FurtherDifference::new(&self.unknowns, 0.0);
        for element in (0..elements).filter(|_| !self.unknowns.is_empty()) {
            for &xi in compared_at(element, elements) {
                let pairs = self.jets((element, 1.0, xi)).zip(other.jets(other_spot(element, xi)));
                pairs.enumerate().for_each(|(which, (own, other))| difference.include(which, own[0], other[0]));
            }
        }
        difference.total(&self.per_size, deformation)
    }
}
