//! An equilibrium in full.

use super::fields::Fields;
use super::scalars::named_scalars;
use super::summary::Summary;
use super::vibration::{Mode, Vibration};
use crate::compile::Compiled;
use crate::input::{Sections, Units};
use gradbeam_kernel::Model;
use gradbeam_solver::{Rates, Shape};
use std::sync::Arc;

/// The beam's length is a sum over elements, so x may pass its ends by this share of it.
const ROUND_OFF: f64 = 1e-9;

/// One state of the beam, in SI and radians.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The name of its case, which plots have as their title.
    pub title: String,
    /// Its ends, its energy and its stability.
    pub summary: Summary,
    /// The model's unknown numbers and its totals, each with its name.
    pub scalars: Vec<(String, f64)>,
    /// In the order of the supports along the beam.
    pub reactions: Vec<Reaction>,
    /// Displacements, stresses and section forces along the beam.
    pub fields: Fields,
    /// If the case has `[vibration]`.
    pub vibration: Option<Vibration>,
    /// The shape of each of those modes, at the moment when it is largest.
    pub modes: Vec<Mode>,
    /// One for each name that was asked for, in that order.
    pub sensitivities: Vec<Sensitivity>,
    /// Doubts about the input or the result.
    pub warnings: Vec<String>,
    pub(crate) shape: Shape,
    pub(crate) units: Units,
    /// Its case, for another to go on from.
    pub(crate) sections: Arc<Sections>,
    #[cfg_attr(not(feature = "plot"), expect(dead_code, reason = "plots show its supports and loads"))]
    pub(crate) case: Arc<Compiled>,
}

impl Equilibrium {
    /// The undeformed length.
    pub fn length(&self) -> f64 {
        self.shape.length()
    }

    /// One of its [`scalars`](Self::scalars), by its name.
    pub fn scalar(&self, name: &str) -> Option<f64> {
        self.scalars.iter().find(|(own, _)| own == name).map(|(_, value)| *value)
    }

    /// The motion of any point, to the accuracy of the mesh. `None` unless x is between 0 and L.
    pub fn at(&self, x: f64) -> Option<Motion> {
        (-ROUND_OFF..=1.0 + ROUND_OFF).contains(&(x / self.length())).then(|| {
            let [u, w, theta] = self.shape.at(x);
            Motion { u, w, theta }
        })
    }
}

/// How a point of the axis has moved.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// The displacement along x.
    pub u: f64,
    /// The displacement along z.
    pub w: f64,
    /// The angle of the axis.
    pub theta: f64,
}

/// What a support exerts on the beam.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// Where the support is.
    pub x: f64,
    /// The force along x.
    pub fx: f64,
    /// The force along z.
    pub fz: f64,
    /// Counter-clockwise.
    pub couple: f64,
}

/// The exact derivatives of the results by one parameter or variable. They are NaN where they do not exist.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// Its name.
    pub by: String,
    /// Of [`Summary::u_end`].
    pub u_end: f64,
    /// Of [`Summary::w_end`].
    pub w_end: f64,
    /// Of [`Summary::theta_start`].
    pub theta_start: f64,
    /// Of [`Summary::theta_end`].
    pub theta_end: f64,
    /// Of [`Summary::w_max`].
    pub w_max: f64,
    /// Of [`Summary::energy`]; NaN if the model implies none.
    pub energy: f64,
    /// Of [`Equilibrium::scalars`].
    pub scalars: Vec<(String, f64)>,
    /// Of [`Fields::u`], at the same points.
    pub u: Vec<f64>,
    /// Of [`Fields::w`].
    pub w: Vec<f64>,
    /// Of [`Fields::theta`].
    pub theta: Vec<f64>,
    /// Of [`Equilibrium::vibration`].
    pub vibration: Option<Vibration>,
}

impl Sensitivity {
    pub(crate) fn new(
        model: &Model,
        by: &str,
        Rates { summary, scalars, motion: [u, w, theta], vibration }: Rates,
    ) -> Self {
        let [u_end, w_end, theta_start, theta_end, w_max, energy] = summary;
        let vibration =
            vibration.split_first().map(|(growth, omega)| Vibration { omega: omega.into(), growth: *growth });
        Self {
            by: by.into(),
            u_end,
            w_end,
            theta_start,
            theta_end,
            w_max,
            energy,
            scalars: named_scalars(model, &scalars),
            u,
            w,
            theta,
            vibration,
        }
    }

    pub(crate) fn values(&self) -> [f64; 6] {
        [self.u_end, self.w_end, self.theta_start, self.theta_end, self.w_max, self.energy]
    }
}

/// The distinct equilibria that a search found. There may be others.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Equilibria {
    /// At least one: the stable ones first, and each group by its stored energy.
    pub states: Vec<Equilibrium>,
    /// Doubts about the input or any of the states.
    pub warnings: Vec<String>,
}
