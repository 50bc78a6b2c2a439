//! The work of the point loads at a joint, and of those just beside it.

use super::system::System;
use crate::mesh::{CURVATURE, STRETCH, THETA};
use gradbeam_kernel::{Real, joint};

/// In a `PointLoad`, u and w come after the four polar unknowns.
pub const POINT_U: usize = 4;
pub const POINT_W: usize = 5;

/// The point loads on one side of a joint.
pub struct PointLoad<V> {
    /// On the four polar unknowns, and on u and w.
    pub(super) residual: [V; 6],
    /// Its derivatives by the polar unknowns.
    pub(super) tangent: [[V; 4]; 6],
}

impl<V: Real> PointLoad<V> {
    #[inline(always)]
    fn new(polar: &[V; 4], parts: &[V; 5]) -> Self {
        let zero = polar[0].splat(0.0);
        let mut load = Self { residual: [zero; 6], tangent: [[zero; 4]; 6] };
        joint::point_load(polar, parts, &mut load.residual, &mut load.tangent);
        load
    }

    /// The residual on u, w and θ, which is the negative of the force and the couple.
    pub fn on_motion(&self) -> [V; 3] {
        [self.residual[POINT_U], self.residual[POINT_W], self.residual[THETA]]
    }
}

#[inline(always)]
pub fn point_load<V: Real>(system: &System<V>, joint: usize) -> PointLoad<V> {
    let place = system.mesh.joints[joint].loaded_place.map(|place| &system.mesh.places[place]);
    let mut parts = [system.zero; 5];
    for load in place.map_or(&[][..], |place| &place.loads) {
        for (total, part) in parts.iter_mut().zip(system.problem.loads[*load].parts) {
            *total = *total + system.loading.value(part);
        }
    }
    let mut total = PointLoad::new(&system.polar(joint), &parts);
    let Some(place) = place else { return total };
    for load in &place.loads_beside {
        let load = &system.problem.loads[*load];
        let arm = system.loading.value(load.x) - system.loading.value(place.x());
        add_on_arm(system, joint, arm, &load.parts.map(|part| system.loading.value(part)), &mut total);
    }
    total
}

/// Adds a load that acts a short way d along the beam. With the slope z, the axis there is at r + d·z + d²·z′/2, and
/// has the angle θ + d·θ′.
fn add_on_arm<V: Real>(system: &System<V>, joint: usize, arm: V, parts: &[V; 5], total: &mut PointLoad<V>) {
    let zero = system.zero;
    let polar = system.polar(joint);
    let turn_per_curvature = arm / (zero.splat(1.0) + polar[STRETCH]).pow(system.curvature_power());
    let mut at_load = polar;
    at_load[THETA] = polar[THETA].plus(turn_per_curvature, polar[CURVATURE]);
    let PointLoad { mut residual, mut tangent } = PointLoad::new(&at_load, parts);
    residual[CURVATURE] = turn_per_curvature * residual[THETA];

    let on_slopes = |[along, across]: [V; 2]| {
        let half_square = arm * arm * zero.splat(0.5);
        [arm * along, arm * across, half_square * along, half_square * across]
    };
    let [a, b, c, d] = on_slopes([residual[POINT_U], residual[POINT_W]]);
    let mut on_polar = [zero; 4];
    let mut second_order = [[zero; 4]; 4];
    joint::end_forces(&polar, &[system.curvature_power(), a, b, c, d], &mut on_polar, &mut second_order);
    let as_it_turns = system.charts[joint].pull_back(on_slopes([tangent[POINT_U][THETA], tangent[POINT_W][THETA]]));
    for i in 0..4 {
        residual[i] = residual[i] + on_polar[i];
        tangent[i][THETA] = tangent[i][THETA] + as_it_turns[i];
    }
    for i in 0..6 {
        tangent[i][CURVATURE] = turn_per_curvature * tangent[i][THETA];
        total.residual[i] = total.residual[i] + residual[i];
        for j in 0..4 {
            total.tangent[i][j] = total.tangent[i][j] + tangent[i][j] + second_order.get(i).map_or(zero, |row| row[j]);
        }
    }
}
