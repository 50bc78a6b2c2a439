//! The frontal method: each element is eliminated as soon as it is assembled, while its matrix is still in the cache.

use super::elimination::Elimination;
use super::solver::LinearSolver;
use crate::assembly::{
    ElementLoad, Matrix, System, add_lift, add_product, add_shift, add_terms, inertial_residual, lift, to_local,
    to_solved_unknowns,
};
use crate::mesh::Mesh;
use gradbeam_kernel::{Lanes, Work};

/// How many elements are assembled together. More would push their matrices out of the data cache.
const TOGETHER: usize = 4;

pub struct Frontal<V> {
    elimination: Elimination<V>,
    modal: Box<[Work<V>; TOGETHER]>,
    local: Box<Work<V>>,
    /// The tangent of each element whose lift may move with an input. It carries the lifts of further right-hand sides.
    joint_tangents: Vec<Option<Box<Matrix<V>>>>,
}

impl<V: Lanes> Frontal<V> {
    pub fn new(mesh: &Mesh, zero: V) -> Self {
        let room = || Box::new([[zero; 12]; 12]);
        Self {
            elimination: Elimination::new(mesh, zero),
            modal: Box::new(std::array::from_fn(|_| Work::new(zero))),
            local: Box::new(Work::new(zero)),
            joint_tangents: mesh.elements.iter().map(|element| element.may_be_lifted.then(room)).collect(),
        }
    }

    /// Keeps the tangent of an element with a joint, and adds the forces of its lift to the residual. Tells whether
    /// any lane has a lift.
    #[inline(always)]
    fn carry_lift(&mut self, system: &System<V>, index: usize) -> bool {
        if !system.mesh.elements[index].has_joint() {
            return false;
        }
        if let Some(kept) = &mut self.joint_tangents[index] {
            **kept = self.local.tangent;
        }
        let lift = lift(system, index);
        let is_lifted = lift.iter().flat_map(V::lanes).any(|part| *part != 0.0);
        if is_lifted {
            add_product(system.mesh.width(), &self.local.tangent, &lift, &mut self.local.residual);
        }
        is_lifted
    }
}

impl<V: Lanes> LinearSolver<V> for Frontal<V> {
    fn correct(&mut self, system: &mut System<V>, shift: Option<V>, step: &mut [V]) -> V {
        vectorized!(system.zero, {
            let mut is_lifted = false;
            // The modal work of the elements from this one on is ready.
            let mut first = system.mesh.elements.len();
            for index in (0..first).rev() {
                if index < first {
                    first = (index + 1).saturating_sub(TOGETHER).max(system.mesh.span_of(index).elements.start);
                    add_terms(system, first, &mut self.modal[..=index - first]);
                }
                to_local(system, index, &mut self.modal[index - first], &mut self.local);
                to_solved_unknowns(system, index, &mut self.local);
                if let Some(shift) = shift {
                    add_shift(system, index, shift, &mut self.local.tangent);
                }
                is_lifted |= self.carry_lift(system, index);
                let extent = &system.loading.extents[index];
                self.elimination.factorise(&system.mesh, index, extent, &mut self.local.tangent);
                self.elimination.forward(&system.mesh, index, extent, &self.local.residual);
            }
            self.elimination.backward(&system.mesh, &system.loading.extents, step);
            for (index, element) in system.mesh.elements.iter().enumerate() {
                if is_lifted && element.has_joint() {
                    add_lift(element, &lift(system, index), step);
                }
            }
            self.elimination.negatives()
        })
    }

    fn solve(&mut self, system: &System<V>, loads: &mut [ElementLoad<V>], step: &mut [V]) {
        let mesh = &*system.mesh;
        vectorized!(system.zero, {
            for (index, load) in loads.iter_mut().enumerate().rev() {
                if let Some(tangent) = &self.joint_tangents[index] {
                    add_product(mesh.width(), tangent, &load.lift, &mut load.residual);
                }
                self.elimination.forward(mesh, index, &system.loading.extents[index], &load.residual);
            }
            self.elimination.backward(mesh, &system.loading.extents, step);
            for (element, load) in mesh.elements.iter().zip(&*loads) {
                if element.has_joint() {
                    add_lift(element, &load.lift, step);
                }
            }
        })
    }

    fn solve_for_metric(&mut self, system: &System<V>, mode: &mut [V]) {
        vectorized!(system.zero, {
            for (index, extent) in system.loading.extents.iter().enumerate().rev() {
                self.elimination.forward(&system.mesh, index, extent, &inertial_residual(system, index, mode));
            }
            self.elimination.backward(&system.mesh, &system.loading.extents, mode);
        })
    }
}
