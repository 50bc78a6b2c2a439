//! Block elimination along a beam with `Ties`, from its right end to its left, in fronts of any size.
//!
//! It is the method of `elimination`. Each step of it is recorded, and is replayed on every right-hand side.

use super::elimination::RIGID;
use super::front::{Choice, Front, Label, Source, Strategy};
use crate::assembly::{ElementLoad, Exchange, Matrix};
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh, PLAIN, RATE, RIGHT, Role};
use gradbeam_kernel::{BorderRow, Real};

/// Pivots are left for later elements until the front is this many times the size of one.
const LONGEST_DELAY: usize = 3;

/// An element as the elimination takes it.
pub struct Link<'a, V> {
    pub index: usize,
    pub tangent: &'a Matrix<V>,
    pub border: &'a [BorderRow<V>],
    pub exchanges: &'a [Exchange<V>],
    /// h, and the beam's least bending stiffness.
    pub length: V,
    pub bending: V,
}

#[derive(Debug, Clone, Copy)]
enum Step {
    /// Two unknowns change places.
    Swap(usize, usize),
    /// The last two equations do, but not their unknowns.
    Cross,
    /// The last unknown is eliminated. Its values are one over its pivot, its column and its row.
    Pivot,
    /// The last unknown is this local one, and its step is given. Its values are its column.
    Hold(usize),
    /// The unknown at a place is this local one, and a given step is added to it. Its values are its column.
    Tie(usize, usize),
}

struct Block<V> {
    size: usize,
    exchanges: Vec<Exchange<V>>,
    /// From the front of the element on its right.
    sources: Vec<Source<V>>,
    steps: Vec<Step>,
    values: Vec<V>,
    /// What the last right-hand side left at each step that has values.
    reduced: Vec<V>,
    /// The size of the front that it leaves.
    left_over: usize,
}

pub struct Chain<V, S> {
    pub strategy: S,
    /// The negative pivots so far.
    pub negatives: V,
    /// The local unknowns in the order of a new front, the first to be eliminated last; and the place of each there.
    order: Vec<usize>,
    places: Vec<usize>,
    /// What each local unknown at the left end is to the element on the left.
    across: Vec<usize>,
    blocks: Vec<Block<V>>,
    /// The present one, and that of the element on its right.
    fronts: [Front<V>; 2],
    vectors: [Vec<V>; 2],
}

impl<V: Real, S: Strategy<V>> Chain<V, S> {
    pub fn new(mesh: &Mesh, strategy: S, zero: V) -> Self {
        let further = &mesh.further;
        let numbers =
            further.unknowns.iter().filter(|unknown| unknown.basis.is_none()).map(|number| PLAIN + number.own.start);
        let shared = (DISPLACEMENT..PLAIN).chain(numbers).chain(further.coordinates(LEFT));
        let order: Vec<usize> = shared.chain(MEAN..LEFT).chain(further.coordinates(RIGHT)).collect();
        let (mut places, mut across) = (order.clone(), Vec::from_iter(0..order.len()));
        order.iter().enumerate().for_each(|(place, local)| places[*local] = place);
        further.coordinates(LEFT).zip(further.coordinates(RIGHT)).for_each(|(left, right)| across[left] = right);
        let block = |_| {
            let (exchanges, sources, steps, values, reduced) = Default::default();
            Block { size: 0, exchanges, sources, steps, values, reduced, left_over: 0 }
        };
        let blocks = (0..mesh.elements.len()).map(block).collect();
        Self {
            strategy,
            negatives: zero,
            order,
            places,
            across,
            blocks,
            fronts: [Front::new(), Front::new()],
            vectors: Default::default(),
        }
    }

    /// Eliminates an element. Call it for each, from the last to the first.
    #[inline(never)]
    pub fn factorise(&mut self, mesh: &Mesh, link: &Link<V>) {
        vectorized!(link.length, {
            self.fronts.swap(0, 1);
            if link.index + 1 == mesh.elements.len() {
                self.fronts[1].labels.clear();
                self.negatives = link.length.splat(0.0);
            }
            self.load(mesh, link);
            self.connect(mesh, link);
            let ([front, before], block) = (&mut self.fronts, &mut self.blocks[link.index]);
            for exchange in &block.exchanges {
                change_unknown(front, exchange, &self.places);
            }
            self.strategy.weigh(front, before, &block.sources, |local| {
                let bending = link.bending / link.length;
                let square = link.length * link.length;
                match local {
                    DISPLACEMENT.. => bending / square,
                    _ if [RIGHT, LEFT].iter().any(|end| (end + RATE..end + 4).contains(&local)) => bending * square,
                    _ => bending,
                }
            });
            for row in &block.sources {
                let (from, to) =
                    (&before.entries[row.from * before.stride..], &mut front.entries[row.to * front.stride..]);
                for column in &block.sources {
                    to[column.to] = to[column.to].plus(row.weight * column.weight, from[column.from]);
                }
            }
            self.eliminate(link.index);
        })
    }

    /// Makes the front the element's own tangent, with room for the pivots that were left for it.
    #[inline(always)]
    fn load(&mut self, mesh: &Mesh, link: &Link<V>) {
        let ([front, before], places) = (&mut self.fronts, &self.places[..]);
        let roles = &mesh.ties().roles[link.index];
        front.labels.clear();
        front.labels.extend(self.order.iter().map(|&local| Label { local, role: roles[local], scale: 0.0 }));
        front.labels.extend(before.labels.iter().filter(|label| label.role == Role::Free));
        front.stride = front.len();
        if front.len() > places.len() {
            front.entries.clear();
        }
        front.entries.resize(front.entries.len().max(front.stride * front.stride), link.length.splat(0.0));
        let (plain, further) = places.split_at(PLAIN);
        for i in 0..PLAIN {
            let row = front.row(plain[i]);
            for j in 0..PLAIN {
                row[plain[j]] = link.tangent[i][j];
            }
            for (place, own) in further.iter().zip(link.border) {
                row[*place] = own.column[i];
            }
        }
        for (place, own) in further.iter().zip(link.border) {
            let row = front.row(*place);
            for j in 0..PLAIN {
                row[plain[j]] = own.row[j];
            }
            for (place, entry) in further.iter().zip(&own.corner) {
                row[*place] = *entry;
            }
        }
    }

    /// Finds the element's exchanges, and where the front before it goes.
    #[inline(always)]
    fn connect(&mut self, mesh: &Mesh, link: &Link<V>) {
        let ([front, before], block, places) = (&self.fronts, &mut self.blocks[link.index], &self.places);
        let element = &mesh.elements[link.index];
        let (zero, one) = (link.length.splat(0.0), link.length.splat(1.0));
        block.size = front.len();
        block.exchanges.clear();
        block.exchanges.extend_from_slice(link.exchanges);
        // One where the right end's displacement over h takes the place of a mean slope; see `Block::by_displacement`.
        let mut by_displacement = [zero; 2];
        for field in (0..2).filter(|_| element.right.joint.is_some()) {
            let mean = places[MEAN + field];
            by_displacement[field] = match before.labels.iter().position(|label| label.local == DISPLACEMENT + field) {
                _ if element.held[MEAN + field].is_some() => one,
                Some(own) => {
                    let of_front = before.at(own, own).magnitude() * link.length * link.length;
                    of_front.minus(front.at(mean, mean).magnitude(), one.splat(RIGID)).if_positive(one, zero)
                }
                None => continue,
            };
            let others = vec![(DISPLACEMENT + field, by_displacement[field] / link.length)];
            block.exchanges.push(Exchange { local: MEAN + field, inverse: one, others });
        }
        block.sources.clear();
        let mut next_delayed = places.len();
        for (from, label) in before.labels.iter().enumerate() {
            let mut add = |to: usize, weight: V| block.sources.push(Source { from, to, weight });
            match label.local {
                _ if label.role == Role::Free => {
                    add(next_delayed, one);
                    next_delayed += 1;
                }
                local @ DISPLACEMENT..PLAIN => {
                    add(places[local - LEFT], link.length);
                    add(places[local], one - by_displacement[local - DISPLACEMENT]);
                }
                local => add(places[self.across[local]], one),
            }
        }
    }

    #[inline(always)]
    fn eliminate(&mut self, index: usize) {
        let ([front, _], block) = (&mut self.fronts, &mut self.blocks[index]);
        let (zero, one) = (self.negatives.splat(0.0), self.negatives.splat(1.0));
        block.steps.clear();
        block.values.clear();
        while let Some(held) = front.labels.iter().rposition(|label| label.role == Role::Held) {
            block.move_to(front, held, front.len() - 1);
            block.steps.push(Step::Hold(front.labels[front.len() - 1].local));
            block.keep_column(front, front.len() - 1, front.len() - 1);
            front.labels.pop();
        }
        while let Some(choice) =
            self.strategy.choose(front, index == 0 || front.len() > LONGEST_DELAY * self.order.len())
        {
            let last = front.len() - 1;
            match choice {
                Choice::One(pivot) => {
                    block.move_to(front, pivot, last);
                    self.negatives = self.negatives + front.at(last, last).if_positive(zero, one);
                }
                Choice::Two(first, second) => {
                    block.move_to(front, first.max(second), last);
                    block.move_to(front, first.min(second), last - 1);
                    // The determinant has the opposite sign of this product.
                    self.negatives =
                        self.negatives + (front.at(last, last - 1) * front.at(last - 1, last)).if_positive(one, zero);
                    front.swap_rows(last, last - 1);
                    block.steps.push(Step::Cross);
                    block.pivot(front);
                }
            }
            block.pivot(front);
        }
        for place in (0..front.len()).filter(|place| front.labels[*place].role == Role::Tied) {
            block.steps.push(Step::Tie(place, front.labels[place].local));
            block.keep_column(front, place, front.len());
        }
        block.left_over = front.len();
    }

    /// Writes the step that cancels the loads' residuals, and closes their gaps.
    #[inline(never)]
    pub fn solve(&mut self, mesh: &Mesh, loads: &[ElementLoad<V>], step: &mut [V]) {
        let zero = self.negatives.splat(0.0);
        let Self { blocks, vectors: [own, other], places, order, .. } = self;
        vectorized!(zero, {
            for (block, load) in blocks.iter_mut().zip(loads).rev() {
                std::mem::swap(own, other);
                own.clear();
                own.resize(block.size, zero);
                for (place, force) in places.iter().zip(load.residual.iter().chain(&load.further)) {
                    own[*place] = *force;
                }
                for exchange in &block.exchanges {
                    exchange.pull_back(own, |local| places[local]);
                }
                for source in &block.sources {
                    own[source.to] = own[source.to].plus(source.weight, other[source.from]);
                }
                block.forward(own, &load.gaps);
            }
            own.clear();
            for (index, block) in blocks.iter().enumerate() {
                own.resize(block.size, zero);
                block.backward(own);
                other.clear();
                other.resize(blocks.get(index + 1).map_or(0, |next| next.left_over), zero);
                for source in &block.sources {
                    other[source.from] = other[source.from].plus(source.weight, own[source.to]);
                }
                for exchange in block.exchanges.iter().rev() {
                    exchange.push_forward(own, |local| places[local]);
                }
                // u and w come first in the order, and the state has them at x = 0 alone.
                for (local, value) in order.iter().zip(&*own).skip(2) {
                    step[mesh.slot(index, *local)] = *value;
                }
                if index == 0 {
                    step[..2].copy_from_slice(&own[..2]);
                }
                std::mem::swap(own, other);
            }
        })
    }
}

/// K becomes Jᵀ K J, where J gives the old unknowns from the new.
#[inline(always)]
fn change_unknown<V: Real>(front: &mut Front<V>, exchange: &Exchange<V>, places: &[usize]) {
    for i in 0..front.len() {
        exchange.pull_back(front.row(i), |local| places[local]);
    }
    let stride = front.stride;
    for j in 0..front.len() {
        exchange.pull_back(&mut front.entries[j..], |local| places[local] * stride);
    }
}

impl<V: Real> Block<V> {
    #[inline(always)]
    fn move_to(&mut self, front: &mut Front<V>, from: usize, to: usize) {
        if from != to {
            front.swap(from, to);
            self.steps.push(Step::Swap(from, to));
        }
    }

    #[inline(always)]
    fn keep_column(&mut self, front: &Front<V>, column: usize, rows: usize) {
        self.values.extend(front.entries[column..].iter().step_by(front.stride).take(rows));
    }

    /// Eliminates the last unknown of the front.
    #[inline(always)]
    fn pivot(&mut self, front: &mut Front<V>) {
        let last = front.len() - 1;
        let inverse = front.at(last, last).splat(1.0) / front.at(last, last);
        self.steps.push(Step::Pivot);
        self.values.push(inverse);
        self.keep_column(front, last, last);
        let (rows, own) = front.entries.split_at_mut(last * front.stride);
        let own = &own[..last];
        self.values.extend_from_slice(own);
        for row in rows.chunks_exact_mut(front.stride) {
            let factor = row[last] * inverse;
            for (entry, other) in row.iter_mut().zip(own) {
                *entry = entry.minus(factor, *other);
            }
        }
        front.labels.pop();
    }

    /// Forward substitution, which leaves the residual of the front at the start of `forces`.
    #[inline(always)]
    fn forward(&mut self, forces: &mut [V], gaps: &[V]) {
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
                    let own = values.split_off(..1 + 2 * size).expect("each step has its values");
                    (-forces[size] * own[0], &own[1..=size])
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
    fn backward(&self, step: &mut [V]) {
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
                    (end, count) = (end - 1 - 2 * size, count - 1);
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
