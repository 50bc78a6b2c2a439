//! The columns of a study, and how a row's values come from its equilibrium. Every value is an `f64`; NaN is empty.

use super::StudyOptions;
use super::plan::Plan;
use crate::case::{Built, diagnose};
use crate::report::field_values;
use crate::{Case, Error};
use gradbeam_language::nearest;
use gradbeam_solver::{Equilibrium, EventKind, Failure, Invalid, Method, Problem, Solution, Summary, Wanted};

/// The results that have sensitivities, in the solver's order.
pub const SENSITIVE: [&str; 6] = ["u_end", "w_end", "theta_start", "theta_end", "w_max", "energy"];
const SHAPE_LIMIT: usize = 1000;

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum ColumnKind {
    Number,
    Integer,
    /// 0 or 1.
    Flag,
    /// An index into these texts.
    Text(Vec<String>),
}

#[derive(Debug, Clone, Copy)]
enum Content {
    Case,
    TableRow,
    Swept(usize),
    Status,
    Summary(fn(&Summary) -> f64),
    Critical(EventKind),
    /// u, w or θ at a share of the length.
    Shape(usize, f64),
    /// A field at the start, at the end, or where it is greatest in size.
    Field(usize, Option<bool>),
    Reaction(usize, usize),
    /// By which probed name, and of which result.
    Sensitivity(usize, usize),
}

#[derive(Debug, Clone)]
pub struct Column {
    pub name: String,
    pub kind: ColumnKind,
    content: Content,
}

impl Column {
    fn number(name: impl Into<String>, content: Content) -> Self {
        Self { name: name.into(), kind: ColumnKind::Number, content }
    }
}

pub struct Columns {
    pub list: Vec<Column>,
    /// The place of `status`. The results come after it.
    pub status: usize,
    pub wanted: Wanted,
    /// The kinds of critical point that are among the results.
    pub events: Vec<EventKind>,
    failures: Vec<Failure>,
}

fn summary_columns() -> Vec<Column> {
    use ColumnKind::{Flag, Integer, Number};
    let column = |name: &str, kind, read| Column { name: name.into(), kind, content: Content::Summary(read) };
    vec![
        column("u_end", Number, |s| s.u_end),
        column("w_end", Number, |s| s.w_end),
        column("theta_start", Number, |s| s.theta_start),
        column("theta_end", Number, |s| s.theta_end),
        column("w_max", Number, |s| s.w_max),
        column("energy", Number, |s| s.energy.unwrap_or(f64::NAN)),
        column("iterations", Integer, |s| s.iterations as f64),
        column("stable", Flag, |s| s.unstable_modes.map_or(f64::NAN, |count| f64::from(count == 0))),
        column("unstable_modes", Integer, |s| s.unstable_modes.map_or(f64::NAN, |count| count as f64)),
        column("snapped", Flag, |s| f64::from(s.snapped)),
        column("in_range", Flag, |s| f64::from(s.exceeded.is_none())),
        column("elements", Integer, |s| s.elements as f64),
        column("error", Number, |s| s.error.unwrap_or(f64::NAN)),
    ]
}

/// One failure for each status that a row can have, after `converged`.
fn failures(built: &Built) -> Vec<Failure> {
    use Invalid::*;
    let invalid = [
        SupportOffBeam(0),
        LoadOffBeam(0),
        Region(0),
        RegionOverlaps(0),
        SupportRepeated(0),
        Nodes,
        FreeAlong,
        FreeAcross,
        FreeToTurn,
        PointsCross,
    ];
    let unsolved = [
        Failure::RoundOff,
        Failure::NotFinite,
        Failure::Diverged,
        Failure::Collapsed,
        Failure::Coarse,
        Failure::Tolerance,
    ];
    unsolved
        .into_iter()
        .chain(invalid.into_iter().chain((0..built.guarded.len()).map(Guard)).map(Failure::Invalid))
        .collect()
}

fn results(case: &Case, plan: &Plan, built: &Built, options: &StudyOptions) -> Result<Vec<Column>, Error> {
    let mut offered = summary_columns();
    if case.sections.trace.is_some() && plan.followed.is_none() {
        offered.splice(
            0..0,
            [("first_fold", EventKind::Fold), ("first_branch", EventKind::Branch)]
                .map(|(name, kind)| Column::number(name, Content::Critical(kind))),
        );
    }
    // `elements` and `error` come last, and are usual with an automatic mesh only.
    let usual = offered.len() - if built.problem.tolerance().is_some() { 0 } else { 2 };
    for (field, name) in case.field_names().iter().enumerate().skip(4) {
        offered.extend(
            [("start", Some(false)), ("end", Some(true)), ("max", None)]
                .map(|(place, end)| Column::number(format!("{name}_{place}"), Content::Field(field, end))),
        );
    }
    for (support, part) in (0..built.problem.supports.len()).flat_map(|support| (0..3).map(move |part| (support, part)))
    {
        offered.push(Column::number(
            format!("reaction{}_{}", support + 1, ["fx", "fz", "couple"][part]),
            Content::Reaction(support, part),
        ));
    }
    let pick = |name: &str| {
        offered.iter().find(|column| column.name == name).cloned().ok_or_else(|| {
            let names: Vec<&str> = offered.iter().map(|column| column.name.as_str()).collect();
            let hint = if name.starts_with("first_") {
                "; critical points need a [trace] and no `follow`".into()
            } else {
                nearest(name, &names)
            };
            Error::input(format!("there is no result `{name}`{hint}\n  the results are: {}", names.join(", ")))
        })
    };
    // What every row has anyway may be named too.
    let always = |name: &&str| ["case", "status"].contains(name) || plan.swept.iter().any(|swept| swept.name == *name);
    let named = options.columns.iter().map(|name| name.trim()).filter(|name| !always(name));
    let mut chosen = if options.columns.is_empty() {
        offered[..usual].to_vec()
    } else {
        named.map(pick).collect::<Result<_, _>>()?
    };
    let sensitive: Vec<usize> =
        chosen.iter().filter_map(|column| SENSITIVE.iter().position(|name| *name == column.name)).collect();
    if sensitive.is_empty() && !options.sensitivities.is_empty() {
        return Err(Error::input(format!(
            "sensitivities need one of these among the columns: {}",
            SENSITIVE.join(", ")
        )));
    }
    for (probe, name) in options.sensitivities.iter().enumerate() {
        chosen.extend(sensitive.iter().map(|result| {
            Column::number(format!("d{}_d{name}", SENSITIVE[*result]), Content::Sensitivity(probe, *result))
        }));
    }
    if options.shape == 1 || options.shape > SHAPE_LIMIT {
        return Err(Error::input(format!("a sampled shape has from 2 points to the limit of {SHAPE_LIMIT}")));
    }
    for (field, name) in ["u", "w", "theta"].into_iter().enumerate() {
        chosen.extend((0..options.shape).map(|i| {
            Column::number(format!("{name}_{i}"), Content::Shape(field, i as f64 / (options.shape - 1) as f64))
        }));
    }
    Ok(chosen)
}

impl Columns {
    pub fn new(case: &Case, plan: &Plan, built: &Built, options: &StudyOptions) -> Result<Self, Error> {
        let mut list = vec![Column { name: "case".into(), kind: ColumnKind::Integer, content: Content::Case }];
        let texts = options.table.iter().flat_map(|table| &table.texts);
        list.extend(texts.map(|(name, texts)| Column {
            name: name.clone(),
            kind: ColumnKind::Text(texts.clone()),
            content: Content::TableRow,
        }));
        list.extend(
            plan.swept.iter().enumerate().map(|(index, swept)| Column::number(&swept.name, Content::Swept(index))),
        );
        let (failures, status) = (failures(built), list.len());
        let statuses =
            ["converged".into()].into_iter().chain(failures.iter().map(|failure| diagnose::status(built, *failure)));
        list.push(Column {
            name: "status".into(),
            kind: ColumnKind::Text(statuses.collect()),
            content: Content::Status,
        });
        list.extend(results(case, plan, built, options)?);
        let mut seen = std::collections::HashSet::new();
        if let Some(twice) = list.iter().find(|column| !seen.insert(&column.name)) {
            return Err(Error::input(format!(
                "two columns would be called `{}`; rename the variable, or ask for the result once",
                twice.name
            )));
        }
        let results = || list[status + 1..].iter();
        let wanted = Wanted {
            shape: results()
                .any(|column| SENSITIVE[2..5].contains(&&*column.name) || matches!(column.content, Content::Shape(..))),
            energy: results().any(|column| column.name == "energy"),
            state: results().any(|column| {
                matches!(column.content, Content::Field(..) | Content::Reaction(..) | Content::Sensitivity(..))
            }),
        };
        let events = results()
            .filter_map(|column| if let Content::Critical(kind) = column.content { Some(kind) } else { None })
            .collect();
        Ok(Self { list, status, wanted, events, failures })
    }

    fn code(&self, failure: Failure) -> f64 {
        let alike = |known: &Failure| match (*known, failure) {
            (Failure::Invalid(known), Failure::Invalid(found)) if !matches!(known, Invalid::Guard(_)) => {
                std::mem::discriminant(&known) == std::mem::discriminant(&found)
            }
            (known, found) => known == found,
        };
        (1 + self.failures.iter().position(alike).unwrap_or(0)) as f64
    }

    /// Writes the columns before `status`.
    pub fn fill_inputs(&self, plan: &Plan, case: u64, swept: &[f64], values: &mut [f64]) {
        for (value, column) in values.iter_mut().zip(&self.list[..self.status]) {
            *value = match column.content {
                Content::Swept(index) => swept[index],
                Content::TableRow => plan.table_row(case) as f64,
                _ => case as f64,
            };
        }
    }

    /// Writes `status` and the results. `critical` has the value of the first event of each kind in `events`.
    pub fn fill_results(
        &self,
        problem: &Problem,
        outcome: Result<(&Equilibrium, Vec<f64>), Failure>,
        values: &mut [f64],
    ) {
        let values = &mut values[self.status..];
        let (found, critical) = match outcome {
            Ok(found) => found,
            Err(failure) => {
                values.fill(f64::NAN);
                values[0] = self.code(failure);
                return;
            }
        };
        let Equilibrium { summary, shape, .. } = found;
        let mut solution = Solution::new(problem, found, Method::Frontal);
        let (mut fields, mut reactions, mut slopes) = (None, None, None);
        for (value, column) in values.iter_mut().zip(&self.list[self.status..]) {
            // Adding zero turns −0 into 0.
            *value = 0.0
                + match (column.content, &mut solution) {
                    (Content::Summary(read), _) => read(summary),
                    (Content::Shape(field, share), _) => shape.at(share * shape.length())[field],
                    (Content::Critical(kind), _) => {
                        critical[self.events.iter().take_while(|other| **other != kind).count()]
                    }
                    (Content::Sensitivity(probe, result), Some(solution)) => {
                        slopes.get_or_insert_with(|| solution.sensitivities(&problem.probed))[probe][result]
                    }
                    (Content::Reaction(support, part), Some(solution)) => {
                        reactions.get_or_insert_with(|| solution.reactions())[support].parts[part]
                    }
                    (Content::Field(field, end), Some(solution)) => {
                        let rows: &Vec<Vec<f64>> =
                            fields.get_or_insert_with(|| solution.samples(8).iter().map(field_values).collect());
                        let greatest = || {
                            rows.iter()
                                .map(|row| row[field])
                                .fold(0.0, |best: f64, value| if value.abs() > best.abs() { value } else { best })
                        };
                        end.map_or_else(greatest, |end| rows[if end { rows.len() - 1 } else { 0 }][field])
                    }
                    _ => 0.0,
                };
        }
    }
}
