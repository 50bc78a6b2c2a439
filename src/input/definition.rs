//! A case as it was given: its file, and what was set afterwards.

use super::model::Shelf;
use super::origin::{File, Origin, Written};
use super::read;
use super::sections::{Axis, Entry, Sections, Spread, canonical};
use crate::error::Error;
use crate::files::read_text;
use gradbeam_language::{digest, normalise};
use std::path::Path;
use std::sync::Arc;

/// The largest case file, in MiB.
const SIZE_LIMIT: u64 = 4;

#[derive(Debug, Clone)]
pub struct Definition {
    pub file: Arc<File>,
    /// What was changed after reading, as a study's record gives it.
    pub settings: Vec<String>,
    pub sections: Sections,
}

impl Definition {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::parse(&path.display().to_string(), &Self::text_of(path)?)
    }

    pub fn text_of(path: &Path) -> Result<String, Error> {
        read_text(path, SIZE_LIMIT)
    }

    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::parse_with(name, text, None, &[])
    }

    /// The files of its model and of its data are these, or else are read from the folder of `name`.
    pub fn parse_with(
        name: &str,
        text: &str,
        files: Option<&[(String, String)]>,
        data: &[(&str, &[u8])],
    ) -> Result<Self, Error> {
        if text.len() as u64 > SIZE_LIMIT << 20 {
            let message = format!("{name}: the case is over the limit of {SIZE_LIMIT} MiB; give long lists as a table");
            return Err(Error::Input(message));
        }
        let file = Arc::new(File { name: name.into(), text: normalise(text) });
        let shelf = Shelf { folder: Path::new(name).parent().unwrap_or(Path::new("")), files, data };
        Ok(Self { sections: read::sections(&file, shelf)?, file, settings: Vec::new() })
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let name = name.trim();
        let value = normalise(value.trim());
        let setting = format!("{name}={value}");
        // Unquoted, `P=1:5` would read as a file and a line.
        let quote = if setting.contains(':') { "`" } else { "" };
        let value = Written::parse(&value, Origin::Elsewhere(format!("the setting {quote}{setting}{quote}")))?;
        let sections = &mut self.sections;
        if ["elements", "tolerance"].contains(&name) {
            sections.mesh = read::mesh_setting(name, &value)?;
        } else {
            let name = canonical(name, &value.origin)?;
            sections.axes.retain(|axis| axis.name != name);
            sections.parameters.retain(|entry| entry.name != name);
            sections.parameters.push(Entry { name, key: value.origin.clone(), value });
        }
        self.settings.push(setting);
        Ok(())
    }

    /// Makes some names the last axis, which is followed. Each has a value for every row.
    pub fn follow(&mut self, columns: &[(&str, &[f64])]) -> Result<(), Error> {
        let mut followed: Vec<Axis> = Vec::new();
        for (name, values) in columns {
            let key = Origin::Elsewhere(format!("the followed values of `{name}`"));
            let name = canonical(name, &key)?;
            if values.is_empty() || values.len() != columns[0].1.len() || followed.iter().any(|axis| axis.name == name)
            {
                return Err(key.error("give each name once, with at least one value, and as many as the others have"));
            }
            let spread = Spread::List(values.iter().map(|value| Written::number(*value, key.clone())).collect());
            followed.push(Axis { name, key, spread, follow: true, back: false });
        }
        let axes = &mut self.sections.axes;
        let is_replaced = |axis: &Axis| followed.iter().any(|own| own.name == axis.name);
        if let Some((own, other)) = followed.first().zip(axes.iter().find(|axis| axis.follow && !is_replaced(axis))) {
            return Err(own
                .key
                .error(format!("`{}` is followed already; follow only one name, or several together", other.name)));
        }
        axes.retain(|axis| !is_replaced(axis));
        for (axis, (_, values)) in followed.into_iter().zip(columns) {
            self.settings.push(format!(
                "{} follows {}",
                axis.name,
                digest(values.iter().map(|value| value.to_le_bytes()))
            ));
            axes.push(axis);
        }
        Ok(())
    }

    /// The files that its tables and field maps were read from.
    pub fn data_files(&self) -> impl Iterator<Item = &Path> {
        self.sections.data().filter_map(|data| data.file.location.as_deref())
    }

    /// The file's name without its folder and its ending.
    pub fn title(&self) -> String {
        Path::new(&self.file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}
