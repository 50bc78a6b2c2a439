//! The Gauss rule that gives the solver's integral of a term.

use gradbeam_kernel::Integration;
use gradbeam_language::direct::{Tape, Varied};
use gradbeam_solver::{Layer, Program};

#[derive(Clone, Copy)]
pub struct Rule {
    pub points: usize,
    /// Any rule of more points gives the same.
    pub is_exact: bool,
}

/// Whether one of these parameters of a layer depends on x.
pub fn any_varies(parameters: &[String], layer: &Layer, program: &Program) -> bool {
    parameters.iter().any(|name| program.varies(layer.parameters[0].get(name)))
}

impl Rule {
    /// The solver's, unless the term is a polynomial that fewer points are exact for. It reads these `parameters` of a layer.
    pub fn of(
        (tape, term): (&Tape, &Varied),
        integration: Integration,
        parameters: &[String],
        layer: &Layer,
        program: &Program,
    ) -> Self {
        let degree = term.degree(tape).filter(|_| integration.polynomial && !any_varies(parameters, layer, program));
        Self { points: degree.map_or(integration.points, |degree| degree / 2 + 1), is_exact: degree.is_some() }
    }
}
