//! Sweeps a random beam along a random line, and compares each row with the same row solved on its own.

use crate::dice::Dice;
use crate::draw::Beam;
use crate::units::Units;
use crate::ways::{Answer, Outcome, outcomes, so_far, study, trace_to};
use fastrand::Rng;
use gradbeam::{Error, Failure, Rows};
use std::f64::consts::PI;

/// The shares of lines on a fixed mesh, of those with a critical value for each row, and of those that are followed.
const FIXED_MESH: f64 = 0.5;
const CRITICAL: f64 = 0.25;
const FOLLOWED: f64 = 0.15;
/// Two rows are one if they are within this on a fixed mesh, and else within the tolerance.
const ON_FIXED_MESH: f64 = 1e-7;
/// The same for their critical values, each of which is located to 1e-7 of the way to it.
const CRITICAL_ON_FIXED_MESH: f64 = 1e-6;
/// An automatic mesh holds one to the tolerance of its size, but no finer than of this share of the traced range, which is 1.
const LEAST_DISTANCE: f64 = 1e-3;
/// An error is estimated from a few points of each element, and an angle to the root of the tolerance.
const ON_AUTOMATIC_MESH: f64 = 3.0;

#[derive(Default)]
pub struct Tally {
    pub rows: usize,
    /// The line crosses a critical point, since some of its rows differ from the first in their flags or their events.
    pub crosses: usize,
    /// The rows that buckle to the other side, with the same flags and the same u.
    pub mirrored: usize,
    /// The rows that fail in one way alone, and those that differ otherwise.
    pub fail: usize,
    pub disagree: usize,
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, own| Self {
            rows: sum.rows + own.rows,
            crosses: sum.crosses + own.crosses,
            mirrored: sum.mirrored + own.mirrored,
            fail: sum.fail + own.fail,
            disagree: sum.disagree + own.disagree,
        })
    }
}

struct Axis {
    name: &'static str,
    /// As in a case file, without its braces.
    range: String,
    /// Any other line of the case file that it needs.
    more: String,
}

impl Axis {
    fn draw(dice: &mut Dice, count: usize, may_be_load: bool) -> Self {
        let mut more = String::new();
        let size = 10_f64.powf(dice.between(-5.0, 2.0));
        let (name, from, to, spacing) = match dice.0.usize(usize::from(!may_be_load)..6) {
            0 => ("s", dice.sometimes(0.5, -0.5, 0.5), dice.between(0.8, 1.5), "linear"),
            1 => ("EI", dice.between(1.0, 5.0), dice.between(0.5, 1.0), "log"),
            2 => ("beta", 1e-3, dice.between(0.01, 1.0), "log"),
            3 => ("foundation", 0.0, dice.between(10.0, 500.0), "linear"),
            4 => ("qz", -size * dice.between(0.0, 1.0), size, "linear"),
            _ => {
                more = format!("sweep.m_hat = [{size}]\n");
                ("phi", dice.either_way(0.5, PI), dice.between(0.0, 4.0 * PI), "linear")
            }
        };
        Self { name, range: format!("from = {from}, to = {to}, count = {count}, spacing = '{spacing}'"), more }
    }

    /// The rows of the line, and the same solved each on its own. A list that neither rises nor falls has no neighbours.
    fn both_ways(&self, case: &str, columns: &[&str]) -> Result<[Rows; 2], Error> {
        let Self { name, range, more } = self;
        let on_line = study(&format!("{case}{more}sweep.{name} = {{ {range} }}"), columns, true)?;
        let mut values: Vec<f64> = on_line.iter().filter_map(|row| row.number(name)).collect();
        values.push(values[0]);
        Ok([on_line, study(&format!("{case}{more}sweep.{name} = {values:?}"), columns, true)?])
    }
}

fn is_mirrored(one: &Answer, other: &Answer, distance: f64) -> bool {
    let [u, w, first, last] = other.state;
    let mut image = other.clone();
    (image.state, image.w) = ([u, -w, -first, -last], other.w.map(|w| -w));
    one.is_within(distance, &image)
}

fn compare_states(on_line: &[Outcome], alone: &[Outcome], distance: f64, notes: &mut Vec<String>) -> Tally {
    let flags = |outcome: &Outcome| outcome.as_ref().ok().map(|own| (own.stable, own.snapped, own.w_max == 0.0));
    let crosses = alone.iter().skip(2).any(|outcome| flags(outcome) != flags(&alone[1])).into();
    let mut tally = Tally { rows: on_line.len(), crosses, ..Tally::default() };
    for (row, pair) in on_line.iter().zip(alone).enumerate() {
        match pair {
            (Ok(one), Ok(other)) if one.is_within(distance, other) => continue,
            (Err(one), Err(other)) if one == other => continue,
            (Ok(one), Ok(other)) if is_mirrored(one, other, distance) => tally.mirrored += 1,
            (Ok(_), Ok(_) | Err(Failure::Touched)) | (Err(Failure::Touched), Ok(_)) => tally.disagree += 1,
            _ => tally.fail += 1,
        }
        notes.push(format!("row {row}: {pair:?}"));
    }
    tally
}

fn compare_values(both: &[Rows; 2], column: &str, [distance, least]: [f64; 2], notes: &mut Vec<String>) -> Tally {
    let value = |row: gradbeam::Row| row.status().ok().map(|()| row.number(column).filter(|value| value.is_finite()));
    let [on_line, alone] = both.each_ref().map(|rows| rows.iter().map(value).collect::<Vec<_>>());
    let crosses = alone.iter().any(|value| value.flatten().is_some()).into();
    let mut tally = Tally { rows: on_line.len(), crosses, ..Tally::default() };
    for (row, pair) in on_line.into_iter().zip(alone).enumerate() {
        match pair {
            (Some(Some(one)), Some(Some(other))) if (one - other).abs() <= distance * other.abs().max(least) => {
                continue;
            }
            (one, other) if one == other => continue,
            (Some(_), Some(_)) => tally.disagree += 1,
            _ => tally.fail += 1,
        }
        notes.push(format!("row {row}: {column} {pair:?}"));
    }
    tally
}

pub fn try_line(seed: u64) -> Result<Tally, Error> {
    let beam = Beam::draw(seed);
    let dice = &mut Dice(Rng::with_seed(!seed));
    let elements = dice.chance(FIXED_MESH).then(|| dice.0.usize(8..=20));
    let distance = |on_fixed: f64| if elements.is_some() { on_fixed } else { ON_AUTOMATIC_MESH * beam.tolerance };
    let count = 2_f64.powf(dice.between(3.2, 7.2)) as usize;
    let kind = dice.between(0.0, 1.0);
    let mut axis = Axis::draw(dice, count, kind >= CRITICAL);
    let mut notes = Vec::new();
    let (case, tally);
    if kind < CRITICAL {
        let column = if beam.is_perfect() { "first_branch" } else { "first_fold" };
        case = trace_to(&beam, 1.0, elements);
        let least = if elements.is_some() { 0.0 } else { LEAST_DISTANCE };
        tally = compare_values(
            &axis.both_ways(&case, &[column])?,
            column,
            [distance(CRITICAL_ON_FIXED_MESH), least],
            &mut notes,
        );
    } else {
        // Rows that are followed up from no load are those that are loaded each on its own.
        let is_followed = kind < CRITICAL + FOLLOWED && !beam.needs_stage();
        if is_followed {
            axis = Axis {
                name: "s",
                range: format!("from = 0, to = 1, count = {}, follow = true", 2 * count),
                more: String::new(),
            };
        }
        // A beam that hardly buckles has a clear way, so the loads are often less than those drawn.
        case = beam.text(if dice.chance(0.5) { 1.0 } else { dice.between(0.2, 0.8) }, elements, Units::None);
        let [on_line, alone] = axis.both_ways(&case, &[])?.each_ref().map(outcomes);
        let on_line = if is_followed { so_far(on_line) } else { on_line };
        // A series with follower loads has no verdict on stability, even in its first row, where they are zero.
        let first = usize::from(is_followed && matches!(on_line.first(), Some(Ok(Answer { stable: None, .. }))));
        tally = compare_states(&on_line[first..], &alone[first..], distance(ON_FIXED_MESH), &mut notes);
    }
    if let Some(first) = notes.first() {
        let Axis { name, range, more } = axis;
        let Tally { mirrored, fail, disagree, .. } = tally;
        let heading = format!("# seed {seed}: {disagree} rows disagree, {fail} fail, {mirrored} are mirrored");
        println!("{heading}\n# {first}\n{case}{more}sweep.{name} = {{ {range} }}\n");
    }
    Ok(tally)
}
