//! Units and their dimensions.

use std::fmt;

/// Powers of metre, kilogram, second and ampere.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Dimension([f64; 4]);

impl Dimension {
    pub const NONE: Self = Self([0.0; 4]);
    pub const LENGTH: Self = Self([1.0, 0.0, 0.0, 0.0]);
    pub const CURVATURE: Self = Self([-1.0, 0.0, 0.0, 0.0]);

    /// The dimension of `self × other^power`.
    pub fn times(self, other: Self, power: f64) -> Self {
        Self(std::array::from_fn(|i| ((self.0[i] + other.0[i] * power) * 5040.0).round() / 5040.0))
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NONE {
            return f.write_str("no unit");
        }
        if let Some((name, ..)) = BASES.iter().find(|base| base.1 == 1.0 && Self(base.2) == *self) {
            return f.write_str(name);
        }
        let [m, kg, s, a] = self.0;
        let powers = if s == -2.0 * kg {
            [("N", kg), ("A", a), ("m", m - kg), ("s", 0.0)]
        } else {
            [("kg", kg), ("A", a), ("m", m), ("s", s)]
        };
        let side = |sign: f64| {
            let written = |(name, power): &(&str, f64)| match power * sign {
                1.0 => name.to_string(),
                power => format!("{name}^{power}"),
            };
            powers.iter().filter(|(_, power)| power * sign > 0.0).map(written).collect::<Vec<_>>()
        };
        let above = side(1.0).join("*");
        f.write_str(if above.is_empty() { "1" } else { &above })?;
        side(-1.0).iter().try_for_each(|below| write!(f, "/{below}"))
    }
}

/// A unit: `factor × 10^decade` of the SI unit of its dimension.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    factor: f64,
    decade: i32,
    pub dimension: Dimension,
    pub angle: bool,
}

const BASES: [(&str, f64, [f64; 4]); 8] = [
    ("m", 1.0, [1.0, 0.0, 0.0, 0.0]),
    ("g", 1e-3, [0.0, 1.0, 0.0, 0.0]),
    ("s", 1.0, [0.0, 0.0, 1.0, 0.0]),
    ("A", 1.0, [0.0, 0.0, 0.0, 1.0]),
    ("N", 1.0, [1.0, 1.0, -2.0, 0.0]),
    ("Pa", 1.0, [-1.0, 1.0, -2.0, 0.0]),
    ("T", 1.0, [0.0, 1.0, -2.0, -1.0]),
    ("Nm", 1.0, [2.0, 1.0, -2.0, 0.0]),
];

const PREFIXES: [(&str, i32); 12] = [
    ("", 0),
    ("G", 9),
    ("M", 6),
    ("k", 3),
    ("c", -2),
    ("m", -3),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("n", -9),
    ("p", -12),
    ("f", -15),
];

impl Unit {
    pub const ONE: Self = Self { factor: 1.0, decade: 0, dimension: Dimension::NONE, angle: false };

    /// One unit by its symbol, such as `kPa` or `deg`.
    pub fn named(name: &str) -> Option<Self> {
        if matches!(name, "deg" | "degree" | "degrees" | "°" | "º") {
            return Some(Self { factor: std::f64::consts::PI / 180.0, angle: true, ..Self::ONE });
        }
        PREFIXES.iter().find_map(|(prefix, decade)| match name.strip_prefix(prefix)? {
            "rad" => Some(Self { decade: *decade, angle: true, ..Self::ONE }),
            rest => BASES.iter().find(|base| base.0 == rest).map(|(_, factor, powers)| Self {
                decade: decade + factor.log10().round() as i32,
                dimension: Dimension(*powers),
                ..Self::ONE
            }),
        })
    }

    /// The unit `self × other^power`.
    pub fn times(self, other: Self, power: i32) -> Self {
        Self {
            factor: self.factor * other.factor.powi(power),
            decade: self.decade.saturating_add(other.decade.saturating_mul(power)),
            dimension: self.dimension.times(other.dimension, power.into()),
            angle: self.angle || other.angle,
        }
    }

    /// The SI value. The decade shifts the decimal text, so that 17.2 mm is exactly 0.0172.
    pub fn to_si(self, value: f64) -> f64 {
        let text = format!("{value:e}");
        let shifted = text.split_once('e').and_then(|(digits, exponent)| {
            format!("{digits}e{}", exponent.parse::<i64>().ok()? + i64::from(self.decade)).parse().ok()
        });
        shifted.unwrap_or(value) * self.factor
    }
}
