//! Random shapes to start a search from.

use crate::assembly::System;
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

fn any_angle(random: &mut fastrand::Rng) -> f64 {
    PI * (2.0 * random.f64() - 1.0)
}

/// Makes the state an unstretched shape whose angle is two random waves, each of up to `quarter_waves` along the beam.
pub fn seed_shape(system: &mut System<f64>, quarter_waves: usize, random: &mut fastrand::Rng) {
    let waves: [Wave; 2] = std::array::from_fn(|_| Wave {
        amplitude: any_angle(random) * random.f64().sqrt(),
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
    let free_turn = any_angle(random);
    let clamp = system.problem.supports.iter().find(|support| support.held[2].is_some());
    let turn = clamp.map_or(free_turn, |clamp| -wavy(system.loading.value(clamp.x)).angle);

    for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
        let [left, middle, right] = [0.0, 1.0, 2.0].map(|halves| {
            let bend = wavy(extent.start + halves * extent.half);
            Bend { angle: bend.angle + turn, ..bend }
        });
        for (side, Bend { angle, rate }) in [(element.left, left), (element.right, right)] {
            let unknowns = match side.joint {
                Some(_) => [0.0, angle, 0.0, rate],
                None => [angle.cos() - 1.0, angle.sin(), -rate * angle.sin(), rate * angle.cos()],
            };
            system.state[side.at..][..4].copy_from_slice(&unknowns);
        }
        let simpson = |f: fn(f64) -> f64| (f(left.angle) + 4.0 * f(middle.angle) + f(right.angle)) / 6.0;
        system.state[element.mean..][..2].copy_from_slice(&[simpson(f64::cos) - 1.0, simpson(f64::sin)]);
    }
}
