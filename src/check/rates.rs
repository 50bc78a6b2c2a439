//! The damping and the mass of a term, against dual numbers through its virtual work.

use super::findings::{DUALS, EXACT, Finding, compare_matrices};
use super::nodal::{Matrix, Stretch, exact_work, sizes};
use super::points::{NAMES, PointSite};
use super::sites::Spot;
use super::trial::{EXTRA_POINTS, jets};
use gradbeam_kernel::{POINT_JETS, PointModel, PointTerm, PointWork, RateTerm, Rates, Work, point_jets};
use gradbeam_language::direct::{JETS, Leaf, Order, Slot, Tape, Translator, Varied};
use gradbeam_language::{self as language, Dual, gauss_legendre};
use std::array::from_fn;

pub fn name_of(source: &language::Model, index: usize, order: Order) -> String {
    format!("{} ({})", source.rate_terms[index].name, if order == Order::Mass { "mass" } else { "damping" })
}

/// A term's work on each jet's variation, with its rates.
struct Residual {
    tape: Tape,
    coefficients: Vec<Slot>,
    /// The jets inside rates, and the rates that are tried.
    held: [Leaf; JETS],
    tried: [Leaf; JETS],
    others: [Leaf; JETS],
}

impl Residual {
    fn new(source: &language::Model, index: usize, order: Order) -> Option<Self> {
        let mut tape = Tape::default();
        let varied = Varied::new(&mut tape, &mut Translator::new(&source.graph, []), source, &source.rate_terms[index]);
        let other = if order == Order::Mass { Order::Damping } else { Order::Mass };
        let [held, tried, others] = [0, order as usize, other as usize].map(|order| tape.rate_leaves(order));
        Some(Self { coefficients: varied.ok()?.coefficients, tape, held, tried, others })
    }

    /// Its derivative as the rates leave zero in this direction.
    fn slopes(&self, jets: [f64; JETS], direction: [f64; JETS], parameter: impl Fn(&str) -> f64) -> Vec<f64> {
        let of_leaf = |leaf: Leaf| {
            let among = |leaves: &[Leaf; JETS]| leaves.iter().position(|own| *own == leaf);
            match (leaf, among(&self.held), among(&self.tried)) {
                (Leaf::Jet(jet) | Leaf::Local(jet), ..) | (_, Some(jet), _) => jets[jet].into(),
                (_, _, Some(jet)) => Dual::new(0.0, direction[jet]),
                _ if among(&self.others).is_some() => Dual::default(),
                (Leaf::Parameter(name), ..) => parameter(self.tape.name(name)).into(),
            }
        };
        self.tape.evaluator(&self.coefficients)(&of_leaf).iter().map(|value| value.slope).collect()
    }
}

/// With the shape functions of Eq. 50.
fn expected(residual: &Residual, term: &RateTerm, spot: &Spot) -> Matrix {
    let Stretch { start, length: h, varying } = spot.stretch;
    let integration = term.integration();
    let mut matrix = [[0.0; 12]; 12];
    for (xi, weight) in
        gauss_legendre(integration.points + if integration.polynomial && !varying { EXTRA_POINTS } else { 0 })
    {
        let s = (1.0 + xi) / 2.0;
        let jets_of = |state: [f64; 12]| jets(&state.map(Dual::from), s, h).map(|jet| jet.value);
        let shapes: [[f64; JETS]; 12] = from_fn(|unknown| jets_of(from_fn(|i| f64::from(i == unknown))));
        for (j, direction) in shapes.into_iter().enumerate() {
            let slopes = residual.slopes(jets_of(spot.state), direction, |name| (spot.parameter)(name, start + h * s));
            for (row, test) in matrix.iter_mut().zip(shapes) {
                row[j] += weight * h / 2.0 * slopes.iter().zip(test).map(|(a, b)| a * b).sum::<f64>();
            }
        }
    }
    matrix
}

/// What is found at each spot where the term is finite and not zero. `tamper` lets tests show the check to fail.
pub fn examine<'s>(
    rates: &Rates,
    term: &RateTerm,
    spots: impl Iterator<Item = Spot<'s>>,
    tamper: impl Fn(&mut Work<f64>),
) -> Vec<(Finding, String)> {
    let Some(residual) = Residual::new(&rates.source, term.index, term.order) else { return Vec::new() };
    let at = |spot: Spot| {
        let element = spot.stretch.element(term.code(), &term.parameters, term.integration(), 0.0, &spot.parameter);
        let mut found = exact_work(&element, &spot.state);
        tamper(&mut found);
        let expected = expected(&residual, term, &spot);
        let entries = expected.as_flattened();
        let acts = entries.iter().all(|entry| entry.is_finite()) && entries.iter().any(|entry| *entry != 0.0);
        acts.then(|| (compare_matrices(DUALS, sizes(spot.stretch.length), &found.tangent, &expected), spot.name))
    };
    spots.filter_map(at).collect()
}

/// What is found for a part at a point.
pub fn examine_at_point(model: &PointModel, term: &PointTerm, site: &PointSite) -> Vec<Finding> {
    let Some(residual) = Residual::new(&model.source, term.index, term.order) else { return Vec::new() };
    let mut found = PointWork::new(0.0);
    term.add(site.motion, |index| (site.parameter)(&term.parameters()[index]), &mut found);
    let column =
        |j: usize| residual.slopes(point_jets(site.motion), from_fn(|jet| f64::from(jet == j)), &site.parameter);
    let columns = POINT_JETS.map(column);
    let scale = columns.iter().flatten().map(|entry| entry.abs()).fold(0.0, f64::max);
    let entries = (0..3).flat_map(|i| (0..3).map(move |j| (i, j))).filter(|_| scale > 0.0);
    let finding = |(i, j): (usize, usize)| {
        let error = found.tangent[i][j] - columns[j][POINT_JETS[i]];
        Finding::new(DUALS, EXACT, error, scale, format!("K[{}, {}]", NAMES[i], NAMES[j]))
    };
    entries.map(finding).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::sites::seeded_spots;
    use gradbeam_kernel::Part;
    use gradbeam_language::direct::Regime;

    #[test]
    fn one_slightly_wrong_entry_of_a_mass_matrix_fails() {
        let Some(Part::Along(model)) = Part::shipped("vibration") else { panic!("it is along the beam") };
        let rates = model.rates(&[]).unwrap();
        let passes = |tamper: fn(&mut Work<f64>)| {
            let found = examine(&rates, &rates.terms[0], seeded_spots(&rates.source, true, Regime::NearOne), tamper);
            !found.is_empty() && found.iter().all(|(finding, _)| finding.has_passed())
        };
        assert!(passes(|_| {}) && !passes(|work| work.tangent[3][9] *= 1.0 + 1e-9));
    }
}
