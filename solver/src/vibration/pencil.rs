//! K + sC + s²M on the motions that the supports allow, and its factors.

use super::motion::{Motion, add, product};
use crate::assembly::{Assembler, Extent, Matrices, Matrix, Split, System};
use crate::linear::Elimination;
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

pub struct Pencil<V> {
    /// It is `coupled`, as the mass is.
    pub mesh: Arc<Mesh>,
    pub extents: Vec<Extent<V>>,
    pub matrices: Matrices<V>,
    /// EI/(m L⁴), of which the lowest ω² of a plain beam is 12 to 500 times.
    pub scale: V,
    /// For each refinement of a solve, one in the lanes that need it and else zero; and the matrices for that.
    refinements: Vec<V>,
    split: Option<Split<V>>,
    /// The factors of C and of M in what is factorised.
    factors: (Option<V>, V),
    elimination: Elimination<V>,
    step: Vec<V>,
}

impl<V: Real> Pencil<V> {
    pub fn new(mesh: Arc<Mesh>, zero: V) -> Self {
        Self {
            extents: Vec::new(),
            matrices: Matrices::none(),
            scale: zero,
            refinements: Vec::new(),
            split: None,
            factors: (None, zero),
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

    /// Factorises K + `of_damping`·C + `of_mass`·M, and gives its negative pivots.
    pub fn factorise(&mut self, of_damping: Option<V>, of_mass: V) -> V {
        self.factors = (of_damping, of_mass);
        vectorized!(of_mass, {
            let [stiffness, damping, mass] =
                [Order::Stiffness, Order::Damping, Order::Mass].map(|order| self.matrices.of(order));
            let mut sum: Matrix<V> = [[of_mass; 12]; 12];
            for (index, extent) in self.extents.iter().enumerate().rev() {
                let entries = stiffness[index].as_flattened().iter().zip(mass[index].as_flattened());
                for (sum, (stiffness, mass)) in sum.as_flattened_mut().iter_mut().zip(entries) {
                    *sum = stiffness.plus(of_mass, *mass);
                }
                if let Some(factor) = of_damping {
                    for (sum, damping) in sum.as_flattened_mut().iter_mut().zip(damping[index].as_flattened()) {
                        *sum = sum.plus(factor, *damping);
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
        let (of_damping, of_mass) = self.factors;
        let mut excess = self.zeros();
        vectorized!(of_mass, {
            add(&mut excess, of_mass.splat(-1.0), forces);
            let factors = [
                (Order::Stiffness, Some(of_mass.splat(1.0))),
                (Order::Damping, of_damping),
                (Order::Mass, Some(of_mass)),
            ];
            for (order, factor) in factors {
                if let Some((split, factor)) = self.split.as_ref().zip(factor) {
                    split.add_forces(order, factor, motion, &mut excess);
                }
            }
        });
        excess
    }

    fn substitute(&mut self, forces: &[[V; 12]], motion: &mut [[V; 12]]) {
        vectorized!(self.scale, {
            for (index, extent) in self.extents.iter().enumerate().rev() {
                self.elimination.forward(&self.mesh, index, extent, &forces[index]);
            }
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

impl Pencil<f64> {
    pub fn damping_forces(&self, motion: &[[f64; 12]]) -> Motion<f64> {
        let mut forces = self.zeros();
        match &self.split {
            Some(split) => split.add_forces(Order::Damping, 1.0, motion, &mut forces),
            None => product(self.matrices.of(Order::Damping), motion, &mut forces),
        }
        forces
    }
}

impl<V: Lanes> Pencil<V> {
    /// Takes up the states of the last `refresh`, of which those in the first lanes count.
    pub fn assemble(&mut self, assembler: &mut Assembler<V>, system: &mut System<V>, lanes: usize) {
        self.plan_refinements(system, lanes);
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
        })
    }

    fn plan_refinements(&mut self, system: &System<V>, lanes: usize) {
        let allowed = system.problem.tolerance().map_or(ALLOWED_NOISE, |tolerance| SHARE_OF_TOLERANCE * tolerance);
        let is_needed = |pass: usize| {
            let mut flags = system.zero;
            for (flag, fineness) in flags.lanes_mut().iter_mut().zip(system.loading.fineness.lanes()).take(lanes) {
                *flag = f64::from((NOISE * fineness).powi(pass as i32 + 1) > allowed);
            }
            flags
        };
        self.refinements = (0..MOST_REFINEMENTS).map(is_needed).take_while(V::is_any).collect();
    }

    pub fn is_damped(&self, lane: usize) -> bool {
        self.matrices.of(Order::Damping).as_flattened().as_flattened().iter().any(|entry| entry.lanes()[lane] != 0.0)
    }

    /// Whether its roots come from a symmetric problem in s², and so can be counted.
    pub fn is_plain(&self, lane: usize) -> bool {
        self.mesh.conservative && !self.is_damped(lane)
    }

    /// One lane's, or that of the adjoint problem.
    pub fn of_lane(&self, lane: usize, is_transposed: bool) -> Pencil<f64> {
        let of = |value: V| value.lanes()[lane];
        let extent = |own: &Extent<V>| Extent { start: of(own.start), half: of(own.half), per_half: of(own.per_half) };
        let refinements: Vec<f64> = self.refinements.iter().copied().map(of).filter(|flag| *flag > 0.0).collect();
        Pencil {
            extents: self.extents.iter().map(extent).collect(),
            matrices: self.matrices.map(is_transposed, of),
            scale: of(self.scale),
            split: self.split.as_ref().filter(|_| !refinements.is_empty()).map(|split| split.map(is_transposed, of)),
            refinements,
            ..Pencil::new(self.mesh.clone(), 0.0)
        }
    }
}
