//! The shipped theories beside `gradient`, and the examples of docs/theories.md, against closed forms and against each other.

use crate::support::*;
use gradbeam::{Case, EventKind};
use std::f64::consts::PI;

const SIMPLE: &str = r#"supports = [{ x = 0, type = "pin" }, { x = "L", type = "roller" }]"#;
const PINS: &str = r#"supports = [{ x = 0, type = "pin" }, { x = "L", type = "pin" }]"#;
const INNER_LOADS: &str = r#"loads = [{ x = 0.4, fz = 3, couple = 1 }, { x = "L", fz = 2 }]"#;

/// The source that the manual saves under a name.
fn documented(name: &str) -> String {
    let page = std::fs::read_to_string(root().join("docs/theories.md")).unwrap();
    let (_, after) = page.split_once(&format!(" as `{name}.vw`:\n\n```vw\n")).unwrap();
    after.split_once("```").unwrap().0.into()
}

#[track_caller]
fn assert_gives(case: &Case, result: &str, expected: f64) {
    let found = solve(case);
    assert_near(number(&found[result]) / expected, 1.0, 2e-6);
    assert_ne!(found["stable"], false);
}

#[test]
fn shear_does_not_lock() {
    let slender = number(&solve(&of_model("elastica", "EA = 1e11, EI = 1, P = 5", TIP))["w_end"]);
    for shear in (0..=10).map(|power| 10_f64.powi(power)) {
        let with = |more: &str, rest: &str| of_model("timoshenko", &format!("EI = 1, GA = {shear}, {more}"), rest);
        assert_gives(&with("EA = '3*GA', P = 1e-6", TIP), "w_end", 1e-6 * (1.0 / 3.0 + 1.0 / shear));
        assert_gives(&with("EA = 1e3, qz = 1e-6", CLAMPS), "w_max", 1e-6 * (1.0 / 384.0 + 1.0 / (8.0 * shear)));
        if shear >= 1e7 {
            assert_gives(&with("EA = '3*GA', P = 5", TIP), "w_end", slender);
        }
    }
}

#[test]
fn each_theory_has_the_elastica_as_its_limit_with_every_part() {
    let limits = [
        ("timoshenko", "GA = 1e12"),
        ("nonlocal", "lc = 0.1, local_share = 1"),
        ("nonlocal", "lc = 0, local_share = 0"),
        ("stress_driven", "lc = 0"),
        ("flexoelectric", "width = 1, thickness = 0.02, permittivity = 0.05, flexo = 1e-6"),
    ];
    let arch = format!("{PINS}\ninitial.angle = '0.1*cos(pi*x)'\non_instability = 'snap'");
    let damped = format!("{TIP}\nvibration = {{ mass = 1, retardation = 1e-4 }}\nmasses = [{{ x = 0.6, mass = 0.5 }}]");
    let magnet = format!("{CLAMP}\nmagnets = [{{ X = 1.2, Z = 0.8, angle = 1, moment = 1e7, beam_moment = 1 }}]");
    let cases = [
        ("qz = 0", format!("{CLAMPS}\nprestrain.strain = 1e-3"), "w_max"),
        ("qz = -900", arch, "w_max"),
        ("P = 1", damped, "growth"),
        ("qz = 0", magnet, "theta_end"),
        ("m_hat = 10, phi = 0", format!("{CLAMP}\nstages = [{{ phi = 6 }}]"), "w_end"),
        ("qz = 0", "vibration = { mass = 1, modes = 4 }".into(), "omega4"),
    ];
    for (loads, rest, result) in cases {
        let with = |model: &str, own: &str| of_model(model, &format!("EA = 1e5, EI = 1, {loads}, {own}"), &rest);
        let classical = number(&solve(&with("elastica", "qx = 0"))[result]);
        limits.iter().for_each(|(model, own)| assert_gives(&with(model, own), result, classical));
    }
}

#[test]
fn a_beam_that_shears_snaps_alike_on_every_mesh() {
    let propped = "supports = [{ x = 0, type = 'clamp' }, { x = 1, type = 'roller' }]\nloads = [{ x = 1, fx = -40 }]";
    for (beta, elements) in [(0.0, 64), (0.04, 128)] {
        let case = of_model("timoshenko", &format!("EA = 1e7, EI = 1, GA = 300, qz = -1e-4, beta = {beta}"), propped);
        let (automatic, fine) = (solve(&case), solve(&with(case, &format!("elements={elements}"))));
        assert_eq!((&automatic["snapped"], &fine["snapped"]), (&true.into(), &true.into()));
        assert_near(number(&fine["theta_end"]), number(&automatic["theta_end"]), 1e-6);
        assert!(number(&fine["iterations"]) < 300.0, "{}", fine["iterations"]);
    }
}

#[test]
fn a_beam_that_has_turned_over_needs_no_finer_mesh_for_its_round_off() {
    let rest =
        format!("{COLUMN}\non_instability = 'snap'\nsweep.s = {{ from = 0, to = 1, count = 201, follow = true }}");
    let loads = "s = 0, P = '19.45*s', qx = '1.9*s', m_hat = '-15.5*s', phi = 0";
    let case = of_model("timoshenko", &format!("EA = 1e8, EI = 1, GA = 234, beta = 0.0055, {loads}"), &rest);
    let rows = sweep(&with(case, "tolerance=1e-4"));
    assert_near(rows["u_end"][200], -2.0, 1e-6);
    assert!(rows.columns["elements"].iter().all(|elements| *elements <= 40.0));
}

#[test]
fn a_path_that_two_meshes_are_too_coarse_for_is_traced_on_finer_ones() {
    let rest = "supports = [{ x = 0, type = 'clamp' }, { x = 1, type = 'slider' }]
        loads = [{ x = 1, fx = '-47.4*s' }]
        trace = { parameter = 's', to = 1 }";
    let loads = "s = 0, qz = '-6e-4*s', m_hat = '80.15*s', phi = -2.591";
    let case = of_model("nonlocal", &format!("EA = 1.2e7, EI = 1, lc = 0.2025, local_share = 0.101, {loads}"), rest);
    let fold = |settings: &str| with(case.clone(), settings).path().unwrap().first(EventKind::Fold).unwrap().value;
    assert_near(fold("tolerance=1e-4"), fold("elements=64"), 1e-4);
}

#[test]
fn a_thin_layer_of_shear_is_resolved() {
    // A couple-stress beam under a couple has a constant curvature, but for layers at its ends, in which γ decays.
    let (shear, couple_stress) = (1e8, 0.5);
    let case = of_model(
        "timoshenko",
        &format!("EA = 1e9, EI = 1, GA = {shear}, S2 = {couple_stress}"),
        &format!("{CLAMP}\nloads = [{{ x = 1, couple = 1e-4 }}]"),
    );
    let bending = 1.0 + couple_stress;
    let layer = f64::sqrt(couple_stress / (4.0 * bending * shear));
    assert_gives(&case, "theta_end", 1e-4 / bending * (1.0 + 2.0 * couple_stress * layer));
}

#[test]
fn only_what_the_terms_need_is_continuous_at_a_point_load() {
    for (stiffnesses, jumping) in
        [("C = 0", "gamma,e,kappa"), ("S2 = 0.3", "e,kappa"), ("B = 0.01", "gamma,e"), ("C = 1", "gamma,kappa")]
    {
        let case = of_model(
            "timoshenko",
            &format!("EA = 1e4, EI = 1, GA = 20, {stiffnesses}"),
            &format!("{CLAMP}\n{INNER_LOADS}"),
        );
        let fields = solve(&case)["fields"].clone();
        let load = numbers(&fields["x"]).iter().position(|x| (x - 0.4).abs() < 1e-12).unwrap();
        let jumps = |name: &&str| (number(&fields[name][load + 1]) - number(&fields[name][load])).abs() > 1e-9;
        assert_eq!(
            Vec::from_iter(["gamma", "e", "kappa"].into_iter().filter(jumps)).join(","),
            jumping,
            "{stiffnesses}"
        );
    }
}

#[test]
fn a_stress_driven_beam_under_a_couple_has_its_closed_form() {
    let rest = format!("{CLAMP}\nloads = [{{ x = 1, couple = 1 }}]");
    for length in [1e-4_f64, 1e-2, 1.0] {
        let case = of_model("stress_driven", &format!("EA = 1e8, EI = 1, lc = {length}"), &rest);
        assert_gives(&case, "theta_end", 1.0 - length * (1.0 - (-1.0 / length).exp()));
    }
    // The mesh of the local beam has no layer, and would give −2 for −1.
    let local = of_model("stress_driven", "EA = 1e8, EI = 1, lc = 0", &rest);
    let report = local.solve(gradbeam::Tangent::Exact, &names("lc")).unwrap();
    assert!(report.json()["sensitivities"]["lc"]["theta_end"].is_null());
}

/// E = 1200, ν = 1/4 and a section of 1 × 0.2 make EI = 0.8, EA = 240 and G·area = 96.
const SECTION: &str = "E = 1200, width = 1, thickness = 0.2";
const SINE: &str = "qz = '1e-5*sin(pi*x)'";

#[test]
fn reddys_beam() {
    let case = of_model(&documented("reddy"), &format!("{SECTION}, nu = 0.25, {SINE}"), SIMPLE);
    let relief = (16.0 / 25.0) / (68.0 / 105.0 + 8.0 * 96.0 / (15.0 * 0.8 * PI * PI));
    assert_gives(&case, "w_max", 1e-5 / (0.8 * PI.powi(4) * (1.0 - relief)));
}

#[test]
fn surface_elasticity() {
    let case = of_model(&documented("surface"), &format!("{SECTION}, Es = 30, tension = 2, {SINE}"), PINS);
    let bending = 0.8 + 30.0 * (0.02 + 0.008 / 6.0);
    assert_gives(&case, "w_max", 1e-5 / (bending * PI.powi(4) + 2.0 * 2.4 * PI * PI));
}

#[test]
fn a_graded_section() {
    let parameters = "E_bottom = 1e5, E_top = 5e5, grading = 2, width = 1, thickness = 0.05";
    let case = of_model(&documented("graded"), parameters, &format!("{CLAMP}\nloads = [{{ x = 1, couple = 2 }}]"));
    // By the midpoint rule through the thickness.
    let moment = |power: i32| -> f64 {
        let layers = (0..10_000).map(|layer| (f64::from(layer) + 0.5) / 1e4);
        layers.map(|share| (1e5 + 4e5 * share * share) * (0.05 * (share - 0.5)).powi(power) * 0.05 / 1e4).sum()
    };
    assert_gives(&case, "theta_end", 2.0 / (moment(2) - moment(1).powi(2) / moment(0)));
}

#[test]
fn von_karmans_strain() {
    let load = PI.powi(4) * (0.8 * 0.1 + 240.0 * 0.001 / 4.0);
    assert_gives(
        &of_model(&documented("von_karman"), &format!("{SECTION}, qz = '{load}*sin(pi*x)'"), PINS),
        "w_max",
        0.1,
    );
}

#[test]
fn a_pasternak_bed() {
    let case =
        of_model(&documented("pasternak"), &format!("{SECTION}, foundation = 50, bed_shear = 7, {SINE}"), SIMPLE);
    assert_gives(&case, "w_max", 1e-5 / (0.8 * PI.powi(4) + 7.0 * PI * PI + 50.0));
}

#[test]
fn a_relaxing_solid() {
    for time in [1e-3, 0.02] {
        let parameters = format!("EA = 1e8, EI = 1, relaxing_share = 0.5, relaxation = {time}");
        let found = solve(&of_model(&documented("relaxing"), &parameters, &format!("{SIMPLE}\nvibration.mass = 1")));
        // The cubic τs³ + s² + 1.5 τπ⁴s + π⁴ has the roots g ± iω and r, whose sums and products give its coefficients.
        let (growth, omega) = (number(&found["growth"]), number(&found["omega1"]));
        let (real, square) = (-1.0 / time - 2.0 * growth, growth * growth + omega * omega);
        assert_near(-real * square * time / PI.powi(4), 1.0, 1e-6);
        assert_near((square + 2.0 * growth * real) / PI.powi(4), 1.5, 1e-5);
    }
}
