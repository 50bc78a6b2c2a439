//! Finds where along a step a pair of complex roots crosses to Re s > 0.

use super::continuation::{Continuation, Direction, Point};
use crate::problem::Failure;
use crate::results::{Shape, swing};
use crate::vibration::{Analyser, Root, Spectrum, spectrum_of};

/// A step may move each frequency by about this share of itself, or of the second if that is greater.
const MOST_CHANGE: f64 = 0.15;
/// A crossing is pinned down to this share of its step, in at most so many trials.
const SHARP: f64 = 1e-9;
const TRIAL_LIMIT: usize = 60;

/// A point of a path with its roots.
#[derive(Clone)]
pub struct Sounded {
    pub point: Point,
    pub spectrum: Spectrum,
}

impl Sounded {
    /// `None` unless the problem has frequencies. The state is left at the point.
    pub fn at(continuation: &mut Continuation, point: &Point) -> Result<Option<Self>, Failure> {
        continuation.lane.restore(&point.checkpoint);
        Ok(spectrum_of(continuation.lane.system())?.map(|spectrum| Self { point: point.clone(), spectrum }))
    }

    /// Whether a step to here is so long that a mode could have fluttered and calmed down within it.
    pub fn is_far_from(&self, before: &Self) -> bool {
        let roots = &self.spectrum.roots;
        let least = roots.get(1).map_or(0.0, |root| root.norm());
        roots[..roots.len() - 1].iter().any(|root| before.spectrum.change_of(*root, least) > MOST_CHANGE)
    }

    /// Two real roots that meet above zero make a complex pair too, but none crosses there.
    fn flutters_more_than(&self, before: &Self) -> bool {
        let [now, then] = [self, before].map(|own| own.spectrum.fluttering().count());
        now > then && self.spectrum.unstable() + now >= before.spectrum.unstable() + then + 2
    }

    /// The root that has crossed since `before`.
    fn newest_root(&self, before: &Self) -> Option<Root> {
        let novelty =
            |root: &Root| before.spectrum.fluttering().map(|old| (old - root).norm()).fold(f64::MAX, f64::min);
        self.spectrum.fluttering().max_by(|a, b| novelty(a).total_cmp(&novelty(b)))
    }

    /// It goes smoothly through zero as a root crosses at this frequency. Without damping two roots meet there, and the
    /// square of their difference does.
    fn indicator(&self, frequency: f64) -> f64 {
        let mut roots = self.spectrum.roots.clone();
        let distance = |root: &Root| (root - Root::new(0.0, frequency)).norm();
        roots.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        match roots[..] {
            [first, second, ..] if !self.spectrum.is_damped => ((first - second) * (first - second)).re,
            _ => roots[0].re,
        }
    }
}

/// How far a point lies along the tangent at another.
pub fn ahead_of(continuation: &Continuation, start: &Point, point: &Point) -> f64 {
    let states = point.checkpoint.state.iter().zip(&start.checkpoint.state).take(start.direction.step.len());
    let step = states.map(|(to, from)| to - from).collect();
    let chord = Direction { step, rate: continuation.value(point) - continuation.value(start) };
    continuation.inner(&start.direction, &chord)
}

/// The points just before and just after each crossing of a step, in its order.
pub async fn crossings(
    continuation: &mut Continuation<'_, '_>,
    start: &Sounded,
    end: &Sounded,
) -> Result<Vec<[Sounded; 2]>, Failure> {
    let length = ahead_of(continuation, &start.point, &end.point);
    let mut found: Vec<[Sounded; 2]> = Vec::new();
    let mut from = (0.0, start.clone());
    while end.flutters_more_than(&from.1) && found.len() < end.spectrum.roots.len() {
        let [before, after] = narrow(continuation, &start.point, [from, (length, end.clone())]).await?;
        found.push([before.1, after.1.clone()]);
        from = after;
    }
    Ok(found)
}

/// The frequency and the shape of the mode that flutters at a crossing.
pub fn onset(continuation: &mut Continuation, [before, after]: &[Sounded; 2]) -> Result<(f64, Shape), Failure> {
    let root = after.newest_root(before).ok_or(Failure::Modes)?;
    continuation.lane.restore(&after.point.checkpoint);
    let system = continuation.lane.system();
    let pairs = Analyser::new(system).and_then(|mut analyser| analyser.eigenpairs(system, 1).remove(0));
    Ok((root.im, swing(system, pairs.ok_or(Failure::Modes)?.nearest(root))))
}

/// By false position in the manner of Illinois, or by bisection where the indicator does not suit. Each end comes with
/// its distance from `start`.
async fn narrow(
    continuation: &mut Continuation<'_, '_>,
    start: &Point,
    mut ends: [(f64, Sounded); 2],
) -> Result<[(f64, Sounded); 2], Failure> {
    let calm = ends[0].1.clone();
    let sharp = SHARP * ends[1].0;
    let mut weights = [1.0; 2];
    let mut last_moved = None;
    for _ in 0..TRIAL_LIMIT {
        let [(from, before), (to, after)] = &ends;
        if to - from <= sharp {
            break;
        }
        let frequency = after.newest_root(&calm).map_or(0.0, |root| root.im);
        let [below, above] = [weights[0] * before.indicator(frequency), weights[1] * after.indicator(frequency)];
        let share = if below < 0.0 && above > 0.0 { below / (below - above) } else { 0.5 };
        let place = (from + share * (to - from)).clamp(from + sharp / 4.0, to - sharp / 4.0);
        let Point { checkpoint, direction } = start;
        let (point, _) =
            continuation.advance(checkpoint, &direction.times(place), direction).await.ok_or(Failure::Diverged)?;
        let middle = Sounded::at(continuation, &point)?.ok_or(Failure::Modes)?;
        let moved = usize::from(middle.flutters_more_than(&calm));
        ends[moved] = (place, middle);
        weights[moved] = 1.0;
        if last_moved.replace(moved) == Some(moved) {
            weights[1 - moved] /= 2.0;
        }
    }
    Ok(ends)
}
