//! Joints: an element's work in their polar unknowns, with that of their point loads.

use super::point_load::{Arm, MOTION, POINT_U, add_loads_with_ties, point_work};
use super::system::System;
use super::terms::assemble;
use crate::mesh::{DISPLACEMENT, MEAN, Place, RIGHT};
use crate::problem::Load;
use gradbeam_kernel::{Real, Work, joint};
use gradbeam_language::direct::Order;

/// Takes an element's residual, and its tangent if `with_tangent`, to the polar unknowns of its joints, and adds their
/// point loads.
#[inline(always)]
pub fn to_joints<V: Real>(system: &System<V>, index: usize, with_tangent: bool, work: &mut Work<V>) {
    to_joints_of(Order::Stiffness, system, index, with_tangent, work);
}

/// Takes an element's stiffness, damping or mass to the polar unknowns of its joints, and adds their point parts.
pub fn to_joints_of<V: Real>(order: Order, system: &System<V>, index: usize, with_tangent: bool, work: &mut Work<V>) {
    vectorized!(system.zero, {
        let sides = system.mesh.elements[index].sides();
        for (first, side) in sides {
            let Some(joint) = side.joint else { continue };
            if with_tangent {
                change_tangent(system, joint, first, work);
            }
            system.charts[joint].pull_back_in_place(&mut work.residual[first..]);
        }
        for (first, side) in sides {
            if let Some(joint) = side.joint
                && let Some(place) = system.mesh.joints[joint].loaded_place
            {
                // The right end's displacement is the left end's plus h times the mean slope.
                let arm = if first == RIGHT { system.loading.extents[index].length() } else { system.zero };
                let place = &system.mesh.places[place];
                match system.mesh.ties {
                    None => add_point_loads(order, system, joint, place, End { first, arm }, work),
                    Some(_) => add_loads_with_ties(order, system, joint, &place.loads, arm, work),
                }
            }
        }
        if system.mesh.ties.is_some() && with_tangent && order == Order::Stiffness {
            system.add_curvature_of_ties(index, work);
        }
    })
}

/// K becomes Jᵀ K J + Σ f·∇J. The end forces f are those of the iterated stresses.
#[inline(always)]
fn change_tangent<V: Real>(system: &System<V>, joint: usize, first: usize, work: &mut Work<V>) {
    let chart = &system.charts[joint];
    for own in &mut work.border {
        chart.pull_back_in_place(&mut own.row[first..]);
        chart.pull_back_in_place(&mut own.column[first..]);
    }
    let matrix = &mut work.tangent;
    for i in 0..system.mesh.width() {
        chart.pull_back_in_place(&mut matrix[i][first..]);
    }
    for j in 0..system.mesh.width() {
        let column = [matrix[first][j], matrix[first + 1][j], matrix[first + 2][j], matrix[first + 3][j]];
        let column = chart.pull_back(column);
        for k in 0..4 {
            matrix[first + k][j] = column[k];
        }
    }

    let mut parameters = [system.curvature_power(); 5];
    for k in 0..4 {
        parameters[1 + k] = work.residual[first + k] + work.defect[first + k];
    }
    let mut second_order = [[system.zero; 4]; 4];
    joint::end_forces(&system.polar(joint), &parameters, &mut [system.zero; 4], &mut second_order);
    for i in 0..4 {
        for j in 0..4 {
            matrix[first + i][first + j] = matrix[first + i][first + j] + second_order[i][j];
        }
    }
}

/// The end of an element that a joint is at.
#[derive(Clone, Copy)]
struct End<V> {
    /// Its first local unknown.
    first: usize,
    /// Its distance from the left end.
    arm: V,
}

impl<V: Real> End<V> {
    /// Calls `add` with each local unknown that one of a `PointLoad` is made of, and with its weight.
    #[inline(always)]
    fn spread(self, unknown: usize, mut add: impl FnMut(usize, V)) {
        match unknown.checked_sub(POINT_U) {
            None => add(self.first + unknown, self.arm.splat(1.0)),
            Some(field) => {
                add(DISPLACEMENT + field, self.arm.splat(1.0));
                add(MEAN + field, self.arm);
            }
        }
    }

    /// Adds a residual and a tangent on these unknowns of a `PointLoad`.
    #[inline(always)]
    fn add<const N: usize>(self, unknowns: [usize; N], residual: &[V; N], tangent: &[[V; N]; N], work: &mut Work<V>) {
        for i in 0..N {
            self.spread(
                unknowns[i],
                #[inline(always)]
                |row, row_weight| {
                    work.residual[row] = work.residual[row].plus(row_weight, residual[i]);
                    for j in 0..N {
                        let entry = row_weight * tangent[i][j];
                        self.spread(
                            unknowns[j],
                            #[inline(always)]
                            |column, weight| work.tangent[row][column] = work.tangent[row][column].plus(weight, entry),
                        );
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn add_point_loads<V: Real>(
    order: Order,
    system: &System<V>,
    joint: usize,
    place: &Place,
    end: End<V>,
    work: &mut Work<V>,
) {
    let at_joint = point_work(order, system, joint, &place.loads);
    end.add(MOTION, &at_joint.residual, &at_joint.tangent, work);
    for load in &place.loads_beside {
        add_load_beside(order, system, joint, &system.problem.loads[*load], end, work);
    }
}

#[cold]
fn add_load_beside<V: Real>(
    order: Order,
    system: &System<V>,
    joint: usize,
    load: &Load,
    end: End<V>,
    work: &mut Work<V>,
) {
    let arm = Arm::new(system, joint, load);
    let at_joint = arm.at_joint(system, joint, &arm.work(order, system, load));
    end.add(std::array::from_fn(|unknown| unknown), &at_joint.residual, &at_joint.tangent, work);
}

/// Whether every load and stress is finite, as of the last `refresh`.
pub fn has_finite_residual(system: &System<f64>) -> bool {
    let [mut modal, mut local] = [system.work(), system.work()];
    (0..system.mesh.elements.len()).all(|index| {
        assemble(system, index, &mut modal, &mut local);
        to_joints(system, index, false, &mut local);
        local.residual.iter().chain(local.border.iter().map(|own| &own.residual)).all(|force| force.is_finite())
    })
}
