//! A formula at many points along the beam.

use super::system::System;
use crate::problem::Value;
use gradbeam_kernel::{Formula, Real};

/// What the last `evaluate` found.
pub struct Along<V> {
    /// Both are point after point.
    pub jets: Vec<V>,
    pub results: Vec<V>,
    arguments: Vec<V>,
}

impl<V> Default for Along<V> {
    fn default() -> Self {
        Self { jets: Vec::new(), results: Vec::new(), arguments: Vec::new() }
    }
}

impl<V: Real> Along<V> {
    /// At some ξ of each of one element or more, as of the last `refresh`.
    #[inline(always)]
    pub fn evaluate<'p>(
        &mut self,
        system: &mut System<V>,
        formula: Formula<V>,
        arguments: &[Value],
        points: impl Iterator<Item = (usize, &'p [f64])> + Clone,
    ) {
        let count: usize = points.clone().map(|(_, at)| at.len()).sum();
        let stride = system.jet_count();
        self.jets.resize(count * stride, system.zero);
        self.results.resize(count * formula.results, system.zero);
        let mut first = 0;
        for (index, at) in points.clone() {
            system.write_jets(index, at, &mut self.jets[first..]);
            first += at.len() * stride;
        }
        let each = points.flat_map(|(index, at)| at.iter().map(move |xi| (index, *xi)));
        let shared = &arguments[..arguments.len() - usize::from(formula.reads_x())];
        if shared.iter().any(|argument| system.problem.program.varies(*argument)) {
            for (point, ((index, xi), jets)) in each.zip(self.jets.chunks(stride)).enumerate() {
                system.loading.move_to(system.problem, index, xi);
                formula.evaluate(jets, system.loading.gather(arguments), &mut self.results[point * formula.results..]);
            }
            return;
        }
        self.arguments.clear();
        self.arguments.extend_from_slice(system.loading.gather(shared));
        if formula.reads_x() {
            for (index, xi) in each {
                self.arguments.push(system.loading.extents[index].x(xi));
            }
        }
        formula.evaluate_at(&self.jets, stride, &mut self.arguments, &mut self.results);
    }
}
