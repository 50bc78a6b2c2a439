//! A model as JSON, as text and as LaTeX.

use super::equations::{Equation, Sides, equations};
use super::facts::{TermFacts, further, outputs, parameter_json, parameter_line, parameters, terms};
use super::parts;
use crate::error::Error;
use crate::input::open_outfit;
use crate::report::Report;
use gradbeam_kernel::{Model, Part, element};
use gradbeam_language as language;
use serde_json::{Value, json};

const NO_STRONG_FORM: &str = "only the generator derives the strong form; compile the model in to get it";

/// One model in full, or a list of those that are built in. With `as_latex` the text is the model's equations in LaTeX.
///
/// The model is given by its name, by the path of its `.vw` file, or by its source.
pub fn describe(model: Option<&str>, as_latex: bool) -> Result<Report, Error> {
    let Some(name) = model else {
        let models = || Model::all().iter().map(|model| &**model);
        let line = |model: &Model| format!("{:<14} {}\n", model.kernel.name, model.source().description);
        let all = json!({ "models": models().map(json).collect::<Value>() });
        return Ok(Report::plain(all, models().map(line).collect(), Vec::new(), false));
    };
    let outfit = open_outfit(name)?;
    let model = &*outfit.model;
    if as_latex && model.kernel.strong_form.is_none() {
        return Err(Error::input(NO_STRONG_FORM));
    }
    let parts: Vec<_> = outfit.names().into_iter().filter_map(|name| outfit.part(name)).map(Part::source).collect();
    let text = if as_latex { equations(model).iter().map(latex_line).collect() } else { text(model, &parts) };
    let mut json = json(model);
    json["parts"] = parts.into_iter().map(parts::json).collect();
    Ok(Report::plain(json, text, model.source().warnings.clone(), false))
}

fn has_energy(model: &Model) -> bool {
    model.scalar_formulas().energy.is_some()
}

fn terms_at_ends(source: &language::Model) -> impl Iterator<Item = &language::Term> {
    source.ends.iter().flat_map(|ends| &ends.terms)
}

fn json(model: &Model) -> Value {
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
        "equations": equations(model).iter().map(equation_json).collect::<Value>(),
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

fn equation_json(equation: &Equation) -> Value {
    json!({
        "conjugate": equation.conjugate,
        "boundary": equation.boundary,
        "internal": equation.text.internal,
        "external": equation.text.external,
        "at_ends": equation.text.at_ends,
        "integral": equation.is_integral,
        "latex": {
            "internal": equation.latex.internal, "external": equation.latex.external, "at_ends": equation.latex.at_ends,
        },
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
    if model.kernel.strong_form.is_none() {
        return format!("{text}\nNo equations: {NO_STRONG_FORM}.\n");
    }
    let (at_ends, inside): (Vec<Equation>, Vec<Equation>) =
        equations(model).into_iter().partition(|equation| equation.boundary);
    text += "\nStrong form (internal = external)\n";
    text.extend(inside.iter().map(equation_lines));
    text += "\nNatural boundary conditions (internal - external = the end load at L, and its negative at 0)\n";
    text.extend(at_ends.iter().map(equation_lines));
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

fn equation_lines(equation: &Equation) -> String {
    let Sides { internal, external, at_ends } = &equation.text;
    let condition = match equation.is_integral {
        true => "integrated over the length, unless the case holds",
        false if equation.boundary => "unless a support holds",
        false => "for",
    };
    let mut text = format!("  {condition} {}:\n    internal: {internal}\n", equation.conjugate);
    if external != "0" {
        text += &format!("    external: {external}\n");
    }
    if at_ends != "0" {
        let sign = if equation.boundary { "added at L and taken off at 0" } else { "added at both" };
        text += &format!("    at the ends, {sign}: {at_ends}\n");
    }
    text
}

fn latex_line(equation: &Equation) -> String {
    let Sides { internal, external, at_ends } = &equation.latex;
    let with_ends =
        |sign: &str| if at_ends == "0" { String::new() } else { format!(" {sign} \\left\\{{{at_ends}\\right\\}}") };
    if equation.is_integral {
        let [internal, external] =
            [internal, external].map(|side| format!("\\int_0^L \\left\\{{{side}\\right\\}}\\,dx"));
        return format!("\\[ {internal}{} = {external} \\]\n", with_ends("+ \\sum_{0, L}"));
    }
    if !equation.boundary {
        return format!("\\[ {internal} = {external} \\]\n");
    }
    let less_external = if external == "0" { String::new() } else { format!(" - \\left\\{{{external}\\right\\}}") };
    format!(
        "\\[ \\text{{either }} {} \\text{{ or }} {internal}{less_external}{} \\]\n",
        equation.conjugate,
        with_ends("\\pm")
    )
}
