//! Functions of the state at one point: outputs, limits, applied loads, stiffnesses and the energy.

use super::algebra::{Leaf, ORDERS, Refusal, U, W, sum, when_straight};
use super::translate::Translator;
use super::vary::Varied;
use gradbeam_language::{INITIAL_JETS, Id, Model, direct};
use symbolica::prelude::Atom;

fn translated(model: &Model, roots: impl Iterator<Item = Id>) -> Result<Vec<Atom>, Refusal> {
    let mut translator = Translator::new(&model.graph, []);
    roots.map(|root| translator.atom(root)).collect()
}

pub fn outputs(model: &Model) -> Result<Vec<Atom>, Refusal> {
    translated(model, model.outputs.iter().map(|(_, root)| *root))
}

pub fn limits(model: &Model) -> Result<Vec<Atom>, Refusal> {
    translated(model, model.limits.iter().map(|limit| limit.measure))
}

/// The work of these terms on a translation along x, on one along z, and on a rotation about the point.
pub fn applied_load(terms: &[&Varied]) -> [Atom; 3] {
    let force = |jet: usize| -sum(terms.iter().map(|term| term.coefficients[jet].clone()));
    // The position is x + u, so its first derivative is 1 + u′.
    let couple = |k: usize| {
        force(W + k) * (Leaf::Jet(U + k).atom() + i32::from(k == 1)) - force(U + k) * Leaf::Jet(W + k).atom()
    };
    [force(U), force(W), sum((1..ORDERS).map(couple))]
}

/// Of the straight beam, against u′, u″, u‴, w, w″ and w‴; and then its axial force.
pub fn stiffness(model: &Model, internal: &[&Varied]) -> Vec<Atom> {
    let against = |jet: usize| sum(internal.iter().map(|term| when_straight(&term.tangent[jet][jet], &model.offsets)));
    let force = sum(internal.iter().map(|term| when_straight(&term.coefficients[U + 1], &INITIAL_JETS)));
    [U + 1, U + 2, U + 3, W, W + 2, W + 3].map(against).into_iter().chain([force]).collect()
}

/// The stored energy per length, as ∫₀¹ Σ S·Δε dt with all strains raised together by t.
pub struct Energy {
    /// The integrand.
    pub power: Atom,
    /// The values of t, with their weights.
    pub rule: Vec<(f64, f64)>,
}

impl Energy {
    /// t
    pub const PROGRESS: Leaf = Leaf::Local(0);

    fn new(model: &Model, rule: Vec<(f64, f64)>) -> Result<Self, Refusal> {
        let products = || model.terms.iter().filter(|term| term.internal).flat_map(|term| &term.products);
        let mut plain = Translator::new(&model.graph, []);
        let mut raised = Vec::new();
        let mut changes = Vec::new();
        for product in products() {
            let strain = plain.atom(product.strain)?;
            let start = when_straight(&strain, &model.offsets);
            changes.push(&strain - &start);
            raised.push((product.strain, Self::PROGRESS.atom() * (strain - &start) + start));
        }
        let mut on_the_way = Translator::new(&model.graph, raised);
        let parts = products().zip(changes).map(|(product, change)| Ok(on_the_way.atom(product.stress)? * change));
        let power = sum(parts.collect::<Result<Vec<_>, Refusal>>()?);
        Ok(Self { power, rule })
    }
}

/// `None` if the source implies none, or if its laws have kinks. The kernel integrates those in pieces, from a tape.
pub fn stored_energy(model: &Model) -> Result<Option<Energy>, Refusal> {
    let shown = direct::Energy::of(&mut direct::Tape::default(), model).filter(direct::Energy::is_smooth);
    shown.map(|shown| Energy::new(model, shown.rule)).transpose()
}
