//! The eigenvalues of a real matrix in each lane, by Francis's QR steps with double shifts.
//!
//! Each lane has its own shifts, and its own block that is still to be split. Outside that block its reflections do
//! nothing, so what it finds does not depend on the others.
//!
//! faer 0.24 takes one matrix at a time, can run for minutes where roots crowd, and does not tell when it has failed.

use super::spectrum::Root;
use faer::Mat;
use gradbeam_kernel::Lanes;
use gradbeam_language::Function;
use std::ops::Range;

/// A step has an odd shift after every so many that split nothing off, and a lane gives up after the second number.
const ODD_SHIFT: usize = 10;
const STEP_LIMIT: usize = 300;

/// The matrices, by rows. Each is filled up with zeros, to one more row and column than the greatest has.
struct Square<V> {
    size: usize,
    entries: Vec<V>,
    /// Room for a row.
    shares: Vec<V>,
    zero: V,
}

/// What a lane has found, from the last row upwards.
struct Progress {
    rows: usize,
    values: Vec<Root>,
    steps: usize,
}

/// A QR step in every lane: the first and the last row of its block, and the first column of (H − a)(H − b) for its
/// shifts a and b. A lane that takes none has zeros.
struct Step<V> {
    first: V,
    last: V,
    column: [V; 3],
}

/// Makes a column the normal of the reflection that takes it to its first axis. Gives 2 over the square of that normal, and
/// where on the axis the column comes to lie.
#[inline(always)]
fn make_normal<V: Lanes>(column: &mut [V]) -> [V; 2] {
    let zero = column[0].splat(0.0);
    let square = column.iter().fold(zero, |sum, entry| sum.plus(*entry, *entry));
    let length = square.apply(Function::Sqrt);
    let image = column[0].if_positive(-length, length);
    column[0] = column[0] - image;
    [square.if_positive(zero.splat(-1.0) / (image * column[0]), zero), image]
}

impl<V: Lanes> Square<V> {
    fn at(&self, lane: usize, i: usize, j: usize) -> f64 {
        self.entries[i * self.size + j].lanes()[lane]
    }

    /// Reflects the rows from `k` on, in the columns from `k` to before `end`.
    #[inline(always)]
    fn reflect_rows(&mut self, normal: &[V], factor: V, k: usize, end: usize) {
        let shares = &mut self.shares[k..end];
        shares.fill(self.zero);
        for (row, normal) in self.entries[k * self.size..].chunks_exact(self.size).zip(normal) {
            for (share, entry) in shares.iter_mut().zip(&row[k..end]) {
                *share = share.plus(*normal, *entry);
            }
        }
        for (row, normal) in self.entries[k * self.size..].chunks_exact_mut(self.size).zip(normal) {
            let scaled = factor * *normal;
            for (entry, share) in row[k..end].iter_mut().zip(&*shares) {
                *entry = entry.minus(scaled, *share);
            }
        }
    }

    /// Reflects the columns from `k` on, in these rows.
    #[inline(always)]
    fn reflect_columns(&mut self, normal: &[V], factor: V, k: usize, rows: Range<usize>) {
        for i in rows {
            let row = &mut self.entries[i * self.size + k..][..normal.len()];
            let mut share = self.zero;
            for (entry, normal) in row.iter().zip(normal) {
                share = share.plus(*entry, *normal);
            }
            share = share * factor;
            for (entry, normal) in row.iter_mut().zip(normal) {
                *entry = entry.minus(share, *normal);
            }
        }
    }

    /// Clears all below the subdiagonal.
    fn make_hessenberg(&mut self) {
        let (size, rows) = (self.size, self.size - 1);
        let mut normal = Vec::with_capacity(rows);
        vectorized!(self.zero, {
            for k in 1..rows {
                normal.clear();
                normal.extend((k..rows).map(|i| std::mem::replace(&mut self.entries[i * size + k - 1], self.zero)));
                let [factor, image] = make_normal(&mut normal);
                self.entries[k * size + k - 1] = image;
                self.reflect_rows(&normal, factor, k, rows);
                self.reflect_columns(&normal, factor, k, 0..rows);
            }
        })
    }

    /// The eigenvalues of a lane's 2 × 2 block that ends at `last`.
    fn pair(&self, lane: usize, last: usize) -> [Root; 2] {
        let at = |i: usize, j: usize| self.at(lane, last - 1 + i, last - 1 + j);
        let (half_gap, cross) = ((at(0, 0) - at(1, 1)) / 2.0, at(0, 1) * at(1, 0));
        let discriminant = half_gap * half_gap + cross;
        if discriminant < 0.0 {
            return [1.0, -1.0].map(|sign| Root::new(at(1, 1) + half_gap, sign * (-discriminant).sqrt()));
        }
        let far = half_gap + discriminant.sqrt().copysign(half_gap);
        [far, if far == 0.0 { 0.0 } else { -cross / far }].map(|offset| Root::from(at(1, 1) + offset))
    }

    /// Takes the eigenvalues that have split off a lane's matrix. Gives the first and the last row of the next block.
    fn deflate(&mut self, lane: usize, progress: &mut Progress) -> Option<[usize; 2]> {
        loop {
            let last = (progress.rows - progress.values.len()).checked_sub(1)?;
            let size_of = |i: usize, j: usize| self.at(lane, i, j).abs();
            // In a crowd of equal eigenvalues the subdiagonal stays at its round-off.
            let noise = f64::EPSILON * (1 + progress.steps / ODD_SHIFT).pow(2) as f64;
            let is_split = |k: &usize| size_of(*k, k - 1) <= noise * (size_of(*k, *k) + size_of(k - 1, k - 1));
            let first = (1..=last).rev().find(is_split).unwrap_or(0);
            if first > 0 {
                self.entries[first * self.size + first - 1].lanes_mut()[lane] = 0.0;
            }
            match last - first {
                0 => progress.values.push(self.at(lane, last, last).into()),
                1 => progress.values.extend(self.pair(lane, last)),
                _ => return (progress.steps < STEP_LIMIT).then_some([first, last]),
            }
            progress.steps = 0;
        }
    }

    /// Plans a lane's part in the next step, which is its `count`th on this block.
    fn plan(&self, lane: usize, [first, last]: [usize; 2], count: usize, step: &mut Step<V>) {
        let [a, b] = if count.is_multiple_of(ODD_SHIFT) {
            let offset = self.at(lane, last, last - 1).abs() + self.at(lane, last - 1, last - 2).abs();
            [Root::from(self.at(lane, last, last) + offset); 2]
        } else {
            self.pair(lane, last)
        };
        let at = |i: usize, j: usize| self.at(lane, first + i, first + j);
        let column = [
            ((at(0, 0) - a) * (at(0, 0) - b)).re + at(0, 1) * at(1, 0),
            at(1, 0) * ((at(0, 0) - a.re) + (at(1, 1) - b.re)),
            at(1, 0) * at(2, 1),
        ];
        step.column.iter_mut().zip(column).for_each(|(all, own)| all.lanes_mut()[lane] = own);
        step.first.lanes_mut()[lane] = first as f64;
        step.last.lanes_mut()[lane] = last as f64;
    }

    /// The first reflection makes a bulge, which the others chase down the block. All blocks lie within these rows.
    fn take(&mut self, step: &Step<V>, [top, bottom]: [usize; 2]) {
        let size = self.size;
        vectorized!(self.zero, {
            let zero = self.zero;
            for k in top..bottom {
                let row = zero.splat(k as f64);
                let is_chasing = (row - step.first).if_positive(step.last - row, zero);
                let mut normal = [zero; 3];
                for i in 0..3 {
                    let of_bulge = is_chasing.if_positive(self.entries[(k + i) * size + k.max(1) - 1], zero);
                    normal[i] = (row - step.first).magnitude().if_positive(of_bulge, step.column[i]);
                }
                let [factor, image] = make_normal(&mut normal);
                self.reflect_rows(&normal, factor, k, bottom + 1);
                self.reflect_columns(&normal, factor, k, top..bottom.min(k + 3) + 1);
                for (i, cleared) in [image, zero, zero].into_iter().enumerate() {
                    self.entries[(k + i) * size + k.max(1) - 1].set_where(is_chasing, cleared);
                }
            }
        })
    }
}

/// For each lane that has a matrix, unless the iteration does not converge there. The entries must be finite.
pub fn eigenvalues<V: Lanes>(zero: V, matrices: &[Option<Mat<f64>>]) -> Vec<Option<Vec<Root>>> {
    let rows = |matrix: &Option<Mat<f64>>| matrix.as_ref().map_or(0, Mat::nrows);
    let size = 1 + matrices.iter().map(rows).max().unwrap_or(0);
    let mut square = Square { size, entries: vec![zero; size * size], shares: vec![zero; size], zero };
    for (lane, matrix) in matrices.iter().enumerate() {
        for (j, column) in matrix.iter().flat_map(Mat::col_iter).enumerate() {
            column.iter().enumerate().for_each(|(i, own)| square.entries[i * size + j].lanes_mut()[lane] = *own);
        }
    }
    square.make_hessenberg();

    let start = |matrix| Progress { rows: rows(matrix), values: Vec::with_capacity(size), steps: 0 };
    let mut lanes: Vec<Progress> = matrices.iter().map(start).collect();
    loop {
        let mut step = Step { first: zero, last: zero, column: [zero; 3] };
        let [mut top, mut bottom] = [size, 0];
        for (lane, progress) in lanes.iter_mut().enumerate() {
            if let Some(block @ [first, last]) = square.deflate(lane, progress) {
                progress.steps += 1;
                square.plan(lane, block, progress.steps, &mut step);
                [top, bottom] = [top.min(first), bottom.max(last)];
            }
        }
        if bottom == 0 {
            let values = |own: Progress| (own.rows > 0 && own.values.len() == own.rows).then_some(own.values);
            return lanes.into_iter().map(values).collect();
        }
        square.take(&step, [top, bottom]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_eigenvalues_are_those_of_faer() {
        let mut random = fastrand::Rng::with_seed(1);
        let cycle = Mat::from_fn(6, 6, |i, j| f64::from(i == (j + 1) % 6));
        let drawn = (1..30).map(|size| Mat::from_fn(size, size, |_, _| random.f64() - 0.5));
        for matrix in drawn.chain([cycle]) {
            let found = eigenvalues(0.0, &[Some(matrix.clone())]).remove(0).unwrap();
            assert_eq!(found.len(), matrix.nrows());
            for value in matrix.eigenvalues().unwrap() {
                assert!(found.iter().any(|own| (own - value).norm() < 1e-11), "{value}: {found:?}");
            }
        }
    }
}
