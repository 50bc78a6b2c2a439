//! K + sC + s²M on the motions that the supports allow, and its factors.

use super::motion::{Motion, across, add, copy_where, product};
use crate::assembly::{Assembler, Extent, Matrices, Matrix, Side, Split, System};
use crate::linear::{Elimination, PivotPlace};
use crate::mesh::{DISPLACEMENT, MEAN, Mesh};
use gradbeam_kernel::{Lanes, Real};
use gradbeam_language::direct::Order;
use std::sync::Arc;

/// The count of modes is confirmed this share above the last.
pub const CONFIRMED_ABOVE: f64 = 1e-3;

/// A solve is off by up to this times the mesh's `fineness`. It is refined until that is below the second, or on an
/// automatic mesh below the third share of its tolerance.
const NOISE: f64 = 0.3 * f64::EPSILON;
const ALLOWED_NOISE: f64 = 1e-9;
const SHARE_OF_TOLERANCE: f64 = 1e-2;
const MOST_REFINEMENTS: usize = 8;
/// A mode of a free beam is a rigid motion if its ω² is below this share of the scale, or in the round-off of its stretching.
const RIGID: f64 = 1e-8;
const AXIAL_NOISE: f64 = 32.0 * f64::EPSILON;
/// The round-off of a point mass gives a motion with no mass an ω² of more than this many times the scale.
const MASSLESS: f64 = 1e15;
/// With a shift of more than this many times the scale, the round-off of a point mass would drown the stiffness.
const MOST_SHIFT: f64 = 1e12;

pub struct Pencil<V> {
    /// It is `coupled`, as the mass is.
    pub mesh: Arc<Mesh>,
    pub extents: Vec<Extent<V>>,
    pub matrices: Matrices<V>,
    /// EI/(m L⁴), of which the lowest ω² of a plain beam is 12 to 500 times.
    pub scale: V,
    /// EA L²/EI
    slenderness: V,
    /// For each refinement of a solve, one in the lanes that need it and else zero; and the matrices for that.
    refinements: Vec<V>,
    split: Option<Split<V>>,
    /// One in the lanes that count and need no refinement.
    is_coarse: V,
    /// The factor of M in what `factorise` was given.
    of_mass: V,
    elimination: Elimination<V>,
    step: Vec<V>,
}

impl<V: Real> Pencil<V> {
    pub fn new(mesh: Arc<Mesh>, zero: V) -> Self {
        Self {
            extents: Vec::new(),
            matrices: Matrices::none(),
            scale: zero,
            slenderness: zero,
            refinements: Vec::new(),
            split: None,
            is_coarse: zero,
            of_mass: zero,
            elimination: Elimination::new(&mesh, zero),
            step: vec![zero; mesh.unknowns],
            mesh,
        }
    }

    pub fn zeros(&self) -> Motion<V> {
        vec![[self.scale.splat(0.0); 12]; self.extents.len()]
    }

    /// The s² about which so many modes are looked for. It keeps the matrix regular where a frequency is zero.
    #[inline(always)]
    pub fn shift(&self, count: usize) -> V {
        self.scale * self.scale.splat((count * count) as f64)
    }

    pub fn greatest_shift(&self) -> V {
        self.scale * self.scale.splat(MOST_SHIFT)
    }

    pub fn has(&self, order: Order) -> bool {
        !self.matrices.of(order).is_empty()
    }

    pub fn orders(&self) -> impl Iterator<Item = Order> {
        [Order::Stiffness, Order::Damping, Order::Mass].into_iter().filter(|order| self.has(*order))
    }

    /// Each matrix from the right, and then from the left those that may be unsymmetric.
    pub fn products(&self) -> impl Iterator<Item = (Side, Order)> {
        let may_differ =
            |order: &Order| *order == Order::Damping || *order == Order::Stiffness && !self.mesh.conservative;
        let from_left = self.orders().filter(may_differ).map(|order| (Side::Left, order));
        self.orders().map(|order| (Side::Right, order)).chain(from_left)
    }

    /// Factorises K + `of_mass`·M for `solve`, and gives its negative pivots.
    pub fn factorise(&mut self, of_mass: V) -> V {
        self.of_mass = of_mass;
        vectorized!(of_mass, {
            let [stiffness, mass] = [Order::Stiffness, Order::Mass].map(|order| self.matrices.of(order));
            let mut sum: Matrix<V> = [[of_mass; 12]; 12];
            for (index, extent) in self.extents.iter().enumerate().rev() {
                let entries = stiffness[index].as_flattened().iter().zip(mass[index].as_flattened());
                for (sum, (stiffness, mass)) in sum.as_flattened_mut().iter_mut().zip(entries) {
                    *sum = stiffness.plus(of_mass, *mass);
                }
                self.elimination.factorise(&self.mesh, index, extent, &mut sum);
            }
            self.elimination.negatives()
        })
    }

    /// Factorises the symmetric part of a sum of K, C and M for `substitute`, and gives its negative pivots.
    pub fn factorise_symmetric(&mut self, weights: [V; 3]) -> V {
        let zero = self.scale.splat(0.0);
        vectorized!(zero, {
            for (index, extent) in self.extents.iter().enumerate().rev() {
                let mut sum: Matrix<V> = [[zero; 12]; 12];
                for order in self.orders().filter(|order| !weights[*order as usize].is_same(zero)) {
                    let (matrix, half) = (&self.matrices.of(order)[index], weights[order as usize] * zero.splat(0.5));
                    for i in 0..12 {
                        for j in 0..=i {
                            sum[i][j] = sum[i][j].plus(half, matrix[i][j] + matrix[j][i]);
                            sum[j][i] = sum[i][j];
                        }
                    }
                }
                self.elimination.factorise(&self.mesh, index, extent, &mut sum);
            }
            self.elimination.negatives()
        })
    }

    /// The motion under these forces, with the last factors.
    pub fn solve(&mut self, forces: &[[V; 12]], motion: &mut [[V; 12]]) {
        self.substitute(forces, motion);
        for pass in 0..self.refinements.len() {
            let excess = self.excess(forces, motion);
            let mut correction = self.zeros();
            self.substitute(&excess, &mut correction);
            vectorized!(self.scale, add(motion, -self.refinements[pass], &correction));
        }
    }

    /// Of the forces of a motion over these.
    fn excess(&self, forces: &[[V; 12]], motion: &[[V; 12]]) -> Motion<V> {
        let mut excess = self.zeros();
        vectorized!(self.scale, add(&mut excess, self.scale.splat(-1.0), forces));
        if let Some(split) = &self.split {
            split.add_forces(Order::Stiffness, Side::Right, self.scale.splat(1.0), motion, &mut excess);
            split.add_forces(Order::Mass, Side::Right, self.of_mass, motion, &mut excess);
        }
        excess
    }

    /// The motion under these forces, with the last factors and their round-off.
    pub fn substitute(&mut self, forces: &[[V; 12]], motion: &mut [[V; 12]]) {
        vectorized!(self.scale, {
            for (index, extent) in self.extents.iter().enumerate().rev() {
                self.elimination.forward(&self.mesh, index, extent, &forces[index]);
            }
        });
        self.substitute_back(motion);
    }

    /// The pivots of the elimination, one for each motion that the supports allow.
    pub fn pivots(&self) -> Vec<PivotPlace> {
        self.elimination.pivots(&self.mesh)
    }

    /// The motion of a pivot's unknown, with those eliminated before it at their ease. Such motions are orthogonal in the
    /// matrix that was factorised.
    pub fn motion_of_pivot(&mut self, pivot: PivotPlace, motion: &mut [[V; 12]]) {
        self.elimination.load_pivot(pivot);
        self.substitute_back(motion);
    }

    fn substitute_back(&mut self, motion: &mut [[V; 12]]) {
        vectorized!(self.scale, {
            // That step cancels the forces.
            self.elimination.backward(&self.mesh, &self.extents, &mut self.step);
            let mut displacement = [-self.step[0], -self.step[1]];
            for ((element, extent), local) in self.mesh.elements.iter().zip(&self.extents).zip(motion) {
                for k in 0..DISPLACEMENT {
                    local[k] = -self.step[element.slot(k)];
                }
                for field in 0..2 {
                    local[DISPLACEMENT + field] = displacement[field];
                    displacement[field] = displacement[field].plus(extent.length(), local[MEAN + field]);
                }
            }
        })
    }
}

impl<V: Lanes> Pencil<V> {
    /// Takes up the states of the last `refresh`, of which the `wanted` ones count.
    pub fn assemble(&mut self, assembler: &mut Assembler<V>, system: &mut System<V>, wanted: &[bool]) {
        self.plan_refinements(system, wanted);
        let own = std::mem::replace(&mut system.mesh, self.mesh.clone());
        assembler.assemble(system, &mut self.matrices);
        self.split = (!self.refinements.is_empty()).then(|| assembler.split(system));
        system.mesh = own;
        self.extents.clone_from(&system.loading.extents);
        vectorized!(system.zero, {
            let mut mass = system.zero;
            for matrix in self.matrices.of(Order::Mass) {
                mass = mass + matrix[DISPLACEMENT + 1][DISPLACEMENT + 1];
            }
            self.scale = system.loading.bending_force / (mass * system.loading.length);
            self.slenderness = system.loading.axial_stiffness / system.loading.bending_force;
        })
    }

    fn plan_refinements(&mut self, system: &System<V>, wanted: &[bool]) {
        let allowed = system.problem.tolerance().map_or(ALLOWED_NOISE, |tolerance| SHARE_OF_TOLERANCE * tolerance);
        let wanted = across(system.zero, |lane| f64::from(wanted.get(lane) == Some(&true)));
        let noise = |lane: usize| NOISE * system.loading.fineness.lanes()[lane];
        let is_needed =
            |pass: usize| wanted * across(wanted, |lane| f64::from(noise(lane).powi(pass as i32 + 1) > allowed));
        self.is_coarse = wanted - is_needed(0);
        self.refinements = (0..MOST_REFINEMENTS).map(is_needed).take_while(V::is_any).collect();
    }

    pub fn is_damped(&self, lane: usize) -> bool {
        self.matrices.of(Order::Damping).as_flattened().as_flattened().iter().any(|entry| entry.lanes()[lane] != 0.0)
    }

    /// Whether u and w have no tie with each other. Their local unknowns take turns.
    pub fn is_straight(&self, lane: usize) -> bool {
        let is_apart =
            |matrix: &Matrix<V>| (0..12).all(|i| (1 - i % 2..12).step_by(2).all(|j| matrix[i][j].lanes()[lane] == 0.0));
        self.orders().all(|order| self.matrices.of(order).iter().all(is_apart))
    }

    /// Whether its roots come from a symmetric problem in s², and so can be counted.
    pub fn is_plain(&self, lane: usize) -> bool {
        self.mesh.conservative && !self.is_damped(lane)
    }

    /// The |s|² of a lane that are not round-off. A lesser one is that of a rigid motion, and a greater one that of a motion
    /// with no mass.
    pub fn range_of_squares(&self, lane: usize) -> [f64; 2] {
        let rigid = RIGID.max(AXIAL_NOISE * self.slenderness.lanes()[lane]);
        let is_massless = |mass: &Matrix<V>| (0..DISPLACEMENT).any(|k| mass[k][k].lanes()[lane] == 0.0);
        let least = if self.mesh.footing.is_free() { rigid } else { 0.0 };
        let greatest = if self.matrices.of(Order::Mass).iter().any(is_massless) { MASSLESS } else { f64::INFINITY };
        [least, greatest].map(|share| share * self.scale.lanes()[lane])
    }

    /// For each lane, whether a motion with no mass and no damping is unstable. It grows at once.
    pub fn has_infinite_growth(&mut self) -> Vec<bool> {
        let [zero, one] = [0.0, 1.0].map(|value| self.scale.splat(value));
        // The masses are all but held by this, and its round-off is still slight.
        let negatives = self.factorise_symmetric([one, zero, self.scale * self.scale.splat(MOST_SHIFT.sqrt())]);
        let grows = |lane: usize| {
            let [_, greatest] = self.range_of_squares(lane);
            negatives.lanes()[lane] > 0.0 && (0.0..f64::INFINITY).contains(&greatest) && !self.is_damped(lane)
        };
        (0..zero.lanes().len()).map(grows).collect()
    }

    /// The forces that one of the matrices makes of a motion, with no digits lost on a fine mesh.
    pub fn forces(&self, order: Order, side: Side, motion: &[[V; 12]], forces: &mut [[V; 12]]) {
        let Some(split) = self.split.as_ref().filter(|_| order != Order::Mass) else {
            return product(self.matrices.of(order), side, motion, forces);
        };
        let (zero, one) = (self.scale.splat(0.0), self.scale.splat(1.0));
        forces.fill([zero; 12]);
        split.add_forces(order, side, one, motion, forces);
        if self.is_coarse.is_any() {
            let mut plain = self.zeros();
            product(self.matrices.of(order), side, motion, &mut plain);
            vectorized!(zero, copy_where(forces, self.is_coarse, &plain));
        }
    }

    /// The forces that the skew part of a sum of K and C makes of a motion.
    pub fn skew_forces(&self, weights: [V; 2], motion: &[[V; 12]], forces: &mut [[V; 12]]) {
        let mut own = self.zeros();
        forces.fill([self.scale.splat(0.0); 12]);
        for (_, order) in
            self.products().filter(|(side, order)| *side == Side::Left && weights[*order as usize].is_any())
        {
            for (side, share) in [(Side::Right, 0.5), (Side::Left, -0.5)] {
                self.forces(order, side, motion, &mut own);
                vectorized!(self.scale, add(forces, weights[order as usize] * self.scale.splat(share), &own));
            }
        }
    }
}
