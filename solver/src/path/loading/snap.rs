//! Snapping: from a state with no equilibrium nearby, down the energy to a stable one.
//!
//! Each step is one of a viscous motion, (K + σM)·δ = −r, whose time step is 1/σ. σ is kept at twice the size of a negative
//! eigenvalue. Then every step goes downhill, and none goes further than the force takes to change by half. So the beam
//! stays in the first valley, however narrow that is.

use super::glide::glide;
use crate::assembly::{Clearance, System, has_finite_residual};
use crate::lanes::{Lane, Linearised, Query};
use crate::mesh::THETA;
use crate::newton::{Convergence, Correction, ROUND_OFF, free_distance};
use crate::path::step::{converge_from, upward_sign};
use crate::problem::{Ending, Failure, Waypoint};
use std::f64::consts::TAU;

/// The most steps of one motion, and the most flat valleys that a descent goes through.
const STEP_LIMIT: usize = 3000;
const GLIDE_LIMIT: usize = 100;
/// A motion that has not come to rest in this many steps may be creeping along a flat valley, or spinning.
const CREEPING: usize = 100;
/// The most that any part of the beam turns in one step, in radians.
const MAX_TURN: f64 = 0.15;
/// A step, and σ, may change by this factor from one step to the next.
const GROWTH: f64 = 3.0;
/// The motion is at rest once a step is this share of the deformation. A saddle is left by pushes of up to its root.
const AT_REST: f64 = 1e-8;

/// The axial law ends at a stretch of 0.58. A descent that goes below the first has passed that, and one that fails
/// from or at a stretch below the second has met it.
const GIVEN_WAY: f64 = 0.5;
const SQUEEZED: f64 = 0.7;
/// An obstacle's pull grows without bound, and may defeat the last steps towards it, or crush a soft axis. A descent that
/// fails within this share of its first distance has been caught.
const CAUGHT: f64 = 0.5;

/// Lets the beam fall to a stable equilibrium, at fixed inputs. If it finds none, its way has ended `here`.
pub async fn descend(lane: &mut Lane<'_>, here: Waypoint) -> Result<(), Failure> {
    for _ in 0..GLIDE_LIMIT {
        come_to_rest(lane, here).await?;
        if !glide(lane).await {
            return Ok(());
        }
    }
    Err(Failure::Ended(here, Ending::Exhausted))
}

/// Lets the beam fall under this share of its loads, and gives that point of its way.
pub async fn descend_under(lane: &mut Lane<'_>, share: f64) -> Result<Waypoint, Failure> {
    let here = Waypoint { input: lane.problem().load_factor(), value: share };
    lane.set_input(here.input, here.value)?;
    descend(lane, here).await?;
    Ok(here)
}

/// `descend`, but the beam stays in a ripple of a flat valley.
pub async fn come_to_rest(lane: &mut Lane<'_>, here: Waypoint) -> Result<(), Failure> {
    let system = lane.system();
    if !has_finite_residual(system) {
        return Err(Failure::NotFinite);
    }
    let first_stretch = system.least_stretch(0);
    let mut motion = ViscousMotion::new(system);
    let Err(ending) = motion.fall(lane).await else { return Ok(()) };
    let is_squeezed = first_stretch.min(lane.system().least_stretch(0)) < SQUEEZED;
    let Clearance { distance, nearest, .. } = motion.clearance;
    let is_caught = motion.first_distance.is_some_and(|first| distance < CAUGHT * first);
    let ending = match ending {
        Ending::Exhausted | Ending::Crushed if is_caught => Ending::Touched(nearest as usize),
        Ending::Exhausted | Ending::Spinning if is_squeezed => Ending::Crushed,
        _ => ending,
    };
    Err(Failure::Ended(here, ending))
}

fn joint_angles(system: &System<f64>) -> impl Iterator<Item = f64> {
    system.mesh.joints.iter().map(|joint| system.state[joint.at + THETA])
}

struct ViscousMotion {
    /// What round-off may make of a step, even with no deformation.
    round_off: f64,
    /// σ
    shift: f64,
    /// The limit on the next step.
    reach: f64,
    /// The last push from a state that hardly moved.
    push: f64,
    last_step: Vec<f64>,
    steps: usize,
    /// θ at each joint, and the distance from any obstacle, when the motion began.
    first_angles: Vec<f64>,
    first_distance: Option<f64>,
    /// The clearance of the last state that was finite.
    clearance: Clearance<f64>,
}

impl ViscousMotion {
    fn new(system: &System<f64>) -> Self {
        Self {
            round_off: ROUND_OFF + system.loading.noise_of_rest(),
            shift: system.energy_scale(),
            reach: MAX_TURN,
            push: ROUND_OFF,
            last_step: vec![0.0; system.mesh.unknowns],
            steps: 0,
            first_angles: joint_angles(system).collect(),
            first_distance: None,
            clearance: Clearance::FREE,
        }
    }

    /// Below this size of a correction, the motion is at rest.
    fn least_step(&self, correction: Correction) -> f64 {
        AT_REST * correction.deformation + self.round_off
    }

    /// How far the arguments of functions let the beam move along the last correction.
    fn free_length(&self, lane: &Lane, correction: Correction) -> f64 {
        if !lane.mesh().watched.deforms() || correction.size == 0.0 {
            return f64::INFINITY;
        }
        correction.size * free_distance(lane.approach(), 1.0, self.least_step(correction) / correction.size)
    }

    async fn fall(&mut self, lane: &mut Lane<'_>) -> Result<(), Ending> {
        lane.keep();
        // The metric gives no weight to curvatures, so no σ holds an element that gives way within itself. Past this σ the
        // tangent is lost in round-off.
        let mut greatest_shift = self.shift / f64::EPSILON;
        while self.steps < STEP_LIMIT && self.shift <= greatest_shift {
            self.steps += 1;
            if self.steps.is_multiple_of(CREEPING) {
                self.check_spin(lane)?;
                lane.linearise().await;
                glide(lane).await;
            }
            let found = lane.linearise_for(Query { shift: self.shift, eigenvalue: true, plane: None }).await;
            if found.is_invalid
                && let Err(Failure::Outside(place)) = lane.check_state()
            {
                return Err(Ending::Outside(place));
            }
            let size = found.correction.size;
            if !size.is_finite() {
                lane.revert();
                self.reach /= GROWTH;
            }
            if !size.is_finite() || lane.negatives() > 0 {
                self.shift = GROWTH * self.shift.max(found.eigenvalue_noise);
                continue;
            }
            self.check(lane, &found)?;
            greatest_shift = greatest_shift.max(self.shift / f64::EPSILON);
            lane.keep();
            if size > self.least_step(found.correction) {
                self.step(lane, &found).await;
            } else if self.rest(lane, found.correction).await {
                return Ok(());
            }
        }
        Err(Ending::Exhausted)
    }

    /// Takes as much of the correction as is safe, and adapts σ to the eigenvalue.
    async fn step(&mut self, lane: &mut Lane<'_>, found: &Linearised) {
        let step = lane.step();
        let turns_back = lane.dot(&step, &self.last_step) < 0.0;
        self.last_step = step;
        let reach = if turns_back { self.reach / GROWTH.powi(2) } else { self.reach };
        let reach = reach.min(self.free_length(lane, found.correction));
        let size = found.correction.size;
        // Along an unstable mode that is an explicit step, since the implicit one has no bound.
        let wanted = size * (found.eigenvalue / self.shift).min(1.0);
        let eigenvalue = found.eigenvalue - self.shift;
        let least = if wanted <= reach { self.shift / GROWTH } else { self.shift };
        self.shift = least.max(-2.0 * eigenvalue);
        self.reach = (GROWTH * wanted.min(reach)).min(MAX_TURN);
        lane.take(wanted.min(reach) / size).await;
    }

    /// Tells whether a state that hardly moves is a stable equilibrium. If not, it is pushed along its softest mode: the
    /// way that it was drifting, or else upwards.
    async fn rest(&mut self, lane: &mut Lane<'_>, correction: Correction) -> bool {
        let deformation = correction.deformation;
        let drift = lane.step();
        let greatest_push = self.least_step(correction) / AT_REST.sqrt();
        self.push = (GROWTH * self.push).max(AT_REST.sqrt() * deformation).min(greatest_push);
        let push = self.push.min(self.free_length(lane, correction));
        lane.take(1.0).await;
        let found = lane.linearise().await;
        let is_stable = |found: &Linearised| found.correction.size <= push;
        let convergence = Convergence::after(deformation);
        if converge_from(lane, found, convergence, is_stable).await && lane.negatives() == 0 {
            return true;
        }
        lane.revert();
        lane.linearise_for(Query { shift: self.shift, ..Query::default() }).await;
        let mode = lane.nearest_modes(1).await.remove(0);
        let along = lane.dot(&mode, &drift);
        let sign = if along.abs() > ROUND_OFF { along.signum() } else { upward_sign(lane.system(), &mode) };
        lane.displace(&mode, sign * push).await;
        self.reach = push;
        self.last_step.fill(0.0);
        false
    }

    /// Whether the motion can go on from the state of the last tangent.
    fn check(&mut self, lane: &mut Lane, found: &Linearised) -> Result<(), Ending> {
        self.clearance = found.clearance;
        self.first_distance.get_or_insert(found.clearance.distance);
        lane.note_turn();
        match found.clearance.touched_owner() {
            Some(owner) => Err(Ending::Touched(owner)),
            None if lane.least_stretch() < GIVEN_WAY => Err(Ending::Crushed),
            None => Ok(()),
        }
    }

    /// A beam that has turned twice round at every joint has been through all its attitudes, and found no rest.
    fn check_spin(&self, lane: &mut Lane) -> Result<(), Ending> {
        let has_spun = |(angle, first): (f64, &f64)| (angle - first).abs() > 2.0 * TAU;
        if joint_angles(lane.system()).zip(&self.first_angles).all(has_spun) { Err(Ending::Spinning) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Wanted, equilibrium_of};
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_straight_column_past_eulers_load_falls_upwards_to_the_elastica() {
        Beam::column().elements(16).force(1.0, [-15.0, 0.0]).in_lane(async |lane| {
            lane.move_input(0, 1.0);
            descend(lane, Waypoint { input: 0, value: 1.0 }).await.unwrap();
            let summary = equilibrium_of(lane.system(), Wanted::SUMMARY).unwrap().summary;
            assert_near(summary.w_max, 0.396115, 1e-6);
        });
    }

    #[test]
    fn a_fall_that_no_viscosity_can_hold_is_given_up_early() {
        Beam::cantilever().elements(4).with("foundation", -1e12).in_lane(async |lane| {
            let here = Waypoint { input: 0, value: 1.0 };
            lane.move_input(0, 1.0);
            assert_eq!(descend(lane, here).await, Err(Failure::Ended(here, Ending::Exhausted)));
            assert!(lane.iterations < CREEPING, "{}", lane.iterations);
        });
    }
}
