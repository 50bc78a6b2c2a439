//! A lane's eigenpairs K v = μ M v nearest to zero, by inverse iteration with the factors of its last tangent.

use super::lane::Lane;
use super::request::{Request, Vector};
use crate::assembly::in_radians;
use crate::linear::random_mode;

/// Modes are asked for at a critical point, where each pass gains many digits. They are done once the eigenvalue changes
/// by the second share.
const MODE_PASSES: usize = 8;
const SETTLED: f64 = 1e-7;
/// After two passes an estimate has a digit, if the next eigenvalue is far.
const ROUGH_PASSES: usize = 2;

pub struct Eigenpair {
    /// The size of the eigenvalue.
    pub size: f64,
    pub mode: Vec<f64>,
}

impl Lane<'_> {
    /// The pair nearest to zero, from the mode of a state nearby. That keeps its sign if the tangent is positive definite.
    pub async fn follow_pair(&mut self, mode: &[f64]) -> Eigenpair {
        let mut pair = self.pass_across(mode, &[]).await;
        for _ in 0..=ROUGH_PASSES {
            pair = self.pass_across(&pair.mode, &[]).await;
        }
        pair
    }

    /// The `count` pairs whose eigenvalues are nearest to zero. The modes are orthonormal in M.
    pub async fn nearest_pairs(&mut self, count: usize) -> Vec<Eigenpair> {
        self.pairs_after(MODE_PASSES, count).await
    }

    /// `nearest_pairs` with eigenvalues that may be too large unless they are far below the next.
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
            in_radians(&self.loaded(), &mut pair.mode);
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
        self.write(Vector::Mode, mode);
        let size = self.ask(Request::Pass).await;
        let mut mode = self.read(Vector::Mode);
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
            assert_near(lane.nearest_pairs(1).await[0].size, PI * PI, 1e-2);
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
