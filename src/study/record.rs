//! What a study's results come from. Outputs carry this record, and its `identity` tells whether one can be resumed.
//!
//! The identity covers what decides the rows, and not the build: another version or instruction set gives the same
//! rows to within their accuracy. `builds` says which wrote which.

use super::control::Tally;
use super::counts::Counts;
use super::setup::Setup;
use crate::input::{DataSet, Table};
use gradbeam_kernel::GENERATOR;
use gradbeam_language::digest;
use gradbeam_solver::Tangent;
use serde_json::{Value, json};
use std::path::Path;

const FORMAT: u64 = 1;
/// A record has this key, and it is true, if a gap in a carried column of numbers is an empty cell of the results.
const EMPTY_GAPS: &str = "empty_gaps";
/// The parts of the identity that a refusal can name, each with its words.
const PARTS: [(&str, &str); 8] = [
    ("data_files", "table or field map in the case"),
    ("fingerprint", "model"),
    ("case", "case"),
    ("settings", "case"),
    ("table", "table"),
    ("columns", "choice of columns"),
    ("series", "shard"),
    ("tangent", "choice of tangent"),
];

#[derive(Debug, Clone)]
pub struct Record(pub Value);

/// Some rows of an output, counted from 0, and the build that wrote them.
struct Stretch {
    /// The version, the generator and the instruction set.
    build: [Value; 3],
    from: u64,
    to: u64,
}

impl Stretch {
    /// From an entry of `builds`.
    fn read(entry: &Value) -> Option<Self> {
        let rows = &entry["rows"];
        Some(Self { build: build_of(entry), from: rows[0].as_u64()?, to: rows[1].as_u64()? })
    }

    fn json(&self) -> Value {
        let [version, generator, instructions] = &self.build;
        json!({ "rows": [self.from, self.to], "version": version, "generator": generator, "instructions": instructions })
    }
}

fn build_of(json: &Value) -> [Value; 3] {
    ["version", "generator", "instructions"].map(|key| json[key].clone())
}

impl Record {
    pub fn new(setup: &Setup) -> Self {
        let Setup { case, options, .. } = setup;
        let model = &case.sections.model;
        let tangent = match options.tangent {
            Tangent::Exact => "exact",
            Tangent::Central => "central",
            Tangent::Forward => "forward",
        };
        let mut settings = case.settings.clone();
        settings.extend(options.follow.then(|| "the table is followed".into()));
        // Stored studies hold the digest of this text, so its keys and their order cannot change.
        let mut json = json!({
            "format": FORMAT,
            "case": case.file.text,
            "settings": settings,
            "table": options.table.as_ref().map(Table::digest),
            "model": model.kernel.name,
            "fingerprint": case.sections.fingerprint(),
            "columns": setup.columns.list.iter().map(|column| &column.name).collect::<Vec<_>>(),
            "tangent": tangent,
            "series": [setup.series.start, setup.series.end],
            "rows": setup.rows(),
        });
        json["identity"] = digest([json.to_string()]).into();
        json["version"] = env!("CARGO_PKG_VERSION").into();
        json[EMPTY_GAPS] = (!options.gaps_as_text).into();
        json["case_file"] = case.file.name.as_str().into();
        if !case.sections.model_files.is_empty() {
            // The fingerprint has made them part of the identity.
            json["model_files"] = case.sections.model_files.iter().cloned().collect();
        }
        if case.sections.data().next().is_some() {
            // The fingerprint covers these too.
            let entry = |data: &DataSet| {
                (data.file.path.clone(), json!({ "digest": data.file.digest, "text": data.file.text }))
            };
            json["data_files"] = case.sections.data().map(entry).collect();
        }
        json["instructions"] = setup.instructions.name().into();
        json["generator"] = GENERATOR.into();
        json["builds"] = json!([Stretch { build: build_of(&json), from: 0, to: setup.rows() }.json()]);
        Self(json)
    }

    /// `None` if the file is missing or holds no JSON.
    pub fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(path).ok()?).ok().map(Self)
    }

    /// As a file of its own.
    pub fn text(&self) -> String {
        format!("{:#}\n", self.0)
    }

    /// What keeps an earlier run from being this study, if anything does.
    pub fn difference_from(&self, earlier: &Self) -> Option<&'static str> {
        if self.0["identity"] == earlier.0["identity"] {
            return None;
        }
        let differing = PARTS.iter().find(|(key, _)| self.0[key] != earlier.0[key]);
        Some(differing.map_or("study", |(_, words)| words))
    }

    pub fn has_gaps_as_text(&self) -> bool {
        self.0[EMPTY_GAPS] != true
    }

    pub fn width(&self) -> Option<usize> {
        self.0["columns"].as_array().map(Vec::len)
    }

    /// The rows that failed, once the study is finished.
    pub fn failed(&self) -> u64 {
        self.0["failed"].as_u64().unwrap_or(0)
    }

    pub fn set_tally(&mut self, tally: &Tally) {
        self.0["failed"] = tally.failed.into();
        self.0["warnings"] = tally.warnings.clone().into();
    }

    /// The warnings of its rows, once the study is finished.
    pub fn warnings(&self) -> Vec<String> {
        self.0["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str).map(Into::into).collect()
    }

    /// While the study is unfinished: a series, and what the rows before it met.
    pub fn met(&self, setup: &Setup) -> Option<(u64, Counts)> {
        let series = self.0["met"]["before"]
            .as_u64()
            .filter(|series| (setup.series.start..=setup.series.end).contains(series))?;
        Some((series, Counts::read(&self.0["met"], &setup.compiled)))
    }

    /// This record, noting what the rows before a series met.
    pub fn with_met(&self, series: u64, counts: Counts) -> Self {
        let mut json = self.0.clone();
        json["met"] = counts.json();
        json["met"]["before"] = series.into();
        Self(json)
    }

    /// The length of a finished CSV file, which shows whether it was changed.
    pub fn bytes(&self) -> Option<u64> {
        self.0["bytes"].as_u64()
    }

    pub fn set_bytes(&mut self, bytes: u64) {
        self.0["bytes"] = bytes.into();
    }

    fn rows(&self) -> u64 {
        self.0["rows"].as_u64().unwrap_or(0)
    }

    /// A record without `builds` names one build for all its rows.
    fn stretches(&self) -> Vec<Stretch> {
        match self.0["builds"].as_array() {
            Some(builds) => builds.iter().filter_map(Stretch::read).collect(),
            None => vec![Stretch { build: build_of(&self.0), from: 0, to: self.rows() }],
        }
    }

    /// Credits the first `kept` rows to the builds of an earlier run, and the rest to this one.
    pub fn take_over(&mut self, earlier: &Self, kept: u64) {
        let theirs = earlier.stretches().into_iter().map(|stretch| Stretch { to: stretch.to.min(kept), ..stretch });
        let own = Stretch { build: build_of(&self.0), from: kept, to: self.rows() };
        let mut stretches: Vec<Stretch> = Vec::new();
        for stretch in theirs.chain([own]).filter(|stretch| stretch.from < stretch.to) {
            match stretches.last_mut() {
                Some(last) if last.build == stretch.build => last.to = stretch.to,
                _ => stretches.push(stretch),
            }
        }
        self.0["builds"] = stretches.iter().map(Stretch::json).collect();
    }
}
