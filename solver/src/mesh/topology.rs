//! The places along the beam, the terms that act between them, and what holds it.

use super::places::Place;
use crate::problem::{Invalid, Problem, Value};

/// The stretch between two places.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Span {
    pub region: usize,
    pub elements: usize,
    /// The terms that are not zero.
    pub terms: Vec<usize>,
}

/// What keeps the beam from turning as a whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Footing {
    Supports,
    /// Its loads alone, so the unloaded tangent is singular.
    Loads,
}

/// What cases must share to be solved side by side in SIMD lanes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Topology {
    pub places: Vec<Place>,
    pub spans: Vec<Span>,
    pub follower_loads: bool,
    pub footing: Footing,
}

/// The terms that are not switched off in a region. A joined term takes the place of those that it joins.
pub fn acting_terms(problem: &Problem, region: usize, is_zero: &impl Fn(Value) -> bool) -> Vec<usize> {
    let parameters = &problem.regions[region].parameters;
    let is_off = |switch: &Vec<String>| switch.iter().all(|name| is_zero(parameters[name]));
    let mut acting: Vec<usize> = Vec::new();
    for (index, term) in problem.model.kernel.terms.iter().enumerate() {
        if !term.properties.switches.iter().any(is_off) && term.joins.iter().all(|joined| acting.contains(joined)) {
            acting.retain(|other| !term.joins.contains(other));
            acting.push(index);
        }
    }
    acting
}

/// The beam must have no rigid motion left. An internal term that is not objective, such as a foundation, may hold it;
/// and a load may stop it from turning, if `has_lever`, which is true of a force off the supports.
pub fn footing(problem: &Problem, spans: &[Span], has_lever: bool) -> Result<Footing, Invalid> {
    let holding = |which: usize| problem.supports.iter().filter(|support| support.held[which].is_some()).count();
    let [u, w, theta] = [0, 1, 2].map(holding);
    let is_internal = |term: &usize| problem.model.source().all_terms().nth(*term).is_some_and(|term| term.internal);
    let acting = spans.iter().flat_map(|span| &span.terms);
    let mut from_outside = acting.filter(|term| !problem.model.kernel.terms[**term].properties.objective);
    let grounded = from_outside.clone().any(is_internal);
    match (u, w, theta) {
        (0, ..) => Err(Invalid::FreeAlong),
        (_, 0, _) if !grounded => Err(Invalid::FreeAcross),
        (1, 1, 0) if !grounded && (has_lever || from_outside.next().is_some()) => Ok(Footing::Loads),
        (_, 1, 0) if !grounded => Err(Invalid::FreeToTurn),
        _ => Ok(Footing::Supports),
    }
}
