//! A lane's eigenpairs K v = μ M v nearest to zero, by inverse iteration with the factors of its last tangent.

use super::lane::Lane;
use super::request::{Request, Start, Vector};
use crate::linear::random_mode;

/// Modes are asked for at a critical point, where each pass gains many digits. They are done once the eigenvalue changes
/// by the second share.
const MODE_PASSES: usize = 8;
const SETTLED: f64 = 1e-7;
/// An eigenvalue only steers steps, and needs a digit or two.
const EIGENVALUE_PASSES: usize = 4;
/// After two passes its estimate is rougher still, but vanishes in the same places and in the same way.
const ROUGH_PASSES: usize = 2;

pub struct Eigenpair {
    /// The size of the eigenvalue.
    pub size: f64,
    pub mode: Vec<f64>,
}

impl Lane<'_> {
    async fn eigenvalue_after(&mut self, passes: usize, start: Start) -> f64 {
        let mut size = self.ask(Request::Pass(start)).await;
        for _ in 1..passes {
            size = self.ask(Request::Pass(Start::Last)).await;
        }
        size
    }

    /// The size of the eigenvalue nearest to zero, roughly.
    pub async fn nearest_eigenvalue(&mut self) -> f64 {
        self.eigenvalue_after(EIGENVALUE_PASSES, Start::Fresh).await
    }

    /// The same, as cheaply as will do to see a critical point coming. The last mode helps, if there is one.
    pub async fn watched_eigenvalue(&mut self) -> f64 {
        let start = if std::mem::replace(&mut self.has_mode, true) { Start::Both } else { Start::Fresh };
        self.eigenvalue_after(ROUGH_PASSES, start).await
    }

    /// The same with its mode, from one of a state nearby. It keeps its sign if the tangent is positive definite.
    pub async fn follow_pair(&mut self, mode: &[f64]) -> Eigenpair {
        self.write_mode(mode);
        let size = self.eigenvalue_after(EIGENVALUE_PASSES, Start::Last).await;
        Eigenpair { size, mode: self.read_mode() }
    }

    /// The bank's modes have unit size in true radians, and a lane's in its own.
    fn write_mode(&mut self, mode: &[f64]) {
        let mode: Vec<f64> = mode.iter().map(|value| value / self.radian()).collect();
        self.write(Vector::Mode, &mode);
    }

    fn read_mode(&self) -> Vec<f64> {
        self.read(Vector::Mode).into_iter().map(|value| value * self.radian()).collect()
    }

    /// The `count` pairs whose eigenvalues are nearest to zero. The modes are orthonormal in M.
    pub async fn nearest_pairs(&mut self, count: usize) -> Vec<Eigenpair> {
        self.pairs_after(MODE_PASSES, count).await
    }

    /// The same, with eigenvalues that may be too large unless they are far below the next.
    pub async fn rough_pairs(&mut self, count: usize) -> Vec<Eigenpair> {
        self.pairs_after(ROUGH_PASSES, count).await
    }

    pub async fn nearest_modes(&mut self, count: usize) -> Vec<Vec<f64>> {
        self.nearest_pairs(count).await.into_iter().map(|pair| pair.mode).collect()
    }

    async fn pairs_after(&mut self, passes: usize, count: usize) -> Vec<Eigenpair> {
        let mut pairs = Vec::new();
        for seed in 0..count {
            let mut pair = Eigenpair { size: 0.0, mode: random_mode(self.mesh().unknowns, seed) };
            for _ in 0..passes {
                let last = pair.size;
                pair = self.pass_across(&pair.mode, &pairs).await;
                if (pair.size - last).abs() < SETTLED * pair.size {
                    break;
                }
            }
            pairs.push(pair);
        }
        pairs
    }

    /// One pass, which leaves out the modes that are `known`.
    async fn pass_across(&mut self, mode: &[f64], known: &[Eigenpair]) -> Eigenpair {
        self.write_mode(mode);
        let size = self.ask(Request::Pass(Start::Last)).await;
        let mut mode = self.read_mode();
        for Eigenpair { mode: other, .. } in known {
            let overlap = self.dot(&mode, other);
            for (value, other) in mode.iter_mut().zip(other) {
                *value -= overlap * other;
            }
        }
        let left = self.dot(&mode, &mode).sqrt();
        Eigenpair { size: size / left, mode: mode.iter().map(|value| value / left).collect() }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Beam, assert_near};
    use std::f64::consts::PI;

    #[test]
    fn a_pinned_beam_has_eulers_eigenvalue_and_a_cosine_for_its_slope() {
        Beam::column().elements(64).in_lane(async |lane| {
            lane.linearise().await;
            assert_near(lane.nearest_eigenvalue().await, PI * PI, 1e-2);
            let modes = lane.nearest_modes(2).await;
            let sign = modes[0][lane.mesh().elements[0].mean + 1].signum();
            for (index, element) in lane.mesh().elements.iter().enumerate() {
                let expected = 2_f64.sqrt() * (PI * (index as f64 + 0.5) / 64.0).cos();
                assert_near(sign * modes[0][element.mean + 1], expected, 1e-3);
            }
            assert_near(lane.dot(&modes[0], &modes[1]), 0.0, 1e-12);
            assert_near(lane.dot(&modes[1], &modes[1]), 1.0, 1e-12);
        });
    }
}
