//! Abaqus's user element around the exported routines.

use super::dialect::Dialect;
use super::plan::Plan;
use super::printer::Printer;
use super::routine::{Purpose, Region, Routine};

pub const DIALECT: Dialect = Dialect::Fortran { fixed_form: true };
const TEMPLATE: &str = include_str!("uel.f");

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
pub fn subroutine(plan: &Plan, name: &str) -> String {
    let sizes = plan.sizes();
    let mut calls = Printer::new(DIALECT, sizes);
    if plan.routines.iter().any(|routine| routine.purpose == Purpose::Energy) {
        calls.line(0, "IF (WORK) ENERGY(2) = 0D0");
    }
    plan.routines.iter().for_each(|routine| call(&mut calls, name, routine));
    TEMPLATE
        .replace("{unknowns}", &sizes.unknowns.to_string())
        .replace("{parameters}", &sizes.parameters.to_string())
        .replace("{calls}", &calls.text)
}
