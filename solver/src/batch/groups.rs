//! Sorts series into groups of one topology, which can share lanes.

use super::series::Series;
use crate::mesh::{Layout, Topology, deciding_inputs};
use crate::problem::{Failure, Problem};
use std::collections::HashMap;
use std::rc::Rc;

/// A series to be solved on one mesh.
pub struct Job {
    pub series: usize,
    /// How many of its rows are needed.
    pub rows: usize,
    pub layout: Rc<Layout>,
}

/// The layout of the series before, which most series share.
struct Last<'a> {
    inputs: &'a [f64],
    layout: Rc<Layout>,
    group: usize,
}

pub struct Groups<'a> {
    problem: &'a Problem,
    series: Series<'a>,
    level: u32,
    deciding: Vec<usize>,
    by_topology: HashMap<Topology, usize>,
    groups: Vec<Vec<Job>>,
    last: Option<Last<'a>>,
}

impl<'a> Groups<'a> {
    /// `level` counts how often an automatic mesh is halved.
    pub fn new(problem: &'a Problem, series: Series<'a>, level: u32) -> Self {
        let deciding = deciding_inputs(problem);
        Self { problem, series, level, deciding, by_topology: HashMap::new(), groups: Vec::new(), last: None }
    }

    /// Adds the first `rows` of a series, unless it has no layout.
    pub fn add(&mut self, series: usize, rows: usize) -> Result<(), Failure> {
        let inputs = self.series.first_row(series);
        let last = match self.last.take() {
            Some(last) if self.have_one_layout(last.inputs, inputs) => last,
            _ => self.lay_out(inputs)?,
        };
        self.groups[last.group].push(Job { series, rows, layout: last.layout.clone() });
        self.last = Some(last);
        Ok(())
    }

    fn have_one_layout(&self, a: &[f64], b: &[f64]) -> bool {
        let have_same_zeros = a.iter().zip(b).all(|(a, b)| (*a == 0.0) == (*b == 0.0));
        have_same_zeros && self.deciding.iter().all(|input| a[*input] == b[*input])
    }

    fn lay_out(&mut self, inputs: &'a [f64]) -> Result<Last<'a>, Failure> {
        let layout = Layout::new(self.problem, inputs, self.series.onward(), self.level)?;
        let group = *self.by_topology.entry(layout.topology.clone()).or_insert(self.groups.len());
        self.groups.resize_with(self.by_topology.len(), Vec::new);
        Ok(Last { inputs, layout: Rc::new(layout), group })
    }

    /// No group is empty.
    pub fn into_jobs(self) -> Vec<Vec<Job>> {
        self.groups
    }
}
