//! A term at the Gauss points of an element.

use super::entries::{
    DEFECT, Densities, Entry, GREATEST_POWER, LEAST_POWER, Mode, PLAIN, RESIDUAL, SLOPE_TERMS, modes,
};
use super::formula::PointFormula;
use super::machine::{ANY_NUMBER, Ports, Register, run};
use super::program::Program;
use crate::Real;
use crate::facts::Integration;
use crate::work::{Input, Modal, Work};
use gradbeam_language::direct::{Leaf, Linearised, Operation, Refusal, Slot, Tape, Varied};
use gradbeam_language::{
    self as language, END_POINTS, EXTERNAL_POINTS, INTERNAL_POINTS, Placement, gauss_points, rule_of_term,
};

/// The most operations at each Gauss point.
const OPERATION_LIMIT: usize = 50_000;
/// A product of two quintic test functions needs the moments up to ξ¹⁰, and one slope only those up to ξ⁴.
const MOMENTS: usize = 11;
const FEW_MOMENTS: usize = 5;
const SCALES: usize = (GREATEST_POWER - LEAST_POWER) as usize + 1;

#[derive(Debug, Clone, Copy)]
enum Port {
    Jet(usize),
    Factor(usize),
    /// An iterated stress, or a jet of a step.
    Local(usize),
}

/// A program, and for each of its results the entries and how many moments those use.
#[derive(Debug, Clone)]
struct Pass {
    program: Program<Port>,
    entries: Vec<(Vec<Entry>, usize)>,
}

#[derive(Debug, Clone)]
pub struct TapedTerm {
    pub integration: Integration,
    xi: Vec<f64>,
    /// For each point, its weight times ξⁿ.
    weights: Vec<[f64; MOMENTS]>,
    /// Of each jet.
    modes: Vec<Vec<Mode>>,
    factors: PointFormula,
    residual: Pass,
    with_tangent: Pass,
    advance: Program<Port>,
    iterated: usize,
}

/// The greatest parts of some results that do not change from one evaluation to the next.
pub(super) fn factors_of(tape: &Tape, results: &[Slot], changes: impl Fn(Slot) -> bool) -> Vec<Slot> {
    let changing = tape.inside_where(results, &changes);
    let used = changing.iter().flat_map(|slot| tape[*slot].operands()).chain(results.iter().copied());
    let mut factors: Vec<Slot> = used.filter(|slot| !changes(*slot) && tape.as_number(*slot).is_none()).collect();
    factors.sort_unstable();
    factors.dedup();
    factors
}

impl TapedTerm {
    pub fn new(
        tape: &mut Tape,
        (source, term): (&language::Model, &language::Term),
        varied: &Varied,
        parameters: &[String],
        symmetric: bool,
    ) -> Result<Self, Refusal> {
        let linearised = varied.linearised(tape);
        Self::adding(tape, (source, term), varied, (&varied.coefficients, linearised), parameters, symmetric)
    }

    /// One that has a tangent and no residual.
    pub fn of_matrix(
        tape: &mut Tape,
        (source, term): (&language::Model, &language::Term),
        varied: &Varied,
        parameters: &[String],
        symmetric: bool,
    ) -> Result<Self, Refusal> {
        let linearised = Linearised { tangent: varied.tangent.clone(), defects: Vec::new(), advanced: Vec::new() };
        Self::adding(tape, (source, term), varied, (&[], linearised), parameters, symmetric)
    }

    fn adding(
        tape: &mut Tape,
        (source, term): (&language::Model, &language::Term),
        varied: &Varied,
        (coefficients, linearised): (&[Slot], Linearised),
        parameters: &[String],
        symmetric: bool,
    ) -> Result<Self, Refusal> {
        let degree = varied.degree(tape);
        let too_high =
            |limit| Refusal::Count { what: "as the polynomial degree in x", found: degree.unwrap_or(0), limit };
        let points = match source.placement {
            Some(Placement::Ends) => END_POINTS,
            _ => gauss_points(degree, term.internal, source.has_further_in(term.work)).map_err(too_high)?,
        };
        let modes: Vec<Vec<Mode>> = (0..source.jets()).map(|jet| modes(&source.further, jet)).collect();
        let mut residual = Densities::of_residual(&modes, coefficients);
        let mut with_tangent = Densities::with_tangent(&modes, coefficients, &linearised, symmetric);
        let mut advanced = linearised.advanced;
        for results in [&mut residual.slots, &mut with_tangent.slots, &mut advanced] {
            *results = tape.with_plain_roots(results);
        }
        tape.verdict()?;

        let factors = factors_of(tape, &[&with_tangent.slots[..], &advanced].concat(), |slot| tape.deforms(slot));
        let port = |slot: Slot| match tape[slot] {
            Operation::Leaf(Leaf::Jet(jet)) => Some(Port::Jet(jet)),
            Operation::Leaf(Leaf::Local(index)) => Some(Port::Local(index)),
            _ => factors.binary_search(&slot).ok().map(Port::Factor),
        };
        let [residual, with_tangent] = [residual, with_tangent].map(|densities| {
            let moments =
                |entries: &[Entry]| entries.iter().map(|entry| usize::from(entry.moment) + 1).max().unwrap_or(0);
            let entries = densities.entries.into_iter().map(|entries| (entries.clone(), moments(&entries))).collect();
            Pass { program: Program::new(tape, &densities.slots, port), entries }
        });
        if let found @ OPERATION_LIMIT.. = with_tangent.program.operations() {
            return Err(Refusal::Count { what: "operations at each Gauss point", found, limit: OPERATION_LIMIT });
        }
        let advance = Program::new(tape, &advanced, port);

        let rule = rule_of_term(points);
        Ok(Self {
            integration: Integration {
                factors: factors.len(),
                points,
                polynomial: degree.is_some() && points != END_POINTS,
                expanded: false,
                couples_displacements: varied.couples_displacements(),
                operations: [
                    residual.operations(points),
                    with_tangent.operations(points) + points * advance.operations(),
                ],
            },
            xi: rule.iter().map(|(xi, _)| *xi).collect(),
            weights: rule.iter().map(|(xi, weight)| std::array::from_fn(|n| weight * xi.powi(n as i32))).collect(),
            modes,
            factors: PointFormula::reading(tape, &factors, parameters.into()),
            residual,
            with_tangent,
            advance,
            iterated: advanced.len(),
        })
    }

    /// Each iterated stress is kept at each point.
    pub fn iterates(&self) -> usize {
        self.iterated * self.xi.len()
    }

    pub fn prepare<V: Real>(&self, any: V, parameters: &[V], factors: &mut [V]) {
        self.factors.evaluate(&[any], parameters, factors);
    }

    #[inline(always)]
    fn run<V: Real>(&self, program: &Program<Port>, any: V, ports: &mut impl Ports<V, Port = Port>) {
        match self.xi.len() {
            EXTERNAL_POINTS => run::<_, _, EXTERNAL_POINTS>(program, any, EXTERNAL_POINTS, ports),
            INTERNAL_POINTS => run::<_, _, INTERNAL_POINTS>(program, any, INTERNAL_POINTS, ports),
            points => run::<_, _, ANY_NUMBER>(program, any, points, ports),
        }
    }

    #[inline(never)]
    pub fn add<V: Real>(&self, with_tangent: bool, input: &Input<V>, work: &mut Work<V>) {
        let pass = if with_tangent { &self.with_tangent } else { &self.residual };
        self.run(&pass.program, input.half, &mut Adding { element: Element::new(self, input), pass, work });
    }

    #[inline(never)]
    pub fn advance<V: Real>(&self, input: &Input<V>, step: Modal<V>, share: V, iterates: &mut [V]) {
        self.run(&self.advance, share, &mut Advancing { element: Element::new(self, input), step, share, iterates });
    }
}

impl Pass {
    /// A sum or a difference for each point, a multiply-add for each moment and pair of points, and two for each entry.
    fn operations(&self, points: usize) -> usize {
        let of_density =
            |(entries, moments): &(Vec<Entry>, usize)| points + moments * points.div_ceil(2) + 2 * entries.len();
        points * self.program.operations() + self.entries.iter().map(of_density).sum::<usize>()
    }
}

struct Element<'a, V> {
    term: &'a TapedTerm,
    input: &'a Input<'a, V>,
    /// The powers of h/2, from the lowest.
    scales: [V; SCALES],
}

impl<'a, V: Real> Element<'a, V> {
    fn new(term: &'a TapedTerm, input: &'a Input<'a, V>) -> Self {
        let Input { half, per_half, .. } = *input;
        let scales = half.vectorized(
            #[inline(always)]
            || {
                let (square, per_square) = (half * half, per_half * per_half);
                let per_cube = per_square * per_half;
                [
                    per_cube * per_square,
                    per_square * per_square,
                    per_cube,
                    per_square,
                    per_half,
                    half.splat(1.0),
                    half,
                    square,
                    square * half,
                ]
            },
        );
        Self { term, input, scales }
    }

    /// Of the fields with these modal unknowns, by Horner's rule.
    #[inline(always)]
    fn load_jet(&self, jet: usize, unknowns: Modal<V>, to: &Register<V>) {
        let zero = self.input.half.splat(0.0);
        let mut coefficients = [zero; SLOPE_TERMS + 1];
        for (coefficient, mode) in coefficients.iter_mut().zip(&self.term.modes[jet]) {
            let scale = self.scales[(mode.half - LEAST_POWER) as usize];
            let unknown =
                if mode.unknown < PLAIN { unknowns.q[mode.unknown] } else { unknowns.further[mode.unknown - PLAIN] };
            *coefficient = unknown * (zero.splat(mode.coefficient) * scale);
        }
        // The points are symmetric, so the even and the odd part serve two.
        let [c0, c1, c2, c3, c4, c5] = coefficients;
        for (point, xi) in self.term.xi.iter().enumerate().take(to.len().div_ceil(2)) {
            let (square, xi) = (zero.splat(xi * xi), zero.splat(*xi));
            let even = c0.plus(square, c2.plus(square, c4));
            let odd = c1.plus(square, c3.plus(square, c5));
            to[point].set(even.plus(xi, odd));
            to[to.len() - 1 - point].set(even.minus(xi, odd));
        }
    }

    #[inline(always)]
    fn state(&self) -> Modal<'a, V> {
        Modal { q: self.input.q, further: self.input.further }
    }

    #[inline(always)]
    fn load_factor(&self, factor: usize, to: &Register<V>) {
        for (point, to) in to.iter().enumerate() {
            to.set(self.input.factors[point * self.input.stride + factor]);
        }
    }

    /// The first `COUNT`. Even ones need only the sums of opposite points, and odd ones their differences.
    #[inline(always)]
    fn moments<const COUNT: usize>(&self, density: &Register<V>, moments: &mut [V; MOMENTS]) {
        let zero = self.input.half.splat(0.0);
        let points = density.len();
        let mut sums = [zero; COUNT];
        for (point, weights) in self.term.weights.iter().enumerate().take(points / 2) {
            let [left, right] = [density[point].get(), density[points - 1 - point].get()];
            let parts = [left + right, left - right];
            for n in 0..COUNT {
                sums[n] = sums[n].plus(zero.splat(weights[n]), parts[n % 2]);
            }
        }
        if points % 2 == 1 {
            sums[0] = sums[0].plus(zero.splat(self.term.weights[points / 2][0]), density[points / 2].get());
        }
        moments[..COUNT].copy_from_slice(&sums);
    }
}

struct Adding<'a, V> {
    element: Element<'a, V>,
    pass: &'a Pass,
    work: &'a mut Work<V>,
}

impl<V: Real> Ports<V> for Adding<'_, V> {
    type Port = Port;

    #[inline(always)]
    fn load(&self, port: Port, to: &Register<V>) {
        let input = self.element.input;
        match port {
            Port::Jet(jet) => self.element.load_jet(jet, self.element.state(), to),
            Port::Factor(factor) => self.element.load_factor(factor, to),
            Port::Local(stress) => {
                for (to, iterate) in to.iter().zip(&input.iterates[stress * to.len()..]) {
                    to.set(*iterate);
                }
            }
        }
    }

    #[inline(always)]
    fn store(&mut self, density: usize, from: &Register<V>) {
        let (entries, count) = &self.pass.entries[density];
        let any = self.element.input.half;
        let mut moments = [any; MOMENTS];
        match *count {
            ..=FEW_MOMENTS => self.element.moments::<FEW_MOMENTS>(from, &mut moments),
            _ => self.element.moments::<MOMENTS>(from, &mut moments),
        }
        for entry in entries {
            let total = match (usize::from(entry.row), usize::from(entry.column)) {
                (RESIDUAL, unknown) => self.work.force(unknown),
                (DEFECT, unknown @ ..PLAIN) => &mut self.work.defect[unknown],
                (DEFECT, unknown) => &mut self.work.border[unknown - PLAIN].defect,
                (row, column) => self.work.entry(row, column),
            };
            let factor = any.splat(entry.coefficient) * self.element.scales[usize::from(entry.scale)];
            *total = total.plus(factor, moments[usize::from(entry.moment)]);
        }
    }
}

struct Advancing<'a, V> {
    element: Element<'a, V>,
    step: Modal<'a, V>,
    share: V,
    iterates: &'a mut [V],
}

impl<V: Real> Ports<V> for Advancing<'_, V> {
    type Port = Port;

    #[inline(always)]
    fn load(&self, port: Port, to: &Register<V>) {
        match port {
            Port::Jet(jet) => self.element.load_jet(jet, self.element.state(), to),
            Port::Factor(factor) => self.element.load_factor(factor, to),
            Port::Local(jet) => self.element.load_jet(jet, self.step, to),
        }
    }

    #[inline(always)]
    fn store(&mut self, stress: usize, from: &Register<V>) {
        for (iterate, target) in self.iterates[stress * from.len()..].iter_mut().zip(from) {
            *iterate = iterate.plus(self.share, target.get() - *iterate);
        }
    }
}
