//! A coarser mesh within a mesh: each of its elements is a *cluster* of neighbours in one span.

use super::numbering::Mesh;
use std::ops::Range;

/// Splits a span's elements as evenly as can be, into clusters of `merged` at most.
pub fn clusters(elements: Range<usize>, merged: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    let count = elements.len().div_ceil(merged);
    let node = move |index: usize| elements.start + index * elements.len() / count;
    (0..count).map(move |index| node(index)..node(index + 1))
}

#[derive(Debug, Clone)]
pub struct Nesting {
    /// The clusters of each span.
    pub clusters: Vec<Vec<Range<usize>>>,
    /// Where each unknown and section force of the coarser mesh goes in this one's state. Those of a cluster go to its
    /// last element.
    pub slots: Vec<usize>,
}

impl Nesting {
    pub fn new(mesh: &Mesh, merged: usize) -> Self {
        let clusters: Vec<Vec<_>> =
            mesh.spans.iter().map(|span| clusters(span.elements.clone(), merged).collect()).collect();
        let mut slots = vec![0, 1];
        for of_span in &clusters {
            let left = mesh.elements[of_span[0].start].left.at;
            slots.extend(left..left + 4);
            for cluster in of_span {
                let last = &mesh.elements[cluster.end - 1];
                slots.extend((last.mean..last.mean + 2).chain(last.right.at..last.right.at + 4));
            }
        }
        slots.extend(mesh.further.coarse_slots(clusters.iter().flatten()));
        for cluster in clusters.iter().flatten() {
            slots.extend(mesh.force_slot(cluster.end - 1)..mesh.force_slot(cluster.end));
        }
        Self { clusters, slots }
    }
}
