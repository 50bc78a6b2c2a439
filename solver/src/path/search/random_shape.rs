//! Random shapes to start a search from.

use crate::assembly::System;
use crate::mesh::{AT_END, LEFT, MEAN, RIGHT};
use gradbeam_language::direct::Turning;
use gradbeam_language::owner_of_jet;
use std::f64::consts::PI;

/// A sine wave in the angle of the axis.
struct Wave {
    amplitude: f64,
    wavenumber: f64,
    phase: f64,
}

/// The angle of the axis, and its derivative along it.
#[derive(Clone, Copy)]
struct Bend {
    angle: f64,
    rate: f64,
}

/// The product of two complex numbers.
fn times([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    [a * c - b * d, a * d + b * c]
}

fn any_angle(random: &mut fastrand::Rng) -> f64 {
    PI * (2.0 * random.f64() - 1.0)
}

/// Makes the state an unstretched shape, whose angle is the initial one plus two random waves. Each has up to
/// `quarter_waves` along the beam, and turns by up to `size` half turns.
pub fn random_shape(system: &mut System<f64>, quarter_waves: usize, size: f64, random: &mut fastrand::Rng) {
    let waves: [Wave; 2] = std::array::from_fn(|_| Wave {
        amplitude: size * any_angle(random) * random.f64().sqrt(),
        wavenumber: PI / 2.0 * quarter_waves as f64 * random.f64() / system.loading.length,
        phase: 2.0 * PI * random.f64(),
    });
    let wavy = |x: f64| {
        let mut bend = Bend { angle: 0.0, rate: 0.0 };
        for Wave { amplitude, wavenumber, phase } in &waves {
            bend.angle += amplitude * (wavenumber * x + phase).sin();
            bend.rate += amplitude * wavenumber * (wavenumber * x + phase).cos();
        }
        bend
    };
    let free_turn = size * any_angle(random);
    let clamp = system.problem.supports.iter().find(|support| support.held[2].is_some());
    let turn = clamp.map_or(free_turn, |clamp| -wavy(system.loading.value(clamp.x)).angle);

    for (index, (element, extent)) in system.mesh.elements.iter().zip(&system.loading.extents).enumerate() {
        let initial = system.loading.rest.as_ref().map_or([0.0; 12], |rest| rest.local[index]);
        let [left, middle, right] = [0.0, 1.0, 2.0].map(|halves| {
            let bend = wavy(extent.start + halves * extent.half);
            Bend { angle: bend.angle + turn, ..bend }
        });
        for (first, side, Bend { angle, rate }) in [(LEFT, element.left, left), (RIGHT, element.right, right)] {
            // z becomes z·e^(i·angle), and so z′ becomes (z′ + i·rate·z)·e^(i·angle).
            let [du, dw, ddu, ddw] = [0, 1, 2, 3].map(|k| initial[first + k]);
            let turning = [angle.cos(), angle.sin()];
            let [a, b] = times([1.0 + du, dw], turning);
            let [c, d] = times([ddu - rate * dw, ddw + rate * (1.0 + du)], turning);
            let unknowns = match side.joint {
                Some(_) => [0.0, angle, 0.0, rate],
                None => [a - 1.0 - du, b - dw, c - ddu, d - ddw],
            };
            system.state[side.at..][..4].copy_from_slice(&unknowns);
            if let Some(Turning { jet, rate: per_angle }) = system.problem.model().turning() {
                let field = &system.mesh.further.unknowns[owner_of_jet(jet).unwrap_or_default()];
                let slots =
                    &system.mesh.further.slots(index)[field.own.start + if first == LEFT { AT_END } else { 0 }..];
                [system.state[slots[0]], system.state[slots[1]]] = [per_angle * angle, per_angle * rate];
            }
        }
        let simpson = |f: fn(f64) -> f64| (f(left.angle) + 4.0 * f(middle.angle) + f(right.angle)) / 6.0;
        let change = times([1.0 + initial[MEAN], initial[MEAN + 1]], [simpson(f64::cos) - 1.0, simpson(f64::sin)]);
        system.state[element.mean..][..2].copy_from_slice(&change);
    }
}
