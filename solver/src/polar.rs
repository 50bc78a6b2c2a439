//! Makes the tangent that of a step which turns the slopes, as `update` does.
//!
//! A turn by τ moves a slope z by −z·τ²/2 more than a straight step does, and the forces out of balance work on that.
//! These terms vanish at an equilibrium, so the solution and its inertia are unchanged. Away from one they keep the
//! tangent from looking unstable, and save about a third of the iterations.

use crate::frame::{DISPLACEMENT, MEAN};
use crate::system::System;
use gradbeam_kernel::{Real, Work};

/// An element's residual and tangent rows for its mean slopes. After a step they give h times the force in it.
#[derive(Clone)]
pub struct Chord<V> {
    pub residual: [V; 2],
    pub rows: [[V; 12]; 2],
    /// 2/h when they were assembled; a trace of the length changes it before the step is taken.
    pub per_half: V,
}

/// The slope z at `first`, and the gradient of its angle.
#[inline(always)]
fn slope<V: Real>(local: &[V; 12], first: usize) -> ([V; 2], [V; 2]) {
    let one = local[0].splat(1.0);
    let (a, b) = (one + local[first], local[first + 1]);
    let per_square = one / (a * a).plus(b, b);
    ([a, b], [-b * per_square, a * per_square])
}

/// Adds `stiffness`·τ² to the energy.
#[inline(always)]
fn resist_turn<V: Real>(matrix: &mut [[V; 12]; 12], first: usize, stiffness: V, turn: [V; 2], whole: bool) {
    let (a, b) = (stiffness * turn[0], stiffness * turn[1]);
    matrix[first][first] = matrix[first][first].plus(a, turn[0]);
    matrix[first + 1][first + 1] = matrix[first + 1][first + 1].plus(b, turn[1]);
    add_pair(matrix, [first + 1, first], [b, turn[0]], whole);
}

#[inline(always)]
fn add_pair<V: Real>(matrix: &mut [[V; 12]; 12], [i, j]: [usize; 2], [a, b]: [V; 2], whole: bool) {
    matrix[i][j] = matrix[i][j].plus(a, b);
    if whole {
        matrix[j][i] = matrix[j][i].plus(a, b);
    }
}

impl<V: Real> System<'_, V> {
    /// Takes what `assemble` gave to the unknowns that are solved for.
    #[inline(always)]
    pub fn make_polar(&mut self, index: usize, work: &mut Work<V>) {
        let (element, local, matrix) = (&self.frame.elements[index], &self.cartesian[index], &mut work.tangent);
        let (whole, mut force) = (self.frame.coupled || !element.is_plain(), [self.zero; DISPLACEMENT]);
        for k in 0..DISPLACEMENT {
            force[k] = work.residual[k] + work.defect[k];
        }
        for (first, side) in element.sides() {
            if side.joint.is_none() {
                // z′ turns with z, which to second order adds z′·τ²/2 + i·τ·δz′.
                let ([a, b], turn) = slope(local, first);
                let stiffness = (force[first + 2] * local[first + 2])
                    .plus(force[first + 3], local[first + 3])
                    .minus(force[first], a)
                    .minus(force[first + 1], b);
                resist_turn(matrix, first, stiffness, turn, whole);
                for j in 0..2 {
                    add_pair(matrix, [first + 2, first + j], [force[first + 3], turn[j]], whole);
                    add_pair(matrix, [first + 3, first + j], [-force[first + 2], turn[j]], whole);
                }
            }
        }
        // The force that the rest of the beam puts on the mean slope is an iterate, kept over h/2.
        let (([a, b], turn), carried) = (slope(local, MEAN), &self.state[self.frame.unknowns + 2 * index..][..2]);
        let (extent, chord) = (&self.loading.extents[index], &mut self.chords[index]);
        let excess = [force[MEAN].minus(carried[0], extent.half), force[MEAN + 1].minus(carried[1], extent.half)];
        resist_turn(matrix, MEAN, -(excess[0] * a).plus(excess[1], b), turn, whole);
        chord.per_half = extent.per_half;
        for field in 0..2 {
            let i = MEAN + field;
            chord.residual[field] = work.residual[i];
            for j in 0..DISPLACEMENT {
                chord.rows[field][j] = if j > i && self.frame.conservative { matrix[j][i] } else { matrix[i][j] };
            }
            if self.frame.coupled {
                [chord.rows[field][10], chord.rows[field][11]] = [matrix[i][10], matrix[i][11]];
            }
        }
        if !element.is_plain() {
            self.to_joints(index, self.width(), work);
        }
    }
}
