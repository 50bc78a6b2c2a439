//! Finds where along a step a pair of roots crosses to Re s > 0.

use crate::assembly::Checkpoint;
use crate::lanes::Lane;
use crate::newton::Plan;
use crate::path::step::{Corrector, Stepper};
use crate::problem::Failure;
use crate::results::{Shape, swing};
use crate::vibration::{Root, Scope, Spectrum, eigenpairs_of};

/// A crossing is pinned down to this share of its step, or on an automatic mesh to the second share of its tolerance.
const SHARP: f64 = 1e-9;
const SHARE_OF_TOLERANCE: f64 = 0.1;
/// No root moves by this factor within a step.
const FAR_ABOVE: f64 = 2.0;

/// A point of a path with its roots.
#[derive(Clone)]
pub struct Sounded {
    pub checkpoint: Checkpoint,
    /// The way that the input moves there.
    pub heading: f64,
    pub spectrum: Spectrum,
}

impl Sounded {
    /// The lane's state.
    pub async fn at(lane: &mut Lane<'_>, heading: f64, scope: Scope) -> Result<Self, Failure> {
        let spectrum = lane.spectrum(scope).await?;
        Ok(Self { checkpoint: lane.checkpoint(), heading, spectrum })
    }

    /// Whether more roots have crossed than the one that a fold takes across. They may be real by now.
    fn flutters_more_than(&self, before: &Self) -> bool {
        let at_fold = self.checkpoint.negative_pivots.abs_diff(before.checkpoint.negative_pivots) % 2;
        self.spectrum.roots_in_right_half() > before.spectrum.roots_in_right_half() + at_fold
    }

    /// The root that has crossed since `before`.
    pub fn newest_root(&self, before: &Self) -> Option<Root> {
        let novelty = |root: &Root| before.spectrum.growing().map(|old| (old - root).norm()).fold(f64::MAX, f64::min);
        self.spectrum.growing().max_by(|a, b| novelty(a).total_cmp(&novelty(b)))
    }

    /// It goes smoothly through zero as a root crosses at this frequency, even where that has just met another. With damping
    /// it is Hurwitz's determinant of the two, and without it the square of their difference.
    fn indicator(&self, frequency: f64) -> f64 {
        let mut roots = self.spectrum.roots.clone();
        let distance = |root: &Root| (root - Root::new(0.0, frequency)).norm_sqr();
        roots.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        match roots[..] {
            [a, b, ..] if !self.spectrum.is_damped => ((a - b) * (a - b)).re,
            [a, b, ..] if a.re.min(b.re) < 0.0 && a.re * b.re != 0.0 => -a.re * b.re * (a + b.conj()).norm_sqr(),
            _ => roots[0].re,
        }
    }
}

/// The shape of the mode that has this root at a point. One with no mass has none.
pub fn fluttering_shape(lane: &mut Lane, point: &Sounded, root: Root) -> Option<Shape> {
    lane.restore(&point.checkpoint);
    let system = lane.system();
    let pairs = eigenpairs_of(system)?;
    Some(swing(system, pairs.nearest(root)))
}

/// A step with the roots at its ends.
pub struct Stride {
    /// As it was at the start.
    pub stepper: Stepper,
    pub plan: Plan,
    pub start: Sounded,
    pub end: Sounded,
    pub scope: Scope,
}

impl Stride {
    /// The points just before and just after each crossing, in the order of the step. The lane is left at its end.
    pub async fn crossings(&self, lane: &mut Lane<'_>) -> Result<Vec<[Sounded; 2]>, Failure> {
        let mut found: Vec<[Sounded; 2]> = Vec::new();
        let mut from = (0.0, self.start.clone());
        while self.end.flutters_more_than(&from.1) && found.len() < self.end.spectrum.roots.len() {
            let [before, after] = self.narrow(lane, [from, (1.0, self.end.clone())]).await?;
            found.push([before.1, after.1.clone()]);
            from = after;
        }
        lane.restore(&self.end.checkpoint);
        Ok(found)
    }

    /// Within the step, the modes far above those that grow at its ends are of no account.
    fn scope_within(&self) -> Scope {
        let growing = self.start.spectrum.growing().chain(self.end.spectrum.growing());
        let far = FAR_ABOVE * growing.map(|root| root.norm()).fold(0.0, f64::max);
        let watched = self.end.spectrum.watched_roots();
        let count = watched.iter().rposition(|root| root.norm() <= far).map_or(0, |last| last + 1);
        if count < watched.len() { Scope::Lowest(count + 1) } else { self.scope }
    }

    /// The point at a share of the step.
    async fn at(&self, lane: &mut Lane<'_>, share: f64) -> Result<Sounded, Failure> {
        let mut stepper = self.stepper.clone();
        lane.restore(&self.start.checkpoint);
        stepper.start(lane, self.start.heading).await;
        let (start, input) = (stepper.point(), stepper.input);
        let value = start.value + share * (self.end.checkpoint.inputs[input] - start.value);
        let plan = Plan { advance: share * self.plan.advance, value, ..self.plan };
        let corrector = Corrector::across(&plan, input, stepper.target, 0.0);
        let (step, _) = corrector.step(lane, start, &plan, |_| true).await.map_err(|_| Failure::Diverged)?;
        lane.take_to(input, step.end.value).await;
        Sounded::at(lane, step.end.heading, self.scope_within()).await
    }

    /// By interpolation of the indicator, or by bisection where that gains too little. Each end comes with its share of the
    /// step.
    async fn narrow(&self, lane: &mut Lane<'_>, mut ends: [(f64, Sounded); 2]) -> Result<[(f64, Sounded); 2], Failure> {
        let sharp = lane.problem().tolerance().map_or(SHARP, |tolerance| SHARE_OF_TOLERANCE * tolerance).max(SHARP);
        let calm = ends[0].1.clone();
        let mut replaced: Option<(f64, Sounded)> = None;
        // The last trial, and the moves to it and to the one before.
        let (mut last, mut moves) = (f64::INFINITY, [f64::INFINITY; 2]);
        while let [(from, _), (to, after)] = &ends
            && to - from > sharp
        {
            let frequency = after.newest_root(&calm).map_or(0.0, |root| root.im);
            let known = ends.iter().chain(&replaced).map(|(share, point)| [*share, point.indicator(frequency)]);
            let known: Vec<_> = known.collect();
            let suits =
                |place: &f64| (*from..=*to).contains(place) && (place - last).abs().max(sharp) <= moves[1] / 2.0;
            let interpolated = [zero_of(&known), zero_of(&known[..2])].into_iter().find(suits);
            let place = interpolated.unwrap_or(from.midpoint(*to)).clamp(from + sharp / 2.0, to - sharp / 2.0);
            moves = [(place - last).abs(), moves[0]];
            last = place;
            let middle = self.at(lane, place).await?;
            let side = usize::from(middle.flutters_more_than(&calm));
            replaced = Some(std::mem::replace(&mut ends[side], (place, middle)));
        }
        Ok(ends)
    }
}

/// Where y is zero, if x is a polynomial in y through these points.
fn zero_of(points: &[[f64; 2]]) -> f64 {
    let others = |own: usize| points.iter().enumerate().filter(move |(other, _)| *other != own);
    let term = |(own, [x, y]): (usize, &[f64; 2])| others(own).fold(*x, |term, (_, [_, at])| term * at / (at - y));
    points.iter().enumerate().map(term).sum()
}
