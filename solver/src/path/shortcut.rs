//! The short way to a path's first event, for those who want its value and not the path.
//!
//! A leg covers what is clear of any event, in a third of the iterations of continuation. A scout may do so for it.

use super::critical::branch_point;
use super::fold::locate_fold;
use super::history::{load_history, take_over};
use super::leg::Leg;
use super::plain::converge;
use super::record::{Branch, End, Event, EventKind, Path, Trace};
use super::seeded::take_root;
use super::snap::is_crushed;
use crate::lanes::Lane;
use crate::newton::Pace;
use crate::results::{Equilibrium, Seed, Wanted, equilibrium_of};

/// An event may be near once the eigenvalue has fallen to this share of its greatest size.
const NEAR_EVENT: f64 = 0.22;
/// A steady leg leaves its points within this of the path, in radians.
const REACH: f64 = 0.05;

/// How far a scout came.
#[derive(Clone)]
pub struct Lead {
    seed: Seed,
    leg: Leg,
}

pub enum Shortcut {
    /// It reached the target, or all that is wanted.
    Whole(Path),
    /// The lane is at an equilibrium before the first event.
    Partial,
}

/// Takes a case that has just started towards its first event, on a coarse mesh.
pub async fn scout_path(lane: &mut Lane<'_>, trace: &Trace) -> Option<Lead> {
    if !(trace.allows_shortcut() && load_history(lane).await.is_ok() && lane.way.is_settled) {
        return None;
    }
    let leg = walk(lane, trace).await?;
    Some(Lead { seed: lane.seed(), leg })
}

/// Takes a case that has just started to where its scout stopped, and on. With `None` it must start again.
pub async fn follow_lead(lane: &mut Lane<'_>, trace: &Trace, Lead { seed, leg }: &Lead) -> Option<Shortcut> {
    lane.move_input(lane.problem().load_factor(), 1.0);
    lane.move_input(trace.input, leg.control.kept);
    if take_root(lane, seed).await { finish(lane, trace, leg).await } else { None }
}

/// From the start of the path. With `None` the lane is back there.
pub async fn take_shortcut(lane: &mut Lane<'_>, trace: &Trace) -> Option<Shortcut> {
    let origin = lane.checkpoint();
    if let Some(leg) = walk(lane, trace).await
        && let Some(shortcut) = finish(lane, trace, &leg).await
    {
        return Some(shortcut);
    }
    lane.restore(&origin);
    None
}

/// Gives the leg, which has ended at the target or where an event may be near.
async fn walk(lane: &mut Lane<'_>, trace: &Trace) -> Option<Leg> {
    let mut leg = Leg::whole(lane, trace.input, trace.to, Pace::Steady);
    leg.run_until(lane, |_, watch| watch.least_share() < NEAR_EVENT).await.ok()?;
    Some(leg)
}

/// From a state near the path where the leg ended.
async fn finish(lane: &mut Lane<'_>, trace: &Trace, leg: &Leg) -> Option<Shortcut> {
    let near = lane.checkpoint();
    let left = trace.to - leg.control.kept;
    if let [kind] = trace.stop_at[..]
        && left != 0.0
    {
        let value = match kind {
            EventKind::Fold => fold_ahead(lane, leg).await,
            EventKind::Branch => branch_point_ahead(lane, leg).await,
            EventKind::Flutter => None,
        };
        match value.filter(|value| (trace.to - value) * left > 0.0) {
            Some(value) => return Some(Shortcut::Whole(up_to_event(healthy_equilibrium(lane)?, kind, value))),
            None => lane.restore(&near),
        }
    }
    if !(converge(lane, REACH).await && lane.negative_pivots() == near.negative_pivots) {
        return None;
    }
    let end = healthy_equilibrium(lane)?;
    Some(if left == 0.0 { Shortcut::Whole(up_to_target(end)) } else { Shortcut::Partial })
}

async fn fold_ahead(lane: &mut Lane<'_>, Leg { control, watch, .. }: &Leg) -> Option<f64> {
    let distance = watch.as_ref()?.distance_to_zero(2)?;
    locate_fold(lane, control.input, distance.copysign(control.target - control.kept)).await
}

async fn branch_point_ahead(lane: &mut Lane<'_>, leg: &Leg) -> Option<f64> {
    let mut close = take_over(lane, leg, leg.control.origin).await?;
    let has_stalled = close.run(lane).await == Ok(false) && !close.control.is_exhausted() && !close.control.is_at_fold;
    if has_stalled { branch_point(lane, &close.control).await } else { None }
}

/// If it is not healthy, continuation finds where on the way that began.
fn healthy_equilibrium(lane: &mut Lane) -> Option<Equilibrium> {
    let system = lane.system();
    equilibrium_of(system, Wanted { shape: true, ..Wanted::default() }).ok().filter(|_| !is_crushed(system))
}

fn up_to_target(end: Equilibrium) -> Path {
    Path { branches: vec![Branch { end: End::Reached, last_shape: end.shape }], ..Path::default() }
}

fn up_to_event(Equilibrium { summary, shape, .. }: Equilibrium, kind: EventKind, value: f64) -> Path {
    Path {
        events: vec![Event { kind, branch: 0, value, summary, spectrum: None, omega: 0.0, modes: Vec::new() }],
        branches: vec![Branch { end: End::Stopped, last_shape: shape }],
        ..Path::default()
    }
}
