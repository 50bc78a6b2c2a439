//! Units and their dimensions.

use std::f64::consts::PI;
use std::fmt;

/// Powers of metre, kilogram, second, ampere and kelvin.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Dimension([f64; 5]);

impl Dimension {
    pub const NONE: Self = Self([0.0; 5]);
    pub const LENGTH: Self = Self([1.0, 0.0, 0.0, 0.0, 0.0]);
    pub const FORCE: Self = Self([1.0, 1.0, -2.0, 0.0, 0.0]);
    pub const WORK: Self = Self([2.0, 1.0, -2.0, 0.0, 0.0]);
    pub const CURVATURE: Self = Self([-1.0, 0.0, 0.0, 0.0, 0.0]);
    pub const FREQUENCY: Self = Self([0.0, 0.0, -1.0, 0.0, 0.0]);
    /// The dimension of μ₀, in T·m/A.
    pub const PERMEABILITY: Self = Self([1.0, 1.0, -2.0, -2.0, 0.0]);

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
        let mut named = SI.iter().chain(&METRIC).filter(|(_, unit)| unit.decade == 0);
        if let Some((name, _)) = named.find(|(_, unit)| unit.dimension == *self) {
            return f.write_str(name);
        }
        let [m, kg, s, a, k] = self.0;
        let powers = if s == -2.0 * kg {
            [("N", kg), ("A", a), ("m", m - kg), ("s", 0.0), ("K", k)]
        } else if s == -4.0 * kg && a == -2.0 * kg {
            [("F", -kg), ("A", 0.0), ("m", m - 2.0 * kg), ("s", 0.0), ("K", k)]
        } else {
            [("kg", kg), ("A", a), ("m", m), ("s", s), ("K", k)]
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
    /// The power of the angle in it.
    angles: i32,
    /// It has the oersted in it, which is written for a field in tesla as well as for one in A/m.
    pub has_oersted: bool,
    pub slip: Option<Slip>,
}

/// A unit that no beam has a use for, and the one that differs from it in case alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slip {
    pub written: &'static str,
    pub meant: &'static str,
    /// The dimension in which it is usual after all.
    usual_in: Option<Dimension>,
}

const fn of(factor: f64, decade: i32, powers: [f64; 5]) -> Unit {
    Unit { factor, decade, dimension: Dimension(powers), ..Unit::ONE }
}

const LENGTH: [f64; 5] = Dimension::LENGTH.0;
const FORCE: [f64; 5] = Dimension::FORCE.0;
const PRESSURE: [f64; 5] = [-1.0, 1.0, -2.0, 0.0, 0.0];
const FLUX_DENSITY: [f64; 5] = [0.0, 1.0, -2.0, -1.0, 0.0];
const VISCOSITY: [f64; 5] = [-1.0, 1.0, -1.0, 0.0, 0.0];
const STANDARD_GRAVITY: f64 = 9.806_65;
const POUND_FORCE: f64 = 4.448_221_615_260_5;
const SQUARE_INCH: f64 = 0.0254 * 0.0254;

const RADIAN: Unit = Unit { angle: true, angles: 1, ..Unit::ONE };
const DEGREE: Unit = Unit { factor: PI / 180.0, ..RADIAN };
const DEGREES: [&str; 5] = ["deg", "degree", "degrees", "°", "º"];

/// These take a prefix.
const SI: [(&str, Unit); 9] = [
    ("m", of(1.0, 0, LENGTH)),
    ("g", of(1.0, -3, [0.0, 1.0, 0.0, 0.0, 0.0])),
    ("s", of(1.0, 0, [0.0, 0.0, 1.0, 0.0, 0.0])),
    ("A", of(1.0, 0, [0.0, 0.0, 0.0, 1.0, 0.0])),
    ("N", of(1.0, 0, FORCE)),
    ("Pa", of(1.0, 0, PRESSURE)),
    ("T", of(1.0, 0, FLUX_DENSITY)),
    ("Nm", of(1.0, 0, [2.0, 1.0, -2.0, 0.0, 0.0])),
    ("rad", RADIAN),
];

/// So do these, but after `*` or `/` a variable of the same name comes before them.
const METRIC: [(&str, Unit); 10] = [
    ("V", of(1.0, 0, [2.0, 1.0, -3.0, -1.0, 0.0])),
    ("F", of(1.0, 0, [-2.0, -1.0, 4.0, 2.0, 0.0])),
    ("C", of(1.0, 0, [0.0, 0.0, 1.0, 1.0, 0.0])),
    ("J", of(1.0, 0, Dimension::WORK.0)),
    ("K", of(1.0, 0, [0.0, 0.0, 0.0, 0.0, 1.0])),
    ("Hz", of(1.0, 0, Dimension::FREQUENCY.0)),
    ("eV", of(1.602_176_634, -19, Dimension::WORK.0)),
    ("G", of(1.0, -4, FLUX_DENSITY)),
    ("Oe", Unit { has_oersted: true, ..of(1.0 / (4.0 * PI), 3, [-1.0, 0.0, 0.0, 1.0, 0.0]) }),
    ("bar", of(1.0, 5, PRESSURE)),
];

/// These take none.
const CUSTOMARY: [(&[&str], Unit); 16] = [
    (&["zJ"], of(1.0, -21, Dimension::WORK.0)),
    (&["ppm"], of(1.0, -6, Dimension::NONE.0)),
    (&["gauss", "Gauss"], of(1.0, -4, FLUX_DENSITY)),
    (&["micron", "microns"], of(1.0, -6, LENGTH)),
    (&["in", "inch", "inches"], of(254.0, -4, LENGTH)),
    (&["mil", "mils", "thou"], of(254.0, -7, LENGTH)),
    (&["ft"], of(3048.0, -4, LENGTH)),
    (&["Fr"], of(1.0 / 3.0, -3, LENGTH)),
    (&["gf"], of(STANDARD_GRAVITY, -3, FORCE)),
    (&["kgf"], of(STANDARD_GRAVITY, 0, FORCE)),
    (&["cP"], of(1.0, -3, VISCOSITY)),
    (&["mmHg"], of(133.322_387_415, 0, PRESSURE)),
    (&["emu"], of(1.0, -3, [2.0, 0.0, 0.0, 1.0, 0.0])),
    (&["lbf"], of(POUND_FORCE, 0, FORCE)),
    (&["psi"], of(POUND_FORCE / SQUARE_INCH, 0, PRESSURE)),
    (&["ksi"], of(POUND_FORCE / SQUARE_INCH, 3, PRESSURE)),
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

const SLIPS: [Slip; 4] = [
    Slip { written: "Mm", meant: "mm", usual_in: None },
    Slip { written: "MT", meant: "mT", usual_in: None },
    Slip { written: "Mrad", meant: "mrad", usual_in: None },
    Slip { written: "mPa", meant: "MPa", usual_in: Some(Dimension(VISCOSITY)) },
];

fn with_prefix(name: &str, units: &[(&str, Unit)]) -> Option<Unit> {
    PREFIXES.iter().find_map(|(prefix, decade)| {
        let symbol = name.strip_prefix(prefix)?;
        let (_, unit) = units.iter().find(|unit| unit.0 == symbol)?;
        let slip = SLIPS.into_iter().find(|slip| slip.written == name);
        Some(Unit { decade: unit.decade + decade, slip, ..*unit })
    })
}

fn simple(name: &str) -> Option<Unit> {
    let customary = || CUSTOMARY.iter().find(|(names, _)| names.contains(&name)).map(|(_, unit)| *unit);
    Unit::in_si(name).or_else(customary).or_else(|| with_prefix(name, &METRIC))
}

/// A force and a length in one word, as in `Nmm`.
fn force_and_length(name: &str) -> Option<[Unit; 2]> {
    let (force, length) = name.split_at(name.find('N')? + 1);
    let parts = [Unit::in_si(force)?, Unit::in_si(length)?];
    (parts[1].dimension == Dimension::LENGTH).then_some(parts)
}

/// A name without the digit that stands for a power, as in `cm3`, and that digit.
fn split_power(name: &str) -> (&str, &str) {
    name.split_at(name.strip_suffix(['2', '3', '4']).unwrap_or(name).len())
}

impl Unit {
    pub const ONE: Self = Self {
        factor: 1.0,
        decade: 0,
        dimension: Dimension::NONE,
        angle: false,
        angles: 0,
        has_oersted: false,
        slip: None,
    };

    /// An SI unit with its prefix, or the degree.
    pub fn in_si(name: &str) -> Option<Self> {
        if DEGREES.contains(&name) { Some(DEGREE) } else { with_prefix(name, &SI) }
    }

    /// One unit by its symbol, such as `kPa`, `deg`, `mil` or `cm3`.
    pub fn named(name: &str) -> Option<Self> {
        Self::named_to(name, 1)
    }

    /// One unit by its symbol, to a power. In `Nmm^2` that belongs to the length.
    pub fn named_to(name: &str, power: i32) -> Option<Self> {
        let (name, digit) = split_power(name);
        let power = power * digit.parse().unwrap_or(1);
        match force_and_length(name) {
            Some([force, length]) if power > 0 => Some(force.times(length, power)),
            Some([force, length]) => Some(Self::ONE.times(force.times(length, 1), power)),
            None => Some(Self::ONE.times(simple(name)?, power)),
        }
    }

    /// The symbol that differs least from `name` among those that differ in case alone, and is no slip itself.
    pub fn spelt_like(name: &str) -> Option<String> {
        let (name, digit) = split_power(name);
        let bases = SI.iter().chain(&METRIC).map(|(symbol, _)| *symbol).chain(["Nmm"]);
        let prefixed = bases.flat_map(|base| PREFIXES.map(|(prefix, _)| format!("{prefix}{base}")));
        let plain = CUSTOMARY.iter().flat_map(|(names, _)| *names).chain(&DEGREES).map(|symbol| symbol.to_string());
        let is_usual = |symbol: &String| SLIPS.iter().all(|slip| slip.written != symbol);
        let alike = prefixed.chain(plain).filter(|symbol| symbol.eq_ignore_ascii_case(name)).filter(is_usual);
        let nearest = alike.min_by_key(|symbol| symbol.chars().zip(name.chars()).filter(|(a, b)| a != b).count())?;
        (nearest != name).then(|| nearest + digit)
    }

    /// Whether it is an angle and nothing else, as a stiffness per radian is not.
    pub fn is_angle(self) -> bool {
        self.angle && self.dimension == Dimension::NONE
    }

    /// Whether it is an angle other than the radian.
    pub fn is_scaled_angle(self) -> bool {
        self.is_angle() && self.to_si(1.0) != 1.0
    }

    /// The SI unit of its kind, such as `Pa`, `rad` or `N*m/rad`.
    pub fn symbol_in_si(self) -> String {
        let bare = self.dimension.to_string();
        let in_product = match self.dimension {
            Dimension::WORK => "N*m",
            Dimension::FREQUENCY => "1/s",
            _ => &bare,
        };
        match self.angles {
            _ if self.is_angle() => "rad".into(),
            1 => in_product.strip_prefix('1').map_or(format!("rad*{in_product}"), |below| format!("rad{below}")),
            -1 => format!("{in_product}/rad"),
            _ => bare,
        }
    }

    /// The unit `self × other^power`.
    pub fn times(self, other: Self, power: i32) -> Self {
        let dimension = self.dimension.times(other.dimension, power.into());
        Self {
            factor: self.factor * other.factor.powi(power),
            decade: self.decade.saturating_add(other.decade.saturating_mul(power)),
            dimension,
            angle: self.angle || other.angle,
            angles: self.angles.saturating_add(other.angles.saturating_mul(power)),
            has_oersted: self.has_oersted || other.has_oersted,
            slip: self.slip.or(other.slip).filter(|slip| slip.usual_in != Some(dimension)),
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
