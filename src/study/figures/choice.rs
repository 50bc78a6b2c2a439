//! Which cases a study's plot shows: its two axes, and the slices through the others that are its panels.

use crate::compile::constants;
use crate::error::Error;
use crate::input::{Origin, Table, Written, canonical};
use crate::plot::DISTINCT_COLOURS;
use crate::study::factor::{Factor, Values};
use crate::study::setup::Setup;
use gradbeam_language::nearest;

/// The most points of a line, cells along the side of a map, and panels that are not asked for and that are.
const POINT_LIMIT: u64 = 1000;
const CELL_LIMIT: u64 = 160;
const USUAL_PANELS: u64 = 6;
const PANEL_LIMIT: u64 = 12;
/// A range of this many values is shown as a map. A list must have more values than there are colours.
const FEWEST_MAPPED: u64 = 4;
/// A slice may lie outside its axis by this share of it.
const SLICE_MARGIN: f64 = 1e-3;
const CAPTION_DIGITS: usize = 4;

/// How a result is drawn over two axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PictureKind {
    /// A line for each of some values of the second.
    Lines,
    /// A heat map with contours.
    Map,
}

/// What is asked of a study's plot. What is left out is chosen to suit the study.
#[derive(Debug, Clone, Copy, Default)]
pub struct PictureRequest<'r> {
    /// One of the columns.
    pub result: Option<&'r str>,
    /// Points to draw with the lines.
    pub measured: Option<&'r Table>,
    /// Lines or a map.
    pub kind: Option<PictureKind>,
    /// Swept names, each with a value to show it at.
    pub slices: &'r [(String, String)],
}

/// The part of a factor that is drawn.
pub struct Drawn {
    pub factor: usize,
    /// By their values, or as they are followed.
    pub indices: Vec<u64>,
    /// How far the case moves for each index.
    pub stride: u64,
}

pub struct Choice {
    pub kind: PictureKind,
    pub along: Drawn,
    /// Up a map, or from line to line.
    pub across: Option<Drawn>,
    /// For each panel, its case at the first index of those two.
    pub panels: Vec<u64>,
}

/// At most `limit` of `0..count`, evenly spread, with both ends.
pub fn spread(count: u64, limit: u64) -> impl Iterator<Item = u64> {
    (0..count.min(limit)).map(move |i| if count <= limit { i } else { i * (count - 1) / (limit - 1).max(1) })
}

/// Its cases lie on no line.
pub fn is_scattered(factor: &Factor) -> bool {
    matches!(factor.values, Values::Sampled(..)) || factor.names.len() != 1
}

/// The values of a case, for those factors that vary and are wanted.
pub fn caption(setup: &Setup, case: u64, is_wanted: impl Fn(usize) -> bool) -> String {
    let values = setup.plan.values(case);
    let part = |index: usize| {
        let name = &setup.plan.swept[index].name;
        format!("{name} = {}", setup.units.of_name(name).typeset().short_text(values[index], CAPTION_DIGITS))
    };
    let factors = setup.plan.factors.iter().enumerate().filter(|(index, factor)| factor.count > 1 && is_wanted(*index));
    factors.flat_map(|(_, factor)| factor.names.clone()).map(part).collect::<Vec<_>>().join(", ")
}

impl Drawn {
    fn new(setup: &Setup, index: usize, limit: u64) -> Self {
        let factor = &setup.plan.factors[index];
        let mut indices: Vec<u64> = spread(factor.count, limit).collect();
        if setup.plan.followed_factor() != Some(index) {
            indices.sort_by(|a, b| factor.value(*a, 0).total_cmp(&factor.value(*b, 0)));
        }
        Self { factor: index, indices, stride: setup.plan.stride(index) }
    }

    /// The case with this factor at the drawn index that is nearest to its own.
    pub fn nearest(&self, setup: &Setup, case: u64) -> u64 {
        let factor = &setup.plan.factors[self.factor];
        let is_followed = setup.plan.followed_factor() == Some(self.factor);
        let key = |index: u64| if is_followed { index as f64 } else { factor.value(index, 0) };
        let own = case / self.stride % factor.count;
        let after = self.indices.partition_point(|index| key(*index) < key(own));
        let beside = self.indices[after.saturating_sub(1)..].iter().take(2);
        let distance = |index: &u64| ((key(*index) - key(own)).abs(), index.abs_diff(own));
        let best = beside.min_by(|a, b| distance(a).partial_cmp(&distance(b)).unwrap_or(std::cmp::Ordering::Equal));
        case - own * self.stride + best.map_or(own, |index| *index) * self.stride
    }
}

/// The factor of a name, and its index whose value is nearest to the one that is asked for.
fn slice(setup: &Setup, name: &str, value: &str) -> Result<(usize, u64), Error> {
    let plan = &setup.plan;
    let origin = Origin::Elsewhere(format!("the slice {name}={value}"));
    let name = canonical(name.trim(), &origin)?;
    let is_its = |factor: &Factor| !is_scattered(factor) && plan.swept[factor.names.start].name == name;
    let Some(index) = plan.factors.iter().position(is_its) else {
        let hint = nearest(&name, plan.swept.iter().map(|swept| &swept.name));
        return Err(origin.error(format!("`{name}` is no axis of the study's grid{hint}")));
    };
    let wanted = constants(&setup.case.sections, &name, &[&Written::parse(value, origin.clone())?], &[])?[0].value;
    let factor = &plan.factors[index];
    let values = || (0..factor.count).map(|index| factor.value(index, 0));
    let [low, high] = [f64::min, f64::max].map(|extreme| values().reduce(extreme).unwrap_or(wanted));
    let margin = SLICE_MARGIN * (high - low).max(high.abs());
    if !(low - margin..=high + margin).contains(&wanted) {
        let [low, high] = [low, high].map(|end| setup.units.of_name(&name).text(end));
        return Err(
            origin.error(format!("`{name}` goes from {low} to {high}; give a value between those, with its unit"))
        );
    }
    let distances = (0..).zip(values().map(|value| (value - wanted).abs()));
    Ok((index, distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)))
}

impl Choice {
    pub fn new(setup: &Setup, request: &PictureRequest) -> Result<Self, Error> {
        let factors = &setup.plan.factors;
        let slices = request.slices.iter().map(|(name, value)| slice(setup, name, value));
        let slices = slices.collect::<Result<Vec<_>, _>>()?;
        let is_free = |index: &usize| slices.iter().all(|(sliced, _)| sliced != index);
        let varied = || (0..factors.len()).filter(is_free).filter(|index| factors[*index].count > 1);
        let suits_a_map = |index: usize| match &factors[index] {
            Factor { values: Values::Even(_), count, .. } => *count >= FEWEST_MAPPED,
            factor => factor.count > DISTINCT_COLOURS as u64,
        };

        // The followed one, or else the fastest that has many values, or else the fastest.
        let followed = setup.plan.followed_factor().filter(is_free);
        let dense = varied().rfind(|index| suits_a_map(*index) && request.measured.is_none());
        let along = followed.or(dense).or(varied().next_back()).or((0..factors.len()).rfind(is_free));
        let along = along.ok_or_else(|| Error::input("nothing is swept, so there is nothing to plot against"))?;
        let across = varied().filter(|index| *index != along).max_by_key(|index| factors[*index].count);

        let is_grid = across.is_some_and(|across| !is_scattered(&factors[across]) && !is_scattered(&factors[along]));
        let may_map = is_grid && request.measured.is_none();
        let kind = match request.kind {
            Some(PictureKind::Map) if !may_map => {
                return Err(Error::input("a map needs two axes of a grid, and has no place for measured points"));
            }
            Some(kind) => kind,
            None if may_map && across.is_some_and(suits_a_map) => PictureKind::Map,
            None => PictureKind::Lines,
        };
        let limits = match kind {
            PictureKind::Map => [CELL_LIMIT; 2],
            PictureKind::Lines => [POINT_LIMIT, DISTINCT_COLOURS as u64],
        };
        let others: Vec<usize> = varied().filter(|index| *index != along && Some(*index) != across).collect();
        Ok(Self {
            kind,
            along: Drawn::new(setup, along, limits[0]),
            across: across.map(|across| Drawn::new(setup, across, limits[1])),
            panels: panels(setup, &slices, &others)?,
        })
    }

    /// How far the case moves to each line, or to each row of a map.
    pub fn rows(&self) -> Vec<u64> {
        self.across
            .as_ref()
            .map_or(vec![0], |across| across.indices.iter().map(|index| index * across.stride).collect())
    }
}

/// All combinations of the slices, each with an even choice among those of the `other` factors.
fn panels(setup: &Setup, slices: &[(usize, u64)], others: &[usize]) -> Result<Vec<u64>, Error> {
    let plan = &setup.plan;
    let mut sliced = vec![0];
    for factor in 0..plan.factors.len() {
        let steps = || slices.iter().filter(|slice| slice.0 == factor).map(|(_, index)| index * plan.stride(factor));
        if steps().next().is_some() {
            sliced = sliced.iter().flat_map(|case| steps().map(move |step| case + step)).collect();
        }
        if sliced.len() as u64 > PANEL_LIMIT {
            return Err(Error::input(format!("a plot holds {PANEL_LIMIT} slices at most")));
        }
    }
    let case_of = |mut number: u64| {
        others.iter().rev().fold(0, |case, factor| {
            let index = number % plan.factors[*factor].count;
            number /= plan.factors[*factor].count;
            case + index * plan.stride(*factor)
        })
    };
    let count = others.iter().map(|factor| plan.factors[*factor].count).product();
    let each = (USUAL_PANELS / sliced.len() as u64).max(1);
    Ok(sliced.iter().flat_map(|first| spread(count, each).map(move |number| first + case_of(number))).collect())
}
