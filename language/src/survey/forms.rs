//! Linear forms on the jets at one general state, which tell what combinations of derivatives a term works on.

use crate::direct::{JETS, Leaf, ORDERS, Regime, Slot, Tape, Translator, named_trial_value};
use crate::{Id, Model, Node, Operator, Term};
use std::collections::HashMap;

/// A form lies in a span if less than this share of it is left over.
const LEFT_OVER: f64 = 1e-9;

/// The gradient of an expression by the jets. Entries past its end are zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Form(pub Vec<f64>);

/// Whether a jet would be infinite where the slope of the axis jumps, or a further field does.
pub fn is_high(jet: usize) -> bool {
    jet % ORDERS > usize::from(jet < JETS)
}

/// The values of some slots at the jets that `of_jet` gives, and at parameters that follow from their names.
pub fn values_at(tape: &Tape, model: &Model, slots: &[Slot], of_jet: impl Fn(usize) -> f64) -> Vec<f64> {
    let values = tape.evaluator(slots)(&|leaf| match leaf {
        Leaf::Parameter(name) => named_trial_value(model, tape.name(name), Regime::NearOne).into(),
        Leaf::Jet(jet) | Leaf::Local(jet) => of_jet(jet).into(),
    });
    values.into_iter().map(|value| value.value).collect()
}

impl Form {
    pub fn of(tape: &mut Tape, model: &Model, slot: Slot) -> Self {
        let gradient = tape.gradient(slot, model.jets());
        // Any small values would do that stand in no simple ratio.
        Self(values_at(tape, model, &gradient, |jet| (jet as f64 + 2.0).ln() / 16.0))
    }

    pub fn unit(jet: usize) -> Self {
        Self((0..=jet).map(|other| f64::from(other == jet)).collect())
    }

    fn dot(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| a * b).sum()
    }
}

/// All sums of multiples of some forms.
#[derive(Clone, Default)]
pub struct Span {
    orthonormal: Vec<Form>,
}

impl Span {
    /// The part of a form that lies outside, as a unit. `None` if there is none.
    fn outside(&self, form: &Form) -> Option<Form> {
        let mut rest = form.clone();
        for own in self.orthonormal.iter().chain(&self.orthonormal) {
            let share = rest.dot(own);
            rest.0.resize(rest.0.len().max(own.0.len()), 0.0);
            rest.0.iter_mut().zip(&own.0).for_each(|(rest, own)| *rest -= share * own);
        }
        let size = rest.dot(&rest).sqrt();
        (size > LEFT_OVER * form.dot(form).sqrt()).then(|| Form(rest.0.iter().map(|value| value / size).collect()))
    }

    pub fn contains(&self, form: &Form) -> bool {
        self.outside(form).is_none()
    }

    /// Tells whether it has grown.
    pub fn add(&mut self, form: &Form) -> bool {
        self.outside(form).map(|new| self.orthonormal.push(new)).is_some()
    }
}

/// The degree of each node of a term as a polynomial in the primes that have high jets, or 2 if it is greater or none.
fn degrees(model: &Model, term: &Term, has_high_jet: &mut impl FnMut(Id) -> bool) -> HashMap<Id, usize> {
    let mut degrees: HashMap<Id, usize> = HashMap::new();
    let roots = term.products.iter().flat_map(|product| [product.stress, product.strain]);
    for id in roots.flat_map(|root| model.graph.inside(root)) {
        let degree = match model.graph[id] {
            _ if !has_high_jet(id) => 0,
            Node::Prime(_) => 1,
            Node::Negate(a) => degrees[&a],
            Node::Binary(Operator::Add | Operator::Subtract, a, b) => degrees[&a].max(degrees[&b]),
            Node::Binary(Operator::Multiply, a, b) => (degrees[&a] + degrees[&b]).min(2),
            Node::Binary(Operator::Divide, a, b) if degrees[&b] == 0 => degrees[&a],
            _ => 2,
        };
        degrees.insert(id, degree);
    }
    degrees
}

/// The forms of the sums of derivatives that a term is written in, such as `theta' - gamma'`.
pub fn felt_by(model: &Model, term: &Term) -> Vec<Form> {
    let mut tape = Tape::unlimited();
    let mut translator = Translator::new(&model.graph, []);
    let high_jets = |tape: &Tape, slot: Slot| -> Vec<usize> {
        (0..model.jets()).filter(|jet| is_high(*jet) && tape.may_depend_on(slot, Leaf::Jet(*jet))).collect()
    };
    let degrees = degrees(model, term, &mut |id| {
        let slot = translator.slot(&mut tape, id);
        !high_jets(&tape, slot).is_empty()
    });
    let mut open: Vec<Id> = term.products.iter().flat_map(|product| [product.stress, product.strain]).collect();
    let (mut seen, mut forms) = (Vec::new(), Vec::new());
    while let Some(id) = open.pop() {
        if degrees[&id] == 0 || seen.contains(&id) {
            continue;
        }
        seen.push(id);
        if degrees[&id] > 1 || matches!(model.graph[id], Node::Binary(Operator::Multiply | Operator::Divide, ..)) {
            open.extend(model.graph[id].children());
            continue;
        }
        let slot = translator.slot(&mut tape, id);
        match Form::of(&mut tape, model, slot) {
            form if form.0.iter().all(|entry| entry.is_finite()) => forms.push(form),
            _ => forms.extend(high_jets(&tape, slot).into_iter().map(Form::unit)),
        }
    }
    forms
}
