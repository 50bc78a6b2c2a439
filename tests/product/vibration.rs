//! Frequencies, damping and flutter, against closed forms.

use crate::support::*;
use gradbeam::{Case, CaseBuilder, Error, EventKind, Failure, Part, Support, Tangent, Vibration};
use std::f64::consts::{PI, TAU};

pub const PINNED: &str =
    "supports = [{ x = 0, type = 'pin', curvature = 0 }, { x = 'L', type = 'roller', curvature = 0 }]";
pub const BECK: &str = "supports = [{ x = 0, type = 'clamp' }]\nloads = [{ x = 'L', fx = '-P', follower = true }]";
/// The roots of cos k · cosh k = −1.
pub const CANTILEVER: [f64; 2] = [1.875_104_068_711_961, 4.694_091_132_974_175];

/// A beam with a mass of one, these further keys of `[vibration]`, and the default mesh.
pub fn vibrating(rest: &str, keys: &str, settings: &str) -> Case {
    beam(&format!("{rest}\nvibration = {{ mass = 1{keys} }}"), &format!("tolerance=1e-6,{settings}"))
}

#[track_caller]
pub fn roots(case: &Case) -> Vibration {
    let state = case.equilibrium().unwrap_or_else(|error| panic!("{error}"));
    assert!(state.warnings.is_empty(), "{:?}", state.warnings);
    state.vibration.unwrap()
}

#[track_caller]
pub fn assert_all_near(found: &[f64], expected: impl IntoIterator<Item = f64>, share: f64) {
    let expected: Vec<f64> = expected.into_iter().collect();
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(found, expected)| assert_near(*found, expected, share * expected.abs()));
}

fn waves(count: u32) -> impl Iterator<Item = f64> + Clone {
    (1..=count).map(|n| f64::from(n) * PI)
}

#[test]
fn a_pinned_beam_with_its_curvature_held_has_its_closed_form_in_ten_modes() {
    for beta in [0.0, 1e-3, 0.1] {
        let state = vibrating(PINNED, ", modes = 10", &format!("EA=1e9,beta={beta}")).equilibrium().unwrap();
        let expected = waves(10).map(|k| k * k * (1.0 + beta * k * k).sqrt());
        assert_all_near(&state.vibration.unwrap().omega, expected, 1e-7);
        for (mode, k) in state.modes.iter().zip(waves(10)) {
            let size = mode.x.iter().map(|x| (k * x).sin().abs()).fold(0.0, f64::max) * mode.w[1].signum();
            mode.x.iter().zip(&mode.w).for_each(|(x, w)| assert_near(w * size, (k * x).sin(), 1e-5));
        }
    }
}

#[test]
fn the_most_modes_are_all_found_with_the_axial_ones_among_them() {
    let axial = waves(64).map(|k| (k - PI / 2.0) * 1e5_f64.sqrt());
    let mut expected: Vec<f64> = waves(64).map(|k| k * k).chain(axial).collect();
    expected.sort_by(f64::total_cmp);
    assert_all_near(&roots(&vibrating(PINNED, ", modes = 64", "")).omega, expected[..64].to_vec(), 1e-7);
}

#[test]
fn equal_frequencies_are_all_found() {
    let twins = "supports = [{ x = 'L/2', type = 'clamp' }]";
    for count in 1..=4 {
        let expected = CANTILEVER.into_iter().flat_map(|k| [4.0 * k * k; 2]).take(count);
        assert_all_near(&roots(&vibrating(twins, &format!(", modes = {count}"), "")).omega, expected, 1e-7);
    }
    let clamps: Vec<String> = (0..=5).map(|at| format!("{{ x = '{at}*L/5', type = 'clamp' }}")).collect();
    let found = roots(&vibrating(&format!("supports = [{}]", clamps.join(", ")), ", modes = 6", "EA=1e8")).omega;
    assert_all_near(
        &found,
        [[4.730_040_744_862_704; 5].to_vec(), vec![7.853_204_624_095_838]].concat().iter().map(|k| 25.0 * k * k),
        1e-7,
    );
    // With damping, and under a follower load.
    let found = roots(&vibrating(twins, ", modes = 2, drag = 3", "")).omega;
    assert_all_near(&found, [(16.0 * CANTILEVER[0].powi(4) - 2.25).sqrt(); 2], 1e-7);
    let pushed = "loads = [{ x = 0, fx = 30, follower = true }, { x = 'L', fx = -30, follower = true }]";
    let one = roots(&vibrating(BECK, ", modes = 2", "length=0.5,P=30")).omega;
    assert_all_near(&roots(&vibrating(&format!("{twins}\n{pushed}"), "", "")).omega, [one[0], one[0], one[1]], 1e-7);
}

#[test]
fn the_lowest_frequency_goes_to_zero_at_a_branch_point_and_at_a_fold() {
    let column = vibrating(&format!("{COLUMN}\ntrace = {{ parameter = 'P', to = 12 }}"), "", "P=0,EA=1e9");
    let path = column.path().unwrap();
    let branch = path.first(EventKind::Branch).unwrap();
    assert!(branch.vibration.as_ref().unwrap().omega[0] < 1e-3);
    for point in path.points.iter().filter(|point| point.value < branch.value) {
        assert_near(point.vibration.as_ref().unwrap().omega[0].powi(2), PI * PI * (PI * PI - point.value), 1e-4);
    }
    assert!(path.points.last().unwrap().vibration.as_ref().unwrap().omega[0] > 1.0);

    let resonator = with(example("tuned-resonator"), "lg=0");
    let fold = resonator.path().unwrap().first(EventKind::Fold).unwrap().clone();
    let below =
        |share: f64| roots(&with(resonator.clone(), &format!("bias={:e} V", (1.0 - share) * fold.value))).omega[0];
    assert!(fold.vibration.as_ref().unwrap().omega[0] < 0.02 * below(1.0));
    // It falls as the fourth root of the distance.
    assert_near(below(1.6e-4) / below(1e-5), 2.0, 0.02);
}

#[test]
fn an_unstable_mode_has_no_frequency_and_its_growth() {
    let found = vibrating(COLUMN, ", modes = 2", "P=20,EA=1e9").all_equilibria().unwrap().states;
    let straight = found.iter().find(|state| state.summary.u_end.abs() < 1e-6).unwrap().vibration.clone().unwrap();
    assert_all_near(&straight.omega, [0.0, TAU * (TAU * TAU - 20.0).sqrt()], 1e-6);
    assert_near(straight.growth, PI * (20.0 - PI * PI).sqrt(), 1e-5);
    assert_eq!(found[0].vibration.as_ref().unwrap().growth, 0.0);
}

#[test]
fn a_beam_in_micrometres_matches_its_twin_without_units() {
    let (length, thickness, modulus, density) = (3e-6_f64, 5e-8_f64, 170e9, 2330.0);
    let (area, bending) = (2e-7 * thickness, modulus * 2e-7 * thickness.powi(3) / 12.0);
    let rate = (bending / (density * area * length.powi(4))).sqrt();
    let small = CaseBuilder::new("3 um")
        .parameter("width", "0.2 um")
        .parameter("thickness", "50 nm")
        .parameter("E", "170 GPa")
        .parameter("density", "2330 kg/m^3")
        .parameter("lg", "0.3 um")
        .parameter("qz", format!("{:e} N/m", 4.0 * bending / length.powi(3)))
        .support(Support::clamp(0));
    let mass = format!("{:e} kg", 0.3 * density * area * length);
    let small = small.attach(Part::new("masses").key("x", "L").key("mass", mass));
    let twin = format!("{CLAMP}\nmasses = [{{ x = 'L', mass = 0.3 }}]");
    for lag in [0.0, 1e-3] {
        let keys = Part::new("vibration").key("modes", 4).key("retardation", format!("{:e} s", lag / rate));
        let found = roots(&small.clone().attach(keys).build().unwrap());
        let keys = format!(", modes = 4, retardation = {lag}");
        let expected = roots(&vibrating(&twin, &keys, "EA=43200,C=432,beta=0.01,qz=4"));
        assert_all_near(&found.frequency(), expected.omega.iter().map(|omega| omega * rate / TAU), 1e-9);
        assert_near(found.growth / rate, expected.growth, 1e-9);
    }
}

#[test]
fn damping_gives_each_mode_its_own_quadratic() {
    for (drag, lag) in [(2.0, 0.0), (0.0, 1e-3), (30.0, 0.0), (1.0, 0.04)] {
        let found = roots(&vibrating(PINNED, &format!(", drag = {drag}, retardation = {lag}"), "EA=1e7"));
        let decay = |k: f64| (drag + lag * k.powi(4)) / 2.0;
        assert_all_near(&found.omega, waves(3).map(|k| (k.powi(4) - decay(k).powi(2)).max(0.0).sqrt()), 1e-6);
        assert_near(found.growth, -decay(PI) + (decay(PI).powi(2) - PI.powi(4)).max(0.0).sqrt(), 1e-6);
    }
}

#[test]
fn a_bent_beam_that_is_overdamped_creeps_back_in_about_its_retardation_time() {
    let found = roots(&vibrating(CLAMP, ", retardation = 1", "qz=3"));
    assert_eq!(found.omega, [0.0; 3]);
    assert_near(found.growth, -1.0, 0.02);
}

#[test]
fn every_stress_of_every_model_lags_and_a_rigid_motion_is_not_damped() {
    let curved = format!("{CLAMP}\ninitial.angle = '2*x^2'");
    for (model, settings) in [("gradient", "B=0.1,C=3"), ("coupled", "C=30,D=4,EA=200"), ("elastica", "")] {
        let rest = format!("model = '{model}'\n{curved}");
        let [free, damped] = ["", ", retardation = 2e-3"].map(|keys| roots(&vibrating(&rest, keys, settings)));
        assert_all_near(
            &damped.omega,
            free.omega.iter().map(|omega| omega * (1.0 - (1e-3 * omega).powi(2)).sqrt()),
            1e-7,
        );
    }
    let pendulum = roots(&vibrating("supports = [{ x = 0, type = 'pin' }]", ", retardation = 1e-2", "qx=1e-2"));
    assert_near(pendulum.omega[0], (1.5e-2_f64).sqrt(), 1e-6);
    assert!(pendulum.growth > -1e-9);
}

#[test]
fn a_point_mass_has_its_weight_and_its_inertia() {
    let rest = format!("{CLAMP}\nmasses = [{{ x = 'L', mass = 2 }}]\nvibration = {{ mass = 1e-9, modes = 2 }}");
    let state = beam(&rest, "gravity=1e-6").equilibrium().unwrap();
    assert_near(state.summary.w_end, -2e-6 / 3.0, 1e-15);
    assert_all_near(&state.vibration.unwrap().omega, [1.5_f64.sqrt(), 5e4_f64.sqrt()], 1e-6);
    // One that is too near the end for a node of its own.
    let at = |x: f64| {
        let rest = format!("{CLAMP}\nmasses = [{{ x = {x}, mass = 2, rotary_inertia = 0.1 }}]");
        roots(&vibrating(&rest, "", "B=0.1,qz=3")).omega[1]
    };
    let [end, beside, further] = [1.0, 1.0 - 1e-4, 1.0 - 1e-3].map(at);
    assert_near(beside - end, (further - end) / 10.0, 0.01 * (beside - end).abs());
}

#[test]
fn a_model_brings_its_own_inertia_and_damping() {
    let model = "extends gradient
parameter added = 0
parameter viscosity = 0
M = EI*chi + viscosity*dot(chi)
external fluid: -added*dot(dot(w))*delta(w) - abs(dot(w))*dot(w)*delta(w)
part dashpots: point
    parameter c
    external damper: -c*dot(w)*delta(w)
end";
    let own = format!("model = '''{model}'''\n{PINNED}");
    let found = roots(&vibrating(&own, ", modes = 2", "added=3,viscosity=0.01"));
    assert_all_near(&found.omega, waves(2).map(|k| (k.powi(4) / 4.0 - (0.01 * k.powi(4) / 8.0).powi(2)).sqrt()), 1e-7);
    assert_eq!(solve(&beam(&own, "added=3,viscosity=0.01,qz=9")), solve(&beam(PINNED, "qz=9")));
    // A damper that feeds the beam makes it flutter under no load at all.
    let fed = vibrating(&format!("{own}\ndashpots = [{{ x = 0.5, c = -1e-3 }}]"), "", "").equilibrium().unwrap();
    assert_near(fed.vibration.unwrap().growth, 1e-3, 1e-8);
    assert_eq!(fed.summary.stable(), Some(false));
    let report = gradbeam::check(Some(model)).unwrap();
    assert!(
        !report.failed()
            && ["fluid (mass)", "bending (damping)", "damper (damping)"]
                .iter()
                .all(|term| report.text().contains(term))
    );
}

#[test]
fn a_trace_and_a_map_find_where_becks_column_flutters() {
    let traced = format!("{BECK}\ntrace = {{ parameter = 'P', to = 'most' }}");
    for most in [21, 300] {
        let path = vibrating(&traced, ", modes = 1", &format!("EA=1e9,P=0,most={most}")).path().unwrap();
        let flutter = path.first(EventKind::Flutter).unwrap();
        assert_near(flutter.value, 20.050_954, 2e-6);
        assert_near(flutter.omega, 11.015_56, 1e-4);
        let mut points = path.points.iter().filter(|point| point.event.is_none());
        assert!(points.all(|point| point.summary.stable() == Some(point.value < flutter.value)));
    }
    let rows = sweep(&vibrating(&format!("{traced}\nsweep.P = [3, 22]"), "", "most=30"));
    assert_near(rows["first_flutter"][0], 20.038_898_44, 1e-5);
    assert!(rows["first_flutter"][1].is_nan() && rows["growth"][0] == 0.0 && rows["growth"][1] > 3.0);
    assert_eq!(rows["stable"], [1.0, 0.0]);
}

const CROWDED: &str = "supports = [{ x = 0, type = 'clamp', theta = 'tilt' }, { x = 'prop*L', type = 'roller' }]
initial.angle = 'bend*x^2'
loads = [{ x = 'L', fz = 'P' }, { x = 'L', fx = '-thrust', follower = true }]
masses = [{ x = 'place*L', mass = 'body', rotary_inertia = 0.01 }]
[vibration]
mass = 'heavy*(2 - x/L)'
rotary_inertia = 'spin'
micro_inertia = 'micro'
drag = 'viscous'
retardation = 'lag'";
const CROWDED_VALUES: &str = "tilt=0.1,prop=0.3,bend=0.2,P=3,place=0.8,body=0.2,heavy=0.7,spin=1e-3,micro=0.05,B=0.02,\
    length=1.2,EA=1e4,m_hat=2,phi=1";

#[test]
fn sensitivities_are_those_of_central_differences() {
    for further in ["thrust=0,viscous=0,lag=0", "thrust=2,viscous=0,lag=0", "thrust=2,viscous=0.3,lag=1e-3"] {
        let settings = format!("{CROWDED_VALUES},{further}");
        let crowded = beam(CROWDED, &format!("{settings},elements=7"));
        let values = settings.split(',').filter_map(|pair| pair.split_once('='));
        let values: Vec<(&str, f64)> =
            values.map(|(name, v)| (name, v.parse().unwrap())).filter(|(_, v)| *v != 0.0).collect();
        let by: Vec<&str> = values.iter().map(|(name, _)| *name).collect();
        let state = crowded.equilibrium_with(Tangent::Exact, &by).unwrap();
        for ((name, value), exact) in values.into_iter().zip(state.sensitivities) {
            let [low, high] =
                [0.9999, 1.0001].map(|share| roots(&with(crowded.clone(), &format!("{name}={}", value * share))));
            let exact = exact.vibration.unwrap();
            (0..3).for_each(|k| {
                assert_near(exact.omega[k] * value, (high.omega[k] - low.omega[k]) / 2e-4, 2e-6 * low.omega[k])
            });
            assert_near(exact.growth * value, (high.growth - low.growth) / 2e-4, 1e-6);
        }
    }
}

#[test]
fn a_derivative_that_does_not_exist_is_empty() {
    let twins = vibrating("supports = [{ x = 'at', type = 'clamp' }]", ", modes = 1", "at=0.5");
    let state = twins.equilibrium_with(Tangent::Exact, &["EI", "at"]).unwrap();
    let [kept, parted] = [0, 1].map(|by| state.sensitivities[by].vibration.as_ref().unwrap().omega[0]);
    assert_near(kept, 2.0 * CANTILEVER[0].powi(2), 1e-6);
    assert!(parted.is_nan() && state.warnings.concat().contains("by `at` do not exist"));
}

#[test]
fn a_study_has_the_frequencies_and_the_derivatives_of_solve() {
    for (further, axis) in [
        ("thrust=0,viscous=0,lag=0", "{ from = 0, to = 6, count = 11 }"),
        ("thrust=0,viscous=0,lag=0", "{ from = 0, to = 6, count = 11, follow = true }"),
        ("thrust=1,viscous=0.1,lag=0", "[0, 3]"),
    ] {
        let settings = format!("{},{further},tolerance=1e-6", CROWDED_VALUES.replace("P=3,", ""));
        let study = beam(&format!("sweep.P = {axis}\n{CROWDED}"), &settings);
        let rows = sweep_with(&study, |options| options.sensitivities = names("heavy"));
        let row = rows["P"].iter().position(|load| *load == 3.0).unwrap();
        let alone = with(study, "P=3").solve(Tangent::Exact, &names("heavy")).unwrap();
        for name in ["omega1", "omega3", "frequency2", "growth"] {
            assert_near(rows[name][row], number(&alone.json()[name]), 1e-6);
            assert_near(
                rows[&format!("d{name}_dheavy")][row],
                number(&alone.json()["sensitivities"]["heavy"][name]),
                1e-6,
            );
        }
    }
}

#[test]
fn a_rows_frequencies_do_not_depend_on_its_neighbours_in_the_lanes() {
    let study = |values: &str| sweep(&vibrating(&format!("{TIP}\nsweep.EA = [{values}]"), "", "P=2,elements=8"));
    let values = ["1e5", "300", "1540", "1e8", "1600", "2000", "200"];
    let together = study(&values.join(","));
    for (row, value) in values.iter().enumerate() {
        assert_eq!(study(value)["omega3"][0], together["omega3"][row]);
    }
}

#[test]
fn a_released_case_keeps_its_own_mass_modes_and_growth() {
    let rows = sweep(&beam(&format!("{TIP}\nsweep.growth = [2]"), "mass=3,modes=4,dot=0.5,P=mass*modes*dot/growth"));
    assert_eq!(rows["w_end"], sweep(&beam(&format!("{TIP}\nsweep.P = [3]"), ""))["w_end"]);
    assert!(!rows.columns.contains_key("omega1"));
}

#[test]
fn a_fine_mesh_of_a_gradient_beam_loses_no_digits() {
    for keys in ["", ", retardation = 2e-3"] {
        let [coarse, fine] = [32, 400].map(|count| {
            let case = vibrating(TIP, keys, &format!("P=3,beta=0.1,C=30,elements={count}"));
            case.equilibrium_with(Tangent::Exact, &["beta"]).unwrap()
        });
        assert_all_near(&fine.vibration.unwrap().omega, coarse.vibration.unwrap().omega, 2e-8);
        let [coarse, fine] = [coarse.sensitivities, fine.sensitivities].map(|mut all| all.remove(0).vibration.unwrap());
        assert_all_near(&fine.omega, coarse.omega, 1e-6);
    }
}

#[test]
fn a_mesh_with_too_few_modes_says_so() {
    let Err(Error::Unsolved(unsolved)) = vibrating(CLAMP, ", modes = 12", "elements=1").equilibrium() else { panic!() };
    assert_eq!(unsolved.failure, Failure::ModesNotFound);
    assert_eq!(roots(&vibrating(CLAMP, ", modes = 9", "elements=1")).omega.len(), 9);
}

#[test]
fn mistakes_are_refused_at_their_line_with_what_to_do() {
    let plain = format!("beam.length = 1\nparameters = {{ EA = 1e5, EI = 1 }}\n{CLAMP}\n");
    let raw = "model = \"fields u, w\\nparameter EA, EI\\ninternal a: EA*delta((u' + (u'^2 + w'^2)/2)^2) + EI*delta((w''*(1 + u') - w'*u'')^2)\"";
    for (text, says) in [
        (
            "[vibration]".into(),
            "needs `mass` (per length); add it, or in [parameters] all that its default needs: density*area",
        ),
        ("vibration.mass = -1".into(), "`mass` must be >= 0, but is -1; change it"),
        ("vibration.mass = '1 - 2*x'".into(), "`mass` must be >= 0 all along the beam"),
        ("vibration.mass = '1 kg'".into(), "kg/m"),
        ("vibration = { mass = 1, modes = 65 }".into(), "from 1 to the limit of 64"),
        ("vibration = { mass = 1, drag = -1 }".into(), "`drag` must be >= 0"),
        ("masses = [{ x = 1 }]".into(), "masses needs `mass`"),
        ("masses = [{ x = 1, mass = -2 }]".into(), "`mass` must be >= 0"),
        (format!("vibration = {{ mass = 1, retardation = 1 }}\n{raw}"), "would have no damping from this"),
    ] {
        assert_refused(&format!("{plain}{text}"), 4, says);
    }
    for (term, says) in [
        ("delta(dot(w)^2)", "a rate has no variation"),
        ("dot(dot(dot(w)))*delta(w)", "third derivative in time"),
        ("dot(EI)*delta(w)", "this rate is zero"),
        ("dot(dot(u))*delta(w)", "not symmetric"),
    ] {
        let error = gradbeam::check(Some(&format!("extends gradient\nexternal own: {term}"))).unwrap_err().to_string();
        assert!(error.contains(":2:") && error.contains(says), "{error}");
    }
}
