//! Makes the tangent that of a step which turns the slopes, as `update` does.
//!
//! A turn by τ moves a slope z by −z·τ²/2 more than a straight step does, and the forces out of balance work on that.
//! These terms vanish at an equilibrium, so the solution and its stability are unchanged. Away from one they keep the
//! tangent from looking unstable, and save about a third of the iterations.

use super::element::Matrix;
use super::joint::to_joints;
use super::system::System;
use crate::mesh::{DISPLACEMENT, MEAN, RATE};
use gradbeam_kernel::{Real, Work};

/// The slope z = a + i·b, and the gradient of its angle.
struct Slope<V> {
    a: V,
    b: V,
    turn: [V; 2],
}

impl<V: Real> Slope<V> {
    #[inline(always)]
    fn at(local: &[V; 12], first: usize) -> Self {
        let one = local[0].splat(1.0);
        let a = one + local[first];
        let b = local[first + 1];
        let per_square = one / (a * a).plus(b, b);
        Self { a, b, turn: [-b * per_square, a * per_square] }
    }
}

/// A tangent that gains symmetric terms.
struct Symmetric<'m, V> {
    matrix: &'m mut Matrix<V>,
    /// Without this only the lower triangle is kept.
    both_triangles: bool,
}

impl<V: Real> Symmetric<'_, V> {
    /// Adds a·b at row i, column j, below the diagonal.
    #[inline(always)]
    fn add(&mut self, i: usize, j: usize, a: V, b: V) {
        self.matrix[i][j] = self.matrix[i][j].plus(a, b);
        if self.both_triangles {
            self.matrix[j][i] = self.matrix[j][i].plus(a, b);
        }
    }

    /// Adds `stiffness`·τ²/2 to the energy.
    #[inline(always)]
    fn resist_turn(&mut self, first: usize, stiffness: V, turn: [V; 2]) {
        let scaled = [stiffness * turn[0], stiffness * turn[1]];
        for k in 0..2 {
            self.matrix[first + k][first + k] = self.matrix[first + k][first + k].plus(scaled[k], turn[k]);
        }
        self.add(first + 1, first, scaled[1], turn[0]);
    }

    /// At an ordinary node z′ turns with z, which to second order adds z′·τ²/2 + i·τ·δz′.
    #[inline(always)]
    fn turn_node(&mut self, first: usize, local: &[V; 12], force: &[V; DISPLACEMENT]) {
        let Slope { a, b, turn } = Slope::at(local, first);
        let rate = first + RATE;
        let on_rate = (force[rate] * local[rate]).plus(force[rate + 1], local[rate + 1]);
        self.resist_turn(first, on_rate.minus(force[first], a).minus(force[first + 1], b), turn);
        for j in 0..2 {
            self.add(rate, first + j, force[rate + 1], turn[j]);
            self.add(rate + 1, first + j, -force[rate], turn[j]);
        }
    }
}

/// Takes an element's local work to the unknowns that are solved for: turning slopes, and polar ones at joints.
#[inline(always)]
pub fn to_solved_unknowns<V: Real>(system: &mut System<V>, index: usize, work: &mut Work<V>) {
    to_turning_slopes(system, index, work);
    if system.mesh.elements[index].has_joint() {
        to_joints(system, index, true, work);
    }
}

/// The first half of that.
#[inline(always)]
pub fn to_turning_slopes<V: Real>(system: &mut System<V>, index: usize, work: &mut Work<V>) {
    add_turning_terms(system, index, work);
    keep_chord(system, index, work);
}

#[inline(always)]
fn add_turning_terms<V: Real>(system: &System<V>, index: usize, work: &mut Work<V>) {
    let element = &system.mesh.elements[index];
    let local = &system.cartesian[index];
    let mut force = [system.zero; DISPLACEMENT];
    for k in 0..DISPLACEMENT {
        force[k] = work.residual[k] + work.defect[k];
    }
    let both_triangles = system.mesh.coupled || element.has_joint();
    let mut tangent = Symmetric { matrix: &mut work.tangent, both_triangles };
    for (first, side) in element.sides() {
        if side.joint.is_none() {
            tangent.turn_node(first, local, &force);
        }
    }
    // The force that the rest of the beam puts on the mean slope is an iterate, kept over h/2.
    let carried = &system.state[system.mesh.force_slot(index)..][..2];
    let half = system.loading.extents[index].half;
    let excess = [force[MEAN].minus(carried[0], half), force[MEAN + 1].minus(carried[1], half)];
    let Slope { a, b, turn } = Slope::at(local, MEAN);
    tangent.resist_turn(MEAN, -(excess[0] * a).plus(excess[1], b), turn);
}

#[inline(always)]
fn keep_chord<V: Real>(system: &mut System<V>, index: usize, work: &Work<V>) {
    let chord = &mut system.chords[index];
    let matrix = &work.tangent;
    chord.per_half = system.loading.extents[index].per_half;
    chord.residual = [work.residual[MEAN], work.residual[MEAN + 1]];
    if system.mesh.coupled {
        chord.rows = [matrix[MEAN], matrix[MEAN + 1]];
        for (entries, own) in system.further_chords[system.mesh.further.of(index)].iter_mut().zip(&work.border) {
            *entries = [own.column[MEAN], own.column[MEAN + 1]];
        }
        return;
    }
    // Only the lower triangle is kept.
    for j in 0..DISPLACEMENT {
        for (row, i) in chord.rows.iter_mut().zip(MEAN..) {
            row[j] = matrix[i.max(j)][i.min(j)];
        }
    }
}
