//! A part at a point. Its terms work on u, w, θ and any further unknowns there, and are so small that they always run from tapes.

use crate::Real;
use crate::arguments::Arguments;
use crate::code::Formula;
use crate::rates::linearised;
use crate::taped::{self, Lookups, PointFormula};
use gradbeam_language::direct::{Order, Slot, Tape, Translator, U, Varied, W};
use gradbeam_language::{self as language, Error, first_jet, is_symmetric, switches};
use std::sync::Arc;

/// The jets that stand for u, w and θ.
pub const POINT_JETS: [usize; 3] = [U, W, U + 1];

/// The jet of one of a point's unknowns: u, w, θ, and then the further ones.
pub fn jet_of_unknown(unknown: usize) -> usize {
    POINT_JETS.get(unknown).copied().unwrap_or_else(|| first_jet(unknown - POINT_JETS.len()))
}

/// The residual on u, w and θ, and its derivatives by them.
#[derive(Debug, Clone, Copy)]
pub struct PointWork<V> {
    pub residual: [V; 3],
    pub tangent: [[V; 3]; 3],
}

impl<V: Real> PointWork<V> {
    #[inline(always)]
    pub fn new(zero: V) -> Self {
        Self { residual: [zero; 3], tangent: [[zero; 3]; 3] }
    }
}

#[derive(Debug)]
pub struct PointTerm {
    /// Among the `terms` of its source, or unless it is a stiffness among the `rate_terms`.
    pub index: usize,
    /// A damping or a mass has a tangent alone.
    pub order: Order,
    /// An internal term counts u, w and θ from the initial shape, and an external one from the straight beam.
    pub internal: bool,
    /// The term is zero when all parameters of one of these sets are.
    pub switches: Vec<Vec<String>>,
    pub symmetric: bool,
    /// Whether it has a force, and not a couple alone.
    pub has_force: bool,
    /// Whether its tangent has entries by u or w.
    pub couples_displacements: bool,
    /// Which of u, w and θ it is stiff against on the unloaded beam.
    pub holds: [bool; 3],
    /// The arguments of its functions, if it is a stiffness and has any.
    pub arguments: Option<Arguments>,
    pub lookups: Option<Arc<Lookups>>,
    /// The row of each result, and its column unless it is of the residual. The other entries are zero.
    places: Vec<(usize, Option<usize>)>,
    formula: PointFormula,
}

impl PointTerm {
    fn new(
        tape: &mut Tape,
        source: &language::Model,
        index: usize,
        order: Order,
        varied: &Varied,
    ) -> Result<Self, Error> {
        let is_static = order == Order::Stiffness;
        let term = if is_static { &source.terms[index] } else { &source.rate_terms[index] };
        let entry = |(row, column): (usize, Option<usize>)| match column {
            Some(column) => varied.tangent[jet_of_unknown(row)][jet_of_unknown(column)],
            None if is_static => varied.coefficients[jet_of_unknown(row)],
            None => Slot::ZERO,
        };
        let unknowns = 0..POINT_JETS.len() + source.further.len();
        let columns = [None].into_iter().chain(unknowns.clone().map(Some));
        let all = unknowns.flat_map(|row| columns.clone().map(move |column| (row, column)));
        let places: Vec<_> = all.filter(|place| entry(*place) != Slot::ZERO).collect();
        let results: Vec<Slot> = places.iter().copied().map(entry).collect();
        let at_rest = [0, 1, 2].map(|row| tape.when_straight(entry((row, Some(row))), &source.offsets));
        let stiffness = tape.pruned(&at_rest);
        let formula = PointFormula::new(tape, source, &results);
        let arguments = is_static.then(|| Arguments::new(tape, source, &varied.coefficients)).flatten();
        tape.verdict().map_err(|cause| term.error(cause.to_string()))?;
        Ok(Self {
            index,
            order,
            internal: term.internal,
            switches: switches(tape, varied, &source.graph.parameters([term.work])),
            symmetric: is_symmetric(tape, varied),
            has_force: places.iter().any(|(row, _)| *row < 2),
            couples_displacements: places.iter().any(|(_, column)| matches!(column, Some(0 | 1))),
            holds: [0, 1, 2].map(|row| term.internal && stiffness[row] != Slot::ZERO),
            arguments,
            lookups: Lookups::new(source, [term.work]).map(Arc::new),
            places,
            formula,
        })
    }

    /// What `add` reads, in order.
    pub fn parameters(&self) -> &[String] {
        &self.formula.signature.parameters
    }

    /// Gives `see` each entry of its residual and its tangent at these jets, with its row and with its column if it has one.
    /// Those count u, w, θ, and then the further unknowns.
    #[inline(always)]
    pub fn evaluate<V: Real>(
        &self,
        jets: &[V],
        parameters: impl Fn(usize) -> V,
        mut see: impl FnMut(usize, Option<usize>, V),
    ) {
        self.formula
            .evaluate_with(jets, parameters, |result, value| see(self.places[result].0, self.places[result].1, value));
    }

    /// Adds its work on u, w and θ, where any further unknowns are zero.
    #[inline(always)]
    pub fn add<V: Real>(&self, motion: [V; 3], parameters: impl Fn(usize) -> V, work: &mut PointWork<V>) {
        self.evaluate(&point_jets(motion), parameters, |row, column, value| {
            let total = match (row, column) {
                (..3, Some(column @ ..3)) => &mut work.tangent[row][column],
                (..3, None) => &mut work.residual[row],
                _ => return,
            };
            *total = *total + value;
        });
    }
}

/// The jets for these u, w and θ.
#[inline(always)]
pub fn point_jets<V: Real>([u, w, theta]: [V; 3]) -> [V; 8] {
    let zero = u.splat(0.0);
    [u, theta, zero, zero, w, zero, zero, zero]
}

#[derive(Debug)]
pub struct PointModel {
    pub source: language::Model,
    /// In the order of the source's, and then their dampings and masses.
    pub terms: Vec<PointTerm>,
    pub is_shipped: bool,

    energy: Option<PointFormula>,
}

impl PointModel {
    pub(crate) fn new(source: language::Model, is_shipped: bool) -> Result<Self, Error> {
        let mut tape = Tape::default();
        let mut terms = Vec::new();
        for (index, term) in source.terms.iter().enumerate() {
            let varied = Varied::new(&mut tape, &mut Translator::new(&source.graph, []), &source, term)?;
            terms.push(PointTerm::new(&mut tape, &source, index, Order::Stiffness, &varied)?);
        }
        for (index, order, matrix) in linearised(&mut tape, &source)? {
            terms.push(PointTerm::new(&mut tape, &source, index, order, &matrix)?);
        }
        Ok(Self { terms, is_shipped, energy: taped::energy_formula(&source), source })
    }

    /// The stored energy, if the source implies one.
    pub fn energy<V: Real>(&self) -> Option<Formula<'_, V>> {
        self.energy.as_ref().map(Formula::taped)
    }
}
