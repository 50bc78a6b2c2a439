//! The initial shape on a mesh. A state counts from it, so that the zero state is always the unloaded beam.
//!
//! Its nodes have the curve's own place, direction and curvature. Between them it is the element's quintic.

use super::chart::Chart;
use super::extent::Extent;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh, RIGHT, Side};
use crate::problem::{Curve, Initial};
use gradbeam_kernel::{Real, element};
use gradbeam_language::{Function, gauss_legendre};

/// The Gauss points that integrate along an element.
const POINTS: usize = 6;
/// Newton's iterations for the X at which an element ends. Their number is fixed, so that no lane depends on another.
const ITERATIONS: usize = 3;
/// A curve may have a kink at the end of a span, and is read this share of an element inside.
const INSIDE: f64 = 1e-8;

pub struct Rest<V> {
    /// The value of each unknown.
    pub state: Vec<V>,
    /// Each element's local unknowns as if no end were a joint, and its modal ones.
    pub local: Vec<[V; 12]>,
    pub modal: Vec<[V; 12]>,
    rule: Vec<(f64, f64)>,
}

/// Reads a curve at any value of its own coordinate: the arc length for an angle, and X for a height.
struct Reader<'r, V> {
    initial: &'r Initial,
    values: &'r mut [V],
    rule: &'r [(f64, f64)],
}

impl<V: Real> Reader<'_, V> {
    /// The curve's value and its derivatives. An angle has only one.
    #[inline(always)]
    fn at(&mut self, coordinate: V) -> [V; 3] {
        self.initial.sequence.run(&[], coordinate, self.values);
        match self.initial.curve {
            Curve::Angle([angle, rate]) => [self.values[angle.index()], self.values[rate.index()], coordinate],
            Curve::Height([height, slope, bend]) => {
                [self.values[height.index()], self.values[slope.index()], self.values[bend.index()]]
            }
        }
    }

    /// ds/dX of a height.
    #[inline(always)]
    fn secant(&mut self, x: V) -> V {
        let [_, slope, _] = self.at(x);
        x.splat(1.0).plus(slope, slope).apply(Function::Sqrt)
    }

    /// θ₀ and θ₀′, from the side that is a tiny `step` away.
    #[inline(always)]
    fn bend(&mut self, coordinate: V, step: V) -> [V; 2] {
        let [value, first, second] = self.at(coordinate + step);
        let Curve::Height(_) = self.initial.curve else { return [value.minus(first, step), first] };
        let slope = first.minus(second, step);
        let square = slope.splat(1.0).plus(slope, slope);
        [slope.apply(Function::Atan), second / (square * square.apply(Function::Sqrt))]
    }

    /// The coordinate at the end of an element that starts at `start`, and the element's mean u′ and w′.
    #[inline(always)]
    fn cross(&mut self, start: V, extent: &Extent<V>) -> (V, [V; 2]) {
        let zero = start.splat(0.0);
        if let Curve::Height(_) = self.initial.curve {
            let end = start + self.run_of(start, extent.length());
            let rise = self.at(end)[0] - self.at(start)[0];
            return (end, [(end - start - extent.length()) * extent.per_length(), rise * extent.per_length()]);
        }
        let mut mean = [zero; 2];
        for (xi, weight) in self.rule {
            // cos θ − 1 = −2 sin²(θ/2), and sin θ = 2 sin(θ/2) cos(θ/2).
            let half_angle = self.at(start.plus(extent.half, zero.splat(1.0 + xi)))[0] * zero.splat(0.5);
            let sine = half_angle.apply(Function::Sin);
            let weighted = sine * zero.splat(*weight);
            mean = [mean[0].minus(weighted, sine), mean[1].plus(weighted, half_angle.apply(Function::Cos))];
        }
        (extent.start + extent.length(), mean)
    }

    /// How far along X an arc of this length reaches.
    #[inline(always)]
    fn run_of(&mut self, start: V, length: V) -> V {
        let half = start.splat(0.5);
        let guess = length / self.secant(start);
        let mut run = length / self.secant(start.plus(guess, half));
        for _ in 0..ITERATIONS {
            let mut excess = -length;
            for (xi, weight) in self.rule {
                let secant = self.secant(start.plus(run, half.splat((1.0 + xi) / 2.0)));
                excess = excess.plus(run * half.splat(weight / 2.0), secant);
            }
            run = run - excess / self.secant(start.plus(run, half.splat(1.0 - INSIDE)));
        }
        run
    }
}

impl<V: Real> Rest<V> {
    pub fn new(mesh: &Mesh, zero: V) -> Self {
        Self {
            state: vec![zero; mesh.unknowns],
            local: vec![[zero; 12]; mesh.elements.len()],
            modal: vec![[zero; 12]; mesh.elements.len()],
            rule: gauss_legendre(POINTS),
        }
    }

    /// `values` are the program's, after it has run.
    pub fn lay_out(&mut self, initial: &Initial, values: &mut [V], mesh: &Mesh, extents: &[Extent<V>]) {
        let zero = extents[0].half.splat(0.0);
        vectorized!(zero, {
            let mut reader = Reader { initial, values, rule: &self.rule };
            let mut start = zero;
            let mut displacement = [zero; 2];
            let mut slopes = [zero; 4];
            for (index, (element, extent)) in mesh.elements.iter().zip(extents).enumerate() {
                let local = &mut self.local[index];
                let inside = extent.half * zero.splat(INSIDE);
                if index == 0 || element.left.joint.is_some() {
                    slopes = set_side(element.left, reader.bend(start, inside), &mut self.state);
                }
                local[LEFT..DISPLACEMENT].copy_from_slice(&slopes);
                let (end, mean) = reader.cross(start, extent);
                slopes = set_side(element.right, reader.bend(end, -inside), &mut self.state);
                local[RIGHT..MEAN].copy_from_slice(&slopes);
                for field in 0..2 {
                    self.state[element.mean + field] = mean[field];
                    local[MEAN + field] = mean[field];
                    local[DISPLACEMENT + field] = displacement[field];
                    displacement[field] = displacement[field].plus(extent.length(), mean[field]);
                }
                element::to_modal(local, extent.half, &mut self.modal[index]);
                start = end;
            }
        })
    }

    /// Zero, or NaN if any of it is not finite.
    #[inline(always)]
    pub fn blemish(&self) -> V {
        let zero = self.state[0].splat(0.0);
        let mut total = zero;
        for value in &self.state {
            total = total.plus(*value, zero);
        }
        total
    }
}

/// Writes the unknowns of an unstretched axis with this θ and θ′, and gives its u′, w′, u″ and w″.
#[inline(always)]
fn set_side<V: Real>(side: Side, [angle, rate]: [V; 2], state: &mut [V]) -> [V; 4] {
    let zero = angle.splat(0.0);
    let polar = [zero, angle, zero, rate];
    let mut chart = Chart::new(zero);
    chart.move_to(&polar, zero);
    state[side.at..][..4].copy_from_slice(if side.joint.is_some() { &polar } else { &chart.slopes });
    chart.slopes
}
