//! The values that a builder takes.

use toml::{Table, Value};

/// A number, or a text with a unit or an expression: `0.02`, `"20 mm"`, `"L/2"`, `"EI0*(1 - x/L)"`.
///
/// A bare number is in SI, or in any consistent units if the case has none.
#[derive(Debug, Clone, PartialEq)]
pub struct Quantity(Value);

impl From<f64> for Quantity {
    fn from(number: f64) -> Self {
        Self(number.into())
    }
}

impl From<i32> for Quantity {
    fn from(number: i32) -> Self {
        Self(number.into())
    }
}

impl From<&str> for Quantity {
    fn from(expression: &str) -> Self {
        Self(expression.into())
    }
}

impl From<String> for Quantity {
    fn from(expression: String) -> Self {
        Self(expression.into())
    }
}

/// The keys of one section of a case. A key that is set again has its new value.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Keys(pub Table);

impl Keys {
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    pub fn with_quantity(self, key: &str, quantity: impl Into<Quantity>) -> Self {
        self.with(key, quantity.into().0)
    }

    pub fn with_list(self, key: &str, quantities: impl IntoIterator<Item = impl Into<Quantity>>) -> Self {
        self.with(key, quantities.into_iter().map(|quantity| quantity.into().0).collect::<Vec<_>>())
    }

    /// TOML has no larger whole numbers than `i64`, and the reader refuses those as over its limits.
    pub fn with_count(self, key: &str, count: u64) -> Self {
        self.with(key, i64::try_from(count).unwrap_or(i64::MAX))
    }
}
