//! K + sC + s²M on the motions that the supports allow, and its factors.

use super::motion::Motion;
use crate::assembly::{Extent, Matrices, Matrix, System};
use crate::linear::Elimination;
use crate::mesh::{DISPLACEMENT, MEAN, Mesh};
use gradbeam_kernel::{Lanes, Real};
use std::sync::Arc;

/// The count of modes is confirmed this share above the last.
pub const CONFIRMED_ABOVE: f64 = 1e-4;

pub struct Pencil<V> {
    /// It is `coupled`, as the mass is.
    pub mesh: Arc<Mesh>,
    pub extents: Vec<Extent<V>>,
    pub matrices: Matrices<V>,
    /// EI/(m L⁴), of which the lowest ω² of a plain beam is 12 to 500 times.
    pub scale: V,
    elimination: Elimination<V>,
    step: Vec<V>,
}

impl<V: Real> Pencil<V> {
    pub fn new(mesh: Arc<Mesh>, zero: V) -> Self {
        Self {
            extents: Vec::new(),
            matrices: Matrices::none(),
            scale: zero,
            elimination: Elimination::new(&mesh, zero),
            step: vec![zero; mesh.unknowns],
            mesh,
        }
    }

    /// Takes up the state of the last `refresh`.
    pub fn assemble(&mut self, system: &mut System<V>) {
        let own = std::mem::replace(&mut system.mesh, self.mesh.clone());
        self.matrices.assemble(system);
        system.mesh = own;
        self.extents.clone_from(&system.loading.extents);
        vectorized!(system.zero, {
            let mut mass = system.zero;
            for matrix in &self.matrices.mass {
                mass = mass + matrix[DISPLACEMENT + 1][DISPLACEMENT + 1];
            }
            self.scale = system.loading.bending_force / (mass * system.loading.length);
        })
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
        vectorized!(of_mass, {
            let Matrices { stiffness, damping, mass } = &self.matrices;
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

impl<V: Lanes> Pencil<V> {
    pub fn is_damped(&self, lane: usize) -> bool {
        self.matrices.damping.as_flattened().as_flattened().iter().any(|entry| entry.lanes()[lane] != 0.0)
    }

    /// Whether its roots come from a symmetric problem in s², and so can be counted.
    pub fn is_plain(&self, lane: usize) -> bool {
        self.mesh.conservative && !self.is_damped(lane)
    }

    /// One lane's, or that of the adjoint problem.
    pub fn of_lane(&self, lane: usize, is_transposed: bool) -> Pencil<f64> {
        let of = |value: V| value.lanes()[lane];
        let extent = |own: &Extent<V>| Extent { start: of(own.start), half: of(own.half), per_half: of(own.per_half) };
        let mut matrices =
            self.matrices.map(|all, [e, i, j]| of(if is_transposed { all[e][j][i] } else { all[e][i][j] }));
        if !self.is_damped(lane) {
            matrices.damping.clear();
        }
        let extents = self.extents.iter().map(extent).collect();
        Pencil { extents, matrices, scale: of(self.scale), ..Pencil::new(self.mesh.clone(), 0.0) }
    }
}
