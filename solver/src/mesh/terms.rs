//! The terms that act in a span, with the places of their factors and iterates.

use super::places::Place;
use super::topology::{Span, TermOf};
use crate::problem::{InputSet, Problem, Value};
use gradbeam_kernel::{Code, Integration, RateTerm, Real, Routine, TermCode};
use gradbeam_language::rule_of_term;
use std::ops::Range;

/// A term that acts in a span.
#[derive(Debug, Clone)]
pub struct Acting {
    pub term: TermOf,
    pub arguments: Vec<Value>,
    /// The inputs that those depend on, also through the initial shape.
    pub inputs: InputSet,
    /// Where its factors start. If they vary, they follow each other by element and by Gauss point.
    pub first_factor: usize,
    /// The factors of one Gauss point if they vary, or else zero.
    pub point_stride: usize,
    /// The factors of one element if they vary, or else zero.
    pub element_stride: usize,
    /// Its iterates among those of an element.
    pub iterates: Range<usize>,
    /// It acts on the first element of the beam and on the last alone.
    pub is_at_ends: bool,
}

impl Acting {
    /// Whether its parameters depend on x.
    #[inline(always)]
    pub fn varies(&self) -> bool {
        self.point_stride > 0
    }

    #[inline(always)]
    pub fn routine<'m, V: Real>(&self, code: &[Code<'m, V>]) -> Routine<'m, V> {
        self.code(code).routine(self.varies())
    }

    /// From that of each layer.
    #[inline(always)]
    pub fn code<'c, 'm, V: Real>(&self, code: &'c [Code<'m, V>]) -> &'c TermCode<'m, V> {
        &code[self.term.layer].terms[self.term.index]
    }
}

/// A damping or a mass that acts in a span.
#[derive(Debug, Clone)]
pub struct Inertial {
    layer: usize,
    index: usize,
    pub arguments: Vec<Value>,
    /// Its Gauss points if those depend on x, or else none.
    pub rule: Vec<f64>,
}

impl Inertial {
    /// The rate terms of a layer that are not zero in every case.
    pub fn all(problem: &Problem, layer: usize, region: usize) -> impl Iterator<Item = Self> {
        let parameters = &problem.layers[layer].parameters[region];
        let is_zero = |value: Value| problem.program.as_constant(value) == Some(0.0);
        let terms = problem.layers[layer].rates.iter().flat_map(|rates| &rates.terms).enumerate();
        terms.filter(move |(_, term)| !parameters.switch_off(&term.switches, &is_zero)).map(move |(index, term)| {
            let arguments = parameters.arguments(&term.parameters);
            let varies = arguments.iter().any(|value| problem.program.varies(*value));
            let rule = if varies { rule_of_term(term.integration().points) } else { Vec::new() };
            Self { layer, index, arguments, rule: rule.into_iter().map(|(xi, _)| xi).collect() }
        })
    }

    #[inline(always)]
    pub fn term<'p>(&self, problem: &'p Problem) -> &'p RateTerm {
        &problem.layers[self.layer].rates.as_ref().expect("it was made from these").terms[self.index]
    }
}

/// A layer that covers a span, with the arguments of its formulas.
#[derive(Debug, Clone)]
pub struct Covering {
    pub layer: usize,
    pub applied: Vec<Value>,
    pub limits: Vec<Value>,
    /// `None` unless it has internal terms.
    pub energy: Option<Vec<Value>>,
}

impl Covering {
    fn new<V: Real>(problem: &Problem, layer: usize, region: usize, code: &Code<V>) -> Self {
        let parameters = &problem.layers[layer].parameters[region];
        let stores = problem.layers[layer].model.source().terms.iter().any(|term| term.internal);
        Self {
            layer,
            applied: parameters.arguments(code.applied.parameters),
            limits: parameters.arguments(code.limits.parameters),

            energy: stores.then(|| code.energy.map_or(Vec::new(), |energy| parameters.arguments(energy.parameters))),
        }
    }
}

#[derive(Debug, Clone)]
pub struct SpanTerms {
    pub region: usize,
    pub elements: Range<usize>,
    pub acting: Vec<Acting>,
    pub inertial: Vec<Inertial>,
    /// Where the next span's factors start.
    pub factors_end: usize,
    /// The points of the Gauss rules at which terms with varying parameters are prepared, and guards are checked.
    pub rules: Vec<Vec<f64>>,
    /// The arguments of the stiffness of the beam's own model.
    pub stiffness: Vec<Value>,
    /// The beam's own first.
    pub layers: Vec<Covering>,
    /// Whether any parameter depends on x.
    pub varies: bool,
    /// Whether a term's tangent has entries for u or w themselves.
    pub couples_displacements: bool,
    /// Whether a term adds to the tangent's upper triangle. If others cancel that, its round-off is still left there.
    pub has_skew_terms: bool,
    /// Whether a term works on the derivative of the stretch, of its rate and of the curvature.
    pub ties: [bool; 3],
}

impl SpanTerms {
    /// Its elements and factors follow those of the span `before`.
    pub fn new<V: Real>(problem: &Problem, span: &Span, code: &[Code<V>], before: Option<&Self>) -> Self {
        let parameters = |layer: usize| &problem.layers[layer].parameters[span.region];
        let terms = || span.terms.iter().map(|term| term.facts(problem));
        let first_element = before.map_or(0, |before| before.elements.end);
        let mut factors = before.map_or(0, |before| before.factors_end);
        let of_shape = problem.initial.as_ref().map_or(InputSet::default(), |initial| initial.inputs);
        let mut iterates = 0;
        let mut acting = Vec::new();
        let mut rules: Vec<Vec<f64>> = Vec::new();
        for (&term_of, term) in span.terms.iter().zip(terms()) {
            let arguments = parameters(term_of.layer).arguments(&term.parameters);
            let Integration { factors: count, points, .. } = term.integration;
            let varies = count > 0 && arguments.iter().any(|value| problem.program.varies(*value));
            let routine = code[term_of.layer].terms[term_of.index].routine(varies);
            let point_stride = if varies { count } else { 0 };
            let element_stride = point_stride * points;
            acting.push(Acting {
                term: term_of,
                inputs: problem.program.sources(arguments.iter().copied()).with(of_shape),
                arguments,
                first_factor: factors,
                point_stride,
                element_stride,
                iterates: iterates..iterates + routine.iterates(),
                is_at_ends: problem.layers[term_of.layer].is_at_ends(),
            });
            factors += count.max(element_stride * span.elements);
            iterates += routine.iterates();
            if varies && rules.iter().all(|rule| rule.len() != points) {
                rules.push(rule_of_term(points).into_iter().map(|(xi, _)| xi).collect());
            }
        }
        let inertial: Vec<_> =
            span.layers.iter().flat_map(|layer| Inertial::all(problem, *layer, span.region)).collect();
        for Inertial { rule, .. } in inertial.iter().filter(|inertial| !inertial.rule.is_empty()) {
            if !rules.contains(rule) {
                rules.push(rule.clone());
            }
        }
        let mut all = span.layers.iter().flat_map(|layer| &parameters(*layer).0);
        let any_varies = all.any(|(name, value)| name != "x" && problem.program.varies(*value));
        Self {
            region: span.region,
            elements: first_element..first_element + span.elements,
            acting,
            inertial,
            factors_end: factors,
            varies: any_varies || !rules.is_empty() || problem.initial.is_some(),
            rules,
            stiffness: parameters(0).arguments(code[0].stiffness.parameters),
            layers: span
                .layers
                .iter()
                .map(|layer| Covering::new(problem, *layer, span.region, &code[*layer]))
                .collect(),
            couples_displacements: terms().any(|term| term.integration.couples_displacements),
            has_skew_terms: terms().any(|term| !term.properties.symmetric),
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
    let skew_in = |span: Option<usize>| {
        let acting = span.and_then(|span| spans.get(span)).into_iter().flat_map(|span| &span.acting);
        acting.filter(|acting| !acting.term.facts(problem).properties.conservative)
    };
    let is_skew_at_ends_only =
        |acting: &Acting| acting.term.facts(problem).properties.conservative_if_held && !acting.varies();
    places.iter().enumerate().all(|(index, place)| {
        let is_held = place
            .support
            .is_some_and(|support| matches!(problem.supports[support].held, [Some(_), ..] | [_, Some(_), ..]));
        let [before, after] = [index.checked_sub(1), Some(index)]
            .map(|span| skew_in(span).map(|acting| (acting.term, &acting.arguments)));
        skew_in(Some(index)).all(is_skew_at_ends_only) && (is_held || before.eq(after))
    })
}
