//! Block elimination along the beam, from its right end to its left, for all lanes at once.
//!
//! What is right of a node condenses to a 6 × 6 *front* on that node's four unknowns and its u and w. There is no
//! pivoting. At a stable state the elimination is Cholesky's, which needs none; and the signs of the pivots are the
//! inertia of the constrained tangent.

use crate::frame::{CURVATURE, DISPLACEMENT, Element, Frame, LEFT, MEAN};
use crate::loading::Extent;
use gradbeam_kernel::Real;

/// Repeats a body with a constant, so that the triangular loops inside it have fixed lengths.
macro_rules! unrolled {
    ($name:ident in $($value:literal)*, $body:expr) => {
        $({
            const $name: usize = $value;
            $body;
        })*
    };
}

/// The elimination of an element's right and mean unknowns.
#[derive(Clone)]
struct Factor<V> {
    /// Each pivot's column and row. With a symmetric tangent only the columns are kept.
    columns: [[V; 12]; LEFT],
    inverses: [V; LEFT],
    /// The eliminated residual over the pivots.
    reduced: [V; LEFT],
    rows: Vec<[V; 12]>,
    private: Vec<Pivot<V>>,
}

/// The elimination of one unknown of the front.
#[derive(Clone)]
struct Pivot<V> {
    index: usize,
    column: [V; 6],
    row: [V; 6],
    inverse: V,
    reduced: V,
}

pub struct Blocks<V> {
    zero: V,
    factors: Vec<Factor<V>>,
    front: [[V; 6]; 6],
    front_residual: [V; 6],
    /// The negative pivots so far.
    negatives: V,
}

impl<V: Real> Factor<V> {
    /// Finishes column J, and row J if it differs, from the pivots before it. Past the pivots, that is the new front.
    #[inline(always)]
    fn finish<const J: usize, const SIZE: usize, const SYMMETRIC: bool>(
        &mut self,
        matrix: &[[V; 12]; 12],
        front: &mut [[V; 6]; 6],
    ) {
        if J >= SIZE {
            return;
        }
        let (mut column, mut row) = ([matrix[J][J]; SIZE], [matrix[J][J]; SIZE]);
        for i in J..SIZE {
            (column[i], row[i]) = (matrix[i][J], matrix[J][i]);
        }
        for p in 0..J.min(LEFT) {
            let (above, before) = (
                if SYMMETRIC { self.columns[p][J] } else { self.rows[p][J] } * self.inverses[p],
                self.columns[p][J] * self.inverses[p],
            );
            for i in J..SIZE {
                column[i] = column[i].minus(self.columns[p][i], above);
                if !SYMMETRIC {
                    row[i] = row[i].minus(self.rows[p][i], before);
                }
            }
        }
        for i in J..SIZE {
            if J >= LEFT {
                front[J - LEFT][i - LEFT] = if SYMMETRIC { column[i] } else { row[i] };
                front[i - LEFT][J - LEFT] = column[i];
            } else if i == J {
                self.inverses[J] = column[J].splat(1.0) / column[J];
            } else {
                self.columns[J][i] = column[i];
                if !SYMMETRIC {
                    self.rows[J][i] = row[i];
                }
            }
        }
    }

    #[inline(always)]
    fn eliminate<const SIZE: usize, const SYMMETRIC: bool>(&mut self, matrix: &[[V; 12]; 12], front: &mut [[V; 6]; 6]) {
        unrolled!(J in 0 1 2 3 4 5 6 7 8 9 10 11, self.finish::<J, SIZE, SYMMETRIC>(matrix, front));
    }

    #[inline(always)]
    fn reduce<const SIZE: usize>(&mut self, residual: &mut [V; 12]) {
        unrolled!(P in 0 1 2 3 4 5, {
            let reduced = residual[P] * self.inverses[P];
            self.reduced[P] = reduced;
            for i in P + 1..SIZE {
                residual[i] = residual[i].minus(self.columns[P][i], reduced);
            }
        });
    }

    #[inline(always)]
    fn substitute<const SIZE: usize>(&self, local: &mut [V; 12]) {
        let rows = self.rows.first_chunk().unwrap_or(&self.columns);
        unrolled!(P in 5 4 3 2 1 0, {
            let mut sum = rows[P][SIZE - 1] * local[SIZE - 1];
            for i in (P + 1..SIZE - 1).rev() {
                sum = sum.plus(rows[P][i], local[i]);
            }
            local[P] = (-self.reduced[P]).minus(sum, self.inverses[P]);
        });
    }
}

/// Where the front's unknown `index` lies among an element's: a weighted pair for a displacement, or nowhere if it is held.
#[inline(always)]
fn spread<V: Real>(element: &Element, extent: &Extent<V>, index: usize) -> ([(usize, V); 2], usize) {
    let count = if element.held[index].is_some() {
        0
    } else if index < MEAN {
        1
    } else {
        2
    };
    let weight = if index < MEAN { extent.half.splat(1.0) } else { extent.half + extent.half };
    ([(index, weight), (index + LEFT, weight.splat(1.0))], count)
}

impl<V: Real> Blocks<V> {
    pub fn new(frame: &Frame, zero: V) -> Self {
        let factor = |element: &Element| {
            let free = (0..6).filter(|k| element.private[*k] && element.held[LEFT + k].is_none());
            Factor {
                columns: [[zero; 12]; LEFT],
                inverses: [zero; LEFT],
                reduced: [zero; LEFT],
                rows: vec![[zero; 12]; if frame.conservative { 0 } else { LEFT }],
                private: free
                    .map(|index| Pivot { index, column: [zero; 6], row: [zero; 6], inverse: zero, reduced: zero })
                    .collect(),
            }
        };
        let factors = frame.elements.iter().map(factor).collect();
        Self { zero, factors, front: [[zero; 6]; 6], front_residual: [zero; 6], negatives: zero }
    }

    /// Eliminates an element. Call it for each, from the last to the first; the last call gives the negative pivots.
    pub fn factor(&mut self, frame: &Frame, index: usize, extent: &Extent<V>, matrix: &mut [[V; 12]; 12]) -> V {
        wide!(self.zero, {
            let (element, zero, one) = (&frame.elements[index], self.zero, self.zero.splat(1.0));
            if index + 1 == frame.elements.len() {
                (self.front, self.negatives) = ([[zero; 6]; 6], zero);
            }
            if frame.coupled || element.right.joint.is_some() {
                self.join_front(element, extent, if frame.coupled { 12 } else { DISPLACEMENT }, matrix);
            } else {
                unrolled!(I in 0 1 2 3, for j in 0..I + 1 {
                    matrix[I][j] = matrix[I][j] + self.front[I][j];
                });
            }
            let (factor, front) = (&mut self.factors[index], &mut self.front);
            match (frame.coupled, frame.conservative) {
                (false, _) => factor.eliminate::<DISPLACEMENT, true>(matrix, front),
                (true, true) => factor.eliminate::<12, true>(matrix, front),
                (true, false) => factor.eliminate::<12, false>(matrix, front),
            }
            for inverse in &factor.inverses {
                self.negatives = self.negatives + inverse.if_positive(zero, one);
            }
            for pivot in &mut factor.private {
                let (p, row) = (pivot.index, front[pivot.index]);
                pivot.inverse = one / row[p];
                self.negatives = self.negatives + row[p].if_positive(zero, one);
                front[p] = [zero; 6];
                for i in 0..6 {
                    (pivot.column[i], pivot.row[i]) = (front[i][p] * pivot.inverse, row[i] * pivot.inverse);
                    for j in 0..6 {
                        front[i][j] = front[i][j].minus(pivot.column[i], row[j]);
                    }
                    front[i][p] = zero;
                }
                pivot.row[p] = zero;
            }
            // What is held on this side alone goes no further either.
            if element.private[CURVATURE] {
                for k in 0..6 {
                    (front[CURVATURE][k], front[k][CURVATURE]) = (zero, zero);
                }
            }
            self.negatives
        })
    }

    /// Adds the front to a whole matrix, and takes out what a support holds at the element's right end.
    #[inline(always)]
    fn join_front(&self, element: &Element, extent: &Extent<V>, size: usize, matrix: &mut [[V; 12]; 12]) {
        for i in 0..size - LEFT {
            let (rows, count) = spread(element, extent, i);
            for &(row, weight) in &rows[..count] {
                for j in 0..size - LEFT {
                    let (columns, count) = spread(element, extent, j);
                    for &(column, other) in &columns[..count] {
                        matrix[row][column] = matrix[row][column].plus(weight * other, self.front[i][j]);
                    }
                }
            }
        }
        for held in 0..LEFT {
            if element.held[held].is_none() {
                continue;
            }
            // A held displacement leaves δ(mean slope) = −δ(left displacement)/h.
            if held >= MEAN {
                let (left, per_length) = (held + LEFT, extent.per_half * self.zero.splat(0.5));
                for k in 0..size {
                    matrix[left][k] = matrix[left][k].minus(per_length, matrix[held][k]);
                }
                for k in 0..size {
                    matrix[k][left] = matrix[k][left].minus(per_length, matrix[k][held]);
                }
            }
            for k in 0..size {
                (matrix[held][k], matrix[k][held]) = (self.zero, self.zero);
            }
            matrix[held][held] = self.zero.splat(1.0);
        }
    }

    /// Eliminates an element's residual, in the same order as `factor`.
    pub fn forward(&mut self, frame: &Frame, index: usize, extent: &Extent<V>, residual: &[V; 12]) {
        wide!(self.zero, {
            let (element, factor, mut residual) = (&frame.elements[index], &mut self.factors[index], *residual);
            let front = if index + 1 == frame.elements.len() { [self.zero; 6] } else { self.front_residual };
            for k in 0..LEFT {
                if element.held[k].is_some() {
                    if k >= MEAN {
                        residual[k + LEFT] =
                            residual[k + LEFT].minus(extent.per_half * self.zero.splat(0.5), residual[k]);
                    }
                    residual[k] = self.zero;
                } else if k < MEAN {
                    residual[k] = residual[k] + front[k];
                } else {
                    (residual[k], residual[k + LEFT]) =
                        (residual[k].plus(extent.half + extent.half, front[k]), residual[k + LEFT] + front[k]);
                }
            }
            if frame.coupled {
                factor.reduce::<12>(&mut residual)
            } else {
                factor.reduce::<DISPLACEMENT>(&mut residual)
            }
            let front = &mut self.front_residual;
            front.copy_from_slice(&residual[LEFT..]);
            for pivot in &mut factor.private {
                let value = std::mem::replace(&mut front[pivot.index], self.zero);
                pivot.reduced = value * pivot.inverse;
                for i in 0..6 {
                    front[i] = front[i].minus(pivot.column[i], value);
                }
            }
            if element.private[CURVATURE] {
                front[CURVATURE] = self.zero;
            }
        })
    }

    /// The step that cancels the residual of the last `forward` pass, and moves nothing that is held.
    pub fn backward(&self, frame: &Frame, extents: &[Extent<V>], step: &mut [V]) {
        wide!(self.zero, {
            let mut front = [self.zero; 6];
            for (index, (element, factor)) in frame.elements.iter().zip(&self.factors).enumerate() {
                if index == 0 || element.left.joint.is_some() {
                    for k in 0..6 {
                        front[k] = if element.private[k] { self.zero } else { front[k] };
                    }
                    for pivot in factor.private.iter().rev() {
                        let mut value = -pivot.reduced;
                        for k in 0..6 {
                            value = value.minus(pivot.row[k], front[k]);
                        }
                        front[pivot.index] = value;
                    }
                    step[element.left.at..][..4].copy_from_slice(&front[..4]);
                }
                if index == 0 {
                    step[..2].copy_from_slice(&front[4..]);
                }
                let (mut local, extent) = ([self.zero; 12], &extents[index]);
                local[LEFT..].copy_from_slice(&front);
                if frame.coupled {
                    factor.substitute::<12>(&mut local)
                } else {
                    factor.substitute::<DISPLACEMENT>(&mut local)
                }
                for k in MEAN..LEFT {
                    if element.held[k].is_some() {
                        (local[k], front[k]) = (-front[k] * extent.per_half * self.zero.splat(0.5), self.zero);
                    } else {
                        front[k] = front[k].plus(extent.half + extent.half, local[k]);
                    }
                }
                front[..MEAN].copy_from_slice(&local[..MEAN]);
                step[element.mean..][..2].copy_from_slice(&local[MEAN..LEFT]);
                step[element.right.at..][..4].copy_from_slice(&local[..MEAN]);
            }
        })
    }
}
