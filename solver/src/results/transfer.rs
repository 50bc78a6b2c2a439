//! Lays a shape out on any mesh.

use super::shape::Shape;
use crate::assembly::System;
use crate::mesh::{AT_END, CURVATURE, LEFT, RIGHT, THETA};

/// The state that has the shape's place, slope and curvature at each node, with no forces or stresses. The system must be loaded.
pub fn state_of(shape: &Shape, system: &System<f64>) -> Vec<f64> {
    let mesh = &system.mesh;
    let mut state = vec![0.0; mesh.state_size];
    let [u, w, _] = shape.at(0.0);
    state[..2].copy_from_slice(&[u, w]);
    for (index, (element, extent)) in mesh.elements.iter().zip(&system.loading.extents).enumerate() {
        let mut displacements = [[0.0; 2]; 2];
        for ((first, side), displacement) in element.sides().into_iter().zip(&mut displacements) {
            let x = extent.x(if first == RIGHT { 1.0 } else { -1.0 });
            // At an ordinary node the element on the left has written the further fields.
            if first == RIGHT || side.joint.is_some() {
                for (unknown, jets) in mesh.further.unknowns.iter().zip(shape.further_at(x, extent.x(0.0))) {
                    let ends = mesh.further.slots(index)[unknown.own.clone()].chunks(AT_END);
                    let slots = ends.skip(usize::from(first == LEFT)).take(1).flatten();
                    slots.zip(jets).for_each(|(slot, value)| state[*slot] = value);
                }
            }
            let (moved, whole, theta) = shape.at_side(x, extent.x(0.0));
            *displacement = [moved[0], moved[4]];
            let mut own = [moved[1], moved[5], moved[2], moved[6]];
            if side.joint.is_some() {
                own = polar(&whole, theta, system.curvature_power());
                for (rest, which) in system.loading.rest.iter().flat_map(|rest| [(rest, THETA), (rest, CURVATURE)]) {
                    own[which] -= rest.state[side.at + which];
                }
            }
            for (which, value) in own.into_iter().enumerate() {
                let is_shared = first == LEFT && index > 0 && !element.private[which];
                state[side.at + which] =
                    if is_shared { state[mesh.elements[index - 1].right.at + which] } else { value };
            }
        }
        let [right, left] = displacements;
        for field in 0..2 {
            state[element.mean + field] = (right[field] - left[field]) * extent.per_length();
        }
    }
    state
}

/// The unknowns of a joint, where the curvature is λ^power·θ′; see `parts/joint.vw`.
fn polar(&[_, du, ddu, _, _, dw, ddw, _]: &[f64; 8], theta: f64, power: f64) -> [f64; 4] {
    let lambda = (1.0 + du).hypot(dw);
    let (sin, cos) = theta.sin_cos();
    let stretch = (du * (2.0 + du) + dw * dw) / (1.0 + lambda);
    [stretch, theta, ddu * cos + ddw * sin, (ddw * cos - ddu * sin) * lambda.powf(power - 1.0)]
}
