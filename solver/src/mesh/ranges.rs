//! Where a mesh reads tables and field maps. Outside their ranges there is no value, and so no equilibrium.

use super::terms::SpanTerms;
use crate::problem::{Lookup, Parameters, Problem, Value};
use gradbeam_kernel::Lookups;
use gradbeam_language::{INTERNAL_POINTS, rule_of_term};
use std::ops::Range;
use std::sync::Arc;

/// The lookups of a term, of a layer's results, or of a term at a point.
#[derive(Debug, Clone)]
pub struct Reader {
    pub lookups: Arc<Lookups>,
    /// For each, its index among the problem's `data`.
    pub data: Vec<usize>,
    pub parameters: Vec<Value>,
}

impl Reader {
    /// `None` if it reads a parameter that has no value, as one in a term that cancels does.
    fn new(problem: &Problem, lookups: &Arc<Lookups>, parameters: &Parameters) -> Option<Self> {
        Some(Self {
            lookups: lookups.clone(),
            data: lookups.functions.iter().map(|function| problem.index_of_data(function)).collect(),
            parameters: lookups
                .parameters()
                .iter()
                .map(|name| parameters.0.get(name).copied())
                .collect::<Option<_>>()?,
        })
    }
}

/// A reader along one span.
#[derive(Debug, Clone)]
pub struct ReaderAlong {
    pub reader: Reader,
    /// Whether any of its parameters depends on x. That is not among them itself.
    pub varies: bool,
    /// Each element with the ξ at which it reads. The ends of the span are among them.
    pub points: Vec<(usize, Vec<f64>)>,
}

#[derive(Debug, Clone)]
pub struct ReaderAtPoint {
    pub reader: Reader,
    /// The index of its part among the problem's `loads`.
    pub load: usize,
    /// See `PointTerm::internal`.
    pub internal: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Ranges {
    /// Those of the case's expressions that do not depend on x, and for each span those that do.
    pub uniform: Vec<Lookup>,
    pub varying: Vec<Vec<Lookup>>,
    pub along: Vec<ReaderAlong>,
    pub at_points: Vec<ReaderAtPoint>,
}

/// The points of a Gauss rule on each of some elements, between the two ends of them all.
pub fn points_along(elements: Range<usize>, rule: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    let ends = [(elements.start, -1.0), (elements.end - 1, 1.0)];
    elements.flat_map(move |element| rule.iter().map(move |xi| (element, *xi))).chain(ends)
}

impl Ranges {
    pub fn new(problem: &Problem, spans: &[SpanTerms]) -> Self {
        let mut ranges = Self::default();
        if problem.data.is_empty() {
            return ranges;
        }
        ranges.uniform = problem.lookups_in(problem.values());
        ranges.uniform.retain(|lookup| !problem.program.varies(lookup.margin));
        ranges.uniform.extend(problem.initial.iter().flat_map(|initial| &initial.lookups));
        for span in spans {
            ranges.add_span(problem, span, spans[spans.len() - 1].elements.end - 1);
        }
        for (index, load) in problem.loads.iter().enumerate() {
            for term in load.terms() {
                let reader = term.lookups.as_ref().and_then(|lookups| Reader::new(problem, lookups, &load.parameters));
                ranges.at_points.extend(reader.map(|reader| ReaderAtPoint {
                    reader,
                    load: index,
                    internal: term.internal,
                }));
            }
        }
        ranges
    }

    fn add_span(&mut self, problem: &Problem, span: &SpanTerms, last_element: usize) {
        let layers = || span.layers.iter().map(|covering| &problem.layers[covering.layer]);
        let values = layers().flat_map(|layer| layer.values_in(span.region));
        self.varying
            .push(problem.lookups_in(values).into_iter().filter(|own| problem.program.varies(own.margin)).collect());

        let of_terms = span.acting.iter().filter_map(|acting| {
            let layer = &problem.layers[acting.term.layer];
            Some((
                layer,
                layer.model.lookups_of_term(acting.term.index)?,
                acting.term.facts(problem).integration.points,
            ))
        });
        let of_results = layers().flat_map(|layer| {
            layer.model.further_lookups(layer.rates.is_some()).map(move |lookups| (layer, lookups, INTERNAL_POINTS))
        });
        for (layer, lookups, count) in of_terms.chain(of_results) {
            let Some(reader) = Reader::new(problem, lookups, &layer.parameters[span.region]) else { continue };
            let rule: Vec<f64> = rule_of_term(count).into_iter().map(|(xi, _)| xi).collect();
            let mut points: Vec<(usize, f64)> = points_along(span.elements.clone(), &rule).collect();
            if layer.is_at_ends() {
                points.retain(|point| [(0, -1.0), (last_element, 1.0)].contains(point));
            }
            points.sort_by_key(|(element, _)| *element);
            let of_element = |own: &[(usize, f64)]| (own[0].0, own.iter().map(|(_, xi)| *xi).collect());
            let points = points.chunk_by(|a, b| a.0 == b.0).map(of_element).collect();
            let varies = reader.parameters.iter().any(|value| problem.program.varies(*value));
            self.along.push(ReaderAlong { reader, varies, points });
        }
    }

    /// Whether any lookup moves with the beam, or is written in a model.
    pub fn has_readers(&self) -> bool {
        !(self.along.is_empty() && self.at_points.is_empty())
    }
}
