//! Which names have a value, and where it comes from: the case, a study, or a default of the model.

use crate::input::{Entry, Sections, Swept};
use gradbeam_language::{Expression, Parameter};

const BUILT_IN: [&str; 3] = ["L", "x", "pi"];

/// A region is zero outside all segments, or else a segment's number.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub sections: &'a Sections,
    pub swept: &'a [Swept],
}

pub fn find<'e>(entries: &'e [Entry], name: &str) -> Option<&'e Entry> {
    entries.iter().find(|entry| entry.name == name)
}

impl<'a> Names<'a> {
    /// The model's parameters.
    pub fn parameters(&self) -> &'a [Parameter] {
        &self.sections.model.source().parameters
    }

    pub fn parameter(&self, name: &str) -> Option<&'a Parameter> {
        self.sections.model.source().parameter(name)
    }

    /// Whether the case or its table has units.
    pub fn have_units(&self) -> bool {
        self.sections.has_units() || self.swept.iter().any(|swept| swept.measure.physical)
    }

    pub fn in_segment(&self, name: &str, region: usize) -> Option<&'a Entry> {
        find(&self.sections.segments[region.checked_sub(1)?].entries, name)
    }

    pub fn is_given(&self, name: &str, region: usize) -> bool {
        self.swept.iter().any(|swept| swept.name == name)
            || self.in_segment(name, region).is_some()
            || find(&self.sections.parameters, name).is_some()
    }

    /// The first default whose names all have values.
    pub fn default(&self, name: &str, region: usize) -> Option<&'a Expression> {
        self.default_avoiding(name, region, &mut Vec::new())
    }

    pub fn has_value(&self, name: &str, region: usize) -> bool {
        self.has_value_avoiding(name, region, &mut Vec::new())
    }

    /// Defaults refer to each other, as E, G and nu do, so those that are `open` may not be used again.
    fn default_avoiding(&self, name: &str, region: usize, open: &mut Vec<&'a str>) -> Option<&'a Expression> {
        if open.contains(&name) {
            return None;
        }
        let Parameter { name, defaults, .. } = self.parameter(name)?;
        open.push(name);
        let found =
            defaults.iter().find(|default| default.names().all(|name| self.has_value_avoiding(name, region, open)));
        open.pop();
        found
    }

    fn has_value_avoiding(&self, name: &str, region: usize, open: &mut Vec<&'a str>) -> bool {
        BUILT_IN.contains(&name) || self.is_given(name, region) || self.default_avoiding(name, region, open).is_some()
    }

    /// All the names that a case could use.
    pub fn all(&self) -> Vec<&'a str> {
        let of_model = self.parameters().iter().map(|parameter| &parameter.name);
        let given = self.sections.parameters.iter().map(|entry| &entry.name);
        let swept = self.swept.iter().map(|swept| &swept.name);
        of_model.chain(given).chain(swept).map(String::as_str).chain(["L", "pi"]).collect()
    }
}
