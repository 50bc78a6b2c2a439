//! Results as JSON. The order of keys is that of a table's columns.

use crate::failure::Failure;
use crate::results::{
    BranchEnd, Equilibria, Equilibrium, EquilibriumPath, Event, EventKind, Mode, PathPoint, Reaction, SENSITIVE,
    Sensitivity, Summary, Vibration,
};
use serde_json::{Map, Value, json};

pub type Object = Map<String, Value>;

fn object<'k>(entries: impl IntoIterator<Item = (&'k str, Value)>) -> Object {
    entries.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// An object of lists, from a list of objects with the same keys.
fn by_column(rows: &[Object]) -> Object {
    let names = rows.first().into_iter().flat_map(Map::keys);
    names.map(|name| (name.clone(), rows.iter().map(|row| row[name].clone()).collect())).collect()
}

fn sensitive(summary: &Summary) -> Object {
    object(SENSITIVE.into_iter().zip(summary.sensitive().map(Value::from)))
}

/// Empty unless the case has frequencies.
fn roots(vibration: &Option<Vibration>) -> Object {
    vibration.iter().flat_map(Vibration::named).map(|(name, value)| (name, value.into())).collect()
}

fn scalars(scalars: &[(String, f64)]) -> Object {
    scalars.iter().map(|(name, value)| (name.clone(), (*value).into())).collect()
}

fn modes(modes: &[Mode]) -> Value {
    modes.iter().map(|Mode { x, u, w }| json!({ "x": x, "u": u, "w": w })).collect()
}

fn summary(summary: &Summary) -> Object {
    let mut json = sensitive(summary);
    json.extend(object([
        ("iterations", json!(summary.iterations)),
        ("stable", json!(summary.stable())),
        ("unstable_modes", json!(summary.unstable_modes)),
        ("snapped", json!(summary.snapped)),
        ("elements", json!(summary.elements)),
        ("error", json!(summary.error)),
        ("in_range", json!(summary.in_range)),
        ("passed_unstable", json!(summary.passed_unstable)),
    ]));
    json
}

/// The results of a case that has none.
pub fn empty_summary() -> Object {
    summary(&Summary::default()).into_iter().map(|(name, _)| (name, Value::Null)).collect()
}

/// `status`, and then the keys of a result that is missing.
pub fn failure(failure: &Failure, empty: Object) -> Value {
    object([("status", failure.to_string().into())]).into_iter().chain(empty).collect()
}

pub fn fields(state: &Equilibrium) -> Object {
    object(state.fields.iter().map(|(name, values)| (name, values.into())))
}

pub fn equilibrium(state: &Equilibrium) -> Value {
    let reaction = |Reaction { x, fx, fz, couple }: &Reaction| json!({ "x": x, "fx": fx, "fz": fz, "couple": couple });
    let slopes = |slopes: &Sensitivity| {
        let usual = object(SENSITIVE.into_iter().zip(slopes.values().map(Value::from)));
        (
            slopes.by.clone(),
            usual.into_iter().chain(roots(&slopes.vibration)).chain(scalars(&slopes.scalars)).collect::<Value>(),
        )
    };
    let mut json = object([("status", "converged".into())]);
    json.extend(summary(&state.summary));
    json.extend(roots(&state.vibration));
    json.extend(scalars(&state.scalars));
    json.insert("reactions".into(), state.reactions.iter().map(reaction).collect());
    json.insert("fields".into(), fields(state).into());
    if state.vibration.is_some() {
        json.insert("modes".into(), modes(&state.modes));
    }
    if !state.sensitivities.is_empty() {
        json.insert("sensitivities".into(), state.sensitivities.iter().map(slopes).collect());
        let along =
            |Sensitivity { by, u, w, theta, .. }: &Sensitivity| (by.clone(), json!({ "u": u, "w": w, "theta": theta }));
        json.insert("field_sensitivities".into(), state.sensitivities.iter().map(along).collect());
    }
    json.into()
}

pub fn equilibria(found: &Equilibria) -> Value {
    json!({ "status": "converged", "equilibria": found.states.iter().map(equilibrium).collect::<Value>() })
}

pub fn summaries(found: &Equilibria) -> Object {
    let row = |state: &Equilibrium| {
        summary(&state.summary).into_iter().chain(roots(&state.vibration)).chain(scalars(&state.scalars)).collect()
    };
    by_column(&found.states.iter().map(row).collect::<Vec<_>>())
}

fn kind(kind: EventKind) -> &'static str {
    match kind {
        EventKind::Fold => "fold",
        EventKind::Branch => "branch",
        EventKind::Flutter => "flutter",
    }
}

pub fn points(path: &EquilibriumPath) -> Object {
    let row = |point: &PathPoint| {
        let mut row = object([("branch", json!(point.branch)), (&path.parameter, json!(point.value))]);
        row.extend(sensitive(&point.summary));
        row.extend(object([
            ("stable", json!(point.summary.stable())),
            ("unstable_modes", json!(point.summary.unstable_modes)),
            ("in_range", json!(point.summary.in_range)),
            ("event", json!(point.event.map(kind))),
        ]));
        // The traced name keeps its column.
        row.extend(
            roots(&point.vibration)
                .into_iter()
                .chain(scalars(&point.scalars))
                .filter(|(name, _)| *name != path.parameter),
        );
        row
    };
    by_column(&path.points.iter().map(row).collect::<Vec<_>>())
}

fn event(event: &Event) -> Value {
    let mut json =
        object([("kind", json!(kind(event.kind))), ("branch", json!(event.branch)), ("value", json!(event.value))]);
    json.extend(sensitive(&event.summary));
    json.insert("in_range".into(), event.summary.in_range.into());
    json.insert("modes".into(), modes(&event.modes));
    json.extend(event.vibration.as_ref().map(|_| ("omega".into(), event.omega.into())));
    json.extend(roots(&event.vibration));
    json.extend(scalars(&event.scalars));
    json.into()
}

pub fn path(path: &EquilibriumPath) -> Value {
    let status = match path.ends.first() {
        None | Some(BranchEnd::Reached) => "converged".into(),
        Some(end) => end.to_string(),
    };
    json!({
        "status": status,
        "parameter": path.parameter,
        "events": path.events.iter().map(event).collect::<Value>(),
        "ends": path.ends.iter().map(ToString::to_string).collect::<Value>(),
        "error": path.error,
        "path": points(path),
    })
}
