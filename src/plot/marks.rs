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
/// Half the width of a letter, and half its height.
const LETTER: Point = (3.0, 4.5);
/// A spring has this length and half this width, in so many zigzags.
const SPRING: Point = (30.0, 5.0);
const ZIGZAGS: u32 = 6;

pub fn turned(strokes: Strokes, angle: f64) -> Strokes {
    let (sin, cos) = angle.sin_cos();
    let turn = |(x, y): Point| (x * cos - y * sin, x * sin + y * cos);
    strokes.into_iter().map(|stroke| stroke.into_iter().map(turn).collect()).collect()
}

pub fn lifted(strokes: Strokes, height: f64) -> Strokes {
    strokes.into_iter().map(|stroke| stroke.into_iter().map(|(x, y)| (x, y + height)).collect()).collect()
}

/// The head of an arrow along x, at this share of the usual size.
pub fn head(tip: f64, size: f64) -> Vec<Point> {
    let barb = |side: f64| (tip - size * HEAD.0, side * size * HEAD.1);
    vec![barb(1.0), (tip, 0.0), barb(-1.0)]
}

/// Along x.
pub fn arrow(tail: f64, tip: f64) -> Strokes {
    vec![vec![(tail, 0.0), (tip, 0.0)], head(tip, ((tip - tail) / (2.0 * HEAD.0)).min(1.0))]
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

/// The letter of a magnet's north pole, or of its south pole.
pub fn pole(is_north: bool) -> Strokes {
    let north = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
    let south = [
        (1.0, 0.7),
        (0.4, 1.0),
        (-0.5, 1.0),
        (-1.0, 0.6),
        (-0.7, 0.2),
        (0.7, -0.2),
        (1.0, -0.6),
        (0.5, -1.0),
        (-0.4, -1.0),
        (-1.0, -0.7),
    ];
    let letter: &[Point] = if is_north { &north } else { &south };
    vec![letter.iter().map(|(x, y)| (x * LETTER.0, y * LETTER.1)).collect()]
}

/// A part at a point that has no symbol of its own.
pub fn diamond() -> Strokes {
    vec![vec![(HATCH, 0.0), (0.0, HATCH), (-HATCH, 0.0), (0.0, -HATCH), (HATCH, 0.0)]]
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
