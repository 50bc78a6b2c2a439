//! Solves a batch: on each mesh in turn, group by group, until every row is final.

use super::coarse::{merged_for_loading, solve_coarsely};
use super::groups::{Groups, Job};
use super::outlet::{Outlet, Receiver, Task};
use super::rows::{Offer, Rows};
use super::series::Series;
use crate::grid::Neighbours;
use crate::lanes::{Cancel, Engine, Setting, side_by_side};
use crate::path::{Departure, Start, load_coarsely};
use crate::problem::{Failure, Invalid, Problem};
use crate::refinement::{Assessment, Candidate, Refinement};
use crate::results::{Detail, Wanted, tying_switches};
use std::cell::RefCell;
use std::cmp::Reverse;

/// Coarse solves are done for this many rows at a time, so that their states are still in the cache when they are used.
const CHUNK: usize = 768;
/// A row that starts from the mesh before costs about as much as this many that are followed.
const PROLONGED_COST: usize = 2;

#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub problem: &'a Problem,
    pub series: Series<'a>,
    /// The state that a single case goes on from, if it does.
    pub departure: Option<Departure<'a>>,
    pub wanted: Wanted,
    pub details: &'a [Detail],
    pub engine: Engine,
    /// A batch that is cancelled returns with rows missing.
    pub cancel: Cancel<'a>,
}

impl Batch<'_> {
    /// Each series goes its own way. With `neighbours` they are anchors of a grid, and note what they tell those.
    pub(super) fn solve_alone(&self, neighbours: Option<&Neighbours>, sink: Receiver) {
        let rows = self.series.count() * self.series.length();
        Refinement::new(self.problem, rows, None).run(|refinement| {
            self.solve_open_rows(refinement, neighbours, sink);
            !(self.cancel)()
        });
    }

    /// On the present mesh. A series is followed as far as its last open row.
    fn solve_open_rows(&self, refinement: &mut Refinement<Candidate>, neighbours: Option<&Neighbours>, sink: Receiver) {
        let mut groups = Groups::new(self.problem, self.series, refinement.level());
        for series in 0..self.series.count() {
            let index = |row: usize| self.series.index(series, row);
            let Some(last) = (0..self.series.length()).rfind(|row| refinement.is_open(index(*row))) else { continue };
            let mut rows = 0..last + 1;
            while !rows.is_empty()
                && let Err(failure) = groups.add(series, rows.clone())
            {
                // A value out of its range spoils one row, and the series starts at the next.
                let spoilt = if matches!(failure, Failure::Invalid(Invalid::Guard(_))) { 1 } else { rows.len() };
                for row in rows.by_ref().take(spoilt) {
                    fail_if_final(refinement, index(row), failure, sink);
                }
            }
        }
        for jobs in groups.into_jobs() {
            let (within, mut whole) = self.pick_open_rows(jobs, refinement);
            let mut lost = self.solve_group(&within, refinement, neighbours, sink);
            // A series in which a row was lost is followed after all.
            lost.sort_by_key(|job| (job.series, Reverse(job.rows.end)));
            lost.dedup_by_key(|job| job.series);
            whole.extend(lost.into_iter().map(|job| Job { rows: 0..job.rows.end, is_within: false, ..job.clone() }));
            self.solve_group(&whole, refinement, neighbours, sink);
        }
    }

    /// A followed series in which few rows are open, and all those can start from the mesh before, gives a job for each. The
    /// other jobs come second.
    fn pick_open_rows(&self, jobs: Vec<Job>, refinement: &mut Refinement<Candidate>) -> (Vec<Job>, Vec<Job>) {
        if self.series.followed.is_none() || refinement.level() == 0 {
            return (Vec::new(), jobs);
        }
        let (mut within, mut whole) = (Vec::new(), Vec::new());
        for job in jobs {
            let index = |row: usize| self.series.index(job.series, row);
            let open: Vec<usize> = job.rows.clone().filter(|row| refinement.is_open(index(*row))).collect();
            let has_start =
                |row: &usize| refinement.coarse(index(*row)).is_some_and(|coarse| coarse.can_be_prolonged());
            if job.rows.start == 0 && open.len() * PROLONGED_COST <= job.rows.len() && open.iter().all(has_start) {
                within.extend(open.into_iter().map(|row| Job { rows: row..row + 1, is_within: true, ..job.clone() }));
            } else {
                whole.push(job);
            }
        }
        (within, whole)
    }

    /// The jobs on one mesh. Gives those within a series that were lost.
    fn solve_group<'j>(
        &self,
        jobs: &'j [Job],
        refinement: &mut Refinement<Candidate>,
        neighbours: Option<&Neighbours>,
        sink: Receiver,
    ) -> Vec<&'j Job> {
        if jobs.is_empty() {
            return Vec::new();
        }
        let level = refinement.level();
        let is_first = level == 0;
        let wanted = match self.problem.tolerance() {
            Some(_) if is_first => Wanted { state: self.problem.modes.is_some(), ..Wanted::default() },
            _ => self.wanted_at_last(),
        };
        let mut setting = Setting::new(self.problem, &jobs[0].layout.topology, self.series.width, self.engine, wanted);
        // On a fixed mesh the first row of a series is a small part of its cost.
        let starts_coarsely = is_first && (self.series.followed.is_none() || self.problem.tolerance().is_some());
        if starts_coarsely {
            setting.merged = merged_for_loading(self.problem, &setting.mesh);
        }
        let from_last_mesh = |job: &Job| {
            let coarse = refinement.coarse(self.series.index(job.series, job.rows.start))?.take_coarse_state()?;
            Some(Start { coarse, rest: None })
        };
        let refined: Vec<_> = if is_first { Vec::new() } else { jobs.iter().map(from_last_mesh).collect() };
        let mut refined = refined.into_iter();
        let queue = jobs.chunks(CHUNK).flat_map(|jobs| {
            let starts = match starts_coarsely {
                true => self.start_coarsely(&setting, jobs),
                false => jobs.iter().map(|_| refined.next().flatten()).collect(),
            };
            long_ways_first(jobs, starts)
        });
        let assess = |index: usize, result: Result<&mut Candidate, Failure>| refinement.assess(index, result);
        let lost = RefCell::new(Vec::new());
        self.with_outlets(&setting, assess, sink, |offer| {
            let switches = tying_switches(self.problem, &setting.mesh);
            let rows = Rows {
                series: self.series,
                departure: self.departure,
                level,
                neighbours,
                switches,
                offer,
                spare: RefCell::default(),
            };
            side_by_side(&setting, queue.take(jobs.len()), self.cancel, async |lane, (job, start)| {
                if !rows.solve(lane, job, start).await {
                    lost.borrow_mut().push(job);
                }
            });
        });
        lost.into_inner()
    }

    /// On a mesh that may be the last.
    pub(super) fn wanted_at_last(&self) -> Wanted {
        Wanted { state: self.wanted.state || self.problem.modes.is_some() || !self.details.is_empty(), ..self.wanted }
    }

    /// Has `solve` offer its rows. Each gets its spectrum, is assessed, and goes to the sink with its details.
    pub(super) fn with_outlets(
        &self,
        setting: &Setting,
        mut assess: impl FnMut(usize, Result<&mut Candidate, Failure>) -> Assessment,
        sink: Receiver,
        solve: impl FnOnce(Offer),
    ) {
        let mut detailed = Outlet::new(setting, (!self.details.is_empty()).then_some(Task::Details(self.details)));
        let mut pass_on = |index: usize, mut result: Result<&mut Candidate, Failure>| match (
            assess(index, result.as_deref_mut().map_err(|failure| *failure)),
            result,
        ) {
            (Assessment::Accepted { error }, Ok(candidate)) => {
                candidate.equilibrium.summary.error = error;
                detailed.pass_on(index, candidate, sink);
            }
            (Assessment::Failed(failure), _) => sink(index, Err(failure)),
            _ => {}
        };
        let shared = RefCell::new((Outlet::new(setting, self.problem.modes.map(|_| Task::Spectra)), &mut pass_on));
        solve(&|index, result| {
            let (sounded, pass_on) = &mut *shared.borrow_mut();
            match result {
                Ok(candidate) => sounded.pass_on(index, candidate, pass_on),
                Err(failure) => pass_on(index, Err(failure)),
            }
        });
        let (mut sounded, pass_on) = shared.into_inner();
        sounded.flush(pass_on);
        detailed.flush(sink);
    }

    fn start_coarsely(&self, setting: &Setting, jobs: &[Job]) -> Vec<Option<Start>> {
        let cases = jobs.iter().map(|job| (self.series.first_row(job.series), &*job.layout));
        solve_coarsely(setting, cases, self.cancel, async |lane, job| {
            (jobs[job].rows.start == 0).then_some(())?;
            load_coarsely(lane).await
        })
    }
}

/// The long ways go first and together, so that they share their passes and leave no lanes idle at the end.
fn long_ways_first(jobs: &[Job], mut starts: Vec<Option<Start>>) -> impl Iterator<Item = (&Job, Option<Start>)> {
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by_key(|job| starts[*job].as_ref().is_some_and(|start| start.rest.is_none()));
    order.into_iter().map(move |job| (&jobs[job], starts[job].take()))
}

fn fail_if_final(refinement: &mut Refinement<Candidate>, index: usize, failure: Failure, sink: Receiver) {
    if let Assessment::Failed(failure) = refinement.assess(index, Err(failure)) {
        sink(index, Err(failure));
    }
}
