//! All that depends on the inputs but not on the deformation, for each lane.

use super::extent::Extent;
use super::fault::{Fault, Faults};
use super::rest::Rest;
use super::scales::Scales;
use crate::mesh::{Acting, Mesh, SAME_PLACE, SpanTerms, points_along};
use crate::problem::{InputSet, Lookup, Moduli, Problem, Value};
use gradbeam_kernel::{Code, Real, element};
use gradbeam_language::Function;

/// Past this estimate of the tangent's condition number, its small pivots are noise.
const CONDITION_LIMIT: f64 = 1e15;
/// Euler's load is about this many times EI/L².
const EULER_FACTOR: f64 = 10.0;
/// This share of EA is well above the round-off of the axial force.
const AXIAL_NOISE: f64 = 1e-9;
/// For the same energy, a wave within an element turns the axis by at most this share of what a bend of the whole beam does.
const SHORT_WAVE: f64 = 0.1;

/// What is new since a loading was last derived. Only what depends on that is worked out again.
#[derive(Clone, Copy)]
struct News {
    inputs: InputSet,
    /// The elements lie elsewhere, or this is the first time.
    nodes: bool,
}

impl News {
    #[inline(always)]
    fn concern(self, inputs: InputSet) -> bool {
        self.nodes || self.inputs.meets(inputs)
    }
}

pub struct Loading<V> {
    pub inputs: Vec<V>,
    /// Each element's share of its span.
    pub fractions: Vec<V>,
    pub extents: Vec<Extent<V>>,
    /// What the terms prepare from their parameters.
    pub factors: Vec<V>,
    pub rest: Option<Rest<V>>,
    pub length: V,
    /// A force that bends the beam noticeably: its least bending stiffness over L².
    pub bending_force: V,
    /// A change of the section force that counts as large: about Euler's load, and above that force's round-off.
    pub force_scale: V,
    /// The greatest EA.
    pub axial_stiffness: V,
    /// The part of the tangent's condition number that grows as elements get shorter.
    pub fineness: V,
    /// Of the further unknowns, if the mesh has `Ties`.
    pub scales: Option<Scales<V>>,
    pub faults: Faults<V>,
    /// Without this, the scales above are left zero and the faults unknown.
    pub is_checked: bool,
    /// The inputs that all this was last derived from.
    derived_from: Vec<V>,
    values: Vec<V>,
    arguments: Vec<V>,
}

impl<V: Real> Loading<V> {
    pub fn new(problem: &Problem, mesh: &Mesh, zero: V, inputs: usize) -> Self {
        Self {
            inputs: vec![zero; inputs],
            fractions: vec![zero; mesh.elements.len()],
            extents: vec![Extent { start: zero, half: zero, per_half: zero }; mesh.elements.len()],
            factors: vec![zero; mesh.factors()],
            rest: problem.initial.as_ref().map(|_| Rest::new(mesh, zero)),
            length: zero,
            bending_force: zero,
            force_scale: zero,
            axial_stiffness: zero,
            fineness: zero,
            scales: None,
            faults: Faults::none(zero),
            is_checked: true,
            derived_from: Vec::new(),
            values: problem.program.registers(zero),
            arguments: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn value(&self, value: Value) -> V {
        self.values[value.index()]
    }

    /// The current values of `arguments`, side by side.
    #[inline(always)]
    pub fn gather(&mut self, arguments: &[Value]) -> &[V] {
        self.arguments.resize(arguments.len(), self.length);
        for (gathered, argument) in self.arguments.iter_mut().zip(arguments) {
            *gathered = self.values[argument.index()];
        }
        &self.arguments
    }

    /// Brings the values that depend on x to the point ξ of an element.
    #[inline(always)]
    pub fn move_to(&mut self, problem: &Problem, element: usize, xi: f64) {
        let extent @ Extent { half, per_half, .. } = self.extents[element];
        problem.program.run_at(extent.x(xi), &mut self.values);
        if let Some(weight) = problem.end_weight {
            let is_at_end = (element, xi) == (0, -1.0) || (element + 1, xi) == (self.extents.len(), 1.0);
            self.values[weight.index()] = if is_at_end { per_half } else { half.splat(0.0) };
        }
        if let (Some(rest), Some(initial)) = (&self.rest, &problem.initial) {
            let mut jets = [half; 8];
            element::jets(&rest.modal[element], half, per_half, &[xi], std::slice::from_mut(&mut jets));
            for (value, jet) in initial.jets.iter().zip(&jets) {
                self.values[value.index()] = *jet;
            }
        }
    }

    /// Derives everything from `inputs` and `fractions`.
    pub fn evaluate(&mut self, problem: &Problem, mesh: &Mesh, code: &[Code<V>]) {
        vectorized!(self.length, {
            let is_first = self.derived_from.is_empty();
            let inputs = self.changed_inputs();
            problem.program.run_again(&self.inputs, inputs, &mut self.values);
            self.length = self.value(problem.length());
            self.faults = Faults::none(self.length.splat(0.0));
            if self.is_checked {
                self.check_lookups(&mesh.ranges.uniform);
                self.check_guards(problem, None);
            }
            let news = News { inputs, nodes: self.place_nodes(mesh) || is_first };
            self.lay_out_initial_shape(problem, mesh, news);
            if self.is_checked && !mesh.ranges.varying.is_empty() {
                self.check_lookups_along(problem, mesh);
            }
            for span in &mesh.spans {
                self.prepare_uniform(span, code, news);
                self.prepare_varying(problem, span, code, news);
            }
            if self.is_checked {
                self.find_scales(problem, mesh, code);
                if let Some(ties) = mesh.ties.as_ref().filter(|ties| news.concern(ties.inputs)) {
                    self.find_scales_of_further(problem, mesh, ties);
                }
            }
        })
    }

    #[inline(always)]
    fn changed_inputs(&mut self) -> InputSet {
        if self.derived_from.is_empty() {
            self.derived_from.clone_from(&self.inputs);
            return InputSet::ALL;
        }
        let mut changed = InputSet::default();
        for (input, (new, old)) in self.inputs.iter().zip(&mut self.derived_from).enumerate() {
            if !new.is_same(std::mem::replace(old, *new)) {
                changed = changed.with(InputSet::of(input));
            }
        }
        changed
    }

    #[inline(always)]
    fn check_lookups(&mut self, lookups: &[Lookup]) {
        for &Lookup { data, argument, margin } in lookups {
            let [argument, margin] = [self.value(argument), self.value(margin)];
            self.faults.require_inside(margin + margin.splat(Lookup::ROUNDING), data, [argument, margin.splat(0.0)]);
        }
    }

    /// Checks those that depend on x, at the ends of each span and wherever its terms read them.
    #[inline(never)]
    fn check_lookups_along(&mut self, problem: &Problem, mesh: &Mesh) {
        vectorized!(self.length, {
            for (span, lookups) in
                mesh.spans.iter().zip(&mesh.ranges.varying).filter(|(_, lookups)| !lookups.is_empty())
            {
                let is_x = |lookup: &Lookup| problem.program.is_x(lookup.argument);
                let rule = if lookups.iter().all(is_x) { Vec::new() } else { span.rules.concat() };
                for (element, xi) in points_along(span.elements.clone(), &rule) {
                    self.move_to(problem, element, xi);
                    self.check_lookups(lookups);
                }
            }
        })
    }

    /// Checks the guards that vary in a region, or with `None` those that are uniform.
    #[inline(always)]
    fn check_guards(&mut self, problem: &Problem, region: Option<usize>) {
        for (index, guard) in problem.guards.iter().enumerate() {
            if problem.program.varies(guard.value).then_some(guard.region) != region {
                continue;
            }
            let value = self.value(guard.value);
            let zero = value.splat(0.0);
            let excess = value - value.splat(guard.bound.value);
            let inside = if guard.bound.lower { excess } else { -excess };
            let margin = if guard.bound.strict { inside } else { (-inside).if_positive(zero, zero.splat(1.0)) };
            // The zero product is NaN unless the value is finite.
            self.faults.require(margin.plus(value, zero), Fault::Guard(index));
        }
    }

    /// Tells whether any has moved in a span where that matters, because its parameters depend on x.
    #[inline(always)]
    fn place_nodes(&mut self, mesh: &Mesh) -> bool {
        let mut have_moved = false;
        let near = self.length * self.length.splat(SAME_PLACE);
        for place in &mesh.places {
            for position in &place.positions[1..] {
                let gap = (self.value(*position) - self.value(place.x())).magnitude();
                self.faults.require(near + near - gap, Fault::PointsCross);
            }
        }
        for (span, ends) in mesh.spans.iter().zip(mesh.places.windows(2)) {
            let mut start = self.value(ends[0].x());
            let half_width = (self.value(ends[1].x()) - start) * near.splat(0.5);
            self.faults.require(half_width, Fault::PointsCross);
            for element in span.elements.clone() {
                let half = half_width * self.fractions[element];
                let old = &self.extents[element];
                have_moved |= span.varies && !(half.is_same(old.half) && start.is_same(old.start));
                self.extents[element] = Extent { start, half, per_half: half.splat(1.0) / half };
                start = start + (half + half);
            }
        }
        have_moved
    }

    #[inline(always)]
    fn lay_out_initial_shape(&mut self, problem: &Problem, mesh: &Mesh, news: News) {
        let (Some(rest), Some(initial)) = (&mut self.rest, &problem.initial) else { return };
        if news.concern(initial.inputs) {
            rest.lay_out(initial, &mut self.values, mesh, &self.extents);
        }
        self.faults.require(self.length.splat(1.0) + rest.blemish(), Fault::InitialShape);
    }

    #[inline(always)]
    fn prepare_uniform(&mut self, span: &SpanTerms, code: &[Code<V>], news: News) {
        for acting in &span.acting {
            if !acting.varies() && news.concern(acting.inputs) {
                self.gather(&acting.arguments);
                let factors = &mut self.factors[acting.first_factor..];
                acting.code(code).prepare(self.length, &self.arguments, factors);
            }
        }
    }

    #[inline(always)]
    fn prepare_varying(&mut self, problem: &Problem, span: &SpanTerms, code: &[Code<V>], news: News) {
        for rule in &span.rules {
            let is_due = |acting: &Acting| {
                acting.varies()
                    && acting.element_stride == acting.point_stride * rule.len()
                    && news.concern(acting.inputs)
            };
            let is_guarded = self.is_checked && problem.guards.iter().any(|guard| problem.program.varies(guard.value));
            if !is_guarded && !span.acting.iter().any(is_due) {
                continue;
            }
            for (count, element) in span.elements.clone().enumerate() {
                for (point, xi) in rule.iter().enumerate() {
                    self.move_to(problem, element, *xi);
                    if is_guarded {
                        self.check_guards(problem, Some(span.region));
                    }
                    for acting in &span.acting {
                        if is_due(acting) {
                            self.gather(&acting.arguments);
                            let first =
                                acting.first_factor + count * acting.element_stride + point * acting.point_stride;
                            acting.code(code).prepare(self.length, &self.arguments, &mut self.factors[first..]);
                        }
                    }
                }
            }
        }
    }

    /// The bending stiffness in the middle of an element, as a share of the one in `bending_force`.
    pub fn relative_bending(&mut self, problem: &Problem, mesh: &Mesh, code: &[Code<V>], element: usize) -> V {
        vectorized!(self.length, {
            self.move_to(problem, element, 0.0);
            let zero = self.length.splat(0.0);
            let moduli = Moduli::new(&code[0].stiffness, self.gather(&mesh.span_of(element).stiffness), zero);
            moduli.bending / (self.bending_force * self.length * self.length)
        })
    }

    /// The turns that round-off makes of an initial shape. Its stretch is taken off with an error ε, and the energy EA·ε²/2 of that
    /// goes into short waves of bending, or into a further unknown that is softer.
    #[inline(always)]
    pub fn noise_of_rest(&self) -> V {
        let zero = self.length.splat(0.0);
        if self.rest.is_none() {
            return zero;
        }
        let mut softest = zero.splat(SHORT_WAVE);
        if let Some(scales) = &self.scales {
            for (per_radian, per_size) in scales.per_radian.iter().zip(&scales.per_size) {
                softest = softest.greater(per_size.if_positive(*per_radian / *per_size, zero));
            }
        }
        let slenderness = (self.axial_stiffness / self.bending_force).apply(Function::Sqrt);
        self.bending_force.if_positive(slenderness * softest * zero.splat(f64::EPSILON), zero)
    }

    /// Sets the scales of force, and checks the tangent's condition number.
    #[inline(always)]
    fn find_scales(&mut self, problem: &Problem, mesh: &Mesh, code: &[Code<V>]) {
        let zero = self.length.splat(0.0);
        let mut least_bending = zero.splat(f64::MAX);
        let mut greatest_axial = zero;
        let [mut axial, mut bending] = [zero; 2];
        for span in &mesh.spans {
            if span.varies {
                self.move_to(problem, (span.elements.start + span.elements.end) / 2, 0.0);
            }
            let moduli = Moduli::new(&code[0].stiffness, self.gather(&span.stiffness), zero);
            least_bending = -(-least_bending).greater(-moduli.bending);
            greatest_axial = greatest_axial.greater(moduli.axial);
            // The diagonal entries of a mean slope: 10/7·EA·h, 120/7·EI/h and 720·B/h³.
            let first = moduli.axial * zero.splat(20.0 / 7.0);
            let second = (moduli.axial_gradient + moduli.bending) * zero.splat(60.0 / 7.0);
            let third = (moduli.axial_second_gradient + moduli.bending_gradient) * zero.splat(90.0);
            for &Extent { half, per_half, .. } in &self.extents[span.elements.clone()] {
                axial = axial.plus(first, half);
                bending = bending.plus(second.plus(third, per_half * per_half), per_half);
            }
        }
        // A law with no stiffness at the start has nothing to compare with.
        let room = least_bending * zero.splat(CONDITION_LIMIT) - (axial + bending) * self.length;
        self.faults.require(least_bending.if_positive(room, zero.splat(1.0)), Fault::RoundOff);
        self.axial_stiffness = greatest_axial;
        self.fineness = bending * self.length / least_bending;
        self.bending_force = least_bending / (self.length * self.length);
        self.force_scale =
            (self.bending_force * zero.splat(EULER_FACTOR)).plus(greatest_axial, zero.splat(AXIAL_NOISE));
    }
}
