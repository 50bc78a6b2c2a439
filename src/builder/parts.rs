//! The parts that a case attaches, and its initial shape.

use super::quantity::{Keys, Quantity};

/// One table of a part's section, such as `[[cylinder_magnets]]`, `[[electrodes]]` or `[vibration]`, or of a part of your own model.
///
/// ```
/// let electrode = gradbeam::Part::new("electrodes").key("gap", "-2 um").key("voltage", "bias").flag("casimir");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Part {
    pub(super) section: String,
    pub(super) keys: Keys,
}

impl Part {
    /// By the name of its section.
    pub fn new(section: &str) -> Self {
        Self { section: section.into(), keys: Keys::default() }
    }

    /// Gives a key a value. Its place is given so too: by `x`, or by `from` and `to`.
    pub fn key(self, name: &str, value: impl Into<Quantity>) -> Self {
        Self { keys: self.keys.with_quantity(name, value), ..self }
    }

    /// Sets a key to `true`.
    pub fn flag(self, name: &str) -> Self {
        Self { keys: self.keys.with(name, true), ..self }
    }
}
