//! What is checked at every result: that the axis has a length, that the mesh can hold the shape, and the model's limits.

use crate::assembly::{Along, System};
use crate::mesh::{Covering, LEFT, MEAN, RIGHT, SpanTerms};
use crate::problem::Failure;
use gradbeam_kernel::{Lanes, Real};

/// Limits are tried at this |ξ|: near an end, where strains peak, but inside the element's own region.
const NEAR_END: f64 = 0.99;

/// A limit of the model that a state goes beyond.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Exceeded {
    pub layer: usize,
    /// Its index among the limits of that layer's model.
    pub limit: usize,
    /// The measure over its bound.
    pub ratio: f64,
}

impl Exceeded {
    pub fn worst(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().max_by(|a, b| a.ratio.total_cmp(&b.ratio))
    }
}

pub struct Health<V> {
    /// Positive if the axis has a length at every joint.
    has_length: V,
    /// Positive if every element turns less than half a turn.
    is_resolved: V,
    /// The greatest ratio of a limited measure to its bound, and the layer and the index of that limit.
    ratio: V,
    layer: V,
    limit: V,
    measures: Along<V>,
}

impl<V: Real> Health<V> {
    pub fn new(system: &System<V>) -> Self {
        let zero = system.zero;
        Self { has_length: zero, is_resolved: zero, ratio: zero, layer: zero, limit: zero, measures: Along::default() }
    }

    /// As of the last `refresh`.
    pub fn examine(&mut self, system: &mut System<V>) {
        vectorized!(system.zero, {
            self.examine_geometry(system);
            self.examine_limits(system);
        })
    }

    #[inline(always)]
    fn examine_geometry(&mut self, system: &System<V>) {
        let zero = system.zero;
        let one = zero.splat(1.0);
        self.has_length = one;
        for joint in &system.mesh.joints {
            self.has_length = (one + system.state[joint.at]).if_positive(self.has_length, zero);
        }
        self.is_resolved = one;
        for local in &system.cartesian {
            for end in [RIGHT, LEFT] {
                let along_chord = ((one + local[end]) * (one + local[MEAN])).plus(local[end + 1], local[MEAN + 1]);
                self.is_resolved = along_chord.if_positive(self.is_resolved, zero);
            }
        }
    }

    #[inline(always)]
    fn examine_limits(&mut self, system: &mut System<V>) {
        let mesh = system.mesh.clone();
        self.ratio = system.zero;
        for span in &mesh.spans {
            for covering in &span.layers {
                self.examine_layer(system, span, covering);
            }
        }
    }

    /// Once in each element, near the end that is nearer to its span's.
    #[inline(always)]
    fn examine_layer(&mut self, system: &mut System<V>, span: &SpanTerms, covering: &Covering) {
        let limits = &system.problem.layers[covering.layer].model.source().limits;
        let formula = system.code[covering.layer].limits;
        if limits.is_empty() {
            return;
        }
        let is_in_left_half = |index: usize| 2 * index < span.elements.start + span.elements.end;
        let near_end = |index: usize| if is_in_left_half(index) { &[-NEAR_END][..] } else { &[NEAR_END] };
        let points = span.elements.clone().map(|index| (index, near_end(index)));
        self.measures.evaluate(system, formula, &covering.limits, points);
        for measures in self.measures.results.chunks(limits.len()) {
            for (which, (measure, limit)) in measures.iter().zip(limits).enumerate() {
                let ratio = measure.magnitude() * measure.splat(1.0 / limit.bound);
                let worse = ratio - self.ratio;
                self.ratio = worse.if_positive(ratio, self.ratio);
                self.layer = worse.if_positive(ratio.splat(covering.layer as f64), self.layer);
                self.limit = worse.if_positive(ratio.splat(which as f64), self.limit);
            }
        }
    }
}

impl<V: Lanes> Health<V> {
    pub fn verdict(&self, lane: usize) -> Result<Option<Exceeded>, Failure> {
        let of = |value: &V| value.lanes()[lane];
        if of(&self.has_length) == 0.0 {
            return Err(Failure::Collapsed);
        }
        if of(&self.is_resolved) == 0.0 {
            return Err(Failure::Coarse);
        }
        let ratio = of(&self.ratio);
        Ok((ratio > 1.0).then_some(Exceeded {
            layer: of(&self.layer) as usize,
            limit: of(&self.limit) as usize,
            ratio,
        }))
    }
}
