//! The angle of a model's sections.

use super::tape::{Leaf, ORDERS, Slot, Tape, U, W};
use super::translate::Translator;
use super::varied::Varied;
use crate::{Id, Model, Node, first_jet};

/// A further field that is itself an angle from x, and so changes in a rigid turn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Turning {
    /// Of its value.
    pub jet: usize,
    /// Its change for each radian.
    pub rate: f64,
}

impl Tape {
    /// θ = atan2(w′, 1 + u′), and λ².
    pub fn angle_and_square_of_slope(&mut self) -> [Slot; 2] {
        let [du, dw] = [U, W].map(|field| self.leaf(Leaf::Jet(field + 1)));
        let along = self.add(Slot::ONE, du);
        [self.atan2(dw, along), self.dot([(along, along), (dw, dw)])]
    }
}

fn on_tape(model: &Model, root: Id) -> (Tape, Slot) {
    let mut tape = Tape::default();
    let slot = Translator::new(&model.graph, []).slot(&mut tape, root);
    (tape, slot)
}

pub fn is_angle_of_axis(model: &Model, angle: Id) -> bool {
    let (mut tape, slot) = on_tape(model, angle);
    slot == tape.angle_and_square_of_slope()[0]
}

/// Why an expression cannot be the section angle.
pub fn unfit_section_angle(model: &Model, angle: Id) -> Option<&'static str> {
    let graph = &model.graph;
    let is_foreign = |id: Id| {
        matches!(&graph[id], Node::Unknown(_) | Node::Rate(_) | Node::Special(..))
            || graph[id] == Node::Parameter("x".into())
    };
    let has_foreign = graph.inside(angle).into_iter().any(is_foreign);
    let (mut tape, slot) = on_tape(model, angle);
    let is_unfit = |jet: usize| [U, W].contains(&jet) || jet % ORDERS > 1;
    if has_foreign || (0..model.jets()).any(|jet| is_unfit(jet) && tape.may_depend_on(slot, Leaf::Jet(jet))) {
        return Some("the section angle may hold theta, parameters, and further fields with one prime at most");
    }
    let slopes = tape.gradient(slot, model.jets());
    let mut at_rest = slopes.into_iter().map(|slope| tape.when_straight(slope, &[""; 0])).collect::<Vec<_>>();
    at_rest = tape.pruned(&at_rest);
    let value = tape.when_straight(slot, &[""; 0]);
    let is_zero = tape.evaluator(&[value])(&|_| 1.0.into())[0].value == 0.0;
    (!is_zero || at_rest.iter().all(|slope| *slope == Slot::ZERO))
        .then_some("the section angle must be zero on the straight beam, and change as that turns")
}

impl Model {
    /// The field that the section angle is a multiple of, if it is one.
    pub fn turning(&self) -> Option<Turning> {
        let (mut tape, slot) = on_tape(self, self.section_angle?);
        let slopes = tape.gradient(slot, self.jets());
        let mut moving = slopes.iter().enumerate().filter(|(_, slope)| **slope != Slot::ZERO);
        let (jet, slope) = moving.next().filter(|(jet, _)| *jet >= first_jet(0) && jet % ORDERS == 0)?;
        let rate = tape.as_number(*slope)?.recip();
        moving.next().is_none().then_some(Turning { jet, rate })
    }

    /// Whether the sections lie across the axis while all further fields are zero, as they do in an initial shape.
    pub fn sections_follow_axis(&self) -> bool {
        let Some((mut tape, slot)) = self.section_angle.map(|angle| on_tape(self, angle)) else { return true };
        let alone =
            tape.substitute(slot, |leaf| matches!(leaf, Leaf::Jet(jet) if jet >= first_jet(0)).then_some(Slot::ZERO));
        alone == tape.angle_and_square_of_slope()[0]
    }
}

impl Turning {
    /// Whether no stress and no strain of a term changes in a rigid motion that turns this field too.
    pub(crate) fn leaves(self, tape: &mut Tape, term: &Varied) -> bool {
        let mut turn = vec![(Leaf::Jet(self.jet), tape.number(self.rate))];
        for order in 1..ORDERS {
            let [u, w] = [U, W].map(|field| tape.leaf(Leaf::Jet(field + order)));
            let along = if order == 1 { tape.add(u, Slot::ONE) } else { u };
            turn.extend([(Leaf::Jet(U + order), tape.negate(w)), (Leaf::Jet(W + order), along)]);
        }
        let mut changes = Vec::new();
        for slot in term.factors.iter().flat_map(|factor| [factor.stress, factor.strain]) {
            changes.push(tape.rate(slot, &turn));
            changes.extend([U, W].map(|jet| tape.derivative(slot, Leaf::Jet(jet))));
        }
        tape.are_zero(&changes)
    }
}
