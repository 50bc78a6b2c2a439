//! From the TOML of a case file to its sections.

use super::data_keys::tables;
use super::document::{self, Item};
use super::model::{Opened, Shelf};
use super::origin::{File, Written};
use super::parts::{initial, part};
use super::sections::{
    Axis, Entry, HeldEntry, INITIAL, InitialEntry, LENGTH, MODES, MeshEntry, PartEntry, SPAN, Sampling, SamplingMethod,
    Sections, SegmentEntry, Spread, SupportEntry, TraceEntry, VIBRATION, canonical,
};
use crate::error::Error;
use gradbeam_kernel::{Outfit, POINT_LOADS, Part};
use gradbeam_language::{self as language, HIGHEST_DERIVATIVE, first_jet};
use gradbeam_language::{Kind, Placement, Source};
use gradbeam_solver::{Branching, ELEMENT_LIMIT, MODE_LIMIT, OnInstability, Trace};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The most cases in a study.
pub const CASE_LIMIT: u64 = 1_000_000_000;
/// The most supports, parts of one kind, segments or stages, each; and the most names in one table.
const ENTRY_LIMIT: usize = 1000;
const AXIS_LIMIT: usize = 100;
/// A seed is read as an `f64`, which holds whole numbers up to this.
const SEED_LIMIT: u64 = 1 << 53;
/// The sections that every case may have. The others are the names of parts.
const SECTIONS: [&str; 11] = [
    "model",
    "on_instability",
    "beam",
    "parameters",
    "supports",
    "segments",
    "stages",
    "sweep",
    "sample",
    "trace",
    INITIAL,
];
/// A case has this section too, unless its model has a part of that name.
const TABLES: &str = "tables";
const DEFAULT_MODEL: &str = "gradient";
const DEFAULT_MODES: usize = 3;
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// Newton's method converges to about the first, so no mesh can do better.
const TOLERANCES: RangeInclusive<f64> = 1e-11..=0.1;
const FIRST_STEPS: RangeInclusive<f64> = 1e-8..=1.0;

/// A number with no unit and no expression.
fn bare_number(written: &Written) -> Option<f64> {
    match written.expression.kind {
        Kind::Number(value, None) => Some(value),
        _ => None,
    }
}

fn number(written: &Written, name: &str, range: RangeInclusive<f64>) -> Result<f64, Error> {
    let message = format!("`{name}` must be a number from {:e} to {:e}", range.start(), range.end());
    bare_number(written).filter(|value| range.contains(value)).ok_or_else(|| written.origin.error(message))
}

fn whole_number(written: &Written, name: &str, least: u64, most: u64) -> Result<u64, Error> {
    match bare_number(written) {
        Some(value) if value.fract() == 0.0 && (least as f64..=most as f64).contains(&value) => Ok(value as u64),
        _ => Err(written.origin.error(format!("`{name}` must be a whole number from {least} to the limit of {most}"))),
    }
}

fn count(item: Item, least: u64, most: u64) -> Result<u64, Error> {
    whole_number(&item.written()?, item.key, least, most)
}

/// The mesh of `elements` or of `tolerance`.
pub fn mesh_setting(name: &str, written: &Written) -> Result<MeshEntry, Error> {
    match name {
        "elements" => Ok(MeshEntry::Elements(whole_number(written, name, 1, ELEMENT_LIMIT as u64)? as usize)),
        _ => Ok(MeshEntry::Tolerance(number(written, name, TOLERANCES)?)),
    }
}

/// From those of `elements`, `nodes` and `tolerance` that are given.
fn mesh(given: &[Item]) -> Result<MeshEntry, Error> {
    match given {
        [] => Ok(MeshEntry::Tolerance(DEFAULT_TOLERANCE)),
        [nodes] if nodes.key == "nodes" => {
            let list = limited(nodes.list("a list of positions")?, ELEMENT_LIMIT + 1, "nodes")?;
            Ok(MeshEntry::Nodes(list.iter().map(Item::written).collect::<Result<_, _>>()?, nodes.origin()))
        }
        [item] => mesh_setting(item.key, &item.written()?),
        [_, second, ..] => Err(second.key_origin().error("give only one of `elements`, `nodes` and `tolerance`")),
    }
}

fn limited<'a>(items: Vec<Item<'a>>, limit: usize, of: &str) -> Result<Vec<Item<'a>>, Error> {
    match items.get(limit) {
        Some(extra) => Err(extra.origin().error(format!("{of} is over the limit of {limit} entries"))),
        None => Ok(items),
    }
}

fn entries(table: Item, except: &[&str]) -> Result<Vec<Entry>, Error> {
    let entry = |item: Item| {
        Ok(Entry { name: canonical(item.key, &item.key_origin())?, value: item.written()?, key: item.key_origin() })
    };
    limited(table.entries()?, ENTRY_LIMIT, table.key)?
        .into_iter()
        .filter(|item| !except.contains(&item.key))
        .map(entry)
        .collect()
}

fn each<T>(list: Option<Item>, read: impl Fn(Item) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    let Some(list) = list else { return Ok(Vec::new()) };
    limited(list.list(&format!("a list of tables, each written [[{}]]", list.key))?, ENTRY_LIMIT, list.key)?
        .into_iter()
        .map(read)
        .collect()
}

fn optional(item: Option<Item>) -> Result<Option<Written>, Error> {
    item.map(|item| item.written()).transpose()
}

fn flag(item: Option<Item>) -> Result<bool, Error> {
    item.map_or(Ok(false), |item| item.flag())
}

const SUPPORT_KEYS: [&str; 6] = ["x", "type", "u", "w", "theta", "curvature"];

/// The further fields that a support holds. A key is a field's name, with one prime or two for a derivative.
fn held_fields(table: Item, model: &language::Model) -> Result<Vec<HeldEntry>, Error> {
    let fields = || model.further.iter().enumerate().filter(|(_, further)| further.is_field);
    let held = |item: Item| {
        let name = item.key.trim_end_matches('\'');
        let order = item.key.len() - name.len();
        let (field, _) = fields().find(|(_, field)| field.name == name && order < HIGHEST_DERIVATIVE)?;
        Some(item.written().map(|value| HeldEntry { name: item.key.into(), field, order, value }))
    };
    let others = table.entries()?.into_iter().filter(|item| !SUPPORT_KEYS.contains(&item.key));
    let held: Vec<HeldEntry> = others.filter_map(held).collect::<Result<_, _>>()?;
    if let Some(number) =
        table.entries()?.iter().find(|item| model.numbers().any(|(_, number)| number.name == item.key))
    {
        let message = format!("`{}` is one number for the whole beam; give it in [parameters] to hold it", number.key);
        return Err(number.key_origin().error(message));
    }
    let with_primes = held.iter().filter(|held| held.order > 0).map(|held| held.name.as_str());
    table.only(&Vec::from_iter(
        SUPPORT_KEYS.into_iter().chain(fields().map(|(_, field)| field.name.as_str())).chain(with_primes),
    ))?;
    Ok(held)
}

fn support(table: Item, model: &language::Model) -> Result<SupportEntry, Error> {
    let further = held_fields(table, model)?;
    let items = table.entries()?;
    let [x, kind, u, w, theta, curvature] = SUPPORT_KEYS.map(|key| items.iter().find(|item| item.key == key).copied());
    let is_angle =
        |held: &&HeldEntry| held.order == 0 && model.turning().is_some_and(|own| own.jet == first_jet(held.field));
    if let Some((theta, held)) = theta.zip(further.iter().find(is_angle)) {
        return Err(theta
            .key_origin()
            .error(format!("`theta` and `{}` both hold the section's angle; keep one", held.name)));
    }
    // Whether each holds u, w and θ.
    let kinds = [
        ("clamp", [true, true, true]),
        ("pin", [true, true, false]),
        ("roller", [false, true, false]),
        ("slider", [false, true, true]),
    ];
    let mut held = [optional(u)?, optional(w)?, optional(theta)?, optional(curvature)?];
    if kind.is_some() || held.iter().all(Option::is_none) && further.is_empty() {
        let kind = table.require(kind, "type")?;
        for (slot, is_held) in held.iter_mut().zip(kind.choice(&kinds)?) {
            if is_held {
                slot.get_or_insert(Written::number(0.0, kind.origin()));
            }
        }
    }
    Ok(SupportEntry { x: table.require(x, "x")?.written()?, held, gives_theta: theta.is_some(), further })
}

/// The tables of each part's section. A section of one table needs no double brackets.
fn parts(items: &[Item], outfit: &Outfit, shelf: Shelf) -> Result<Vec<PartEntry>, Error> {
    let mut sections: Vec<(&Item, &Part)> = items
        .iter()
        .filter(|item| item.key != INITIAL)
        .filter_map(|item| Some((item, outfit.part(item.key)?)))
        .collect();
    sections.sort_by_key(|(item, _)| item.key != POINT_LOADS);
    let mut entries = Vec::new();
    for (section, kind) in sections {
        let own = if section.is_table() {
            vec![part(*section, kind, shelf)?]
        } else {
            each(Some(*section), |table| part(table, kind, shelf))?
        };
        if let Some(second) = own.get(1).filter(|_| kind.source().placement == Some(Placement::Once)) {
            return Err(second
                .origin
                .error(format!("a case has one [{}]; let its values differ by segment", section.key)));
        }
        entries.extend(own);
    }
    Ok(entries)
}

/// From a section of one table.
fn modes(section: Item) -> Result<usize, Error> {
    let tables = if section.is_table() { vec![section] } else { section.list("a table")? };
    let table = tables.first().ok_or_else(|| section.origin().error("this list is empty; write [vibration]"))?;
    let given = table.entries()?.into_iter().find(|item| item.key == MODES);
    given.map_or(Ok(DEFAULT_MODES), |item| Ok(count(item, 1, MODE_LIMIT as u64)? as usize))
}

fn segment(table: Item) -> Result<SegmentEntry, Error> {
    let items = table.entries()?;
    let end = |key| table.require(items.iter().find(|item| item.key == key).copied(), key)?.written();
    let entries = entries(table, &["from", "to"])?;
    if let Some(length) = entries.iter().find(|entry| entry.name == LENGTH) {
        return Err(length.key.error("a segment has no length of its own; give its `from` and `to`"));
    }
    Ok(SegmentEntry { from: end("from")?, to: end("to")?, entries })
}

fn axis(item: Item) -> Result<Axis, Error> {
    let key = item.key_origin();
    let name = canonical(item.key, &key)?;
    let list = |list: Item| match list.list("a list, or { from, to, count }")? {
        values if values.is_empty() => Err(list.origin().error("this list is empty; give at least one value")),
        values => values.iter().map(Item::written).collect::<Result<_, _>>().map(Spread::List),
    };
    if !item.is_table() {
        return Ok(Axis { name, key, spread: list(item)?, follow: false, back: false });
    }
    let [from, to, number, spacing, values, follow, back, mean, sd, kind] =
        item.fields(["from", "to", "count", "spacing", "values", "follow", "back", "mean", "sd", "distribution"])?;
    if mean.or(sd).or(kind).is_some() {
        if let Some(other) = from.or(to).or(number).or(spacing).or(values).or(follow).or(back) {
            return Err(other.key_origin().error("a distribution takes `mean`, `sd` and `distribution` alone"));
        }
        let spread = Spread::Normal {
            moments: Box::new([item.require(mean, "mean")?.written()?, item.require(sd, "sd")?.written()?]),
            logarithmic: kind.map_or(Ok(false), |kind| kind.choice(&[("normal", false), ("lognormal", true)]))?,
        };
        return Ok(Axis { name, key, spread, follow: false, back: false });
    }
    let spread = match (values, from.or(to).or(number).or(spacing)) {
        (Some(_), Some(other)) => return Err(other.key_origin().error("give `values` or a range, not both")),
        (Some(values), None) => list(values)?,
        (None, _) => Spread::Range {
            ends: Box::new([item.require(from, "from")?.written()?, item.require(to, "to")?.written()?]),
            count: number.map(|number| count(number, 1, CASE_LIMIT)).transpose()?,
            logarithmic: spacing.map_or(Ok(false), |spacing| spacing.choice(&[("linear", false), ("log", true)]))?,
        },
    };
    if let Some(back) = back.filter(|_| !flag(follow).unwrap_or(true)) {
        return Err(back.key_origin().error("`back` goes with `follow = true`"));
    }
    Ok(Axis { name, key, spread, follow: flag(follow)?, back: flag(back)? })
}

fn sampling(table: Item) -> Result<Sampling, Error> {
    let [method, number, seed] = table.fields(["method", "count", "seed"])?;
    let methods = [("sobol", SamplingMethod::Sobol), ("latin_hypercube", SamplingMethod::LatinHypercube)];
    Ok(Sampling {
        method: table.require(method, "method")?.choice(&methods)?,
        count: count(table.require(number, "count")?, 1, CASE_LIMIT)?,
        seed: seed.map_or(Ok(0), |seed| count(seed, 0, SEED_LIMIT))?,
    })
}

fn trace(table: Item) -> Result<TraceEntry, Error> {
    let [parameter, to, first_step, branches] = table.fields(["parameter", "to", "first_step", "branches"])?;
    let parameter = table.require(parameter, "parameter")?;
    let ways = [("stable", Branching::Stable), ("stay", Branching::Stay), ("all", Branching::All)];
    Ok(TraceEntry {
        parameter: canonical(parameter.text()?, &parameter.origin())?,
        origin: parameter.origin(),
        to: table.require(to, "to")?.written()?,
        first_step: first_step.map_or(Ok(Trace::FIRST_STEP), |step| number(&step.written()?, step.key, FIRST_STEPS))?,
        branching: branches.map_or(Ok(Branching::Stable), |way| way.choice(&ways))?,
    })
}

fn parameters(table: Item) -> Result<Vec<Entry>, Error> {
    let given = entries(table, &[])?;
    if let Some(length) = given.iter().find(|entry| entry.name == LENGTH) {
        let message = "`L` and `length` are the beam's length, which belongs in [beam]; choose another name";
        return Err(length.key.error(message));
    }
    Ok(given)
}

fn axes(table: Item) -> Result<Vec<Axis>, Error> {
    let axes: Vec<Axis> =
        limited(table.entries()?, AXIS_LIMIT, "sweep")?.into_iter().map(axis).collect::<Result<_, _>>()?;
    if let Some(second) = axes.iter().filter(|axis| axis.follow).nth(1) {
        return Err(second.key.error("only one sweep may have `follow = true`; remove it from the others"));
    }
    Ok(axes)
}

pub fn sections(file: &Arc<File>, shelf: Shelf) -> Result<Sections, Error> {
    let document = document::parse(file)?;
    let root = Item::root(file, &document);
    let model = root.entries()?.into_iter().find(|item| item.key == "model");
    let blame_model = |message: String| model.unwrap_or(root).origin().error(message);
    let tables_of_case = |sources: &[Source]| match root.entries()?.into_iter().find(|item| item.key == TABLES) {
        Some(section) if !sources.iter().any(|source| source.has_part(TABLES)) => tables(section, shelf),
        _ => Ok(Vec::new()),
    };
    let Opened { outfit, files, tables } =
        shelf.open(model.map_or(Ok(DEFAULT_MODEL), |model| model.text())?, blame_model, tables_of_case)?;
    let mut keys = outfit.names();
    keys.retain(|name| *name != INITIAL);
    if let Some(name) = keys.iter().find(|name| SECTIONS.contains(name)) {
        return Err(blame_model(format!("the model has a part `{name}`, which is a section of every case; rename it")));
    }
    let items = root.only(&[&SECTIONS[..], &[TABLES], &keys].concat())?;
    let [_, instability, beam, named, supports, segments, stages, sweep, sample, path, shape] =
        SECTIONS.map(|key| items.iter().find(|item| item.key == key).copied());
    let [length, span, meshes @ ..] =
        beam.map_or(Ok([None; 5]), |beam| beam.fields([LENGTH, SPAN, "elements", "nodes", "tolerance"]))?;
    let mesh = mesh(&meshes.into_iter().flatten().collect::<Vec<_>>())?;
    let mut parameters = named.map_or(Ok(Vec::new()), parameters)?;
    let axes = sweep.map_or(Ok(Vec::new()), axes)?;
    let initial = shape.map(|table| initial(table, span, &mut parameters)).transpose()?;
    match (&initial, length, span) {
        (Some(InitialEntry::Height { .. }), Some(length), _) => {
            return Err(length.key_origin().error("with a `height` the length follows from `span`; remove it"));
        }
        (Some(InitialEntry::Height { .. }), None, _) => {}
        (_, _, Some(span)) => return Err(span.key_origin().error("`span` goes with a `height` in [initial]")),
        (_, None, _) if beam.is_some() && axes.iter().any(|axis| axis.name == LENGTH) => {}
        _ => {
            let length = root.require(beam, "[beam]")?.require(length, LENGTH)?;
            parameters.push(Entry { name: LENGTH.into(), value: length.written()?, key: length.key_origin() });
        }
    }
    let responses = [("stay", OnInstability::Stay), ("snap", OnInstability::Snap)];
    let mut sections = Sections {
        model: outfit.model.clone(),
        tables: tables.into(),
        model_files: files.into(),
        on_instability: instability.map_or(Ok(OnInstability::Stay), |response| response.choice(&responses))?,
        mesh,
        parameters,
        supports: each(supports, |table| support(table, outfit.model.source()))?,
        parts: parts(&items, &outfit, shelf)?,
        initial,
        modes: items.iter().find(|item| item.key == VIBRATION).copied().map(modes).transpose()?,
        segments: each(segments, segment)?,
        stages: each(stages, |table| entries(table, &[]))?,
        has_start: false,
        axes,
        sampling: sample.map(sampling).transpose()?,
        trace: path.map(trace).transpose()?,
        home: named.or(beam).or(shape).unwrap_or(root).key_origin(),
        outfit,
    };
    sections.complete_field();
    Ok(sections)
}
