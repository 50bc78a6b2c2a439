//! A row's topology and the sizes of its elements.

use super::nesting::clusters;
use super::nodes::place_nodes;
use super::places::{is_crowded, places, region_at};
use super::topology::{Span, Topology, check_further, footing};
use crate::problem::{Failure, Guard, Invalid, Layer, Meshing, Parameters, Problem, Value};

#[derive(Debug, Clone)]
pub struct Layout {
    pub topology: Topology,
    /// Each element's share of its span.
    pub fractions: Vec<f64>,
    /// Points lie so near each other that it may depend on more than the `deciding_inputs`.
    pub is_crowded: bool,
}

/// Inputs that move on after the history, as in a followed series or a trace.
#[derive(Debug, Clone, Copy)]
pub struct Onward<'a> {
    pub inputs: &'a [usize],
    /// The values that an automatic mesh must suit: one for each input, and so on.
    pub values: &'a [f64],
}

impl Layout {
    /// `level` counts how often an automatic mesh is halved.
    pub fn new(problem: &Problem, inputs: &[f64], onward: Option<Onward>, level: u32) -> Result<Self, Failure> {
        let leg_ends = leg_ends(problem, inputs, onward);
        let value = problem.program.evaluate(&leg_ends[0], 0.0);
        check_guards(problem, &value)?;

        let moves = |input: usize| {
            problem.history.contains(&input) || onward.is_some_and(|onward| onward.inputs.contains(&input))
        };
        let is_zero = problem.program.zeros(|input| inputs[input] == 0.0 && !moves(input));

        let places = places(problem, &value, &moves)?;
        let ranges: Vec<[f64; 2]> = places.windows(2).map(|ends| [value(ends[0].x()), value(ends[1].x())]).collect();
        let mut spans = Vec::new();
        for [from, to] in &ranges {
            let region = region_at(problem, &value, (from + to) / 2.0)?;
            let covers = |layer: &Layer| (value(layer.from)..value(layer.to)).contains(&((from + to) / 2.0));
            let layers = (0..problem.layers.len()).filter(|layer| covers(&problem.layers[*layer])).collect();
            spans.push(Span::new(problem, region, layers, &is_zero));
        }
        let footing = footing(problem, &places, &spans, &is_zero)?;
        check_further(problem, &spans)?;

        let nodes = place_nodes(problem, &leg_ends, &spans, &ranges, level)?;
        let mut fractions = Vec::new();
        for (span, nodes) in spans.iter_mut().zip(nodes) {
            span.elements = nodes.len() - 1;
            fractions.extend(nodes.windows(2).map(|ends| ends[1] - ends[0]));
        }
        let follower_loads =
            problem.loads.iter().flat_map(|load| load.terms_unless(&is_zero)).any(|term| !term.symmetric);
        let is_crowded = is_crowded(&places, &value, value(problem.length()));
        Ok(Self { topology: Topology { places, spans, follower_loads, footing }, fractions, is_crowded })
    }

    /// The layout with one element for each cluster of a `Nesting`.
    pub fn coarsened(&self, merged: usize) -> Self {
        let mut coarse = Self { fractions: Vec::new(), ..self.clone() };
        let mut first = 0;
        for span in &mut coarse.topology.spans {
            let clusters = clusters(first..first + span.elements, merged);
            first += std::mem::replace(&mut span.elements, clusters.len());
            coarse.fractions.extend(clusters.map(|cluster| self.fractions[cluster].iter().sum::<f64>()));
        }
        coarse
    }
}

/// Checks the guards that do not depend on x.
pub fn check_guards(problem: &Problem, value: &impl Fn(Value) -> f64) -> Result<(), Invalid> {
    let is_broken = |guard: &Guard| !problem.program.varies(guard.value) && !guard.bound.admits(value(guard.value));
    problem.guards.iter().position(is_broken).map_or(Ok(()), |guard| Err(Invalid::Guard(guard)))
}

/// The inputs at the end of each leg of the path.
pub fn leg_ends(problem: &Problem, inputs: &[f64], onward: Option<Onward>) -> Vec<Vec<f64>> {
    let mut ends: Vec<Vec<f64>> = (1..=problem.history.len()).map(|legs| problem.after(inputs, legs)).collect();
    if let Some(onward) = onward {
        for values in onward.values.chunks(onward.inputs.len()) {
            let mut end = problem.loaded(inputs);
            onward.inputs.iter().zip(values).for_each(|(input, value)| end[*input] = *value);
            ends.push(end);
        }
    }
    ends
}

/// The inputs whose values a layout depends on. Of the others it matters only whether they are zero, unless they
/// make a layer of `Tension`.
pub fn deciding_inputs(problem: &Problem) -> Vec<usize> {
    let mut roots: Vec<Value> = problem.regions.iter().flat_map(|region| [region.from, region.to]).collect();
    roots.extend(problem.supports.iter().map(|support| support.x));
    roots.extend(problem.loads.iter().map(|load| load.x));
    roots.extend(problem.layers.iter().flat_map(|layer| [layer.from, layer.to]));
    let kinks = problem.initial.iter().flat_map(|initial| &initial.kinks).chain(&problem.knots);
    roots.extend(kinks.flat_map(|kink| [kink.x, kink.miss]));
    match &problem.meshing {
        Meshing::Elements(_) => {}
        Meshing::Nodes(nodes) => roots.extend(nodes),
        Meshing::Tolerance(_) => {
            let stiffness = problem.model().scalar_formulas().stiffness;
            roots.extend(problem.layers[0].parameters.iter().flat_map(|own| own.arguments(stiffness.parameters)));
            if problem.model().source().is_extended() {
                let straight = problem.model().extension().straight::<f64>();
                roots.extend(problem.layers[0].parameters.iter().flat_map(|own| own.arguments(straight.parameters)));
            }
            let all = problem.layers.iter().flat_map(|layer| &layer.parameters).flat_map(Parameters::values);
            roots.extend(all.filter(|value| problem.program.varies(*value)));
            roots.extend(problem.initial.iter().flat_map(|initial| initial.curve.values()));
        }
    }
    problem.program.inputs_of(roots)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Beam;

    #[test]
    fn a_load_gets_a_node_and_the_spans_share_the_elements() {
        let problem = Beam::cantilever().elements(8).force(0.25, [0.0, 1.0]).problem();
        let layout = Layout::new(&problem, &[0.0], None, 0).unwrap();
        let counts: Vec<usize> = layout.topology.spans.iter().map(|span| span.elements).collect();
        assert_eq!(counts, [2, 6]);
        assert_eq!(layout.topology.places[1].loads, [0]);
    }

    #[test]
    fn an_automatic_mesh_is_graded_into_boundary_layers_and_halved_by_level() {
        let problem = Beam::cantilever().with("B", 1e-6).tolerance(1e-6).problem();
        let [coarse, fine] = [0, 1].map(|level| Layout::new(&problem, &[0.0], None, level).unwrap().fractions);
        let layer = 1e-3;
        assert!((coarse[0] - 2.0 * layer).abs() < 1e-12);
        assert_eq!(fine.len(), 2 * coarse.len());
    }

    #[test]
    fn one_pin_leaves_the_beam_free_to_turn() {
        let problem = Beam::unsupported().pin(0.0).problem();
        assert_eq!(Layout::new(&problem, &[0.0], None, 0).unwrap_err(), Invalid::FreeToTurn.into());
    }
}
