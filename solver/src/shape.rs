//! The deformed axis of one case.

use crate::frame::{LEFT, MEAN, RIGHT, THETA};
use crate::system::System;
use gradbeam_kernel::{Lanes, element};
use std::f64::consts::{FRAC_PI_2, TAU};

#[derive(Debug, Clone)]
struct Piece {
    start: f64,
    half: f64,
    modal: [f64; 12],
    /// Near the angle of its chord, and continuous along the beam.
    heading: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Shape {
    pieces: Vec<Piece>,
    /// θ at each end that is a joint, where it is an unknown of its own.
    ends: [Option<f64>; 2],
}

/// A greatest or least w, and where it is.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extreme {
    pub value: f64,
    pub element: usize,
    pub xi: f64,
}

/// The angle nearest to `near` that differs from `angle` by whole turns.
fn unwrapped(angle: f64, near: f64) -> f64 {
    let turns = (near - angle) / TAU;
    angle + TAU * f64::from((turns + 0.5_f64.copysign(turns)) as i32)
}

/// atan2 to within 0.08, which is enough to count turns.
fn rough_angle(du: f64, dw: f64) -> f64 {
    (FRAC_PI_2 * (1.0 - (1.0 + du) / ((1.0 + du).abs() + dw.abs()))).copysign(dw)
}

impl Shape {
    /// Takes a lane's shape as of the last `refresh`. Angles count from a joint, one that holds θ if there is one.
    pub(crate) fn load<V: Lanes>(&mut self, system: &System<V>, lane: usize) {
        let of = |value: &V| value.lanes()[lane];
        let (mut angle, mut anchor) = (0.0, None::<(f64, bool)>);
        self.pieces.clear();
        for (index, element) in system.frame.elements.iter().enumerate() {
            let (local, extent) = (&system.cartesian[index], &system.loading.extents[index]);
            let [left, heading, right] = [LEFT, MEAN, RIGHT].map(|at| {
                angle = unwrapped(rough_angle(of(&local[at]), of(&local[at + 1])), angle);
                angle
            });
            for (first, side, rough) in [(LEFT, element.left, left), (RIGHT, element.right, right)] {
                let held = element.held[first + THETA].is_some();
                if side.joint.is_some() && anchor.is_none_or(|(_, was_held)| held && !was_held) {
                    anchor = Some((unwrapped(rough, of(&system.state[side.at + THETA])) - rough, held));
                }
            }
            self.pieces.push(Piece {
                start: of(&extent.start),
                half: of(&extent.half),
                modal: system.modal[index].each_ref().map(of),
                heading,
            });
        }
        let elements = &system.frame.elements;
        self.ends = [elements[0].left, elements[elements.len() - 1].right]
            .map(|side| side.joint.map(|_| of(&system.state[side.at + THETA])));
        self.pieces.iter_mut().for_each(|piece| piece.heading += anchor.map_or(0.0, |anchor| anchor.0));
    }

    pub(crate) fn of(system: &System<f64>) -> Self {
        let mut shape = Self::default();
        shape.load(system, 0);
        shape
    }

    /// The same mesh with other modal unknowns.
    pub(crate) fn with_modal(mut self, modal: &[[f64; 12]]) -> Self {
        self.pieces.iter_mut().zip(modal).for_each(|(piece, modal)| piece.modal = *modal);
        self
    }

    pub fn length(&self) -> f64 {
        self.pieces.last().map_or(0.0, |piece| piece.start + 2.0 * piece.half)
    }

    fn jets(&self, index: usize, xi: f64) -> [f64; 8] {
        let (piece, mut jets) = (&self.pieces[index], [0.0; 8]);
        element::jets(&piece.modal, piece.half, 1.0 / piece.half, xi, &mut jets);
        jets
    }

    /// u, w and θ at ξ of an element.
    pub(crate) fn point(&self, index: usize, xi: f64) -> [f64; 3] {
        let jets = self.jets(index, xi);
        [jets[0], jets[4], unwrapped(jets[5].atan2(1.0 + jets[1]), self.pieces[index].heading)]
    }

    /// u, w and θ at x.
    pub fn at(&self, x: f64) -> [f64; 3] {
        let index = self.pieces.partition_point(|piece| piece.start <= x).max(1) - 1;
        self.point(index, (x - self.pieces[index].start) / self.pieces[index].half - 1.0)
    }

    /// The deformed axis, x + u and w, at evenly spaced points.
    pub fn curve(&self, points: usize) -> Vec<(f64, f64)> {
        let places = (0..points).map(|i| self.length() * i as f64 / (points - 1) as f64);
        places.map(|x| (x, self.at(x))).map(|(x, [u, w, _])| (x + u, w)).collect()
    }

    pub(crate) fn end_angles(&self) -> [f64; 2] {
        [(0, 0, -1.0), (1, self.pieces.len() - 1, 1.0)].map(|(end, index, xi)| {
            self.ends[end]
                .map_or_else(|| self.point(index, xi)[2], |angle| unwrapped(angle, self.pieces[index].heading))
        })
    }

    /// The greatest and the least w.
    fn extremes(&self) -> [Extreme; 2] {
        let start = Extreme { value: self.jets(0, -1.0)[4], element: 0, xi: -1.0 };
        let mut found = [start; 2];
        let offer = |found: &mut [Extreme; 2], element: usize, xi: f64| {
            let value = self.pieces[element].w(xi);
            if value > found[0].value || value < found[1].value {
                found[usize::from(value < found[1].value)] = Extreme { value, element, xi };
            }
        };
        (0..self.pieces.len()).for_each(|element| offer(&mut found, element, 1.0));
        for (element, piece) in self.pieces.iter().enumerate() {
            let (slope, centre) = (&piece.modal[5..10], piece.modal[11]);
            let swing: f64 = slope[1..].iter().map(|c| c.abs()).sum();
            let could_win =
                centre.abs() + piece.half * (slope[0].abs() + swing) >= 0.99 * found[0].value.max(-found[1].value);
            if slope[0].abs() > swing || !could_win {
                continue;
            }
            let rises = |xi: f64| slope.iter().rev().fold(0.0, |sum, c| sum * xi + c) > 0.0;
            for mut bracket in (0..8)
                .map(|i| [i, i + 1].map(|i| f64::from(i) / 4.0 - 1.0))
                .filter(|ends| rises(ends[0]) != rises(ends[1]))
            {
                let first = rises(bracket[0]);
                for _ in 0..28 {
                    let middle = (bracket[0] + bracket[1]) / 2.0;
                    bracket[usize::from(rises(middle) != first)] = middle;
                }
                offer(&mut found, element, bracket[0]);
            }
        }
        found
    }

    /// The signed w of greatest size. Of two that are equal to round-off, the positive one.
    pub(crate) fn w_max(&self) -> Extreme {
        let [greatest, least] = self.extremes();
        if -least.value > greatest.value * (1.0 + 1e-9) { least } else { greatest }
    }

    /// Whether `w_max` is positive. An antisymmetric shape counts as such if it rises first, on any mesh.
    pub(crate) fn leans_up(&self) -> bool {
        let [greatest, least] = self.extremes();
        let tie = (greatest.value + least.value).abs() <= 1e-3 * greatest.value;
        if tie { (greatest.element, greatest.xi) < (least.element, least.xi) } else { greatest.value > -least.value }
    }

    /// The greatest difference in displacements over L and in angles, at two points in each element of this shape and at its end.
    pub fn difference(&self, other: &Self) -> f64 {
        let places = (0..self.pieces.len())
            .flat_map(|index| [(index, -0.5), (index, 0.3)])
            .chain([(0, -1.0), (self.pieces.len() - 1, 1.0)]);
        let length = self.length();
        let difference = |(index, xi): (usize, f64)| {
            let (own, other) =
                (self.point(index, xi), other.at(self.pieces[index].start + self.pieces[index].half * (1.0 + xi)));
            ((own[0] - other[0]).abs().max((own[1] - other[1]).abs()) / length).max((own[2] - other[2]).abs())
        };
        places.map(difference).fold(0.0, f64::max)
    }
}

impl Piece {
    fn w(&self, xi: f64) -> f64 {
        let c = &self.modal[5..10];
        self.modal[11]
            + self.half * xi * (c[0] + xi * (c[1] / 2.0 + xi * (c[2] / 3.0 + xi * (c[3] / 4.0 + xi * c[4] / 5.0))))
    }
}
