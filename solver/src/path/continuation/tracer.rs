//! Follows a path of equilibria on one mesh, and decides what to do at its folds and branch points.

use super::flutter::{Sounded, Stride, fluttering_shape};
use super::record::{Branch, Branching, End, Event, EventKind, Path, Station, Trace};
use super::roots::RootStep;
use crate::assembly::Checkpoint;
use crate::lanes::Lane;
use crate::newton::{Limits, Plan};
use crate::path::loading::limits;
use crate::path::step::{
    Advance, Crossing, Departure, MODE_LIMIT, Stepper, scaled, side_branches, stable_branch, upward_sign,
};
use crate::problem::{Ending, Failure};
use crate::results::{Equilibrium, Shape, Wanted, equilibrium_of, mode_shape};
use crate::vibration::{Scope, Spectrum, Verdict};
use std::collections::VecDeque;
use std::ops::RangeInclusive;

const STEP_LIMIT: usize = 5000;
const BRANCH_LIMIT: usize = 64;
/// The longest step, as a share of the range.
const LONGEST_SHARE: f64 = 1.0 / 12.0;
/// A path that is to be drawn turns this many times less in a step than a leg may.
const FINER: f64 = 3.0;
/// An event was met before if its state is within this share of the way to an earlier one's, at the same input.
const SAME_STATE: f64 = 1e-2;

/// The stepper of a trace whose input has this range.
pub fn stepper_for(lane: &Lane, trace: &Trace, range: f64) -> Stepper {
    let of_leg =
        Limits { first: trace.first_step * range, longest: LONGEST_SHARE * range, ..limits(lane, trace.input, range) };
    let finer = Limits { angle: of_leg.angle / FINER, accuracy: 0.0, ..of_leg };
    Stepper::new(trace.input, trace.to, if trace.has_stations() { finer } else { of_leg })
}

/// An event, and how a path came to it.
struct Visit {
    state: Checkpoint,
    /// The way that the input was heading, and whether it turned back there.
    way: (f64, bool),
    /// How far the path had come.
    travel: f64,
}

pub struct Tracer<'n, 'l> {
    lane: &'n mut Lane<'l>,
    trace: &'n Trace,
    stepper: Stepper,
    /// +1 or −1: the way that the input moves at first.
    heading: f64,
    /// A path that leaves these values has run away.
    window: RangeInclusive<f64>,
    /// So has one that folds into more unstable modes than this.
    pub most_unstable: usize,
    /// Whether each station gets the frequencies, and whether flutter is looked for in them.
    pub has_spectra: bool,
    pub watches_flutter: bool,
    /// Which modes the spectra speak of, and whether one beyond those has turned out to grow. That ends the path.
    pub scope: Scope,
    pub was_misled: bool,
    pub path: Path,
    /// The states where branches reached the target.
    pub arrivals: Vec<Checkpoint>,
    /// The search for equilibria starts paths from the target, which have not arrived there.
    pub has_left: bool,
    visits: Vec<Visit>,
    /// The last station, if flutter is looked for.
    last: Option<Sounded>,
    /// Branches to follow later, each with its branch point.
    waiting: VecDeque<(Station, Stepper, Departure)>,
}

impl<'n, 'l> Tracer<'n, 'l> {
    /// For a stepper that has started.
    pub fn new(lane: &'n mut Lane<'l>, trace: &'n Trace, stepper: Stepper, window: RangeInclusive<f64>) -> Self {
        Self {
            lane,
            trace,
            heading: stepper.point().heading,
            stepper,
            window,
            most_unstable: usize::MAX,
            has_spectra: false,
            watches_flutter: false,
            scope: Scope::OnPath,
            was_misled: false,
            path: Path::default(),
            arrivals: Vec::new(),
            has_left: true,
            visits: Vec::new(),
            last: None,
            waiting: VecDeque::new(),
        }
    }

    /// How far the state has come.
    pub fn motion(&self) -> f64 {
        self.stepper.control.motion()
    }

    /// The number of the branch that is being followed.
    fn branch(&self) -> usize {
        self.path.branches.len()
    }

    pub async fn run(&mut self) -> Result<(), Failure> {
        loop {
            self.add_station().await?;
            let end = self.follow().await.unwrap_or_else(End::Failed);
            let last_shape = Shape::of(self.lane.system());
            self.path.branches.push(Branch { end, last_shape });
            if end == End::Stopped || self.branch() >= BRANCH_LIMIT {
                return Ok(());
            }
            let Some((origin, stepper, departure)) = self.waiting.pop_front() else { return Ok(()) };
            self.path.stations.push(Station { branch: self.branch(), ..origin });
            self.stepper = stepper;
            self.stepper.depart(self.lane, &departure).await;
        }
    }

    /// Follows one branch to its end.
    async fn follow(&mut self) -> Result<End, Failure> {
        for _ in 0..STEP_LIMIT {
            if self.stepper.point().value == self.trace.to && self.has_left {
                self.stepper.settle(self.lane).await;
                self.station(None, None)?;
                self.arrivals.push(self.lane.checkpoint());
                return Ok(End::Reached);
            }
            self.has_left = true;
            let end = self.step().await?;
            let point = self.stepper.point();
            let touched = point.clearance.touched_owner().map(End::Touched);
            let ran_away = (!self.window.contains(&point.value)).then_some(End::RanAway);
            if let Some(end) = end.or(touched).or(ran_away) {
                return Ok(end);
            }
        }
        Ok(End::RanAway)
    }

    /// Goes on to the next station, through any events. Tells if the branch ends at one.
    async fn step(&mut self) -> Result<Option<End>, Failure> {
        let (fold, start) = loop {
            let start = self.watches_flutter.then(|| self.stepper.clone());
            let (plan, fold) = match self.stepper.advance(self.lane).await {
                Advance::Stepped(plan) | Advance::Arrived(plan) => (plan, None),
                Advance::Folded(plan, fold) => (plan, Some(fold)),
                Advance::Stalled => return Box::pin(self.cross()).await,
            };
            let Some(start) = start else { break (fold, None) };
            if let Some(stride) = self.sound_step(start, plan).await? {
                break (fold, Some(stride));
            }
        };
        let mut flutters = match &start {
            Some(stride) => stride.crossings(self.lane).await?,
            None => Vec::new(),
        };
        if fold.is_some() || !flutters.is_empty() {
            self.stepper.settle(self.lane).await;
            let end_of_step = self.lane.checkpoint();
            let heading = self.stepper.point().heading;
            // Those on the far side of a fold head as the step's end does.
            let before_fold = flutters.iter().take_while(|[before, _]| before.heading != heading).count();
            let after_fold = flutters.split_off(before_fold);
            let mut end = self.meet_flutters(&flutters)?;
            if let Some(fold) = fold.filter(|_| end.is_none()) {
                let value = fold.inputs[self.trace.input];
                let crossing = Crossing {
                    before: *fold,
                    value,
                    crossings: 1,
                    heading: -heading,
                    turns_back: true,
                    round_off: 0.0,
                };
                end = self.meet(&crossing, end_of_step.negatives).await?.err();
            }
            if let Some(end) = if end.is_some() { end } else { self.meet_flutters(&after_fold)? } {
                return Ok(Some(end));
            }
            self.lane.restore(&end_of_step);
        }
        match start {
            Some(Stride { end, .. }) => self.add_sounded_station(Some(end))?,
            None => self.add_station().await?,
        }
        Ok(None)
    }

    /// Finds the roots at the end of the step that was just taken. If they have moved too far, the step is taken back.
    async fn sound_step(&mut self, mut stepper: Stepper, plan: Plan) -> Result<Option<Stride>, Failure> {
        self.stepper.settle(self.lane).await;
        let end = self.sound(self.stepper.point().heading).await?;
        let (start, end) = self.last.clone().zip(end).ok_or(Failure::Modes)?;
        let roots = RootStep([&start.spectrum, &end.spectrum]);
        if stepper.control.refuse(&plan, roots.misfit()) {
            self.lane.restore(&start.checkpoint);
            self.stepper = stepper;
            return Ok(None);
        }
        self.stepper.control.heed(roots.misfit(), roots.room());
        Ok(Some(Stride { stepper, plan, start, end, scope: self.scope }))
    }

    /// Gets past a point where the steps have stalled.
    async fn cross(&mut self) -> Result<Option<End>, Failure> {
        match self.stepper.obstruction() {
            Some(Failure::Ended(_, Ending::Touched(owner))) => return Ok(Some(End::Touched(owner))),
            Some(Failure::Ended(_, Ending::Outside(excursion))) => return Err(Failure::Outside(excursion)),
            Some(failure) => return Err(failure),
            None => {}
        }
        let (stepper, lane) = (&mut self.stepper, &mut *self.lane);
        let at_stall = stepper.clone();
        let mut crossing = stepper.turn_at_kink(lane).await;
        if crossing.is_none() && stepper.foresees_turn() {
            crossing = stepper.turn(lane).await;
        }
        if crossing.is_none() {
            crossing = stepper.jump(lane).await;
        }
        if crossing.is_none() {
            crossing = stepper.turn(lane).await;
        }
        let crossing = crossing.ok_or(Failure::Diverged)?;
        if crossing.crossings > 0 || crossing.turns_back {
            stepper.settle(lane).await;
            let beyond = lane.checkpoint();
            let (station, modes) = match self.meet(&crossing, beyond.negatives).await? {
                Ok(met) => met,
                Err(end) => return Ok(Some(end)),
            };
            self.lane.restore(&beyond);
            if kind_of(&crossing) == EventKind::Branch {
                self.choose_branch(at_stall, &crossing, &modes, &station).await;
            }
        }
        self.add_station().await.map(|()| None)
    }

    /// The lane's state as a station.
    fn station(&mut self, spectrum: Option<Spectrum>, event: Option<EventKind>) -> Result<Station, Failure> {
        let (branch, value, iterations) = (self.branch(), self.lane.input(self.trace.input), self.lane.iterations);
        let system = self.lane.system();
        let Equilibrium { mut summary, scalars, .. } = equilibrium_of(system, Wanted::SUMMARY)?;
        summary.iterations = iterations;
        if system.is_crushed(0) {
            return Err(Failure::Collapsed);
        }
        summary.heed(spectrum.as_ref());
        Ok(Station { branch, value, summary, scalars, spectrum, event })
    }

    /// The lane's state with its roots, if stations get them. What was presumed of the higher modes is made sure where a
    /// stable stretch of the path begins or ends.
    async fn sound(&mut self, heading: f64) -> Result<Option<Sounded>, Failure> {
        if !self.has_spectra {
            return Ok(None);
        }
        let mut sounded = Sounded::at(self.lane, heading, self.scope).await?;
        let unstable = sounded.spectrum.unstable();
        let was_stable = self.last.as_ref().is_some_and(|last| last.spectrum.unstable() == 0);
        let is_at_target = self.lane.input(self.trace.input) == self.trace.to;
        if sounded.spectrum.verdict == Verdict::Presumed
            && (was_stable != (unstable == 0) || was_stable && is_at_target)
        {
            sounded.spectrum = self.lane.spectrum(Scope::Whole).await?;
            self.was_misled |= sounded.spectrum.unstable() > unstable;
        }
        if self.was_misled { Err(Failure::Modes) } else { Ok(Some(sounded)) }
    }

    /// Adds the stepper's point to the path, if the trace has stations.
    async fn add_station(&mut self) -> Result<(), Failure> {
        if !self.trace.has_stations() {
            return Ok(());
        }
        self.stepper.settle(self.lane).await;
        let sounded = self.sound(self.stepper.point().heading).await?;
        self.add_sounded_station(sounded)
    }

    fn add_sounded_station(&mut self, sounded: Option<Sounded>) -> Result<(), Failure> {
        let station = self.station(sounded.as_ref().map(|sounded| sounded.spectrum.clone()), None)?;
        self.path.stations.push(station);
        self.last = sounded;
        Ok(())
    }

    /// Tells if all events that are wanted have now been met.
    fn add_event(&mut self, value: f64, station: &Station, omega: f64, modes: Vec<Shape>) -> Option<End> {
        let Station { branch, summary, scalars, spectrum, event, .. } = station.clone();
        self.path.events.push(Event { kind: event?, branch, value, summary, scalars, spectrum, omega, modes });
        let cannot_come = |kind: &EventKind| *kind == EventKind::Flutter && !self.watches_flutter;
        let was_met = |kind: &EventKind| cannot_come(kind) || self.path.events.iter().any(|event| event.kind == *kind);
        (!self.trace.stop_at.is_empty() && self.trace.stop_at.iter().all(was_met)).then_some(End::Stopped)
    }

    fn meet_flutters(&mut self, flutters: &[[Sounded; 2]]) -> Result<Option<End>, Failure> {
        for [before, after] in flutters {
            let root = after.newest_root(before).ok_or(Failure::Modes)?;
            let mode = self.trace.stop_at.is_empty().then(|| fluttering_shape(self.lane, after, root)).flatten();
            self.lane.restore(&before.checkpoint);
            let station = self.station(Some(before.spectrum.clone()), Some(EventKind::Flutter))?;
            self.path.stations.push(station.clone());
            if let Some(end) = self.add_event(station.value, &station, root.im, Vec::from_iter(mode)) {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Records a fold or a branch point, beyond which the path has so many unstable modes. Gives its station and its
    /// modes, or else how the branch ends there.
    async fn meet(
        &mut self,
        crossing: &Crossing,
        unstable: usize,
    ) -> Result<Result<(Station, Vec<Vec<f64>>), End>, Failure> {
        let kind = kind_of(crossing);
        self.lane.restore(&crossing.before);
        let spectrum = self.sound(crossing.heading).await?.map(|sounded| sounded.spectrum);
        let station = self.station(spectrum, Some(kind))?;
        self.path.stations.push(station.clone());
        if let Some(end) = self.visit(crossing) {
            return Ok(Err(end));
        }
        let mut modes = Vec::new();
        if self.trace.stop_at.is_empty() || kind == EventKind::Branch && self.trace.stop_at != [kind] {
            self.lane.linearise().await;
            modes = self.lane.nearest_modes(crossing.crossings.clamp(1, MODE_LIMIT)).await;
        }
        let system = &*self.lane.system();
        let upright = |mode: &Vec<f64>| mode_shape(system, &scaled(mode, upward_sign(system, mode)));
        let shapes = modes.iter().map(upright).collect();
        let ran_away = (kind == EventKind::Fold && unstable > self.most_unstable).then_some(End::RanAway);
        Ok(self.add_event(crossing.value, &station, 0.0, shapes).or(ran_away).map_or(Ok((station, modes)), Err))
    }

    /// Notes an event. Tells if the branch ends there, because a path has gone on from there before.
    fn visit(&mut self, crossing: &Crossing) -> Option<End> {
        let scales = self.stepper.control.scales();
        let new = Visit {
            state: crossing.before.clone(),
            way: (crossing.heading, crossing.turns_back),
            travel: self.stepper.control.motion(),
        };
        let is_here = |old: &&Visit| {
            let gap = (old.state.inputs[self.trace.input] - new.state.inputs[self.trace.input]).abs();
            let near = SAME_STATE * old.travel.max(new.travel).min(1.0);
            gap <= SAME_STATE.powi(2) * scales.input && self.lane.distance(&old.state, &new.state) < near
        };
        let is_side_branch = self.trace.branching == Branching::All && self.branch() > 0;
        let is_same_way = |old: &Visit| old.way == new.way && old.state.negatives == new.state.negatives;
        let has_been_here = self.visits.iter().filter(is_here).any(|old| is_side_branch || is_same_way(old));
        self.visits.push(new);
        has_been_here.then_some(if self.branch() == 0 { End::Closed } else { End::Joined })
    }

    /// The lane is beyond a branch point on its own path. `at_stall` is the stepper as it was before.
    async fn choose_branch(&mut self, at_stall: Stepper, crossing: &Crossing, modes: &[Vec<f64>], station: &Station) {
        let own = self.lane.checkpoint();
        let leads_on = own.negatives == 0 && self.stepper.point().heading == self.heading;
        let departures = match self.trace.branching {
            Branching::Stay => return,
            Branching::Stable if leads_on => return,
            // On a pitchfork's side branch the mode is the path itself. What leaves is the trunk, along the input.
            _ if crossing.turns_back => at_stall.trunk(self.lane, crossing).await,
            Branching::Stable => {
                stable_branch(self.lane, &self.stepper, crossing, modes, self.heading).await.into_iter().collect()
            }
            Branching::All => side_branches(self.lane, &self.stepper, crossing, modes, |_| false).await,
        };
        self.lane.restore(&own);
        for departure in departures {
            if self.trace.branching == Branching::All {
                self.waiting.push_back((station.clone(), self.stepper.clone(), departure));
            } else if departure.leads_on(self.heading) {
                return self.stepper.depart(self.lane, &departure).await;
            }
        }
    }
}

/// A fold changes both the sign of one eigenvalue and the way that the input moves. A branch point changes one of them.
fn kind_of(crossing: &Crossing) -> EventKind {
    if crossing.turns_back && crossing.crossings == 1 { EventKind::Fold } else { EventKind::Branch }
}
