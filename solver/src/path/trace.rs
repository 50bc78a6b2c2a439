//! A path in one input with its folds and branch points, on a mesh that is fine enough.

use super::history::load_history;
use super::record::{End, Path, Trace};
use super::tracer::Tracer;
use crate::linear::Method;
use crate::mesh::{Layout, Onward};
use crate::newton::Newton;
use crate::problem::{Failure, Problem};
use crate::results::{Approximation, refine};

/// The finest automatic mesh for a path is halved this often.
const LAST_LEVEL: u32 = 5;
/// An automatic mesh suits the ends of this many even parts of the range.
const MESHED_PARTS: u32 = 32;
/// A path has run away this many times its range, or its start, from the start.
const RUN_AWAY: f64 = 10.0;
/// A buckled strip's path can wind through ever higher modes without end. It is left at a fold past this many more.
const MOST_MODES_GAINED: usize = 5;
/// An event's error is relative to its distance from the start, but at least to this share of the range.
const LEAST_DISTANCE: f64 = 1e-3;

/// Traces from the state that `solve` gives.
pub fn trace(problem: &Problem, inputs: &[f64], trace: &Trace, method: Method) -> Result<Path, Failure> {
    let start = inputs[trace.input];
    let range = (trace.to - start).abs();
    let reach = RUN_AWAY * range.max(start.abs());
    let on_the_way = |part: u32| start + (trace.to - start) * f64::from(part) / f64::from(MESHED_PARTS);
    let values: Vec<f64> = (1..=MESHED_PARTS).map(on_the_way).collect();
    let (traced, error) = refine(problem, LAST_LEVEL, |level| {
        let layout = Layout::new(problem, inputs, Some(Onward { input: trace.input, values: &values }), level)?;
        let mut newton = Newton::unloaded(problem, &layout, inputs, method);
        load_history(&mut newton)?;
        let at_start = newton.negatives();
        let mut tracer = Tracer::new(&mut newton, trace, range, start - reach..=start + reach);
        tracer.most_unstable = at_start + MOST_MODES_GAINED;
        tracer.run((trace.to - start).signum())?;
        Ok(Traced { path: tracer.path, start, range })
    })?;
    Ok(Path { error, ..traced.path })
}

#[derive(Clone)]
struct Traced {
    path: Path,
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
        let mut change: f64 = 0.0;
        for (event, other) in fine.events.iter().zip(&coarse.events) {
            let distance = (event.value - self.start).abs().max(LEAST_DISTANCE * self.range);
            change = change.max((event.value - other.value).abs() / distance);
        }
        for (branch, other) in fine.branches.iter().zip(&coarse.branches) {
            if branch.end == End::Reached {
                change = change.max(branch.last_shape.change_from(&other.last_shape));
            }
        }
        change
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::path::{Branching, EventKind};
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
