//! The parts of a case as they are drawn beside its beam: electrodes, magnets, springs and masses.

use super::chart::{Line, Mark, Point, Stroke};
use super::marks;
use gradbeam_solver::{Layer, Obstacle, Problem, Value};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Half the side of a point mass, in pixels.
const BODY: u8 = 5;
/// An obstacle that is a line is drawn in so many steps, since it may depend on x.
const STEPS: usize = 32;
/// A line that stops one point alone is drawn this share of the beam's length to either side of it.
const STUB: f64 = 0.1;
/// A disc is drawn with at least this share of the beam's length as its radius.
const LEAST_RADIUS: f64 = 0.05;
/// The wire of a loop is drawn with this share of the loop's diameter as its radius, and its arrow so many pixels long.
const WIRE: f64 = 0.02;
const LOOP_ARROW: f64 = 24.0;
/// A part tells its size by a limit whose name ends so.
const SIZE_LIMIT: &str = "size_over_distance";

struct Disc {
    centre: Point,
    radius: f64,
    /// That of its north pole, if it has poles.
    direction: Option<f64>,
}

impl Disc {
    fn at(&self, share: f64, angle: f64) -> Point {
        (self.centre.0 + share * self.radius * angle.cos(), self.centre.1 + share * self.radius * angle.sin())
    }

    fn draw(&self, lines: &mut Vec<Line>, letters: &mut Vec<Mark>) {
        let arc =
            |from: f64, turn: f64| (0..=STEPS).map(move |step| self.at(1.0, from + turn * step as f64 / STEPS as f64));
        let Some(north) = self.direction else { return lines.push(Line::new(arc(0.0, TAU).collect(), Stroke::Heavy)) };
        for (angle, stroke) in [(north, Stroke::North), (north + PI, Stroke::South)] {
            let first = angle - FRAC_PI_2;
            lines.push(Line::new(arc(first, PI).chain([self.at(1.0, first)]).collect(), stroke));
            letters.push(Mark {
                anchor: self.at(0.5, angle),
                strokes: marks::pole(stroke == Stroke::North),
                colour: None,
            });
        }
    }
}

/// A box, with a pole at each end of its length if it has the direction of its `poles`.
fn draw_box(
    [x, z, _, cos, sin, length, width]: [f64; 7],
    poles: Option<f64>,
    lines: &mut Vec<Line>,
    letters: &mut Vec<Mark>,
) {
    let at = |(along, across): Point| {
        (x + cos * along * length - sin * across * width, z + sin * along * length + cos * across * width)
    };
    let outline = |from: f64, to: f64| [(from, -1.0), (to, -1.0), (to, 1.0), (from, 1.0), (from, -1.0)].map(at).into();
    let Some(direction) = poles else { return lines.push(Line::new(outline(-1.0, 1.0), Stroke::Heavy)) };
    let north = (cos * direction.cos() + sin * direction.sin()).signum();
    for (end, stroke) in [(north, Stroke::North), (-north, Stroke::South)] {
        lines.push(Line::new(outline(0.0, end), stroke));
        letters.push(Mark {
            anchor: at((end / 2.0, 0.0)),
            strokes: marks::pole(stroke == Stroke::North),
            colour: None,
        });
    }
}

/// A loop seen from its side: the two places where its wire crosses the plane, and the direction of its field between them.
fn draw_loop(wires: [Point; 2], direction: Option<f64>, lines: &mut Vec<Line>, letters: &mut Vec<Mark>) {
    let [(x0, z0), (x1, z1)] = wires;
    lines.push(Line::new(wires.into(), Stroke::Faint));
    wires.into_iter().for_each(|centre| {
        Disc { centre, radius: WIRE * (x1 - x0).hypot(z1 - z0), direction: None }.draw(lines, letters)
    });
    let arrow = |angle: f64| marks::turned(marks::arrow(0.0, LOOP_ARROW), angle);
    letters.extend(direction.map(|angle| Mark {
        anchor: ((x0 + x1) / 2.0, (z0 + z1) / 2.0),
        strokes: arrow(angle),
        colour: None,
    }));
}

/// The size that a part at a place has by its own account.
fn own_size(layer: &Layer, (x, z): Point, length: f64, value: &impl Fn(Value) -> f64) -> Option<f64> {
    let which = layer.model.source().limits.iter().position(|limit| limit.name.ends_with(SIZE_LIMIT))?;
    let formula = layer.model.scalar_formulas().limits;
    let arguments: Vec<f64> = layer.parameters[0].arguments(formula.parameters).into_iter().map(value).collect();
    let mut measures = vec![0.0; formula.results];
    formula.evaluate(&[x, 0.0, 0.0, 0.0, z + length, 0.0, 0.0, 0.0], &arguments, &mut measures);
    Some(measures[which] * length)
}

/// The obstacles of a case under these inputs. `axis` gives the place of its unloaded beam at any x.
pub fn obstacles(problem: &Problem, inputs: &[f64], axis: impl Fn(f64) -> Point) -> (Vec<Line>, Vec<Mark>) {
    let (mut lines, mut discs, mut letters) = (Vec::new(), Vec::new(), Vec::new());
    let value = problem.program.evaluate(inputs, 0.0);
    let length = value(problem.length());
    let disc =
        |centre: Point, radius: f64, direction| Disc { centre, radius: radius.max(LEAST_RADIUS * length), direction };
    for layer in &problem.layers {
        let [from, to] = [layer.from, layer.to].map(&value);
        if let ([Obstacle::Disc(one), Obstacle::Disc(other)], true) =
            (&layer.obstacles[0][..], layer.model.source().is_source())
        {
            draw_loop(
                [one, other].map(|[x, z, _]| (value(*x), value(*z))),
                direction(layer, &value),
                &mut lines,
                &mut letters,
            );
            continue;
        }
        for (index, obstacle) in layer.obstacles[0].iter().enumerate() {
            if let Obstacle::Box(values) = obstacle {
                draw_box(values.map(&value), direction(layer, &value), &mut lines, &mut letters);
                continue;
            }
            if let Obstacle::Disc([x, z, radius]) = *obstacle {
                let centre = (value(x), value(z));
                discs.push(disc(
                    centre,
                    own_size(layer, centre, length, &value).unwrap_or(value(radius)),
                    direction(layer, &value),
                ));
                continue;
            }
            let below = |step: usize| {
                let x = from + (to - from) * step as f64 / STEPS as f64;
                let Obstacle::Line(own) = layer.obstacles[problem.region_at(inputs, x)][index] else { return None };
                Some(foot(own.map(problem.program.evaluate(inputs, x)), axis(x)))
            };
            lines.push(Line::new((0..=STEPS).filter_map(below).collect(), Stroke::Heavy));
        }
    }
    for load in &problem.loads {
        for obstacle in &load.obstacles {
            match *obstacle {
                Obstacle::Disc([x, z, radius]) => discs.push(disc((value(x), value(z)), value(radius), None)),
                Obstacle::Box(values) => draw_box(values.map(&value), None, &mut lines, &mut letters),
                Obstacle::Line(values) => {
                    let values @ [a, b, _] = values.map(&value);
                    let (x, z) = foot(values, axis(value(load.x)));
                    let ends = [-STUB, STUB].map(|share| share * length).map(|way| (x + way * b, z - way * a));
                    lines.push(Line::new(ends.into(), Stroke::Heavy));
                }
            }
        }
    }
    discs.iter().for_each(|disc| disc.draw(&mut lines, &mut letters));
    (lines, letters)
}

/// The point of the line n·r = offset that is nearest to (x, z).
fn foot([along, across, offset]: [f64; 3], (x, z): Point) -> Point {
    let distance = along * x + across * z - offset;
    (x - distance * along, z - distance * across)
}

/// The part's first key that is an angle, reversed by a negative load. It has none if its load is zero.
fn direction(layer: &Layer, value: &impl Fn(Value) -> f64) -> Option<f64> {
    let keys =
        || layer.model.source().keys().filter_map(|key| Some((key, value(*layer.parameters[0].0.get(&key.name)?))));
    let (_, angle) = keys().find(|(key, _)| key.unit.is_some_and(|unit| unit.is_angle()))?;
    let is_reversed = keys().filter(|(key, load)| key.load && *load < 0.0).count() % 2 == 1;
    let is_off = keys().filter(|(key, _)| key.load).map(|(_, load)| load.abs()).reduce(f64::max) == Some(0.0);
    (!is_off).then_some(if is_reversed { angle + PI } else { angle })
}

/// The symbols of what a part at a point holds, of u, w and θ.
pub fn springs(holds: [bool; 3]) -> marks::Strokes {
    let all = [marks::spring(), marks::turned(marks::spring(), -FRAC_PI_2), marks::coil()];
    all.into_iter().zip(holds).filter(|(_, holds)| *holds).flat_map(|(strokes, _)| strokes).collect()
}

/// A point mass: squares within each other, so that it looks solid.
pub fn body() -> marks::Strokes {
    let square = |half: f64| vec![(-half, -half), (half, -half), (half, half), (-half, half), (-half, -half)];
    (1..=BODY).map(|half| square(half.into())).collect()
}
