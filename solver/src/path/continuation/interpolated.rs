//! Finds the first fold or branch point of a path from those of its neighbours in a grid, or shows that it has none.
//!
//! With this shortcut a row of a snap map takes a third of the time.

use super::record::{Branch, End, Event, EventKind, Path, Trace};
use super::trace::{Traced, trace_on};
use super::tracer::stepper_for;
use crate::assembly::distances;
use crate::lanes::Lane;
use crate::newton::{Blend, Plan, Point, Scales};
use crate::path::loading::{INTERPOLATION_ERROR, correct_interpolated};
use crate::path::step::{Corrector, ROUGH, converge, locate_fold};
use crate::refinement::{Footprint, Known, Way};
use std::rc::Rc;

/// A path gives the state at its event to this share of its motion, or better. The input is known to the square of that.
const SHARPNESS: f64 = 2e-3;

/// The values that follow the state in what a path with an event tells.
#[derive(Clone, Copy)]
struct Critical {
    /// The input at the event, and how far the state has come by then.
    value: f64,
    motion: f64,
}

impl Critical {
    fn after(state_size: usize, value: impl Fn(usize) -> f64) -> Self {
        Self { value: value(state_size), motion: value(state_size + 1) }
    }

    /// With the lane at the event.
    fn tell(self, lane: &Lane, footprint: impl Into<Rc<Footprint>>) -> Known {
        Known::new([lane.state(), vec![self.value, self.motion]].concat(), 0.0, footprint)
    }
}

/// The input at the event of a path that tells this, if it has one.
pub fn critical_value(known: &Known) -> Option<f64> {
    known.values.get(known.footprint.mesh.state_size).copied()
}

/// What a path that has just ended tells its neighbours: that it is stable up to its target, or up to the one event wanted.
pub fn tell(lane: &Lane, trace: &Trace, traced: &Traced, footprint: Footprint) -> Option<Known> {
    let Path { events, branches, .. } = &traced.path;
    if trace.has_stations() || footprint.negative_pivots > 0 {
        return None;
    }
    let known = match (&events[..], &branches[..]) {
        ([], [Branch { end: End::Reached, .. }]) => Known::new(lane.state(), lane.way.last_eigenvalue, footprint),
        ([event], [Branch { end: End::Stopped, .. }]) => {
            // The last fall of the eigenvalue is the event itself.
            let way = Way { least_share: lane.way.deepest_dip, ..lane.way };
            Critical { value: event.value, motion: traced.motion }.tell(lane, Footprint { way, ..footprint })
        }
        _ => return None,
    };
    known.footprint.way.is_clear().then_some(known)
}

/// The path of a case that has just started, if it is as these values between two `ends` foretell.
pub async fn trace_interpolated(
    lane: &mut Lane<'_>,
    trace: &Trace,
    values: &Blend<'_>,
    ends: [&Known; 2],
    footprint: &Rc<Footprint>,
) -> Option<(Path, Known)> {
    let start = lane.input(trace.input);
    lane.move_input(lane.problem().load_factor(), 1.0);
    let path = |events: Vec<Event>, end: End| Path {
        events,
        branches: vec![Branch { end, last_shape: Default::default() }],
        error: footprint.error,
        ..Path::default()
    };
    let [Some(first), Some(last)] = ends.map(critical_value) else {
        lane.move_input(trace.input, trace.to);
        let found = correct_interpolated(lane, values, ends, footprint).await?;
        return Some((path(Vec::new(), End::Reached), Known::new(lane.state(), found.eigenvalue, footprint.clone())));
    };
    let foretold = Critical::after(lane.mesh().state_size, |slot| values.value(slot));
    let scales = Scales { state: foretold.motion, input: (foretold.value - start).abs() };
    let leeway = Scales {
        state: INTERPOLATION_ERROR * distances(lane.mesh(), &ends[0].values, &ends[1].values)[0]
            + SHARPNESS * scales.state,
        input: INTERPOLATION_ERROR * (first - last).abs() + SHARPNESS * scales.input,
    };
    lane.interpolate(values, true);
    lane.way = footprint.way;
    lane.move_input(trace.input, foretold.value);
    let kind = trace.stop_at[0];
    let value = match kind {
        EventKind::Fold => cross_fold(lane, trace, (trace.to - start).signum(), scales, leeway.state).await?,
        _ => approach_branch_point(lane, trace, start, foretold, leeway).await?,
    };
    let is_on_the_way = (value - start) * (trace.to - value) > 0.0;
    (is_on_the_way && (value - foretold.value).abs() <= leeway.input).then(|| {
        let event = Event {
            kind,
            branch: 0,
            value,
            summary: Default::default(),
            scalars: Vec::new(),
            spectrum: None,
            omega: 0.0,
            modes: Vec::new(),
        };
        (path(vec![event], End::Stopped), Critical { value, ..foretold }.tell(lane, footprint.clone()))
    })
}

/// The input at a fold within `leeway` of the lane's state, where a stable path that has this heading turns back.
async fn cross_fold(lane: &mut Lane<'_>, trace: &Trace, heading: f64, scales: Scales, leeway: f64) -> Option<f64> {
    let (input, value) = (trace.input, lane.input(trace.input));
    // So near a fold, a correction at a fixed input is of no use. But du/dλ leads to the fold from either side.
    let (near, _) = Corrector::at(input, value).sight(lane).await;
    let near = Point { value, heading, error: 0.0, ..near };
    lane.set_direction(&lane.slope());
    let corrector = Corrector { input, target: trace.to, weight: Some(0.0), accuracy: ROUGH };
    let plan = Plan { advance: heading * leeway / near.speed, value, scales };
    let (step, _) = corrector.step(lane, &near, &plan, |step| step.corrected[0] <= leeway).await.ok()?;
    if step.end.heading == heading || near.negative_pivots + step.end.negative_pivots != 1 {
        return None;
    }
    locate_fold(lane, corrector, &near, &step, scales).await
}

/// The input at the branch point that the lane's state is near, if a stable path meets it first from a little before.
async fn approach_branch_point(
    lane: &mut Lane<'_>,
    trace: &Trace,
    start: f64,
    foretold: Critical,
    leeway: Scales,
) -> Option<f64> {
    let near = lane.checkpoint();
    let heading = (trace.to - start).signum();
    lane.move_input(trace.input, foretold.value - heading * leeway.input);
    if !converge(lane).await || lane.negative_pivots() > 0 {
        return None;
    }
    let mut stepper = stepper_for(lane, trace, (trace.to - start).abs());
    stepper.start(lane, heading).await;
    // Steps are measured against the whole way from the start.
    let point = *stepper.point();
    stepper.control.point.value = start;
    stepper.control.pass_to(point, foretold.motion);
    stepper.control.restart(leeway.input / 2.0);
    let path = trace_on(lane, trace, start, stepper).await.ok()?.path;
    let [Event { kind: EventKind::Branch, value, .. }] = path.events[..] else { return None };
    (near.distance(&lane.checkpoint(), lane.mesh()) <= leeway.state).then_some(value)
}
