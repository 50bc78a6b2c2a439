//! The terms that act in a span, with the places of their factors and iterates.

use super::places::Place;
use super::topology::Span;
use crate::problem::{Problem, Value};
use gradbeam_kernel::{Code, Integration, Real, Routine};
use gradbeam_language::gauss_legendre;
use std::ops::Range;

/// A term that acts in a span.
#[derive(Debug, Clone)]
pub struct Acting {
    pub term: usize,
    pub arguments: Vec<Value>,
    /// Where its factors start. If they vary, they follow each other by element and by Gauss point.
    pub first_factor: usize,
    /// The factors of one Gauss point if they vary, or else zero.
    pub point_stride: usize,
    /// The factors of one element if they vary, or else zero.
    pub element_stride: usize,
    /// Its iterates among those of an element.
    pub iterates: Range<usize>,
}

impl Acting {
    /// Whether its parameters depend on x.
    #[inline(always)]
    pub fn varies(&self) -> bool {
        self.point_stride > 0
    }

    #[inline(always)]
    pub fn routine<'m, V: Real>(&self, code: &Code<'m, V>) -> Routine<'m, V> {
        code.terms[self.term].routine(self.varies())
    }
}

#[derive(Debug, Clone)]
pub struct SpanTerms {
    pub region: usize,
    pub elements: Range<usize>,
    pub acting: Vec<Acting>,
    /// Where the next span's factors start.
    pub factors_end: usize,
    /// The points of the Gauss rules at which terms with varying parameters are prepared.
    pub rules: Vec<Vec<f64>>,
    /// The arguments of the model's formulas.
    pub stiffness: Vec<Value>,
    pub limits: Vec<Value>,
    pub energy: Vec<Value>,
    /// Whether any parameter depends on x.
    pub varies: bool,
    /// Whether a term's tangent has entries for u or w themselves.
    pub couples_displacements: bool,
    /// Whether a term works on the derivative of the stretch, of its rate and of the curvature.
    pub ties: [bool; 3],
}

impl SpanTerms {
    /// Its elements and factors follow those of the span `before`.
    pub fn new<V: Real>(problem: &Problem, span: &Span, code: &Code<V>, before: Option<&Self>) -> Self {
        let region = &problem.regions[span.region];
        let terms = || span.terms.iter().map(|term| &problem.model.kernel.terms[*term]);
        let first_element = before.map_or(0, |before| before.elements.end);
        let mut factors = before.map_or(0, |before| before.factors_end);
        let mut iterates = 0;
        let mut acting = Vec::new();
        let mut rules: Vec<Vec<f64>> = Vec::new();
        for (&index, term) in span.terms.iter().zip(terms()) {
            let arguments = region.arguments(&term.parameters);
            let Integration { factors: count, points, .. } = term.integration;
            let varies = count > 0 && arguments.iter().any(|value| problem.program.varies(*value));
            let routine = code.terms[index].routine(varies);
            let point_stride = if varies { count } else { 0 };
            let element_stride = point_stride * points;
            acting.push(Acting {
                term: index,
                arguments,
                first_factor: factors,
                point_stride,
                element_stride,
                iterates: iterates..iterates + routine.iterates(),
            });
            factors += count.max(element_stride * span.elements);
            iterates += routine.iterates();
            if varies && rules.iter().all(|rule| rule.len() != points) {
                rules.push(gauss_legendre(points).into_iter().map(|(xi, _)| xi).collect());
            }
        }
        let any_varies = region.parameters.iter().any(|(name, value)| name != "x" && problem.program.varies(*value));
        Self {
            region: span.region,
            elements: first_element..first_element + span.elements,
            acting,
            factors_end: factors,
            varies: any_varies || !rules.is_empty(),
            rules,
            stiffness: region.arguments(code.stiffness.parameters),
            limits: region.arguments(code.limits.parameters),
            energy: code.energy.as_ref().map_or(Vec::new(), |energy| region.arguments(energy.parameters)),
            couples_displacements: terms().any(|term| term.integration.couples_displacements),
            ties: [0, 1, 2].map(|which| terms().any(|term| term.properties.ties[which])),
        }
    }

    /// The iterated stresses of one element.
    pub fn iterates(&self) -> usize {
        self.acting.last().map_or(0, |acting| acting.iterates.end)
    }
}

/// Whether the terms that have no potential of their own have one on this beam, as a uniform pressure has between
/// supports. Each leaves a skew term at the ends of its span, where a support or the next span must cancel it.
pub fn skew_terms_cancel(problem: &Problem, places: &[Place], spans: &[SpanTerms]) -> bool {
    let terms = &problem.model.kernel.terms;
    let skew_in = |span: Option<usize>| {
        let acting = span.and_then(|span| spans.get(span)).into_iter().flat_map(|span| &span.acting);
        acting.filter(|acting| !terms[acting.term].properties.conservative)
    };
    let is_skew_at_ends_only = |acting: &Acting| terms[acting.term].properties.conservative_if_held && !acting.varies();
    places.iter().enumerate().all(|(index, place)| {
        let is_held = place
            .support
            .is_some_and(|support| matches!(problem.supports[support].held, [Some(_), ..] | [_, Some(_), ..]));
        let [before, after] = [index.checked_sub(1), Some(index)]
            .map(|span| skew_in(span).map(|acting| (acting.term, &acting.arguments)));
        skew_in(Some(index)).all(is_skew_at_ends_only) && (is_held || before.eq(after))
    })
}
