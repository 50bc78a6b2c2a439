//! Traces many cases of one problem, one in each lane, on meshes that are fine enough.

use super::coarse::{MERGED_ON_PATHS, solve_coarsely};
use crate::grid::Neighbours;
use crate::lanes::{Cancel, Engine, Setting, side_by_side};
use crate::linear::Method;
use crate::mesh::{Layout, Onward, Topology};
use crate::path::{Path, Trace, Traced, tell, trace_coarsely, trace_in_lane};
use crate::problem::{Failure, Problem};
use crate::refinement::{Assessment, Refinement};
use crate::results::Wanted;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

/// The finest automatic mesh for a path is halved this often.
const LAST_LEVEL: u32 = 5;
/// An automatic mesh suits the ends of this many even parts of the range.
const MESHED_PARTS: u32 = 32;

/// The inputs of a case, and what is asked of its path.
pub type Request = (Vec<f64>, Trace);

#[derive(Clone, Copy)]
pub struct Traces<'a> {
    pub problem: &'a Problem,
    pub cases: &'a [Request],
    pub engine: Engine,
    pub cancel: Cancel<'a>,
}

impl Traces<'_> {
    /// The paths of the cases with these indices, each from the state that `solve` gives. Anchors of a grid note what they
    /// tell their neighbours. Once it is cancelled, the rest are failures.
    pub(super) fn trace_alone(&self, rows: &[usize], are_anchors: bool) -> Vec<Result<Traced, Failure>> {
        let paths = RefCell::new(vec![Err(Failure::Tolerance); rows.len()]);
        Refinement::new(self.problem, rows.len(), Some(LAST_LEVEL)).run(|refinement| {
            let level = refinement.level();
            let open: Vec<usize> = (0..rows.len()).filter(|place| refinement.is_open(*place)).collect();
            let refinement = RefCell::new(refinement);
            let offer = |place: usize, mut traced: Result<Traced, Failure>| {
                let result = traced.as_mut().map_err(|failure| *failure);
                paths.borrow_mut()[place] = match refinement.borrow_mut().assess(place, result) {
                    Assessment::Accepted { error } => traced.map(|traced| traced.with_error(error)),
                    Assessment::Failed(failure) => Err(failure),
                    Assessment::Dropped => return,
                };
            };
            let mut groups: HashMap<Topology, Vec<Job>> = HashMap::new();
            for place in open {
                let case = &self.cases[rows[place]];
                match lay_out(self.problem, case, level) {
                    Ok(layout) => groups.entry(layout.topology.clone()).or_default().push(Job {
                        place,
                        case,
                        layout: layout.into(),
                    }),
                    Err(failure) => offer(place, Err(failure)),
                }
            }
            for jobs in groups.values() {
                self.trace_on_one_mesh(jobs, are_anchors.then_some(level), offer);
            }
            !(self.cancel)()
        });
        paths.into_inner()
    }

    /// Anchors are given the level of their mesh.
    fn trace_on_one_mesh(&self, jobs: &[Job], level: Option<u32>, offer: impl Fn(usize, Result<Traced, Failure>)) {
        let setting = self.setting(&jobs[0].layout.topology);
        let level = level.filter(|_| Neighbours::may_tell(&setting.mesh));
        let started = jobs.iter().map(|job| (&job.case.0[..], &*job.layout));
        let leads = solve_coarsely(&setting, started, self.cancel, async |lane, job| {
            trace_coarsely(lane, &jobs[job].case.1).await
        });
        side_by_side(&setting, jobs.iter().zip(leads), self.cancel, async |lane, (job, lead)| {
            let Job { place, case: (inputs, trace), layout } = job;
            lane.start(inputs, &layout.fractions);
            let mut result = trace_in_lane(lane, trace, lead).await;
            if let Some((traced, level)) = result.as_mut().ok().zip(level) {
                traced.known = tell(lane, trace, traced, lane.footprint(layout, level));
            }
            offer(*place, result);
        });
    }

    pub(super) fn setting(&self, topology: &Topology) -> Setting<'_> {
        let setting = Setting::new(self.problem, topology, self.cases[0].0.len(), self.engine, Wanted::default());
        Setting { merged: MERGED_ON_PATHS, ..setting }
    }
}

/// A case on one mesh, with its place among those that are traced.
struct Job<'a> {
    place: usize,
    case: &'a Request,
    layout: Rc<Layout>,
}

/// The path of one case.
pub fn trace(problem: &Problem, inputs: &[f64], trace: &Trace, method: Method) -> Result<Path, Failure> {
    let cases = &[(inputs.to_vec(), trace.clone())];
    let traces = Traces { problem, cases, engine: Engine::OneLane(method), cancel: &|| false };
    traces.trace_alone(&[0], false).remove(0).map(|traced| traced.path)
}

pub(super) fn lay_out(problem: &Problem, (inputs, trace): &Request, level: u32) -> Result<Layout, Failure> {
    let start = inputs[trace.input];
    let parts = if problem.tolerance().is_some() { MESHED_PARTS } else { 1 };
    let on_the_way = |part: u32| start + (trace.to - start) * f64::from(part) / f64::from(parts);
    let values: Vec<f64> = (1..=parts).map(on_the_way).collect();
    Layout::new(problem, inputs, Some(Onward { inputs: &[trace.input], values: &values }), level)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::path::{Branching, End, EventKind};
    use crate::testing::{Beam, assert_near};
    use std::f64::consts::PI;

    #[test]
    fn a_straight_column_meets_eulers_loads_in_turn() {
        let problem = Beam::column().with("EA", 1e11).elements(16).swept_force(1.0, [-1.0, 0.0]).problem();
        let request = Trace { input: 1, to: 100.0, first_step: 0.1, branching: Branching::Stay, stop_at: Vec::new() };
        let path = trace(&problem, &[0.0, 0.0], &request, Method::Frontal).unwrap();
        assert_eq!(path.branches[0].end, End::Reached);
        assert_eq!(path.events.len(), 3);
        for (event, waves) in path.events.iter().zip([1.0, 2.0, 3.0]) {
            assert_eq!(event.kind, EventKind::Branch);
            assert_near(event.value, (waves * PI).powi(2), 1e-5);
        }
    }
}
