//! A growing space of motions in each lane, and the problem projected on it.
//!
//! Its motions are orthonormal in Q = K + σ²M, of which K counts with its symmetric part. A lane that has nothing to add
//! gets a motion of zero, so what it finds does not depend on the others.

use super::motion::{Motion, across, add, copy_where, dot, keep_where, scale};
use super::pencil::Pencil;
use super::reduced::Reduced;
use super::spectrum::Root;
use crate::assembly::Side;
use gradbeam_kernel::Lanes;
use gradbeam_language::Function;
use gradbeam_language::direct::Order;

/// A motion adds nothing if no more than this share of it is new.
const NOTHING_NEW: f64 = 1e-10;
/// The shift grows by this factor until Q is positive definite.
const SHIFT_GROWTH: f64 = 8.0;

struct Member<V> {
    motion: Motion<V>,
    /// Q times the motion.
    weighted: Motion<V>,
    /// One in the lanes that have it.
    is_present: V,
    /// For each member u up to itself, v: uᵀXv and vᵀXu, for K, C and M.
    products: Vec<[[V; 3]; 2]>,
}

pub struct Subspace<V> {
    /// σ²
    pub shift: V,
    /// Those past the length are spare.
    members: Vec<Member<V>>,
    length: usize,
    /// Xv and Xᵀv for K, C and M, of the last motion v that was offered. Those that symmetry gives are left out.
    forces: [[Motion<V>; 3]; 2],
    /// M times the last motion of the chain.
    momentum: Motion<V>,
}

impl<V: Lanes> Subspace<V> {
    pub fn new(pencil: &Pencil<V>) -> Self {
        let forces = [(); 2].map(|()| [(); 3].map(|()| pencil.zeros()));
        Self { shift: pencil.scale, members: Vec::new(), length: 0, forces, momentum: pencil.zeros() }
    }

    /// Empties it, and factorises Q for a shift of at least this, well above every root. Gives the lanes of `wanted` that
    /// have such a shift.
    pub fn restart(&mut self, pencil: &mut Pencil<V>, shift: V, wanted: V) -> V {
        let [zero, one] = [0.0, 1.0].map(|value| shift.splat(value));
        (self.shift, self.length) = (shift, 0);
        loop {
            let is_indefinite = wanted * pencil.factorise_symmetric([one, zero, self.shift * shift.splat(0.5)]);
            let may_grow = (pencil.greatest_shift() - self.shift).if_positive(is_indefinite, zero);
            if !may_grow.is_any() {
                self.factorise(pencil);
                return is_indefinite.if_positive(zero, wanted);
            }
            self.shift = may_grow.if_positive(self.shift * shift.splat(SHIFT_GROWTH), self.shift);
        }
    }

    /// Gives the pencil the factors of Q again.
    pub fn factorise(&self, pencil: &mut Pencil<V>) {
        pencil.factorise_symmetric([self.shift.splat(1.0), self.shift.splat(0.0), self.shift]);
    }

    fn members_in(&self, lane: usize) -> impl Iterator<Item = (usize, &Member<V>)> {
        self.members[..self.length].iter().enumerate().filter(move |(_, member)| member.is_present.lanes()[lane] > 0.0)
    }

    pub fn len(&self, lane: usize) -> usize {
        self.members_in(lane).count()
    }

    /// Makes room for one more member, whose motion is then to be written.
    fn make_room(&mut self, pencil: &Pencil<V>) {
        if self.members.len() == self.length {
            let [motion, weighted] = [pencil.zeros(), pencil.zeros()];
            self.members.push(Member { motion, weighted, is_present: self.shift, products: Vec::new() });
        }
    }

    /// Adds what is new of Q⁻¹ `forces`, in the lanes where its size is above `least`. Gives those lanes.
    pub fn add_response(&mut self, pencil: &mut Pencil<V>, forces: &[[V; 12]], least: V) -> V {
        self.make_room(pencil);
        let (known, spare) = self.members.split_at_mut(self.length);
        let motion = &mut spare[0].motion;
        let on_beam = pencil.mesh.ties.is_some().then(|| {
            let mut forces = forces.to_vec();
            pencil.unload_saddles(&mut forces);
            forces
        });
        let forces = on_beam.as_deref().unwrap_or(forces);
        pencil.substitute(forces, motion);
        let (zero, one) = (least.splat(0.0), least.splat(1.0));
        let least_square = vectorized!(least, {
            let square = dot(motion, forces);
            let least_square = (least * least).greater(square * least.splat(NOTHING_NEW * NOTHING_NEW));
            let is_large = (square - least_square).if_positive(one, zero);
            if !is_large.is_any() {
                return None;
            }
            for _ in 0..2 {
                for member in &*known {
                    let share = dot(motion, &member.weighted);
                    add(motion, -share, &member.motion);
                }
                pencil.conform(motion);
            }
            Some(is_large.if_positive(least_square, least.splat(f64::INFINITY)))
        });
        least_square.map_or(zero, |least_square| self.admit(pencil, least_square))
    }

    /// Makes the spare motion a member, in the lanes where the square of its size is above this. Gives those lanes.
    fn admit(&mut self, pencil: &Pencil<V>, least_square: V) -> V {
        let Self { shift, members, length, forces, .. } = self;
        let (known, spare) = members.split_at_mut(*length);
        let Member { motion, weighted, is_present, products } = &mut spare[0];
        let (zero, one) = (shift.splat(0.0), shift.splat(1.0));
        for (side, order) in pencil.products() {
            pencil.forces(order, side, motion, &mut forces[side as usize][order as usize]);
        }
        vectorized!(zero, {
            let [[stiffness, _, mass], [transposed, ..]] = &*forces;
            weighted.clone_from(stiffness);
            if !pencil.mesh.conservative {
                add(weighted, one, transposed);
                scale(weighted, zero.splat(0.5));
            }
            add(weighted, *shift, mass);
            let square = dot(motion, weighted);
            *is_present = (square - least_square).if_positive(one, zero);
            if !is_present.is_any() {
                return zero;
            }
            let per_size = one / square.apply(Function::Sqrt);
            for vector in [&mut *motion, weighted] {
                keep_where(vector, *is_present, per_size);
            }
            products.clear();
            products.resize(known.len() + 1, [[zero; 3]; 2]);
            for (side, order) in pencil.products() {
                let forces = &mut forces[side as usize][order as usize];
                keep_where(forces, *is_present, per_size);
                let others = known.iter().map(|member| &member.motion).chain([&*motion]);
                for (product, other) in products.iter_mut().zip(others) {
                    let value = dot(other, forces);
                    // The left side comes last, if it differs.
                    for own in &mut product[side as usize..] {
                        own[order as usize] = value;
                    }
                }
            }
            *length += 1;
            *is_present
        })
    }

    /// Adds so many motions of Lanczos's chain in the `wanted` lanes. With a seed, that starts from a random motion.
    pub fn add_chain(&mut self, pencil: &mut Pencil<V>, seed: Option<u64>, count: usize, wanted: V) {
        let mut momentum = std::mem::take(&mut self.momentum);
        if let Some(seed) = seed {
            let [mut motion, mut forces] = [pencil.zeros(), pencil.zeros()];
            pencil.scatter(seed, &mut motion);
            pencil.forces(Order::Mass, Side::Right, &motion, &mut forces);
            vectorized!(wanted, copy_where(&mut momentum, wanted, &forces));
        }
        let mut open = wanted;
        for _ in 0..count {
            open = self.add_response(pencil, &momentum, least_in(open));
            vectorized!(open, copy_where(&mut momentum, open, &self.forces[0][Order::Mass as usize]));
        }
        self.momentum = momentum;
    }

    /// Adds the static responses to the damping forces, and to the skew forces, of the first members. Undamped modes would
    /// need an endless sum for those, as for the kink under a dashpot.
    pub fn add_static_corrections(&mut self, pencil: &mut Pencil<V>, count: usize, wanted: V) {
        let mut forces = pencil.zeros();
        for member in 0..count.min(self.length) {
            if pencil.has(Order::Damping) {
                pencil.forces(Order::Damping, Side::Right, &self.members[member].motion, &mut forces);
                self.add_response(pencil, &forces, least_in(wanted));
            }
            if !pencil.mesh.conservative {
                let weights = [wanted.splat(1.0), wanted.splat(0.0)];
                pencil.skew_forces(weights, &self.members[member].motion, &mut forces);
                self.add_response(pencil, &forces, least_in(wanted));
            }
        }
    }

    /// Fills an empty one with every motion of the mesh, in the `wanted` lanes.
    pub fn add_all(&mut self, pencil: &mut Pencil<V>, wanted: V) {
        for pivot in pencil.pivots() {
            self.make_room(pencil);
            match pencil.motion_of_pivot(pivot, &mut self.members[self.length].motion) {
                None => self.admit(pencil, least_in(wanted)),
                Some(unit_force) => self.add_response(pencil, &unit_force, least_in(wanted)),
            };
        }
    }

    pub fn reduced(&self, pencil: &Pencil<V>, lane: usize) -> Reduced {
        let present: Vec<_> = self.members_in(lane).collect();
        let entry = |i: usize, j: usize| {
            let ((earlier, _), (_, later)) = (present[i.min(j)], present[i.max(j)]);
            later.products[earlier][usize::from(i > j)].map(|value| value.lanes()[lane])
        };
        let (shift, squares) = (self.shift.lanes()[lane], pencil.range_of_squares(lane));
        Reduced::new(present.len(), shift, squares, pencil.mesh.conservative, entry)
    }

    /// The real and the imaginary part of the motion that each lane's vector of its reduced problem stands for. A part
    /// that is zero in all lanes is left out.
    pub fn motions(&self, pencil: &Pencil<V>, vectors: &[Option<&[Root]>]) -> [Option<Motion<V>>; 2] {
        let mut shares = vec![[self.shift.splat(0.0); 2]; self.length];
        for (lane, vector) in vectors.iter().enumerate() {
            for ((index, _), entry) in self.members_in(lane).zip(vector.unwrap_or_default()) {
                shares[index][0].lanes_mut()[lane] = entry.re;
                shares[index][1].lanes_mut()[lane] = entry.im;
            }
        }
        [0, 1].map(|part| {
            let mut motion = shares.iter().any(|share| share[part].is_any()).then(|| pencil.zeros())?;
            vectorized!(self.shift, {
                for (member, share) in self.members.iter().zip(&shares) {
                    add(&mut motion, share[part], &member.motion);
                }
            });
            Some(motion)
        })
    }

    /// The real and the imaginary part of the motion that a vector of one lane's reduced problem stands for.
    pub fn shape(&self, lane: usize, vector: &[Root]) -> [Motion<f64>; 2] {
        let mut parts = [(); 2].map(|()| vec![[0.0; 12]; self.momentum.len()]);
        for ((_, member), entry) in self.members_in(lane).zip(vector) {
            for (part, share) in parts.iter_mut().zip([entry.re, entry.im]) {
                let values = member.motion.as_flattened().iter().map(|value| value.lanes()[lane]);
                part.as_flattened_mut().iter_mut().zip(values).for_each(|(sum, value)| *sum += share * value);
            }
        }
        parts
    }
}

/// The least size that admits any motion in the `wanted` lanes, and none in the others.
fn least_in<V: Lanes>(wanted: V) -> V {
    across(wanted, |lane| if wanted.lanes()[lane] > 0.0 { 0.0 } else { f64::INFINITY })
}
