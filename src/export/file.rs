//! The whole text of an export.

use super::dialect::Dialect;
use super::plan::Plan;
use super::printer::Printer;
use super::routine::{Purpose, Region};
use super::{deck, header, uel};
use crate::describe::equations_in_latex;
use crate::error::Error;

/// With what a further routine adds, a name then fits a line of fixed-form Fortran.
const NAME_LIMIT: usize = 31;
const OWN_LENGTH: &str =
    "the beam's length L is taken as the element's; for a beam of several elements, set L or make it a parameter";

/// The name of the element's routine, if it is `given` or not.
pub fn function_name<'n>(given: Option<&'n str>, plan: &Plan, dialect: Dialect) -> Result<&'n str, Error> {
    let Some(name) = given else {
        return Ok(if dialect == Dialect::Python { "element" } else { "gradbeam_element" });
    };
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && name.len() <= NAME_LIMIT;
    if !is_plain || !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let rule = format!("use up to {NAME_LIMIT} English letters, digits and `_`, starting with a letter");
        return Err(Error::input(format!("`{}` cannot name a function: {rule}", name.escape_debug())));
    }
    // In Fortran a subroutine's name is taken inside it too.
    let is_local = plan.routines.iter().any(|routine| routine.has_inside(&routine.name(name)));
    if dialect.reserves(name) || is_local || dialect == uel::DIALECT && uel::reserves(name) {
        let cause = "it has another meaning in that code; choose another";
        return Err(Error::input(format!("`{name}` cannot name the function, since {cause}")));
    }
    Ok(name)
}

/// What gives wrong numbers if the code's user does not know it.
pub fn notes(plan: &Plan, name: &str, dialect: Dialect) -> Vec<String> {
    let how = match dialect {
        uel::DIALECT => "mark the first and the last element by their integer properties".into(),
        _ => format!("add {name}_left_end to the first element, and {name}_right_end to the last"),
    };
    let of_ends = plan.has_ends().then(|| format!("the model has terms at the ends of the beam; {how}"));
    plan.takes_own_length.then(|| OWN_LENGTH.into()).into_iter().chain(of_ends).collect()
}

pub fn code(plan: &Plan, settings: &[(String, String)], name: &str, dialect: Dialect) -> String {
    let mut printer = Printer::new(dialect, plan.sizes());
    let opening = header::opening(plan, settings, &notes(plan, name, dialect), dialect);
    opening.iter().for_each(|line| printer.comment(0, line));
    if dialect == uel::DIALECT {
        let deck = deck::lines(plan).unwrap_or_else(|cause| vec![cause.to_string()]);
        uel::USAGE.iter().chain(&["", "A sample input deck:"]).for_each(|line| printer.comment(0, line));
        deck.iter().for_each(|line| printer.comment(1, line));
        printer.blank_line();
        printer.text += &uel::subroutine(plan, name);
    } else if !dialect.preamble().is_empty() {
        printer.blank_line();
        dialect.preamble().iter().for_each(|line| printer.line(0, line));
    }
    for routine in &plan.routines {
        printer.blank_line();
        printer.comment(0, &header::of_routine(routine));
        printer.routine(&routine.name(name), routine);
    }
    printer.text
}

/// The equations of the terms that act.
pub fn latex(plan: &Plan) -> Result<String, Error> {
    let at_rest = || plan.integrands.iter().filter(|own| own.purpose == Purpose::Work);
    if at_rest().any(|own| own.is_in(Region::Element) && !std::ptr::eq(&*own.layer.model, plan.model)) {
        return Err(Error::input(
            "the equations are those of the model alone; write a part's terms into a model of your own",
        ));
    }
    let mut source = plan.model.source().clone();
    let acts = |name: &String| at_rest().any(|own| own.term.is_some_and(|term| term.name == *name));
    source.terms.retain(|term| acts(&term.name));
    source.ends.iter_mut().for_each(|ends| ends.terms.retain(|term| acts(&term.name)));
    equations_in_latex(&source)
}
