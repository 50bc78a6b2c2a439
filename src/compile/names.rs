//! Which names have a value, and where it comes from: the case, a study, or a default of the model.

use crate::input::{Entry, Sections, Swept};
use foldhash::{HashMap, HashSet};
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

    /// The first default whose names all have values without it.
    pub fn default(&self, name: &str, region: usize) -> Option<&'a Expression> {
        let parameter = self.parameter(name)?;
        let first = parameter.defaults.first()?;
        if first.names().all(|name| self.is_set(name, region)) {
            return Some(first);
        }
        let found = self.with_defaults(parameter, region);
        parameter.defaults.iter().find(|default| self.can_evaluate(default, region, &found))
    }

    pub fn has_value(&self, name: &str, region: usize) -> bool {
        self.is_set(name, region) || self.default(name, region).is_some()
    }

    fn is_set(&self, name: &str, region: usize) -> bool {
        BUILT_IN.contains(&name) || self.is_given(name, region)
    }

    fn can_evaluate(&self, default: &Expression, region: usize, found: &HashSet<&str>) -> bool {
        default.names().all(|name| found.contains(name) || self.is_set(name, region))
    }

    /// The parameters that the defaults of `root` lead to, and that have values from defaults of their own. Defaults refer
    /// to each other, as E, G and nu do, so this grows the set from what is given until it stays the same.
    fn with_defaults(&self, root: &'a Parameter, region: usize) -> HashSet<&'a str> {
        let others = self.parameters().iter().filter(|other| other.name != root.name);
        let mut unseen: HashMap<&str, &Parameter> = others.map(|other| (other.name.as_str(), other)).collect();
        let mut reached = vec![root];
        let mut next = 0;
        while let Some(&parameter) = reached.get(next) {
            let names = parameter.defaults.iter().flat_map(Expression::names);
            reached.extend(names.filter(|name| !self.is_set(name, region)).filter_map(|name| unseen.remove(name)));
            next += 1;
        }
        let mut found = HashSet::default();
        loop {
            let before = found.len();
            for Parameter { name, defaults, .. } in reached[1..].iter().rev() {
                if !found.contains(name.as_str())
                    && defaults.iter().any(|default| self.can_evaluate(default, region, &found))
                {
                    found.insert(name.as_str());
                }
            }
            if found.len() == before {
                return found;
            }
        }
    }

    /// All the names that a case could use.
    pub fn all(&self) -> Vec<&'a str> {
        let of_model = self.parameters().iter().map(|parameter| &parameter.name);
        let given = self.sections.parameters.iter().map(|entry| &entry.name);
        let swept = self.swept.iter().map(|swept| &swept.name);
        of_model.chain(given).chain(swept).map(String::as_str).chain(["L", "pi"]).collect()
    }
}
