//! From a row of inputs to the order of things along the beam, and the terms that act.

use crate::{Failure, Invalid, Mesh, Problem, Value, mesh};
use gradbeam_kernel::Compiled;

/// Points nearer than this, over L, share a node.
pub const SAME_PLACE: f64 = 1e-11;

/// A place where something happens: an end, a support, a load, or the end of a region.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The positions of all that is here. The first one counts, and the others must stay with it.
    pub positions: Vec<Value>,
    pub support: Option<usize>,
    pub loads: Vec<usize>,
}

/// The stretch between two places.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Span {
    pub region: usize,
    pub elements: usize,
    /// The terms that are not zero.
    pub terms: Vec<usize>,
}

/// What cases must share to be solved side by side in SIMD lanes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Topology {
    pub places: Vec<Place>,
    pub spans: Vec<Span>,
    pub follower_loads: bool,
}

#[derive(Debug, Clone)]
pub struct Layout {
    pub topology: Topology,
    /// Each element's share of its span.
    pub fractions: Vec<f64>,
}

/// An input that moves after the history, and where it ends.
pub type Onward = Option<(usize, f64)>;

impl Layout {
    /// `level` counts how often an automatic mesh is halved.
    pub fn new(problem: &Problem, inputs: &[f64], onward: Onward, level: u32) -> Result<Self, Failure> {
        let mut corners: Vec<Vec<f64>> = (1..=problem.history.len()).map(|legs| problem.after(inputs, legs)).collect();
        if let Some((input, end)) = onward {
            let mut last = problem.after(inputs, problem.history.len());
            last[input] = end;
            corners.push(last);
        }
        let value = problem.program.evaluate(&corners[0], 0.0);
        let broken =
            |guard: &crate::Guard| !problem.program.varies(guard.value) && !guard.bound.admits(value(guard.value));
        if let Some(guard) = problem.guards.iter().position(broken) {
            return Err(Invalid::Guard(guard).into());
        }
        let places = places(problem, &value)?;
        let moves = |input: usize| {
            problem.history.contains(&input)
                || problem.probed.contains(&input)
                || onward.is_some_and(|onward| onward.0 == input)
        };
        let zero = problem.program.zeros(|input| inputs[input] == 0.0 && !moves(input));
        let (mut spans, mut ranges) = (Vec::new(), Vec::new());
        for pair in places.windows(2) {
            let range = [0, 1].map(|side| value(pair[side].positions[0]));
            let middle = (range[0] + range[1]) / 2.0;
            let covers = |region: &usize| {
                (value(problem.regions[*region].from)..value(problem.regions[*region].to)).contains(&middle)
            };
            let mut covering = (1..problem.regions.len()).filter(covers);
            let region = covering.next().unwrap_or(0);
            covering.next().map_or(Ok(()), |other| Err(Invalid::RegionOverlaps(other)))?;
            let off = |set: &&[&str]| set.iter().all(|name| zero[problem.regions[region].parameters[*name].0]);
            let mut terms: Vec<usize> = Vec::new();
            for (index, term) in
                problem.model.kernel.terms.iter().enumerate().filter(|(_, term)| !term.switches.iter().any(off))
            {
                if term.joins.iter().all(|joined| terms.contains(joined)) {
                    terms.retain(|other| !term.joins.contains(other));
                    terms.push(index);
                }
            }
            spans.push(Span { region, elements: 0, terms });
            ranges.push(range);
        }
        check_supports(problem, &spans)?;
        let mut fractions = Vec::new();
        for (span, cuts) in mesh::cut(problem, &corners, &spans, &ranges, level)?.into_iter().enumerate() {
            spans[span].elements = cuts.len() - 1;
            fractions.extend(cuts.windows(2).map(|pair| pair[1] - pair[0]));
        }
        let follower_loads = problem.loads.iter().any(|load| !(zero[load.parts[2].0] && zero[load.parts[3].0]));
        Ok(Self { topology: Topology { places, spans, follower_loads }, fractions })
    }

    /// The inputs whose values a layout depends on. Of the others it matters only whether they are zero.
    pub fn deciding_inputs(problem: &Problem) -> Vec<usize> {
        let mut roots: Vec<Value> = problem.regions.iter().flat_map(|region| [region.from, region.to]).collect();
        roots.extend(problem.supports.iter().map(|support| support.x).chain(problem.loads.iter().map(|load| load.x)));
        match &problem.mesh {
            Mesh::Elements(_) => {}
            Mesh::Nodes(nodes) => roots.extend(nodes),
            Mesh::Tolerance(_) => {
                for region in &problem.regions {
                    roots.extend(region.arguments(f64::code(problem.model).stiffness.parameters));
                    roots.extend(region.parameters.values().filter(|value| problem.program.varies(**value)));
                }
            }
        }
        problem.program.inputs_of(roots)
    }
}

fn places(problem: &Problem, value: &impl Fn(Value) -> f64) -> Result<Vec<Place>, Invalid> {
    let length = value(problem.length());
    let near = SAME_PLACE * length;
    let mut places: Vec<Place> = Vec::new();
    let place = |places: &mut Vec<Place>, position: Value, off_beam: Invalid| {
        let x = value(position);
        if !(-near..=length + near).contains(&x) {
            return Err(off_beam);
        }
        let at = places.partition_point(|place| value(place.positions[0]) < x - near);
        if places.get(at).is_none_or(|place| value(place.positions[0]) > x + near) {
            places.insert(at, Place::default());
        }
        if !places[at].positions.contains(&position) {
            places[at].positions.push(position);
        }
        Ok(at)
    };
    for (index, region) in problem.regions.iter().enumerate() {
        place(&mut places, region.from, Invalid::Region(index))?;
        place(&mut places, region.to, Invalid::Region(index))?;
        if value(region.to) - value(region.from) <= 2.0 * near {
            return Err(Invalid::Region(index));
        }
    }
    for (index, support) in problem.supports.iter().enumerate() {
        let at = place(&mut places, support.x, Invalid::SupportOffBeam(index))?;
        places[at].support.replace(index).map_or(Ok(()), |_| Err(Invalid::SupportRepeated(index)))?;
    }
    for (index, load) in problem.loads.iter().enumerate() {
        let at = place(&mut places, load.x, Invalid::LoadOffBeam(index))?;
        places[at].loads.push(index);
    }
    Ok(places)
}

/// The unloaded beam must have no rigid motion left. An internal term that is not objective, such as a foundation, may hold it.
fn check_supports(problem: &Problem, spans: &[Span]) -> Result<(), Invalid> {
    let [u, w, theta] =
        [0, 1, 2].map(|which| problem.supports.iter().filter(|support| support.held[which].is_some()).count());
    let grounds = |term: &usize| {
        problem.model.source().all_terms().nth(*term).is_some_and(|term| term.internal)
            && !problem.model.kernel.terms[*term].objective
    };
    let grounded = spans.iter().flat_map(|span| &span.terms).any(grounds);
    match (u, w, theta) {
        (0, ..) => Err(Invalid::FreeAlong),
        (_, 0, _) if !grounded => Err(Invalid::FreeAcross),
        (_, 1, 0) if !grounded => Err(Invalid::FreeToTurn),
        _ => Ok(()),
    }
}
