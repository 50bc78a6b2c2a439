//! Finds the `Scales` from the tangent of the straight, unloaded beam. Stiffnesses are those against a wave of one radian along it.

use super::loading::Loading;
use super::scales::Scales;
use crate::mesh::{Mesh, SpanTerms, Ties};
use crate::problem::{PointJets, Problem};
use gradbeam_kernel::{POINT_JETS, Real};
use gradbeam_language::direct::{JETS, ORDERS, Order};
use gradbeam_language::{Function, first_jet};
use smallvec::{SmallVec, smallvec};

/// Without pivoting, the square of a coupling may be this many times the product of the two stiffnesses that it joins.
const STRONGEST_COUPLING: f64 = 1e3;

/// What the tangent has for u, for w or for one further unknown.
#[derive(Clone, Copy)]
struct Own<V> {
    /// The stiffness against each of its derivatives.
    stiffnesses: [V; ORDERS],
    /// Σ K[own][other]·K[other][own], in signs. A multiplier has the negative of that for a pivot.
    coupling: V,
}

/// The tangent of one span or of the whole beam, between u, w and the further unknowns.
struct Symbol<V> {
    /// For each two of them, row after row: the sum of the sizes of its entries.
    sizes: SmallVec<[V; 9]>,
    own: SmallVec<[Own<V>; 3]>,
}

impl<V: Real> Symbol<V> {
    #[inline(always)]
    fn new(zero: V, fields: usize) -> Self {
        let own = Own { stiffnesses: [zero; ORDERS], coupling: zero };
        Self { sizes: smallvec![zero; fields * fields], own: smallvec![own; fields] }
    }

    #[inline(always)]
    fn size(&self, a: usize, b: usize) -> V {
        self.sizes[a * self.own.len() + b]
    }

    /// Adds an entry between two jets.
    #[inline(always)]
    fn add(&mut self, [a, b]: [usize; 2], entry: V) {
        let place = a / ORDERS * self.own.len() + b / ORDERS;
        self.sizes[place] = self.sizes[place] + entry.magnitude();
        if a == b {
            let stiffness = &mut self.own[a / ORDERS].stiffnesses[a % ORDERS];
            *stiffness = *stiffness + entry;
        }
    }

    /// Adds a layer's entries times `share`, on a beam of this length.
    #[inline(always)]
    fn add_layer(&mut self, places: &[[usize; 2]], entries: &[V], share: V, length: V) {
        let per_length = length.splat(1.0) / length;
        let powers =
            [length, length.splat(1.0), per_length, per_length * per_length, per_length * per_length * per_length];
        // The slopes of u and w are angles already.
        let factor = |jet: usize| powers[jet % ORDERS + usize::from(jet >= JETS)];
        for (&[a, b], entry) in places.iter().zip(entries) {
            self.add([a, b], *entry * share * factor(a) * factor(b));
            if let Some(opposite) = places.iter().position(|place| a != b && *place == [b, a]) {
                let own = &mut self.own[a / ORDERS];
                own.coupling = own.coupling.plus(entry.sign(), entries[opposite].sign());
            }
        }
    }

    /// One unless the highest derivative of a field that has a stiffness has a positive one.
    #[inline(always)]
    fn is_saddle(&self, field: usize) -> V {
        let Own { stiffnesses, coupling } = self.own[field];
        let (zero, one) = (coupling.splat(0.0), coupling.splat(1.0));
        let mut is_saddle = (-coupling).if_positive(zero, one);
        for stiffness in stiffnesses {
            is_saddle = stiffness.if_positive(zero, (-stiffness).if_positive(one, is_saddle));
        }
        is_saddle
    }

    /// Positive if one of these fields has no stiffness of its own, or too little for its couplings.
    #[inline(always)]
    fn needs_pivoting(&self, fields: impl Iterator<Item = usize> + Clone) -> V {
        let (mut needs, one) = (self.sizes[0].splat(0.0), self.sizes[0].splat(1.0));
        for a in fields.clone() {
            needs = self.size(a, a).if_positive(needs, one);
            for b in fields.clone() {
                let allowed = self.size(a, a) * self.size(b, b) * one.splat(STRONGEST_COUPLING);
                needs = (self.size(a, b) * self.size(b, a) - allowed).if_positive(one, needs);
            }
        }
        needs
    }
}

impl<V: Real> Loading<V> {
    /// Adds the layers on a span to its own symbol, and to the mean along the beam.
    #[inline(always)]
    fn add_span(&mut self, problem: &Problem, span: &SpanTerms, own: &mut Symbol<V>, mean: &mut Symbol<V>) {
        let [first, last] = [span.elements.start, span.elements.end - 1];
        let width = self.extents[last].x(1.0) - self.extents[first].start;
        for layer in span.layers.iter().map(|covering| &problem.layers[covering.layer]) {
            let extension = layer.model.extension();
            let straight = extension.straight();
            let arguments = layer.parameters[span.region].arguments(straight.parameters);
            let mut entries: SmallVec<[V; 16]> = smallvec![width; straight.results];
            let (ends, middle) = ([(first, -1.0), (last, 1.0)], [((first + last) / 2, 0.0)]);
            for &(element, xi) in if layer.is_at_ends() { &ends[..] } else { &middle } {
                self.move_to(problem, element, xi);
                straight.evaluate(&[width], self.gather(&arguments), &mut entries);
                let reach = if layer.is_at_ends() { self.extents[element].half } else { width };
                mean.add_layer(&extension.places, &entries, reach / self.length, self.length);
                if !layer.is_at_ends() {
                    own.add_layer(&extension.places, &entries, width.splat(1.0), self.length);
                }
            }
        }
    }

    /// Adds the stiffness that the parts at points give the further unknowns.
    #[inline(always)]
    fn add_points(&self, problem: &Problem, mean: &mut Symbol<V>) {
        for load in problem.loads.iter().filter(|load| !load.is_shipped()) {
            let at_rest = [(); 2].map(|()| PointJets::from_slice(&[self.length.splat(0.0)]));
            load.evaluate(Order::Stiffness, &at_rest, |value| self.value(value), &mut |row, column, entry| {
                if let Some(further) = row.checked_sub(POINT_JETS.len()).filter(|_| column == Some(row)) {
                    mean.add([first_jet(further); 2], entry / self.length);
                }
            });
        }
    }

    /// `Scales::per_size` and `Scales::per_radian` of a field or a number that is not held.
    #[inline(always)]
    fn reciprocal_sizes(&self, mean: &Symbol<V>, field: usize) -> [V; 2] {
        let (zero, one) = (self.length.splat(0.0), self.length.splat(1.0));
        let stiffness = mean.size(field, field);
        let driven = mean.size(field, 0).greater(mean.size(field, 1));
        let driving = mean.size(0, field).greater(mean.size(1, field));
        let size = (self.bending_force / stiffness).apply(Function::Sqrt).greater(driven / stiffness);
        let radian = driving.if_positive(size.greater(self.bending_force / driving), size);
        let counts = stiffness * self.bending_force;
        [counts.if_positive(one / size, zero), counts.if_positive(one / radian, zero)]
    }

    /// It needs the `bending_force`.
    #[inline(never)]
    pub(super) fn find_scales_of_further(&mut self, problem: &Problem, mesh: &Mesh, ties: &Ties) {
        vectorized!(self.length, {
            let (zero, unknowns) = (self.length.splat(0.0), &mesh.further.unknowns);
            let mut scales = self.scales.take().unwrap_or_else(|| Scales::new(zero, mesh.spans.len(), unknowns.len()));
            [scales.saddles, scales.needs_pivoting] = [zero; 2];
            let mut mean = Symbol::new(zero, 2 + unknowns.len());
            for ((span, idle), is_saddle) in mesh.spans.iter().zip(&ties.idle).zip(&mut scales.is_saddle) {
                let mut own = Symbol::new(zero, 2 + unknowns.len());
                self.add_span(problem, span, &mut own, &mut mean);
                let acts = |field: &usize| *field < 2 || unknowns[field - 2].basis.is_some() && !idle[field - 2];
                let needs_pivoting = own.needs_pivoting((0..2 + unknowns.len()).filter(acts));
                scales.needs_pivoting = scales.needs_pivoting.greater(needs_pivoting);
                for index in 0..unknowns.len() {
                    is_saddle[index] = own.is_saddle(2 + index);
                }
            }
            self.add_points(problem, &mut mean);
            for (index, unknown) in unknowns.iter().enumerate() {
                if unknown.basis.is_none() {
                    for in_span in &mut scales.is_saddle {
                        in_span[index] = mean.is_saddle(2 + index);
                    }
                }
                if unknown.held.is_some() {
                    continue;
                }
                if unknown.basis.is_none() {
                    let needs_pivoting = mean.needs_pivoting([0, 1, 2 + index].into_iter());
                    scales.needs_pivoting = scales.needs_pivoting.greater(needs_pivoting);
                }
                [scales.per_size[index], scales.per_radian[index]] = self.reciprocal_sizes(&mean, 2 + index);
            }
            for (span, counts) in scales.is_saddle.iter().zip(&ties.free_in_spans) {
                for (is_saddle, count) in span.iter().zip(counts) {
                    scales.saddles = scales.saddles.plus(*is_saddle, zero.splat(*count as f64));
                }
            }
            self.scales = Some(scales);
        })
    }
}
