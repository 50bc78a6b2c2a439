//! A field on a rectangular grid, as a bicubic spline. It has two continuous derivatives, so a force has one.

use super::cubic::{cubic, hermite};
use super::knots::{EDGE, Knots, spline_slopes};
use super::partials::{HIGHEST, Partials};
use crate::{Lanewise, MOST_LANES};

/// Where a node has the derivatives of a component by the first coordinate, by the second, and by both.
const BY_FIRST: usize = 1;
const BY_SECOND: usize = 2;
const BY_BOTH: usize = 3;

/// Of each component, the value and those three derivatives. It fills one line of the cache.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Node([[f64; 4]; 2]);

#[derive(Debug)]
pub struct FieldMap {
    axes: [Knots; 2],
    /// The first coordinate runs fastest.
    nodes: Vec<Node>,
    /// For each node, whether it has a value. Empty if all have.
    is_known: Vec<bool>,
}

impl FieldMap {
    /// Each axis has two values or more, which rise. `field` has the first running fastest, and is NaN in a hole.
    pub fn new(axes: [Vec<f64>; 2], field: &[[f64; 2]]) -> Self {
        let nodes = field.iter().map(|components| Node(components.map(|value| [value, 0.0, 0.0, 0.0]))).collect();
        let is_known: Vec<bool> = field.iter().map(|[first, second]| (first + second).is_finite()).collect();
        let mut map = Self { axes: axes.map(Knots::new), nodes, is_known };
        map.differentiate(0, 0, BY_FIRST);
        map.differentiate(1, 0, BY_SECOND);
        map.differentiate(1, BY_FIRST, BY_BOTH);
        if map.is_known.contains(&false) {
            map.fill_holes();
        } else {
            map.is_known.clear();
        }
        map
    }

    /// The least and the greatest value of each coordinate.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        self.axes.each_ref().map(Knots::range)
    }

    /// The nodes of each line of the grid along an axis.
    fn lines(&self, axis: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        let counts = self.axes.each_ref().map(|knots| knots.values.len());
        let strides = [1, counts[0]];
        let line = move |line: usize| {
            (0..counts[axis]).map(|place| line * strides[1 - axis] + place * strides[axis]).collect()
        };
        (0..counts[1 - axis]).map(line)
    }

    /// Sets one entry of the nodes to the slope of another along an axis. Each run between holes has a spline of its own.
    fn differentiate(&mut self, axis: usize, of: usize, to: usize) {
        for line in self.lines(axis) {
            let mut start = 0;
            for run in line.chunk_by(|a, b| self.is_known[*a] == self.is_known[*b]) {
                let knots = &self.axes[axis].values[start..][..run.len()];
                start += run.len();
                for component in (0..2).filter(|_| self.is_known[run[0]]) {
                    let values: Vec<f64> = run.iter().map(|node| self.nodes[*node].0[component][of]).collect();
                    for (node, slope) in run.iter().zip(spline_slopes(knots, &values)) {
                        self.nodes[*node].0[component][to] = slope;
                    }
                }
            }
        }
    }

    /// Gives each node of a hole the entries of the nearest that has any, so that the field is finite at the hole's edge.
    fn fill_holes(&mut self) {
        let width = self.axes[0].values.len();
        let mut is_filled = self.is_known.clone();
        let mut front: std::collections::VecDeque<usize> =
            (0..is_filled.len()).filter(|node| is_filled[*node]).collect();
        while let Some(node) = front.pop_front() {
            let beside = [(node % width > 0).then(|| node - 1), (node % width + 1 < width).then_some(node + 1)];
            for other in beside.into_iter().chain([node.checked_sub(width), Some(node + width)]).flatten() {
                if is_filled.get(other) == Some(&false) {
                    (is_filled[other], self.nodes[other]) = (true, self.nodes[node]);
                    front.push_back(other);
                }
            }
        }
    }

    /// The nodes at the corners of a cell.
    #[inline(always)]
    fn corners(&self, [i, j]: [usize; 2]) -> [usize; 4] {
        let width = self.axes[0].values.len();
        let first = j * width + i;
        [first, first + 1, first + width, first + width + 1]
    }

    #[inline(always)]
    fn cell(&self, [first, second]: [f64; 2]) -> [usize; 2] {
        [self.axes[0].interval(first), self.axes[1].interval(second)]
    }

    /// Whether a point is in a cell with values at all its corners, or within the `EDGE` of one.
    fn is_beside_values(&self, point: [f64; 2]) -> bool {
        let is_whole = |point: [f64; 2]| self.corners(self.cell(point)).iter().all(|node| self.is_known[*node]);
        let cell = self.cell(point);
        let moved = |signs: [f64; 2]| [0, 1].map(|k| point[k] + signs[k] * EDGE / self.axes[k].per_width[cell[k]]);
        is_whole(point) || [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(moved).into_iter().any(is_whole)
    }

    /// See `Aspect::Margin`. In a hole it is −1.
    #[inline(always)]
    pub fn margin<V: Lanewise>(&self, [first, second]: [V; 2]) -> V {
        let mut margin = -(-self.axes[0].margin(first)).greater(-self.axes[1].margin(second));
        for lane in (0..first.lanes().len()).take_while(|_| !self.is_known.is_empty()) {
            if !self.is_beside_values([first.lanes()[lane], second.lanes()[lane]]) {
                margin.lanes_mut()[lane] = -1.0;
            }
        }
        margin
    }

    /// The entries of one node for each lane: that which lies `offset` on from its first.
    #[inline(always)]
    fn gather<V: Lanewise>(&self, any: V, firsts: [usize; MOST_LANES], offset: usize) -> [[V; 4]; 2] {
        let mut nodes = [&[0.0; 8]; MOST_LANES];
        for lane in 0..any.lanes().len() {
            nodes[lane] = bytemuck::cast_ref(&self.nodes[firsts[lane] + offset].0);
        }
        let [a, b, c, d, e, f, g, h] = any.transposed(nodes);
        [[a, b, c, d], [e, f, g, h]]
    }

    /// Beyond the range the cells at its edge go on.
    #[inline(always)]
    pub(super) fn evaluate<V: Lanewise, const ORDER: usize>(&self, point: [V; 2], out: &mut Partials<V>) {
        let zero = point[0].splat(0.0);
        // Each lane's own cell.
        let intervals = [self.axes[0].rough_intervals(point[0]), self.axes[1].rough_intervals(point[1])];
        let mut firsts = [0; MOST_LANES];
        let [mut start, mut per_width] = [[zero; 2]; 2];
        for (lane, first) in firsts.iter_mut().enumerate().take(zero.lanes().len()) {
            let cell = [intervals[0][lane], intervals[1][lane]];
            for axis in 0..2 {
                start[axis].lanes_mut()[lane] = self.axes[axis].values[cell[axis]];
                per_width[axis].lanes_mut()[lane] = self.axes[axis].per_width[cell[axis]];
            }
            *first = self.corners(cell)[0];
        }
        let mut corners = [[[zero; 4]; 2]; 4];
        for (corner, offset) in corners.iter_mut().zip(self.corners([0, 0])) {
            *corner = self.gather(zero, firsts, offset);
        }
        let way = [point[0] - start[0], point[1] - start[1]];
        for component in 0..2 {
            // Along the cell's lower and upper edge: the component, and its derivative by the second coordinate.
            let mut edges = [[[zero; HIGHEST + 1]; 2]; 2];
            for edge in 0..2 {
                let [left, right] = [corners[2 * edge][component], corners[2 * edge + 1][component]];
                for (k, [value, slope]) in [[0, BY_FIRST], [BY_SECOND, BY_BOTH]].into_iter().enumerate() {
                    edges[edge][k] =
                        cubic(hermite([left[value], right[value]], [left[slope], right[slope]], per_width[0]), way[0]);
                }
            }
            let [lower, upper] = edges;
            for i in 0..=ORDER {
                let across =
                    cubic(hermite([lower[0][i], upper[0][i]], [lower[1][i], upper[1][i]], per_width[1]), way[1]);
                out[component][i][..=ORDER - i].copy_from_slice(&across[..=ORDER - i]);
            }
        }
    }
}
