//! Abaqus's user element around the exported routines, and an input deck that uses it.

use super::dialect::Dialect;
use super::plan::{Argument, Plan};
use super::printer::Printer;
use super::routine::{Purpose, Region, Routine};
use crate::element::Unknown;
use crate::error::Error;
use crate::numbers::exact;

pub const DIALECT: Dialect = Dialect::Fortran { fixed_form: true };
const TEMPLATE: &str = include_str!("uel.f");

/// Freedoms 1 and 2 are u and w. Abaqus would turn 4 to 6 as rotations, so the others count from here.
const FIRST_OTHER_FREEDOM: usize = 11;
/// The most entries of a line of freedoms, and of one of properties.
const FREEDOMS_IN_LINE: usize = 16;
const PROPERTIES_IN_LINE: usize = 8;
/// The sample is a cantilever of so many elements, whose tip is moved by this share of its length.
const ELEMENTS: usize = 4;
const DEFLECTION: f64 = 0.3;
/// Abaqus reads so many characters of a number.
const NUMBER_WIDTH: usize = 20;
/// A property in the sample has the first of these that is in its range.
const SAMPLE_VALUES: [f64; 4] = [1.0, 0.25, 0.0, -1.0];

/// What the opening comment says of the `UEL`.
pub const USAGE: [&str; 7] = [
    "",
    "For Abaqus/Standard: PROPS are the parameters, and RHS is minus the residual. ENERGY(2) is the stored energy, if a routine \
     for that follows. A mass or a damping that has no routine is zero. General static steps and frequency steps are supported.",
    "Up to three integer properties switch something on if they are 1:",
    "  1: the loads among the parameters rise with the time of the first step, and are not applied at once",
    "  2: the left node is the start of the beam, where the model's terms at the ends act",
    "  3: the right node is the end of the beam",
    "gradbeam's tests call this UEL as Abaqus's manual describes. They do not run Abaqus itself.",
];

/// Whether the `UEL` has this name in its code.
pub fn reserves(name: &str) -> bool {
    let code = TEMPLATE.lines().filter(|line| line.starts_with(' ')).flat_map(|line| line.split('\'').step_by(2));
    let mut words = code.flat_map(|code| code.split(|c: char| !c.is_ascii_alphanumeric()));
    words.any(|word| word.eq_ignore_ascii_case(name))
        || ["STORED", "NPRECD"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// The statements that add a routine's results to those of the `UEL`.
fn call(printer: &mut Printer, name: &str, routine: &Routine) {
    let add_matrix = "AMATRX = AMATRX + BLOCK";
    let (request, results, sums): (_, _, &[&str]) = match routine.purpose {
        Purpose::Work => ("WORK", "FORCES, BLOCK", &["RHS(1:NSIZE, 1) = RHS(1:NSIZE, 1) - FORCES", add_matrix]),
        Purpose::Energy if routine.region == Region::Element => ("WORK", "ENERGY(2)", &[]),
        Purpose::Energy => ("WORK", "STORED", &["ENERGY(2) = ENERGY(2) + STORED"]),
        Purpose::Damping => ("LFLAGS(3) .EQ. 3", "BLOCK", &[add_matrix]),
        Purpose::Mass => ("LFLAGS(3) .EQ. 4", "BLOCK", &[add_matrix]),
    };
    let place = match routine.region {
        Region::Element => "",
        Region::LeftEnd => " .AND. FLAGS(2)",
        Region::RightEnd => " .AND. FLAGS(3)",
    };
    printer.line(0, &format!("IF ({request}{place}) THEN"));
    printer.line(1, &format!("CALL {}(U, START, SPAN, VALUES, {results})", routine.name(name)));
    sums.iter().for_each(|sum| printer.line(1, sum));
    printer.line(0, "END IF");
}

/// The subroutine that Abaqus calls. `name` is that of the element's routine.
pub fn uel(plan: &Plan, name: &str) -> String {
    let sizes = plan.sizes();
    let mut calls = Printer::new(DIALECT, sizes);
    plan.routines.iter().for_each(|routine| call(&mut calls, name, routine));
    TEMPLATE
        .replace("{unknowns}", &sizes.unknowns.to_string())
        .replace("{parameters}", &sizes.parameters.to_string())
        .replace("{calls}", &calls.text)
}

fn number(value: f64) -> String {
    Some(exact(value)).filter(|text| text.len() <= NUMBER_WIDTH).unwrap_or_else(|| format!("{value:.12e}"))
}

fn sample_value(argument: &Argument) -> f64 {
    let admits = |value: &f64| argument.declared.iter().flat_map(|own| &own.bounds).all(|bound| bound.admits(*value));
    SAMPLE_VALUES.into_iter().find(admits).unwrap_or(SAMPLE_VALUES[0])
}

fn joined<T: ToString>(items: &[T]) -> String {
    Vec::from_iter(items.iter().map(T::to_string)).join(", ")
}

/// The unknowns of the left node, and then the numbers, each with its place in the element and its freedom.
fn freedoms(plan: &Plan) -> Vec<(usize, Unknown, usize)> {
    let mut others = FIRST_OTHER_FREEDOM..;
    let unknowns = plan.unknowns().all().into_iter().enumerate().filter(|(_, own)| own.node != Some(1));
    let mut freedom = |own: Unknown| if own.field < 2 && own.order == 0 { Some(own.field + 1) } else { others.next() };
    unknowns.filter_map(|(place, own)| Some((place, own, freedom(own)?))).collect()
}

/// The lines of an input deck: a cantilever of this length whose tip is moved.
pub fn deck(plan: &Plan, length: f64) -> Result<Vec<String>, Error> {
    let (at_node, numbers): (Vec<_>, Vec<_>) = freedoms(plan).into_iter().partition(|(_, own, _)| own.node.is_some());
    if at_node.len() > FREEDOMS_IN_LINE {
        let found = at_node.len();
        return Err(Error::input(format!(
            "there is no sample deck for {found} freedoms at a node; the limit is {FREEDOMS_IN_LINE}"
        )));
    }
    let names = plan.unknowns().names();
    let legend = at_node.iter().chain(&numbers).map(|(place, own, freedom)| {
        let name = &plan.model.source().fields[own.field];
        format!(
            "{freedom} {}",
            if own.node.is_some() { name.clone() + &"'".repeat(own.order) } else { names[*place].clone() }
        )
    });
    let [of_node, of_numbers] = [&at_node, &numbers].map(|all| joined(&Vec::from_iter(all.iter().map(|own| own.2))));
    let (tip, shared) = (ELEMENTS + 1, ELEMENTS + 2);

    let mut lines =
        vec!["*HEADING".into(), "A cantilever of gradbeam elements, bent at its tip".into(), "*NODE, NSET=BEAM".into()];
    lines.extend(
        (0..=ELEMENTS).map(|node| format!("{}, {}, 0.0", node + 1, number(length * node as f64 / ELEMENTS as f64))),
    );
    if !numbers.is_empty() {
        lines.extend([
            "** All elements share this node, which has the unknown numbers.".into(),
            format!("{shared}, 0.0, 0.0"),
        ]);
    }
    lines
        .extend(Vec::from_iter(legend).chunks(PROPERTIES_IN_LINE).map(|some| format!("** Freedoms: {}", joined(some))));
    let unsymmetric = if plan.is_symmetric() { "" } else { ", UNSYMM" };
    let nodes = 2 + usize::from(!numbers.is_empty());
    lines.push(format!("*USER ELEMENT, TYPE=U1, NODES={nodes}, COORDINATES=2,"));
    lines.push(format!(" PROPERTIES={}, I PROPERTIES=3{unsymmetric}", plan.arguments.len()));
    lines.push(of_node);
    lines.extend((!numbers.is_empty()).then(|| format!("3, {of_numbers}")));

    let arguments = Vec::from_iter(plan.arguments.iter().map(|own| own.name));
    lines.extend(arguments.chunks(PROPERTIES_IN_LINE).map(|some| format!("** Put your values of: {}", joined(some))));
    lines.push("** The integers raise the loads, and mark the ends of the beam.".into());
    for (set, elements) in [("FIRST", 1..2), ("INNER", 2..ELEMENTS), ("LAST", ELEMENTS..tip)] {
        let flags = [true, elements.start == 1, elements.end == tip].map(|flag| u8::from(flag).to_string());
        lines.push(format!("*ELEMENT, TYPE=U1, ELSET={set}"));
        lines.extend(elements.map(|element| joined(&[element, element, element + 1, shared][..=nodes])));
        lines.push(format!("*UEL PROPERTY, ELSET={set}"));
        let properties = Vec::from_iter(plan.arguments.iter().map(|own| number(sample_value(own))).chain(flags));
        lines.extend(properties.chunks(PROPERTIES_IN_LINE).map(joined));
    }

    lines.extend(["** The clamp holds u, w, w', and any field in the section angle.".into(), "*BOUNDARY".into()]);
    let source = plan.model.source();
    let turning = Vec::from_iter(source.section_angle.into_iter().flat_map(|angle| source.further_in(angle)));
    let is_held = |place: usize, own: &Unknown| match own.field {
        0 | 1 => own.order <= own.field,
        field => own.order == 0 && turning.contains(&(field - 2)) || plan.unused_unknowns().contains(&place),
    };
    lines.extend(
        at_node
            .iter()
            .filter(|(place, own, _)| is_held(*place, own))
            .map(|(.., freedom)| format!("1, {freedom}, {freedom}")),
    );
    let unsymmetric = if plan.is_symmetric() { "" } else { ", UNSYMM=YES" };
    lines.extend([format!("*STEP, NLGEOM=YES{unsymmetric}"), "*STATIC".into(), "0.1, 1.0".into(), "*BOUNDARY".into()]);
    lines.push(format!("{tip}, 2, 2, {}", number(DEFLECTION * length)));
    lines.extend(["*NODE PRINT, NSET=BEAM", "U, RF", "*END STEP"].map(String::from));
    Ok(lines)
}
