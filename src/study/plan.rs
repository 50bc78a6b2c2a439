//! Which values each case of a study has. Any case can be computed from its number, so nothing is stored.
//!
//! A *series* is the rows that follow each other along the followed axis, or one row if there is none. A *block* is
//! the series whose rows interleave: more than one only if the followed axis is not the last.

use super::factor::{Distribution, Factor, Interval, Values};
use super::followed::FollowedAxis;
use super::sample::Sampler;
use crate::compile::constants;
use crate::error::Error;
use crate::input::{Axis, CASE_LIMIT, Definition, Origin, Sampling, Sections, Spread, Swept, Table};
use std::ops::Range;

/// The most rows of a block, which must be held at once. With an automatic mesh each holds a shape too.
const BLOCK_LIMIT: u64 = 1_000_000;
const AUTOMATIC_BLOCK_LIMIT: u64 = 100_000;

/// Swept values that are checked before the study runs.
pub struct Probe {
    pub values: Vec<f64>,
    /// For messages: where they come from.
    pub remark: String,
}

pub struct Plan {
    pub swept: Vec<Swept>,
    /// A table is the first.
    pub factors: Vec<Factor>,
    pub followed: Option<FollowedAxis>,
    /// How many series a block has, which is also the distance between the rows of one.
    pub block: u64,
    pub total: u64,
    home: Origin,
}

impl Plan {
    /// With `follows_table`, the rows of the table are the followed axis.
    pub fn new(case: &Definition, table: Option<&Table>, follows_table: bool) -> Result<Self, Error> {
        let sections = &case.sections;
        let home = sections.axes.first().map_or(&sections.home, |axis| &axis.key).clone();
        let mut plan = Self { swept: Vec::new(), factors: Vec::new(), followed: None, block: 1, total: 1, home };
        if let Some(table) = table {
            plan.swept = table.swept()?;
            let values = Values::Listed(table.values.clone());
            plan.add_factor(
                sections,
                Factor { names: 0..plan.swept.len(), count: table.rows() as u64, values },
                follows_table,
            )?;
        } else if follows_table {
            return Err(Error::input(
                "there is no table to follow; give one, or `follow = true` to an axis of [sweep]",
            ));
        }
        let mut names: Vec<String> = plan.swept.iter().map(|swept| swept.name.clone()).collect();
        let axes: Vec<&Axis> = sections.axes.iter().filter(|axis| !names.contains(&axis.name)).collect();
        names.extend(axes.iter().map(|axis| axis.name.clone()));
        // A table or a setting may take the place of what the file sweeps.
        let is_as_written = table.is_none() && case.settings.is_empty();
        if names.is_empty() && is_as_written {
            return Err(plan.home.error("the case has no [sweep]; add one, or give a table of cases"));
        }

        let is_sampled =
            |axis: &&Axis| matches!(axis.spread, Spread::Range { count: None, .. } | Spread::Normal { .. });
        let (sampled, gridded): (Vec<&Axis>, Vec<&Axis>) = axes.into_iter().partition(is_sampled);
        match (sections.sampling, sampled.first()) {
            (Some(sampling), Some(_)) if sampled.iter().all(|axis| !axis.follow) => {
                plan.add_sample(sections, &sampled, sampling, &names)?;
            }
            (None, Some(Axis { key, spread: Spread::Normal { .. }, .. })) => {
                return Err(key.error("a distribution is sampled; add [sample] with a `method` and a `count`"));
            }
            (_, Some(axis)) => {
                let message = "this range needs a `count`; or leave out `follow` and add [sample] to sample it";
                return Err(axis.key.error(message));
            }
            (Some(_), None) if is_as_written => {
                let message = "[sample] has nothing to sample; leave `count` out of the ranges that it should cover";
                return Err(plan.home.error(message));
            }
            (_, None) => {}
        }
        for axes in gridded.chunk_by(|one, next| one.follow && next.follow) {
            plan.add_axes(sections, axes, &names)?;
        }

        plan.total = plan.factors.iter().fold(1, |total: u64, factor| total.saturating_mul(factor.count));
        if plan.total > CASE_LIMIT {
            let message = format!("the study is over the limit of {CASE_LIMIT} cases; lower a count, or use [sample]");
            return Err(plan.home.error(message));
        }
        Ok(plan)
    }

    /// Gives the values that the axis writes out. `names` are all that the study sweeps.
    fn add_name(&mut self, sections: &Sections, axis: &Axis, names: &[String]) -> Result<Vec<f64>, Error> {
        let constants = constants(sections, &axis.name, &axis.spread.values(), names)?;
        self.swept.push(Swept::of(&axis.name, &axis.key, &constants)?);
        Ok(constants.iter().map(|constant| constant.value).collect())
    }

    fn add_sample(
        &mut self,
        sections: &Sections,
        axes: &[&Axis],
        sampling: Sampling,
        names: &[String],
    ) -> Result<(), Error> {
        let first = self.swept.len();
        let mut distributions = Vec::new();
        for axis in axes {
            distributions.push(distribution(axis, &self.add_name(sections, axis, names)?)?);
        }
        let values = Values::Sampled(distributions, Sampler::new(sampling, axes.len()));
        self.add_factor(sections, Factor { names: first..self.swept.len(), count: sampling.count, values }, false)
    }

    /// One axis, or several lists that are followed together.
    fn add_axes(&mut self, sections: &Sections, axes: &[&Axis], names: &[String]) -> Result<(), Error> {
        let (first, axis) = (self.swept.len(), axes[0]);
        let written = axes.iter().map(|axis| self.add_name(sections, axis, names)).collect::<Result<Vec<_>, _>>()?;
        let row = |index: usize| written.iter().map(move |values| values[index]);
        let (count, values) = match axis.spread {
            Spread::Range { count: Some(count), .. } => (count, Values::Even(interval(axis, &written[0])?)),
            _ => (written[0].len() as u64, Values::Listed((0..written[0].len()).flat_map(row).collect())),
        };
        let mut factor = Factor { names: first..self.swept.len(), count, values };
        if axis.back && count <= BLOCK_LIMIT {
            let there_and_back = (0..count).chain((0..count - 1).rev());
            factor.values = Values::Listed(there_and_back.map(|index| factor.value(index, 0)).collect());
            factor.count += count - 1;
        }
        self.add_factor(sections, factor, axis.follow)
    }

    fn add_factor(&mut self, sections: &Sections, factor: Factor, is_followed: bool) -> Result<(), Error> {
        if is_followed {
            self.check_followed(sections, &factor)?;
            self.followed = Some(FollowedAxis::new(&factor));
        } else if self.followed.is_some() {
            self.block = self.block.saturating_mul(factor.count);
        }
        self.factors.push(factor);
        Ok(())
    }

    fn check_followed(&self, sections: &Sections, factor: &Factor) -> Result<(), Error> {
        let swept = &self.swept[factor.names.clone()];
        let is_staged = |swept: &&Swept| sections.stages.iter().flatten().any(|entry| entry.name == swept.name);
        if let Some(Swept { name, origin, .. }) = swept.iter().find(is_staged) {
            let advice = "let the stage go to a variable, and follow that";
            return Err(origin.error(format!("a stage sets `{name}`, so following it would change nothing; {advice}")));
        }
        if self.followed.is_some() {
            return Err(swept[0]
                .origin
                .error("the table is followed, so this cannot be; make it a column of the table"));
        }
        if factor.count > BLOCK_LIMIT {
            return Err(swept[0].origin.error(format!("a followed series is over the limit of {BLOCK_LIMIT} rows")));
        }
        Ok(())
    }

    pub fn check_size(&self, has_automatic_mesh: bool) -> Result<(), Error> {
        let limit = if has_automatic_mesh { AUTOMATIC_BLOCK_LIMIT } else { BLOCK_LIMIT };
        if self.block.saturating_mul(self.series_length()) <= limit {
            return Ok(());
        }
        let mesh = if has_automatic_mesh { " with an automatic mesh" } else { "" };
        let cause = format!("the followed sweep and those after it are over the limit of {limit} rows{mesh}");
        Err(self.home.error(format!("{cause}; put it last, or lower its count")))
    }

    pub fn series_length(&self) -> u64 {
        self.followed.as_ref().map_or(1, FollowedAxis::length)
    }

    pub fn series_count(&self) -> u64 {
        self.total / self.series_length()
    }

    /// The number of a series' row.
    pub fn case(&self, series: u64, row: u64) -> u64 {
        (series / self.block * self.series_length() + row) * self.block + series % self.block
    }

    #[cfg(feature = "plot")]
    pub fn series_of(&self, case: u64) -> u64 {
        case / self.block / self.series_length() * self.block + case % self.block
    }

    /// How far the case moves from one value of a factor to the next.
    pub fn stride(&self, factor: usize) -> u64 {
        self.factors[factor + 1..].iter().map(|faster| faster.count).product()
    }

    #[cfg(feature = "plot")]
    pub fn followed_factor(&self) -> Option<usize> {
        let name = self.followed.as_ref()?.names.start;
        self.factors.iter().position(|factor| factor.names.contains(&name))
    }

    /// The series and rows of a range of series, in the order of their cases.
    pub fn in_order(&self, series: Range<u64>) -> impl Iterator<Item = (u64, u64)> + use<> {
        let block = self.block;
        let length = self.series_length();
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
        case / self.stride(0)
    }

    pub fn dimensions(&self) -> Vec<(u64, Vec<&str>)> {
        let names =
            |factor: &Factor| self.swept[factor.names.clone()].iter().map(|swept| swept.name.as_str()).collect();
        self.factors.iter().map(|factor| (factor.count, names(factor))).collect()
    }

    /// The first case, and the same with each name in turn at its extremes.
    pub fn probes(&self, table: Option<&Table>) -> Vec<Probe> {
        if self.factors.is_empty() {
            return vec![Probe { values: Vec::new(), remark: String::new() }];
        }
        let first_case = || Probe { values: self.values(0), remark: " (in the sweep)".into() };
        let mut probes = Vec::new();
        for (position, factor) in self.factors.iter().enumerate() {
            for index in factor.extreme_indices() {
                let mut probe = first_case();
                factor.fill(index, &mut probe.values);
                if let Some(table) = table.filter(|_| position == 0) {
                    probe.remark = format!(" (in {}, line {})", table.name, table.lines[index as usize]);
                }
                probes.push(probe);
            }
            let Values::Sampled(distributions, _) = &factor.values else { continue };
            for (name, distribution) in factor.names.clone().zip(distributions) {
                for end in distribution.bulk() {
                    let mut probe = first_case();
                    probe.values[name] = end;
                    probes.push(probe);
                }
            }
        }
        probes
    }
}

fn interval(axis: &Axis, ends: &[f64]) -> Result<Interval, Error> {
    let logarithmic = matches!(axis.spread, Spread::Range { logarithmic: true, .. });
    let ratio = ends[1] / ends[0];
    if logarithmic && !(ratio > 0.0 && ratio.is_finite()) {
        return Err(axis.key.error("a range with `spacing = \"log\"` needs ends of one sign, and neither may be zero"));
    }
    Ok(Interval { from: ends[0], to: ends[1], logarithmic })
}

fn distribution(axis: &Axis, written: &[f64]) -> Result<Distribution, Error> {
    let Spread::Normal { logarithmic, .. } = axis.spread else {
        return interval(axis, written).map(Distribution::Even);
    };
    let [mean, sd] = [written[0], written[1]];
    if sd < 0.0 || logarithmic && mean <= 0.0 {
        return Err(axis.key.error("`sd` cannot be negative, and a log-normal `mean` must be above 0"));
    }
    Ok(if logarithmic { Distribution::log_normal(mean, sd) } else { Distribution::Normal { mean, sd } })
}
