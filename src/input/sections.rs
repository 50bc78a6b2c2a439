//! The sections of a case file, with their values still as written.

use super::data::{Curve, DataSet};
use super::origin::{Origin, Written};
use crate::error::Error;
use gradbeam_kernel::{MAGNETISED, Model, Outfit, POINT_LOADS, Part, UNIFORM_FIELD};
use gradbeam_language::{Dimension, Expression, Kind, Unit, digest, parse_expression};
use gradbeam_solver::{Branching, OnInstability};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The name under which the beam's length is set and swept.
pub const LENGTH: &str = "length";
/// The section of the initial shape, and the part that says which strains count from it.
pub const INITIAL: &str = "initial";
/// The section that asks for frequencies, and the part that has the inertia. The key `modes` is not the part's.
pub const VIBRATION: &str = "vibration";
pub const MODES: &str = "modes";
/// The name of the span of an initial shape that is given by its height.
pub const SPAN: &str = "span";

/// The text of each file of a model, by its path from the case's folder.
pub type ModelFiles = Vec<(String, String)>;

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

#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub value: Written,
    pub key: Origin,
}

#[derive(Debug, Clone)]
pub enum MeshEntry {
    Elements(usize),
    Nodes(Vec<Written>, Origin),
    Tolerance(f64),
}

#[derive(Debug, Clone)]
pub struct SupportEntry {
    pub x: Written,
    /// u, w, θ and the curvature.
    pub held: [Option<Written>; 4],
    /// Its θ is written out, and does not only follow from its type.
    pub gives_theta: bool,
    pub further: Vec<HeldEntry>,
}

/// A further field that a support holds, or a derivative of one.
#[derive(Debug, Clone)]
pub struct HeldEntry {
    /// As it is written, with its primes.
    pub name: String,
    /// Its index among the model's further unknowns.
    pub field: usize,
    pub order: usize,
    pub value: Written,
}

#[derive(Debug, Clone)]
pub struct PartEntry {
    pub part: Part,
    /// The first is its x, if it is at a point.
    pub from: Option<Written>,
    pub to: Option<Written>,
    /// Each under its name in the part's source.
    pub keys: Vec<Entry>,
    /// Its field map, if it reads one.
    pub map: Option<Arc<DataSet>>,
    pub origin: Origin,
}

impl PartEntry {
    /// One with no keys, all along the beam.
    pub fn new(part: Part, origin: Origin) -> Self {
        Self { part, from: None, to: None, keys: Vec::new(), map: None, origin }
    }

    /// Whether it is the shipped part of this name.
    pub fn is_shipped(&self, name: &str) -> bool {
        self.part.source().name == name && Part::shipped(name).is_some_and(|shipped| shipped.is(&self.part))
    }
}

#[derive(Debug, Clone)]
pub enum InitialEntry {
    Angle(Written),
    Height { height: Written, span: Box<Written> },
}

impl InitialEntry {
    pub fn curve(&self) -> &Written {
        let (Self::Angle(curve) | Self::Height { height: curve, .. }) = self;
        curve
    }

    fn span(&self) -> Option<&Written> {
        if let Self::Height { span, .. } = self { Some(span) } else { None }
    }
}

#[derive(Debug, Clone)]
pub struct SegmentEntry {
    pub from: Written,
    pub to: Written,
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone)]
pub enum Spread {
    /// It is not empty.
    List(Vec<Written>),
    /// Without a count, the range is sampled.
    Range { ends: Box<[Written; 2]>, count: Option<u64>, logarithmic: bool },
    /// Sampled with this mean and this standard deviation. If it is `logarithmic`, its logarithm is normal.
    Normal { moments: Box<[Written; 2]>, logarithmic: bool },
}

impl Spread {
    /// The values that are written out.
    pub fn values(&self) -> Vec<&Written> {
        match self {
            Self::List(values) => values.iter().collect(),
            Self::Range { ends: both, .. } | Self::Normal { moments: both, .. } => both.iter().collect(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub name: String,
    pub key: Origin,
    pub spread: Spread,
    pub follow: bool,
    /// After its last value it goes back through the others.
    pub back: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum SamplingMethod {
    Sobol,
    LatinHypercube,
}

#[derive(Debug, Clone, Copy)]
pub struct Sampling {
    pub method: SamplingMethod,
    pub count: u64,
    pub seed: u64,
}

#[derive(Debug, Clone)]
pub struct TraceEntry {
    pub parameter: String,
    pub origin: Origin,
    pub to: Written,
    pub first_step: f64,
    pub branching: Branching,
}

#[derive(Debug, Clone)]
pub struct Sections {
    pub model: Arc<Model>,
    pub outfit: Arc<Outfit>,
    pub model_files: Arc<ModelFiles>,
    pub tables: Arc<[Curve]>,
    pub on_instability: OnInstability,
    pub mesh: MeshEntry,
    /// With the length.
    pub parameters: Vec<Entry>,
    pub supports: Vec<SupportEntry>,
    /// The point loads come first.
    pub parts: Vec<PartEntry>,
    pub initial: Option<InitialEntry>,
    /// How many frequencies are asked for, if any are.
    pub modes: Option<usize>,
    pub segments: Vec<SegmentEntry>,
    pub stages: Vec<Vec<Entry>>,
    /// It goes on from an earlier state, and its values say what they were `before`.
    pub has_start: bool,
    pub axes: Vec<Axis>,
    pub sampling: Option<Sampling>,
    pub trace: Option<TraceEntry>,
    /// Where a missing parameter belongs.
    pub home: Origin,
}

impl Sections {
    /// The case in which each swept name that has no value of its own takes its first.
    pub fn single(&self) -> Self {
        let mut single = self.clone();
        for axis in self.axes.iter().filter(|axis| self.parameters.iter().all(|entry| entry.name != axis.name)) {
            let first = axis.spread.values()[0].clone();
            single.parameters.push(Entry { name: axis.name.clone(), value: first, key: axis.key.clone() });
        }
        single
    }

    /// Whether its model or one of its parts reads the applied field. The beam's magnetisation does not count.
    pub fn reads_field(&self) -> bool {
        let model = self.model.source();
        let parts = self.parts.iter().filter(|entry| !entry.is_shipped(MAGNETISED)).map(|entry| entry.part.source());
        [model].into_iter().chain(model.ends.as_deref()).chain(parts).any(|source| source.reads_flux())
    }

    /// Attaches the uniform field if anything reads the field, and the magnetisation if a source has no terms for that.
    pub fn complete_field(&mut self) {
        let bare_source =
            self.parts.iter().find(|entry| entry.part.source().is_bare_source() && !entry.is_shipped(UNIFORM_FIELD));
        let origins = [bare_source.map(|entry| entry.origin.clone()), self.reads_field().then(|| self.home.clone())];
        for (name, origin) in [MAGNETISED, UNIFORM_FIELD].into_iter().zip(origins) {
            if let Some(origin) = origin {
                self.attach_shipped(name, origin);
            }
        }
    }

    /// Attaches a shipped part with no keys, unless it is there.
    pub fn attach_shipped(&mut self, name: &str, origin: Origin) {
        if !self.parts.iter().any(|entry| entry.is_shipped(name)) {
            self.parts.extend(Part::shipped(name).map(|part| PartEntry::new(part.clone(), origin)));
        }
    }

    /// Its tables, and then its field maps.
    pub fn data(&self) -> impl Iterator<Item = &DataSet> {
        self.tables.iter().map(|table| &table.data).chain(self.parts.iter().filter_map(|entry| entry.map.as_deref()))
    }

    /// All that the case gives a value by.
    pub fn values(&self) -> Vec<&Written> {
        let in_segments = self.segments.iter().flat_map(|segment| &segment.entries);
        let entries = self.parameters.iter().chain(self.stages.iter().flatten()).chain(in_segments);
        let mut values: Vec<&Written> = entries.map(|entry| &entry.value).collect();
        values.extend(self.segments.iter().flat_map(|segment| [&segment.from, &segment.to]));
        values.extend(self.supports.iter().flat_map(|support| support.held.iter().flatten().chain([&support.x])));
        values.extend(self.supports.iter().flat_map(|support| &support.further).map(|held| &held.value));
        for part in &self.parts {
            values.extend(part.keys.iter().map(|key| &key.value).chain(&part.from).chain(&part.to));
        }
        values.extend(self.initial.iter().flat_map(|initial| initial.span().into_iter().chain([initial.curve()])));
        values.extend(self.axes.iter().flat_map(|axis| axis.spread.values()));
        values.extend(self.trace.iter().map(|trace| &trace.to));
        if let MeshEntry::Nodes(nodes, _) = &self.mesh {
            values.extend(nodes);
        }
        values
    }

    /// The names that are built in or of the model, and those that the case gives or mentions.
    pub fn names(&self) -> BTreeSet<&str> {
        let of_model = self.model.source().parameters.iter().map(|parameter| parameter.name.as_str());
        let given = self.parameters.iter().chain(self.stages.iter().flatten()).map(|entry| entry.name.as_str());
        let swept = self.axes.iter().map(|axis| axis.name.as_str());
        let readings =
            self.values().into_iter().map(|value| value.with_variables.as_deref().unwrap_or(&value.expression));
        of_model
            .chain(given)
            .chain(swept)
            .chain(readings.flat_map(Expression::names))
            .chain([LENGTH, "L", "x", "pi"])
            .collect()
    }

    /// The fingerprint of its model, of the shipped parts that it attaches, and of its data. The model's own covers the point loads.
    pub fn fingerprint(&self) -> String {
        let initial = self.initial.as_ref().and_then(|_| self.outfit.part(INITIAL));
        let sources = self.parts.iter().map(|entry| &entry.part).chain(initial).map(Part::source);
        let digests: BTreeSet<&str> =
            sources.filter(|source| source.name != POINT_LOADS).map(|source| source.digest.as_str()).collect();
        let of_model = self.model.fingerprint();
        let others = Vec::from_iter(digests.into_iter().chain(self.data().map(|data| data.function.identity())));
        if others.is_empty() { of_model } else { digest([&*of_model].into_iter().chain(others)) }
    }

    /// The unit which a name's value must be in, if the model says.
    pub fn unit_of(&self, name: &str) -> Option<Unit> {
        let is_span = name == SPAN && self.initial.as_ref().and_then(InitialEntry::span).is_some();
        if name == LENGTH || is_span { Unit::named("m") } else { self.model.source().parameter(name)?.unit }
    }

    /// Whether any value has a unit other than an angle's. If none has, the case may be in any consistent units.
    pub fn has_units(&self) -> bool {
        let is_variable = |name: &str| {
            let mut given =
                self.parameters.iter().map(|entry| &entry.name).chain(self.axes.iter().map(|axis| &axis.name));
            given.any(|given| given == name) || ["L", "x", "pi"].contains(&name)
        };
        // In `10 deg*F`, a variable comes before the farad.
        let mut parts = self.values().into_iter().flat_map(|value| {
            let with_variables = value.with_variables.as_deref().filter(|reading| reading.names().all(is_variable));
            with_variables.unwrap_or(&value.expression).parts()
        });
        parts.any(|part| matches!(part.kind, Kind::Number(_, Some(unit)) if unit.dimension != Dimension::NONE))
    }

    /// The unit of a parameter's results: `rad` for an angle, or else its SI unit if the case has units.
    pub fn unit_text(&self, name: &str) -> Option<String> {
        let unit = self.model.source().parameter(name)?.unit?;
        (unit.is_angle() || unit.dimension != Dimension::NONE && self.has_units()).then(|| unit.symbol_in_si())
    }

    /// The expressions that are read apart from the problem: those of the sweep and of the trace.
    pub fn side_expressions<'s>(&'s self) -> Vec<&'s Expression> {
        let swept = self.axes.iter().flat_map(|axis| axis.spread.values());
        let traced = self.trace.iter().map(|trace| &trace.to);
        let readings =
            |written: &'s Written| written.with_variables.as_deref().into_iter().chain([&written.expression]);
        swept.chain(traced).flat_map(readings).collect()
    }
}
