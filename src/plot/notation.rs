//! How figures write units and numbers. Python's figures use the same.

use crate::input::{Shown, parse_unit};
use crate::numbers::{PLAIN_RANGE, readable, rounded, unsigned_zero};
use std::ops::Range;

/// A unit fits an axis whose greatest value in it is within this range.
const FITTING: Range<f64> = 0.1..1e4;
/// Each prefix with its power of ten, the greatest first.
const PREFIXES: [(&str, i32); 9] =
    [("G", 9), ("M", 6), ("k", 3), ("", 0), ("m", -3), ("µ", -6), ("n", -9), ("p", -12), ("f", -15)];
/// The units that take them, each with the greatest that is usual.
const BASES: [(&str, i32); 12] = [
    ("m", 0),
    ("s", 0),
    ("T", 0),
    ("F", 0),
    ("J", 0),
    ("g", 3),
    ("A", 6),
    ("N", 6),
    ("Nm", 6),
    ("V", 3),
    ("Pa", 9),
    ("Hz", 9),
];
/// The ticks of an axis have as many decimals as they need to be right to this share of the greatest.
const TICK_ERROR: f64 = 1e-9;
const MOST_DECIMALS: usize = 12;
const LOGARITHMIC_DIGITS: usize = 4;

/// The unit with each prefix that the first word of its symbol can take, the greatest first.
fn with_each_prefix(unit: &Shown) -> Vec<Shown> {
    let (word, rest) =
        unit.symbol.split_at(unit.symbol.find(|c: char| !c.is_alphabetic()).unwrap_or(unit.symbol.len()));
    let has_power = rest.starts_with(|c: char| c == '^' || c.is_numeric());
    let as_base = |(base, greatest): (&'static str, i32)| {
        let prefix = word.strip_suffix(base).filter(|prefix| prefix.chars().count() <= 1)?;
        let [own, plain] = [format!("{prefix}{base}"), base.into()].map(|symbol| parse_unit(&symbol));
        Some((base, greatest, unit.size * plain?.to_si(1.0) / own?.to_si(1.0)))
    };
    let Some((base, greatest, size)) = BASES.into_iter().find_map(as_base).filter(|_| !has_power) else {
        return Vec::new();
    };
    let with = |(prefix, decade): (&str, i32)| Shown {
        symbol: format!("{prefix}{base}{rest}"),
        size: size * 10_f64.powi(decade),
    };
    PREFIXES.into_iter().filter(|(_, decade)| *decade <= greatest).map(with).collect()
}

/// The unit for axes whose greatest values are from `least` to `greatest`. It stays as it was written if it fits.
fn fitted(unit: &Shown, least: f64, greatest: f64) -> Shown {
    if greatest == 0.0 || [least, greatest].iter().all(|value| FITTING.contains(&(value / unit.size))) {
        return unit.clone();
    }
    let all = with_each_prefix(unit);
    let not_too_small = || all.iter().filter(|unit| greatest / unit.size < FITTING.end);
    not_too_small()
        .find(|unit| least >= unit.size)
        .or(not_too_small().next_back())
        .or(all.first())
        .unwrap_or(unit)
        .clone()
}

/// The units for the axes of one figure, from those of the case and each axis' greatest value in SI. Like quantities get the same.
pub fn fitting_units(axes: &[(Shown, f64)]) -> Vec<Shown> {
    let kind = |unit: &Shown| parse_unit(&unit.symbol).map(|unit| (unit.dimension, unit.angle));
    let of_axis = |own @ (unit, _): &(Shown, f64)| {
        let alike = || axes.iter().filter(|other| kind(unit).is_some() && kind(&other.0) == kind(unit)).chain([own]);
        let sizes = || alike().map(|(_, greatest)| *greatest).filter(|greatest| *greatest > 0.0);
        let (first, _) = alike().next().unwrap_or(own);
        fitted(first, sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max)).typeset()
    };
    axes.iter().map(of_axis).collect()
}

/// `fitting_units` for units that are each a symbol and a size.
pub fn fitting_symbols(axes: Vec<((String, f64), f64)>) -> Vec<(String, f64)> {
    let axes: Vec<_> = axes.into_iter().map(|((symbol, size), greatest)| (Shown { symbol, size }, greatest)).collect();
    fitting_units(&axes).into_iter().map(|unit| (unit.symbol, unit.size)).collect()
}

/// The text of a value in the one format of an axis that has these ticks.
pub fn tick_text(value: f64, ticks: &[f64], is_logarithmic: bool) -> String {
    if is_logarithmic {
        let short = |value: f64| rounded(value, LOGARITHMIC_DIGITS);
        let are_plain = ticks.iter().all(|tick| PLAIN_RANGE.contains(&short(*tick)));
        return if are_plain { readable(short(value)) } else { format!("{:e}", short(value)) };
    }
    let greatest = ticks.iter().fold(value.abs(), |greatest, tick| greatest.max(tick.abs()));
    let is_plain = greatest == 0.0 || PLAIN_RANGE.contains(&greatest);
    let exponent = if is_plain { 0 } else { (greatest * (1.0 + TICK_ERROR)).log10().floor() as i32 };
    let scale = 10_f64.powi(exponent);
    let with = |value: f64, decimals: usize| {
        let steps = 10_f64.powi(decimals as i32);
        unsigned_zero((value / scale * steps).round() / steps)
    };
    let will_do = |decimals: &usize| {
        ticks.iter().chain([&value]).all(|tick| (with(*tick, *decimals) * scale - tick).abs() <= TICK_ERROR * greatest)
    };
    let decimals = (0..MOST_DECIMALS).find(will_do).unwrap_or(MOST_DECIMALS);
    match with(value, decimals) {
        mantissa if is_plain => format!("{mantissa:.decimals$}"),
        0.0 => "0".into(),
        mantissa => format!("{mantissa:.decimals$}e{exponent}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symbols(axes: &[(&str, f64)]) -> Vec<String> {
        let shown = |symbol: &str| Shown {
            symbol: symbol.into(),
            size: parse_unit(symbol).map_or(1.0, |unit| unit.to_si(1.0)),
        };
        let axes: Vec<_> = axes.iter().map(|(symbol, greatest)| (shown(symbol), *greatest)).collect();
        let fitted = fitting_units(&axes);
        for unit in fitted.iter().filter(|unit| !unit.symbol.contains('·')) {
            assert!((shown(&unit.symbol).size / unit.size - 1.0).abs() < 1e-12, "{unit:?}");
        }
        fitted.into_iter().map(|unit| unit.symbol).collect()
    }

    #[test]
    fn prefixes_fit_and_like_quantities_share_their_unit() {
        assert_eq!(symbols(&[("um", 4e-4), ("N", 3e-8), ("Hz", 2e6), ("", 1e-9)]), ["µm", "nN", "MHz", ""]);
        assert_eq!(symbols(&[("um", 1e-5), ("mm", 2e-6), ("N*mm", 4e-9), ("deg", 1e-5)]), ["µm", "µm", "µN·mm", "deg"]);
        assert_eq!(symbols(&[("m", 1e-3), ("m", 1e-15), ("mm^2", 1e-15)]), ["µm", "µm", "mm²"]);
        assert_eq!(symbols(&[("g", 4e-9), ("in", 1e-6), ("kPa", 2e11), ("mT", 0.0)]), ["µg", "in", "GPa", "mT"]);
    }

    #[test]
    fn all_ticks_of_an_axis_have_one_format() {
        let texts = |ticks: &[f64], is_logarithmic| {
            ticks.iter().map(|tick| tick_text(*tick, ticks, is_logarithmic)).collect::<Vec<_>>()
        };
        assert_eq!(texts(&[-1e-20, 5e-4, 1e-3], false), ["0.0000", "0.0005", "0.0010"]);
        assert_eq!(texts(&[0.0, 5e-6, 1e-5], false), ["0", "0.5e-5", "1.0e-5"]);
        assert_eq!(texts(&[5e5, 1e6, 2e6], false), ["0.5e6", "1.0e6", "2.0e6"]);
        assert_eq!(texts(&[1e-4, 1e-2, 1.0], true), ["1e-4", "1e-2", "1e0"]);
    }
}
