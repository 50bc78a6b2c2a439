//! A unit that people are shown values in.

use super::origin::Spelt;
use crate::numbers::{readable, rounded};

#[derive(Debug, Clone, PartialEq)]
pub struct Shown {
    /// Empty for a plain number.
    pub symbol: String,
    /// In SI or radians.
    pub size: f64,
}

impl Shown {
    pub const PLAIN: Self = Self { symbol: String::new(), size: 1.0 };

    pub(super) fn of(spelt: &Spelt) -> Self {
        Self { symbol: spelt.symbol.clone(), size: spelt.unit.to_si(1.0) }
    }

    /// The value in this unit, to seven digits, and the symbol.
    pub fn text(&self, value: f64) -> String {
        self.short_text(value, 7)
    }

    pub fn short_text(&self, value: f64, digits: usize) -> String {
        let number = readable(rounded(value / self.size, digits));
        if self.symbol.is_empty() { number } else { format!("{number} {}", self.symbol) }
    }

    /// As a figure writes it: `uN*mm^2` is µN·mm².
    #[cfg(feature = "plot")]
    pub fn typeset(&self) -> Self {
        let with_micro = |word: &str| match word.strip_prefix('u') {
            Some(rest) if !rest.is_empty() => format!("µ{rest}"),
            _ => word.into(),
        };
        let with_power = |word: String| {
            let powers = [("^2", '²'), ("^3", '³'), ("^4", '⁴')];
            let raised =
                powers.iter().find_map(|(plain, raised)| Some(format!("{}{raised}", word.strip_suffix(plain)?)));
            raised.unwrap_or(word)
        };
        let factors = |side: &str| side.split('*').map(with_micro).map(with_power).collect::<Vec<_>>().join("·");
        Self { symbol: self.symbol.split('/').map(factors).collect::<Vec<_>>().join("/"), size: self.size }
    }

    /// The unit of a derivative.
    pub fn per(&self, other: &Self) -> Self {
        let above = if self.symbol.is_empty() { "1" } else { &self.symbol };
        let symbol = match other.symbol.as_str() {
            "" => self.symbol.clone(),
            below if below.contains(['*', '/', ' ']) => format!("{above}/({below})"),
            below => format!("{above}/{below}"),
        };
        Self { symbol, size: self.size / other.size }
    }

    pub(super) fn times_power_of(self, other: &Self, power: i32) -> Self {
        let symbol = if power.abs() == 1 { other.symbol.clone() } else { format!("{}^{}", other.symbol, power.abs()) };
        let factor = Self { symbol, size: other.size.powi(power.abs()) };
        match power {
            0 => self,
            ..0 => self.per(&factor),
            _ if self.symbol.is_empty() => factor,
            _ => Self { symbol: format!("{}*{}", self.symbol, factor.symbol), size: self.size * factor.size },
        }
    }
}
