//! Watches the eigenvalue nearest to zero along a leg, to see critical points coming.
//!
//! The inertia alone is blind to an eigenvalue that crosses zero and comes back within one step, as that of a straight
//! beam does while a field turns past it.

/// A step goes this share of the way to where the eigenvalue's secant meets zero, so that a dip is not stepped over.
const APPROACH: f64 = 0.6;
/// But it is at least this share of the step before.
const DEEPEST_CUT: f64 = 0.3;
/// A fall to this share from one reading to the next is a plunge.
const PLUNGE: f64 = 0.35;
/// A critical point is foreseen if two secants place it alike, to this share of its distance from the first point.
const AGREEMENT: f64 = 0.03;
/// A step goes this share of the way to a foreseen fold, where the path speeds up without bound.
const TOWARDS_FOLD: f64 = 0.8;
/// It stops short of a branch point by this many times the error of its place, and by the second share of the way.
const ERRORS_SHORT: f64 = 4.0;
const SHARE_SHORT: f64 = 1e-3;

/// A critical point ahead of the last one recorded.
#[derive(Debug, Clone, Copy)]
pub struct Foreseen {
    pub distance: f64,
    /// The estimated error of that.
    error: f64,
    /// The eigenvalue falls as the root of the distance to a fold, and in proportion to that to a branch point.
    pub is_fold: bool,
}

impl Foreseen {
    /// The longest step that is likely to end before it.
    pub fn next_step(&self) -> f64 {
        let Self { distance, error, is_fold } = *self;
        if is_fold { TOWARDS_FOLD * distance } else { distance - (ERRORS_SHORT * error).max(SHARE_SHORT * distance) }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Reading {
    input: f64,
    eigenvalue: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Watch {
    /// The newest first.
    readings: [Reading; 3],
    count: usize,
    greatest: f64,
    /// The greatest share of that which a later reading has lost.
    deepest_dip: f64,
}

/// How far beyond `new` the secant of a power of the eigenvalue meets zero, if that falls.
fn to_zero(new: Reading, old: Reading, power: i32) -> Option<f64> {
    let fall = (old.eigenvalue / new.eigenvalue).powi(power) - 1.0;
    (fall > 0.0).then(|| (new.input - old.input).abs() / fall)
}

impl Watch {
    /// Notes the size of the eigenvalue at an equilibrium.
    pub fn record(&mut self, input: f64, eigenvalue: f64) {
        self.readings.rotate_right(1);
        self.readings[0] = Reading { input, eigenvalue };
        self.count += 1;
        self.greatest = self.greatest.max(eigenvalue);
        self.deepest_dip = self.deepest_dip.max(1.0 - eigenvalue / self.greatest);
    }

    /// Whether it has fallen so far since the last reading that it may have been below zero in between. A higher mode
    /// can overtake the one that is watched without warning.
    pub fn has_plunged_to(&self, eigenvalue: f64) -> bool {
        self.count > 0 && eigenvalue < PLUNGE * self.readings[0].eigenvalue
    }

    /// The least that the eigenvalue has been, over the greatest before that.
    pub fn least_share(&self) -> f64 {
        1.0 - self.deepest_dip
    }

    /// Forgets all, unless the readings lead up to `from` and a step to `to` goes on the same way.
    pub fn carry_on(&mut self, from: f64, to: f64) {
        let [new, old, _] = self.readings;
        if new.input != from || self.count > 1 && (to - from) * (new.input - old.input) <= 0.0 {
            self.count = 0;
        }
    }

    /// The length of the last step, once there has been one.
    pub fn last_step(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.readings[0].input - self.readings[1].input).abs())
    }

    /// How far the next step may go.
    pub fn clear_ahead(&self) -> f64 {
        let ahead = self.last_step().zip(self.distance_to_zero(1));
        ahead.map_or(f64::INFINITY, |(last, to_zero)| (APPROACH * to_zero).max(DEEPEST_CUT * last))
    }

    /// How far ahead the secant of a power of the eigenvalue meets zero. Near a fold its square is linear.
    pub fn distance_to_zero(&self, power: i32) -> Option<f64> {
        let [new, old, _] = self.readings;
        self.last_step().and(to_zero(new, old, power))
    }

    pub fn foresee(&self) -> Option<Foreseen> {
        let [new, old, oldest] = self.readings;
        let last_step = self.last_step().filter(|_| self.count > 2)?;
        let with_power = |power: i32| {
            let distance = to_zero(new, old, power)?;
            let miss = (to_zero(old, oldest, power)? - last_step - distance).abs();
            // A secant's error is in proportion to the distances of both its points.
            let share = miss / (distance + (new.input - oldest.input).abs());
            (share < AGREEMENT).then_some((share, Foreseen { distance, error: share * distance, is_fold: power == 2 }))
        };
        [1, 2].into_iter().filter_map(with_power).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, foreseen)| foreseen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watched(eigenvalue: impl Fn(f64) -> f64) -> Watch {
        let mut watch = Watch::default();
        for input in [0.0, 0.3, 0.51] {
            watch.record(input, eigenvalue(input));
        }
        watch
    }

    #[test]
    fn a_fold_and_a_branch_point_are_foreseen_and_told_apart() {
        for (power, is_fold) in [(1.0, false), (0.5, true)] {
            let foreseen = watched(|input| (1.0 - input).powf(power)).foresee().unwrap();
            assert!((foreseen.distance - 0.49).abs() < 1e-12 && foreseen.is_fold == is_fold);
        }
    }

    #[test]
    fn a_dip_is_approached_but_not_taken_for_a_crossing() {
        let watch = watched(|input| (1.0 - input).powi(2));
        assert!(watch.foresee().is_none());
        assert!(watch.clear_ahead() < 0.49);
    }
}
