//! `gradbeam models`: what a model has, and the equations that follow from it.

use crate::case::model_named;
use crate::{Error, Report};
use gradbeam_kernel::{Compiled, Model, element};
use serde_json::{Value, json};
use std::fmt::Write;

/// Σ (−1)ᵏ (cₖ)⁽ᵏ⁾ over the coefficients of a field's variation and of its derivatives, from `order` up. Integration by
/// parts leaves this inside the beam for order 0, and on the variation of derivative `order` − 1 at the ends.
fn by_parts(coefficients: &[[&str; 2]], order: usize, latex: bool) -> String {
    let mut text = String::new();
    for (k, coefficient) in
        coefficients[order..].iter().map(|forms| forms[usize::from(latex)]).enumerate().filter(|(_, form)| *form != "0")
    {
        let sign = match (k % 2, text.is_empty()) {
            (0, true) => "",
            (0, false) => " + ",
            (_, true) => "-",
            _ => " - ",
        };
        let (open, close) = if k == 0 {
            ("", "")
        } else if latex {
            ("\\left[", "\\right]")
        } else {
            ("(", ")")
        };
        write!(text, "{sign}{open}{coefficient}{close}{}", "'".repeat(k)).ok();
    }
    if text.is_empty() { "0".into() } else { text }
}

/// For each field: its equation, then its natural boundary conditions. Each has an internal and an external side.
fn equations(model: &Model) -> Vec<Value> {
    let equation = |(field, order): (usize, usize)| {
        let sides = |latex| {
            [&model.kernel.internal_work, &model.kernel.external_work]
                .map(|work| by_parts(&work[4 * field..][..4], order, latex))
        };
        let ([internal, external], latex) = (sides(false), sides(true));
        let conjugate = format!("{}{}", ["u", "w"][field], "'".repeat(order.saturating_sub(1)));
        json!({ "conjugate": conjugate, "boundary": order > 0, "internal": internal, "external": external, "latex": { "internal": latex[0], "external": latex[1] } })
    };
    (0..4)
        .flat_map(|order| [(0, order), (1, order)])
        .map(equation)
        .filter(|equation| equation["internal"] != "0" || equation["external"] != "0")
        .collect()
}

fn details(model: &Model) -> Value {
    let source = model.source();
    let parameters = source.parameters.iter().map(|parameter| {
        let unit = parameter.unit.map(|unit| if unit.angle { "rad".into() } else { unit.dimension.to_string().replace("no unit", "1") });
        let range = parameter.bounds.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        json!({ "name": parameter.name, "load": parameter.load, "unit": unit, "range": range, "default": parameter.default_text, "description": parameter.description })
    });
    let terms = source.all_terms().zip(model.kernel.terms).map(|(term, facts)| {
        let integration = if facts.expanded { "exact".into() } else { format!("{} Gauss points{}", facts.points, if facts.polynomial { " (exact)" } else { "" }) };
        json!({
            "name": term.name, "joined": !facts.joins.is_empty(), "internal": term.internal, "work": term.text, "integration": integration, "symmetric": facts.symmetric,
            "conservative": facts.conservative, "objective": facts.objective, "residual_operations": facts.operations[0], "operations": facts.operations[1],
        })
    });
    json!({
        "name": source.name, "description": source.description, "fingerprint": model.fingerprint(),
        "parameters": parameters.collect::<Vec<_>>(), "terms": terms.collect::<Vec<_>>(), "basis_operations": element::OPERATIONS,
        "outputs": source.outputs.iter().map(|output| &output.0).collect::<Vec<_>>(),
        "has_energy": f64::code(model).energy.is_some(), "equations": equations(model),
    })
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| if value.is_null() { String::new() } else { value.to_string() }, String::from)
}

fn list<'v>(model: &'v Value, key: &str) -> impl Iterator<Item = &'v Value> + use<'v> {
    model[key].as_array().into_iter().flatten()
}

fn text(model: &Value) -> Result<String, std::fmt::Error> {
    let mut text = format!(
        "{}: {}\nfingerprint {}\n\nParameters (* rises with the loads)\n",
        plain(&model["name"]),
        plain(&model["description"]),
        plain(&model["fingerprint"])
    );
    for parameter in list(model, "parameters") {
        let [name, unit, range, description, default] =
            ["name", "unit", "range", "description", "default"].map(|key| plain(&parameter[key]));
        let default = if default.is_empty() { default } else { format!("; default {default}") };
        writeln!(
            text,
            "{} {name:<15}{unit:<8}{range:<14}{description}{default}",
            if parameter["load"] == true { '*' } else { ' ' }
        )?;
    }
    writeln!(
        text,
        "\nTerms (operations an element: residual, and with the tangent; the change of basis adds {})",
        model["basis_operations"]
    )?;
    for term in list(model, "terms") {
        let [name, work, integration, alone, both] =
            ["name", "work", "integration", "residual_operations", "operations"].map(|key| plain(&term[key]));
        let (side, tangent) = (
            if term["joined"] == true {
                "(when both act)"
            } else if term["internal"] == true {
                "internal"
            } else {
                "external"
            },
            if term["conservative"] == true { "conservative" } else { "not conservative" },
        );
        writeln!(text, "  {side} {name}: {work}\n      {integration}, {tangent}, {alone} and {both} operations")?;
    }
    writeln!(text, "\nOutputs: {}", list(model, "outputs").map(plain).collect::<Vec<_>>().join(", "))?;
    if model["has_energy"] == false {
        writeln!(
            text,
            "No stored energy: write each stress in terms of the strains in delta(…), or the term as delta(ENERGY)."
        )?;
    }
    for (boundary, title) in [
        (false, "Strong form (internal = external)"),
        (true, "Natural boundary conditions (internal - external = the end load at L, and its negative at 0)"),
    ] {
        writeln!(text, "\n{title}")?;
        for equation in list(model, "equations").filter(|equation| equation["boundary"] == boundary) {
            let [conjugate, internal, external] =
                ["conjugate", "internal", "external"].map(|key| plain(&equation[key]));
            writeln!(
                text,
                "  {} {conjugate}:\n    internal: {internal}",
                if boundary { "unless a support holds" } else { "for" }
            )?;
            if external != "0" {
                writeln!(text, "    external: {external}")?;
            }
        }
    }
    Ok(text)
}

fn latex(model: &Value) -> String {
    let line = |equation: &Value| {
        let (conjugate, [internal, external]) =
            (plain(&equation["conjugate"]), ["internal", "external"].map(|key| plain(&equation["latex"][key])));
        match (equation["boundary"] == true, external == "0") {
            (false, _) => format!("\\[ {internal} = {external} \\]\n"),
            (true, true) => format!("\\[ \\text{{either }} {conjugate} \\text{{ or }} {internal} \\]\n"),
            (true, false) => format!(
                "\\[ \\text{{either }} {conjugate} \\text{{ or }} {internal} - \\left\\{{{external}\\right\\}} \\]\n"
            ),
        }
    };
    list(model, "equations").map(line).collect()
}

/// One model in full, or a list of all. With `as_latex` the text is the model's equations in LaTeX.
pub fn describe(model: Option<&str>, as_latex: bool) -> Result<Report, Error> {
    let Some(name) = model else {
        let line = |model: &Model| format!("{:<12} {}\n", model.kernel.name, model.source().description);
        return Ok(Report {
            json: json!({ "models": Model::all().iter().map(details).collect::<Vec<_>>() }),
            text: Model::all().iter().map(line).collect(),
            ..Report::default()
        });
    };
    let json = details(model_named(name).map_err(Error::input)?);
    Ok(Report {
        text: if as_latex { latex(&json) } else { text(&json).unwrap_or_default() },
        json,
        ..Report::default()
    })
}
