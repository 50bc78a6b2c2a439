//! A state of the beam in each lane, and its elements' residuals and tangents.

use crate::Problem;
use crate::element::{mirror, whole_to_local};
use crate::frame::{Acting, DISPLACEMENT, Frame, MEAN};
use crate::joint::Chart;
use crate::layout::Topology;
use crate::loading::{Extent, Loading};
use crate::polar::Chord;
use gradbeam_kernel::{Code, Compiled, Input, Real, Routine, Work, element};
use std::sync::Arc;

pub struct System<'a, V> {
    pub problem: &'a Problem,
    pub frame: Arc<Frame>,
    pub code: Code<V>,
    pub zero: V,
    pub loading: Loading<V>,
    pub state: Vec<V>,
    /// The last correction to the state's unknowns.
    pub step: Vec<V>,
    /// What `refresh` derives from the state, for each element: its local unknowns as if no end were a joint, and its modal ones.
    pub cartesian: Vec<[V; 12]>,
    pub modal: Vec<[V; 12]>,
    pub charts: Vec<Chart<V>>,
    /// For each element, from the last assembly.
    pub chords: Vec<Chord<V>>,
}

impl<'a, V: Compiled> System<'a, V> {
    pub fn new(problem: &'a Problem, topology: &Topology, zero: V, inputs: usize) -> Self {
        let code = V::code(problem.model);
        Self::on_frame(problem, Frame::new(problem, topology, &code).into(), code, zero, inputs)
    }

    pub fn on_frame(problem: &'a Problem, frame: Arc<Frame>, code: Code<V>, zero: V, inputs: usize) -> Self {
        Self {
            problem,
            code,
            zero,
            loading: Loading::new(problem, &frame, zero, inputs),
            state: vec![zero; frame.size],
            step: vec![zero; frame.unknowns],
            cartesian: vec![[zero; 12]; frame.elements.len()],
            modal: vec![[zero; 12]; frame.elements.len()],
            charts: vec![Chart::new(zero); frame.joints.len()],
            chords: vec![Chord { residual: [zero; 2], rows: [[zero; 12]; 2], per_half: zero }; frame.elements.len()],
            frame,
        }
    }
}

impl<V: Real> System<'_, V> {
    /// Call after the inputs change.
    pub fn load(&mut self) {
        self.loading.evaluate(self.problem, &self.frame, &self.code);
    }

    /// u and w at a node. They are sums of the mean slopes, from the first support that holds them.
    #[inline(always)]
    pub fn displacement(&self, node: usize) -> [V; 2] {
        let mut displacement = [self.zero; 2];
        for field in 0..2 {
            let (from, start) = match self.frame.anchors[field] {
                Some((node, value)) => (node, self.loading.value(value)),
                None => (0, self.state[field]),
            };
            let mut half_sum = self.zero;
            for element in from.min(node)..from.max(node) {
                half_sum = half_sum
                    .plus(self.loading.extents[element].half, self.state[self.frame.elements[element].mean + field]);
            }
            displacement[field] = start.plus(half_sum, self.zero.splat(if node < from { -2.0 } else { 2.0 }));
        }
        displacement
    }

    /// Call after the state or the loading changes.
    pub fn refresh(&mut self) {
        wide!(self.zero, {
            self.refresh_charts();
            let mut displacement = self.displacement(0);
            for (index, element) in self.frame.elements.iter().enumerate() {
                let (local, half) = (&mut self.cartesian[index], self.loading.extents[index].half);
                for (first, side) in element.sides() {
                    let slopes = match side.joint {
                        Some(joint) => &self.charts[joint].slopes,
                        None => &self.state[side.at..side.at + 4],
                    };
                    local[first..first + 4].copy_from_slice(slopes);
                }
                for field in 0..2 {
                    local[MEAN + field] = self.state[element.mean + field];
                    local[DISPLACEMENT + field] = displacement[field];
                    displacement[field] = displacement[field].plus(half + half, local[MEAN + field]);
                }
                element::to_modal(local, half, &mut self.modal[index]);
            }
        })
    }

    #[inline(always)]
    pub fn routine(code: &Code<V>, acting: &Acting) -> Routine<V> {
        if acting.varies() { code.terms[acting.term].varying } else { code.terms[acting.term].uniform }
    }

    /// What a term reads on an element, but for its iterates.
    #[inline(always)]
    pub fn input<'b>(
        frame: &Frame,
        loading: &'b Loading<V>,
        element: usize,
        acting: &Acting,
        q: &'b [V; 12],
    ) -> Input<'b, V> {
        let Extent { half, per_half, .. } = loading.extents[element];
        let count = element - frame.spans[frame.elements[element].span].elements.start;
        let factors = &loading.factors[acting.factors + count * acting.strides[1]..];
        Input { q, half, per_half, factors, stride: acting.strides[0], iterates: &[] }
    }

    /// Adds a term of `code` on an element, at the modal unknowns `q`.
    #[inline(always)]
    fn add_term(&self, code: &Code<V>, index: usize, acting: &Acting, q: &[V; 12], modal: &mut Work<V>) {
        let iterates = &self.state[self.frame.elements[index].iterates + acting.iterates.start..];
        (Self::routine(code, acting).add)(
            &Input { iterates, ..Self::input(&self.frame, &self.loading, index, acting, q) },
            modal,
        );
    }

    /// An element's local residual at the modal unknowns `q`, by code without a tangent. `scratch` is any `Work`.
    pub fn residual(&self, code: &Code<V>, index: usize, q: &[V; 12], scratch: &mut Work<V>) -> [V; 12] {
        let mut residual = [self.zero; 12];
        scratch.residual = residual;
        self.frame.spans[self.frame.elements[index].span]
            .acting
            .iter()
            .for_each(|acting| self.add_term(code, index, acting, q, scratch));
        element::to_local(&scratch.residual, self.loading.extents[index].half, &mut residual);
        residual
    }

    /// Adds all terms on neighbouring elements of one span, from `first` on, to a zero `Work` for each.
    /// One term runs on them all before the next: on a core shared by two threads, all terms together outgrow its
    /// cache of decoded instructions.
    #[inline(always)]
    pub fn add_terms(&self, first: usize, modal: &mut [Work<V>]) {
        for acting in &self.frame.spans[self.frame.elements[first].span].acting {
            for (index, modal) in (first..).zip(&mut *modal) {
                self.add_term(&self.code, index, acting, &self.modal[index], modal);
            }
        }
    }

    /// `add_terms` and `to_local` for one element.
    pub fn assemble(&self, index: usize, modal: &mut Work<V>, local: &mut Work<V>) {
        self.add_terms(index, std::slice::from_mut(modal));
        self.to_local(index, modal, local);
    }

    /// The element's residual and tangent as if no end were a joint; `modal` is left zero. The tangent is whole if the
    /// frame is coupled. Otherwise it has only the slopes, and on an element without a joint only their lower triangle.
    #[inline(always)]
    pub fn to_local(&self, index: usize, modal: &mut Work<V>, local: &mut Work<V>) {
        let (element, half) = (&self.frame.elements[index], self.loading.extents[index].half);
        let whole = self.frame.spans[element.span].couples_displacements;
        element::to_local(&modal.residual, half, &mut local.residual);
        element::to_local(&modal.defect, half, &mut local.defect);
        for k in 0..12 {
            (modal.residual[k], modal.defect[k]) = (self.zero, self.zero);
        }
        if whole {
            return whole_to_local(&mut modal.tangent, half, self.frame.conservative, &mut local.tangent);
        }
        element::slopes_to_local(&mut modal.tangent, half, &mut local.tangent);
        if self.frame.coupled {
            for i in DISPLACEMENT..12 {
                for j in 0..12 {
                    (local.tangent[i][j], local.tangent[j][i]) = (self.zero, self.zero);
                }
            }
        }
        if self.frame.coupled || !element.is_plain() {
            mirror(&mut local.tangent);
        }
    }
}
