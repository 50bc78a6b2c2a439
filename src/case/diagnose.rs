//! Messages for cases that parse but describe no beam.

use super::scope::{Context, Scope, Source};
use super::sections::{Entry, Mesh};
use super::{Built, Case, Origin};
use crate::Error;
use gradbeam_language::{Bound, Expression, nearest};
use gradbeam_solver::{Failure, Invalid, Problem, Value};

pub fn out_of_range(name: &str, bound: Bound, found: Option<f64>) -> String {
    match found {
        Some(found) if !found.is_finite() => {
            format!("`{name}` comes to {found}; it must be a finite number, so check its expression")
        }
        Some(found) => format!("`{name}` must be {bound}, but is {found}; change it"),
        None if bound.value == f64::MIN => {
            format!("`{name}` must be a finite number all along the beam; check its expression")
        }
        None => format!("`{name}` must be {bound} all along the beam; change it"),
    }
}

/// A short cause, for the `status` of a row.
pub fn status(built: &Built, failure: Failure) -> String {
    let Failure::Invalid(invalid) = failure else { return failure.to_string() };
    let cause = match invalid {
        Invalid::Guard(guard) => return format!("invalid: {} is out of its range", built.guarded[guard].0),
        Invalid::SupportOffBeam(_) => "a support is off the beam",
        Invalid::LoadOffBeam(_) => "a load is off the beam",
        Invalid::Region(_) => "a segment is empty or leaves the beam",
        Invalid::RegionOverlaps(_) => "a segment overlaps another",
        Invalid::SupportRepeated(_) => "a support contradicts or repeats another at the same place",
        Invalid::Nodes => "the nodes do not rise from 0 to L",
        Invalid::FreeAlong => "no support holds the beam along x",
        Invalid::FreeAcross => "no support holds the beam along z",
        Invalid::FreeToTurn => "the supports leave the beam free to turn",
        Invalid::PointsCross => "a support or a load or the end of a segment moves onto or off another",
    };
    format!("invalid: {cause}")
}

/// The message for what `Problem::validate` found. `when` says which row of a study it is.
pub fn invalid(case: &Case, built: &Built, inputs: &[f64], failure: Failure, when: &str) -> Error {
    let (sections, problem) = (&case.sections, &built.problem);
    let supports = sections.supports.first().map_or(&sections.home, |support| &support.x.origin);
    let inside = || {
        format!(
            "give an x from 0 to L = {}",
            problem.program.evaluate(&problem.after(inputs, 1), 0.0)(problem.length())
        )
    };
    let (origin, advice) = match failure {
        Failure::Invalid(Invalid::Guard(index)) => {
            let (guard, (name, origin)) = (&problem.guards[index], &built.guarded[index]);
            let values = (1..=problem.history.len())
                .map(|legs| problem.program.evaluate(&problem.after(inputs, legs), 0.0)(guard.value));
            let found = values
                .filter(|_| !problem.program.varies(guard.value))
                .find(|value| !(value.is_finite() && guard.bound.admits(*value)));
            return origin.error(out_of_range(name, guard.bound, found) + when);
        }
        Failure::Invalid(Invalid::SupportOffBeam(index)) => (&sections.supports[index].x.origin, inside()),
        Failure::Invalid(Invalid::LoadOffBeam(index)) => (&sections.loads[index].x.origin, inside()),
        Failure::Invalid(Invalid::SupportRepeated(index)) => (&sections.supports[index].x.origin, "keep one".into()),
        Failure::Invalid(Invalid::Region(index) | Invalid::RegionOverlaps(index)) if index > 0 => (
            &sections.segments[index - 1].from.origin,
            "give 0 <= from < to <= L, apart from the other segments".into(),
        ),
        Failure::Invalid(Invalid::FreeAlong) => (supports, "add [[supports]] of type \"clamp\" or \"pin\"".into()),
        Failure::Invalid(Invalid::FreeAcross | Invalid::FreeToTurn) => {
            (supports, "use a clamp, or add a second support".into())
        }
        Failure::Invalid(Invalid::Nodes) => (
            if let Mesh::Nodes(_, origin) = &sections.mesh { origin } else { &sections.home },
            "list them in order, with both ends".into(),
        ),
        _ => (&sections.home, "change the case".into()),
    };
    origin.error(format!("{}; {advice}{when}", status(built, failure).trim_start_matches("invalid: ")))
}

/// Every name that the user gave a value, with where.
fn given<'a>(scope: &Scope<'a>) -> Vec<(Source, &'a str, &'a Origin)> {
    let of = |source: Source, entries: &'a [Entry]| {
        entries.iter().map(move |entry| (source, entry.name.as_str(), &entry.key))
    };
    let segments = scope
        .sections
        .segments
        .iter()
        .enumerate()
        .flat_map(|(i, segment)| of(Source::Segment(i + 1), &segment.entries));
    let stages = scope.sections.stages.iter().enumerate().flat_map(|(i, entries)| of(Source::Stage(i), entries));
    let swept = scope.swept.iter().map(|(swept, _)| (Source::Parameters, swept.name.as_str(), &swept.origin));
    of(Source::Parameters, &scope.sections.parameters).chain(segments).chain(stages).chain(swept).collect()
}

/// A missing parameter is most often a misspelt one, so point at that: a name like it that no expression mentions.
pub fn misspelt(scope: &Scope) -> Option<Error> {
    let (model, Origin::File(file, _)) = (scope.sections.model.source(), &scope.sections.home) else { return None };
    let missing = model
        .parameters
        .iter()
        .map(|parameter| &parameter.name)
        .filter(|name| !scope.has_value(name, 0, &mut Vec::new()));
    let needed: Vec<&String> = missing
        .filter(|name| scope.sections.model.kernel.terms.iter().any(|term| term.parameters.contains(&name.as_str())))
        .collect();
    let mentions =
        |name: &str| file.text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| *word == name).count();
    given(scope).into_iter().filter(|(_, name, _)| model.parameter(name).is_none() && mentions(name) <= 1).find_map(
        |(_, name, origin)| {
            Some(nearest(name, &needed))
                .filter(|hint| !hint.is_empty())
                .map(|hint| origin.error(format!("nothing uses `{name}`{hint}")))
        },
    )
}

/// Refuses to trace or to differentiate by a name that is not one number of the problem.
pub fn movable(scope: &Scope, name: &str, origin: &Origin) -> Result<(), Error> {
    match scope.resolved.iter().find(|entry| entry.0 == name) {
        None => Err(origin.error(format!("nothing uses `{name}`{}", nearest(name, scope.names())))),
        Some(entry) if scope.program.varies(entry.2) => {
            Err(origin.error(format!("`{name}` depends on x; give it a factor, and use that here")))
        }
        Some(_) => Ok(()),
    }
}

/// Refuses names that nothing uses, and warns of those that a study varies or a segment sets to no effect.
pub fn unused(scope: &mut Scope, problem: &Problem) -> Result<(), Error> {
    for name in Case::aside(scope.sections).into_iter().flat_map(Expression::names) {
        // What is wrong with these is reported when they are read.
        scope.name(name, Context::START, &scope.sections.home).ok();
    }
    if let Some((source, name, origin)) =
        given(scope).into_iter().find(|(source, name, _)| !scope.used.contains(&(*source, name.to_string())))
    {
        let region = if let Source::Segment(region) = source { region } else { 0 };
        return Err(origin.error(format!("nothing uses `{name}`{}", why_unused(scope, name, region))));
    }
    let mut roots: Vec<Value> = problem
        .regions
        .iter()
        .flat_map(|region| region.parameters.values().copied().chain([region.from, region.to]))
        .collect();
    roots.extend(problem.supports.iter().flat_map(|support| support.held.into_iter().flatten().chain([support.x])));
    roots.extend(problem.loads.iter().flat_map(|load| load.parts.into_iter().chain([load.x])));
    let effective = problem.program.inputs_of(roots);
    for (swept, _) in scope.swept.iter().filter(|swept| !effective.contains(&swept.1)) {
        scope.warnings.push(swept.origin.says(format!("`{}` changes nothing in this case", swept.name)));
    }
    let doubled: Vec<String> =
        scope.sections.parameters.iter().filter_map(|entry| applied_twice(scope, entry)).collect();
    scope.warnings.extend(doubled);
    for (segment, region) in scope.sections.segments.iter().zip(&problem.regions[1..]) {
        if let Some(entry) = segment.entries.first().filter(|_| region.parameters == problem.regions[0].parameters) {
            scope.warnings.push(entry.key.says("this segment is no different from the rest of the beam"));
        }
    }
    Ok(())
}

/// A warning if a load is written in terms of a name that switches another load on, as `qz = "-density*area*gravity"` is.
fn applied_twice(scope: &Scope, entry: &Entry) -> Option<String> {
    let model = scope.sections.model.source();
    model.parameter(&entry.name).filter(|parameter| parameter.load)?;
    model.parameters.iter().filter(|other| other.load && !scope.is_given(&other.name, 0)).find_map(|other| {
        let switch = scope.default(&other.name, 0, &mut Vec::new())?.names().last()?;
        let warning = format!(
            "`{switch}` already gives the load `{}`, and this adds to it; rename it if it is a variable of yours",
            other.name
        );
        entry.value.expression.names().any(|name| name == switch).then(|| entry.value.origin.says(warning))
    })
}

fn why_unused(scope: &Scope, name: &str, region: usize) -> String {
    let parameters = &scope.sections.model.source().parameters;
    let uses =
        parameters.iter().flat_map(|parameter| parameter.defaults.iter().map(move |default| (parameter, default)));
    let mut uses = uses.filter(|(_, default)| default.names().any(|other| other == name));
    let Some((parameter, default)) = uses.next() else {
        return Some(nearest(name, scope.names()))
            .filter(|hint| !hint.is_empty())
            .unwrap_or("; use it in an expression, or remove it".into());
    };
    let missing: Vec<&str> = default.names().filter(|other| !scope.has_value(other, region, &mut Vec::new())).collect();
    match (scope.is_given(&parameter.name, region), missing.first()) {
        (true, _) => format!(": it would give `{}`, which is given too; keep one", parameter.name),
        (_, Some(missing)) => {
            format!(": it would give `{}`, which also needs `{missing}`; add that, or remove it", parameter.name)
        }
        _ => format!(": it would give `{}`, which is found another way or not needed; remove it", parameter.name),
    }
}
