//! The forces between the elements, from which reactions and section forces follow by statics.

use crate::assembly::{CartesianSteps, add_product, assemble, step_size};
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, RATE, RIGHT};
use crate::newton::Newton;
use gradbeam_kernel::Work;

/// A larger last step than this is no round-off: the tangent is all but singular, and the state is better left alone.
const LARGEST_POLISH: f64 = 1e-6;

/// The force along x and z, and the moment, that the nodes exert on an element.
#[derive(Clone, Copy)]
pub struct EndForces {
    pub left: [f64; 3],
    pub right: [f64; 3],
}

/// The work of the forces `f` in a rigid turn of the end whose local unknowns start at `at`.
fn moment(f: &[f64; 12], q: &[f64; 12], at: usize) -> f64 {
    let rate = at + RATE;
    f[at + 1] * (1.0 + q[at]) - f[at] * q[at + 1] + f[rate + 1] * q[rate] - f[rate] * q[rate + 1]
}

/// They are linearised to the end of one more Newton step, which cancels the residual's round-off of EA·ε.
/// That step is then taken, so that outputs such as N = EA·e have all the digits they can.
pub fn end_forces(newton: &mut Newton<f64>) -> Vec<EndForces> {
    let mut step = newton.linearise(None).to_vec();
    let system = newton.system();
    let is_round_off = step_size(system, &step) < LARGEST_POLISH;
    if !is_round_off {
        step.fill(0.0);
    }
    let mut steps = CartesianSteps::new(&step);
    let mut modal = Work::new(0.0);
    let mut local = Work::new(0.0);
    let of_element = |index: usize| {
        assemble(system, index, &mut modal, &mut local);
        add_product(system.mesh.width(), &local.tangent, steps.next(system, index), &mut local.residual);
        let f = &local.residual;
        let q = &system.cartesian[index];
        let [fx, fz] = [0, 1].map(|field| f[MEAN + field] * system.loading.extents[index].per_length());
        EndForces {
            left: [f[DISPLACEMENT] - fx, f[DISPLACEMENT + 1] - fz, moment(f, q, LEFT)],
            right: [fx, fz, moment(f, q, RIGHT)],
        }
    };
    let forces = (0..system.mesh.elements.len()).map(of_element).collect();
    newton.displace(&step, 1.0);
    newton.system_mut().refresh();
    forces
}
