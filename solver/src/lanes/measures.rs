//! The sizes of Newton's correction and of the state in all lanes, and what round-off may make of them.

use super::request::Linearised;
use crate::assembly::{Clearance, Faults, System, force_change, step_sizes};
use crate::newton::{Correction, LEAST_DEFORMATION, Newton, ROUND_OFF};
use gradbeam_kernel::Lanes;

/// Loads that are in balance on the straight beam leave about this much in its slopes, for each element.
const LEAST_ROUND_OFF: f64 = f64::EPSILON;

/// Each is a field of `Linearised`, or of its `Correction`.
pub struct Measures<V> {
    size: V,
    deformation: V,
    transverse: [V; 2],
    round_off: V,
    force_change: V,
    force: V,
    eigenvalue: V,
    eigenvalue_noise: V,
    energy_scale: V,
    clearance: Option<Clearance<V>>,
    /// Where the state reads data outside their range, if it reads any.
    outside: Option<Faults<V>>,
}

impl<V: Lanes> Measures<V> {
    /// For the last tangent.
    pub fn of(newton: &Newton<V>, eigenvalue: V, clearance: Option<Clearance<V>>, outside: Option<Faults<V>>) -> Self {
        let system = newton.system();
        let loading = &system.loading;
        let [size, transverse_size] = step_sizes(system, &newton.step);
        let [deformation, deflection] = step_sizes(system, &system.state);
        let (force_change, [along, across]) = force_change(system, &newton.step);
        vectorized!(size, {
            let one = size.splat(1.0);
            let scale = deformation + size.splat(LEAST_DEFORMATION);
            // The slopes from x, in which the initial shape counts as a radian.
            let slope = scale + size.splat(f64::from(loading.rest.is_some()));
            let energy_scale = loading.bending_force * loading.length;
            // Where the axis has turned, the tangent has entries of EA that cancel in a mode of bending.
            let turned = (one - slope).if_positive(slope * slope, one);
            let greatest_entry =
                (energy_scale * loading.fineness).plus(loading.axial_stiffness * loading.length, turned);
            Self {
                size,
                deformation,
                transverse: [transverse_size, deflection],
                // A force leaves its round-off even where it is in balance with another.
                round_off: ((slope + across / loading.force_scale) * size.splat(ROUND_OFF))
                    + size.splat(LEAST_ROUND_OFF * system.mesh.elements.len() as f64)
                    + loading.noise_of_rest(),
                force_change: force_change * loading.length,
                force: along.greater(across).plus(loading.force_scale, scale) * loading.length,
                eigenvalue,
                eigenvalue_noise: greatest_entry * size.splat(f64::EPSILON),
                energy_scale,
                clearance,
                outside,
            }
        })
    }

    #[inline(always)]
    pub fn of_lane(&self, system: &System<V>, lane: usize) -> Linearised {
        let of = |values: &V| values.lanes()[lane];
        let clearance = self.clearance.as_ref().map_or(Clearance::FREE, |all| all.of_lane(lane));
        let is_outside = self.outside.as_ref().is_some_and(|all| all.check(lane).is_err());
        let correction = Correction {
            size: if clearance.distance > 0.0 && !is_outside { of(&self.size) } else { f64::NAN },
            deformation: of(&self.deformation),
            transverse: [of(&self.transverse[0]), of(&self.transverse[1])],
            round_off: of(&self.round_off),
            force_change: of(&self.force_change),
            force: of(&self.force),
        };
        Linearised {
            correction,
            negative_pivots: system.negative_pivots(lane),
            eigenvalue: of(&self.eigenvalue),
            eigenvalue_noise: of(&self.eigenvalue_noise),
            energy_scale: of(&self.energy_scale),
            is_invalid: is_outside || system.loading.faults.check(lane).is_err(),
            clearance,
        }
    }
}

/// The size of the step beyond its `round_off`, as a share of the state or of its transverse part. NaN unless it is finite.
pub fn share_of_state<V: Lanes>(newton: &Newton<V>, round_off: V) -> V {
    let system = newton.system();
    let (sizes, wholes) = (step_sizes(system, &newton.step), step_sizes(system, &system.state));
    vectorized!(round_off, {
        let mut share = system.zero;
        for part in 0..2 {
            let excess = sizes[part] - round_off;
            share = share.greater(excess.if_positive(excess / wholes[part], system.zero));
        }
        share.plus(sizes[0], system.zero)
    })
}
