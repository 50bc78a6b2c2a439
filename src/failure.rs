//! Why a case that was read has no result. The text of each is a row's `status`.

pub const TOUCHED: &str = "touched";

/// Why no equilibrium was found.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The values of this row, or of this point of a path, describe no beam.
    #[error("invalid: {0}")]
    Invalid(Invalid),
    /// The tangent's condition number is beyond double precision. Fewer elements or a smaller `beta` help.
    #[error("round-off: the stiffnesses are too far apart for double precision on this mesh")]
    RoundOff,
    /// A term of the model is NaN or infinite.
    #[error("not finite: a load or a stiffness is NaN or infinite")]
    NotFinite,
    /// The path could not be followed to its end.
    #[error("diverged: no equilibrium was found past a point of the path")]
    Diverged,
    /// The axial law gives way, so there is no equilibrium.
    #[error("collapsed: the axis gives way under the strain")]
    Collapsed,
    /// The mesh that the case asks for cannot hold the shape.
    #[error("mesh too coarse: an element bends by half a turn or more")]
    MeshTooCoarse,
    /// The automatic mesh reached its limit of elements.
    #[error("tolerance not reached: the finest mesh still changes the result")]
    ToleranceNotReached,
    /// The beam reaches an electrode or a magnet, as it does past pull-in. That is an answer, and counts as no failure.
    #[error("{TOUCHED}")]
    Touched,
    /// The equilibrium was found, but not the frequencies that `[vibration]` asks for.
    #[error("modes not found: the mesh has too few, the mass is not positive, or round-off hides them")]
    ModesNotFound,
    /// The beam, or a value of the case, leaves the range of a table or of a field map. Nothing is extrapolated.
    #[error("outside: {cause}")]
    Outside {
        /// Which of them has no value, and where.
        cause: String,
    },
}

/// How values fail to describe a beam.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Invalid {
    /// A value is not finite, or breaks a bound that the model sets.
    #[error("{name} is out of its range")]
    OutOfRange {
        /// The parameter or variable.
        name: String,
    },
    /// A support's x is not between 0 and L.
    #[error("a support is off the beam")]
    SupportOffBeam,
    /// A load's x is not between 0 and L.
    #[error("a load is off the beam")]
    LoadOffBeam,
    /// A segment's ends are not in order between 0 and L.
    #[error("a segment is empty or leaves the beam")]
    SegmentOffBeam,
    /// Two segments share a stretch of the beam.
    #[error("a segment overlaps another")]
    SegmentsOverlap,
    /// Two supports have the same x.
    #[error("a support contradicts or repeats another at the same place")]
    SupportRepeated,
    /// The listed nodes are not in order, or lack an end.
    #[error("the nodes do not rise from 0 to L")]
    Nodes,
    /// Nothing holds u.
    #[error("no support holds the beam along x")]
    FreeAlong,
    /// Nothing holds w.
    #[error("no support holds the beam along z")]
    FreeAcross,
    /// Nothing stops a rigid turn.
    #[error("the supports leave the beam free to turn")]
    FreeToTurn,
    /// The order of things along the beam changes during a stage, a followed series or a trace.
    #[error("a support or a load or the end of a segment moves onto or off another")]
    PointsCross,
    /// The ends of a part along the beam are not in order between 0 and L.
    #[error("a part is empty or leaves the beam")]
    PartOffBeam,
    /// The initial shape or its curvature is NaN or infinite somewhere.
    #[error("the initial shape is not finite")]
    InitialShape,
    /// A further field or number of the model can change on the unloaded beam, and do no work.
    #[error("nothing determines `{name}` on the unloaded beam")]
    Undetermined {
        /// The field or the number.
        name: String,
    },
    /// The work is a saddle in a further field or number, which so follows the beam at once, and yet it has inertia or damping.
    #[error("`{name}` has a rate but no positive stiffness")]
    RateOfSaddle {
        /// The field or the number.
        name: String,
    },
}

/// A case that is sound as input, but has no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{failure}{}", message.as_ref().map_or(String::new(), |message| format!(": {message}")))]
#[non_exhaustive]
pub struct Unsolved {
    /// The cause.
    pub failure: Failure,
    /// If the beam touches a part, or leaves the range of some data: where, and from what loads on.
    pub message: Option<String>,
    /// Doubts about the input, which may explain it.
    pub warnings: Vec<String>,
}
