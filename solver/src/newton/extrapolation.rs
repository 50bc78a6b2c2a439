//! Extrapolates a followed series from its last rows, by divided differences. Each lane has its own history.

use crate::mesh::Mesh;
use gradbeam_kernel::Lanes;
use std::ops::Range;

/// How many rows are kept. With a fine sweep the prediction is within the tolerance, and a row takes one iteration.
const DEPTH: usize = 7;
/// The ratios of a step to the one before at which a history goes on. A sweep that turns back, repeats a value or
/// leaps starts afresh.
const EVEN_ENOUGH: Range<f64> = 0.05..3.0;

#[derive(Clone, Default)]
struct History {
    /// The input at the last rows, the newest first.
    nodes: [f64; DEPTH],
    count: usize,
    /// The first step, in which the others are measured.
    unit: f64,
}

pub struct Extrapolation<V> {
    /// For each value of the state, its divided differences that end at the newest row.
    table: Vec<[V; DEPTH]>,
    histories: Vec<History>,
    /// Positive in the lanes that have a new row.
    planned: V,
    /// For each order, one over the distance that it spans.
    per_span: [V; DEPTH],
    /// For each order, its weight in the prediction.
    weights: [V; DEPTH],
}

impl<V: Lanes> Extrapolation<V> {
    /// For states of this size.
    pub fn new(size: usize, zero: V) -> Self {
        Self {
            table: vec![[zero; DEPTH]; size],
            histories: vec![History::default(); zero.lanes().len()],
            planned: zero,
            per_span: [zero; DEPTH],
            weights: [zero; DEPTH],
        }
    }

    /// Starts a new history, in which nothing of the lane's last one is left.
    pub fn clear(&mut self, lane: usize) {
        self.histories[lane].count = 0;
        for value in self.table.as_flattened_mut() {
            value.lanes_mut()[lane] = 0.0;
        }
    }

    /// The state of the newest row.
    pub fn newest(&self, lane: usize) -> Vec<f64> {
        self.table.iter().map(|differences| differences[0].lanes()[lane]).collect()
    }

    /// Notes that the lane's state is a row at `now`. Tells whether it will be extrapolated to `next`.
    pub fn plan(&mut self, lane: usize, now: f64, next: Option<f64>) -> bool {
        let history = &mut self.histories[lane];
        let step = now - history.nodes[0];
        if history.count > 1 && !EVEN_ENOUGH.contains(&(step / (history.nodes[0] - history.nodes[1]))) {
            history.count = 1;
        }
        if history.count == 1 {
            history.unit = step;
        }
        if step == 0.0 {
            history.count = 0;
        }
        let next = next.filter(|next| history.count > 0 && EVEN_ENOUGH.contains(&((next - now) / step)));
        let known = history.count.min(DEPTH - 1);
        history.nodes.copy_within(..DEPTH - 1, 1);
        history.nodes[0] = now;
        history.count = known + 1;

        let per_unit = 1.0 / history.unit;
        let mut weight = 1.0;
        for order in 1..DEPTH {
            weight *= (next.unwrap_or(now) - history.nodes[order - 1]) * per_unit;
            let per_span = history.unit / (now - history.nodes[order]);
            self.per_span[order].lanes_mut()[lane] = if order <= known { per_span } else { 0.0 };
            self.weights[order].lanes_mut()[lane] = if order <= known { weight } else { 0.0 };
        }
        self.planned.lanes_mut()[lane] = 1.0;
        next.is_some()
    }

    /// Records the planned rows, and moves their lanes to the prediction. Tells whether there were any.
    pub fn apply(&mut self, state: &mut [V]) -> bool {
        if self.planned.lanes().iter().all(|flag| *flag == 0.0) {
            return false;
        }
        vectorized!(self.planned, {
            let Self { planned, per_span, weights, .. } = *self;
            let zero = planned.splat(0.0);
            for (value, differences) in state.iter_mut().zip(&mut self.table) {
                let (row, before) = (*value, *differences);
                let mut new = row;
                let mut change = zero;
                for order in 0..DEPTH {
                    let old = before[order];
                    differences[order].set_where(planned, new);
                    if order + 1 < DEPTH {
                        new = (new - old) * per_span[order + 1];
                        change = change.plus(new, weights[order + 1]);
                    }
                }
                value.set_where(planned, row + change);
            }
            self.planned = zero;
        });
        true
    }

    /// How far the mean slopes of `state` are from the newest row.
    pub fn distance(&self, mesh: &Mesh, state: &[V]) -> V {
        vectorized!(self.planned, {
            let mut distance = self.planned.splat(0.0);
            for element in &mesh.elements {
                for slot in element.mean..element.mean + 2 {
                    distance = distance.greater((state[slot] - self.table[slot][0]).magnitude());
                }
            }
            distance
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The prediction at the last of `inputs`, from the values of `path` at the others.
    fn predicted(inputs: &[f64], path: impl Fn(f64) -> f64) -> f64 {
        let mut extrapolation = Extrapolation::new(1, 0.0);
        let mut state = [0.0];
        for step in inputs.windows(2) {
            state = [path(step[0])];
            extrapolation.plan(0, step[0], Some(step[1]));
            extrapolation.apply(&mut state);
        }
        state[0]
    }

    #[test]
    fn seven_uneven_rows_predict_a_sextic_exactly() {
        let path = |x: f64| x.powi(6) - 2.0 * x.powi(3) + 1.0;
        let inputs = [0.0, 0.1, 0.25, 0.35, 0.5, 0.7, 0.8, 0.95, 1.1];
        assert!((predicted(&inputs, path) - path(1.1)).abs() < 1e-12);
    }

    #[test]
    fn a_sweep_that_turns_back_starts_from_its_last_row() {
        assert_eq!(predicted(&[0.0, 1.0, 2.0, 1.0], |x| x * x), 4.0);
    }
}
