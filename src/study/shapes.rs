//! The plot of all the deformed shapes of a small study.

use super::control::Control;
use super::options::StudyOptions;
use super::picture::caption;
use super::rows::{Row, Rows};
use super::setup::Setup;
use super::waves::collect;
use crate::error::Error;
use crate::plot::{Chart, Line, Stroke, svg};

const SHAPE_LIMIT: u64 = 200;
const SHAPE_POINTS: usize = 161;

/// It takes a run of its own.
pub fn draw_shapes(setup: &Setup) -> Result<String, Error> {
    if setup.rows() > SHAPE_LIMIT {
        let message = format!("a plot of shapes holds {SHAPE_LIMIT} cases at most; fix a swept value with --set");
        return Err(Error::Input(message));
    }
    let columns = vec!["stable".into()];
    let options = StudyOptions { columns, shape: SHAPE_POINTS, sensitivities: Vec::new(), ..setup.options.clone() };
    let shapes = Setup::new(&setup.case, options)?;
    let (values, tally) = collect(&shapes, &Control::default())?;
    let rows = Rows::new(shapes.columns, values, tally);
    let line = |(colour, row): (usize, Row)| Line {
        label: caption(setup, row.case(), &(0..0)),
        points: deformed_axis(row, length_of(setup, row.case())),
        stroke: Stroke::for_stability(row.flag("stable")),
        colour,
    };
    let longest = rows.iter().map(|row| length_of(setup, row.case())).fold(0.0, f64::max);
    Ok(svg(&Chart::of_shapes(&setup.case.title(), longest, rows.iter().enumerate().map(line).collect())))
}

fn length_of(setup: &Setup, case: u64) -> f64 {
    let problem = &setup.compiled.problem;
    let mut inputs = problem.loaded(&setup.compiled.inputs);
    setup.plan.fill(case, &mut inputs[setup.compiled.first_swept..]);
    problem.program.evaluate(&inputs, 0.0)(problem.length())
}

fn deformed_axis(row: Row, length: f64) -> Vec<(f64, f64)> {
    let point = |index: usize| {
        let [u, w] = ["u", "w"].map(|field| row.number(&format!("{field}_{index}")).unwrap_or(f64::NAN));
        (length * index as f64 / (SHAPE_POINTS - 1) as f64 + u, w)
    };
    (0..SHAPE_POINTS).map(point).collect()
}
