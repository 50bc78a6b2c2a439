//! No critical point is passed unseen, and no result depends on how it was asked for.

use crate::support::*;
use gradbeam::{Case, Control, Error, Failure, Study, StudyOptions, Tangent};
use std::f64::consts::PI;

const PINS: &str = r#"supports = [{ x = 0, type = "pin" }, { x = "L", type = "pin", u = "-d" }]"#;
const PUSHED_STRIP: &str = r#"supports = [{ x = 0, type = "clamp" }, { x = "L", type = "clamp", u = -0.2 }]
loads = [{ x = "L/2", fz = "-Q" }]"#;

fn warnings(case: &Case) -> String {
    case.equilibrium().unwrap().warnings.join("\n")
}

#[test]
fn a_film_buckles_at_a_tiny_share_of_a_stage_or_of_a_followed_step() {
    let gently = solve(&beam(PINS, "EA=1e8, d=0.3"));
    let staged = solve(&beam(&format!("{PINS}\nstages = [{{ d = 0.3 }}]"), "EA=1e11, d=0"));
    assert_same_results(&staged, &gently, 1e-6);
    let followed = sweep(&beam(&format!("{PINS}\nsweep.d = {{ values = [0, 0.3], follow = true }}"), "EA=1e11"));
    assert_near(followed["w_max"][1], number(&gently["w_max"]), 1e-6);
    assert_eq!(followed["passed_unstable"], [0.0, 0.0]);
}

#[test]
fn a_pressure_is_conservative_where_supports_hold_its_ends() {
    let stable = |rest: &str, settings: &str| solve(&beam(rest, settings))["stable"].as_bool();
    let half = "segments = [{ from = 0, to = 0.5, pressure = 1 }]";
    let propped = r#"supports = [{ x = 0, type = "clamp" }, { x = 0.5, type = "roller" }]"#;
    assert_eq!(stable(PINS, "d=0, pressure=1"), Some(true));
    assert_eq!(
        stable(&format!("{PINS}\nsegments = [{{ from = 0, to = 0.5, EI = 2 }}]"), "d=0, pressure=1"),
        Some(true)
    );
    assert_eq!(stable(&format!("{propped}\n{half}"), ""), Some(true));
    assert_eq!(stable(propped, "pressure=1"), None);
    assert_eq!(stable(&format!("{PINS}\n{half}"), "d=0"), None);
    assert_eq!(stable(PINS, "d=0, pressure=x"), None);
}

#[test]
fn a_follower_force_does_not_hide_two_buckling_loads_in_one_step() {
    // At a roller its part across the axis goes into the support, so this column buckles as Euler's does.
    let column = COLUMN.replace("fx = \"-P\"", "fx = \"-P\", follower = true");
    let traced = beam(
        &format!("{column}\ntrace = {{ parameter = 'P', to = 500, branches = 'stay', first_step = 1 }}"),
        "EA=1e10, P=0",
    );
    let path = traced.path().unwrap();
    assert_eq!(path.events.len(), 7);
    assert_near(path.events[0].value, PI * PI, 1e-5);

    // Between the second load and the third the determinant has the sign that it started with.
    let shortened = |settings: &str| solve(&beam(PINS, &format!("EA=1e4, d=0.006{settings}")));
    assert_same_results(&shortened(", pressure=1e-6*x"), &shortened(""), 1e-6);
}

#[test]
fn an_unstable_passage_is_marked_from_there_on_and_names_its_load() {
    let staged = beam(&format!("{PUSHED_STRIP}\nstages = [{{ Q = 100 }}, {{ Q = 0 }}]"), "EA=1e6, Q=0");
    let warning = warnings(&staged);
    assert!(warning.contains("Q = 67.4") && warning.contains("\"snap\""), "{warning}");

    let there_and_back = "sweep.Q = { values = [0, 50, 100], follow = true, back = true }";
    let rows = |response: &str| {
        sweep(&beam(&format!("on_instability = '{response}'\n{PUSHED_STRIP}\n{there_and_back}"), "EA=1e6"))
    };
    let stayed = rows("stay");
    assert_eq!(stayed["passed_unstable"], [0.0, 0.0, 1.0, 1.0, 1.0]);
    assert_eq!(stayed["stable"], [1.0, 1.0, 0.0, 1.0, 1.0]);
    let snapped = rows("snap");
    assert_eq!(snapped["passed_unstable"], [0.0; 5]);
    assert_eq!(snapped["snapped"], [0.0, 0.0, 1.0, 0.0, 0.0]);
    assert_near(snapped["w_max"][4], -stayed["w_max"][4], 1e-8);
}

#[test]
fn a_variable_may_keep_the_name_of_a_later_column() {
    let rows = sweep(&beam(&format!("{TIP}\nsweep.passed_unstable = [2, 3]"), "P=passed_unstable"));
    assert_eq!(rows["passed_unstable"], [2.0, 3.0]);
}

#[test]
fn a_followed_series_is_meshed_for_all_its_values() {
    let bump = "tolerance=1e-6, qz=P*exp(-((x - 0.594)/0.0015)^2)";
    let rows = sweep(&beam(
        &format!("{CLAMP}\nsweep.P = {{ from = 0, to = 1000, count = 3, follow = true, back = true }}"),
        bump,
    ));
    assert_near(rows["w_end"][2], number(&solve(&beam(CLAMP, &format!("{bump}, P=1000")))["w_end"]), 1e-6);
    assert_near(rows["w_end"][2], 0.34161, 1e-5);
}

#[test]
fn a_series_starts_at_its_first_valid_row_in_any_shard() {
    let axes = "sweep = { a = [1, 2], b = [1, 2], t = { values = [3, 5], follow = true } }";
    let case = beam(&format!("{TIP}\n{axes}"), "P=1, EI=t - a*b");
    let whole = sweep(&case);
    let last = sweep_with(&case, |options| options.shard = Some((4, 4)));
    assert_eq!(last.status, ["invalid: EI is out of its range", "converged"]);
    assert_eq!(last.status, whole.status[6..]);
    assert_eq!(last["w_end"][1], whole["w_end"][7]);
}

#[test]
fn asking_for_a_derivative_changes_nothing() {
    let held = TIP.replace("type = \"clamp\"", "type = \"clamp\", curvature = 0");
    for rest in [TIP, &held] {
        let case = beam(rest, "P=2, a=1, beta=a - 1");
        let asked = case.equilibrium_with(Tangent::Exact, &["beta", "a", "pressure", "foundation"]).unwrap();
        assert_eq!(asked.summary, case.equilibrium().unwrap().summary);
        let step = 1e-6;
        for (slopes, moved) in
            asked.sensitivities.iter().zip(["a=1.000001", "a=1.000001", "pressure=1e-6", "foundation=1e-6"])
        {
            if rest == held && moved.starts_with("a=") {
                assert!(slopes.w_end.is_nan() && asked.warnings[0].contains("`beta` do not exist"));
            } else {
                let w_end = number(&solve(&with(case.clone(), moved))["w_end"]);
                assert_near(slopes.w_end, (w_end - asked.summary.w_end) / step, 1e-3);
            }
        }
    }
}

#[test]
fn a_jump_of_curvature_leaves_no_derivative_by_beta_and_a_kink_does() {
    let slope = |load: &str| {
        let case = beam(&format!("{CLAMP}\nloads = [{{ x = 0.5, {load} }}]\nsweep.EI = [1]"), "beta=0");
        sweep_with(&case, |options| options.sensitivities = names("beta"))["dw_end_dbeta"][0]
    };
    assert!(slope("couple = 1e-3").is_nan());
    // −∫ χ′ χ̃′ over the loaded half, where χ̃ is the curvature under a unit force at the tip.
    assert_near(slope("fz = 1e-3"), -0.5e-3, 1e-8);
}

#[test]
fn a_path_that_fails_after_its_branch_point_keeps_it_and_does_not_pass_for_one_without_a_fold() {
    let request = "trace = { parameter = 'P', to = 12, branches = 'stay' }\nsweep.beta = [0]";
    let rows = sweep(&beam(&format!("{COLUMN}\n{request}"), "EA=1e10, P=0, foundation=1e-9*((P - 11)^2 - 0.25)"));
    assert!(rows.status[0].starts_with("diverged") && rows["first_fold"][0].is_nan(), "{:?}", rows.status);
    assert_near(rows["first_branch"][0], PI * PI, 1e-5);
}

#[test]
fn one_pin_is_enough_where_the_loads_hold_the_beam() {
    let pin = r#"supports = [{ x = 0, type = "pin" }]"#;
    let angle = |rest: &str, settings: &str| number(&solve(&beam(&format!("{pin}\n{rest}"), settings))["theta_end"]);
    assert_near(angle("", "qz=-3"), -PI / 2.0, 1e-8);
    assert_near(angle("", "qz=-1e-4"), -PI / 2.0, 1e-8);
    assert_near(angle("loads = [{ x = 1, fx = -30, fz = 40 }]", ""), 40_f64.atan2(-30.0), 1e-8);
    assert_near(angle("", "qx=-3").abs(), PI, 1e-8);

    let turning = beam(&format!("{pin}\nsweep.phi = {{ from = 0, to = 6, count = 7, follow = true }}"), "m_hat=5");
    let rows = sweep(&turning);
    rows["theta_end"].iter().zip(&rows["phi"]).for_each(|(theta, phi)| assert_near(*theta, *phi, 1e-8));
    assert!(beam(pin, "").equilibrium().unwrap_err().to_string().contains("free to turn"));
}

#[test]
fn a_path_with_no_equilibrium_beyond_it_says_where_it_ended_and_why() {
    let ends = r#"supports = [{ x = 0, type = "pin" }, { x = "L", type = "roller" }]"#;
    let case = beam(&format!("{ends}\nloads = [{{ x = 'L', couple = 8 }}]"), "");
    let Err(Error::Unsolved(unsolved)) = case.equilibrium() else { panic!() };
    assert_eq!(unsolved.failure, Failure::Diverged);
    let warning = &unsolved.warnings[0];
    assert!(warning.starts_with("the path ended at 0.6") && warning.contains("round and round"), "{warning}");
}

#[test]
fn a_study_warns_of_unstable_passages() {
    let case = beam(&format!("{COLUMN}\nsweep.P = [5, 25, 30]"), "");
    let rows = Study::new(&case, StudyOptions::default()).unwrap().collect_rows(&Control::default()).unwrap();
    assert!(rows.tally().warnings[0].starts_with("2 rows were unstable"), "{:?}", rows.tally());
}

#[test]
fn a_long_turn_of_the_field_does_not_step_over_the_angles_at_which_a_straight_beam_is_unstable() {
    let propped = r#"supports = [{ x = 0, type = "clamp" }, { x = 1, type = "roller" }]"#;
    let settings = "EA=1e8, qz=0.3, m_hat=42, phi=0";
    let followed = |count: usize| {
        let rows = sweep(&beam(
            &format!("{propped}\nsweep.phi = {{ from = 0, to = 4.4, count = {count}, follow = true }}"),
            "EA=1e8, qz=0.3, m_hat=42",
        ));
        assert!(rows["snapped"].contains(&1.0), "{count} rows");
        rows["theta_end"][count - 1]
    };
    let staged = solve(&beam(&format!("{propped}\nstages = [{{ phi = 4.4 }}]"), settings));
    assert!(staged["snapped"] == true && number(&staged["u_end"]) < -1.0);
    for count in [2, 5, 100] {
        assert_near(followed(count), number(&staged["theta_end"]), 1e-8);
    }
}

#[test]
fn a_mesh_that_is_too_stiff_to_buckle_is_refined() {
    // Between clamps, a soft hundredth buckles at 4π²·EI/l², and the rest hardly gives.
    let hinge = r#"supports = [{ x = 0, type = "clamp" }, { x = 0.01, type = "slider" }]
segments = [{ from = 0, to = 0.01, EI = 1e-4 }]
loads = [{ x = 0.01, fx = "-4*pi^2*share" }]"#;
    let height = |share: f64| number(&solve(&beam(hinge, &format!("EA=1e10, tolerance=1e-6, share={share}")))["w_max"]);
    assert_eq!(height(0.99999), 0.0);
    assert!(height(1.00001) > 1e-5);
}

#[test]
fn a_load_may_lie_as_near_to_a_support_as_it_likes() {
    let ends = r#"supports = [{ x = 0, type = "pin" }, { x = 1, type = "roller" }]"#;
    for (beta, kind) in [(0.0, "fx = -2, couple = 0.5"), (0.1, "fx = -2, couple = 0.5"), (0.1, "follower = true")] {
        let at = |gap: f64| {
            let rest = format!("{ends}\nloads = [{{ x = '1 - {gap}', fz = 1, {kind} }}]");
            let found = solve(&beam(&rest, &format!("qz=20, beta={beta}")));
            [number(&found["w_max"]), number(&found["reactions"][1]["fz"])]
        };
        let [on, near] = [0.0, 1e-3].map(at);
        for gap in [1e-4, 1e-6, 1e-9] {
            for (k, found) in at(gap).into_iter().enumerate() {
                let rate = (near[k] - on[k]) / 1e-3;
                assert_near(found, on[k] + rate * gap, 0.02 * rate.abs() * gap + 1e-11);
            }
        }
    }
}

#[test]
fn a_row_whose_beta_is_zero_does_not_hold_the_curvature() {
    let held = TIP.replace("type = \"clamp\"", "type = \"clamp\", curvature = 0");
    let alone = number(&solve(&beam(&held, "P=2"))["w_end"]);
    let followed =
        sweep(&beam(&format!("{held}\nsweep.beta = {{ values = [0, 0.01], follow = true, back = true }}"), "P=2"));
    let swept = sweep(&beam(&format!("{held}\nsweep.a = [1]"), "P=2, beta=a - 1"));
    for found in [followed["w_end"][0], followed["w_end"][2], swept["w_end"][0]] {
        assert_near(found, alone, 1e-9);
    }
}

#[test]
fn an_automatic_mesh_holds_the_states_on_the_way() {
    // A few elements lock, so that the strip buckles and straightens again where it should snap into a loop.
    let strip = r#"on_instability = "snap"
supports = [{ x = 0, type = "clamp" }, { x = 1, type = "slider" }]
loads = [{ x = 1, fx = "-54*s" }]"#;
    let settings = "EA=1e10, tolerance=1e-4, m_hat=60, s=0, phi=5.5*s";
    let staged = solve(&beam(&format!("{strip}\nstages = [{{ s = 1 }}]"), settings));
    assert!(staged["snapped"] == true && number(&staged["u_end"]) < -1.0, "{}", staged["u_end"]);
    let steps = format!("{strip}\nsweep.s = {{ from = 0, to = 1, count = 81, follow = true }}");
    let followed = sweep(&beam(&steps, &settings.replace("s=0, ", "")));
    assert_near(followed["u_end"][80], number(&staged["u_end"]), 1e-4);
}

#[test]
fn a_slight_imperfection_makes_a_fold_of_a_branch_point_in_any_steps() {
    // The field works on the direction of the axis, so its part across the strip spoils the symmetry by the strain.
    let strip = r#"supports = [{ x = 0, type = "clamp" }, { x = 1, type = "slider" }]
loads = [{ x = 1, fx = "-84*s" }]"#;
    let settings = "EA=5e9, elements=32, m_hat=14, phi=-2.1";
    let raised = beam(strip, &format!("s=1, {settings}"));
    let staged = beam(&format!("{strip}\nstages = [{{ s = 1 }}]"), &format!("s=0, {settings}"));
    for found in [solve(&raised), solve(&staged)] {
        assert!(found["snapped"] == true && found["passed_unstable"] == false);
    }
    for count in [4, 90] {
        let steps = format!("sweep.s = {{ from = 0, to = 1, count = {count}, follow = true }}");
        let rows = sweep(&beam(&format!("{strip}\n{steps}"), settings));
        assert!(rows["snapped"].contains(&1.0) && !rows["passed_unstable"].contains(&1.0), "{count} rows");
    }
}
