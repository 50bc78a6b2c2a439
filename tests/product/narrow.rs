//! Forces that act within a narrow part of the way, and so leave both ends of a long step as they were.

use crate::support::*;
use gradbeam::Case;

/// A force f(Y), as a model writes it and as a function.
type Force = (&'static str, fn(f64) -> f64);

const WALL: Force = ("1/Y^8 - 1/Y^2", |y| if y < 0.0 { y.powi(-8) - y.powi(-2) } else { f64::INFINITY });
const DETENT: Force = ("Y*exp(-Y^2)", |y| y * (-y * y).exp());
const BUMP: Force = ("1/(1 + Y^2)", |y| 1.0 / (1.0 + y * y));
const LEDGE: Force = ("-tanh(Y)", |y| -y.tanh());
const LATTICE: Force = ("sin(Y)", f64::sin);
const TENT: Force = ("max(1 - abs(Y), 0)", |y| (1.0 - y.abs()).max(0.0));
/// Adhesion, and then Hertz's contact, after Derjaguin, Muller and Toporov. It has a corner where they meet.
const CONTACT: Force =
    ("max(Y + 1, 0)^1.5 - 1/max(-Y, 1)^2", |y| (y + 1.0).max(0.0).powf(1.5) - (-y).max(1.0).powi(-2));
const FORCES: [Force; 7] = [WALL, DETENT, BUMP, LEDGE, LATTICE, TENT, CONTACT];

const SERIES: &str = "sweep.s = { from = 0, to = 1, count = 9, follow = true }";

/// A cantilever whose tip meets the force at ξ = w/a = c. It is in balance where ξ + r·(f(ξ − c) − f(−c)) = s·P.
fn pushed_into((force, _): Force, rest: &str) -> Case {
    let [here, at_rest] = ["(w/a - c)", "(-c)"].map(|y| force.replace('Y', y));
    let text = format!(
        "model = '''extends gradient
        part features: point
            parameter r
            parameter c
            parameter a > 0
            internal spring: 3*r*a*(({here}) - ({at_rest}))*delta(w)
        end'''
        {CLAMP}
        features = [{{ x = 1, r = 'R', c = 'C', a = 'size' }}]
        loads = [{{ x = 1, fz = '3*size*s*P' }}]
        sweep.R = [0.3, 4, 17]
        sweep.C = [6.5, 90]
        sweep.P = [55, 230]
        sweep.size = [1e-10, 1e-6]
        {rest}"
    );
    beam(&text, "elements=8")
}

/// The first ξ that is in balance with P, and whether the load falls anywhere on the way there.
fn first_balance((_, force): Force, rows: &Rows, row: usize) -> (f64, bool) {
    let [r, c, target] = ["R", "C", "P"].map(|name| rows[name][row]);
    let load = |xi: f64| xi + r * (force(xi - c) - force(-c));
    let (mut xi, mut last, mut snaps) = (0.0, 0.0, false);
    while last < target {
        xi += 2e-3;
        snaps |= load(xi) < last;
        last = load(xi);
    }
    (xi, snaps)
}

#[test]
fn a_tip_stops_at_the_first_balance_and_snaps_if_the_load_falls_on_its_way() {
    for force in FORCES {
        for (way, start, length) in [("", "s=1", 1), ("stages = [{ s = 1 }]", "s=0", 1), (SERIES, "", 9)] {
            let rows = sweep(&with(pushed_into(force, way), start));
            for last in (length - 1..rows.status.len()).step_by(length) {
                let (xi, snaps) = first_balance(force, &rows, last);
                let found = rows["w_end"][last] / rows["size"][last];
                let has_snapped = rows["snapped"][last + 1 - length..=last].contains(&1.0);
                let agrees = (found - xi).abs() < 3e-3 && has_snapped == snaps;
                assert!(agrees, "{}, {way}, row {last}: {found} for {xi}, {has_snapped} for {snaps}", force.0);
            }
        }
    }
}

#[test]
fn a_trace_has_a_fold_if_the_load_falls_on_its_way() {
    for force in FORCES {
        let case = with(pushed_into(force, "trace = { parameter = 's', to = 1 }"), "s=0");
        let rows = sweep_with(&case, |options| options.columns = names("first_fold"));
        for (row, fold) in rows["first_fold"].iter().enumerate() {
            let expected = ("converged", first_balance(force, &rows, row).1);
            assert_eq!((rows.status[row].as_str(), fold.is_finite()), expected, "{}, row {row}", force.0);
        }
    }
}

#[test]
fn a_brief_pulse_within_a_stage_turns_an_arch_over() {
    let pulsed = |peak: f64, width: f64| {
        let text = format!(
            "supports = [{{ x = 0, type = 'pin' }}, {{ x = 1, type = 'pin', u = -0.01 }}]
            loads = [{{ x = 0.4, fz = '-{peak}*exp(-((t - 0.37)/{width})^2)' }}]
            stages = [{{ t = 1 }}]"
        );
        solve(&beam(&text, "t=0"))
    };
    for width in [1e-2, 1e-3] {
        let [weak, strong] = [1.0, 30.0].map(|peak| pulsed(peak, width));
        assert!(weak["snapped"] == false && strong["snapped"] == true, "{width}");
        assert_near(number(&strong["w_max"]), -number(&weak["w_max"]), 1e-9);
    }
}

#[test]
fn a_series_sees_a_pulse_whose_argument_was_at_rest_at_an_earlier_row() {
    // The argument of the pulse stands still until t = 0.25, and is zero between the rows at 0.6 and 0.625.
    let text = "supports = [{ x = 0, type = 'pin' }, { x = 1, type = 'pin', u = -0.01 }]
        loads = [{ x = 0.4, fz = '0.1*t - 30*exp(-((max(t - 0.25, 0)^2 - 0.13)/1e-3)^2)' }]
        sweep.t = { from = 0, to = 1, count = 41, follow = true }";
    let rows = sweep(&beam(text, "elements=8"));
    assert!(rows["w_max"][24] > 0.0 && rows["w_max"][25] < 0.0);
    assert_eq!(rows["snapped"].iter().position(|flag| *flag == 1.0), Some(25));
}

#[test]
fn a_row_that_ends_just_past_a_kink_has_seen_the_small_snap_before_it() {
    let rows = sweep(&with(pushed_into(CONTACT, SERIES), "R=0.523, C=10.874, P=18.888, size=2e-8"));
    assert_eq!(rows["snapped"], [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_tip_on_the_crest_between_two_wells_falls_the_way_of_its_load() {
    for load in [-0.5, 0.5] {
        let result = solve(&with(pushed_into(LATTICE, ""), &format!("s=1, R=4, C=pi, P={load}, size=1e-8")));
        let xi = number(&result["w_end"]) / 1e-8;
        assert_near(xi - 4.0 * xi.sin(), load, 1e-6);
        assert!(xi * load > 1.0 && result["snapped"] == true && result["stable"] == true, "{xi}");
    }
}
