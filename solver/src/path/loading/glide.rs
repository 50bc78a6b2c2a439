//! Gliding along a valley of the energy that is all but flat.
//!
//! A strong field winds a beam into a narrow loop, which slides off the end under a force that is exponentially small.
//! Viscous steps creep along such a valley, because it is curved; and the mesh ripples its floor, so that the loop would
//! stick between two nodes. A glide takes long steps along the soft mode, and rolls over the ripples.

use crate::lanes::{Eigenpair, Lane, Query};
use crate::path::step::{scaled, stiffened_step};

/// A valley is flat if its lowest eigenvalue is below this share of the next. Rough estimates rule that out at its root.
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

/// The soft mode and the next eigenvalue, if the state of the last tangent lies in a flat valley.
pub async fn flat_valley(lane: &mut Lane<'_>) -> Option<(Vec<f64>, f64)> {
    let rough = lane.rough_pairs(2).await;
    if rough[0].size > FLAT.sqrt() * rough[1].size {
        return None;
    }
    lane.linearise().await;
    let mut pairs = lane.nearest_pairs(2).await;
    let (next, soft) = pairs.pop().zip(pairs.pop())?;
    (soft.size < FLAT * next.size).then_some((soft.mode, next.size))
}

/// If the state of the last tangent lies in a flat valley that falls away at one end, goes there and gives `true`.
/// Otherwise it stays.
pub async fn glide(lane: &mut Lane<'_>) -> bool {
    let Some((mode, across)) = flat_valley(lane).await else { return false };
    let start = lane.checkpoint();
    for sign in [1.0, -1.0] {
        if follow_valley(lane, scaled(&mode, sign), across).await {
            return true;
        }
        lane.restore(&start);
    }
    false
}

/// Goes the way of `mode`, and tells whether the floor falls away before it rises. `across` is the next eigenvalue.
async fn follow_valley(lane: &mut Lane<'_>, mut mode: Vec<f64>, across: f64) -> bool {
    let shift = SHIFT * across;
    let mut height = 0.0;
    let mut lowest: f64 = 0.0;
    for _ in 0..STRIDE_LIMIT {
        lane.linearise_for(Query { shift, ..Query::default() }).await;
        let step = lane.step();
        let Eigenpair { size: stiffness, mode: along } = lane.follow_pair(&mode).await;
        let force = stiffness * lane.dot(&step, &along);
        let radian = 1.0 / lane.size_of(&along);
        height -= force * STRIDE / (across * radian);
        lowest = lowest.min(height);
        if height < -FALL {
            return true;
        }
        lane.displace(&along, STRIDE * radian).await;
        if !settles(lane, shift).await || height > lowest + RIPPLE {
            break;
        }
        mode = along;
    }
    false
}

/// Brings a stride back to the floor, and tells whether that was near.
async fn settles(lane: &mut Lane<'_>, shift: f64) -> bool {
    for _ in 0..SETTLING {
        let is_near = stiffened_step(lane, shift).await < STRIDE;
        if !is_near {
            return false;
        }
    }
    true
}
