//! What the solver must know about a term, found by trying it at seeded random states.

use super::algebra::{JETS, Leaf, U, W, substitute, value};
use super::vary::Varied;
use gradbeam_language::direct::{Point, Series, fields_of_curve, ordinary_value};
use gradbeam_language::{Dual, Model, Term};
use symbolica::prelude::Atom;

const TRIALS: u64 = 12;
/// Each trial's state is this share of the one before, to reach laws that hold near the straight beam only.
const SHRINKING: f64 = 0.7;
/// A tangent is symmetric to this share of its size, and a change of the work below the second share is round-off.
const SYMMETRIC: f64 = 1e-13;
const UNCHANGED: f64 = 1e-9;
/// A potential is looked for among all subsets of this many terms that have none alone.
const MOST_PARTNERS: usize = 8;
/// The powers that a measure of curvature λ^power·θ′ may have, the preferred first. χ has 2.
const CURVATURE_POWERS: [f64; 4] = [2.0, 0.0, -1.0, 1.0];

/// A number between 0 and 1 that depends on a seed and a name alone.
fn draw(seed: u64, name: &str) -> f64 {
    fastrand::Rng::with_seed(name.bytes().fold(seed + 1, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte))).f64()
}

/// Values of the leaves in each trial.
pub fn trials(model: &Model) -> impl Iterator<Item = impl Fn(&Leaf) -> f64> {
    (0..TRIALS).map(move |seed| {
        move |leaf: &Leaf| match leaf {
            Leaf::Parameter(name) => ordinary_value(model, name, draw(seed, name)),
            leaf => (draw(seed, &format!("{leaf:?}")) - 0.5) * SHRINKING.powi(seed as i32),
        }
    })
}

/// Whether the sum of these terms has a symmetric tangent.
pub fn is_symmetric(model: &Model, terms: &[&Varied]) -> bool {
    let mut was_tried = false;
    for leaves in trials(model) {
        let mut scale = 0.0;
        let mut greatest_skew: f64 = 0.0;
        for (a, b) in (0..JETS).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let mut skew = 0.0;
            for term in terms {
                let [lower, upper] =
                    [&term.tangent[a][b], &term.tangent[b][a]].map(|entry| value(entry.as_view(), &leaves));
                scale += lower.abs() + upper.abs();
                skew += lower - upper;
            }
            greatest_skew = greatest_skew.max(skew.abs());
        }
        if scale.is_finite() && greatest_skew > SYMMETRIC * scale {
            return false;
        }
        was_tried |= scale.is_finite();
    }
    was_tried
}

/// For each term, whether it has a potential, alone or with others: `M = … + D*e'` pairs with `K = … + D*chi`.
pub fn conservative(model: &Model, terms: &[Varied], symmetric_alone: &[bool]) -> Vec<bool> {
    let mut found = symmetric_alone.to_vec();
    let rest: Vec<usize> = (0..terms.len()).filter(|term| !found[*term]).take(MOST_PARTNERS).collect();
    for subset in (1..1_u32 << rest.len()).filter(|subset| subset.count_ones() > 1) {
        let members: Vec<usize> = (0..rest.len()).filter(|bit| subset >> bit & 1 == 1).map(|bit| rest[bit]).collect();
        let together: Vec<&Varied> = members.iter().map(|term| &terms[*term]).collect();
        if members.iter().all(|term| !found[*term]) && is_symmetric(model, &together) {
            for term in members {
                found[term] = true;
            }
        }
    }
    found
}

/// Whether the skew part of the term's tangent is c·(δw Δu − δu Δw)′, with c a constant. It then integrates to terms at
/// the ends, which vanish where u or w is held.
pub fn is_skew_at_ends_only(model: &Model, term: &Varied) -> bool {
    let mut was_tried = false;
    for leaves in trials(model) {
        // c is taken at another state and another x, so that only a constant fits.
        let elsewhere = |leaf: &Leaf| match leaf {
            Leaf::Parameter(name) if name != "x" => leaves(leaf),
            _ => SHRINKING * leaves(leaf),
        };
        let c =
            value(term.tangent[U][W + 1].as_view(), &elsewhere) - value(term.tangent[W + 1][U].as_view(), &elsewhere);
        let mut scale = 0.0;
        let mut greatest_miss: f64 = 0.0;
        for (a, b) in (0..JETS).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let [lower, upper] =
                [&term.tangent[a][b], &term.tangent[b][a]].map(|entry| value(entry.as_view(), &leaves));
            let expected = if [(W + 1, U), (W, U + 1)].contains(&(a, b)) { -c } else { 0.0 };
            scale += lower.abs() + upper.abs() + expected.abs();
            greatest_miss = greatest_miss.max((lower - upper - expected).abs());
        }
        if scale.is_finite() && greatest_miss > SYMMETRIC * scale {
            return false;
        }
        was_tried |= scale.is_finite();
    }
    was_tried
}

/// Sets of parameters: the term is identically zero when all of one set are zero.
pub fn switches(varied: &Varied, parameters: &[String]) -> Vec<Vec<String>> {
    let vanishes = |zero: &[String]| {
        let zeroed = |leaf: &Leaf| matches!(leaf, Leaf::Parameter(name) if zero.contains(name)).then(|| Atom::num(0));
        varied.coefficients.iter().all(|coefficient| substitute(coefficient, zeroed).is_zero())
    };
    let candidates = || parameters.iter().filter(|name| !["x", "L"].contains(&name.as_str())).cloned();
    let singles: Vec<Vec<String>> = candidates().map(|name| vec![name]).filter(|set| vanishes(set)).collect();
    if !singles.is_empty() {
        return singles;
    }
    // A parameter that divides cannot be zero, so leave one out if all together do not do.
    let all: Vec<String> = candidates().collect();
    let without =
        |set: &[String], name: &String| set.iter().filter(|other| *other != name).cloned().collect::<Vec<_>>();
    let start =
        std::iter::once(all.clone()).chain(all.iter().map(|name| without(&all, name))).find(|set| vanishes(set));
    let shrink =
        |set: Vec<String>, name: &String| Some(without(&set, name)).filter(|less| vanishes(less)).unwrap_or(set);
    start.map(|start| all.iter().fold(start, shrink)).into_iter().collect()
}

/// A curve near a point, with a variation: the derivatives of the stretch λ and of κ = λ^power·θ′, then θ, u and w.
#[derive(Clone)]
struct Curve([Dual; 9]);

impl Curve {
    const STRETCH: usize = 0;
    const STRETCH_RATE: usize = 1;
    const STRETCH_ACCELERATION: usize = 2;
    const CURVATURE: usize = 3;
    const CURVATURE_RATE: usize = 4;
    const ANGLE: usize = 6;
    const U: usize = 7;
    const W: usize = 8;

    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = SHRINKING.powi(seed as i32);
        let mut curve = Self(std::array::from_fn(|_| Dual::new((random.f64() - 0.5) * size, random.f64() - 0.5)));
        curve.0[Self::STRETCH].value += 1.0;
        curve
    }

    fn work(&self, model: &Model, term: &Term, power: f64, seed: u64) -> f64 {
        let [stretch, kappa] = [Self::STRETCH, Self::CURVATURE]
            .map(|first| Series::from_derivatives(self.0[first..][..3].iter().copied()));
        let angle = (kappa / stretch.pow(Series::constant(power))).integral(self.0[Self::ANGLE]);
        let fields = fields_of_curve(stretch, angle, [self.0[Self::U], self.0[Self::W]]);
        let point = Point { fields: &fields, parameter: &|name| ordinary_value(model, name, draw(seed, name)) };
        point.evaluate(&model.graph, term.work).value()
    }
}

/// Whether `change` alters the term's work in any trial.
fn feels(model: &Model, term: &Term, power: f64, change: impl Fn(&mut [Dual; 9])) -> bool {
    (0..TRIALS).any(|seed| {
        let curve = Curve::random(seed);
        let mut changed = curve.clone();
        change(&mut changed.0);
        let [before, after] = [curve, changed].map(|curve| curve.work(model, term, power, seed));
        (before - after).abs() > UNCHANGED * (before.abs() + after.abs())
    })
}

/// Whether the term's work is the same after a rigid motion of the state, and of the variation.
pub fn is_objective(model: &Model, term: &Term) -> bool {
    !feels(model, term, 0.0, |curve| {
        // Any small amounts would do that differ from each other.
        for i in [Curve::ANGLE, Curve::U, Curve::W] {
            curve[i] = curve[i] + Dual::new(0.013 * i as f64, 0.11 * i as f64);
        }
    })
}

/// Whether the term works on a derivative of λ, of λ′ and of κ, which then must be continuous.
pub fn ties(model: &Model, term: &Term, power: f64) -> [bool; 3] {
    let [rate, acceleration, curvature] = [Curve::STRETCH_RATE, Curve::STRETCH_ACCELERATION, Curve::CURVATURE_RATE]
        .map(|index| feels(model, term, power, |curve| curve[index] = curve[index] + Dual::new(0.031, 0.43)));
    [rate || acceleration, acceleration, curvature]
}

/// The power in κ = λ^power·θ′ that leaves λ free to jump for the most terms: 2 where they work on χ′.
pub fn curvature_power(model: &Model) -> f64 {
    let tied = |power: &f64| model.terms.iter().filter(|term| ties(model, term, *power)[0]).count();
    CURVATURE_POWERS.into_iter().min_by_key(tied).unwrap_or(CURVATURE_POWERS[0])
}
