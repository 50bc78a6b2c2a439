//! The stress-free shape of a beam that is not straight along x. It starts at the origin.

use super::kinks::Kink;
use super::program::{InputSet, Lookup, Program, Value};
use gradbeam_kernel::Sequence;
use gradbeam_language::{Function, Operator, Special, gauss_legendre};

/// The Gauss points in each of the even panels that the length under a height is summed over.
const PANEL_POINTS: usize = 8;
/// The panels from the origin to a height's corner.
const PANELS_TO_CORNER: usize = 16;
/// A curve's tables are checked for their range at the ends of so many even steps.
const STEPS_OF_LOOKUPS: usize = 16;

/// A function of the program's x, and its derivatives.
#[derive(Debug, Clone, Copy)]
pub enum Curve {
    /// θ₀ and θ₀′, where x is the arc length.
    Angle([Value; 2]),
    /// Z, dZ/dX and d²Z/dX², where x is X.
    Height([Value; 3]),
}

impl Curve {
    pub fn of_angle(program: &mut Program, angle: Value) -> Self {
        Self::Angle([angle, program.derivative(angle)])
    }

    pub fn of_height(program: &mut Program, height: Value) -> Self {
        let slope = program.derivative(height);
        Self::Height([height, slope, program.derivative(slope)])
    }

    /// By their arc length.
    fn kinks(&self, program: &mut Program) -> Vec<Kink> {
        let mut kinks = program.kinks([self.values()[0]]);
        if let Self::Height([height, ..]) = self {
            kinks.iter_mut().for_each(|kink| kink.x = arc_length(program, *height, kink.x, PANELS_TO_CORNER));
        }
        kinks
    }

    pub fn values(&self) -> &[Value] {
        match self {
            Self::Angle(values) => values,
            Self::Height(values) => values,
        }
    }
}

/// ∫ √(1 + (dZ/dX)²) dX over a span, in this many panels.
pub fn arc_length(program: &mut Program, height: Value, span: Value, panels: usize) -> Value {
    let slope = program.derivative(height);
    let one = program.constant(1.0);
    let square = program.binary(Operator::Multiply, slope, slope);
    let radicand = program.binary(Operator::Add, one, square);
    let secant = program.call(Function::Sqrt, radicand);
    let rule = gauss_legendre(PANEL_POINTS);
    let mut mean = program.constant(0.0);
    for (panel, (xi, weight)) in (0..panels).flat_map(|panel| rule.iter().map(move |point| (panel, point))) {
        let share = program.constant((panel as f64 + (1.0 + xi) / 2.0) / panels as f64);
        let place = program.binary(Operator::Multiply, share, span);
        let [weight, value] = [program.constant(weight / (2 * panels) as f64), program.at(secant, place)];
        let part = program.binary(Operator::Multiply, weight, value);
        mean = program.binary(Operator::Add, mean, part);
    }
    program.binary(Operator::Multiply, mean, span)
}

#[derive(Debug, Clone)]
pub struct Initial {
    pub curve: Curve,
    /// What the terms read as `INITIAL_JETS`. They are those of the shape as a mesh has it, which is thus free of stress.
    pub jets: [Value; 8],
    /// Where the curve may have a kink or a corner. Those that it has get a node.
    pub(crate) kinks: Vec<Kink>,
    /// What computes the curve at an x.
    pub(crate) sequence: Sequence,
    /// The inputs that it depends on.
    pub(crate) inputs: InputSet,
    /// Where it reads tables.
    pub(crate) lookups: Vec<Lookup>,
}

impl Initial {
    /// The curve's argument runs from zero to `end`. `data` has any tables that it reads.
    pub fn new(program: &mut Program, curve: Curve, end: Value, data: &[Special]) -> Self {
        let mut lookups = Vec::new();
        for lookup in program.lookups_in(curve.values().iter().copied(), data) {
            for step in (0..=STEPS_OF_LOOKUPS).rev() {
                let share = program.constant(step as f64 / STEPS_OF_LOOKUPS as f64);
                let place = program.binary(Operator::Multiply, share, end);
                let [argument, margin] = [lookup.argument, lookup.margin].map(|value| program.at(value, place));
                lookups.push(Lookup { argument, margin, ..lookup });
            }
        }
        Self {
            lookups,
            curve,
            jets: std::array::from_fn(|jet| program.initial_jet(jet)),
            kinks: curve.kinks(program),
            sequence: program.sequence_along(curve.values().iter().copied()),
            inputs: program.sources(curve.values().iter().copied()),
        }
    }
}
