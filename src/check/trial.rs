//! One term at one site: the work of its code, and the independent ways to the same numbers.

use super::nodal::{Matrix, Stretch, TermOnElement, Vector, exact_work, residual, sizes};
use super::sites::Site;
use gradbeam_kernel::{self as kernel, Code, Compiled, Model, Real, Work};
use gradbeam_language::direct::{JETS, Leaf, ORDERS, Tape, Translator};
use gradbeam_language::{Dual, gauss_legendre};
use gradbeam_solver::Element;
use std::array::from_fn;

/// A term that should be integrated exactly is compared with a rule of this many more points.
pub const EXTRA_POINTS: usize = 3;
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
pub fn jets(state: &[Dual; 12], s: f64, h: f64) -> [Dual; JETS] {
    from_fn(|jet| {
        let (first, order) = (3 * (jet / ORDERS), jet % ORDERS);
        let shape = |k: usize| {
            let term = |power: usize| {
                let falling: f64 = (0..order).map(|i| (power - i) as f64).product();
                SHAPE_FUNCTIONS[k][power] * falling * s.powi((power - order) as i32)
            };
            (order..6).map(term).sum::<f64>() * h.powi((k % 3) as i32 - order as i32)
        };
        // The functions of the two displacements add up to one. Counting from the left one loses no digits.
        let left = state[first];
        let value =
            |k: usize| state[first + k % 3 + k / 3 * 6] - if k.is_multiple_of(3) { left } else { Dual::default() };
        (1..6).fold(if order == 0 { left } else { Dual::default() }, |sum, k| sum + value(k) * shape(k).into())
    })
}

/// Nodal vectors of both fields, turned by an angle.
fn turned(vector: Vector, angle: f64) -> Vector {
    from_fn(|i| {
        let is_along_x = i % 6 < 3;
        let across = if is_along_x { -vector[i + 3] } else { vector[i - 3] };
        angle.cos() * vector[i] + angle.sin() * across
    })
}

impl<'a> Trial<'a> {
    pub fn facts(&self) -> &'a kernel::Term {
        &self.0.on.model.kernel.terms[self.0.on.term]
    }

    pub fn sizes(&self) -> Vector {
        sizes(self.0.on.stretch.length)
    }

    fn element<'c, V: Real>(&self, code: &Code<'c, V>, zero: V) -> Element<'c, V> {
        self.0.on.element(code, zero, &self.0.parameter)
    }

    /// The residual and the tangent that the solver would take.
    pub fn work(&self) -> Work<f64> {
        exact_work(&self.element(&f64::code(self.0.on.model), 0.0), &self.0.state)
    }

    /// The residual and the tangent at the state, and at one that differs from it by round-off.
    pub fn work_within_round_off(&self) -> [Work<f64>; 2] {
        let element = self.element(&f64::code(self.0.on.model), 0.0);
        let nudged = self.0.state.map(|value| value * (1.0 + LAST_PLACES * f64::EPSILON));
        [self.0.state, nudged].map(|state| exact_work(&element, &state))
    }

    /// The residual and the tangent from another model of the same source. `None` if its Gauss rule gives other values.
    pub fn work_by(&self, model: &Model) -> Option<Work<f64>> {
        let Site { on, state, parameter, .. } = &self.0;
        let [own, theirs] = [on.model, model].map(|model| model.kernel.terms[on.term].integration);
        let is_same = own.points == theirs.points || own.polynomial && theirs.polynomial && !on.stretch.varying;
        is_same.then(|| exact_work(&TermOnElement { model, ..*on }.element(&f64::code(model), 0.0, parameter), state))
    }

    /// The state, with one unknown varied.
    fn varied(&self, unknown: usize) -> [Dual; 12] {
        from_fn(|i| Dual::new(self.0.state[i], f64::from(i == unknown)))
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
        let work_at = |state: &[Dual; 12], xi: f64| {
            let s = (1.0 + xi) / 2.0;
            let jets = jets(state, s, h);
            let values = evaluate(&|leaf| match leaf {
                Leaf::Parameter(name) => (self.0.parameter)(tape.name(name), start + h * s).into(),
                Leaf::Jet(index) | Leaf::Local(index) => jets[index],
            });
            values.chunks(2).map(|product| product[0].value * product[1].slope).sum::<f64>()
        };
        let integration = self.facts().integration;
        let rule =
            gauss_legendre(integration.points + if integration.polynomial && !varying { EXTRA_POINTS } else { 0 });
        let sign = if term.internal { 1.0 } else { -1.0 };
        from_fn(|unknown| {
            let state = self.varied(unknown);
            sign * h / 2.0 * rule.iter().map(|(xi, weight)| weight * work_at(&state, *xi)).sum::<f64>()
        })
    }

    /// The derivative of the residual, by dual numbers.
    pub fn tangent_by_duals(&self) -> Matrix {
        let element = self.element(&Dual::code(self.0.on.model), Dual::default());
        let columns: [[Dual; 12]; 12] = from_fn(|j| residual(&element, &self.varied(j)));
        from_fn(|i| from_fn(|j| columns[j][i].slope))
    }

    /// The derivative of the Lagrange polynomial through the residuals at ±1, …, ±`reach` steps. With one it is the
    /// central difference; with more it is exact for a residual of twice that degree.
    pub fn tangent_by_interpolation(&self, reach: i32, relative_step: f64) -> Matrix {
        let element = self.element(&self.0.on.model.residual_code(), 0.0);
        let nodes = || (-reach..=reach).filter(|k| *k != 0);
        // Steps are added to the local unknowns, since the nodal displacements may be far larger than the element.
        let local = element.local_of_nodal(&self.0.state);
        let mut matrix = [[0.0; 12]; 12];
        for j in 0..12 {
            let step = relative_step * self.sizes()[j];
            let direction = element.local_of_nodal(&from_fn(|i| f64::from(i == j)));
            for k in nodes() {
                let factors = nodes().filter(|other| *other != k).map(|other| f64::from(other) / f64::from(other - k));
                let weight = factors.product::<f64>() / f64::from(k);
                let moved = from_fn(|i| local[i] + f64::from(k) * step * direction[i]);
                let forces = element.nodal_forces(&element.residual(&moved, &mut Work::new(0.0)));
                for (row, force) in matrix.iter_mut().zip(forces) {
                    row[j] += weight * force / step;
                }
            }
        }
        matrix
    }

    /// The residual at the state moved rigidly, turned back.
    pub fn residual_after_rigid_motion(&self) -> Vector {
        let h = self.0.on.stretch.length;
        let undeformed = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, h, 1.0, 0.0, 0.0, 0.0, 0.0];
        let from_left = |i: usize| self.0.state[i] - if i.is_multiple_of(3) { self.0.state[i % 6] } else { 0.0 };
        let position = turned(from_fn(|i| from_left(i) + undeformed[i]), RIGID_TURN);
        let moved = from_fn(|i| position[i] - undeformed[i] + if i % 3 == 0 { RIGID_SHIFT * h } else { 0.0 });
        turned(residual(&self.element(&self.0.on.model.residual_code(), 0.0), &moved), -RIGID_TURN)
    }
}
