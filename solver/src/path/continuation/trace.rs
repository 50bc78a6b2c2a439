//! A path in one input with its folds and branch points, and how it changes with the mesh.

use super::record::{End, Path, Station, Trace};
use super::tracer::{Tracer, stepper_for};
use crate::assembly::has_damping;
use crate::lanes::Lane;
use crate::path::loading::{Start, load_history, resume_prolonged, step_coarsely};
use crate::path::step::Stepper;
use crate::problem::Failure;
use crate::refinement::{Approximation, Known};
use crate::vibration::Scope;

/// A path has run away this many times its range, or its start, from the start.
const RUN_AWAY: f64 = 10.0;
/// A buckled strip's path can wind through ever higher modes without end. It is left at a fold past this many more.
const MOST_MODES_GAINED: usize = 5;
/// An event's error is relative to its distance from the start, but at least to this share of the range.
const LEAST_DISTANCE: f64 = 1e-3;

/// Takes a case that has just started on a coarse mesh towards its first event, if that is all that is wanted.
pub async fn trace_coarsely(lane: &mut Lane<'_>, trace: &Trace) -> Option<Start> {
    if trace.has_stations() {
        return None;
    }
    let stepper = set_out(lane, trace).await.ok().filter(|_| lane.way.is_settled)?;
    let mut at_target = stepper.clone();
    at_target.control.point.value = trace.to;
    let start = step_coarsely(lane, stepper).await?;
    Some(Start { rest: start.rest.or_else(|| Some(at_target.into())), ..start })
}

/// Takes a case that has just started to the start of its path, which is the end of its history.
async fn set_out(lane: &mut Lane<'_>, trace: &Trace) -> Result<Stepper, Failure> {
    load_history(lane).await?;
    let mut stepper = stepper_for(lane, trace, (trace.to - lane.input(trace.input)).abs());
    stepper.start_for_target(lane).await;
    Ok(stepper)
}

/// Takes it to where a coarse mesh has come, or else to the start of its path.
async fn take_over(lane: &mut Lane<'_>, trace: &Trace, start: Option<Start>) -> Result<Stepper, Failure> {
    if let Some(Start { coarse, rest: Some(mut stepper) }) = start {
        let inputs = lane.inputs();
        lane.move_input(lane.problem().load_factor(), 1.0);
        if resume_prolonged(lane, &coarse, &mut stepper).await {
            return Ok(*stepper);
        }
        lane.start(&inputs, &lane.fractions());
    }
    set_out(lane, trace).await
}

/// Traces a case that has just started.
pub async fn trace_in_lane(lane: &mut Lane<'_>, trace: &Trace, coarse: Option<Start>) -> Result<Traced, Failure> {
    let start = lane.input(trace.input);
    let stepper = take_over(lane, trace, coarse).await?;
    trace_on(lane, trace, start, stepper).await
}

/// Traces the rest of a path from the input's value `start`, with a stepper that has started.
pub(super) async fn trace_on(
    lane: &mut Lane<'_>,
    trace: &Trace,
    start: f64,
    mut stepper: Stepper,
) -> Result<Traced, Failure> {
    let range = (trace.to - start).abs();
    let reach = RUN_AWAY * range.max(start.abs());
    let at_start = lane.negatives();
    let has_modes = lane.problem().modes.is_some();
    let may_flutter = has_modes && trace.has_stations() && (!lane.mesh().conservative || has_damping(&lane.loaded()));
    let origin = may_flutter.then(|| lane.checkpoint());
    let mut scope = Scope::OnPath;
    loop {
        let mut tracer = Tracer::new(lane, trace, stepper, start - reach..=start + reach);
        tracer.most_unstable = at_start + MOST_MODES_GAINED;
        tracer.watches_flutter = may_flutter;
        tracer.has_spectra = may_flutter || has_modes && trace.stop_at.is_empty();
        tracer.scope = scope;
        let outcome = tracer.run().await;
        let Some(origin) = origin.as_ref().filter(|_| tracer.was_misled) else {
            return outcome.map(|()| Traced { motion: tracer.motion(), path: tracer.path, known: None, start, range });
        };
        scope = Scope::Whole;
        lane.restore(origin);
        stepper = stepper_for(lane, trace, range);
        stepper.start_for_target(lane).await;
    }
}

#[derive(Clone, Default)]
pub struct Traced {
    pub path: Path,
    /// How far the state has come.
    pub(super) motion: f64,
    /// What it tells its neighbours, if it is an anchor of a grid.
    pub known: Option<Known>,
    start: f64,
    range: f64,
}

impl Traced {
    pub fn with_error(self, error: Option<f64>) -> Self {
        Self { path: Path { error, ..self.path }, ..self }
    }
}

impl Approximation for Traced {
    fn change_from(&self, coarse: &Self) -> f64 {
        let fine = &self.path;
        let coarse = &coarse.path;
        let kinds = |path: &Path| path.events.iter().map(|event| event.kind).collect::<Vec<_>>();
        let ends = |path: &Path| path.branches.iter().map(|branch| branch.end).collect::<Vec<_>>();
        let needs_finer = ends(fine).contains(&End::Failed(Failure::Coarse));
        if needs_finer || kinds(fine) != kinds(coarse) || ends(fine) != ends(coarse) {
            return f64::INFINITY;
        }
        // Both meshes have a station at the start, and at the target.
        let spectrum = |station: Option<&Station>| station.and_then(|station| station.spectrum.clone());
        let mut change = spectrum(fine.stations.first()).change_from(&spectrum(coarse.stations.first()));
        for (event, other) in fine.events.iter().zip(&coarse.events) {
            let distance = (event.value - self.start).abs().max(LEAST_DISTANCE * self.range);
            change = change.max((event.value - other.value).abs() / distance);
        }
        for (index, (branch, other)) in fine.branches.iter().zip(&coarse.branches).enumerate() {
            if branch.end == End::Reached {
                let [own, theirs] =
                    [fine, coarse].map(|path| spectrum(path.stations.iter().rfind(|station| station.branch == index)));
                change = change.max(own.change_from(&theirs));
                change = change.max(branch.last_shape.change_from(&other.last_shape));
            }
        }
        change
    }

    fn known(&mut self) -> Option<&mut Known> {
        self.known.as_mut()
    }
}
