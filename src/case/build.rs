//! From a case's sections to the solver's problem.

use super::document::{Origin, Written};
use super::measure::Measure;
use super::scope::{Constant, Context, Scope, Swept};
use super::sections::{self, LENGTH, Spread};
use super::{Axis, Case, diagnose};
use crate::Error;
use gradbeam_kernel::Compiled;
use gradbeam_language::{Bound, Expression, Kind, Operator, Unit};
use gradbeam_solver::{EventKind, Guard, Load, Meshing as Mesh, Problem, Region, Support, Trace, Value};
use std::collections::HashMap;

const FINITE: Bound = Bound { value: f64::MIN, lower: true, strict: false };

/// Which names get inputs.
#[derive(Default)]
pub struct Purpose<'a> {
    pub swept: &'a [Swept],
    pub traced: bool,
    /// The names that results are differentiated by.
    pub probed: &'a [String],
}

/// The traced name is its own value plus the difference of two inputs, of which the first moves.
#[derive(Debug, Clone)]
struct Traced {
    input: usize,
    value: Value,
    to: Value,
}

#[derive(Debug, Clone)]
pub struct Built {
    pub problem: Problem,
    /// The load factor, the stages' progress, the swept values, and the rest.
    pub inputs: Vec<f64>,
    pub first_swept: usize,
    traced: Option<Traced>,
    /// For each guard, the name that it guards and where that was given.
    pub guarded: Vec<(String, Origin)>,
    pub warnings: Vec<String>,
}

impl Built {
    /// The inputs and the request for tracing a row.
    pub fn trace(&self, case: &Case, row: &[f64], stop_at: Vec<EventKind>) -> Option<(Vec<f64>, Trace)> {
        let (traced, section) = (self.traced.as_ref()?, case.sections.trace.as_ref()?);
        let mut inputs = self.inputs.clone();
        inputs[..traced.input].copy_from_slice(&row[..traced.input]);
        let value = self.problem.program.evaluate(&self.problem.after(&inputs, usize::MAX), 0.0);
        inputs[traced.input..][..2].fill(value(traced.value));
        Some((
            inputs,
            Trace {
                input: traced.input,
                to: value(traced.to),
                first_step: section.first_step,
                branching: section.branching,
                stop_at,
            },
        ))
    }
}

fn unit(symbols: &[&str]) -> Option<Unit> {
    symbols.iter().try_fold(Unit::ONE, |product, symbol| Some(product.times(Unit::named(symbol)?, 1)))
}

struct Builder<'a> {
    scope: Scope<'a>,
    guards: Vec<Guard>,
    guarded: Vec<(String, Origin)>,
}

impl Builder<'_> {
    /// A constant is checked at once, and anything else whenever it is evaluated.
    fn guard(&mut self, name: &str, value: Value, bound: Bound, region: usize, origin: &Origin) -> Result<(), Error> {
        let region = if self.scope.program.varies(value) { region } else { 0 };
        match self.scope.program.as_constant(value) {
            Some(found) if found.is_finite() && bound.admits(found) => {}
            Some(found) => return Err(origin.error(diagnose::out_of_range(name, bound, Some(found)))),
            None if self.guards.iter().any(|guard| {
                (guard.value, guard.region) == (value, region) && (guard.bound == bound || bound == FINITE)
            }) => {}
            None => {
                self.guards.push(Guard { value, bound, region });
                self.guarded.push((name.into(), origin.clone()));
            }
        }
        Ok(())
    }

    /// A value of a support, a load or the mesh, which cannot depend on x.
    fn single(&mut self, name: &str, written: &Written, unit: Option<Unit>) -> Result<Value, Error> {
        let value = self.scope.written(name, written, unit, Context::PATH, None)?.value;
        if self.scope.program.varies(value) {
            return Err(written
                .origin
                .error(format!("`{name}` has one value, and cannot depend on x; use L or a number")));
        }
        self.guard(name, value, FINITE, 0, &written.origin).map(|()| value)
    }

    fn position(&mut self, name: &str, written: &Written) -> Result<Value, Error> {
        self.single(name, written, unit(&["m"]))
    }

    fn raised(&mut self, value: Value) -> Value {
        let factor = self.scope.program.input(0);
        self.scope.program.binary(Operator::Multiply, factor, value)
    }

    fn applied<const N: usize>(
        &mut self,
        parts: &[Option<Written>; N],
        kinds: [(&str, Option<Unit>); N],
    ) -> Result<[Option<Value>; N], Error> {
        let mut values = [None; N];
        for (index, (name, unit)) in kinds.into_iter().enumerate() {
            let value = parts[index].as_ref().map(|written| self.single(name, written, unit)).transpose()?;
            values[index] = value.map(|value| self.raised(value));
        }
        Ok(values)
    }

    fn support(&mut self, support: &sections::Support) -> Result<Support, Error> {
        let per_metre = unit(&["m"]).map(|metre| Unit::ONE.times(metre, -1));
        let kinds = [("u", unit(&["m"])), ("w", unit(&["m"])), ("theta", unit(&["rad"])), ("curvature", per_metre)];
        Ok(Support { x: self.position("x", &support.x)?, held: self.applied(&support.held, kinds)? })
    }

    fn load(&mut self, load: &sections::Load) -> Result<Load, Error> {
        let zero = self.scope.program.constant(0.0);
        let kinds = [("fx", unit(&["N"])), ("fz", unit(&["N"])), ("couple", unit(&["N", "m"]))];
        let [fx, fz, couple] = self.applied(&load.parts, kinds)?.map(|part| part.unwrap_or(zero));
        Ok(Load {
            x: self.position("x", &load.x)?,
            parts: if load.follower { [zero, zero, fx, fz, couple] } else { [fx, fz, zero, zero, couple] },
        })
    }

    /// All the parameters that the model's code reads, in one region.
    fn parameters(&mut self, region: usize) -> Result<HashMap<String, Value>, Error> {
        let (sections, model) = (self.scope.sections, self.scope.sections.model);
        let code = f64::code(model);
        let formulas = [code.outputs, code.limits, code.applied, code.stiffness]
            .into_iter()
            .chain(code.energy)
            .map(|formula| formula.parameters);
        let (mut parameters, primed) = (HashMap::new(), model.source().primed_parameters());
        for name in formulas.chain(model.kernel.terms.iter().map(|term| term.parameters)).flatten() {
            let value = self.scope.name(name, Context { region, after: None }, &sections.home)?.value;
            if self.scope.program.varies(value) && primed.iter().any(|primed| primed == name) {
                let message = format!(
                    "`{name}` cannot depend on x: it stands under a prime in the model's source, which takes it as constant"
                );
                return Err(self.origin_of(name, region).error(message));
            }
            let is_load = model.source().parameter(name).is_some_and(|parameter| parameter.load);
            parameters.insert(name.to_string(), if is_load { self.raised(value) } else { value });
        }
        Ok(parameters)
    }

    /// Where a name was given; or else where one was that its default uses.
    fn origin_of(&self, name: &str, region: usize) -> Origin {
        let given = |name: &str| {
            self.scope
                .resolved
                .iter()
                .find(|entry| entry.0 == name && entry.1 == region)
                .and_then(|entry| entry.3.clone())
        };
        let through_default = || self.scope.default(name, region, &mut Vec::new())?.names().filter_map(given).last();
        given(name).or_else(through_default).unwrap_or_else(|| self.scope.sections.home.clone())
    }

    fn guard_parameters(&mut self) -> Result<(), Error> {
        for (name, region, value, _) in self.scope.resolved.clone() {
            let declared = self.scope.sections.model.source().parameter(&name).map(|parameter| &parameter.bounds[..]);
            let bounds = if name == LENGTH { &[Bound::POSITIVE] } else { declared.unwrap_or_default() };
            let origin = self.origin_of(&name, region);
            if name == LENGTH && self.scope.program.varies(value) {
                return Err(origin.error("the length cannot depend on x"));
            }
            bounds.iter().chain([&FINITE]).try_for_each(|bound| self.guard(&name, value, *bound, region, &origin))?;
        }
        Ok(())
    }

    fn problem(&mut self, probed: Vec<usize>) -> Result<Problem, Error> {
        let sections = self.scope.sections;
        let (from, to) =
            (self.scope.program.constant(0.0), self.scope.name(LENGTH, Context::PATH, &sections.home)?.value);
        let supports = sections.supports.iter().map(|support| self.support(support)).collect::<Result<_, _>>()?;
        let loads = sections.loads.iter().map(|load| self.load(load)).collect::<Result<_, _>>()?;
        let mesh = match &sections.mesh {
            sections::Mesh::Elements(count) => Mesh::Elements(*count),
            sections::Mesh::Tolerance(tolerance) => Mesh::Tolerance(*tolerance),
            sections::Mesh::Nodes(nodes, _) => {
                Mesh::Nodes(nodes.iter().map(|node| self.position("nodes", node)).collect::<Result<_, _>>()?)
            }
        };
        let mut regions = vec![Region { from, to, parameters: self.parameters(0)? }];
        for segment in &sections.segments {
            let (from, to) = (self.position("from", &segment.from)?, self.position("to", &segment.to)?);
            regions.push(Region { from, to, parameters: self.parameters(regions.len())? });
        }
        self.guard_parameters()?;
        let (history, guards) = ((0..=sections.stages.len()).collect(), std::mem::take(&mut self.guards));
        Ok(Problem {
            model: sections.model,
            program: self.scope.program.clone(),
            history,
            probed,
            meshing: mesh,
            supports,
            loads,
            regions,
            guards,
        })
    }
}

impl Case {
    /// The values of a sweep, which may use whatever is not swept.
    pub(crate) fn constants(&self, name: &str, values: &[&Written], swept: &[String]) -> Result<Vec<Constant>, Error> {
        let placeholder = |name: &String| Swept {
            name: name.clone(),
            origin: self.sections.home.clone(),
            measure: Measure::default(),
            first: 0.0,
            largest: 0.0,
        };
        let (placeholders, mut scope) = (swept.iter().map(placeholder).collect::<Vec<_>>(), Scope::new(&self.sections));
        scope.swept = placeholders.iter().map(|swept| (swept, 0)).collect();
        let constant = |written: &&Written| {
            let unit = scope.unit_of(name).filter(|_| !matches!(written.expression.kind, Kind::Number(_, None)));
            let quantity = scope.written(name, written, unit, Context::START, None)?;
            match scope.program.as_constant(quantity.value) {
                Some(value) if value.is_finite() => Ok(Constant { value, measure: quantity.measure }),
                Some(value) => Err(written.origin.error(diagnose::out_of_range(name, FINITE, Some(value)))),
                None => Err(written.origin.error("a swept value cannot depend on x or on another swept value; sweep a variable, and use it in [parameters]")),
            }
        };
        values.iter().map(constant).collect()
    }

    /// The problem with nothing swept. A swept name that has no value of its own takes its first.
    pub(crate) fn build_single(&self, traced: bool, probed: &[String]) -> Result<Built, Error> {
        let mut case = self.clone();
        let unset = |axis: &&Axis| self.sections.parameters.iter().all(|entry| entry.name != axis.name);
        for axis in self.sections.axes.iter().filter(unset) {
            let first = match &axis.spread {
                Spread::List(values) => &values[0],
                Spread::Range { from, .. } => from,
            };
            case.sections.parameters.push(sections::Entry {
                name: axis.name.clone(),
                value: first.clone(),
                key: axis.key.clone(),
            });
        }
        let built = case.build(&Purpose { swept: &[], traced, probed })?;
        gradbeam_solver::validate(&built.problem, &built.inputs)
            .map_err(|failure| diagnose::invalid(self, &built, &built.inputs, failure, ""))?;
        Ok(built)
    }

    pub(crate) fn build(&self, purpose: &Purpose) -> Result<Built, Error> {
        let (sections, mut scope) = (&self.sections, Scope::new(&self.sections));
        let (mut inputs, first_swept) = (vec![0.0; 1 + sections.stages.len()], 1 + sections.stages.len());
        scope.swept = purpose.swept.iter().zip(first_swept..).collect();
        inputs.extend(purpose.swept.iter().map(|swept| swept.first));
        let trace = sections.trace.as_ref().filter(|_| purpose.traced).map(|trace| (trace, inputs.len()));
        if let Some((trace, input)) = trace {
            let [moving, start] = [input, input + 1].map(|input| scope.program.input(input));
            scope.offsets.push((trace.parameter.clone(), scope.program.binary(Operator::Subtract, moving, start)));
            inputs.extend([0.0; 2]);
        }
        let (probed, asked) =
            ((inputs.len()..).take(purpose.probed.len()).collect(), Origin::Elsewhere("sensitivities".into()));
        for name in purpose.probed {
            scope.offsets.push((sections::canonical(name, &asked)?, scope.program.input(inputs.len())));
            inputs.push(0.0);
        }
        let mut builder = Builder { scope, guards: Vec::new(), guarded: Vec::new() };
        let mut problem =
            builder.problem(probed).map_err(|error| diagnose::misspelt(&builder.scope).unwrap_or(error))?;
        let Builder { mut scope, guarded, .. } = builder;
        for (index, (name, _)) in scope.offsets.iter().enumerate() {
            diagnose::movable(&scope, name, trace.filter(|_| index == 0).map_or(&asked, |trace| &trace.0.origin))?;
        }
        let mut traced = None;
        if let Some((trace, input)) = trace {
            let (end, unit) =
                (Context { region: 0, after: Some(sections.stages.len()) }, scope.unit_of(&trace.parameter));
            let (from, to) = (
                scope.name(&trace.parameter, end, &trace.origin)?,
                scope.written(&trace.parameter, &trace.to, unit, end, None)?,
            );
            from.measure
                .common(to.measure)
                .map_err(|cause| trace.to.origin.error(format!("wrong dimension: {cause}")))?;
            (traced, problem.program) =
                (Some(Traced { input, value: from.value, to: to.value }), scope.program.clone());
        }
        diagnose::unused(&mut scope, &problem)?;
        Ok(Built { problem, inputs, first_swept, traced, guarded, warnings: scope.warnings })
    }

    /// The expressions that are read apart from the problem: those of the sweep and of the trace.
    pub(super) fn aside(sections: &sections::Sections) -> Vec<&Expression> {
        let swept = sections.axes.iter().flat_map(|axis| axis.spread.values());
        swept.chain(sections.trace.iter().map(|trace| &trace.to)).map(|written| &written.expression).collect()
    }
}

impl<T> Spread<T> {
    /// The values that are written out.
    pub fn values(&self) -> Vec<&T> {
        match self {
            Self::List(values) => values.iter().collect(),
            Self::Range { from, to, .. } => vec![from, to],
        }
    }
}
