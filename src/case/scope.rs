//! Gives every name its value, as an instruction of the problem's program, and checks dimensions on the way.

use super::document::{Origin, Written};
use super::measure::{Measure, measure_of_binary, measure_of_call};
use super::sections::{Entry, LENGTH, Sections};
use crate::Error;
use gradbeam_language::{Dimension, Expression, Kind, Operator, Parameter, Unit, nearest};
use gradbeam_solver::{Program, Value};
use std::collections::{HashMap, HashSet};

/// How deep expressions may nest, through the names that they use.
const DEPTH_LIMIT: usize = 400;

#[derive(Debug, Clone, Copy)]
pub struct Quantity {
    pub value: Value,
    pub measure: Measure,
}

#[derive(Debug, Clone, Copy)]
pub struct Constant {
    pub value: f64,
    pub measure: Measure,
}

/// A name whose value is an input that a study sets.
#[derive(Debug, Clone)]
pub struct Swept {
    pub name: String,
    pub origin: Origin,
    pub measure: Measure,
    pub first: f64,
    /// The value of greatest size.
    pub largest: f64,
}

/// Where and when a name is looked up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    /// Zero outside all segments, or else a segment's number.
    pub region: usize,
    /// Once this many stages are done; or `None` for the value that moves along the path.
    pub after: Option<usize>,
}

impl Context {
    pub const PATH: Self = Self { region: 0, after: None };
    pub const START: Self = Self { region: 0, after: Some(0) };
}

/// Which entry gave a name its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Parameters,
    Segment(usize),
    Stage(usize),
}

pub struct Scope<'a> {
    pub sections: &'a Sections,
    pub program: Program,
    /// The swept names with their inputs, and what is added to a traced or probed name.
    pub swept: Vec<(&'a Swept, usize)>,
    pub offsets: Vec<(String, Value)>,
    pub used: HashSet<(Source, String)>,
    /// The names that were resolved along the path, in order: region, value, and where it was given.
    pub resolved: Vec<(String, usize, Value, Option<Origin>)>,
    pub warnings: Vec<String>,
    /// `None` while a name is being resolved.
    known: HashMap<(String, Context), Option<Quantity>>,
    depth: usize,
}

fn find<'e>(entries: &'e [Entry], name: &str) -> Option<&'e Entry> {
    entries.iter().find(|entry| entry.name == name)
}

/// A name that stands for its earlier value inside its own entry: `EI = "3*EI"` in a segment or a stage.
type Earlier<'n> = Option<(&'n str, Context)>;

impl<'a> Scope<'a> {
    pub fn new(sections: &'a Sections) -> Self {
        let (program, used, known) = Default::default();
        Self {
            sections,
            program,
            swept: Vec::new(),
            offsets: Vec::new(),
            used,
            resolved: Vec::new(),
            warnings: Vec::new(),
            known,
            depth: 0,
        }
    }

    fn parameter(&self, name: &str) -> Option<&'static Parameter> {
        self.sections.model.source().parameter(name)
    }

    fn in_segment(&self, name: &str, region: usize) -> Option<&'a Entry> {
        find(&self.sections.segments[region.checked_sub(1)?].entries, name)
    }

    pub fn is_given(&self, name: &str, region: usize) -> bool {
        self.swept.iter().any(|swept| swept.0.name == name)
            || self.in_segment(name, region).or(find(&self.sections.parameters, name)).is_some()
    }

    /// The first default whose names all have values, without going through those in `open`.
    pub fn default(&self, name: &str, region: usize, open: &mut Vec<String>) -> Option<&'static Expression> {
        let defaults = &self.parameter(name).filter(|_| !open.iter().any(|other| other == name))?.defaults;
        open.push(name.into());
        let found = defaults.iter().find(|default| default.names().all(|name| self.has_value(name, region, open)));
        open.pop();
        found
    }

    pub fn has_value(&self, name: &str, region: usize, open: &mut Vec<String>) -> bool {
        ["L", "x", "pi"].contains(&name) || self.is_given(name, region) || self.default(name, region, open).is_some()
    }

    /// All the names that a case could use.
    pub fn names(&self) -> Vec<&str> {
        let given = self
            .sections
            .parameters
            .iter()
            .map(|entry| &entry.name)
            .chain(self.swept.iter().map(|swept| &swept.0.name));
        self.sections
            .model
            .source()
            .parameters
            .iter()
            .map(|parameter| &parameter.name)
            .chain(given)
            .map(String::as_str)
            .chain(["L", "pi"])
            .collect()
    }

    /// The value of a name that is used at `origin`.
    pub fn name(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Quantity, Error> {
        let (name, context) = match name {
            "pi" => {
                return Ok(Quantity {
                    value: self.program.constant(std::f64::consts::PI),
                    measure: Measure { angle: true, ..Measure::of(None) },
                });
            }
            "x" => {
                return Ok(Quantity {
                    measure: self.name(LENGTH, Context::START, origin)?.measure,
                    value: self.program.x(),
                });
            }
            "L" | LENGTH => (LENGTH, Context { region: 0, ..context }),
            _ => (name, context),
        };
        match self.known.insert((name.into(), context), None) {
            Some(None) => Err(origin.error(format!("`{name}` is defined in terms of itself; give it a value"))),
            known => {
                let quantity = known.flatten().map_or_else(|| self.resolve(name, context, origin), Ok)?;
                self.known.insert((name.into(), context), Some(quantity));
                Ok(quantity)
            }
        }
    }

    fn resolve(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Quantity, Error> {
        let (quantity, given) = match self.in_segment(name, context.region) {
            Some(entry) => (
                self.entry(
                    entry,
                    Source::Segment(context.region),
                    context,
                    Some((name, Context { region: 0, ..context })),
                )?,
                Some(entry.value.origin.clone()),
            ),
            None => self.staged(name, context, origin)?,
        };
        if context.after.is_none() {
            self.resolved.push((name.into(), context.region, quantity.value, given));
        }
        Ok(quantity)
    }

    /// A stage blends a name from its earlier value to the new one, as its input goes from 0 to 1.
    fn staged(&mut self, name: &str, context: Context, origin: &Origin) -> Result<(Quantity, Option<Origin>), Error> {
        let (mut quantity, mut given) = self.initial(name, context, origin)?;
        for (stage, entries) in self.sections.stages.iter().enumerate().take(context.after.unwrap_or(usize::MAX)) {
            let Some(entry) = find(entries, name) else { continue };
            let [before, after] = [stage, stage + 1].map(|done| Context { after: Some(done), ..context });
            let target = self.entry(entry, Source::Stage(stage), after, Some((name, before)))?;
            let measure = quantity.measure.common(target.measure).map_err(|cause| {
                entry.value.origin.error(format!("`{name}` changes its kind in this stage: {cause}"))
            })?;
            let mut value = target.value;
            if context.after.is_none() {
                let (progress, one) = (self.program.input(1 + stage), self.program.constant(1.0));
                let rest = self.program.binary(Operator::Subtract, one, progress);
                let [old, new] = [(rest, quantity.value), (progress, target.value)]
                    .map(|(share, value)| self.program.binary(Operator::Multiply, share, value));
                value = self.program.binary(Operator::Add, old, new);
            }
            let start_is_fine = self
                .program
                .as_constant(quantity.value)
                .is_some_and(|start| self.parameter(name).is_none_or(|p| p.bounds.iter().all(|b| b.admits(start))));
            (quantity, given) =
                (Quantity { value, measure }, if start_is_fine { Some(entry.value.origin.clone()) } else { given });
        }
        for (_, offset) in self.offsets.iter().filter(|offset| offset.0 == name && context.after.is_none()) {
            quantity.value = self.program.binary(Operator::Add, quantity.value, *offset);
        }
        Ok((quantity, given))
    }

    fn initial(&mut self, name: &str, context: Context, origin: &Origin) -> Result<(Quantity, Option<Origin>), Error> {
        if let Some(&(swept, input)) = self.swept.iter().find(|swept| swept.0.name == name) {
            self.used.insert((Source::Parameters, name.into()));
            self.expect(name, self.unit_of(name), swept.measure, Some(swept.largest), &swept.origin)?;
            return Ok((
                Quantity { value: self.program.input(input), measure: swept.measure },
                Some(swept.origin.clone()),
            ));
        }
        if let Some(entry) = find(&self.sections.parameters, name) {
            return Ok((self.entry(entry, Source::Parameters, context, None)?, Some(entry.value.origin.clone())));
        }
        let Some(parameter) = self.parameter(name) else {
            return Err(origin.error(format!(
                "unknown name `{name}`; give it a value in [parameters]{}",
                nearest(name, self.names())
            )));
        };
        let Some(default) = self.default(name, context.region, &mut Vec::new()) else {
            let or = if parameter.defaults.is_empty() {
                String::new()
            } else {
                format!(", or all that its default needs: {}", parameter.default_text)
            };
            return Err(
                origin.error(format!("`{name}` ({}) has no value; give it in [parameters]{or}", parameter.description))
            );
        };
        let Quantity { value, measure } = self.expression(default, context, None, origin, false)?;
        let dimension = parameter.unit.map(|unit| unit.dimension);
        Ok((Quantity { value, measure: Measure { dimension, ..measure }.settled() }, None))
    }

    pub fn unit_of(&self, name: &str) -> Option<Unit> {
        if name == LENGTH { Unit::named("m") } else { self.parameter(name)?.unit }
    }

    fn entry(&mut self, entry: &Entry, source: Source, context: Context, earlier: Earlier) -> Result<Quantity, Error> {
        self.used.insert((source, entry.name.clone()));
        self.written(&entry.name, &entry.value, self.unit_of(&entry.name), context, earlier)
    }

    /// The value that the user gave for `name`, which should be in a unit like `unit`.
    pub fn written(
        &mut self,
        name: &str,
        written: &Written,
        unit: Option<Unit>,
        context: Context,
        earlier: Earlier,
    ) -> Result<Quantity, Error> {
        let Quantity { value, mut measure } =
            self.expression(&written.expression, context, earlier, &written.origin, true)?;
        // An angle may be a factor of anything in a case without units, but is not itself a force or a length.
        if !matches!(written.expression.kind, Kind::Number(_, Some(_))) {
            measure = measure.settled();
        }
        self.expect(name, unit, measure, self.program.as_constant(value), &written.origin)?;
        Ok(Quantity { value, measure: measure.settled() })
    }

    /// Refuses the wrong dimension, and warns of a bare number where a unit was probably meant.
    pub fn expect(
        &mut self,
        name: &str,
        unit: Option<Unit>,
        measure: Measure,
        size: Option<f64>,
        origin: &Origin,
    ) -> Result<(), Error> {
        let Some(unit) = unit else { return Ok(()) };
        if let Some(found) = measure.dimension.filter(|found| *found != unit.dimension) {
            let wanted = if unit.angle {
                "is an angle".into()
            } else if unit.dimension == Dimension::NONE {
                "has no unit".into()
            } else {
                format!("is in {}", unit.dimension)
            };
            let found =
                if found == Dimension::NONE { "a pure number or an angle".into() } else { format!("in {found}") };
            return Err(
                origin.error(format!("wrong dimension: `{name}` {wanted}, but this is {found}; change the unit"))
            );
        }
        let warning = match size {
            Some(size) if unit.angle && !measure.angle && size.abs() > 6.3 => {
                format!("`{name}` = {size} is read in radians; for degrees write \"{size} deg\"")
            }
            Some(size)
                if size != 0.0
                    && unit.dimension != Dimension::NONE
                    && !measure.physical
                    && self.sections.has_units() =>
            {
                format!("`{name}` has no unit, so it is read as {size} {}", unit.dimension)
            }
            _ => return Ok(()),
        };
        let warning = origin.says(warning);
        self.warnings.extend((!self.warnings.contains(&warning)).then_some(warning));
        Ok(())
    }

    /// With `own`, the expression is the user's and its dimensions are checked; otherwise it is a model's default.
    fn expression(
        &mut self,
        expression: &Expression,
        context: Context,
        earlier: Earlier,
        origin: &Origin,
        own: bool,
    ) -> Result<Quantity, Error> {
        let here = || if own { origin.within(&expression.span) } else { origin.clone() };
        self.depth += 1;
        if self.depth > DEPTH_LIMIT {
            return Err(here().error(format!(
                "expressions nest deeper than the limit of {DEPTH_LIMIT} through the names that they use"
            )));
        }
        let mut inner = |part: &Expression| self.expression(part, context, earlier, origin, own);
        let (value, measure) = match &expression.kind {
            Kind::Number(value, unit) => (
                self.program.constant(*value),
                Ok(if *value == 0.0 && unit.is_none() { Measure::default() } else { Measure::of(*unit) }),
            ),
            Kind::Name(name) => {
                let context = earlier.filter(|earlier| earlier.0 == name).map_or(context, |earlier| earlier.1);
                self.name(name, context, &here()).map(|found| (found.value, Ok(found.measure)))?
            }
            Kind::Negate(a) => {
                let (a, minus) = (inner(a)?, self.program.constant(-1.0));
                (self.program.binary(Operator::Multiply, minus, a.value), Ok(a.measure))
            }
            Kind::Call(function, a) => {
                let a = inner(a)?;
                (self.program.call(*function, a.value), measure_of_call(*function, a.measure))
            }
            Kind::Binary(operator, a, b) => {
                let (a, b) = (inner(a)?, inner(b)?);
                (
                    self.program.binary(*operator, a.value, b.value),
                    measure_of_binary(*operator, a.measure, b.measure, self.program.as_constant(b.value)),
                )
            }
            Kind::Prime(_) | Kind::Delta(_) => {
                return Err(here().error("derivatives and variations belong in a model source, not in a case"));
            }
        };
        self.depth -= 1;
        let measure = measure.or_else(|cause| {
            if own {
                Err(here().error(format!("wrong dimension: {cause}")))
            } else {
                Ok(Measure { physical: true, ..Measure::default() })
            }
        })?;
        Ok(Quantity { value, measure })
    }
}
