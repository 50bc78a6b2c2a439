//! Derivatives by an input that switches a term on, such as by `beta` at zero.
//!
//! The equilibrium is found without that term, so that asking for its derivative changes nothing.

use crate::assembly::System;
use crate::mesh::{CURVATURE, LEFT, Mesh, RATE, RIGHT, STRETCH, Span, Topology, acting_terms};
use crate::problem::Value;

/// A state breaks a condition if it misses it by this share of the quantity's greatest size. Less is the mesh's error.
const BROKEN: f64 = 1e-2;

/// The mesh with the terms that act once `input` moves, if they are not the system's own.
pub fn switched_on_by(system: &System<f64>, input: usize) -> Option<Mesh> {
    let System { problem, mesh, loading, .. } = system;
    let zeros = problem.program.zeros(|other| other != input && loading.inputs[other] == 0.0);
    let is_zero = |value: Value| zeros[value.0];
    let mut is_same = true;
    let mut spans = Vec::new();
    for span in &mesh.spans {
        let terms = acting_terms(problem, span.region, &is_zero);
        is_same &= span.acting.iter().map(|acting| &acting.term).eq(&terms);
        spans.push(Span { region: span.region, elements: span.elements.len(), terms });
    }
    // Only the residual of this mesh is used, and follower loads bear on the tangent alone.
    let topology = || Topology { places: mesh.places.clone(), spans, follower_loads: true, footing: mesh.footing };
    (!is_same).then(|| Mesh::new(problem, &topology(), &system.code))
}

/// Whether `switched` holds or ties something that the state has otherwise. A layer then takes up the difference, as
/// thick as the square root of the input, and so there is no derivative. As of the last `refresh`.
pub fn adds_boundary_layer(system: &System<f64>, switched: &Mesh) -> bool {
    let state = &system.state;
    let is_broken = |unknown: usize, miss: f64| miss.abs() > BROKEN * greatest_size(system, unknown);
    system.mesh.elements.iter().zip(&switched.elements).enumerate().any(|(index, (own, other))| {
        let breaks_hold = [(LEFT, own.left), (RIGHT, own.right)].into_iter().any(|(first, side)| {
            let newly_held = other.held[first + CURVATURE].filter(|_| own.held[first + CURVATURE].is_none());
            newly_held.is_some_and(|held| is_broken(CURVATURE, state[side.at + CURVATURE] - system.loading.value(held)))
        });
        let breaks_tie = [STRETCH, RATE, CURVATURE].into_iter().any(|unknown| {
            let jump = || state[own.left.at + unknown] - state[system.mesh.elements[index - 1].right.at + unknown];
            own.private[unknown] && !other.private[unknown] && is_broken(unknown, jump())
        });
        breaks_hold || breaks_tie
    })
}

/// Of one of a joint's unknowns. The curvature may vanish at every joint, so it is taken at all nodes.
fn greatest_size(system: &System<f64>, unknown: usize) -> f64 {
    let at_joints = system.mesh.joints.iter().map(|joint| system.state[joint.at + unknown].abs()).fold(0.0, f64::max);
    if unknown != CURVATURE {
        return at_joints;
    }
    system.cartesian.iter().map(|local| local[LEFT + RATE].hypot(local[LEFT + RATE + 1])).fold(at_joints, f64::max)
}
