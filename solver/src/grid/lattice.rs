//! What is known of one line so far.

use super::line::Line;
use super::stencil::{NODES, Stencil};
use crate::refinement::{Footprint, Known};
use std::ops::Range;
use std::rc::Rc;

/// What lies between a node and the next.
#[derive(Clone)]
pub enum Link {
    Untried,
    /// The rows there go the way of both, which this describes.
    Joined(Rc<Footprint>),
    Broken,
}

/// A row that is solved.
pub struct Node {
    pub place: usize,
    /// `None` if it is of no use to its neighbours.
    pub known: Option<Known>,
    pub link: Link,
    /// Whether rows between it and the next are still to be solved.
    pub is_open: bool,
}

/// A *gap* is what lies between two nodes, and has the index of the first.
pub struct Lattice<'a> {
    pub line: Line<'a>,
    /// In the order of their places.
    pub nodes: Vec<Node>,
}

impl Lattice<'_> {
    pub fn inside(&self, gap: usize) -> Range<usize> {
        self.nodes[gap].place + 1..self.nodes[gap + 1].place
    }

    pub fn middle(&self, gap: usize) -> usize {
        self.nodes[gap].place.midpoint(self.nodes[gap + 1].place)
    }

    /// The gaps that are open and joined, each with its footprint.
    pub fn joined(&self) -> impl Iterator<Item = (usize, &Rc<Footprint>)> {
        self.nodes.iter().enumerate().filter_map(|(gap, node)| match &node.link {
            Link::Joined(footprint) if node.is_open => Some((gap, footprint)),
            _ => None,
        })
    }

    /// The values of a node at one end of a gap that is joined on this level of the mesh.
    pub fn values(&self, node: usize, level: u32) -> &[f64] {
        self.nodes[node].known.as_ref().and_then(|known| known.on_level(level)).map_or(&[], |known| &known.values)
    }

    /// For the middle of such a gap, from the nearest nodes that are joined to it on the same level.
    pub fn stencil(&self, gap: usize, level: u32) -> Stencil<'_> {
        let is_joined = |gap: &usize| matches!(&self.nodes[*gap].link, Link::Joined(own) if own.level == level);
        let before = (0..gap).rev().take(NODES - 2).take_while(is_joined).count();
        let after = (gap + 1..self.nodes.len()).take(NODES - 2).take_while(is_joined).count();
        let before = before.min(NODES - 2 - after.min(NODES / 2 - 1));
        let after = after.min(NODES - 2 - before);
        let row = |node: usize| (self.line.coordinates[self.nodes[node].place], self.values(node, level));
        Stencil::new(self.line.coordinates[self.middle(gap)], (gap - before..=gap + 1 + after).map(row))
    }

    /// Takes in further nodes. Each halves a gap that is open, and both halves have its link.
    pub fn insert(&mut self, new: impl Iterator<Item = Node>) {
        let old = self.nodes.len();
        self.nodes.extend(new);
        let mut is_new = vec![false; self.line.coordinates.len()];
        self.nodes[old..].iter().for_each(|node| is_new[node.place] = true);
        self.nodes.sort_by_key(|node| node.place);
        for gap in 1..self.nodes.len() {
            let [before, node] = &mut self.nodes[gap - 1..=gap] else { continue };
            if is_new[node.place] {
                before.link = node.link.clone();
            }
            if is_new[node.place] || is_new[before.place] {
                before.is_open = before.place + 1 < node.place;
            }
        }
    }

    /// Frees the values that no stencil can reach any more.
    pub fn prune(&mut self) {
        for node in 0..self.nodes.len() {
            let near = node.saturating_sub(NODES)..self.nodes.len().min(node + NODES);
            if !self.nodes[near].iter().any(|node| node.is_open) {
                self.nodes[node].known = None;
            }
        }
    }
}
