//! Moves an input of one case to a target, through whatever folds and branch points lie on the way.

use super::alignment::align;
use super::critical::pass;
use super::leg::Leg;
use super::obstacles::check_contact;
use super::plain::converge;
use crate::assembly::{Checkpoint, Tangent};
use crate::lanes::{Lane, alone};
use crate::linear::Method;
use crate::mesh::Footing;
use crate::newton::{Pace, StepControl, Watch};
use crate::problem::{Ending, Failure, Waypoint};

/// A leg passes no further critical point once it has taken this many iterations.
const ITERATION_LIMIT: usize = 10_000;
/// A steady leg leaves its points within this of the path, in radians.
const TAKE_OVER_REACH: f64 = 0.05;

/// Raises the loads of a case that has just started, and goes through the stages.
pub async fn load_history(lane: &mut Lane<'_>) -> Result<(), Failure> {
    let loading = Leg::quick(lane, lane.problem().load_factor(), 1.0);
    finish_history(lane, loading).await
}

/// The same from where the leg that raises the loads has come to.
pub async fn finish_history(lane: &mut Lane<'_>, mut loading: Leg) -> Result<(), Failure> {
    let problem = lane.problem();
    let stalls_at_once = loading.watch.is_some_and(|watch| loading.control.heed(&watch));
    let has_arrived = !stalls_at_once && loading.run(lane).await?;
    // Bold steps do not get past anything like a critical point.
    lane.way.is_settled = has_arrived && loading.control.is_bold() && problem.history.len() == 1;
    if !has_arrived {
        let mut unloaded = lane.checkpoint_of(vec![0.0; lane.mesh().state_size]);
        unloaded.inputs[problem.load_factor()] = 0.0;
        recover(lane, &loading, &unloaded).await?;
    }
    for stage in &problem.history[1..] {
        lane.note_turn();
        travel(lane, *stage, 1.0).await?;
    }
    Ok(())
}

/// In long steps; and if those stall, in close ones.
async fn travel(lane: &mut Lane<'_>, input: usize, target: f64) -> Result<(), Failure> {
    let origin = lane.checkpoint();
    let mut leg = Leg::quick(lane, input, target);
    if leg.run(lane).await? { Ok(()) } else { recover(lane, &leg, &origin).await }
}

/// Goes from row to row of a followed series.
pub struct Follower {
    input: usize,
    /// That of the followed values.
    range: f64,
    watch: Option<Watch>,
}

impl Follower {
    pub fn new(input: usize, range: f64) -> Self {
        Self { input, range, watch: None }
    }

    /// If it fails, the lane goes back to the row that it was at.
    pub async fn go_to(&mut self, lane: &mut Lane<'_>, target: f64) -> Result<(), Failure> {
        let mut leg = Leg::to_next_row(lane, self.input, target, self.range, self.watch.take());
        let outcome = leg.run(lane).await;
        if outcome == Ok(true) {
            self.watch = leg.watch;
            return Ok(());
        }
        let mut origin = lane.checkpoint_of(lane.last_row());
        origin.inputs[self.input] = leg.control.origin;
        let outcome = match outcome {
            Ok(_) => recover(lane, &leg, &origin).await,
            Err(failure) => Err(failure),
        };
        lane.clear_predictor();
        outcome.inspect_err(|_| lane.restore(&origin))
    }
}

/// Finishes a leg that started at `origin` and stalled. It ends with the tangent of its last state.
async fn recover(lane: &mut Lane<'_>, stalled: &Leg, origin: &Checkpoint) -> Result<(), Failure> {
    let before = lane.way;
    // Few cases come here, and their state is large.
    match Box::pin(travel_closely(lane, stalled, origin)).await {
        // Elimination without pivoting may be what failed.
        Err(Failure::Ended(_, Ending::Exhausted)) if lane.setting.engine.method() == Method::Frontal => {
            lane.way = before;
            travel_with_pivoting(lane, &stalled.control, origin)?;
            lane.linearise().await;
            Ok(())
        }
        outcome => outcome,
    }
}

/// Repeats a leg in one lane, and takes the state at its end back.
fn travel_with_pivoting(lane: &mut Lane, leg: &StepControl, origin: &Checkpoint) -> Result<(), Failure> {
    let fractions = lane.fractions();
    let (end, way, iterations) = alone(lane.setting, Method::Pivoted(Tangent::Exact), async |own| {
        own.start(&origin.inputs, &fractions);
        own.restore(origin);
        own.way = lane.way;
        travel(own, leg.input, leg.target).await.map(|()| (own.checkpoint(), own.way, own.iterations))
    })?;
    lane.restore(&end);
    lane.way = way;
    lane.way.left_lanes = true;
    lane.iterations += iterations;
    Ok(())
}

/// Goes right up to each critical point, and passes it.
async fn travel_closely(lane: &mut Lane<'_>, stalled: &Leg, origin: &Checkpoint) -> Result<(), Failure> {
    let StepControl { input, target, .. } = stalled.control;
    let last_iteration = lane.iterations + ITERATION_LIMIT;
    let mut close = match take_over(lane, stalled, stalled.control.origin).await {
        Some(close) => close,
        None => start_over(lane, origin, input, target).await?,
    };
    while lane.iterations < last_iteration {
        if close.run(lane).await? {
            return Ok(());
        }
        let mut control = close.control;
        if control.is_exhausted() {
            break;
        }
        let mut rest = Leg::new(pass(lane, &control).await?);
        let beyond = lane.checkpoint();
        if beyond.inputs[input] == target {
            lane.linearise().await;
            return Ok(());
        }
        if rest.run(lane).await? {
            return Ok(());
        }
        close = take_over(lane, &rest, control.origin).await.unwrap_or_else(|| {
            lane.restore(&beyond);
            control.resume_at(beyond.inputs[input]);
            Leg::new(control)
        });
    }
    Err(Failure::Ended(Waypoint { input, value: lane.input(input) }, Ending::Exhausted))
}

/// The close leg from where a steady one stalled, if the state there is near an equilibrium with its inertia.
pub async fn take_over(lane: &mut Lane<'_>, stalled: &Leg, origin: f64) -> Option<Leg> {
    let Leg { control, watch, .. } = stalled;
    if control.is_bold() || control.is_exhausted() || control.kept == control.origin {
        return None;
    }
    let negative_pivots = lane.negative_pivots();
    let is_sound = converge(lane, TAKE_OVER_REACH).await && lane.negative_pivots() == negative_pivots;
    let watch = watch.unwrap_or_default();
    is_sound.then(|| Leg::watched(control.closely(origin, &watch), watch))
}

/// The close leg from the origin.
async fn start_over(lane: &mut Lane<'_>, origin: &Checkpoint, input: usize, target: f64) -> Result<Leg, Failure> {
    lane.restore(origin);
    if lane.input(lane.problem().load_factor()) == 0.0 {
        match lane.mesh().footing {
            Footing::Supports => check_unloaded(lane).await?,
            Footing::Loads => align(lane).await?,
        }
    }
    Ok(Leg::whole(lane, input, target, Pace::Close))
}

/// With no load the tangent has no negative eigenvalue. If it shows one, its inertia is round-off and guides nothing.
async fn check_unloaded(lane: &mut Lane<'_>) -> Result<(), Failure> {
    lane.linearise().await;
    let unloaded = Waypoint { input: lane.problem().load_factor(), value: 0.0 };
    check_contact(lane).map_err(|ending| Failure::Ended(unloaded, ending))?;
    if lane.negative_pivots() == 0 { Ok(()) } else { Err(Failure::RoundOff) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Passage, Wanted, equilibrium_of};
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_perfect_column_takes_the_elastica_upwards() {
        // Euler's elastica with ends turned by 60°: P = 4 K(½)², w = 1/(2 K(½)), for the modulus ½.
        let complete_integral: f64 = 1.685_750_354_812_596;
        let column = Beam::column().elements(32).with("EA", 1e10).force(1.0, [-4.0 * complete_integral.powi(2), 0.0]);
        column.in_lane(async |lane| {
            assert_eq!(load_history(lane).await, Ok(()));
            assert_eq!(lane.way.passage, Passage::default());
            let summary = equilibrium_of(lane.system(), Wanted::SUMMARY).unwrap().summary;
            assert_near(summary.w_max, 0.5 / complete_integral, 1e-6);
            assert_eq!(summary.unstable_modes, Some(0));
        });
    }
}
