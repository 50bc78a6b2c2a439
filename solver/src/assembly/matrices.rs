//! The stiffness, the damping and the mass of each element, for small motions about an equilibrium.

use super::element::{Matrix, whole_to_local};
use super::extent::Extent;
use super::joint::to_joints_of;
use super::system::System;
use super::terms::assemble;
use crate::mesh::Inertial;
use gradbeam_kernel::{Input, Real, Work};
use gradbeam_language::direct::Order;

/// In the unknowns that are solved for, with both triangles.
#[derive(Clone)]
pub struct Matrices<V> {
    pub stiffness: Vec<Matrix<V>>,
    /// Empty if no term has any.
    pub damping: Vec<Matrix<V>>,
    pub mass: Vec<Matrix<V>>,
}

impl<V: Real> Matrices<V> {
    pub fn none() -> Self {
        Self { stiffness: Vec::new(), damping: Vec::new(), mass: Vec::new() }
    }

    /// As of the last `refresh`, on a mesh that is `coupled`.
    pub fn assemble(&mut self, system: &mut System<V>) {
        let mut assembler = Assembler::new(system.zero);
        assembler.stiffness(system, &mut self.stiffness);
        assembler.of_rates(system, Order::Mass, &mut self.mass);
        if has_damping(system) {
            assembler.of_rates(system, Order::Damping, &mut self.damping);
        }
    }

    /// Each is made from the entry in its place, which is given with its element, its row and its column.
    pub fn map<R>(&self, entry: impl Fn(&[Matrix<V>], [usize; 3]) -> R) -> Matrices<R> {
        use std::array::from_fn;
        let of = |all: &[Matrix<V>]| (0..all.len()).map(|e| from_fn(|i| from_fn(|j| entry(all, [e, i, j])))).collect();
        Matrices { stiffness: of(&self.stiffness), damping: of(&self.damping), mass: of(&self.mass) }
    }
}

/// Whether any term may have some.
pub fn has_damping<V>(system: &System<V>) -> bool {
    let mut along = system.mesh.spans.iter().flat_map(|span| &span.inertial);
    along.any(|inertial| inertial.term(system.problem).order == Order::Damping)
        || system.problem.loads.iter().any(|load| load.has(Order::Damping))
}

struct Assembler<V> {
    modal: Box<Work<V>>,
    local: Box<Work<V>>,
    factors: Vec<V>,
}

impl<V: Real> Assembler<V> {
    fn new(zero: V) -> Self {
        Self { modal: Work::new(zero).into(), local: Work::new(zero).into(), factors: Vec::new() }
    }

    fn stiffness(&mut self, system: &System<V>, matrices: &mut Vec<Matrix<V>>) {
        matrices.clear();
        vectorized!(system.zero, {
            for index in 0..system.mesh.elements.len() {
                assemble(system, index, &mut self.modal, &mut self.local);
                self.finish(system, index, Order::Stiffness, matrices);
            }
        })
    }

    fn of_rates(&mut self, system: &mut System<V>, order: Order, matrices: &mut Vec<Matrix<V>>) {
        matrices.clear();
        let (mesh, problem) = (system.mesh.clone(), system.problem);
        vectorized!(system.zero, {
            for index in 0..mesh.elements.len() {
                for inertial in &mesh.span_of(index).inertial {
                    if inertial.term(problem).order == order {
                        self.add(system, index, inertial);
                    }
                }
                let half = system.loading.extents[index].half;
                whole_to_local(&mut self.modal.tangent, half, false, &mut self.local.tangent);
                [self.local.residual, self.local.defect] = [[system.zero; 12]; 2];
                self.finish(system, index, order, matrices);
            }
        })
    }

    #[inline(always)]
    fn add(&mut self, system: &mut System<V>, index: usize, inertial: &Inertial) {
        let term = inertial.term(system.problem);
        let count = term.integration().factors;
        self.factors.resize(count * inertial.rule.len().max(1), system.zero);
        if inertial.rule.is_empty() {
            term.code().prepare(system.zero, system.loading.gather(&inertial.arguments), &mut self.factors);
        }
        for (point, xi) in inertial.rule.iter().enumerate() {
            system.loading.move_to(system.problem, index, *xi);
            let factors = &mut self.factors[point * count..];
            term.code().prepare(system.zero, system.loading.gather(&inertial.arguments), factors);
        }
        let Extent { half, per_half, .. } = system.loading.extents[index];
        let stride = if inertial.rule.is_empty() { 0 } else { count };
        let input = Input { q: &system.modal[index], half, per_half, factors: &self.factors, stride, iterates: &[] };
        term.code().routine(stride > 0).add(&input, &mut self.modal);
    }

    #[inline(always)]
    fn finish(&mut self, system: &System<V>, index: usize, order: Order, matrices: &mut Vec<Matrix<V>>) {
        if system.mesh.elements[index].has_joint() {
            to_joints_of(order, system, index, true, &mut self.local);
        }
        matrices.push(self.local.tangent);
    }
}
