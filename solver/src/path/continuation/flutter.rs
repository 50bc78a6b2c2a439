//! Finds where along a step a pair of complex roots crosses to Re s > 0.

use crate::assembly::Checkpoint;
use crate::lanes::Lane;
use crate::newton::Plan;
use crate::path::step::{Corrector, Stepper};
use crate::problem::Failure;
use crate::results::{Shape, swing};
use crate::vibration::{Root, Spectrum, eigenpairs_of, spectrum_of};

/// A step may move each frequency by about this share of itself, or of the second if that is greater.
const MOST_CHANGE: f64 = 0.15;
/// A crossing is pinned down to this share of its step, in at most so many trials.
const SHARP: f64 = 1e-9;
const TRIAL_LIMIT: usize = 60;

/// A point of a path with its roots.
#[derive(Clone)]
pub struct Sounded {
    pub checkpoint: Checkpoint,
    /// The way that the input moves there.
    pub heading: f64,
    pub spectrum: Spectrum,
}

impl Sounded {
    /// The lane's state. `None` unless the problem has frequencies.
    pub fn at(lane: &mut Lane, heading: f64) -> Result<Option<Self>, Failure> {
        Ok(spectrum_of(lane.system())?.map(|spectrum| Self { checkpoint: lane.checkpoint(), heading, spectrum }))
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

/// The frequency and the shape of the mode that flutters at a crossing.
pub fn onset(lane: &mut Lane, [before, after]: &[Sounded; 2]) -> Result<(f64, Shape), Failure> {
    let root = after.newest_root(before).ok_or(Failure::Modes)?;
    lane.restore(&after.checkpoint);
    let system = lane.system();
    let pairs = eigenpairs_of(system).ok_or(Failure::Modes)?;
    Ok((root.im, swing(system, pairs.nearest(root))))
}

/// A step with the roots at its ends.
pub struct Stride {
    /// As it was at the start.
    pub stepper: Stepper,
    pub plan: Plan,
    pub start: Sounded,
    pub end: Sounded,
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
        Sounded::at(lane, step.end.heading)?.ok_or(Failure::Modes)
    }

    /// By false position in the manner of Illinois, or by bisection where the indicator does not suit. Each end comes
    /// with its share of the step.
    async fn narrow(&self, lane: &mut Lane<'_>, mut ends: [(f64, Sounded); 2]) -> Result<[(f64, Sounded); 2], Failure> {
        let calm = ends[0].1.clone();
        let mut weights = [1.0; 2];
        let mut last_moved = None;
        for _ in 0..TRIAL_LIMIT {
            let [(from, before), (to, after)] = &ends;
            if to - from <= SHARP {
                break;
            }
            let frequency = after.newest_root(&calm).map_or(0.0, |root| root.im);
            let [below, above] = [weights[0] * before.indicator(frequency), weights[1] * after.indicator(frequency)];
            let share = if below < 0.0 && above > 0.0 { below / (below - above) } else { 0.5 };
            let place = (from + share * (to - from)).clamp(from + SHARP / 4.0, to - SHARP / 4.0);
            let middle = self.at(lane, place).await?;
            let moved = usize::from(middle.flutters_more_than(&calm));
            ends[moved] = (place, middle);
            weights[moved] = 1.0;
            if last_moved.replace(moved) == Some(moved) {
                weights[1 - moved] /= 2.0;
            }
        }
        Ok(ends)
    }
}
