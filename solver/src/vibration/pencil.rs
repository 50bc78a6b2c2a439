//! K + sC + s²M on the motions that the supports allow, and its factors.

use super::factors::PencilFactors;
use super::motion::{Motion, across, add, conform, copy_where, scatter};
use crate::assembly::{Assembler, Extent, Matrices, Matrix, Side, Split, System, in_radians};
use crate::linear::PivotPlace;
use crate::mesh::{DISPLACEMENT, MEAN, Mesh, PLAIN};
use gradbeam_kernel::{BorderRow, Lanes};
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
    /// From the first `assemble` on.
    factors: Option<PencilFactors<V>>,
    step: Vec<V>,
    /// For each further unknown of the state, the value that goes with a radian.
    radians: Vec<V>,
}

impl<V: Lanes> Pencil<V> {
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
            factors: None,
            radians: Vec::new(),
            step: vec![zero; mesh.unknowns],
            mesh,
        }
    }

    pub fn zeros(&self) -> Motion<V> {
        let elements = self.extents.len();
        vec![[self.scale.splat(0.0); 12]; elements + (elements * self.mesh.further.size).div_ceil(12)]
    }

    fn factors(&self) -> &PencilFactors<V> {
        self.factors.as_ref().expect("the pencil has been assembled")
    }

    /// Eliminates an element of a sum of K, C and M. With `is_symmetrised`, its border is the symmetric part of that sum.
    #[inline(always)]
    fn eliminate(&mut self, index: usize, sum: &mut Matrix<V>, weights: [V; 3], is_symmetrised: bool) {
        let mut border = BorderRow::zeros(weights[0].splat(0.0), self.mesh.further.size);
        for order in self.orders().filter(|_| self.mesh.further.size > 0) {
            let (own, weight) = (&self.matrices.borders(order)[index], weights[order as usize]);
            let [direct, mirrored] =
                if is_symmetrised { [weight * weight.splat(0.5); 2] } else { [weight, weight.splat(0.0)] };
            for (i, sum) in border.iter_mut().enumerate() {
                for k in 0..12 {
                    sum.row[k] = sum.row[k].plus(direct, own[i].row[k]).plus(mirrored, own[i].column[k]);
                    sum.column[k] = sum.column[k].plus(direct, own[i].column[k]).plus(mirrored, own[i].row[k]);
                }
                for j in 0..own.len() {
                    sum.corner[j] = sum.corner[j].plus(direct, own[i].corner[j]).plus(mirrored, own[j].corner[i]);
                }
            }
        }
        let factors = self.factors.as_mut().expect("the pencil has been assembled");
        factors.factorise(&self.mesh, index, &self.extents[index], sum, &border);
    }

    /// Writes a seeded motion that holds a share of every mode.
    pub fn scatter(&self, seed: u64, motion: &mut [[V; 12]]) {
        let mut random = fastrand::Rng::with_seed(!seed);
        vectorized!(self.scale, {
            scatter(&self.extents, seed, motion);
            let slots = (0..self.extents.len()).flat_map(|index| self.mesh.further.slots(index));
            for (value, slot) in motion[self.extents.len()..].as_flattened_mut().iter_mut().zip(slots) {
                *value = self.radians[*slot] * value.splat(random.f64() - 0.5);
            }
        })
    }

    /// Has a difference of motions meet the supports and the joints again, which its round-off does not.
    #[inline(always)]
    pub fn conform(&self, motion: &mut [[V; 12]]) {
        conform(&self.mesh, &self.extents, motion);
        self.factors().conform(&self.mesh, motion);
    }

    /// See `PencilFactors::unload_saddles`.
    pub fn unload_saddles(&self, forces: &mut [[V; 12]]) {
        self.factors().unload_saddles(&self.mesh, forces);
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
            let mut sum: Matrix<V> = [[of_mass; 12]; 12];
            for index in (0..self.extents.len()).rev() {
                let [stiffness, mass] = [Order::Stiffness, Order::Mass].map(|order| self.matrices.of(order));
                let entries = stiffness[index].as_flattened().iter().zip(mass[index].as_flattened());
                for (sum, (stiffness, mass)) in sum.as_flattened_mut().iter_mut().zip(entries) {
                    *sum = stiffness.plus(of_mass, *mass);
                }
                self.eliminate(index, &mut sum, [of_mass.splat(1.0), of_mass.splat(0.0), of_mass], false);
            }
            self.factors().negatives()
        })
    }

    /// Factorises the symmetric part of a sum of K, C and M for `substitute`, and gives its negative pivots.
    pub fn factorise_symmetric(&mut self, weights: [V; 3]) -> V {
        let zero = self.scale.splat(0.0);
        vectorized!(zero, {
            for index in (0..self.extents.len()).rev() {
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
                self.eliminate(index, &mut sum, weights, true);
            }
            self.factors().negatives()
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
        let factors = self.factors.as_mut().expect("the pencil has been assembled");
        vectorized!(self.scale, factors.solve(&self.mesh, &self.extents, forces, &mut self.step));
        self.write_step(motion);
    }

    /// The pivots of the elimination, one for each motion that the supports allow.
    pub fn pivots(&self) -> Vec<PivotPlace> {
        self.factors().pivots(&self.mesh)
    }

    /// The motion of a pivot's unknown, with those eliminated before it at their ease. Such motions are orthogonal in the
    /// matrix that was factorised. A mesh with `Ties` may have saddles among those, and gives a unit force there instead.
    pub fn motion_of_pivot(&mut self, pivot: PivotPlace, motion: &mut [[V; 12]]) -> Option<Motion<V>> {
        if let Some(PencilFactors::Plain(elimination)) = &mut self.factors {
            elimination.load_pivot(pivot);
            elimination.backward(&self.mesh, &self.extents, &mut self.step);
            self.write_step(motion);
            return None;
        }
        let mut forces = self.zeros();
        let place = match pivot.index.checked_sub(PLAIN) {
            None => 12 * pivot.element + pivot.index,
            Some(further) => 12 * self.extents.len() + self.mesh.further.of(pivot.element).start + further,
        };
        forces.as_flattened_mut()[place] = self.scale.splat(1.0);
        Some(forces)
    }

    /// Writes the negative of the last step, which cancels the forces.
    fn write_step(&self, motion: &mut [[V; 12]]) {
        let (motion, further) = motion.split_at_mut(self.extents.len());
        vectorized!(self.scale, {
            let slots = (0..self.extents.len()).flat_map(|index| self.mesh.further.slots(index));
            for (value, slot) in further.as_flattened_mut().iter_mut().zip(slots) {
                *value = -self.step[*slot];
            }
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

    /// Takes up the states of the last `refresh`, of which the `wanted` ones count.
    pub fn assemble(&mut self, assembler: &mut Assembler<V>, system: &mut System<V>, wanted: &[bool]) {
        self.plan_refinements(system, wanted);
        let own = std::mem::replace(&mut system.mesh, self.mesh.clone());
        assembler.assemble(system, &mut self.matrices);
        self.split = (!self.refinements.is_empty()).then(|| assembler.split(system));
        PencilFactors::update(&mut self.factors, system);
        system.mesh = own;
        if system.mesh.further.size > 0 {
            self.radians = vec![system.zero.splat(1.0); system.mesh.unknowns];
            in_radians(system, &mut self.radians);
        }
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
        let borders = self.matrices.borders(Order::Damping).iter().flatten();
        let of_further = borders.flat_map(|own| own.row.iter().chain(&own.column).chain(&own.corner));
        let mut entries = self.matrices.of(Order::Damping).as_flattened().as_flattened().iter().chain(of_further);
        entries.any(|entry| entry.lanes()[lane] != 0.0)
    }

    /// Whether u and w have no tie with each other. Their local unknowns take turns.
    pub fn is_straight(&self, lane: usize) -> bool {
        let is_apart =
            |matrix: &Matrix<V>| (0..12).all(|i| (1 - i % 2..12).step_by(2).all(|j| matrix[i][j].lanes()[lane] == 0.0));
        let takes_one = |own: &BorderRow<V>| {
            let is_clear = |first: usize| own.row[first..].iter().step_by(2).all(|entry| entry.lanes()[lane] == 0.0);
            is_clear(0) || is_clear(1)
        };
        self.orders().all(|order| {
            self.matrices.of(order).iter().all(is_apart) && self.matrices.borders(order).iter().flatten().all(takes_one)
        })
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
        let has_massless = self.mesh.further.size > 0 || self.matrices.of(Order::Mass).iter().any(is_massless);
        let greatest = if has_massless { MASSLESS } else { f64::INFINITY };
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
            return self.matrices.product(order, side, motion, forces);
        };
        let (zero, one) = (self.scale.splat(0.0), self.scale.splat(1.0));
        forces.fill([zero; 12]);
        split.add_forces(order, side, one, motion, forces);
        if self.is_coarse.is_any() {
            let mut plain = self.zeros();
            self.matrices.product(order, side, motion, &mut plain);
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
