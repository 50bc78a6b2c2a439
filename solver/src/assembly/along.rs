//! A formula at many points along the beam.

use super::system::System;
use crate::problem::Value;
use gradbeam_kernel::{Formula, Real};

/// What the last `evaluate` found.
pub struct Along<V> {
    pub jets: Vec<[V; 8]>,
    /// Point after point.
    pub results: Vec<V>,
}

impl<V: Real> Along<V> {
    pub fn new() -> Self {
        Self { jets: Vec::new(), results: Vec::new() }
    }

    /// At one point or more, each an element and its ξ, as of the last `refresh`.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        system: &mut System<V>,
        formula: Formula<V>,
        arguments: &[Value],
        points: impl ExactSizeIterator<Item = (usize, f64)>,
    ) {
        let varies = arguments.iter().any(|argument| system.problem.program.varies(*argument));
        self.jets.resize(points.len(), [system.zero; 8]);
        self.results.resize(points.len() * formula.results, system.zero);
        for (point, ((index, xi), jets)) in points.zip(&mut self.jets).enumerate() {
            system.write_jets(index, xi, jets);
            if varies {
                system.loading.move_to(system.problem, index, xi);
                formula.evaluate(jets, system.loading.gather(arguments), &mut self.results[point * formula.results..]);
            }
        }
        if !varies {
            formula.evaluate_at(&self.jets, system.loading.gather(arguments), &mut self.results);
        }
    }
}
