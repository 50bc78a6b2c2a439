//! A path of equilibria, with its folds and branch points.

use super::summary::Summary;
use super::vibration::{Mode, Vibration};
use crate::failure::Failure;
use crate::input::Units;
use std::fmt;

/// The equilibria along one parameter.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct EquilibriumPath {
    /// The name of its case, which plots have as their title.
    pub title: String,
    /// The name that was traced.
    pub parameter: String,
    /// The traced parameter's SI unit, if the model declares one and the case has units; `rad` for an angle.
    pub unit: Option<String>,
    /// In the order of the path, one branch after another.
    pub points: Vec<PathPoint>,
    /// In the order met.
    pub events: Vec<Event>,
    /// Why each branch ends. There is one at least, and what was found before a failure is kept.
    pub ends: Vec<BranchEnd>,
    /// The estimated error of an automatic mesh, in the last shapes and in the events' relative values.
    pub error: Option<f64>,
    /// Doubts about the input or the result.
    pub warnings: Vec<String>,
    pub(crate) units: Units,
}

impl EquilibriumPath {
    /// The first event of a kind.
    pub fn first(&self, kind: EventKind) -> Option<&Event> {
        self.events.iter().find(|event| event.kind == kind)
    }
}

/// One equilibrium on a path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PathPoint {
    /// Counted from 0.
    pub branch: usize,
    /// Of the traced parameter.
    pub value: f64,
    /// Its `iterations` count from the start of the path, and `snapped` and `error` do not apply.
    pub summary: Summary,
    /// The model's unknown numbers and its totals, each with its name.
    pub scalars: Vec<(String, f64)>,
    /// The event that it is at.
    pub event: Option<EventKind>,
    /// If the case has `[vibration]`.
    pub vibration: Option<Vibration>,
}

/// A kind of critical point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// The parameter turns back. A real beam snaps here.
    Fold,
    /// Another branch crosses the path, as where a column buckles.
    Branch,
    /// A mode starts to grow as it swings. It is looked for if the case has `[vibration]`.
    Flutter,
}

impl fmt::Display for EventKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Fold => "fold",
            Self::Branch => "branch point",
            Self::Flutter => "flutter",
        })
    }
}

/// A critical point of a path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// A fold, a branch point or flutter.
    pub kind: EventKind,
    /// The branch that it is on.
    pub branch: usize,
    /// Of the traced parameter.
    pub value: f64,
    /// The state there. Its stability is that just before.
    pub summary: Summary,
    /// The model's unknown numbers and its totals, each with its name.
    pub scalars: Vec<(String, f64)>,
    /// The critical modes; several if they coincide.
    pub modes: Vec<Mode>,
    /// The frequency of the mode that flutters, in rad/s. At other events it is zero.
    pub omega: f64,
    /// If the case has `[vibration]`.
    pub vibration: Option<Vibration>,
}

/// Why a branch of a path ends.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum BranchEnd {
    /// It came to the target.
    Reached,
    /// It came back to itself.
    Closed,
    /// It met a branch that was followed before.
    Joined,
    /// It went ten times the range the wrong way, or took too many steps.
    RanAway,
    /// No step led on.
    Failed(Failure),
    /// The beam came to an electrode or a magnet.
    Touched,
}

impl fmt::Display for BranchEnd {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Reached => out.write_str("reached"),
            Self::Closed => out.write_str("closed: the path came back to itself"),
            Self::Joined => out.write_str("joined: the branch met one that was followed before"),
            Self::RanAway => out.write_str("ran away: the path leads away from the target"),
            Self::Touched => Failure::Touched.fmt(out),
            Self::Failed(failure) => failure.fmt(out),
        }
    }
}
