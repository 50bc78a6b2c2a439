//! An element's residual and tangent in a system, from the model's terms, as if no end were a joint.

use super::element::{Tangent, differences, mirror, whole_to_local};
use super::extent::Extent;
use super::loading::Loading;
use super::system::System;
use crate::mesh::{Acting, DISPLACEMENT, Mesh, SpanTerms};
use gradbeam_kernel::{Code, Input, Real, Routine, Work, element};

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
        }
    }

    /// What it reads on an element at the modal unknowns `q`, but for its iterates.
    #[inline(always)]
    pub fn input(&self, index: usize, q: &'b [V; 12]) -> Input<'b, V> {
        let Extent { half, per_half, .. } = self.extents[index];
        let factors = &self.factors[(index - self.first_element) * self.element_stride..];
        Input { q, half, per_half, factors, stride: self.point_stride, iterates: &[] }
    }

    #[inline(always)]
    pub fn first_iterate(&self, index: usize) -> usize {
        self.first_iterate + (index - self.first_element) * self.iterate_stride
    }

    #[inline(always)]
    pub fn add(&self, index: usize, q: &'b [V; 12], state: &[V], modal: &mut Work<V>) {
        let mut input = self.input(index, q);
        input.iterates = &state[self.first_iterate(index)..];
        self.routine.add(&input, modal);
    }
}

/// An element's local residual at the modal unknowns `q`, by code without a tangent. `scratch` is any `Work`.
fn residual<V: Real>(
    system: &System<V>,
    code: &[Code<V>],
    index: usize,
    q: &[V; 12],
    scratch: &mut Work<V>,
) -> [V; 12] {
    let mut residual = [system.zero; 12];
    scratch.residual = residual;
    let span = system.mesh.span_of(index);
    for acting in &span.acting {
        TermInSpan::new(&system.mesh, &system.loading, code, span, acting).add(index, q, &system.state, scratch);
    }
    element::to_local(&scratch.residual, system.loading.extents[index].half, &mut residual);
    residual
}

/// Adds all terms on neighbouring elements of one span, from `first` on, to a zero `Work` for each.
///
/// One term runs on them all before the next: on a core shared by two threads, all terms together outgrow its cache of
/// decoded instructions.
#[inline(always)]
pub fn add_terms<V: Real>(system: &System<V>, first: usize, modal: &mut [Work<V>]) {
    let span = system.mesh.span_of(first);
    let (state, unknowns) = (&system.state[..], &system.modal[..]);
    for acting in &span.acting {
        let term = TermInSpan::new(&system.mesh, &system.loading, &system.code, span, acting);
        for (index, modal) in (first..).zip(&mut *modal) {
            term.add(index, &unknowns[index], state, modal);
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
    let mut scratch = Work::new(0.0);
    let residual_at = |local: &[f64; 12]| {
        let mut q = [0.0; 12];
        element::to_modal(local, half, &mut q);
        residual(system, code, index, &q, &mut scratch)
    };
    let mut work = differences(residual_at, &system.cartesian[index], half, method, system.mesh.width());
    // Taking one triangle of a differenced tangent would put its error into the soft modes.
    if system.mesh.symmetric {
        for i in 0..12 {
            for j in 0..i {
                work.tangent[i][j] = (work.tangent[i][j] + work.tangent[j][i]) / 2.0;
                work.tangent[j][i] = work.tangent[i][j];
            }
        }
    }
    work
}
