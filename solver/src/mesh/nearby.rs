//! The obstacles that the elements of a mesh must keep clear of.

use super::places::Place;
use super::terms::SpanTerms;
use crate::problem::{Obstacle, Problem, Value};
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct Nearby {
    /// The part that it belongs to; see `Problem::owner_of_load`.
    pub owner: usize,
    pub obstacle: Obstacle,
    pub elements: Range<usize>,
    /// If the part is at a point: its x, in its one element or just beside that.
    pub point: Option<Value>,
    /// Whether the obstacle depends on x.
    pub varies: bool,
}

impl Nearby {
    /// The obstacles of the layers on each span, and of the parts at each place.
    pub fn all(problem: &Problem, places: &[Place], spans: &[SpanTerms]) -> Vec<Self> {
        let mut all = Vec::new();
        let mut add = |owner: usize, obstacles: &[Obstacle], elements: Range<usize>, point: Option<Value>| {
            for &obstacle in obstacles {
                let varies = obstacle.values().iter().any(|value| problem.program.varies(*value));
                all.push(Self { owner, obstacle, elements: elements.clone(), point, varies });
            }
        };
        for span in spans {
            for layer in span.layers.iter().map(|covering| covering.layer) {
                add(layer, &problem.layers[layer].obstacles[span.region], span.elements.clone(), None);
            }
        }
        for (index, place) in places.iter().enumerate() {
            let element = index.checked_sub(1).map_or(0, |before| spans[before].elements.end - 1);
            for &index in place.loads.iter().chain(&place.loads_beside) {
                let load = &problem.loads[index];
                add(problem.owner_of_load(index), &load.obstacles, element..element + 1, Some(load.x));
            }
        }
        all
    }
}
