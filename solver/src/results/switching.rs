//! Terms that are switched on or off by an input, such as by `beta` at zero.
//!
//! A gradient term holds and ties the curvature even where it is zero. So that a result does not depend on how it was
//! asked for, the equilibrium is always that of the mesh without such a term.

use crate::assembly::System;
use crate::mesh::{Acting, CURVATURE, LEFT, Mesh, MeshElement, RATE, RIGHT, STRETCH, Span};
use crate::problem::{Problem, Support, Value};
use gradbeam_kernel::Lanes;
use gradbeam_language::Properties;

/// A state breaks a condition if it misses it by this share of the quantity's greatest size. Less is the mesh's error.
const BROKEN: f64 = 1e-2;

/// The mesh with the terms that act once `input` moves, if they are not the system's own.
pub fn switched_on_by<V: Lanes>(system: &System<V>, lane: usize, input: usize) -> Option<Mesh> {
    let is_zero = system.problem.program.zeros(|other| other != input && system.input(lane, other) == 0.0);
    with_terms(system, &is_zero)
}

/// The values that could switch off a term which holds or ties something on this mesh.
pub fn tying_switches(problem: &Problem, mesh: &Mesh) -> Vec<Value> {
    let mut values = Vec::new();
    let holds_more = |support: &Support| support.held[CURVATURE].is_some() || !support.further.is_empty();
    if mesh.spans.len() > 1 || problem.supports.iter().any(holds_more) {
        for (span, acting) in mesh.spans.iter().flat_map(|span| span.acting.iter().map(move |acting| (span, acting))) {
            let Properties { ties, switches, .. } = &acting.term.facts(problem).properties;
            let parameters = &problem.layers[acting.term.layer].parameters[span.region];
            let ties_further =
                || !problem.layers[acting.term.layer].model.extension().felt[acting.term.index].is_empty();
            let ties_any = ties.contains(&true) || mesh.ties.is_some() && ties_further();
            values.extend(switches.iter().flatten().filter(|_| ties_any).map(|name| parameters.get(name)));
        }
    }
    values.retain(|value| problem.program.as_constant(*value).is_none());
    values
}

/// The mesh of a case's present inputs, if the system's own holds or ties something for a term that is zero there.
pub fn switched_off(system: &System<f64>) -> Option<Mesh> {
    let System { problem, mesh, loading, .. } = system;
    let vanishes = |value: &Value| loading.value(*value) == 0.0;
    let is_zero = problem.program.zeros(|input| system.input(0, input) == 0.0);
    let own = with_terms(system, &|value| is_zero(value) || !problem.program.varies(value) && vanishes(&value))?;
    let ties_others = own.spans.iter().zip(&mesh.spans).any(|(own, other)| own.ties != other.ties);
    (ties_others || has_other_conditions(&own, mesh)).then_some(own)
}

/// Whether two meshes with `Ties` hold or tie other quantities.
fn has_other_conditions(one: &Mesh, other: &Mesh) -> bool {
    one.ties
        .as_ref()
        .zip(other.ties.as_ref())
        .is_some_and(|(one, other)| one.sides != other.sides || one.idle != other.idle)
}

/// The system's mesh with the terms that are not zero, if they are others.
fn with_terms<V>(system: &System<V>, is_zero: &impl Fn(Value) -> bool) -> Option<Mesh> {
    let System { problem, mesh, .. } = system;
    let mut topology = mesh.topology();
    let mut is_same = true;
    for span in &mut topology.spans {
        let own = Span::new(problem, span.region, span.layers.clone(), is_zero).terms;
        is_same &= own == span.terms;
        span.terms = own;
    }
    (!is_same).then(|| Mesh::new(problem, &topology, &problem.code::<f64>()))
}

/// Whether `switched` holds or ties something that the state has otherwise. A layer then takes up the difference, as
/// thick as the square root of the input, and so there is no derivative. As of the last `refresh`.
pub fn adds_boundary_layer<V: Lanes>(system: &System<V>, lane: usize, switched: &Mesh) -> bool {
    if gains_layer_at_ends(&system.mesh, switched) {
        return true;
    }
    if system.mesh.ties.is_some() {
        return has_other_conditions(&system.mesh, switched);
    }
    let state = |slot: usize| system.state[slot].lanes()[lane];
    let is_broken = |unknown: usize, miss: f64| miss.abs() > BROKEN * greatest_size(system, lane, unknown);
    system.mesh.elements.iter().zip(&switched.elements).enumerate().any(|(index, (own, other))| {
        let breaks_hold = [(LEFT, own.left), (RIGHT, own.right)].into_iter().any(|(first, side)| {
            let newly_held = other.held[first + CURVATURE].filter(|_| own.held[first + CURVATURE].is_none());
            newly_held.is_some_and(|held| {
                is_broken(CURVATURE, state(side.at + CURVATURE) - system.loading.value(held).lanes()[lane])
            })
        });
        let breaks_tie = [STRETCH, RATE, CURVATURE].into_iter().any(|unknown| {
            let jump = || state(own.left.at + unknown) - state(system.mesh.elements[index - 1].right.at + unknown);
            own.private[unknown] && !other.private[unknown] && is_broken(unknown, jump())
        });
        breaks_hold || breaks_tie
    })
}

/// Whether `switched` has more terms both at the ends and along the beam, as a nonlocal length brings them.
fn gains_layer_at_ends(own: &Mesh, switched: &Mesh) -> bool {
    let is_new = |term: &Acting| own.spans[0].acting.iter().all(|known| known.term != term.term);
    let gains = |at_ends: bool| switched.spans[0].acting.iter().any(|term| term.is_at_ends == at_ends && is_new(term));
    gains(true) && gains(false)
}

/// Whether `switched` holds or ties anything more. A mode would all but always have that otherwise.
pub fn constrains_more(own: &Mesh, switched: &Mesh) -> bool {
    let constraints = |element: &MeshElement| (element.private, element.held.map(|held| held.is_some()));
    !own.elements.iter().map(constraints).eq(switched.elements.iter().map(constraints))
        || has_other_conditions(own, switched)
}

/// Of one of a joint's unknowns. The curvature may vanish at every joint, so it is taken at all nodes.
fn greatest_size<V: Lanes>(system: &System<V>, lane: usize, unknown: usize) -> f64 {
    let of = |value: V| value.lanes()[lane];
    let at_joints =
        system.mesh.joints.iter().map(|joint| of(system.state[joint.at + unknown]).abs()).fold(0.0, f64::max);
    if unknown != CURVATURE {
        return at_joints;
    }
    let at_node = |local: &[V; 12]| of(local[LEFT + RATE]).hypot(of(local[LEFT + RATE + 1]));
    system.cartesian.iter().map(at_node).fold(at_joints, f64::max)
}
