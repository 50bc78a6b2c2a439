//! Applies a correction: the iterated stresses move linearly, and the slopes turn.

use crate::frame::{DISPLACEMENT, MEAN, Side, THETA};
use crate::system::System;
use gradbeam_kernel::{Real, element};

/// Adds `step` to a slope z = 1 + u′ + i·w′ as a stretch and a turn. To first order that is the plain sum, but a large
/// turn does not stretch the axis. Gives the angle, and its cosine and sine.
#[inline(always)]
fn turn<V: Real>(slope: &mut [V], step: [V; 2]) -> [V; 3] {
    let one = slope[0].splat(1.0);
    let (a, b) = (one + slope[0], slope[1]);
    let per_square = one / (a * a).plus(b, b);
    let (stretch, angle) = ((a * step[0]).plus(b, step[1]) * per_square, (a * step[1]).minus(b, step[0]) * per_square);
    // (q + ip)/(q − ip) has modulus one exactly, and p/q is Lambert's fraction for tan(angle/2). It must be good to
    // many digits: a joint turns by the exact angle, and a difference from its neighbours would be a kink.
    let square = angle * angle;
    let p = angle * one.splat(15120.0).plus(square, square - one.splat(420.0));
    let q = one.splat(30240.0).plus(square, one.splat(-3360.0).plus(square, one.splat(30.0)));
    let common = (p + p) / (p * p).plus(q, q);
    let (sine, versine) = (common * q, common * p);
    let cosine = one - versine;
    let (real, imaginary) = ((-versine).plus(stretch, cosine), sine.plus(stretch, sine));
    slope[0] = slope[0] + (a * real).minus(b, imaginary);
    slope[1] = slope[1] + (a * imaginary).plus(b, real);
    [angle, cosine, sine]
}

/// Moves the four unknowns at one end of an element, and gives the angle that they turned by.
#[inline(always)]
fn move_side<V: Real>(side: Side, state: &mut [V], step: &[V], share: V) -> V {
    let (node, step) = (&mut state[side.at..side.at + 4], &step[side.at..side.at + 4]);
    let step = [share * step[0], share * step[1], share * step[2], share * step[3]];
    if side.joint.is_some() {
        for k in 0..4 {
            node[k] = node[k] + step[k];
        }
        return step[THETA];
    }
    // The derivative of the turned slope: (z′·(1 − i·angle) + δz′)·e^(i·angle).
    let [angle, cosine, sine] = turn(node, [step[0], step[1]]);
    let (a, b) = ((node[2] + step[2]).plus(node[3], angle), (node[3] + step[3]).minus(node[2], angle));
    (node[2], node[3]) = ((a * cosine).minus(b, sine), (a * sine).plus(b, cosine));
    angle
}

impl<V: Real> System<'_, V> {
    /// The size of the step, as an angle. It is NaN if any part is not finite.
    pub fn step_size(&self) -> V {
        wide!(self.zero, {
            let (mut size, mut total) = (self.zero, self.zero);
            for (element, extent) in self.frame.elements.iter().zip(&self.loading.extents) {
                let (mean, left, right) = (
                    &self.step[element.mean..][..2],
                    &self.step[element.left.at..][..4],
                    &self.step[element.right.at..][..4],
                );
                let reach = extent.half * self.zero.splat(0.25);
                for field in 0..2 {
                    let slopes =
                        mean[field].magnitude().greater(left[field].magnitude()).greater(right[field].magnitude());
                    size = size.greater(
                        slopes.greater(reach * left[2 + field].magnitude().greater(right[2 + field].magnitude())),
                    );
                    total = total + (mean[field] + right[field]);
                }
            }
            let shift = self.step[0].magnitude().greater(self.step[1].magnitude()) / self.loading.length;
            size.greater(shift).plus(total + self.step[2] + self.step[3], self.zero)
        })
    }

    /// The step of an element as if no end were a joint. `displacement` is that of its left end, and becomes the right end's.
    #[inline(always)]
    pub fn cartesian_step(&self, index: usize, displacement: &mut [V; 2], local: &mut [V; 12]) {
        let (element, half) = (&self.frame.elements[index], self.loading.extents[index].half);
        for (first, side) in element.sides() {
            let step = &self.step[side.at..side.at + 4];
            for c in 0..4 {
                local[first + c] = match side.joint {
                    None => step[c],
                    Some(joint) => {
                        let row = &self.charts[joint].jacobian[c];
                        (row[0] * step[0]).plus(row[1], step[1]).plus(row[2], step[2]).plus(row[3], step[3])
                    }
                };
            }
        }
        for field in 0..2 {
            local[MEAN + field] = self.step[element.mean + field];
            local[DISPLACEMENT + field] = displacement[field];
            displacement[field] = displacement[field].plus(half + half, local[MEAN + field]);
        }
    }

    /// Takes a share of the step, from the state of the last assembly. Gives the relative change of the section forces.
    pub fn update(&mut self, share: V) -> V {
        let change = self.advance_iterates(share);
        wide!(self.zero, {
            let (state, step, mut left) = (&mut self.state[..], &self.step[..], self.zero);
            for field in 0..2 {
                state[field] = state[field].plus(share, step[field]);
            }
            for (index, element) in self.frame.elements.iter().enumerate() {
                if index == 0 || element.left.joint.is_some() {
                    left = move_side(element.left, state, step, share);
                }
                let (right, mean) =
                    (move_side(element.right, state, step, share), &mut state[element.mean..element.mean + 2]);
                let [angle, ..] = turn(mean, [share * step[element.mean], share * step[element.mean + 1]]);
                // A chord shortens by half the variance of the turn along it, which the linear step does not see.
                let (across, bulge) = (right - left, angle.minus(right + left, share.splat(0.5)));
                let shortening = (across * across * share.splat(1.0 / 24.0)).plus(bulge * bulge, share.splat(0.1));
                (mean[0], mean[1]) =
                    (mean[0].minus(shortening, share.splat(1.0) + mean[0]), mean[1].minus(shortening, mean[1]));
                left = right;
            }
        });
        change
    }

    /// The iterates go the same share of the way to their values after the whole step. Their values after a share of
    /// the step would keep a share of the residual, and with it EA times any stray strain.
    fn advance_iterates(&mut self, share: V) -> V {
        wide!(self.zero, {
            let (mut change, mut level) = (self.zero, self.zero);
            let (mut displacement, mut local, mut modal) =
                ([self.step[0], self.step[1]], [self.zero; 12], [self.zero; 12]);
            for (index, element) in self.frame.elements.iter().enumerate() {
                self.cartesian_step(index, &mut displacement, &mut local);
                element::to_modal(&local, self.loading.extents[index].half, &mut modal);
                for acting in &self.frame.spans[element.span].acting {
                    if let Some(advance) = Self::routine(&self.code, acting).advance {
                        let input = Self::input(&self.frame, &self.loading, index, acting, &self.modal[index]);
                        advance(&input, &modal, share, &mut self.state[element.iterates + acting.iterates.start..]);
                    }
                }
                for field in 0..2 {
                    let (chord, old) = (&self.chords[index], &mut self.state[self.frame.unknowns + 2 * index + field]);
                    let mut sums = [chord.residual[field], self.zero];
                    for j in 0..DISPLACEMENT {
                        sums[j % 2] = sums[j % 2].plus(chord.rows[field][j], local[j]);
                    }
                    if self.frame.coupled {
                        sums[0] = sums[0].plus(chord.rows[field][10], local[10]).plus(chord.rows[field][11], local[11]);
                    }
                    let difference = (sums[0] + sums[1]) * chord.per_half - *old;
                    *old = old.plus(share, difference);
                    change = change.greater(difference.magnitude());
                    level = level.greater(old.magnitude());
                }
            }
            change / (level + self.loading.stress)
        })
    }
}
