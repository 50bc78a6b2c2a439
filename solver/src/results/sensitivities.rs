//! Exact derivatives of the results by an input. It takes one back-substitution for all lanes.

use super::fields::Site;
use super::integrals::{scalars, stored_energy};
use super::shape::Shape;
use super::switching::{adds_boundary_layer, constrains_more, switched_on_by};
use crate::assembly::{DualSystem, ElementLoad, System, motion};
use crate::mesh::Mesh;
use crate::newton::Newton;
use crate::vibration::{Eigenpairs, RootRates};
use gradbeam_kernel::{Lanes, Real};
use std::f64::consts::TAU;
use std::sync::Arc;

/// A result that has derivatives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sensitive {
    UEnd,
    WEnd,
    ThetaStart,
    ThetaEnd,
    WMax,
    Energy,
    /// One of the model's `scalar_results`, by its index.
    Scalar(usize),
    /// u, w or θ, by its index, at a site.
    Motion(Site, usize),
    /// Of a mode, by its index.
    Omega(usize),
    Frequency(usize),
    Growth,
}

impl Sensitive {
    pub const ALL: [Self; 6] = [Self::UEnd, Self::WEnd, Self::ThetaStart, Self::ThetaEnd, Self::WMax, Self::Energy];

    pub fn needs_modes(self) -> bool {
        matches!(self, Self::Omega(_) | Self::Frequency(_) | Self::Growth)
    }

    /// Of a system in motion, whose first lanes have these shapes and roots. NaN for the energy of a model that implies
    /// none.
    fn rate<V: Lanes>(self, moving: &mut System<V::Dual>, shapes: &[&Shape], roots: &[RootRates]) -> V {
        let elements = moving.mesh.elements.len();
        let none = V::value(moving.zero).splat(f64::NAN);
        let of_roots = |read: &dyn Fn(&RootRates) -> Option<f64>| {
            let mut rates = none;
            rates.lanes_mut().iter_mut().zip(roots).for_each(|(rate, own)| *rate = read(own).unwrap_or(f64::NAN));
            rates
        };
        vectorized!(none, {
            match self {
                Self::UEnd => V::slope(moving.displacement(elements)[0]),
                Self::WEnd => V::slope(moving.displacement(elements)[1]),
                Self::ThetaStart if moving.mesh.ties.is_some() => V::slope(moving.section_angle(0)),
                Self::ThetaEnd if moving.mesh.ties.is_some() => {
                    V::slope(moving.section_angle(moving.mesh.joints.len() - 1))
                }
                Self::ThetaStart => rate_of_angle(moving.jets_at(0, -1.0)),
                Self::ThetaEnd => rate_of_angle(moving.jets_at(elements - 1, 1.0)),
                Self::Scalar(index) => V::slope(scalars(moving)[index]),
                // w is stationary where it peaks, so the peak's own movement does not count.
                Self::WMax => {
                    let mut rates = none;
                    for (lane, shape) in shapes.iter().enumerate() {
                        let peak = shape.w_max();
                        rates.lanes_mut()[lane] =
                            rate_of_displacement::<V>(moving, peak.element, peak.xi, 1).lanes()[lane];
                    }
                    rates
                }
                Self::Motion(Site { element, xi }, 2) => rate_of_angle(moving.jets_at(element, xi)),
                Self::Motion(Site { element, xi }, field) => rate_of_displacement::<V>(moving, element, xi, field),
                Self::Energy => stored_energy(moving).map_or(none, V::slope),
                Self::Omega(mode) => of_roots(&|own| own.omegas.get(mode).copied()),
                Self::Frequency(mode) => of_roots(&|own| Some(own.omegas.get(mode)? / TAU)),
                Self::Growth => of_roots(&|own| own.growth),
            }
        })
    }
}

/// The rate of u or w, from the initial shape.
#[inline(always)]
fn rate_of_displacement<V: Lanes>(moving: &System<V::Dual>, element: usize, xi: f64, field: usize) -> V {
    let half = moving.loading.extents[element].half;
    let whole = V::slope(motion(&moving.modal[element], half, half.splat(xi))[field]);
    match &moving.loading.rest {
        Some(rest) => whole - V::slope(motion(&rest.modal[element], half, half.splat(xi))[field]),
        None => whole,
    }
}

/// The rate of atan2(w′, 1 + u′).
#[inline(always)]
fn rate_of_angle<V: Lanes>([_, du, _, _, _, dw, ..]: [V::Dual; 8]) -> V {
    let a = V::value(du) + V::value(du).splat(1.0);
    let b = V::value(dw);
    (a * V::slope(dw)).minus(b, V::slope(du)) / (a * a).plus(b, b)
}

/// What is known of the equilibria in the first lanes.
#[derive(Clone, Copy)]
pub struct Subjects<'s> {
    pub shapes: &'s [&'s Shape],
    /// Empty unless a result needs them.
    pub modes: &'s [Option<Eigenpairs>],
}

/// Factorises the tangent for derivatives. Those of frequencies take the true stresses, in which EA magnifies what
/// Newton's method has left, so they get one more iteration first.
pub fn linearise_for_rates<V: Lanes>(newton: &mut Newton<V>) {
    if newton.system().problem.modes.is_some() {
        newton.linearise();
        newton.take(newton.system().zero.splat(1.0));
    }
    newton.linearise();
}

/// The dual numbers for cases in which the same inputs are zero. That decides their terms.
struct Twin<'a, V: Lanes> {
    zeros: Vec<bool>,
    /// Their mesh, if the input switches a term on.
    switched: Option<Arc<Mesh>>,
    dual: DualSystem<'a, V>,
}

fn zeros_in<V: Lanes>(system: &System<V>, lane: usize) -> impl Iterator<Item = bool> {
    system.loading.inputs.iter().map(move |input| input.lanes()[lane] == 0.0)
}

impl<'a, V: Lanes> Twin<'a, V> {
    fn for_lane(system: &System<'a, V>, lane: usize, input: usize) -> Self {
        let switched = switched_on_by(system, lane, input).map(Arc::new);
        let dual = DualSystem::on_mesh(system, switched.clone().unwrap_or_else(|| system.mesh.clone()));
        Self { zeros: zeros_in(system, lane).collect(), switched, dual }
    }

    fn fits(&self, system: &System<V>, lane: usize) -> bool {
        self.zeros.iter().copied().eq(zeros_in(system, lane))
    }

    /// They are right in the lanes that it fits.
    fn rates(
        &mut self,
        newton: &mut Newton<V>,
        input: usize,
        Subjects { shapes, modes }: Subjects,
        results: &[Sensitive],
    ) -> Vec<V> {
        let zero = newton.system().zero;
        let mut loads = ElementLoad::none(newton.system());
        let mut slope = vec![zero; newton.step.len()];
        self.dual.rate_of_load(newton.system(), |other| zero.splat(f64::from(other == input)), &mut loads);
        newton.solve(&mut loads, &mut slope);
        let moving = self.dual.moving(newton.system(), &slope);
        if results.iter().any(|result| !matches!(result, Sensitive::UEnd | Sensitive::WEnd)) {
            moving.refresh();
        }
        let changes_modes = self.switched.as_ref().is_some_and(|mesh| constrains_more(&newton.system().mesh, mesh));
        let roots = if modes.is_empty() || changes_modes { Vec::new() } else { RootRates::of::<V>(moving, modes) };
        results.iter().map(|result| result.rate(moving, shapes, &roots)).collect()
    }
}

/// Differentiates states of one mesh by one input.
pub struct Differentiator<'a, V: Lanes> {
    input: usize,
    /// The twins that the last states needed. Most studies need one.
    twins: Vec<Twin<'a, V>>,
}

impl<'a, V: Lanes> Differentiator<'a, V> {
    pub fn new(input: usize) -> Self {
        Self { input, twins: Vec::new() }
    }

    /// The derivative of each result with the last tangent, in the first lanes. They are NaN where they do not exist.
    pub fn rates(&mut self, newton: &mut Newton<'a, V>, subjects: Subjects, results: &[Sensitive]) -> Vec<V> {
        let shapes = subjects.shapes;
        self.fit_twins(newton.system(), shapes.len());
        let mut all = vec![newton.system().zero.splat(f64::NAN); results.len()];
        for twin in &mut self.twins {
            let rates = twin.rates(newton, self.input, subjects, results);
            let system = newton.system();
            let has_layer = |lane| twin.switched.as_ref().is_some_and(|mesh| adds_boundary_layer(system, lane, mesh));
            for lane in (0..shapes.len()).filter(|lane| twin.fits(system, *lane) && !has_layer(*lane)) {
                for (to, rate) in all.iter_mut().zip(&rates) {
                    to.lanes_mut()[lane] = rate.lanes()[lane];
                }
            }
        }
        all
    }

    fn fit_twins(&mut self, system: &System<'a, V>, lanes: usize) {
        self.twins.retain(|twin| (0..lanes).any(|lane| twin.fits(system, lane)));
        for lane in 0..lanes {
            if !self.twins.iter().any(|twin| twin.fits(system, lane)) {
                self.twins.push(Twin::for_lane(system, lane, self.input));
            }
        }
    }
}
