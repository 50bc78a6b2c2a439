//! The coarsest automatic mesh of a span. Halving finds the error only of features that this mesh sees.

use super::bends::{initial_angles, spread};
use super::layers::thinnest_layer;
use super::terms::Inertial;
use super::topology::Span;
use crate::problem::{InputSet, Moduli, Problem, Value};

/// The elements along a plain beam, and along one whose tolerance is `LOOSE_TOLERANCE` or more.
const ELEMENTS: f64 = 8.0;
const FEW_ELEMENTS: f64 = 4.0;
const LOOSE_TOLERANCE: f64 = 1e-4;
/// A span gets no further element for a remainder of less than this share of one.
const REMAINDER: f64 = 0.3;

/// A span need not be halved while it is below this share of the elements around it. Halves would only add round-off.
const SLIVER: f64 = 0.25;
/// A span is a short piece beside its neighbour below this share of it.
const SHORT_PIECE: f64 = 1e-2;

/// On a foundation, an element is this many times (EI/k)^¼: about half a wave of the buckling mode.
const HALF_WAVE: f64 = 3.0;
/// The most elements along the beam that a foundation calls for.
const FOUNDATION_ELEMENTS: f64 = 512.0;

/// The first element of a boundary layer is this many times its thickness.
const FIRST_IN_LAYER: f64 = 2.0;
/// Each node of a layer is this many times as far from the end as the one before.
const LAYER_GROWTH: f64 = 3.0;
/// A layer's nodes stop at these shares of an ordinary element and of the span.
const LAYER_SHARE_OF_ELEMENT: f64 = 0.7;
const LAYER_SHARE_OF_SPAN: f64 = 0.3;
/// h³ stays above this times B L/EI, because round-off grows as B/h³.
const ROUND_OFF_SHARE: f64 = 1e-7;
/// A layer thinner than this share of the tolerance, or than `THINNEST`, both over L, changes nothing.
const NEGLIGIBLE_LAYER: f64 = 1e-2;
const THINNEST: f64 = 1e-9;

/// A parameter that varies is sampled in this many places along the beam, and in no fewer than `SPAN_SAMPLES` in a span.
const BEAM_SAMPLES: f64 = 1024.0;
const SPAN_SAMPLES: f64 = 16.0;
/// An element is halved while a parameter strays from a parabola by this share of its greatest size.
const OFF_PARABOLA: f64 = 0.02;
/// And while the initial shape turns by more than this in it, in radians.
const INITIAL_TURN: f64 = 0.5;
/// After this many halvings an element holds too few samples to judge.
const MOST_HALVINGS: usize = 8;

/// The nodes of equal elements, and of one at least.
pub fn even(elements: usize) -> Vec<f64> {
    let elements = elements.max(1);
    (0..=elements).map(|node| node as f64 / elements as f64).collect()
}

/// Adds a node in the middle of each element that is `wanted`.
pub fn halve(nodes: &[f64], mut wanted: impl FnMut(f64, f64) -> bool) -> Vec<f64> {
    let mut finer = vec![0.0];
    for ends in nodes.windows(2) {
        if wanted(ends[0], ends[1]) {
            finer.push((ends[0] + ends[1]) / 2.0);
        }
        finer.push(ends[1]);
    }
    finer
}

pub struct Grading<'a> {
    pub problem: &'a Problem,
    /// The inputs at the end of each leg of the path. The mesh must suit them all.
    pub leg_ends: &'a [Vec<f64>],
    pub span: &'a Span,
    pub range: [f64; 2],
    pub length: f64,
    pub tolerance: f64,
    /// The thickness of the layers that the force in the beam makes, if they are thin.
    pub tension_layer: Option<f64>,
}

/// The sizes of elements that the stiffnesses call for.
struct Sizes {
    ordinary: f64,
    /// At each end of the span; infinite if it has no boundary layer.
    first: [f64; 2],
    /// The least bending stiffness at its ends.
    bending: f64,
}

impl Grading<'_> {
    pub fn coarsest_nodes(&self) -> Vec<f64> {
        self.resolve_bends(self.resolve_variation(self.graded()))
    }

    /// How many halvings leave the span whole, because it is a short piece beside this neighbour. A piece that is softer
    /// may be a hinge, and bend a lot. One that is stiffer bends the less, and its error falls at least as h⁴.
    pub fn spare_levels(&self, neighbour: &Self) -> u32 {
        if self.width() >= SHORT_PIECE * neighbour.width() {
            return 0;
        }
        let Sizes { ordinary, first: [left, right], bending } = self.sizes();
        let contrast =
            if self.span.region == neighbour.span.region { 1.0 } else { bending / neighbour.sizes().bending };
        if contrast < 1.0 {
            return 0;
        }
        let room = SLIVER * ordinary.min(left).min(right) * contrast.powf(0.25) / self.width();
        if room >= 2.0 && self.varying_parameters().is_empty() { room.log2() as u32 } else { 0 }
    }

    fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    fn sizes(&self) -> Sizes {
        let stiffness = self.problem.model().scalar_formulas().stiffness;
        let arguments = self.problem.parameters(self.span.region).arguments(stiffness.parameters);
        let elements = if self.tolerance < LOOSE_TOLERANCE { ELEMENTS } else { FEW_ELEMENTS };
        // An element follows about half a wave.
        let elements = elements.max(self.problem.modes.unwrap_or(0) as f64);
        let mut sizes = Sizes { ordinary: self.length / elements, first: [f64::INFINITY; 2], bending: f64::INFINITY };
        for inputs in self.leg_ends {
            for (first, x) in sizes.first.iter_mut().zip(self.range) {
                let value = self.problem.program.evaluate(inputs, x);
                let values: Vec<f64> = arguments.iter().copied().map(&value).collect();
                let moduli = Moduli::new(&stiffness, &values, 0.0);
                if moduli.foundation > 0.0 {
                    let half_wave = HALF_WAVE * (moduli.bending / moduli.foundation).powf(0.25);
                    sizes.ordinary = sizes.ordinary.min(half_wave.max(self.length / FOUNDATION_ELEMENTS));
                }
                *first = first.min(self.first_in_layer(&moduli, thinnest_layer(self.problem, self.span.region, value)));
                sizes.bending = sizes.bending.min(moduli.bending);
            }
        }
        sizes
    }

    /// The size of the element at an end, for the thinnest boundary layer there.
    fn first_in_layer(&self, moduli: &Moduli<f64>, of_fields: Option<f64>) -> f64 {
        let for_round_off = (ROUND_OFF_SHARE * moduli.bending_gradient / moduli.bending * self.length).cbrt();
        let smallest = for_round_off.max(NEGLIGIBLE_LAYER * self.tolerance * self.length).max(THINNEST * self.length);
        let layers = [
            (moduli.bending_gradient / moduli.bending).sqrt(),
            (moduli.axial_gradient / moduli.axial).sqrt(),
            (moduli.axial_second_gradient / moduli.axial_gradient).sqrt(),
            self.tension_layer.unwrap_or(0.0),
            of_fields.unwrap_or(0.0),
        ];
        let sizes = layers.into_iter().filter(|layer| *layer > 0.0).map(|layer| (FIRST_IN_LAYER * layer).max(smallest));
        sizes.fold(f64::INFINITY, f64::min)
    }

    /// Even elements, with smaller ones towards each end that has a boundary layer.
    fn graded(&self) -> Vec<f64> {
        let sizes = self.sizes();
        let in_layer =
            |x: &f64| *x < LAYER_SHARE_OF_ELEMENT * sizes.ordinary && *x < LAYER_SHARE_OF_SPAN * self.width();
        let [left, right] = sizes.first.map(|first| {
            let distances = std::iter::successors(Some(first), |x| Some(LAYER_GROWTH * x));
            distances.take_while(in_layer).map(|x| x / self.width()).collect::<Vec<_>>()
        });
        let from = left.last().copied().unwrap_or(0.0);
        let to = 1.0 - right.last().copied().unwrap_or(0.0);
        let middle = even(((to - from) * self.width() / sizes.ordinary - REMAINDER).ceil() as usize);

        let mut nodes = vec![0.0];
        nodes.extend(left);
        nodes.extend(middle[1..middle.len() - 1].iter().map(|share| from + share * (to - from)));
        nodes.extend(right.iter().rev().map(|distance| 1.0 - distance));
        nodes.push(1.0);
        nodes
    }

    /// The parameters of the acting terms that depend on x.
    fn varying_parameters(&self) -> Vec<Value> {
        let mut varying = Vec::new();
        for term in &self.span.terms {
            let parameters = &self.problem.layers[term.layer].parameters[self.span.region];
            let names = term.facts(self.problem).parameters.iter().filter(|name| *name != "x");
            varying.extend(names.map(|name| parameters.get(name)));
        }
        let inertial = self.span.layers.iter().flat_map(|layer| Inertial::all(self.problem, *layer, self.span.region));
        varying.extend(inertial.flat_map(|inertial| inertial.arguments));
        varying.retain(|value| self.problem.program.is_written_in_x(*value));
        varying.sort_unstable();
        varying.dedup();
        varying
    }

    /// Each parameter at evenly spaced points of the span.
    fn sample(&self, parameters: &[Value], inputs: &[f64]) -> Vec<Vec<f64>> {
        let program = &self.problem.program;
        let count = (BEAM_SAMPLES * self.width() / self.length).max(SPAN_SAMPLES) as usize;
        let mut values = program.registers(0.0);
        program.run(inputs, &mut values);
        let mut tables = vec![Vec::with_capacity(count); parameters.len()];
        for point in 0..count {
            program.run_at(self.range[0] + self.width() * (point as f64 + 0.5) / count as f64, &mut values);
            for (table, parameter) in tables.iter_mut().zip(parameters) {
                table.push(values[parameter.index()]);
            }
        }
        tables
    }

    /// Halves elements until the initial shape turns little in each, and a parabola follows its angle.
    fn resolve_bends(&self, mut nodes: Vec<f64>) -> Vec<f64> {
        let Some(initial) = &self.problem.initial else { return nodes };
        let mut last: Option<&Vec<f64>> = None;
        for inputs in self.leg_ends {
            let has_moved = |input: usize| last.is_none_or(|last| last[input] != inputs[input]);
            if last.is_some()
                && !(0..inputs.len()).any(|input| has_moved(input) && initial.inputs.meets(InputSet::of(input)))
            {
                continue;
            }
            last = Some(inputs);
            let angles = initial_angles(self.problem, initial, inputs, self.range);
            let index = |share: f64| (share * angles.len() as f64) as usize;
            let whole_turn = spread(&angles);
            let is_coarse = |from: f64, to: f64| {
                let angles = &angles[index(from)..index(to)];
                spread(angles) > INITIAL_TURN || off_parabola(angles) > OFF_PARABOLA * whole_turn
            };
            for _ in 0..MOST_HALVINGS {
                nodes = halve(&nodes, is_coarse);
            }
        }
        nodes
    }

    /// Halves elements until a parabola follows each varying parameter on each, so that no narrow bump is missed.
    fn resolve_variation(&self, mut nodes: Vec<f64>) -> Vec<f64> {
        let varying = self.varying_parameters();
        if varying.is_empty() {
            return nodes;
        }
        for table in self.leg_ends.iter().flat_map(|inputs| self.sample(&varying, inputs)) {
            let greatest = table.iter().fold(0.0, |greatest: f64, value| greatest.max(value.abs()));
            let index = |share: f64| (share * table.len() as f64) as usize;
            let strays = |from: f64, to: f64| off_parabola(&table[index(from)..index(to)]) > OFF_PARABOLA * greatest;
            for _ in 0..MOST_HALVINGS {
                nodes = halve(&nodes, strays);
            }
        }
        nodes
    }
}

/// How far evenly spaced values stray from the parabola through the first, the middle and the last.
fn off_parabola(values: &[f64]) -> f64 {
    let [first, _, _, .., last] = *values else { return 0.0 };
    let end = (values.len() - 1) as f64;
    let middle = values.len() / 2;
    let line = |i: usize| first + (last - first) * i as f64 / end;
    let arch = |i: usize| i as f64 * (end - i as f64);
    let bulge = (values[middle] - line(middle)) / arch(middle);
    values.iter().enumerate().map(|(i, value)| (value - line(i) - bulge * arch(i)).abs()).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_does_not_stray_and_a_bump_does() {
        let mut values: Vec<f64> = (0..9).map(|i| f64::from(i * i - 3 * i)).collect();
        assert!(off_parabola(&values) < 1e-12);
        values[2] += 0.5;
        assert!((off_parabola(&values) - 0.5).abs() < 1e-12);
    }

    #[test]
    fn only_the_wanted_elements_are_halved() {
        assert_eq!(halve(&even(2), |from, _| from > 0.0), [0.0, 0.5, 0.75, 1.0]);
    }
}
