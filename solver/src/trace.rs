//! Follows a path of equilibria in one input, and finds its folds and branch points.
//!
//! An event shows as a change, between two points, of the inertia or of the way that the input moves. Bisection
//! isolates each change. A fold has both; a branch point has one: the inertia on a trunk, the way on a side branch.

use crate::arc::{Arc, Direction, Point};
use crate::layout::Layout;
use crate::march::Mark;
use crate::stored::dot;
use crate::walker::Walker;
use crate::{Failure, Method, Problem, Shape, Summary};
use std::collections::VecDeque;

/// The longest step: in radians of mean turning, or as a share of the input's range.
const LONGEST: f64 = 0.1;
const SHORTEST: f64 = 1e-9;
const STEP_LIMIT: usize = 5000;
const BRANCH_LIMIT: usize = 64;
/// The finest automatic mesh for a path is halved this often.
const LAST_LEVEL: u32 = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    Fold,
    Branch,
}

/// What a path does at a branch point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Branching {
    /// It takes a stable branch that leads on, if its own does not.
    #[default]
    Stable,
    Stay,
    /// It stays, and each branch that leaves is followed afterwards.
    All,
}

#[derive(Debug, Clone)]
pub struct Trace {
    pub input: usize,
    pub to: f64,
    /// The first step, as a share of the range.
    pub first_step: f64,
    pub branching: Branching,
    /// The path ends once it has met an event of each of these kinds, if there are any.
    pub stop_at: Vec<EventKind>,
}

/// Why a branch ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum End {
    Reached,
    Stopped,
    Closed,
    /// It met a branch that is followed already.
    Joined,
    RanAway,
    Failed(Failure),
}

#[derive(Debug, Clone)]
pub struct Station {
    pub branch: usize,
    pub value: f64,
    pub summary: Summary,
    pub event: Option<EventKind>,
}

#[derive(Debug, Clone)]
pub struct Event {
    pub kind: EventKind,
    pub branch: usize,
    pub value: f64,
    pub summary: Summary,
    pub shape: Shape,
    /// The critical modes; several if they coincide.
    pub modes: Vec<Shape>,
}

#[derive(Debug, Clone, Default)]
pub struct Path {
    pub stations: Vec<Station>,
    pub events: Vec<Event>,
    /// For each branch, why it ends and its last shape.
    pub ends: Vec<(End, Shape)>,
    /// With an automatic mesh: the change from the mesh before, in the last shapes and in the events' relative values.
    pub error: Option<f64>,
}

/// Traces from the state that `solve` gives.
pub fn trace(problem: &Problem, inputs: &[f64], trace: &Trace, method: Method) -> Result<Path, Failure> {
    let (start, range) = (inputs[trace.input], (trace.to - inputs[trace.input]).abs());
    let attempt = |level| {
        let mut walker =
            Walker::new(problem, &Layout::new(problem, inputs, Some((trace.input, trace.to)), level)?, inputs, method);
        walker.load_history()?;
        let back = 10.0 * range.max(start.abs());
        let mut tracer = Tracer::new(&mut walker, trace, range, [start - back, start + back]);
        tracer.run((trace.to - start).signum())?;
        Ok(tracer.path)
    };
    let difference = |fine: &Path, coarse: &Path| {
        let same_events = fine.events.iter().map(|event| event.kind).eq(coarse.events.iter().map(|event| event.kind));
        if !same_events || !fine.ends.iter().map(|end| end.0).eq(coarse.ends.iter().map(|end| end.0)) {
            return f64::INFINITY;
        }
        let events = fine
            .events
            .iter()
            .zip(&coarse.events)
            .map(|(a, b)| (a.value - b.value).abs() / (a.value - start).abs().max(1e-3 * range));
        let ends = fine
            .ends
            .iter()
            .zip(&coarse.ends)
            .filter(|(end, _)| end.0 == End::Reached)
            .map(|(a, b)| a.1.difference(&b.1));
        events.chain(ends).fold(0.0, f64::max)
    };
    problem.refined(LAST_LEVEL, attempt, difference).map(|(path, error)| Path { error, ..path })
}

/// Two points of the path with one event between them.
type Bracket = [Point; 2];

pub(crate) struct Tracer<'a, 'w> {
    walker: &'w mut Walker<'a>,
    trace: &'w Trace,
    arc: Arc,
    range: f64,
    /// A path that leaves these values has run away.
    window: [f64; 2],
    heading: f64,
    pub path: Path,
    /// The states where branches reached the target.
    pub arrivals: Vec<Mark>,
    met: Vec<Point>,
    waiting: VecDeque<(Station, Point)>,
}

impl<'a, 'w> Tracer<'a, 'w> {
    pub fn new(walker: &'w mut Walker<'a>, trace: &'w Trace, range: f64, window: [f64; 2]) -> Self {
        let (arc, path) = (Arc { input: trace.input, scale: range }, Path::default());
        Self {
            walker,
            trace,
            arc,
            range,
            window,
            heading: 1.0,
            path,
            arrivals: Vec::new(),
            met: Vec::new(),
            waiting: VecDeque::new(),
        }
    }

    fn value(&self, point: &Point) -> f64 {
        point.mark.inputs[self.arc.input]
    }

    /// Follows the path from the walker's state, with the input first moving the way of `heading`.
    pub fn run(&mut self, heading: f64) -> Result<(), Failure> {
        self.heading = heading;
        let mark = self.walker.mark();
        self.walker.correct();
        let tangent = Direction { step: self.walker.slope(self.arc.input), rate: 1.0 };
        let mut start = Point {
            mark,
            direction: self.walker.unit(&self.arc, &tangent).times(heading),
            drift: [0.0; 2],
            softness: 0.0,
        };
        loop {
            self.record(&start, None)?;
            let end = self.follow(start).unwrap_or_else(End::Failed);
            self.path.ends.push((end, self.walker.shape()));
            let Some((origin, next)) =
                self.waiting.pop_front().filter(|_| end != End::Stopped && self.path.ends.len() < BRANCH_LIMIT)
            else {
                return Ok(());
            };
            self.path.stations.push(Station { branch: self.path.ends.len(), ..origin });
            start = next;
        }
    }

    fn record(&mut self, point: &Point, event: Option<EventKind>) -> Result<Station, Failure> {
        self.walker.restore(&point.mark);
        let station =
            Station { branch: self.path.ends.len(), value: self.value(point), summary: self.walker.summary()?, event };
        if self.walker.is_crushed() {
            return Err(Failure::Collapsed);
        }
        self.path.stations.push(station.clone());
        Ok(station)
    }

    fn follow(&mut self, mut point: Point) -> Result<End, Failure> {
        let (origin, mut length) = (self.value(&point), self.trace.first_step.min(LONGEST));
        let mut lookout = Lookout::default();
        for _ in 0..STEP_LIMIT {
            self.arc.scale = self.range.max((self.value(&point) - origin).abs());
            point.direction = self.walker.unit(&self.arc, &point.direction);
            let Some((next, brackets)) = self.step(&point, length) else {
                if length < SHORTEST {
                    let beyond = self.value(&point) + 1e-6 * point.direction.rate;
                    let cause = self.walker.set_input(self.arc.input, beyond).err().unwrap_or(Failure::Diverged);
                    self.walker.restore(&point.mark);
                    return Err(cause);
                }
                length /= 3.0;
                continue;
            };
            let clear = lookout.clear_ahead(next.softness, length);
            length = (length * (0.08 * length / next.drift[1]).clamp(0.7, 2.0)).min(clear).min(LONGEST);
            point = next;
            for bracket in brackets {
                match self.meet(&bracket)? {
                    Next::Onward => {}
                    Next::End(end) => return Ok(end),
                    Next::Switch(branch) => {
                        (point, length) = (branch, length.min(0.02));
                        break;
                    }
                }
            }
            self.record(&point, None)?;
            if (self.value(&point) - self.trace.to).abs() <= 1e-12 * self.arc.scale {
                self.arrivals.push(point.mark);
                return Ok(End::Reached);
            }
            if !(self.window[0]..=self.window[1]).contains(&self.value(&point)) {
                break;
            }
        }
        Ok(End::RanAway)
    }

    /// One step and the events in it, or `None` if it was too long to trust.
    fn step(&mut self, from: &Point, length: f64) -> Option<(Point, Vec<Bracket>)> {
        let (start, left) = (self.value(from), self.trace.to - self.value(from));
        let passes = |value: f64| left != 0.0 && (value - start) / left > 1.0;
        self.walker.march.system.step.clone_from(&from.direction.step);
        let mut length = length.min(0.3 / self.walker.system().step_size());
        let mut normal = from.direction.clone();
        if passes(start + 1.1 * length * from.direction.rate) {
            length = left / from.direction.rate;
            normal = Direction { step: vec![0.0; normal.step.len()], rate: self.arc.scale };
        }
        let mut next = self.walker.advance(&self.arc, &from.mark, &from.direction.times(length), &normal)?;
        // The state's own drift counts too, or a shallow arch's snap would hide in a long step of the input.
        let moved = length * dot(self.walker.system(), &from.direction.step, &from.direction.step).sqrt();
        let close = next.drift[1] <= 0.25 * length + 1e-8 && next.drift[0] <= 0.3 * moved + 1e-6;
        if !close || self.walker.inner(&self.arc, &from.direction, &next.direction) < 0.9 {
            return None;
        }
        next.softness = self.walker.march.linear.softness(&self.walker.march.system);
        let mut brackets = Vec::new();
        self.isolate(&from.direction, [from.clone(), next.clone()], length, &mut brackets)?;
        brackets.retain(|[low, high]| signature(low) != signature(high));
        let beyond = |point: &Point| passes(self.value(point) - 1e-12 * self.arc.scale * left.signum());
        (!beyond(&next) && !brackets.iter().any(|bracket| beyond(&bracket[0]))).then_some((next, brackets))
    }

    /// Bisects until each change stands alone. Fails if the two points turn out not to lie on one path.
    fn isolate(
        &mut self,
        normal: &Direction,
        [low, high]: Bracket,
        length: f64,
        found: &mut Vec<Bracket>,
    ) -> Option<()> {
        if signature(&low) == signature(&high) {
            return Some(());
        }
        let size = self.value(&low).abs().max(1e-4 * self.range);
        let (value_gap, state_gap) =
            ((self.value(&high) - self.value(&low)).abs(), self.walker.distance(&low.mark, &high.mark));
        // Where the input turns back it is stationary, so the state need not be pinned down as closely.
        let sharp = value_gap <= 1e-9 * size && (length * low.direction.rate).abs() <= 1e-9 * size || length < 1e-14;
        let alignment = self.walker.inner(&self.arc, &low.direction, normal);
        let predictor =
            if alignment > 0.95 { low.direction.times(0.5 * length / alignment) } else { normal.times(0.5 * length) };
        if let Some(mut middle) =
            (!sharp).then(|| self.walker.advance(&self.arc, &low.mark, &predictor, normal)).flatten()
        {
            // This near a branch point, round-off fills the tangent with the critical mode.
            if length < 1e-3 && signature(&low).1 == signature(&high).1 {
                middle.direction = low.direction.clone();
            }
            self.isolate(normal, [low, middle.clone()], length / 2.0, found)?;
            return self.isolate(normal, [middle, high], length / 2.0, found);
        }
        if state_gap > 2e-3 || value_gap > 1e-6 * size {
            return None;
        }
        // Coincident modes, and a count that flickers with round-off, are one event.
        let same = |last: &Bracket| {
            (self.value(&last[1]) - self.value(&low)).abs() <= 1e-7 * size
                && self.walker.distance(&last[1].mark, &low.mark) < 5e-3
        };
        match found.last_mut().filter(|last| same(last)) {
            Some(last) => last[1] = high,
            None => found.push([low, high]),
        }
        Some(())
    }

    fn meet(&mut self, [low, high]: &Bracket) -> Result<Next, Failure> {
        let (turns, change) = (signature(low).1 != signature(high).1, low.mark.negatives.abs_diff(high.mark.negatives));
        let kind = if turns && change == 1 { EventKind::Fold } else { EventKind::Branch };
        let same_place = |other: &&Point| {
            (self.value(other) - self.value(low)).abs() <= 1e-6 * self.arc.scale
                && self.walker.distance(&other.mark, &low.mark) < 1e-2
        };
        let earlier: Vec<f64> = self
            .met
            .iter()
            .filter(same_place)
            .map(|other| self.walker.inner(&self.arc, &other.direction, &low.direction))
            .collect();
        // On a trunk the critical eigenvalue is linear in the input, which pins the point down past bisection's noise.
        let [before, after] = [low, high].map(|point| {
            self.walker.restore(&point.mark);
            self.walker.correct();
            self.walker.march.linear.softness(&self.walker.march.system)
        });
        let share = Some(before / (before + after)).filter(|share| share.is_finite()).unwrap_or(0.5);
        let value = self.value(low) + share * (self.value(high) - self.value(low));
        let station = self.record(low, Some(kind))?;
        if earlier.iter().any(|alignment| *alignment > 0.7) {
            return Ok(Next::End(if self.path.ends.is_empty() { End::Closed } else { End::Joined }));
        }
        self.met.push(low.clone());
        if self.trace.branching == Branching::All && !earlier.is_empty() && !self.path.ends.is_empty() {
            return Ok(Next::End(End::Joined));
        }
        self.walker.correct();
        let modes = self.walker.march.linear.modes(&self.walker.march.system, change.clamp(1, 4));
        let shapes = modes.iter().map(|mode| {
            let sign = self.walker.upward_sign(mode);
            self.walker.mode_shape(&mode.iter().map(|value| sign * value).collect::<Vec<_>>())
        });
        let modes_shown = shapes.collect();
        self.path.events.push(Event {
            kind,
            branch: station.branch,
            value,
            summary: station.summary,
            shape: self.walker.shape(),
            modes: modes_shown,
        });
        let met = |kind: &EventKind| self.path.events.iter().any(|event| event.kind == *kind);
        if !self.trace.stop_at.is_empty() && self.trace.stop_at.iter().all(met) {
            return Ok(Next::End(End::Stopped));
        }
        let leads_on = high.mark.negatives == 0 && high.direction.rate * self.heading > 0.0;
        if kind == EventKind::Fold
            || self.trace.branching == Branching::Stay
            || self.trace.branching == Branching::Stable && leads_on
        {
            return Ok(Next::Onward);
        }
        let reach = (0.05 * self.arc.scale).min((self.trace.to - value).abs());
        if self.trace.branching == Branching::All {
            let branches = self.walker.leaving(&self.arc, &low.mark, &modes, &low.direction, reach);
            self.waiting.extend(branches.into_iter().map(|branch| (station.clone(), branch)));
            return Ok(Next::Onward);
        }
        let branch = self.walker.stable_branch(&self.arc, &low.mark, &modes, &low.direction, reach * self.heading);
        Ok(branch.map_or(Next::Onward, Next::Switch))
    }
}

/// Watches the eigenvalue nearest to zero. One that crossed zero and came back within a step would leave no trace in
/// the inertia, so a step goes only a little past where it could reach zero.
#[derive(Default)]
struct Lookout {
    last: Option<f64>,
    greatest: f64,
    /// Its greatest recent change for a unit of path.
    speed: f64,
}

impl Lookout {
    fn clear_ahead(&mut self, softness: f64, length: f64) -> f64 {
        let change = self.last.replace(softness).map_or(0.0, |last| (softness - last).abs());
        (self.greatest, self.speed) = (self.greatest.max(softness), (change / length).max(0.95 * self.speed));
        (1.3 * softness.max(0.01 * self.greatest) / self.speed).max(0.1 * length)
    }
}

enum Next {
    Onward,
    Switch(Point),
    End(End),
}

fn signature(point: &Point) -> (usize, bool) {
    (point.mark.negatives, point.direction.rate > 0.0)
}
