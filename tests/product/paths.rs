//! Stability, folds, branches and equilibria.

use crate::support::*;
use gradbeam::{Case, Tangent};
use serde_json::Value;
use std::f64::consts::PI;

const ARCH: &str =
    "supports = [{ x = 0, type = 'clamp' }, { x = 1, type = 'clamp', u = '-d' }]\nloads = [{ x = 0.5, fz = 'F' }]";

fn trace(rest: &str, settings: &str, section: &str) -> Value {
    beam(&format!("{rest}\ntrace = {{ {section} }}"), settings).trace(Tangent::Exact).unwrap().json().clone()
}

#[track_caller]
fn assert_events(path: &Value, expected: &[(&str, f64)], tolerance: f64) {
    let events: Vec<(&str, f64)> = path["events"]
        .as_array()
        .unwrap()
        .iter()
        .map(|event| (event["kind"].as_str().unwrap(), number(&event["value"])))
        .collect();
    let alike = |(found, expected): (&(&str, f64), &(&str, f64))| {
        found.0 == expected.0 && (found.1 - expected.1).abs() <= tolerance
    };
    assert!(events.len() == expected.len() && events.iter().zip(expected).all(alike), "{events:?}");
}

fn last(path: &Value, name: &str) -> Value {
    path["path"][name].as_array().unwrap().last().unwrap().clone()
}

#[test]
fn the_papers_field_sweeps_snap_at_270_degrees() {
    for name in ["field-sweep-counterclockwise", "field-sweep-clockwise"] {
        let rows = sweep(&example(name));
        assert!(
            rows.status.iter().all(|status| status == "converged")
                && rows["stable"].iter().all(|stable| *stable == 1.0)
        );
        let snaps: Vec<f64> = (0..25)
            .filter(|row| rows["snapped"][*row] == 1.0)
            .map(|row| rows["phi"][row].to_degrees().abs().round())
            .collect();
        assert_eq!(snaps, [270.0]);
        assert_near(rows["theta_end"][24], 0.0, 1e-9);
    }
}

#[test]
fn even_a_narrow_snap_is_marked_whatever_the_step() {
    for count in [5, 25, 181] {
        let axes = format!(
            "[sweep]\nm_hat = [2.4, 2.5, 2.6, 3, 6]\nphi = {{ from = 0, to = '360 deg', count = {count}, follow = true }}"
        );
        let rows = sweep(&beam(&format!("{CLAMP}\n{axes}"), "elements=8"));
        let snaps: Vec<f64> = rows["snapped"].chunks(count).map(|series| series.iter().sum()).collect();
        assert_eq!(snaps, [0.0, 1.0, 1.0, 1.0, 1.0]);
    }
}

#[test]
fn long_steps_stay_on_the_branch_that_short_ones_follow() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..20 {
        let [field, phi, fx, fz] = [30.0, PI, 12.0, 5.0].map(|size| size * (2.0 * random.f64() - 1.0));
        let loads = format!(
            "{CLAMP}\nloads = [{{ x = 1, fx = '{fx}*t', fz = '{fz}*t' }}]\n[sweep]\nt = {{ from = 0, to = 1, count = 401, follow = true }}"
        );
        let case = beam(&loads, &format!("m_hat={field}*t, phi={phi}, beta=0.01, elements=8"));
        assert_near(number(&solve(&with(case.clone(), "t=1"))["theta_end"]), sweep(&case)["theta_end"][400], 1e-8);
    }
}

#[test]
fn a_column_buckles_upwards_or_the_way_of_its_imperfection() {
    let perfect = number(&solve(&beam(COLUMN, "P=15"))["w_max"]);
    assert_near(perfect, 0.396115, 1e-6);
    assert_near(number(&solve(&beam(COLUMN, "P=15, qz=-1e-9"))["w_max"]), -perfect, 1e-8);
}

#[test]
fn a_load_just_past_the_critical_one_buckles_a_column() {
    assert_eq!(solve(&beam(COLUMN, "P=9.86668"))["w_max"], 0.0);
    let result = solve(&beam(COLUMN, "P=9.8667"));
    assert!(number(&result["w_max"]) > 1e-3 && result["stable"] == true);
}

#[test]
fn unloading_a_buckled_column_passes_its_critical_load() {
    let unloaded = solve(&beam(&format!("{COLUMN}\nstages = [{{ P = 5 }}]"), "P=15"));
    assert!(number(&unloaded["w_max"]).abs() < 1e-9 && unloaded["stable"] == true && unloaded["snapped"] == false);
    let path = trace(COLUMN, "P=15, EA=1e10", "parameter = 'P', to = 0");
    assert_events(&path, &[("branch", PI * PI)], 1e-6);
    assert_near(number(&last(&path, "w_max")), 0.0, 1e-9);
    let rows = sweep(&beam(
        &format!("{COLUMN}\n[sweep]\nP = {{ from = 0, to = 15, count = 16, follow = true, back = true }}"),
        "",
    ));
    (0..16).for_each(|row| assert_near(rows["w_max"][row], rows["w_max"][30 - row], 1e-8));
    assert!(rows["w_max"][10] > 0.1 && rows["stable"].iter().all(|stable| *stable == 1.0));
}

#[test]
fn events_do_not_depend_on_the_first_step() {
    for first_step in [1e-3, 1e-1] {
        let path = trace(CLAMP, "m_hat=10, phi=0", &format!("parameter = 'phi', to = 7, first_step = {first_step}"));
        assert_events(&path, &[("fold", 4.67012496), ("fold", 2.0 * PI - 4.67012496)], 1e-7);
        // The longer first step holds three crossings.
        let path = trace(
            COLUMN,
            "P=0, EA=1e11, elements=32",
            &format!("parameter = 'P', to = 999, branches = 'stay', first_step = {first_step}"),
        );
        assert_events(&path, &(1..=10).map(|n| ("branch", (f64::from(n) * PI).powi(2))).collect::<Vec<_>>(), 1e-3);
    }
}

#[test]
fn crossings_that_cancel_are_found() {
    let path = trace(COLUMN, "P=0, EA=1e10, m_hat=10, phi=0", "parameter = 'phi', to = 30, branches = 'stay'");
    let offset = (PI * PI / 10.0).acos();
    assert_events(
        &path,
        &(0..10)
            .map(|i| ("branch", f64::from(i / 2 * 2 + 1) * PI + f64::from(i % 2 * 2 - 1) * offset))
            .collect::<Vec<_>>(),
        1e-6,
    );
}

#[test]
fn coincident_modes_are_one_event_with_both() {
    let path = trace(COLUMN, "P=0, EA=1e11, elements=32, foundation=4*pi^4", "parameter = 'P', to = 60");
    assert_events(&path, &[("branch", 5.0 * PI * PI)], 1e-6);
    assert_eq!((path["events"][0]["modes"].as_array().unwrap().len(), last(&path, "unstable_modes")), (2, 2.into()));
}

#[test]
fn a_field_against_the_magnetisation_buckles_the_beam() {
    let path = trace(CLAMP, "m_hat=0, phi=180 deg, EA=1e10", "parameter = 'm_hat', to = 5");
    assert_events(&path, &[("branch", PI * PI / 4.0)], 1e-7);
    let [x, w] = ["x", "w"].map(|name| numbers(&path["events"][0]["modes"][0][name]));
    x.iter().zip(w).for_each(|(x, w)| assert_near(w, 1.0 - (PI * x / 2.0).cos(), 1e-6));
    assert_near(
        number(&last(&path, "w_end")),
        number(&solve(&beam(CLAMP, "m_hat=5, phi=180 deg, EA=1e10"))["w_end"]),
        1e-8,
    );
}

#[test]
fn the_length_can_be_traced() {
    let path = trace(COLUMN, "P=5, EA=1e9, tolerance=1e-6", "parameter = 'L', to = 2");
    assert_events(&path, &[("branch", PI / 5_f64.sqrt())], 1e-6);
    assert!(number(&last(&path, "w_max")) > 0.7);
}

#[test]
fn the_verdict_is_the_same_from_4_to_128_elements() {
    for elements in [4, 8, 16, 32, 64, 128] {
        let modes = [9.0, 15.0, 25.0]
            .map(|load| solve(&beam(COLUMN, &format!("P={load}, elements={elements}")))["unstable_modes"].clone());
        assert_eq!(modes, [0, 0, 1]);
    }
}

#[test]
fn stability_is_unknown_under_follower_loads() {
    assert_eq!(solve(&beam(CLAMP, "pressure=1"))["stable"], Value::Null);
    let rows = sweep(&beam(&format!("{CLAMP}\n[sweep]\npressure = [0, 1]"), ""));
    assert!(rows["stable"][0] == 1.0 && rows["stable"][1].is_nan());
}

#[test]
fn a_shallow_arch_snaps_through() {
    let path = trace(ARCH, "d=5e-4, F=0", "parameter = 'F', to = -60");
    assert_events(&path, &[("fold", -0.13086), ("fold", 0.13086)], 1e-5);
    for (force, snaps) in [(-0.13, false), (-0.132, true), (-60.0, true)] {
        let result = solve(&beam(&format!("{ARCH}\nstages = [{{ F = {force} }}]"), "d=5e-4, F=0"));
        assert_eq!((result["snapped"] == true, number(&result["w_max"]) < 0.0), (snaps, snaps));
    }
}

#[test]
fn a_path_that_closes_or_runs_away_ends_and_keeps_what_it_found() {
    // The wound-up state at 150 degrees exists only while the field is strong enough, and the field peaks at t = 0.
    let history = format!("{CLAMP}\nstages = [{{ phi = '-210 deg' }}]");
    let closed = trace(&history, "m_hat=10 - t^2, t=0, phi=0", "parameter = 't', to = 5");
    assert!(closed["status"].as_str().unwrap().starts_with("closed"));
    let fold = number(&closed["events"][0]["value"]);
    assert_events(&closed, &[("fold", fold), ("fold", -fold)], 1e-7);
    let away = trace(&history, "m_hat=10, phi=0", "parameter = 'm_hat', to = 0");
    assert!(away["status"].as_str().unwrap().starts_with("ran away"));
    assert_near(number(&away["events"][0]["value"]), 10.0 - fold * fold, 1e-6);
}

#[test]
fn all_branches_are_followed_on_request() {
    let path = trace(COLUMN, "P=0", "parameter = 'P', to = 15, branches = 'all'");
    assert_eq!(path["ends"], serde_json::json!(["reached", "reached", "reached"]));
    let heights = numbers(&path["path"]["w_max"]);
    assert!(heights.iter().any(|w| *w > 0.39) && heights.iter().any(|w| *w < -0.39));
}

#[test]
fn critical_points_are_results_of_a_study() {
    let case = beam(
        &format!("{CLAMP}\ntrace = {{ parameter = 'phi', to = '720 deg' }}\n[sweep]\nm_hat = [1, 10]\nB = [0, 0.2]"),
        "phi=0",
    );
    let folds = &sweep_with(&case, |options| options.columns = names("first_fold"))["first_fold"];
    assert!(folds[0].is_nan() && folds[1].is_nan());
    assert_near(folds[2], 4.67012496238, 1e-6);
    assert_near(folds[3], 4.42968803682, 1e-6);
}

#[test]
fn a_first_critical_value_is_that_of_the_whole_trace() {
    let turning = "trace = { parameter = 'phi', to = 12 }";
    let pushed = "trace = { parameter = 'P', to = 150 }";
    let tip = "segments = [{ from = 0.4, to = 1, m_hat = '12*t' }]";
    let arch = "supports = [{ x = 0, type = 'clamp' }, { x = 1, type = 'clamp', u = '-0.02*t' }]
        loads = [{ x = 0.4, fz = '-P' }]";
    let propped = "supports = [{ x = 0, type = 'clamp' }, { x = '0.4*t', type = 'roller' }]
        loads = [{ x = 1, fx = '-P' }]";
    for (rest, settings, column, kind) in [
        (format!("{CLAMP}\n{tip}\n{turning}"), "phi=0, beta=0.02", "first_fold", "fold"),
        (format!("{arch}\n{pushed}"), "P=0", "first_fold", "fold"),
        (format!("{propped}\n{pushed}"), "P=0, beta=0.1", "first_branch", "branch"),
    ] {
        let case = beam(&format!("{rest}\nsweep.t = [1, 1.3, 1.6]"), settings);
        let rows = sweep_with(&case, |options| options.columns = names(column));
        for (t, value) in rows["t"].iter().zip(&rows[column]) {
            let path = with(case.clone(), &format!("t={t}")).trace(Tangent::Exact).unwrap().json().clone();
            let first = &path["events"][0];
            assert_eq!(first["kind"], kind);
            assert_near(*value, number(&first["value"]), 1e-7 * value);
        }
    }
}

#[test]
fn an_unstable_branch_that_leaves_askew_is_not_taken_for_a_stable_one() {
    // Where the roller passes the pin, the loop may turn about both. That branch has no fold to offer.
    let rest = "segments = [{ from = 0.362, to = 1, EI = 0.5647 }]
        trace = { parameter = 's', to = 1 }
        sweep.t = { from = 1.02, to = 1.5, count = 24 }";
    let case =
        beam(&format!("{}\n{rest}", COLUMN.replace("-P", "-25.9*s*t")), "EA=5.5e7, beta=0.193, s=0, elements=24");
    let rows = sweep_with(&case, |options| options.columns = names("first_fold"));
    assert!(rows.status.iter().all(|status| status == "converged"));
    assert!(rows["first_fold"].iter().all(|fold| fold.is_nan()), "{:?}", rows["first_fold"]);
    // `t` acts on the path alone, which is enough.
    assert_eq!(gradbeam::Study::new(&case, Default::default()).unwrap().warnings(), [] as [String; 0]);
}

#[test]
fn equilibria_have_their_stability_and_energy() {
    let found = |case: &Case| case.equilibria(Tangent::Exact).unwrap().json()["equilibria"].as_array().unwrap().clone();
    let states = found(&beam(CLAMP, "m_hat=10, phi=180 deg, tolerance=1e-6"));
    assert_eq!(states.iter().map(|state| state["unstable_modes"].clone()).collect::<Vec<_>>(), [0, 0, 1]);
    assert_near(number(&states[0]["w_end"]), -number(&states[1]["w_end"]), 1e-8);
    assert_near(number(&states[2]["energy"]), 0.0, 1e-12);
    assert_eq!(found(&beam(TIP, "P=12")).len(), 3);
}
