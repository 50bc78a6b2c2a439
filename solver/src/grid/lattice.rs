//! What is known of one line so far.

use super::line::Line;
use crate::newton::{MOST_NODES, Stencil};
use crate::refinement::{Footprint, Known};
use std::ops::Range;
use std::rc::Rc;

/// A stencil leaves room for the row in its middle.
const NODES: usize = MOST_NODES - 1;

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
    /// The indices of the rows that are left to be solved on their own, and need tell no other.
    pub lonely: Vec<usize>,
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

    /// A node at one end of a gap that is joined on this level of the mesh, and is open or near one that is.
    pub fn known(&self, node: usize, level: u32) -> &Known {
        self.nodes[node].known.as_ref().and_then(|known| known.on_level(level)).expect("the gap was joined with it")
    }

    /// The nearest nodes that are joined to such a gap on the same level.
    pub fn stencil(&self, gap: usize, level: u32) -> Stencil<'_> {
        let is_joined = |gap: &usize| matches!(&self.nodes[*gap].link, Link::Joined(own) if own.level == level);
        let before = (0..gap).rev().take(NODES - 2).take_while(is_joined).count();
        let after = (gap + 1..self.nodes.len()).take(NODES - 2).take_while(is_joined).count();
        let before = before.min(NODES - 2 - after.min(NODES / 2 - 1));
        let after = after.min(NODES - 2 - before);
        let coordinate = |node: usize| self.line.coordinates[self.nodes[node].place];
        let mut stencil = Stencil::new(coordinate(gap + 1) - coordinate(gap));
        for node in gap - before..=gap + 1 + after {
            stencil.push(coordinate(node), &self.known(node, level).values);
        }
        stencil
    }

    /// Takes in further nodes, in the order of their places. Each halves a gap, and both halves are as it is.
    pub fn insert(&mut self, new: impl ExactSizeIterator<Item = Node>) {
        let room = Vec::with_capacity(self.nodes.len() + new.len());
        let mut old = std::mem::replace(&mut self.nodes, room).into_iter().peekable();
        for mut node in new {
            self.nodes.extend(std::iter::from_fn(|| old.next_if(|before| before.place < node.place)));
            if let Some(before) = self.nodes.last_mut() {
                before.link = node.link.clone();
                before.is_open = node.is_open && before.place + 1 < node.place;
            }
            node.is_open &= old.peek().is_some_and(|after| node.place + 1 < after.place);
            self.nodes.push(node);
        }
        self.nodes.extend(old);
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
