//! Where the nodes go. Those of a span are shares of it, from 0 to 1.

use super::grading::{Grading, even, halve};
use super::places::SAME_PLACE;
use super::tension::Tension;
use super::topology::Span;
use crate::problem::{Failure, Invalid, Meshing, Problem};

/// The most elements that a case may ask for.
pub const ELEMENT_LIMIT: usize = 20_000;
/// The most elements of an automatic mesh.
const AUTOMATIC_LIMIT: usize = 4096;
/// A listed node this near to a support or a load, over L, gives way to it: so short an element would be round-off.
const CROWDED: f64 = 1e-7;

/// The nodes of each span. `ranges` are the ends of the spans, and `leg_ends` the inputs along the path.
pub fn place_nodes(
    problem: &Problem,
    leg_ends: &[Vec<f64>],
    spans: &[Span],
    ranges: &[[f64; 2]],
    level: u32,
) -> Result<Vec<Vec<f64>>, Failure> {
    let [_, length] = ranges[ranges.len() - 1];
    match &problem.meshing {
        Meshing::Elements(count) => {
            let elements_before = |x: f64| (x / length * *count as f64).round() as usize;
            Ok(ranges.iter().map(|[from, to]| even(elements_before(*to) - elements_before(*from))).collect())
        }
        Meshing::Nodes(nodes) => {
            let value = problem.program.evaluate(&leg_ends[0], 0.0);
            let nodes: Vec<f64> = nodes.iter().copied().map(value).collect();
            listed(&nodes, ranges, length)
        }
        Meshing::Tolerance(tolerance) => {
            let tension_layer = Tension::new(problem).layer(leg_ends);
            let grading = |index: usize| {
                let (span, range) = (spans.get(index)?, ranges[index]);
                Some(Grading { problem, leg_ends, span, range, length, tolerance: *tolerance, tension_layer })
            };
            let coarsest = |index: usize| {
                let own = grading(index)?;
                let neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(grading);
                let spared = neighbours.map(|neighbour| own.spare_levels(&neighbour)).max().unwrap_or(0);
                Some((own.coarsest_nodes(), level.saturating_sub(spared)))
            };
            halved((0..).map_while(coarsest).collect())
        }
    }
}

fn listed(nodes: &[f64], ranges: &[[f64; 2]], length: f64) -> Result<Vec<Vec<f64>>, Failure> {
    let is_at = |node: Option<&f64>, x: f64| node.is_some_and(|node| (node - x).abs() <= SAME_PLACE * length);
    if !(is_at(nodes.first(), 0.0) && is_at(nodes.last(), length) && nodes.is_sorted_by(|a, b| a < b)) {
        return Err(Invalid::Nodes.into());
    }
    let of_span = |&[from, to]: &[f64; 2]| {
        let interior = from + CROWDED * length..to - CROWDED * length;
        let shares = nodes.iter().filter(|x| interior.contains(*x)).map(|x| (x - from) / (to - from));
        [0.0].into_iter().chain(shares).chain([1.0]).collect()
    };
    Ok(ranges.iter().map(of_span).collect())
}

/// The nodes of each span, after it is halved its number of times.
fn halved(spans: Vec<(Vec<f64>, u32)>) -> Result<Vec<Vec<f64>>, Failure> {
    let elements: usize = spans.iter().map(|(nodes, times)| (nodes.len() - 1) << times).sum();
    if elements > AUTOMATIC_LIMIT {
        return Err(Failure::Tolerance);
    }
    let halve_all = |(nodes, times): (Vec<f64>, u32)| (0..times).fold(nodes, |nodes, _| halve(&nodes, |_, _| true));
    Ok(spans.into_iter().map(halve_all).collect())
}
