//! Snapping: from a state with no equilibrium nearby, down the energy to a stable one.
//!
//! Each step is an implicit Euler step of a viscous motion, (K + μM)·δ = −r. μ is kept just large enough to make the
//! matrix positive definite, so every step goes downhill, and steps are short enough to stay in the first valley.

use super::glide::glide;
use super::modes::{scaled, upward_sign};
use super::obstacles::check_contact;
use super::plain::converge;
use crate::assembly::{Clearance, System, has_finite_residual};
use crate::lanes::Lane;
use crate::mesh::THETA;
use crate::problem::{Ending, Failure, Waypoint};
use std::f64::consts::TAU;

const STEP_LIMIT: usize = 3000;
/// A motion that has not come to rest in this many steps may be creeping along a flat valley.
const CREEPING: usize = 150;
/// The longest step, in radians.
const MAX_REACH: f64 = 0.15;
/// The first steps are this share of the greatest slope, because a shallow arch has its valleys close together; but no
/// shorter than `MIN_FIRST_REACH`.
const SHARE_OF_SLOPE: f64 = 0.2;
const MIN_FIRST_REACH: f64 = 1e-3;
/// The limit on steps changes by these factors: while they keep their direction, and when one turns back.
const REACH_GROWTH: f64 = 1.2;
const REACH_CUT: f64 = 0.5;

/// μ changes by these factors: while the matrix is indefinite, and after a step that was within the limit.
const SHIFT_GROWTH: f64 = 3.0;
const SHIFT_DECAY: f64 = 0.25;
/// As shares of the energy scale: μ grows from the first, drops to zero below the second, and is given up at the third.
const LEAST_SHIFT: f64 = 1e-6;
const NEGLIGIBLE_SHIFT: f64 = 1e-7;
const HOPELESS_SHIFT: f64 = 1e16;

/// The motion is at rest once a step is this small. The equilibrium must then lie within `POLISH_REACH`.
const AT_REST: f64 = 1e-8;
const POLISH_REACH: f64 = 1e-4;
/// The push off a saddle, as a share of the limit on steps.
const PUSH: f64 = 0.1;
/// A drift along the unstable mode decides the side of that push if it is above this round-off.
const LEAST_DRIFT: f64 = 1e-13;

/// An axis shorter than this share of its length is being crushed.
const CRUSHED: f64 = 0.2;
/// The axial law ends at a stretch of 0.58. A descent that goes below the first has passed that, and one that fails
/// from or at a stretch below the second has met it.
const GIVEN_WAY: f64 = 0.5;
const SQUEEZED: f64 = 0.7;

/// An obstacle's pull grows without bound, and may defeat the last steps towards it, or crush a soft axis. A descent that
/// fails within this share of its first distance has been caught.
const CAUGHT: f64 = 0.5;

/// A beam that has turned this far at every joint has been through all its attitudes, and found no rest.
const SPUN: f64 = 2.0 * TAU;
/// That takes many steps, so it is looked for only this often.
const STEPS_PER_LOOK: usize = 16;

/// As of the last `refresh`.
pub fn is_crushed(system: &System<f64>) -> bool {
    system.least_stretch(0) < CRUSHED
}

/// Lets the beam fall to a stable equilibrium, at fixed inputs. `input` is the one that brought it here.
pub async fn descend(lane: &mut Lane<'_>, input: usize) -> Result<(), Failure> {
    let here = Waypoint { input, value: lane.input(input) };
    lane.look_around().await;
    check_contact(lane).map_err(|ending| Failure::Ended(here, ending))?;
    let system = lane.system();
    if !has_finite_residual(system) {
        return Err(Failure::NotFinite);
    }
    let first_stretch = system.least_stretch(0);
    let first_distance = lane.clearance().distance;
    let mut motion = ViscousMotion::new(lane);
    let Err(ending) = fall(lane, &mut motion).await else { return Ok(()) };
    let is_squeezed = first_stretch.min(lane.system().least_stretch(0)) < SQUEEZED;
    let Clearance { distance, nearest, .. } = motion.clearance;
    let ending = match ending {
        Ending::Exhausted | Ending::Crushed if distance < CAUGHT * first_distance => Ending::Touched(nearest as usize),
        Ending::Exhausted | Ending::Spinning if is_squeezed => Ending::Crushed,
        _ => ending,
    };
    Err(Failure::Ended(here, ending))
}

async fn fall(lane: &mut Lane<'_>, motion: &mut ViscousMotion) -> Result<(), Ending> {
    loop {
        let Pause::AtRest { drift } = motion.run(lane).await? else {
            lane.linearise().await;
            glide(lane).await;
            continue;
        };
        let rest = lane.checkpoint();
        if !converge(lane, POLISH_REACH).await || lane.negatives() > 0 {
            lane.restore(&rest);
            leave_saddle(lane, motion, &drift).await;
        } else if !glide(lane).await {
            return Ok(());
        }
    }
}

/// Pushes along the softest mode: the way the state was drifting, or else upwards.
async fn leave_saddle(lane: &mut Lane<'_>, motion: &mut ViscousMotion, drift: &[f64]) {
    lane.linearise_shifted(motion.shift).await;
    let mode = lane.nearest_modes(1).await.remove(0);
    let along = lane.dot(&mode, drift);
    let sign = if along.abs() > LEAST_DRIFT { along.signum() } else { upward_sign(lane.system(), &mode) };
    let push = scaled(&mode, PUSH * motion.reach * sign);
    let share = motion.limit(lane, &push, lane.size_of(&push));
    lane.displace(&push, share).await;
}

fn joint_angles(system: &System<f64>) -> impl Iterator<Item = f64> {
    system.mesh.joints.iter().map(|joint| system.state[joint.at + THETA])
}

enum Pause {
    /// With the last, tiny step.
    AtRest {
        drift: Vec<f64>,
    },
    Creeping,
}

struct ViscousMotion {
    /// μ
    shift: f64,
    energy_scale: f64,
    /// The limit on a step.
    reach: f64,
    last_step: Vec<f64>,
    steps: usize,
    /// θ at each joint when the motion began.
    first_angles: Vec<f64>,
    /// That of the last state that was finite.
    clearance: Clearance<f64>,
}

impl ViscousMotion {
    fn new(lane: &mut Lane) -> Self {
        let radian = lane.radian();
        let system = lane.system();
        Self {
            shift: system.energy_scale(),
            energy_scale: system.energy_scale(),
            reach: (SHARE_OF_SLOPE * system.greatest_slope(0) / radian).clamp(MIN_FIRST_REACH, MAX_REACH),
            last_step: vec![0.0; system.mesh.unknowns],
            steps: 0,
            first_angles: joint_angles(system).collect(),
            clearance: Clearance::FREE,
        }
    }

    fn has_spun(&self, system: &System<f64>) -> bool {
        joint_angles(system).zip(&self.first_angles).all(|(angle, first)| (angle - first).abs() > SPUN)
    }

    /// The share of a step to take. Long steps adapt the limit, and short ones lower the viscosity.
    fn limit(&mut self, lane: &Lane, step: &[f64], size: f64) -> f64 {
        if size > self.reach {
            let turns_back = lane.dot(step, &self.last_step) < 0.0;
            self.reach = if turns_back { REACH_CUT * self.reach } else { (REACH_GROWTH * self.reach).min(MAX_REACH) };
        } else if self.shift < NEGLIGIBLE_SHIFT * self.energy_scale {
            self.shift = 0.0;
        } else {
            self.shift *= SHIFT_DECAY;
        }
        self.last_step.copy_from_slice(step);
        (self.reach / size).min(1.0)
    }

    async fn run(&mut self, lane: &mut Lane<'_>) -> Result<Pause, Ending> {
        loop {
            self.steps += 1;
            if self.steps.is_multiple_of(CREEPING) {
                return Ok(Pause::Creeping);
            }
            let size = lane.linearise_shifted(self.shift).await.size;
            if size.is_finite() {
                self.clearance = lane.clearance();
            }
            self.check(lane)?;
            if lane.negatives() > 0 || !size.is_finite() {
                self.shift = (SHIFT_GROWTH * self.shift).max(LEAST_SHIFT * self.energy_scale);
                continue;
            }
            lane.note_turn();
            let step = lane.step();
            if size < AT_REST {
                lane.take(1.0).await;
                return Ok(Pause::AtRest { drift: step });
            }
            let share = self.limit(lane, &step, size);
            lane.take(share).await;
            lane.rescale();
        }
    }

    /// Whether the motion can go on from the state of the last tangent.
    fn check(&self, lane: &mut Lane) -> Result<(), Ending> {
        check_contact(lane)?;
        if self.steps > STEP_LIMIT || self.shift > HOPELESS_SHIFT * self.energy_scale {
            Err(Ending::Exhausted)
        } else if lane.least_stretch() < GIVEN_WAY {
            Err(Ending::Crushed)
        } else if self.steps.is_multiple_of(STEPS_PER_LOOK) && self.has_spun(lane.system()) {
            Err(Ending::Spinning)
        } else {
            Ok(())
        }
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
            lane.set_input(0, 1.0).unwrap();
            descend(lane, 0).await.unwrap();
            let summary = equilibrium_of(lane.system(), Wanted::SUMMARY).unwrap().summary;
            assert_near(summary.w_max, 0.396115, 1e-6);
        });
    }
}
