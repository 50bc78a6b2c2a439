//! Beams with an initial shape.

use crate::support::*;
use gradbeam::{Case, CaseBuilder, EventKind, Load, Support, Trace};
use std::f64::consts::{FRAC_PI_2, PI};

fn greatest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |greatest, value| greatest.max(value.abs()))
}

fn parse(text: &str) -> Case {
    Case::parse("curved", text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn an_unloaded_beam_does_not_move_and_has_no_stress_on_any_mesh() {
    let supports = "supports = [{ x = 0, type = 'clamp', curvature = 0 }, { x = 'L', type = 'pin' }]";
    let models = [("gradient", "B=0.1,C=2"), ("coupled", "C=2,D=1"), ("hardening", "cubic=3"), ("elastica", "")];
    for ((model, settings), elements) in models.into_iter().flat_map(|model| [1, 3, 17].map(|count| (model, count))) {
        let rest = format!("model = '{model}'\n{supports}\ninitial.angle = '0.4 + 1.5*x^2'");
        let state = beam(&rest, &format!("{settings},foundation=50,elements={elements}")).equilibrium().unwrap();
        for name in ["u", "w", "N", "M", "moment", "axial_force"] {
            assert!(greatest(state.fields.get(name).unwrap()) < 1e-9, "{name} of {model} on {elements}");
        }
        assert_near(state.summary.theta_end, 1.9, 1e-13);
    }
}

#[test]
fn an_axis_that_is_all_but_rigid_takes_a_tiny_load() {
    for (model, own) in [("elastica", ""), ("timoshenko", ", GA = 100")] {
        let compliance = |axial: f64, force: f64| {
            let parameters = format!("EA = {axial}, EI = 1, P = {force}{own}");
            let case = of_model(model, &parameters, &format!("{TIP}\ninitial.angle = '0.6*cos(pi*x)'"));
            number(&solve(&with(case, "elements=16"))["w_end"]) / force
        };
        for axial in [1e10, 1e13] {
            assert_near(compliance(axial, 1e-9), compliance(1e8, 1e-6), 1e-4);
        }
    }
}

#[test]
fn a_rigid_motion_leaves_it_free_of_stress() {
    let moved = "supports = [{ x = 0, type = 'clamp', u = 0.3, w = -2, theta = 2.5 }]\ninitial.angle = '0.5 + 2*x'";
    let state = beam(moved, "B=0.1,C=2,elements=3").equilibrium().unwrap();
    assert!(["N", "M", "H", "K"].iter().all(|name| greatest(state.fields.get(name).unwrap()) < 1e-8));
    assert_near(state.summary.theta_end, 4.5, 1e-11);
    let [x, z] = &state.fields.position;
    assert_near(x[x.len() - 1], 0.3 + (4.5_f64.sin() - 2.5_f64.sin()) / 2.0, 1e-11);
    assert_near(z[z.len() - 1], -2.0 + (2.5_f64.cos() - 4.5_f64.cos()) / 2.0, 1e-11);
}

#[test]
fn a_slender_quarter_circle_does_not_lock() {
    for axial in [1e8, 1e10, 1e12] {
        let ring = CaseBuilder::new(FRAC_PI_2).parameter("EA", axial).parameter("EI", 1.0).initial_angle("pi/2 - x");
        let tip = ring.support(Support::clamp(0)).load(Load::at("L").fz(-1e-7)).build().unwrap();
        let state = tip.equilibrium().unwrap().summary;
        // Castigliano's theorem.
        assert_near(state.w_end / 1e-7, -PI / 4.0, 1e-5);
        assert_near(state.u_end / 1e-7, 0.5, 1e-5);
        assert!(state.elements <= 128);
    }
}

#[test]
fn a_cosine_arch_has_the_same_fold_by_height_as_by_angle() {
    let fold = |arch: CaseBuilder| {
        let arch = arch.parameter("EA", 1.2e5).parameter("EI", 1.0).parameter("P", 0.0).parameter("slope", 0.045);
        let loaded = arch.support(Support::clamp(0)).support(Support::clamp("L")).load(Load::at("L/2").fz("-P"));
        loaded.trace(Trace::new("P", 3.5)).build().unwrap().path().unwrap().first(EventKind::Fold).unwrap().value
    };
    let by_height = fold(CaseBuilder::new(1.0).initial_height("slope*span*(1 - cos(2*pi*X/span))/(2*pi)"));
    // The arc length and its inverse, as series in the slope.
    let by_angle = CaseBuilder::new("1 + slope^2/4 - 3*slope^4/64")
        .initial_angle("atan(slope*sin(2*pi*x/L + slope^2/8*sin(4*pi*x/L)))");
    assert_near(by_height, fold(by_angle), 1e-6 * by_height);
}

#[test]
fn a_steep_catenary_is_the_same_by_height_as_by_angle_with_its_derivatives() {
    let rest = "parameters = { EA = 1e5, EI = 1, B = 0.01, qz = -2, a = 0.4 }\nsupports = [{ x = 0, type = 'clamp' }]";
    let by_height = parse(&format!("{rest}\ninitial = {{ span = 1, height = 'a*cosh(X/a)' }}"));
    let by_angle = parse(&format!("{rest}\nbeam.length = 'a*sinh(1/a)'\ninitial.angle = 'atan(x/a)'"));
    let [one, other] = [by_height, by_angle].map(|case| case.equilibrium_with(Default::default(), &["a"]).unwrap());
    assert_near(one.length(), 0.4 * 2.5_f64.sinh(), 1e-12);
    assert_near(one.summary.u_end, other.summary.u_end, 1e-7);
    assert_near(one.summary.w_end, other.summary.w_end, 1e-7);
    assert_near(one.sensitivities[0].w_end, other.sensitivities[0].w_end, 1e-5);
}

#[test]
fn a_tilted_beam_is_the_straight_one_turned() {
    let straight = solve(&beam(&format!("{CLAMP}\nloads = [{{ x = 'L', fx = -2, fz = 3 }}]"), "B=0.1"));
    let upright =
        solve(&beam(&format!("{CLAMP}\nloads = [{{ x = 'L', fx = -3, fz = -2 }}]\ninitial.angle = '90 deg'"), "B=0.1"));
    assert_near(number(&upright["u_end"]), -number(&straight["w_end"]), 1e-10);
    assert_near(number(&upright["w_end"]), number(&straight["u_end"]), 1e-10);
}

#[test]
fn an_upright_column_buckles_at_eulers_load() {
    let column = "beam.length = 1\nparameters = { EA = 1e9, EI = 1, P = 0 }\ninitial.angle = '90 deg'
supports = [{ x = 0, type = 'pin' }, { x = 'L', u = 0 }]\nloads = [{ x = 'L', fz = '-P' }]";
    let path = parse(&format!("{column}\ntrace = {{ parameter = 'P', to = 12 }}")).path().unwrap();
    assert_near(path.first(EventKind::Branch).unwrap().value, PI * PI, 1e-5);
    assert!(with(parse(column), "P=12").equilibrium().unwrap().summary.w_end < -0.3);
}

#[test]
fn a_long_followed_series_does_not_drift_at_an_inner_support() {
    let arch = "initial.angle = '0.157*cos(pi*x)'\nloads = [{ x = 0.37, fz = '-P' }]
supports = [{ x = 0, type = 'clamp' }, { x = 0.8, type = 'roller' }]";
    let series = format!("{arch}\nsweep.P = {{ from = 0, to = 20, count = 400, follow = true }}");
    let rows = sweep(&beam(&series, "EA=1e8,elements=10"));
    let alone = beam(arch, "EA=1e8,elements=10,P=20").equilibrium().unwrap().summary;
    assert_near(rows["w_end"][399], alone.w_end, 1e-10);
}

#[test]
fn a_corner_gets_a_node_and_is_rigid() {
    // Two legs of length √2 at right angles, clamped at one end and bent by a couple at the other.
    let chevron = "parameters = { EA = 1e8, EI = 1 }\ninitial = { span = 2, height = '1 - abs(X - 1)' }
supports = [{ x = 0, type = 'clamp' }]\nloads = [{ x = 'L', couple = 1e-6 }]";
    let state = parse(chevron).equilibrium().unwrap().summary;
    let length = 2.0 * 2_f64.sqrt();
    assert_near((state.theta_end + PI / 4.0) / 1e-6, length, 1e-5);
    assert_near(state.w_end / 1e-6, length, 1e-5);
    assert_near(state.u_end / 1e-6, length / 2.0, 1e-5);
}

#[test]
fn each_kink_of_an_angle_gets_a_node() {
    // Straight up to a, a quarter circle of radius 0.1, and straight again. Under a small couple w = ∫ (X_end − X) dx.
    let hook = "initial.angle = 'min(max(0, x - a)/0.1, pi/2)'\nloads = [{ x = 'L', couple = 1e-6 }]";
    let rows = sweep(&beam(&format!("{CLAMP}\n{hook}\nsweep.a = [0.3123, 0.777]"), "EA=1e9,tolerance=1e-8"));
    for (a, w) in rows["a"].iter().zip(&rows["w_end"]) {
        assert_near(w / 1e-6, a * a / 2.0 + 0.1 * a + 0.01 * (FRAC_PI_2 - 1.0), 1e-5);
    }
}

#[test]
fn mistakes_are_refused_at_their_line() {
    let rest = "parameters = { EA = 1e5, EI = 1 }\nsupports = [{ x = 0, type = 'clamp' }]\n";
    let own = "model = '''\nfields u, w\nparameter EA, EI\ninternal a: EA*delta((u' + (u'^2 + w'^2)/2)^2) + EI*delta((w''*(1 + u') - w'*u'')^2)\n'''";
    for (text, says) in [
        ("initial.height = 'X^2'".into(), "needs `span`"),
        ("initial = { span = 1, height = 'X^2', angle = 0 }".into(), "only one of `angle` and `height`"),
        ("beam.length = 1\ninitial = { span = 1, height = 'X^2' }".into(), "the length follows from `span`"),
        ("initial = { span = 1, height = 'sin(pi*x/L)' }".into(), "written in `X` and `span`"),
        ("initial = { span = 2, height = 'sqrt(1 - (X - 1)^2)' }".into(), "for a steep shape give `angle`"),
        ("initial = { span = -1, height = 'X^2' }".into(), "`span` must be one value above 0"),
        ("initial.angle = 'sqrt(0.5 - x)'\nbeam.length = 1".into(), "the initial shape is not finite"),
        (format!("initial.angle = 'x'\nbeam.length = 1\n{own}"), "would feel a rigid motion"),
    ] {
        assert_refused(&format!("{rest}{text}"), 3, says);
    }
}
