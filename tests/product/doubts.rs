//! Ordinary input is taken, and input that would mislead gets a word.

use crate::support::*;
use gradbeam::Case;

const WIRE: &str = "beam = { length = '20 mm', elements = 4 }\nparameters = { diameter = '0.6 mm', E = '3 MPa' }
supports = [{ x = 0, type = 'clamp' }]\n";

fn wire(rest: &str, settings: &str) -> Case {
    with(Case::parse("wire", &format!("{WIRE}{rest}")).unwrap(), settings)
}

fn warnings(case: &Case) -> String {
    case.equilibrium().unwrap().warnings.join("\n")
}

#[test]
fn units_of_the_laboratory_have_their_values() {
    for (written, in_si) in [
        ("2 gf", "0.0196133 N"),
        ("2 kgf", "19.6133 N"),
        ("2 cP", "0.002 Pa*s"),
        ("2 mPa*s", "0.002 Pa*s"),
        ("760 mmHg", "101325.0144354 Pa"),
        ("128 emu/cm^3", "128 kA/m"),
        ("2 nC", "2e-9 A*s"),
    ] {
        let case = wire("loads = [{ x = 'L', fz = '1 uN*a/b' }]", &format!("a={written}, b={in_si}"));
        assert_near(case.equilibrium().unwrap().reactions[0].fz, -1e-6, 1e-15);
        assert_eq!(warnings(&case), "");
    }
    assert!(warnings(&wire("", "foundation=2 mPa")).contains("did you mean"));
}

#[test]
fn a_field_or_a_magnetisation_in_the_other_unit_is_told_how_to_convert() {
    let clean = wire("", "phi=1, field=1.25663706127 mT, magnetisation=100 kA/m").equilibrium().unwrap().summary.w_end;
    for (name, value, other) in
        [("field", "1 kA/m", "magnetisation=100 kA/m"), ("magnetisation", "125.663706127 mT", "field=1.25663706127 mT")]
    {
        let with_value = |value: &str| wire("", &format!("phi=1, {name}={value}, {other}")).equilibrium();
        let message = with_value(value).unwrap_err().to_string();
        let advised = message.split('"').nth(1).unwrap().replace("VALUE", value);
        assert_near(with_value(&advised).unwrap().summary.w_end / clean, 1.0, 1e-12);
    }
}

#[test]
fn a_density_may_wait_for_its_use() {
    assert!(warnings(&wire("", "density=1100 kg/m^3")).contains("nothing uses `density` yet"));
    assert!(wire("", "density=1100 kg").equilibrium().unwrap_err().to_string().contains("wrong dimension"));
    assert!(wire("", "gravity=9.81 m/s^2").equilibrium().unwrap_err().to_string().contains("nothing uses `gravity`"));
}

#[test]
fn a_stiffness_against_turning_is_no_angle() {
    assert_eq!(warnings(&beam(&format!("{CLAMP}\nsprings = [{{ x = 1, ktheta = 10 }}]"), "")), "");
    let message = wire("springs = [{ x = 'L', ktheta = '1 N' }]", "").equilibrium().unwrap_err().to_string();
    assert!(message.contains("is in N*m/rad"), "{message}");
}

#[test]
fn defaults_that_double_at_each_step_load_at_once() {
    let chain: String =
        (1..=150).map(|step| format!("parameter a{step} = a{0} + a{0} | b + a{0}\n", step - 1)).collect();
    let model = |first: &str| {
        format!(
            "model = '''extends gradient\nparameter b\nparameter a0{first}\n{chain}external own: a150/1.42724769270596e45*delta(w)\n'''\n{CLAMP}"
        )
    };
    assert_near(number(&solve(&beam(&model(" = 1e-3"), ""))["w_end"]), 1e-3 / 8.0, 1e-10);
    assert!(beam(&model(" = a150"), "").equilibrium().unwrap_err().to_string().contains("has no value"));
}

#[test]
fn a_term_with_a_rate_needs_vibration() {
    let damped =
        format!("model = '''extends gradient\nparameter c = 1\nexternal syrup: -c*dot(w)*delta(w)\n'''\n{CLAMP}");
    assert!(warnings(&beam(&damped, "")).contains("`syrup` has a rate"));
    assert_eq!(warnings(&beam(&format!("{damped}\nvibration.mass = 1"), "")), "");
}

#[test]
fn a_bend_is_right_or_is_called_too_tight() {
    for (ramp, least) in [("min(1, max(0, 0.5 + (x - 0.5)/d))", 1e-5), ("(1 + tanh((x - 0.5)/d))/2", 1e-3)] {
        for width in [0.1, 0.02, 2e-3, least] {
            let frame = |model: &str| {
                let rest = format!(
                    "model = '{model}'\n{CLAMP}\ninitial.angle = 'pi/2*{ramp}'\nloads = [{{ x = 1, fx = 1e-3 }}]"
                );
                beam(&rest, &format!("d={width}, tolerance=1e-4")).equilibrium().unwrap()
            };
            let [gradient, elastica] = ["gradient", "elastica"].map(frame);
            let is_warned = gradient.warnings.iter().any(|warning| warning.contains("too tight"));
            assert!(elastica.warnings.is_empty() && is_warned == (width < 0.01), "{ramp}, {width}");
            assert!(is_warned || (gradient.summary.u_end / elastica.summary.u_end - 1.0).abs() < 0.02);
        }
    }
}
