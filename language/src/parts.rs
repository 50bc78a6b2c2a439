//! A source to its model, with the parts that it defines.

use crate::flux::{MAP, trial_component};
use crate::inherit::{BUILT_IN, Entry, Inheritance, Space, space};
use crate::resolve::complete;
use crate::statement::{Body, Statement};
use crate::{Error, Expression, Kind, Lag, Library, Model, Placement, Shift, Source};
use std::sync::LazyLock;

/// What a part at a point starts from. It has no derivatives, so the angle takes the place of u′ among its jets.
static AT_POINT: LazyLock<Source> = LazyLock::new(|| Source {
    name: "point".into(),
    file: "point".into(),
    text: "fields u, w\ntheta = u'".into(),
    fragment: true,
});
/// A case gives these for every part, to say where it is.
const PLACES: [&str; 2] = ["from", "to"];

pub fn resolve(library: &Library, source: &Source) -> Result<Model, Error> {
    let mut inheritance = Inheritance::default();
    inheritance.add(library, source)?;
    let Inheritance { sources: seen, entries, .. } = inheritance;
    let fields = entries.iter().filter(|(entry, _)| matches!(entry.body, Body::Field));
    let mut head = Model {
        name: source.name.clone(),
        description: comments(source.text.trim_start().lines()).collect::<Vec<_>>().join(" "),
        digest: library.digest(seen.iter().map(|(source, _)| *source)),
        ancestors: seen.len() - 1,
        fields: fields.map(|(entry, _)| entry.name.clone()).collect(),
        functions: library
            .functions
            .iter()
            .cloned()
            .chain(MAP.iter().filter_map(|name| trial_component(MAP, name)))
            .collect(),
        ..Model::default()
    };
    if !source.fragment && head.fields != ["u", "w"] {
        let advice = "a model starts with `fields u, w`, or extends another model; `field NAME` adds a further one";
        return Err(source.error(&(0..0), advice));
    }
    for (entry, _) in &entries {
        if let Body::Further(further) = &entry.body {
            head.fields.push(further.name.clone());
            head.further.push(further.clone());
        }
    }
    let mut model = complete(head.clone(), &entries, source)?;
    if !source.fragment && !model.terms.iter().any(|term| term.internal) {
        return Err(source.error(&(0..0), "the model has no `internal` term"));
    }
    model.ends = ends(&head, &entries, source)?.map(Box::new);
    for entry in &entries {
        model.parts.extend(part(&head, &entries, entry)?);
    }
    for warning in model.ends.as_deref().into_iter().chain(&model.parts).flat_map(|part| &part.warnings) {
        if !model.warnings.contains(warning) {
            model.warnings.push(warning.clone());
        }
    }
    if model.section_angle.is_some() {
        let fit = |shipped: &Source| {
            Some((shipped.shipped_part()?.into(), fitted(library, shipped, &head, &entries).transpose()?))
        };
        model.fitted = library.sources.iter().filter_map(fit).collect();
    }
    Ok(model)
}

/// The terms at the ends of a beam, as a part that sees all its definitions.
fn ends(head: &Model, of_beam: &[Entry], root: &Source) -> Result<Option<Model>, Error> {
    let mut entries = Vec::new();
    for (statement, source) in of_beam {
        if let Body::Ends(work) = &statement.body {
            entries.push((
                Statement { body: Body::Term { internal: true, work: work.clone() }, ..statement.clone() },
                *source,
            ));
        }
    }
    if entries.is_empty() {
        return Ok(None);
    }
    entries.extend(of_beam.iter().filter(|(statement, _)| space(&statement.body) == Space::Value).cloned());
    let part = Model { name: "ends".into(), placement: Some(Placement::Ends), ..head.clone() };
    complete(part, &entries, root).map(Some)
}

/// A shipped part as if the beam's own source had it, so that it sees the section angle. One at a point needs no such form.
fn fitted(library: &Library, shipped: &Source, head: &Model, of_beam: &[Entry]) -> Result<Option<Model>, Error> {
    let mut inheritance = Inheritance::default();
    inheritance.add(library, shipped)?;
    let mut entries = inheritance.entries;
    let acts_along = |(statement, _): &&Entry| match &statement.body {
        Body::Part(placement, own) => {
            *placement != Placement::Point && own.iter().any(|own| space(&own.body) == Space::Term)
        }
        _ => false,
    };
    let Some(own) = entries.iter().find(acts_along).cloned() else { return Ok(None) };
    for value in of_beam.iter().filter(|(statement, _)| space(&statement.body) == Space::Value) {
        entries.retain(|(old, _)| old.name != value.0.name || space(&old.body) != Space::Value);
        entries.push(value.clone());
    }
    part(head, &entries, &own)
}

/// The text of the lines, for as long as they are comments.
fn comments<'t>(lines: impl Iterator<Item = &'t str>) -> impl Iterator<Item = &'t str> {
    lines.map_while(|line| line.strip_prefix('#')).map(str::trim)
}

/// The model of an entry, if it is a part of the beam that has this `head` and these entries.
fn part(head: &Model, of_beam: &[Entry], (statement, source): &Entry) -> Result<Option<Model>, Error> {
    let Body::Part(placement, statements) = &statement.body else { return Ok(None) };
    let mut above: Vec<&str> = comments(source.text[..statement.span.start].lines().rev().skip(1)).collect();
    above.reverse();
    let mut part = Model {
        name: statement.name.clone(),
        description: above.join(" "),
        placement: Some(*placement),
        ..head.clone()
    };
    // A shipped part at a point extends nothing.
    if part.fields.is_empty() {
        part.fields = ["u", "w"].map(String::from).into();
    }
    let mut scope = Inheritance::default();
    scope.entries = visible(of_beam, *placement)?;
    let prefix = part.prefix();
    let is_own = |name: &str| statements.iter().any(|own| own.name == name && space(&own.body) == Space::Value);
    for statement in statements {
        check(statement, *placement, statements).map_err(|cause| source.error(&statement.span, cause))?;
        let own = renamed(statement.clone(), &|name| is_own(name).then(|| format!("{prefix}{name}")));
        match own.body {
            Body::Shift(by) => part.shifts.push(Shift { name: own.name, by }),
            Body::Lag(by) => part.lags.push(Lag { name: own.name, by }),
            Body::Obstacle(ref obstacle) => {
                part.obstacles.push((**obstacle).clone());
                scope.entries.push((own, source));
            }
            _ => scope.add_statement(own, source)?,
        }
    }
    complete(part, &scope.entries, source).map(Some)
}

/// What a part sees of the beam: its parameters and further unknowns, and unless it is at a point its definitions too.
fn visible<'s>(of_beam: &[Entry<'s>], placement: Placement) -> Result<Vec<Entry<'s>>, Error> {
    let is_at_point = placement == Placement::Point;
    let is_visible = |(statement, _): &&Entry| match statement.body {
        Body::Parameter(_) | Body::Further(_) => true,
        Body::Field | Body::Definition(_) | Body::Iterate => !is_at_point,
        _ => false,
    };
    let mut entries = Vec::new();
    if is_at_point {
        entries.extend(AT_POINT.statements()?.into_iter().map(|statement| (statement, &*AT_POINT)));
    }
    entries.extend(of_beam.iter().filter(is_visible).cloned());
    Ok(entries)
}

/// Why a statement cannot be one of those of a part.
fn check(Statement { name, body, .. }: &Statement, placement: Placement, all: &[Statement]) -> Result<(), String> {
    let is_key = |name: &str| all.iter().any(|own| own.name == name && matches!(own.body, Body::Parameter(_)));
    let has_prime = |expression: &Expression| expression.parts().iter().any(|part| matches!(part.kind, Kind::Prime(_)));
    match body {
        Body::Parameter(_) | Body::Definition(_) if BUILT_IN.iter().chain(&PLACES).any(|taken| taken == name) => {
            Err(format!("`{name}` is built in; choose another name"))
        }
        Body::Shift(Some(by)) | Body::Lag(by) if !is_key(by) => {
            Err(format!("`{by}` is no parameter of this part; declare it"))
        }
        Body::Definition(value) | Body::Term { work: value, .. }
            if placement == Placement::Point && has_prime(value) =>
        {
            Err("a part at a point has u, w, theta and the further unknowns, but no derivatives".into())
        }
        _ => Ok(()),
    }
}

/// A part's own names get its name before them, so that they capture none of the beam's.
fn renamed(mut statement: Statement, new_name: &impl Fn(&str) -> Option<String>) -> Statement {
    let rename = |name: &mut String| *name = new_name(name).unwrap_or_else(|| name.clone());
    if space(&statement.body) == Space::Value || matches!(statement.body, Body::Iterate) {
        rename(&mut statement.name);
    }
    let expressions = match &mut statement.body {
        Body::Parameter(parameter) => {
            rename(&mut parameter.name);
            &mut parameter.defaults[..]
        }
        Body::Shift(Some(by)) | Body::Lag(by) => {
            rename(by);
            &mut []
        }
        Body::Definition(value)
        | Body::Source(value)
        | Body::Term { work: value, .. }
        | Body::Limit { measure: value, .. } => std::slice::from_mut(value),
        Body::Obstacle(obstacle) => &mut obstacle.arguments,
        _ => &mut [],
    };
    for expression in expressions {
        expression.rename(new_name);
    }
    statement
}
