//! Small motions about an equilibrium.

use crate::numbers::unsigned_zero;
use gradbeam_solver::{Sensitive, Shape, Spectrum};
use std::f64::consts::TAU;

/// A mode is given at the ends of this many even steps, and of at least the second number for each mode up to it.
const MODE_STEPS: usize = 64;
const STEPS_FOR_EACH: usize = 8;

/// The roots s of small motions exp(st) about an equilibrium, or their derivatives.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Vibration {
    /// Im s of each mode in rad/s, the lowest mode first. It is zero for one that does not swing.
    pub omega: Vec<f64>,
    /// The greatest Re s, in 1/s.
    pub growth: f64,
}

impl Vibration {
    /// The frequencies of `omega`, in Hz.
    pub fn frequency(&self) -> Vec<f64> {
        self.omega.iter().map(|omega| omega / TAU).collect()
    }

    pub(crate) fn new(spectrum: &Spectrum) -> Self {
        Self { omega: spectrum.omegas().map(unsigned_zero).collect(), growth: unsigned_zero(spectrum.growth()) }
    }

    /// The results of so many modes, each with its name.
    pub(crate) fn results(modes: usize) -> impl Iterator<Item = (String, Sensitive)> {
        let omegas = (0..modes).map(|mode| (format!("omega{}", mode + 1), Sensitive::Omega(mode)));
        let frequencies = (0..modes).map(|mode| (format!("frequency{}", mode + 1), Sensitive::Frequency(mode)));
        omegas.chain(frequencies).chain([("growth".into(), Sensitive::Growth)])
    }

    /// One of the `results`.
    pub(crate) fn get(&self, result: Sensitive) -> f64 {
        match result {
            Sensitive::Omega(mode) => self.omega[mode],
            Sensitive::Frequency(mode) => self.omega[mode] / TAU,
            _ => self.growth,
        }
    }

    pub(crate) fn named(&self) -> impl Iterator<Item = (String, f64)> {
        Self::results(self.omega.len()).map(|(name, result)| (name, self.get(result)))
    }
}

/// The displacements of a mode at evenly spaced points, the greatest being one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The position on the undeformed beam.
    pub x: Vec<f64>,
    /// Along x.
    pub u: Vec<f64>,
    /// Along z.
    pub w: Vec<f64>,
}

impl Mode {
    /// It has this place among the modes of its state.
    pub(crate) fn new((place, shape): (usize, &Shape)) -> Self {
        let steps = MODE_STEPS.max(STEPS_FOR_EACH * (place + 1));
        let x: Vec<f64> = (0..=steps).map(|step| shape.length() * step as f64 / steps as f64).collect();
        let motions: Vec<[f64; 3]> = x.iter().map(|x| shape.at(*x)).collect();
        let greatest = motions.iter().map(|[u, w, _]| u.hypot(*w)).fold(0.0, f64::max);
        let [u, w] = [0, 1].map(|field| motions.iter().map(|motion| motion[field] / greatest).collect());
        Self { x, u, w }
    }
}
