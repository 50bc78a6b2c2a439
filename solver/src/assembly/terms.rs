//! An element's residual and tangent in a system, from the model's terms, as if no end were a joint.

use super::border::{border_to_local, clear_residual};
use super::element::{Tangent, differences, mirror, natural_sizes, whole_to_local, with_modal, write_forces};
use super::extent::Extent;
use super::loading::Loading;
use super::system::System;
use crate::mesh::{Acting, DISPLACEMENT, Mesh, SpanTerms};
use gradbeam_kernel::{Code, Input, Modal, Real, Routine, Work, element};

/// A term's code and factors in one span, looked up once for all its elements.
pub struct TermInSpan<'b, V> {
    pub routine: Routine<'b, V>,
    first_element: usize,
    extents: &'b [Extent<V>],
    factors: &'b [V],
    element_stride: usize,
    point_stride: usize,
    /// Where its iterates start in the state for the first element, and how far apart they lie.
    first_iterate: usize,
    iterate_stride: usize,
    is_at_ends: bool,
}

impl<'b, V: Real> TermInSpan<'b, V> {
    #[inline(always)]
    pub fn new(mesh: &Mesh, loading: &'b Loading<V>, code: &[Code<'b, V>], span: &SpanTerms, acting: &Acting) -> Self {
        Self {
            routine: acting.routine(code),
            first_element: span.elements.start,
            extents: &loading.extents,
            factors: &loading.factors[acting.first_factor..],
            element_stride: acting.element_stride,
            point_stride: acting.point_stride,
            first_iterate: mesh.elements[span.elements.start].iterates + acting.iterates.start,
            iterate_stride: span.iterates(),
            is_at_ends: acting.is_at_ends,
        }
    }

    /// What it reads on an element at these modal unknowns, but for its iterates.
    #[inline(always)]
    pub fn input(&self, index: usize, Modal { q, further }: Modal<'b, V>) -> Input<'b, V> {
        let Extent { half, per_half, .. } = self.extents[index];
        let factors = &self.factors[(index - self.first_element) * self.element_stride..];
        Input { q, further, half, per_half, factors, stride: self.point_stride, iterates: &[] }
    }

    #[inline(always)]
    pub fn first_iterate(&self, index: usize) -> usize {
        self.first_iterate + (index - self.first_element) * self.iterate_stride
    }

    #[inline(always)]
    pub fn add(&self, index: usize, unknowns: Modal<'b, V>, state: &[V], modal: &mut Work<V>) {
        if self.is_at_ends && index > 0 && index + 1 < self.extents.len() {
            return;
        }
        let mut input = self.input(index, unknowns);
        input.iterates = &state[self.first_iterate(index)..];
        self.routine.add(&input, modal);
    }
}

/// Writes an element's modal residual at these modal unknowns, by code without a tangent.
#[inline(always)]
fn write_residual<V: Real>(
    system: &System<V>,
    code: &[Code<V>],
    index: usize,
    unknowns: Modal<V>,
    modal: &mut Work<V>,
) {
    clear_residual(modal);
    let span = system.mesh.span_of(index);
    for acting in &span.acting {
        TermInSpan::new(&system.mesh, &system.loading, code, span, acting).add(index, unknowns, &system.state, modal);
    }
}

/// Adds all terms on neighbouring elements of one span, from `first` on, to a zero `Work` for each.
///
/// One term runs on them all before the next: on a core shared by two threads, all terms together outgrow its cache of
/// decoded instructions.
#[inline(always)]
pub fn add_terms<V: Real>(system: &System<V>, first: usize, modal: &mut [Work<V>]) {
    let span = system.mesh.span_of(first);
    let state = &system.state[..];
    for acting in &span.acting {
        let term = TermInSpan::new(&system.mesh, &system.loading, &system.code, span, acting);
        for (index, modal) in (first..).zip(&mut *modal) {
            term.add(index, system.modal_of(index), state, modal);
        }
    }
}

/// Changes an element's work to its local unknowns, and leaves `modal` zero.
///
/// The tangent is whole if the mesh is coupled. Otherwise it has only the slopes, and on an element without a joint
/// only their lower triangle.
#[inline(always)]
pub fn to_local<V: Real>(system: &System<V>, index: usize, modal: &mut Work<V>, local: &mut Work<V>) {
    let Mesh { symmetric, coupled, .. } = *system.mesh;
    let SpanTerms { couples_displacements, has_skew_terms, .. } = *system.mesh.span_of(index);
    let has_joint = system.mesh.elements[index].has_joint();
    let half = system.loading.extents[index].half;
    element::to_local(&modal.residual, half, &mut local.residual);
    element::to_local(&modal.defect, half, &mut local.defect);
    for k in 0..12 {
        modal.residual[k] = system.zero;
        modal.defect[k] = system.zero;
    }
    if !modal.border.is_empty() {
        border_to_local(&system.mesh.further, half, symmetric, modal, local);
    }
    if couples_displacements || !symmetric {
        return whole_to_local(&mut modal.tangent, half, symmetric, &mut local.tangent);
    }
    element::slopes_to_local(&mut modal.tangent, half, &mut local.tangent);
    if has_skew_terms {
        modal.tangent = [[system.zero; 12]; 12];
    }
    if coupled {
        for i in DISPLACEMENT..12 {
            for j in 0..12 {
                local.tangent[i][j] = system.zero;
                local.tangent[j][i] = system.zero;
            }
        }
    }
    if coupled || has_joint {
        mirror(&mut local.tangent);
    }
}

/// `add_terms` and `to_local` for one element, with both triangles of its tangent.
#[inline(always)]
pub fn assemble<V: Real>(system: &System<V>, index: usize, modal: &mut Work<V>, local: &mut Work<V>) {
    add_terms(system, index, std::slice::from_mut(modal));
    to_local(system, index, modal, local);
    if !system.mesh.coupled {
        mirror(&mut local.tangent);
    }
}

/// An element's local work, with a tangent by differences of the residual, for which `code` is.
pub fn assemble_by_differences(system: &System<f64>, code: &[Code<f64>], index: usize, method: Tangent) -> Work<f64> {
    let half = system.loading.extents[index].half;
    let further = &system.mesh.further;
    let [mut modal, mut own] = [system.work(), system.work()];
    let residual_at = |local: &[f64], forces: &mut [f64]| {
        with_modal(further, half, local, |unknowns| write_residual(system, code, index, unknowns, &mut modal));
        write_forces(further, half, &modal, &mut own, forces);
    };
    let mut local = system.cartesian[index].to_vec();
    local.extend(further.slots(index).iter().map(|slot| system.state[*slot]));
    // The work is linear in a multiplier, so any step does for that.
    let per_size = |which: usize| system.loading.scales.as_ref().map_or(0.0, |scales| scales.per_size[which]);
    let size = |which: usize| if per_size(which) > 0.0 { 1.0 / per_size(which) } else { system.loading.force_scale };
    let sizes = natural_sizes(further, size, half);
    let mut work = differences(residual_at, &mut local, &sizes, method, system.mesh.width() + further.size);
    // Taking one triangle of a differenced tangent would put its error into the soft modes.
    for (i, j) in (0..local.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|_| system.mesh.symmetric) {
        let mean = (*work.entry(i, j) + *work.entry(j, i)) / 2.0;
        (*work.entry(i, j), *work.entry(j, i)) = (mean, mean);
    }
    work
}
