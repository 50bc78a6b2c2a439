//! Moves one input to a target, in steps that stay on one branch. That way is a *leg*.

use super::obstacles::travel_of_obstacles;
use crate::lanes::{Lane, Linearised};
use crate::mesh::Footing;
use crate::newton::{Pace, StepControl, Verdict, Watch, is_short};
use crate::problem::Failure;

/// Rows this near each other, as a share of their range, follow the path closely enough without a `Watch`.
const FINE_ROWS: f64 = 1.0 / 64.0;

#[derive(Clone)]
pub struct Leg {
    pub control: StepControl,
    /// Absent between fine rows, until a step fails.
    pub watch: Option<Watch>,
    /// The first trial starts from a prediction.
    is_predicted: bool,
    /// The state to go back to is the predictor's last row, so the lane need not keep it too.
    is_at_last_row: bool,
}

impl Leg {
    pub fn new(control: StepControl) -> Self {
        Self::watched(control, Watch::default())
    }

    /// With what another leg saw on its way here.
    pub fn watched(control: StepControl, watch: Watch) -> Self {
        Self { control, watch: Some(watch), is_predicted: false, is_at_last_row: false }
    }

    /// From the lane's present input to a target. Loads are in proportion to the load factor, and to no other input.
    pub fn whole(lane: &Lane, input: usize, target: f64, pace: Pace) -> Self {
        let origin = lane.input(input);
        let control = StepControl::new(input, origin, target, pace);
        let is_loading = input == lane.problem().load_factor();
        Self::new(if is_loading { control } else { control.within_range((target - origin).abs(), &Watch::default()) })
    }

    /// The same at a pace that gives up well before a critical point.
    pub fn quick(lane: &Lane, input: usize, target: f64) -> Self {
        let is_loading = input == lane.problem().load_factor();
        let pace = if is_loading && lane.mesh().symmetric { Pace::Bold } else { Pace::Steady };
        let leg = Self::whole(lane, input, target, pace);
        let starts_singular = is_loading && lane.mesh().footing == Footing::Loads;
        if starts_singular { Self::new(leg.control.exhausted()) } else { leg }
    }

    /// To the next row of a followed series whose values have this range. `watch` is that of the leg before.
    pub fn to_next_row(lane: &mut Lane, input: usize, target: f64, range: f64, watch: Option<Watch>) -> Self {
        let origin = lane.input(input);
        let mut control = StepControl::new(input, origin, target, Pace::Steady);
        let mut watch = ((target - origin).abs() > FINE_ROWS * range).then(|| watch.unwrap_or_default());
        if let Some(watch) = &mut watch {
            watch.carry_on(origin, target);
            control = control.within_range(range, watch);
        }
        if control.tried != target {
            lane.restart_predictor();
        }
        Self { control, watch, is_predicted: lane.predict(input, target), is_at_last_row: true }
    }

    /// Tells whether it arrives. If its steps become too short, or it fails, the lane is left at the last state kept.
    pub fn run(&mut self, lane: &mut Lane<'_>) -> impl Future<Output = Result<bool, Failure>> {
        self.run_until(lane, |_, _| false)
    }

    /// The same, but it also ends at a watched point where it `pauses`, and may be run again from there.
    pub async fn run_until(
        &mut self,
        lane: &mut Lane<'_>,
        mut pauses: impl FnMut(&StepControl, &Watch) -> bool,
    ) -> Result<bool, Failure> {
        if !self.is_at_last_row {
            lane.keep();
        }
        // Those of the last state kept, which every iterate must have.
        let mut negative_pivots = lane.negative_pivots();
        let mut room = lane.clearance().distance;
        let outcome = loop {
            let mut verdict = self.iterate(lane, negative_pivots, room).await;
            if matches!(verdict, Ok(Verdict::Accepted | Verdict::Arrived)) && !self.observe(lane).await {
                verdict = Ok(self.control.retract());
            }
            match verdict {
                Ok(Verdict::Pending) => {}
                Ok(Verdict::Accepted) => {
                    lane.keep();
                    self.is_at_last_row = false;
                    negative_pivots = lane.negative_pivots();
                    room = lane.clearance().distance;
                    lane.rescale();
                    if let Some(watch) = self.watch.as_ref().filter(|_| !self.control.is_bold())
                        && (self.control.heed(watch) || pauses(&self.control, watch))
                    {
                        return Ok(false);
                    }
                }
                Ok(Verdict::Rejected) => {
                    self.go_back(lane);
                    lane.shorten_predictor();
                    self.watch.get_or_insert_default();
                }
                Ok(Verdict::Restarted) => lane.clear(),
                Ok(Verdict::Arrived) => {
                    lane.rescale();
                    return Ok(true);
                }
                Ok(Verdict::Stalled) => break Ok(false),
                Err(failure) => break Err(failure),
            }
        };
        self.go_back(lane);
        lane.set_negative_pivots(negative_pivots);
        lane.move_input(self.control.input, self.control.kept);
        outcome
    }

    fn go_back(&mut self, lane: &mut Lane) {
        if std::mem::take(&mut self.is_at_last_row) { lane.keep_last_row() } else { lane.revert() }
    }

    /// `room` is the distance to the nearest obstacle at the last state kept.
    async fn iterate(&mut self, lane: &mut Lane<'_>, negative_pivots: usize, room: f64) -> Result<Verdict, Failure> {
        let control = &mut self.control;
        lane.move_input(control.input, control.tried);
        let Linearised { size, fault } = lane.linearise().await;
        if let Some(failure) = fault {
            return Err(failure);
        }
        if std::mem::take(&mut self.is_predicted) {
            control.set_predicted(lane.predicted());
        }
        let may_jump_beam = lane.mesh().has_obstacles && travel_of_obstacles(lane, control.input, control.kept) >= room;
        let size = if may_jump_beam { f64::NAN } else { size };
        let changed = lane.negative_pivots().abs_diff(negative_pivots);
        let is_harmless =
            || !lane.mesh().conservative && changed.is_multiple_of(2) && is_short(control.kept, control.tried);
        let keeps_inertia = changed == 0 || is_harmless();
        let force_change = lane.take(control.judge(size, keeps_inertia)).await;
        Ok(control.conclude(force_change))
    }

    /// Shows the watch the state that was just accepted. Tells whether the step may stand. Bold steps go unwatched.
    async fn observe(&mut self, lane: &mut Lane<'_>) -> bool {
        let Some(watch) = self.watch.as_mut().filter(|_| !self.control.is_bold()) else { return true };
        let eigenvalue = lane.watched_eigenvalue().await;
        if self.control.has_turned_far() && watch.has_plunged_to(eigenvalue) {
            return false;
        }
        lane.note_turn();
        watch.record(self.control.kept, eigenvalue);
        true
    }
}
