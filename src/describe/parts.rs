//! A part that a case can attach, as JSON and as text.

use super::facts::{parameter_json, parameter_line};
use gradbeam_language::{Model, Placement};
use serde_json::{Value, json};

/// Its heading in a case file, with the keys that say where it is.
fn heading(part: &Model) -> String {
    match part.placement {
        Some(Placement::Point) => format!("[[{}]], at x", part.name),
        Some(Placement::Along) => format!("[[{}]], between from and to", part.name),
        _ => format!("[{}]", part.name),
    }
}

pub fn json(part: &Model) -> Value {
    let term =
        |term: &gradbeam_language::Term| json!({ "name": term.name, "internal": term.internal, "work": term.text });
    json!({
        "name": part.name,
        "description": part.description,
        "placement": part.placement.map(|placement| format!("{placement:?}").to_lowercase()),
        "parameters": part.keys().map(parameter_json).collect::<Value>(),
        "terms": part.terms.iter().map(term).collect::<Value>(),
    })
}

pub fn text(part: &Model) -> String {
    let mut text = format!("\n{}: {}\n", heading(part), part.description);
    text.extend(part.keys().map(parameter_line));
    for term in &part.terms {
        text += &format!("  {} {}: {}\n", if term.internal { "internal" } else { "external" }, term.name, term.text);
    }
    text
}
