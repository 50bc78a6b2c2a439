//! Messages for names that have no effect, which are mostly slips of the pen.

use super::names::Names;
use super::scope::{Context, Scope, Source};
use crate::error::Error;
use crate::input::{Entry, Origin, Sections, VIBRATION};
use gradbeam_kernel::Part;
use gradbeam_language::{Expression, Parameter, nearest};
use gradbeam_solver::Problem;

/// What a warning says of an input that has no effect.
pub const CHANGES_NOTHING: &str = "changes nothing";

/// A name that the user gave a value.
struct Given<'a> {
    source: Source,
    name: &'a str,
    origin: &'a Origin,
}

fn given<'a>(names: Names<'a>) -> Vec<Given<'a>> {
    let of = |source: Source, entries: &'a [Entry]| {
        entries.iter().map(move |entry| Given { source, name: &entry.name, origin: &entry.key })
    };
    let sections = names.sections;
    let segments =
        (1..).zip(&sections.segments).flat_map(|(region, segment)| of(Source::Segment(region), &segment.entries));
    let stages = sections.stages.iter().enumerate().flat_map(|(stage, entries)| of(Source::Stage(stage), entries));
    let swept =
        names.swept.iter().map(|swept| Given { source: Source::Parameters, name: &swept.name, origin: &swept.origin });
    of(Source::Parameters, &sections.parameters).chain(segments).chain(stages).chain(swept).collect()
}

/// A missing parameter is most often a misspelt one, so point at that: a name like it that no expression mentions.
pub fn misspelling(names: Names) -> Option<Error> {
    let Origin::File(file, _) = &names.sections.home else { return None };
    let is_read =
        |name: &str| names.sections.model.kernel.terms.iter().any(|term| term.parameters.iter().any(|own| own == name));
    let declared = names.parameters().iter().map(|parameter| &parameter.name);
    let missing: Vec<&String> = declared.filter(|name| is_read(name) && !names.has_value(name, 0)).collect();
    let words = || file.text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_stray = |name: &str| names.parameter(name).is_none() && words().filter(|word| *word == name).count() <= 1;
    given(names).into_iter().filter(|given| is_stray(given.name)).find_map(|Given { name, origin, .. }| {
        let hint = nearest(name, &missing);
        (!hint.is_empty()).then(|| origin.error(format!("nothing uses `{name}`{hint}")))
    })
}

/// Refuses to trace or to differentiate by a name that is not one number of the problem.
pub fn check_movable(scope: &Scope, name: &str, origin: &Origin) -> Result<(), Error> {
    match scope.resolved.iter().find(|resolved| resolved.name == name) {
        None => Err(origin.error(format!("nothing uses `{name}`{}", nearest(name, scope.names.all())))),
        Some(resolved) if scope.program.varies(resolved.value) => {
            Err(origin.error(format!("`{name}` depends on x; give it a factor, and use that here")))
        }
        Some(_) => Ok(()),
    }
}

/// Refuses names that nothing uses, and warns of those that a study varies or a segment sets to no effect.
pub fn check_unused(scope: &mut Scope, problem: &Problem) -> Result<(), Error> {
    let names = scope.names;
    let sections = names.sections;
    for name in sections.side_expressions().into_iter().flat_map(Expression::names) {
        // What is wrong with these is reported when they are read.
        scope.name(name, Context::START, &sections.home).ok();
    }
    let is_unused = |scope: &Scope, given: &Given| !scope.used.contains(&(given.source, given.name.to_string()));
    let region_of = |source: Source| if let Source::Segment(region) = source { region } else { 0 };
    let idle: Vec<Given> = given(names).into_iter().filter(|given| is_unused(scope, given)).collect();
    let waits = |given: &&Given| may_wait(names, given.name, region_of(given.source));
    for &Given { source, name, origin } in idle.iter().filter(waits) {
        let region = region_of(source);
        scope.warnings.push(origin.says(format!("nothing uses `{name}` yet{}", why_unused(names, name, region))));
        // Its unit is checked, and what it is made of counts as used.
        scope.name(name, Context { region, ..Context::PATH }, origin)?;
    }
    if let Some(Given { source, name, origin }) = idle.into_iter().find(|given| is_unused(scope, given)) {
        return Err(origin.error(format!("nothing uses `{name}`{}", why_unused(names, name, region_of(source)))));
    }

    let curve = problem.initial.iter().flat_map(|initial| initial.curve.values());
    let effective = problem.program.inputs_of(problem.values().into_iter().chain(curve.copied()));
    for (input, swept) in (scope.first_swept()..).zip(names.swept) {
        if !effective.contains(&input) {
            scope.warnings.push(swept.origin.says(format!("`{}` {CHANGES_NOTHING} in this case", swept.name)));
        }
    }
    scope.warnings.extend(sections.parameters.iter().filter_map(|entry| applied_twice(names, entry)));
    scope.warnings.extend(idle_rates(sections));
    // A segment may differ only once a traced parameter has left zero. `trace` sees that, and `solve` does not.
    let is_at_start_of_path =
        sections.trace.as_ref().is_some_and(|trace| scope.offsets.iter().all(|offset| offset.name != trace.parameter));
    for (segment, region) in sections.segments.iter().zip(1..) {
        if let Some(entry) = segment.entries.first().filter(|_| !is_at_start_of_path)
            && problem.layers.iter().all(|layer| layer.parameters[region] == layer.parameters[0])
        {
            scope.warnings.push(entry.key.says("this segment is no different from the rest of the beam"));
        }
    }
    Ok(())
}

/// A warning if the user's model or parts have terms with rates, which act in vibration alone.
fn idle_rates(sections: &Sections) -> Option<String> {
    let of_parts = sections.parts.iter().map(|entry| entry.part.source());
    let own_parts = of_parts.filter(|part| sections.model.source().parts.iter().any(|own| own.name == part.name));
    let term = [sections.model.source()].into_iter().chain(own_parts).flat_map(|source| &source.rate_terms).next()?;
    let warning = format!("the term `{}` has a rate, and does nothing in a case without [vibration]", term.name);
    sections.modes.is_none().then(|| sections.home.says(warning))
}

/// A warning if a load is written in terms of a name that switches another load on, as `qz = "-density*area*gravity"` is.
fn applied_twice(names: Names, entry: &Entry) -> Option<String> {
    names.parameter(&entry.name).filter(|parameter| parameter.load)?;
    let has_default = |other: &&Parameter| other.load && !names.is_given(&other.name, 0);
    names.parameters().iter().filter(has_default).find_map(|other| {
        let switch = names.default(&other.name, 0)?.names().last()?;
        let advice = "rename it if it is a variable of yours";
        let warning = format!("`{switch}` already gives the load `{}`, and this adds to it; {advice}", other.name);
        entry.value.expression.names().any(|name| name == switch).then(|| entry.value.origin.says(warning))
    })
}

/// The first of these parameters that has a default with a name in it, and that default.
fn first_use<'p>(parameters: &'p [Parameter], name: &str) -> Option<(&'p String, &'p Expression)> {
    parameters.iter().find_map(|parameter| {
        let default = parameter.defaults.iter().find(|default| default.names().any(|other| other == name))?;
        Some((&parameter.name, default))
    })
}

/// Whether a name that nothing uses describes the material, as a density does: it would give a load that lacks another
/// name, and the inertia of `[vibration]` needs it too.
fn may_wait(names: Names, name: &str, region: usize) -> bool {
    let is_of_inertia = |part: &Part| {
        let keys: Vec<Parameter> = part.source().keys().cloned().collect();
        first_use(&keys, name).is_some()
    };
    let awaits_another =
        |(user, _): (&String, _)| names.parameter(user).is_some_and(|user| user.load) && !names.is_given(user, region);
    names.sections.outfit.part(VIBRATION).is_some_and(is_of_inertia)
        && first_use(names.parameters(), name).is_some_and(awaits_another)
        && names.parameter(name).is_some_and(|own| own.defaults.is_empty())
}

/// The rest of the message for a name that nothing uses.
fn why_unused(names: Names, name: &str, region: usize) -> String {
    let Some((user, default)) = first_use(names.parameters(), name) else {
        let hint = nearest(name, names.all());
        return if hint.is_empty() { "; use it in an expression, or remove it".into() } else { hint };
    };
    if names.is_given(user, region) {
        return format!(": it would give `{user}`, which is given too; keep one");
    }
    match default.names().find(|other| !names.has_value(other, region)) {
        Some(missing) => format!(": it would give `{user}`, which also needs `{missing}`; add that, or remove it"),
        None => format!(": it would give `{user}`, which is found another way or not needed; remove it"),
    }
}
