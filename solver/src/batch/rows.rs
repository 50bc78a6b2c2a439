//! What a lane does with a series: it loads the beam, and follows it from row to row.

use super::groups::Job;
use super::release::{own_mesh, release};
use super::series::{Followed, Series};
use crate::grid::Neighbours;
use crate::lanes::Lane;
use crate::path::{
    Corrected, Departure, Follower, MOST_ROWS, Start, converge, correct_prolonged, finish_history, load_history,
    resume_prolonged,
};
use crate::problem::{Failure, Value, Waypoint};
use crate::refinement::{Candidate, Footprint, Known};
use std::cell::RefCell;
use std::ops::Range;

/// Receives each row by its index in the batch.
pub type Offer<'o> = &'o dyn Fn(usize, Result<&mut Candidate, Failure>);

/// A candidate for each lane, so that a row allocates nothing for its results.
pub type Spare = RefCell<Vec<Box<Candidate>>>;

pub struct Rows<'r> {
    pub series: Series<'r>,
    pub departure: Option<Departure<'r>>,
    /// How often their mesh is halved. On the first, any start is from a coarse solve.
    pub level: u32,
    /// Present if they are anchors of a grid.
    pub neighbours: Option<&'r Neighbours<'r>>,
    /// The mesh's `tying_switches`.
    pub switches: Vec<Value>,
    pub offer: Offer<'r>,
    pub spare: Spare,
}

impl Rows<'_> {
    /// Offers every row of the job once. A job within a series needs a start, and gives up if that is lost.
    pub async fn solve(&self, lane: &mut Lane<'_>, job: &Job, start: Option<Start>) -> bool {
        if let Some(start) = start
            && self.solve_from(lane, job, start).await
        {
            return true;
        }
        if job.is_within {
            return false;
        }
        // After a row that cannot be loaded, the next starts from the unloaded beam.
        for row in job.rows.clone() {
            lane.start(&self.series.row(job.series, row), &job.layout.fractions);
            let loaded = match &self.departure {
                Some(departure) => Box::pin(departure.leave(lane)).await,
                None => load_history(lane).await,
            };
            match loaded {
                Ok(()) => {
                    self.go_on(lane, job, row).await;
                    break;
                }
                Err(failure) => (self.offer)(self.series.index(job.series, row), Err(failure)),
            }
        }
        true
    }

    /// Offers the job's rows, unless it must start from the unloaded beam after all.
    async fn solve_from(&self, lane: &mut Lane<'_>, job: &Job, start: Start) -> bool {
        let first = job.rows.start;
        lane.start(&self.series.row(job.series, first), &job.layout.fractions);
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
        // The rows of a series are compared by their shapes, so its first must have one too.
        let is_series = self.series.followed.is_some() && !job.is_within;
        lane.is_prolonged &= !is_series;
        match corrected {
            Corrected::Lost => return false,
            Corrected::Rough if is_series && !converge(lane).await => return false,
            Corrected::Rough if !is_series => {
                let mut rough = Candidate::rough(lane.coarse_state(), lane.mesh());
                rough.known = self.known(lane, job);
                (self.offer)(self.series.index(job.series, first), Ok(&mut rough));
            }
            _ => self.go_on(lane, job, first).await,
        }
        true
    }

    /// Offers the row that the lane has converged to, and the job's rows after it.
    async fn go_on(&self, lane: &mut Lane<'_>, job: &Job, row: usize) {
        self.report(lane, job, row).await;
        if let Some(followed) = self.series.followed.filter(|_| row + 1 < job.rows.end) {
            self.follow(lane, job, followed, row).await;
        }
    }

    /// Goes through the rows after `first`. After one that fails, the series goes on from the last that did not.
    async fn follow(&self, lane: &mut Lane<'_>, job: &Job, followed: Followed<'_>, first: usize) {
        let Followed { input, values, trajectory } = followed;
        let mut follower = Follower::new(lane, input, followed.range());
        let mut found: [_; MOST_ROWS] = std::array::from_fn(|_| (Candidate::default(), Ok(())));
        let mut rows = first + 1..job.rows.end;
        // A trajectory may turn at any row. So a step spans one row at most, and looks at any arguments of functions afresh.
        let most_rows =
            trajectory.map_or(MOST_ROWS, |_| usize::from(!lane.mesh().watched.moves_with(lane.problem(), input)));
        let mut last_found = first;
        while !rows.is_empty() {
            followed.aim(last_found, rows.start, |input, value| lane.move_input(input, value));
            let way = lane.way;
            // A snap belongs to its row, but an unstable passage puts all later rows in doubt.
            lane.way.passage.snapped = false;
            lane.way.left_lanes = false;
            lane.iterations = 0;
            let mut measure = async |lane: &mut Lane<'_>, place: usize| {
                let (candidate, result) = &mut found[place];
                *result = self.measure(lane, job, candidate).await;
                lane.iterations = 0;
            };
            let next = &values[rows.start..rows.end.min(rows.start + most_rows)];
            let mut count = if next.is_empty() { 0 } else { follower.extrapolate(lane, next, &mut measure).await };
            if count == 0 {
                if let Err(failure) = follower.go_to(lane, values[rows.start]).await {
                    lane.way = way;
                    self.fail_beyond(job, followed, &mut rows, lane.input(input), failure);
                    continue;
                }
                measure(lane, 0).await;
                count = 1;
            }
            for ((candidate, result), row) in found[..count].iter_mut().zip(&mut rows) {
                (self.offer)(self.series.index(job.series, row), result.map(|()| candidate));
                last_found = row;
            }
        }
    }

    /// The next row fails on its way from the value `origin`, and so do those whose way leads through where that ended.
    fn fail_beyond(
        &self,
        job: &Job,
        Followed { values, trajectory, .. }: Followed,
        rows: &mut Range<usize>,
        origin: f64,
        failure: Failure,
    ) {
        let heading = values[rows.start] - origin;
        let is_beyond =
            |row: &usize| matches!(failure, Failure::Ended(end, _) if (values[*row] - end.value) * heading > 0.0);
        let count = 1 + rows.clone().skip(1).take_while(|row| trajectory.is_none() && is_beyond(row)).count();
        rows.take(count).for_each(|row| (self.offer)(self.series.index(job.series, row), Err(failure)));
    }

    /// Offers the job's row that the lane has converged to.
    async fn report(&self, lane: &mut Lane<'_>, job: &Job, row: usize) {
        let mut candidate = self.spare.borrow_mut().pop().unwrap_or_default();
        let result = self.measure(lane, job, &mut candidate).await;
        (self.offer)(self.series.index(job.series, row), result.map(|()| &mut *candidate));
        self.spare.borrow_mut().push(candidate);
    }

    async fn measure(&self, lane: &mut Lane<'_>, job: &Job, candidate: &mut Candidate) -> Result<(), Failure> {
        if let Some(mesh) = own_mesh(lane, &self.switches) {
            return release(lane, mesh).map(|released| *candidate = released);
        }
        if self.series.followed.is_some() {
            lane.way.is_settled &= lane.way.is_clear();
        }
        lane.measure(candidate).await?;
        let may_be_refined = |limit| lane.problem().modes.is_some() || candidate.may_be_refined(limit);
        let is_kept = lane.problem().tolerance().is_some_and(may_be_refined);
        candidate.coarse_state = is_kept.then(|| lane.coarse_state());
        candidate.followed =
            self.series.followed.filter(|_| is_kept).map(|followed| {
                (Waypoint { input: followed.input, value: lane.input(followed.input) }, followed.range())
            });
        candidate.known = self.known(lane, job);
        Ok(())
    }

    fn known(&self, lane: &Lane, job: &Job) -> Option<Known> {
        let neighbours = self.neighbours?;
        let critical_load = lane.way.last_critical.map(|point| point.value * lane.input(neighbours.input));
        let footprint = Footprint { critical_load, ..lane.footprint(&job.layout, self.level) };
        neighbours.may_tell_loading(&footprint).then(|| Known::new(lane.state(), lane.way.last_eigenvalue, footprint))
    }
}
