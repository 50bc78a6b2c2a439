//! A model's code for one number type. Each piece is generated, or else runs from a tape.

use crate::Real;
use crate::facts::Signature;
use crate::taped::{PointFormula, TapedTerm};
use crate::work::{Evaluate, GeneratedRoutine, GeneratedTerm, Input, Modal, Work};

#[derive(Clone)]
pub struct Code<'m, V> {
    pub terms: Vec<TermCode<'m, V>>,
    pub outputs: Formula<'m, V>,
    pub limits: Formula<'m, V>,
    pub applied: Formula<'m, V>,
    pub stiffness: Formula<'m, V>,
    pub energy: Option<Formula<'m, V>>,
}

#[derive(Clone, Copy)]
pub enum TermCode<'m, V> {
    Generated(GeneratedTerm<V>),
    Taped { term: &'m TapedTerm, with_tangent: bool },
}

impl<'m, V: Real> TermCode<'m, V> {
    /// From any value and the parameters to the factors.
    #[inline(always)]
    pub fn prepare(&self, any: V, parameters: &[V], factors: &mut [V]) {
        match self {
            Self::Generated(term) => (term.prepare)(any, parameters, factors),
            Self::Taped { term, .. } => term.prepare(any, parameters, factors),
        }
    }

    /// For parameters that vary along the element, or for those that do not.
    #[inline(always)]
    pub fn routine(&self, varying: bool) -> Routine<'m, V> {
        match *self {
            Self::Generated(term) => Routine::Generated(if varying { term.varying } else { term.uniform }),
            Self::Taped { term, with_tangent } => Routine::Taped { term, with_tangent },
        }
    }
}

#[derive(Clone, Copy)]
pub enum Routine<'m, V> {
    Generated(GeneratedRoutine<V>),
    Taped { term: &'m TapedTerm, with_tangent: bool },
}

impl<V: Real> Routine<'_, V> {
    #[inline(always)]
    pub fn add(&self, input: &Input<V>, work: &mut Work<V>) {
        match self {
            Self::Generated(routine) => (routine.add)(input, work),
            Self::Taped { term, with_tangent } => term.add(*with_tangent, input, work),
        }
    }

    /// Moves the iterated stresses a share of the way to their values after a step, to first order. After all the way
    /// and a zero step, `add` gives the exact tangent.
    #[inline(always)]
    pub fn advance(&self, input: &Input<V>, step: Modal<V>, share: V, iterates: &mut [V]) {
        match self {
            Self::Generated(GeneratedRoutine { advance: Some(advance), .. }) => advance(input, step, share, iterates),
            Self::Taped { term, with_tangent: true } if term.iterates() > 0 => {
                term.advance(input, step, share, iterates)
            }
            _ => {}
        }
    }

    #[inline(always)]
    pub fn iterates(&self) -> usize {
        match self {
            Self::Generated(routine) => routine.iterates,
            Self::Taped { term, .. } => term.iterates(),
        }
    }
}

#[derive(Clone, Copy)]
enum Way<'m, V> {
    Generated(Evaluate<V>),
    Taped(&'m PointFormula),
}

/// A function of the jets and the parameters at one point.
#[derive(Clone, Copy)]
pub struct Formula<'m, V> {
    pub parameters: &'m [String],
    pub results: usize,
    jets: usize,
    way: Way<'m, V>,
}

impl<'m, V: Real> Formula<'m, V> {
    pub(crate) fn generated(signature: &'m Signature, evaluate: Evaluate<V>) -> Self {
        Self {
            parameters: &signature.parameters,
            results: signature.results,
            jets: signature.jets,
            way: Way::Generated(evaluate),
        }
    }

    pub(crate) fn taped(formula: &'m PointFormula) -> Self {
        let Signature { parameters, jets, results } = &formula.signature;
        Self { parameters, results: *results, jets: *jets, way: Way::Taped(formula) }
    }

    /// The further unknowns are zero if their jets are left out.
    #[inline(always)]
    pub fn evaluate(&self, jets: &[V], parameters: &[V], results: &mut [V]) {
        let padded =
            (jets.len() < self.jets).then(|| [jets, &vec![jets[0].splat(0.0); self.jets - jets.len()]].concat());
        let jets = padded.as_deref().unwrap_or(jets);
        match self.way {
            Way::Generated(evaluate) => evaluate(jets, jets.len(), parameters, results),
            Way::Taped(formula) => formula.evaluate(jets, parameters, results),
        }
    }

    /// Whether x is among its parameters. It is then the last.
    pub fn reads_x(&self) -> bool {
        self.parameters.last().is_some_and(|name| name == "x")
    }

    /// At one point or more that share their parameters, but for x, which is there for each in turn. So are the results, and
    /// the jets, `stride` at a time.
    #[inline(always)]
    pub fn evaluate_at(&self, points: &[V], stride: usize, parameters: &mut [V], results: &mut [V]) {
        match self.way {
            Way::Generated(evaluate) => evaluate(points, stride, parameters, results),
            Way::Taped(formula) => {
                let count = self.parameters.len();
                for (point, jets) in points.chunks(stride).enumerate() {
                    if self.reads_x() {
                        parameters[count - 1] = parameters[count - 1 + point];
                    }
                    formula.evaluate(jets, &parameters[..count], &mut results[point * self.results..]);
                }
            }
        }
    }
}
