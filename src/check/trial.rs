//! One term at one site: the work of its code, and the independent ways to the same numbers.

use super::nodal::{Matrix, Stretch, TermOnElement, Vector, exact_work, matrix_of, residual, residual_at_local};
use super::sites::Site;
use crate::element::{Unknown, Unknowns};
use gradbeam_kernel::{self as kernel, Code, Compiled, Integration, Model, Real};
use gradbeam_language::direct::{Leaf, ORDERS, Tape, Translator};
use gradbeam_language::{Dual, rule_of_term};
use gradbeam_solver::{Element, NodalWork};

/// A term that should be integrated exactly is compared with a rule of this many more points.
const EXTRA_POINTS: usize = 3;
/// A rigid motion: an angle, and a translation in element lengths. Any would do that has no symmetry.
const RIGID_TURN: f64 = 2.1;
const RIGID_SHIFT: f64 = 0.3;
/// Two ways to evaluate a jet differ by fewer than so many units in the last place.
const LAST_PLACES: f64 = 8.0;
/// The six shape functions of Eq. 50, in powers of s = x/h. Those of first and second derivatives have factors h and h².
const SHAPE_FUNCTIONS: [[f64; 6]; 6] = [
    [1.0, 0.0, 0.0, -10.0, 15.0, -6.0],
    [0.0, 1.0, 0.0, -6.0, 8.0, -3.0],
    [0.0, 0.0, 0.5, -1.5, 1.5, -0.5],
    [0.0, 0.0, 0.0, 10.0, -15.0, 6.0],
    [0.0, 0.0, 0.0, -4.0, 7.0, -3.0],
    [0.0, 0.0, 0.0, 0.5, -1.0, 0.5],
];

pub struct Trial<'a>(pub Site<'a>);

/// The jets of a nodal state at s, on an element of length h.
pub fn jets(unknowns: &[Unknown], state: &[Dual], s: f64, h: f64) -> Vec<Dual> {
    let fields = unknowns.iter().map(|own| own.field + 1).max().unwrap_or(0);
    let of_jet = |jet: usize| {
        let order = jet % ORDERS;
        let shape = |k: usize| {
            let term = |power: usize| {
                let falling: f64 = (0..order).map(|i| (power - i) as f64).product();
                SHAPE_FUNCTIONS[k][power] * falling * s.powi((power - order) as i32)
            };
            (order..6).map(term).sum::<f64>() * h.powi((k % 3) as i32 - order as i32)
        };
        let mut values =
            unknowns.iter().zip(state).filter(|(own, _)| own.field == jet / ORDERS).map(|(_, value)| *value);
        // The functions of the two values add up to one. Counting from the left one loses no digits.
        let left = values.next().unwrap_or_default();
        let part = |(k, value): (usize, Dual)| (if k == 3 { value - left } else { value }) * shape(k).into();
        (1..).zip(values).map(part).fold(if order == 0 { left } else { Dual::default() }, |sum, part| sum + part)
    };
    (0..fields * ORDERS).map(of_jet).collect()
}

/// The rule that a term's work is compared with.
pub fn finer_rule(integration: Integration, varying: bool) -> Vec<(f64, f64)> {
    rule_of_term(integration.points + if integration.polynomial && !varying { EXTRA_POINTS } else { 0 })
}

/// A nodal vector with its parts in u and w turned by an angle.
fn turned(unknowns: &[Unknown], vector: &[f64], angle: f64) -> Vector {
    let of_unknown = |(i, own): (usize, &Unknown)| match own.field {
        0 => angle.cos() * vector[i] - angle.sin() * vector[i + 3],
        1 => angle.cos() * vector[i] + angle.sin() * vector[i - 3],
        _ => vector[i],
    };
    unknowns.iter().enumerate().map(of_unknown).collect()
}

impl<'a> Trial<'a> {
    pub fn facts(&self) -> &'a kernel::Term {
        &self.0.on.model.kernel.terms[self.0.on.term]
    }

    pub fn unknowns(&self) -> Unknowns<'a> {
        Unknowns(self.0.on.model.source())
    }

    fn element<'c, V: Real>(&self, code: &Code<'c, V>, zero: V) -> Element<'c, V> {
        self.0.on.element(code, zero, &self.0.parameter)
    }

    /// The residual and the tangent that the solver would take.
    pub fn work(&self) -> NodalWork {
        exact_work(&self.element(&f64::code(self.0.on.model), 0.0), &self.0.state)
    }

    /// The residual and the tangent at the state, and at one that differs from it by round-off.
    pub fn work_within_round_off(&self) -> [NodalWork; 2] {
        let element = self.element(&f64::code(self.0.on.model), 0.0);
        let nudged: Vector = self.0.state.iter().map(|value| value * (1.0 + LAST_PLACES * f64::EPSILON)).collect();
        [&self.0.state, &nudged].map(|state| exact_work(&element, state))
    }

    /// The residual and the tangent from another model of the same source. `None` if its Gauss rule gives other values.
    pub fn work_by(&self, model: &Model) -> Option<NodalWork> {
        let Site { on, state, parameter, .. } = &self.0;
        let [own, theirs] = [on.model, model].map(|model| model.kernel.terms[on.term].integration);
        let is_same = own.points == theirs.points || own.polynomial && theirs.polynomial && !on.stretch.varying;
        is_same.then(|| exact_work(&TermOnElement { model, ..*on }.element(&f64::code(model), 0.0, parameter), state))
    }

    /// The state, with one unknown varied.
    fn varied(&self, unknown: usize) -> Vec<Dual> {
        self.0.state.iter().enumerate().map(|(i, value)| Dual::new(*value, f64::from(i == unknown))).collect()
    }

    /// The source's Σ S δε for each nodal variation, with δε by dual numbers and Eq. 50 as the paper has it.
    pub fn direct_work(&self) -> Vector {
        let TermOnElement { model, term, stretch: Stretch { start, length: h, varying } } = self.0.on;
        let source = model.source();
        let term = source.all_terms().nth(term).expect("the kernel has the terms of its source");
        let mut tape = Tape::default();
        let factors = term.products.iter().flat_map(|product| [product.stress, product.strain]);
        let factors = Translator::new(&source.graph, []).slots(&mut tape, factors);
        let evaluate = tape.evaluator(&factors);
        let unknowns = self.unknowns().all();
        let work_at = |state: &[Dual], xi: f64| {
            let s = (1.0 + xi) / 2.0;
            let jets = jets(&unknowns, state, s, h);
            let values = evaluate(&|leaf| match leaf {
                Leaf::Parameter(name) => (self.0.parameter)(tape.name(name), start + h * s).into(),
                Leaf::Jet(index) | Leaf::Local(index) => jets[index],
            });
            values.chunks(2).map(|product| product[0].value * product[1].slope).sum::<f64>()
        };
        let rule = finer_rule(self.facts().integration, varying);
        let sign = if term.internal { 1.0 } else { -1.0 };
        let of_unknown = |unknown: usize| {
            let state = self.varied(unknown);
            sign * h / 2.0 * rule.iter().map(|(xi, weight)| weight * work_at(&state, *xi)).sum::<f64>()
        };
        (0..unknowns.len()).map(of_unknown).collect()
    }

    /// The derivative of the residual, by dual numbers.
    pub fn tangent_by_duals(&self) -> Matrix {
        let element = self.element(&Dual::code(self.0.on.model), Dual::default());
        let columns: Vec<Vec<Dual>> = (0..element.size()).map(|j| residual(&element, &self.varied(j))).collect();
        matrix_of(columns.len(), |i, j| columns[j][i].slope)
    }

    /// The derivative of the Lagrange polynomial through the residuals at ±1, …, ±`reach` steps. With one it is the
    /// central difference; with more it is exact for a residual of twice that degree.
    pub fn tangent_by_interpolation(&self, reach: i32, relative_step: f64) -> Matrix {
        let element = self.element(&self.0.on.model.residual_code(), 0.0);
        let nodes = || (-reach..=reach).filter(|k| *k != 0);
        // Steps are added to the local unknowns, since the nodal displacements may be far larger than the element.
        let local = element.local_of_nodal(&self.0.state);
        let mut matrix = matrix_of(local.len(), |_, _| 0.0);
        for (j, size) in self.unknowns().sizes(self.0.on.stretch.length).into_iter().enumerate() {
            let step = relative_step * size;
            let direction = element.local_of_nodal(&Vec::from_iter((0..local.len()).map(|i| f64::from(i == j))));
            for k in nodes() {
                let factors = nodes().filter(|other| *other != k).map(|other| f64::from(other) / f64::from(other - k));
                let weight = factors.product::<f64>() / f64::from(k);
                let moved: Vector =
                    local.iter().zip(&direction).map(|(value, slope)| value + f64::from(k) * step * slope).collect();
                for (row, force) in matrix.iter_mut().zip(residual_at_local(&element, &moved)) {
                    row[j] += weight * force / step;
                }
            }
        }
        matrix
    }

    /// The residual at the state moved rigidly, turned back.
    pub fn residual_after_rigid_motion(&self) -> Vector {
        let (h, state, unknowns) = (self.0.on.stretch.length, &self.0.state, self.unknowns().all());
        let undeformed = self.unknowns().state(&[0.0, 1.0, 0.0, 0.0, 0.0, 0.0, h, 1.0, 0.0, 0.0, 0.0, 0.0], |_| 0.0);
        let is_displacement = |i: usize| unknowns[i].field < 2 && unknowns[i].order == 0;
        let from_left = |i: usize| state[i] - if is_displacement(i) { state[3 * unknowns[i].field] } else { 0.0 };
        let position: Vector = (0..state.len()).map(|i| from_left(i) + undeformed[i]).collect();
        let position = turned(&unknowns, &position, RIGID_TURN);
        let turning = self.0.on.model.turning();
        let shift =
            |i: usize| match turning.filter(|turning| turning.jet == ORDERS * unknowns[i].field + unknowns[i].order) {
                Some(turning) => turning.rate * RIGID_TURN,
                None if is_displacement(i) => RIGID_SHIFT * h,
                None => 0.0,
            };
        let moved: Vector = (0..state.len()).map(|i| position[i] - undeformed[i] + shift(i)).collect();
        turned(&unknowns, &residual(&self.element(&self.0.on.model.residual_code(), 0.0), &moved), -RIGID_TURN)
    }
}
