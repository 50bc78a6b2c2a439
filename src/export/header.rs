//! The comments of an exported file: where it came from, and how to call it.

use super::dialect::Dialect;
use super::integrands::Integrand;
use super::plan::{Argument, Plan};
use super::routine::{Purpose, Region, Routine};

fn term_line(integrand: &Integrand) -> Option<String> {
    let term = integrand.term?;
    let side = match (integrand.purpose, term.internal) {
        (Purpose::Mass, _) => "mass of",
        (Purpose::Damping, _) => "damping of",
        (_, true) => "internal",
        (_, false) => "external",
    };
    let rule = match integrand.is_exact {
        _ if !integrand.is_in(Region::Element) => "at the ends of the beam".into(),
        true => "exact".into(),
        false => format!("{} Gauss points", integrand.points),
    };
    Some(format!("  {side} {}: {} ({rule})", term.name, term.text))
}

fn argument_line(index: usize, Argument { name, declared }: &Argument) -> String {
    let unit = declared.and_then(|own| own.unit).map(|unit| unit.symbol_in_si()).filter(|unit| !unit.is_empty());
    let about = declared.map(|own| &own.description).filter(|about| !about.is_empty());
    format!(
        "  {index}: {name}{}{}",
        unit.map(|unit| format!(" [{unit}]")).unwrap_or_default(),
        about.map(|about| format!(", {about}")).unwrap_or_default()
    )
}

fn unknown_lines(plan: &Plan, first: usize) -> Vec<String> {
    let names = plan.unknowns().names();
    let mut lines = vec![
        format!(
            "The {} unknowns in `state`, from index {first}. 1 is the left node, 2 the right one, and a prime is d/dx:",
            names.len()
        ),
        format!("  {}", names.join(" ")),
        "  The unloaded element lies along x, from `start` to `start + length`. u is along x, and w across it.".into(),
    ];
    if plan.model.source().numbers().next().is_some() {
        lines.push("  An unknown without a node is one number for the whole beam, which all elements share.".into());
    }
    let unused = Vec::from_iter(plan.unused_unknowns().into_iter().map(|place| names[place].as_str()));
    if !unused.is_empty() {
        lines.push(format!(
            "  The rows and columns of {} are zero. Hold those at the first node of the beam.",
            unused.join(" and ")
        ));
    }
    lines
}

/// The lines of the comment that opens the file. `notes` go after the settings.
pub fn opening(plan: &Plan, settings: &[(String, String)], notes: &[String], dialect: Dialect) -> Vec<String> {
    let source = plan.model.source();
    let first = dialect.first_index();
    // Python reads an encoding from its first two lines, so they have none of a user's words.
    let mut lines = vec![format!("A beam element, exported by gradbeam {}.", env!("CARGO_PKG_VERSION")), String::new()];
    lines.push(format!(
        "Model `{}`, with the fingerprint {}. {}",
        source.name,
        plan.model.fingerprint(),
        source.description
    ));
    lines.extend(["".into(), "Its terms of virtual work:".into()]);
    lines.extend(plan.integrands.iter().filter_map(term_line));
    if !plan.idle.is_empty() {
        lines.push(format!("Left out, since they are zero: {}.", plan.idle.join(", ")));
    }
    lines.push(String::new());
    lines.extend(unknown_lines(plan, first));
    lines.push(String::new());
    lines.push(if plan.arguments.is_empty() { "It takes no `parameters`." } else { "The `parameters`:" }.into());
    lines.extend((first..).zip(&plan.arguments).map(|(index, argument)| argument_line(index, argument)));
    let settings = Vec::from_iter(settings.iter().map(|(name, value)| format!("{name} = {value}")));
    lines.push(match settings.is_empty() {
        true => "All others have their defaults.".into(),
        false => format!("Built in, in SI and radians: {}. All others have their defaults.", settings.join(", ")),
    });
    lines.extend(notes.iter().map(|note| format!("Note: {note}.")));
    let symmetry = if plan.is_symmetric() { "It is symmetric." } else { "Do not take it as symmetric." };
    let storage = match dialect {
        Dialect::C => "Matrices are stored by rows.",
        Dialect::Fortran { .. } => "Its entry (i, j) is row i and column j.",
        Dialect::Python => "Any leading axes of the four arguments are broadcast, and lead in the results too.",
    };
    lines.push(String::new());
    lines.push(format!(
        "Signs: the residual is the internal less the external virtual work. Row i of the tangent has the derivatives of entry i \
         of the residual. {symmetry} {storage}"
    ));
    lines
}

/// The comment before a routine.
pub fn of_routine(routine: &Routine) -> String {
    let what = match routine.purpose {
        Purpose::Work => "The residual and the tangent",
        Purpose::Energy => "The stored energy",
        Purpose::Mass => "The derivative of the residual by the accelerations, at rest,",
        Purpose::Damping => "The derivative of the residual by the velocities, at rest,",
    };
    let whose = match routine.region {
        Region::Element => "of the element",
        Region::LeftEnd => "of the terms at x = 0, to be added to the first element's",
        Region::RightEnd => "of the terms at x = L, to be added to the last element's",
    };
    format!("{what} {whose}. It takes {} operations.", routine.operations())
}
