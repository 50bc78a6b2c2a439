//! A term's variations and their derivatives at one point of the beam.

use super::tape::{Leaf, ORDERS, Slot, Tape, U, W};
use super::translate::Translator;
use crate::{Error, Model, Term};

/// Of the element, in x.
const ELEMENT_DEGREE: usize = 5;

/// One product S δε, with the sign that it has in the residual.
#[derive(Debug, Clone)]
pub struct Factor {
    pub stress: Slot,
    pub strain: Slot,
    /// ∂S/∂jet
    stiffness: Vec<Slot>,
    /// ∂ε/∂jet, so that δε = Σ variation·δjet
    variation: Vec<Slot>,
    /// ∂²ε/∂jet∂jet
    curvature: Vec<Vec<Slot>>,
    iterated: bool,
}

#[derive(Debug, Clone)]
pub struct Varied {
    pub factors: Vec<Factor>,
    /// The residual work is Σ coefficients·δjet.
    pub coefficients: Vec<Slot>,
    /// ∂coefficients/∂jet
    pub tangent: Vec<Vec<Slot>>,
}

/// A term as Newton's method takes it. `Leaf::Local(i)` is its iterated stress i, and in `advanced` jet i of a step.
pub struct Linearised {
    /// With the iterated stresses in its geometric part.
    pub tangent: Vec<Vec<Slot>>,
    /// What the coefficients would gain if the iterated stresses took the place of the true ones.
    pub defects: Vec<Slot>,
    /// Each iterated stress after the step, to first order.
    pub advanced: Vec<Slot>,
}

/// Σ over the products of ∂ε/∂a·∂S/∂b + weight·∂²ε/∂a∂b.
fn tangent(tape: &mut Tape, factors: &[Factor], weights: &[Slot], jets: usize) -> Vec<Vec<Slot>> {
    let mut entry = |a: usize, b: usize| {
        let parts = |(factor, weight): (&Factor, &Slot)| {
            [(factor.variation[a], factor.stiffness[b]), (*weight, factor.curvature[a.max(b)][a.min(b)])]
        };
        tape.dot(factors.iter().zip(weights).flat_map(parts))
    };
    let entries: Vec<Slot> = (0..jets * jets).map(|index| entry(index / jets, index % jets)).collect();
    tape.pruned(&entries).chunks(jets).map(Vec::from).collect()
}

impl Varied {
    pub fn new(tape: &mut Tape, translator: &mut Translator, model: &Model, term: &Term) -> Result<Self, Error> {
        let jets = model.jets();
        tape.jets = tape.jets.max(jets);
        let gradient = |tape: &mut Tape, of: Slot, count: usize| {
            let gradient = tape.gradient(of, count);
            tape.pruned(&gradient)
        };
        let mut factors = Vec::new();
        for product in &term.products {
            let [stress, strain] = [product.stress, product.strain].map(|id| translator.slot(tape, id));
            let stress = if term.internal { stress } else { tape.negate(stress) };
            let variation = gradient(tape, strain, jets);
            let curvature = variation.iter().enumerate().map(|(a, first)| gradient(tape, *first, a + 1)).collect();
            let stiffness = gradient(tape, stress, jets);
            factors.push(Factor {
                stress,
                strain,
                stiffness,
                variation,
                curvature,
                iterated: model.is_iterated(product),
            });
            tape.verdict().map_err(|cause| term.error(cause.to_string()))?;
        }
        let coefficients = (0..jets).map(|a| tape.dot(factors.iter().map(|f| (f.stress, f.variation[a])))).collect();
        let stresses: Vec<Slot> = factors.iter().map(|factor| factor.stress).collect();
        let tangent = tangent(tape, &factors, &stresses, jets);
        tape.verdict().map_err(|cause| term.error(cause.to_string()))?;
        Ok(Self { factors, coefficients, tangent })
    }

    /// The part of one entry of the tangent that is Σ S·∂²ε/∂a∂b.
    pub fn geometric(&self, tape: &mut Tape, a: usize, b: usize) -> Slot {
        tape.dot(self.factors.iter().map(|factor| (factor.stress, factor.curvature[a.max(b)][a.min(b)])))
    }

    pub fn linearised(&self, tape: &mut Tape) -> Linearised {
        let jets = self.coefficients.len();
        let step: Vec<Slot> = (0..jets).map(|jet| tape.leaf(Leaf::Local(jet))).collect();
        let mut weights = Vec::new();
        let mut advanced = Vec::new();
        let mut excesses = Vec::new();
        for factor in &self.factors {
            let weight = if factor.iterated { tape.leaf(Leaf::Local(advanced.len())) } else { factor.stress };
            weights.push(weight);
            excesses.push(tape.subtract(weight, factor.stress));
            if factor.iterated {
                let changes = factor.stiffness.iter().copied().zip(step.iter().copied());
                advanced.push(tape.dot([(factor.stress, Slot::ONE)].into_iter().chain(changes)));
            }
        }
        let defect =
            |a: usize| tape.dot(self.factors.iter().zip(&excesses).map(|(f, excess)| (*excess, f.variation[a])));
        let defects = (0..jets).map(defect).collect();
        Linearised { tangent: tangent(tape, &self.factors, &weights, jets), defects, advanced }
    }

    /// A bound on the integrand's degree in x on a quintic element with uniform parameters, if it is a polynomial.
    pub fn degree(&self, tape: &Tape) -> Option<usize> {
        let of_jet = |jet: usize| ELEMENT_DEGREE - jet % ORDERS;
        let of_leaf = |leaf: Leaf| match leaf {
            Leaf::Jet(jet) => of_jet(jet),
            Leaf::Parameter(name) => usize::from(tape.name(name) == "x"),
            Leaf::Local(_) => 0,
        };
        let mut acting = self.coefficients.iter().enumerate().filter(|(_, coefficient)| **coefficient != Slot::ZERO);
        acting.try_fold(0, |highest, (jet, coefficient)| {
            Some(tape.degree(*coefficient, of_leaf, false)?.saturating_add(of_jet(jet)).max(highest))
        })
    }

    /// Whether the tangent has entries for u or w themselves.
    pub fn couples_displacements(&self) -> bool {
        let has_entry = |a: usize, b: usize| self.tangent[a][b] != Slot::ZERO || self.tangent[b][a] != Slot::ZERO;
        [U, W].into_iter().any(|a| (0..self.tangent.len()).any(|b| has_entry(a, b)))
    }
}
