//! What a trace is asked, and what it finds.

use crate::problem::Failure;
use crate::results::{Shape, Summary};
use crate::vibration::Spectrum;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    Fold,
    Branch,
    Flutter,
}

/// What a path does at a branch point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Branching {
    /// It takes a stable branch that leads on, if its own does not.
    #[default]
    Stable,
    Stay,
    /// It stays, and each branch that leaves is followed afterwards.
    All,
}

#[derive(Debug, Clone)]
pub struct Trace {
    pub input: usize,
    pub to: f64,
    /// The first step, as a share of the range.
    pub first_step: f64,
    pub branching: Branching,
    /// If there are any, only the first event of each of these kinds is wanted. The path ends once it has met them, and
    /// may lack stations and modes.
    pub stop_at: Vec<EventKind>,
}

impl Trace {
    /// The first step unless another is asked for.
    pub const FIRST_STEP: f64 = 0.02;

    /// Whether the points between the events are wanted. Flutter shows in their frequencies alone.
    pub(super) fn has_stations(&self) -> bool {
        self.stop_at.is_empty() || self.stop_at.contains(&EventKind::Flutter)
    }
}

/// Why a branch ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum End {
    Reached,
    /// It met the events of `stop_at`.
    Stopped,
    Closed,
    /// It met a branch that is followed already.
    Joined,
    RanAway,
    /// It came to an obstacle of this owner.
    Touched(usize),
    Failed(Failure),
}

/// A point of the path.
#[derive(Debug, Clone)]
pub struct Station {
    pub branch: usize,
    pub value: f64,
    pub summary: Summary,
    /// See `Equilibrium::scalars`.
    pub scalars: Vec<f64>,
    pub spectrum: Option<Spectrum>,
    pub event: Option<EventKind>,
}

#[derive(Debug, Clone)]
pub struct Event {
    pub kind: EventKind,
    pub branch: usize,
    pub value: f64,
    pub summary: Summary,
    /// See `Equilibrium::scalars`.
    pub scalars: Vec<f64>,
    pub spectrum: Option<Spectrum>,
    /// The frequency of the critical mode, which is zero unless it flutters.
    pub omega: f64,
    /// The critical modes; several if they coincide.
    pub modes: Vec<Shape>,
}

#[derive(Debug, Clone)]
pub struct Branch {
    pub end: End,
    pub last_shape: Shape,
}

#[derive(Debug, Clone, Default)]
pub struct Path {
    pub stations: Vec<Station>,
    pub events: Vec<Event>,
    pub branches: Vec<Branch>,
    /// With an automatic mesh: the change from the mesh before, in the last shapes and in the events' relative values.
    pub error: Option<f64>,
}
