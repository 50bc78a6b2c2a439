//! Sorts series into groups of one topology, which can share lanes.

use super::series::Series;
use crate::mesh::{Layout, Onward, Tension, Topology, check_guards, deciding_inputs, leg_ends};
use crate::problem::{Failure, Problem};
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

/// A series to be solved on one mesh.
#[derive(Clone)]
pub struct Job {
    pub series: usize,
    /// The rows that are needed. The first is loaded from the unloaded beam, unless it `is_within` its series.
    pub rows: Range<usize>,
    pub is_within: bool,
    pub layout: Rc<Layout>,
}

/// The layout of the series before, which most series share.
struct Last<'a> {
    inputs: Cow<'a, [f64]>,
    tension_layer: Option<f64>,
    layout: Rc<Layout>,
    group: usize,
}

pub struct Groups<'a> {
    problem: &'a Problem,
    series: Series<'a>,
    level: u32,
    deciding: Vec<usize>,
    /// The followed inputs, and their values that an automatic mesh must suit.
    moving: Vec<usize>,
    meshed_values: Vec<f64>,
    /// Present if the mesh is automatic.
    tension: Option<Tension<'a>>,
    by_topology: HashMap<Topology, usize>,
    groups: Vec<Vec<Job>>,
    last: Option<Last<'a>>,
}

impl<'a> Groups<'a> {
    /// `level` counts how often an automatic mesh is halved.
    pub fn new(problem: &'a Problem, series: Series<'a>, level: u32) -> Self {
        let deciding = deciding_inputs(problem);
        let moving = series.followed.map_or(Vec::new(), |followed| followed.moving());
        let moves_the_mesh = problem.tolerance().is_some() && moving.iter().any(|input| deciding.contains(input));
        let meshed_values = series.followed.map_or(Vec::new(), |followed| followed.rows(moves_the_mesh));
        let tension = problem.tolerance().map(|_| Tension::new(problem));
        Self {
            problem,
            series,
            level,
            deciding,
            moving,
            meshed_values,
            tension,
            by_topology: HashMap::new(),
            groups: Vec::new(),
            last: None,
        }
    }

    fn onward(&self) -> Option<Onward<'_>> {
        self.series.followed.map(|_| Onward { inputs: &self.moving, values: &self.meshed_values })
    }

    /// Adds some rows of a series, unless the first of them has no layout.
    pub fn add(&mut self, series: usize, rows: Range<usize>) -> Result<(), Failure> {
        let inputs = self.series.row(series, rows.start);
        if self.series.followed.is_some() {
            // A shared layout must not let a series start at a row where its own would not.
            check_guards(self.problem, &self.problem.program.evaluate(&self.problem.after(&inputs, 1), 0.0))?;
        }
        let tension_layer =
            self.tension.as_ref().and_then(|tension| tension.layer(&leg_ends(self.problem, &inputs, self.onward())));
        let last = match self.last.take() {
            Some(last) if last.tension_layer == tension_layer && self.suits(&last, &inputs) => last,
            _ => self.lay_out(inputs, tension_layer)?,
        };
        self.groups[last.group].push(Job { series, rows, is_within: false, layout: last.layout.clone() });
        self.last = Some(last);
        Ok(())
    }

    fn suits(&self, last: &Last, inputs: &[f64]) -> bool {
        let have_same_zeros = last.inputs.iter().zip(inputs).all(|(a, b)| (*a == 0.0) == (*b == 0.0));
        have_same_zeros
            && !last.layout.is_crowded
            && self.deciding.iter().all(|input| last.inputs[*input] == inputs[*input])
    }

    fn lay_out(&mut self, inputs: Cow<'a, [f64]>, tension_layer: Option<f64>) -> Result<Last<'a>, Failure> {
        let layout = Layout::new(self.problem, &inputs, self.onward(), self.level)?;
        let group = *self.by_topology.entry(layout.topology.clone()).or_insert(self.groups.len());
        self.groups.resize_with(self.by_topology.len(), Vec::new);
        Ok(Last { inputs, tension_layer, layout: Rc::new(layout), group })
    }

    /// No group is empty.
    pub fn into_jobs(self) -> Vec<Vec<Job>> {
        self.groups
    }
}
