//! The one driver of automatic meshes: halve every element until the result stops changing.
//!
//! The change from one mesh to the next is the error of the coarser one. It bounds that of the finer one as long as
//! halving at least halves the error; on a smooth solution it divides it by 32 or more. A coarse mesh may have its folds
//! elsewhere, so each mesh follows the whole path again until that way is *settled*. Finer ones then start from its end.

use super::footprint::Known;
use crate::problem::{Ending, Failure, Problem};
use crate::results::Shape;
use crate::vibration::Spectrum;

/// How many meshes in a row may find no equilibrium before that is the answer.
const PATIENCE: usize = 3;
/// Two meshes touch an obstacle alike if that begins within this share.
const SAME_TOUCH: f64 = 1e-4;

/// A result that depends on the mesh.
pub trait Approximation: Clone + Default {
    /// The change from the same result on a coarser mesh, in the terms of the tolerance.
    fn change_from(&self, coarse: &Self) -> f64;

    /// Learns from a coarser result, which differs by `change`, before it takes its place.
    fn compare_ways(&mut self, _coarse: &Self, _change: f64) {}

    /// What it tells its neighbours, if it is an anchor of a grid.
    fn known(&mut self) -> Option<&mut Known> {
        None
    }
}

impl Approximation for Shape {
    fn change_from(&self, coarse: &Self) -> f64 {
        self.difference(coarse)
    }
}

impl Approximation for Option<Spectrum> {
    fn change_from(&self, coarse: &Self) -> f64 {
        match (self, coarse) {
            (Some(fine), Some(coarse)) => fine.change_from(coarse),
            (None, None) => 0.0,
            _ => f64::INFINITY,
        }
    }
}

/// What becomes of a result on one mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Assessment {
    /// It is the answer, with this estimate of its error if the mesh is automatic.
    Accepted { error: Option<f64> },
    /// No mesh will do.
    Failed(Failure),
    /// A finer mesh must give the answer, or a coarser one has.
    Dropped,
}

#[derive(Clone)]
enum Progress<T> {
    /// With the failure on the mesh before, and how many meshes have had one.
    Open {
        coarse: Option<T>,
        failure: Option<Failure>,
        failures: usize,
        /// The level of the last mesh that it was assessed on.
        level: Option<u32>,
    },
    Final,
}

/// Any number of results on their way through the meshes, each of which ends on its own.
pub struct Refinement<T> {
    tolerance: Option<f64>,
    level: u32,
    last_level: Option<u32>,
    /// Empty with a fixed mesh.
    results: Vec<Progress<T>>,
}

impl<T: Approximation> Refinement<T> {
    /// The mesh of `last_level` is taken whatever its error. With none, halving ends at the limit of elements.
    pub fn new(problem: &Problem, count: usize, last_level: Option<u32>) -> Self {
        let tolerance = problem.tolerance();
        let open = Progress::Open { coarse: None, failure: None, failures: 0, level: None };
        Self { tolerance, level: 0, last_level, results: vec![open; if tolerance.is_some() { count } else { 0 }] }
    }

    /// Calls `solve_open` on finer and finer meshes. It must `assess` each open result, and may stop the run with `false`.
    pub fn run(mut self, mut solve_open: impl FnMut(&mut Self) -> bool) {
        while solve_open(&mut self) && self.results.iter().any(|result| matches!(result, Progress::Open { .. })) {
            self.level += 1;
        }
    }

    /// How often the present mesh is halved.
    pub fn level(&self) -> u32 {
        self.level
    }

    pub fn is_open(&self, index: usize) -> bool {
        !matches!(self.results.get(index), Some(Progress::Final))
    }

    /// An open result on the mesh before.
    pub fn coarse(&mut self, index: usize) -> Option<&mut T> {
        if let Some(Progress::Open { coarse, .. }) = self.results.get_mut(index) { coarse.as_mut() } else { None }
    }

    /// A result that is dropped for a finer one is taken away. Only the first on each mesh counts.
    pub fn assess(&mut self, index: usize, result: Result<&mut T, Failure>) -> Assessment {
        let Some(tolerance) = self.tolerance else {
            return result.map_or_else(Assessment::Failed, |_| Assessment::Accepted { error: None });
        };
        let Progress::Open { coarse, failure: before, failures, level } = &mut self.results[index] else {
            return Assessment::Dropped;
        };
        if level.replace(self.level) == Some(self.level) {
            return Assessment::Dropped;
        }
        let is_last = Some(self.level) == self.last_level;
        let before = std::mem::replace(before, result.as_ref().err().copied());
        let assessment = match result {
            Ok(fine) => match coarse.as_mut().map(|coarse| (fine.change_from(coarse), coarse)) {
                Some((error, coarse)) if error <= tolerance || is_last => {
                    if let Some(known) = fine.known() {
                        known.accept(error, tolerance, coarse.known());
                    }
                    Assessment::Accepted { error: Some(error) }
                }
                None if is_last => Assessment::Failed(Failure::Tolerance),
                compared => {
                    if let Some((change, coarse)) = compared {
                        fine.compare_ways(coarse, change);
                    }
                    *coarse = Some(std::mem::take(fine));
                    return Assessment::Dropped;
                }
            },
            Err(failure) => {
                *coarse = None;
                *failures += usize::from(failure != Failure::Coarse);
                let finer_may_help = matches!(
                    failure,
                    Failure::Diverged | Failure::Ended(..) | Failure::Collapsed | Failure::Coarse | Failure::Modes
                );
                if finer_may_help && !touch_alike(before, failure) && *failures < PATIENCE && !is_last {
                    return Assessment::Dropped;
                }
                Assessment::Failed(failure)
            }
        };
        self.results[index] = Progress::Final;
        assessment
    }
}

/// Whether the beam touches the same obstacle from the same point of its way on two meshes.
fn touch_alike(coarse: Option<Failure>, fine: Failure) -> bool {
    let (Some(Failure::Ended(first, one)), Failure::Ended(second, other @ Ending::Touched(_))) = (coarse, fine) else {
        return false;
    };
    one == other && first.input == second.input && (first.value - second.value).abs() <= SAME_TOUCH * second.value.abs()
}

/// One result and its estimated error. `solve` takes the level of the mesh.
pub fn refine<T: Approximation>(
    problem: &Problem,
    last_level: u32,
    mut solve: impl FnMut(u32) -> Result<T, Failure>,
) -> Result<(T, Option<f64>), Failure> {
    let mut answer = Err(Failure::Tolerance);
    Refinement::new(problem, 1, Some(last_level)).run(|refinement| {
        let mut result = solve(refinement.level());
        match refinement.assess(0, result.as_mut().map_err(|failure| *failure)) {
            Assessment::Accepted { error } => answer = result.map(|result| (result, error)),
            Assessment::Failed(failure) => answer = Err(failure),
            Assessment::Dropped => {}
        }
        true
    });
    answer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Beam;

    impl Approximation for f64 {
        fn change_from(&self, coarse: &Self) -> f64 {
            (self - coarse).abs()
        }
    }

    fn refined(last_level: u32, solve: impl FnMut(u32) -> Result<f64, Failure>) -> Result<(f64, Option<f64>), Failure> {
        refine(&Beam::cantilever().tolerance(0.01).problem(), last_level, solve)
    }

    #[test]
    fn halving_ends_within_the_tolerance_or_at_the_last_level() {
        let quartered = |level: u32| Ok(0.25_f64.powi(level as i32));
        assert_eq!(refined(9, quartered), Ok((1.0 / 1024.0, Some(3.0 / 1024.0))));
        assert_eq!(refined(2, quartered), Ok((1.0 / 16.0, Some(3.0 / 16.0))));
    }

    #[test]
    fn a_finer_mesh_is_tried_only_where_it_may_help() {
        for (failure, expected) in [(Failure::RoundOff, 1), (Failure::Diverged, PATIENCE), (Failure::Coarse, 10)] {
            let mut meshes = 0;
            let result = refined(9, |_| {
                meshes += 1;
                Err(failure)
            });
            assert_eq!((result, meshes), (Err(failure), expected));
        }
    }
}
