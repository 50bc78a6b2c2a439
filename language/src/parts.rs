//! A source to its model, with the parts that it defines.

use crate::inherit::{BUILT_IN, Entry, Inheritance, Space, space};
use crate::resolve::complete;
use crate::statement::{Body, Statement};
use crate::{Error, Expression, Kind, Lag, Library, Model, Placement, Shift, Source, digest};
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
    let head = Model {
        name: source.name.clone(),
        description: comments(source.text.trim_start().lines()).collect::<Vec<_>>().join(" "),
        digest: digest(seen.iter().map(|(source, _)| &source.text)),
        ancestors: seen.len() - 1,
        fields: fields.map(|(entry, _)| entry.name.clone()).collect(),
        ..Model::default()
    };
    if !source.fragment && head.fields != ["u", "w"] {
        return Err(source.error(&(0..0), "a model starts with `fields u, w`, or extends another model"));
    }
    let mut model = complete(head.clone(), &entries, source)?;
    if !source.fragment && !model.terms.iter().any(|term| term.internal) {
        return Err(source.error(&(0..0), "the model has no `internal` term"));
    }
    for entry in &entries {
        let Some(part) = part(&head, &entries, entry)? else { continue };
        let new = part.warnings.iter().filter(|warning| !model.warnings.contains(warning));
        model.warnings.extend(new.cloned().collect::<Vec<_>>());
        model.parts.push(part);
    }
    Ok(model)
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
        fields: vec!["u".into(), "w".into()],
        placement: Some(*placement),
        ..head.clone()
    };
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

/// What a part sees of the beam: its parameters, and unless it is at a point its definitions too.
fn visible<'s>(of_beam: &[Entry<'s>], placement: Placement) -> Result<Vec<Entry<'s>>, Error> {
    let is_at_point = placement == Placement::Point;
    let is_visible = |(statement, _): &&Entry| match statement.body {
        Body::Parameter(_) => true,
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
            Err("a part at a point has u, w and theta, but no derivatives".into())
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
        Body::Definition(value) | Body::Term { work: value, .. } | Body::Limit { measure: value, .. } => {
            std::slice::from_mut(value)
        }
        Body::Obstacle(obstacle) => &mut obstacle.arguments,
        _ => &mut [],
    };
    for expression in expressions {
        expression.rename(new_name);
    }
    statement
}
