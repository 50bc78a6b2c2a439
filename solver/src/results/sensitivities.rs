//! Exact derivatives of the results by inputs. Each input takes one back-substitution.

use super::energy::stored_energy;
use super::shape::Shape;
use super::switching::{adds_boundary_layer, switched_on_by};
use crate::assembly::DualSystem;
use crate::newton::Newton;
use gradbeam_language::Dual;

fn angle(jets: [Dual; 8]) -> Dual {
    let [_, du, _, _, _, dw, ..] = jets;
    dw.atan2(du + 1.0.into())
}

/// For each input, the derivatives of u_end, w_end, theta_start, theta_end, w_max and the energy.
/// All are NaN if they do not exist, and the last is if the model implies no energy.
pub fn sensitivities(newton: &mut Newton<f64>, shape: &Shape, inputs: &[usize]) -> Vec<[f64; 6]> {
    newton.linearise(None);
    let mut shared = DualSystem::new(newton.system());
    let elements = newton.system().mesh.elements.len();
    let peak = shape.w_max();
    let by_input = |input: &usize| {
        let mut own;
        let dual = match switched_on_by(newton.system(), *input) {
            None => &mut shared,
            Some(mesh) if adds_boundary_layer(newton.system(), &mesh) => return [f64::NAN; 6],
            Some(mesh) => {
                own = DualSystem::on_mesh(newton.system(), mesh.into());
                &mut own
            }
        };
        let slope = newton.solve(dual.rate_of_load(newton.system(), *input));
        let moving = dual.moving(newton.system(), &slope, Some(*input));
        let [u_end, w_end] = moving.displacement(elements);
        let energy = stored_energy(moving).map_or(f64::NAN, |energy| energy.slope);
        let theta_start = angle(moving.visit(0, -1.0, false));
        let theta_end = angle(moving.visit(elements - 1, 1.0, false));
        // w is stationary where it peaks, so the peak's own movement does not count.
        let [_, _, _, _, w_max, ..] = moving.visit(peak.element, peak.xi, false);
        [u_end.slope, w_end.slope, theta_start.slope, theta_end.slope, w_max.slope, energy]
    };
    inputs.iter().map(by_input).collect()
}
