//! Takes the steps that `StepControl` plans, and takes back those that it does not admit.

use super::corrector::{Corrector, Rejection};
use super::fold::locate_fold;
use super::plain::converge_from;
use crate::assembly::Checkpoint;
use crate::lanes::{Lane, Linearised};
use crate::newton::{Convergence, Limits, Plan, Point, Step, StepControl};
use crate::problem::{Ending, Failure, Waypoint};

/// The first point of a branch.
#[derive(Clone)]
pub struct Departure {
    pub checkpoint: Checkpoint,
    pub point: Point,
    /// The size of its own motion so far.
    pub amplitude: f64,
}

impl Departure {
    /// Whether it is stable, with the input heading this way. A mode that is neutral, as a ring's oval is, does not count.
    pub fn leads_on(&self, heading: f64) -> bool {
        let unstable = self.checkpoint.negatives.saturating_sub(self.point.is_singular().into());
        unstable == 0 && self.point.heading == heading
    }
}

/// What one step has led to.
pub enum Advance {
    /// A point on the way, by this plan.
    Stepped(Plan),
    /// The equilibrium at the target.
    Arrived(Plan),
    /// A point beyond the fold that has this state and these inputs.
    Folded(Plan, Box<Checkpoint>),
    /// No step leads on. The lane is at a critical point, a corner, an obstacle, or the end of an input's range.
    Stalled,
}

/// One case on its way along a path.
#[derive(Clone)]
pub struct Stepper {
    pub input: usize,
    pub target: f64,
    pub control: StepControl,
    /// Whether the lane's last tangent is that of `control.point`, whose correction is then still to be taken.
    has_tangent: bool,
    /// Why the last trial that failed did so.
    rejection: Option<Rejection>,
}

impl Stepper {
    /// It must be told to `start`.
    pub fn new(input: usize, target: f64, limits: Limits) -> Self {
        Self { input, target, control: StepControl::new(limits), has_tangent: false, rejection: None }
    }

    pub fn point(&self) -> &Point {
        &self.control.point
    }

    pub fn waypoint(&self) -> Waypoint {
        Waypoint { input: self.input, value: self.point().value }
    }

    /// The lane's state as a point of a path that heads this way.
    pub async fn sight(&self, lane: &mut Lane<'_>, heading: f64) -> (Point, Linearised) {
        let (point, found) = Corrector::at(self.input, lane.input(self.input)).sight(lane).await;
        (Point { heading, ..point }, found)
    }

    /// Goes on from the lane's state, with the input heading this way.
    pub async fn start(&mut self, lane: &mut Lane<'_>, heading: f64) -> Linearised {
        let found;
        (self.control.point, found) = self.sight(lane, heading).await;
        self.has_tangent = true;
        found
    }

    /// Goes on from the lane's state towards the target.
    pub async fn start_for_target(&mut self, lane: &mut Lane<'_>) -> Linearised {
        self.start(lane, (self.target - lane.input(self.input)).signum()).await
    }

    /// Changes to another branch.
    pub async fn depart(&mut self, lane: &mut Lane<'_>, departure: &Departure) {
        lane.restore(&departure.checkpoint);
        self.start(lane, departure.point.heading).await;
        self.control.set_state_scale(departure.amplitude);
        self.resume(self.point().rate(self.control.scales()));
    }

    /// Goes on from the point whose tangent the lane has, which the last did not lead to smoothly. The next step moves the
    /// input by `stride`.
    pub(super) fn resume(&mut self, stride: f64) {
        self.control.restart(stride);
        self.has_tangent = true;
        self.rejection = None;
    }

    pub(super) fn forget_tangent(&mut self) {
        self.has_tangent = false;
    }

    /// Takes the last correction of the present point, so that the lane can be read or moved.
    pub async fn settle(&mut self, lane: &mut Lane<'_>) {
        if std::mem::take(&mut self.has_tangent) {
            lane.take_to(self.input, self.point().value).await;
        }
    }

    /// Finds the tangent of the present point again, at the lane's state.
    pub(super) async fn sight_again(&mut self, lane: &mut Lane<'_>) {
        let Point { value, heading, negative_pivots, .. } = *self.point();
        let (point, _) = Corrector::at(self.input, value).sight(lane).await;
        self.control.point = Point { heading, negative_pivots, ..point };
        self.has_tangent = true;
        lane.set_negative_pivots(negative_pivots);
    }

    /// Takes one more iteration at the present point, in the plane of a step from it. Tells whether the point keeps its
    /// negative pivots.
    async fn refine(&mut self, lane: &mut Lane<'_>, corrector: Corrector) -> bool {
        let rough = *self.point();
        self.settle(lane).await;
        let (point, _) = Corrector { target: self.target.midpoint(rough.value), ..corrector }.sight(lane).await;
        let keeps_pivots = point.negative_pivots == rough.negative_pivots;
        if keeps_pivots && point.error < rough.error {
            self.control.point = Point { heading: rough.heading, ..point };
            self.has_tangent = true;
        } else if keeps_pivots {
            // In that plane, round-off alone moves the input. The shorter step is left to tell whether the point will do.
            self.sight_again(lane).await;
        }
        lane.set_negative_pivots(rough.negative_pivots);
        keeps_pivots
    }

    pub async fn advance(&mut self, lane: &mut Lane<'_>) -> Advance {
        if !self.has_tangent {
            self.sight_again(lane).await;
        }
        while let Some(plan) = self.control.plan(self.target) {
            let before_correction = lane.input(self.input);
            let corrector = Corrector::across(&plan, self.input, self.target, self.control.limits.accuracy);
            lane.keep();
            let rejection = match self.try_step(lane, corrector, &plan).await {
                Ok(advance) => return advance,
                Err(rejection) => rejection,
            };
            match &rejection {
                Rejection::Misfit(step) => self.control.reject(&plan, step),
                Rejection::Obstacle(share) if *share > 0.0 => self.control.cut(&plan, *share),
                _ => self.control.halve(&plan),
            }
            self.rejection = Some(rejection);
            lane.revert();
            lane.move_input(self.input, before_correction);
            self.sight_again(lane).await;
            // A shorter step needs a more exact start.
            if self.point().error > self.control.allowed_error() && !self.refine(lane, corrector).await {
                break;
            }
        }
        Advance::Stalled
    }

    async fn try_step(&mut self, lane: &mut Lane<'_>, corrector: Corrector, plan: &Plan) -> Result<Advance, Rejection> {
        let start = *self.point();
        let is_conservative = lane.mesh().conservative;
        let mut misfit = 0.0;
        let admits = |step: &Step| {
            misfit = self.control.misfit(plan, step);
            misfit <= 1.0 && self.control.keeps_stability(plan, step, is_conservative)
        };
        let (step, convergence) = corrector.step(lane, &start, plan, admits).await?;
        lane.note_point(&step.end);
        let advance = if step.end.heading != start.heading {
            Advance::Folded(*plan, Box::pin(self.find_fold(lane, corrector, plan, &step)).await?)
        } else if step.end.value == self.target {
            self.arrive(lane, &step, convergence).await?;
            Advance::Arrived(*plan)
        } else {
            Advance::Stepped(*plan)
        };
        self.has_tangent = matches!(advance, Advance::Stepped(_));
        self.control.accept(plan, &step, misfit);
        Ok(advance)
    }

    /// Converges at the end of a step to the target.
    async fn arrive(
        &self,
        lane: &mut Lane<'_>,
        step: &Step,
        convergence: Option<Convergence>,
    ) -> Result<(), Rejection> {
        lane.take_to(self.input, self.target).await;
        let Some(convergence) = convergence.filter(|_| !self.control.limits.is_coarse) else { return Ok(()) };
        let found = lane.linearise().await;
        let keeps_pivots = |found: &Linearised| found.negative_pivots == step.end.negative_pivots;
        if converge_from(lane, found, convergence, keeps_pivots).await { Ok(()) } else { Err(Rejection::Diverged) }
    }

    /// The fold that a step has passed, unless the target lies before it. The lane is left at the step's end.
    async fn find_fold(
        &self,
        lane: &mut Lane<'_>,
        corrector: Corrector,
        plan: &Plan,
        step: &Step,
    ) -> Result<Box<Checkpoint>, Rejection> {
        let start = self.point();
        let end = lane.checkpoint();
        let value = locate_fold(lane, corrector, start, step, plan.scales).await;
        value.filter(|value| (self.target - start.value) * (self.target - value) >= 0.0).ok_or(Rejection::Diverged)?;
        lane.set_negative_pivots(start.negative_pivots);
        let fold = lane.checkpoint();
        lane.restore(&end);
        Ok(fold.into())
    }

    /// The end of the way, if the steps have stalled at an obstacle or at the end of an input's range.
    pub fn obstruction(&self) -> Option<Failure> {
        let clearance = self.point().clearance;
        let touched = |owner: usize| Failure::Ended(self.waypoint(), Ending::Touched(owner));
        match self.rejection {
            Some(Rejection::Fault(Failure::Outside(place))) => {
                Some(Failure::Ended(self.waypoint(), Ending::Outside(place)))
            }
            Some(Rejection::Fault(failure)) => Some(failure),
            Some(Rejection::Obstacle(_)) if self.control.is_cut_short() => Some(touched(clearance.nearest as usize)),
            _ => clearance.touched_owner().map(touched),
        }
    }
}
