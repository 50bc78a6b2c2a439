//! Where a term is tried: on which element, at which state, and with which parameters.

use super::nodal::{Stretch, TermOnElement, Vector};
use super::states::STATE_KINDS;
use crate::compile::Compiled;
use crate::element::{Unknown, Unknowns};
use gradbeam_kernel::Model;
use gradbeam_language::direct::{ORDERS, Regime, trial_value};
use gradbeam_language::{self as language, END_WEIGHT, INITIAL_JETS};
use gradbeam_solver::{Layer, Problem, Shape};

/// The states of each kind.
pub const SEEDS: u64 = 4;
/// The share of a parameter's regime that is drawn, and the share that it gains along an element if it varies.
const DRAWN: f64 = 0.7;
const VARYING: f64 = 0.3;
/// A case is tried on this many of its elements at most, and at seeded states on this share of each of its segments.
const MOST_ELEMENTS: usize = 16;
const SHARE_OF_SEGMENT: f64 = 0.25;

/// A name's value at x.
type Values<'a> = Box<dyn Fn(&str, f64) -> f64 + 'a>;

pub struct Site<'a> {
    pub name: String,
    pub on: TermOnElement<'a>,
    pub state: Vector,
    pub parameter: Values<'a>,
}

/// A site for any term.
pub struct Spot<'a> {
    pub name: String,
    pub stretch: Stretch,
    pub state: Vector,
    pub parameter: Values<'a>,
}

impl<'a> Spot<'a> {
    pub fn for_term(self, model: &'a Model, term: usize) -> Site<'a> {
        let Self { name, stretch, state, parameter } = self;
        Site { name, on: TermOnElement { model, term, stretch }, state, parameter }
    }
}

/// `kind` is an index into `STATE_KINDS`. With an odd seed the parameters vary along the element.
pub fn seeded(source: &language::Model, is_polynomial: bool, regime: Regime, kind: usize, seed: u64) -> Spot<'_> {
    let state_seed = seed * 31 + kind as u64;
    let kind = if is_polynomial { STATE_KINDS[kind] } else { STATE_KINDS[kind].for_any_law() };
    let stretch = Stretch { start: 0.0, length: kind.length, varying: seed % 2 == 1 };
    let parameter = move |name: &str, x: f64| {
        let seed = name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.into()));
        let gain = if stretch.varying { VARYING * x / stretch.length } else { 0.0 };
        let share = DRAWN * fastrand::Rng::with_seed(seed).f64() + gain;
        // The initial shape bends the element about as much as the state does.
        let order = INITIAL_JETS.iter().position(|jet| *jet == name).map_or(1, |jet| (jet % ORDERS) as i32);
        if name == "x" { x } else { trial_value(source, name, regime, share) * stretch.length.powi(1 - order) }
    };
    Spot {
        name: kind.name.into(),
        stretch,
        state: kind.draw(Unknowns(source), state_seed),
        parameter: Box::new(parameter),
    }
}

pub fn seeded_spots(source: &language::Model, is_polynomial: bool, regime: Regime) -> impl Iterator<Item = Spot<'_>> {
    let of_kind = move |kind| (0..SEEDS).map(move |seed| seeded(source, is_polynomial, regime, kind, seed));
    (0..STATE_KINDS.len()).flat_map(of_kind)
}

/// A case with all its loads on, and its equilibrium if it has one.
pub struct Loaded<'c> {
    pub problem: &'c Problem,
    pub inputs: Vec<f64>,
    pub shape: Option<&'c Shape>,
    /// The one whose terms are tried.
    pub layer: usize,
}

impl<'c> Loaded<'c> {
    pub fn new(compiled: &'c Compiled, shape: Option<&'c Shape>) -> Self {
        Self { problem: &compiled.problem, inputs: compiled.problem.loaded(&compiled.inputs), shape, layer: 0 }
    }

    fn unknowns(&self) -> Unknowns<'c> {
        Unknowns(self.problem.layers[self.layer].model.source())
    }

    /// For a term that reads these names.
    fn spot(&self, names: &[String], name: String, [start, length]: [f64; 2], state: Vector) -> Spot<'_> {
        let program = &self.problem.program;
        let values =
            &self.problem.layers[self.layer].parameters[self.problem.region_at(&self.inputs, start + length / 2.0)];
        let varying = names.iter().any(|name| program.varies(values.get(name)));
        let parameter =
            Box::new(move |name: &str, x: f64| match (INITIAL_JETS.iter().position(|jet| *jet == name), self.shape) {
                (Some(jet), Some(shape)) => shape.initial(x)[jet],
                _ if name == END_WEIGHT => 2.0 / length,
                _ => program.evaluate(&self.inputs, x)(values.get(name)),
            });
        Spot { name, stretch: Stretch { start, length, varying }, state, parameter }
    }

    /// On the elements of its equilibrium.
    pub fn own_spots(&self, names: &[String]) -> impl Iterator<Item = Spot<'_>> {
        let Layer { from, to, .. } = self.problem.layers[self.layer];
        let [from, to] = [from, to].map(self.problem.program.evaluate(&self.inputs, 0.0));
        let all = self.shape.into_iter().flat_map(Shape::elements).enumerate();
        let elements: Vec<_> =
            all.filter(|(_, ([start, length], _))| (from..to).contains(&(start + length / 2.0))).collect();
        let step = elements.len().div_ceil(MOST_ELEMENTS).max(1);
        let numbered = elements.into_iter().step_by(step);
        numbered.map(move |(index, (extent @ [start, length], plain))| {
            let of_further = |Unknown { field, node, order }: Unknown| {
                let x = start + length * node.unwrap_or(0) as f64;
                self.shape
                    .and_then(|shape| shape.further_at(x, start + length / 2.0).nth(field - 2))
                    .map_or(0.0, |jets| jets[order])
            };
            let state = self.unknowns().state(&plain, of_further);
            self.spot(names, format!("element {} of the case", index + 1), extent, state)
        })
    }

    /// With its parameters, at seeded states.
    pub fn seeded_spots(&self, names: &[String]) -> impl Iterator<Item = Spot<'_>> {
        let value = self.problem.program.evaluate(&self.inputs, 0.0);
        let extents = self
            .problem
            .regions
            .iter()
            .map(move |region| [value(region.from), SHARE_OF_SEGMENT * (value(region.to) - value(region.from))]);
        extents.flat_map(move |extent @ [_, length]| {
            let kind = STATE_KINDS[1].of_length(length);
            (0..SEEDS).map(move |seed| {
                self.spot(
                    names,
                    format!("{}, with the case's parameters", kind.name),
                    extent,
                    kind.draw(self.unknowns(), seed),
                )
            })
        })
    }
}
