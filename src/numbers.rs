//! Numbers as text.

/// People read numbers in this range without an exponent.
pub const PLAIN_RANGE: std::ops::Range<f64> = 1e-3..1e6;

/// The nearest number with this many significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Seven digits, without an exponent where that is short.
pub fn readable(value: f64) -> String {
    let value = rounded(value, 7);
    if value == 0.0 || PLAIN_RANGE.contains(&value.abs()) {
        unsigned_zero(value).to_string()
    } else {
        format!("{value:e}")
    }
}

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    zmij::Buffer::new().format(value).into()
}

/// Turns −0 into 0, and changes nothing else.
pub fn unsigned_zero(value: f64) -> f64 {
    value + 0.0
}
