//! The steps that eliminate one front, as they are taken, and as they are replayed on a right-hand side.

use super::front::Front;
use gradbeam_kernel::Real;

#[derive(Debug, Clone, Copy)]
enum Step {
    /// Two unknowns change places.
    Swap(usize, usize),
    /// The last two equations do, but not their unknowns.
    Cross,
    /// The last unknown is eliminated. Its values are one over its pivot, its column, and its row if that is another.
    Pivot,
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

    /// Eliminates the last unknown of a front that has both triangles.
    #[inline(always)]
    pub fn pivot(&mut self, front: &mut Front<V>) {
        let last = front.len() - 1;
        let inverse = front.at(last, last).splat(1.0) / front.at(last, last);
        self.steps.push(Step::Pivot);
        self.values.push(inverse);
        self.keep_column(front, last, last);
        let (rows, own) = front.entries.split_at_mut(last * front.stride);
        let own = &own[..last];
        self.values.extend_from_slice(own);
        for i in 0..last {
            let row = &mut rows[i * front.stride..][..=last];
            let factor = row[last] * inverse;
            for (entry, other) in row.iter_mut().zip(own) {
                *entry = entry.minus(factor, *other);
            }
        }
        front.labels.pop();
    }

    /// Eliminates the last `COUNT` unknowns of a symmetric front, in one pass over the rest. Gives their pivots.
    #[inline(always)]
    pub fn symmetric_pivots<const COUNT: usize>(&mut self, front: &mut Front<V>) -> [V; COUNT] {
        let (rest, stride, any) = (front.len() - COUNT, front.stride, front.entries[0]);
        let (rows, lines) = front.entries.split_at_mut(rest * stride);
        let [mut pivots, mut inverses] = [[any; COUNT]; 2];
        for k in (0..COUNT).rev() {
            let (above, own) = lines.split_at_mut(k * stride);
            pivots[k] = own[rest + k];
            inverses[k] = any.splat(1.0) / pivots[k];
            self.steps.push(Step::Pivot);
            self.values.push(inverses[k]);
            self.values.extend_from_slice(&own[..rest + k]);
            for i in 0..k {
                let factor = own[rest + i] * inverses[k];
                for (entry, other) in above[i * stride..][..=rest + i].iter_mut().zip(&*own) {
                    *entry = entry.minus(factor, *other);
                }
            }
        }
        let lines: [&[V]; COUNT] = std::array::from_fn(|k| &lines[k * stride..][..rest]);
        for i in 0..rest {
            let mut factors = inverses;
            for k in 0..COUNT {
                factors[k] = factors[k] * lines[k][i];
            }
            let row = &mut rows[i * stride..][..rest];
            for j in 0..i + 1 {
                for k in (0..COUNT).rev() {
                    row[j] = row[j].minus(factors[k], lines[k][j]);
                }
            }
        }
        front.labels.truncate(rest);
        pivots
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
