//! Finds the `Ties` of a mesh from its terms and supports.

use super::further::{AT_END, Further, PLAIN, joints_of};
use super::local::{CURVATURE, DISPLACEMENT, LEFT, MEAN, RIGHT, THETA};
use super::numbering::Mesh;
use super::terms::SpanTerms;
use super::ties::{Condition, JointSide, Role, Ties};
use crate::problem::{InputSet, Problem, Value};
use gradbeam_language::POLAR;

fn continuous_in(problem: &Problem, span: &SpanTerms) -> Vec<bool> {
    let along = span.acting.iter().filter(|acting| !acting.is_at_ends);
    let felt = along.flat_map(|acting| &problem.layers[acting.term.layer].model.extension().felt[acting.term.index]);
    joints_of(problem).continuity.continuous(&Vec::from_iter(felt))
}

fn idle_in(problem: &Problem, further: &Further, span: &SpanTerms) -> Vec<bool> {
    let along = || span.acting.iter().filter(|acting| !acting.is_at_ends);
    let is_idle = |index: usize| {
        further.unknowns[index].basis.is_some() && !along().any(|acting| acting.term.holds(problem, index))
    };
    (0..further.unknowns.len()).map(is_idle).collect()
}

fn inputs_of_tangent(problem: &Problem) -> InputSet {
    let mut values = vec![problem.length()];
    for layer in &problem.layers {
        let names = layer.model.extension().straight::<f64>().parameters;
        values.extend(layer.parameters.iter().flat_map(|own| own.arguments(names)).chain([layer.from, layer.to]));
    }
    values.extend(problem.regions.iter().flat_map(|region| [region.from, region.to]));
    let own_loads = problem.loads.iter().filter(|load| !load.is_shipped());
    values.extend(own_loads.flat_map(|load| load.parameters.values()));
    values.extend(problem.supports.iter().map(|support| support.x).chain(problem.loads.iter().map(|load| load.x)));
    problem.program.sources(values)
}

impl Ties {
    /// For a mesh that has its elements, with all that is `held` on them.
    fn new(problem: &Problem, mesh: &Mesh) -> Self {
        let mut ties = Self {
            sides: Vec::new(),
            continuous: mesh.spans.iter().map(|span| continuous_in(problem, span)).collect(),
            idle: mesh.spans.iter().map(|span| idle_in(problem, &mesh.further, span)).collect(),
            roles: Vec::new(),
            free_in_spans: Vec::new(),
            inputs: inputs_of_tangent(problem),
        };
        for (index, span) in mesh.spans.iter().enumerate() {
            let sides = [(span.elements.start, LEFT, index), (span.elements.end - 1, RIGHT, index + 1)];
            let sides = sides.map(|(element, first, place)| ties.side(problem, mesh, element, first, place));
            ties.sides.extend(sides);
        }
        ties.roles = (0..mesh.elements.len()).map(|index| ties.roles_of(mesh, index)).collect();
        let mut counts = vec![vec![0; mesh.further.unknowns.len()]; mesh.spans.len()];
        for (element, local) in ties.free() {
            mesh.further.owner(local).into_iter().for_each(|owner| counts[mesh.elements[element].span][owner] += 1);
        }
        ties.free_in_spans = counts;
        ties
    }

    /// What a support holds at one end of an element. With no stiffness against its change, holding a quantity at one point
    /// does nothing.
    fn held_at(
        &self,
        problem: &Problem,
        mesh: &Mesh,
        element: usize,
        first: usize,
        place: usize,
    ) -> Vec<(usize, Value)> {
        let continuity = &joints_of(problem).continuity;
        let support = mesh.places[place].support.map(|support| &problem.supports[support]);
        let mut held = Vec::new();
        for own in support.iter().flat_map(|support| &support.further) {
            let before = mesh.further.fields().take_while(|(index, _)| *index < own.field).count();
            held.push((POLAR + AT_END * before + own.order, own.value));
        }
        held.extend(mesh.elements[element].held[first + THETA].map(|value| (continuity.section_angle, value)));
        held.extend(
            support.and_then(|support| support.held[CURVATURE]).map(|value| (continuity.section_curvature, value)),
        );
        held.retain(|(quantity, _)| self.continuous[mesh.elements[element].span][*quantity]);
        held
    }

    fn side(&self, problem: &Problem, mesh: &Mesh, element: usize, first: usize, place: usize) -> JointSide {
        let joints = joints_of(problem);
        let continuity = &joints.continuity;
        let node = mesh.node(place);
        let both =
            [node.checked_sub(1).map(|before| (before, RIGHT)), (node < mesh.elements.len()).then_some((node, LEFT))];
        let is_tied = |quantity: &usize| {
            both.iter().all(|side| side.is_some_and(|(own, _)| self.continuous[mesh.elements[own].span][*quantity]))
        };
        let held_on_either =
            both.iter().flatten().flat_map(|&(element, first)| self.held_at(problem, mesh, element, first, place));
        // The fields come first, so that it is θ that gives way to the section angle.
        let all = continuity.coordinates + joints.functions.len();
        let tied = (POLAR..continuity.coordinates).chain(0..POLAR).chain(continuity.coordinates..all).filter(is_tied);
        let chart = continuity.chart(held_on_either.map(|(quantity, _)| quantity).chain(tied));
        let held = self.held_at(problem, mesh, element, first, place);
        let coordinates: Vec<usize> = mesh.further.coordinates(first).collect();
        let condition = |[quantity, coordinate]: [usize; 2]| {
            let held = held.iter().find(|(own, _)| *own == quantity).map(|(_, value)| *value);
            (held.is_some() || is_tied(&quantity)).then_some(Condition {
                quantity,
                local: coordinates[coordinate],
                held,
            })
        };
        let parameters = problem.parameters(mesh.span_of(element).region);
        JointSide {
            element,
            first,
            conditions: chart.into_iter().filter_map(condition).collect(),
            arguments: joints.functions.iter().map(|function| parameters.arguments(function.parameters())).collect(),
            coordinates,
        }
    }

    fn roles_of(&self, mesh: &Mesh, index: usize) -> Vec<Role> {
        let element = &mesh.elements[index];
        let passed_on = if index == 0 { Role::Free } else { Role::Shared };
        let mut roles = vec![Role::Free; PLAIN + mesh.further.size];
        if element.left.joint.is_none() {
            mesh.further.coordinates(LEFT).for_each(|local| roles[local] = Role::Shared);
        }
        for field in 0..2 {
            roles[DISPLACEMENT + field] = element.held[DISPLACEMENT + field].map_or(passed_on, |_| Role::Held);
            roles[MEAN + field] = element.held[MEAN + field].map_or(Role::Free, |_| Role::Held);
        }
        for side in element.sides().iter().filter_map(|(_, side)| side.joint).map(|joint| &self.sides[joint]) {
            for condition in &side.conditions {
                roles[condition.local] = match condition.held {
                    Some(_) => Role::Held,
                    None if side.first == LEFT => Role::Tied,
                    None => Role::Free,
                };
            }
        }
        for (unknown, is_idle) in mesh.further.unknowns.iter().zip(&self.idle[element.span]) {
            let own = &mut roles[PLAIN + unknown.own.start..PLAIN + unknown.own.end];
            match unknown.basis {
                None => own[0] = if index == 0 && unknown.held.is_some() { Role::Held } else { passed_on },
                Some(_) if *is_idle => own.fill(Role::Held),
                Some(_) if element.left.joint.is_some() => own[2 * AT_END - unknown.lost..].fill(Role::Held),
                Some(_) => {}
            }
        }
        roles
    }
}

impl Mesh {
    pub(super) fn tie(&mut self, problem: &Problem) {
        let ties = Ties::new(problem, self);
        // A polar unknown is the same on both sides of a joint only if it is itself what is tied there.
        for side in ties.sides.iter().filter(|side| side.first == LEFT) {
            let is_tied = |k: usize| {
                side.conditions.iter().any(|own| own.quantity == k && ties.roles[side.element][own.local] == Role::Tied)
            };
            self.elements[side.element].private[..MEAN]
                .iter_mut()
                .enumerate()
                .for_each(|(k, private)| *private = !is_tied(k));
        }
        self.ties = Some(ties);
    }
}
