//! Values of the parameters to try a term at, where no case gives any.

use super::tape::{Leaf, Tape};
use super::translate::Translator;
use crate::{Dual, Id, Model, Term};

/// Far from 1, a value lies within this many decades of it.
const DECADES: f64 = 6.0;
const FAR_REGIMES: u64 = 24;
/// Near its default, a value is up to this share larger.
const NEAR: f64 = 0.1;

/// A term may be zero or NaN for most values of its parameters, so these are tried in turn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Regime {
    NearOne,
    NearDefaults,
    /// Each at an order of magnitude that follows from this seed.
    Far(u64),
}

impl Regime {
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::NearOne, Self::NearDefaults].into_iter().chain((0..FAR_REGIMES).map(Self::Far))
    }
}

fn random_for(name: &str, seed: u64) -> fastrand::Rng {
    fastrand::Rng::with_seed(name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.into())))
}

/// A value of a parameter inside its range. `share`, between 0 and 1, moves it smoothly within its regime.
pub fn trial_value(model: &Model, name: &str, regime: Regime, share: f64) -> f64 {
    let Some(parameter) = model.parameter(name) else { return 0.5 + share };
    let side = |lower| parameter.bounds.iter().find(|bound| bound.lower == lower).map(|bound| bound.value);
    let near_default =
        parameter.defaults.iter().find_map(|default| default.constant()).map(|value| value * (1.0 + NEAR * share));
    let is_admitted = |value: &f64| *value != 0.0 && parameter.bounds.iter().all(|bound| bound.admits(*value));
    let (size, is_negative, place) = match regime {
        Regime::NearDefaults if let Some(value) = near_default.filter(is_admitted) => return value,
        Regime::NearOne | Regime::NearDefaults => (1.0, false, 0.25 + 0.5 * share),
        Regime::Far(seed) => {
            let mut random = random_for(name, seed);
            let size = 10_f64.powf(DECADES * (2.0 * random.f64() - 1.0));
            (size, random.bool(), (1.0 - NEAR) * random.f64() + NEAR * share)
        }
    };
    let distance = size * (0.5 + share);
    match (side(true), side(false)) {
        (Some(low), Some(high)) => low + (high - low) * place,
        (Some(low), None) => low + distance,
        (None, Some(high)) => high - distance,
        (None, None) if is_negative => -distance,
        (None, None) => distance,
    }
}

/// A value of a parameter that follows from its name, and so is the same in a model and in its parts.
pub fn named_trial_value(model: &Model, name: &str, regime: Regime) -> f64 {
    trial_value(model, name, regime, random_for(name, 0).f64())
}

/// The innermost expression of a term that is not finite on the straight beam, or whose derivative is not, in any regime.
fn singular_part(model: &Model, term: &Term) -> Option<Id> {
    let graph = &model.graph;
    let ids: Vec<Id> = graph.inside(term.work).into_iter().filter(|id| !graph.facts(*id).varied).collect();
    let mut tape = Tape::default();
    let slots = Translator::new(graph, []).slots(&mut tape, ids.iter().copied());
    let evaluate = tape.evaluator(&slots);
    let first_in = |regime: Regime| {
        let values = evaluate(&|leaf| match leaf {
            Leaf::Parameter(name) => named_trial_value(model, tape.name(name), regime).into(),
            // Any slopes would do that stand in no simple ratio.
            Leaf::Jet(index) | Leaf::Local(index) => Dual::new(0.0, (index as f64 + 2.0).ln()),
        });
        let is_singular = |value: &Dual| !(value.value.is_finite() && value.slope.is_finite());
        values.iter().position(is_singular).map(|place| ids[place])
    };
    // What only parameters make singular depends on their values, which a case gives.
    let found = first_in(Regime::NearOne).filter(|id| graph.deforms(*id) || graph.parameters([*id]).is_empty())?;
    Regime::all().all(|regime| first_in(regime).is_some()).then_some(found)
}

pub(crate) fn singular_when_straight(model: &Model) -> Option<Id> {
    model.terms.iter().find_map(|term| singular_part(model, term))
}
