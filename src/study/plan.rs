//! Which values each case of a study has. Any case can be computed from its number, so nothing is stored.
//!
//! A *series* is the rows that follow each other along the followed axis, or one row if there is none. A *block* is
//! the series whose rows interleave: more than one only if the followed axis is not the last.

use super::Table;
use super::sample::Sampler;
use crate::case::{Axis, CASE_LIMIT, Constant, Measure, Origin, Spread, Swept};
use crate::{Case, Error};
use std::ops::Range;

/// The most rows that must be held at once, with a fixed mesh and with an automatic one.
const BLOCK_LIMITS: [u64; 2] = [1_000_000, 100_000];

#[derive(Debug, Clone, Copy)]
struct Interval {
    from: f64,
    to: f64,
    logarithmic: bool,
}

impl Interval {
    fn at(self, step: f64, steps: f64) -> f64 {
        match (step, self.logarithmic) {
            (0.0, _) => self.from,
            _ if step == steps => self.to,
            (_, true) => self.from * (self.to / self.from).powf(step / steps),
            (_, false) => (self.from * (steps - step) + self.to * step) / steps,
        }
    }
}

enum Values {
    /// Row after row.
    Listed(Vec<f64>),
    Even(Interval),
    Sampled(Vec<Interval>, Sampler),
}

/// One axis of the grid. A table or a sample sets several names at once.
pub struct Factor {
    /// Its names among the swept ones.
    pub names: Range<usize>,
    pub count: u64,
    values: Values,
}

impl Factor {
    fn fill(&self, index: u64, swept: &mut [f64]) {
        let own = &mut swept[self.names.clone()];
        match &self.values {
            Values::Listed(values) => {
                own.copy_from_slice(&values[index as usize * self.names.len()..][..self.names.len()])
            }
            Values::Even(interval) => own[0] = interval.at(index as f64, (self.count - 1) as f64),
            Values::Sampled(intervals, sampler) => {
                (0..own.len()).for_each(|k| own[k] = intervals[k].at(sampler.coordinate(index, k), 1.0))
            }
        }
    }

    /// The values of one name, in order, that are worth checking before the study runs.
    fn extreme_indices(&self, name: usize) -> Vec<u64> {
        let Values::Listed(values) = &self.values else { return vec![self.count - 1] };
        let by_value = |a: &u64, b: &u64| {
            values[*a as usize * self.names.len() + name].total_cmp(&values[*b as usize * self.names.len() + name])
        };
        if self.count <= 64 {
            (1..self.count).collect()
        } else {
            (0..self.count).min_by(by_value).into_iter().chain((0..self.count).max_by(by_value)).collect()
        }
    }

    pub fn is_scattered(&self) -> bool {
        matches!(self.values, Values::Sampled(..)) || self.names.len() != 1
    }

    pub fn is_logarithmic(&self) -> bool {
        match &self.values {
            Values::Even(interval) => interval.logarithmic,
            Values::Sampled(intervals, _) => intervals[0].logarithmic,
            Values::Listed(_) => false,
        }
    }
}

pub struct Plan {
    pub swept: Vec<Swept>,
    pub factors: Vec<Factor>,
    /// The followed name among the swept ones, and its values.
    pub followed: Option<(usize, Vec<f64>)>,
    /// How many series a block has, which is also the distance between the rows of one.
    pub block: u64,
    pub total: u64,
    /// With a table, which is the first factor: where each of its rows was written.
    table: Option<(String, Vec<u64>)>,
    home: Origin,
}

impl Plan {
    pub fn new(case: &Case, table: Option<&Table>) -> Result<Self, Error> {
        let home = case.sections.axes.first().map_or(&case.sections.home, |axis| &axis.key).clone();
        let mut plan =
            Self { swept: Vec::new(), factors: Vec::new(), followed: None, block: 1, total: 1, table: None, home };
        if let Some(table) = table {
            plan.swept = table.swept()?;
            plan.factors.push(Factor {
                names: 0..plan.swept.len(),
                count: table.rows() as u64,
                values: Values::Listed(table.values.clone()),
            });
            plan.table = Some((table.name.clone(), table.lines.clone()));
        }
        let axes: Vec<&Axis> =
            case.sections.axes.iter().filter(|axis| plan.swept.iter().all(|swept| swept.name != axis.name)).collect();
        let names: Vec<String> = plan
            .swept
            .iter()
            .map(|swept| swept.name.clone())
            .chain(axes.iter().map(|axis| axis.name.clone()))
            .collect();
        if names.is_empty() && case.settings.is_empty() {
            return Err(plan.home.error("the case has no [sweep]; add one, or give a table of cases"));
        }
        let (sampled, gridded): (Vec<&Axis>, Vec<&Axis>) =
            axes.iter().partition(|axis| matches!(axis.spread, Spread::Range { count: None, .. }));
        match (case.sections.sampling, sampled.first()) {
            (Some(sampling), Some(_)) if sampled.iter().all(|axis| !axis.follow) => {
                let first = plan.swept.len();
                let intervals = sampled
                    .iter()
                    .map(|axis| plan.add_name(case, axis, &names).and_then(|values| interval(axis, &values)))
                    .collect::<Result<Vec<_>, _>>()?;
                let values = Values::Sampled(intervals, Sampler::new(sampling, sampled.len()));
                plan.factors.push(Factor { names: first..plan.swept.len(), count: sampling.count, values });
            }
            (_, Some(axis)) => {
                return Err(axis
                    .key
                    .error("this range needs a `count`; or leave out `follow` and add [sample] to sample it"));
            }
            (Some(_), None) if table.is_none() && case.settings.is_empty() => {
                return Err(plan
                    .home
                    .error("[sample] has nothing to sample; leave `count` out of the ranges that it should cover"));
            }
            _ => {}
        }
        for axis in gridded {
            plan.add_axis(case, axis, &names)?;
        }
        let total = plan
            .factors
            .iter()
            .try_fold(1_u64, |total, factor| total.checked_mul(factor.count))
            .filter(|total| *total <= CASE_LIMIT);
        plan.total = total.ok_or_else(|| {
            plan.home
                .error(format!("the study is over the limit of {CASE_LIMIT} cases; lower a count, or use [sample]"))
        })?;
        Ok(plan)
    }

    fn add_name(&mut self, case: &Case, axis: &Axis, names: &[String]) -> Result<Vec<f64>, Error> {
        let constants = case.constants(&axis.name, &axis.spread.values(), names)?;
        self.swept.push(Swept::of(&axis.name, &axis.key, &constants)?);
        Ok(constants.iter().map(|constant| constant.value).collect())
    }

    fn add_axis(&mut self, case: &Case, axis: &Axis, names: &[String]) -> Result<(), Error> {
        let (name, written) = (self.swept.len(), self.add_name(case, axis, names)?);
        let (count, values) = match axis.spread {
            Spread::Range { count: Some(count), .. } => (count, Values::Even(interval(axis, &written)?)),
            _ => (written.len() as u64, Values::Listed(written)),
        };
        let mut factor = Factor { names: name..name + 1, count, values };
        if self.followed.is_some() {
            self.block = self.block.saturating_mul(count);
        } else if axis.follow {
            if case.sections.stages.iter().flatten().any(|entry| entry.name == axis.name) {
                return Err(axis.key.error(format!("a stage sets `{0}`, so following it would change nothing; let the stage go to a variable, and follow that", axis.name)));
            }
            if count > BLOCK_LIMITS[0] {
                return Err(axis.key.error(format!("a followed series is over the limit of {} rows", BLOCK_LIMITS[0])));
            }
            let mut row = vec![0.0; name + 1];
            let mut value = |index| {
                factor.fill(index, &mut row);
                row[name]
            };
            let values: Vec<f64> =
                (0..count).chain((0..if axis.back { count - 1 } else { 0 }).rev()).map(&mut value).collect();
            if axis.back {
                (factor.count, factor.values) = (values.len() as u64, Values::Listed(values.clone()));
            }
            self.followed = Some((name, values));
        }
        self.factors.push(factor);
        Ok(())
    }

    pub fn check_size(&self, automatic_mesh: bool) -> Result<(), Error> {
        let (limit, mesh) =
            (BLOCK_LIMITS[usize::from(automatic_mesh)], if automatic_mesh { " with an automatic mesh" } else { "" });
        let message = format!(
            "the followed sweep and those after it are over the limit of {limit} rows{mesh}; put it last, or lower its count"
        );
        if self.block.saturating_mul(self.series_length()) > limit { Err(self.home.error(message)) } else { Ok(()) }
    }

    pub fn series_length(&self) -> u64 {
        self.followed.as_ref().map_or(1, |followed| followed.1.len() as u64)
    }

    pub fn series_count(&self) -> u64 {
        self.total / self.series_length()
    }

    /// The number of a series' row.
    pub fn case(&self, series: u64, row: u64) -> u64 {
        (series / self.block * self.series_length() + row) * self.block + series % self.block
    }

    /// The series that a case is in, and its row there.
    pub fn series_of(&self, case: u64) -> (u64, u64) {
        let line = case / self.block;
        (line / self.series_length() * self.block + case % self.block, line % self.series_length())
    }

    /// The series and rows of a range of series, in the order of their cases.
    pub fn in_order(&self, series: Range<u64>) -> impl Iterator<Item = (u64, u64)> + use<> {
        let (block, length) = (self.block, self.series_length());
        (series.start / block..series.end.div_ceil(block)).flat_map(move |index| {
            let own = (index * block).max(series.start)..((index + 1) * block).min(series.end);
            (0..length).flat_map(move |row| own.clone().map(move |series| (series, row)))
        })
    }

    /// Writes a case's swept values.
    pub fn fill(&self, mut case: u64, swept: &mut [f64]) {
        for factor in self.factors.iter().rev() {
            factor.fill(case % factor.count, swept);
            case /= factor.count;
        }
    }

    pub fn values(&self, case: u64) -> Vec<f64> {
        let mut swept = vec![0.0; self.swept.len()];
        self.fill(case, &mut swept);
        swept
    }

    /// The row of the table that a case comes from.
    pub fn table_row(&self, case: u64) -> u64 {
        case / (self.total / self.factors[0].count)
    }

    pub fn dimensions(&self) -> Vec<(u64, Vec<&str>)> {
        self.factors
            .iter()
            .map(|factor| {
                (factor.count, self.swept[factor.names.clone()].iter().map(|swept| swept.name.as_str()).collect())
            })
            .collect()
    }

    /// The first case, and the same with each name in turn at its extremes; each with a remark for messages.
    pub fn extremes(&self) -> Vec<(Vec<f64>, String)> {
        let mut found = Vec::new();
        for (position, factor) in self.factors.iter().enumerate() {
            let mut indices: Vec<u64> =
                (0..factor.names.len()).flat_map(|name| factor.extreme_indices(name)).chain([0]).collect();
            indices.sort_unstable();
            indices.dedup();
            for index in indices {
                let mut values = self.values(0);
                factor.fill(index, &mut values);
                let place = self
                    .table
                    .as_ref()
                    .filter(|_| position == 0)
                    .map(|(name, lines)| format!(" (in {name}, line {})", lines[index as usize]));
                found.push((values, place.unwrap_or(" (in the sweep)".into())));
            }
            let Values::Sampled(intervals, _) = &factor.values else { continue };
            for (name, value) in factor
                .names
                .clone()
                .zip(intervals)
                .flat_map(|(name, interval)| [(name, interval.from), (name, interval.to)])
            {
                let mut values = self.values(0);
                values[name] = value;
                found.push((values, " (in the sweep)".into()));
            }
        }
        if found.is_empty() { vec![(Vec::new(), String::new())] } else { found }
    }
}

fn interval(axis: &Axis, ends: &[f64]) -> Result<Interval, Error> {
    let logarithmic = matches!(axis.spread, Spread::Range { logarithmic: true, .. });
    if logarithmic && !(ends[1] / ends[0] > 0.0 && (ends[1] / ends[0]).is_finite()) {
        return Err(axis.key.error("a range with `spacing = \"log\"` needs ends of one sign, and neither may be zero"));
    }
    Ok(Interval { from: ends[0], to: ends[1], logarithmic })
}

impl Swept {
    /// A swept name with what its values have in common. Only the bare ones can be mistaken for another unit.
    pub(super) fn of(name: &str, origin: &Origin, values: &[Constant]) -> Result<Self, Error> {
        let common = values.iter().try_fold(Measure::default(), |common, value| common.common(value.measure));
        let mut measure =
            common.map_err(|cause| origin.error(format!("wrong dimension among the values of `{name}`: {cause}")))?;
        let bare =
            values.iter().filter(|value| !value.measure.physical && !value.measure.angle).map(|value| value.value);
        let largest = bare.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        if largest != 0.0 && measure.physical {
            return Err(
                origin.error(format!("some values of `{name}` have a unit, and {largest} has none; give it one"))
            );
        }
        measure.angle &= largest == 0.0;
        Ok(Self { name: name.into(), origin: origin.clone(), measure, first: values[0].value, largest })
    }
}
