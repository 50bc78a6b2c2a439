//! The parts of a beam: supports, loads, segments and stages.

use super::quantity::{Keys, Quantity};

/// A support. Each of `u`, `w`, `theta` and `curvature` holds that at a value, which rises with the loads.
///
/// ```
/// let pushed_in = gradbeam::Support::clamp("L").u("-0.5 mm");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Support(pub(super) Keys);

impl Support {
    /// One that holds nothing yet.
    pub fn at(x: impl Into<Quantity>) -> Self {
        Self(Keys::default().with_quantity("x", x))
    }

    /// Holds u, w and θ.
    pub fn clamp(x: impl Into<Quantity>) -> Self {
        Self(Self::at(x).0.with("type", "clamp"))
    }

    /// Holds u and w.
    pub fn pin(x: impl Into<Quantity>) -> Self {
        Self(Self::at(x).0.with("type", "pin"))
    }

    /// Holds w.
    pub fn roller(x: impl Into<Quantity>) -> Self {
        Self(Self::at(x).0.with("type", "roller"))
    }

    /// Holds w and θ.
    pub fn slider(x: impl Into<Quantity>) -> Self {
        Self(Self::at(x).0.with("type", "slider"))
    }

    /// Holds the displacement along x.
    pub fn u(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("u", value))
    }

    /// Holds the displacement along z.
    pub fn w(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("w", value))
    }

    /// Holds the angle of the section.
    pub fn theta(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("theta", value))
    }

    /// Holds the curvature, which has an effect only on a beam with a gradient stiffness.
    pub fn curvature(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("curvature", value))
    }

    /// Holds a further field of the model, such as `gamma`; or with primes after its name, a derivative of one.
    pub fn field(self, name: &str, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity(name, value))
    }
}

/// A force and a couple at a point. Loads along the beam are parameters, such as `qz` and `field`.
///
/// ```
/// let thrust = gradbeam::Load::at("L").fx("-2 mN").follower();
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Load(pub(super) Keys);

impl Load {
    /// It needs a force or a couple too.
    pub fn at(x: impl Into<Quantity>) -> Self {
        Self(Keys::default().with_quantity("x", x))
    }

    /// The force along x.
    pub fn fx(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("fx", value))
    }

    /// The force along z.
    pub fn fz(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("fz", value))
    }

    /// The couple, counter-clockwise.
    pub fn couple(self, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity("couple", value))
    }

    /// Makes the force turn with the section.
    pub fn follower(self) -> Self {
        Self(self.0.with("follower", true))
    }
}

/// A stretch of the beam with parameters of its own.
///
/// ```
/// let magnetic_tip = gradbeam::Segment::new("L - 6 mm", "L").parameter("magnetisation", "128 kA/m");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Segment(pub(super) Keys);

impl Segment {
    /// Between two values of x. Segments may not overlap.
    pub fn new(from: impl Into<Quantity>, to: impl Into<Quantity>) -> Self {
        Self(Keys::default().with_quantity("from", from).with_quantity("to", to))
    }

    /// Sets a parameter here. In the value, its own name means its value outside.
    pub fn parameter(self, name: &str, value: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity(name, value))
    }
}

/// A step of the history after the loads have risen. It moves names linearly from their values before.
///
/// ```
/// let turn_the_field = gradbeam::Stage::moving("phi", "270 deg");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Stage(pub(super) Keys);

impl Stage {
    /// Moves a name to a value, in which its own name means its value before.
    pub fn moving(name: &str, to: impl Into<Quantity>) -> Self {
        Self(Keys::default()).and(name, to)
    }

    /// Moves another name at the same time.
    pub fn and(self, name: &str, to: impl Into<Quantity>) -> Self {
        Self(self.0.with_quantity(name, to))
    }
}
