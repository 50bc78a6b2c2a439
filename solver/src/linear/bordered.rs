//! The linear solver of a beam with further unknowns, or with a section angle of its own.

use super::chain::Link;
use super::factors::Factors;
use super::solver::LinearSolver;
use crate::assembly::{
    ElementLoad, System, Tangent, add_smooth_shift, assemble, assemble_by_differences, further_weights,
    smooth_inertial_residual, to_joints, to_turning_slopes,
};
use crate::mesh::PLAIN;
use gradbeam_kernel::{Lanes, Work};

/// Gives an element's local work in place of the exact one.
type Substitute<V> = Box<dyn Fn(&System<V>, usize) -> Work<V>>;

pub struct Bordered<V> {
    pub factors: Factors<V>,
    modal: Box<Work<V>>,
    local: Box<Work<V>>,
    loads: Vec<ElementLoad<V>>,
    substitute: Option<Substitute<V>>,
    always_pivots: bool,
    /// Whether a shift stiffens the further unknowns too.
    pub shifts_further: bool,
}

impl<V: Lanes> Bordered<V> {
    pub fn new(system: &System<V>) -> Self {
        Self {
            factors: Factors::new(&system.mesh, system.zero),
            modal: system.work().into(),
            local: system.work().into(),
            loads: ElementLoad::none(system),
            substitute: None,
            always_pivots: false,
            shifts_further: true,
        }
    }
}

impl Bordered<f64> {
    /// One that pivots whatever the beam, and takes this tangent.
    pub fn pivoted(system: &System<f64>, tangent: Tangent) -> Self {
        let by_differences = move |system: &System<f64>, index: usize| {
            let code: Vec<_> = system.problem.layers.iter().map(|layer| layer.model.residual_code()).collect();
            assemble_by_differences(system, &code, index, tangent)
        };
        let substitute = (tangent != Tangent::Exact).then(|| Box::new(by_differences) as Substitute<f64>);
        Self { substitute, always_pivots: true, ..Self::new(system) }
    }
}

impl<V: Lanes> LinearSolver<V> for Bordered<V> {
    fn correct(&mut self, system: &mut System<V>, shift: Option<V>, step: &mut [V]) -> V {
        self.factors.start(&system.mesh, system.scales(), self.always_pivots);
        vectorized!(system.zero, {
            let (local, length) = (&mut *self.local, system.loading.length);
            let bending = system.loading.bending_force * length * length;
            for index in (0..system.mesh.elements.len()).rev() {
                match &self.substitute {
                    Some(substitute) => *local = substitute(system, index),
                    None => assemble(system, index, &mut self.modal, local),
                }
                to_turning_slopes(system, index, local);
                if let Some(shift) = shift {
                    add_smooth_shift(system, index, shift, &mut local.tangent);
                    let of_further = if self.shifts_further { shift } else { system.zero };
                    further_weights(
                        system,
                        index,
                        #[inline(always)]
                        |own, weight| {
                            *local.entry(own, own) = local.entry(own, own).plus(of_further, weight);
                        },
                    );
                }
                let has_joint = system.mesh.elements[index].has_joint();
                if has_joint {
                    to_joints(system, index, true, local);
                }
                self.loads[index].write(system, index, local);
                let exchanges = if has_joint { &system.exchanges(index)[..] } else { &[] };
                let length = system.loading.extents[index].length();
                let link = Link { index, tangent: &local.tangent, border: &local.border, exchanges, length, bending };
                self.factors.factorise(&system.mesh, &link);
            }
        });
        self.factors.solve(&system.mesh, &self.loads, step);
        self.factors.negatives()
    }

    fn solve(&mut self, system: &System<V>, loads: &mut [ElementLoad<V>], step: &mut [V]) {
        self.factors.solve(&system.mesh, loads, step);
    }

    fn solve_for_metric(&mut self, system: &System<V>, mode: &mut [V]) {
        vectorized!(system.zero, {
            for (index, load) in self.loads.iter_mut().enumerate() {
                load.residual = smooth_inertial_residual(system, index, mode);
                load.further.fill(system.zero);
                load.gaps.fill(system.zero);
                further_weights(
                    system,
                    index,
                    #[inline(always)]
                    |own, weight| {
                        load.further[own - PLAIN] = -weight * mode[system.mesh.slot(index, own)];
                    },
                );
            }
        });
        self.factors.solve(&system.mesh, &self.loads, mode);
    }
}
