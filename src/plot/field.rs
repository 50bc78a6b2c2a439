//! The applied field about a beam, as arrows.

use super::chart::{Chart, Mark, Point};
use super::marks::{arrow, turned};
use crate::compile::AppliedField;
use crate::input::Units;
use gradbeam_language::Unit;

/// So many arrows stand along the longer side of what is drawn. They reach this share of that side beyond it.
const ARROWS: usize = 22;
const BORDER: f64 = 0.12;
/// In pixels: the arrows of the weakest and of the strongest field. Between them the length goes with the logarithm.
const LENGTHS: [f64; 2] = [7.0, 17.0];
/// A field is drawn as if it varied by at least this factor.
const LEAST_RATIO: f64 = 2.0;
const COLOUR: usize = 2;

/// Even places over all that some points cover.
fn places(points: &[Point]) -> Vec<Point> {
    let range = |of: fn(&Point) -> f64| {
        points.iter().map(of).fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    };
    let ranges = [range(|point| point.0), range(|point| point.1)];
    let longer = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let step = (1.0 + 2.0 * BORDER) * longer / ARROWS as f64;
    let [along, across] = ranges.map(|[low, high]| {
        let count = ((high - low + 2.0 * BORDER * longer) / step).round();
        Vec::from_iter((0..=count as usize).map(|index| (low + high - count * step) / 2.0 + index as f64 * step))
    });
    along.iter().flat_map(|x| across.iter().map(|z| (*x, *z))).collect()
}

/// A chart of shapes at their true size, with the field. `None` if there is none.
pub fn with_field(mut chart: Chart, field: &AppliedField, units: &Units) -> Option<Chart> {
    let drawn = Vec::from_iter(chart.panels[0].lines.iter().flat_map(|line| &line.points).copied());
    let sample = |(x, z): Point| {
        let [along, across] = field.at([x, z]);
        Some(((x, z), along.hypot(across), across.atan2(along))).filter(|(_, size, _)| size.is_normal())
    };
    let samples = Vec::from_iter(places(&drawn).into_iter().filter_map(sample));
    let weakest = samples.iter().map(|(_, size, _)| *size).reduce(f64::min)?;
    let strongest = samples.iter().map(|(_, size, _)| *size).fold(weakest, f64::max);
    let decades = (strongest / weakest).max(LEAST_RATIO).ln();
    let mark = |&(anchor, size, angle): &(Point, f64, f64)| {
        let length = LENGTHS[1] - (LENGTHS[1] - LENGTHS[0]) * (strongest / size).ln() / decades;
        Mark { anchor, strokes: turned(arrow(-length / 2.0, length / 2.0), angle), colour: Some(COLOUR) }
    };
    chart.panels[0].marks.splice(..0, samples.iter().map(mark));
    let unit = units.of_dimension(Unit::named("T")?.dimension).typeset();
    let [weakest, strongest] = [weakest, strongest].map(|size| unit.short_text(size, 2));
    chart.title +=
        &if weakest == strongest { format!(", in {weakest}") } else { format!(", in {weakest} to {strongest}") };
    Some(chart)
}
