//! Magnets, electrodes, springs and prestrain, against closed forms.

use crate::support::*;
use gradbeam::{BranchEnd, Case, CaseBuilder, Error, EventKind, Failure, Part, Support, Tangent};
use std::f64::consts::PI;

const EPSILON_0: f64 = 8.854_187_818_8e-12;
const WIRE: &str = r#"beam = { length = "20 mm" }
parameters = { diameter = "0.05 mm", E = "400 GPa", magnetisation = "900 kA/m" }
supports = [{ x = 0, type = "clamp" }]
"#;
const SWITCH: &str = r#"beam = { length = "1000 um" }
parameters = { width = "100 um", thickness = "10 um", E = "188.28 GPa", bias = "0 V" }
supports = [{ x = 0, type = "clamp" }]
electrodes = [{ gap = "-1 um", voltage = "bias", fringe = 0.42 }]
"#;

fn case(text: &str) -> Case {
    Case::parse("device", text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn a_magnetised_rod_near_a_magnet_bends_as_under_a_force_at_its_tip() {
    let (place, angle, moment) = ([0.022, 0.03], 1.2_f64, 30.0);
    let magnet = format!("magnets = [{{ X = {}, Z = {}, angle = {angle}, moment = {moment} }}]", place[0], place[1]);
    let bent = case(&format!("{WIRE}{magnet}")).equilibrium().unwrap().summary;
    assert!(bent.w_end > 0.002);

    let r = [0.02 + bent.u_end - place[0], bent.w_end - place[1]];
    let (distance, m) = (r[0].hypot(r[1]), [moment * angle.cos(), moment * angle.sin()]);
    let radial = 3.0 * (r[0] * m[0] + r[1] * m[1]) / distance.powi(2);
    let pole = 900e3 * PI * 0.05e-3_f64.powi(2) / 4.0;
    let [fx, fz] = [0, 1].map(|k| pole * 1e-7 * (radial * r[k] - m[k]) / distance.powi(3));
    let unmagnetised = WIRE.replace(r#", magnetisation = "900 kA/m""#, "");
    let pulled = case(&format!("{unmagnetised}loads = [{{ x = 'L', fx = {fx}, fz = {fz} }}]")).equilibrium().unwrap();
    // The two differ by the strain of the axis.
    assert_near(bent.w_end, pulled.summary.w_end, 1e-5 * bent.w_end);
    assert_near(bent.theta_end, pulled.summary.theta_end, 1e-5);
}

#[test]
fn a_soft_wire_that_falls_onto_a_magnet_of_no_given_size_has_touched_it() {
    let wire = r#"beam = { length = "30 mm" }
parameters = { diameter = "1 mm", E = "1 MPa", remanence = "100 mT" }
supports = [{ x = 0, type = "clamp" }]
magnets = [{ X = "28 mm", Z = "20 mm", angle = "90 deg", moment = "m" }]
sweep.m = ["0.3 A*m^2", "1 A*m^2", "30 A*m^2"]"#;
    assert_eq!(sweep(&case(wire)).status, ["touched"; 3]);
}

#[test]
fn a_rigid_plate_on_springs_pulls_in_at_a_third_of_its_gap() {
    let plate = CaseBuilder::new("100 um")
        .parameter("width", "100 um")
        .parameter("EA", "1e3 N")
        .parameter("EI", "1e-5 N*m^2")
        .parameter("bias", "0 V")
        .support(Support::at(0).u(0).theta(0))
        .attach(Part::new("springs").key("x", 0).key("kw", "1 N/m"))
        .attach(Part::new("electrodes").key("gap", "3 um").key("voltage", "bias"))
        .trace(gradbeam::Trace::new("bias", "30 V"));
    let plate = plate.build().unwrap();
    let path = plate.path().unwrap();
    let expected = (8.0 * 3e-6_f64.powi(3) / (27.0 * EPSILON_0 * 1e-8)).sqrt();
    assert_eq!(path.events.len(), 1);
    assert_near(path.first(EventKind::Fold).unwrap().value, expected, 1e-6 * expected);
    assert_near(path.events[0].summary.w_end, 1e-6, 1e-9);
    assert_eq!(path.ends, [BranchEnd::Touched]);

    let Err(Error::Unsolved(past)) = with(plate, "bias=20 V").equilibrium() else { panic!("it has pulled in") };
    assert_eq!(past.failure, Failure::Touched);
    assert!(past.to_string().contains(&format!("voltage = {expected:.3} V")), "{past}");
}

#[test]
fn past_pull_in_a_case_and_a_row_are_touched_which_is_no_failure() {
    let study = format!("{SWITCH}sweep.bias = ['2.4372 V', '2.4373 V', '1000 V']");
    let folder = Folder::with(&[("switch.toml", SWITCH), ("study.toml", &study)]);
    let (text, _) = folder.run(r#"solve switch.toml --set "bias=5 V""#, 0);
    assert!(text.starts_with("touched") && text.contains("voltage = 2.437 V"), "{text}");
    assert_eq!(sweep(&case(&study)).status, ["converged", "touched", "touched"]);
    for flags in ["", "--resume"] {
        let (_, messages) = folder.run(&format!("sweep study.toml -o rows.parquet {flags}"), 0);
        assert!(!messages.contains("failed"), "{messages}");
    }
}

#[test]
fn the_pull_in_voltage_goes_as_the_gap_to_the_power_of_one_and_a_half_however_small_that_is() {
    let map = SWITCH.replace(r#""-1 um""#, r#""gap""#).replace(", fringe = 0.42", "")
        + "sweep.gap = ['1 nm', '-30 nm', '1 um']\ntrace = { parameter = 'bias', to = '3 V' }";
    for columns in ["first_fold", "first_fold,first_branch"] {
        let rows = sweep_with(&case(&map), |options| options.columns = names(columns));
        let scaled = |row: usize| rows["first_fold"][row] / (rows["gap"][row].abs() / 1e-6).powf(1.5);
        (0..2).for_each(|row| assert_near(scaled(row), scaled(2), 1e-5));
    }
}

#[test]
fn no_step_takes_the_beam_through_an_electrode_or_a_magnet() {
    // Without the electrode the tip would move by 1 um under 4.707 uN.
    let pushed =
        format!("{SWITCH}loads = [{{ x = 'L', fz = '-P' }}]\nsweep.P = ['4.6 uN', '4.8 uN', '1 mN', '-20 uN']");
    assert_eq!(sweep(&case(&pushed)).status, ["converged", "touched", "touched", "converged"]);
    // A magnet with no moment is still in the way: of a beam that swings round, and of one that it is moved across.
    let idle = "magnets = [{ X = '9 mm', Z = 'height', angle = 0, moment = 0 }]";
    let swung = format!("{WIRE}{idle}\nloads = [{{ x = 'L', fz = '10 mN' }}]\nsweep.height = ['1 mm', '-1 mm']");
    assert_eq!(sweep(&case(&swung)).status, ["touched", "converged"]);
    let crossing = format!("{WIRE}{idle}\nsweep.height = {{ values = ['9 mm', '-7 mm'], follow = true }}");
    assert_eq!(sweep(&case(&crossing)).status, ["converged", "touched"]);
}

#[test]
fn a_search_finds_the_stable_and_the_unstable_state_below_pull_in() {
    let found = with(case(SWITCH), "bias=2 V").all_equilibria().unwrap().states;
    let modes: Vec<_> = found.iter().map(|state| state.summary.unstable_modes).collect();
    assert_eq!(modes, [Some(0), Some(1)]);
    assert!(found.iter().all(|state| (-1e-6..0.0).contains(&state.summary.w_end)));
}

#[test]
fn section_forces_and_reactions_carry_an_electrode_on_part_of_the_beam() {
    let part = SWITCH.replace("fringe = 0.42", "from = 'L/2'");
    let state = with(case(&part), "bias=0.01 V").equilibrium().unwrap();
    let pull = EPSILON_0 * 100e-6 * 1e-4 / 2e-12;
    assert_near(state.reactions[0].fz, pull * 500e-6, 1e-4 * pull * 500e-6);
    for (x, shear) in state.fields.x.iter().zip(&state.fields.force_z) {
        assert_near(*shear, -pull * (1e-3 - x).min(500e-6), 1e-4 * pull * 500e-6);
    }
}

#[test]
fn a_free_beam_takes_its_prestrain_without_stress_in_every_model() {
    for (model, settings) in
        [("gradient", "B=0.1,C=3"), ("coupled", "C=3,D=1"), ("hardening", "cubic=2"), ("elastica", "")]
    {
        let rest = format!("model = '{model}'\n{CLAMP}\nprestrain = {{ strain = 0.02, curvature = 2 }}");
        let state = beam(&rest, settings).equilibrium().unwrap();
        // χ = λ²θ′, and e = (λ² − 1)/2.
        let (stretch, rate) = if model == "elastica" { (1.02, 2.0) } else { (1.04_f64.sqrt(), 2.0 / 1.04) };
        assert_near(state.summary.theta_end, rate, 1e-7);
        assert_near(state.summary.w_end, stretch * (1.0 - rate.cos()) / rate, 1e-7);
        assert_near(state.summary.energy.unwrap(), 0.0, 1e-8);
        assert!(state.fields.get("M").unwrap().iter().all(|moment| moment.abs() < 1e-4), "{model}");
    }
}

#[test]
fn stress_strain_and_temperature_are_one_prestrain() {
    let bridge = r#"beam = { length = "300 um" }
parameters = { width = "20 um", thickness = "2 um", E = "150 GPa" }
supports = [{ x = 0, type = "clamp" }, { x = "L", type = "clamp" }]
"#;
    for keys in ["stress = '30 MPa'", "strain = '-200 ppm'", "expansion = '2e-6 1/K', temperature = '-100 K'"] {
        let state = case(&format!("{bridge}prestrain = {{ {keys} }}")).equilibrium().unwrap();
        assert!(state.warnings.is_empty());
        assert_near(state.reactions[1].fx, 30e6 * 40e-12, 1e-12);
        assert_near(state.summary.energy.unwrap(), 30e6 * 2e-4 / 2.0 * 40e-12 * 300e-6, 1e-20);
    }
}

#[test]
fn springs_alone_hold_a_beam_and_store_energy() {
    let springs = "springs = [{ x = 0, ku = 7, kw = 30 }, { x = 1, kw = 10 }]\nloads = [{ x = 0.5, fz = 1e-5 }]";
    let state = beam(springs, "").equilibrium().unwrap();
    let under_load = 1e-5 * (1.0 / 48.0 + (1.0 / 30.0 + 1.0 / 10.0) / 4.0);
    assert_near(state.at(0.5).unwrap().w, under_load, 1e-14);
    assert_near(state.summary.energy.unwrap(), 1e-5 * under_load / 2.0, 1e-19);
}

#[test]
fn a_spring_too_near_a_node_for_one_of_its_own_still_acts_where_it_is() {
    let at =
        |x: f64| solve(&beam(&format!("{TIP}\nsprings = [{{ x = {x}, ku = 40, kw = 9, ktheta = 3 }}]"), "P=9,B=0.1"));
    let [end, beside, further] = [1.0, 1.0 - 1e-4, 1.0 - 1e-3].map(|x| number(&at(x)["w_end"]));
    assert_near(beside - end, (further - end) / 10.0, 0.01 * (beside - end).abs());
}

#[test]
fn a_released_case_keeps_its_own_gap_voltage_and_strain() {
    let own =
        "supports = [{ x = 0, type = 'clamp' }]\nloads = [{ x = 'L', fz = 'voltage^2/gap', couple = '10 deg*F' }]";
    let named = beam(own, "gap=2,voltage=3,strain=0.5,curvature=1,span=1,F=2,qz=strain*curvature*span");
    let plain = beam(&own.replace("voltage^2/gap", "4.5").replace("10 deg*F", "2*(10 deg)"), "qz=0.5");
    assert_eq!(solve(&named), solve(&plain));
    assert!(named.equilibrium().unwrap().warnings.is_empty());
}

#[test]
fn warnings_say_where_the_plates_and_the_dipole_stop_making_sense() {
    let warnings = |text: String| case(&text).equilibrium().unwrap().warnings.concat();
    assert!(warnings(SWITCH.replace("-1 um", "-150 um")).contains("parallel plate gap over width"));
    assert!(warnings(format!("{SWITCH}prestrain.curvature = '0.3 1/mm'")).contains("parallel plate"));
    let magnet = |z: &str| format!("{WIRE}magnets = [{{ X = 0, Z = '{z}', angle = 0, moment = '1 A*m^2' }}]");
    assert!(warnings(magnet("8 mm")).contains("[[magnets]] 1: dipole size over distance"));
    assert_eq!(warnings(magnet("20 mm")), "");
}

#[test]
fn mistakes_are_refused_at_their_line_with_what_to_do() {
    let magnet = "magnets = [{ X = '7.3 mm', Z = '0.01 mm', angle = 0, moment = '1 A*m^2' }]";
    let round = SWITCH.replace(r#"width = "100 um", thickness"#, "diameter");
    for (text, says) in [
        (SWITCH.replace("-1 um", "0 um"), "touches [[electrodes]] 1; change `gap`"),
        (format!("{WIRE}{magnet}"), "touches [[magnets]] 1; change `X` or `Z`"),
        (round, "`width` (of a rectangle, out of the plane of bending) has no value; give it in [parameters]"),
        (SWITCH.replace("gap = \"-1 um\", ", ""), "electrodes needs `gap`"),
        (SWITCH.replace("fringe = 0.42", "from = 'L', to = 'L/2'"), "give 0 <= from < to <= L"),
        (SWITCH.replace("\"bias\", f", "'bias + 3 mA', f"), "wrong dimension"),
        (WIRE.replace(r#", magnetisation = "900 kA/m""#, "") + magnet, "without `magnetisation`; give it"),
        (format!("{WIRE}prestrain = {{ stress = '1 MPa', strain = 0 }}"), "`stress`: it would give `strain`"),
        (format!("{WIRE}prestrain.temperature = '5 K'"), "which also needs `expansion`"),
        (format!("{WIRE}springs = [{{ x = 0, kw = '-1 N/m' }}]"), "`kw` must be >= 0"),
        (format!("{WIRE}springs = [{{ x = 0 }}]"), "needs `ku`, `kw` or `ktheta`"),
    ] {
        assert_refused(&text, 4, says);
    }
}

#[test]
fn a_model_brings_its_own_parts() {
    let model = "extends gradient
part walls: along
    parameter at
    load EI = 0
    external pull: EI*delta(w)
    obstacle line(at, 0, pi/2)
end
part cubic_springs: point
    parameter k >= 0
    internal hardening: delta(k*w^4/4)
end";
    let own = format!("model = '''{model}'''\n{TIP}\ncubic_springs = [{{ x = 'L', k = 1e12 }}]\n");
    // P = 3w + k w³, while the deflection is small.
    assert_near(number(&solve(&beam(&own, "P=1.03e-3"))["w_end"]), 1e-5, 1e-13);
    let plain = solve(&beam(TIP, "P=0,qz=1"));
    let walled = |at: f64| beam(&format!("model = '''{model}'''\n{CLAMP}\nwalls = [{{ at = {at}, EI = 1 }}]"), "qx=5");
    assert!(number(&solve(&walled(2.0))["w_end"]) < number(&plain["w_end"]));
    assert!(matches!(walled(0.5).equilibrium(), Err(Error::Input(_))));
    assert!(!gradbeam::check(Some(model)).unwrap().failed());
    assert!(!gradbeam::check_case(&beam(&own, "P=1e-3")).unwrap().failed());
}

/// With every kind of part, on a curved beam.
const CROWDED: &str = r#"supports = [{ x = 0, type = "clamp", w = "lift", theta = 0.3 }]
initial.angle = "bend*x^2"
prestrain = { strain = "heat", curvature = "curl*x" }
springs = [{ x = "place", ku = 3, kw = "spring", ktheta = 1 }]
magnets = [{ X = "east", Z = 1.3, angle = "turn", moment = "strength" }]
electrodes = [{ gap = "gap", from = "edge", voltage = "bias", permittivity = 1, fringe = 0.65 }]
"#;
const CROWDED_VALUES: &str = "lift=0.01,bend=0.6,heat=1e-3,curl=0.5,place=0.7,spring=4,east=1.2,turn=1,strength=2e3,\
    gap=-0.5,edge=0.4,bias=0.8,magnetisation=1e4,area=1,width=2,B=0.02,foundation=3";

#[test]
fn sensitivities_reach_every_key() {
    let crowded = beam(CROWDED, CROWDED_VALUES);
    let values: Vec<(&str, f64)> = CROWDED_VALUES
        .split(',')
        .filter_map(|pair| pair.split_once('='))
        .map(|(n, v)| (n, v.parse().unwrap()))
        .collect();
    let by: Vec<&str> = values.iter().map(|(name, _)| *name).collect();
    let state = crowded.equilibrium_with(Tangent::Exact, &by).unwrap();
    for ((name, value), exact) in values.into_iter().zip(&state.sensitivities) {
        let step = 1e-5 * value;
        let [low, high] = [-step, step].map(|step| with(crowded.clone(), &format!("{name}={}", value + step)));
        let [low, high] = [low, high].map(|case| case.equilibrium().unwrap());
        let compare = |exact: f64, low: f64, high: f64| assert_near(exact * value, (high - low) / 2e-5, 2e-6);
        compare(exact.u_end, low.summary.u_end, high.summary.u_end);
        compare(exact.theta_end, low.summary.theta_end, high.summary.theta_end);
        compare(exact.w_max, low.summary.w_max, high.summary.w_max);
        compare(exact.energy, low.summary.energy.unwrap(), high.summary.energy.unwrap());
        (0..exact.w.len()).for_each(|k| compare(exact.w[k], low.fields.w[k], high.fields.w[k]));
    }
}

#[test]
fn a_bed_feels_the_derivative_of_a_support_that_moves_the_whole_beam() {
    let bedded =
        |lift: f64| beam("supports = [{ x = 0, type = 'clamp', w = 'lift' }]", &format!("foundation=30,lift={lift}"));
    let exact = bedded(0.1).equilibrium_with(Tangent::Exact, &["lift"]).unwrap().sensitivities[0].w_end;
    let [low, high] = [0.1 - 1e-6, 0.1 + 1e-6].map(|lift| number(&solve(&bedded(lift))["w_end"]));
    assert_near(exact, (high - low) / 2e-6, 1e-6);
}

#[test]
fn every_way_to_solve_gives_the_same_state() {
    let single = beam(CROWDED, CROWDED_VALUES);
    let exact = solve(&single);
    assert_same_results(&exact, single.solve(Tangent::Central, &[]).unwrap().json(), 1e-8);
    assert!(!gradbeam::check_case(&single).unwrap().failed());
    for axis in ["[0, 0.2, 0.9, 0.6]", "{ values = [0, 0.2, 0.9, 0.6], follow = true }"] {
        let rows = sweep(&beam(&format!("{CROWDED}sweep.bend = {axis}"), &CROWDED_VALUES.replace("bend=0.6", "")));
        RESULTS.iter().for_each(|name| assert_near(rows[name][3], number(&exact[name]), 1e-9));
    }
}
