//! Errors, round-off, scaling, and the balance of forces.

use crate::support::*;
use gradbeam::{Case, Tangent};
use serde_json::Value;

/// Dead loads on several kinds of support, with beta from 1e-6 to 100 and EA from 1e2 to 1e10. Also gives the loads.
fn random_case(seed: u64) -> (Case, [f64; 4]) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let beta = 10_f64.powf(between(-6.0, 2.0));
    let stiffness = 10_f64.powf(between(2.0, 10.0));
    let size = (stiffness / 2e3).min(1.0).sqrt();
    let (x, [fx, fz, couple, qz]) = (
        between(0.1, 0.9),
        [(0.0, 3.0), (-5.0, 5.0), (-2.0, 2.0), (-8.0, 8.0)].map(|(low, high)| size * between(low, high)),
    );
    let supports = [
        "{ x = 0, type = 'clamp' }",
        "{ x = 1, type = 'clamp', curvature = 0 }",
        "{ x = 0, type = 'pin' }, { x = 1, type = 'roller' }",
        "{ x = 0, type = 'clamp' }, { x = 0.95, type = 'roller' }",
        "{ x = 0, type = 'pin' }, { x = 1, type = 'clamp' }",
    ];
    let segment = ["", "segments = [{ from = 0.3, to = 0.55, EI = '2 + sin(9*x)' }]"][seed as usize % 2];
    let rest = format!(
        "supports = [{}]\nloads = [{{ x = {x}, fx = {fx}, fz = {fz}, couple = {couple} }}]\n{segment}",
        supports[seed as usize % 5]
    );
    (beam(&format!("{rest}\n[sweep]\nL = [1]"), &format!("beta={beta}, EA={stiffness}, qz={qz}")), [fx, fz, couple, qz])
}

#[test]
fn the_true_error_is_within_the_tolerance_and_reactions_balance() {
    for seed in 0..40 {
        let ((case, [fx, fz, _, qz]), tolerance) = (random_case(seed), [1e-4, 1e-6, 1e-7][seed as usize % 3]);
        let shape = |tolerance: f64| {
            sweep_with(&with(case.clone(), &format!("tolerance={tolerance}")), |options| options.shape = 42)
        };
        let asked = shape(tolerance);
        let finer = shape(tolerance / 300.0);
        for name in ["u", "w", "theta"].iter().flat_map(|field| (0..42).map(move |i| format!("{field}_{i}"))) {
            assert_near(asked[&name][0], finer[&name][0], tolerance);
        }
        let result = solve(&with(case, &format!("tolerance={tolerance}")));
        assert!(number(&result["error"]) <= tolerance && finer["elements"][0] >= asked["elements"][0]);
        assert_near(number(&result["w_max"]), asked["w_max"][0], 1e-10);
        let total = |key: &str| {
            result["reactions"].as_array().unwrap().iter().map(|reaction| number(&reaction[key])).sum::<f64>()
        };
        assert_near(total("fx"), -fx, tolerance);
        assert_near(total("fz"), -fz - qz, tolerance);
    }
}

#[test]
fn section_forces_and_reactions_follow_from_statics() {
    for settings in ["EA=1e10, beta=1", "EA=300, beta=0.01, C=2", "beta=0"] {
        let result = solve(&beam(
            &format!("{CLAMP}\nloads = [{{ x = 1, fx = -1, fz = 2, couple = 0.5 }}]"),
            &format!("{settings}, tolerance=1e-8"),
        ));
        let [x, u, w, theta, axial, moment] =
            ["x", "u", "w", "theta", "axial_force", "moment"].map(|name| numbers(&result["fields"][name]));
        let tip = [1.0 + number(&result["u_end"]), number(&result["w_end"])];
        for i in 0..x.len() {
            assert_near(moment[i], 0.5 + 2.0 * (tip[0] - x[i] - u[i]) + (tip[1] - w[i]), 1e-8);
            assert_near(axial[i], 2.0 * theta[i].sin() - theta[i].cos(), 1e-8);
        }
        assert_near(number(&result["reactions"][0]["couple"]), -moment[0], 1e-8);
    }
}

#[test]
fn distributed_forces_and_couples_leave_a_free_end_unloaded() {
    let result =
        solve(&beam(CLAMP, "elements=4, beta=0.05, qx=1, pressure=2, foundation=3, m_hat=2, phi=1, g_xz=1, psi=x"));
    for name in ["force_x", "force_z", "moment"] {
        let values = numbers(&result["fields"][name]);
        assert!(values[0].abs() > 0.1);
        assert_near(values[values.len() - 1], 0.0, 1e-8);
    }
}

#[test]
fn fine_meshes_with_large_beta_agree_with_coarse_ones() {
    for (beta, elements) in [(1, 256), (100, 64)] {
        let [coarse, fine] =
            [16, elements].map(|elements| solve(&beam(TIP, &format!("P=5, beta={beta}, elements={elements}"))));
        assert_same_results(&coarse, &fine, 1e-7);
        assert!(number(&fine["iterations"]) <= number(&coarse["iterations"]));
    }
}

#[test]
fn pivots_that_are_noise_are_not_taken_for_a_snap_of_a_users_model() {
    let hinged = "model = '''extends gradient
        internal hardening: 1e-12*w^3*delta(w)'''
        supports = [{ x = 0, type = 'pin' }]
        springs = [{ x = 1, kw = 1e-9 }]";
    let report = beam(hinged, "qz=1e-10, beta=0.1, elements=64").solve(Tangent::Exact, &[]).unwrap();
    assert!(report.json()["status"].as_str().unwrap().starts_with("round-off"));
}

#[test]
fn what_round_off_defeats_is_refused_with_that_cause() {
    for settings in ["beta=100, elements=2000", "EA=1e17"] {
        let report = beam(TIP, &format!("P=5, {settings}")).solve(Tangent::Exact, &[]).unwrap();
        assert!(report.failed() && report.json()["status"].as_str().unwrap().starts_with("round-off"));
        assert_eq!(report.json()["w_end"], Value::Null);
    }
}

#[test]
fn a_micrometre_beam_in_si_matches_its_twin() {
    let length = 3e-6_f64;
    let bending = 2e-19;
    let force = bending / length / length;
    for mesh in ["elements=8", "tolerance=1e-6"] {
        let twin = solve(&beam(TIP, &format!("{mesh}, P=5, beta=0.05, C=3, m_hat=4, phi=2")));
        let scaled = format!(
            "{mesh}, L={length}, EI={bending}, EA=1e5*{force}, P=5*{force}, beta=0.05, C=3*EI, m_hat=4*{force}, phi=2"
        );
        let small = solve(&beam(TIP, &scaled));
        for (name, unit) in [
            ("u_end", length),
            ("w_end", length),
            ("theta_end", 1.0),
            ("energy", bending / length),
            ("iterations", 1.0),
        ] {
            assert_near(number(&small[name]) / unit, number(&twin[name]), 1e-9);
        }
    }
}

#[test]
fn smooth_variation_keeps_the_order_of_the_element() {
    let tip = |elements: usize| {
        number(&solve(&beam(TIP, &format!("P=1e-6, EI=exp(-2*x), elements={elements}")))["w_end"]) / 1e-6
    };
    let exact = (2_f64.exp() - 5.0) / 4.0;
    assert!((tip(2) - exact) / (tip(4) - exact) > 100.0);
}

#[test]
fn unequal_elements_agree_with_equal_ones() {
    let text =
        format!("beam = {{ length = 1, nodes = [0, 0.02, 0.07, 0.15, 0.25, 0.37, 'L/2', 0.66, 0.85, 1] }}\n{TIP}");
    let unequal = solve(&with(Case::parse("nodes", &text).unwrap(), "EA=1e5, EI=1, P=5"));
    assert_same_results(&unequal, &solve(&beam(TIP, "P=5")), 1e-7);
    assert_eq!(unequal["elements"], 9);
}

#[test]
fn a_narrow_load_is_not_missed() {
    let result = solve(&beam(CLAMP, "tolerance=1e-7, qz=exp(-((x - 0.519)/0.002)^2)/(0.002*sqrt(pi))"));
    assert_near(number(&result["reactions"][0]["fz"]), -1.0, 1e-6);
}

#[test]
fn differenced_tangents_reach_the_same_state() {
    let case = beam(
        &format!("{TIP}\n[sweep]\nP = {{ values = [1, 2, 3], follow = true }}"),
        "beta=0.1, m_hat=3, phi=1, foundation=2",
    );
    let exact = sweep(&case);
    for tangent in [Tangent::Central, Tangent::Forward] {
        assert_near(number(&case.solve(tangent, &[]).unwrap().json()["w_end"]), exact["w_end"][0], 1e-9);
        assert_near(sweep_with(&case, |options| options.tangent = tangent)["w_end"][2], exact["w_end"][2], 1e-9);
    }
}

#[test]
fn sensitivities_match_differences() {
    let rest = "supports = [{ x = 0, type = 'clamp', theta = 't' }, { x = 's', type = 'roller', w = 'd' }]\n\
        loads = [{ x = 'a', fz = 'P', couple = 1 }, { x = 'L', fz = -3 }]\n[sweep]\nEA = [1e4]";
    let values = [
        ("L", 1.0),
        ("a", 0.3),
        ("s", 0.62),
        ("t", 0.2),
        ("d", 0.05),
        ("P", 9.0),
        ("beta", 0.02),
        ("EI", 1.1),
        ("phi", 1.0),
        ("qz", 0.0),
    ];
    let case = beam(
        rest,
        &values.iter().map(|(name, value)| format!("{name}={value},")).chain(["m_hat=2".into()]).collect::<String>(),
    );
    let exact =
        sweep_with(&case, |options| options.sensitivities = values.iter().map(|value| value.0.into()).collect());
    for (name, value) in values {
        let [low, high] = [-1e-5, 1e-5].map(|step| sweep(&with(case.clone(), &format!("{name}={}", value + step))));
        for result in RESULTS.iter().chain(&["energy"]) {
            let slope = exact[&format!("d{result}_d{name}")][0];
            assert_near(slope, (high[result][0] - low[result][0]) / 2e-5, 1e-6 * (1.0 + slope.abs()));
        }
    }
}

#[test]
fn large_strains_are_warned_of() {
    let pulled = |force: f64| {
        beam(&format!("{CLAMP}\nloads = [{{ x = 1, fx = {force} }}]"), "EA=100").solve(Tangent::Exact, &[]).unwrap()
    };
    assert!(pulled(5.0).warnings().is_empty());
    assert!(pulled(30.0).warnings()[0].starts_with("axial strain reaches 0.246"));
    assert_eq!(pulled(30.0).json()["in_range"], false);
}
