//! Measures all lanes at once for an automatic mesh, and then gives the candidate of any.

use super::candidate::Candidate;
use super::margin::Margins;
use crate::assembly::System;
use crate::newton::Newton;
use crate::problem::Failure;
use crate::results::{Prolonged, ResultBuilder, Wanted, difference_from};
use gradbeam_kernel::Lanes;

pub struct CandidateBuilder<V> {
    results: ResultBuilder<V>,
    /// Present if the results are compared with those of another mesh.
    tolerance: Option<f64>,
    margins: Option<Margins<V>>,
    /// With an automatic mesh: the modal unknowns that each lane was prolonged to, and how far it is from them.
    prolonged: Prolonged<V>,
    change: V,
}

impl<V: Lanes> CandidateBuilder<V> {
    pub fn new(system: &System<V>, wanted: Wanted, is_compared: bool) -> Self {
        let tolerance = system.problem.tolerance().filter(|_| is_compared);
        Self {
            results: ResultBuilder::new(system, wanted, is_compared),
            tolerance,
            margins: None,
            prolonged: Prolonged { plain: Vec::new(), further: Vec::new() },
            change: system.zero,
        }
    }

    /// Notes the shapes of the lanes where `mask` is positive, which have just been prolonged and refreshed.
    pub fn note_prolonged(&mut self, system: &System<V>, mask: V) {
        if self.tolerance.is_none() {
            return;
        }
        let Prolonged { plain, further } = &mut self.prolonged;
        plain.resize(system.modal.len(), [system.zero; 12]);
        further.resize(system.further.len(), system.zero);
        vectorized!(mask, {
            for (noted, value) in plain.as_flattened_mut().iter_mut().zip(system.modal.as_flattened()) {
                noted.set_where(mask, *value);
            }
            for (noted, value) in further.iter_mut().zip(&system.further) {
                noted.set_where(mask, *value);
            }
        })
    }

    /// Measures the state that the last iteration converged to, with the factors of its tangent.
    pub fn measure(&mut self, newton: &mut Newton<V>, round_off: V) {
        self.results.measure(newton.system_mut());
        if !self.prolonged.plain.is_empty() {
            self.change = difference_from(newton.system(), &self.prolonged, round_off);
        }
        self.margins = self.tolerance.and_then(|_| Margins::new(newton));
    }

    /// Writes a lane's candidate over another, so that a row allocates nothing. Its way is for the caller to add.
    pub fn read(
        &self,
        system: &System<V>,
        lane: usize,
        is_prolonged: bool,
        candidate: &mut Candidate,
    ) -> Result<(), Failure> {
        let tolerance = self.tolerance;
        candidate.turn = tolerance.map_or(0.0, |_| system.turn_in_element(lane));
        candidate.margin = self.margins.as_ref().and_then(|margins| margins.of_lane(lane));
        candidate.change = is_prolonged.then(|| self.change.lanes()[lane]);
        candidate.equilibrium.summary = self.results.summary(system, lane)?;
        // Where a finer mesh is sure to follow, the rest is of no use, unless it compares frequencies.
        let is_outdone = candidate.change.zip(tolerance).is_some_and(|(change, tolerance)| change > tolerance);
        if !is_outdone || system.problem.modes.is_some() {
            let compares_shapes = tolerance.is_some() && !is_prolonged;
            self.results.complete(system, lane, compares_shapes, &mut candidate.equilibrium);
        }
        Ok(())
    }
}
