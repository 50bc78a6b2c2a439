//! Fields, unknown numbers and section angles of a user's own.

use crate::support::*;
use gradbeam::{Case, Tangent};
use serde_json::Value;
use std::f64::consts::PI;

const INEXTENSIBLE: &str = "extends loads\nparameter EI [N*m^2] > 0\nfield N [N]\nkappa = theta'
internal constraint: delta(N*(lambda - 1))\ninternal bending: EI*kappa*delta(kappa)\n";
const MIXED: &str = "extends loads\nparameter EI [N*m^2] > 0\nfield M [N*m]\nfield N [N]\nkappa = theta'
internal bending: M*delta(kappa) + (kappa - M/EI)*delta(M)\ninternal constraint: N*delta(lambda) + (lambda - 1)*delta(N)\n";
/// Reissner's rod as textbooks have it, with the section's angle for its field.
const ROTATION: &str = "extends loads\nparameter EA [N]\nparameter GA [N]\nparameter EI [N*m^2]
field turn [rad]\nsection angle: turn\nkappa = turn'
e = (1 + u')*cos(turn) + w'*sin(turn) - 1\nshear = w'*cos(turn) - (1 + u')*sin(turn)
internal stresses: EA*e*delta(e) + GA*shear*delta(shear) + EI*kappa*delta(kappa)\n";
const CAVITY: &str = "extends elastica\nunknown p [N/m]\nload volume [m^2] = 0
internal cavity: -delta(p*(w*(1 + u') - volume/L))\ntotal swept [m^2] = w*(1 + u')\n";
const GLUED: &str = "extends elastica\nparameter glue [N/m^2] >= 0\nfield slip [m]\nstrain = slip' - 0.2*L*kappa
internal layers: 100*EI/L^2*strain*delta(strain)\ninternal adhesive: glue*slip*delta(slip)\n";
const TWO_BEAMS: &str = "extends elastica\nfield w2 [m]
internal second: 2*w2''*delta(w2'')\ninternal layer: 1e11*(w2 - w)*delta(w2 - w)\n";

const SHAKEN: &str = r#"supports = [{ x = 0, type = "clamp" }]
loads = [{ x = "0.4*L", fz = 3, couple = 1 }, { x = "L", fz = -0.3 }]
vibration = { mass = 1, rotary_inertia = 0.002 }"#;
const FLEXO: &str = "EA = 1e5, EI = 1, width = 0.5, thickness = 0.02, permittivity = 0.05, flexo = 2";

#[track_caller]
fn assert_same(found: &Value, expected: &Value, results: &str) {
    for name in results.split(',') {
        assert_near(number(&found[name]) / number(&expected[name]), 1.0, 3e-6);
    }
    assert_eq!(found["unstable_modes"], expected["unstable_modes"]);
}

fn first_event(case: &Case) -> f64 {
    number(&case.trace(Tangent::Exact).unwrap().json()["events"][0]["value"])
}

#[test]
fn multipliers_make_a_beam_inextensible() {
    let stiff = solve(&of_model("elastica", "EA = 1e11, EI = 1", SHAKEN));
    for source in [INEXTENSIBLE, MIXED] {
        assert_same(&solve(&of_model(source, "EI = 1", SHAKEN)), &stiff, "u_end,w_end,energy,omega1,omega3");
        let column = of_model(source, "EI = 1, P = 0", &format!("{COLUMN}\ntrace = {{ parameter = 'P', to = 11 }}"));
        assert_near(first_event(&column), PI * PI, 1e-6);
    }
}

#[test]
fn the_section_angle_may_be_a_field() {
    let rest = format!(
        "{SHAKEN}\nsprings = [{{ x = 0.7, ktheta = 1, kw = 2 }}]\nprestrain = {{ strain = 0.01, curvature = 0.5 }}"
    );
    let [own, shipped] = [ROTATION, "timoshenko"]
        .map(|model| solve(&of_model(model, "EA = 1e4, EI = 1, GA = 30, m_hat = 1, phi = 1, g_xz = 0.3", &rest)));
    assert_same(&own, &shipped, "u_end,w_end,theta_end,energy,omega1,omega3");
    assert_near(number(&own["reactions"][0]["couple"]), number(&shipped["reactions"][0]["couple"]), 1e-6);
}

#[test]
fn a_sealed_cavity_keeps_its_volume_unless_its_pressure_is_given() {
    let sealed = solve(&of_model(CAVITY, "EA = 1e4, EI = 1, volume = 1e-6", CLAMPS));
    assert_near(number(&sealed["p"]), 720e-6, 1e-10);
    assert_near(number(&sealed["swept"]), 1e-6, 1e-15);
    let open = solve(&of_model(CAVITY, "EA = 1e4, EI = 1, p = 720e-6", CLAMPS));
    assert_near(number(&open["swept"]), 1e-6, 1e-12);
    // The half wave would change the volume.
    let ringing = solve(&of_model(CAVITY, "EA = 1e6, EI = 1, P = 0", &format!("{COLUMN}\nvibration.mass = 1")));
    assert_near(number(&ringing["omega1"]), 4.0 * PI * PI, 1e-5);
    assert_eq!(ringing["stable"], true);
}

#[test]
fn supports_hold_fields_and_their_slopes() {
    let held = "supports = [{ x = 0, type = 'clamp', slip = 0 }, { x = 1, slip = 0 }]\nloads = [{ x = 1, couple = 1 }]";
    assert_near(number(&solve(&of_model(GLUED, "EA = 1e8, EI = 1, glue = 0", held))["theta_end"]), 0.2, 1e-9);
    let both = "supports = [{ x = 0, type = 'clamp', w2 = 0, \"w2'\" = 0 }]\nloads = [{ x = 1, fz = 9e-5 }]";
    assert_near(number(&solve(&of_model(TWO_BEAMS, "EA = 1e8, EI = 1", both))["w_end"]), 1e-5, 1e-10);
}

#[test]
fn a_part_at_a_point_sees_an_unknown_number() {
    let source = "extends flexoelectric\npart shunts: point\nparameter capacitance [F]
internal capacitor: -capacitance*potential*delta(potential)\nend\n";
    let shunted = solve(&of_model(source, FLEXO, &format!("{SHAKEN}\nshunts = [{{ x = 0.5, capacitance = 1.25 }}]")));
    let doubled = solve(&of_model("flexoelectric", &FLEXO.replace("0.05", "0.1"), SHAKEN));
    assert_same(&shunted, &doubled, "w_end,potential,energy,omega1");
}

#[test]
fn a_field_may_act_in_one_segment_alone() {
    let source = "extends elastica\nparameter c >= 0\nfield a
internal coat: c*((a - kappa)*delta(a - kappa) + a*delta(a) + 0.01*a'*delta(a'))\n";
    let rest = format!("{CLAMP}\nloads = [{{ x = 1, couple = 1 }}]\nsegments = [{{ from = 0.25, to = 0.75, c = 2 }}]");
    assert_near(number(&solve(&of_model(source, "EA = 1e8, EI = 1, c = 0", &rest))["theta_end"]), 0.75, 1e-9);
}

#[test]
fn sensitivities_agree_with_differences() {
    let shear = "EA = 1e4, EI = 1, GA = 20, B = 0.01, S2 = 0.2";
    for (model, parameters, by, value, more) in [
        ("timoshenko", shear, "GA", 20.0, "energy"),
        ("timoshenko", shear, "length", 1.0, "energy"),
        ("nonlocal", "EA = 1e4, EI = 1, lc = 0.1, local_share = 0.4", "lc", 0.1, "energy"),
        ("stress_driven", "EA = 1e4, EI = 1, lc = 0.1", "length", 1.0, "energy"),
        ("flexoelectric", FLEXO, "flexo", 2.0, "potential"),
        ("flexoelectric", FLEXO, "potential", 0.5, "charge"),
        (INEXTENSIBLE, "EI = 1", "EI", 1.5, "energy"),
    ] {
        let at = |value: f64| with(of_model(model, parameters, SHAKEN), &format!("elements=10,{by}={value}"));
        let exact = at(value).solve(Tangent::Exact, &names(by)).unwrap().json()["sensitivities"][by].clone();
        let [above, below] = [1.0001, 0.9999].map(|factor| solve(&at(factor * value)));
        for result in ["w_end", "theta_end", "omega2", more] {
            let differenced = (number(&above[result]) - number(&below[result])) / (2e-4 * value);
            assert_near(number(&exact[result]) / differenced, 1.0, 2e-5);
        }
    }
}

#[test]
fn rows_in_lanes_are_those_that_solve_gives() {
    let loads = format!("{CLAMP}\nloads = [{{ x = 0.4, fz = 3, couple = 1 }}, {{ x = 1, fz = 'P' }}]");
    // Terms are switched off in some rows, the work is a saddle in some, and some need pivoting.
    for (model, parameters, name, values) in [
        ("timoshenko", "EA = 1e4, EI = 1, GA = 20", "S2", [0.0, 0.3, 1.0]),
        ("nonlocal", "EA = 1e4, EI = 1, lc = 0.1", "local_share", [0.1, 1.0, 3.0]),
        ("flexoelectric", FLEXO, "flexo", [0.0, 2.0, 300.0]),
        (INEXTENSIBLE, "EI = 1", "EI", [1.0, 2.0, 3.0]),
    ] {
        for follow in [false, true] {
            let axes =
                format!("sweep = {{ {name} = {values:?}, P = {{ from = 0, to = 3, count = 13, follow = {follow} }} }}");
            let case = of_model(model, parameters, &format!("{loads}\n{axes}"));
            let rows = sweep(&case);
            assert!(rows["stable"].iter().all(|stable| *stable == 1.0));
            for row in [0, 5, 20, 38] {
                let alone = solve(&with(case.clone(), &format!("{name}={},P={}", rows[name][row], rows["P"][row])));
                assert_near(rows["w_end"][row], number(&alone["w_end"]), 1e-6);
            }
        }
    }
}

#[test]
fn differenced_tangents_and_the_check_take_further_unknowns() {
    for (model, parameters) in [(ROTATION, "EA = 1e4, EI = 1, GA = 30"), (MIXED, "EI = 1"), ("flexoelectric", FLEXO)] {
        let case = with(of_model(model, parameters, SHAKEN), "elements=6");
        assert_same(case.solve(Tangent::Central, &[]).unwrap().json(), &solve(&case), "u_end,w_end,omega1");
        assert!(!gradbeam::check_case(&case).unwrap().failed());
    }
}

#[test]
fn an_element_has_its_further_unknowns() {
    let folder = Folder::with(&[]);
    let state = Vec::from_iter((1..=18).map(|k| format!("{:.3}", 0.1 * f64::from(k).sin()))).join(",");
    let flags = format!("timoshenko --length 0.5 --set EA=100 --set EI=1 --set GA=30 --state {state}");
    let (printed, _) = folder.run(&format!("element {flags}"), 0);
    assert!(printed.starts_with("# unknowns: u1 u1' u1'' w1 w1' w1'' gamma1 gamma1' gamma1'' u2"));
    std::fs::write(folder.path("k.txt"), printed).unwrap();
    folder.run(&format!("check --against k.txt {flags}"), 0);
    assert!(folder.run(&format!("check --against k.txt {}", flags.replace("GA=30", "GA=31")), 1).0.contains("gamma1"));
    assert!(folder.run(&format!("element {flags},0"), 2).1.contains("18 unknowns, and not 19"));
}

#[test]
fn what_cannot_be_solved_is_named() {
    let nine: String = (1..=9).map(|k| format!("field f{k}\n")).collect();
    let heavy = format!("{MIXED}external drift: -dot(dot(M))*delta(M)\n");
    for (source, parameters, rest, says) in [
        ("extends elastica\nfield idle\n", "EA = 1", CLAMP, "nothing determines `idle`"),
        ("extends elastica\nunknown idle\n", "EA = 1", CLAMP, "nothing determines `idle`"),
        (GLUED, "EA = 1e4, glue = 0", CLAMP, "nothing determines `slip`"),
        (INEXTENSIBLE, "qz = 1", CLAMPS, "nothing determines `N`"),
        (GLUED, "EA = 1e4, glue = 1", "supports = [{ x = 0, type = 'clamp', slop = 0 }]", "unknown key `slop`"),
        (CAVITY, "EA = 1e4", "supports = [{ x = 0, type = 'clamp', p = 0 }]", "`p` is one number for the whole beam"),
        (&format!("extends elastica\n{nine}"), "EA = 1", CLAMP, "`f9` is one too many; a model has 8 fields"),
        (&heavy, "qz = 1", SHAKEN, "`M` has a rate but no positive stiffness"),
        ("extends elastica\nsection angle: theta + w\n", "EA = 1", CLAMP, "the section angle may hold"),
        (ROTATION, "EA = 1e4, GA = 1", &format!("{CLAMP}\ninitial.angle = 'x'"), "would not follow this shape"),
    ] {
        let case = format!("model = 'own.vw'\nbeam.length = 1\nparameters = {{ EI = 1, {parameters} }}\n{rest}\n");
        let (_, message) = Folder::with(&[("own.vw", source), ("case.toml", &case)]).run("solve case.toml", 2);
        assert!(message.contains(says), "{message}");
    }
}
