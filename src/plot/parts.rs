//! The parts of a case as they are drawn beside its beam: electrodes, magnets, springs and masses.

use super::chart::{Line, Mark, Point, Stroke};
use super::marks;
use gradbeam_solver::{Layer, Obstacle, Problem};
use std::f64::consts::{FRAC_PI_2, PI};

/// Half the side of a point mass, in pixels.
const BODY: u8 = 5;
/// An obstacle that is a line is drawn in so many steps, since it may depend on x.
const STEPS: usize = 32;

/// The obstacles of a case under these inputs. `axis` gives the place of its unloaded beam at any x.
pub fn obstacles(problem: &Problem, inputs: &[f64], axis: impl Fn(f64) -> Point) -> (Vec<Line>, Vec<Mark>) {
    let (mut lines, mut marks) = (Vec::new(), Vec::new());
    let value = problem.program.evaluate(inputs, 0.0);
    for layer in &problem.layers {
        let [from, to] = [layer.from, layer.to].map(&value);
        for (index, obstacle) in layer.obstacles[0].iter().enumerate() {
            if let Obstacle::Disc([x, z, _]) = *obstacle {
                let anchor = (value(x), value(z));
                lines.push(Line::new(vec![anchor], Stroke::Specks));
                marks.push(Mark { anchor, strokes: marks::magnet(direction(layer, &value)), colour: None });
                continue;
            }
            // The point of the line that is nearest to the unloaded beam's.
            let foot = |step: usize| {
                let x = from + (to - from) * step as f64 / STEPS as f64;
                let own = layer.obstacles[problem.region_at(inputs, x)][index];
                let [along, across, offset] = own.values().map(problem.program.evaluate(inputs, x));
                let (a, b) = axis(x);
                let distance = along * a + across * b - offset;
                (a - distance * along, b - distance * across)
            };
            lines.push(Line::new((0..=STEPS).map(foot).collect(), Stroke::Heavy));
        }
    }
    (lines, marks)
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
