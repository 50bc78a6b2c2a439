//! Applies a step: the iterated stresses move linearly, and the slopes turn.

use super::metric::size_of_further;
use super::rest::Rest;
use super::system::System;
use super::terms::TermInSpan;
use crate::mesh::{DISPLACEMENT, Mesh, Place, RATE, Side, THETA, join_local};
use crate::problem::{InputSet, Problem};
use gradbeam_kernel::{Modal, Real, element};

/// A turn of a slope.
struct Rotation<V> {
    angle: V,
    sine: V,
    /// 1 − cos, which keeps the digits of a small turn.
    versine: V,
}

impl<V: Real> Rotation<V> {
    /// (q + ip)/(q − ip) has modulus one exactly, and p/q is Lambert's fraction for tan(angle/2). It must be good to
    /// many digits: a joint turns by the exact angle, and a difference from its neighbours would be a kink.
    #[inline(always)]
    fn by(angle: V) -> Self {
        let square = angle * angle;
        let p = angle * angle.splat(15120.0).plus(square, square - angle.splat(420.0));
        let q = angle.splat(30240.0).plus(square, angle.splat(-3360.0).plus(square, angle.splat(30.0)));
        let common = (p + p) / (p * p).plus(q, q);
        Self { angle, sine: common * q, versine: common * p }
    }

    #[inline(always)]
    fn cosine(&self) -> V {
        self.angle.splat(1.0) - self.versine
    }
}

/// Adds `step` to a slope z = 1 + u′ + i·w′ as a stretch and a turn. To first order that is the plain sum, but a large
/// turn does not stretch the axis.
#[inline(always)]
fn turn<V: Real>(slope: &mut [V], step: [V; 2]) -> Rotation<V> {
    let one = slope[0].splat(1.0);
    let a = one + slope[0];
    let b = slope[1];
    // step/z = stretch + i·angle
    let per_square = one / (a * a).plus(b, b);
    let stretch = (a * step[0]).plus(b, step[1]) * per_square;
    let rotation = Rotation::by((a * step[1]).minus(b, step[0]) * per_square);
    // z gains z·((1 + stretch)·e^(i·angle) − 1).
    let real = (-rotation.versine).plus(stretch, rotation.cosine());
    let imaginary = rotation.sine.plus(stretch, rotation.sine);
    slope[0] = slope[0] + (a * real).minus(b, imaginary);
    slope[1] = slope[1] + (a * imaginary).plus(b, real);
    rotation
}

/// Moves the four unknowns at one end of an element, and gives the angle that they turned by.
#[inline(always)]
fn move_side<V: Real>(side: Side, state: &mut [V], rest: Option<&Rest<V>>, step: &[V], share: V) -> V {
    let node = &mut state[side.at..side.at + 4];
    let step = side.of(step);
    let step = [share * step[0], share * step[1], share * step[2], share * step[3]];
    // What the two sides of a joint share must stay equal to the bit: no step would mend a difference, and the
    // predictor would amplify it. So the initial shape, with its own round-off, stays out of it.
    if side.joint.is_some() {
        for k in 0..4 {
            node[k] = node[k] + step[k];
        }
        return step[THETA];
    }
    add_initial(node, rest, side.at, 1.0);
    // The derivative of the turned slope: (z′·(1 − i·angle) + δz′)·e^(i·angle).
    let rotation = turn(node, [step[0], step[1]]);
    let a = (node[RATE] + step[RATE]).plus(node[RATE + 1], rotation.angle);
    let b = (node[RATE + 1] + step[RATE + 1]).minus(node[RATE], rotation.angle);
    node[RATE] = (a * rotation.cosine()).minus(b, rotation.sine);
    node[RATE + 1] = (a * rotation.sine).plus(b, rotation.cosine());
    add_initial(node, rest, side.at, -1.0);
    rotation.angle
}

/// Adds or takes off the initial values of the unknowns from `first` on. It is the whole slope that turns.
#[inline(always)]
fn add_initial<V: Real>(values: &mut [V], rest: Option<&Rest<V>>, first: usize, sign: f64) {
    if let Some(rest) = rest {
        for (value, initial) in values.iter_mut().zip(&rest.state[first..]) {
            *value = value.plus(initial.splat(sign), *initial);
        }
    }
}

/// A chord shortens by half the variance of the turn along it, which the linear step does not see.
/// The turn is taken as the parabola with these values at the ends and this mean.
#[inline(always)]
fn shorten<V: Real>(chord: &mut [V], left: V, mean: V, right: V) {
    let across = right - left;
    let bulge = mean.minus(right + left, mean.splat(0.5));
    let shortening = (across * across * mean.splat(1.0 / 24.0)).plus(bulge * bulge, mean.splat(1.0 / 10.0));
    chord[0] = chord[0].minus(shortening, mean.splat(1.0) + chord[0]);
    chord[1] = chord[1].minus(shortening, chord[1]);
}

/// The size of a step, as an angle. It is NaN if any part is not finite.
pub fn step_size<V: Real>(system: &System<V>, step: &[V]) -> V {
    let [size, _] = step_sizes(system, step);
    size
}

/// The size of a step, and that of its part in w and θ alone.
pub fn step_sizes<V: Real>(system: &System<V>, step: &[V]) -> [V; 2] {
    vectorized!(system.zero, {
        let per_length = system.zero.splat(1.0) / system.loading.length;
        let mut sizes = [step[0].magnitude() * per_length, step[1].magnitude() * per_length];
        let mut total = system.zero;
        for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
            let (left, mean, right) = (element.left.of(step), element.mean_of(step), element.right.of(step));
            // A second derivative at a node turns the axis near it by about h/8 times itself.
            let reach = extent.half * system.zero.splat(0.25);
            for field in 0..2 {
                let slopes = mean[field].magnitude().greater(left[field].magnitude()).greater(right[field].magnitude());
                let rates = left[RATE + field].magnitude().greater(right[RATE + field].magnitude());
                sizes[field] = sizes[field].greater(slopes.greater(reach * rates));
                total = total + (mean[field] + right[field]);
            }
        }
        if system.mesh.further.size > 0 {
            let size = size_of_further(system, step);
            (sizes[0], total) = (sizes[0].greater(size), total + size);
        }
        // The zero product is NaN unless the sum is finite.
        [sizes[0].greater(sizes[1]).plus(total + step[2] + step[3], system.zero), sizes[1]]
    })
}

/// Gives each element's part of a step as if no end were a joint, from the first element to the last.
pub struct CartesianSteps<'s, V> {
    step: &'s [V],
    /// The step of u and w at the next element's left end.
    displacement: [V; 2],
}

impl<'s, V: Real> CartesianSteps<'s, V> {
    #[inline(always)]
    pub fn new(step: &'s [V]) -> Self {
        Self { step, displacement: [step[0], step[1]] }
    }

    #[inline(always)]
    pub fn next(&mut self, system: &System<V>, index: usize) -> [V; 12] {
        let element = &system.mesh.elements[index];
        let length = system.loading.extents[index].length();
        let (mean, [du, dw]) = (element.mean_of(self.step), self.displacement);
        self.displacement = [du.plus(length, mean[0]), dw.plus(length, mean[1])];
        join_local(&self.at(system, element.right), mean, &self.at(system, element.left), [du, dw])
    }

    #[inline(always)]
    fn at(&self, system: &System<V>, side: Side) -> [V; 4] {
        match side.joint {
            Some(joint) => system.charts[joint].push_forward(side.of(self.step)),
            None => *side.of(self.step),
        }
    }
}

/// The inputs that `update` and `safe_share` depend on.
pub fn inputs_of_update(problem: &Problem, mesh: &Mesh) -> InputSet {
    if !mesh.obstacles.is_empty() || problem.initial.is_some() {
        return InputSet::ALL;
    }
    let of_nodes = problem.program.sources(mesh.places.iter().map(Place::x));
    let iterated = mesh.spans.iter().flat_map(|span| &span.acting).filter(|acting| !acting.iterates.is_empty());
    iterated.fold(of_nodes, |inputs, acting| inputs.with(acting.inputs))
}

/// Takes a share of a step, from the state of the last assembly.
pub fn update<V: Real>(system: &mut System<V>, step: &[V], share: V) {
    advance_iterates(system, step, share);
    vectorized!(system.zero, {
        let rest = system.loading.rest.as_ref();
        let state = &mut system.state[..];
        for field in 0..2 {
            state[field] = state[field].plus(share, step[field]);
        }
        for slot in system.mesh.further.range.clone() {
            state[slot] = state[slot].plus(share, step[slot]);
        }
        let mut left = system.zero;
        for (index, element) in system.mesh.elements.iter().enumerate() {
            if index == 0 || element.left.joint.is_some() {
                left = move_side(element.left, state, rest, step, share);
            }
            let right = move_side(element.right, state, rest, step, share);
            let chord = &mut state[element.mean..element.mean + 2];
            add_initial(chord, rest, element.mean, 1.0);
            let mean = turn(chord, [share * step[element.mean], share * step[element.mean + 1]]).angle;
            shorten(chord, left, mean, right);
            add_initial(chord, rest, element.mean, -1.0);
            left = right;
        }
    })
}

/// Makes the iterated stresses zero, in the lanes where `mask` is positive.
pub fn clear_stresses<V: Real>(system: &mut System<V>, mask: V) {
    let zero = system.zero;
    vectorized!(zero, {
        for stress in &mut system.state[system.mesh.force_slot(system.mesh.elements.len())..] {
            stress.set_where(mask, zero);
        }
    })
}

/// Gives the iterated stresses their true values as of the last `refresh`, in the lanes where `share` is one.
pub fn restress<V: Real>(system: &mut System<V>, share: V) {
    // What another case left may be NaN.
    clear_stresses(system, share);
    vectorized!(system.zero, {
        for step in system.modal_step.as_flattened_mut().iter_mut().chain(&mut system.further_step) {
            *step = system.zero;
        }
        advance_stresses(system, share);
    })
}

/// Moves the iterated stresses a share of the way to their values after the `modal_step`.
#[inline(always)]
fn advance_stresses<V: Real>(system: &mut System<V>, share: V) {
    let System { mesh, code, loading, modal, modal_step, further, further_step, state, .. } = system;
    for span in &mesh.spans {
        for acting in span.acting.iter().filter(|acting| !acting.iterates.is_empty()) {
            let term = TermInSpan::new(mesh, loading, code, span, acting);
            for index in span.elements.clone() {
                let iterates = &mut state[term.first_iterate(index)..];
                let unknowns = Modal { q: &modal[index], further: &further[mesh.further.of(index)] };
                let step = Modal { q: &modal_step[index], further: &further_step[mesh.further.of(index)] };
                term.routine.advance(&term.input(index, unknowns), step, share, iterates);
            }
        }
    }
}

/// An element's section force after a step, to first order.
#[inline(always)]
fn force_after<V: Real>(system: &System<V>, index: usize, local: &[V; 12], step: &[V]) -> [V; 2] {
    let (chord, further) = (&system.chords[index], &system.mesh.further);
    let [along, across] = &chord.rows;
    let mut sums = chord.residual;
    for j in 0..12 {
        if j < DISPLACEMENT || system.mesh.coupled {
            sums = [sums[0].plus(along[j], local[j]), sums[1].plus(across[j], local[j])];
        }
    }
    if further.size > 0 {
        for ([along, across], slot) in system.further_chords[further.of(index)].iter().zip(further.slots(index)) {
            sums = [sums[0].plus(*along, step[*slot]), sums[1].plus(*across, step[*slot])];
        }
    }
    [sums[0] * chord.per_half, sums[1] * chord.per_half]
}

/// The greatest change that a step would make to a section force, and the greatest of those forces after it, along
/// x and along z.
pub fn force_change<V: Real>(system: &System<V>, step: &[V]) -> (V, [V; 2]) {
    vectorized!(system.zero, {
        let (mut change, mut level) = (system.zero, [system.zero; 2]);
        let mut steps = CartesianSteps::new(step);
        let (forces, _) = system.state[system.mesh.force_slot(0)..].as_chunks::<2>();
        for (index, before) in forces.iter().enumerate().take(system.chords.len()) {
            let after = force_after(system, index, &steps.next(system, index), step);
            for field in 0..2 {
                change = change.greater((after[field] - before[field]).magnitude());
                level[field] = level[field].greater(after[field].magnitude());
            }
        }
        (change, level)
    })
}

/// The iterates go the same share of the way to their values after the whole step. Their values after a share of
/// the step would keep a share of the residual, and with it EA times any stray strain.
fn advance_iterates<V: Real>(system: &mut System<V>, step: &[V], share: V) {
    vectorized!(system.zero, {
        let mut steps = CartesianSteps::new(step);
        for index in 0..system.mesh.elements.len() {
            let local = steps.next(system, index);
            let after = force_after(system, index, &local, step);
            let (half, further) = (system.loading.extents[index].half, &system.mesh.further);
            element::to_modal(&local, half, &mut system.modal_step[index]);
            if further.size > 0 {
                further.to_modal(index, half, step, &mut system.further_step[further.of(index)]);
            }
            let force = &mut system.state[system.mesh.force_slot(index)..][..2];
            for field in 0..2 {
                force[field] = force[field].plus(share, after[field] - force[field]);
            }
        }
        advance_stresses(system, share);
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_across_a_slope_turns_it_without_stretching() {
        let angle: f64 = 0.8;
        let mut slope = [0.0, 0.0];
        turn(&mut slope, [0.0, angle]);
        assert!(((1.0 + slope[0]).hypot(slope[1]) - 1.0).abs() < 1e-15);
        assert!((slope[1].atan2(1.0 + slope[0]) - angle).abs() < 1e-10);
    }

    #[test]
    fn a_chord_shortens_as_that_of_a_circular_arc() {
        let half_turn: f64 = 0.05;
        let mut chord = [0.0, 0.0];
        shorten(&mut chord, -half_turn, 0.0, half_turn);
        assert!((1.0 + chord[0] - half_turn.sin() / half_turn).abs() < half_turn.powi(4) / 100.0);
    }
}
