//! A term's variations and their derivatives at one point of the beam.

use super::algebra::{Leaf, ORDERS, Refusal, U, W, degree, gradient, holds, sum};
use super::translate::Translator;
use gradbeam_language::{Further, Model, Node, Term};
use symbolica::prelude::Atom;

/// Of the element, in x.
const ELEMENT_DEGREE: usize = 5;

/// One product S δε, with the sign that it has in the residual.
pub struct Factor {
    pub stress: Atom,
    pub strain: Atom,
    /// How many primes make the strain from that of the term's first product, if any number does.
    pub primes: Option<usize>,
    /// ∂S/∂jet
    pub stiffness: Vec<Atom>,
    /// ∂ε/∂jet, so that δε = Σ variation·δjet
    pub variation: Vec<Atom>,
    /// S·∂²ε/∂jet∂jet, where S is `Leaf::Local(index of the product)` if it is iterated.
    pub geometric: Vec<Vec<Atom>>,
    pub iterated: bool,
    /// The iterate less the stress; zero unless it is iterated.
    pub defect: Atom,
}

pub struct Varied {
    /// Those of its model, if it holds any.
    pub further: Vec<Further>,
    pub factors: Vec<Factor>,
    /// The residual work is Σ coefficients·δjet.
    pub coefficients: Vec<Atom>,
    /// ∂coefficients/∂jet
    pub tangent: Vec<Vec<Atom>>,
    /// The tangent, with iterated stresses in its geometric part.
    pub mixed_tangent: Vec<Vec<Atom>>,
}

impl Factor {
    /// The term's product with this index.
    fn new(
        model: &Model,
        term: &Term,
        index: usize,
        jets: usize,
        translator: &mut Translator,
    ) -> Result<Self, Refusal> {
        let product = &term.products[index];
        let stress = translator.atom(product.stress)? * if term.internal { 1 } else { -1 };
        let strain = translator.atom(product.strain)?;
        let variation = gradient(&strain, jets)?;

        let unprimed = |id: &usize| if let Node::Prime(inner) = model.graph[*id] { Some(inner) } else { None };
        let primes = std::iter::successors(Some(product.strain), unprimed).position(|id| id == term.products[0].strain);

        let iterated = model.is_iterated(product);
        let weight = if iterated { Leaf::Local(index).atom() } else { stress.clone() };
        let row = |first| Ok(gradient(first, jets)?.into_iter().map(|second| &weight * second).collect());
        let geometric = variation.iter().map(row).collect::<Result<_, Refusal>>()?;
        let defect = if iterated { &weight - &stress } else { Atom::num(0) };
        Ok(Self { stiffness: gradient(&stress, jets)?, stress, strain, primes, variation, geometric, iterated, defect })
    }
}

impl Varied {
    pub fn new(model: &Model, term: &Term) -> Result<Self, Refusal> {
        let further = if model.has_further_in(term.work) { model.further.clone() } else { Vec::new() };
        let jets = model.jets() - ORDERS * (model.further.len() - further.len());
        let mut translator = Translator::new(&model.graph, []);
        let factor = |index| Factor::new(model, term, index, jets, &mut translator);
        let factors = (0..term.products.len()).map(factor).collect::<Result<Vec<_>, _>>()?;
        let coefficients: Vec<Atom> =
            (0..jets).map(|a| sum(factors.iter().map(|f| &f.stress * &f.variation[a]))).collect();
        let tangent: Vec<Vec<Atom>> = coefficients.iter().map(|c| gradient(c, jets)).collect::<Result<_, _>>()?;
        let mixed =
            |a: usize, b: usize| sum(factors.iter().map(|f| &f.variation[a] * &f.stiffness[b] + &f.geometric[a][b]));
        let mixed_tangent = if factors.iter().any(|factor| factor.iterated) {
            (0..jets).map(|a| (0..jets).map(|b| mixed(a, b)).collect()).collect()
        } else {
            tangent.clone()
        };
        Ok(Self { further, factors, coefficients, tangent, mixed_tangent })
    }

    /// A bound on the integrand's degree in x on a quintic element with uniform parameters, if it is a polynomial.
    pub fn degree(&self) -> Option<usize> {
        let of_jet = |jet: usize| ELEMENT_DEGREE - jet % ORDERS;
        let of_leaf = |leaf: &Leaf| match leaf {
            Leaf::Jet(jet) => of_jet(*jet),
            Leaf::Parameter(name) => usize::from(name == "x"),
            _ => 0,
        };
        let of = |atom: &Atom| degree(atom.as_view(), &of_leaf);
        let mut highest = 0;
        for factor in &self.factors {
            for (jet, variation) in factor.variation.iter().enumerate().filter(|(_, variation)| !variation.is_zero()) {
                highest = highest.max(of(&factor.stress)?.saturating_add(of(variation)?).saturating_add(of_jet(jet)));
            }
        }
        Some(highest)
    }

    /// Whether the tangent has entries for u or w themselves.
    pub fn couples_displacements(&self) -> bool {
        let displacement = |leaf: &Leaf| matches!(leaf, Leaf::Jet(U | W));
        self.coefficients.iter().enumerate().any(|(jet, coefficient)| {
            holds(coefficient.as_view(), |leaf| {
                displacement(leaf) || [U, W].contains(&jet) && matches!(leaf, Leaf::Jet(_))
            })
        })
    }
}
