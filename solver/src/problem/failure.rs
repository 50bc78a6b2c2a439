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
    /// The layer is empty, or leaves the beam.
    Layer(usize),
    /// The initial shape or its curvature is NaN or infinite.
    InitialShape,
    SupportRepeated(usize),
    /// The nodes do not rise from 0 to L.
    Nodes,
    FreeAlong,
    FreeAcross,
    FreeToTurn,
    /// Nothing determines this one of the model's further unknowns.
    Undetermined(usize),
    /// The work is a saddle in this further unknown, and a term with rates holds it.
    RateOfSaddle(usize),
    /// A support, a load or the end of a region moved onto another, or away from one that it shared a node with.
    PointsCross,
}

/// A point of the way: the input that was moving, and its value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Waypoint {
    pub input: usize,
    pub value: f64,
}

/// A place where a table or a field map is read outside its range.
#[derive(Debug, Clone, Copy)]
pub struct Excursion {
    /// Its index among the problem's `data`.
    pub data: u32,
    /// Its arguments, to the digits that a message needs.
    pub at: [f32; 2],
}

/// Two meshes read at places of their own, and fail alike if they leave the same data.
impl PartialEq for Excursion {
    fn eq(&self, other: &Self) -> bool {
        self.data == other.data
    }
}

/// Why the loading history goes no further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    /// The steps, or the fall, used up their iterations.
    Exhausted,
    /// The loads turn the beam round and round.
    Spinning,
    /// The axis gives way.
    Crushed,
    /// The beam falls onto an obstacle of this owner, or is pushed onto it.
    Touched(usize),
    Outside(Excursion),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Failure {
    Invalid(Invalid),
    /// The stiffnesses are too far apart for double precision on this mesh.
    RoundOff,
    /// With these inputs, or in this state, a table or a field map has no value.
    Outside(Excursion),
    /// A load or a stiffness is NaN or infinite.
    NotFinite,
    /// No equilibrium was found past a point of the path.
    Diverged,
    /// The history ended here, short of its loads.
    Ended(Waypoint, Ending),
    /// The axis gives way under the strain.
    Collapsed,
    /// An element bends by half a turn or more.
    Coarse,
    /// The finest automatic mesh still changes the result.
    Tolerance,
    /// The mesh has too few modes, or they cannot be found and counted in double precision.
    Modes,
}

impl From<Invalid> for Failure {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}
