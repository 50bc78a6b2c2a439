//! The sections of a case file, with their values still as written.

use super::document::{self, File, Item, Origin, Written};
use crate::Error;
use gradbeam_kernel::Model;
use gradbeam_language::{Expression, Kind, nearest, parse_expression};
use gradbeam_solver::{Branching, ELEMENT_LIMIT};
use std::sync::Arc;

pub const CASE_LIMIT: u64 = 1_000_000_000;
/// The most supports, loads, segments or stages, each; and the most names in one table.
const ENTRY_LIMIT: usize = 1000;
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// The name under which the beam's length is set and swept.
pub const LENGTH: &str = "length";

#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub value: Written,
    pub key: Origin,
}

#[derive(Debug, Clone)]
pub enum Mesh {
    Elements(usize),
    Nodes(Vec<Written>, Origin),
    Tolerance(f64),
}

#[derive(Debug, Clone)]
pub struct Support {
    pub x: Written,
    /// u, w, θ and the curvature.
    pub held: [Option<Written>; 4],
}

#[derive(Debug, Clone)]
pub struct Load {
    pub x: Written,
    /// fx, fz and the couple.
    pub parts: [Option<Written>; 3],
    pub follower: bool,
}

#[derive(Debug, Clone)]
pub struct Segment {
    pub from: Written,
    pub to: Written,
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone)]
pub enum Spread<T> {
    List(Vec<T>),
    /// Without a count, the range is sampled.
    Range {
        from: T,
        to: T,
        count: Option<u64>,
        logarithmic: bool,
    },
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub name: String,
    pub key: Origin,
    pub spread: Spread<Written>,
    pub follow: bool,
    /// After its last value it goes back through the others.
    pub back: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Sampling {
    pub sobol: bool,
    pub count: u64,
    pub seed: u64,
}

#[derive(Debug, Clone)]
pub struct Trace {
    pub parameter: String,
    pub origin: Origin,
    pub to: Written,
    pub first_step: f64,
    pub branching: Branching,
}

#[derive(Debug, Clone)]
pub struct Sections {
    pub model: &'static Model,
    pub mesh: Mesh,
    /// With the length.
    pub parameters: Vec<Entry>,
    pub supports: Vec<Support>,
    pub loads: Vec<Load>,
    pub segments: Vec<Segment>,
    pub stages: Vec<Vec<Entry>>,
    pub axes: Vec<Axis>,
    pub sampling: Option<Sampling>,
    pub trace: Option<Trace>,
    /// Where a missing parameter belongs.
    pub home: Origin,
}

pub fn model_named(name: &str) -> Result<&'static Model, String> {
    let names: Vec<&str> = Model::all().iter().map(|model| model.kernel.name).collect();
    Model::named(name).ok_or_else(|| {
        format!("there is no model `{name}`; this build has: {}{}", names.join(", "), nearest(name, &names))
    })
}

/// The name that a value is kept under. `L` is the length.
pub fn canonical(name: &str, origin: &Origin) -> Result<String, Error> {
    match (name, parse_expression(name).map(|parsed| parsed.kind)) {
        ("L", _) => Ok(LENGTH.into()),
        ("x" | "pi", _) => Err(origin.error(format!("`{name}` is built in; choose another name"))),
        (_, Ok(Kind::Name(parsed))) if parsed == name => Ok(parsed),
        _ => Err(origin.error(format!(
            "`{}` is not a name: use letters, digits and `_`, starting with a letter",
            name.escape_debug()
        ))),
    }
}

fn plain(written: &Written, name: &str, range: [f64; 2], whole: bool) -> Result<f64, Error> {
    match written.expression.kind {
        Kind::Number(value, None) if (range[0]..=range[1]).contains(&value) && (!whole || value.fract() == 0.0) => {
            Ok(value)
        }
        _ if whole => Err(written
            .origin
            .error(format!("`{name}` must be a whole number from {} to the limit of {}", range[0], range[1]))),
        _ => Err(written.origin.error(format!("`{name}` must be a number from {:e} to {:e}", range[0], range[1]))),
    }
}

fn count(item: Item, least: u64, most: u64) -> Result<u64, Error> {
    Ok(plain(&item.written()?, item.key, [least as f64, most as f64], true)? as u64)
}

fn mesh(name: &str, written: &Written) -> Result<Mesh, Error> {
    match name {
        "elements" => Ok(Mesh::Elements(plain(written, name, [1.0, ELEMENT_LIMIT as f64], true)? as usize)),
        _ => Ok(Mesh::Tolerance(plain(written, name, [1e-11, 0.1], false)?)),
    }
}

fn limited<'a>(items: Vec<Item<'a>>, limit: usize, of: &str) -> Result<Vec<Item<'a>>, Error> {
    items
        .get(limit)
        .map_or(Ok(()), |extra| Err(extra.origin().error(format!("{of} is over the limit of {limit} entries"))))?;
    Ok(items)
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

fn each<T>(list: Option<Item>, read: fn(Item) -> Result<T, Error>) -> Result<Vec<T>, Error> {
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

fn support(table: Item) -> Result<Support, Error> {
    let [x, kind, u, w, theta, curvature] = table.fields(["x", "type", "u", "w", "theta", "curvature"])?;
    let kinds = [
        ("clamp", [true, true, true]),
        ("pin", [true, true, false]),
        ("roller", [false, true, false]),
        ("slider", [false, true, true]),
    ];
    let mut held = [optional(u)?, optional(w)?, optional(theta)?, optional(curvature)?];
    if kind.is_some() || held.iter().all(Option::is_none) {
        let kind = table.require(kind, "type")?;
        for (slot, _) in held.iter_mut().zip(kind.choice(&kinds)?).filter(|pair| pair.1) {
            slot.get_or_insert(Written { expression: Expression::number(0.0, None), origin: kind.origin() });
        }
    }
    Ok(Support { x: table.require(x, "x")?.written()?, held })
}

fn load(table: Item) -> Result<Load, Error> {
    let [x, fx, fz, couple, follower] = table.fields(["x", "fx", "fz", "couple", "follower"])?;
    table.require(fx.or(fz).or(couple), "fx`, `fz` or `couple")?;
    let follower = flag(follower)?;
    Ok(Load {
        x: table.require(x, "x")?.written()?,
        parts: [optional(fx)?, optional(fz)?, optional(couple)?],
        follower,
    })
}

fn segment(table: Item) -> Result<Segment, Error> {
    let items = table.entries()?;
    let end = |key| table.require(items.iter().find(|item| item.key == key).copied(), key)?.written();
    let entries = entries(table, &["from", "to"])?;
    if let Some(length) = entries.iter().find(|entry| entry.name == LENGTH) {
        return Err(length.key.error("a segment has no length of its own; give its `from` and `to`"));
    }
    Ok(Segment { from: end("from")?, to: end("to")?, entries })
}

fn axis(item: Item) -> Result<Axis, Error> {
    let (name, key) = (canonical(item.key, &item.key_origin())?, item.key_origin());
    let list = |list: Item| match list.list("a list, or { from, to, count }")? {
        values if values.is_empty() => Err(list.origin().error("this list is empty; give at least one value")),
        values => values.iter().map(Item::written).collect::<Result<_, _>>().map(Spread::List),
    };
    if !item.is_table() {
        return Ok(Axis { name, key, spread: list(item)?, follow: false, back: false });
    }
    let [from, to, number, spacing, values, follow, back] =
        item.fields(["from", "to", "count", "spacing", "values", "follow", "back"])?;
    let spread = match (values, from.or(to).or(number).or(spacing)) {
        (Some(_), Some(other)) => return Err(other.key_origin().error("give `values` or a range, not both")),
        (Some(values), None) => list(values)?,
        (None, _) => Spread::Range {
            from: item.require(from, "from")?.written()?,
            to: item.require(to, "to")?.written()?,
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
    Ok(Sampling {
        sobol: table.require(method, "method")?.choice(&[("sobol", true), ("latin_hypercube", false)])?,
        count: count(table.require(number, "count")?, 1, CASE_LIMIT)?,
        seed: seed.map_or(Ok(0), |seed| count(seed, 0, 1 << 53))?,
    })
}

fn trace(table: Item) -> Result<Trace, Error> {
    let [parameter, to, first_step, branches] = table.fields(["parameter", "to", "first_step", "branches"])?;
    let parameter = table.require(parameter, "parameter")?;
    let ways = [("stable", Branching::Stable), ("stay", Branching::Stay), ("all", Branching::All)];
    Ok(Trace {
        parameter: canonical(parameter.text()?, &parameter.origin())?,
        origin: parameter.origin(),
        to: table.require(to, "to")?.written()?,
        first_step: first_step.map_or(Ok(0.02), |step| plain(&step.written()?, step.key, [1e-8, 1.0], false))?,
        branching: branches.map_or(Ok(Branching::Stable), |way| way.choice(&ways))?,
    })
}

impl Sections {
    pub fn read(file: &Arc<File>) -> Result<Self, Error> {
        let document = document::parse(file)?;
        let root = Item::root(file, &document);
        let [model, beam, parameters, supports, loads, segments, stages, sweep, sample, path] = root.fields([
            "model",
            "beam",
            "parameters",
            "supports",
            "loads",
            "segments",
            "stages",
            "sweep",
            "sample",
            "trace",
        ])?;
        let name = model.map_or(Ok("gradient"), |model| model.text())?;
        let beam = root.require(beam, "[beam]")?;
        let [length, elements, nodes, tolerance] = beam.fields([LENGTH, "elements", "nodes", "tolerance"])?;
        let mesh = match [elements, nodes, tolerance].into_iter().flatten().collect::<Vec<_>>()[..] {
            [] => Mesh::Tolerance(DEFAULT_TOLERANCE),
            [nodes] if nodes.key == "nodes" => {
                let list = limited(nodes.list("a list of positions")?, ELEMENT_LIMIT + 1, "nodes")?;
                Mesh::Nodes(list.iter().map(Item::written).collect::<Result<_, _>>()?, nodes.origin())
            }
            [item] => mesh(item.key, &item.written()?)?,
            [_, second, ..] => {
                return Err(second.key_origin().error("give only one of `elements`, `nodes` and `tolerance`"));
            }
        };
        let mut given = parameters.map_or(Ok(Vec::new()), |table| entries(table, &[]))?;
        if let Some(entry) = given.iter().find(|entry| entry.name == LENGTH) {
            return Err(entry
                .key
                .error("`L` and `length` are the beam's length, which belongs in [beam]; choose another name"));
        }
        let axes = sweep
            .map_or(Ok(Vec::new()), |table| limited(table.entries()?, 100, "sweep")?.into_iter().map(axis).collect())?;
        if length.is_some() || axes.iter().all(|axis| axis.name != LENGTH) {
            let length = beam.require(length, LENGTH)?;
            given.push(Entry { name: LENGTH.into(), value: length.written()?, key: length.key_origin() });
        }
        if let Some(second) = axes.iter().filter(|axis| axis.follow).nth(1) {
            return Err(second.key.error("only one sweep may have `follow = true`; remove it from the others"));
        }
        Ok(Self {
            model: model_named(name).map_err(|message| model.unwrap_or(root).origin().error(message))?,
            mesh,
            parameters: given,
            supports: each(supports, support)?,
            loads: each(loads, load)?,
            segments: each(segments, segment)?,
            stages: each(stages, |table| entries(table, &[]))?,
            axes,
            sampling: sample.map(sampling).transpose()?,
            trace: path.map(trace).transpose()?,
            home: parameters.unwrap_or(beam).key_origin(),
        })
    }

    /// Whether the length is written with a unit. If it is not, the case may be in any consistent units.
    pub fn has_units(&self) -> bool {
        let lengths = self.parameters.iter().filter(|entry| entry.name == LENGTH);
        lengths
            .flat_map(|length| length.value.expression.parts())
            .any(|part| matches!(part.kind, Kind::Number(_, Some(_))))
    }

    pub fn set(&mut self, name: &str, value: Written) -> Result<(), Error> {
        if ["elements", "tolerance"].contains(&name) {
            self.mesh = mesh(name, &value)?;
            return Ok(());
        }
        let name = canonical(name, &value.origin)?;
        self.axes.retain(|axis| axis.name != name);
        self.parameters.retain(|entry| entry.name != name);
        self.parameters.push(Entry { name, key: value.origin.clone(), value });
        Ok(())
    }
}
