//! What a lane does with a series: it loads the beam, and follows it from row to row.

use super::groups::Job;
use super::release::{own_mesh, release};
use super::series::{Followed, Series};
use crate::grid::Neighbours;
use crate::lanes::Lane;
use crate::path::{Corrected, Follower, Start, correct_prolonged, finish_history, load_history, resume_prolonged};
use crate::problem::{Failure, Value};
use crate::refinement::{Candidate, Footprint, Known};

/// Receives each row by its index in the batch.
pub type Offer<'o> = &'o dyn Fn(usize, Result<&mut Candidate, Failure>);

pub struct Rows<'r> {
    pub series: Series<'r>,
    /// How often their mesh is halved. On the first, any start is from a coarse solve.
    pub level: u32,
    /// Present if they are anchors of a grid.
    pub neighbours: Option<&'r Neighbours<'r>>,
    /// The mesh's `tying_switches`.
    pub switches: Vec<Value>,
    pub offer: Offer<'r>,
}

impl Rows<'_> {
    /// Offers every row of the job once.
    pub async fn solve(&self, lane: &mut Lane<'_>, job: &Job, start: Option<Start>) {
        let mut candidate = Candidate::default();
        if let Some(start) = start
            && self.solve_from(lane, job, start, &mut candidate).await
        {
            return;
        }
        // After a row that cannot be loaded, the next starts from the unloaded beam.
        for row in job.rows.clone() {
            let index = self.series.index(job.series, row);
            lane.start(&self.series.row(job.series, row), &job.layout.fractions);
            if let Err(failure) = load_history(lane).await {
                (self.offer)(index, Err(failure));
                continue;
            }
            self.report(lane, job, index, &mut candidate).await;
            if let Some(followed) = self.series.followed {
                self.follow(lane, job, followed, row, &mut candidate).await;
            }
            return;
        }
    }

    /// Offers the job's one row, unless it must start from the unloaded beam after all.
    async fn solve_from(&self, lane: &mut Lane<'_>, job: &Job, start: Start, candidate: &mut Candidate) -> bool {
        lane.start(self.series.first_row(job.series), &job.layout.fractions);
        let corrected = match start.rest {
            None => correct_prolonged(lane, &start.coarse, self.level == 0).await,
            Some(mut rest) => {
                let is_near = resume_prolonged(lane, &start.coarse, &mut rest).await;
                if is_near && finish_history(lane, *rest).await.is_ok() {
                    Corrected::Converged
                } else {
                    Corrected::Lost
                }
            }
        };
        match corrected {
            Corrected::Converged => self.report(lane, job, job.series, candidate).await,
            Corrected::Rough => {
                let mut rough = Candidate::rough(lane.coarse_state(), lane.mesh());
                rough.known = self.known(lane, job);
                (self.offer)(job.series, Ok(&mut rough));
            }
            Corrected::Lost => return false,
        }
        true
    }

    /// Goes through the rows after `first`. After one that fails, the series goes on from the last that did not.
    async fn follow(
        &self,
        lane: &mut Lane<'_>,
        job: &Job,
        followed: Followed<'_>,
        first: usize,
        candidate: &mut Candidate,
    ) {
        let Followed { input, values } = followed;
        let [least, greatest] = followed.extremes();
        let mut follower = Follower::new(lane, input, greatest - least);
        let mut rows = (first + 1..job.rows.end).peekable();
        while let Some(row) = rows.next() {
            let way = lane.way;
            // A snap belongs to its row, but an unstable passage puts all later rows in doubt.
            lane.way.passage.snapped = false;
            lane.way.left_lanes = false;
            lane.iterations = 0;
            let Err(failure) = follower.go_to(lane, values[row]).await else {
                self.report(lane, job, self.series.index(job.series, row), candidate).await;
                continue;
            };
            lane.way = way;
            (self.offer)(self.series.index(job.series, row), Err(failure));
            // So do the rows whose way leads through the point where this one's ended.
            let heading = values[row] - lane.input(input);
            let is_beyond =
                |row: &usize| matches!(failure, Failure::Ended(end, _) if (values[*row] - end.value) * heading > 0.0);
            while let Some(row) = rows.next_if(is_beyond) {
                (self.offer)(self.series.index(job.series, row), Err(failure));
            }
        }
    }

    /// Offers the row that the lane has converged to.
    async fn report(&self, lane: &mut Lane<'_>, job: &Job, index: usize, candidate: &mut Candidate) {
        let own_mesh = own_mesh(lane, &self.switches);
        // A series costs about an iteration a row on any mesh, and has no use for a coarser state.
        let can_prolong = self.series.followed.is_none() && own_mesh.is_none();
        let result = match own_mesh {
            Some(mesh) => release(lane, mesh).map(|released| *candidate = released),
            None => lane.measure(candidate).await,
        };
        let may_be_refined = |limit| lane.problem().modes.is_some() || candidate.may_be_refined(limit);
        let is_kept = can_prolong && lane.problem().tolerance().is_some_and(may_be_refined);
        candidate.coarse_state = is_kept.then(|| lane.coarse_state());
        candidate.known = self.known(lane, job).filter(|_| can_prolong);
        (self.offer)(index, result.map(|()| candidate));
    }

    fn known(&self, lane: &Lane, job: &Job) -> Option<Known> {
        let neighbours = self.neighbours?;
        let critical_load = lane.way.last_critical.map(|point| point.value * lane.input(neighbours.input));
        let footprint = Footprint { critical_load, ..lane.footprint(&job.layout, self.level) };
        neighbours.may_tell_loading(&footprint).then(|| Known::new(lane.state(), lane.way.last_eigenvalue, footprint))
    }
}
