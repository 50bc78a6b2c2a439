//! The deformed axis of one case.

use super::difference::{Difference, compared_at};
use super::further::{FurtherShape, Spot};
use crate::assembly::{System, motion};
use crate::mesh::{LEFT, MEAN, RIGHT, Side, THETA};
use crate::newton::ROUND_OFF;
use gradbeam_kernel::{Lanes, element};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The roots of w′ are bracketed in this many parts of an element, and then bisected this often.
/// w is stationary there, so ξ to 1e-9 gives it to round-off.
const BRACKETS: u32 = 8;
const BISECTIONS: usize = 28;
/// An element is searched for a peak if a bound on its |w| reaches this share of the greatest so far.
const CONTENDER: f64 = 0.99;
/// Two peaks of opposite sign are equal if they differ by this share: by round-off, and by the error of a coarse mesh.
const EQUAL_TO_ROUND_OFF: f64 = 1e-9;
const EQUAL_ON_ANY_MESH: f64 = 1e-3;
/// The side of a node is told by a point this share of an element away.
const BESIDE: f64 = 1e-6;

/// The axis along one element.
#[derive(Debug, Clone)]
struct Piece {
    start: f64,
    half: f64,
    /// Of its displacements from the initial shape.
    modal: [f64; 12],
    /// Near the angle of its chord, and continuous along the beam.
    heading: f64,
}

impl Piece {
    fn jets(&self, xi: f64) -> [f64; 8] {
        self.jets_of(&self.modal, xi)
    }

    fn jets_of(&self, modal: &[f64; 12], xi: f64) -> [f64; 8] {
        let mut jets = [0.0; 8];
        element::jets(modal, self.half, 1.0 / self.half, &[xi], std::slice::from_mut(&mut jets));
        jets
    }

    /// The coefficients of w′ in powers of ξ.
    fn slope(&self) -> &[f64] {
        &self.modal[5..10]
    }

    fn w_at_centre(&self) -> f64 {
        self.modal[11]
    }

    fn w(&self, xi: f64) -> f64 {
        let c = self.slope();
        let mean_slope = c[0] + xi * (c[1] / 2.0 + xi * (c[2] / 3.0 + xi * (c[3] / 4.0 + xi * c[4] / 5.0)));
        self.w_at_centre() + self.half * xi * mean_slope
    }

    /// Whether w′ can vanish here, with |w| at `height` or more.
    fn may_peak_above(&self, height: f64) -> bool {
        let at_centre = self.slope()[0].abs();
        let swing: f64 = self.slope()[1..].iter().map(|c| c.abs()).sum();
        at_centre <= swing && self.w_at_centre().abs() + self.half * (at_centre + swing) >= height
    }

    /// The ξ where w′ changes sign.
    fn stationary_points(&self) -> impl Iterator<Item = f64> {
        let rises = |xi: f64| self.slope().iter().rev().fold(0.0, |sum, c| sum * xi + c) > 0.0;
        let edge = |i: u32| 2.0 * f64::from(i) / f64::from(BRACKETS) - 1.0;
        let brackets = (0..BRACKETS).map(move |i| [edge(i), edge(i + 1)]);
        brackets.filter(move |[low, high]| rises(*low) != rises(*high)).map(move |[mut low, mut high]| {
            let rises_at_first = rises(low);
            for _ in 0..BISECTIONS {
                let middle = (low + high) / 2.0;
                if rises(middle) == rises_at_first {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            low
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Shape {
    pieces: Vec<Piece>,
    /// The modal unknowns of the initial shape on each. Empty if that is the straight beam.
    initial: Vec<[f64; 12]>,
    /// The section's angle at each end that is a joint, where it follows from the unknowns there.
    ends: [Option<f64>; 2],
    further: FurtherShape,
    /// What round-off may have made of its slopes, if that is known.
    pub(crate) round_off: f64,
}

/// A value of w, and where it is.
#[derive(Debug, Clone, Copy)]
pub struct Peak {
    pub value: f64,
    pub element: usize,
    pub xi: f64,
}

struct Extremes {
    greatest: Peak,
    least: Peak,
}

impl Extremes {
    fn include(&mut self, peak: Peak) {
        if peak.value < self.least.value {
            self.least = peak;
        } else if peak.value > self.greatest.value {
            self.greatest = peak;
        }
    }
}

/// The joint that angles count from.
#[derive(Clone, Copy)]
struct Datum {
    /// The whole turns between its θ and the angle that was continued from x = 0.
    turns: f64,
    is_held: bool,
}

/// The angle nearest to `near` that differs from `angle` by whole turns.
fn unwrapped(angle: f64, near: f64) -> f64 {
    // The usual case, which need not wait for the division.
    if (near - angle).abs() < PI {
        return angle;
    }
    let turns = (near - angle) / TAU;
    angle + TAU * f64::from((turns + 0.5_f64.copysign(turns)) as i32)
}

/// atan2 to within 0.08, which is enough to count turns.
fn rough_angle(du: f64, dw: f64) -> f64 {
    (FRAC_PI_2 * (1.0 - (1.0 + du) / ((1.0 + du).abs() + dw.abs()))).copysign(dw)
}

impl Shape {
    /// Takes a lane's shape as of the last `refresh`. Angles count from a joint, one that holds θ if there is one.
    pub(crate) fn read<V: Lanes>(&mut self, system: &System<V>, lane: usize) {
        let of = |value: &V| value.lanes()[lane];
        let theta_at = |side: Side| side.joint.map(|joint| of(&system.angle(joint)));
        let elements = &system.mesh.elements;
        let mut angle = 0.0;
        let mut datum: Option<Datum> = None;
        self.pieces.clear();
        self.pieces.reserve(elements.len());
        for (index, element) in elements.iter().enumerate() {
            let local = &system.cartesian[index];
            let rough = |at: usize| rough_angle(of(&local[at]), of(&local[at + 1]));
            let left = if index == 0 || element.left.joint.is_some() { unwrapped(rough(LEFT), angle) } else { angle };
            let heading = unwrapped(rough(MEAN), left);
            let right = unwrapped(rough(RIGHT), heading);
            angle = right;
            for (first, side, rough) in [(LEFT, element.left, left), (RIGHT, element.right, right)] {
                let Some(theta) = theta_at(side) else { continue };
                let is_held = element.held[first + THETA].is_some();
                if datum.is_none_or(|datum| is_held && !datum.is_held) {
                    datum = Some(Datum { turns: unwrapped(rough, theta) - rough, is_held });
                }
            }
            let extent = &system.loading.extents[index];
            let mut modal = [0.0; 12];
            for k in 0..12 {
                modal[k] = of(&system.modal[index][k]);
            }
            self.pieces.push(Piece { start: of(&extent.start), half: of(&extent.half), modal, heading });
        }
        self.initial.clear();
        self.initial
            .extend(system.loading.rest.iter().flat_map(|rest| &rest.modal).map(|modal| modal.each_ref().map(of)));
        for (piece, initial) in self.pieces.iter_mut().zip(&self.initial) {
            piece.modal = std::array::from_fn(|k| piece.modal[k] - initial[k]);
        }
        let ends = [elements[0].left, elements[elements.len() - 1].right];
        self.ends = ends.map(|side| side.joint.map(|joint| of(&system.section_angle(joint))));
        self.further.read(system, lane);
        for piece in &mut self.pieces {
            piece.heading += datum.map_or(0.0, |datum| datum.turns);
        }
    }

    /// The shape of one case, as of the last `refresh`.
    pub(crate) fn of(system: &System<f64>) -> Self {
        let mut shape = Self::default();
        shape.read(system, 0);
        shape
    }

    /// This mesh with other modal unknowns.
    pub(crate) fn with_modal(mut self, modal: impl Iterator<Item = [f64; 12]>) -> Self {
        for (piece, modal) in self.pieces.iter_mut().zip(modal) {
            piece.modal = modal;
        }
        self
    }

    pub fn length(&self) -> f64 {
        self.pieces.last().map_or(0.0, |piece| piece.start + 2.0 * piece.half)
    }

    /// u, w and θ at ξ of an element.
    pub(crate) fn point(&self, index: usize, xi: f64) -> [f64; 3] {
        let piece = &self.pieces[index];
        let [u, du, _, _, w, dw, ..] = piece.jets(xi);
        let [_, du_0, _, _, _, dw_0, ..] = self.initial_jets(index, xi);
        [u, w, unwrapped((dw + dw_0).atan2(1.0 + (du + du_0)), piece.heading)]
    }

    fn initial_jets(&self, index: usize, xi: f64) -> [f64; 8] {
        self.initial.get(index).map_or([0.0; 8], |modal| self.pieces[index].jets_of(modal, xi))
    }

    /// The jets that terms work on, which count from the straight beam.
    fn whole_jets(&self, index: usize, xi: f64) -> [f64; 8] {
        let (own, initial) = (self.pieces[index].jets(xi), self.initial_jets(index, xi));
        std::array::from_fn(|jet| own[jet] + initial[jet])
    }

    /// Whether its initial shape is another than the straight beam.
    pub fn is_curved(&self) -> bool {
        !self.initial.is_empty()
    }

    /// The jets of the initial shape at x.
    pub fn initial(&self, x: f64) -> [f64; 8] {
        let (index, xi) = self.locate(x);
        self.initial_jets(index, xi)
    }

    /// X and Z of the deformed axis at x.
    pub fn position(&self, x: f64) -> [f64; 2] {
        let [u, _, _, _, w, ..] = self.jets(x);
        [x + u, w]
    }

    /// The element at x, and ξ there.
    fn locate(&self, x: f64) -> (usize, f64) {
        let index = self.pieces.partition_point(|piece| piece.start <= x).max(1) - 1;
        (index, (x - self.pieces[index].start) / self.pieces[index].half - 1.0)
    }

    /// u, w and θ at x.
    pub fn at(&self, x: f64) -> [f64; 3] {
        let (index, xi) = self.locate(x);
        self.point(index, xi)
    }

    /// The jets from the initial shape, those from the straight beam, and θ, at x as seen from the side of `towards`.
    pub(super) fn at_side(&self, x: f64, towards: f64) -> ([f64; 8], [f64; 8], f64) {
        let (index, _, xi) = self.spot_at_side(x, towards);
        (self.pieces[index].jets(xi), self.whole_jets(index, xi), self.point(index, xi)[2])
    }

    /// x, on the element that lies on the side of `towards`.
    fn spot_at_side(&self, x: f64, towards: f64) -> Spot {
        let (index, _) = self.locate(x + BESIDE * (towards - x));
        let Piece { start, half, .. } = self.pieces[index];
        (index, half, (x - start) / half - 1.0)
    }

    /// The value and three derivatives of each further unknown at x, as seen from the side of `towards`.
    pub fn further_at(&self, x: f64, towards: f64) -> impl Iterator<Item = [f64; 4]> {
        self.further.jets(self.spot_at_side(x, towards))
    }

    /// u and w with their three derivatives at x, from the straight beam.
    pub fn jets(&self, x: f64) -> [f64; 8] {
        let (index, xi) = self.locate(x);
        self.whole_jets(index, xi)
    }

    /// Each one's start and length, and u, u′, u″, w, w′, w″ at its left node and then at its right one.
    pub fn elements(&self) -> impl Iterator<Item = ([f64; 2], [f64; 12])> {
        self.pieces.iter().enumerate().map(|(index, piece)| {
            let ends = [-1.0, 1.0].map(|xi| self.whole_jets(index, xi));
            ([piece.start, 2.0 * piece.half], std::array::from_fn(|i| ends[i / 6][i / 3 % 2 * 4 + i % 3]))
        })
    }

    /// The section's angle at x = 0 and at x = L.
    pub(crate) fn end_angles(&self) -> [f64; 2] {
        let angle = |own: Option<f64>, index: usize, xi: f64| match own {
            Some(angle) => unwrapped(angle, self.pieces[index].heading),
            None => self.point(index, xi)[2],
        };
        [angle(self.ends[0], 0, -1.0), angle(self.ends[1], self.pieces.len() - 1, 1.0)]
    }

    fn extremes(&self) -> Extremes {
        let [_, _, _, _, w_start, ..] = self.pieces[0].jets(-1.0);
        let start = Peak { value: w_start, element: 0, xi: -1.0 };
        let mut found = Extremes { greatest: start, least: start };
        for (element, piece) in self.pieces.iter().enumerate() {
            found.include(Peak { value: piece.w(1.0), element, xi: 1.0 });
        }
        for (element, piece) in self.pieces.iter().enumerate() {
            if piece.may_peak_above(CONTENDER * found.greatest.value.max(-found.least.value)) {
                for xi in piece.stationary_points() {
                    found.include(Peak { value: piece.w(xi), element, xi });
                }
            }
        }
        found
    }

    /// The signed w of greatest size. Of two that are equal to round-off, the positive one.
    pub(crate) fn w_max(&self) -> Peak {
        let Extremes { greatest, least } = self.extremes();
        if -least.value > greatest.value * (1.0 + EQUAL_TO_ROUND_OFF) { least } else { greatest }
    }

    /// Whether `w_max` is positive. Among peaks that are equal on any mesh, as in a row of waves, the first decides.
    pub(crate) fn leans_up(&self) -> bool {
        let Extremes { greatest, least } = self.extremes();
        let height = (1.0 - EQUAL_ON_ANY_MESH) * greatest.value.max(-least.value);
        let candidates = |piece: &Piece| {
            [-1.0]
                .into_iter()
                .chain(piece.stationary_points())
                .chain([1.0])
                .map(|xi| piece.w(xi))
                .find(|w| w.abs() >= height)
        };
        self.pieces.iter().find_map(candidates).is_some_and(|w| w > 0.0)
    }

    /// How far this shape is from another, in the terms of the tolerance. Infinite if the other was not read.
    pub(crate) fn difference(&self, other: &Self) -> f64 {
        let mut difference = Difference::new(self.length());
        let round_off = ROUND_OFF + self.round_off + other.round_off;
        let (whole_other, mut others) = (other, other.pieces.iter().peekable());
        let Some(mut other) = others.next() else { return f64::INFINITY };
        for (index, piece) in self.pieces.iter().enumerate() {
            for &xi in compared_at(index, self.pieces.len()) {
                let x = piece.start + piece.half * (1.0 + xi);
                while let Some(next) = others.next_if(|next| next.start <= x) {
                    other = next;
                }
                let has_other_turns = (piece.heading - other.heading).abs() > PI;
                if has_other_turns {
                    return TAU;
                }
                let slope =
                    self.initial.get(index).map(|modal| motion(modal, piece.half, xi)).map(|[.., du, dw]| [du, dw]);
                let other_xi = (x - other.start) / other.half - 1.0;
                difference.include(
                    motion(&piece.modal, piece.half, xi),
                    motion(&other.modal, other.half, other_xi),
                    slope,
                );
            }
        }
        let other_spot = |index: usize, xi: f64| {
            let Piece { start, half, .. } = self.pieces[index];
            whole_other.spot_at_side(start + half * (1.0 + xi), start + half)
        };
        let of_further =
            self.further.difference(&whole_other.further, self.pieces.len(), other_spot, difference.deformation());
        difference.total(round_off).max(of_further)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One element of length 2, with these coefficients of w′.
    fn shape(slope: [f64; 5]) -> Shape {
        let mut modal = [0.0; 12];
        modal[5..10].copy_from_slice(&slope);
        Shape { pieces: vec![Piece { start: 0.0, half: 1.0, modal, heading: 0.0 }], ..Shape::default() }
    }

    #[test]
    fn a_peak_inside_an_element_is_found_and_a_tie_goes_to_the_positive_one() {
        // w = ξ − ξ³ has its peaks ±2/√27 at ξ = ±1/√3.
        let wave = shape([1.0, 0.0, -3.0, 0.0, 0.0]);
        assert!((wave.w_max().value - 2.0 / 27_f64.sqrt()).abs() < 1e-15);
        assert!(!wave.leans_up());
        assert!(shape([-1.0, 0.0, 3.0, 0.0, 0.0]).leans_up());
    }

    #[test]
    fn angles_are_continued_past_half_a_turn() {
        for angle in [-7.0, -3.2, 0.3, 3.2, 12.0_f64] {
            let rough = unwrapped(rough_angle(angle.cos() - 1.0, angle.sin()), angle - 1.0);
            assert!((rough - angle).abs() < 0.08);
        }
    }
}
