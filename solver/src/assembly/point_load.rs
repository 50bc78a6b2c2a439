//! The work of the parts at a joint, and of those just beside it.

use super::quantity::Weights;
use super::system::System;
use crate::mesh::{AT_END, CURVATURE, DISPLACEMENT, LEFT, MEAN, PLAIN, STRETCH, THETA, Unknown};
use crate::problem::{Load, PointJets};
use gradbeam_kernel::{PointWork, Real, Work, joint, point_jets};
use gradbeam_language::FURTHER_LIMIT;
use gradbeam_language::direct::{ORDERS, Order};
use smallvec::{SmallVec, smallvec};

/// In a `PointLoad`, u and w come after the four polar unknowns.
pub const POINT_U: usize = 4;
pub const POINT_W: usize = 5;
/// Where a part's u, w and θ are among those.
pub const MOTION: [usize; 3] = [POINT_U, POINT_W, THETA];

/// The work of a load beside a joint, on the four polar unknowns and on u and w.
pub struct PointLoad<V> {
    pub residual: [V; 6],
    pub tangent: [[V; 6]; 6],
}

/// u, w and the section's angle at a joint, as of the last `refresh`: from the straight beam, and from the initial shape.
#[inline(always)]
fn motions_at<V: Real>(system: &System<V>, joint: usize) -> [[V; 3]; 2] {
    let side = &system.mesh.joints[joint];
    let [[u, w], [moved_u, moved_w]] = system.displacements_at(side.node);
    let mut angles = [system.angle(joint), system.state[side.at + THETA]];
    if system.mesh.ties.is_some() {
        let tilt = system.section_angle(joint) - angles[0];
        angles = [angles[0] + tilt, angles[1] + tilt];
    }
    [[u, w, angles[0]], [moved_u, moved_w, angles[1]]]
}

/// The element on whose end a side of a joint is, and the local unknown of each further unknown's value there.
fn further_at<V>(system: &System<V>, joint: usize) -> (usize, SmallVec<[usize; FURTHER_LIMIT]>) {
    let Some(side) = system.mesh.ties.as_ref().map(|ties| &ties.sides[joint]) else { return (0, SmallVec::new()) };
    let own = |unknown: &Unknown| {
        PLAIN + unknown.own.start + if unknown.basis.is_some() && side.first == LEFT { AT_END } else { 0 }
    };
    (side.element, system.mesh.further.unknowns.iter().map(own).collect())
}

/// The jets that a part at a joint or beside it works on: from the straight beam, and from the initial shape.
pub fn jets_of_load<V: Real>(system: &System<V>, joint: usize, load: &Load) -> [PointJets<V>; 2] {
    let (element, locals) = further_at(system, joint);
    Arm::new(system, joint, load).motions.map(|motion| {
        let mut jets = PointJets::from_slice(&point_jets(motion));
        for local in &locals {
            jets.push(system.state[system.mesh.slot(element, *local)]);
            jets.extend([system.zero; ORDERS - 1]);
        }
        jets
    })
}

/// Adds the parts at a joint to the work of an element of a mesh with `Ties`. `arm` is the joint's distance from its left end.
#[inline(never)]
pub fn add_loads_with_ties<V: Real>(
    order: Order,
    system: &System<V>,
    joint: usize,
    loads: &[usize],
    arm: V,
    work: &mut Work<V>,
) {
    let one = arm.splat(1.0);
    let section = system.section(joint);
    // For u, w, the section's angle and each further unknown: the local unknowns that it is made of, with their weights.
    let mut parts: SmallVec<[Weights<V>; 4]> =
        (0..2).map(|field| smallvec![(DISPLACEMENT + field, one), (MEAN + field, arm)]).collect();
    parts.push(section.gradient);
    parts.extend(further_at(system, joint).1.into_iter().map(|local| smallvec![(local, one)]));
    let mut add = |row: usize, column: Option<usize>, value: V| {
        for &(i, weight) in &parts[row] {
            match column {
                None => *work.force(i) = work.force(i).plus(weight, value),
                Some(column) => parts[column]
                    .iter()
                    .for_each(|&(j, other)| *work.entry(i, j) = work.entry(i, j).plus(weight * other, value)),
            }
        }
        for &(i, j, second) in section.hessian.iter().filter(|_| (row, column) == (2, None)) {
            *work.entry(i, j) = work.entry(i, j).plus(second, value);
        }
    };
    for load in loads.iter().map(|load| &system.problem.loads[*load]) {
        load.evaluate(order, &jets_of_load(system, joint, load), |value| system.loading.value(value), &mut add);
    }
}

/// The work of the parts at these indices, if they were all at the joint.
#[inline(always)]
pub fn point_work<V: Real>(order: Order, system: &System<V>, joint: usize, loads: &[usize]) -> PointWork<V> {
    let motions = motions_at(system, joint);
    let mut work = PointWork::new(system.zero);
    for load in loads {
        system.problem.loads[*load].add_work(order, motions, |value| system.loading.value(value), &mut work);
    }
    work
}

/// A point a short way d along the beam from a joint. With the slope z, the axis there is at r + d·z + d²·z′/2, and has
/// the angle θ + d·θ′.
pub struct Arm<V> {
    /// d and d²/2
    reach: [V; 2],
    turn_per_curvature: V,
    /// As `motions_at` gives them.
    pub motions: [[V; 3]; 2],
}

impl<V: Real> Arm<V> {
    pub fn new(system: &System<V>, joint: usize, load: &Load) -> Self {
        let one = system.zero.splat(1.0);
        let side = &system.mesh.joints[joint];
        let place = side.loaded_place.map_or(load.x, |place| system.mesh.places[place].x());
        let arm = system.loading.value(load.x) - system.loading.value(place);
        let reach = [arm, arm * arm * one.splat(0.5)];
        let polar = system.polar(joint);
        let turn_per_curvature = arm / (one + polar[STRETCH]).pow(system.curvature_power());
        let (slopes, at_rest) = (system.charts[joint].slopes, system.initial_slopes(joint));
        let mut motions = motions_at(system, joint);
        for field in 0..2 {
            for (order, factor) in reach.into_iter().enumerate() {
                let k = 2 * order + field;
                motions[0][field] = motions[0][field].plus(factor, slopes[k]);
                motions[1][field] = motions[1][field].plus(factor, slopes[k] - at_rest[k]);
            }
        }
        motions[0][2] = motions[0][2].plus(turn_per_curvature, polar[CURVATURE]);
        motions[1][2] = motions[1][2].plus(turn_per_curvature, system.state[side.at + CURVATURE]);
        Self { reach, turn_per_curvature, motions }
    }

    pub fn work(&self, order: Order, system: &System<V>, load: &Load) -> PointWork<V> {
        let mut work = PointWork::new(system.zero);
        load.add_work(order, self.motions, |value| system.loading.value(value), &mut work);
        work
    }

    /// The forces on u′, w′, u″ and w″ that do the work of a force at its end.
    fn on_slopes(&self, [along, across, _]: [V; 3]) -> [V; 4] {
        let [first, second] = self.reach;
        [first * along, first * across, second * along, second * across]
    }

    /// The forces on the joint's unknowns that do the work of a force and a couple at its end.
    fn pull_back(&self, system: &System<V>, joint: usize, forces: [V; 3]) -> [V; 6] {
        let [along, across, couple] = forces;
        let [stretch, theta, rate, curvature] = system.charts[joint].pull_back(self.on_slopes(forces));
        [stretch, theta + couple, rate, curvature.plus(self.turn_per_curvature, couple), along, across]
    }

    /// Jᵀ r and Jᵀ K J + Σ r·∇J, where J is the derivative of its end's motion by the joint's unknowns.
    pub fn at_joint(&self, system: &System<V>, joint: usize, work: &PointWork<V>) -> PointLoad<V> {
        let zero = system.zero;
        let rows = work.tangent.map(|row| self.pull_back(system, joint, row));
        let columns: [[V; 6]; 6] = std::array::from_fn(|j| self.pull_back(system, joint, rows.map(|row| row[j])));
        let [a, b, c, d] = self.on_slopes(work.residual);
        let mut second_order = [[zero; 4]; 4];
        let parameters = [system.curvature_power(), a, b, c, d];
        joint::end_forces(&system.polar(joint), &parameters, &mut [zero; 4], &mut second_order);
        let entry =
            |i: usize, j: usize| columns[j][i] + second_order.get(i).and_then(|row| row.get(j)).map_or(zero, |v| *v);
        PointLoad {
            residual: self.pull_back(system, joint, work.residual),
            tangent: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
        }
    }
}

/// The residual of all parts at a joint and beside it on u, w and θ, which is the negative of their force and couple.
pub fn residual_on_motion<V: Real>(system: &System<V>, joint: usize) -> [V; 3] {
    let Some(place) = system.mesh.joints[joint].loaded_place else { return [system.zero; 3] };
    let place = &system.mesh.places[place];
    let mut total = [system.zero; 3];
    for load in place.loads.iter().map(|load| &system.problem.loads[*load]) {
        let jets = jets_of_load(system, joint, load);
        load.evaluate(Order::Stiffness, &jets, |value| system.loading.value(value), &mut |row, column, value| {
            if let (Some(total), None) = (total.get_mut(row), column) {
                *total = *total + value;
            }
        });
    }
    for load in place.loads_beside.iter().map(|load| &system.problem.loads[*load]) {
        let arm = Arm::new(system, joint, load);
        let residual = arm.pull_back(system, joint, arm.work(Order::Stiffness, system, load).residual);
        total = std::array::from_fn(|k| total[k] + residual[MOTION[k]]);
    }
    total
}
