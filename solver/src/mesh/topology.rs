//! The places along the beam, the terms that act between them, and what holds it.

use super::places::Place;
use crate::problem::{Invalid, Layer, Load, Problem, Value};
use gradbeam_kernel::Term;

/// The stretch between two places.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Span {
    pub region: usize,
    pub elements: usize,
    /// The layers that cover it, the beam's own first.
    pub layers: Vec<usize>,
    /// The terms that are not zero.
    pub terms: Vec<TermOf>,
}

/// A term of a layer's model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TermOf {
    pub layer: usize,
    pub index: usize,
}

impl TermOf {
    #[inline(always)]
    pub fn facts(self, problem: &Problem) -> &Term {
        &problem.layers[self.layer].model.kernel.terms[self.index]
    }

    pub fn is_shipped(self, problem: &Problem) -> bool {
        problem.layers[self.layer].model.is_shipped(self.index)
    }

    /// Whether it holds the further unknown with this index.
    pub fn holds(self, problem: &Problem, further: usize) -> bool {
        problem.layers[self.layer].model.extension().held[self.index].contains(&further)
    }

    fn is_internal(self, problem: &Problem) -> bool {
        problem.layers[self.layer].model.source().all_terms().nth(self.index).is_some_and(|term| term.internal)
    }
}

impl Span {
    /// With no elements yet. A joined term takes the place of those that it joins.
    pub fn new(problem: &Problem, region: usize, layers: Vec<usize>, is_zero: &impl Fn(Value) -> bool) -> Self {
        let mut terms: Vec<TermOf> = Vec::new();
        for &layer in &layers {
            let Layer { model, parameters, .. } = &problem.layers[layer];
            for (index, term) in model.kernel.terms.iter().enumerate() {
                let joined = || term.joins.iter().map(|&index| TermOf { layer, index });
                let is_off = parameters[region].switch_off(&term.properties.switches, is_zero);
                if !is_off && joined().all(|joined| terms.contains(&joined)) {
                    terms.retain(|other| joined().all(|joined| joined != *other));
                    terms.push(TermOf { layer, index });
                }
            }
        }
        Self { region, elements: 0, layers, terms }
    }
}

/// What keeps the beam from turning as a whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Footing {
    Supports,
    /// Its loads alone, so the unloaded tangent is singular.
    Loads,
    /// Nothing, and no load acts on it.
    Free {
        /// For its equilibrium, these of u, w and θ are held at x = 0. That takes no force, and its vibration lets them go.
        loose: [bool; 3],
        /// A bed or a spring of a user's own may push where the beam is so held, once that has moved.
        may_deform: bool,
    },
}

impl Footing {
    pub fn is_free(self) -> bool {
        matches!(self, Self::Free { .. })
    }
}

/// What cases must share to be solved side by side in SIMD lanes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Topology {
    pub places: Vec<Place>,
    pub spans: Vec<Span>,
    pub follower_loads: bool,
    pub footing: Footing,
}

/// Each further field needs a term somewhere along the beam.
pub fn check_further(problem: &Problem, spans: &[Span]) -> Result<(), Invalid> {
    let along = || spans.iter().flat_map(|span| &span.terms).filter(|term| !problem.layers[term.layer].is_at_ends());
    let further = &problem.model().source().further;
    let is_idle = |index: &usize| further[*index].is_field && !along().any(|term| term.holds(problem, *index));
    (0..further.len()).find(is_idle).map_or(Ok(()), |index| Err(Invalid::Undetermined(index)))
}

/// The beam must have no rigid motion left, unless it only vibrates. A spring or a foundation may hold it, and a load may
/// stop it from turning.
pub fn footing(
    problem: &Problem,
    places: &[Place],
    spans: &[Span],
    is_zero: &impl Fn(Value) -> bool,
) -> Result<Footing, Invalid> {
    let terms_of = |load: &usize| problem.loads[*load].terms_unless(is_zero);
    let holds = |place: &Place, which: usize| {
        place.support.is_some_and(|support| problem.supports[support].held[which].is_some())
            || place.loads.iter().chain(&place.loads_beside).flat_map(terms_of).any(|term| term.holds[which])
    };
    let [u, w, theta] = [0, 1, 2].map(|which| places.iter().filter(|place| holds(place, which)).count());
    let at_nodes = places.iter().filter(|place| place.support.is_none()).flat_map(|place| &place.loads);
    let off_supports = at_nodes.chain(places.iter().flat_map(|place| &place.loads_beside));
    let has_lever = off_supports.flat_map(terms_of).any(|term| term.has_force && !term.internal);
    let acting = spans.iter().flat_map(|span| &span.terms);
    let mut from_outside = acting.filter(|term| !term.facts(problem).properties.objective);
    let grounded = from_outside.clone().any(|term| term.is_internal(problem));
    let mut at_points =
        places.iter().flat_map(|place| place.loads.iter().chain(&place.loads_beside)).flat_map(terms_of);
    let is_left_alone =
        at_points.all(|term| term.internal) && from_outside.clone().all(|term| term.is_internal(problem));
    let loose = [u == 0, w == 0 && !grounded, u <= 1 && w <= 1 && theta == 0 && !grounded];
    match (u, w, theta) {
        _ if problem.modes.is_some() && is_left_alone && loose.contains(&true) => {
            let has_shipped_loads = problem.loads.iter().all(Load::is_shipped);
            let may_deform = has_shipped_loads && from_outside.all(|term| term.is_shipped(problem));
            Ok(Footing::Free { loose, may_deform })
        }
        (0, ..) => Err(Invalid::FreeAlong),
        (_, 0, _) if !grounded => Err(Invalid::FreeAcross),
        (1, 1, 0) if !grounded && (has_lever || from_outside.next().is_some()) => Ok(Footing::Loads),
        // Unless the beam lies along x, two points that are held along x keep it from turning.
        (2.., 1, 0) if problem.initial.is_some() => Ok(Footing::Supports),
        (_, 1, 0) if !grounded => Err(Invalid::FreeToTurn),
        _ => Ok(Footing::Supports),
    }
}
