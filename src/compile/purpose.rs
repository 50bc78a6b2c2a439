//! Compiles a case for what is asked of it. That decides which names become inputs.

use super::compiled::{Compiled, FINITE, Traced, out_of_range};
use super::names::Names;
use super::problem::{Built, build_problem};
use super::scope::{Context, Offset, Scope, Time};
use super::unused::{check_movable, check_unused, misspelling};
use crate::error::Error;
use crate::input::{Constant, Entry, Origin, Sections, Swept, TraceEntry, Written, canonical};
use gradbeam_language::{Kind, Operator};
use gradbeam_solver::Value;

#[derive(Default, Clone, Copy)]
pub struct Purpose<'a> {
    pub swept: &'a [Swept],
    /// The first of those that move together along a trajectory, and how many they are.
    pub trajectory: Option<(usize, usize)>,
    /// The parameter of `[trace]` moves.
    pub traced: bool,
    /// The names that results are differentiated by.
    pub probed: &'a [String],
}

pub fn compile(sections: &Sections, purpose: Purpose) -> Result<Compiled, Error> {
    let mut scope = Scope::new(Names { sections, swept: purpose.swept });
    let first_swept = scope.first_swept();
    let mut inputs = vec![0.0; first_swept];
    inputs.extend(purpose.swept.iter().map(|swept| swept.first));
    scope.trajectory = purpose.trajectory.map_or(0..0, |(first, count)| first..first + count);
    inputs.extend(scope.trajectory_at_rest());

    let trace = sections.trace.as_ref().filter(|_| purpose.traced);
    let traced_input = inputs.len();
    if let Some(trace) = trace {
        let [moving, start] = [traced_input, traced_input + 1].map(|input| scope.program.input(input));
        let value = scope.program.binary(Operator::Subtract, moving, start);
        scope.offsets.push(Offset { name: trace.parameter.clone(), value });
        inputs.extend([0.0; 2]);
    }
    let asked = Origin::Elsewhere("sensitivities".into());
    let probed_names = purpose.probed.iter().map(|name| canonical(name, &asked)).collect::<Result<Vec<_>, _>>()?;
    let mut probed = Vec::new();
    for name in &probed_names {
        probed.push(inputs.len());
        scope.offsets.push(Offset { name: name.clone(), value: scope.program.input(inputs.len()) });
        inputs.push(0.0);
    }

    let Built { mut problem, guarded, layers, loads } =
        build_problem(&mut scope).map_err(|error| misspelling(scope.names).unwrap_or(error))?;
    if let Some(trace) = trace {
        check_movable(&scope, &trace.parameter, &trace.origin)?;
    }
    for name in &probed_names {
        check_movable(&scope, name, &asked)?;
    }
    let traced = trace.map(|trace| ends_of_trace(&mut scope, trace, traced_input)).transpose()?;
    if traced.is_some() {
        problem.program = scope.program.clone();
    }
    check_unused(&mut scope, &problem)?;
    let warnings = std::mem::take(&mut scope.warnings);
    let mut stages: Vec<_> = sections.stages.iter().map(|stage| staged(&mut scope, stage)).collect();
    let has_start = sections.has_start;
    if has_start {
        let moved: Vec<Entry> =
            sections.parameters.iter().filter(|entry| entry.value.before.is_some()).cloned().collect();
        stages.push(staged(&mut scope, &moved));
    }
    problem.program = scope.program;
    if problem.initial.is_some() {
        // Its curve is read at other places than the parameters are.
        let guarded = problem.guards.iter().map(|guard| guard.value);
        problem.program.keep_along(problem.values().into_iter().chain(guarded));
    }
    let has_units = scope.names.have_units();
    Ok(Compiled {
        problem,
        inputs,
        first_swept,
        probed,
        traced,
        has_start,
        stages,
        data: sections.data().cloned().collect(),
        guarded,
        layers,
        loads,
        has_units,
        warnings,
    })
}

/// The names that a stage moves, with their values along the path. Those that vary along the beam are left out.
fn staged(scope: &mut Scope, stage: &[Entry]) -> Vec<(String, Value)> {
    let with_value = |entry: &Entry| {
        let value = scope.name(&entry.name, Context::PATH, &entry.key).ok()?.value;
        (!scope.program.varies(value)).then(|| (entry.name.clone(), value))
    };
    stage.iter().filter_map(with_value).collect()
}

fn ends_of_trace(scope: &mut Scope, trace: &TraceEntry, input: usize) -> Result<Traced, Error> {
    let name = &trace.parameter;
    let loaded = Context { region: 0, time: Time::AfterStages(scope.names.sections.stages.len()) };
    let from = scope.name(name, loaded, &trace.origin)?;
    let to = scope.written(name, &trace.to, scope.names.sections.unit_of(name), loaded)?;
    from.measure.common(to.measure).map_err(|cause| trace.to.origin.error(format!("wrong dimension: {cause}")))?;
    Ok(Traced { input, from: from.value, to: to.value, first_step: trace.first_step, branching: trace.branching })
}

/// One valid case, with nothing swept. A swept name that has no value of its own takes its first.
pub fn compile_single(sections: &Sections, purpose: Purpose) -> Result<Compiled, Error> {
    let mut compiled = compile(&sections.single(), Purpose { swept: &[], ..purpose })?;
    compiled.validate(sections, &compiled.inputs, "")?;
    compiled.warnings.extend(compiled.tight_bend(sections, &compiled.inputs));
    Ok(compiled)
}

/// The values of an axis of a sweep, which may use whatever is not `swept`.
pub fn constants(
    sections: &Sections,
    name: &str,
    values: &[&Written],
    swept: &[String],
) -> Result<Vec<Constant>, Error> {
    let swept: Vec<Swept> = swept.iter().map(|name| Swept::unchecked(name, sections.home.clone(), 0.0)).collect();
    let mut scope = Scope::new(Names { sections, swept: &swept });
    let constant = |written: &&Written| {
        // Bare numbers are judged together, once the whole axis is known.
        let is_bare = matches!(written.expression.kind, Kind::Number(_, None));
        let unit = scope.names.sections.unit_of(name).filter(|_| !is_bare);
        let quantity = scope.written(name, written, unit, Context::START)?;
        match scope.program.as_constant(quantity.value) {
            Some(value) if value.is_finite() => Ok(Constant { value, measure: quantity.measure }),
            Some(value) => Err(written.origin.error(out_of_range(name, FINITE, Some(value)))),
            None => {
                let advice = "sweep a variable, and use it in [parameters]";
                Err(written
                    .origin
                    .error(format!("a swept value cannot depend on x or on another swept value; {advice}")))
            }
        }
    };
    values.iter().map(constant).collect()
}
