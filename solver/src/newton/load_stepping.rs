//! The rule that moves one input of each lane to a target, in steps that stay on one branch. That way is a *leg*.

use super::iteration::{Action, Correction, Rule};
use super::predictor::Predictor;
use super::step_control::{Pace, StepControl, Verdict, is_short};
use super::watch::Watch;
use crate::assembly::{Checkpoint, System};
use crate::mesh::Footing;
use crate::problem::Failure;
use gradbeam_kernel::Lanes;

/// Rows this near each other, as a share of their range, follow the path closely enough without a `Watch`.
const FINE_ROWS: f64 = 1.0 / 64.0;

/// How a leg ended. Unless it arrived, the state is the last one kept.
#[derive(Debug, Clone, Copy)]
pub enum Outcome {
    Arrived,
    /// The steps became too short.
    Stalled(StepControl),
    Failed(Failure),
}

/// What a lane's state must undergo before the next iteration. All lanes do so in one pass.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Change {
    #[default]
    None,
    Keep,
    /// Go back to the state that was kept.
    Revert,
    /// Become the straight beam.
    Clear,
}

#[derive(Debug, Clone, Default)]
struct Lane {
    leg: Option<StepControl>,
    /// Those of the last state kept, which every iterate must have.
    negative_pivots: usize,
    awaits_prediction: bool,
    /// Absent between fine rows.
    watch: Option<Watch>,
    /// The input at a state that was just kept, whose eigenvalue the watch needs.
    unobserved: Option<f64>,
    change: Change,
    outcome: Option<Outcome>,
}

pub struct LoadStepping<V> {
    lanes: Vec<Lane>,
    /// The last state that was accepted.
    kept: Vec<V>,
    /// Present for followed series.
    predictor: Option<Predictor<V>>,
}

impl<V: Lanes> LoadStepping<V> {
    /// From the system's present state.
    pub fn new(system: &System<V>) -> Self {
        Self { lanes: vec![Lane::default(); system.lane_count()], kept: system.state.clone(), predictor: None }
    }

    /// The same, ready to `follow`.
    pub fn with_predictor(system: &System<V>) -> Self {
        Self { predictor: Some(Predictor::new(system.state.len(), system.zero)), ..Self::new(system) }
    }

    /// Puts the straight, unloaded beam of a new case in a lane, as of the next iteration.
    pub fn start(&mut self, system: &mut System<V>, lane: usize, inputs: &[f64], fractions: &[f64]) {
        system.set_case(lane, inputs, fractions);
        self.lanes[lane] = Lane { change: Change::Clear, ..Lane::default() };
        self.clear_predictor(lane);
    }

    /// Puts a lane at an equilibrium.
    pub fn restore(&mut self, system: &mut System<V>, lane: usize, checkpoint: &Checkpoint) {
        system.restore(lane, checkpoint);
        self.lanes[lane].change = Change::Keep;
        self.lanes[lane].watch = None;
    }

    /// Makes the lane's next row the first of its series.
    pub fn clear_predictor(&mut self, lane: usize) {
        if let Some(predictor) = &mut self.predictor {
            predictor.clear(lane);
        }
    }

    pub fn begin(&mut self, system: &mut System<V>, lane: usize, control: StepControl) {
        self.begin_watching(system, lane, control, Some(Watch::default()));
    }

    fn begin_watching(&mut self, system: &mut System<V>, lane: usize, control: StepControl, watch: Option<Watch>) {
        system.set_input(lane, control.input, control.tried);
        self.lanes[lane].leg = Some(control);
        self.lanes[lane].watch = watch;
        self.lanes[lane].negative_pivots = system.negative_pivots(lane);
    }

    /// Begins a `quick_leg`.
    pub fn head_for(&mut self, system: &mut System<V>, lane: usize, input: usize, target: f64) {
        self.begin(system, lane, quick_leg(system, lane, input, target));
    }

    /// The same, to the next row of a followed series whose values have this range.
    pub fn follow(&mut self, system: &mut System<V>, lane: usize, input: usize, target: f64, range: f64) {
        let origin = system.input(lane, input);
        let mut control = StepControl::new(input, origin, target, Pace::Steady);
        let mut watch =
            ((target - origin).abs() > FINE_ROWS * range).then(|| self.lanes[lane].watch.unwrap_or_default());
        if let Some(watch) = &mut watch {
            watch.carry_on(origin, target);
            control = control.within_range(range, watch);
        }
        if let Some(predictor) = &mut self.predictor {
            if control.tried != target {
                predictor.restart(lane);
            }
            self.lanes[lane].awaits_prediction = predictor.plan(lane, origin, target);
        }
        self.begin_watching(system, lane, control, watch);
    }

    /// The state that the lane's last `follow` started from.
    pub fn last_row(&self, lane: usize) -> Option<Vec<f64>> {
        self.predictor.as_ref().map(|predictor| predictor.newest(lane))
    }

    /// How the lane's leg ended, if it has. It is given once.
    pub fn take_outcome(&mut self, lane: usize) -> Option<Outcome> {
        self.lanes[lane].outcome.take()
    }

    fn apply_changes(&mut self, system: &mut System<V>) {
        if self.lanes.iter().all(|lane| lane.change == Change::None) {
            return;
        }
        let zero = system.zero;
        let [keep, revert, clear] = [Change::Keep, Change::Revert, Change::Clear].map(|change| {
            let mut mask = zero;
            for (flag, lane) in mask.lanes_mut().iter_mut().zip(&self.lanes) {
                *flag = f64::from(lane.change == change);
            }
            mask
        });
        vectorized!(zero, {
            for (value, kept) in system.state.iter_mut().zip(&mut self.kept) {
                let current = clear.if_positive(zero, *value);
                let last = clear.if_positive(zero, *kept);
                *value = revert.if_positive(last, current);
                *kept = keep.if_positive(current, last);
            }
        });
        for lane in &mut self.lanes {
            lane.change = Change::None;
        }
    }

    fn predict(&mut self, system: &mut System<V>) {
        let Some(predictor) = &mut self.predictor else { return };
        if !predictor.apply(&mut system.state) {
            return;
        }
        let distances = predictor.distance(&system.mesh, &system.state);
        for (lane, distance) in self.lanes.iter_mut().zip(distances.lanes()) {
            if std::mem::take(&mut lane.awaits_prediction)
                && let Some(leg) = &mut lane.leg
            {
                leg.set_predicted(*distance);
            }
        }
    }

    fn conclude_lane(&mut self, system: &mut System<V>, index: usize, force_change: f64) {
        let lane = &mut self.lanes[index];
        let Some(leg) = &mut lane.leg else { return };
        let fault = system.loading.faults.check(index).err();
        let verdict = if fault.is_some() { Verdict::Stalled } else { leg.conclude(force_change) };
        system.set_input(index, leg.input, if verdict == Verdict::Stalled { leg.kept } else { leg.tried });
        if matches!(verdict, Verdict::Accepted | Verdict::Arrived) && lane.watch.is_some() && !leg.is_bold() {
            lane.unobserved = Some(leg.kept);
        }
        match verdict {
            Verdict::Pending => {}
            Verdict::Accepted => {
                lane.change = Change::Keep;
                lane.negative_pivots = system.negative_pivots(index);
            }
            Verdict::Rejected => {
                lane.change = Change::Revert;
                if let Some(predictor) = &mut self.predictor {
                    predictor.forget(index);
                }
            }
            Verdict::Restarted => lane.change = Change::Clear,
            Verdict::Arrived => {
                lane.change = Change::Keep;
                lane.outcome = Some(Outcome::Arrived);
                lane.leg = None;
            }
            Verdict::Stalled => {
                system.set_negative_pivots(index, lane.negative_pivots);
                lane.change = Change::Revert;
                lane.outcome = Some(fault.map_or(Outcome::Stalled(*leg), Outcome::Failed));
                lane.leg = None;
            }
        }
    }

    fn observe_lane(&mut self, system: &mut System<V>, index: usize, eigenvalue: f64) {
        let lane = &mut self.lanes[index];
        let Some((input, watch)) = lane.unobserved.take().zip(lane.watch.as_mut()) else { return };
        watch.record(input, eigenvalue);
        system.note_turn(index);
        let Some(leg) = &mut lane.leg else { return };
        if leg.heed(watch) {
            system.set_input(index, leg.input, leg.kept);
            lane.outcome = lane.leg.take().map(Outcome::Stalled);
        } else {
            system.set_input(index, leg.input, leg.tried);
        }
    }

    fn outcome(&mut self, system: &mut System<V>) -> Option<()> {
        if self.lanes.iter().any(|lane| matches!(lane.outcome, Some(Outcome::Stalled(_) | Outcome::Failed(_)))) {
            self.apply_changes(system);
        }
        self.lanes.iter().any(|lane| lane.outcome.is_some()).then_some(())
    }
}

/// The steps from a lane's present input to a target. Loads are in proportion to the load factor, and to no other input.
pub fn whole_leg<V: Lanes>(system: &System<V>, lane: usize, input: usize, target: f64, pace: Pace) -> StepControl {
    let origin = system.input(lane, input);
    let control = StepControl::new(input, origin, target, pace);
    let is_loading = input == system.problem.load_factor();
    if is_loading { control } else { control.within_range((target - origin).abs(), &Watch::default()) }
}

/// The same at a pace that gives up well before a critical point.
pub fn quick_leg<V: Lanes>(system: &System<V>, lane: usize, input: usize, target: f64) -> StepControl {
    let is_loading = input == system.problem.load_factor();
    let pace = if is_loading && system.mesh.symmetric { Pace::Bold } else { Pace::Steady };
    let control = whole_leg(system, lane, input, target, pace);
    let starts_singular = is_loading && system.mesh.footing == Footing::Loads;
    if starts_singular { control.exhausted() } else { control }
}

/// It has an outcome whenever the leg of some lane has ended.
impl<V: Lanes> Rule<V> for LoadStepping<V> {
    type Outcome = ();

    fn prepare(&mut self, system: &mut System<V>) {
        self.apply_changes(system);
        self.predict(system);
    }

    fn judge(&mut self, system: &System<V>, correction: Correction<V>) -> Action<V, ()> {
        let mut shares = system.zero;
        for (index, (lane, share)) in self.lanes.iter_mut().zip(shares.lanes_mut()).enumerate() {
            let changed = system.negative_pivots(index).abs_diff(lane.negative_pivots);
            *share = lane.leg.as_mut().map_or(1.0, |leg| {
                let is_harmless =
                    || !system.mesh.conservative && changed.is_multiple_of(2) && is_short(leg.kept, leg.tried);
                leg.judge(correction.size.lanes()[index], changed == 0 || is_harmless())
            });
        }
        Action::Take(shares)
    }

    fn conclude(&mut self, system: &mut System<V>, force_change: V) -> Option<()> {
        for (lane, force_change) in force_change.lanes().iter().enumerate() {
            self.conclude_lane(system, lane, *force_change);
        }
        self.outcome(system)
    }

    fn wants_eigenvalue(&self) -> bool {
        self.lanes.iter().any(|lane| lane.unobserved.is_some())
    }

    fn observe(&mut self, system: &mut System<V>, eigenvalue: V) -> Option<()> {
        for (lane, eigenvalue) in eigenvalue.lanes().iter().enumerate() {
            self.observe_lane(system, lane, *eigenvalue);
        }
        self.outcome(system)
    }
}
