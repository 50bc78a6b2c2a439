//! Extrapolates a followed series from its last rows, by divided differences. Each lane has its own history.

use crate::frame::Frame;
use gradbeam_kernel::Lanes;

/// How many rows are kept. With a fine sweep the prediction is within the tolerance, and a row takes one iteration.
const DEPTH: usize = 7;

#[derive(Clone, Default)]
struct History {
    /// The input at the last rows, the newest first.
    nodes: [f64; DEPTH],
    count: usize,
    /// The first step, in which the others are measured.
    unit: f64,
}

pub struct Predictor<V> {
    /// For each value of the state, its divided differences that end at the newest row.
    table: Vec<[V; DEPTH]>,
    histories: Vec<History>,
    /// Positive in the lanes that have a new row.
    pending: V,
    /// For each order: one over the distance that it spans, and its weight in the prediction.
    spans: [V; DEPTH],
    weights: [V; DEPTH],
}

impl<V: Lanes> Predictor<V> {
    pub fn new(size: usize, zero: V) -> Self {
        let histories = vec![History::default(); zero.lanes().len()];
        Self {
            table: vec![[zero; DEPTH]; size],
            histories,
            pending: zero,
            spans: [zero; DEPTH],
            weights: [zero; DEPTH],
        }
    }

    /// Starts a new history, in which nothing of the lane's last case is left.
    pub fn clear(&mut self, lane: usize) {
        self.histories[lane].count = 0;
        self.table.iter_mut().flatten().for_each(|value| value.lanes_mut()[lane] = 0.0);
    }

    /// Keeps the newest row alone.
    pub fn forget(&mut self, lane: usize) {
        self.histories[lane].count = self.histories[lane].count.min(1);
    }

    /// The state of the newest row.
    pub fn newest(&self, lane: usize) -> Vec<f64> {
        self.table.iter().map(|differences| differences[0].lanes()[lane]).collect()
    }

    /// Notes that the lane's state is a row at `now`, and that its next one is at `next`. Tells whether it will be predicted.
    pub fn plan(&mut self, lane: usize, now: f64, next: f64) -> bool {
        let history = &mut self.histories[lane];
        // A sweep that turns back, repeats a value or leaps starts afresh.
        if !(0.05..3.0).contains(&((next - now) / (now - history.nodes[0]))) {
            history.count = 0;
        }
        if history.count == 0 {
            history.unit = next - now;
        }
        let (known, per_unit, mut weight) = (history.count.min(DEPTH - 1), 1.0 / history.unit, 1.0);
        history.nodes.copy_within(..DEPTH - 1, 1);
        (history.nodes[0], history.count) = (now, known + 1);
        for order in 1..DEPTH {
            weight *= (next - history.nodes[order - 1]) * per_unit;
            self.spans[order].lanes_mut()[lane] =
                if order <= known { history.unit / (now - history.nodes[order]) } else { 0.0 };
            self.weights[order].lanes_mut()[lane] = if order <= known { weight } else { 0.0 };
        }
        self.pending.lanes_mut()[lane] = 1.0;
        known > 0
    }

    /// Records the planned rows, and moves their lanes to the prediction. Gives how far the mean slopes moved.
    pub fn apply(&mut self, frame: &Frame, state: &mut [V]) -> Option<V> {
        if self.pending.lanes().iter().all(|flag| *flag == 0.0) {
            return None;
        }
        wide!(self.pending, {
            let (pending, spans, weights, zero) = (self.pending, self.spans, self.weights, self.pending.splat(0.0));
            for (value, differences) in state.iter_mut().zip(&mut self.table) {
                let (mut new, mut change) = (*value, zero);
                for order in 0..DEPTH {
                    let old = differences[order];
                    differences[order] = pending.if_positive(new, old);
                    if order + 1 < DEPTH {
                        new = (new - old) * spans[order + 1];
                        change = change.plus(new, weights[order + 1]);
                    }
                }
                *value = pending.if_positive(*value + change, *value);
            }
            let mut moved = zero;
            for element in &frame.elements {
                for slot in element.mean..element.mean + 2 {
                    moved = moved.greater((state[slot] - self.table[slot][0]).magnitude());
                }
            }
            self.pending = zero;
            Some(moved)
        })
    }
}
