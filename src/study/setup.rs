//! All that a run needs, checked.

use super::columns::Columns;
use super::options::StudyOptions;
use super::plan::Plan;
use super::tiles::Tiling;
use crate::compile::{Compiled, Purpose, compile};
use crate::error::Error;
use crate::input::{Definition, Shown, Table, Units};
use gradbeam_kernel::InstructionSet;
use gradbeam_solver::{Engine, Method, Tangent};
use std::ops::Range;
use std::path::Path;

const THREAD_LIMIT: usize = 1024;

pub struct Setup {
    pub case: Definition,
    pub options: StudyOptions,
    pub plan: Plan,
    /// Present if the rows have neighbours.
    pub tiling: Option<Tiling>,
    pub compiled: Compiled,
    /// The compiled case with the traced parameter free, if critical points are among the results.
    pub traced: Option<Compiled>,
    pub columns: Columns,
    pub instructions: InstructionSet,
    /// The series of this shard.
    pub series: Range<u64>,
    pub warnings: Vec<String>,
    pub units: Units,
}

impl Setup {
    pub fn new(case: &Definition, mut options: StudyOptions) -> Result<Self, Error> {
        let sections = &case.sections;
        if let Some(table) = &mut options.table {
            table.fit(sections)?;
            table.copied.iter_mut().filter(|_| options.gaps_as_text).for_each(|column| column.take_gaps_as_text());
        }
        let plan = Plan::new(case, options.table.as_ref(), options.follow)?;
        let trajectory =
            plan.followed.as_ref().filter(|axis| axis.names.len() > 1).map(|axis| (axis.names.start, axis.names.len()));
        let compiled = compile(
            sections,
            Purpose { swept: &plan.swept, trajectory, traced: false, probed: &options.sensitivities },
        )?;
        let mut tight_bend = None;
        for probe in plan.probes(options.table.as_ref()) {
            let mut inputs = compiled.inputs.clone();
            inputs[compiled.first_swept..][..probe.values.len()].copy_from_slice(&probe.values);
            compiled.validate(sections, &inputs, &probe.remark)?;
            tight_bend = tight_bend.or_else(|| compiled.tight_bend(sections, &inputs));
        }
        plan.check_size(compiled.problem.tolerance().is_some())?;
        let columns = Columns::new(sections, &plan, &compiled, &options)?;
        let for_tracing = Purpose { swept: &plan.swept, traced: true, ..Purpose::default() };
        let traced = if columns.events().is_empty() { None } else { Some(compile(sections, for_tracing)?) };
        let instructions = instruction_set(options.instructions.as_deref())?;
        if options.threads > THREAD_LIMIT {
            return Err(Error::input(format!("the limit is {THREAD_LIMIT} threads")));
        }
        let (part, parts) = options.shard.unwrap_or((1, 1));
        let series = shard(plan.series_count(), part, parts)?;
        let of_table = options.table.as_ref().map_or(&[][..], Table::warnings);
        // A swept name may act on the traced path alone.
        let warnings = [of_table, &traced.as_ref().unwrap_or(&compiled).warnings, tight_bend.as_slice()].concat();
        let units = Units::of(sections, &plan.swept);
        let tiling = Tiling::new(&plan);
        Ok(Self {
            case: case.clone(),
            options,
            plan,
            tiling,
            compiled,
            traced,
            columns,
            instructions,
            series,
            warnings,
            units,
        })
    }

    /// The unit that people are shown a column in.
    pub fn unit_of_column(&self, name: &str) -> Shown {
        self.unit_among(&self.units, name)
    }

    /// A unit of the kind that a column must have, if that is known.
    #[cfg(feature = "plot")]
    pub fn unit_due(&self, name: &str) -> Option<gradbeam_language::Unit> {
        let declared = self.case.sections.unit_of(name);
        let shown = self.unit_among(&self.units.as_physical(), name);
        declared.or_else(|| crate::input::parse_unit(&shown.symbol))
    }

    fn unit_among(&self, units: &Units, name: &str) -> Shown {
        let derivative = |by: &String| {
            let result = name.strip_prefix('d')?.strip_suffix(&format!("_d{by}"))?;
            Some(units.of_result(result).per(&units.of_name(by)))
        };
        match &self.case.sections.trace {
            _ if self.plan.swept.iter().any(|swept| swept.name == name) => units.of_name(name),
            Some(trace) if name.starts_with("first_") => units.of_name(&trace.parameter),
            _ => self.options.sensitivities.iter().find_map(derivative).unwrap_or_else(|| units.of_result(name)),
        }
    }

    pub fn engine(&self) -> Engine {
        match self.options.tangent {
            Tangent::Exact => Engine::Lanes(self.instructions),
            differenced => Engine::OneLane(Method::Pivoted(differenced)),
        }
    }

    /// The files that it was read from.
    pub fn inputs(&self) -> Vec<&Path> {
        let table = self.options.table.as_ref().and_then(|table| table.path.as_deref());
        table.into_iter().chain([Path::new(&self.case.file.name)]).chain(self.case.data_files()).collect()
    }

    /// The first series from this one on that starts a block and a tile.
    pub fn next_boundary(&self, series: u64) -> u64 {
        match &self.tiling {
            Some(tiling) if series > 0 => tiling.tile(series - 1).end,
            _ => series.next_multiple_of(self.plan.block),
        }
    }

    /// How many rows this shard has.
    pub fn rows(&self) -> u64 {
        self.rows_before(self.series.end)
    }

    /// How many rows of this shard come before a series.
    pub fn rows_before(&self, series: u64) -> u64 {
        (series - self.series.start) * self.plan.series_length()
    }
}

/// The one that is named, or else the widest.
fn instruction_set(name: Option<&str>) -> Result<InstructionSet, Error> {
    let available = InstructionSet::available();
    available.iter().copied().find(|set| name.is_none_or(|name| name == set.name())).ok_or_else(|| {
        let names: Vec<&str> = available.iter().map(|set| set.name()).collect();
        Error::input(format!("this processor has these instruction sets only: {}", names.join(", ")))
    })
}

/// One of `parts` even parts of `0..count`. Part 0 is the last.
fn shard(count: u64, part: u64, parts: u64) -> Result<Range<u64>, Error> {
    if parts == 0 || part > parts {
        return Err(Error::input(format!("there is no shard {part}/{parts}; give I/N with I from 1 to N")));
    }
    let part = if part == 0 { parts } else { part };
    let end_of = |part: u64| (u128::from(count) * u128::from(part) / u128::from(parts)) as u64;
    Ok(end_of(part - 1)..end_of(part))
}
