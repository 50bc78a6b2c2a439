//! What the roots ask of the length of a step, so that no mode flutters and calms down unseen within it.
//!
//! A mode starts to flutter where its decay vanishes, or without damping where two frequencies meet. Both are foreseen from
//! the last step.

use crate::newton::to_zero;
use crate::vibration::{Root, Spectrum};

/// A step may move each root by about this share of itself, or of the second if that is greater.
const MOST_CHANGE: f64 = 0.2;
/// A step goes this share of the way to where two roots would meet, until they are within the second share of each other.
const TOWARDS_MEETING: f64 = 0.8;
const NARROWEST_GAP: f64 = 1e-5;
/// A step goes no more than this many times as far as a decay would vanish. A parabola that reaches zero peaks there.
const PAST_CROSSING: f64 = 2.0;

/// The spectra at the two ends of a step.
pub struct RootStep<'s>(pub [&'s Spectrum; 2]);

impl RootStep<'_> {
    /// Above 1 if the step was too long. The last watched mode is left out, since a higher one may take its place.
    pub fn misfit(&self) -> f64 {
        let [before, after] = self.0;
        let roots = after.watched_roots();
        let least = roots.get(1).map_or(0.0, |root| root.norm());
        let followed = &roots[..(roots.len().min(before.watched_roots().len()) - 1).max(1)];
        followed.iter().map(|root| before.change_of(*root, least) / MOST_CHANGE).fold(0.0, f64::max)
    }

    /// How many times as long the next step may be.
    pub fn room(&self) -> f64 {
        let [before, after] = self.0;
        if !after.may_flutter() {
            return f64::INFINITY;
        }
        let is_calm = |[old, new]: &[Root; 2]| [old, new].iter().all(|root| root.im > 0.0 && root.re <= 0.0);
        let both = before.watched_roots().iter().zip(after.watched_roots()).map(|(old, new)| [*old, *new]);
        let calm: Vec<[Root; 2]> = both.filter(is_calm).collect();

        let of_decay = |[old, new]: &[Root; 2]| PAST_CROSSING * to_zero(-old.re, -new.re);
        let of_gap = |pair: &[[Root; 2]]| {
            let [old, new] = [0, 1].map(|end| (pair[1][end] - pair[0][end]).norm());
            (new > NARROWEST_GAP * pair[1][1].im).then(|| TOWARDS_MEETING * to_zero(old, new))
        };
        let damped = calm.iter().filter(|[_, new]| new.re < 0.0);
        damped.map(of_decay).chain(calm.windows(2).filter_map(of_gap)).fold(f64::INFINITY, f64::min)
    }
}
