//! Functions of the jets and the parameters at one point.

use super::machine::{Ports, Register, run};
use super::program::Program;
use crate::Real;
use crate::facts::{Formulas, Signature};
use gradbeam_language::direct::{self, Energy, Leaf, Operation, Slot, Tape, Translator, Varied};
use gradbeam_language::{Model, Survey};

#[derive(Debug, Clone)]
pub struct PointFormula {
    pub signature: Signature,
    /// It numbers parameters as the signature does.
    program: Program<Leaf>,
}

struct AtPoint<'a, V, Read, Write> {
    jets: &'a [V],
    parameter: Read,
    write: Write,
}

impl<V: Real, Read: Fn(usize) -> V, Write: FnMut(usize, V)> Ports<V> for AtPoint<'_, V, Read, Write> {
    type Port = Leaf;

    #[inline(always)]
    fn load(&self, leaf: Leaf, to: &Register<V>) {
        to[0].set(match leaf {
            Leaf::Parameter(index) => (self.parameter)(index),
            // The further unknowns are zero if their jets are left out.
            Leaf::Jet(index) | Leaf::Local(index) => self.jets.get(index).copied().unwrap_or(self.jets[0].splat(0.0)),
        });
    }

    #[inline(always)]
    fn store(&mut self, result: usize, from: &Register<V>) {
        (self.write)(result, from[0].get());
    }
}

impl PointFormula {
    /// `parameters` must have all that the results read.
    pub(super) fn reading(tape: &Tape, results: &[Slot], parameters: Vec<String>) -> Self {
        let port = |slot: Slot| match tape[slot] {
            Operation::Leaf(Leaf::Parameter(name)) => {
                parameters.iter().position(|own| own == tape.name(name)).map(Leaf::Parameter)
            }
            Operation::Leaf(leaf) => Some(leaf),
            _ => None,
        };
        let program = Program::new(tape, results, port);
        let count = |slot: Slot| if let Operation::Leaf(Leaf::Jet(jet)) = tape[slot] { jet + 1 } else { 0 };
        let jets = tape.inside(results).into_iter().map(count).max().unwrap_or(0);
        Self { signature: Signature { parameters, jets, results: results.len() }, program }
    }

    pub(crate) fn new(tape: &mut Tape, model: &Model, results: &[Slot]) -> Self {
        let results = tape.with_plain_roots(results);
        Self::reading(tape, &results, parameters_read(tape, model, &results))
    }

    /// `jets` may be any one value, if it reads none.
    pub fn evaluate<V: Real>(&self, jets: &[V], parameters: &[V], results: &mut [V]) {
        self.evaluate_with(jets, |index| parameters[index], |result, value| results[result] = value);
    }

    /// Evaluates it, with functions that read a parameter and write a result by its index.
    #[inline(always)]
    pub fn evaluate_with<V: Real>(&self, jets: &[V], parameter: impl Fn(usize) -> V, write: impl FnMut(usize, V)) {
        run::<_, _, 1>(&self.program, jets[0], 1, &mut AtPoint { jets, parameter, write });
    }
}

/// The parameters that some results depend on, in the model's order.
pub fn parameters_read(tape: &Tape, model: &Model, results: &[Slot]) -> Vec<String> {
    let name_of =
        |slot: Slot| if let Operation::Leaf(Leaf::Parameter(name)) = tape[slot] { Some(tape.name(name)) } else { None };
    let read: Vec<&str> = tape.inside(results).into_iter().filter_map(name_of).collect();
    model.in_order(|name| read.contains(&name))
}

/// It has a tape of its own, since a model whose energy is too large can do without.
pub fn energy_formula(model: &Model) -> Option<PointFormula> {
    let mut tape = Tape::default();
    let energy = Energy::of(&mut tape, model)?.integral(&mut tape);
    Some(PointFormula::new(&mut tape, model, &[energy])).filter(|_| tape.verdict().is_ok())
}

pub fn formulas(survey: &mut Survey, model: &Model) -> Formulas<PointFormula> {
    let Survey { tape, varied, properties, turning, .. } = survey;
    let select = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<&Varied> {
        (0..model.terms.len()).filter(|term| is_wanted(*term)).map(|term| &varied[term]).collect()
    };
    let mut translator = Translator::new(&model.graph, []);
    let results = [
        translator.slots(tape, model.outputs.iter().map(|(_, root)| *root)),
        translator.slots(tape, model.limits.iter().map(|limit| limit.measure)),
        direct::applied_load(tape, &select(&|term| !properties[term].objective), *turning),
        direct::stiffness(tape, model, &select(&|term| model.terms[term].internal)),
    ];
    let [outputs, limits, applied, stiffness] = results.map(|results| PointFormula::new(tape, model, &results));
    Formulas { outputs, limits, applied, stiffness, energy: energy_formula(model) }
}
