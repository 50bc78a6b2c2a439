//! The sections of a case file, with their values still as written.

use super::model::ModelFiles;
use super::origin::{Origin, Written};
use gradbeam_kernel::Model;
use gradbeam_language::{Dimension, Expression, Kind, Unit};
use gradbeam_solver::{Branching, OnInstability};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The name under which the beam's length is set and swept.
pub const LENGTH: &str = "length";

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
}

#[derive(Debug, Clone)]
pub struct LoadEntry {
    pub x: Written,
    /// fx, fz and the couple.
    pub parts: [Option<Written>; 3],
    pub follower: bool,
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
}

impl Spread {
    /// The values that are written out.
    pub fn values(&self) -> Vec<&Written> {
        match self {
            Self::List(values) => values.iter().collect(),
            Self::Range { ends, .. } => ends.iter().collect(),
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
    pub model_files: Arc<ModelFiles>,
    pub on_instability: OnInstability,
    pub mesh: MeshEntry,
    /// With the length.
    pub parameters: Vec<Entry>,
    pub supports: Vec<SupportEntry>,
    pub loads: Vec<LoadEntry>,
    pub segments: Vec<SegmentEntry>,
    pub stages: Vec<Vec<Entry>>,
    pub axes: Vec<Axis>,
    pub sampling: Option<Sampling>,
    pub trace: Option<TraceEntry>,
    /// Where a missing parameter belongs.
    pub home: Origin,
}

impl Sections {
    /// All that the case gives a value by.
    pub fn values(&self) -> Vec<&Written> {
        let in_segments = self.segments.iter().flat_map(|segment| &segment.entries);
        let entries = self.parameters.iter().chain(self.stages.iter().flatten()).chain(in_segments);
        let mut values: Vec<&Written> = entries.map(|entry| &entry.value).collect();
        values.extend(self.segments.iter().flat_map(|segment| [&segment.from, &segment.to]));
        values.extend(self.supports.iter().flat_map(|support| support.held.iter().flatten().chain([&support.x])));
        values.extend(self.loads.iter().flat_map(|load| load.parts.iter().flatten().chain([&load.x])));
        values.extend(self.axes.iter().flat_map(|axis| axis.spread.values()));
        values.extend(self.trace.iter().map(|trace| &trace.to));
        if let MeshEntry::Nodes(nodes, _) = &self.mesh {
            values.extend(nodes);
        }
        values
    }

    /// Those that are built in or of the model, and those that the case gives or mentions.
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

    /// That which a name's value must be in, if the model says.
    pub fn unit_of(&self, name: &str) -> Option<Unit> {
        if name == LENGTH { Unit::named("m") } else { self.model.source().parameter(name)?.unit }
    }

    /// Whether any value has a unit other than an angle's. If none has, the case may be in any consistent units.
    pub fn has_units(&self) -> bool {
        let mut parts = self.values().into_iter().flat_map(|value| value.expression.parts());
        parts.any(|part| matches!(part.kind, Kind::Number(_, Some(unit)) if unit.dimension != Dimension::NONE))
    }

    /// The unit of a parameter's results: `rad` for an angle, or else its SI unit if the case has units.
    pub fn unit_text(&self, name: &str) -> Option<String> {
        let unit = self.model.source().parameter(name)?.unit?;
        if unit.angle {
            return Some("rad".into());
        }
        (unit.dimension != Dimension::NONE && self.has_units()).then(|| unit.dimension.to_string())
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
