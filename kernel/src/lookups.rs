//! The places where a term or a result reads a table or a field map. The solver keeps those within the range of the data.

use crate::Real;
use crate::taped::PointFormula;
use gradbeam_language::direct::{Tape, Translator};
use gradbeam_language::{self as language, Aspect, Id, Node, Special};

#[derive(Debug, Clone)]
pub struct Lookups {
    /// What each reads.
    pub functions: Vec<Special>,
    /// The margin and the two arguments of each.
    formula: PointFormula,
}

impl Lookups {
    /// Those inside some expressions, if there are any. One that reads a rate is left out, since rates are zero at rest.
    pub(crate) fn new(source: &language::Model, roots: impl IntoIterator<Item = Id>) -> Option<Self> {
        let graph = &source.graph;
        let mut tape = None;
        let mut translator = Translator::new(graph, []);
        let (mut functions, mut results) = (Vec::new(), Vec::new());
        for id in roots.into_iter().flat_map(|root| graph.inside(root)) {
            let Node::Special(callable, a, b) = &graph[id] else { continue };
            if !callable.function.has_range() || graph.inside(id).iter().any(|own| matches!(graph[*own], Node::Rate(_)))
            {
                continue;
            }
            let tape = tape.get_or_insert_with(Tape::unlimited);
            let [call, a, b] = [id, *a, *b].map(|id| translator.slot(tape, id));
            let own = [tape.aspect_of(call, Aspect::Margin).expect("it has a range"), a, b];
            if !results.contains(&own) {
                functions.push(callable.function.clone());
                results.push(own);
            }
        }
        Some(Self { functions, formula: PointFormula::new(tape.as_mut()?, source, results.as_flattened()) })
    }

    /// What they read, in order.
    pub fn parameters(&self) -> &[String] {
        &self.formula.signature.parameters
    }

    /// Gives `see` the index of each, its margin, and its arguments.
    #[inline(always)]
    pub fn evaluate<V: Real>(&self, jets: &[V], parameter: impl Fn(usize) -> V, mut see: impl FnMut(usize, V, [V; 2])) {
        let mut own = [jets[0]; 3];
        self.formula.evaluate_with(jets, parameter, |result, value| {
            own[result % 3] = value;
            if result % 3 == 2 {
                see(result / 3, own[0], [own[1], own[2]]);
            }
        });
    }
}
