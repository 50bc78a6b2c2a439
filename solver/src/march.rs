//! Newton's method with automatic steps, for one case in each lane. Lanes share iterations but nothing else.

use crate::Failure;
use crate::loading::Loading;
use crate::predictor::Predictor;
use crate::stride::{Care, Stride, Verdict};
use crate::system::System;
use gradbeam_kernel::Lanes;

pub trait Linear<V> {
    /// Assembles and solves for `system.step`. Gives the number of negative pivots.
    fn correct(&mut self, system: &mut System<V>) -> V;
}

/// How a lane's leg ended.
#[derive(Debug, Clone, Copy)]
pub enum Outcome {
    Arrived,
    /// The steps became too small. The state is the last one kept.
    Stalled(Stride),
    Failed(Failure),
}

/// An equilibrium of one case, to come back to.
#[derive(Debug, Clone)]
pub struct Mark {
    pub state: Vec<f64>,
    pub inputs: Vec<f64>,
    pub negatives: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Lane {
    pub stride: Option<Stride>,
    /// The negative pivots at its last equilibrium. Without a symmetric tangent only their parity has a meaning.
    pub negatives: usize,
    pub iterations: usize,
    /// Set when a leg ends.
    pub outcome: Option<Outcome>,
}

pub struct March<'a, V, L> {
    pub system: System<'a, V>,
    pub linear: L,
    pub lanes: Vec<Lane>,
    /// Present for followed series.
    pub predictor: Option<Predictor<V>>,
    kept: Vec<V>,
    /// What `settle` has yet to do. `keep` is positive where the state is kept, and negative where the kept one comes
    /// back; `clear` is positive where a new case starts.
    keep: V,
    clear: V,
    inputs_changed: bool,
}

fn set_lane<V: Lanes>(values: &mut [V], lane: usize, from: &[f64]) {
    values.iter_mut().zip(from).for_each(|(value, from)| value.lanes_mut()[lane] = *from);
}

pub fn lane_of<V: Lanes>(values: &[V], lane: usize) -> Vec<f64> {
    values.iter().map(|value| value.lanes()[lane]).collect()
}

impl<'a, V: Lanes, L: Linear<V>> March<'a, V, L> {
    pub fn new(system: System<'a, V>, linear: L) -> Self {
        let (lanes, kept) = (vec![Lane::default(); system.zero.lanes().len()], system.state.clone());
        Self {
            keep: system.zero,
            clear: system.zero,
            system,
            linear,
            lanes,
            predictor: None,
            kept,
            inputs_changed: true,
        }
    }

    /// Puts the straight, unloaded beam of a new case in a lane, as of the next `settle` or `iterate`.
    pub fn start(&mut self, lane: usize, inputs: &[f64], fractions: &[f64]) {
        let loading = &mut self.system.loading;
        set_lane(&mut loading.inputs, lane, inputs);
        set_lane(&mut loading.fractions, lane, fractions);
        self.system.problem.history.iter().for_each(|input| loading.inputs[*input].lanes_mut()[lane] = 0.0);
        self.clear.lanes_mut()[lane] = 1.0;
        self.predictor.iter_mut().for_each(|predictor| predictor.clear(lane));
        (self.lanes[lane], self.inputs_changed) = (Lane::default(), true);
    }

    pub fn mark(&self, lane: usize) -> Mark {
        let (state, inputs) = (lane_of(&self.system.state, lane), lane_of(&self.system.loading.inputs, lane));
        Mark { state, inputs, negatives: self.lanes[lane].negatives }
    }

    pub fn restore(&mut self, lane: usize, mark: &Mark) {
        set_lane(&mut self.system.state, lane, &mark.state);
        set_lane(&mut self.kept, lane, &mark.state);
        (self.keep.lanes_mut()[lane], self.clear.lanes_mut()[lane]) = (0.0, 0.0);
        set_lane(&mut self.system.loading.inputs, lane, &mark.inputs);
        (self.lanes[lane].negatives, self.inputs_changed) = (mark.negatives, true);
    }

    fn set_input(&mut self, lane: usize, input: usize, value: f64) {
        let slot = &mut self.system.loading.inputs[input].lanes_mut()[lane];
        self.inputs_changed |= *slot != value;
        *slot = value;
    }

    pub fn begin(&mut self, lane: usize, stride: Stride) {
        self.set_input(lane, stride.input, stride.trial);
        self.lanes[lane].stride = Some(stride);
    }

    /// A leg from where the input is now, which gives up well before a critical point.
    pub fn leg(&self, lane: usize, input: usize, target: f64) -> Stride {
        let bold = input == self.system.problem.history[0] && self.system.frame.conservative;
        Stride::new(
            input,
            self.system.loading.inputs[input].lanes()[lane],
            target,
            if bold { Care::Bold } else { Care::Steady },
        )
    }

    pub fn head_for(&mut self, lane: usize, input: usize, target: f64) {
        self.begin(lane, self.leg(lane, input, target));
    }

    /// Begins the leg to the next row of a followed series.
    pub fn follow(&mut self, lane: usize, input: usize, target: f64) {
        let mut stride = self.leg(lane, input, target);
        let predicted = self.predictor.as_mut().is_some_and(|predictor| predictor.plan(lane, stride.kept, target));
        stride.predicted = predicted.then_some(f64::NAN);
        self.begin(lane, stride);
    }

    pub fn inertia(&self, negatives: f64) -> usize {
        negatives as usize % if self.system.frame.conservative { usize::MAX } else { 2 }
    }

    /// Ends every leg as stalled, without an iteration.
    pub fn give_up(&mut self) {
        self.settle();
        self.predictor.iter_mut().for_each(|predictor| _ = predictor.apply(&self.system.frame, &mut self.system.state));
        self.lanes.iter_mut().for_each(|lane| lane.outcome = lane.stride.take().map(Outcome::Stalled));
    }

    /// One iteration in every lane that is on a leg.
    pub fn iterate(&mut self) {
        self.settle();
        if let Some(moved) =
            self.predictor.as_mut().and_then(|predictor| predictor.apply(&self.system.frame, &mut self.system.state))
        {
            for (lane, moved) in self.lanes.iter_mut().zip(moved.lanes()) {
                let planned = lane
                    .stride
                    .as_mut()
                    .and_then(|stride| stride.predicted.as_mut())
                    .filter(|predicted| predicted.is_nan());
                planned.into_iter().for_each(|predicted| *predicted = *moved);
            }
        }
        if std::mem::take(&mut self.inputs_changed) {
            self.system.load();
        }
        let negatives = self.linear.correct(&mut self.system);
        let (sizes, mut shares) = (self.system.step_size(), self.system.zero);
        for lane in 0..self.lanes.len() {
            let same_inertia = self.inertia(negatives.lanes()[lane]) == self.lanes[lane].negatives;
            let stride = self.lanes[lane].stride.as_mut();
            shares.lanes_mut()[lane] = stride.map_or(1.0, |stride| stride.judge(sizes.lanes()[lane], same_inertia));
        }
        let changes = self.system.update(shares);
        for lane in 0..self.lanes.len() {
            self.keep.lanes_mut()[lane] = self.conclude(lane, changes.lanes()[lane]);
        }
        if self.lanes.iter().any(|lane| matches!(lane.outcome, Some(Outcome::Stalled(_) | Outcome::Failed(_)))) {
            self.settle();
        }
    }

    /// Keeps, brings back or clears the state of each lane, all in one pass.
    pub fn settle(&mut self) {
        let (keep, clear, zero) = (self.keep, self.clear, self.system.zero);
        if keep.lanes().iter().chain(clear.lanes()).any(|flag| *flag != 0.0) {
            wide!(
                zero,
                for (value, kept) in self.system.state.iter_mut().zip(&mut self.kept) {
                    let (current, last) = (clear.if_positive(zero, *value), clear.if_positive(zero, *kept));
                    (*value, *kept) = ((-keep).if_positive(last, current), keep.if_positive(current, last));
                }
            )
        }
        (self.keep, self.clear) = (zero, zero);
    }

    fn conclude(&mut self, index: usize, stress_change: f64) -> f64 {
        let lane = &mut self.lanes[index];
        let Some(stride) = &mut lane.stride else { return 0.0 };
        lane.iterations += 1;
        let failure = Loading::failure(self.system.loading.fault.lanes()[index]);
        let verdict = if failure.is_some() { Verdict::Stalled } else { stride.conclude(stress_change) };
        let (input, value) = (stride.input, if verdict == Verdict::Stalled { stride.kept } else { stride.trial });
        match verdict {
            Verdict::Arrived => (lane.outcome, lane.stride) = (Some(Outcome::Arrived), None),
            Verdict::Stalled => {
                (lane.outcome, lane.stride) = (Some(failure.map_or(Outcome::Stalled(*stride), Outcome::Failed)), None)
            }
            Verdict::Rejected => self.predictor.iter_mut().for_each(|predictor| predictor.forget(index)),
            _ => {}
        }
        self.set_input(index, input, value);
        match verdict {
            Verdict::Pending => 0.0,
            Verdict::Accepted | Verdict::Arrived => 1.0,
            Verdict::Rejected | Verdict::Stalled => -1.0,
        }
    }
}
