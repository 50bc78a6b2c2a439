//! Follows a path of equilibria on one mesh, and decides what to do at its folds and branch points.

use super::branches::{MODE_LIMIT, leaving_branches, stable_branch};
use super::continuation::{Continuation, Direction, Drift, Point};
use super::flutter::{Sounded, ahead_of, crossings, onset};
use super::isolation::{Bracket, isolate_events};
use super::modes::{scaled, upward_sign};
use super::obstacles::travel_of_obstacles;
use super::record::{Branch, Branching, End, Event, EventKind, Path, Station, Trace};
use super::snap::is_crushed;
use super::step_length::StepLength;
use crate::assembly::{Checkpoint, Clearance};
use crate::lanes::Lane;
use crate::newton::is_short;
use crate::problem::Failure;
use crate::results::{Shape, Summary, Wanted, equilibrium_of, mode_shape};
use crate::vibration::Spectrum;
use std::collections::VecDeque;
use std::ops::RangeInclusive;

const STEP_LIMIT: usize = 5000;
const BRANCH_LIMIT: usize = 64;

/// The largest turn of any part of the beam in one step, in radians.
const MAX_TURN: f64 = 0.3;
/// A step goes to the target if that is within this many times its length.
const STRETCH_TO_TARGET: f64 = 1.1;
/// The input is at its target within this share of the scale.
const AT_TARGET: f64 = 1e-12;
/// Where a path ends, the inputs this much further on tell whether they are the cause.
const JUST_BEYOND: f64 = 1e-6;

/// A step is trusted if its first correction is below this share of it, or is round-off.
const MAX_DRIFT: f64 = 0.25;
const DRIFT_NOISE: f64 = 1e-8;
/// The same for the state alone, or a shallow arch's snap would hide in a long step of the input.
const MAX_STATE_DRIFT: f64 = 0.3;
const STATE_DRIFT_NOISE: f64 = 1e-6;
/// And if the tangents at its ends have this cosine.
const MIN_COSINE: f64 = 0.9;

/// The frequencies do not make a step shorter than this.
const SHORTEST_FOR_FREQUENCIES: f64 = 1e-3;

/// An event was met before if its input, as a share of the scale, and its slopes are this near to an earlier one's.
const SAME_INPUT: f64 = 1e-6;
const SAME_STATE: f64 = 1e-2;
/// And it was passed the same way if the tangents have this cosine.
const SAME_WAY: f64 = 0.7;
/// A branch is joined where its input has moved by no more than this share of the scale.
const BRANCH_REACH: f64 = 0.05;

/// A step that is trusted.
struct Step {
    end: Point,
    drift: Drift,
    /// The size of the eigenvalue nearest to zero at its end.
    eigenvalue: f64,
    events: Vec<Bracket>,
    /// At its end.
    clearance: Clearance<f64>,
}

/// Where a path goes from an event.
enum Next {
    Onward,
    Switch(Point),
    End(End),
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    First,
    /// A path has passed this event the same way.
    Again,
    /// One has passed it another way.
    Across,
}

pub struct Tracer<'n, 'l> {
    continuation: Continuation<'n, 'l>,
    trace: &'n Trace,
    range: f64,
    /// A path that leaves these values has run away.
    window: RangeInclusive<f64>,
    /// So has one that folds into more unstable modes than this.
    pub most_unstable: usize,
    /// If the problem has frequencies: whether each station gets them, and whether flutter is looked for.
    pub has_spectra: bool,
    pub watches_flutter: bool,
    /// +1 or −1: the way that the input moves at first.
    heading: f64,
    pub path: Path,
    /// The states where branches reached the target.
    pub arrivals: Vec<Checkpoint>,
    /// The events so far.
    met: Vec<Point>,
    /// Branches to follow later: the branch point, and the first point beyond it.
    waiting: VecDeque<(Station, Point)>,
}

impl<'n, 'l> Tracer<'n, 'l> {
    pub fn new(lane: &'n mut Lane<'l>, trace: &'n Trace, range: f64, window: RangeInclusive<f64>) -> Self {
        Self {
            continuation: Continuation::new(lane, trace.input, range),
            trace,
            range,
            window,
            most_unstable: usize::MAX,
            has_spectra: false,
            watches_flutter: false,
            heading: 1.0,
            path: Path::default(),
            arrivals: Vec::new(),
            met: Vec::new(),
            waiting: VecDeque::new(),
        }
    }

    fn lane(&mut self) -> &mut Lane<'l> {
        self.continuation.lane
    }

    fn value(&self, point: &Point) -> f64 {
        self.continuation.value(point)
    }

    /// The number of the branch that is being followed.
    fn branch(&self) -> usize {
        self.path.branches.len()
    }

    /// Follows the path from the present state, with the input first moving the way of `heading`.
    pub async fn run(&mut self, heading: f64) -> Result<(), Failure> {
        self.heading = heading;
        let mut start = self.continuation.start(heading).await;
        loop {
            let sounded = self.sound(&start)?;
            self.record(&start, sounded.as_ref(), None)?;
            let end = self.follow(start, sounded).await.unwrap_or_else(End::Failed);
            let last_shape = Shape::of(self.lane().system());
            self.path.branches.push(Branch { end, last_shape });
            if end == End::Stopped || self.branch() >= BRANCH_LIMIT {
                return Ok(());
            }
            let Some((origin, first)) = self.waiting.pop_front() else { return Ok(()) };
            self.path.stations.push(Station { branch: self.branch(), ..origin });
            start = first;
        }
    }

    fn sound(&mut self, point: &Point) -> Result<Option<Sounded>, Failure> {
        if self.has_spectra { Sounded::at(&mut self.continuation, point) } else { Ok(None) }
    }

    /// Adds a point to the path, and leaves the state there.
    fn record(
        &mut self,
        point: &Point,
        sounded: Option<&Sounded>,
        event: Option<EventKind>,
    ) -> Result<Station, Failure> {
        let lane = self.lane();
        lane.restore(&point.checkpoint);
        let iterations = lane.iterations;
        let system = lane.system();
        let mut summary = Summary { iterations, ..equilibrium_of(system, Wanted::SUMMARY)?.summary };
        if is_crushed(system) {
            return Err(Failure::Collapsed);
        }
        let spectrum: Option<Spectrum> = sounded.map(|sounded| sounded.spectrum.clone());
        summary.heed(spectrum.as_ref());
        let station = Station { branch: self.branch(), value: self.value(point), summary, spectrum, event };
        self.path.stations.push(station.clone());
        Ok(station)
    }

    /// Follows one branch to its end.
    async fn follow(&mut self, mut point: Point, mut sounded: Option<Sounded>) -> Result<End, Failure> {
        let origin = self.value(&point);
        let mut length = StepLength::new(self.trace.first_step);
        let mut clearance = self.lane().clearance();
        for _ in 0..STEP_LIMIT {
            self.lane().rescale_to(clearance);
            self.continuation.scale = self.range.max((self.value(&point) - origin).abs());
            point.direction = self.continuation.unit(&point.direction);
            let Some(step) = self.try_step(&point, length.get(), clearance.distance).await else {
                if length.shorten() {
                    continue;
                }
                return Err(self.cause_of_end(&point));
            };
            let at_end = self.sound(&step.end)?;
            let mut flutters = Vec::new();
            if let Some((start, end)) = sounded.as_mut().zip(at_end.as_ref()).filter(|_| self.watches_flutter) {
                if end.is_far_from(start) && length.get() > SHORTEST_FOR_FREQUENCIES && length.shorten() {
                    continue;
                }
                start.point.direction.clone_from(&point.direction);
                flutters = crossings(&mut self.continuation, start, end).await?;
            }
            length.adapt(step.drift, step.eigenvalue);
            clearance = step.clearance;
            (point, sounded) = match self.meet_all(&point, step.events, flutters).await? {
                Next::Onward => (step.end, at_end),
                Next::End(end) => return Ok(end),
                Next::Switch(first) => {
                    length.switch_branch();
                    let sounded = self.sound(&first)?;
                    (first, sounded)
                }
            };
            self.record(&point, sounded.as_ref(), None)?;
            if (self.value(&point) - self.trace.to).abs() <= AT_TARGET * self.continuation.scale {
                self.arrivals.push(point.checkpoint);
                return Ok(End::Reached);
            }
            if let Some(layer) = clearance.touched_layer() {
                return Ok(End::Touched(layer));
            }
            if !self.window.contains(&self.value(&point)) {
                break;
            }
        }
        Ok(End::RanAway)
    }

    /// Why no step leads on from a point. The state is left there.
    fn cause_of_end(&mut self, point: &Point) -> Failure {
        let input = self.trace.input;
        let beyond = self.value(point) + JUST_BEYOND * point.direction.rate;
        let cause = self.lane().set_input(input, beyond).err().unwrap_or(Failure::Diverged);
        self.lane().restore(&point.checkpoint);
        cause
    }

    /// `None` if the step was too long to trust, or went past the target. `room` is the distance to the nearest obstacle.
    async fn try_step(&mut self, from: &Point, length: f64, room: f64) -> Option<Step> {
        let start = self.value(from);
        let left = self.trace.to - start;
        let is_past_target = |value: f64| left != 0.0 && (value - start) / left > 1.0;
        let continuation = &mut self.continuation;

        let mut length = length.min(MAX_TURN / continuation.lane.size_of(&from.direction.step));
        let mut normal = from.direction.clone();
        if is_past_target(start + STRETCH_TO_TARGET * length * from.direction.rate) {
            length = left / from.direction.rate;
            normal = Direction::of_input(continuation.lane.mesh(), continuation.scale);
        }
        let (end, drift) = continuation.advance(&from.checkpoint, &from.direction.times(length), &normal).await?;
        let clearance = continuation.lane.clearance();
        if !is_trusted(continuation, from, &end, drift, length)
            || travel_of_obstacles(continuation.lane, self.trace.input, start) >= room
        {
            return None;
        }
        let eigenvalue = continuation.lane.nearest_eigenvalue().await;
        let whole = Bracket { before: from.clone(), after: end.clone() };
        let events = isolate_events(continuation, whole, length, self.range).await?;

        let margin = AT_TARGET * continuation.scale * left.signum();
        let overshoots = |point: &Point| is_past_target(continuation.value(point) - margin);
        if overshoots(&end) || events.iter().any(|event| overshoots(&event.before)) {
            return None;
        }
        Some(Step { end, drift, eigenvalue, events, clearance })
    }

    /// Meets those of a step in their order, for as long as the path stays on its branch.
    async fn meet_all(
        &mut self,
        start: &Point,
        events: Vec<Bracket>,
        flutters: Vec<[Sounded; 2]>,
    ) -> Result<Next, Failure> {
        let mut flutters = flutters.into_iter().peekable();
        for event in events.iter().map(Some).chain([None]) {
            let ahead = |tracer: &Self, point: &Point| ahead_of(&tracer.continuation, start, point);
            while let Some(crossing) = flutters.next_if(|[before, _]| {
                event.is_none_or(|event| ahead(self, &before.point) < ahead(self, &event.before))
            }) {
                let station = self.record(&crossing[0].point, Some(&crossing[0]), Some(EventKind::Flutter))?;
                let (omega, mode) = onset(&mut self.continuation, &crossing)?;
                if self.add_event(EventKind::Flutter, station.value, &station, omega, vec![mode]) {
                    return Ok(Next::End(End::Stopped));
                }
            }
            let Some(event) = event else { break };
            if let next @ (Next::Switch(_) | Next::End(_)) = self.meet(event).await? {
                return Ok(next);
            }
        }
        Ok(Next::Onward)
    }

    /// Tells whether all that are wanted have now been met.
    fn add_event(&mut self, kind: EventKind, value: f64, station: &Station, omega: f64, modes: Vec<Shape>) -> bool {
        let Station { branch, summary, spectrum, .. } = station.clone();
        self.path.events.push(Event { kind, branch, value, summary, spectrum, omega, modes });
        let cannot_come = |kind: &EventKind| *kind == EventKind::Flutter && !self.watches_flutter;
        let was_met = |kind: &EventKind| cannot_come(kind) || self.path.events.iter().any(|event| event.kind == *kind);
        !self.trace.stop_at.is_empty() && self.trace.stop_at.iter().all(was_met)
    }

    /// Records a fold or a branch point, and chooses the way on.
    async fn meet(&mut self, event: &Bracket) -> Result<Next, Failure> {
        let kind = event.kind();
        let visit = self.visit(&event.before);
        let value = self.critical_value(event).await;
        let sounded = self.sound(&event.before)?;
        let station = self.record(&event.before, sounded.as_ref(), Some(kind))?;
        if visit == Visit::Again {
            return Ok(Next::End(if self.branch() == 0 { End::Closed } else { End::Joined }));
        }
        self.met.push(event.before.clone());
        if visit == Visit::Across && self.trace.branching == Branching::All && self.branch() > 0 {
            return Ok(Next::End(End::Joined));
        }

        let lane = self.lane();
        lane.linearise().await;
        let modes = lane.nearest_modes(event.crossings().clamp(1, MODE_LIMIT)).await;
        let system = &*lane.system();
        let upright = |mode: &Vec<f64>| mode_shape(system, &scaled(mode, upward_sign(system, mode)));
        let shapes = modes.iter().map(upright).collect();
        if self.add_event(kind, value, &station, 0.0, shapes) {
            return Ok(Next::End(End::Stopped));
        }
        Ok(match kind {
            EventKind::Fold if event.after.checkpoint.negatives > self.most_unstable => Next::End(End::RanAway),
            EventKind::Fold | EventKind::Flutter => Next::Onward,
            EventKind::Branch => self.choose_branch(event, value, &modes, &station).await,
        })
    }

    /// How the event that lies just beyond this point was met before.
    fn visit(&self, point: &Point) -> Visit {
        let continuation = &self.continuation;
        let mut visit = Visit::First;
        for other in &self.met {
            let is_here = (self.value(other) - self.value(point)).abs() <= SAME_INPUT * continuation.scale
                && continuation.distance(other, point) < SAME_STATE;
            let is_same_way = continuation.inner(&other.direction, &point.direction) > SAME_WAY;
            // An event just after another has the inertia that the first one left.
            let is_same_event = other.checkpoint.negatives == point.checkpoint.negatives;
            match (is_here, is_same_way) {
                (true, true) if is_same_event => return Visit::Again,
                (true, false) => visit = Visit::Across,
                _ => {}
            }
        }
        visit
    }

    /// On a trunk the critical eigenvalue is linear in the input, which pins the point down past bisection's noise.
    async fn critical_value(&mut self, event: &Bracket) -> f64 {
        let before = self.continuation.eigenvalue_at(&event.before).await;
        let after = self.continuation.eigenvalue_at(&event.after).await;
        let share = before / (before + after);
        let share = if share.is_finite() { share } else { 0.5 };
        self.value(&event.before) + share * (self.value(&event.after) - self.value(&event.before))
    }

    async fn choose_branch(&mut self, event: &Bracket, value: f64, modes: &[Vec<f64>], station: &Station) -> Next {
        let Point { checkpoint: critical, direction: own } = &event.before;
        let reach = (BRANCH_REACH * self.continuation.scale).min((self.trace.to - value).abs());
        let own_leads_on = event.after.checkpoint.negatives == 0 && event.after.direction.rate * self.heading > 0.0;
        match self.trace.branching {
            Branching::Stay => Next::Onward,
            Branching::Stable if own_leads_on => Next::Onward,
            Branching::Stable => {
                let branch = stable_branch(&mut self.continuation, critical, modes, own, reach * self.heading).await;
                branch.map_or(Next::Onward, Next::Switch)
            }
            Branching::All => {
                let branches =
                    leaving_branches(&mut self.continuation, critical, modes, own, reach, |_, _| false).await;
                self.waiting.extend(branches.into_iter().map(|first| (station.clone(), first)));
                Next::Onward
            }
        }
    }
}

/// Whether a step ended near its prediction, and so on its own branch.
fn is_trusted(continuation: &Continuation, from: &Point, end: &Point, drift: Drift, length: f64) -> bool {
    let step = &from.direction.step;
    let moved = length * continuation.lane.dot(step, step).sqrt();
    let turns_sharply = continuation.inner(&from.direction, &end.direction) < MIN_COSINE;
    // Conservative loads have their inertia, which counts every crossing.
    let may_hide_pair = !continuation.lane.mesh().conservative
        && from.checkpoint.negative_pivots.abs_diff(end.checkpoint.negative_pivots) > 1
        && !is_short(continuation.value(from), continuation.value(end));
    drift.with_input <= MAX_DRIFT * length + DRIFT_NOISE
        && drift.of_state <= MAX_STATE_DRIFT * moved + STATE_DRIFT_NOISE
        && !turns_sharply
        && !may_hide_pair
}
