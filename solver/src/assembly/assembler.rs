//! Makes the stiffness, the damping and the mass of a state, in the unknowns that are solved for.

use super::border::{self, border_to_local};
use super::element::{Matrix, complete, whole_to_local};
use super::extent::Extent;
use super::joint::to_joints_of;
use super::matrices::Matrices;
use super::split::Split;
use super::system::System;
use super::terms::{add_terms, to_local};
use crate::mesh::{Inertial, Mesh};
use gradbeam_kernel::{Input, Modal, Real, Work, element, fixed};
use gradbeam_language::direct::Order;

/// Whether any term may have some.
pub fn has_damping<V>(system: &System<V>) -> bool {
    let mut along = system.mesh.spans.iter().flat_map(|span| &span.inertial);
    along.any(|inertial| inertial.term(system.problem).order == Order::Damping)
        || system.problem.loads.iter().any(|load| load.has(Order::Damping))
}

fn orders<V>(system: &System<V>) -> impl Iterator<Item = Order> + use<V> {
    [Order::Stiffness, Order::Mass].into_iter().chain(has_damping(system).then_some(Order::Damping))
}

/// The modal unknowns of each unknown that is solved for, as a column.
#[inline(always)]
fn write_basis<V: Real>(system: &System<V>, index: usize, basis: &mut Matrix<V>) {
    for column in 0..12 {
        let mut unit = [system.zero; 12];
        unit[column] = system.zero.splat(1.0);
        let mut cartesian = unit;
        for (first, side) in system.mesh.elements[index].sides() {
            let Some(joint) = side.joint else { continue };
            cartesian[first..first + 4].copy_from_slice(&system.charts[joint].push_forward(fixed(&unit[first..])));
        }
        let mut modal = unit;
        element::to_modal(&cartesian, system.loading.extents[index].half, &mut modal);
        for k in 0..12 {
            basis[k][column] = modal[k];
        }
    }
}

/// For the states of one mesh, which must be `coupled`.
pub struct Assembler<V> {
    modal: Box<Work<V>>,
    local: Box<Work<V>>,
    factors: Vec<V>,
    /// For the damping and the mass of each element: all that its matrix was made from, if the state has no part in that.
    signatures: [Vec<Vec<V>>; 2],
}

impl<V: Real> Assembler<V> {
    pub fn new(mesh: &Mesh, zero: V) -> Self {
        let work = || Box::new(Work::bordered(zero, mesh.further.size));
        let signatures = [(); 2].map(|()| vec![Vec::new(); mesh.elements.len()]);
        Self { modal: work(), local: work(), factors: Vec::new(), signatures }
    }

    /// As of the last `refresh`. Every call must have the same `matrices`, since those that do not change are kept.
    pub fn assemble(&mut self, system: &mut System<V>, matrices: &mut Matrices<V>) {
        vectorized!(system.zero, {
            for order in orders(system) {
                for index in 0..system.mesh.elements.len() {
                    if !self.stays(system, index, order) {
                        self.add_all(system, index, order);
                        self.change_basis(system, index, order);
                        self.finish(system, index, order, matrices);
                    }
                }
            }
        })
    }

    /// The matrices, in the form that keeps their digits.
    pub fn split(&mut self, system: &mut System<V>) -> Split<V> {
        let zeros = [[system.zero; 12]; 12];
        let mut split = Split {
            bases: vec![zeros; system.mesh.elements.len()],
            halves: system.loading.extents.iter().map(|extent| extent.half).collect(),
            further: system.mesh.further.clone(),
            modal: Matrices::none(),
            at_joints: Matrices::none(),
        };
        vectorized!(system.zero, {
            for (index, basis) in split.bases.iter_mut().enumerate() {
                write_basis(system, index, basis);
            }
            for order in orders(system) {
                let symmetric = order == Order::Stiffness && system.mesh.symmetric;
                for index in 0..system.mesh.elements.len() {
                    self.add_all(system, index, order);
                    let Work { mut tangent, mut border, .. } = Work::clone(&self.modal);
                    complete(&mut tangent, symmetric);
                    border::complete(&mut border, symmetric);
                    split.modal.set(order, index, &tangent, &border);
                    self.change_basis(system, index, order);
                    self.local.tangent = zeros;
                    border::clear_tangent(&mut self.local.border);
                    self.finish(system, index, order, &mut split.at_joints);
                }
            }
        });
        split
    }

    /// Whether a damping or a mass is as it was at the last call.
    #[inline(always)]
    fn stays(&mut self, system: &System<V>, index: usize, order: Order) -> bool {
        let System { mesh, problem, loading, .. } = system;
        let terms = mesh.span_of(index).inertial.iter().filter(|own| own.term(problem).order == order);
        let is_constant = |own: &Inertial| own.rule.is_empty() && !own.term(problem).deforms;
        let may_stay = order != Order::Stiffness && !mesh.elements[index].has_joint() && terms.clone().all(is_constant);
        let arguments = terms.flat_map(|own| &own.arguments).map(|value| loading.value(*value));
        may_stay
            && !renew(&mut self.signatures[order as usize - 1][index], arguments.chain([loading.extents[index].half]))
    }

    /// To the modal work.
    #[inline(always)]
    fn add_all(&mut self, system: &mut System<V>, index: usize, order: Order) {
        if order == Order::Stiffness {
            return add_terms(system, index, std::slice::from_mut(&mut self.modal));
        }
        let (mesh, problem) = (system.mesh.clone(), system.problem);
        for inertial in mesh.span_of(index).inertial.iter().filter(|own| own.term(problem).order == order) {
            self.add(system, index, inertial);
        }
    }

    /// It leaves the modal work zero.
    #[inline(always)]
    fn change_basis(&mut self, system: &System<V>, index: usize, order: Order) {
        if order == Order::Stiffness {
            return to_local(system, index, &mut self.modal, &mut self.local);
        }
        let half = system.loading.extents[index].half;
        whole_to_local(&mut self.modal.tangent, half, false, &mut self.local.tangent);
        if !self.modal.border.is_empty() {
            border_to_local(&system.mesh.further, half, false, &mut self.modal, &mut self.local);
        }
        [self.local.residual, self.local.defect] = [[system.zero; 12]; 2];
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
        let Modal { q, further } = system.modal_of(index);
        let input = Input { q, further, half, per_half, factors: &self.factors, stride, iterates: &[] };
        term.code().routine(stride > 0).add(&input, &mut self.modal);
    }

    #[inline(always)]
    fn finish(&mut self, system: &System<V>, index: usize, order: Order, matrices: &mut Matrices<V>) {
        if system.mesh.elements[index].has_joint() {
            to_joints_of(order, system, index, true, &mut self.local);
        }
        matrices.set(order, index, &self.local.tangent, &self.local.border);
    }
}

/// Puts new values in the place of some, and tells whether they differ.
#[inline(always)]
fn renew<V: Real>(known: &mut Vec<V>, new: impl Iterator<Item = V> + Clone) -> bool {
    let is_same = !known.is_empty() && new.clone().zip(&*known).all(|(new, known)| new.is_same(*known));
    if !is_same {
        known.clear();
        known.extend(new);
    }
    !is_same
}
