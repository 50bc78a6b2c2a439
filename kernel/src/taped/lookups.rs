//! The places where a term or a result reads a table or a field map. The solver keeps those within the range of the data.

use super::formula::PointFormula;
use super::machine::{ANY_NUMBER, Ports, Register, run};
use super::program::Program;
use super::term::factors_of;
use crate::Real;
use gradbeam_language::direct::{Leaf, Operation, Slot, Tape, Translator};
use gradbeam_language::{self as language, Aspect, Id, Node, Special};
use std::collections::HashSet;

#[derive(Debug, Clone)]
pub struct Lookups {
    /// What each reads.
    pub functions: Vec<Special>,
    /// What depends on parameters alone, and not on x.
    factors: PointFormula,
    /// The margin and the two arguments of each.
    program: Program<Port>,
}

#[derive(Debug, Clone, Copy)]
enum Port {
    X,
    Jet(usize),
    Factor(usize),
}

struct AtPoints<'a, V> {
    factors: &'a [V],
    x: &'a [V],
    /// One point after another. The further unknowns are zero if their jets are left out.
    jets: &'a [V],
    per_point: usize,
    /// For each lookup and then each point.
    results: &'a mut [[V; 3]],
}

impl<V: Real> Ports<V> for AtPoints<'_, V> {
    type Port = Port;

    #[inline(always)]
    fn load(&self, port: Port, to: &Register<V>) {
        for (point, to) in to.iter().enumerate() {
            to.set(match port {
                Port::X => self.x[point],
                Port::Factor(factor) => self.factors[factor],
                Port::Jet(jet) if jet < self.per_point => self.jets[point * self.per_point + jet],
                Port::Jet(_) => self.jets[0].splat(0.0),
            });
        }
    }

    #[inline(always)]
    fn store(&mut self, result: usize, from: &Register<V>) {
        for (to, from) in self.results[result / 3 * from.len()..].iter_mut().zip(from) {
            to[result % 3] = from.get();
        }
    }
}

/// What lookups work in. It is kept from one state to the next, since aligned memory is slow to get.
#[derive(Debug, Clone)]
pub struct Room<V> {
    factors: Vec<V>,
    results: Vec<[V; 3]>,
}

impl<V> Default for Room<V> {
    fn default() -> Self {
        Self { factors: Vec::new(), results: Vec::new() }
    }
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
        let tape = tape.as_mut()?;
        let results = tape.with_plain_roots(results.as_flattened());
        let (x, mut changing) = (Operation::Leaf(tape.leaf_named("x")), HashSet::new());
        for slot in tape.inside(&results) {
            if tape.deforms(slot) || tape[slot] == x || tape[slot].operands().any(|operand| changing.contains(&operand))
            {
                changing.insert(slot);
            }
        }
        let factors = factors_of(tape, &results, |slot| changing.contains(&slot));
        let port = |slot: Slot| match tape[slot] {
            Operation::Leaf(Leaf::Jet(jet)) => Some(Port::Jet(jet)),
            own if own == x => Some(Port::X),
            _ => factors.binary_search(&slot).ok().map(Port::Factor),
        };
        let program = Program::new(tape, &results, port);
        Some(Self { functions, program, factors: PointFormula::new(tape, source, &factors) })
    }

    /// What they read beside x, in order.
    pub fn parameters(&self) -> &[String] {
        &self.factors.signature.parameters
    }

    /// `parameter` gives the value of each of its `parameters`, by its index.
    #[inline(always)]
    pub fn prepare<V: Real>(&self, room: &mut Room<V>, any: V, parameter: impl Fn(usize) -> V) {
        room.factors.resize(self.factors.signature.results, any);
        self.factors.evaluate_with(&[any], parameter, |factor, value| room.factors[factor] = value);
    }

    /// Follows `prepare`, and takes x and the jets of some points, one after another. Gives `see` the index of each lookup, its margin,
    /// and its arguments.
    #[inline(always)]
    pub fn evaluate<V: Real>(&self, room: &mut Room<V>, x: &[V], jets: &[V], mut see: impl FnMut(usize, V, [V; 2])) {
        let (Room { factors, results }, points) = (room, x.len());
        results.resize(results.len().max(self.functions.len() * points), [jets[0]; 3]);
        let mut ports = AtPoints { factors, x, jets, per_point: jets.len() / points, results };
        run::<_, _, ANY_NUMBER>(&self.program, jets[0], points, &mut ports);
        for (lookup, of_points) in results.chunks_exact(points).take(self.functions.len()).enumerate() {
            for &[margin, first, second] in of_points {
                see(lookup, margin, [first, second]);
            }
        }
    }

    /// Both for one point.
    pub fn at_point(
        &self,
        x: f64,
        jets: &[f64],
        parameter: impl Fn(usize) -> f64,
        see: impl FnMut(usize, f64, [f64; 2]),
    ) {
        let mut room = Room::default();
        self.prepare(&mut room, 0.0, parameter);
        self.evaluate(&mut room, &[x], jets, see);
    }
}
