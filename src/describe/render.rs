//! A model as JSON, as text and as LaTeX.

use super::equations::{Equation, Sides, equations};
use super::facts::{TermFacts, outputs, range, terms, unit};
use crate::error::Error;
use crate::input::model_named;
use crate::report::Report;
use gradbeam_kernel::{Compiled, Model, element};
use gradbeam_language::Parameter;
use serde_json::{Value, json};

/// One model in full, or a list of all. With `as_latex` the text is the model's equations in LaTeX.
pub fn describe(model: Option<&str>, as_latex: bool) -> Result<Report, Error> {
    let Some(name) = model else {
        let line = |model: &Model| format!("{:<12} {}\n", model.kernel.name, model.source().description);
        let all = json!({ "models": Model::all().iter().map(json).collect::<Value>() });
        return Ok(Report::plain(all, Model::all().iter().map(line).collect(), Vec::new(), false));
    };
    let model = model_named(name).map_err(Error::input)?;
    let text = if as_latex { equations(model).iter().map(latex_line).collect() } else { text(model) };
    Ok(Report::plain(json(model), text, Vec::new(), false))
}

fn has_energy(model: &Model) -> bool {
    f64::code(model).energy.is_some()
}

fn json(model: &'static Model) -> Value {
    let source = model.source();
    json!({
        "name": source.name,
        "description": source.description,
        "fingerprint": model.fingerprint(),
        "parameters": source.parameters.iter().map(parameter_json).collect::<Value>(),
        "terms": terms(model).map(term_json).collect::<Value>(),
        "basis_operations": element::OPERATIONS,
        "outputs": outputs(model),
        "has_energy": has_energy(model),
        "equations": equations(model).iter().map(equation_json).collect::<Value>(),
    })
}

fn parameter_json(parameter: &Parameter) -> Value {
    json!({
        "name": parameter.name,
        "load": parameter.load,
        "unit": unit(parameter),
        "range": range(parameter),
        "default": parameter.default_text,
        "description": parameter.description,
    })
}

fn term_json(term: TermFacts) -> Value {
    let [residual_operations, operations] = term.generated.operations;
    json!({
        "name": term.written.name,
        "joined": term.is_joined(),
        "internal": term.written.internal,
        "work": term.written.text,
        "integration": term.integration(),
        "symmetric": term.generated.symmetric,
        "conservative": term.generated.conservative,
        "objective": term.generated.objective,
        "residual_operations": residual_operations,
        "operations": operations,
    })
}

fn equation_json(equation: &Equation) -> Value {
    json!({
        "conjugate": equation.conjugate,
        "boundary": equation.boundary,
        "internal": equation.text.internal,
        "external": equation.text.external,
        "latex": { "internal": equation.latex.internal, "external": equation.latex.external },
    })
}

fn text(model: &'static Model) -> String {
    let source = model.source();
    let mut text = format!("{}: {}\nfingerprint {}\n", source.name, source.description, model.fingerprint());

    text += "\nParameters (* rises with the loads)\n";
    text.extend(source.parameters.iter().map(parameter_line));

    let basis = element::OPERATIONS;
    text +=
        &format!("\nTerms (operations an element: residual, and with the tangent; the change of basis adds {basis})\n");
    text.extend(terms(model).map(term_lines));

    text += &format!("\nOutputs: {}\n", outputs(model).join(", "));
    if !has_energy(model) {
        text +=
            "No stored energy: write each stress in terms of the strains in delta(…), or the term as delta(ENERGY).\n";
    }

    let (at_ends, inside): (Vec<Equation>, Vec<Equation>) =
        equations(model).into_iter().partition(|equation| equation.boundary);
    text += "\nStrong form (internal = external)\n";
    text.extend(inside.iter().map(equation_lines));
    text += "\nNatural boundary conditions (internal - external = the end load at L, and its negative at 0)\n";
    text.extend(at_ends.iter().map(equation_lines));
    text
}

fn parameter_line(parameter: &Parameter) -> String {
    let Parameter { name, description, default_text, .. } = parameter;
    let mark = if parameter.load { '*' } else { ' ' };
    let unit = unit(parameter).unwrap_or_default();
    let default = if default_text.is_empty() { String::new() } else { format!("; default {default_text}") };
    format!("{mark} {name:<15}{unit:<8}{:<14}{description}{default}\n", range(parameter))
}

fn term_lines(term: TermFacts) -> String {
    let side = match term.written.internal {
        _ if term.is_joined() => "(when both act)",
        true => "internal",
        false => "external",
    };
    let nature = if term.generated.conservative { "conservative" } else { "not conservative" };
    let [alone, both] = term.generated.operations;
    let heading = format!("  {side} {}: {}", term.written.name, term.written.text);
    format!("{heading}\n      {}, {nature}, {alone} and {both} operations\n", term.integration())
}

fn equation_lines(equation: &Equation) -> String {
    let Sides { internal, external } = &equation.text;
    let condition = if equation.boundary { "unless a support holds" } else { "for" };
    let mut text = format!("  {condition} {}:\n    internal: {internal}\n", equation.conjugate);
    if external != "0" {
        text += &format!("    external: {external}\n");
    }
    text
}

fn latex_line(equation: &Equation) -> String {
    let Sides { internal, external } = &equation.latex;
    if !equation.boundary {
        return format!("\\[ {internal} = {external} \\]\n");
    }
    let less_external = if external == "0" { String::new() } else { format!(" - \\left\\{{{external}\\right\\}}") };
    format!("\\[ \\text{{either }} {} \\text{{ or }} {internal}{less_external} \\]\n", equation.conjugate)
}
