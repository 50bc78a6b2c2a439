//! Why a case has no result.

/// Inputs that describe no beam. Indices refer to the lists of the `Problem`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Invalid {
    Guard(usize),
    SupportOffBeam(usize),
    LoadOffBeam(usize),
    /// The region is empty, or leaves the beam.
    Region(usize),
    RegionOverlaps(usize),
    SupportRepeated(usize),
    /// The nodes do not rise from 0 to L.
    Nodes,
    FreeAlong,
    FreeAcross,
    FreeToTurn,
    /// A support, a load or the end of a region moved onto another, or away from one that it shared a node with.
    PointsCross,
}

#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("invalid: the values describe no beam")]
    Invalid(Invalid),
    #[error("round-off: the stiffnesses are too far apart for double precision on this mesh")]
    RoundOff,
    #[error("not finite: a load or a stiffness is NaN or infinite")]
    NotFinite,
    #[error("diverged: no equilibrium was found past a point of the path")]
    Diverged,
    #[error("collapsed: the axis gives way under the strain")]
    Collapsed,
    #[error("mesh too coarse: an element bends by half a turn or more")]
    Coarse,
    #[error("tolerance not reached: the finest mesh still changes the result")]
    Tolerance,
}

impl From<Invalid> for Failure {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}
