//! Goes from row to row of a followed series.
//!
//! A row is a leg like any other. But where the last rows foretell it, they take the place of the tangents at the ends of
//! the step. With that shortcut a row takes one iteration, where a leg takes three or more. Where they foretell several
//! rows, the step goes to the last of them, and the others are interpolated and need no tangent.

use super::interpolated::check_interpolated;
use super::leg::{limits, travel};
use super::past::{Past, Row};
use crate::lanes::{Lane, Linearised, Query};
use crate::newton::{Blend, Convergence, Point, ROUND_OFF, Stencil};
use crate::path::step::{Stepper, converge_from, may_pass_a_body};
use crate::problem::Failure;

/// An extrapolation has foretold a row if its correction is below this share of it,
const EXTRAPOLATION_ERROR: f64 = 0.1;
/// and if the eigenvalue has kept this share of its size, as it did in the row before.
const STEADY: f64 = 0.7;
/// The way between two looks at the arguments of functions grows by this factor at most. One at rest may start to move.
const WIDENING: f64 = 2.0;
/// The most rows in a step.
pub const MOST_ROWS: usize = 8;
/// Such a step is sized for a correction of the first share of the state. Up to the second, the rows within it are
/// *resolved*: they have a hundredth of that error or less.
const AIM: f64 = 1e-9;
const RESOLVED: f64 = 1e-8;

/// What a step changes, apart from the rows.
#[derive(Clone)]
struct Course {
    stepper: Stepper,
    /// How far the input may move from one look at the arguments of functions to the next, and how much of that is left.
    spacing: f64,
    free_distance: f64,
}

pub struct Follower {
    course: Course,
    past: Past,
    negative_pivots: usize,
    /// Whether the lane is at the newest row.
    is_at_row: bool,
    /// The most rows that the next step may have. It is halved by a step that fails.
    most_rows: usize,
}

fn row_of(lane: &Lane, input: usize) -> Row {
    Row { value: lane.input(input), state: lane.state() }
}

impl Follower {
    /// For a lane at the first row, of followed values that have this range.
    pub fn new(lane: &Lane, input: usize, range: f64) -> Self {
        let stepper = Stepper::new(input, lane.input(input), limits(lane, input, range));
        Self {
            course: Course { stepper, spacing: 0.0, free_distance: 0.0 },
            past: Past::new(row_of(lane, input)),
            negative_pivots: lane.negative_pivots(),
            is_at_row: true,
            most_rows: MOST_ROWS,
        }
    }

    /// Goes through some of the next rows, which have these values, if the last rows foretell them. `measure` is called at
    /// each, with its place among them. Gives how many there were; with none, what was measured does not count.
    pub async fn extrapolate(
        &mut self,
        lane: &mut Lane<'_>,
        values: &[f64],
        mut measure: impl AsyncFnMut(&mut Lane, usize),
    ) -> usize {
        loop {
            let values = self.next_step(lane, values);
            let before = (values.len() > 1).then(|| (self.course.clone(), lane.way));
            if !values.is_empty() && self.step_through(lane, values, &mut measure).await.is_some() {
                self.most_rows = MOST_ROWS.min(self.most_rows + 1);
                return values.len();
            }
            let Some(before) = before else { return 0 };
            (self.course, lane.way) = before;
            self.most_rows = values.len() / 2;
        }
    }

    /// Those of the next rows that are worth trying in one step.
    fn next_step<'v>(&self, lane: &Lane, values: &'v [f64]) -> &'v [f64] {
        let Course { stepper, free_distance, .. } = &self.course;
        let longest = stepper.control.limits.longest.min(*free_distance);
        // A user's term may have a feature in any row, and only a tangent shows how near that is.
        let most_rows = if lane.mesh().watched.deforms() { 1 } else { self.most_rows };
        let is_near = |value: &&f64| (*value - self.past.newest().value).abs() <= longest;
        let rows = self.past.foretells(&values[..values.len().min(most_rows)], AIM).max(1);
        let rows = values[..rows].iter().take_while(is_near).count();
        &values[..self.past.even_rows(&values[..rows])]
    }

    /// Corrects the last of these rows, and fills in the others.
    async fn step_through(
        &mut self,
        lane: &mut Lane<'_>,
        values: &[f64],
        measure: &mut impl AsyncFnMut(&mut Lane, usize),
    ) -> Option<()> {
        let (input, (&target, within)) = (self.course.stepper.input, values.split_last()?);
        let mut stencil = self.past.stencil();
        self.is_at_row = false;
        let error = self.course.correct(lane, &stencil, self.past.newest(), target).await?;
        (within.is_empty() || error <= RESOLVED).then_some(())?;
        let row = row_of(lane, input);
        measure(lane, within.len()).await;
        stencil.push(target, &row.state);
        for (place, value) in within.iter().enumerate() {
            lane.move_input(input, *value);
            fill_in(lane, &stencil.at(*value), self.negative_pivots).await.then_some(())?;
            measure(lane, place).await;
        }
        self.past.push(row, target - within.last().unwrap_or(&self.past.newest().value), error);
        self.is_at_row = within.is_empty();
        Some(())
    }

    /// Takes a leg to the next row. If it fails, the lane goes back to the row that it was at.
    pub async fn go_to(&mut self, lane: &mut Lane<'_>, target: f64) -> Result<(), Failure> {
        if !self.is_at_row {
            self.go_back(lane);
        }
        let (input, range) = (self.course.stepper.input, self.course.stepper.control.limits.range);
        match self.course.step(lane, target).await {
            Ok(true) => self.past.push_stepped(row_of(lane, input)),
            Ok(false) => self.past = Past::new(row_of(lane, input)),
            Err(failure) => {
                self.go_back(lane);
                *self = Self::new(lane, input, range);
                return Err(failure);
            }
        }
        self.negative_pivots = lane.negative_pivots();
        Ok(())
    }

    fn go_back(&mut self, lane: &mut Lane) {
        let Row { value, state } = self.past.newest();
        lane.set_state(state);
        lane.move_input(self.course.stepper.input, *value);
        lane.set_negative_pivots(self.negative_pivots);
        self.is_at_row = true;
    }
}

/// Takes up the state of a row within a step that is resolved, and tells whether it was as near as that foretells.
async fn fill_in(lane: &mut Lane<'_>, state: &Blend<'_>, negative_pivots: usize) -> bool {
    if check_interpolated(lane, state).await {
        return true;
    }
    lane.interpolate(state, true);
    let found = lane.linearise().await;
    let admits = |found: &Linearised| found.negative_pivots == negative_pivots && found.correction.is_within(RESOLVED);
    converge_from(lane, found, Convergence::after(found.correction.deformation), admits).await
}

impl Course {
    /// Corrects the extrapolation from the `newest` row to a target. If that was foretold, this gives the first correction
    /// as a share of the state.
    async fn correct(&mut self, lane: &mut Lane<'_>, stencil: &Stencil<'_>, newest: &Row, target: f64) -> Option<f64> {
        let (input, last) = (self.stepper.input, *self.stepper.point());
        self.stepper.target = target;
        lane.move_input(input, target);
        lane.interpolate(&stencil.at(target), true);
        let moved = lane.moved_from(&newest.state);
        let change = (target - last.value).abs();
        self.free_distance -= change;
        let needs_tangent = lane.mesh().watched.deforms() || self.free_distance < 2.0 * change;
        let (point, found) = if needs_tangent {
            self.stepper.sight(lane, last.heading).await
        } else {
            let found = lane.linearise_for(Query { eigenvalue: true, ..Query::default() }).await;
            (Point { value: target, eigenvalue: found.eigenvalue, clearance: found.clearance, ..last }, found)
        };
        let is_foretold = found.correction.size <= EXTRAPOLATION_ERROR * moved + ROUND_OFF
            && found.correction.is_within(EXTRAPOLATION_ERROR)
            && found.eigenvalue >= STEADY * last.eigenvalue
            && (!needs_tangent || self.stepper.control.misfit_of_arguments(&point, [change; 2]) <= 1.0)
            && !may_pass_a_body(lane, input, last.value, moved, last.clearance.distance);
        let keeps_pivots = |found: &Linearised| found.negative_pivots == last.negative_pivots;
        if !(is_foretold && converge_from(lane, found, Convergence::after(moved), keeps_pivots).await) {
            return None;
        }
        lane.note_point(&point);
        // `moved` counts a stretch in full, which a length along the path does not.
        self.stepper.control.pass_to(point, moved.min(last.speed * change));
        self.stepper.control.restart(change);
        if needs_tangent {
            self.plan_next_look(lane, self.spacing.max(change));
        }
        Some(found.correction.share())
    }

    /// After a look at the arguments of functions, which came this far after the one before.
    fn plan_next_look(&mut self, lane: &Lane, spacing: f64) {
        let Stepper { input, control, .. } = &self.stepper;
        let may_move = lane.mesh().watched.moves_with(lane.problem(), *input);
        self.spacing = if may_move { control.free_distance().min(WIDENING * spacing) } else { f64::INFINITY };
        self.free_distance = self.spacing;
    }

    /// Takes a leg, and tells whether the eigenvalue was steady over it.
    async fn step(&mut self, lane: &mut Lane<'_>, target: f64) -> Result<bool, Failure> {
        let stepper = &mut self.stepper;
        stepper.target = target;
        let (heading, last_critical) = (stepper.point().heading, lane.way.last_critical);
        let change = (target - lane.input(stepper.input)).abs();
        let first = stepper.start_for_target(lane).await;
        if stepper.point().heading != heading {
            stepper.control.restart(stepper.control.limits.first);
        }
        travel(lane, stepper).await?;
        let is_steady =
            lane.way.last_critical == last_critical && stepper.point().eigenvalue >= STEADY * first.eigenvalue;
        self.plan_next_look(lane, change);
        Ok(is_steady)
    }
}
