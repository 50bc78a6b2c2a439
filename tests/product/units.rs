//! Units as people write them, and the slips that they make.

use crate::support::*;
use gradbeam::{Case, Error, Study, StudyOptions};
use std::f64::consts::PI;

const WIRE: &str = "[beam]\nlength = '20 mm'\nelements = 2\n[[supports]]\nx = 0\ntype = 'clamp'\n\
    [parameters]\ndiameter = '0.6 mm'\nE = '3 MPa'\nmagnetisation = '100 kA/m'\nfield = '1 mT'\nphi = '30 deg'\n";

/// The value of a name in SI, as a study's column has it.
fn value_of(name: &str, text: &str, more: &str) -> Result<f64, Error> {
    let case = Case::parse("wire", &format!("{WIRE}{more}\n[sweep]\n{name} = ['{text}']"))?;
    Study::new(&case, StudyOptions::default())?;
    Ok(sweep(&case)[name][0])
}

fn warnings(settings: &str) -> Vec<String> {
    with(Case::parse("wire", WIRE).unwrap(), settings).equilibrium().unwrap().warnings
}

#[test]
fn a_unit_at_the_end_belongs_to_the_whole_number() {
    let degrees = [("90/2 deg", 45.0), ("10^2 deg", 100.0), ("(360/8) deg", 45.0), ("-3*90/2°", -135.0)];
    let others =
        [("90/(1 + 1) deg", 45.0), ("pi/2 - 10 deg", 80.0), ("(90 - 45) deg", 45.0), ("1 rad - 0 deg", 180.0 / PI)];
    for (text, expected) in degrees.into_iter().chain(others) {
        assert_near(value_of("phi", text, "").unwrap(), expected * PI / 180.0, 1e-15);
    }
    assert_near(value_of("phi", "turn/(parts) deg", "turn = 90\nparts = 2").unwrap(), PI / 4.0, 1e-15);
    assert!(value_of("phi", "turn/2 deg", "turn = 90").unwrap_err().to_string().contains("`(a/2) deg`"));
    assert_eq!(value_of("E", "3*10^6 Pa", "").unwrap(), 3e6);
    assert_near(value_of("diameter", "L - 19.5 mm", "").unwrap(), 5e-4, 1e-17);
}

#[test]
fn what_could_mean_two_things_is_refused_with_the_way_to_write_it() {
    for (name, text, advice) in [
        ("phi", "90 - 45 deg", "write `90 deg` or `90 rad`"),
        ("phi", "45 deg + 5", "write `5 deg`"),
        ("phi", "2*(10 + 90/2 deg)", "write `10 deg`"),
        ("phi", "min(90, 45 deg)", "write `90 deg`"),
        ("phi", "180/pi deg", "a unit follows a number or a bracket"),
        ("diameter", "1/32 in", "(1/2) mm"),
        ("E", "3 Mpa", "did you mean `MPa`"),
        ("E", "3 mpa", "did you mean `MPa`"),
        ("field", "3 mt", "did you mean `mT`"),
        ("magnetisation", "3 kA/M", "the unit `m`"),
        ("field", "3 kA/m", "wrong dimension"),
    ] {
        let message = value_of(name, text, "").unwrap_err().to_string();
        assert!(message.contains(advice), "{text}: {message}");
    }
}

#[test]
fn customary_units_have_their_defined_values() {
    for (name, text, expected) in [
        ("field", "400 G", 0.04),
        ("field", "0.4 kG", 0.04),
        ("field", "400 gauss", 0.04),
        ("field", "400 Oe", 0.04),
        ("magnetisation", "1 kOe", 79_577.471_545_947_67),
        ("diameter", "0.014 in", 3.556e-4),
        ("diameter", "14 mil", 3.556e-4),
        ("diameter", "1.5 Fr", 5e-4),
        ("E", "1000 psi", 6_894_757.293_168_361),
        ("E", "1000 lbf/in^2", 6_894_757.293_168_361),
        ("E", "30 bar", 3e6),
        ("E", "3 N/mm2", 3e6),
        ("E", "3 Nmm/mm3", 3e6),
        ("E", "3 Nmm²/mm^4", 3e6),
    ] {
        assert_near(value_of(name, text, "").unwrap(), expected, 1e-14 * expected);
    }
    assert_near(value_of("density", "1.1 g/cm3", "gravity = '9.81 m/s2'").unwrap(), 1100.0, 1e-11);
}

#[test]
fn a_variable_that_is_spelt_like_a_unit_stays_a_variable() {
    assert_eq!(value_of("E", "6 MPa/bar", "bar = 2").unwrap(), 3e6);
    assert_eq!(value_of("diameter", "1 mm*m2", "m2 = 0.5").unwrap(), 5e-4);
}

#[test]
fn a_likely_slip_gets_one_warning() {
    assert_eq!(warnings("phi=pi/2 - 10 deg, field=10 Oe"), [] as [String; 0]);
    for (settings, cause) in [
        ("length=20, field=0", "`length` has no unit, so it is read as 20 m"),
        ("length=20 Mm, field=0, diameter=L/30", "`mm`"),
        ("E=3 mPa, field=0", "`MPa`"),
        ("phi=1.57 - 10 deg", "1.57 is read in radians"),
        ("tilt=10 deg, phi=90 - tilt", "90 is read in radians"),
        ("turn=0.1, tilt=turn/2 deg, phi=tilt", "divides by an angle"),
        ("phi=pi/2 deg", "read in radians"),
    ] {
        let warnings = warnings(settings);
        assert!(warnings.len() == 1 && warnings[0].contains(cause), "{settings}: {warnings:?}");
    }
    assert_eq!(warnings("length=0.02, E=3e6").len(), 2);
}

#[test]
fn degrees_that_reach_an_angle_through_a_variable_get_a_warning() {
    let folder = Folder::with(&[("case.toml", &WIRE.replace("'30 deg'", "'-angle'")), ("rows.csv", "angle\n0\n45\n")]);
    assert!(folder.run("sweep case.toml --table rows.csv", 0).1.contains("`phi` = -45 is read in radians"));
    std::fs::write(folder.path("rows.csv"), "angle_deg\n0\n45\n").unwrap();
    assert_eq!(folder.run("sweep case.toml --table rows.csv", 0).1, "");
}
