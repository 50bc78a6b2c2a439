//! Gliding along a valley of the energy that is all but flat.
//!
//! A strong field winds a beam into a narrow loop, which slides off the end under a force that is exponentially small.
//! Viscous steps creep along such a valley, because it is curved; and the mesh ripples its floor, so that the loop would
//! stick between two nodes. A glide takes long steps along the soft mode, and rolls over the ripples.

use crate::assembly::{dot, step_size};
use crate::linear::Eigenpair;
use crate::newton::{Newton, stiffened_step};

/// A valley is flat if its lowest eigenvalue is below this share of the next.
const FLAT: f64 = 1e-3;
/// With this share of that next eigenvalue as a shift, a step goes down the valley's sides but hardly along it.
const SHIFT: f64 = 0.02;
/// The steps along the valley, in radians, and the most that are taken.
const STRIDE: f64 = 0.25;
const STRIDE_LIMIT: usize = 2000;
/// The iterations that bring a stride back to the floor.
const SETTLING: usize = 3;
/// Heights are shares of the work that moves the next mode by a radian. A rise below the first is a ripple, and the
/// valley has ended once it falls by the second.
const RIPPLE: f64 = 1e-5;
const FALL: f64 = 1e-3;

/// If the state lies in a flat valley that falls away at one end, goes there and gives `true`. Otherwise it stays.
pub fn glide(newton: &mut Newton<f64>) -> bool {
    let start = newton.checkpoint();
    newton.linearise(None);
    let pairs = newton.nearest_pairs(2);
    let [soft, next] = [&pairs[0], &pairs[1]];
    let falls_away = |sign: f64| {
        newton.restore(&start);
        follow_valley(newton, soft.mode.iter().map(|value| sign * value).collect(), next.size)
    };
    let has_left = soft.size < FLAT * next.size && [1.0, -1.0].into_iter().any(falls_away);
    if !has_left {
        newton.restore(&start);
    }
    has_left
}

/// Goes the way of `mode`, and tells whether the floor falls away before it rises. `across` is the next eigenvalue.
fn follow_valley(newton: &mut Newton<f64>, mut mode: Vec<f64>, across: f64) -> bool {
    let shift = SHIFT * across;
    let mut height = 0.0;
    let mut lowest: f64 = 0.0;
    for _ in 0..STRIDE_LIMIT {
        let step = newton.linearise(Some(shift)).to_vec();
        let Eigenpair { size: stiffness, mode: along } = newton.follow_pair(mode);
        let force = stiffness * dot(newton.system(), &step, &along);
        let radian = 1.0 / step_size(newton.system(), &along);
        height -= force * STRIDE / (across * radian);
        lowest = lowest.min(height);
        if height < -FALL {
            return true;
        }
        newton.displace(&along, STRIDE * radian);
        let settles = (0..SETTLING).all(|_| stiffened_step(newton, shift) < STRIDE);
        if !settles || height > lowest + RIPPLE {
            break;
        }
        mode = along;
    }
    false
}
