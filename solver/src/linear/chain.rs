//! Block elimination along a beam with `Ties`, from its right end to its left, in fronts of any size.
//!
//! It is the method of `elimination`. Each step of it is recorded, and is replayed on every right-hand side.

use super::elimination::RIGID;
use super::front::{Choice, Front, Label, Source, Strategy};
use super::record::Record;
use crate::assembly::{ElementLoad, Exchange, Exchanges, Matrix};
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh, PLAIN, RATE, RIGHT, Role};
use gradbeam_kernel::{BorderRow, Real};
use smallvec::smallvec;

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

struct Block<V> {
    exchanges: Exchanges<V>,
    /// From the front of the element on its right.
    sources: Vec<Source<V>>,
    record: Record<V>,
    /// Where the unknowns of a new front are in the state, but for u and w.
    slots: Vec<usize>,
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
        let block = |index: usize| Block {
            exchanges: Exchanges::new(),
            sources: Vec::new(),
            record: Record::new(),
            slots: order[2..].iter().map(|local| mesh.slot(index, *local)).collect(),
        };
        let blocks = (0..mesh.elements.len()).map(block).collect();
        Self {
            strategy,
            negatives: zero,
            order,
            places,
            across,
            blocks,
            fronts: [(); 2].map(|()| Front::new(S::KEEPS_SYMMETRY && mesh.symmetric)),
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
            add_front(front, before, &block.sources);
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
        let starts = [RIGHT, MEAN, LEFT, DISPLACEMENT].map(|first| plain[first]);
        for (i, (place, entries)) in plain.iter().zip(link.tangent).enumerate() {
            let row = front.row(*place);
            copy_plain(entries, starts, row);
            for (place, own) in further.iter().zip(link.border) {
                row[*place] = own.column[i];
            }
        }
        for (place, own) in further.iter().zip(link.border) {
            let row = front.row(*place);
            copy_plain(&own.row, starts, row);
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

        block.exchanges.clear();
        block.exchanges.extend(link.exchanges.iter().cloned());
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
            let others = smallvec![(DISPLACEMENT + field, by_displacement[field] / link.length)];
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
        let ([front, _], record) = (&mut self.fronts, &mut self.blocks[index].record);
        let (zero, one) = (self.negatives.splat(0.0), self.negatives.splat(1.0));
        record.start(front);
        while let Some(held) = front.labels.iter().rposition(|label| label.role == Role::Held) {
            record.swap(front, held, front.len() - 1);
            record.hold(front);
        }
        let is_free = |label: &Label| label.role == Role::Free;
        while let Some(choice) =
            self.strategy.choose(front, index == 0 || front.len() > LONGEST_DELAY * self.order.len())
        {
            let last = front.len() - 1;
            match choice {
                _ if front.is_symmetric
                    && front.labels.last_chunk::<3>().is_some_and(|own| own.iter().all(is_free)) =>
                {
                    for pivot in record.three_pivots(front) {
                        self.negatives = self.negatives + pivot.if_positive(zero, one);
                    }
                }
                Choice::One(pivot) => {
                    record.swap(front, pivot, last);
                    self.negatives = self.negatives + front.at(last, last).if_positive(zero, one);
                    record.pivot(front);
                }
                Choice::Two(first, second) => {
                    record.swap(front, first.max(second), last);
                    record.swap(front, first.min(second), last - 1);
                    // The determinant has the opposite sign of this product.
                    let product = front.at(last, last - 1) * front.at(last - 1, last);
                    self.negatives = self.negatives + product.if_positive(one, zero);
                    record.cross(front);
                    for _ in 0..2 {
                        record.pivot(front);
                    }
                }
            }
        }
        for place in (0..front.len()).filter(|place| front.labels[*place].role == Role::Tied) {
            record.tie(front, place);
        }
        record.left_over = front.len();
    }

    /// Writes the step that cancels the loads' residuals, and closes their gaps.
    #[inline(never)]
    pub fn solve(&mut self, loads: &[ElementLoad<V>], step: &mut [V]) {
        let zero = self.negatives.splat(0.0);
        let Self { blocks, vectors: [own, other], places, .. } = self;
        vectorized!(zero, {
            for (block, load) in blocks.iter_mut().zip(loads).rev() {
                std::mem::swap(own, other);
                own.clear();
                own.resize(block.record.size, zero);
                for (place, force) in places.iter().zip(load.residual.iter().chain(&load.further)) {
                    own[*place] = *force;
                }
                for exchange in &block.exchanges {
                    exchange.pull_back(own, |local| places[local]);
                }
                for source in &block.sources {
                    own[source.to] = own[source.to].plus(source.weight, other[source.from]);
                }
                block.record.forward(own, &load.gaps);
            }
            own.clear();
            for (index, block) in blocks.iter().enumerate() {
                own.resize(block.record.size, zero);
                block.record.backward(own);
                other.clear();
                other.resize(blocks.get(index + 1).map_or(0, |next| next.record.left_over), zero);
                for source in &block.sources {
                    other[source.from] = other[source.from].plus(source.weight, own[source.to]);
                }
                for exchange in block.exchanges.iter().rev() {
                    exchange.push_forward(own, |local| places[local]);
                }
                // u and w come first in the order, and the state has them at x = 0 alone.
                for (slot, value) in block.slots.iter().zip(&own[2..]) {
                    step[*slot] = *value;
                }
                if index == 0 {
                    step[..2].copy_from_slice(&own[..2]);
                }
                std::mem::swap(own, other);
            }
        })
    }
}

/// Copies the entries for u and w to a row of the front, where their four groups start at these places.
#[inline(always)]
fn copy_plain<V: Real>(entries: &[V; PLAIN], [right, mean, left, displacement]: [usize; 4], row: &mut [V]) {
    row[right..right + 4].copy_from_slice(&entries[RIGHT..MEAN]);
    row[mean..mean + 2].copy_from_slice(&entries[MEAN..LEFT]);
    row[left..left + 4].copy_from_slice(&entries[LEFT..DISPLACEMENT]);
    row[displacement..displacement + 2].copy_from_slice(&entries[DISPLACEMENT..]);
}

/// Adds what the element on the right has left.
#[inline(always)]
fn add_front<V: Real>(front: &mut Front<V>, before: &Front<V>, sources: &[Source<V>]) {
    let (to, from, [stride, stride_before]) =
        (&mut front.entries[..], &before.entries[..], [front.stride, before.stride]);
    for (index, row) in sources.iter().enumerate() {
        if front.is_symmetric {
            for column in &sources[..index + 1] {
                let entry = &mut to[row.to.max(column.to) * stride + row.to.min(column.to)];
                // The sources come in the order of the front before.
                *entry = entry.plus(row.weight * column.weight, from[row.from * stride_before + column.from]);
            }
            continue;
        }
        for column in sources {
            let entry = &mut to[row.to * stride + column.to];
            *entry = entry.plus(row.weight * column.weight, from[row.from * stride_before + column.from]);
        }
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
