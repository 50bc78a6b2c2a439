//! The values of a part's own names: those that its table gives, and else their defaults.

use super::compiled::FINITE;
use super::guards::Guarding;
use super::names::find;
use super::quantity::Quantity;
use super::scope::Context;
use crate::error::Error;
use crate::input::PartEntry;
use gradbeam_language::{Expression, Model, Parameter, Placement};

pub struct Keys<'a> {
    pub entry: &'a PartEntry,
    /// The names that have a value, each with its region.
    known: Vec<(&'a str, usize, Quantity)>,
}

impl<'a> Keys<'a> {
    pub fn new(entry: &'a PartEntry) -> Self {
        Self { entry, known: Vec::new() }
    }

    pub fn source(&self) -> &'a Model {
        self.entry.part.source()
    }

    /// One that gets its value here: a key, or a parameter of the beam that the case and its model know nothing of.
    pub fn declared(&self, values: &Guarding, name: &str, region: usize) -> Option<&'a Parameter> {
        let names = values.scope.names;
        self.source().parameter(name).filter(|_| names.parameter(name).is_none() && !names.is_given(name, region))
    }

    /// Defaults refer to each other, so those that are `open` may not be used again.
    fn has_value(&self, values: &Guarding, name: &'a str, region: usize, open: &mut Vec<&'a str>) -> bool {
        match self.declared(values, name, region) {
            Some(key) => find(&self.entry.keys, name).is_some() || self.default(values, key, region, open).is_some(),
            None => values.scope.names.has_value(name, region),
        }
    }

    /// The first whose names all have values.
    fn default(
        &self,
        values: &Guarding,
        key: &'a Parameter,
        region: usize,
        open: &mut Vec<&'a str>,
    ) -> Option<&'a Expression> {
        if open.contains(&key.name.as_str()) {
            return None;
        }
        open.push(&key.name);
        let found =
            key.defaults.iter().find(|default| default.names().all(|name| self.has_value(values, name, region, open)));
        open.pop();
        found
    }

    /// The first name of an expression that has no value.
    fn lacking(&self, values: &Guarding, expression: &'a Expression, region: usize) -> Option<&'a str> {
        expression.names().find(|name| !self.has_value(values, name, region, &mut Vec::new()))
    }

    /// Before it is raised with the loads.
    pub fn value(&mut self, values: &mut Guarding, key: &'a Parameter, region: usize) -> Result<Quantity, Error> {
        if let Some((.., known)) = self.known.iter().find(|(name, own, _)| *name == key.name && *own == region) {
            return Ok(*known);
        }
        let given = find(&self.entry.keys, &key.name).map(|entry| &entry.value);
        let origin = given.map_or(&self.entry.origin, |written| &written.origin);
        let quantity = match (given, self.default(values, key, region, &mut Vec::new())) {
            (Some(written), _) => {
                values.scope.written(key.key(), written, key.unit, Context { region, ..Context::PATH })?
            }
            (None, Some(default)) => self.expression(values, default, region)?,
            (None, None) => return Err(self.missing(key)),
        };
        if self.source().placement == Some(Placement::Point) {
            values.ensure_uniform(key.key(), quantity.value, origin)?;
        }
        for bound in key.bounds.iter().chain([&FINITE]) {
            values.guard(key.key(), quantity.value, *bound, region, origin)?;
        }
        self.known.push((&key.name, region, quantity));
        Ok(quantity)
    }

    /// Whether all its keys are zero in every region.
    pub fn are_all_zero(&mut self, values: &mut Guarding) -> Result<bool, Error> {
        let mut are_zero = true;
        for region in 0..=values.scope.names.sections.segments.len() {
            for key in self.source().keys() {
                let value = self.value(values, key, region)?.value;
                are_zero &= values.scope.program.as_constant(value) == Some(0.0);
            }
        }
        Ok(are_zero)
    }

    /// One from the part's source.
    pub fn expression(
        &mut self,
        values: &mut Guarding,
        expression: &'a Expression,
        region: usize,
    ) -> Result<Quantity, Error> {
        let mut bound = Vec::new();
        for name in expression.names() {
            if let Some(key) = self.declared(values, name, region) {
                bound.push((name, self.value(values, key, region)?));
            }
        }
        values.scope.of_source(expression, &bound, Context { region, ..Context::PATH }, &self.entry.origin)
    }

    fn missing(&self, key: &Parameter) -> Error {
        let place = if key.name == key.key() { "give it in [parameters]" } else { "add it" };
        let about = if key.description.is_empty() { String::new() } else { format!(" ({})", key.description) };
        let other_way = match key.default_text.as_str() {
            "" => String::new(),
            default => format!(", or in [parameters] all that its default needs: {default}"),
        };
        self.entry.origin.error(format!("{} needs `{}`{about}; {place}{other_way}", self.source().name, key.key()))
    }

    /// Refuses a key that was given to no effect.
    pub fn check_used(&self, values: &Guarding) -> Result<(), Error> {
        let is_used = |name: &str| self.known.iter().any(|(known, ..)| *known == name);
        let Some(unused) = self.entry.keys.iter().find(|entry| !is_used(&entry.name)) else { return Ok(()) };
        let first_use = self.source().keys().find_map(|key| {
            Some((key, key.defaults.iter().find(|default| default.names().any(|name| name == unused.name))?))
        });
        let cause = match first_use.map(|(user, default)| (user.key(), self.lacking(values, default, 0))) {
            Some((user, Some(lacking))) => {
                format!("it would give `{user}`, which also needs `{}`; add that, or remove it", short(lacking))
            }
            Some((user, None)) => format!("it would give `{user}`, which is given another way; keep one"),
            None => "the model has nothing that it acts on; remove it".into(),
        };
        Err(unused.key.error(format!("nothing uses `{}`: {cause}", short(&unused.name))))
    }

    /// Refuses a part that does nothing anywhere, because a key that is a `switch` of it lacks what it is made from. The message
    /// names the section that is `acting`.
    pub fn check_acts(&self, values: &Guarding, acting: &str, is_switch: impl Fn(&str) -> bool) -> Result<(), Error> {
        let regions = 0..=values.scope.names.sections.segments.len();
        for key in
            self.source().keys().filter(|key| is_switch(&key.name) && find(&self.entry.keys, &key.name).is_none())
        {
            let lacking = |region: usize| self.lacking(values, key.defaults.first()?, region);
            let is_zero = |(name, _, found): &(&str, usize, Quantity)| {
                *name != key.name || values.scope.program.as_constant(found.value) == Some(0.0)
            };
            if let Some(name) = lacking(0).filter(|_| regions.clone().all(|region| lacking(region).is_some()))
                && self.known.iter().all(is_zero)
            {
                let message = format!("{acting} act on nothing without `{}`; give it in [parameters]", short(name));
                return Err(self.entry.origin.error(message));
            }
        }
        Ok(())
    }
}

/// A name without that of its part.
fn short(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or_default()
}
