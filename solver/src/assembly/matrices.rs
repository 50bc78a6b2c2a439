//! The stiffness, the damping and the mass of each element, for small motions about an equilibrium.
//!
//! They act on *motions*. One has the twelve local unknowns of each element, and then the further ones of all elements, twelve at a
//! time too.

use super::border::{add_border_forces, map_border};
use super::element::Matrix;
use gradbeam_kernel::{BorderRow, Real};
use gradbeam_language::direct::Order;

/// The side of a matrix that a vector multiplies it from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    Right,
    Left,
}

#[inline(always)]
pub fn times<V: Real>(matrix: &Matrix<V>, side: Side, vector: &[V; 12]) -> [V; 12] {
    match side {
        Side::Right => times_from::<V, false>(matrix, vector),
        Side::Left => times_from::<V, true>(matrix, vector),
    }
}

#[inline(always)]
fn times_from<V: Real, const LEFT: bool>(matrix: &Matrix<V>, vector: &[V; 12]) -> [V; 12] {
    let mut sums = [vector[0].splat(0.0); 12];
    for j in 0..12 {
        for i in 0..12 {
            sums[i] = sums[i].plus(if LEFT { matrix[j][i] } else { matrix[i][j] }, vector[j]);
        }
    }
    sums
}

/// They have both triangles. The damping is empty if no term has any.
#[derive(Clone)]
pub struct Matrices<V> {
    plain: [Vec<Matrix<V>>; 3],
    /// For each element. They are empty if it has no further unknowns.
    borders: [Vec<Vec<BorderRow<V>>>; 3],
}

impl<V: Copy> Matrices<V> {
    pub fn none() -> Self {
        Self { plain: Default::default(), borders: Default::default() }
    }

    #[inline(always)]
    pub fn of(&self, order: Order) -> &[Matrix<V>] {
        &self.plain[order as usize]
    }

    #[inline(always)]
    pub fn borders(&self, order: Order) -> &[Vec<BorderRow<V>>] {
        &self.borders[order as usize]
    }

    /// Sets that of an element, which is the next or one that it has.
    #[inline(always)]
    pub fn set(&mut self, order: Order, index: usize, matrix: &Matrix<V>, border: &[BorderRow<V>]) {
        let (plain, borders) = (&mut self.plain[order as usize], &mut self.borders[order as usize]);
        match plain.get_mut(index) {
            Some(own) => *own = *matrix,
            None => plain.push(*matrix),
        }
        if !border.is_empty() {
            borders.resize(borders.len().max(index + 1), Vec::new());
            border.clone_into(&mut borders[index]);
        }
    }

    /// With other numbers.
    pub fn map<R>(&self, change: impl Fn(V) -> R + Copy) -> Matrices<R> {
        let of_matrix = |own: &Matrix<V>| own.map(|row| row.map(change));
        Matrices {
            plain: self.plain.each_ref().map(|all| all.iter().map(of_matrix).collect()),
            borders: self.borders.each_ref().map(|all| all.iter().map(|border| map_border(border, change)).collect()),
        }
    }
}

impl<V: Real> Matrices<V> {
    /// Writes the forces that one of them makes of a motion.
    pub fn product(&self, order: Order, side: Side, motion: &[[V; 12]], forces: &mut [[V; 12]]) {
        let ((plain, further), (on_plain, on_further)) =
            (motion.split_at(self.of(order).len()), forces.split_at_mut(self.of(order).len()));
        vectorized!(motion[0][0], {
            for ((matrix, motion), forces) in self.of(order).iter().zip(plain).zip(&mut *on_plain) {
                *forces = times(matrix, side, motion);
            }
            on_further.fill([motion[0][0].splat(0.0); 12]);
            for (index, border) in self.borders(order).iter().enumerate() {
                let own = index * border.len()..;
                let forces = (&mut on_plain[index], &mut on_further.as_flattened_mut()[own.clone()]);
                add_border_forces(border, side == Side::Left, (&plain[index], &further.as_flattened()[own]), forces);
            }
        })
    }
}
