//! The factors of one element: of its six right and mean unknowns, and of those at its left end that are private.
//!
//! `SIZE` is the number of local unknowns that the tangent has: 12 on a coupled mesh, and else the 10 slopes.

use super::factor::{Factor, Front};
use crate::assembly::Matrix;
use crate::mesh::{LEFT, MeshElement};
use gradbeam_kernel::Real;

/// The elimination of one unknown of the front, which no element further left shares.
#[derive(Clone)]
struct Pivot<V> {
    index: usize,
    column: [V; 6],
    row: [V; 6],
    inverse: V,
    reduced: V,
}

impl<V: Real> Pivot<V> {
    #[inline(always)]
    fn eliminate<const SIZE: usize>(&mut self, front: &mut Front<V>) {
        let p = self.index;
        let row = front[p];
        let zero = row[0].splat(0.0);
        self.inverse = zero.splat(1.0) / front[p][p];
        front[p] = [zero; 6];
        for i in 0..SIZE - LEFT {
            self.column[i] = front[i][p] * self.inverse;
            self.row[i] = row[i] * self.inverse;
            for j in 0..SIZE - LEFT {
                front[i][j] = front[i][j].minus(self.column[i], row[j]);
            }
            front[i][p] = zero;
        }
        self.row[p] = zero;
    }

    #[inline(always)]
    fn reduce<const SIZE: usize>(&mut self, residual: &mut [V; 6]) {
        let own = std::mem::replace(&mut residual[self.index], self.inverse.splat(0.0));
        self.reduced = own * self.inverse;
        for i in 0..SIZE - LEFT {
            residual[i] = residual[i].minus(self.column[i], own);
        }
    }

    #[inline(always)]
    fn substitute<const SIZE: usize>(&self, step: &mut [V; 6]) {
        let mut own = -self.reduced;
        for k in 0..SIZE - LEFT {
            own = own.minus(self.row[k], step[k]);
        }
        step[self.index] = own;
    }
}

pub struct Block<V> {
    factor: Factor<V>,
    private: Vec<Pivot<V>>,
    /// For u and w: one where the mean slope gives way to the right end's displacement over h, and else zero.
    ///
    /// A support just right of the element makes the front rigid. Spread over the mean slope and the left displacement,
    /// that stiffness would have to cancel again, and its round-off would drown the beam's own.
    pub by_displacement: [V; 2],
}

impl<V: Real> Block<V> {
    pub fn new(element: &MeshElement, symmetric: bool, zero: V) -> Self {
        let free = (0..6).filter(|k| element.private[*k] && element.held[LEFT + k].is_none());
        let pivot = |index| Pivot { index, column: [zero; 6], row: [zero; 6], inverse: zero, reduced: zero };
        Self { factor: Factor::new(zero, symmetric), private: free.map(pivot).collect(), by_displacement: [zero; 2] }
    }

    pub fn private_count(&self) -> usize {
        self.private.len()
    }

    /// The eliminated residual over each pivot. The private ones come last.
    pub fn reduced_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.factor.reduced.iter_mut().chain(self.private.iter_mut().map(|pivot| &mut pivot.reduced))
    }

    /// Factorises a matrix, leaves its Schur complement in `front`, and gives the number of negative pivots.
    #[inline(always)]
    pub fn eliminate<const SIZE: usize, const SYMMETRIC: bool>(
        &mut self,
        matrix: &Matrix<V>,
        front: &mut Front<V>,
    ) -> V {
        let [zero, one] = [matrix[0][0].splat(0.0), matrix[0][0].splat(1.0)];
        let mut negatives = zero;
        self.factor.eliminate::<SIZE, SYMMETRIC>(matrix, front);
        for inverse in &self.factor.inverses {
            negatives = negatives + inverse.if_positive(zero, one);
        }
        for pivot in &mut self.private {
            negatives = negatives + front[pivot.index][pivot.index].if_positive(zero, one);
            pivot.eliminate::<SIZE>(front);
        }
        negatives
    }

    /// Forward substitution, which leaves the residual of the front.
    #[inline(always)]
    pub fn reduce<const SIZE: usize>(&mut self, mut residual: [V; 12], front: &mut [V; 6]) {
        self.factor.reduce::<SIZE>(&mut residual);
        front.copy_from_slice(&residual[LEFT..]);
        for pivot in &mut self.private {
            pivot.reduce::<SIZE>(front);
        }
    }

    /// Back-substitution: completes the step of the front with its private unknowns, and gives that of the element.
    #[inline(always)]
    pub fn substitute<const SIZE: usize>(&self, front: &mut [V; 6]) -> [V; 12] {
        for pivot in self.private.iter().rev() {
            pivot.substitute::<SIZE>(front);
        }
        let mut local = [front[0].splat(0.0); 12];
        local[LEFT..].copy_from_slice(front);
        self.factor.substitute::<SIZE>(&mut local);
        local
    }
}
