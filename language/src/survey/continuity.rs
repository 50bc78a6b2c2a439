//! What must be continuous at a joint of a model with further unknowns.
//!
//! One side of a joint has *coordinates*: the four polar unknowns of `parts/joint.vw`, and the value and two derivatives of each
//! further field. A *quantity* is a function of those. Terms can work on the derivative of a quantity only if that is
//! continuous, and all else may jump. So under shear the axis kinks at a point load, while the section angle θ − γ does not.

use super::forms::{Form, Span, is_high, values_at};
use crate::direct::{Leaf, ORDERS, Operation, Slot, Tape, Translator, U, Varied, W};
use crate::{Function, Id, Model, Node, first_jet};

/// The polar coordinates: the stretch, θ, the stretch's derivative and the curvature.
pub const POLAR: usize = 4;
const THETA: usize = 1;
const CURVATURE: usize = 3;
/// An entry of a gradient below this is round-off.
const NEGLIGIBLE: f64 = 1e-9;

#[derive(Clone)]
struct Quantity {
    form: Form,
    /// The form of its derivative along the beam.
    rate: Form,
    /// Its gradient by the coordinates, on the straight beam.
    at_rest: Form,
}

pub struct Continuity {
    /// The coordinates come first.
    quantities: Vec<Quantity>,
    pub coordinates: usize,
    /// The other quantities, each as a function of the coordinates, which are its jets.
    pub functions: Vec<Slot>,
    /// The quantities that a support's `theta` and its `curvature` hold.
    pub section_angle: usize,
    pub section_curvature: usize,
    /// A multiplier is continuous where its constraint is, or it would have one unknown too many. Each such coordinate, with
    /// the form of its constraint's derivative.
    followers: Vec<(usize, Form)>,
    jets: usize,
}

/// The first jet of each further field.
fn fields_of(model: &Model) -> impl Iterator<Item = usize> {
    model.further.iter().enumerate().filter(|(_, further)| further.is_field).map(|(index, _)| first_jet(index))
}

/// The coordinates in terms of the jets. The curvature is λ^power·θ′.
fn coordinates(tape: &mut Tape, model: &Model, power: i32) -> Vec<Slot> {
    let [theta, square] = tape.angle_and_square_of_slope();
    let [lambda, factor] = [1, power].map(|power| tape.root(square, power));
    let turn = tape.prime(theta);
    let mut all = vec![lambda, theta, tape.prime(lambda), tape.multiply(factor, turn)];
    all.extend(fields_of(model).flat_map(|first| first..first + ORDERS - 1).map(|jet| tape.leaf(Leaf::Jet(jet))));
    all
}

/// An expression in the jets, as one in the coordinates. Its θ counts whole turns, as that of a joint does.
fn in_coordinates(tape: &mut Tape, model: &Model, power: i32, root: Slot) -> Slot {
    let [angle, square] = tape.angle_and_square_of_slope();
    let [stretch, theta, rate, curvature] = std::array::from_fn(|index| tape.leaf(Leaf::Local(index)));
    let lambda = tape.add(Slot::ONE, stretch);
    let of_angle = tape[angle];
    let root = tape.rewritten(&[root], |tape, operation| match operation {
        Operation::Root(radicand, power) if radicand == square => Some(tape.whole_power(lambda, power)),
        _ => (operation == of_angle).then_some(theta),
    })[0];
    let per_factor = tape.whole_power(lambda, 1 - power);
    let turn = tape.multiply(curvature, per_factor);
    let [cos, sin] = [Function::Cos, Function::Sin].map(|function| tape.call(function, theta));
    let (along, minus_turn) = (tape.multiply(lambda, cos), tape.negate(turn));
    let mut of_jet = vec![
        (U + 1, tape.subtract(along, Slot::ONE)),
        (W + 1, tape.multiply(lambda, sin)),
        (U + 2, tape.dot([(rate, cos), (minus_turn, sin)])),
        (W + 2, tape.dot([(rate, sin), (turn, cos)])),
    ];
    let of_fields = fields_of(model).flat_map(|first| first..first + ORDERS - 1);
    of_jet.extend(of_fields.zip(POLAR..).map(|(jet, index)| (jet, tape.leaf(Leaf::Local(index)))));
    let root =
        tape.substitute(root, |leaf| of_jet.iter().find(|(jet, _)| leaf == Leaf::Jet(*jet)).map(|(_, slot)| *slot));
    tape.rewritten(&[root], |tape, operation| match operation {
        Operation::Leaf(Leaf::Local(index)) => Some(tape.leaf(Leaf::Jet(index))),
        _ => None,
    })[0]
}

/// What stands under a prime in a model's terms, if it is made of slopes and further fields alone.
fn primed(tape: &mut Tape, translator: &mut Translator, model: &Model) -> Vec<Slot> {
    let inside = model.terms.iter().flat_map(|term| model.graph.inside(term.work));
    let operands = inside.filter_map(|id| if let Node::Prime(inner) = model.graph[id] { Some(inner) } else { None });
    let operands: Vec<Id> =
        operands.filter(|id| model.has_further_in(*id) && model.graph.parameters([*id]).is_empty()).collect();
    let numbers: Vec<usize> = model.numbers().map(|(index, _)| first_jet(index)).collect();
    let mut slots = translator.slots(tape, operands);
    slots.retain(|slot| [U, W].iter().chain(&numbers).all(|jet| !tape.may_depend_on(*slot, Leaf::Jet(*jet))));
    slots
}

impl Continuity {
    /// `terms` are the model's own, `power` is its `curvature_power`, and `lost` are its `lost_degrees`.
    pub fn new(tape: &mut Tape, model: &Model, terms: &[Varied], power: f64, lost: &[usize]) -> Self {
        let power = power as i32;
        let mut translator = Translator::new(&model.graph, []);
        let mut slots = coordinates(tape, model, power);
        let count = slots.len();
        let mut index_of = |slot: Slot| {
            slots.iter().position(|known| *known == slot).unwrap_or_else(|| {
                slots.push(slot);
                slots.len() - 1
            })
        };
        let angle = model.section_angle.map(|angle| translator.slot(tape, angle));
        let section_angle = angle.map_or(THETA, &mut index_of);
        let section_curvature = angle.map_or(CURVATURE, |angle| index_of(tape.prime(angle)));
        primed(tape, &mut translator, model).into_iter().for_each(|slot| _ = index_of(slot));
        let functions: Vec<Slot> =
            slots[count..].iter().map(|slot| in_coordinates(tape, model, power, *slot)).collect();
        let quantity = |(index, slot): (usize, &Slot)| {
            let at_rest = index.checked_sub(count).map_or(Form::unit(index), |function| {
                let gradient = tape.gradient(functions[function], count);
                Form(values_at(tape, model, &gradient, |_| 0.0))
            });
            let rate = tape.prime(*slot);
            Quantity { form: Form::of(tape, model, *slot), rate: Form::of(tape, model, rate), at_rest }
        };
        let quantities = slots.iter().enumerate().map(quantity).collect();
        let followers = followers(tape, model, &terms[..model.terms.len()], lost);
        Self {
            quantities,
            coordinates: count,
            functions,
            section_angle,
            section_curvature,
            followers,
            jets: model.jets(),
        }
    }

    /// The forms that are finite whatever jumps.
    fn low_jets(&self) -> Span {
        let mut low = Span::default();
        (0..self.jets).filter(|jet| !is_high(*jet)).for_each(|jet| _ = low.add(&Form::unit(jet)));
        low
    }

    /// For each quantity, whether these forms make up its derivative, or a higher one.
    fn worked_on(&self, felt: &[&Form]) -> Vec<bool> {
        let mut span = self.low_jets();
        felt.iter().for_each(|form| _ = span.add(form));
        while let Some(own) = self.quantities.iter().find(|own| span.contains(&own.rate) && !span.contains(&own.form)) {
            span.add(&own.form);
        }
        self.quantities.iter().map(|own| span.contains(&own.rate)).collect()
    }

    /// The forms that stay finite if the chosen quantities are continuous.
    fn finite(&self, is_chosen: &[bool]) -> Span {
        let mut finite = self.low_jets();
        let mut open: Vec<&Quantity> =
            self.quantities.iter().zip(is_chosen).filter(|own| *own.1).map(|own| own.0).collect();
        while let Some(next) = open.iter().position(|quantity| finite.contains(&quantity.form)) {
            finite.add(&open.remove(next).rate);
        }
        finite
    }

    /// For each quantity, whether it must be continuous under terms that work on these forms.
    pub fn continuous(&self, felt: &[&Form]) -> Vec<bool> {
        // One that does not move on the straight beam could not be solved for there.
        let moves = |quantity: &Quantity| quantity.at_rest.0.iter().any(|entry| entry.abs() > NEGLIGIBLE);
        let mut is_chosen: Vec<bool> = self.quantities.iter().map(moves).collect();
        // What no term works on is let go first. Of the rest the coordinates are, so that θ − γ may stay in the place of θ and γ.
        let is_worked_on = self.worked_on(felt);
        let idle = (0..is_chosen.len()).rev().filter(|index| !is_worked_on[*index]);
        let order = idle.chain((0..self.coordinates).rev()).chain((self.coordinates..is_chosen.len()).rev());
        for index in order.filter(|index| *index != self.section_angle) {
            if std::mem::replace(&mut is_chosen[index], false) {
                let finite = self.finite(&is_chosen);
                is_chosen[index] = !felt.iter().all(|form| finite.contains(form));
            }
        }
        let finite = self.finite(&is_chosen);
        let follows = |index: usize| self.followers.iter().any(|(own, rate)| *own == index && finite.contains(rate));
        let is_continuous = |(index, quantity): (usize, &Quantity)| {
            index == self.section_angle || moves(quantity) && finite.contains(&quantity.rate) || follows(index)
        };
        self.quantities.iter().enumerate().map(is_continuous).collect()
    }

    /// Those of the `wanted` quantities that do not depend on the ones before them, each with the coordinate whose place it takes.
    /// The coordinates among them keep their own, and come first.
    pub fn chart(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<[usize; 2]> {
        let mut span = Span::default();
        let mut chosen: Vec<usize> =
            wanted.into_iter().filter(|index| span.add(&self.quantities[*index].at_rest)).collect();
        chosen.sort_unstable();
        let mut rows: Vec<(usize, Vec<f64>)> = Vec::new();
        let with_place = |index: usize| {
            let mut row = self.quantities[index].at_rest.0.clone();
            row.resize(self.coordinates, 0.0);
            for (place, before) in &rows {
                let share = row[*place] / before[*place];
                row.iter_mut().zip(before).for_each(|(own, before)| *own -= share * before);
            }
            // A polar unknown gives way before a field. In the place of γ, θ − γ would leave GA to cancel.
            let place = row.iter().position(|entry| entry.abs() > NEGLIGIBLE)?;
            rows.push((place, row));
            Some([index, place])
        };
        chosen.into_iter().filter_map(with_place).collect()
    }
}

/// See `Continuity::followers`.
fn followers(tape: &mut Tape, model: &Model, terms: &[Varied], lost: &[usize]) -> Vec<(usize, Form)> {
    let mut followers = Vec::new();
    for (first, coordinate) in fields_of(model).zip((POLAR..).step_by(ORDERS - 1)) {
        if model.has_prime_on(first / ORDERS) || terms.iter().any(|term| term.tangent[first][first] != Slot::ZERO) {
            continue;
        }
        let mut constraint = tape.sum(terms.iter().map(|term| term.coefficients[first]));
        for order in 0..(ORDERS - 1).saturating_sub(lost[first / ORDERS - 2]) {
            constraint = tape.prime(constraint);
            followers.push((coordinate + order, Form::of(tape, model, constraint)));
        }
    }
    followers
}
