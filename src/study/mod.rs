//! Studies: a `plan` of cases, their `columns`, a parallel `run`, and the `output` that it streams to.

mod columns;
mod encode;
mod output;
mod parquet;
mod picture;
mod plan;
mod run;
mod sample;
mod table;

pub use columns::ColumnKind;
pub(crate) use columns::SENSITIVE;
pub(crate) use encode::csv_number;
pub use run::{Control, Tally};
pub use table::Table;
pub(crate) use table::read_numbers;

use crate::case::{Built, Purpose, diagnose};
use crate::{Case, Error, Tangent};
use columns::Columns;
use gradbeam_kernel::InstructionSet;
use gradbeam_language::digest;
use plan::Plan;
use serde_json::{Value, json};
use std::ops::Range;

const THREAD_LIMIT: usize = 1024;

/// Start from `StudyOptions::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// The results to give. Empty for the usual ones.
    pub columns: Vec<String>,
    /// Cases from a table. Each of its rows is combined with the whole of `[sweep]`.
    pub table: Option<Table>,
    /// Also give u, w and θ at this many evenly spaced points.
    pub shape: usize,
    /// Also give the exact derivatives of the results by these names.
    pub sensitivities: Vec<String>,
    /// Run part I of N. I counts from 1, and 0 is the same part as N.
    pub shard: Option<(u64, u64)>,
    /// Zero for all cores.
    pub threads: usize,
    pub tangent: Tangent,
    /// `avx512`, `avx2`, `neon` or `scalar`. `None` for the widest that the processor has.
    pub instructions: Option<String>,
}

/// A study that is ready to run. All that can be wrong with its input has been refused.
pub struct Study {
    case: Case,
    options: StudyOptions,
    plan: Plan,
    built: Built,
    /// The same with the traced parameter free, if critical points are among the results.
    traced: Option<Built>,
    columns: Columns,
    instructions: InstructionSet,
    /// The series of this shard.
    series: Range<u64>,
}

impl Study {
    pub fn new(case: &Case, options: StudyOptions) -> Result<Self, Error> {
        let plan = Plan::new(case, options.table.as_ref())?;
        let built = case.build(&Purpose { swept: &plan.swept, traced: false, probed: &options.sensitivities })?;
        for (values, when) in plan.extremes() {
            let mut inputs = built.inputs.clone();
            inputs[built.first_swept..][..values.len()].copy_from_slice(&values);
            gradbeam_solver::validate(&built.problem, &inputs)
                .map_err(|failure| diagnose::invalid(case, &built, &inputs, failure, &when))?;
        }
        plan.check_size(built.problem.tolerance().is_some())?;
        let columns = Columns::new(case, &plan, &built, &options)?;
        let traced = (!columns.events.is_empty())
            .then(|| case.build(&Purpose { swept: &plan.swept, traced: true, probed: &[] }))
            .transpose()?;
        let available = InstructionSet::available();
        let chosen = available.iter().find(|set| options.instructions.as_deref().is_none_or(|name| name == set.name()));
        let names = || available.iter().map(|set| set.name()).collect::<Vec<_>>().join(", ");
        let instructions = *chosen
            .ok_or_else(|| Error::input(format!("this processor has these instruction sets only: {}", names())))?;
        if options.threads > THREAD_LIMIT {
            return Err(Error::input(format!("the limit is {THREAD_LIMIT} threads")));
        }
        let series = match options.shard {
            None => 0..plan.series_count(),
            Some((part, parts)) if parts > 0 && part <= parts => {
                let (index, edge) = (if part == 0 { parts } else { part }, |index| {
                    (u128::from(plan.series_count()) * u128::from(index) / u128::from(parts)) as u64
                });
                edge(index - 1)..edge(index)
            }
            Some((part, parts)) => {
                return Err(Error::input(format!("there is no shard {part}/{parts}; give I/N with I from 1 to N")));
            }
        };
        Ok(Self { case: case.clone(), options, plan, built, traced, columns, instructions, series })
    }

    /// How many rows this study, or this shard of it, has.
    pub fn rows(&self) -> u64 {
        (self.series.end - self.series.start) * self.plan.series_length()
    }

    /// The name and the kind of each column.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &ColumnKind)> {
        self.columns.list.iter().map(|column| (column.name.as_str(), &column.kind))
    }

    /// The axes of the grid, slowest first: how many values each has, and the names that it sets.
    pub fn dimensions(&self) -> Vec<(u64, Vec<&str>)> {
        self.plan.dimensions()
    }

    pub fn warnings(&self) -> &[String] {
        &self.built.warnings
    }

    /// What the results come from. Outputs carry it, and `identity` tells whether one can be resumed.
    pub fn record(&self) -> Value {
        let (model, options) = (self.case.sections.model, &self.options);
        let mut record = json!({
            "format": 1,
            "case": self.case.text(),
            "settings": self.case.settings,
            "table": options.table.as_ref().map(Table::digest),
            "model": model.kernel.name,
            "fingerprint": model.fingerprint(),
            "columns": self.columns().map(|column| column.0).collect::<Vec<_>>(),
            "tangent": format!("{:?}", options.tangent).to_lowercase(),
            "series": [self.series.start, self.series.end],
            "rows": self.rows(),
        });
        record["identity"] = digest([record.to_string()]).into();
        record["version"] = env!("CARGO_PKG_VERSION").into();
        record["case_file"] = self.case.file.name.as_str().into();
        record["instructions"] = self.instructions.name().into();
        record
    }
}
