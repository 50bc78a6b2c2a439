//! Results as short texts for people, in the units of their case.

use crate::input::Units;
use crate::results::{Equilibria, Equilibrium, EquilibriumPath, EventKind, Reaction, SENSITIVE, Summary, Vibration};
use std::f64::consts::TAU;

/// Each line with its newline.
fn joined(lines: Vec<String>) -> String {
    lines.into_iter().map(|line| line + "\n").collect()
}

fn stability(Equilibrium { summary, vibration, .. }: &Equilibrium) -> String {
    match summary.unstable_modes {
        None if vibration.is_some() => "stability in doubt".into(),
        None => "stability unknown (the loads are not conservative; add [vibration] to judge it)".into(),
        Some(0) => "stable".into(),
        Some(1) => "unstable in 1 mode".into(),
        Some(count) => format!("unstable in {count} modes"),
    }
}

/// People are shown either ω or the frequency of each mode that has one, and the growth unless it is zero.
fn shown_roots(vibration: &Option<Vibration>, units: &Units) -> Vec<(String, f64)> {
    let is_shown = |(name, value): &(String, f64)| {
        name.starts_with(units.name_of_frequency()) && !value.is_nan() || name == "growth" && *value != 0.0
    };
    vibration.iter().flat_map(Vibration::named).filter(is_shown).collect()
}

pub fn equilibrium(state: &Equilibrium) -> String {
    let Equilibrium { summary, units, .. } = state;
    let Summary { iterations, elements, .. } = summary;
    let mut lines = vec![format!("converged in {iterations} iterations on {elements} elements, {}", stability(state))];
    if summary.snapped {
        lines.push("it snapped on the way".into());
    }
    if summary.passed_unstable {
        lines.push("it was unstable on the way".into());
    }
    let shown = |name: &str, value: f64| units.of_result(name).text(value);
    for (name, value) in SENSITIVE.into_iter().zip(summary.sensitive()).chain([("error", summary.error)]) {
        lines.extend(value.map(|value| format!("  {name:<12} {}", shown(name, value))));
    }
    for (name, value) in shown_roots(&state.vibration, units).into_iter().chain(state.scalars.clone()) {
        lines.push(format!("  {name:<12} {}", shown(&name, value)));
    }
    for Reaction { x, fx, fz, couple } in &state.reactions {
        let parts = [("x", x), ("fx", fx), ("fz", fz), ("couple", couple)];
        let [x, fx, fz, couple] = parts.map(|(name, value)| shown(name, *value));
        lines.push(format!("  reaction at x = {x}: fx = {fx}, fz = {fz}, couple = {couple}"));
    }
    for slopes in &state.sensitivities {
        let by = units.of_name(&slopes.by);
        let part = |(name, slope): (String, f64)| format!("{name} {}", units.of_result(&name).per(&by).text(slope));
        let usual = SENSITIVE.map(String::from).into_iter().zip(slopes.values());
        let parts: Vec<String> =
            usual.chain(shown_roots(&slopes.vibration, units)).chain(slopes.scalars.clone()).map(part).collect();
        lines.push(format!("  by {}: {}", slopes.by, parts.join(", ")));
    }
    joined(lines)
}

/// The number and the stability of one of several equilibria.
pub fn numbered(found: &Equilibria, index: usize) -> String {
    format!("{}: {}", index + 1, stability(&found.states[index]))
}

pub fn equilibria(found: &Equilibria) -> String {
    let mut lines = vec![format!("{} found; there may be others", found.states.len())];
    for (index, Equilibrium { summary, units, .. }) in found.states.iter().enumerate() {
        let [u, w] = [summary.u_end, summary.w_end].map(|value| units.length().text(value));
        let theta = units.angle().text(summary.theta_end);
        let energy = units.of_result("energy").text(summary.energy.unwrap_or(f64::NAN));
        lines.push(format!(
            "  {}, u_end = {u}, w_end = {w}, theta_end = {theta}, energy = {energy}",
            numbered(found, index)
        ));
    }
    joined(lines)
}

pub fn path(path: &EquilibriumPath) -> String {
    let parameter = &path.parameter;
    let unit = path.units.of_name(parameter);
    let mut lines = Vec::new();
    for event in &path.events {
        let count = event.modes.len();
        let modes = match (event.kind, path.units.name_of_frequency()) {
            (EventKind::Flutter, name) => {
                let value = if name == "omega" { event.omega } else { event.omega / TAU };
                format!(", with {name} = {}", path.units.of_result(&format!("{name}1")).text(value))
            }
            _ if count > 1 => format!(", with {count} modes"),
            _ => String::new(),
        };
        lines.push(format!("{} at {parameter} = {}{modes}", event.kind, unit.text(event.value)));
    }
    for (branch, end) in path.ends.iter().enumerate() {
        let last = path.points.iter().rfind(|point| point.branch == branch).map_or(f64::NAN, |point| point.value);
        lines.push(format!("branch {branch} ends at {parameter} = {}, {end}", unit.text(last)));
    }
    joined(lines)
}
