//! Steps that see what lies on their way, at any scale.

use crate::support::*;
use gradbeam::{Case, Tangent};

/// A spring with two wells, 2a apart, across the tip or along it.
const LATCHES: &str = "model = '''extends gradient
part across: point
    parameter k
    parameter a > 0
    internal spring: k*w*(1 - w/a)*(2 - w/a)*delta(w)
end
part along: point
    parameter k
    parameter a > 0
    internal spring: k*u*(1 - u/a)*(2 - u/a)*delta(u)
end'''";

/// The tip may not pass a floor, or enter a pebble.
const STOPS: &str = "model = '''extends gradient
part floors: point
    parameter depth
    load push = 0
    external lift: push*delta(w)
    obstacle line(0, -depth, 0)
end
part pebbles: point
    parameter depth
    load push = 0
    external lift: push*delta(w)
    obstacle disc(x, -depth, 0.01)
end'''";

/// A cantilever whose tip has the stiffness `own` and a latch of ten times that, under a force of `P`·`own`·a.
fn latched(part: &str, force: &str, own: f64, a: f64, rest: &str) -> Case {
    let latch = format!("{part} = [{{ x = 1, k = {:e}, a = {a:e} }}]", 10.0 * own);
    let load = format!("loads = [{{ x = 1, {force} = 'P*{:e}' }}]", own * a);
    beam(&format!("{LATCHES}\n{CLAMP}\n{latch}\n{load}\n{rest}"), "")
}

#[test]
fn a_latch_snaps_at_the_same_load_whatever_its_size() {
    // With ξ = w/a, P = ξ + 10 ξ (1 − ξ)(2 − ξ), which turns back at ξ = 1 − √0.3.
    let load = |xi: f64| xi + 10.0 * xi * (1.0 - xi) * (2.0 - xi);
    let fold = load(1.0 - 0.3_f64.sqrt());
    let kinds = [("across", "fz", "w_end", 3.0), ("along", "fx", "u_end", 1e5)];
    for ((part, force, moved, own), a) in kinds.into_iter().flat_map(|kind| [1e-10, 1e-8, 1e-6].map(|a| (kind, a))) {
        let traced = with(latched(part, force, own, a, "trace = { parameter = 'P', to = 9 }"), "P=0");
        let events = traced.trace(Tangent::Exact).unwrap().json()["events"].clone();
        assert_eq!(events.as_array().unwrap().len(), 2, "{part} {a}");
        assert_near(number(&events[0]["value"]), fold, 1e-4);

        for (share, snaps) in [(0.999, false), (1.001, true), (3.0, true)] {
            let found = solve(&with(latched(part, force, own, a, ""), &format!("P={}", share * fold)));
            let xi = number(&found[moved]) / a;
            assert!(found["snapped"] == snaps && (xi > 1.0) == snaps, "{part} {a} {share}: {xi}");
            assert_near(load(xi), share * fold, 1e-4);
        }
    }
}

#[test]
fn a_shallow_snap_is_seen_beside_a_far_greater_stretch() {
    // The tip's own stiffness is below 3 + 1.2·|F|, so the path has two folds, with w = a between them.
    for a in [1e-10, 1e-8] {
        let latch = format!("across = [{{ x = 1, k = 'ratio*(3 + 1.2*abs(F))', a = {a:e} }}]");
        let load = format!("loads = [{{ x = 1, fx = 'F', fz = 'P*{a:e}' }}]");
        let study = "sample = { method = 'sobol', count = 4096 }
            sweep = { F = { from = -0.5, to = 0.5 }, ratio = { from = 1.06, to = 1.3 }, P = { from = 2, to = 7 } }";
        let rows = sweep(&beam(&format!("{LATCHES}\n{CLAMP}\n{latch}\n{load}\n{study}"), "EA=1e3"));
        let mut ends = rows["w_end"].iter().zip(&rows["snapped"]);
        assert_eq!(ends.position(|(w, snapped)| (*w > a) != (*snapped == 1.0)), None, "{a}");
        assert!(rows["snapped"].contains(&0.0) && rows["snapped"].contains(&1.0));
    }
}

#[test]
fn a_part_at_a_point_stops_that_point_alone() {
    // The tip would sink by P/3, and the middle by 5P/48.
    let pushed = |part: &str, x: f64| {
        let stop = format!("{part} = [{{ x = {x}, depth = 0.05 }}]");
        beam(&format!("{STOPS}\n{TIP}\n{stop}\nsweep.P = [-0.1, -0.2, -0.6, 0.6]"), "")
    };
    for part in ["floors", "pebbles"] {
        assert_eq!(sweep(&pushed(part, 1.0)).status, ["converged", "touched", "touched", "converged"], "{part}");
        assert_eq!(sweep(&pushed(part, 0.5)).status, ["converged", "converged", "touched", "converged"], "{part}");
    }
}

#[test]
fn the_obstacle_of_a_point_is_named_and_drawn() {
    let stopped = |part: &str, settings: &str| {
        let case = beam(&format!("{STOPS}\n{TIP}\n{part} = [{{ x = 1, depth = 0.05 }}]"), settings);
        case.solve(Tangent::Exact, &[]).unwrap()
    };
    let strokes = |report: gradbeam::Report| report.svg(None).unwrap().unwrap().matches("<polyline").count();
    let bare = strokes(beam(TIP, "P=-0.1").solve(Tangent::Exact, &[]).unwrap());
    for part in ["floors", "pebbles"] {
        assert!(stopped(part, "P=-0.2").text().contains(&format!("reaches [[{part}]] 1")));
        assert!(strokes(stopped(part, "P=-0.1")) > bare, "{part}");
    }
}

#[test]
fn an_obstacle_that_moves_meets_the_beam_in_a_stage_in_a_series_and_on_a_path() {
    let rising = |rest: &str| beam(&format!("{STOPS}\n{TIP}\nfloors = [{{ x = 1, depth = 'd' }}]\n{rest}"), "P=0");
    let staged = with(rising("stages = [{ d = -1 }]"), "d=1").solve(Tangent::Exact, &[]).unwrap();
    assert_eq!(staged.json()["status"], "touched");
    let followed = sweep(&rising("sweep.d = { values = [1, 0.1, -1, 0.5], follow = true }"));
    assert_eq!(followed.status, ["converged", "converged", "touched", "converged"]);
    let traced = with(rising("trace = { parameter = 'd', to = -1 }"), "d=1").trace(Tangent::Exact).unwrap();
    assert!(traced.text().contains("touched"), "{}", traced.text());
}

#[test]
fn the_states_at_two_folds_that_are_mirror_images_agree() {
    let turning = beam(&format!("{CLAMP}\ntrace = {{ parameter = 'phi', to = 5.2 }}"), "m_hat=10, phi=2.6");
    let events = turning.trace(Tangent::Exact).unwrap().json()["events"].clone();
    let [first, second] = [&events[0], &events[1]];
    assert_near(number(&first["value"]) + number(&second["value"]), std::f64::consts::TAU, 1e-10);
    assert_near(number(&first["u_end"]), number(&second["u_end"]), 1e-6);
    assert_near(number(&first["theta_end"]), -number(&second["theta_end"]), 1e-6);
}

#[test]
fn an_elastica_whose_ends_pass_each_other_never_snaps_however_slender() {
    // Its ends meet at a branch point, P = 21.549, where round-off makes the tangent look like that before a fold.
    let study = "sweep = { EA = { from = 1e4, to = 1e9, count = 11, spacing = 'log' }, P = [21.6, 23, 30] }";
    for elements in [12, 32] {
        let rows = sweep(&beam(&format!("{COLUMN}\n{study}"), &format!("elements={elements}")));
        assert_eq!((&rows["snapped"], &rows["passed_unstable"]), (&vec![0.0; 33], &vec![1.0; 33]), "{elements}");
    }
}

#[test]
fn a_slight_imperfection_beside_a_far_greater_stretch_is_no_snap() {
    let two_spans = "supports = [{ x = 0, type = 'pin' }, { x = 0.4897422193506389, type = 'roller' }, \
        { x = 1, type = 'pin', u = '-s*0.2529083311716518' }]
        stages = [{ s = 1 }]";
    let settings =
        "s=0, EA=9482.74142144104, qz=-5.067155759622118e-5*s, m_hat=30.02467900519565, phi=2.1955220688111297*s";
    for elements in [32, 128] {
        assert_eq!(solve(&beam(two_spans, &format!("{settings}, elements={elements}")))["snapped"], false);
    }
}

#[test]
fn a_first_step_that_its_correction_carries_past_two_folds_is_refused() {
    let loads = "loads = [{ x = 1, fx = -3.0212834 }, { x = 0.3593487, couple = 1.9239044 }]";
    let settings = "EA=7e10, foundation=10.4613147, qx=-2.3103619, qz=-3.4208515, pressure=1.9818153";
    for elements in [5, 10, 20, 40] {
        let found = solve(&beam(&format!("{CLAMP}\n{loads}"), &format!("{settings}, elements={elements}")));
        assert_eq!(found["snapped"], true, "{elements}");
    }
}

#[test]
fn an_imperfection_too_slight_for_the_steps_still_decides_the_side_of_a_snap() {
    let tilted = "on_instability = 'snap'
        supports = [{ x = 0, type = 'clamp' }, { x = 1, type = 'slider', theta = 's*tilt' }]
        loads = [{ x = 1, fx = '-s*53.5' }]
        stages = [{ s = 1 }]
        sweep.tilt = [2e-7, 1e-6, 1e-4]";
    let case = beam(tilted, "s=0, EA=1e12, beta=0.003, m_hat=108, phi=4.18*s");
    let heights = &sweep_with(&case, |options| options.shape = 5)["w_1"];
    assert!(heights[2].abs() > 0.1, "{heights:?}");
    heights.iter().for_each(|height| assert_near(*height, heights[2], 1e-3));
}
