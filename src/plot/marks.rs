//! The symbols of supports and loads, as strokes in pixels about their point.

use super::chart::Point;
use std::f64::consts::{FRAC_PI_2, PI};

pub type Strokes = Vec<Vec<Point>>;

pub const MARK_WIDTH: f64 = 1.5;
/// Half the length of a wall, its hatching, and the gap that shows a support to slide.
const WALL: f64 = 18.0;
const HATCH: f64 = 6.0;
const GAP: f64 = 5.0;
/// The height of a pin's triangle, and half its base.
const PIN: Point = (16.0, 9.0);
/// The length of an arrow's head, and half its width.
const HEAD: Point = (9.0, 4.0);
/// A couple is an arc of this radius, in so many steps.
const ARC: f64 = 20.0;
const ARC_STEPS: u32 = 24;
/// Half the length of a magnet, and half its width.
const MAGNET: Point = (17.0, 9.0);
/// A spring has this length and half this width, in so many zigzags.
const SPRING: Point = (30.0, 5.0);
const ZIGZAGS: u32 = 6;

pub fn turned(strokes: Strokes, angle: f64) -> Strokes {
    let (sin, cos) = angle.sin_cos();
    let turn = |(x, y): Point| (x * cos - y * sin, x * sin + y * cos);
    strokes.into_iter().map(|stroke| stroke.into_iter().map(turn).collect()).collect()
}

/// Along x.
pub fn arrow(tail: f64, tip: f64) -> Strokes {
    let size = ((tip - tail) / (2.0 * HEAD.0)).min(1.0);
    let barb = |side: f64| (tip - size * HEAD.0, side * size * HEAD.1);
    vec![vec![(tail, 0.0), (tip, 0.0)], vec![barb(1.0), (tip, 0.0), barb(-1.0)]]
}

pub fn couple(is_counter_clockwise: bool) -> Strokes {
    let angles = (0..=ARC_STEPS).map(|step| PI * (1.5 * f64::from(step) / f64::from(ARC_STEPS) - 1.0));
    let arc = angles.map(|angle| (ARC * angle.cos(), ARC * angle.sin())).collect();
    let head = vec![(HEAD.0, ARC + HEAD.1 - 1.0), (0.0, ARC), (HEAD.0, ARC - HEAD.1 - 1.0)];
    let side = if is_counter_clockwise { 1.0 } else { -1.0 };
    [arc, head].map(|stroke: Vec<Point>| stroke.into_iter().map(|(x, y)| (x, side * y)).collect()).into()
}

/// Across x at this distance, and hatched beyond.
fn wall(distance: f64) -> Strokes {
    let count = (2.0 * WALL / HATCH) as u32;
    let places = (0..count).map(|index| WALL - HATCH * f64::from(index));
    let hatching = places.map(|y| vec![(distance, y), (distance + HATCH, y - HATCH)]);
    hatching.chain([vec![(distance, -WALL), (distance, WALL)]]).collect()
}

/// A bar with an arrow along its moment, or a square if it has no direction.
pub fn magnet(direction: Option<f64>) -> Strokes {
    let (half_length, half_width) = MAGNET;
    let outline =
        |x: f64| [(-x, -half_width), (x, -half_width), (x, half_width), (-x, half_width), (-x, -half_width)].into();
    match direction {
        Some(angle) => {
            turned([vec![outline(half_length)], arrow(GAP - half_length, half_length - GAP)].concat(), angle)
        }
        None => vec![outline(half_width)],
    }
}

/// Along x, to a wall.
pub fn spring() -> Strokes {
    let (length, half_width) = SPRING;
    let corner =
        |index: u32| (length * (f64::from(index) + 0.5) / f64::from(ZIGZAGS), half_width * (-1_f64).powi(index as i32));
    let zigzag = [(0.0, 0.0)].into_iter().chain((0..ZIGZAGS).map(corner)).chain([(length, 0.0)]).collect();
    [vec![zigzag], wall(length)].concat()
}

/// A spiral of two turns.
pub fn coil() -> Strokes {
    let shares = (0..=2 * ARC_STEPS).map(|step| f64::from(step) / f64::from(2 * ARC_STEPS));
    vec![
        shares
            .map(|share| (PIN.1 * share * (4.0 * PI * share).cos(), PIN.1 * share * (4.0 * PI * share).sin()))
            .collect(),
    ]
}

/// It points from x towards the origin.
fn pin(gap: f64) -> Strokes {
    let (height, half) = PIN;
    [wall(height + gap), vec![vec![(0.0, 0.0), (height, half), (height, -half), (0.0, 0.0)]]].concat()
}

/// A support that holds u, w and θ, or some of them. `outward` is the direction in which it continues the axis, if it
/// is at an end; `along` that of the axis.
pub fn support(held: [bool; 3], outward: Option<f64>, along: f64) -> Strokes {
    let beside = |distance: f64| [-FRAC_PI_2, FRAC_PI_2].map(|side| turned(wall(distance), along + side)).concat();
    let plate = || turned(vec![vec![(0.0, -PIN.0), (0.0, PIN.0)]], along);
    match (held, outward) {
        ([true, true, true], Some(outward)) => turned(wall(0.0), outward),
        ([true, true, true], None) => beside(MARK_WIDTH),
        ([false, true, true], _) => beside(GAP),
        ([true, false, true], _) => [plate(), turned(wall(GAP), outward.unwrap_or(along))].concat(),
        ([true, true, false], _) => turned(pin(0.0), -FRAC_PI_2),
        ([false, true, false], _) => turned(pin(GAP), -FRAC_PI_2),
        ([true, false, false], _) => {
            turned(pin(GAP), if outward.is_some_and(|angle| angle.cos() > 0.0) { 0.0 } else { PI })
        }
        ([false, false, _], _) => plate(),
    }
}
