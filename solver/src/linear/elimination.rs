//! Block elimination along the beam, from its right end to its left, for all lanes at once.
//!
//! What is right of a node condenses to a 6 × 6 *front* on that node's four unknowns and its u and w. There is no
//! pivoting. At a stable state the elimination is Cholesky's, which needs none; and as many pivots are negative as
//! eigenvalues of the constrained tangent.

use super::block::Block;
use super::factor::{Front, unrolled};
use crate::assembly::{Extent, Matrix};
use crate::mesh::{CURVATURE, DISPLACEMENT, LEFT, MEAN, Mesh, MeshElement};
use gradbeam_kernel::Real;

/// A front is *rigid* in a displacement if it is this many times as stiff as the element on its left.
pub(super) const RIGID: f64 = 1e4;

/// A pivot's element, and its place there. Those from `LEFT` on are the element's private ones.
#[derive(Debug, Clone, Copy)]
pub struct PivotPlace {
    pub element: usize,
    pub index: usize,
}

pub struct Elimination<V> {
    zero: V,
    blocks: Vec<Block<V>>,
    front: Front<V>,
    front_residual: [V; 6],
    /// The negative pivots so far.
    negatives: V,
}

/// Where an unknown of the front lies among those of the element on its left.
struct Spread<V> {
    /// Local unknowns with their weights, of which the first `count` apply.
    targets: [(usize, V); 2],
    count: usize,
}

impl<V: Real> Spread<V> {
    /// A displacement is h times a mean slope plus the left end's. What is held lies nowhere.
    #[inline(always)]
    fn new(element: &MeshElement, extent: &Extent<V>, by_displacement: &[V; 2], index: usize) -> Self {
        let one = extent.half.splat(1.0);
        let (weight, count) = if index < MEAN { (one, 1) } else { (extent.length(), 2) };
        let count = if element.held[index].is_some() { 0 } else { count };
        Self { targets: [(index, weight), (index + LEFT, one - by_displacement[index % 2])], count }
    }

    #[inline(always)]
    fn targets(&self) -> &[(usize, V)] {
        &self.targets[..self.count]
    }
}

/// Only a span can be far shorter than the element on its left, and only a coupled mesh has displacements in its front.
#[inline(always)]
fn may_meet_rigid_front(mesh: &Mesh, index: usize) -> bool {
    mesh.coupled && mesh.elements[index].right.joint.is_some() && index + 1 < mesh.elements.len()
}

/// Gives a mean slope the further part −`per_length`·δ(left displacement). With 1/h, the right end then stays in place.
#[inline(always)]
fn tie_to_left<V: Real>(matrix: &mut Matrix<V>, width: usize, mean: usize, per_length: V) {
    let left = mean + LEFT;
    for k in 0..width {
        matrix[left][k] = matrix[left][k].minus(per_length, matrix[mean][k]);
    }
    for k in 0..width {
        matrix[k][left] = matrix[k][left].minus(per_length, matrix[k][mean]);
    }
}

/// Adds forces on the front's unknowns to those of the element on its left, where none is held or tied.
#[inline(always)]
fn add_row<V: Real>(to: &mut [V; 12], length: V, row: &[V; 6]) {
    for j in 0..MEAN {
        to[j] = to[j] + row[j];
    }
    for j in MEAN..LEFT {
        to[j] = to[j].plus(length, row[j]);
        to[j + LEFT] = to[j + LEFT] + row[j];
    }
}

impl<V: Real> Elimination<V> {
    pub fn new(mesh: &Mesh, zero: V) -> Self {
        let blocks = mesh.elements.iter().map(|element| Block::new(element, mesh.symmetric, zero)).collect();
        Self { zero, blocks, front: [[zero; 6]; 6], front_residual: [zero; 6], negatives: zero }
    }

    /// The negative pivots, once all elements are factorised.
    pub fn negatives(&self) -> V {
        self.negatives
    }

    /// Eliminates an element, and spoils its matrix. Call it for each, from the last to the first.
    pub fn factorise(&mut self, mesh: &Mesh, index: usize, extent: &Extent<V>, matrix: &mut Matrix<V>) {
        vectorized!(self.zero, {
            let element = &mesh.elements[index];
            let zero = self.zero;
            if index + 1 == mesh.elements.len() {
                self.front = [[zero; 6]; 6];
                self.negatives = zero;
            }
            if may_meet_rigid_front(mesh, index) {
                self.blocks[index].by_displacement = self.choose_unknowns(element, extent, matrix);
            }
            if element.right.joint.is_some() {
                self.add_front(element, extent, &self.blocks[index].by_displacement, mesh.width(), matrix);
                self.remove_held(element, extent, mesh.width(), matrix);
            } else if mesh.coupled {
                self.add_free_front(extent.length(), matrix);
            } else {
                unrolled!(I in 0 1 2 3, for j in 0..I + 1 {
                    matrix[I][j] = matrix[I][j] + self.front[I][j];
                });
            }
            let (block, front) = (&mut self.blocks[index], &mut self.front);
            let negatives = match (mesh.coupled, mesh.symmetric) {
                (false, _) => block.eliminate::<DISPLACEMENT, true>(matrix, front),
                (true, true) => block.eliminate::<12, true>(matrix, front),
                (true, false) => block.eliminate::<12, false>(matrix, front),
            };
            self.negatives = self.negatives + negatives;
            // What is held on this side alone goes no further either.
            if element.private[CURVATURE] {
                for k in 0..6 {
                    front[CURVATURE][k] = zero;
                    front[k][CURVATURE] = zero;
                }
            }
        })
    }

    /// Gives `by_displacement`, and changes the matrix to those unknowns.
    #[inline(always)]
    fn choose_unknowns(&self, element: &MeshElement, extent: &Extent<V>, matrix: &mut Matrix<V>) -> [V; 2] {
        let mut by_displacement = [self.zero; 2];
        for mean in MEAN..LEFT {
            if element.held[mean].is_none() {
                let of_front = self.front[mean][mean].magnitude() * extent.length() * extent.length();
                let excess = of_front.minus(matrix[mean][mean].magnitude(), self.zero.splat(RIGID));
                by_displacement[mean - MEAN] = excess.if_positive(self.zero.splat(1.0), self.zero);
                tie_to_left(matrix, 12, mean, by_displacement[mean - MEAN] * extent.per_length());
            }
        }
        by_displacement
    }

    /// Adds the front to both triangles of a matrix.
    #[inline(always)]
    fn add_front(
        &self,
        element: &MeshElement,
        extent: &Extent<V>,
        by_displacement: &[V; 2],
        width: usize,
        matrix: &mut Matrix<V>,
    ) {
        for i in 0..width - LEFT {
            for &(row, row_weight) in Spread::new(element, extent, by_displacement, i).targets() {
                for j in 0..width - LEFT {
                    for &(column, weight) in Spread::new(element, extent, by_displacement, j).targets() {
                        matrix[row][column] = matrix[row][column].plus(row_weight * weight, self.front[i][j]);
                    }
                }
            }
        }
    }

    /// Adds the front to a matrix, at an ordinary node of a coupled mesh.
    #[inline(always)]
    fn add_free_front(&self, length: V, matrix: &mut Matrix<V>) {
        for i in 0..MEAN {
            add_row(&mut matrix[i], length, &self.front[i]);
        }
        for i in MEAN..LEFT {
            let mut row = self.front[i];
            add_row(&mut matrix[i + LEFT], length, &row);
            for entry in &mut row {
                *entry = *entry * length;
            }
            add_row(&mut matrix[i], length, &row);
        }
    }

    /// Takes out what a support holds at the element's right end.
    #[inline(always)]
    fn remove_held(&self, element: &MeshElement, extent: &Extent<V>, width: usize, matrix: &mut Matrix<V>) {
        for held in 0..LEFT {
            if element.held[held].is_none() {
                continue;
            }
            if held >= MEAN {
                tie_to_left(matrix, width, held, extent.per_length());
            }
            for k in 0..width {
                matrix[held][k] = self.zero;
                matrix[k][held] = self.zero;
            }
            matrix[held][held] = self.zero.splat(1.0);
        }
    }

    /// Eliminates an element's residual, in the same order as `factorise`.
    pub fn forward(&mut self, mesh: &Mesh, index: usize, extent: &Extent<V>, residual: &[V; 12]) {
        vectorized!(self.zero, {
            let element = &mesh.elements[index];
            let front = if index + 1 == mesh.elements.len() { [self.zero; 6] } else { self.front_residual };
            let mut residual = *residual;
            if element.right.joint.is_some() {
                self.add_forces_at_joint(mesh, index, extent, &front, &mut residual);
            } else {
                add_row(&mut residual, extent.length(), &front);
            }
            if mesh.coupled {
                self.blocks[index].reduce::<12>(residual, &mut self.front_residual);
            } else {
                self.blocks[index].reduce::<DISPLACEMENT>(residual, &mut self.front_residual);
            }
            if element.private[CURVATURE] {
                self.front_residual[CURVATURE] = self.zero;
            }
        })
    }

    #[inline(always)]
    fn add_forces_at_joint(
        &self,
        mesh: &Mesh,
        index: usize,
        extent: &Extent<V>,
        front: &[V; 6],
        residual: &mut [V; 12],
    ) {
        for k in 0..LEFT {
            if mesh.elements[index].held[k].is_some() {
                if k >= MEAN {
                    residual[k + LEFT] = residual[k + LEFT].minus(extent.per_length(), residual[k]);
                }
                residual[k] = self.zero;
            } else if k < MEAN {
                residual[k] = residual[k] + front[k];
            } else if may_meet_rigid_front(mesh, index) {
                let by_displacement = self.blocks[index].by_displacement[k - MEAN];
                let passed_on = by_displacement.if_positive(-residual[k] * extent.per_length(), front[k]);
                residual[k] = residual[k].plus(extent.length(), front[k]);
                residual[k + LEFT] = residual[k + LEFT] + passed_on;
            } else {
                residual[k] = residual[k].plus(extent.length(), front[k]);
                residual[k + LEFT] = residual[k + LEFT] + front[k];
            }
        }
    }

    /// All that are not held.
    pub fn pivots(&self, mesh: &Mesh) -> Vec<PivotPlace> {
        let mut pivots = Vec::new();
        for (element, block) in self.blocks.iter().enumerate() {
            let free = (0..LEFT).filter(|index| mesh.elements[element].held[*index].is_none());
            pivots.extend(free.chain(LEFT..LEFT + block.private_count()).map(|index| PivotPlace { element, index }));
        }
        pivots
    }

    /// Takes the place of a `forward` pass that leaves a unit step at one pivot, and nothing at the others.
    pub fn load_pivot(&mut self, place: PivotPlace) {
        for (element, block) in self.blocks.iter_mut().enumerate() {
            for (index, reduced) in block.reduced_mut().enumerate() {
                *reduced = self.zero.splat(f64::from((element, index) == (place.element, place.index)));
            }
        }
    }

    /// The step that cancels the residual of the last `forward` pass, and moves nothing that is held.
    pub fn backward(&self, mesh: &Mesh, extents: &[Extent<V>], step: &mut [V]) {
        vectorized!(self.zero, {
            let mut front = [self.zero; 6];
            for (index, (element, block)) in mesh.elements.iter().zip(&self.blocks).enumerate() {
                let has_own_side = index == 0 || element.left.joint.is_some();
                if has_own_side {
                    for k in 0..6 {
                        front[k] = if element.private[k] { self.zero } else { front[k] };
                    }
                }
                let mut local = match mesh.coupled {
                    true => block.substitute::<12>(&mut front),
                    false => block.substitute::<DISPLACEMENT>(&mut front),
                };
                if has_own_side {
                    step[element.left.at..][..4].copy_from_slice(&front[..4]);
                }
                if index == 0 {
                    step[..2].copy_from_slice(&front[4..]);
                }
                for k in MEAN..LEFT {
                    if element.held[k].is_some() {
                        local[k] = -front[k] * extents[index].per_length();
                        front[k] = self.zero;
                    } else if may_meet_rigid_front(mesh, index) {
                        let tied = block.by_displacement[k - MEAN] * front[k];
                        front[k] = (front[k] - tied).plus(extents[index].length(), local[k]);
                        local[k] = local[k].minus(tied, extents[index].per_length());
                    } else {
                        front[k] = front[k].plus(extents[index].length(), local[k]);
                    }
                }
                front[..MEAN].copy_from_slice(&local[..MEAN]);
                step[element.mean..][..2].copy_from_slice(&local[MEAN..LEFT]);
                step[element.right.at..][..4].copy_from_slice(&local[..MEAN]);
            }
        })
    }
}
