//! One case on its path, through folds and branch points.

use crate::arc::{Arc, Direction};
use crate::layout::Layout;
use crate::loading::Loading;
use crate::march::{Linear, March, Mark, Outcome};
use crate::stored::{Method, Stored};
use crate::stride::{Care, Convergence, Stride};
use crate::system::System;
use crate::{Failure, Problem, Shape, Summary};
use gradbeam_language::Dual;

/// The most critical points on one leg.
const CRITICAL_LIMIT: usize = 500;

pub struct Walker<'a> {
    pub march: March<'a, f64, Stored>,
    pub snapped: bool,
    /// The same system on dual numbers, for derivatives by an input.
    pub dual: Option<System<'a, Dual>>,
}

impl<'a> Walker<'a> {
    /// The straight, unloaded beam.
    pub fn new(problem: &'a Problem, layout: &Layout, inputs: &[f64], method: Method) -> Self {
        let system = System::new(problem, &layout.topology, 0.0, inputs.len());
        let stored = Stored::new(&system, method);
        let mut walker = Self { march: March::new(system, stored), snapped: false, dual: None };
        walker.restart(layout, inputs);
        walker
    }

    /// Starts another case of the same topology.
    pub fn restart(&mut self, layout: &Layout, inputs: &[f64]) {
        self.march.start(0, inputs, &layout.fractions);
        self.march.settle();
        self.snapped = false;
    }

    pub fn system(&self) -> &System<'a, f64> {
        &self.march.system
    }

    pub fn mark(&self) -> Mark {
        self.march.mark(0)
    }

    pub fn restore(&mut self, mark: &Mark) {
        self.march.restore(0, mark);
        self.march.system.load();
    }

    pub fn input(&self, input: usize) -> f64 {
        self.system().loading.inputs[input]
    }

    pub fn set_input(&mut self, input: usize, value: f64) -> Result<(), Failure> {
        self.march.system.loading.inputs[input] = value;
        self.march.system.load();
        Loading::failure(self.system().loading.fault).map_or(Ok(()), Err)
    }

    /// Solves for the Newton step, and takes the inertia here as the path's. Gives the size of the step.
    pub fn correct(&mut self) -> f64 {
        let negatives = self.march.linear.correct(&mut self.march.system);
        self.march.lanes[0].negatives = self.march.inertia(negatives);
        self.march.lanes[0].iterations += 1;
        self.system().step_size()
    }

    pub fn negatives(&self) -> usize {
        self.march.lanes[0].negatives
    }

    /// Takes the step. Gives the relative change of the section forces.
    pub fn update(&mut self) -> f64 {
        self.update_by(1.0)
    }

    pub fn update_by(&mut self, share: f64) -> f64 {
        self.march.system.update(share)
    }

    /// Plain Newton iteration, whatever the inertia. It fails if it does not contract from within `reach`.
    pub fn converge(&mut self, reach: f64) -> bool {
        let mut convergence = Convergence::default();
        loop {
            let size = self.correct();
            if !convergence.contracts(size) || size > reach {
                return false;
            }
            if convergence.is_done(self.update()) {
                return true;
            }
        }
    }

    /// The change of bending energy in a turn of about a radian, which sets the scale of eigenvalues.
    pub fn energy_scale(&self) -> f64 {
        self.system().loading.force * self.system().loading.length
    }

    pub fn shape(&mut self) -> Shape {
        self.march.system.refresh();
        Shape::of(self.system())
    }

    pub fn summary(&mut self) -> Result<Summary, Failure> {
        let shape = self.shape();
        let (negatives, iterations, system) =
            (self.negatives(), self.march.lanes[0].iterations, &mut self.march.system);
        let elements = system.frame.elements.len();
        let [u_end, w_end] = system.displacement(elements);
        let (exceeded, unstable_modes) =
            (system.health(&mut Vec::new()).verdict()?, system.frame.conservative.then_some(negatives));
        let mut summary = Summary {
            u_end,
            w_end,
            energy: system.energy(),
            iterations,
            unstable_modes,
            snapped: self.snapped,
            elements,
            exceeded,
            ..Summary::default()
        };
        summary.add_shape(&shape);
        Ok(summary)
    }

    fn run(&mut self, stride: Stride) -> Outcome {
        self.march.restore(0, &self.mark());
        self.march.begin(0, stride);
        loop {
            self.march.iterate();
            if let Some(outcome) = self.march.lanes[0].outcome.take() {
                self.march.system.load();
                return outcome;
            }
        }
    }

    /// Raises the loads, and goes through the stages.
    pub fn load_history(&mut self) -> Result<(), Failure> {
        self.system().problem.history.iter().try_for_each(|input| self.travel(*input, 1.0))
    }

    /// Moves an input to `target`.
    pub fn travel(&mut self, input: usize, target: f64) -> Result<(), Failure> {
        let start = self.mark();
        match self.run(self.march.leg(0, input, target)) {
            Outcome::Arrived => return Ok(()),
            Outcome::Failed(failure) => return Err(failure),
            Outcome::Stalled(_) => self.restore(&start),
        }
        let mut stride = Stride::new(input, start.inputs[input], target, Care::Close);
        for _ in 0..CRITICAL_LIMIT {
            stride = match self.run(stride) {
                Outcome::Arrived => return Ok(()),
                Outcome::Failed(failure) => return Err(failure),
                Outcome::Stalled(stalled) => stalled,
            };
            if stride.is_tired() {
                break;
            }
            let critical = stride.kept;
            self.pass(&stride)?;
            if self.input(input) == target {
                return Ok(());
            }
            stride.kept = self.input(input);
            stride.try_step((stride.kept - critical).abs());
        }
        Err(Failure::Diverged)
    }

    /// Gets from a stall to an equilibrium past it. If the path goes on, this is a branch point; if not, a fold.
    fn pass(&mut self, stride: &Stride) -> Result<(), Failure> {
        let (stall, left) = (self.mark(), stride.target - stride.kept);
        let arc = Arc { input: stride.input, scale: stride.scale() };
        let beyond = if left.abs() <= 1e-4 * arc.scale {
            stride.target
        } else {
            stride.kept + (1e-4 * arc.scale).copysign(left)
        };
        self.set_input(arc.input, beyond)?;
        if !self.cross() {
            self.restore(&stall);
            self.set_input(arc.input, beyond)?;
            return self.descend();
        }
        let own = self.mark();
        if stall.negatives == 0 && own.negatives > 0 {
            self.correct();
            let modes = self.march.linear.modes(&self.march.system, own.negatives.min(4));
            let along = Direction { step: vec![0.0; self.system().frame.unknowns], rate: left.signum() };
            let reach = left.abs().clamp(1e-3 * arc.scale, 0.05 * arc.scale);
            let chosen = self.stable_branch(&arc, &stall, &modes, &along, reach.copysign(left));
            self.restore(chosen.as_ref().map_or(&own, |point| &point.mark));
        }
        Ok(())
    }

    /// Converges from a state where the tangent is all but singular. A first, stiffened step brings the stresses up to date.
    pub fn cross(&mut self) -> bool {
        self.march.linear.shift = 1e-2 * self.energy_scale();
        let size = self.correct();
        self.march.linear.shift = 0.0;
        self.update();
        size < 0.05 && self.converge(0.05)
    }
}
