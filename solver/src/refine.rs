//! Automatic meshes: halve every element until the result stops changing.
//!
//! The change from one mesh to the next is the error of the coarser one. It bounds that of the finer one as long as
//! halving at least halves the error; on a smooth solution it divides it by 32 or more. Each mesh follows the whole
//! path again, because a coarse mesh may have its folds elsewhere.

use crate::{Failure, Mesh, Problem};

/// How many meshes in a row may find no equilibrium before that is the answer.
const PATIENCE: usize = 3;

/// One result on its way through the meshes.
pub struct Refinement<T> {
    pub previous: Option<T>,
    failures: usize,
}

impl<T> Default for Refinement<T> {
    fn default() -> Self {
        Self { previous: None, failures: 0 }
    }
}

impl<T> Refinement<T> {
    /// Whether a failure is final. Otherwise a finer mesh may do better.
    pub fn gives_up(&mut self, failure: Failure) -> bool {
        self.previous = None;
        self.failures += usize::from(failure != Failure::Coarse);
        !matches!(failure, Failure::Diverged | Failure::Collapsed | Failure::Coarse) || self.failures >= PATIENCE
    }
}

impl Problem {
    pub(crate) fn tolerance(&self) -> Option<f64> {
        if let Mesh::Tolerance(tolerance) = self.mesh { Some(tolerance) } else { None }
    }

    /// The result on the problem's mesh, or on the first automatic one that is fine enough, with its estimated error.
    /// The mesh of `last_level` is taken whatever its error.
    pub(crate) fn refined<T>(
        &self,
        last_level: u32,
        mut attempt: impl FnMut(u32) -> Result<T, Failure>,
        difference: impl Fn(&T, &T) -> f64,
    ) -> Result<(T, Option<f64>), Failure> {
        let Some(tolerance) = self.tolerance() else { return Ok((attempt(0)?, None)) };
        let mut refinement = Refinement::default();
        for level in 0..=last_level {
            match attempt(level) {
                Ok(result) => match refinement.previous.as_ref().map(|previous| difference(&result, previous)) {
                    Some(error) if error <= tolerance || level == last_level => return Ok((result, Some(error))),
                    _ => refinement.previous = Some(result),
                },
                Err(failure) if refinement.gives_up(failure) || level == last_level => return Err(failure),
                Err(_) => {}
            }
        }
        Err(Failure::Tolerance)
    }
}
