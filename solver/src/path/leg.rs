//! Moves one input to a target, in steps that stay on one branch. That way is a *leg*.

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
}

impl Leg {
    pub fn new(control: StepControl) -> Self {
        Self::watched(control, Watch::default())
    }

    /// With what another leg saw on its way here.
    pub fn watched(control: StepControl, watch: Watch) -> Self {
        Self { control, watch: Some(watch), is_predicted: false }
    }

    /// From the lane's present input to a target. Loads are in proportion to the load factor, and to no other input.
    pub fn whole(lane: &Lane, input: usize, target: f64, pace: Pace) -> Self {
        let origin = lane.input(input);
        let control = StepControl::new(input, origin, target, pace);
        let is_loading = input == lane.problem().load_factor();
        Self::new(if is_loading { control } else { control.within_range((target - origin).abs(), &Watch::default()) })
    }

    fn may_be_bold(lane: &Lane, input: usize) -> bool {
        input == lane.problem().load_factor() && lane.mesh().symmetric
    }

    /// `whole` at a pace that gives up well before a critical point.
    pub fn quick(lane: &Lane, input: usize, target: f64) -> Self {
        let is_loading = input == lane.problem().load_factor();
        let pace = if Self::may_be_bold(lane, input) { Pace::Bold } else { Pace::Steady };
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
        Self { control, watch, is_predicted: lane.predict(input, target) }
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
        let may_be_bold = Self::may_be_bold(lane, self.control.input) && lane.negatives() == 0;
        let mut is_under_way = false;
        let pauses_for_either = |control: &StepControl, watch: &Watch| {
            pauses(control, watch) || {
                is_under_way = may_be_bold && control.is_under_way();
                is_under_way
            }
        };
        let has_arrived = self.take_steps(lane, pauses_for_either).await?;
        if !is_under_way {
            return Ok(has_arrived);
        }
        // Few cases come here, and their state is large.
        Box::pin(async { Ok(self.finish_boldly(lane).await || self.take_steps(lane, pauses).await?) }).await
    }

    /// Once trouble lies behind, the loads may rise in bold steps again. If those fail, the lane is back where it was.
    async fn finish_boldly(&mut self, lane: &mut Lane<'_>) -> bool {
        let paused = lane.checkpoint();
        let mut bold = Self::new(self.control.boldly());
        let has_arrived = bold.take_steps(lane, |_, _| false).await == Ok(true);
        if has_arrived {
            self.control.kept = bold.control.kept;
        } else {
            lane.restore(&paused);
        }
        has_arrived
    }

    async fn take_steps(
        &mut self,
        lane: &mut Lane<'_>,
        mut pauses: impl FnMut(&StepControl, &Watch) -> bool,
    ) -> Result<bool, Failure> {
        lane.keep();
        // Those of the last state kept, which every iterate must have.
        let mut negative_pivots = lane.negative_pivots();
        let outcome = loop {
            match self.iterate(lane, negative_pivots).await {
                Ok(Verdict::Pending) => {}
                Ok(Verdict::Accepted) => {
                    lane.keep();
                    negative_pivots = lane.negative_pivots();
                    if let Some(watch) = self.observe(lane).await
                        && (self.control.heed(&watch) || pauses(&self.control, &watch))
                    {
                        return Ok(false);
                    }
                }
                Ok(Verdict::Rejected) => {
                    lane.revert();
                    lane.shorten_predictor();
                    self.watch.get_or_insert_default();
                }
                Ok(Verdict::Restarted) => lane.clear(),
                Ok(Verdict::Arrived) => {
                    self.observe(lane).await;
                    return Ok(true);
                }
                Ok(Verdict::Stalled) => break Ok(false),
                Err(failure) => break Err(failure),
            }
        };
        lane.revert();
        lane.set_negative_pivots(negative_pivots);
        lane.move_input(self.control.input, self.control.kept);
        outcome
    }

    async fn iterate(&mut self, lane: &mut Lane<'_>, negative_pivots: usize) -> Result<Verdict, Failure> {
        let control = &mut self.control;
        lane.move_input(control.input, control.tried);
        let Linearised { size, fault } = lane.linearise().await;
        if let Some(failure) = fault {
            return Err(failure);
        }
        if std::mem::take(&mut self.is_predicted) {
            control.set_predicted(lane.predicted());
        }
        let changed = lane.negative_pivots().abs_diff(negative_pivots);
        let is_harmless =
            || !lane.mesh().conservative && changed.is_multiple_of(2) && is_short(control.kept, control.tried);
        let keeps_inertia = changed == 0 || is_harmless();
        let force_change = lane.take(control.judge(size, keeps_inertia)).await;
        Ok(control.conclude(force_change))
    }

    /// Shows the watch the state that was just accepted, and gives it. Bold steps go unwatched.
    async fn observe(&mut self, lane: &mut Lane<'_>) -> Option<Watch> {
        let watch = self.watch.as_mut().filter(|_| !self.control.is_bold())?;
        lane.note_turn();
        watch.record(self.control.kept, lane.watched_eigenvalue().await);
        Some(*watch)
    }
}
