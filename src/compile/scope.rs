//! Gives every name its value, as an instruction of the problem's program, and checks dimensions on the way.

use super::arc::length_under;
use super::dimensions::{Doubt, Operand, doubt, doubt_of_angle, mismatch, slip_warning};
use super::names::{Names, find};
use super::quantity::Quantity;
use super::tables::{doubt_of_value, look_up, warnings_of_data};
use crate::error::Error;
use crate::input::{Entry, InitialEntry, LENGTH, Measure, Origin, SPAN, Swept, Written};
use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use gradbeam_language::{Expression, Kind, Operator, Slip, Unit, nearest};
use gradbeam_solver::{Program, Trajectory, Value};
use std::ops::Range;

/// How deep expressions may nest, through the names that they use.
const DEPTH_LIMIT: usize = 400;
/// A traced name moves by two inputs, and a probed one by one.
const MOST_INPUTS_OF_OFFSET: usize = 2;
/// The inputs are this, the progress of each stage and of the way from a start, the swept values, those of a trajectory, and
/// then those that move a name.
pub const LOAD_FACTOR: usize = 0;

/// When a name is looked up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Time {
    /// Its value moves with the stages, and with a trace.
    AlongPath,
    AfterStages(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    /// Zero outside all segments, or else a segment's number.
    pub region: usize,
    pub time: Time,
}

impl Context {
    pub const PATH: Self = Self { region: 0, time: Time::AlongPath };
    pub const START: Self = Self { region: 0, time: Time::AfterStages(0) };
}

/// Which entry gave a name its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Parameters,
    Segment(usize),
    Stage(usize),
}

/// A name with its value along the path.
#[derive(Debug, Clone)]
pub struct Resolved {
    pub name: String,
    pub region: usize,
    pub value: Value,
    /// `None` if it has its default.
    pub given: Option<Origin>,
}

/// What is added to a traced or a probed name.
pub struct Offset {
    pub name: String,
    pub value: Value,
}

/// A name's value, and where it was given unless that is its default.
struct Found {
    quantity: Quantity,
    given: Option<Origin>,
}

#[derive(Clone, Copy)]
enum Lookup {
    /// The name is being resolved, so to meet it again is a circle.
    Open,
    Done(Quantity),
}

/// A name that stands for its earlier value inside its own entry: `EI = "3*EI"` in a segment or a stage.
#[derive(Clone, Copy)]
struct Earlier<'n> {
    name: &'n str,
    context: Context,
}

/// How an expression is read.
#[derive(Clone, Copy)]
struct Reading<'r> {
    context: Context,
    earlier: Option<Earlier<'r>>,
    /// Names that have these values here, whatever the case says.
    bound: &'r [(&'r str, Quantity)],
    origin: &'r Origin,
    /// The user wrote it, so its dimensions are checked. Otherwise it is a model's default.
    is_own: bool,
    /// It must come to an angle.
    is_angle: bool,
}

pub struct Scope<'a> {
    pub names: Names<'a>,
    pub program: Program,
    pub offsets: Vec<Offset>,
    /// The swept names that move together along a trajectory, if any do.
    pub trajectory: Range<usize>,
    pub used: HashSet<(Source, String)>,
    /// In the order of their first use.
    pub resolved: Vec<Resolved>,
    pub warnings: Vec<String>,
    has_units: bool,
    /// The names and the units that have had a warning. What is made from them needs none.
    doubted: HashSet<String>,
    known: HashMap<(String, Context), Lookup>,
    depth: usize,
}

impl<'a> Scope<'a> {
    pub fn new(names: Names<'a>) -> Self {
        Self {
            names,
            program: Program::default(),
            offsets: Vec::new(),
            trajectory: 0..0,
            used: HashSet::new(),
            resolved: Vec::new(),
            warnings: [&names.sections.model.source().warnings[..], &warnings_of_data(names)].concat(),
            has_units: names.have_units(),
            doubted: HashSet::new(),
            known: HashMap::new(),
            depth: 0,
        }
    }

    /// The input of the first swept name.
    pub fn first_swept(&self) -> usize {
        let sections = self.names.sections;
        LOAD_FACTOR + 1 + sections.stages.len() + usize::from(sections.has_start)
    }

    /// The inputs of a trajectory that stands at its first row.
    pub fn trajectory_at_rest(&self) -> Vec<f64> {
        let count = if self.trajectory.is_empty() { 0 } else { Trajectory::FROM + self.trajectory.len() };
        (0..count).map(|input| f64::from(input == Trajectory::SPAN)).collect()
    }

    /// A swept name's value, which on a trajectory moves from that of the last row to its own.
    fn swept_value(&mut self, index: usize) -> Value {
        let own = self.program.input(self.first_swept() + index);
        if !self.trajectory.contains(&index) {
            return own;
        }
        let first = self.first_swept() + self.names.swept.len();
        let inputs = [0, Trajectory::END, Trajectory::SPAN, Trajectory::FROM + index - self.trajectory.start];
        let [here, end, span, from] = inputs.map(|input| self.program.input(first + input));
        let left = self.program.binary(Operator::Subtract, end, here);
        let share = self.program.binary(Operator::Divide, left, span);
        self.blend(own, from, share)
    }

    /// The value of a name that is used at `origin`.
    pub fn name(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Quantity, Error> {
        match name {
            "pi" => Ok(Quantity { value: self.program.constant(std::f64::consts::PI), measure: Measure::ANGLE }),
            "x" => {
                Ok(Quantity { measure: self.name(LENGTH, Context::START, origin)?.measure, value: self.program.x() })
            }
            "L" | LENGTH => self.look_up(LENGTH, Context { region: 0, ..context }, origin),
            _ => self.look_up(name, context, origin),
        }
    }

    fn look_up(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Quantity, Error> {
        let quantity = match self.known.insert((name.into(), context), Lookup::Open) {
            Some(Lookup::Open) => {
                return Err(origin.error(format!("`{name}` is defined in terms of itself; give it a value")));
            }
            Some(Lookup::Done(quantity)) => quantity,
            None => self.resolve(name, context, origin)?,
        };
        self.known.insert((name.into(), context), Lookup::Done(quantity));
        Ok(quantity)
    }

    fn resolve(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Quantity, Error> {
        let Found { quantity, given } = match self.names.in_segment(name, context.region) {
            Some(entry) => {
                let outside = Context { region: 0, ..context };
                self.entry(entry, Source::Segment(context.region), context, Some(outside))?
            }
            None => self.staged(name, context, origin)?,
        };
        if context.time == Time::AlongPath {
            self.resolved.push(Resolved { name: name.into(), region: context.region, value: quantity.value, given });
        }
        Ok(quantity)
    }

    /// A name's value through the stages, with its offsets.
    fn staged(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Found, Error> {
        let stages = &self.names.sections.stages;
        let stages = match context.time {
            Time::AlongPath => stages,
            Time::AfterStages(count) => &stages[..count],
        };
        let mut found = self.initial(name, context, origin)?;
        for (stage, entries) in stages.iter().enumerate() {
            if let Some(entry) = find(entries, name) {
                found = self.through_stage(found, stage, entry, context)?;
            }
        }
        if context.time == Time::AlongPath {
            for offset in self.offsets.iter().filter(|offset| offset.name == name) {
                found.quantity.value = self.program.binary(Operator::Add, found.quantity.value, offset.value);
            }
        }
        Ok(found)
    }

    /// A stage blends a name from its earlier value to the new one, as its input goes from 0 to 1.
    fn through_stage(&mut self, start: Found, stage: usize, entry: &Entry, context: Context) -> Result<Found, Error> {
        let name = &entry.name;
        let [before, after] = [stage, stage + 1].map(|done| Context { time: Time::AfterStages(done), ..context });
        let end = self.entry(entry, Source::Stage(stage), after, Some(before))?;
        let measure = (start.quantity.measure.common(end.quantity.measure))
            .map_err(|cause| entry.value.origin.error(format!("`{name}` changes its kind in this stage: {cause}")))?;
        let value = match context.time {
            Time::AlongPath => {
                let progress = self.program.input(LOAD_FACTOR + 1 + stage);
                self.blend(start.quantity.value, end.quantity.value, progress)
            }
            Time::AfterStages(_) => end.quantity.value,
        };
        // If the name leaves its range, the stage is to blame unless it started outside.
        let bounds = self.names.parameter(name).map_or(&[][..], |parameter| &parameter.bounds);
        let constant_start = self.program.as_constant(start.quantity.value);
        let starts_in_range = constant_start.is_some_and(|start| bounds.iter().all(|bound| bound.admits(start)));
        Ok(Found {
            quantity: Quantity { value, measure },
            given: if starts_in_range { end.given } else { start.given },
        })
    }

    /// (1 − progress)·from + progress·to, which is exact at both ends.
    fn blend(&mut self, from: Value, to: Value, progress: Value) -> Value {
        let one = self.program.constant(1.0);
        let rest = self.program.binary(Operator::Subtract, one, progress);
        let old = self.program.binary(Operator::Multiply, rest, from);
        let new = self.program.binary(Operator::Multiply, progress, to);
        self.program.binary(Operator::Add, old, new)
    }

    /// A name's value before any stage.
    fn initial(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Found, Error> {
        let names = self.names;
        if let (LENGTH, Some(InitialEntry::Height { height, span })) = (name, &names.sections.initial) {
            return self.length_under(height, span, context);
        }
        if let Some(index) = names.swept.iter().position(|swept| swept.name == name) {
            let swept = &names.swept[index];
            self.used.insert((Source::Parameters, name.into()));
            self.check_unit(
                name,
                names.sections.unit_of(name),
                swept.measure,
                Some(swept.largest_bare),
                &swept.origin,
            )?;
            let value = self.swept_value(index);
            return Ok(Found {
                quantity: Quantity { value, measure: swept.measure },
                given: Some(swept.origin.clone()),
            });
        }
        match find(&names.sections.parameters, name) {
            Some(entry) => self.entry(entry, Source::Parameters, context, None),
            None => Ok(Found { quantity: self.default(name, context, origin)?, given: None }),
        }
    }

    fn default(&mut self, name: &str, context: Context, origin: &Origin) -> Result<Quantity, Error> {
        let Some(parameter) = self.names.parameter(name) else {
            let as_unit = Unit::spelt_like(name).map(|symbol| format!("; or did you mean the unit `{symbol}`?"));
            let as_reciprocal =
                Unit::named(name).map(|_| format!("; as a unit it follows a number, as in `2 1/{name}`"));
            let as_unit = as_reciprocal.or(as_unit);
            let hint = nearest(name, self.names.all()) + &as_unit.unwrap_or_default();
            return Err(origin.error(format!("unknown name `{name}`; give it a value in [parameters]{hint}")));
        };
        let Some(default) = self.names.default(name, context.region) else {
            let mut message = format!("`{name}` ({}) has no value; give it in [parameters]", parameter.description);
            if !parameter.defaults.is_empty() {
                message += &format!(", or all that its default needs: {}", parameter.default_text);
            }
            return Err(origin.error(message));
        };
        let Quantity { value, measure } = self.of_source(default, &[], context, origin)?;
        let dimension = parameter.unit.map(|unit| unit.dimension);
        Ok(Quantity { value, measure: Measure { dimension, ..measure }.settled() })
    }

    /// An expression from a model's source.
    pub fn of_source(
        &mut self,
        expression: &Expression,
        bound: &[(&str, Quantity)],
        context: Context,
        origin: &Origin,
    ) -> Result<Quantity, Error> {
        self.expression(expression, Reading { context, earlier: None, bound, origin, is_own: false, is_angle: false })
    }

    /// The height and the span of an initial shape. In the height, the program's x stands for X.
    pub fn height_and_span(
        &mut self,
        height: &Written,
        span: &Written,
        context: Context,
    ) -> Result<[Quantity; 2], Error> {
        if height.expression.names().any(|name| ["x", "L", LENGTH].contains(&name)) {
            return Err(height.origin.error("a height is written in `X` and `span`; x and L follow from it"));
        }
        let span = self.written(SPAN, span, Unit::named("m"), context)?;
        let bound = [("X", Quantity { value: self.program.x(), ..span })];
        Ok([self.checked("height", height, Unit::named("m"), context, None, &bound)?, span])
    }

    fn length_under(&mut self, written: &Written, span: &Written, context: Context) -> Result<Found, Error> {
        let origin = &span.origin;
        let [height, span] = self.height_and_span(written, span, context)?;
        let inputs = self.trial_inputs(|swept| swept.first);
        if self.program.varies(span.value) || self.program.evaluate(&inputs, 0.0)(span.value) <= 0.0 {
            return Err(origin.error("`span` must be one value above 0; change it"));
        }
        let advice = "its slope must be finite and free of jumps all over the span; for a steep shape give `angle`";
        let value = length_under(&mut self.program, height.value, span.value, &inputs)
            .ok_or_else(|| written.origin.error(format!("the length under this height cannot be found: {advice}")))?;
        Ok(Found { quantity: Quantity { value, ..span }, given: Some(origin.clone()) })
    }

    /// The name of the length and where it is moved, if it follows from a height and so cannot be.
    pub fn moved_length(&self) -> Option<(&'static str, &'a Origin)> {
        let sections = self.names.sections;
        let Some(InitialEntry::Height { span, .. }) = &sections.initial else { return None };
        let in_stage = sections.stages.iter().find_map(|stage| find(stage, LENGTH)).map(|entry| &entry.key);
        let is_offset = self.offsets.iter().any(|offset| offset.name == LENGTH);
        Some((LENGTH, in_stage.or((is_offset || self.names.is_given(LENGTH, 0)).then_some(&span.origin))?))
    }

    /// Inside the entry, its own name stands for its value in the context `earlier`.
    fn entry(
        &mut self,
        entry: &Entry,
        source: Source,
        context: Context,
        earlier: Option<Context>,
    ) -> Result<Found, Error> {
        let name = &entry.name;
        self.used.insert((source, name.clone()));
        let earlier = earlier.map(|context| Earlier { name, context });
        let quantity = self.checked(name, &entry.value, self.names.sections.unit_of(name), context, earlier, &[])?;
        Ok(Found { quantity, given: Some(entry.value.origin.clone()) })
    }

    /// The value that the user gave for `name`, which should be in a unit like `unit`.
    pub fn written(
        &mut self,
        name: &str,
        written: &Written,
        unit: Option<Unit>,
        context: Context,
    ) -> Result<Quantity, Error> {
        self.checked(name, written, unit, context, None, &[])
    }

    fn checked(
        &mut self,
        name: &str,
        written: &Written,
        unit: Option<Unit>,
        context: Context,
        earlier: Option<Earlier>,
        bound: &[(&str, Quantity)],
    ) -> Result<Quantity, Error> {
        let reading = Reading {
            context,
            earlier,
            bound,
            origin: &written.origin,
            is_own: true,
            is_angle: unit.is_some_and(Unit::is_angle),
        };
        let has_value =
            |name: &str| self.names.has_value(name, context.region) || bound.iter().any(|own| own.0 == name);
        let has_values = |reading: &&Expression| reading.names().all(has_value);
        let expression = written.with_variables.as_deref().filter(has_values).unwrap_or(&written.expression);
        let Quantity { mut value, mut measure } = self.expression(expression, reading)?;
        if let Some((factor, in_tesla)) = unit.and_then(|unit| measure.in_tesla_for(unit)) {
            let factor = self.program.constant(factor);
            value = self.program.binary(Operator::Multiply, factor, value);
            measure = in_tesla;
        }
        // An angle may be a factor of anything in a case without units, but is not itself a force or a length.
        let is_number_with_unit = matches!(expression.kind, Kind::Number(_, Some(_)));
        let checked = if is_number_with_unit { measure } else { measure.settled() };
        let is_doubted = |name: &str| self.doubted.contains(if ["L", "x"].contains(&name) { LENGTH } else { name });
        let may_be_bare =
            unit.is_some_and(|unit| if unit.is_angle() { !measure.angle } else { self.has_units && !measure.physical });
        let bare = (may_be_bare && !expression.names().any(is_doubted)).then(|| self.greatest_bare(value)).flatten();
        self.check_unit(name, unit, checked, bare, &written.origin)?;
        if let Some(doubt) =
            unit.filter(|_| may_be_bare).and_then(|unit| doubt_of_value(&self.names.sections.tables, expression, unit))
        {
            self.warn(written.origin.says(doubt));
        }
        if let Some(before) = &written.before {
            // Its doubts were told with the earlier state.
            let warnings = self.warnings.len();
            let before = self.checked(name, before, unit, context, earlier, bound)?;
            self.warnings.truncate(warnings);
            let progress = self.program.input(self.first_swept() - 1);
            value = self.blend(before.value, value, progress);
        }
        Ok(Quantity { value, measure: measure.settled() })
    }

    /// The inputs at the end of the history, with a value for each swept name.
    fn trial_inputs(&self, value_of: fn(&Swept) -> f64) -> Vec<f64> {
        let mut inputs = vec![1.0; self.first_swept()];
        inputs.extend(self.names.swept.iter().map(value_of));
        inputs.extend(self.trajectory_at_rest());
        inputs.resize(inputs.len() + MOST_INPUTS_OF_OFFSET * self.offsets.len(), 0.0);
        inputs
    }

    /// About the greatest that a value gets from the bare numbers of the stages and of a study.
    fn greatest_bare(&self, value: Value) -> Option<f64> {
        let inputs = self.trial_inputs(|swept| swept.largest_bare);
        let found = self.program.as_constant(value).unwrap_or_else(|| self.program.evaluate(&inputs, 0.0)(value));
        (found.is_finite() && !self.program.varies(value)).then_some(found)
    }

    /// Refuses the wrong dimension, and warns of a bare number where a unit was probably meant.
    fn check_unit(
        &mut self,
        name: &str,
        unit: Option<Unit>,
        measure: Measure,
        value: Option<f64>,
        origin: &Origin,
    ) -> Result<(), Error> {
        if let Some(slip @ Slip { written, .. }) = measure.slip
            && self.doubted.insert(written.into())
        {
            self.warn(origin.says(slip_warning(slip)));
        }
        let Some(unit) = unit else { return Ok(()) };
        if let Some(message) = mismatch(name, unit, measure) {
            return Err(origin.error(message));
        }
        if let Some(doubt) = value.and_then(|value| doubt(name, unit, measure, value, self.has_units)) {
            self.doubted.insert(name.into());
            self.warn(origin.says(doubt));
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn operand<'e>(&mut self, expression: &'e Expression, reading: Reading) -> Result<(Value, Operand<'e>), Error> {
        let Quantity { value, measure } = self.expression(expression, reading)?;
        Ok((value, Operand { expression, measure, constant: self.program.as_constant(value) }))
    }

    fn expression(&mut self, expression: &Expression, reading: Reading) -> Result<Quantity, Error> {
        let here = || if reading.is_own { reading.origin.within(&expression.span) } else { reading.origin.clone() };
        self.depth += 1;
        if self.depth > DEPTH_LIMIT {
            let message =
                format!("expressions nest deeper than the limit of {DEPTH_LIMIT} through the names that they use");
            return Err(here().error(message));
        }
        let (value, measure) = match &expression.kind {
            // Zero is the same in every unit.
            Kind::Number(zero @ 0.0, None) => (self.program.constant(*zero), Ok(Measure::default())),
            Kind::Number(value, unit) => (self.program.constant(*value), Ok(Measure::of(*unit))),
            Kind::Name(name) if let Some((_, own)) = reading.bound.iter().find(|(own, _)| own == name) => {
                (own.value, Ok(own.measure))
            }
            Kind::Name(name) => {
                let earlier = reading.earlier.filter(|earlier| earlier.name == name);
                let found = self.name(name, earlier.map_or(reading.context, |earlier| earlier.context), &here())?;
                (found.value, Ok(found.measure))
            }
            Kind::Negate(a) => {
                let a = self.expression(a, reading)?;
                let minus_one = self.program.constant(-1.0);
                (self.program.binary(Operator::Multiply, minus_one, a.value), Ok(a.measure))
            }
            Kind::Call(function, a) => {
                let a = self.expression(a, reading)?;
                (self.program.call(*function, a.value), a.measure.after_call(*function))
            }
            Kind::Special(name, a, b) => {
                let argument = self.expression(a, reading)?;
                let found = look_up(&mut self.program, &self.names.sections.tables, name, argument, b.is_some());
                let (Quantity { value, measure }, doubt) = found.map_err(|cause| here().error(cause))?;
                doubt.into_iter().for_each(|doubt| self.warn(here().says(doubt)));
                (value, Ok(measure))
            }
            Kind::Binary(operator, a, b) => {
                let (left, a) = self.operand(a, reading)?;
                let (right, b) = self.operand(b, reading)?;
                match doubt_of_angle(expression, *operator, [&a, &b], reading.is_angle).filter(|_| reading.is_own) {
                    Some(Doubt::Refusal(cause)) => return Err(here().error(cause)),
                    Some(Doubt::Warning(cause)) => self.warn(here().says(cause)),
                    None => {}
                }
                let is_ratio = *operator == Operator::Divide && b.is_in_degrees();
                let measure = a.measure.after_binary(*operator, b.measure, b.constant);
                let measure = measure.map(|measure| Measure { angle: measure.angle && !is_ratio, ..measure });
                (self.program.binary(*operator, left, right), measure)
            }
            Kind::Prime(_) | Kind::Delta(_) | Kind::Rate(_) => {
                return Err(here().error("derivatives and variations belong in a model source, not in a case"));
            }
        };
        self.depth -= 1;
        match measure {
            Ok(measure) => Ok(Quantity { value, measure }),
            Err(cause) if reading.is_own => Err(here().error(format!("wrong dimension: {cause}"))),
            Err(_) => Ok(Quantity { value, measure: Measure { physical: true, ..Measure::default() } }),
        }
    }
}
