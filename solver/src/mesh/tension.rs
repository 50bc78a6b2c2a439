//! The boundary layers that a large force makes: a taut beam bends only within √(EI/F) of a support or a load.
//!
//! Halving cannot be left to find them. A mode or a turn that lies inside one element looks the same on the next mesh.

use crate::problem::{Moduli, Problem, Value};
use gradbeam_kernel::{Formula, PointWork};
use gradbeam_language::direct::Order;

/// A layer thicker than this share of the length is seen by the ordinary elements.
const THICK: f64 = 0.04;

/// Estimates the force in a beam from its loads, before it is solved.
pub struct Tension<'a> {
    problem: &'a Problem,
    applied: Formula<'a, f64>,
    stiffness: Formula<'a, f64>,
    /// For each region, the arguments of those two.
    arguments: Vec<[Vec<Value>; 2]>,
    /// Two supports hold u, so that a prestrain makes a force.
    is_held_along: bool,
}

impl<'a> Tension<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let code = problem.model().scalar_formulas();
        let formulas = [code.applied, code.stiffness];
        let regions = problem.layers[0].parameters.iter();
        let arguments = regions.map(|region| formulas.map(|formula| region.arguments(formula.parameters))).collect();
        let is_held_along = problem.supports.iter().filter(|support| support.held[0].is_some()).count() > 1;
        Self { problem, applied: code.applied, stiffness: code.stiffness, arguments, is_held_along }
    }

    /// The thickness of the thinnest layer under any of these inputs, unless it is thick.
    pub fn layer(&self, leg_ends: &[Vec<f64>]) -> Option<f64> {
        leg_ends.iter().filter_map(|inputs| self.layer_under(inputs)).reduce(f64::min)
    }

    fn layer_under(&self, inputs: &[f64]) -> Option<f64> {
        let Problem { program, regions, loads, .. } = self.problem;
        let mut values = program.registers(0.0);
        program.run(inputs, &mut values);
        let length = values[self.problem.length().index()];
        let stretch = self.prescribed_stretch(&values);
        let mut force = 0.0;
        for load in loads {
            let mut work = PointWork::new(0.0);
            load.add_work(Order::Stiffness, [[0.0; 3]; 2], |value| values[value.index()], &mut work);
            force += work.residual[0].abs() + work.residual[1].abs();
        }
        let mut least_bending = f64::INFINITY;
        for (region, arguments) in regions.iter().zip(&self.arguments) {
            let [from, to] = [region.from, region.to].map(|end| values[end.index()]);
            program.run_at((from + to) / 2.0, &mut values);
            let [for_load, for_stiffness]: [Vec<f64>; 2] =
                arguments.each_ref().map(|names| names.iter().map(|name| values[name.index()]).collect());
            let mut load = [0.0; 3];
            self.applied.evaluate(&[0.0; 8], &for_load, &mut load);
            let [along, across, _] = load;
            let moduli = Moduli::new(&self.stiffness, &for_stiffness, 0.0);
            let prestress = if self.is_held_along { moduli.prestress.max(0.0) } else { 0.0 };
            force += (to - from) * (along.abs() + across.abs() + (moduli.axial * stretch + prestress) / length);
            least_bending = least_bending.min(moduli.bending);
        }
        Some((least_bending / force).sqrt()).filter(|layer| *layer > 0.0 && *layer < THICK * length)
    }

    /// The greatest mean strain that any two supports pull the beam to.
    fn prescribed_stretch(&self, values: &[f64]) -> f64 {
        let supports = self.problem.supports.iter();
        let held = supports.filter_map(|support| Some((values[support.x.index()], values[support.held[0]?.index()])));
        let strains = held.clone().flat_map(|(x, u)| {
            let further = held.clone().filter(move |(other_x, _)| *other_x > x);
            further.map(move |(other_x, other_u)| (other_u - u) / (other_x - x))
        });
        strains.fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Beam;

    fn layer(beam: Beam) -> Option<f64> {
        Tension::new(&beam.problem()).layer(&[vec![1.0]])
    }

    #[test]
    fn a_large_load_or_a_pull_makes_a_layer_and_a_push_does_not() {
        let moved = |u: f64| Beam::cantilever().support(1.0, [Some(u), None, None, None]);
        assert_eq!(layer(Beam::cantilever().force(1.0, [0.0, 1e4])), Some(0.01));
        assert_eq!(layer(Beam::cantilever().with("qx", 1e4)), Some(0.01));
        assert_eq!(layer(moved(0.1)), Some(0.01));
        assert_eq!(layer(moved(-0.1)), None);
        assert_eq!(layer(Beam::cantilever().force(1.0, [0.0, 100.0])), None);
    }
}
