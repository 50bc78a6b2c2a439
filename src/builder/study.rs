//! The parts of a case that vary it: the axes of a sweep, its sampling, and a trace.

use super::quantity::{Keys, Quantity};

/// The values that a study gives one name.
///
/// ```
/// use gradbeam::Axis;
///
/// let thicknesses = Axis::values(["2 um", "5 um"]);
/// let full_turn = Axis::range(0, "360 deg", 73).followed();
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Axis(pub(super) Keys);

impl Axis {
    /// A list.
    pub fn values(values: impl IntoIterator<Item = impl Into<Quantity>>) -> Self {
        Self(Keys::default().with_list("values", values))
    }

    /// Evenly spaced, with both ends.
    pub fn range(from: impl Into<Quantity>, to: impl Into<Quantity>, count: u64) -> Self {
        Self(Self::sampled(from, to).0.with_count("count", count))
    }

    /// A range that the case's [`Sampling`] covers.
    pub fn sampled(from: impl Into<Quantity>, to: impl Into<Quantity>) -> Self {
        Self(Keys::default().with_quantity("from", from).with_quantity("to", to))
    }

    /// A normal distribution with this mean and standard deviation, which the case's [`Sampling`] covers.
    pub fn normal(mean: impl Into<Quantity>, sd: impl Into<Quantity>) -> Self {
        Self(Keys::default().with_quantity("mean", mean).with_quantity("sd", sd))
    }

    /// A log-normal distribution. The mean and the standard deviation are those of the value, not of its logarithm.
    pub fn lognormal(mean: impl Into<Quantity>, sd: impl Into<Quantity>) -> Self {
        Self(Self::normal(mean, sd).0.with("distribution", "lognormal"))
    }

    /// Spaces a range evenly in its logarithm.
    pub fn logarithmic(self) -> Self {
        Self(self.0.with("spacing", "log"))
    }

    /// Starts each row from the one before, so that hysteresis shows. One axis at most is followed.
    pub fn followed(self) -> Self {
        Self(self.0.with("follow", true))
    }

    /// Starts each row from the one before, through the values and then back.
    pub fn followed_and_back(self) -> Self {
        Self(self.followed().0.with("back", true))
    }
}

/// How the [sampled](Axis::sampled) axes are covered.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Sampling(pub(super) Keys);

impl Sampling {
    /// This many points of a scrambled Sobol sequence.
    pub fn sobol(count: u64) -> Self {
        Self(Keys::default().with("method", "sobol").with_count("count", count))
    }

    /// A Latin hypercube of this many points.
    pub fn latin_hypercube(count: u64) -> Self {
        Self(Keys::default().with("method", "latin_hypercube").with_count("count", count))
    }

    /// Another seed than 0.
    pub fn seed(self, seed: u64) -> Self {
        Self(self.0.with_count("seed", seed))
    }
}

/// What a path does at a branch point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branches {
    /// It takes a stable branch that leads on, if its own does not.
    #[default]
    Stable,
    /// It never switches.
    Stay,
    /// It stays, and each branch that leaves is followed afterwards.
    All,
}

/// The path that [`Case::path`](crate::Case::path) follows, and that a study finds critical values on.
///
/// ```
/// let unloading = gradbeam::Trace::new("P", 0).branches(gradbeam::Branches::Stay);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Trace(pub(super) Keys);

impl Trace {
    /// Moves a parameter, a variable or `length` from its value in the case to another.
    pub fn new(parameter: &str, to: impl Into<Quantity>) -> Self {
        Self(Keys::default().with("parameter", parameter).with_quantity("to", to))
    }

    /// What to do at branch points.
    pub fn branches(self, branches: Branches) -> Self {
        let word = match branches {
            Branches::Stable => "stable",
            Branches::Stay => "stay",
            Branches::All => "all",
        };
        Self(self.0.with("branches", word))
    }

    /// The first step, as a share of the range.
    pub fn first_step(self, share: f64) -> Self {
        Self(self.0.with("first_step", share))
    }
}
