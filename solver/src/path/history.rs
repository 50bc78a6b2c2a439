//! Moves an input of one case to a target, through whatever folds and branch points lie on the way.

use super::critical::{Crossing, pass};
use crate::newton::{LoadStepping, Newton, Outcome, Pace, StepControl};
use crate::problem::Failure;

/// The most critical points on one leg.
const CRITICAL_LIMIT: usize = 500;

/// What happened on a leg.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Passage {
    pub snapped: bool,
}

/// Raises the loads, and goes through the stages.
pub fn load_history(newton: &mut Newton<f64>) -> Result<(), Failure> {
    for input in &newton.system().problem.history {
        travel(newton, *input, 1.0)?;
    }
    Ok(())
}

/// In long steps, as a batch's lanes go; and if those stall, again from the start in close ones.
pub fn travel(newton: &mut Newton<f64>, input: usize, target: f64) -> Result<Passage, Failure> {
    let start = newton.checkpoint();
    let mut stepping = LoadStepping::new(newton.system());
    stepping.head_for(newton.system_mut(), 0, input, target);
    if run_leg(newton, stepping)?.is_none() {
        return Ok(Passage::default());
    }
    newton.restore(&start);
    travel_closely(newton, input, target)
}

/// Goes right up to each critical point, and passes it.
pub fn travel_closely(newton: &mut Newton<f64>, input: usize, target: f64) -> Result<Passage, Failure> {
    let mut passage = Passage::default();
    let mut control = StepControl::new(input, newton.input(input), target, Pace::Close);
    for _ in 0..CRITICAL_LIMIT {
        let mut stepping = LoadStepping::new(newton.system());
        stepping.begin(newton.system_mut(), 0, control);
        control = match run_leg(newton, stepping)? {
            None => return Ok(passage),
            Some(stalled) if stalled.is_exhausted() => break,
            Some(stalled) => stalled,
        };
        passage.snapped |= pass(newton, &control)? == Crossing::Snap;
        if newton.input(input) == target {
            return Ok(passage);
        }
        control.resume_at(newton.input(input));
    }
    Err(Failure::Diverged)
}

/// Gives the step control of a leg that stalls, and `None` for one that arrives.
fn run_leg(newton: &mut Newton<f64>, mut stepping: LoadStepping<f64>) -> Result<Option<StepControl>, Failure> {
    newton.run(&mut stepping);
    newton.system_mut().load();
    match stepping.take_outcome(0) {
        Some(Outcome::Stalled(control)) => Ok(Some(control)),
        Some(Outcome::Failed(failure)) => Err(failure),
        Some(Outcome::Arrived) | None => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Wanted, equilibrium_of};
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_perfect_column_takes_the_elastica_upwards() {
        // Euler's elastica with ends turned by 60°: P = 4 K(½)², w = 1/(2 K(½)), for the modulus ½.
        let complete_integral: f64 = 1.685_750_354_812_596;
        let problem =
            Beam::column().elements(32).with("EA", 1e10).force(1.0, [-4.0 * complete_integral.powi(2), 0.0]).problem();
        let mut newton = Beam::newton(&problem);
        assert_eq!(travel(&mut newton, 0, 1.0), Ok(Passage { snapped: false }));
        let summary = equilibrium_of(&mut newton, Wanted::SUMMARY).unwrap().summary;
        assert_near(summary.w_max, 0.5 / complete_integral, 1e-6);
        assert_eq!(summary.unstable_modes, Some(0));
    }
}
