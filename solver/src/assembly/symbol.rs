//! Finds the `Scales` from the tangent of the straight, unloaded beam. Stiffnesses are those against a wave of one radian along it.

use super::loading::Loading;
use super::scales::Scales;
use crate::mesh::{Mesh, SpanTerms, Ties};
use crate::problem::{PointJets, Problem};
use gradbeam_kernel::{POINT_JETS, Real};
use gradbeam_language::Function;
use gradbeam_language::direct::{JETS, ORDERS, Order};

/// Without pivoting, the square of a coupling may be this many times the product of the two stiffnesses that it joins.
const STRONGEST_COUPLING: f64 = 1e3;

/// The tangent of one span or of the whole beam, between u, w and the further unknowns.
struct Symbol<V> {
    /// For each two of them, the sum of the sizes of its entries.
    sizes: Vec<Vec<V>>,
    /// For each, the stiffness against each of its derivatives.
    own: Vec<[V; ORDERS]>,
    /// For each, Σ K[own][other]·K[other][own]. A multiplier has the negative of that for a pivot.
    coupling: Vec<V>,
}

impl<V: Real> Symbol<V> {
    fn new(zero: V, fields: usize) -> Self {
        Self {
            sizes: vec![vec![zero; fields]; fields],
            own: vec![[zero; ORDERS]; fields],
            coupling: vec![zero; fields],
        }
    }

    /// Adds a layer's entries times `share`.
    fn add(&mut self, places: &[[usize; 2]], entries: &[V], share: V, per_length: V) {
        for (&[a, b], entry) in places.iter().zip(entries) {
            // The slopes of u and w are angles already.
            let order = |jet: usize| (jet % ORDERS) as f64 - f64::from(jet < JETS);
            let scaled = *entry * share * per_length.pow(share.splat(order(a))) * per_length.pow(share.splat(order(b)));
            self.sizes[a / ORDERS][b / ORDERS] = self.sizes[a / ORDERS][b / ORDERS] + scaled.magnitude();
            if a == b {
                self.own[a / ORDERS][a % ORDERS] = self.own[a / ORDERS][a % ORDERS] + scaled;
            } else if let Some(opposite) = places.iter().position(|place| *place == [b, a]) {
                self.coupling[a / ORDERS] = self.coupling[a / ORDERS].plus(entry.sign(), entries[opposite].sign());
            }
        }
    }

    /// One unless the highest derivative of a field that has a stiffness has a positive one.
    fn is_saddle(&self, field: usize) -> V {
        let one = self.coupling[field].splat(1.0);
        let as_multiplier = (-self.coupling[field]).if_positive(one - one, one);
        self.own[field]
            .iter()
            .fold(as_multiplier, |lower, own| own.if_positive(one - one, (-*own).if_positive(one, lower)))
    }

    /// Positive if one of these fields has no stiffness of its own, or too little for its couplings.
    fn needs_pivoting(&self, fields: &[usize]) -> V {
        let one = self.coupling[0].splat(1.0);
        let mut needs = one - one;
        for &a in fields {
            needs = self.sizes[a][a].if_positive(needs, one);
            for &b in fields {
                let allowed = self.sizes[a][a] * self.sizes[b][b] * one.splat(STRONGEST_COUPLING);
                needs = (self.sizes[a][b] * self.sizes[b][a] - allowed).if_positive(one, needs);
            }
        }
        needs
    }
}

impl<V: Real> Loading<V> {
    /// Adds the layers on a span to its own symbol, and to the mean along the beam.
    fn add_span(&mut self, problem: &Problem, span: &SpanTerms, symbols: [&mut Symbol<V>; 2]) {
        let [own, mean] = symbols;
        let [first, last] = [span.elements.start, span.elements.end - 1];
        let width = self.extents[last].x(1.0) - self.extents[first].start;
        let per_length = width.splat(1.0) / self.length;
        for layer in span.layers.iter().map(|covering| &problem.layers[covering.layer]) {
            let extension = layer.model.extension();
            let straight = extension.straight();
            let arguments = layer.parameters[span.region].arguments(straight.parameters);
            let mut entries = vec![width; straight.results];
            let sites =
                if layer.is_at_ends() { vec![(first, -1.0), (last, 1.0)] } else { vec![((first + last) / 2, 0.0)] };
            for (element, xi) in sites {
                self.move_to(problem, element, xi);
                straight.evaluate(&[width], self.gather(&arguments), &mut entries);
                let reach = if layer.is_at_ends() { self.extents[element].half } else { width };
                mean.add(&extension.places, &entries, reach * per_length, per_length);
                if !layer.is_at_ends() {
                    own.add(&extension.places, &entries, width.splat(1.0), per_length);
                }
            }
        }
    }

    /// Adds the stiffness that the parts at points give the further unknowns.
    fn add_points(&self, problem: &Problem, mean: &mut Symbol<V>) {
        let at_rest = [(); 2].map(|()| PointJets::from_slice(&[self.length.splat(0.0)]));
        for load in &problem.loads {
            load.evaluate(Order::Stiffness, &at_rest, |value| self.value(value), &mut |row, column, entry| {
                if let Some(field) =
                    row.checked_sub(POINT_JETS.len()).filter(|_| column == Some(row)).map(|own| own + 2)
                {
                    mean.own[field][0] = mean.own[field][0] + entry / self.length;
                    mean.sizes[field][field] = mean.sizes[field][field] + entry.magnitude() / self.length;
                }
            });
        }
    }

    /// It needs the `bending_force`.
    #[inline(never)]
    pub(super) fn scales_of_further(&mut self, problem: &Problem, mesh: &Mesh, ties: &Ties) -> Scales<V> {
        let (zero, one) = (self.length.splat(0.0), self.length.splat(1.0));
        let unknowns = &mesh.further.unknowns;
        let mut scales = Scales {
            per_size: Vec::new(),
            per_radian: Vec::new(),
            is_saddle: Vec::new(),
            saddles: zero,
            needs_pivoting: zero,
        };
        let mut mean = Symbol::new(zero, 2 + unknowns.len());
        for (span, idle) in mesh.spans.iter().zip(&ties.idle) {
            let mut own = Symbol::new(zero, 2 + unknowns.len());
            self.add_span(problem, span, [&mut own, &mut mean]);
            let acting = mesh.further.fields().filter(|(index, _)| !idle[*index]).map(|(index, _)| 2 + index);
            scales.needs_pivoting =
                scales.needs_pivoting.greater(own.needs_pivoting(&Vec::from_iter((0..2).chain(acting))));
            scales.is_saddle.push((0..unknowns.len()).map(|index| own.is_saddle(2 + index)).collect());
        }
        self.add_points(problem, &mut mean);
        for (index, unknown) in unknowns.iter().enumerate() {
            let stiffness = mean.sizes[2 + index][2 + index];
            if unknown.basis.is_none() {
                scales.is_saddle.iter_mut().for_each(|in_span| in_span[index] = mean.is_saddle(2 + index));
                if unknown.held.is_none() {
                    scales.needs_pivoting = scales.needs_pivoting.greater(mean.needs_pivoting(&[0, 1, 2 + index]));
                }
            }
            let driven = mean.sizes[2 + index][0].greater(mean.sizes[2 + index][1]);
            let driving = mean.sizes[0][2 + index].greater(mean.sizes[1][2 + index]);
            let size = (self.bending_force / stiffness).apply(Function::Sqrt).greater(driven / stiffness);
            let radian = driving.if_positive(size.greater(self.bending_force / driving), size);
            let counts = if unknown.held.is_some() { zero } else { stiffness * self.bending_force };
            scales.per_size.push(counts.if_positive(one / size, zero));
            scales.per_radian.push(counts.if_positive(one / radian, zero));
        }
        for (span, counts) in scales.is_saddle.iter().zip(&ties.free_in_spans) {
            for (is_saddle, count) in span.iter().zip(counts) {
                scales.saddles = scales.saddles.plus(*is_saddle, one.splat(*count as f64));
            }
        }
        scales
    }
}
