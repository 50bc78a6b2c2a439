//! The damping and the mass of a model's terms. They are wanted once for an equilibrium, and always run from tapes.

use crate::code::TermCode;
use crate::facts::Integration;
use crate::taped::{TapedTerm, parameters_read};
use gradbeam_language::direct::{Order, Tape, Translator, Varied};
use gradbeam_language::{self as language, Error, is_symmetric, switches};

/// The damping or the mass of each of a source's `rate_terms` that has any, with the index of that term.
pub fn linearised(tape: &mut Tape, source: &language::Model) -> Result<Vec<(usize, Order, Varied)>, Error> {
    let mut translator = Translator::new(&source.graph, []);
    let mut all = Vec::new();
    for (index, term) in source.rate_terms.iter().enumerate() {
        let varied = Varied::new(tape, &mut translator, source, term)?;
        for order in Order::RATES {
            let Some(matrix) = varied.by_rate(tape, order) else { continue };
            if order == Order::Mass && !is_symmetric(tape, &matrix) {
                let advice = "write all that comes from one kinetic energy as one term";
                return Err(term.error(format!("the mass matrix of this term is not symmetric; {advice}")));
            }
            all.push((index, order, matrix));
        }
    }
    Ok(all)
}

/// A term's damping or its mass.
#[derive(Debug)]
pub struct RateTerm {
    /// Among the `rate_terms` of its source.
    pub index: usize,
    pub order: Order,
    /// What `prepare` reads, in order.
    pub parameters: Vec<String>,
    /// It is zero when all parameters of one of these sets are.
    pub switches: Vec<Vec<String>>,
    /// Whether it changes with the deformation.
    pub deforms: bool,
    taped: TapedTerm,
}

impl RateTerm {
    /// It adds its matrix to a tangent, and nothing to the residual.
    pub fn code<V>(&self) -> TermCode<'_, V> {
        TermCode::Taped { term: &self.taped, with_tangent: true }
    }

    pub fn integration(&self) -> Integration {
        self.taped.integration
    }
}

#[derive(Debug)]
pub struct Rates {
    pub source: language::Model,
    pub terms: Vec<RateTerm>,
}

impl Rates {
    pub(crate) fn new(source: language::Model) -> Result<Self, Error> {
        let mut tape = Tape::default();
        let mut terms = Vec::new();
        for (index, order, matrix) in linearised(&mut tape, &source)? {
            let written = &source.rate_terms[index];
            let parameters = parameters_read(&tape, &source, &matrix.coefficients);
            let symmetric = is_symmetric(&tape, &matrix);
            let taped = TapedTerm::of_matrix(&mut tape, (&source, written), &matrix, &parameters, symmetric)
                .map_err(|cause| written.error(cause.to_string()))?;
            let deforms = matrix.tangent.iter().flatten().any(|entry| tape.deforms(*entry));
            terms.push(RateTerm {
                index,
                order,
                switches: switches(&tape, &matrix, &parameters),
                parameters,
                deforms,
                taped,
            });
        }
        Ok(Self { source, terms })
    }
}
