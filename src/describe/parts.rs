//! A part that a case can attach, as JSON and as text.

use super::facts::{parameter_json, parameter_line};
use crate::input::MAP_KEYS;
use gradbeam_language::{Model, Placement, Term};
use serde_json::{Value, json};

/// Its heading in a case file, with the keys that say where it is.
fn heading(part: &Model) -> String {
    match part.placement {
        Some(Placement::Point) => format!("[[{}]], at x", part.name),
        Some(Placement::Along) if part.reads_map() => format!("[[{}]], with {}", part.name, MAP_KEYS.join(", ")),
        Some(Placement::Along) if part.is_bare_source() => format!("[[{}]]", part.name),
        Some(Placement::Along) => format!("[[{}]], between from and to", part.name),
        _ => format!("[{}]", part.name),
    }
}

/// A part's terms. Those with rates stand whole, and last.
fn terms(part: &Model) -> impl Iterator<Item = &Term> {
    let is_at_rest = |term: &&Term| part.rate_terms.iter().all(|other| other.name != term.name);
    part.terms.iter().filter(is_at_rest).chain(&part.rate_terms)
}

pub fn term_json(term: &Term) -> Value {
    json!({ "name": term.name, "internal": term.internal, "work": term.text })
}

pub fn term_line(term: &Term) -> String {
    format!("  {} {}: {}\n", if term.internal { "internal" } else { "external" }, term.name, term.text)
}

pub fn json(part: &Model) -> Value {
    json!({
        "name": part.name,
        "description": part.description,
        "placement": part.placement.map(|placement| format!("{placement:?}").to_lowercase()),
        "parameters": part.keys().map(parameter_json).collect::<Value>(),
        "terms": terms(part).map(term_json).collect::<Value>(),
    })
}

pub fn text(part: &Model) -> String {
    let mut text = format!("\n{}: {}\n", heading(part), part.description);
    text.extend(part.keys().map(parameter_line));
    text.extend(terms(part).map(term_line));
    text
}
