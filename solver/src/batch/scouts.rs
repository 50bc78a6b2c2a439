//! Scouts: cases are first loaded on a few elements, where an iteration is cheap, to give their own mesh a start.

use super::groups::Job;
use super::series::Series;
use crate::lanes::{Setting, side_by_side};
use crate::mesh::Footing;
use crate::path::scout;
use crate::results::{Seed, Wanted};
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

/// A scout has one element for this many.
pub const MERGED: usize = 3;
/// A mesh with fewer elements than this for each of the scout's is as quick without it.
const LEAST_GAIN: usize = 2;

/// For each job, the scout's state if its way was plain.
pub fn send_scouts(setting: &Setting, series: Series, jobs: &[Job], cancel: &AtomicBool) -> Vec<Option<Seed>> {
    let Setting { problem, mesh, inputs, engine, merged, .. } = setting;
    let first = Rc::new(jobs[0].layout.coarsened(*merged));
    let mut seeds = vec![None; jobs.len()];
    let is_bold = mesh.symmetric && mesh.footing == Footing::Supports && problem.history.len() == 1;
    if !is_bold || series.followed.is_some() || LEAST_GAIN * first.fractions.len() > mesh.elements.len() {
        return seeds;
    }
    let coarse = Setting::new(problem, &first.topology, *inputs, *engine, Wanted::default());
    let mut last = (&jobs[0].layout, first);
    let with_layouts = jobs.iter().map(|job| {
        if !Rc::ptr_eq(last.0, &job.layout) {
            last = (&job.layout, job.layout.coarsened(*merged).into());
        }
        (job, last.1.clone())
    });
    side_by_side(&coarse, with_layouts.zip(&mut seeds), cancel, async |lane, ((job, layout), seed)| {
        lane.start(series.first_row(job.series), &layout.fractions);
        *seed = scout(lane).await;
    });
    seeds
}
