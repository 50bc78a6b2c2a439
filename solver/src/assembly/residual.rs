//! The residual alone, as a right-hand side for factors that were kept.

use super::border::{clear_residual, residual_to_local};
use super::joint::to_joints;
use super::lift::ElementLoad;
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
            modal: system.work().into(),
            local: system.work().into(),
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
                    clear_residual(modal);
                    for term in &terms {
                        term.add(index, system.modal_of(index), &system.state, modal);
                    }
                    let half = system.loading.extents[index].half;
                    let has_joint = system.mesh.elements[index].has_joint();
                    if has_joint || !modal.border.is_empty() {
                        residual_to_local(&system.mesh.further, half, modal, local);
                        if has_joint {
                            to_joints(system, index, false, local);
                        }
                        loads[index].write(system, index, local);
                    } else {
                        element::to_local(&modal.residual, half, &mut loads[index].residual);
                    }
                }
            }
        });
        loads
    }
}
