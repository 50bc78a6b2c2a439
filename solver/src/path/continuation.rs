//! Steps along a path with the input as an unknown: pseudo-arclength continuation.

use super::modes::scaled;
use crate::assembly::{Checkpoint, DualSystem, System, dot};
use crate::newton::{Action, Border, Convergence, Correction, Newton, Rule};

/// Corrections below this share of the step need not shrink: the input may start to move only once the stresses have
/// caught up with the predictor.
const SLACK: f64 = 0.1;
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
    pub fn of_input(system: &System<f64>, rate: f64) -> Self {
        Self { step: vec![0.0; system.mesh.unknowns], rate }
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
pub struct Continuation<'n, 'a> {
    pub newton: &'n mut Newton<'a, f64>,
    dual: DualSystem<'a>,
    pub input: usize,
    /// The change of the input that counts as much as a radian of turning.
    pub scale: f64,
}

impl<'n, 'a> Continuation<'n, 'a> {
    pub fn new(newton: &'n mut Newton<'a, f64>, input: usize, scale: f64) -> Self {
        Self { dual: DualSystem::new(newton.system()), newton, input, scale }
    }

    /// The input at a point.
    pub fn value(&self, point: &Point) -> f64 {
        point.checkpoint.inputs[self.input]
    }

    pub fn distance(&self, a: &Point, b: &Point) -> f64 {
        self.newton.distance(&a.checkpoint, &b.checkpoint)
    }

    /// The inner product that arc length is measured in.
    pub fn inner(&self, a: &Direction, b: &Direction) -> f64 {
        dot(self.newton.system(), &a.step, &b.step) + (a.rate / self.scale) * (b.rate / self.scale)
    }

    pub fn norm(&self, direction: &Direction) -> f64 {
        self.inner(direction, direction).sqrt()
    }

    pub fn unit(&self, direction: &Direction) -> Direction {
        direction.times(1.0 / self.norm(direction))
    }

    /// The present equilibrium, with the input moving the way of `heading`.
    pub fn start(&mut self, heading: f64) -> Point {
        let checkpoint = self.newton.checkpoint();
        self.newton.linearise(None);
        let step = self.newton.solve(self.dual.rate_of_load(self.newton.system(), self.input));
        Point { checkpoint, direction: self.unit(&Direction { step, rate: 1.0 }).times(heading) }
    }

    /// Goes from `from` by `predictor`, then back to the path at right angles to `normal`.
    pub fn advance(&mut self, from: &Checkpoint, predictor: &Direction, normal: &Direction) -> Option<(Point, Drift)> {
        self.newton.restore(from);
        self.newton.linearise(None);
        self.newton.set_input(self.input, from.inputs[self.input] + predictor.rate).ok()?;
        self.newton.displace(&predictor.step, 1.0);
        let mut corrector = Corrector {
            convergence: Convergence::near_singular(SLACK * self.norm(predictor)),
            dual: &mut self.dual,
            input: self.input,
            scale: self.scale,
            normal,
            drift: None,
            slope: Vec::new(),
        };
        let drift = self.newton.run(&mut corrector)?;
        let tangent = Direction { step: corrector.slope, rate: 1.0 };
        let direction = self.unit(&tangent).times(self.inner(&tangent, predictor).signum());
        Some((Point { checkpoint: self.newton.checkpoint(), direction }, drift))
    }
}

/// Newton's method bordered by the condition that corrections stay in the plane across `normal`.
struct Corrector<'c, 'a> {
    convergence: Convergence,
    dual: &'c mut DualSystem<'a>,
    input: usize,
    scale: f64,
    normal: &'c Direction,
    drift: Option<Drift>,
    /// The derivative of the state by the input, at the last iterate.
    slope: Vec<f64>,
}

impl Rule<f64> for Corrector<'_, '_> {
    /// `None` if it did not converge.
    type Outcome = Option<Drift>;

    fn border(&mut self, system: &System<f64>) -> Option<Border<'_, f64>> {
        let column = self.dual.rate_of_load(system, self.input);
        let corner = (self.normal.rate / self.scale) * (1.0 / self.scale);
        Some(Border { input: self.input, column, row: &self.normal.step, corner })
    }

    fn judge(&mut self, system: &System<f64>, correction: Correction<f64>) -> Action<f64, Self::Outcome> {
        let Some(bordered) = correction.bordered else { return Action::Stop(None) };
        self.slope.clone_from(&bordered.slope);
        let of_input = bordered.change.abs() / self.scale;
        self.drift.get_or_insert_with(|| {
            let square = dot(system, correction.step, correction.step);
            Drift { of_state: square.sqrt(), with_input: (square + of_input * of_input).sqrt() }
        });
        let size = correction.size + of_input;
        if self.convergence.contracts(size) && size <= MAX_CORRECTION { Action::Take(1.0) } else { Action::Stop(None) }
    }

    fn conclude(&mut self, system: &mut System<f64>, force_change: f64) -> Option<Self::Outcome> {
        if system.loading.faults.check(0).is_err() {
            return Some(None);
        }
        // The first iterate has the stresses of the predictor, so its inertia and tangent are not the path's.
        (self.convergence.count > 1 && self.convergence.is_done(force_change)).then_some(self.drift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::THETA;
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_step_under_an_end_couple_lands_on_the_circle_and_keeps_its_length() {
        let problem = Beam::cantilever().with("EA", 1e10).couple(1.0, 1.0).problem();
        let mut newton = Beam::newton(&problem);
        let tip_angle = newton.system().mesh.elements[7].right.at + THETA;
        let mut continuation = Continuation::new(&mut newton, 0, 1.0);
        let start = continuation.start(1.0);
        let (next, _) = continuation.advance(&start.checkpoint, &start.direction.times(0.1), &start.direction).unwrap();
        // θ = couple·x, whose mean square is a third of the couple's.
        assert_near(continuation.value(&next), 0.1 / (4.0_f64 / 3.0).sqrt(), 1e-4);
        assert_near(next.checkpoint.state[tip_angle], continuation.value(&next), 1e-9);
    }
}
