//! A sample input deck for the user element: a cantilever whose tip is moved.

use super::dialect::list;
use super::plan::{Argument, Plan};
use crate::element::Unknown;
use crate::error::Error;
use crate::numbers::exact;

/// Freedoms 1 and 2 are u and w. Abaqus would turn 4 to 6 as rotations, so the others count from here.
const FIRST_OTHER_FREEDOM: usize = 11;
/// The most entries of a line of freedoms, and of one of properties.
const FREEDOMS_IN_LINE: usize = 16;
const PROPERTIES_IN_LINE: usize = 8;
/// The sample is a cantilever of so many elements, whose tip is moved by this share of its length.
const ELEMENTS: usize = 4;
const DEFLECTION: f64 = 0.3;
/// The node at the tip, and that with the unknown numbers.
const TIP: usize = ELEMENTS + 1;
const SHARED: usize = ELEMENTS + 2;
/// Abaqus reads so many characters of a number.
const NUMBER_WIDTH: usize = 20;
/// A property in the sample has the first of these that is in its range.
const SAMPLE_VALUES: [f64; 4] = [1.0, 0.25, 0.0, -1.0];

fn number(value: f64) -> String {
    Some(exact(value)).filter(|text| text.len() <= NUMBER_WIDTH).unwrap_or_else(|| format!("{value:.12e}"))
}

fn sample_value(argument: &Argument) -> f64 {
    let admits = |value: &f64| argument.declared.iter().flat_map(|own| &own.bounds).all(|bound| bound.admits(*value));
    SAMPLE_VALUES.into_iter().find(admits).unwrap_or(SAMPLE_VALUES[0])
}

/// An unknown of the left node, or a number, in Abaqus's terms.
struct Freedom {
    /// Among the element's unknowns.
    place: usize,
    unknown: Unknown,
    number: usize,
}

fn freedoms(plan: &Plan) -> Vec<Freedom> {
    let mut others = FIRST_OTHER_FREEDOM..;
    let mut number = |own: Unknown| if own.field < 2 && own.order == 0 { Some(own.field + 1) } else { others.next() };
    let unknowns = plan.unknowns().all().into_iter().enumerate().filter(|(_, own)| own.node != Some(1));
    unknowns.filter_map(|(place, unknown)| Some(Freedom { place, unknown, number: number(unknown)? })).collect()
}

fn nodes(length: f64, has_numbers: bool) -> Vec<String> {
    let of_node = |node: usize| format!("{}, {}, 0.0", node + 1, number(length * node as f64 / ELEMENTS as f64));
    let mut lines = vec!["*NODE, NSET=BEAM".into()];
    lines.extend((0..=ELEMENTS).map(of_node));
    if has_numbers {
        lines.push("** All elements share this node, which has the unknown numbers.".into());
        lines.push(format!("{SHARED}, 0.0, 0.0"));
    }
    lines
}

fn user_element(plan: &Plan, at_node: &[Freedom], numbers: &[Freedom]) -> Vec<String> {
    let named = |Freedom { unknown, number, .. }: &Freedom| {
        format!("{number} {}{}", plan.model.source().fields[unknown.field], "'".repeat(unknown.order))
    };
    let legend = Vec::from_iter(at_node.iter().chain(numbers).map(named));
    let mut lines =
        Vec::from_iter(legend.chunks(PROPERTIES_IN_LINE).map(|some| format!("** Freedoms: {}", list(some))));
    let unsymmetric = if plan.is_symmetric() { "" } else { ", UNSYMM" };
    let listed = |all: &[Freedom]| list(all.iter().map(|own| own.number));
    lines.push(format!("*USER ELEMENT, TYPE=U1, NODES={}, COORDINATES=2,", 2 + usize::from(!numbers.is_empty())));
    lines.push(format!(" PROPERTIES={}, I PROPERTIES=3{unsymmetric}", plan.arguments.len()));
    lines.push(listed(at_node));
    lines.extend((!numbers.is_empty()).then(|| format!("3, {}", listed(numbers))));
    lines
}

/// With their properties.
fn elements(plan: &Plan, has_numbers: bool) -> Vec<String> {
    let names = Vec::from_iter(plan.arguments.iter().map(|own| own.name));
    let advice = |some: &[&str]| format!("** Put your values of: {}", list(some));
    let mut lines = Vec::from_iter(names.chunks(PROPERTIES_IN_LINE).map(advice));
    lines.push("** The integers raise the loads, and mark the ends of the beam.".into());
    for (set, elements) in [("FIRST", 1..2), ("INNER", 2..ELEMENTS), ("LAST", ELEMENTS..TIP)] {
        let flags = [true, elements.start == 1, elements.end == TIP].map(|flag| u8::from(flag).to_string());
        lines.push(format!("*ELEMENT, TYPE=U1, ELSET={set}"));
        lines.extend(elements.map(|own| list(&[own, own, own + 1, SHARED][..3 + usize::from(has_numbers)])));
        lines.push(format!("*UEL PROPERTY, ELSET={set}"));
        let properties = Vec::from_iter(plan.arguments.iter().map(|own| number(sample_value(own))).chain(flags));
        lines.extend(properties.chunks(PROPERTIES_IN_LINE).map(list));
    }
    lines
}

fn clamp(plan: &Plan, at_node: &[Freedom]) -> Vec<String> {
    let source = plan.model.source();
    let turning = Vec::from_iter(source.section_angle.into_iter().flat_map(|angle| source.further_in(angle)));
    let is_held = |Freedom { place, unknown, .. }: &&Freedom| match unknown.field.checked_sub(2) {
        None => unknown.order <= unknown.field,
        Some(further) => unknown.order == 0 && turning.contains(&further) || plan.unused_unknowns().contains(place),
    };
    let mut lines = vec!["** The clamp holds u, w and w'.".into()];
    if !turning.is_empty() {
        lines.push("** It holds the fields of the section angle too. That suppresses".into());
        lines.push("** shear at this node, with an error that falls with the mesh.".into());
    }
    lines.push("*BOUNDARY".into());
    lines.extend(at_node.iter().filter(is_held).map(|Freedom { number, .. }| format!("1, {number}, {number}")));
    lines
}

fn step(plan: &Plan, length: f64) -> Vec<String> {
    let opening = if plan.is_symmetric() { "*STEP, NLGEOM=YES" } else { "*STEP, NLGEOM=YES, UNSYMM=YES" };
    let moved = format!("{TIP}, 2, 2, {}", number(DEFLECTION * length));
    let lines = [opening, "*STATIC", "0.1, 1.0", "*BOUNDARY", &moved, "*NODE PRINT, NSET=BEAM", "U, RF", "*END STEP"];
    lines.map(String::from).into()
}

pub fn lines(plan: &Plan) -> Result<Vec<String>, Error> {
    let (at_node, numbers): (Vec<_>, Vec<_>) = freedoms(plan).into_iter().partition(|own| own.unknown.node.is_some());
    if at_node.len() > FREEDOMS_IN_LINE {
        let cause = format!("{} freedoms at a node; the limit is {FREEDOMS_IN_LINE}", at_node.len());
        return Err(Error::input(format!("there is no sample deck for {cause}")));
    }
    let (length, has_numbers) = (plan.beam_length.unwrap_or(SAMPLE_VALUES[0]), !numbers.is_empty());
    let sections = [
        vec!["*HEADING".into(), "A cantilever of gradbeam elements, bent at its tip".into()],
        nodes(length, has_numbers),
        user_element(plan, &at_node, &numbers),
        elements(plan, has_numbers),
        clamp(plan, &at_node),
        step(plan, length),
    ];
    Ok(sections.concat())
}

/// As a file of its own.
pub fn text(plan: &Plan) -> Result<String, Error> {
    Ok(lines(plan)?.join("\n") + "\n")
}
