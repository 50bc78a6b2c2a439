//! Carries the state of a coarser mesh over to one that has all its nodes. The shape stays exactly as it was.

use super::system::System;
use crate::mesh::{AT_END, Nesting, RATE, join_local};
use gradbeam_kernel::{Real, element};
use gradbeam_language::FIELD_MODES;
use std::ops::Range;

/// Fills in the elements of each cluster, in the lanes where `mask` is positive. The coarser state must be in its slots.
/// It leaves the system refreshed.
pub fn prolong<V: Real>(system: &mut System<V>, nesting: &Nesting, mask: V) {
    vectorized!(system.zero, {
        system.refresh_charts();
        for clusters in &nesting.clusters {
            let mut force_rate = [system.zero; 2];
            for (index, cluster) in clusters.iter().enumerate() {
                // The first cluster has no force at its left end, and takes the rate of the second.
                if let Some([before, after]) = clusters.get(index.saturating_sub(1)..index.max(1) + 1) {
                    force_rate = rate_of_force(system, before.end - 1, after.clone());
                }
                fill_in(system, cluster.clone(), force_rate, mask);
                if system.mesh.further.size > 0 {
                    fill_in_further(system, cluster.clone(), mask);
                }
            }
        }
        system.refresh_elements();
    })
}

/// Half the length of some elements.
#[inline(always)]
fn half_of<V: Real>(system: &System<V>, elements: Range<usize>) -> V {
    let mut half = system.zero;
    for extent in &system.loading.extents[elements] {
        half = half + extent.half;
    }
    half
}

/// The derivative of the section force along a cluster. An element's force is that at its right end.
#[inline(always)]
fn rate_of_force<V: Real>(system: &System<V>, before: usize, cluster: Range<usize>) -> [V; 2] {
    let left = &system.state[system.mesh.force_slot(before)..];
    let right = &system.state[system.mesh.force_slot(cluster.end - 1)..];
    let per_length = system.zero.splat(0.5) / half_of(system, cluster);
    [(right[0] - left[0]) * per_length, (right[1] - left[1]) * per_length]
}

#[inline(always)]
fn fill_in<V: Real>(system: &mut System<V>, cluster: Range<usize>, force_rate: [V; 2], mask: V) {
    let zero = system.zero;
    let one = zero.splat(1.0);
    let last = &system.mesh.elements[cluster.end - 1];
    let (right, left) = (system.slopes_at(last.right), system.slopes_at(system.mesh.elements[cluster.start].left));
    let local = join_local(&right, last.mean_of(&system.state), &left, [zero; 2]);
    let half = half_of(system, cluster.clone());
    let per_half = one / half;
    let mut modal = [zero; 12];
    element::to_modal(&local, half, &mut modal);

    let last_force = system.mesh.force_slot(cluster.end - 1);
    let mut xi = -one;
    for index in cluster.clone() {
        let element = &system.mesh.elements[index];
        let spread = system.loading.extents[index].half * per_half;
        let centre = xi + spread;
        xi = centre + spread;
        for field in 0..2 {
            let slope = &modal[5 * field..][..5];
            let force = system.state[last_force + field].plus(force_rate[field], (xi - one) * half);
            let mut set = |slot: usize, value: V| system.state[slot + field].set_where(mask, value);
            set(element.mean, mean_over(slope, centre, spread));
            if index + 1 < cluster.end {
                let [value, derivative] = value_at(slope, xi);
                set(element.right.at, value);
                set(element.right.at + RATE, derivative * per_half);
                set(system.mesh.force_slot(index), force);
            }
        }
    }
}

#[inline(always)]
fn fill_in_further<V: Real>(system: &mut System<V>, cluster: Range<usize>, mask: V) {
    let half = half_of(system, cluster.clone());
    let per_half = half.splat(1.0) / half;
    let System { mesh, state, loading, further: modal, .. } = system;
    let further = &mesh.further;
    // The elements' own modal unknowns are refreshed afterwards.
    let modal = &mut modal[further.of(cluster.start)];
    for (_, field) in further.fields() {
        let mut local = [half; FIELD_MODES];
        for k in 0..FIELD_MODES {
            local[k] =
                state[further.slots(if k < AT_END { cluster.end - 1 } else { cluster.start })[field.own.start + k]];
        }
        field.to_modal(half, &local, &mut modal[field.own.clone()]);
        let mut xi = half.splat(-1.0);
        for index in cluster.start..cluster.end - 1 {
            xi = xi.plus(loading.extents[index].length(), per_half);
            let jets = field.jets(modal, per_half, xi);
            for order in 0..AT_END {
                state[further.slots(index)[field.own.start + order]].set_where(mask, jets[order]);
            }
        }
    }
}

/// A polynomial and its derivative, by Horner's rule.
#[inline(always)]
fn value_at<V: Real>(coefficients: &[V], xi: V) -> [V; 2] {
    let mut value = coefficients[4];
    let mut derivative = xi.splat(0.0);
    for power in (0..4).rev() {
        derivative = value.plus(derivative, xi);
        value = coefficients[power].plus(value, xi);
    }
    [value, derivative]
}

/// The mean of a quartic over ξ = `centre` ± `spread`.
#[inline(always)]
fn mean_over<V: Real>(c: &[V], centre: V, spread: V) -> V {
    let square = centre * centre;
    let variance = spread * spread;
    let second = square.plus(variance, centre.splat(1.0 / 3.0));
    let third = centre * (square + variance);
    let fourth = (square * (square + variance + variance)).plus(variance * variance, centre.splat(1.0 / 5.0));
    c[0].plus(c[1], centre).plus(c[2], second).plus(c[3], third).plus(c[4], fourth)
}
