//! The numbers that sum up an equilibrium.

use super::health::Exceeded;
use crate::problem::Waypoint;
use crate::vibration::{Spectrum, Verdict};

/// What a case met on the way to its equilibrium.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Passage {
    pub snapped: bool,
    /// Where it first went on along an unstable branch.
    pub unstable_from: Option<Waypoint>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Summary {
    pub u_end: f64,
    pub w_end: f64,
    pub theta_start: f64,
    pub theta_end: f64,
    /// The signed w of greatest size.
    pub w_max: f64,
    /// Stored. `None` if the model implies none.
    pub energy: Option<f64>,
    /// Newton's, on the last mesh, those of rejected steps included.
    pub iterations: usize,
    /// `None` if the loads are not conservative, and the problem has no frequencies; or if the roots leave it in doubt.
    pub unstable_modes: Option<usize>,
    pub is_in_doubt: bool,
    /// Whether fewer modes have a mass than were asked for.
    pub lacks_modes: bool,
    pub passage: Passage,
    pub elements: usize,
    /// With an automatic mesh: the change from the mesh before, in the terms of its tolerance.
    pub error: Option<f64>,
    /// The model's limit that is exceeded most.
    pub exceeded: Option<Exceeded>,
}

impl Summary {
    /// Counts the modes that grow, where the signs of the pivots do not tell them all.
    pub(crate) fn heed(&mut self, spectrum: Option<&Spectrum>) {
        let Some(spectrum) = spectrum else { return };
        self.lacks_modes = spectrum.omegas().any(f64::is_nan);
        match spectrum.verdict {
            Verdict::ByPivots => {}
            Verdict::ByRoots | Verdict::Presumed => self.unstable_modes = Some(spectrum.unstable()),
            Verdict::InDoubt => (self.unstable_modes, self.is_in_doubt) = (None, true),
        }
    }
}
