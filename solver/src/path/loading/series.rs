//! Goes from row to row of a followed series.
//!
//! A row is a leg like any other. But where the last rows foretell it, they take the place of the tangents at the ends of
//! the step. With that shortcut a row takes one iteration, where a leg takes three or more.

use super::leg::{limits, travel};
use crate::lanes::{Lane, Linearised, Query};
use crate::newton::{Convergence, Point, ROUND_OFF};
use crate::path::step::{Stepper, converge_from, may_pass_a_disc};
use crate::problem::Failure;

/// An extrapolation has foretold a row if its correction is below this share of it,
const EXTRAPOLATION_ERROR: f64 = 0.1;
/// and if the eigenvalue has kept this share of its size, as it did in the row before.
const STEADY: f64 = 0.7;
/// The way between two looks at the arguments of functions grows by this factor at most. One at rest may start to move.
const WIDENING: f64 = 2.0;

pub struct Follower {
    stepper: Stepper,
    /// Whether the eigenvalue was steady over the last row.
    is_steady: bool,
    /// How far the input may move from one look at the arguments of functions to the next, and how much of that is left.
    spacing: f64,
    free_distance: f64,
}

impl Follower {
    /// For a lane at the first row, of followed values that have this range.
    pub fn new(lane: &Lane, input: usize, range: f64) -> Self {
        let stepper = Stepper::new(input, lane.input(input), limits(lane, input, range));
        Self { stepper, is_steady: false, spacing: 0.0, free_distance: 0.0 }
    }

    /// If it fails, the lane goes back to the row that it was at.
    pub async fn go_to(&mut self, lane: &mut Lane<'_>, target: f64) -> Result<(), Failure> {
        let input = self.stepper.input;
        let (origin, negative_pivots) = (lane.input(input), lane.negative_pivots());
        let go_back = |lane: &mut Lane| {
            lane.return_to_last_row();
            lane.move_input(input, origin);
            lane.set_negative_pivots(negative_pivots);
        };
        self.stepper.target = target;
        let longest = self.stepper.control.limits.longest.min(self.free_distance);
        let may_extrapolate = self.is_steady && (target - origin).abs() <= longest;
        if lane.note_row(input, may_extrapolate.then_some(target)) {
            if self.extrapolate(lane).await {
                return Ok(());
            }
            go_back(lane);
        }
        let outcome = self.step(lane).await;
        if outcome.is_err() {
            go_back(lane);
            *self = Self::new(lane, input, self.stepper.control.limits.range);
        }
        if !self.is_steady {
            lane.forget_rows();
        }
        outcome
    }

    /// Corrects the extrapolation of the last rows, and tells whether they had foretold this one.
    async fn extrapolate(&mut self, lane: &mut Lane<'_>) -> bool {
        let Stepper { input, target, .. } = self.stepper;
        let last = *self.stepper.point();
        lane.move_input(input, target);
        let change = (target - last.value).abs();
        self.free_distance -= change;
        let needs_tangent = lane.mesh().watched.deforms() || self.free_distance < 2.0 * change;
        let (point, found) = if needs_tangent {
            self.stepper.sight(lane, last.heading).await
        } else {
            let found = lane.linearise_for(Query { eigenvalue: true, ..Query::default() }).await;
            (Point { value: target, eigenvalue: found.eigenvalue, clearance: found.clearance, ..last }, found)
        };
        let moved = lane.extrapolated();
        let is_foretold = found.correction.size <= EXTRAPOLATION_ERROR * moved + ROUND_OFF
            && found.correction.is_within(EXTRAPOLATION_ERROR)
            && found.eigenvalue >= STEADY * last.eigenvalue
            && (!needs_tangent || self.stepper.control.misfit_of_arguments(&point, [change; 2]) <= 1.0)
            && !may_pass_a_disc(lane, input, last.value, moved, last.clearance.distance);
        let keeps_pivots = |found: &Linearised| found.negative_pivots == last.negative_pivots;
        if !(is_foretold && converge_from(lane, found, Convergence::after(moved), keeps_pivots).await) {
            return false;
        }
        lane.note_point(&point);
        // `moved` counts a stretch in full, which a length along the path does not.
        self.stepper.control.pass_to(point, moved.min(last.speed * change));
        self.stepper.control.restart(change);
        if needs_tangent {
            self.plan_next_look(lane, self.spacing.max(change));
        }
        true
    }

    /// After a look at the arguments of functions, which came this far after the one before.
    fn plan_next_look(&mut self, lane: &Lane, spacing: f64) {
        let Stepper { input, control, .. } = &self.stepper;
        let may_move = lane.mesh().watched.moves_with(lane.problem(), *input);
        self.spacing = if may_move { control.free_distance().min(WIDENING * spacing) } else { f64::INFINITY };
        self.free_distance = self.spacing;
    }

    async fn step(&mut self, lane: &mut Lane<'_>) -> Result<(), Failure> {
        let stepper = &mut self.stepper;
        let (heading, last_critical) = (stepper.point().heading, lane.way.last_critical);
        let change = (stepper.target - lane.input(stepper.input)).abs();
        let first = stepper.start_for_target(lane).await;
        if stepper.point().heading != heading {
            stepper.control.restart(stepper.control.limits.first);
        }
        travel(lane, stepper).await?;
        self.is_steady =
            lane.way.last_critical == last_critical && stepper.point().eigenvalue >= STEADY * first.eigenvalue;
        self.plan_next_look(lane, change);
        Ok(())
    }
}
