//! Joints: the change to polar unknowns, point loads, and what supports prescribe.

use crate::frame::{DISPLACEMENT, LEFT, MEAN, RIGHT, THETA};
use crate::system::System;
use gradbeam_kernel::{Real, Work, joint};

/// One side of a joint, at the current state.
#[derive(Clone)]
pub struct Chart<V> {
    /// u′, w′, u″, w″, and their derivatives by the polar unknowns.
    pub slopes: [V; 4],
    pub jacobian: [[V; 4]; 4],
}

impl<V: Real> Chart<V> {
    pub fn new(zero: V) -> Self {
        Self { slopes: [zero; 4], jacobian: [[zero; 4]; 4] }
    }

    /// Jᵀ·`values`
    #[inline(always)]
    fn pull(&self, values: [V; 4]) -> [V; 4] {
        let mut pulled = values;
        for k in 0..4 {
            pulled[k] = values[0] * self.jacobian[0][k];
            for c in 1..4 {
                pulled[k] = pulled[k].plus(values[c], self.jacobian[c][k]);
            }
        }
        pulled
    }

    #[inline(always)]
    fn pull_in_place(&self, values: &mut [V]) {
        let pulled = self.pull([values[0], values[1], values[2], values[3]]);
        [values[0], values[1], values[2], values[3]] = pulled;
    }
}

impl<V: Real> System<'_, V> {
    /// How many local unknowns the tangent has.
    #[inline(always)]
    pub fn width(&self) -> usize {
        if self.frame.coupled { 12 } else { DISPLACEMENT }
    }

    #[inline(always)]
    fn polar(&self, joint: usize) -> [V; 4] {
        let polar = &self.state[self.frame.joints[joint].at..];
        [polar[0], polar[1], polar[2], polar[3]]
    }

    #[inline(always)]
    pub fn refresh_charts(&mut self) {
        let power = [self.zero.splat(self.problem.model.kernel.curvature_power)];
        for index in 0..self.charts.len() {
            let (polar, chart) = (self.polar(index), &mut self.charts[index]);
            joint::slopes(&polar, &power, &mut chart.slopes, &mut chart.jacobian);
        }
    }

    /// The residual of a side's point loads, on the four polar unknowns and on u and w, and its derivatives.
    #[inline(always)]
    pub fn point_load(&self, joint: usize) -> ([V; 6], [[V; 4]; 6]) {
        let (mut parts, mut residual, mut tangent) = ([self.zero; 5], [self.zero; 6], [[self.zero; 4]; 6]);
        for load in &self.frame.joints[joint].loads {
            for k in 0..5 {
                parts[k] = parts[k] + self.loading.value(self.problem.loads[*load].parts[k]);
            }
        }
        joint::point_load(&self.polar(joint), &parts, &mut residual, &mut tangent);
        (residual, tangent)
    }

    /// Takes an element's residual, and its tangent if `width` is not zero, to the polar unknowns of its joints, and
    /// adds their point loads.
    pub fn to_joints(&self, index: usize, width: usize, work: &mut Work<V>) {
        wide!(self.zero, {
            let sides = self.frame.elements[index].sides();
            for (first, side) in sides {
                if let Some(joint) = side.joint {
                    self.change_unknowns(joint, first, width, work);
                }
            }
            for (first, side) in sides {
                if let Some(joint) = side.joint.filter(|joint| !self.frame.joints[*joint].loads.is_empty()) {
                    self.add_point_load(index, joint, first, work);
                }
            }
        })
    }

    /// K becomes Jᵀ K J + Σ f·∇J. The end forces f are those of the iterated stresses.
    #[inline(always)]
    fn change_unknowns(&self, joint: usize, first: usize, width: usize, work: &mut Work<V>) {
        let (chart, matrix) = (&self.charts[joint], &mut work.tangent);
        let mut parameters = [self.zero.splat(self.problem.model.kernel.curvature_power); 5];
        for k in 0..4 {
            parameters[1 + k] = work.residual[first + k] + work.defect[first + k];
        }
        chart.pull_in_place(&mut work.residual[first..]);
        if width == 0 {
            return;
        }
        for i in 0..width {
            chart.pull_in_place(&mut matrix[i][first..]);
        }
        for j in 0..width {
            let column =
                chart.pull([matrix[first][j], matrix[first + 1][j], matrix[first + 2][j], matrix[first + 3][j]]);
            for k in 0..4 {
                matrix[first + k][j] = column[k];
            }
        }
        let (mut unused, mut second_order) = ([self.zero; 4], [[self.zero; 4]; 4]);
        joint::end_forces(&self.polar(joint), &parameters, &mut unused, &mut second_order);
        for i in 0..4 {
            for j in 0..4 {
                matrix[first + i][first + j] = matrix[first + i][first + j] + second_order[i][j];
            }
        }
    }

    #[inline(always)]
    fn add_point_load(&self, index: usize, joint: usize, first: usize, work: &mut Work<V>) {
        let (residual, tangent) = self.point_load(joint);
        let (one, half) = (self.zero.splat(1.0), self.loading.extents[index].half);
        // The right end's displacement is the left end's plus h times the mean slope.
        let arm = if first == RIGHT { half + half } else { self.zero };
        let rows = [
            (THETA, first + THETA, one),
            (4, DISPLACEMENT, one),
            (5, DISPLACEMENT + 1, one),
            (4, MEAN, arm),
            (5, MEAN + 1, arm),
        ];
        for (from, to, weight) in rows {
            work.residual[to] = work.residual[to].plus(weight, residual[from]);
            for k in 0..4 {
                work.tangent[to][first + k] = work.tangent[to][first + k].plus(weight, tangent[from][k]);
            }
        }
    }

    /// A local step that takes the held unknowns to their values. The rest of a correction leaves them alone.
    #[inline(always)]
    pub fn lift(&self, index: usize) -> [V; 12] {
        let (element, extent, local) =
            (&self.frame.elements[index], self.loading.extents[index], &self.cartesian[index]);
        let mut lift = [self.zero; 12];
        for slot in (RIGHT..MEAN).chain(LEFT..DISPLACEMENT) {
            if let Some(held) = element.held[slot] {
                lift[slot] = self.loading.value(held) - self.state[element.slot(slot)];
            }
        }
        for field in 0..2 {
            let (left, mut right_gap) = (local[DISPLACEMENT + field], self.zero);
            if let Some(held) = element.held[DISPLACEMENT + field] {
                lift[DISPLACEMENT + field] = self.loading.value(held) - left;
            }
            if let Some(held) = element.held[MEAN + field] {
                right_gap = self.loading.value(held) - left.plus(extent.half + extent.half, local[MEAN + field]);
            }
            lift[MEAN + field] = (right_gap - lift[DISPLACEMENT + field]) * extent.per_half * self.zero.splat(0.5);
        }
        lift
    }

    /// `residual += tangent × lift`
    #[inline(always)]
    pub fn push(&self, tangent: &[[V; 12]; 12], lift: &[V; 12], residual: &mut [V; 12]) {
        for i in 0..self.width() {
            for j in 0..self.width() {
                residual[i] = residual[i].plus(tangent[i][j], lift[j]);
            }
        }
    }

    /// Adds an element's lift to a step.
    #[inline(always)]
    pub fn add_lift(frame: &crate::frame::Frame, index: usize, lift: &[V; 12], step: &mut [V]) {
        for local in 0..DISPLACEMENT {
            let slot = frame.elements[index].slot(local);
            step[slot] = step[slot] + lift[local];
        }
    }
}
