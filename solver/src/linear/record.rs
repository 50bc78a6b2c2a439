//! The steps that eliminate one front, as they are taken, and as they are replayed on a right-hand side.

use super::front::Front;
use gradbeam_kernel::{Real, fixed};

#[derive(Debug, Clone, Copy)]
enum Step {
    /// Two unknowns change places.
    Swap(usize, usize),
    /// The last two equations do, but not their unknowns.
    Cross,
    /// The last unknown is eliminated. Its values are one over its pivot, its column, and its row if that is another.
    Pivot,
    /// The last three of a symmetric front are, by L D Lᵀ. Its values are D⁻¹, the entries of L among them, and those for each other.
    Three,
    /// The last unknown is this local one, and its step is given. Its values are its column.
    Hold(usize),
    /// The unknown at a place is this local one, and a given step is added to it. Its values are its column.
    Tie(usize, usize),
}

pub struct Record<V> {
    /// Of the front before the first step, and after the last.
    pub size: usize,
    pub left_over: usize,
    /// How many lines of the matrix each pivot keeps.
    lines: usize,
    steps: Vec<Step>,
    values: Vec<V>,
    /// What the last right-hand side left at each step that has values.
    reduced: Vec<V>,
}

impl<V: Real> Record<V> {
    pub fn new() -> Self {
        Self { size: 0, left_over: 0, lines: 0, steps: Vec::new(), values: Vec::new(), reduced: Vec::new() }
    }

    #[inline(always)]
    pub fn start(&mut self, front: &Front<V>) {
        (self.size, self.lines) = (front.len(), if front.is_symmetric { 1 } else { 2 });
        self.steps.clear();
        self.values.clear();
    }

    #[inline(always)]
    pub fn swap(&mut self, front: &mut Front<V>, a: usize, b: usize) {
        if a != b {
            front.swap(a, b);
            self.steps.push(Step::Swap(a, b));
        }
    }

    #[inline(always)]
    pub fn cross(&mut self, front: &mut Front<V>) {
        front.swap_rows(front.len() - 1, front.len() - 2);
        self.steps.push(Step::Cross);
    }

    /// Takes out the last unknown of the front, whose step is given.
    #[inline(always)]
    pub fn hold(&mut self, front: &mut Front<V>) {
        let last = front.len() - 1;
        self.steps.push(Step::Hold(front.labels[last].local));
        self.keep_column(front, last, last);
        front.labels.pop();
    }

    #[inline(always)]
    pub fn tie(&mut self, front: &Front<V>, place: usize) {
        self.steps.push(Step::Tie(place, front.labels[place].local));
        self.keep_column(front, place, front.len());
    }

    #[inline(always)]
    fn keep_column(&mut self, front: &Front<V>, column: usize, rows: usize) {
        self.values.extend((0..rows).map(|row| front.at(row, column)));
    }

    /// Eliminates the last unknown of the front.
    #[inline(always)]
    pub fn pivot(&mut self, front: &mut Front<V>) {
        let last = front.len() - 1;
        let inverse = front.at(last, last).splat(1.0) / front.at(last, last);
        self.steps.push(Step::Pivot);
        self.values.push(inverse);
        let column = self.values.len();
        self.keep_column(front, last, last);
        let (rows, own) = front.entries.split_at_mut(last * front.stride);
        if !front.is_symmetric {
            self.values.extend_from_slice(&own[..last]);
        }
        for (i, entry) in self.values[column..][..last].iter().enumerate() {
            let factor = *entry * inverse;
            let width = if front.is_symmetric { i + 1 } else { last };
            for (entry, other) in rows[i * front.stride..][..width].iter_mut().zip(&*own) {
                *entry = entry.minus(factor, *other);
            }
        }
        front.labels.pop();
    }

    /// Eliminates the last three unknowns of a symmetric front, in one pass over the rest. Gives their pivots.
    #[inline(always)]
    pub fn three_pivots(&mut self, front: &mut Front<V>) -> [V; 3] {
        let (rest, stride) = (front.len() - 3, front.stride);
        let (zero, one) = (front.entries[0].splat(0.0), front.entries[0].splat(1.0));
        let [first, second, third] = three_rows(&mut front.entries[rest * stride..], stride, rest + 3);
        let d2 = third[rest + 2];
        let per_d2 = one / d2;
        let [l20, l21] = [third[rest] * per_d2, third[rest + 1] * per_d2];
        let (d1, a10) = (second[rest + 1].minus(l21, third[rest + 1]), second[rest].minus(l21, third[rest]));
        let per_d1 = one / d1;
        let l10 = a10 * per_d1;
        let d0 = first[rest].minus(l20, third[rest]).minus(l10, a10);
        let per_d0 = one / d0;
        self.steps.push(Step::Three);
        self.values.extend_from_slice(&[per_d0, per_d1, per_d2, l10, l20, l21]);

        // The rest goes three rows at a time, and may run on into the rows that are done with.
        let padded = rest.next_multiple_of(3);

        front.panel.resize(front.panel.len().max(2 * padded), [zero; 3]);
        let (columns, factors) = front.panel[..2 * padded].split_at_mut(padded);
        for i in 0..padded {
            let c2 = third[i];
            let c1 = second[i].minus(l21, c2);
            let c0 = first[i].minus(l20, c2).minus(l10, c1);
            columns[i] = [c0, c1, c2];
            factors[i] = [c0 * per_d0, c1 * per_d1, c2 * per_d2];
        }
        self.values.extend_from_slice(factors[..rest].as_flattened());
        for (group, factors) in factors.as_chunks::<3>().0.iter().enumerate() {
            let (factors, columns) = (*factors, &columns[..3 * group + 3]);
            let rows = three_rows(&mut front.entries[3 * group * stride..], stride, columns.len());
            for (j, column) in columns.iter().enumerate() {
                let [c0, c1, c2] = *column;
                for i in 0..3 {
                    rows[i][j] = rows[i][j].minus(factors[i][2], c2).minus(factors[i][1], c1).minus(factors[i][0], c0);
                }
            }
        }
        front.labels.truncate(rest);
        [d0, d1, d2]
    }

    /// Forward substitution, which leaves the residual of the front at the start of `forces`.
    #[inline(always)]
    pub fn forward(&mut self, forces: &mut [V], gaps: &[V]) {
        let (mut size, mut values) = (self.size, &self.values[..]);
        self.reduced.clear();
        for step in &self.steps {
            // The forces gain this multiple of a column.
            let (factor, column) = match *step {
                Step::Swap(a, b) => {
                    forces.swap(a, b);
                    continue;
                }
                Step::Cross => {
                    forces.swap(size - 1, size - 2);
                    continue;
                }
                Step::Three => {
                    size -= 3;
                    let own = values.split_off(..6 + 3 * size).expect("each step has its values");
                    let [per_d0, per_d1, per_d2, l10, l20, l21] = *fixed(own);
                    let [f0, f1, f2] = *fixed(&forces[size..]);
                    let f1 = f1.minus(l21, f2);
                    let f0 = f0.minus(l20, f2).minus(l10, f1);
                    self.reduced.extend_from_slice(&[-f0 * per_d0, -f1 * per_d1, -f2 * per_d2]);
                    for (force, [m0, m1, m2]) in forces.iter_mut().zip(own[6..].as_chunks().0) {
                        *force = force.minus(*m2, f2).minus(*m1, f1).minus(*m0, f0);
                    }
                    continue;
                }
                Step::Pivot => {
                    size -= 1;
                    let own = values.split_off(..1 + self.lines * size).expect("each step has its values");
                    (-forces[size] * own[0], &own[1..1 + size])
                }
                Step::Hold(local) => {
                    size -= 1;
                    (gaps[local], values.split_off(..size).expect("each step has its values"))
                }
                Step::Tie(_, local) => (gaps[local], values.split_off(..size).expect("each step has its values")),
            };
            self.reduced.push(factor);
            for (force, entry) in forces.iter_mut().zip(column) {
                *force = force.plus(factor, *entry);
            }
        }
    }

    /// Back-substitution, from the step of the front at the start of `step`.
    #[inline(always)]
    pub fn backward(&self, step: &mut [V]) {
        let (mut size, mut end, mut count) = (self.left_over, self.values.len(), self.reduced.len());
        for own in self.steps.iter().rev() {
            match *own {
                Step::Swap(a, b) => step.swap(a, b),
                Step::Cross => {}
                Step::Pivot => {
                    let mut sum = step[0].splat(0.0);
                    for (entry, known) in self.values[end - size..end].iter().zip(&*step) {
                        sum = sum.plus(*entry, *known);
                    }
                    (end, count) = (end - 1 - self.lines * size, count - 1);
                    step[size] = self.reduced[count].minus(sum, self.values[end]);
                    size += 1;
                }
                Step::Three => {
                    (end, count) = (end - 6 - 3 * size, count - 3);
                    let own = &self.values[end..][..6 + 3 * size];
                    let [.., l10, l20, l21] = *fixed::<V, 6>(own);
                    let [mut s0, mut s1, mut s2] = *fixed(&self.reduced[count..]);
                    for ([m0, m1, m2], known) in own[6..].as_chunks().0.iter().zip(&*step) {
                        [s0, s1, s2] = [s0.minus(*m0, *known), s1.minus(*m1, *known), s2.minus(*m2, *known)];
                    }
                    let s1 = s1.minus(l10, s0);
                    step[size..size + 3].copy_from_slice(&[s0, s1, s2.minus(l20, s0).minus(l21, s1)]);
                    size += 3;
                }
                Step::Hold(_) => {
                    (end, count) = (end - size, count - 1);
                    step[size] = self.reduced[count];
                    size += 1;
                }
                Step::Tie(place, _) => {
                    (end, count) = (end - size, count - 1);
                    step[place] = step[place] + self.reduced[count];
                }
            }
        }
    }
}

/// The first `width` entries of the first three rows.
#[inline(always)]
fn three_rows<V>(entries: &mut [V], stride: usize, width: usize) -> [&mut [V]; 3] {
    let (first, others) = entries.split_at_mut(stride);
    let (second, third) = others.split_at_mut(stride);
    [&mut first[..width], &mut second[..width], &mut third[..width]]
}
