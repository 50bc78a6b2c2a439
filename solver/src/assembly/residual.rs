//! The residual alone, as a right-hand side for factors that were kept.

use super::joint::to_joints;
use super::lift::{ElementLoad, lift};
use super::system::System;
use super::terms::TermInSpan;
use gradbeam_kernel::{Code, Lanes, Work, element};

pub struct Residual<'a, V> {
    /// The code of each layer, without its tangent.
    code: Vec<Code<'a, V>>,
    modal: Box<Work<V>>,
    local: Box<Work<V>>,
    loads: Vec<ElementLoad<V>>,
}

impl<'a, V: Lanes> Residual<'a, V> {
    pub fn new(system: &System<'a, V>) -> Self {
        Self {
            code: system.problem.layers.iter().map(|layer| V::residual_code(&layer.model)).collect(),
            modal: Work::new(system.zero).into(),
            local: Work::new(system.zero).into(),
            loads: ElementLoad::none(system),
        }
    }

    /// As of the last `refresh`.
    pub fn assemble(&mut self, system: &System<V>) -> &mut [ElementLoad<V>] {
        let Self { code, modal, local, loads } = self;
        vectorized!(system.zero, {
            for span in &system.mesh.spans {
                let of_span = |acting| TermInSpan::new(&system.mesh, &system.loading, code, span, acting);
                let terms: Vec<_> = span.acting.iter().map(of_span).collect();
                for index in span.elements.clone() {
                    modal.residual = [system.zero; 12];
                    for term in &terms {
                        term.add(index, &system.modal[index], &system.state, modal);
                    }
                    let half = system.loading.extents[index].half;
                    if system.mesh.elements[index].has_joint() {
                        element::to_local(&modal.residual, half, &mut local.residual);
                        to_joints(system, index, false, local);
                        loads[index] = ElementLoad { residual: local.residual, lift: lift(system, index) };
                    } else {
                        element::to_local(&modal.residual, half, &mut loads[index].residual);
                    }
                }
            }
        });
        loads
    }
}
