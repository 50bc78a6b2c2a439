//! The lowest modes of a symmetric, undamped problem in every lane at once, by Lanczos's method on (K + σM)⁻¹ M.
//!
//! One chain of vectors sees a double root once. The negative pivots of K − ω²M show that, and such a lane gets no answer.

use super::motion::{Motion, add, dot, scale};
use super::pencil::{CONFIRMED_ABOVE, Pencil};
use super::spectrum::{Mode, Root, root_of};
use super::tridiagonal::{RitzPair, Tridiagonal};
use crate::assembly::Side;
use gradbeam_kernel::Lanes;
use gradbeam_language::Function;
use gradbeam_language::direct::Order;

/// The chain is examined at so many vectors for each mode, and so many more. A lane keeps what it has at the first
/// length that suffices, so it does not depend on the others.
const LENGTHS: [(usize, usize); 6] = [(2, 1), (2, 2), (2, 3), (2, 6), (3, 10), (5, 20)];
/// The relative residual of a mode. The error of its frequency is below the square of that over `CONFIRMED_ABOVE`, and is
/// kept to this share of a tolerance.
const FOR_ROOTS: f64 = 1e-5;
const FOR_SHAPES: f64 = 1e-10;
const SHARE_OF_TOLERANCE: f64 = 0.1;
/// A root counts as no smaller than this share of the shift.
const LEAST_ROOT: f64 = 1e-4;

pub struct Lanczos<V> {
    /// Orthonormal in M, each with its product with M. Those past the length of `matrix` are spare.
    chain: Vec<[Motion<V>; 2]>,
    matrix: Tridiagonal<V>,
    /// The residual that is allowed where only roots are wanted.
    for_roots: f64,
}

impl<V: Lanes> Lanczos<V> {
    pub fn new(tolerance: Option<f64>) -> Self {
        let allowed = |tolerance: f64| (SHARE_OF_TOLERANCE * tolerance * CONFIRMED_ABOVE).sqrt().min(FOR_ROOTS);
        Self {
            chain: Vec::new(),
            matrix: Tridiagonal { diagonal: Vec::new(), beside: Vec::new() },
            for_roots: tolerance.map_or(FOR_ROOTS, allowed),
        }
    }

    /// So many modes for each of the lanes that are `wanted`, if they are found and confirmed.
    pub fn lowest(
        &mut self,
        pencil: &mut Pencil<V>,
        count: usize,
        with_shapes: bool,
        wanted: &[bool],
    ) -> Vec<Option<Vec<Mode>>> {
        let shift = vectorized!(pencil.scale, pencil.shift(count));
        let negatives = pencil.factorise(shift);
        let mut open: Vec<usize> = (0..wanted.len()).filter(|&at| wanted[at] && negatives.lanes()[at] == 0.0).collect();
        let mut found = vec![None; wanted.len()];
        let mut above = -shift;
        self.start(pencil);
        for (for_each, more) in LENGTHS {
            if open.is_empty() {
                break;
            }
            self.extend(pencil, for_each * count + more);
            let pairs = self.matrix.greatest(count);
            let shapes: Vec<_> = pairs.iter().filter(|_| with_shapes).map(|pair| self.shape(pencil, pair)).collect();
            open.retain(|&lane| {
                let shift = shift.lanes()[lane];
                let accuracy = if with_shapes { FOR_SHAPES } else { self.for_roots };
                let Some(squares) = squares(&pairs, lane, shift, accuracy) else { return true };
                above.lanes_mut()[lane] = squares[count - 1] + CONFIRMED_ABOVE * (squares[count - 1] + shift);
                found[lane] = Some((0..count).map(|rank| mode(squares[rank], shapes.get(rank), lane)).collect());
                false
            });
        }
        let below = pencil.factorise(vectorized!(above, -above));
        for (found, below) in found.iter_mut().zip(below.lanes()) {
            found.take_if(|_| *below != count as f64);
        }
        found
    }

    fn start(&mut self, pencil: &mut Pencil<V>) {
        self.matrix.diagonal.clear();
        self.matrix.beside.clear();
        self.make_room(pencil, 1);
        let [vector, momentum] = &mut self.chain[0];
        pencil.scatter(0, vector);
        pencil.matrices.product(Order::Mass, Side::Right, vector, momentum);
        pencil.solve(momentum, vector);
        normalise(pencil, vector, momentum);
    }

    fn make_room(&mut self, pencil: &Pencil<V>, vectors: usize) {
        if self.chain.len() < vectors {
            self.chain.resize_with(vectors, || [pencil.zeros(), pencil.zeros()]);
        }
    }

    fn extend(&mut self, pencil: &mut Pencil<V>, length: usize) {
        self.make_room(pencil, length + 1);
        for last in self.matrix.diagonal.len()..length {
            let (before, after) = self.chain.split_at_mut(last + 1);
            let [next, momentum] = &mut after[0];
            pencil.solve(&before[last][1], next);
            vectorized!(pencil.scale, {
                let diagonal = dot(next, &before[last][1]);
                add(next, -diagonal, &before[last][0]);
                // Round-off brings every converged mode back, so all vectors are taken out, and the last twice.
                for [vector, momentum] in before.iter().rev() {
                    let share = dot(next, momentum);
                    add(next, -share, vector);
                }
                self.matrix.diagonal.push(diagonal);
            });
            self.matrix.beside.push(normalise(pencil, next, momentum));
        }
    }

    /// One more solve takes out the stiff modes that round-off has left in it.
    fn shape(&self, pencil: &mut Pencil<V>, pair: &RitzPair<V>) -> Motion<V> {
        let [mut shape, mut momentum] = [pencil.zeros(), pencil.zeros()];
        vectorized!(pencil.scale, {
            for ([_, own], share) in self.chain.iter().zip(&pair.vector) {
                add(&mut momentum, *share / pair.value, own);
            }
        });
        pencil.solve(&momentum, &mut shape);
        shape
    }
}

/// Makes a vector a unit in M, and gives the size that it had.
fn normalise<V: Lanes>(pencil: &Pencil<V>, vector: &mut Motion<V>, momentum: &mut Motion<V>) -> V {
    pencil.matrices.product(Order::Mass, Side::Right, vector, momentum);
    vectorized!(pencil.scale, {
        let size = dot(vector, momentum).apply(Function::Sqrt);
        let per_size = size.splat(1.0) / size;
        scale(vector, per_size);
        scale(momentum, per_size);
        size
    })
}

/// A lane's ω², if all are accurate and apart.
fn squares<V: Lanes>(pairs: &[RitzPair<V>], lane: usize, shift: f64, accuracy: f64) -> Option<Vec<f64>> {
    let mut before = f64::INFINITY;
    let square = |pair: &RitzPair<V>| {
        let value = pair.value.lanes()[lane];
        let is_apart = value < (1.0 - CONFIRMED_ABOVE) * std::mem::replace(&mut before, value);
        // ω² = 1/value − σ, which loses the digits that the two share.
        let kept = (1.0 - shift * value).abs().clamp(LEAST_ROOT, 1.0);
        (is_apart && pair.miss.lanes()[lane] <= kept * (accuracy * value).powi(2)).then(|| 1.0 / value - shift)
    };
    pairs.iter().map(square).collect()
}

fn mode<V: Lanes>(square: f64, shape: Option<&Motion<V>>, lane: usize) -> Mode {
    let real: Motion<f64> = shape.into_iter().flatten().map(|local| local.map(|value| value.lanes()[lane])).collect();
    let imaginary = vec![[0.0; 12]; real.len()];
    Mode { root: root_of(Root::from(-square)), shape: [real, imaginary], adjoint: None }
}
