//! The arguments of functions that steps must watch: those in a user's own terms, and in the expressions of the case.
//!
//! The shipped terms need none. Their functions are of angles, and their poles lie in obstacles.

use super::terms::SpanTerms;
use crate::problem::{InputSet, Problem, Value};
use gradbeam_kernel::{Argument, Arguments};
use gradbeam_language::rule_of_term;
use std::ops::Range;
use std::sync::Arc;

/// The arguments in a term along one span.
#[derive(Debug, Clone)]
pub struct WatchedTerm {
    pub arguments: Arc<Arguments>,
    pub parameters: Vec<Value>,
    /// Whether any of the parameters depends on x.
    pub varies: bool,
    pub elements: Range<usize>,
    /// The ξ of its Gauss points.
    pub points: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Watched {
    pub along: Vec<WatchedTerm>,
    /// Whether a part at a point has any.
    pub at_points: bool,
    /// The arguments of the case's expressions that move with an input.
    pub of_case: Vec<Argument>,
}

impl Watched {
    pub fn new(problem: &Problem, spans: &[SpanTerms]) -> Self {
        let mut along = Vec::new();
        for (span, acting) in spans.iter().flat_map(|span| span.acting.iter().map(move |acting| (span, acting))) {
            let layer = &problem.layers[acting.term.layer];
            let Some(arguments) = layer.model.arguments(acting.term.index) else { continue };
            let parameters = layer.parameters[span.region].arguments(arguments.parameters());
            let rule = rule_of_term(acting.term.facts(problem).integration.points);
            along.push(WatchedTerm {
                arguments: arguments.clone(),
                varies: parameters.iter().any(|value| problem.program.varies(*value)),
                parameters,
                elements: span.elements.clone(),
                points: rule.into_iter().map(|(xi, _)| xi).collect(),
            });
        }
        let at_points = problem.loads.iter().any(|load| load.watched().next().is_some());
        let of_case = problem.program.arguments_in(&problem.values());
        Self { along, at_points, of_case }
    }

    /// Whether any argument moves with the beam.
    pub fn deforms(&self) -> bool {
        self.at_points || !self.along.is_empty()
    }

    /// Whether any argument may move on a path in this input.
    pub fn moves_with(&self, problem: &Problem, input: usize) -> bool {
        let values = self.of_case.iter().flat_map(|argument| argument.slots);
        self.deforms() || problem.program.sources(values).meets(InputSet::of(input))
    }
}
