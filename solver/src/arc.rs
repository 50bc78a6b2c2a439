//! Steps along a path with the input as an unknown: pseudo-arclength continuation and branch switching.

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

    fn plus(&self, factor: f64, other: &Self) -> Self {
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
            dual.add_terms(&dual.code, index, &dual.modal[index], &mut modal, &mut local.residual);
            dual.to_joints(index, 0, &mut local);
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
        let (mut convergence, mut drift) = (Convergence::default(), None);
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
            if convergence.is_done(self.update()) {
                let direction = self.unit(arc, &tangent).times(self.inner(arc, &tangent, predictor).signum());
                return Some(Point { mark: self.mark(), direction, drift });
            }
        }
    }

    /// +1 or −1: the sign with which a mode has a positive `w_max`.
    pub fn upward_sign(&mut self, mode: &[f64]) -> f64 {
        if self.mode_shape(mode).leans_up() { 1.0 } else { -1.0 }
    }

    /// A mode's displacements, as if they were those of a deformed beam.
    pub fn mode_shape(&mut self, mode: &[f64]) -> crate::Shape {
        let dual = self.moving(0, 0.0, mode);
        let modal: Vec<[f64; 12]> = dual.modal.iter().map(|modal| modal.map(|value| value.slope)).collect();
        self.shape().with_modal(&modal)
    }

    /// The first points of the branches that leave a branch point along `modes`, across the path `own`.
    /// Each is near enough for its input to be within `reach` of the critical one.
    pub fn leaving(
        &mut self,
        arc: &Arc,
        critical: &Mark,
        modes: &[Vec<f64>],
        own: &Direction,
        reach: f64,
    ) -> Vec<Point> {
        let own = self.unit(arc, own);
        let mut directions: Vec<Direction> =
            modes.iter().map(|mode| Direction { step: mode.clone(), rate: 0.0 }).collect();
        // Coincident modes come in any mixture, and branches leave along a few mixtures only.
        if let [first, second] = &directions.clone()[..] {
            directions.extend([0.4, 1.0, 2.4, -0.4, -1.0, -2.4].map(|share| first.plus(share, second)));
        }
        let mut found: Vec<Point> = Vec::new();
        for direction in directions {
            let mut across = direction.plus(-self.inner(arc, &direction, &own), &own);
            // On a pitchfork's side branch the mode is the path itself. What leaves is the trunk, along the input.
            if self.inner(arc, &across, &across) < 0.01 {
                across = Direction { step: vec![0.0; direction.step.len()], rate: 0.05 * arc.scale };
            } else {
                across = self.unit(arc, &across);
            }
            for sign in [1.0, -1.0] {
                let near = |point: &Point| (point.mark.inputs[arc.input] - critical.inputs[arc.input]).abs() <= reach;
                let mut amplitudes = (0..7).map(|halving| sign * 0.03 / 4_f64.powi(halving));
                let point = amplitudes
                    .find_map(|amplitude| self.advance(arc, critical, &across.times(amplitude), &across).filter(near));
                let known = |point: &Point| {
                    found.iter().any(|other| {
                        self.inner(arc, &other.direction, &point.direction) > 0.999
                            && self.distance(&other.mark, &point.mark) < 0.5 * self.distance(critical, &point.mark)
                    })
                };
                found.extend(point.filter(|point| !known(point)));
            }
        }
        found
    }

    /// Of these branches, a stable one whose input moves the way of `heading`: the one with a positive `w_max`, if any.
    pub fn stable_onward(
        &mut self,
        arc: &Arc,
        critical: &Mark,
        mut branches: Vec<Point>,
        heading: f64,
    ) -> Option<Point> {
        let ahead = |point: &Point| {
            (point.mark.inputs[arc.input] - critical.inputs[arc.input]) * heading.signum() > 1e-8 * arc.scale
        };
        branches.retain(|point| point.mark.negatives == 0 && ahead(point));
        let ranks: Vec<(bool, bool)> = (branches.iter())
            .map(|point| {
                self.restore(&point.mark);
                (!self.shape().leans_up(), self.upward_sign(&point.direction.step) < 0.0)
            })
            .collect();
        branches.into_iter().zip(ranks).min_by_key(|ranked| ranked.1).map(|ranked| ranked.0)
    }
}
