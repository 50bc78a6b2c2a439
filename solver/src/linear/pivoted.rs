//! The whole tangent of one case, exact or differenced, solved with pivoting.

use super::elimination::Elimination;
use super::solver::LinearSolver;
use super::sparse_lu::SparseLu;
use crate::assembly::{
    ElementLoad, System, Tangent, add_lift, add_product, add_shift, assemble, assemble_by_differences,
    inertial_residual, mirror, to_solved_unknowns,
};
use gradbeam_kernel::Work;

pub struct Pivoted {
    tangent: Tangent,
    locals: Vec<Work<f64>>,
    /// The pivots of an LU do not count negative eigenvalues, so the tangent is eliminated too.
    elimination: Elimination<f64>,
    /// `None` if there was no memory for it. Steps are then NaN.
    lu: Option<SparseLu>,
}

impl Pivoted {
    pub fn new(system: &System<f64>, tangent: Tangent) -> Self {
        Self {
            tangent,
            locals: vec![Work::new(0.0); system.mesh.elements.len()],
            elimination: Elimination::new(&system.mesh, 0.0),
            lu: SparseLu::new(&system.mesh),
        }
    }
}

impl LinearSolver<f64> for Pivoted {
    fn correct(&mut self, system: &mut System<f64>, shift: Option<f64>, step: &mut [f64]) -> f64 {
        let mut modal = Work::new(0.0);
        let residual_code: Vec<_> = system.problem.layers.iter().map(|layer| layer.model.residual_code()).collect();
        for (index, local) in self.locals.iter_mut().enumerate().rev() {
            match self.tangent {
                Tangent::Exact => assemble(system, index, &mut modal, local),
                method => *local = assemble_by_differences(system, &residual_code, index, method),
            }
            to_solved_unknowns(system, index, local);
            if !system.mesh.coupled && !system.mesh.elements[index].has_joint() {
                mirror(&mut local.tangent);
            }
            if let Some(shift) = shift {
                add_shift(system, index, shift, &mut local.tangent);
            }
            self.elimination.factorise(&system.mesh, index, &system.loading.extents[index], &mut local.tangent.clone());
        }
        if let Some(lu) = &mut self.lu {
            lu.factorise(&self.locals, &system.loading.extents);
        }
        let mut loads = ElementLoad::none(system);
        loads
            .iter_mut()
            .zip(&self.locals)
            .enumerate()
            .for_each(|(index, (load, local))| load.write(system, index, local));
        self.solve(system, &mut loads, step);
        self.elimination.negatives()
    }

    fn solve(&mut self, system: &System<f64>, loads: &mut [ElementLoad<f64>], step: &mut [f64]) {
        let mesh = &*system.mesh;
        let lifted = || (0..mesh.elements.len()).filter(|index| mesh.elements[*index].has_joint());
        for index in lifted() {
            let load = &mut loads[index];
            add_product(mesh.width(), &self.locals[index].tangent, &load.lift, &mut load.residual);
        }
        match self.lu.as_ref().and_then(|lu| lu.solve(mesh, loads.iter().map(|load| load.residual))) {
            Some(solution) => step.copy_from_slice(&solution),
            None => step.fill(f64::NAN),
        }
        for index in lifted() {
            add_lift(&mesh.elements[index], &loads[index].lift, step);
        }
    }

    fn solve_for_metric(&mut self, system: &System<f64>, mode: &mut [f64]) {
        let mut loads = ElementLoad::none(system);
        loads.iter_mut().enumerate().for_each(|(index, load)| load.residual = inertial_residual(system, index, mode));
        self.solve(system, &mut loads, mode);
    }
}
