//! One unknown of the model on the element: from its nodal values to its coefficients in ξ, and from forces on those back.

use super::names;
use super::routine::{Place, STATE};
use super::worksheet::Worksheet;
use crate::element::{AT_NODE, Unknowns};
use gradbeam_kernel::Model;
use gradbeam_language::FIELD_MODES;
use gradbeam_language::direct::Slot;
use gradbeam_solver::{Basis, hermite_basis};

/// A field, or a number.
pub struct Field {
    pub name: String,
    /// Among the nodal unknowns, in their order there.
    pub places: Vec<usize>,
    /// `None` for a number.
    basis: Option<Basis>,
    /// So many of its highest derivatives at the left node are not used.
    lost: usize,
}

/// The sign that a derivative takes when x is reversed.
fn mirror(order: usize) -> f64 {
    (-1_f64).powi(order as i32)
}

/// What the coefficient of ξⁿ takes of the sum and of the difference of the nodal derivatives of one order, once the left one is
/// mirrored. In a whole quintic one of the two is zero.
fn shares(sheet: &mut Worksheet, basis: &Basis, n: usize, order: usize) -> [Slot; 2] {
    let [right, left] = [basis[n][order], mirror(order) * basis[n][AT_NODE + order]];
    [right + left, right - left].map(|share| sheet.scale(share / 2.0, order as i32))
}

impl Field {
    /// Of a beam's model.
    pub fn all(model: &Model) -> Vec<Self> {
        let (all, lost) = (Unknowns(model.source()).all(), Unknowns::lost_degrees(model));
        let field = |(index, name): (usize, &String)| {
            let places = Vec::from_iter((0..all.len()).filter(|place| all[*place].field == index));
            let lost = lost[index];
            Self { name: name.clone(), basis: (places.len() > 1).then(|| hermite_basis(lost)), places, lost }
        };
        model.source().fields.iter().enumerate().map(field).collect()
    }

    /// The places of its unknowns at the left node that no element uses.
    pub fn unused_places(&self) -> &[usize] {
        self.places.get(AT_NODE - self.lost..AT_NODE).unwrap_or_default()
    }

    /// How many powers of ξ it has. That tells its basis.
    pub fn modes(&self) -> usize {
        if self.basis.is_some() { FIELD_MODES - self.lost } else { 1 }
    }

    /// Of each power of ξ.
    pub fn coefficients(&self, sheet: &mut Worksheet) -> Vec<Slot> {
        let mut nodal =
            Vec::from_iter(self.places.iter().map(|place| sheet.read(Place::Argument(STATE, vec![*place]))));
        let Some(basis) = &self.basis else { return nodal };
        nodal[AT_NODE - self.lost..AT_NODE].fill(Slot::ZERO);
        let mut coefficients = vec![Slot::ZERO; self.modes()];
        for order in 0..AT_NODE {
            let sign = sheet.tape.number(mirror(order));
            let [left, right] = [sheet.tape.multiply(sign, nodal[order]), nodal[AT_NODE + order]];
            let [sum, difference] = [sheet.tape.add(right, left), sheet.tape.subtract(right, left)];
            for (n, coefficient) in coefficients.iter_mut().enumerate() {
                let [of_sum, of_difference] = shares(sheet, basis, n, order);
                *coefficient = sheet.tape.dot([(*coefficient, Slot::ONE), (of_sum, sum), (of_difference, difference)]);
            }
        }
        for (n, coefficient) in coefficients.iter().enumerate() {
            sheet.name(*coefficient, names::of_model(&format!("c{n}_{}", self.name)));
        }
        coefficients
    }

    /// The forces on its nodal unknowns that do the work of these on its coefficients.
    pub fn nodal_forces(&self, sheet: &mut Worksheet, modal: &[Slot]) -> Vec<Slot> {
        let Some(basis) = &self.basis else { return modal.into() };
        let mut nodal = vec![Slot::ZERO; self.places.len()];
        for order in 0..AT_NODE {
            let shares = Vec::from_iter((0..modal.len()).map(|n| shares(sheet, basis, n, order)));
            let [on_sum, on_difference] =
                [0, 1].map(|kind| sheet.tape.dot(shares.iter().map(|both| both[kind]).zip(modal.iter().copied())));
            let [first, second] = if mirror(order) > 0.0 { [on_sum, on_difference] } else { [on_difference, on_sum] };
            nodal[order] = sheet.tape.subtract(first, second);
            nodal[AT_NODE + order] = sheet.tape.add(first, second);
        }
        nodal
    }
}
