//! Steps along a path with the input as an unknown: pseudo-arclength continuation.

use crate::frame::{LEFT, MEAN};
use crate::march::Mark;
use crate::stored::dot;
use crate::stride::Convergence;
use crate::system::System;
use crate::walker::Walker;
use gradbeam_kernel::{Compiled, Work};
use gradbeam_language::Dual;

/// The input that moves, and the change of it that counts as much as a radian of turning.
#[derive(Debug, Clone, Copy)]
pub struct Arc {
    pub input: usize,
    pub scale: f64,
}

/// A change of the state and of the input.
#[derive(Debug, Clone)]
pub struct Direction {
    pub step: Vec<f64>,
    pub rate: f64,
}

impl Direction {
    pub fn times(&self, factor: f64) -> Self {
        Self { step: self.step.iter().map(|value| factor * value).collect(), rate: factor * self.rate }
    }

    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let step = self.step.iter().zip(&other.step).map(|(own, other)| own + factor * other).collect();
        Self { step, rate: self.rate + factor * other.rate }
    }
}

/// An equilibrium and the path's unit tangent there.
#[derive(Debug, Clone)]
pub struct Point {
    pub mark: Mark,
    pub direction: Direction,
    /// How far the first correction moved the state from its prediction, without and with the input.
    pub drift: [f64; 2],
    /// The size of the eigenvalue nearest to zero, where a trace has measured it.
    pub softness: f64,
}

impl<'a> Walker<'a> {
    pub fn inner(&self, arc: &Arc, a: &Direction, b: &Direction) -> f64 {
        dot(self.system(), &a.step, &b.step) + (a.rate / arc.scale) * (b.rate / arc.scale)
    }

    pub fn unit(&self, arc: &Arc, direction: &Direction) -> Direction {
        direction.times(1.0 / self.inner(arc, direction, direction).sqrt())
    }

    /// The greatest difference of two states' slopes. Whole turns of a pinned beam make none.
    pub fn distance(&self, a: &Mark, b: &Mark) -> f64 {
        let slots = self.system().frame.elements.iter().flat_map(|element| [element.mean, element.mean + 1]);
        slots.map(|slot| (a.state[slot] - b.state[slot]).abs()).fold(0.0, f64::max)
    }

    /// The system on dual numbers: the state moves by `step` and one input by `rate`.
    pub fn moving(&mut self, input: usize, rate: f64, step: &[f64]) -> &mut System<'a, Dual> {
        let system = &self.march.system;
        let dual = self.dual.get_or_insert_with(|| {
            System::on_frame(system.problem, system.frame.clone(), Dual::code(system.problem.model), Dual::default(), 0)
        });
        dual.loading.fractions = system.loading.fractions.iter().map(|value| Dual::from(*value)).collect();
        dual.loading.inputs = system.loading.inputs.iter().map(|value| Dual::from(*value)).collect();
        dual.loading.inputs[input].slope = rate;
        dual.state = system
            .state
            .iter()
            .enumerate()
            .map(|(i, value)| Dual::new(*value, step.get(i).copied().unwrap_or(0.0)))
            .collect();
        dual.load();
        dual.refresh();
        dual
    }

    /// The derivative of the equilibrium by an input, with the tangent of the last `correct`.
    /// The generated residual on dual numbers gives the right-hand side exactly.
    pub fn slope(&mut self, input: usize) -> Vec<f64> {
        let dual = self.moving(input, 1.0, &[]);
        let elements = dual.frame.elements.len();
        let (mut modal, mut local) = (Work::new(dual.zero), Work::new(dual.zero));
        let part = |index: usize| {
            local.residual = dual.residual(&dual.code, index, &dual.modal[index], &mut modal);
            dual.to_joints(index, 0, &mut local);
            // The rest of the beam balances a mean slope's residual with h times a force, and h may move too.
            let half = dual.loading.extents[index].half;
            local.residual[MEAN..LEFT]
                .iter_mut()
                .for_each(|force| force.slope -= force.value * half.slope / half.value);
            (local.residual.map(|force| force.slope), dual.lift(index).map(|lift| lift.slope))
        };
        let parts = (0..elements).map(part).collect();
        self.march.linear.solve_lifted(&self.march.system, parts)
    }

    /// Goes from `from` by `predictor`, then back to the path across `normal`.
    pub fn advance(&mut self, arc: &Arc, from: &Mark, predictor: &Direction, normal: &Direction) -> Option<Point> {
        self.restore(from);
        self.correct();
        self.march.system.step.clone_from(&predictor.step);
        self.set_input(arc.input, from.inputs[arc.input] + predictor.rate).ok()?;
        self.update();
        // The input may start to move only once the stresses have caught up with the predictor.
        let (mut convergence, mut drift) =
            (Convergence::with_slack(0.1 * self.inner(arc, predictor, predictor).sqrt()), None);
        loop {
            self.correct();
            let newton = Direction { step: self.system().step.clone(), rate: 0.0 };
            let tangent = Direction { step: self.slope(arc.input), rate: 1.0 };
            let step = newton.plus(-self.inner(arc, normal, &newton) / self.inner(arc, normal, &tangent), &tangent);
            let drift = *drift.get_or_insert([
                dot(self.system(), &step.step, &step.step).sqrt(),
                self.inner(arc, &step, &step).sqrt(),
            ]);
            self.march.system.step = step.step;
            let size = self.system().step_size() + step.rate.abs() / arc.scale;
            if !convergence.contracts(size) || size > 0.5 {
                return None;
            }
            self.set_input(arc.input, self.input(arc.input) + step.rate).ok()?;
            if convergence.is_done(self.update()) && convergence.count > 1 {
                let direction = self.unit(arc, &tangent).times(self.inner(arc, &tangent, predictor).signum());
                return Some(Point { mark: self.mark(), direction, drift, softness: 0.0 });
            }
        }
    }
}
