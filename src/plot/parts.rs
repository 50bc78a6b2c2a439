//! The parts of a case as they are drawn beside its beam: electrodes, magnets, springs and masses.

use super::chart::{Line, Mark, Point, Stroke};
use super::marks;
use gradbeam_solver::{Layer, Obstacle, Problem};
use std::f64::consts::{FRAC_PI_2, PI};

/// Half the side of a point mass, in pixels.
const BODY: u8 = 5;
/// An obstacle that is a line is drawn in so many steps, since it may depend on x.
const STEPS: usize = 32;
/// A line that stops one point alone is drawn this share of the beam's length to either side of it.
const STUB: f64 = 0.1;

/// The obstacles of a case under these inputs. `axis` gives the place of its unloaded beam at any x.
pub fn obstacles(problem: &Problem, inputs: &[f64], axis: impl Fn(f64) -> Point) -> (Vec<Line>, Vec<Mark>) {
    let (mut lines, mut discs) = (Vec::new(), Vec::new());
    let value = problem.program.evaluate(inputs, 0.0);
    for layer in &problem.layers {
        let [from, to] = [layer.from, layer.to].map(&value);
        for (index, obstacle) in layer.obstacles[0].iter().enumerate() {
            if let Obstacle::Disc([x, z, _]) = *obstacle {
                discs.push(((value(x), value(z)), direction(layer, &value)));
                continue;
            }
            let below = |step: usize| {
                let x = from + (to - from) * step as f64 / STEPS as f64;
                let own = layer.obstacles[problem.region_at(inputs, x)][index];
                foot(own.values().map(problem.program.evaluate(inputs, x)), axis(x))
            };
            lines.push(Line::new((0..=STEPS).map(below).collect(), Stroke::Heavy));
        }
    }
    for load in &problem.loads {
        for obstacle in &load.obstacles {
            let values @ [a, b, _] = obstacle.values().map(&value);
            if let Obstacle::Disc(_) = obstacle {
                discs.push(((a, b), None));
                continue;
            }
            let (x, z) = foot(values, axis(value(load.x)));
            let ends = [-STUB, STUB].map(|share| share * value(problem.length())).map(|way| (x + way * b, z - way * a));
            lines.push(Line::new(ends.into(), Stroke::Heavy));
        }
    }
    lines.extend(discs.iter().map(|(centre, _)| Line::new(vec![*centre], Stroke::Specks)));
    let mark = |(anchor, direction)| Mark { anchor, strokes: marks::magnet(direction), colour: None };
    (lines, discs.into_iter().map(mark).collect())
}

/// The point of the line n·r = offset that is nearest to (x, z).
fn foot([along, across, offset]: [f64; 3], (x, z): Point) -> Point {
    let distance = along * x + across * z - offset;
    (x - distance * along, z - distance * across)
}

/// The part's first key that is an angle, reversed by a negative load.
fn direction(layer: &Layer, value: &impl Fn(gradbeam_solver::Value) -> f64) -> Option<f64> {
    let keys =
        || layer.model.source().keys().filter_map(|key| Some((key, value(*layer.parameters[0].0.get(&key.name)?))));
    let (_, angle) = keys().find(|(key, _)| key.unit.is_some_and(|unit| unit.angle))?;
    let is_reversed = keys().filter(|(key, load)| key.load && *load < 0.0).count() % 2 == 1;
    Some(if is_reversed { angle + PI } else { angle })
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
