//! Looks for all equilibria at given loads. It cannot prove that it found them all.
//!
//! Continuation in the load factor finds those that connect to the unloaded beam or to each other. Newton's method
//! from seeded random shapes finds the rest, with the known ones deflated so that it cannot return to them.

use crate::frame::{LEFT, RIGHT, THETA};
use crate::layout::Layout;
use crate::march::Mark;
use crate::trace::Tracer;
use crate::walker::Walker;
use crate::{Branching, Failure, Method, Problem, Solution, Trace};
use std::f64::consts::PI;

/// The search ends after this many starts in a row that find nothing new.
const PATIENCE: usize = 120;
const COUNT_LIMIT: usize = 200;
const LAST_LEVEL: u32 = 4;

/// The distinct equilibria at the loads that the history ends with: the stable ones first, each group by stored energy.
pub fn equilibria<'a>(problem: &'a Problem, inputs: &[f64], method: Method) -> Result<Vec<Solution<'a>>, Failure> {
    let method = Method { blocks_only: true, ..method };
    let attempt = |level| {
        let layout = Layout::new(problem, inputs, None, level)?;
        let mut search = Search { walker: Walker::new(problem, &layout, inputs, method), found: Vec::new() };
        search.run(problem.after(inputs, problem.history.len()))?;
        let solution = |mark: &Mark| {
            let mut walker = Walker::new(problem, &layout, inputs, method);
            walker.restore(mark);
            walker.converge(1e-3);
            Solution::new(walker)
        };
        search.found.iter().map(solution).collect::<Result<Vec<_>, _>>()
    };
    let nearest = |solution: &Solution, others: &[Solution]| {
        others.iter().map(|other| solution.shape.difference(&other.shape)).fold(f64::INFINITY, f64::min)
    };
    let difference = |fine: &Vec<Solution>, coarse: &Vec<Solution>| {
        fine.iter().map(|solution| nearest(solution, coarse)).fold(0.0, f64::max)
    };
    let (mut solutions, error) = problem.refined(LAST_LEVEL, attempt, difference)?;
    solutions.iter_mut().for_each(|solution| solution.summary.error = error);
    // Mirror images have the same energy but for round-off.
    let key = |solution: &Solution| {
        (solution.summary.unstable_modes, solution.summary.energy.map(|energy| energy as f32), -solution.summary.w_max)
    };
    solutions.sort_by(|a, b| {
        let (a, b) = (key(a), key(b));
        a.0.cmp(&b.0).then(a.1.unwrap_or(0.0).total_cmp(&b.1.unwrap_or(0.0))).then(a.2.total_cmp(&b.2))
    });
    Ok(solutions)
}

struct Search<'a> {
    walker: Walker<'a>,
    found: Vec<Mark>,
}

impl Search<'_> {
    fn run(&mut self, inputs: Vec<f64>) -> Result<(), Failure> {
        let (factor, mut unloaded) = (self.walker.system().problem.history[0], Mark { inputs, ..self.walker.mark() });
        let loaded = unloaded.clone();
        let path = self.walker.load_history();
        if path.is_ok() {
            self.keep();
        }
        unloaded.inputs[factor] = 0.0;
        self.trace_from(&unloaded, 1.0, Branching::All);
        let (mut random, mut traced, mut misses) = (fastrand::Rng::with_seed(7), 0, 0);
        while misses < PATIENCE && self.found.len() < COUNT_LIMIT {
            if let Some(mark) = self.found.get(traced).cloned() {
                self.trace_from(&mark, -1.0, Branching::Stay);
                traced += 1;
                continue;
            }
            self.walker.restore(&loaded);
            self.seed(&mut random);
            misses = if self.deflated_newton() && self.keep() { 0 } else { misses + 1 };
        }
        if self.found.is_empty() { Err(path.err().unwrap_or(Failure::Diverged)) } else { Ok(()) }
    }

    /// Keeps the states where the path in the load factor comes to the full load.
    fn trace_from(&mut self, start: &Mark, heading: f64, branching: Branching) {
        let input = self.walker.system().problem.history[0];
        let trace = Trace { input, to: 1.0, first_step: 0.02, branching, stop_at: Vec::new() };
        self.walker.restore(start);
        let mut tracer = Tracer::new(&mut self.walker, &trace, 1.0, [0.0, 1.0]);
        // A path that fails keeps what it found, and the search goes on.
        tracer.run(heading).ok();
        for mark in tracer.arrivals {
            self.walker.restore(&mark);
            if self.walker.set_input(input, 1.0).is_ok() && self.walker.converge(1e-3) {
                self.keep();
            }
        }
    }

    /// Keeps the walker's equilibrium if it is new and sound. One with a loop between two clamps cannot be reached.
    fn keep(&mut self) -> bool {
        let (mark, shape) = (self.walker.mark(), self.walker.shape());
        let elements = self.walker.system().frame.elements.iter().enumerate();
        let looped = elements
            .flat_map(|(index, element)| [(LEFT, -1.0), (RIGHT, 1.0)].map(|(end, xi)| (index, element, end, xi)))
            .any(|(index, element, end, xi)| {
                element.held[end + THETA].is_some()
                    && (shape.point(index, xi)[2] - mark.state[element.slot(end + THETA)]).abs() > PI
            });
        let known = self.found.iter().any(|other| self.walker.distance(other, &mark) < 1e-6);
        // Past e = −1/3 a shorter axis carries less, which gives every beam spurious crushed states.
        let keep = !known && !looped && self.walker.summary().is_ok() && self.walker.slope_range().1 > 0.6;
        self.found.extend(keep.then_some(mark));
        keep
    }

    /// An unstretched shape whose angle is a few random waves.
    fn seed(&mut self, random: &mut fastrand::Rng) {
        let system = &mut self.walker.march.system;
        let (length, highest) =
            (system.loading.length, 3 + 2 * self.found.iter().map(|mark| mark.negatives).max().unwrap_or(0));
        let mut wave = |_| {
            (
                PI * (2.0 * random.f64() - 1.0) * random.f64().sqrt(),
                PI / 2.0 * highest as f64 * random.f64() / length,
                2.0 * PI * random.f64(),
            )
        };
        let waves: [(f64, f64, f64); 2] = std::array::from_fn(&mut wave);
        let free = |x: f64| {
            waves.iter().fold([0.0; 2], |sum, (size, number, phase)| {
                [sum[0] + size * (number * x + phase).sin(), sum[1] + size * number * (number * x + phase).cos()]
            })
        };
        let clamp = system.problem.supports.iter().find(|support| support.held[2].is_some());
        let offset = clamp.map_or(PI * (2.0 * random.f64() - 1.0), |clamp| -free(system.loading.value(clamp.x))[0]);
        for (element, extent) in system.frame.elements.iter().zip(&system.loading.extents) {
            let [left, middle, right] = [0.0, 1.0, 2.0]
                .map(|step| free(extent.start + step * extent.half))
                .map(|[angle, rate]| (angle + offset, rate));
            for (side, (angle, rate)) in [(element.left, left), (element.right, right)] {
                let cartesian = [angle.cos() - 1.0, angle.sin(), -rate * angle.sin(), rate * angle.cos()];
                system.state[side.at..][..4].copy_from_slice(&if side.joint.is_some() {
                    [0.0, angle, 0.0, rate]
                } else {
                    cartesian
                });
            }
            let simpson = |f: fn(f64) -> f64| (f(left.0) + 4.0 * f(middle.0) + f(right.0)) / 6.0;
            system.state[element.mean..][..2].copy_from_slice(&[simpson(f64::cos) - 1.0, simpson(f64::sin)]);
        }
    }

    /// Newton's method on the residual times Π (1 + 1/d²), d the distance to a known equilibrium (Farrell, Birkisson and
    /// Funke's deflation). That only rescales the plain step.
    fn deflated_newton(&mut self) -> bool {
        for _ in 0..40 {
            let size = self.walker.correct();
            if !size.is_finite() || self.walker.is_crushed() {
                return false;
            }
            if size < 1e-3 {
                return self.walker.converge(1e-2);
            }
            let system = self.walker.system();
            let means = || {
                system.frame.elements.iter().zip(&system.loading.extents).flat_map(|(element, extent)| {
                    [0, 1].map(|field| (element.mean + field, 2.0 * extent.half / system.loading.length))
                })
            };
            let log_slope = |known: &Mark| {
                let (square, along) = means().fold((0.0, 0.0), |(square, along), (slot, weight)| {
                    let gap = system.state[slot] - known.state[slot];
                    (square + weight * gap * gap, along + weight * gap * system.step[slot])
                });
                -2.0 * along / (square * (1.0 + square))
            };
            let share = 1.0 / (1.0 - self.found.iter().map(log_slope).sum::<f64>());
            self.walker.update_by(share.clamp(-0.6 / size, 0.6 / size));
        }
        false
    }
}
