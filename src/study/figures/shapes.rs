//! The deformed shapes of a small study, together or in turn. Either takes a run of its own.

use super::choice::{caption, spread};
use crate::error::Error;
use crate::plot::{Arrangement, Chart, DISTINCT_COLOURS, Scene, chart_of_shapes, svg};
use crate::study::control::Control;
use crate::study::options::StudyOptions;
use crate::study::rows::{Row, Rows};
use crate::study::setup::Setup;
use crate::study::waves::collect;

/// The most shapes in a plot, frames in an animation, and rows that those are chosen from.
const SHAPE_LIMIT: u64 = 200;
const FRAME_LIMIT: u64 = 200;
const ROW_LIMIT: u64 = 20_000;
const SHAPE_POINTS: usize = 161;
const ADVICE: &str = "fix a swept value with --set";

fn solve(setup: &Setup) -> Result<Rows, Error> {
    let columns = vec!["stable".into(), "snapped".into()];
    let options = StudyOptions { columns, shape: SHAPE_POINTS, sensitivities: Vec::new(), ..setup.options.clone() };
    let shapes = Setup::new(&setup.case, options)?;
    let (values, tally) = collect(&shapes, &Control::default())?;
    Ok(Rows::new(shapes.columns, values, tally))
}

fn scene<'s>(setup: &'s Setup, row: Row, label: String) -> Scene<'s> {
    let problem = &setup.compiled.problem;
    let mut inputs = problem.loaded(&setup.compiled.inputs);
    setup.plan.fill(row.case(), &mut inputs[setup.compiled.first_swept..]);
    let read = |field: &str, index: usize| row.number(&format!("{field}_{index}")).unwrap_or(f64::NAN);
    let motion = (0..SHAPE_POINTS).map(|index| ["u", "w", "theta"].map(|field| read(field, index))).collect();
    let at_rest = |index: usize| (read("X", index) - read("u", index), read("Z", index) - read("w", index));
    let initial = (0..SHAPE_POINTS).filter(|_| problem.initial.is_some()).map(at_rest).collect();
    Scene { problem, inputs, motion, initial, label, stable: row.flag("stable") }
}

pub fn draw_shapes(setup: &Setup) -> Result<String, Error> {
    if setup.rows() > SHAPE_LIMIT {
        return Err(Error::Input(format!("a plot of shapes holds {SHAPE_LIMIT} cases at most; {ADVICE}")));
    }
    let rows = solve(setup)?;
    let scenes = rows.iter().map(|row| scene(setup, row, caption(setup, row.case(), |_| true))).collect();
    Ok(svg(&chart_of_shapes(&setup.case.title(), &setup.units, vec![(String::new(), scenes)])))
}

/// A frame for each value of the followed axis, or else of the last, with a beam for each choice of the others.
pub fn animate(setup: &Setup) -> Result<String, Error> {
    let plan = &setup.plan;
    let moving = plan.followed_factor().or(plan.factors.iter().rposition(|factor| factor.count > 1));
    let moving = moving.ok_or_else(|| Error::input("nothing is swept, so there is nothing to animate"))?;
    let steps = plan.factors[moving].count;
    if plan.total / steps > DISTINCT_COLOURS as u64 || plan.total > ROW_LIMIT {
        let limits = format!("{DISTINCT_COLOURS} beams and {ROW_LIMIT} cases");
        return Err(Error::Input(format!("an animation holds {limits} at most; {ADVICE}")));
    }
    let rows = solve(setup)?;
    let step_of = |row: &Row| row.case() / plan.stride(moving) % steps;
    let mut frames = Vec::new();
    let mut unshown = 0;
    for step in spread(steps, FRAME_LIMIT) {
        let mut title = caption(setup, step * plan.stride(moving), |factor| factor == moving);
        if rows.iter().any(|row| (unshown..=step).contains(&step_of(&row)) && row.flag("snapped") == Some(true)) {
            title += ", snapped";
        }
        unshown = step + 1;
        let labelled = |row: Row| scene(setup, row, caption(setup, row.case(), |factor| factor != moving));
        frames.push((title, rows.iter().filter(|row| step_of(row) == step).map(labelled).collect()));
    }
    Ok(svg(&Chart { arrangement: Arrangement::InTurn, ..chart_of_shapes(&setup.case.title(), &setup.units, frames) }))
}
