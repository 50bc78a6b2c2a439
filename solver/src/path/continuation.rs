//! Steps along a path with the input as an unknown: pseudo-arclength continuation.

use super::modes::scaled;
use crate::assembly::Checkpoint;
use crate::lanes::Lane;
use crate::mesh::Mesh;
use crate::newton::Convergence;

/// Corrections below this share of the step need not shrink: the input may start to move only once the stresses have
/// caught up with the predictor.
const SLACK: f64 = 0.1;
/// A step across a path may be askew to the branch that leaves there. Its second correction, the first that has the
/// stresses to see that, may be this many times the step.
const ASKEW: f64 = 2.0;
/// A larger correction than this, in radians, is on its way to another branch.
const MAX_CORRECTION: f64 = 0.5;

/// A change of the state and of the input.
#[derive(Debug, Clone)]
pub struct Direction {
    pub step: Vec<f64>,
    pub rate: f64,
}

impl Direction {
    /// A change of the input alone.
    pub fn of_input(mesh: &Mesh, rate: f64) -> Self {
        Self { step: vec![0.0; mesh.unknowns], rate }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { step: scaled(&self.step, factor), rate: factor * self.rate }
    }

    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let step = self.step.iter().zip(&other.step).map(|(own, other)| own + factor * other).collect();
        Self { step, rate: self.rate + factor * other.rate }
    }
}

/// An equilibrium and the path's unit tangent there.
#[derive(Debug, Clone)]
pub struct Point {
    pub checkpoint: Checkpoint,
    pub direction: Direction,
}

/// How far the first correction of a step moved it from its prediction.
#[derive(Debug, Clone, Copy)]
pub struct Drift {
    pub of_state: f64,
    pub with_input: f64,
}

/// One case that moves along its paths in one input.
pub struct Continuation<'n, 'l> {
    pub lane: &'n mut Lane<'l>,
    pub input: usize,
    /// The change of the input that counts as much as a radian of turning.
    pub scale: f64,
}

impl<'n, 'l> Continuation<'n, 'l> {
    pub fn new(lane: &'n mut Lane<'l>, input: usize, scale: f64) -> Self {
        Self { lane, input, scale }
    }

    /// The input at a point.
    pub fn value(&self, point: &Point) -> f64 {
        point.checkpoint.inputs[self.input]
    }

    pub fn distance(&self, a: &Point, b: &Point) -> f64 {
        self.lane.distance(&a.checkpoint, &b.checkpoint)
    }

    /// The inner product that arc length is measured in.
    pub fn inner(&self, a: &Direction, b: &Direction) -> f64 {
        self.lane.dot(&a.step, &b.step) + (a.rate / self.scale) * (b.rate / self.scale)
    }

    pub fn norm(&self, direction: &Direction) -> f64 {
        self.inner(direction, direction).sqrt()
    }

    pub fn unit(&self, direction: &Direction) -> Direction {
        direction.times(1.0 / self.norm(direction))
    }

    /// The present equilibrium, with the input moving the way of `heading`.
    pub async fn start(&mut self, heading: f64) -> Point {
        let checkpoint = self.lane.checkpoint();
        self.lane.linearise().await;
        let step = self.lane.slope(self.input).await;
        Point { checkpoint, direction: self.unit(&Direction { step, rate: 1.0 }).times(heading) }
    }

    /// The size of the eigenvalue nearest to zero at a point. The state is left there.
    pub async fn eigenvalue_at(&mut self, point: &Point) -> f64 {
        self.lane.restore(&point.checkpoint);
        self.lane.linearise().await;
        self.lane.nearest_eigenvalue().await
    }

    /// Goes from `from` by `predictor`, then back to the path at right angles to `normal`.
    pub async fn advance(
        &mut self,
        from: &Checkpoint,
        predictor: &Direction,
        normal: &Direction,
    ) -> Option<(Point, Drift)> {
        self.predict_and_correct(from, predictor, normal, 0.0).await
    }

    /// The same from a branch point, by a step `across` the path that led there.
    pub async fn leave(&mut self, critical: &Checkpoint, across: &Direction) -> Option<Point> {
        let leeway = ASKEW * self.norm(across);
        self.predict_and_correct(critical, across, across, leeway).await.map(|(point, _)| point)
    }

    /// A second correction within `leeway` need not be smaller than the first.
    async fn predict_and_correct(
        &mut self,
        from: &Checkpoint,
        predictor: &Direction,
        normal: &Direction,
        leeway: f64,
    ) -> Option<(Point, Drift)> {
        self.lane.restore(from);
        self.lane.linearise().await;
        self.displace(predictor).await?;
        let mut convergence = Convergence::near_singular(SLACK * self.norm(predictor));
        let mut first_drift = None;
        loop {
            let (correction, tangent) = self.correct(normal).await;
            let drift = *first_drift.get_or_insert_with(|| self.drift(&correction));
            let size = self.lane.size_of(&correction.step) + correction.rate.abs() / self.scale;
            let is_converging = convergence.contracts(size) || convergence.count == 2 && size <= leeway;
            if !(is_converging && size <= MAX_CORRECTION) {
                return None;
            }
            let force_change = self.displace(&correction).await?;
            // The first iterate has the stresses of the predictor, so its inertia and tangent are not the path's.
            if convergence.count > 1 && convergence.is_done(force_change) {
                let direction = self.unit(&tangent).times(self.inner(&tangent, predictor).signum());
                return Some((Point { checkpoint: self.lane.checkpoint(), direction }, drift));
            }
        }
    }

    /// Newton's correction that stays in the plane across `normal`, and the path's tangent. With K δ₀ = −r and
    /// K slope = −∂r/∂λ, it is δ₀ + δλ·slope: the block elimination of the bordered system.
    pub async fn correct(&mut self, normal: &Direction) -> (Direction, Direction) {
        self.lane.linearise().await;
        let at_fixed_input = Direction { step: self.lane.step(), rate: 0.0 };
        let tangent = Direction { step: self.lane.slope(self.input).await, rate: 1.0 };
        let change = -self.inner(normal, &at_fixed_input) / self.inner(normal, &tangent);
        (at_fixed_input.plus(change, &tangent), tangent)
    }

    /// Gives the relative change of the section forces, unless the input leaves its range.
    pub async fn displace(&mut self, change: &Direction) -> Option<f64> {
        self.lane.set_input(self.input, self.lane.input(self.input) + change.rate).ok()?;
        Some(self.lane.displace(&change.step, 1.0).await)
    }

    fn drift(&self, correction: &Direction) -> Drift {
        Drift { of_state: self.lane.dot(&correction.step, &correction.step).sqrt(), with_input: self.norm(correction) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::THETA;
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_step_under_an_end_couple_lands_on_the_circle_and_keeps_its_length() {
        Beam::cantilever().with("EA", 1e10).couple(1.0, 1.0).in_lane(async |lane| {
            let tip_angle = lane.mesh().elements[7].right.at + THETA;
            let mut continuation = Continuation::new(lane, 0, 1.0);
            let Point { checkpoint, direction } = continuation.start(1.0).await;
            let (next, _) = continuation.advance(&checkpoint, &direction.times(0.1), &direction).await.unwrap();
            // θ = couple·x, whose mean square is a third of the couple's.
            assert_near(continuation.value(&next), 0.1 / (4.0_f64 / 3.0).sqrt(), 1e-4);
            assert_near(next.checkpoint.state[tip_angle], continuation.value(&next), 1e-9);
        });
    }
}
