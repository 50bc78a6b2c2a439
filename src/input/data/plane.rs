//! The plane of the beam in a field map, and the points of the map that lie in it.

use super::columns::{Column, Columns};
use super::listing::Listing;
use super::samples::Sample;
use crate::input::shown::Shown;
use gradbeam_language::{Dimension, Kind, parse_expression};

/// A point lies in a plane within this share of the map's size.
const FLAT: f64 = 1e-6;
/// There is a warning if the field out of the plane is more than this share of that in it, at most points.
const OUT_OF_PLANE: f64 = 0.1;
const DIGITS: usize = 5;

/// Where one coordinate has a value, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    axis: char,
    /// With none, it is the only value that the map has, or else zero.
    value: Option<f64>,
}

impl Plane {
    /// From `y = 2 mm`, or from `xz`.
    pub fn parse(text: &str) -> Option<Self> {
        let axes = [("x", "yz"), ("y", "xz"), ("z", "xy")];
        let (name, value) = text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
        let name = name.trim().to_lowercase();
        let (axis, _) =
            axes.into_iter().find(|(normal, within)| name == if value.is_some() { *normal } else { *within })?;
        let value = value.map(|value| length_in(value).ok_or(())).transpose().ok()?;
        Some(Self { axis: axis.chars().next()?, value })
    }

    /// As an identity has it.
    pub fn text(self) -> String {
        format!("{}{}", self.axis, self.value.map_or(String::new(), |value| format!(" = {value}")))
    }
}

/// A length in metres, from a number with a unit of length or with none.
pub(super) fn length_in(text: &str) -> Option<f64> {
    let expression = parse_expression(text).ok()?;
    let number = if let Kind::Negate(number) = &expression.kind { number } else { &expression };
    let Kind::Number(_, unit) = number.kind else { return None };
    expression
        .constant()
        .filter(|value| value.is_finite() && unit.is_none_or(|unit| unit.dimension == Dimension::LENGTH))
}

/// The points in a plane.
pub struct Slice {
    pub samples: Vec<Sample>,
    /// The names of the two coordinates, and the unit of the first.
    pub axes: [char; 2],
    pub unit: Shown,
    pub warnings: Vec<String>,
}

impl Column {
    fn of(&self, row: &[f64]) -> f64 {
        self.factor * row[self.place]
    }

    fn name(&self) -> char {
        self.axis.expect("each column has been given an axis")
    }

    fn shown(&self) -> Shown {
        self.unit.as_ref().map_or(Shown::PLAIN, Shown::of)
    }

    fn range(&self, listing: &Listing) -> [f64; 2] {
        listing
            .rows
            .iter()
            .map(|row| self.of(row))
            .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    }
}

/// Of three coordinates: the one that is constant in the plane, its value, how near a point must be, and any warning.
fn layer(
    listing: &Listing,
    coordinates: &[Column],
    asked: Option<Plane>,
) -> Result<(usize, f64, f64, Option<String>), String> {
    let ranges = Vec::from_iter(coordinates.iter().map(|column| column.range(listing)));
    let near = FLAT * ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let is_flat = |index: &usize| ranges[*index][1] - ranges[*index][0] <= near;
    if let Some(flat) = (0..3).find(is_flat).filter(|_| asked.is_none()) {
        return Ok((flat, ranges[flat][0], near, None));
    }
    let Plane { axis, value } = asked.unwrap_or(Plane { axis: 'y', value: None });
    let normal =
        coordinates.iter().position(|column| column.name() == axis).ok_or(format!("it has no coordinate {axis}"))?;
    let value = value.unwrap_or(if is_flat(&normal) { ranges[normal][0] } else { 0.0 });
    let values = listing.rows.iter().map(|row| coordinates[normal].of(row));
    let nearest = values.min_by(|a, b| (a - value).abs().total_cmp(&(b - value).abs())).unwrap_or(value);
    let plane = |value: f64| format!("{axis} = {}", coordinates[normal].shown().short_text(value, DIGITS));
    let naming = |value: f64| format!("name the beam's plane, as in `plane = \"{}\"`", plane(value));
    match ((nearest - value).abs() <= near, asked) {
        (true, Some(_)) => Ok((normal, nearest, near, None)),
        (true, None) => Ok((
            normal,
            nearest,
            near,
            Some(format!("it fills a volume, and its plane y = 0 is taken; {}", naming(0.0))),
        )),
        (false, Some(_)) => Err(format!("it has no points at {}; the nearest are at {}", plane(value), plane(nearest))),
        (false, None) => Err(format!("it fills a volume; {}", naming(nearest))),
    }
}

impl Slice {
    /// Every coordinate must be finite.
    pub fn new(listing: &Listing, columns: &Columns, asked: Option<Plane>) -> Result<Self, String> {
        let mut coordinates = columns.coordinates.clone();
        let mut warnings = Vec::new();
        let mut across = None;
        if coordinates.len() == 3 {
            let (normal, value, near, warning) = layer(listing, &coordinates, asked)?;
            warnings.extend(warning);
            across = Some((coordinates.remove(normal), value, near));
        } else if asked.is_some_and(|plane| coordinates.iter().any(|column| column.name() == plane.axis)) {
            return Err("it has two coordinates, and is a plane already; remove `plane`".into());
        }
        let axes = [0, 1].map(|index| coordinates[index].name());
        let along = |axis: char| columns.components.iter().find(|column| column.name() == axis);
        let components = match (axes.map(along), &columns.components[..]) {
            ([Some(first), Some(second)], _) => [first, second],
            // A plane map may call its second axis y in one heading and z in the other.
            ([Some(_), None], [first, second]) if across.is_none() => [first, second],
            _ => return Err(format!("it lacks a component along {} or {}", axes[0], axes[1])),
        };
        let third = columns.components.iter().find(|column| components.iter().all(|own| own.place != column.place));

        let is_in_plane =
            |row: &[f64]| across.as_ref().is_none_or(|(column, value, near)| (column.of(row) - value).abs() <= *near);
        let (mut samples, mut askew) = (Vec::new(), 0);
        for (row, line) in listing.rows.iter().zip(&listing.lines).filter(|(row, _)| is_in_plane(row)) {
            let field = components.map(|column| column.of(row));
            askew +=
                usize::from(third.is_some_and(|third| third.of(row).abs() > OUT_OF_PLANE * field[0].hypot(field[1])));
            let field = if (field[0] + field[1]).is_finite() { field } else { [f64::NAN; 2] };
            samples.push(Sample { at: [0, 1].map(|index| coordinates[index].of(row)), field, line: *line });
        }
        if let Some(third) = third.filter(|_| 2 * askew > samples.len()) {
            warnings.push(format!("its field along {} is not small, and a plane beam does not feel it", third.name()));
        }
        if axes[0] == 'r' && samples.iter().all(|sample| sample.at[0] >= 0.0) {
            let mirrored = Vec::from_iter(samples.iter().filter(|sample| sample.at[0] > 0.0).map(Sample::mirrored));
            samples.extend(mirrored);
        }
        Ok(Self { samples, axes, unit: coordinates[0].shown(), warnings })
    }
}
