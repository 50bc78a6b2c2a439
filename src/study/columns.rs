//! The columns of a study: those that it offers, and those that are chosen.

use super::options::StudyOptions;
use super::plan::Plan;
use super::status::Statuses;
use crate::compile::Compiled;
use crate::error::Error;
use crate::input::Sections;
use crate::results::{Fields, POSITION, SENSITIVE, Summary, Vibration, scalar_names};
use gradbeam_language::nearest;
use gradbeam_solver::{Detail, EventKind, Problem, Reading, Sensitive, Wanted};
use std::collections::HashSet;

/// The most points of a sampled shape.
const SHAPE_LIMIT: usize = 1000;

/// What a column's values mean. Each is held as an `f64`, and NaN is an empty cell.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// In SI or radians.
    Number,
    /// A count, or the number of a case.
    Integer,
    /// 0 or 1.
    Flag,
    /// An index into these texts.
    Text(Vec<String>),
}

#[derive(Debug, Clone, Copy)]
pub enum Content {
    Case,
    TableRow,
    /// The numbers of this among the table's copied columns.
    Copied(usize),
    Swept(usize),
    Status,
    Summary(fn(&Summary) -> f64),
    /// A frequency, or the growth.
    Root(Sensitive),
    /// One of the model's unknown numbers or totals, by its index.
    Scalar(usize),
    /// The first critical value of this kind.
    Critical(EventKind),
    /// u, w or θ at a share of the length.
    Shape {
        field: usize,
        share: f64,
    },
    /// X or Z at a share of the length.
    Position {
        field: usize,
        share: f64,
    },
    Detail(Detail),
}

#[derive(Debug, Clone)]
pub struct Column {
    pub name: String,
    pub kind: ColumnKind,
    pub content: Content,
}

impl Column {
    fn number(name: impl Into<String>, content: Content) -> Self {
        Self { name: name.into(), kind: ColumnKind::Number, content }
    }

    fn of_summary(name: &str, kind: ColumnKind, read: fn(&Summary) -> f64) -> Self {
        Self { name: name.into(), kind, content: Content::Summary(read) }
    }
}

#[derive(Debug, Clone)]
pub struct Columns {
    pub list: Vec<Column>,
    /// The place of `status`. The results come after it.
    pub status: usize,
    pub statuses: Statuses,
}

impl Columns {
    pub fn new(sections: &Sections, plan: &Plan, compiled: &Compiled, options: &StudyOptions) -> Result<Self, Error> {
        let mut list = vec![Column { name: "case".into(), kind: ColumnKind::Integer, content: Content::Case }];
        for (index, copied) in options.table.iter().flat_map(|table| &table.copied).enumerate() {
            let name = copied.name.clone();
            list.push(match copied.numbers {
                Some(_) => Column::number(name, Content::Copied(index)),
                None => Column { name, kind: ColumnKind::Text(copied.cells.clone()), content: Content::TableRow },
            });
        }
        list.extend(
            plan.swept.iter().enumerate().map(|(index, swept)| Column::number(&swept.name, Content::Swept(index))),
        );
        let status = list.len();
        let statuses = Statuses::new(compiled);
        list.push(Column { name: "status".into(), kind: ColumnKind::Text(statuses.texts()), content: Content::Status });

        let results = chosen_results(sections, plan, &compiled.problem, &options.columns)?;
        let slopes = sensitivity_columns(&results, &options.sensitivities, &compiled.probed)?;
        list.extend([results, slopes, shape_columns(options.shape, sections.initial.is_some())?].concat());

        if options.columns.is_empty() {
            // A case that is older than one of these may have a variable of its name.
            let is_free = |later: &Column| list.iter().all(|column| column.name != later.name);
            let room = options.earlier_width.map_or(usize::MAX, |width| width.saturating_sub(list.len()));
            let later: Vec<Column> = later_columns().into_iter().filter(is_free).take(room).collect();
            list.extend(later);
            let is_free = |later: &Column| list.iter().all(|column| column.name != later.name);
            let last = vibration_columns(sections, plan).into_iter().chain(scalar_columns(&compiled.problem));
            let roots: Vec<Column> = last.filter(is_free).collect();
            let slopes = slopes_of(&roots, &options.sensitivities, &compiled.probed);
            list.extend([roots, slopes].concat());
        }

        let mut seen = HashSet::new();
        if let Some(Column { name, .. }) = list.iter().find(|column| !seen.insert(&column.name)) {
            let advice = "rename the variable or the table's column, or ask for the result once";
            return Err(Error::input(format!("two columns would be called `{name}`; {advice}")));
        }
        Ok(Self { list, status, statuses })
    }

    pub fn width(&self) -> usize {
        self.list.len()
    }

    pub fn results(&self) -> &[Column] {
        &self.list[self.status + 1..]
    }

    /// What the solver must work out for them.
    pub fn wanted(&self) -> Wanted {
        let mut wanted = Wanted::default();
        for column in self.results() {
            match (column.content, column.name.as_str()) {
                (Content::Shape { .. } | Content::Position { .. }, _) | (_, "theta_start" | "theta_end") => {
                    wanted.shape = true
                }
                (Content::Scalar(_), _) => wanted.scalars = true,
                (_, "w_max") => [wanted.shape, wanted.w_max] = [true; 2],
                (_, "energy") => wanted.energy = true,
                _ => {}
            }
        }
        wanted
    }

    /// In the order of the columns.
    pub fn details(&self) -> Vec<Detail> {
        let detail = |column: &Column| if let Content::Detail(detail) = column.content { Some(detail) } else { None };
        self.results().iter().filter_map(detail).collect()
    }

    /// The kinds of critical point that are among them.
    pub fn events(&self) -> Vec<EventKind> {
        let kind = |column: &Column| if let Content::Critical(kind) = column.content { Some(kind) } else { None };
        self.results().iter().filter_map(kind).collect()
    }
}

fn critical_columns() -> Vec<Column> {
    vec![
        Column::number("first_fold", Content::Critical(EventKind::Fold)),
        Column::number("first_branch", Content::Critical(EventKind::Branch)),
    ]
}

fn summary_columns() -> Vec<Column> {
    use ColumnKind::{Flag, Integer, Number};
    vec![
        Column::of_summary("u_end", Number, |s| s.u_end),
        Column::of_summary("w_end", Number, |s| s.w_end),
        Column::of_summary("theta_start", Number, |s| s.theta_start),
        Column::of_summary("theta_end", Number, |s| s.theta_end),
        Column::of_summary("w_max", Number, |s| s.w_max),
        Column::of_summary("energy", Number, |s| s.energy.unwrap_or(f64::NAN)),
        Column::of_summary("iterations", Integer, |s| s.iterations as f64),
        Column::of_summary("stable", Flag, |s| s.stable().map_or(f64::NAN, f64::from)),
        Column::of_summary("unstable_modes", Integer, |s| s.unstable_modes.map_or(f64::NAN, |count| count as f64)),
        Column::of_summary("snapped", Flag, |s| s.snapped.into()),
        Column::of_summary("in_range", Flag, |s| s.in_range.into()),
    ]
}

/// The usual results that came after release 0.1.0, in that order. They go last, so that no other column moves.
fn later_columns() -> Vec<Column> {
    vec![Column::of_summary("passed_unstable", ColumnKind::Flag, |s| s.passed_unstable.into())]
}

/// Whether each row has a path of its own.
fn has_critical_values(sections: &Sections, plan: &Plan) -> bool {
    sections.trace.is_some() && plan.followed.is_none()
}

/// The columns of a case with `[vibration]`. They go after the usual ones.
fn vibration_columns(sections: &Sections, plan: &Plan) -> Vec<Column> {
    let Some(modes) = sections.modes else { return Vec::new() };
    let roots = Vibration::results(modes).map(|(name, result)| Column::number(name, Content::Root(result)));
    let flutter = Column::number("first_flutter", Content::Critical(EventKind::Flutter));
    roots.chain(has_critical_values(sections, plan).then_some(flutter)).collect()
}

/// The model's unknown numbers and its totals. They go after those of `[vibration]`.
fn scalar_columns(problem: &Problem) -> Vec<Column> {
    scalar_names(problem.model())
        .enumerate()
        .map(|(index, name)| Column::number(name, Content::Scalar(index)))
        .collect()
}

fn mesh_columns() -> Vec<Column> {
    vec![
        Column::of_summary("elements", ColumnKind::Integer, |s| s.elements as f64),
        Column::of_summary("error", ColumnKind::Number, |s| s.error.unwrap_or(f64::NAN)),
    ]
}

/// The columns of the model's outputs, the section forces and the reactions.
fn force_columns(problem: &Problem) -> Vec<Column> {
    let mut columns = Vec::new();
    for (name, field) in Fields::stresses(problem.model()) {
        for (place, reading) in [("start", Reading::Start), ("end", Reading::End), ("max", Reading::Max)] {
            columns.push(Column::number(format!("{name}_{place}"), Content::Detail(Detail::Stress { field, reading })));
        }
    }
    for support in 0..problem.supports.len() {
        for (part, name) in ["fx", "fz", "couple"].into_iter().enumerate() {
            let content = Content::Detail(Detail::Reaction { support, part });
            columns.push(Column::number(format!("reaction{}_{name}", support + 1), content));
        }
    }
    columns
}

/// The results that are `named`, or with none the usual ones.
fn chosen_results(sections: &Sections, plan: &Plan, problem: &Problem, named: &[String]) -> Result<Vec<Column>, Error> {
    let mut offered = if has_critical_values(sections, plan) { critical_columns() } else { Vec::new() };
    offered.extend(summary_columns());
    if !named.is_empty() || problem.tolerance().is_some() {
        offered.extend(mesh_columns());
    }
    if named.is_empty() {
        return Ok(offered);
    }
    offered.extend(later_columns());
    offered.extend(vibration_columns(sections, plan));
    offered.extend(scalar_columns(problem));
    offered.extend(force_columns(problem));
    // What every row has anyway may be named too.
    let is_always_there =
        |name: &str| ["case", "status"].contains(&name) || plan.swept.iter().any(|swept| swept.name == name);
    let names = named.iter().map(|name| name.trim()).filter(|name| !is_always_there(name));
    names.map(|name| pick(&offered, name)).collect()
}

fn pick(offered: &[Column], name: &str) -> Result<Column, Error> {
    if let Some(column) = offered.iter().find(|column| column.name == name) {
        return Ok(column.clone());
    }
    let names: Vec<&str> = offered.iter().map(|column| column.name.as_str()).collect();
    let hint = match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "first_flutter" => "; flutter needs [vibration], a [trace] and no `follow`".into(),
        "omega" | "frequency" | "growth" => "; frequencies need [vibration], with enough `modes`".into(),
        _ if name.starts_with("first_") => "; critical points need a [trace] and no `follow`".into(),
        _ => nearest(name, &names),
    };
    Err(Error::input(format!("there is no result `{name}`{hint}\n  the results are: {}", names.join(", "))))
}

/// By the `probed` names, which move with these inputs.
fn sensitivity_columns(results: &[Column], probed: &[String], inputs: &[usize]) -> Result<Vec<Column>, Error> {
    let columns = slopes_of(results, probed, inputs);
    if columns.is_empty() && !probed.is_empty() {
        let names = SENSITIVE.join(", ");
        return Err(Error::input(format!("sensitivities need a frequency or one of these among the columns: {names}")));
    }
    Ok(columns)
}

/// The columns of derivatives, for whichever of the results have any.
fn slopes_of(results: &[Column], probed: &[String], inputs: &[usize]) -> Vec<Column> {
    let sensitive = |column: &Column| match column.content {
        Content::Root(result) => Some(result),
        Content::Scalar(index) => Some(Sensitive::Scalar(index)),
        _ => SENSITIVE.iter().position(|name| *name == column.name).map(|index| Sensitive::ALL[index]),
    };
    let mut columns = Vec::new();
    for (name, &input) in probed.iter().zip(inputs) {
        for column in results {
            let Some(result) = sensitive(column) else { continue };
            let content = Content::Detail(Detail::Sensitivity { input, result });
            columns.push(Column::number(format!("d{}_d{name}", column.name), content));
        }
    }
    columns
}

/// A beam with an initial shape has X and Z too.
fn shape_columns(points: usize, is_curved: bool) -> Result<Vec<Column>, Error> {
    if points == 1 || points > SHAPE_LIMIT {
        return Err(Error::input(format!("a sampled shape has from 2 points to the limit of {SHAPE_LIMIT}")));
    }
    let mut columns = Vec::new();
    let mut add = |name: &str, content: &dyn Fn(f64) -> Content| {
        let column =
            |point: usize| Column::number(format!("{name}_{point}"), content(point as f64 / (points - 1) as f64));
        columns.extend((0..points).map(column));
    };
    for (field, name) in ["u", "w", "theta"].into_iter().enumerate() {
        add(name, &|share| Content::Shape { field, share });
    }
    for (field, name) in POSITION.into_iter().enumerate().filter(|_| is_curved) {
        add(name, &|share| Content::Position { field, share });
    }
    Ok(columns)
}
