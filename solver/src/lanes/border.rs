//! Makes an input one more unknown of Newton's correction, by block elimination of the bordered system.
//!
//! With K δ₀ = −r and K t = −∂r/∂λ, the correction is δu = δ₀ + δλ·t, and δλ follows from the lane's `Plane`.

use super::desks::{Planes, Predictors};
use super::request::Bearing;
use crate::assembly::{
    Approach, Axes, DualSystem, ElementLoad, System, dots, set_lane, square_of_turns, step_size, turn_axes,
};
use crate::newton::Newton;
use gradbeam_kernel::Lanes;

pub struct Border<'a, V: Lanes> {
    dual: DualSystem<'a, V>,
    loads: Vec<ElementLoad<V>>,
    /// t
    slope: Vec<V>,
    /// p and Δu. These and the next two are in axes that turn with the beam, so that states can be compared.
    predictor: Vec<V>,
    secant: Vec<V>,
    turned_slope: Vec<V>,
    turned_step: Vec<V>,
    /// Room for `approach`.
    direction: Vec<V>,
}

/// `values += factor·other`, in the lanes where the factor is not zero. In the others `other` may be NaN.
#[inline(always)]
fn add_multiple<V: Lanes>(values: &mut [V], factor: V, other: &[V]) {
    let mask = factor.magnitude();
    for (value, other) in values.iter_mut().zip(other) {
        value.set_where(mask, value.plus(factor, *other));
    }
}

impl<'a, V: Lanes> Border<'a, V> {
    pub fn new(system: &System<'a, V>) -> Self {
        let zeros = vec![system.zero; system.mesh.unknowns];
        Self {
            dual: DualSystem::on_mesh(system, system.mesh.clone()),
            loads: ElementLoad::none(system),
            slope: zeros.clone(),
            predictor: zeros.clone(),
            secant: zeros.clone(),
            turned_slope: zeros.clone(),
            turned_step: zeros.clone(),
            direction: zeros,
        }
    }

    pub fn slope(&self) -> &[V] {
        &self.slope
    }

    /// Puts another direction in the place of a lane's t.
    pub fn set_slope(&mut self, system: &System<V>, lane: usize, direction: &[f64]) {
        set_lane(&mut self.slope, lane, direction);
        turn_axes(system, Axes::OfBeam, &self.slope, &mut self.turned_slope);
    }

    /// Turns Newton's δ₀ into δu.
    pub fn correct(&mut self, newton: &mut Newton<V>, planes: Planes<V>) -> Bearing<V> {
        let Planes { mask, input, weight, room } = planes;
        let rate_of = |moving: usize| {
            let mut rates = mask;
            for (rate, own) in rates.lanes_mut().iter_mut().zip(input.lanes()) {
                *rate *= f64::from(*own == moving as f64);
            }
            rates
        };
        self.dual.rate_of_load(newton.system(), rate_of, &mut self.loads);
        newton.solve(&mut self.loads, &mut self.slope);
        let zero = mask.splat(0.0);
        vectorized!(zero, {
            turn_axes(newton.system(), Axes::OfBeam, &self.slope, &mut self.turned_slope);
            turn_axes(newton.system(), Axes::OfBeam, &newton.step, &mut self.turned_step);
            let (p, t) = (&self.predictor[..], &self.turned_slope[..]);
            let [on_step, predictor_on_slope] = dots(newton.system(), [[p, &self.turned_step], [p, t]]);
            let in_plane = -on_step / (predictor_on_slope + weight);
            let change = mask.if_positive(((room - in_plane) * room).if_positive(in_plane, room), zero);

            add_multiple(&mut newton.step, change, &self.slope);
            add_multiple(&mut self.turned_step, change, &self.turned_slope);
            add_multiple(&mut self.secant, mask, &self.turned_step);
            self.dual.add_to_chords(newton.system_mut(), change);

            let (step, secant) = (&self.turned_step[..], &self.secant[..]);
            let [correction_square, secant_square, slope_square, secant_on_slope, secant_on_predictor] =
                dots(newton.system(), [[step, step], [secant, secant], [t, t], [secant, t], [secant, p]]);
            let peak_slope = step_size(newton.system(), &self.slope);
            Bearing {
                change,
                correction_square,
                secant_square,
                slope_square,
                turn_square: square_of_turns(newton.system(), t),
                peak_slope,
                predictor_on_slope,
                secant_on_slope,
                secant_on_predictor,
            }
        })
    }

    /// How fast the watched arguments move: along t in the lanes of `planes`, which `correct` has just served, and along
    /// Newton's correction in the others.
    pub fn approach(&mut self, newton: &Newton<V>, planes: Option<V>) -> Approach<V> {
        let system = newton.system();
        let Some(mask) = planes else {
            self.dual.load(system, |_| system.zero);
            return self.dual.approach(system, &newton.step);
        };
        vectorized!(mask, {
            for ((direction, slope), step) in self.direction.iter_mut().zip(&self.slope).zip(&newton.step) {
                *direction = mask.if_positive(*slope, *step);
            }
        });
        self.dual.approach(system, &self.direction)
    }

    /// Starts a step along the path: adds `advance`·t to Newton's correction, for an input that has moved by `change`.
    pub fn predict(&mut self, newton: &mut Newton<V>, predictors: Predictors<V>) {
        let Predictors { mask, advance, change } = predictors;
        let zero = mask.splat(0.0);
        vectorized!(zero, {
            for ((predictor, secant), slope) in self.predictor.iter_mut().zip(&mut self.secant).zip(&self.turned_slope)
            {
                let new = advance.magnitude().if_positive(advance * *slope, zero);
                predictor.set_where(mask, new);
                secant.set_where(mask, new);
            }
            add_multiple(&mut newton.step, advance, &self.slope);
            self.dual.add_to_chords(newton.system_mut(), change);
        })
    }
}
