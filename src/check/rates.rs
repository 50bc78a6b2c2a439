//! The damping and the mass of a term, against dual numbers through its virtual work.

use super::findings::{DUALS, EXACT, Finding, compare_matrices};
use super::nodal::{Matrix, Stretch, entries, exact_work, matrix_of};
use super::points::{PointSite, jets_of, names_of, work_of};
use super::sites::Spot;
use super::trial::{finer_rule, jets};
use crate::element::Unknowns;
use gradbeam_kernel::{PointModel, PointTerm, RateTerm, Rates, jet_of_unknown};
use gradbeam_language::direct::{Leaf, Order, Slot, Tape, Translator, Varied};
use gradbeam_language::{self as language, Dual};
use gradbeam_solver::NodalWork;

pub fn name_of(source: &language::Model, index: usize, order: Order) -> String {
    format!("{} ({})", source.rate_terms[index].name, if order == Order::Mass { "mass" } else { "damping" })
}

/// A term's work on each jet's variation, with its rates.
struct Residual {
    tape: Tape,
    coefficients: Vec<Slot>,
    /// The jets inside rates, and the rates that are tried.
    held: Vec<Leaf>,
    tried: Vec<Leaf>,
    others: Vec<Leaf>,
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
    fn slopes(&self, jets: &[f64], direction: &[f64], parameter: impl Fn(&str) -> f64) -> Vec<f64> {
        let of_leaf = |leaf: Leaf| {
            let among = |leaves: &[Leaf]| leaves.iter().position(|own| *own == leaf);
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
fn expected(unknowns: Unknowns, residual: &Residual, term: &RateTerm, spot: &Spot) -> Matrix {
    let Stretch { start, length: h, varying } = spot.stretch;
    let (unknowns, size) = (unknowns.all(), spot.state.len());
    let mut matrix = matrix_of(size, |_, _| 0.0);
    for (xi, weight) in finer_rule(term.integration(), varying) {
        let s = (1.0 + xi) / 2.0;
        let jets_of = |state: &Vec<f64>| -> Vec<f64> {
            jets(&unknowns, &Vec::from_iter(state.iter().copied().map(Dual::from)), s, h)
                .iter()
                .map(|jet| jet.value)
                .collect()
        };
        let shapes: Matrix = matrix_of(size, |i, j| f64::from(i == j)).iter().map(jets_of).collect();
        let at_state = jets_of(&spot.state);
        for (j, direction) in shapes.iter().enumerate() {
            let slopes = residual.slopes(&at_state, direction, |name| (spot.parameter)(name, start + h * s));
            for (row, test) in matrix.iter_mut().zip(&shapes) {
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
    tamper: impl Fn(&mut NodalWork),
) -> Vec<(Finding, String)> {
    let Some(residual) = Residual::new(&rates.source, term.index, term.order) else { return Vec::new() };
    let unknowns = Unknowns(&rates.source);
    let at = |spot: Spot| {
        let element = spot.stretch.element(
            (&rates.source, term.code()),
            &term.parameters,
            term.integration(),
            0.0,
            &spot.parameter,
        );
        let mut found = exact_work(&element, &spot.state);
        tamper(&mut found);
        let expected = expected(unknowns, &residual, term, &spot);
        let entries = expected.concat();
        let acts = entries.iter().all(|entry| entry.is_finite()) && entries.iter().any(|entry| *entry != 0.0);
        acts.then(|| (compare_matrices(DUALS, unknowns, spot.stretch.length, &found.tangent, &expected), spot.name))
    };
    spots.filter_map(at).collect()
}

/// What is found for a part at a point.
pub fn examine_at_point(model: &PointModel, term: &PointTerm, site: &PointSite) -> Vec<Finding> {
    let Some(residual) = Residual::new(&model.source, term.index, term.order) else { return Vec::new() };
    let names = names_of(model);
    let found = work_of(term, &site.motion, |index| (site.parameter)(&term.parameters()[index]));
    let column = |unit: &Vec<f64>| residual.slopes(&jets_of(&site.motion), &jets_of(unit), &site.parameter);
    let columns: Matrix = matrix_of(names.len(), |i, j| f64::from(i == j)).iter().map(column).collect();
    let scale = columns.iter().flatten().map(|entry| entry.abs()).fold(0.0, f64::max);
    let finding = |(i, j): (usize, usize)| {
        let error = found.tangent[i][j] - columns[j][jet_of_unknown(i)];
        Finding::new(DUALS, EXACT, error, scale, format!("K[{}, {}]", names[i], names[j]))
    };
    entries(names.len()).filter(|_| scale > 0.0).map(finding).collect()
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
        let passes = |tamper: fn(&mut NodalWork)| {
            let found = examine(&rates, &rates.terms[0], seeded_spots(&rates.source, true, Regime::NearOne), tamper);
            !found.is_empty() && found.iter().all(|(finding, _)| finding.has_passed())
        };
        assert!(passes(|_| {}) && !passes(|work| work.tangent[3][9] *= 1.0 + 1e-9));
    }
}
