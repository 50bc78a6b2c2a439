//! Moves an input of one case to a target, through whatever folds and branch points lie on the way.

use super::alignment::align;
use super::critical::pass;
use crate::mesh::Footing;
use crate::newton::{LoadStepping, Newton, Outcome, Pace, StepControl, quick_leg, whole_leg};
use crate::problem::{Ending, Failure, Waypoint};
use crate::results::Passage;

/// A leg passes no further critical point once it has taken this many iterations.
const ITERATION_LIMIT: usize = 10_000;

/// Raises the loads, and goes through the stages.
pub fn load_history(newton: &mut Newton<f64>) -> Result<(), Failure> {
    for input in &newton.system().problem.history {
        travel(newton, *input, 1.0)?;
    }
    Ok(())
}

/// In long steps, as a batch's lanes go; and if those stall, again from the start in close ones.
pub fn travel(newton: &mut Newton<f64>, input: usize, target: f64) -> Result<Passage, Failure> {
    let control = quick_leg(newton.system(), 0, input, target);
    if arrives(newton, control)? { Ok(Passage::default()) } else { travel_closely(newton, input, target) }
}

/// Goes right up to each critical point, and passes it.
pub fn travel_closely(newton: &mut Newton<f64>, input: usize, target: f64) -> Result<Passage, Failure> {
    let load_factor = newton.system().problem.load_factor();
    if newton.input(load_factor) == 0.0 {
        match newton.system().mesh.footing {
            Footing::Supports => check_unloaded(newton)?,
            Footing::Loads => align(newton)?,
        }
    }
    let last_iteration = newton.iterations(0) + ITERATION_LIMIT;
    let mut passage = Passage::default();
    let mut control = whole_leg(newton.system(), 0, input, target, Pace::Close);
    while newton.iterations(0) < last_iteration {
        control = match run_leg(newton, control)? {
            None => return Ok(passage),
            Some(stalled) if stalled.is_exhausted() => break,
            Some(stalled) => stalled,
        };
        passage = passage.then(pass(newton, &control)?);
        let beyond = newton.input(input);
        if beyond == target || arrives(newton, control.rest_from(beyond, Pace::Steady))? {
            return Ok(passage);
        }
        control.resume_at(beyond);
    }
    Err(Failure::Ended(Waypoint { input, value: newton.input(input) }, Ending::Exhausted))
}

/// With no load the tangent has no negative eigenvalue. If it shows one, its inertia is round-off and guides nothing.
fn check_unloaded(newton: &mut Newton<f64>) -> Result<(), Failure> {
    let unloaded = newton.checkpoint();
    newton.linearise(None);
    let is_sound = newton.system().negative_pivots(0) == 0;
    newton.restore(&unloaded);
    if is_sound { Ok(()) } else { Err(Failure::RoundOff) }
}

/// Tells whether a leg arrives. If it stalls, the state goes back to its start.
fn arrives(newton: &mut Newton<f64>, control: StepControl) -> Result<bool, Failure> {
    let start = newton.checkpoint();
    let has_stalled = run_leg(newton, control)?.is_some();
    if has_stalled {
        newton.restore(&start);
    }
    Ok(!has_stalled)
}

/// Gives the step control of a leg that stalls, and `None` for one that arrives.
fn run_leg(newton: &mut Newton<f64>, control: StepControl) -> Result<Option<StepControl>, Failure> {
    let mut stepping = LoadStepping::new(newton.system());
    stepping.begin(newton.system_mut(), 0, control);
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
        assert_eq!(travel(&mut newton, 0, 1.0), Ok(Passage::default()));
        let summary = equilibrium_of(&mut newton, Wanted::SUMMARY).unwrap().summary;
        assert_near(summary.w_max, 0.5 / complete_integral, 1e-6);
        assert_eq!(summary.unstable_modes, Some(0));
    }
}
