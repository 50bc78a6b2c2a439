//! Stability as a claim on the whole spectrum, and the modes of free, massless and pointed beams.

use crate::support::*;
use crate::vibration::{BECK, CANTILEVER, PINNED, assert_all_near, roots, vibrating};
use gradbeam::{Case, EventKind};
use std::f64::consts::PI;

const TERMS: &str = "model = '''extends gradient
parameter flow = 0
parameter spin = 0
external flowing: -(flow^2*w'' + 2*sqrt(0.5)*flow*dot(w'))*delta(w)
external coriolis: 2*spin*(dot(w)*delta(u) - dot(u)*delta(w))
part dashpots: point
    parameter c
    external dashpot: -c*dot(w)*delta(w)
end'''";
/// The lowest roots of cos k · cosh k = 1, and of tan k = tanh k.
const FREE_FREE: f64 = 4.730_040_744_862_704;
const PINNED_FREE: f64 = 3.926_602_312_047_919;
/// The lowest root of tan k = k.
const PROPPED: f64 = 4.493_409_457_909_064;

fn first_flutter(case: &Case) -> f64 {
    case.path().unwrap().first(EventKind::Flutter).unwrap().value
}

#[test]
fn a_high_mode_that_flutters_is_found_however_few_are_asked_for() {
    let pipe = |modes: u32, flow: f64, mesh: &str| {
        let settings = format!("EA=1e8,foundation=1e5,flow={flow},{mesh}");
        vibrating(&format!("{TERMS}\n{CLAMP}"), &format!(", modes = {modes}"), &settings).equilibrium().unwrap()
    };
    for mesh in ["elements=24", "elements=40"] {
        assert_eq!(pipe(1, 35.8, mesh).summary.stable(), Some(true));
        let state = pipe(1, 37.0, mesh);
        assert_eq!(state.summary.unstable_modes, Some(1));
        assert_near(state.vibration.unwrap().growth, 66.631, 5e-3);
    }
}

#[test]
fn a_path_is_followed_again_if_a_mode_grows_that_it_did_not_watch() {
    // A skew force ties the first axial mode to the eighth of bending, whose ω² is 100 lower.
    let model = "model = '''extends gradient\nparameter skew\nexternal swirl: skew*(u*delta(w) - w*delta(u))'''";
    let rest = format!("{model}\n{PINNED}\ntrace = {{ parameter = 'skew', to = 800 }}");
    let case =
        vibrating(&rest, "", &format!("skew=0,elements=20,EA={}", ((8.0 * PI).powi(4) + 100.0) / (PI / 2.0).powi(2)));
    let overlap = 16.0 / (63.75 * PI);
    // The other modes shift the two by about one.
    assert_near(first_flutter(&case) * overlap, 50.0, 1.0);
}

#[test]
fn every_mode_that_buckles_is_counted_with_damping_too() {
    let rest = format!("{COLUMN}\ntrace = {{ parameter = 'P', to = 700, branches = 'stay' }}");
    for damping in ["", ", retardation = 1e-4", ", drag = 1"] {
        let path = vibrating(&rest, damping, "P=0,EA=1e9,elements=16").path().unwrap();
        assert_eq!(path.points.last().unwrap().summary.unstable_modes, Some(8), "{damping}");
    }
}

#[test]
fn the_slowest_creep_is_the_growth() {
    for (x, c) in [(1.0, 1e4), (0.3, 1e6)] {
        let rest = format!("{TERMS}\n{CLAMP}\ndashpots = [{{ x = {x}, c = {c} }}]");
        let expected = -3.0 / (c * f64::powi(x, 3));
        assert_near(roots(&vibrating(&rest, ", retardation = 1e-4", "")).growth, expected, -1e-5 * expected);
    }
}

#[test]
fn coriolis_forces_do_no_work_even_under_a_follower_load() {
    for settings in ["P=0", "P=15", "P=15,elements=40"] {
        let state = vibrating(&format!("{TERMS}\n{BECK}"), "", &format!("EA=1e4,spin=10,{settings}"));
        let state = state.equilibrium().unwrap();
        assert_eq!((state.summary.stable(), state.vibration.unwrap().growth), (Some(true), 0.0), "{settings}");
    }
}

#[test]
fn faint_damping_keeps_its_digits() {
    for lag in [1e-6, 1e-10, 1e-14] {
        let found = roots(&vibrating(PINNED, &format!(", retardation = {lag:e}"), "EA=1e8"));
        assert_near(found.growth / lag, -PI.powi(4) / 2.0, 1e-4);
    }
    let traced = format!("{BECK}\ntrace = {{ parameter = 'P', to = 60 }}");
    assert_near(first_flutter(&vibrating(&traced, ", drag = 1e-9", "P=0,EA=1e9")), 20.050_954, 1e-5);
    assert_near(first_flutter(&vibrating(&traced, ", retardation = 1e-10", "P=0,EA=1e9")), 10.9388, 1e-3);
}

#[test]
fn damping_in_proportion_leaves_no_false_mode_on_any_mesh() {
    for elements in 5..=14 {
        let found = roots(&vibrating(CLAMP, ", modes = 1, drag = 0.02", &format!("EA=1e4,elements={elements}")));
        assert_near(found.omega[0], (CANTILEVER[0].powi(4) - 1e-4).sqrt(), 1e-6);
        assert_near(found.growth, -0.01, 1e-10);
    }
}

#[test]
fn flutter_is_found_however_far_the_trace_goes() {
    let light = |mass: f64, most: f64| {
        let rest = format!("{BECK}\nmasses = [{{ x = 'L', mass = 1 }}]\ntrace = {{ parameter = 'P', to = {most} }}");
        beam(&format!("{rest}\nvibration = {{ mass = {mass:e}, modes = 1 }}\nsweep.EI = [1]"), "P=0,EA=1e9,elements=8")
    };
    for most in [21.0, 30.0, 1e4] {
        assert_near(sweep(&light(1e-6, most))["first_flutter"][0], 20.1829, 1e-4);
        assert_near(sweep(&light(0.0, most))["first_flutter"][0], PROPPED * PROPPED, 1e-4);
    }
}

#[test]
fn a_rows_roots_do_not_depend_on_its_neighbours_in_the_lanes() {
    let study = |values: &str| {
        let rest = format!("{BECK}\nsweep.lag = [{values}]\ntrace = {{ parameter = 'P', to = 30 }}");
        sweep(&vibrating(&rest, ", retardation = 'lag'", "P=2,qz=1,elements=8"))
    };
    let values = ["1e-3", "0.1", "1e-9", "0.01", "1e-5"];
    let together = study(&values.join(","));
    for (row, value) in values.iter().enumerate() {
        let alone = study(value);
        for column in ["omega1", "omega3", "growth", "first_flutter"] {
            assert_eq!(alone[column][0], together[column][row], "{column} at {value}");
        }
    }
}

#[test]
fn a_verdict_that_cannot_be_assured_is_empty() {
    // The damper feeds every mode. Drag outdoes that in those that are examined, but no bound shows it for the rest.
    let rest = format!("{TERMS}\n{CLAMP}\ndashpots = [{{ x = 1, c = -0.01 }}]");
    let state = vibrating(&rest, ", drag = 0.1", "elements=100").equilibrium().unwrap();
    assert_eq!(state.summary.stable(), None);
    assert!(state.warnings.concat().contains("`stable` is empty"));
    assert_near(state.vibration.unwrap().growth, -0.03, 1e-4);
}

#[test]
fn a_free_beam_has_its_rigid_modes_once() {
    for damping in ["", ", retardation = 1e-7", ", drag = 1e-3"] {
        let found = roots(&vibrating("", &format!(", modes = 4{damping}"), ""));
        assert_all_near(&found.omega, [0.0, 0.0, 0.0, FREE_FREE.powi(2)], 1e-7);
        assert_eq!(found.growth, 0.0);
    }
    let hinged = roots(&vibrating("supports = [{ x = 'L', type = 'pin' }]", ", modes = 2", ""));
    assert_all_near(&hinged.omega, [0.0, PINNED_FREE.powi(2)], 1e-7);
    let afloat = roots(&vibrating("", ", modes = 4", "foundation=100"));
    assert_all_near(&afloat.omega, [0.0, 10.0, 10.0, (100.0 + FREE_FREE.powi(4)).sqrt()], 1e-7);
    let [curled, curved] = ["prestrain.curvature = 3", "initial.angle = '3*x'"]
        .map(|shape| roots(&vibrating(shape, ", modes = 5", "EA=1e9")).omega);
    assert_all_near(&curled, curved, 1e-6);
}

#[test]
fn a_free_beam_takes_no_force_from_outside() {
    let own_bed = "model = '''extends gradient\ninternal bed: 50*(u*delta(u) + w*delta(w))'''\nprestrain.strain = 1e-3";
    for rest in ["loads = [{ x = 'L', fz = 1 }]", own_bed] {
        let error = vibrating(rest, "", "").equilibrium().unwrap_err().to_string();
        assert!(error.contains("no support holds the beam along x"), "{error}");
    }
}

#[test]
fn a_massless_beam_has_the_modes_of_its_masses() {
    let tipped = |rest: &str, settings: &str| {
        let rest = format!("{rest}\nmasses = [{{ x = 'L', mass = 2 }}]\nvibration.mass = 0");
        beam(&rest, settings).equilibrium().unwrap()
    };
    let state = tipped(CLAMP, "");
    let omega = state.vibration.unwrap().omega;
    assert_all_near(&omega[..2], [1.5_f64.sqrt(), 5e4_f64.sqrt()], 1e-9);
    assert!(omega[2].is_nan() && state.warnings.concat().contains("fewer modes with a mass"));
    for load in [19.0, 20.0, 20.15] {
        assert_eq!(tipped(BECK, &format!("P={load},EA=1e8")).summary.stable(), Some(true));
    }
    assert_eq!(tipped(BECK, "P=25").vibration.unwrap().growth, f64::INFINITY);
}

#[test]
fn a_cone_has_kirchhoffs_frequencies() {
    let cone = beam(&format!("{CLAMP}\nvibration.mass = '(1 - x)^2'"), "tolerance=1e-6,EI=(1-x)^4,EA=1e8*(1-x)^2");
    assert_all_near(&roots(&cone).omega, [8.719_26, 21.145_7, 38.453_8], 1e-5);
}

#[test]
fn a_short_and_stiff_tip_needs_no_finer_mesh() {
    let catheter = |tip: &str| {
        let rest = format!("{TIP}\nsegments = [{{ from = 0.999, to = 1, {tip} }}]");
        number(&solve(&beam(&rest, "tolerance=1e-6,EA=1e8,beta=1e-3,P=2"))["w_end"])
    };
    assert_near(catheter("EA = 1e13, EI = 1e5"), catheter("EA = 1e10, EI = 1e2"), 1e-5);
}
