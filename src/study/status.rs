//! The `status` of a row, as a number: zero if it converged, and otherwise which failure it had.
//!
//! An unfinished Parquet study holds these numbers, so their order is part of its format. New ones go last.

use crate::compile::Compiled;
use crate::failure::Failure;
use crate::input::DataSet;
use gradbeam_solver as solver;

pub const CONVERGED: &str = "converged";

#[derive(Debug, Clone)]
pub struct Statuses {
    failures: Vec<Failure>,
}

impl Statuses {
    pub fn new(compiled: &Compiled) -> Self {
        use solver::Failure::{Coarse, Collapsed, Diverged, NotFinite, RoundOff, Tolerance};
        use solver::Invalid::*;
        let unsolved = [RoundOff, NotFinite, Diverged, Collapsed, Coarse, Tolerance];
        let misplaced = [SupportOffBeam(0), LoadOffBeam(0), Region(0), RegionOverlaps(0), SupportRepeated(0), Nodes];
        let loose = [FreeAlong, FreeAcross, FreeToTurn, PointsCross];
        let invalid = misplaced.into_iter().chain(loose).chain((0..compiled.guarded.len()).map(Guard));
        let all = unsolved.into_iter().chain(invalid.map(solver::Failure::Invalid));
        let mut failures: Vec<Failure> = all.map(|failure| compiled.failure(failure)).collect();
        let problem = &compiled.problem;
        if problem.layers.len() > 1 || problem.initial.is_some() || problem.obstacles().next().is_some() {
            failures.extend([Layer(0), InitialShape].map(|invalid| compiled.failure(invalid.into())));
            failures.push(Failure::Touched);
        }
        failures.extend(problem.modes.map(|_| Failure::ModesNotFound));
        let further =
            (0..problem.model().source().further.len()).flat_map(|index| [Undetermined(index), RateOfSaddle(index)]);
        failures.extend(further.map(|invalid| compiled.failure(invalid.into())));
        failures.extend(compiled.data.iter().flat_map(DataSet::exits).map(|cause| Failure::Outside { cause }));
        Self { failures }
    }

    /// The text of each number.
    pub fn texts(&self) -> Vec<String> {
        [CONVERGED.into()].into_iter().chain(self.failures.iter().map(ToString::to_string)).collect()
    }

    pub fn code(&self, failure: &Failure) -> f64 {
        let index = self.failures.iter().position(|known| known == failure).expect("every failure is listed");
        (index + 1) as f64
    }

    /// Whether a row with this status counts as failed. That the beam touches a part is an answer.
    pub fn has_failed(&self, code: f64) -> bool {
        self.failure(code).is_some_and(|failure| *failure != Failure::Touched)
    }

    pub fn failure(&self, code: f64) -> Option<&Failure> {
        self.failures.get((code as usize).checked_sub(1)?)
    }
}
