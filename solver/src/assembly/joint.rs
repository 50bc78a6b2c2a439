//! Joints: an element's work in their polar unknowns, with that of their point loads.

use super::point_load::{POINT_U, POINT_W, point_load};
use super::system::System;
use super::terms::assemble;
use crate::mesh::{DISPLACEMENT, MEAN, RIGHT};
use gradbeam_kernel::{Real, Work, joint};

/// Takes an element's residual, and its tangent if `with_tangent`, to the polar unknowns of its joints, and adds their
/// point loads.
pub fn to_joints<V: Real>(system: &System<V>, index: usize, with_tangent: bool, work: &mut Work<V>) {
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
                && system.mesh.joints[joint].loaded_place.is_some()
            {
                add_point_load(system, index, joint, first, work);
            }
        }
    })
}

/// K becomes Jᵀ K J + Σ f·∇J. The end forces f are those of the iterated stresses.
#[inline(always)]
fn change_tangent<V: Real>(system: &System<V>, joint: usize, first: usize, work: &mut Work<V>) {
    let chart = &system.charts[joint];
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

#[inline(always)]
fn add_point_load<V: Real>(system: &System<V>, index: usize, joint: usize, first: usize, work: &mut Work<V>) {
    let load = point_load(system, joint);
    let one = system.zero.splat(1.0);
    // The right end's displacement is the left end's plus h times the mean slope.
    let arm = if first == RIGHT { system.loading.extents[index].length() } else { system.zero };
    let rows = [
        (0, first, one),
        (1, first + 1, one),
        (2, first + 2, one),
        (3, first + 3, one),
        (POINT_U, DISPLACEMENT, one),
        (POINT_W, DISPLACEMENT + 1, one),
        (POINT_U, MEAN, arm),
        (POINT_W, MEAN + 1, arm),
    ];
    for (from, to, weight) in rows {
        work.residual[to] = work.residual[to].plus(weight, load.residual[from]);
        for k in 0..4 {
            work.tangent[to][first + k] = work.tangent[to][first + k].plus(weight, load.tangent[from][k]);
        }
    }
}

/// Whether every load and stress is finite, as of the last `refresh`.
pub fn has_finite_residual(system: &System<f64>) -> bool {
    let mut modal = Work::new(0.0);
    let mut local = Work::new(0.0);
    (0..system.mesh.elements.len()).all(|index| {
        assemble(system, index, &mut modal, &mut local);
        to_joints(system, index, false, &mut local);
        local.residual.iter().all(|force| force.is_finite())
    })
}
