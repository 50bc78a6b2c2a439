//! A path in one input with its folds and branch points, and how it changes with the mesh.

use super::history::load_history;
use super::record::{End, EventKind, Path, Station, Trace};
use super::shortcut::{Lead, Shortcut, follow_lead, take_shortcut};
use super::tracer::Tracer;
use crate::assembly::has_damping;
use crate::lanes::Lane;
use crate::problem::Failure;
use crate::results::Approximation;

/// A path has run away this many times its range, or its start, from the start.
const RUN_AWAY: f64 = 10.0;
/// A buckled strip's path can wind through ever higher modes without end. It is left at a fold past this many more.
const MOST_MODES_GAINED: usize = 5;
/// An event's error is relative to its distance from the start, but at least to this share of the range.
const LEAST_DISTANCE: f64 = 1e-3;

/// Traces a case that has just started, from the state that its history ends in.
pub async fn trace_in_lane(lane: &mut Lane<'_>, trace: &Trace, lead: Option<Lead>) -> Result<Traced, Failure> {
    let start = lane.input(trace.input);
    let range = (trace.to - start).abs();
    let reach = RUN_AWAY * range.max(start.abs());
    if let Some(Shortcut::Whole(path)) = set_out(lane, trace, lead).await? {
        return Ok(Traced { path, start, range });
    }
    let at_start = lane.negatives();
    let may_flutter = !lane.mesh().conservative || has_damping(&lane.loaded());
    let mut tracer = Tracer::new(lane, trace, range, start - reach..=start + reach);
    tracer.most_unstable = at_start + MOST_MODES_GAINED;
    tracer.watches_flutter = may_flutter && (trace.stop_at.is_empty() || trace.stop_at.contains(&EventKind::Flutter));
    tracer.has_spectra = tracer.watches_flutter || trace.stop_at.is_empty();
    tracer.run((trace.to - start).signum()).await?;
    Ok(Traced { path: tracer.path, start, range })
}

/// Takes the lane to the start of the path, or further by a shortcut.
async fn set_out(lane: &mut Lane<'_>, trace: &Trace, lead: Option<Lead>) -> Result<Option<Shortcut>, Failure> {
    if let Some(lead) = lead {
        let inputs = lane.inputs();
        if let Some(shortcut) = follow_lead(lane, trace, &lead).await {
            return Ok(Some(shortcut));
        }
        lane.start(&inputs, &lane.fractions());
    }
    load_history(lane).await?;
    Ok(if trace.allows_shortcut() { take_shortcut(lane, trace).await } else { None })
}

#[derive(Clone, Default)]
pub struct Traced {
    pub path: Path,
    start: f64,
    range: f64,
}

impl Approximation for Traced {
    fn change_from(&self, coarse: &Self) -> f64 {
        let fine = &self.path;
        let coarse = &coarse.path;
        let kinds = |path: &Path| path.events.iter().map(|event| event.kind).collect::<Vec<_>>();
        let ends = |path: &Path| path.branches.iter().map(|branch| branch.end).collect::<Vec<_>>();
        if kinds(fine) != kinds(coarse) || ends(fine) != ends(coarse) {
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
}
