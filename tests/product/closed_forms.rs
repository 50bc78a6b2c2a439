//! Closed forms, published figures and an experiment.

use crate::support::*;
use gradbeam::{Case, Table};
use std::f64::consts::PI;

/// Checks w(x)/load under a load small enough for the linear theory.
#[track_caller]
fn assert_deflection(rest: &str, settings: &str, tolerance: f64, expected: impl Fn(f64) -> f64) {
    let fields = &solve(&beam(rest, &format!("P=1e-5, tolerance=1e-11, {settings}")))["fields"];
    numbers(&fields["x"])
        .into_iter()
        .zip(numbers(&fields["w"]))
        .for_each(|(x, w)| assert_near(w / 1e-5, expected(x), tolerance));
}

#[test]
fn equation_7_pure_bending_ignores_beta() {
    for beta in [0.0, 0.01, 1.0] {
        assert_deflection(
            &format!("{CLAMP}\nloads = [{{ x = 1, couple = 'P' }}]"),
            &format!("beta={beta}"),
            1e-9,
            |x| x * x / 2.0,
        );
    }
}

#[test]
fn equation_8_tip_load() {
    for beta in [1e-4, 1e-2, 0.1, 1.0_f64] {
        let decay = |x: f64| (-x / beta.sqrt()).exp();
        let layers = |x: f64| beta.powf(1.5) * (1.0 - decay(x)) * (1.0 + decay(1.0 - x)) / (1.0 + decay(1.0));
        assert_deflection(TIP, &format!("beta={beta}"), 1e-8, |x| layers(x) - beta * x + x * x * (3.0 - x) / 6.0);
    }
}

#[test]
fn equation_9_limit_of_large_beta() {
    assert_deflection(TIP, "beta=1e5", 1e-6, |x| x * x / 4.0);
}

#[test]
fn mattiassons_table() {
    for (load, w, u) in [(1, 0.30172, 0.05643), (2, 0.49346, 0.16064), (5, 0.71379, 0.38763), (10, 0.81061, 0.55500)] {
        let result = solve(&beam(TIP, &format!("P={load}, EA=1e9, elements=32")));
        assert_near(number(&result["w_end"]), w, 6e-6);
        assert_near(number(&result["u_end"]), -u, 6e-6);
    }
}

#[test]
fn linear_beams_on_inner_and_sliding_supports() {
    let two_spans = "supports = [{ x = 0, type = 'pin' }, { x = 0.5, type = 'roller' }, { x = 1, type = 'roller' }]";
    let span = |x: f64| x * (0.125 - 1.5 * x * x + 2.0 * x.powi(3)) / 48.0;
    assert_deflection(two_spans, "qz=P", 1e-10, |x| span(x.min(1.0 - x)));
    let sliding = "supports = [{ x = 0, type = 'clamp' }, { x = 1, type = 'slider', w = 'P' }]";
    assert_deflection(sliding, "", 1e-9, |x| x * x * (3.0 - 2.0 * x));
    assert_deflection("supports = [{ x = 0.25, type = 'clamp', theta = 'P' }]", "", 1e-9, |x| x - 0.25);
}

#[test]
fn a_prescribed_turn_of_the_end_gives_a_circle() {
    let result = solve(&beam(
        "model = 'elastica'\nsupports = [{ x = 0, type = 'clamp' }, { x = 1, theta = '540 deg' }]",
        "tolerance=1e-8",
    ));
    assert_near(number(&result["w_end"]), 2.0 / (3.0 * PI), 1e-8);
    assert_near(number(&result["reactions"][1]["couple"]), 3.0 * PI, 1e-7);
    assert_near(number(&result["energy"]), 4.5 * PI * PI, 1e-6);
}

#[test]
fn the_strain_jumps_at_an_axial_point_load_and_has_a_layer_with_c() {
    let rod = format!("{CLAMP}\nloads = [{{ x = 0.4, fx = 1e-3 }}]");
    assert_near(number(&solve(&beam(&rod, "elements=2, beta=0.1"))["u_end"]) / 1e-8, 0.4, 1e-7);
    // EA (e - l² e″) = 1e-3 before the load, and e′ = 0 at both ends.
    let (l, strains) = (0.1_f64, solve(&beam(&rod, "tolerance=1e-11, lg=0.1"))["fields"]["e"].clone());
    assert_near(number(&strains[0]) / 1e-8, 1.0 - (0.6 / l).sinh() / (1.0 / l).sinh(), 1e-4);
}

#[test]
fn the_zhao_experiment_with_nothing_fitted() {
    let path = root().join("examples/zhao-measured.csv");
    let text = std::fs::read_to_string(path).unwrap();
    let points: Vec<Vec<f64>> = text
        .lines()
        .skip(2)
        .map(|line| line.split(',').map(|cell| cell.parse::<f64>().unwrap() / 1e3).collect())
        .collect();
    let fields: Vec<f64> = points.iter().map(|point| point[0]).collect();
    let rows = sweep_with(&example("zhao-cantilever"), |options| {
        options.table = Some(Table::of_columns(&[("field", &fields)]).unwrap())
    });
    let squares = rows["w_end"].iter().zip(&points).map(|(w, point)| ((w - point[1]) / 17.2e-3).powi(2));
    assert_near((squares.sum::<f64>() / 12.0).sqrt(), 0.024, 0.001);
}

#[test]
fn the_length_scales_of_the_epoxy_beam_give_its_stiffnesses() {
    let e = 1.44e9;
    let l = 17.6e-6_f64;
    let area = 20e-6 * 2e-6;
    let inertia = 20e-6 * 8e-18 / 12.0;
    let shear = e / 2.76;
    let bending = e * inertia + shear * area * (2.0 + 8.0 / 15.0 + 1.0) * l * l;
    let gradient = shear * inertia * 2.8 * l * l;
    assert_near(gradient / bending / 400e-6_f64.powi(2), 1.65e-6, 0.005e-6);
    let given = format!("EA={}, EI={bending}, B={gradient}, C={}", e * area, shear * area * 2.8 * l * l);
    let plain = "beam = { length = 400e-6 }\nsupports = [{ x = 0, type = 'clamp', curvature = 0 }]\nloads = [{ x = 'L', fz = 1e-4 }]";
    assert_same_results(
        &solve(&example("epoxy-microbeam")),
        &solve(&with(Case::parse("plain", plain).unwrap(), &given)),
        1e-11,
    );
}

#[test]
fn sections_gravity_and_fields_give_the_plain_parameters() {
    let base = Case::parse("base", &format!("beam = {{ length = '20 mm', elements = 8 }}\n{CLAMP}")).unwrap();
    let physical = "diameter=1 mm, inner_diameter=500 µm, E=2 MPa, density=1.2 g/cm^3, gravity=9.81 m/s², gravity_angle=−60°, \
        remanence=100 mT, field=2 mT, phi=1, field_xx=0.1 T/m, field_xz=0.05 mT/mm, field_zz=-0.1 T/m";
    let area = PI * 0.75e-6 / 4.0;
    let inertia = PI * 0.9375e-12 / 64.0;
    let weight = 1200.0 * area * 9.81;
    let moment = 0.1 / (4e-7 * PI) * area;
    let plain = format!(
        "EA={}, EI={}, qx={weight}/2, qz=-{weight}*sqrt(3)/2, m_hat={moment}*2e-3, phi=1, g_xx={moment}*0.1, g_xz={moment}*0.05, g_zz=-{moment}*0.1",
        2e6 * area,
        2e6 * inertia
    );
    assert_same_results(&solve(&with(base.clone(), physical)), &solve(&with(base, &plain)), 1e-8);
}
