//! The numbers that sum up an equilibrium.

use crate::numbers::unsigned_zero;
use gradbeam_solver as solver;

/// The names of the results that have sensitivities, in the solver's order.
pub const SENSITIVE: [&str; 6] = ["u_end", "w_end", "theta_start", "theta_end", "w_max", "energy"];

/// The numbers that sum up an equilibrium, in SI and radians.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The displacement along x at x = L.
    pub u_end: f64,
    /// The displacement along z at x = L.
    pub w_end: f64,
    /// The angle of the section at x = 0. That is the angle of the axis, unless the model has a `section angle`.
    pub theta_start: f64,
    /// The angle of the section at x = L, continued along the beam: two turns are 4π.
    pub theta_end: f64,
    /// The signed w of greatest size.
    pub w_max: f64,
    /// The stored energy. `None` if the model implies none.
    pub energy: Option<f64>,
    /// Newton's iterations on the last mesh, with those of rejected steps.
    pub iterations: usize,
    /// The negative eigenvalues of the constrained tangent. Under loads that are not conservative, the modes that
    /// grow; or `None` if the case has no `[vibration]`.
    pub unstable_modes: Option<usize>,
    /// Whether the beam snapped on its way here.
    pub snapped: bool,
    /// Whether any state on its way here was unstable.
    pub passed_unstable: bool,
    /// The elements of the last mesh.
    pub elements: usize,
    /// The estimated error of an automatic mesh, in the terms of its tolerance.
    pub error: Option<f64>,
    /// Whether all strains are within the limits that the model sets.
    pub in_range: bool,
}

impl Summary {
    /// `None` under loads that are not conservative, unless the case has `[vibration]`.
    pub fn stable(&self) -> Option<bool> {
        self.unstable_modes.map(|count| count == 0)
    }

    pub(crate) fn new(found: &solver::Summary) -> Self {
        Self {
            u_end: unsigned_zero(found.u_end),
            w_end: unsigned_zero(found.w_end),
            theta_start: unsigned_zero(found.theta_start),
            theta_end: unsigned_zero(found.theta_end),
            w_max: unsigned_zero(found.w_max),
            energy: found.energy.map(unsigned_zero),
            iterations: found.iterations,
            unstable_modes: found.unstable_modes,
            snapped: found.passage.snapped,
            passed_unstable: found.passage.unstable_from.is_some(),
            elements: found.elements,
            error: found.error,
            in_range: found.exceeded.is_none(),
        }
    }

    /// In the order of `SENSITIVE`.
    pub(crate) fn sensitive(&self) -> [Option<f64>; 6] {
        let Self { u_end, w_end, theta_start, theta_end, w_max, energy, .. } = *self;
        [Some(u_end), Some(w_end), Some(theta_start), Some(theta_end), Some(w_max), energy]
    }
}
