//! A growing space of motions for one case, and the problem projected on it.

use super::motion::{Motion, add, dot, product, scale, scatter};
use super::pencil::Pencil;
use super::ritz::{self, Ritz};
use super::spectrum::Root;
use faer::Mat;
use gradbeam_language::direct::Order;

/// A vector adds nothing if no more than this share of it is new.
const NOTHING_NEW: f64 = 1e-13;
/// The shift grows by this factor, at most so often, until the matrix has no negative pivot.
const SHIFT_GROWTH: f64 = 4.0;
const SHIFT_LIMIT: usize = 40;

struct Member {
    motion: Motion<f64>,
    /// Its products with M, with A and with B. The last is empty without damping.
    momentum: Motion<f64>,
    inertial: Motion<f64>,
    viscous: Motion<f64>,
}

pub struct Subspace<'p> {
    pub pencil: &'p mut Pencil<f64>,
    /// σ²
    pub shift: f64,
    pub is_damped: bool,
    /// Orthonormal in M.
    members: Vec<Member>,
}

impl<'p> Subspace<'p> {
    /// An empty one, for so many modes, with the pencil's damping or without. `None` if no shift is above all roots.
    pub fn new(pencil: &'p mut Pencil<f64>, count: usize, is_damped: bool) -> Option<Self> {
        let mut space = Self { shift: pencil.shift(count), pencil, is_damped, members: Vec::new() };
        // The shift must be well clear of the lowest root too.
        let first = space.shift;
        let is_definite = |space: &mut Self, shift: f64| {
            space.shift = shift;
            space.factorise() == 0
        };
        let mut shifts = (0..SHIFT_LIMIT).map(|power| first * SHIFT_GROWTH.powi(power as i32));
        let shift = shifts.find(|shift| is_definite(&mut space, shift / 2.0))?;
        is_definite(&mut space, shift);
        Some(space)
    }

    /// Gives the negative pivots of Q.
    pub fn factorise(&mut self) -> usize {
        self.pencil.factorise(self.is_damped.then(|| self.shift.sqrt()), self.shift) as usize
    }

    pub fn is_symmetric(&self) -> bool {
        self.pencil.mesh.conservative && !self.is_damped
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    fn momentum(&self, motion: &Motion<f64>) -> Motion<f64> {
        let mut momentum = self.pencil.zeros();
        product(self.pencil.matrices.of(Order::Mass), motion, &mut momentum);
        momentum
    }

    fn solve(&mut self, forces: &Motion<f64>) -> Motion<f64> {
        let mut motion = self.pencil.zeros();
        self.pencil.solve(forces, &mut motion);
        motion
    }

    /// Adds what is new of a motion, if that is larger than `least`. Tells whether it is.
    pub fn add(&mut self, mut motion: Motion<f64>, least: f64) -> bool {
        let mut known = 0.0_f64;
        for member in self.members.iter().chain(&self.members) {
            let share = dot(&motion, &member.momentum);
            add(&mut motion, -share, &member.motion);
            known = known.max(share.abs());
        }
        let mut momentum = self.momentum(&motion);
        let size = dot(&motion, &momentum).sqrt();
        let is_new = size > least.max(NOTHING_NEW * known);
        if is_new {
            scale(&mut motion, 1.0 / size);
            scale(&mut momentum, 1.0 / size);
            let inertial = self.solve(&momentum);
            let viscous = if self.is_damped { self.viscous(&motion, &momentum) } else { Vec::new() };
            self.members.push(Member { motion, momentum, inertial, viscous });
        }
        is_new
    }

    fn viscous(&mut self, motion: &Motion<f64>, momentum: &Motion<f64>) -> Motion<f64> {
        let mut forces = self.pencil.damping_forces(motion);
        add(&mut forces, 2.0 * self.shift.sqrt(), momentum);
        self.solve(&forces)
    }

    /// Adds A times the last member, so many times over.
    pub fn extend(&mut self, count: usize) {
        for _ in 0..count {
            let Some(last) = self.members.last() else { return };
            if !self.add(last.inertial.clone(), 0.0) {
                return;
            }
        }
    }

    /// Adds a chain of this length from a random motion.
    pub fn add_chain(&mut self, length: usize) {
        let mut motion = self.pencil.zeros();
        scatter(&self.pencil.extents, self.members.len() as u64, &mut motion);
        let smooth = self.solve(&self.momentum(&motion));
        if self.add(smooth, 0.0) {
            self.extend(length - 1);
        }
    }

    /// The modes of the projected problem, the lowest first.
    pub fn modes(&self) -> Option<Vec<Ritz>> {
        let projected = |of: fn(&Member) -> &Motion<f64>| {
            Mat::from_fn(self.len(), self.len(), |i, j| dot(&self.members[i].momentum, of(&self.members[j])))
        };
        let inertial =
            Some(projected(|member| &member.inertial)).filter(|all| self.len() > 0 && all.is_all_finite())?;
        let mut modes = match self.is_damped {
            true => ritz::damped(&inertial, &projected(|member| &member.viscous), self.shift),
            false if self.is_symmetric() => ritz::symmetric(&inertial, self.shift),
            false => ritz::undamped(&inertial, self.shift),
        }?;
        modes.retain(|mode| mode.weight > 0.0);
        modes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        Some(modes)
    }

    /// The real and the imaginary part of (A + b·B + c) times the motion of a mode, over its `of_identity`.
    fn image(&self, mode: &Ritz, c: Root) -> [Motion<f64>; 2] {
        let mut parts = [self.pencil.zeros(), self.pencil.zeros()];
        for (member, share) in self.members.iter().zip(&mode.vector) {
            let share = share / mode.of_identity;
            let images =
                [(share, &member.inertial), (share * mode.of_damping, &member.viscous), (share * c, &member.motion)];
            for (factor, image) in images {
                for (part, factor) in parts.iter_mut().zip([factor.re, factor.im]).filter(|(_, factor)| *factor != 0.0)
                {
                    add(part, factor, image);
                }
            }
        }
        parts
    }

    /// It is relative.
    pub fn residual(&self, mode: &Ritz) -> [Motion<f64>; 2] {
        self.image(mode, mode.of_identity)
    }

    /// Through A and B, which take out the stiff modes that round-off has left in the members.
    pub fn shape(&self, mode: &Ritz) -> [Motion<f64>; 2] {
        self.image(mode, Root::ZERO)
    }
}
