//! Case files: `document` and `sections` read them, `scope` gives names their values, and `build` makes the problem.

mod build;
pub(crate) mod diagnose;
mod document;
mod measure;
mod scope;
mod sections;

pub(crate) use build::{Built, Purpose};
pub(crate) use document::{Origin, Written};
pub(crate) use measure::Measure;
pub(crate) use scope::{Constant, Swept};
pub(crate) use sections::{Axis, CASE_LIMIT, Sampling, Spread, canonical, model_named};

use crate::{Error, files};
use gradbeam_language::{Expression, digest, normalise};
use sections::Sections;
use std::path::Path;
use std::sync::Arc;

/// The largest case file, in MiB.
const SIZE_LIMIT: u64 = 4;

/// A beam with its supports and loads, and perhaps a study of it.
#[derive(Debug, Clone)]
pub struct Case {
    pub(crate) file: Arc<document::File>,
    /// What `set` changed, as `NAME=VALUE`.
    pub(crate) settings: Vec<String>,
    pub(crate) sections: Sections,
}

impl Case {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::parse(&path.display().to_string(), &files::read_text(path, SIZE_LIMIT)?)
    }

    /// `name` stands for the text in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        if text.len() as u64 > SIZE_LIMIT << 20 {
            return Err(Error::input(format!(
                "{name}: the case is over the limit of {SIZE_LIMIT} MiB; give long lists as a table"
            )));
        }
        let file = Arc::new(document::File { name: name.into(), text: normalise(text) });
        Ok(Self { sections: Sections::read(&file)?, file, settings: Vec::new() })
    }

    /// Sets a parameter, a variable, `length`, `elements` or `tolerance`. A name that was swept is no longer.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let (name, value) = (name.trim(), normalise(value.trim()));
        let setting = format!("{name}={value}");
        self.sections.set(name, Written::parse(&value, Origin::Elsewhere(format!("the setting {setting}")))?)?;
        self.settings.push(setting);
        Ok(())
    }

    /// Sweeps a name last, and follows it through these values, which are in SI.
    pub fn follow(&mut self, name: &str, values: &[f64]) -> Result<(), Error> {
        let key = Origin::Elsewhere(format!("the followed values of `{name}`"));
        let name = canonical(name, &key)?;
        self.sections.axes.retain(|axis| axis.name != name);
        if values.is_empty() || self.sections.axes.iter().any(|axis| axis.follow) {
            return Err(key.error("give at least one value, and follow only one name"));
        }
        let written = |value: &f64| Written { expression: Expression::number(*value, None), origin: key.clone() };
        self.settings.push(format!("{name} follows {}", digest(values.iter().map(|value| value.to_le_bytes()))));
        self.sections.axes.push(Axis {
            name,
            spread: Spread::List(values.iter().map(written).collect()),
            key,
            follow: true,
            back: false,
        });
        Ok(())
    }

    /// The text that was parsed.
    pub fn text(&self) -> &str {
        &self.file.text
    }

    /// The file's name without its folder and its ending.
    pub(crate) fn title(&self) -> String {
        Path::new(&self.file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}
