//! The coarse solves of nested iteration: cases first go their way on a few elements, where an iteration is cheap.

use crate::lanes::{Cancel, Lane, Setting, side_by_side};
use crate::mesh::{Footing, Layout, Mesh};
use crate::problem::Problem;
use crate::results::Wanted;
use std::rc::Rc;

/// The most elements that a coarse one stands for. A path most often bends the beam further than the loading does.
const MOST_MERGED: usize = 4;
pub const MERGED_ON_PATHS: usize = 3;
/// A mesh with fewer elements than this for each coarse one is as quick without a coarse solve.
const LEAST_GAIN: usize = 2;
/// A single element of a slender beam locks, and takes many iterations.
const FEWEST_ELEMENTS: usize = 2;

/// The coarse mesh that raises the loads has one element for this many.
pub fn merged_for_loading(problem: &Problem, mesh: &Mesh) -> usize {
    let elements = mesh.elements.len();
    // An initial shape takes up some of what the few elements can follow.
    let merged = if problem.initial.is_some() { elements.isqrt() } else { elements / FEWEST_ELEMENTS };
    merged.clamp(1, MOST_MERGED)
}

/// What `solve` finds for each case, given the case's place in the list and a lane in which it has just started. The
/// cases are inputs and layouts of the setting's mesh. Where coarse solves do not pay, nothing is found.
pub fn solve_coarsely<'c, T: Clone>(
    setting: &Setting,
    cases: impl ExactSizeIterator<Item = (&'c [f64], &'c Layout)>,
    cancel: Cancel,
    solve: impl AsyncFn(&mut Lane, usize) -> Option<T>,
) -> Vec<Option<T>> {
    let Setting { problem, mesh, inputs, engine, merged, .. } = setting;
    let mut found = vec![None; cases.len()];
    let mut cases = cases.peekable();
    let Some(&(_, layout)) = cases.peek() else { return found };
    let first = Rc::new(layout.coarsened(*merged));
    let is_simple = mesh.symmetric && mesh.footing == Footing::Supports && problem.history.len() == 1;
    if !is_simple || !(FEWEST_ELEMENTS..=mesh.elements.len() / LEAST_GAIN).contains(&first.fractions.len()) {
        return found;
    }
    let coarse = Setting::new(problem, &first.topology, *inputs, *engine, Wanted::default());
    let mut last = (layout, first);
    let coarsened = cases.map(|(inputs, layout)| {
        if !std::ptr::eq(last.0, layout) {
            last = (layout, layout.coarsened(*merged).into());
        }
        (inputs, last.1.clone())
    });
    side_by_side(&coarse, coarsened.zip(&mut found).enumerate(), cancel, async |lane, (place, (case, found))| {
        let (inputs, layout) = case;
        lane.start(inputs, &layout.fractions);
        *found = solve(lane, place).await;
    });
    found
}
