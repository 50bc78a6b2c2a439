//! From the arguments that a source gives an obstacle to the solver's values.

use gradbeam_language::{Function, Operator, Outline};
use gradbeam_solver::{Obstacle, Program, Value};

pub fn obstacle(program: &mut Program, outline: Outline, arguments: &[Value]) -> Obstacle {
    let mut direction = |angle: Value| [Function::Cos, Function::Sin].map(|function| program.call(function, angle));
    match (outline, arguments) {
        (Outline::Disc, &[x, z, radius]) => Obstacle::Disc([x, z, radius]),
        (Outline::Line, &[x, z, angle]) => {
            let [cosine, sine] = direction(angle);
            let along = program.binary(Operator::Subtract, Value::ZERO, sine);
            let [first, second] = [(along, x), (cosine, z)].map(|(a, b)| program.binary(Operator::Multiply, a, b));
            Obstacle::Line([along, cosine, program.binary(Operator::Add, first, second)])
        }
        (Outline::Box, &[x, z, angle, length, width, offset]) => {
            let [cosine, sine] = direction(angle);
            let half = program.constant(0.5);
            let [length, width] = [length, width].map(|side| program.binary(Operator::Multiply, half, side));
            Obstacle::Box([x, z, offset, cosine, sine, length, width])
        }
        _ => unreachable!("the language has counted its arguments"),
    }
}
