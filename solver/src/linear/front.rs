//! A dense matrix of any size on the unknowns that are being eliminated, and the order in which they are.

use crate::mesh::Role;
use gradbeam_kernel::Real;

#[derive(Debug, Clone, Copy)]
pub struct Label {
    /// The local unknown that it is, in the element that brought it.
    pub local: usize,
    pub role: Role,
    /// The size that its diagonal entry would have with no cancellation. Only pivoting needs it.
    pub scale: f64,
}

/// It shrinks from its end, and its rows stay where they are.
pub struct Front<V> {
    pub labels: Vec<Label>,
    pub entries: Vec<V>,
    pub stride: usize,
    /// Only its lower triangle is kept up.
    pub is_symmetric: bool,
    /// Room for the columns of three pivots.
    pub panel: Vec<[V; 3]>,
}

/// An unknown of one front is `weight` times one of the next, or the sum of two such.
#[derive(Clone, Copy)]
pub struct Source<V> {
    pub from: usize,
    pub to: usize,
    pub weight: V,
}

impl<V: Real> Front<V> {
    pub fn new(is_symmetric: bool) -> Self {
        Self { labels: Vec::new(), entries: Vec::new(), stride: 0, is_symmetric, panel: Vec::new() }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> V {
        self.entries[self.place(i, j)]
    }

    #[inline(always)]
    fn place(&self, i: usize, j: usize) -> usize {
        if self.is_symmetric { i.max(j) * self.stride + i.min(j) } else { i * self.stride + j }
    }

    #[inline(always)]
    pub fn row(&mut self, i: usize) -> &mut [V] {
        &mut self.entries[i * self.stride..][..self.labels.len()]
    }

    #[inline(always)]
    pub fn swap_rows(&mut self, a: usize, b: usize) {
        for j in 0..self.len() {
            self.entries.swap(a * self.stride + j, b * self.stride + j);
        }
    }

    /// Swaps two unknowns.
    #[inline(always)]
    pub fn swap(&mut self, a: usize, b: usize) {
        self.labels.swap(a, b);
        if self.is_symmetric {
            for i in (0..self.len()).filter(|i| *i != b) {
                let [one, other] = [self.place(a, i), self.place(b, if i == a { b } else { i })];
                self.entries.swap(one, other);
            }
            return;
        }
        self.swap_rows(a, b);
        for i in 0..self.len() {
            self.row(i).swap(a, b);
        }
    }
}

/// The next pivot: one unknown, or two whose coupling outweighs their diagonal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Choice {
    One(usize),
    Two(usize, usize),
}

pub trait Strategy<V> {
    /// Whether a symmetric front stays so.
    const KEEPS_SYMMETRY: bool;

    /// Sets the scales of a front that has its own element alone. `stiffness` gives the least of a local unknown of u or w.
    fn weigh(
        &self,
        _front: &mut Front<V>,
        _before: &Front<V>,
        _sources: &[Source<V>],
        _stiffness: impl Fn(usize) -> V,
    ) {
    }

    /// Chooses among the free unknowns. Unless it `must`, it may leave some for the next element.
    fn choose(&mut self, front: &Front<V>, must: bool) -> Option<Choice>;
}

/// The order of the front, which is the same in all lanes.
pub struct InOrder;

impl<V: Real> Strategy<V> for InOrder {
    const KEEPS_SYMMETRY: bool = true;

    #[inline(always)]
    fn choose(&mut self, front: &Front<V>, _: bool) -> Option<Choice> {
        front.labels.iter().rposition(|label| label.role == Role::Free).map(Choice::One)
    }
}
