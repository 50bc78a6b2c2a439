//! From densities at a point to the element's entries for the powers of ξ.
//!
//! Each field is a polynomial Σ cₙ ξⁿ, with ξ from −1 to 1. The entries for those *modes* are multiples of the moments ∫ f ξⁿ dξ of
//! the densities f. With the change of basis, that takes fewer operations than Σ BᵀDB over the points.

use super::draft::{Draft, LANES, Step, WHICH, pairs};
use super::integrands::Integrand;
use super::names;
use super::nodal::{Modal, Mode};
use super::routine::{Index, Place, Purpose, Region};
use crate::element::falling_factorial;
use foldhash::HashMap;
use gradbeam_language::direct::{Leaf, ORDERS, Operation, Slot};
use gradbeam_language::gauss_legendre;
use std::collections::{BTreeMap, BTreeSet};

const POINT: &str = "point";
const XI: &str = "xi";

/// The jet whose variation a density multiplies, and the jet that it is the derivative by. An energy has neither.
type Jets = [Option<usize>; 2];

/// What one moment adds to an entry: `factor`·(h/2)^`power` times itself.
struct Contribution {
    entry: [Option<Mode>; 2],
    factor: f64,
    power: i32,
    /// Its power of ξ, and the index of its density.
    moment: [usize; 2],
}

/// The jets at a point, by Horner's rule.
fn jets(draft: &mut Draft, modes: &[Vec<Slot>], xi: Slot) -> HashMap<Leaf, Slot> {
    let mut jets = HashMap::default();
    for [field, order] in pairs(modes.len(), ORDERS) {
        let mut value = Slot::ZERO;
        for (n, mode) in modes[field].iter().enumerate().skip(order).rev() {
            let scale = draft.sheet.scale(falling_factorial(n, order), -(order as i32));
            value = draft.sheet.tape.dot([(value, xi), (scale, *mode)]);
        }
        let prefix = ["", "d", "dd", "ddd"][order];
        draft.sheet.name(value, names::of_model(&format!("{prefix}{}", draft.fields[field].name)));
        jets.insert(Leaf::Jet(field * ORDERS + order), value);
    }
    jets
}

/// An integrand's densities at a point that has these jets. Above the diagonal, a symmetric one repeats what is below.
fn densities(draft: &mut Draft, integrand: &Integrand, jets: &HashMap<Leaf, Slot>, x: Slot) -> Vec<(Jets, Slot)> {
    let row = |jet: usize| (integrand.purpose != Purpose::Energy).then_some(jet);
    let mut written = Vec::from_iter(integrand.vector.iter().enumerate().map(|(a, slot)| ([row(a), None], *slot)));
    let size = integrand.matrix.len();
    for [a, b] in pairs(size, size) {
        let [i, j] = if integrand.symmetric { [a.max(b), a.min(b)] } else { [a, b] };
        written.push(([Some(a), Some(b)], integrand.matrix[i][j]));
    }
    let roots = Vec::from_iter(written.iter().map(|own| own.1).chain(integrand.definitions.iter().map(|own| own.1)));
    let mut values = jets.clone();
    for slot in draft.sheet.tape.inside(&roots) {
        let Operation::Leaf(leaf @ Leaf::Parameter(index)) = draft.sheet.tape[slot] else { continue };
        let name = draft.sheet.tape.name(index).to_string();
        let value = draft.sheet.imported(integrand.program, integrand.layer.parameters[0].get(&name), x);
        if value != draft.sheet.length {
            draft.sheet.name(value, names::of_model(&name));
        }
        values.insert(leaf, value);
    }
    let slots = draft.sheet.substituted(&roots, &values);
    for ((name, _), slot) in integrand.definitions.iter().zip(&slots[written.len()..]) {
        draft.sheet.name(*slot, names::of_model(name));
    }
    written.into_iter().zip(slots).map(|((jets, _), slot)| (jets, slot)).collect()
}

/// The modes whose test functions have this jet, each with the factor and the power of ξ that it has there.
fn tests(draft: &Draft, jet: Option<usize>) -> Vec<(Option<Mode>, f64, usize)> {
    let Some((field, order)) = jet.map(|jet| (jet / ORDERS, jet % ORDERS)) else { return vec![(None, 1.0, 0)] };
    (order..draft.fields[field].modes()).map(|n| (Some((field, n)), falling_factorial(n, order), n - order)).collect()
}

/// Adds the steps that give the first `count` moments of the densities, and returns the array that they are in.
fn moments(draft: &mut Draft, rule: &[(f64, f64)], densities: &[Slot], count: usize) -> String {
    let [at_points, moments] = [("density", rule.len()), ("moment", count)]
        .map(|(name, rows)| draft.new_array(name, rule.len(), vec![rows, densities.len()]));
    let stored = |which: usize| Place::Array(at_points.clone(), vec![Index::Counter(POINT), Index::Fixed(which)]);
    let results = densities.iter().enumerate().map(|(which, density)| (stored(which), *density)).collect();
    let about = "The densities at each point: the coefficients of the variations, and their derivatives.";
    draft.steps.push(Step { about: about.into(), repeated: Some((POINT, rule.len())), results });

    let in_loop =
        |array: &String, row: usize| Place::Array(array.clone(), vec![Index::Fixed(row), Index::Counter(WHICH)]);
    let values = Vec::from_iter((0..rule.len()).map(|point| draft.sheet.read(in_loop(&at_points, point))));
    let tape = &mut draft.sheet.tape;
    let mut results = Vec::new();
    for n in 0..count {
        let mut moment = Slot::ZERO;
        // Opposite points have the same weight, so their sum serves the even moments, and their difference the odd ones.
        for (point, (xi, weight)) in rule.iter().enumerate().skip(rule.len() / 2) {
            let opposite = rule.len() - 1 - point;
            let pair = match n % 2 {
                _ if opposite == point => values[point],
                0 => tape.add(values[point], values[opposite]),
                _ => tape.subtract(values[point], values[opposite]),
            };
            let weight = tape.number(weight * xi.powi(n as i32));
            moment = tape.dot([(moment, Slot::ONE), (weight, pair)]);
        }
        results.push((in_loop(&moments, n), moment));
    }
    let about = "Moment n of a density is its integral times xi^n.";
    draft.steps.push(Step { about: about.into(), repeated: Some((WHICH, densities.len())), results });
    moments
}

/// Of the density with this index.
fn contributions(draft: &Draft, jets: Jets, which: usize) -> Vec<Contribution> {
    // dx = (h/2) dξ, and each derivative divides by h/2.
    let power = 1 - jets.iter().flatten().map(|jet| (jet % ORDERS) as i32).sum::<i32>();
    let [rows, columns] = jets.map(|jet| tests(draft, jet));
    let of_pair = |[i, j]: [usize; 2]| {
        let [(row, a, n), (column, b, m)] = [rows[i], columns[j]];
        Contribution { entry: [row, column], factor: a * b, power, moment: [n + m, which] }
    };
    pairs(rows.len(), columns.len()).map(of_pair).collect()
}

/// Adds the step that writes a rule's points to their array.
fn add_points(draft: &mut Draft, rule: &[(f64, f64)], integrands: &[&Integrand]) {
    let array = draft.new_array(XI, rule.len(), vec![rule.len()]);
    let mut results = Vec::new();
    for (point, (xi, _)) in rule.iter().enumerate() {
        results.push((Place::Array(array.clone(), vec![Index::Fixed(point)]), draft.sheet.tape.number(*xi)));
    }
    let terms = Vec::from_iter(integrands.iter().filter_map(|own| Some(own.term?.name.as_str())));
    let about = if terms.is_empty() { "the energy".into() } else { terms.join(", ") };
    draft.steps.push(Step { about: format!("The points for {about}."), repeated: None, results });
}

/// Adds the steps of one rule, and what it gives to the entries.
fn add_rule(draft: &mut Draft, rule: &[(f64, f64)], integrands: &[&Integrand], modes: &[Vec<Slot>], modal: &mut Modal) {
    let xi = draft.sheet.read(Place::Array(format!("{XI}_{}", rule.len()), vec![Index::Counter(POINT)]));
    draft.sheet.name(xi, XI.into());
    let (jets, x) = (jets(draft, modes, xi), draft.sheet.position(xi));
    let mut totals: BTreeMap<Jets, Slot> = BTreeMap::new();
    for integrand in integrands {
        for (jets, density) in densities(draft, integrand, &jets, x) {
            let total = totals.entry(jets).or_insert(Slot::ZERO);
            *total = draft.sheet.tape.add(*total, density);
        }
    }
    let mut distinct: Vec<Slot> = Vec::new();
    let mut all = Vec::new();
    for (jets, density) in totals.into_iter().filter(|(_, density)| *density != Slot::ZERO) {
        let which = distinct.iter().position(|known| *known == density).unwrap_or(distinct.len());
        distinct.extend((which == distinct.len()).then_some(density));
        all.extend(contributions(draft, jets, which));
    }
    let Some(highest) = all.iter().map(|own| own.moment[0]).max() else { return };

    // A constant density, such as a mass, reads no point.
    if draft.sheet.tape.inside(&distinct).contains(&xi) {
        add_points(draft, rule, integrands);
    }
    distinct.resize(distinct.len().next_multiple_of(LANES), Slot::ZERO);
    let array = moments(draft, rule, &distinct, highest + 1);
    let mut read = HashMap::default();
    for Contribution { entry, factor, power, moment } in all {
        let place = Place::Array(array.clone(), moment.map(Index::Fixed).into());
        let moment = *read.entry(moment).or_insert_with(|| draft.sheet.read(place));
        let scale = draft.sheet.scale(factor, power);
        let total = modal.entry(entry).or_insert(Slot::ZERO);
        *total = draft.sheet.tape.dot([(*total, Slot::ONE), (scale, moment)]);
    }
}

/// Adds the steps that integrate over the element, or that take the values at one of its ends.
pub fn integrate(draft: &mut Draft, region: Region, integrands: &[&Integrand]) -> Modal {
    let modes = Vec::from_iter(draft.fields.iter().map(|field| field.coefficients(draft.sheet)));
    let mut modal = Modal::new();
    match region {
        Region::LeftEnd => add_rule(draft, &[(-1.0, 1.0)], integrands, &modes, &mut modal),
        Region::RightEnd => add_rule(draft, &[(1.0, 1.0)], integrands, &modes, &mut modal),
        Region::Element => {
            for points in BTreeSet::from_iter(integrands.iter().map(|own| own.points)) {
                let alike = Vec::from_iter(integrands.iter().copied().filter(|own| own.points == points));
                add_rule(draft, &gauss_legendre(points), &alike, &modes, &mut modal);
            }
        }
    }
    modal
}
