//! Traces many cases of one problem, one in each lane, on meshes that are fine enough.

use super::coarse::{MERGED_ON_PATHS, solve_coarsely};
use crate::lanes::{Cancel, Engine, Setting, side_by_side};
use crate::linear::Method;
use crate::mesh::{Layout, Onward, Topology};
use crate::path::{Path, Trace, Traced, trace_coarsely, trace_in_lane};
use crate::problem::{Failure, Problem};
use crate::refinement::{Assessment, Refinement};
use crate::results::Wanted;
use std::cell::RefCell;
use std::collections::HashMap;

/// The finest automatic mesh for a path is halved this often.
const LAST_LEVEL: u32 = 5;
/// An automatic mesh suits the ends of this many even parts of the range.
const MESHED_PARTS: u32 = 32;

/// The path of each case, from the state that `solve` gives. Once it is cancelled, the rest are failures.
pub fn traces(
    problem: &Problem,
    cases: &[(Vec<f64>, Trace)],
    engine: Engine,
    cancel: Cancel,
) -> Vec<Result<Path, Failure>> {
    let paths = RefCell::new(vec![Err(Failure::Tolerance); cases.len()]);
    Refinement::new(problem, cases.len(), Some(LAST_LEVEL)).run(|refinement| {
        let level = refinement.level();
        let open: Vec<usize> = (0..cases.len()).filter(|case| refinement.is_open(*case)).collect();
        let refinement = RefCell::new(refinement);
        let offer = |case: usize, mut traced: Result<Traced, Failure>| {
            let result = traced.as_mut().map_err(|failure| *failure);
            paths.borrow_mut()[case] = match refinement.borrow_mut().assess(case, result) {
                Assessment::Accepted { error } => traced.map(|traced| Path { error, ..traced.path }),
                Assessment::Failed(failure) => Err(failure),
                Assessment::Dropped => return,
            };
        };
        let mut groups: HashMap<Topology, Vec<(usize, Layout)>> = HashMap::new();
        for case in open {
            match lay_out(problem, &cases[case], level) {
                Ok(layout) => groups.entry(layout.topology.clone()).or_default().push((case, layout)),
                Err(failure) => offer(case, Err(failure)),
            }
        }
        for jobs in groups.values() {
            trace_on_one_mesh(problem, cases, jobs, engine, cancel, offer);
        }
        !cancel()
    });
    paths.into_inner()
}

/// Each job is the index of a case, and its layout.
fn trace_on_one_mesh(
    problem: &Problem,
    cases: &[(Vec<f64>, Trace)],
    jobs: &[(usize, Layout)],
    engine: Engine,
    cancel: Cancel,
    offer: impl Fn(usize, Result<Traced, Failure>),
) {
    let setting = Setting::new(problem, &jobs[0].1.topology, cases[0].0.len(), engine, Wanted::default());
    let setting = Setting { merged: MERGED_ON_PATHS, ..setting };
    let started = jobs.iter().map(|(case, layout)| (&cases[*case].0[..], layout));
    let leads =
        solve_coarsely(&setting, started, cancel, async |lane, job| trace_coarsely(lane, &cases[jobs[job].0].1).await);
    side_by_side(&setting, jobs.iter().zip(leads), cancel, async |lane, ((case, layout), lead)| {
        let (inputs, trace) = &cases[*case];
        lane.start(inputs, &layout.fractions);
        offer(*case, trace_in_lane(lane, trace, lead).await);
    });
}

/// The path of one case.
pub fn trace(problem: &Problem, inputs: &[f64], trace: &Trace, method: Method) -> Result<Path, Failure> {
    traces(problem, &[(inputs.to_vec(), trace.clone())], Engine::OneLane(method), &|| false).remove(0)
}

fn lay_out(problem: &Problem, (inputs, trace): &(Vec<f64>, Trace), level: u32) -> Result<Layout, Failure> {
    let start = inputs[trace.input];
    let parts = if problem.tolerance().is_some() { MESHED_PARTS } else { 1 };
    let on_the_way = |part: u32| start + (trace.to - start) * f64::from(part) / f64::from(parts);
    let values: Vec<f64> = (1..=parts).map(on_the_way).collect();
    Layout::new(problem, inputs, Some(Onward { input: trace.input, values: &values }), level)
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
