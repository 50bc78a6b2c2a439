//! All that depends on the inputs but not on the deformation, for each lane.

use crate::frame::{Frame, Span};
use crate::layout::SAME_PLACE;
use crate::{Failure, Invalid, Problem, Value};
use gradbeam_kernel::{Code, Real};

const POINTS_CROSS: f64 = -1.0;
const ROUND_OFF: f64 = -2.0;
/// Past this estimate of the tangent's condition number, its small pivots are noise.
const CONDITION_LIMIT: f64 = 1e15;

#[derive(Clone, Copy)]
pub struct Extent<V> {
    pub start: V,
    /// h/2 and 2/h.
    pub half: V,
    pub per_half: V,
}

pub struct Loading<V> {
    pub inputs: Vec<V>,
    /// Each element's share of its span.
    pub fractions: Vec<V>,
    pub values: Vec<V>,
    pub extents: Vec<Extent<V>>,
    pub factors: Vec<V>,
    pub length: V,
    /// A force that bends the beam noticeably: its least bending stiffness over L².
    pub force: V,
    /// A change of the section force that counts as large: about Euler's load. It stays above that force's round-off.
    pub stress: V,
    /// Zero, or what [`Loading::failure`] reads.
    pub fault: V,
    arguments: Vec<V>,
}

impl Loading<f64> {
    pub fn failure(fault: f64) -> Option<Failure> {
        match fault {
            0.0 => None,
            POINTS_CROSS => Some(Invalid::PointsCross.into()),
            ROUND_OFF => Some(Failure::RoundOff),
            guard => Some(Invalid::Guard(guard as usize - 1).into()),
        }
    }
}

impl<V: Real> Loading<V> {
    pub fn new(problem: &Problem, frame: &Frame, zero: V, inputs: usize) -> Self {
        Self {
            inputs: vec![zero; inputs],
            fractions: vec![zero; frame.elements.len()],
            values: problem.program.registers(zero),
            extents: vec![Extent { start: zero, half: zero, per_half: zero }; frame.elements.len()],
            factors: vec![zero; frame.factors],
            length: zero,
            force: zero,
            stress: zero,
            fault: zero,
            arguments: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn value(&self, value: Value) -> V {
        self.values[value.0]
    }

    /// The current values of `arguments`, side by side.
    #[inline(always)]
    pub fn gather(&mut self, arguments: &[Value]) -> &[V] {
        self.arguments.clear();
        for argument in arguments {
            self.arguments.push(self.values[argument.0]);
        }
        &self.arguments
    }

    /// Brings the values that depend on x to the point ξ of an element.
    #[inline(always)]
    pub fn move_to(&mut self, problem: &Problem, element: usize, xi: f64) {
        let Extent { start, half, .. } = self.extents[element];
        problem.program.run_at(start.plus(half, half.splat(1.0 + xi)), &mut self.values);
    }

    /// Records `fault` in the lanes where `margin` is not positive, unless they have one already.
    #[inline(always)]
    fn require(&mut self, margin: V, fault: f64) {
        self.fault =
            self.fault.magnitude().if_positive(self.fault, margin.if_positive(self.fault, margin.splat(fault)));
    }

    /// Checks the guards that are uniform, or those that vary in a region.
    #[inline(always)]
    fn guard(&mut self, problem: &Problem, region: Option<usize>) {
        for (index, guard) in problem.guards.iter().enumerate() {
            if problem.program.varies(guard.value).then_some(guard.region) == region {
                let value = self.value(guard.value);
                let (zero, excess) = (value.splat(0.0), value - value.splat(guard.bound.value));
                let margin = if guard.bound.lower { excess } else { -excess };
                let margin = if guard.bound.strict { margin } else { (-margin).if_positive(zero, zero.splat(1.0)) };
                // The zero product is NaN unless the value is finite.
                self.require(margin.plus(value, zero), (index + 1) as f64);
            }
        }
    }

    pub fn evaluate(&mut self, problem: &Problem, frame: &Frame, code: &Code<V>) {
        problem.program.run(&self.inputs, &mut self.values);
        wide!(self.length, {
            let zero = self.length.splat(0.0);
            (self.length, self.fault) = (self.value(problem.length()), zero);
            self.guard(problem, None);
            self.place_nodes(frame);
            let (mut softest, mut axial, mut stiffest) = (zero.splat(f64::MAX), zero, zero);
            for span in &frame.spans {
                self.prepare(problem, span, code);
                if span.varies {
                    self.move_to(problem, (span.elements.start + span.elements.end) / 2, 0.0);
                }
                let mut moduli = [zero; 6];
                (code.stiffness.evaluate)(&[zero; 8], self.gather(&span.stiffness), &mut moduli);
                let [u1, u2, u3, _, w2, w3] = moduli;
                (softest, axial) = (-(-softest).greater(-w2), axial.greater(u1));
                // The diagonal entries of a mean slope: 10/7·EA·h, 120/7·EI/h and 720·B/h³.
                let (second, third) = ((u2 + w2) * zero.splat(60.0 / 7.0), (u3 + w3) * zero.splat(90.0));
                for &Extent { half, per_half, .. } in &self.extents[span.elements.clone()] {
                    stiffest = stiffest
                        .plus(u1 * zero.splat(20.0 / 7.0), half)
                        .plus(second.plus(third, per_half * per_half), per_half);
                }
            }
            // A law with no stiffness at the start has nothing to compare with.
            let room = softest * zero.splat(CONDITION_LIMIT) - stiffest * self.length;
            self.require(softest.if_positive(room, zero.splat(1.0)), ROUND_OFF);
            self.force = softest / (self.length * self.length);
            self.stress = (self.force * zero.splat(10.0)).plus(axial, zero.splat(1e-9));
        })
    }

    #[inline(always)]
    fn place_nodes(&mut self, frame: &Frame) {
        let near = self.length * self.length.splat(SAME_PLACE);
        for place in &frame.places {
            for position in &place.positions[1..] {
                self.require(
                    near + near - (self.value(*position) - self.value(place.positions[0])).magnitude(),
                    POINTS_CROSS,
                );
            }
        }
        for (span, ends) in frame.spans.iter().zip(frame.places.windows(2)) {
            let mut start = self.value(ends[0].positions[0]);
            let half_width = (self.value(ends[1].positions[0]) - start) * near.splat(0.5);
            self.require(half_width, POINTS_CROSS);
            for element in span.elements.clone() {
                let half = half_width * self.fractions[element];
                self.extents[element] = Extent { start, half, per_half: half.splat(1.0) / half };
                start = start + (half + half);
            }
        }
    }

    #[inline(always)]
    fn prepare(&mut self, problem: &Problem, span: &Span, code: &Code<V>) {
        for acting in &span.acting {
            if !acting.varies() {
                self.gather(&acting.arguments);
                (code.terms[acting.term].prepare)(self.length, &self.arguments, &mut self.factors[acting.factors..]);
            }
        }
        for rule in &span.rules {
            for (count, element) in span.elements.clone().enumerate() {
                for (point, xi) in rule.iter().enumerate() {
                    self.move_to(problem, element, *xi);
                    self.guard(problem, Some(span.region));
                    for acting in &span.acting {
                        if acting.varies() && acting.strides[1] == acting.strides[0] * rule.len() {
                            self.gather(&acting.arguments);
                            let first = acting.factors + count * acting.strides[1] + point * acting.strides[0];
                            (code.terms[acting.term].prepare)(self.length, &self.arguments, &mut self.factors[first..]);
                        }
                    }
                }
            }
        }
    }
}
