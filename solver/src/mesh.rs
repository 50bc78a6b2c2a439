//! Where the nodes go.

use crate::layout::{SAME_PLACE, Span};
use crate::{Failure, Invalid, Mesh, Problem, Value};
use gradbeam_kernel::{Compiled, Formula};

/// The most elements that a case may ask for.
pub const ELEMENT_LIMIT: usize = 20_000;
/// The most elements of an automatic mesh.
const AUTOMATIC_LIMIT: usize = 4096;
/// A parameter that varies is looked at in this many places along the beam.
const PROBES: f64 = 1024.0;

/// For each span, its nodes as fractions from 0 to 1. `corners` are the inputs at the ends of the legs of the path.
pub fn cut(
    problem: &Problem,
    corners: &[Vec<f64>],
    spans: &[Span],
    ranges: &[[f64; 2]],
    level: u32,
) -> Result<Vec<Vec<f64>>, Failure> {
    let length = ranges[ranges.len() - 1][1];
    match &problem.mesh {
        Mesh::Elements(count) => {
            let before = |x: f64| (x / length * *count as f64).round() as usize;
            Ok(ranges.iter().map(|[from, to]| even(before(*to) - before(*from))).collect())
        }
        Mesh::Nodes(nodes) => {
            let nodes: Vec<f64> = nodes.iter().copied().map(problem.program.evaluate(&corners[0], 0.0)).collect();
            let at = |node: Option<&f64>, x: f64| node.is_some_and(|node| (node - x).abs() <= SAME_PLACE * length);
            if !(at(nodes.first(), 0.0) && at(nodes.last(), length) && nodes.is_sorted_by(|a, b| a < b)) {
                return Err(Invalid::Nodes.into());
            }
            // A node that all but meets a support or a load gives way to it.
            let inside = |[from, to]: [f64; 2]| {
                nodes.iter().filter(move |x| (from + 1e-7 * length..to - 1e-7 * length).contains(*x))
            };
            let cuts = |range: &[f64; 2]| {
                [0.0]
                    .into_iter()
                    .chain(inside(*range).map(|x| (x - range[0]) / (range[1] - range[0])))
                    .chain([1.0])
                    .collect()
            };
            Ok(ranges.iter().map(cuts).collect())
        }
        Mesh::Tolerance(tolerance) => {
            let stiffness = f64::code(problem.model).stiffness;
            let coarsest = |(span, range): (&Span, &[f64; 2])| {
                let survey = Survey { problem, corners, span, range: *range, length };
                survey.resolve_variation(survey.graded(&stiffness, *tolerance))
            };
            let cuts: Vec<Vec<f64>> = spans.iter().zip(ranges).map(coarsest).collect();
            if cuts.iter().map(|cuts| cuts.len() - 1).sum::<usize>() << level > AUTOMATIC_LIMIT {
                return Err(Failure::Tolerance);
            }
            Ok(cuts.into_iter().map(|cuts| (0..level).fold(cuts, |cuts, _| halve(&cuts, |_, _| true))).collect())
        }
    }
}

fn even(elements: usize) -> Vec<f64> {
    (0..=elements.max(1)).map(|i| i as f64 / elements.max(1) as f64).collect()
}

fn halve(cuts: &[f64], mut wanted: impl FnMut(f64, f64) -> bool) -> Vec<f64> {
    let split = |pair: &[f64]| [wanted(pair[0], pair[1]).then_some((pair[0] + pair[1]) / 2.0), Some(pair[1])];
    [0.0].into_iter().chain(cuts.windows(2).flat_map(split).flatten()).collect()
}

/// Makes the coarsest automatic mesh of one span. Halving finds the error only of features that this mesh sees.
struct Survey<'a> {
    problem: &'a Problem,
    corners: &'a [Vec<f64>],
    span: &'a Span,
    range: [f64; 2],
    length: f64,
}

impl Survey<'_> {
    fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    /// Even elements, with smaller ones towards each end that has a boundary layer.
    fn graded(&self, stiffness: &Formula<f64>, tolerance: f64) -> Vec<f64> {
        let arguments = self.problem.regions[self.span.region].arguments(stiffness.parameters);
        let mut size = self.length / if tolerance < 1e-4 { 8.0 } else { 4.0 };
        let mut first = [f64::INFINITY; 2];
        for (corner, side) in self.corners.iter().flat_map(|corner| [(corner, 0), (corner, 1)]) {
            let value = self.problem.program.evaluate(corner, self.range[side]);
            let mut moduli = [0.0; 6];
            (stiffness.evaluate)(&[0.0; 8], &arguments.iter().copied().map(value).collect::<Vec<_>>(), &mut moduli);
            let [u1, u2, u3, w0, w2, w3] = moduli;
            // A foundation sets the wavelength of buckling.
            if w0 > 0.0 {
                size = size.min((3.0 * (w2 / w0).powf(0.25)).max(self.length / 512.0));
            }
            // Smaller elements lose too much to round-off, which grows as B/h³. A layer this thin changes nothing.
            let smallest =
                (1e-7 * w3 / w2 * self.length).cbrt().max(1e-2 * tolerance * self.length).max(1e-9 * self.length);
            for layer in [(w3 / w2).sqrt(), (u2 / u1).sqrt(), (u3 / u2).sqrt()].into_iter().filter(|layer| *layer > 0.0)
            {
                first[side] = first[side].min((2.0 * layer).max(smallest));
            }
        }
        let [left, right] = first.map(|first| {
            let reach = std::iter::successors(Some(first), |x| Some(3.0 * x));
            reach
                .take_while(|x| *x < 0.7 * size && *x < 0.3 * self.width())
                .map(|x| x / self.width())
                .collect::<Vec<_>>()
        });
        let (from, to) = (left.last().copied().unwrap_or(0.0), 1.0 - right.last().copied().unwrap_or(0.0));
        let middle = even(((to - from) * self.width() / size - 0.3).ceil() as usize);
        let middle = middle[1..middle.len() - 1].iter().map(|share| from + share * (to - from));
        [0.0].into_iter().chain(left).chain(middle).chain(right.iter().rev().map(|x| 1.0 - x)).chain([1.0]).collect()
    }

    /// Halves elements until a parabola follows each varying parameter on each, so that no narrow bump is missed.
    fn resolve_variation(&self, mut cuts: Vec<f64>) -> Vec<f64> {
        let (program, region) = (&self.problem.program, &self.problem.regions[self.span.region]);
        let names = self.span.terms.iter().flat_map(|term| self.problem.model.kernel.terms[*term].parameters);
        let mut varying: Vec<Value> = names
            .filter(|name| **name != "x")
            .map(|name| region.parameters[*name])
            .filter(|value| program.varies(*value))
            .collect();
        varying.sort_unstable();
        varying.dedup();
        let probes = (PROBES * self.width() / self.length).max(16.0) as usize;
        for corner in self.corners.iter().filter(|_| !varying.is_empty()) {
            let mut values = program.registers(0.0);
            program.run(corner, &mut values);
            let mut tables = vec![Vec::with_capacity(probes); varying.len()];
            for probe in 0..probes {
                program.run_at(self.range[0] + self.width() * (probe as f64 + 0.5) / probes as f64, &mut values);
                tables.iter_mut().zip(&varying).for_each(|(table, value)| table.push(values[value.0]));
            }
            for table in &tables {
                let scale = table.iter().fold(0.0, |scale: f64, value| scale.max(value.abs()));
                let part = |from: f64, to: f64| &table[(from * probes as f64) as usize..(to * probes as f64) as usize];
                for _ in 0..8 {
                    cuts = halve(&cuts, |from, to| off_parabola(part(from, to)) > 0.02 * scale);
                }
            }
        }
        cuts
    }
}

/// How far evenly spaced values stray from the parabola through the first, the middle and the last.
fn off_parabola(values: &[f64]) -> f64 {
    let [first, _, _, .., last] = *values else { return 0.0 };
    let (end, middle) = ((values.len() - 1) as f64, values.len() / 2);
    let line = |i: usize| first + (last - first) * i as f64 / end;
    let arch = |i: usize| i as f64 * (end - i as f64);
    let bulge = (values[middle] - line(middle)) / arch(middle);
    values.iter().enumerate().map(|(i, value)| (value - line(i) - bulge * arch(i)).abs()).fold(0.0, f64::max)
}
