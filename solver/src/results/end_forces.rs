//! The forces between the elements, from which reactions and section forces follow by statics.

use crate::assembly::{CartesianSteps, System, add_border_forces, add_product, assemble, step_size};
use crate::mesh::{AT_END, DISPLACEMENT, LEFT, MEAN, RATE, RIGHT, joints_of};
use crate::newton::Newton;
use gradbeam_kernel::{Lanes, Real};
use gradbeam_language::direct::Turning;
use gradbeam_language::owner_of_jet;

/// A larger last step than this is no round-off: the tangent is all but singular, and the state is better left alone.
const LARGEST_POLISH: f64 = 1e-6;

/// The force along x and z, and the moment, that the nodes exert on an element.
#[derive(Clone, Copy)]
pub struct EndForces<V> {
    pub left: [V; 3],
    pub right: [V; 3],
}

/// The work of the forces `f` in a rigid turn of the end whose local unknowns start at `at`.
#[inline(always)]
fn moment<V: Real>(f: &[V; 12], q: &[V; 12], at: usize) -> V {
    let rate = at + RATE;
    let on_slope = f[at + 1].plus(f[at + 1], q[at]).minus(f[at], q[at + 1]);
    on_slope.plus(f[rate + 1], q[rate]).minus(f[rate], q[rate + 1])
}

/// The work of the forces on the further unknowns in a rigid turn of the right end, and in one of the left.
#[inline(always)]
fn moments_on_field<V: Real>(system: &System<V>, forces: &[V]) -> [V; 2] {
    let turning = system.mesh.ties.as_ref().and_then(|_| joints_of(system.problem).turning);
    let Some(Turning { jet, rate }) = turning else { return [system.zero; 2] };
    let first = system.mesh.further.unknowns[owner_of_jet(jet).unwrap_or_default()].own.start;
    [forces[first] * system.zero.splat(rate), forces[first + AT_END] * system.zero.splat(rate)]
}

/// They are linearised to the end of one more Newton step, which cancels the residual's round-off of EA·ε.
/// That step is then taken, so that outputs such as N = EA·e have all the digits they can.
pub fn end_forces<V: Lanes>(newton: &mut Newton<V>) -> Vec<EndForces<V>> {
    newton.linearise();
    let zero = newton.system().zero;
    let forces = vectorized!(zero, {
        let is_round_off = zero.splat(LARGEST_POLISH) - step_size(newton.system(), &newton.step);
        for part in &mut newton.step {
            *part = is_round_off.if_positive(*part, zero);
        }
        forces_after(newton.system(), &newton.step)
    });
    newton.take(zero.splat(1.0));
    newton.system_mut().refresh();
    forces
}

#[inline(always)]
fn forces_after<V: Real>(system: &System<V>, step: &[V]) -> Vec<EndForces<V>> {
    let mut steps = CartesianSteps::new(step);
    let [mut modal, mut local] = [system.work(), system.work()];
    let further = &system.mesh.further;
    let mut forces = Vec::with_capacity(system.mesh.elements.len());
    for (index, q) in system.cartesian.iter().enumerate() {
        assemble(system, index, &mut modal, &mut local);
        let own_step = steps.next(system, index);
        add_product(system.mesh.width(), &local.tangent, &own_step, &mut local.residual);
        let of_further: Vec<V> = further.slots(index).iter().map(|slot| step[*slot]).collect();
        let mut on_further: Vec<V> = local.border.iter().map(|own| own.residual).collect();
        add_border_forces(&local.border, false, (&own_step, &of_further), (&mut local.residual, &mut on_further));
        let [right, left] = moments_on_field(system, &on_further);
        let f = &local.residual;
        let per_length = system.loading.extents[index].per_length();
        let [fx, fz] = [f[MEAN] * per_length, f[MEAN + 1] * per_length];
        forces.push(EndForces {
            left: [f[DISPLACEMENT] - fx, f[DISPLACEMENT + 1] - fz, moment(f, q, LEFT) + left],
            right: [fx, fz, moment(f, q, RIGHT) + right],
        });
    }
    forces
}
