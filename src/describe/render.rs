//! A model as JSON, as text and as LaTeX.

use super::equations::StrongForm;
use super::facts::{TermFacts, further, outputs, parameter_json, parameter_line, parameters, terms};
use super::parts;
use crate::error::Error;
use crate::input::open_outfit;
use crate::report::Report;
use gradbeam_kernel::{Model, Part, element};
use gradbeam_language as language;
use serde_json::{Value, json};

const TOO_LONG: &str = "the model's equations are too long to write; simplify its terms";

/// One model in full, or a list of those that are built in. With `as_latex` the text is the model's equations in LaTeX.
///
/// The model is given by its name, by the path of its `.vw` file, or by its source.
pub fn describe(model: Option<&str>, as_latex: bool) -> Result<Report, Error> {
    let Some(name) = model else {
        let models = || Model::all().iter().map(|model| &**model);
        let line = |model: &Model| format!("{:<14} {}\n", model.kernel.name, model.source().description);
        let all =
            json!({ "models": models().map(|model| json(model, &StrongForm::of(model.source()))).collect::<Value>() });
        return Ok(Report::plain(all, models().map(line).collect(), Vec::new(), false));
    };
    let outfit = open_outfit(name)?;
    let model = &*outfit.model;
    let form = StrongForm::of(model.source());
    let parts: Vec<_> = outfit.names().into_iter().filter_map(|name| outfit.part(name)).map(Part::source).collect();
    let text = match as_latex {
        true => in_latex(&form)?,
        false => text(model, &parts) + &form.text().unwrap_or_else(|| format!("\nNo equations: {TOO_LONG}.\n")),
    };
    let mut json = json(model, &form);
    json["parts"] = parts.into_iter().map(parts::json).collect();
    Ok(Report::plain(json, text, model.source().warnings.clone(), false))
}

/// The strong form and the natural boundary conditions.
pub fn equations_in_latex(source: &language::Model) -> Result<String, Error> {
    in_latex(&StrongForm::of(source))
}

fn in_latex(form: &StrongForm) -> Result<String, Error> {
    form.latex().ok_or_else(|| Error::input(TOO_LONG))
}

fn has_energy(model: &Model) -> bool {
    model.scalar_formulas().energy.is_some()
}

fn terms_at_ends(source: &language::Model) -> impl Iterator<Item = &language::Term> {
    source.ends.iter().flat_map(|ends| &ends.terms)
}

fn json(model: &Model, form: &StrongForm) -> Value {
    let [equations, definitions] = form.json().unwrap_or([json!([]), json!([])]);
    let source = model.source();
    let of_further = |(kind, name, unit, description)| json!({ "name": name, "kind": kind, "unit": unit, "description": description });
    json!({
        "name": source.name,
        "description": source.description,
        "fingerprint": model.fingerprint(),
        "parameters": parameters(source).map(parameter_json).collect::<Value>(),
        "further": further(source).map(of_further).collect::<Value>(),
        "ends": terms_at_ends(source).map(parts::term_json).collect::<Value>(),
        "terms": terms(model).map(term_json).collect::<Value>(),
        "rate_terms": source.rate_terms.iter().map(parts::term_json).collect::<Value>(),
        "basis_operations": element::OPERATIONS,
        "outputs": outputs(model),
        "has_energy": has_energy(model),
        "equations": equations,
        "definitions": definitions,
    })
}

fn term_json(term: TermFacts) -> Value {
    let [residual_operations, operations] = term.code.integration.operations;
    json!({
        "name": term.written.name,
        "joined": term.is_joined(),
        "internal": term.written.internal,
        "work": term.written.text,
        "integration": term.integration(),
        "symmetric": term.code.properties.symmetric,
        "conservative": term.code.properties.conservative,
        "objective": term.code.properties.objective,
        "residual_operations": residual_operations,
        "operations": operations,
        "generated": term.is_generated,
    })
}

fn text(model: &Model, parts: &[&language::Model]) -> String {
    let source = model.source();
    let mut text = format!("{}: {}\nfingerprint {}\n", source.name, source.description, model.fingerprint());

    text += "\nParameters (* rises with the loads)\n";
    text.extend(parameters(source).map(parameter_line));
    if further(source).next().is_some() {
        text += "\nFurther unknowns and totals\n";
        let line = |(kind, name, unit, about): (&str, &str, Option<String>, &str)| {
            format!("  {name:<15}{:<8}{kind:<14}{about}\n", unit.unwrap_or_default())
        };
        text.extend(further(source).map(line));
    }

    let basis = element::OPERATIONS;
    text +=
        &format!("\nTerms (operations an element: residual, and with the tangent; the change of basis adds {basis})\n");
    text.extend(terms(model).map(term_lines));
    if source.ends.is_some() {
        text += "\nTerms at x = 0 and x = L\n";
        text.extend(terms_at_ends(source).map(parts::term_line));
    }
    if !source.rate_terms.is_empty() {
        text += "\nTerms with rates, which act in [vibration]\n";
        text.extend(source.rate_terms.iter().map(parts::term_line));
    }

    text += &format!("\nOutputs: {}\n", outputs(model).join(", "));
    if !has_energy(model) {
        text +=
            "No stored energy: write each stress in terms of the strains in delta(…), or the term as delta(ENERGY).\n";
    }

    text += "\nParts that a case can attach\n";
    text.extend(parts.iter().copied().map(parts::text));
    text
}

fn term_lines(term: TermFacts) -> String {
    let side = match term.written.internal {
        _ if term.is_joined() => "(when both act)",
        true => "internal",
        false => "external",
    };
    let nature = if term.code.properties.conservative { "conservative" } else { "not conservative" };
    let [alone, both] = term.code.integration.operations;
    let heading = format!("  {side} {}: {}", term.written.name, term.written.text);
    let way = if term.is_generated { "" } else { " on a tape" };
    format!("{heading}\n      {}, {nature}, {alone} and {both} operations{way}\n", term.integration())
}
