//! The element as a textbook sums it, Σ BᵀDB over Gauss points, with the choices that people get wrong.

use crate::check::element_state::Evaluated;
use crate::check::nodal::{Matrix, Vector, entries, matrix_of};
use crate::element::{AT_NODE, Rule, Unknowns, falling_factorial};
use gradbeam_language::direct::{Leaf, ORDERS, Slot, Tape, Translator, Varied};
use gradbeam_language::{FIELD_MODES, gauss_legendre};
use gradbeam_solver::{Basis, Layer, NodalWork, hermite_basis};

/// A density in a sum over the points: the coefficient of one jet's variation, or its derivative by a second jet.
pub type Density = (usize, Option<usize>, Slot);

pub struct Term<'e> {
    pub name: &'e str,
    pub internal: bool,
    layer: &'e Layer,
    /// The fewest Gauss points that give the solver's result.
    pub points: usize,
    /// More points give the same.
    pub is_exact: bool,
    pub densities: Vec<Density>,
    /// The part of its tangent that is a stress times the second derivative of a strain.
    pub geometric: Vec<Density>,
}

/// The factors that an element has in place of 1, for each order of derivative.
#[derive(Clone, Copy)]
pub struct Scaling {
    pub of_unknowns: [f64; AT_NODE],
    pub of_jets: [f64; ORDERS],
}

impl Scaling {
    pub const RIGHT: Self = Self { of_unknowns: [1.0; AT_NODE], of_jets: [1.0; ORDERS] };
}

pub struct Textbook<'e> {
    pub own: &'e Evaluated,
    pub terms: Vec<Term<'e>>,
    tape: Tape,
    /// Of each field.
    bases: Vec<Basis>,
}

impl<'e> Textbook<'e> {
    pub fn new(own: &'e Evaluated) -> Self {
        let problem = &own.compiled.problem;
        let mut tape = Tape::unlimited();
        let mut terms = Vec::new();
        for &(layer, index) in &own.acting {
            let layer = &problem.layers[layer];
            let (source, facts) = (layer.model.source(), &layer.model.kernel.terms[index]);
            let term = &source.terms[index];
            let Ok(varied) = Varied::new(&mut tape, &mut Translator::new(&source.graph, []), source, term) else {
                continue;
            };
            let mut densities =
                Vec::from_iter(varied.coefficients.iter().enumerate().map(|(a, slot)| (a, None, *slot)));
            let mut geometric = Vec::new();
            for (a, b) in entries(source.jets()) {
                densities.push((a, Some(b), varied.tangent[a][b]));
                geometric.push((a, Some(b), varied.geometric(&mut tape, a, b)));
            }
            let left = tape.pruned(&Vec::from_iter(geometric.iter().map(|density| density.2)));
            geometric.iter_mut().zip(left).for_each(|(density, slot)| density.2 = slot);
            for list in [&mut densities, &mut geometric] {
                list.retain(|density| density.2 != Slot::ZERO);
            }
            let Rule { points, is_exact } =
                Rule::of((&tape, &varied), facts.integration, &facts.parameters, layer, &problem.program);
            terms.push(Term {
                name: &term.name,
                internal: term.internal,
                layer,
                points,
                is_exact,
                densities,
                geometric,
            });
        }
        let bases = Unknowns::lost_degrees(problem.model()).into_iter().map(hermite_basis).collect();
        Self { own, terms, tape, bases }
    }

    /// The fewest points of one rule that is nowhere coarser than ours. `None` if no term acts.
    pub fn needed_points(&self) -> Option<usize> {
        self.terms.iter().map(|term| term.points).max()
    }

    /// B: for each jet, what each unknown adds to it at ξ.
    pub fn shapes(&self, xi: f64, scaling: Scaling) -> Matrix {
        let (unknowns, half) = (self.own.unknowns().all(), self.own.length / 2.0);
        let of_jet = |jet: usize| {
            let order = jet % ORDERS;
            let shapes = unknowns.iter().map(|own| match own.node {
                _ if own.field != jet / ORDERS => 0.0,
                None => f64::from(order == 0),
                Some(node) => {
                    let coefficient = |n: usize| self.bases[own.field][n][AT_NODE * (1 - node) + own.order];
                    let terms = (order..FIELD_MODES)
                        .map(|n| coefficient(n) * falling_factorial(n, order) * xi.powi((n - order) as i32));
                    let scale = scaling.of_unknowns[own.order] * scaling.of_jets[order];
                    terms.sum::<f64>() * half.powi(own.order as i32 - order as i32) * scale
                }
            });
            shapes.collect()
        };
        (0..self.bases.len() * ORDERS).map(of_jet).collect()
    }

    /// The sum of some densities of a term, by a rule of so many points.
    pub fn work(&self, term: &Term, densities: &[Density], points: usize, scaling: Scaling) -> NodalWork {
        let Evaluated { start, length, state, .. } = self.own;
        let evaluate = self.tape.evaluator(&Vec::from_iter(densities.iter().map(|density| density.2)));
        let mut work = NodalWork { residual: vec![0.0; state.len()], tangent: matrix_of(state.len(), |_, _| 0.0) };
        for (xi, weight) in gauss_legendre(points) {
            let shapes = self.shapes(xi, scaling);
            let jets: Vector =
                shapes.iter().map(|row| row.iter().zip(state).map(|(shape, value)| shape * value).sum()).collect();
            let values = evaluate(&|leaf| match leaf {
                Leaf::Parameter(name) => {
                    self.own.parameter(term.layer, self.tape.name(name), start + length * (1.0 + xi) / 2.0).into()
                }
                Leaf::Jet(jet) | Leaf::Local(jet) => jets[jet].into(),
            });
            for ((a, b, _), density) in densities.iter().zip(values) {
                for (i, shape) in shapes[*a].iter().enumerate().filter(|(_, shape)| **shape != 0.0) {
                    let share = weight * length / 2.0 * density.value * shape;
                    match b {
                        None => work.residual[i] += share,
                        Some(b) => work.tangent[i]
                            .iter_mut()
                            .zip(&shapes[*b])
                            .for_each(|(entry, shape)| *entry += share * shape),
                    }
                }
            }
        }
        work
    }

    /// As in u″.
    pub fn name_of_jet(&self, jet: usize) -> String {
        self.own.unknowns().0.fields[jet / ORDERS].clone() + &"'".repeat(jet % ORDERS)
    }
}
