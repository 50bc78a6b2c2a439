//! What a lane does with a gap of a grid: it solves the row in the middle, and all others if that shows them to be known.

use super::release::own_mesh;
use super::rows::{Offer, Spare};
use super::series::Series;
use crate::grid::{Gap, Neighbours, Outcome};
use crate::lanes::Lane;
use crate::mesh::Layout;
use crate::path::{check_interpolated, correct_interpolated, is_resolved};
use crate::problem::Value;
use crate::refinement::{Candidate, Known};
use std::rc::Rc;

pub struct Gaps<'g> {
    pub series: Series<'g>,
    pub neighbours: &'g Neighbours<'g>,
    /// The mesh's `tying_switches`.
    pub switches: Vec<Value>,
    pub offer: Offer<'g>,
    pub spare: Spare,
}

impl Gaps<'_> {
    pub async fn solve(&self, lane: &mut Lane<'_>, gap: &Gap<'_>) -> Outcome {
        let mut candidate = self.spare.borrow_mut().pop().unwrap_or_default();
        let outcome = self.solve_from_middle(lane, gap, &mut candidate).await;
        self.spare.borrow_mut().push(candidate);
        outcome.unwrap_or(Outcome::Broken)
    }

    fn value(&self, gap: &Gap, place: usize) -> f64 {
        self.series.first_row(gap.line.row(place))[self.neighbours.input]
    }

    fn layout(&self, lane: &Lane, gap: &Gap, place: usize) -> Option<Rc<Layout>> {
        let inputs = self.series.first_row(gap.line.row(place));
        self.neighbours.layout(gap.footprint, inputs, |level| Layout::new(lane.problem(), inputs, None, level).ok())
    }

    async fn solve_from_middle(
        &self,
        lane: &mut Lane<'_>,
        gap: &Gap<'_>,
        candidate: &mut Candidate,
    ) -> Option<Outcome> {
        let Gap { line, inside, middle, ends, footprint, stencil } = gap;
        let layout = self.layout(lane, gap, *middle)?;
        lane.start(self.series.first_row(line.row(*middle)), &layout.fractions);
        lane.move_input(lane.problem().load_factor(), 1.0);
        let found = correct_interpolated(lane, &stencil.at(line.coordinates[*middle]), *ends, footprint).await?;
        self.report(lane, gap, *middle, candidate).await?;
        if inside.len() == 1 {
            return Some(Outcome::Closed(None, Vec::new()));
        }
        let known = Known::new(lane.state(), found.eigenvalue, Rc::clone(footprint));
        let distance = |place: usize| (self.value(gap, place) - self.value(gap, *middle)).abs();
        let reach = distance(inside.start).max(distance(inside.end - 1));
        if !is_resolved(lane, &found, *ends, self.neighbours.input, reach) {
            return Some(Outcome::Halved(known));
        }
        let left = self.solve_others(lane, gap, &known, layout, candidate).await;
        Some(Outcome::Closed(Some(known), left))
    }

    /// From the lane at the middle, which has this layout. Gives the places of the rows that were not foretold.
    async fn solve_others(
        &self,
        lane: &mut Lane<'_>,
        gap: &Gap<'_>,
        middle: &Known,
        mut layout: Rc<Layout>,
        candidate: &mut Candidate,
    ) -> Vec<usize> {
        let mut stencil = gap.stencil;
        stencil.push(gap.line.coordinates[gap.middle], &middle.values);
        let mut left = Vec::new();
        let mut has_factors = true;
        for place in gap.inside.clone().filter(|place| *place != gap.middle) {
            let Some(own) = self.layout(lane, gap, place) else {
                left.push(place);
                continue;
            };
            if !Rc::ptr_eq(&own, &layout) {
                lane.move_nodes(&own.fractions);
                layout = own;
            }
            lane.move_input(self.neighbours.input, self.value(gap, place));
            lane.iterations = 0;
            let state = stencil.at(gap.line.coordinates[place]);
            has_factors = has_factors && check_interpolated(lane, &state).await
                || correct_interpolated(lane, &state, gap.ends, gap.footprint).await.is_some();
            if !has_factors || self.report(lane, gap, place, candidate).await.is_none() {
                left.push(place);
            }
        }
        left
    }

    /// Offers the lane's row, unless it must be solved on its own after all.
    async fn report(&self, lane: &mut Lane<'_>, gap: &Gap<'_>, place: usize, candidate: &mut Candidate) -> Option<()> {
        own_mesh(lane, &self.switches).is_none().then_some(())?;
        lane.measure(candidate).await.ok()?;
        candidate.equilibrium.summary.error = gap.footprint.error;
        (self.offer)(gap.line.row(place), Ok(candidate));
        Some(())
    }
}
