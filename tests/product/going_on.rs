//! Going on from a state. `start`, a trajectory and stages are three ways to say the same.

use crate::support::*;
use gradbeam::{Case, Equilibrium, Error, Failure, Summary, Tangent};

fn results(summary: &Summary) -> [f64; 5] {
    [summary.u_end, summary.w_end, summary.theta_start, summary.theta_end, summary.w_max]
}

fn settings(names: &[&str], row: &[f64]) -> String {
    names.iter().zip(row).map(|(name, value)| format!("{name} = {value:e}")).collect::<Vec<_>>().join(", ")
}

fn from_state_to_state(case: &Case, names: &[&str], rows: &[Vec<f64>]) -> Vec<Equilibrium> {
    let mut states: Vec<Equilibrium> = Vec::new();
    for row in rows {
        let case = with(case.clone(), &settings(names, row));
        states.push(states.last().map_or_else(|| case.equilibrium(), |last| case.equilibrium_from(last)).unwrap());
    }
    states
}

fn as_trajectory(case: &Case, names: &[&str], rows: &[Vec<f64>]) -> Rows {
    let columns: Vec<Vec<f64>> = (0..names.len()).map(|name| rows.iter().map(|row| row[name]).collect()).collect();
    let mut case = case.clone();
    case.follow_together(&Vec::from_iter(names.iter().copied().zip(columns.iter().map(Vec::as_slice)))).unwrap();
    sweep(&case)
}

/// Gives the rows that snapped.
#[track_caller]
fn assert_three_ways_agree(rest: &str, mesh: &str, names: &[&str], rows: &[Vec<f64>], tolerance: f64) -> Vec<usize> {
    let case = beam(rest, mesh);
    let (states, followed) = (from_state_to_state(&case, names, rows), as_trajectory(&case, names, rows));
    for (index, state) in states.iter().enumerate() {
        let stages: Vec<String> = rows[1..=index].iter().map(|row| format!("{{ {} }}", settings(names, row))).collect();
        let first = format!("{mesh}, {}", settings(names, &rows[0]));
        let staged = beam(&format!("{rest}\nstages = [{}]", stages.join(", ")), &first).equilibrium().unwrap().summary;
        for ((found, expected), name) in results(&state.summary).into_iter().zip(results(&staged)).zip(RESULTS) {
            assert_near(found, expected, tolerance);
            assert_near(followed[name][index], expected, tolerance);
        }
        assert_eq!(followed["snapped"][index] == 1.0, state.summary.snapped, "row {index}");
        assert_eq!(staged.snapped, states[..=index].iter().any(|state| state.summary.snapped));
    }
    (0..rows.len()).filter(|index| states[*index].summary.snapped).collect()
}

#[test]
fn a_field_that_turns_and_grows_snaps_the_beam_alike_in_all_three_ways() {
    let rows = [[0.5, 2.0], [2.0, 12.0], [4.0, 12.0], [4.0, 12.0], [6.2, 14.0], [3.0, 14.0], [3.0, 0.0], [-1.0, 9.0]]
        .map(Vec::from);
    for (mesh, tolerance) in
        [("elements=12", 1e-9), ("tolerance=1e-6", 2e-6), ("tolerance=1e-6, EA=1e10, beta=0.001", 2e-6)]
    {
        assert!(assert_three_ways_agree(CLAMP, mesh, &["phi", "m_hat"], &rows, tolerance).contains(&4));
    }
}

#[test]
fn a_whole_turn_between_two_rows_is_gone_through() {
    let mut rows: Vec<Vec<f64>> = (0..12).map(|row| vec![0.3, 10.0 + 0.01 * f64::from(row)]).collect();
    rows.push(vec![0.3 + std::f64::consts::TAU, 10.12]);
    assert_eq!(assert_three_ways_agree(CLAMP, "elements=10", &["phi", "m_hat"], &rows, 1e-9), [12]);
}

#[test]
fn so_do_an_arch_a_moving_load_and_a_gradient_that_appears() {
    let arch = "on_instability = 'snap'\ninitial.angle = '0.2*cos(pi*x)'\nloads = [{ x = 'a', fz = '-P' }]
        supports = [{ x = 0, type = 'pin' }, { x = 1, type = 'pin' }]";
    let rows = [[1.0, 0.45, 0.0], [20.0, 0.4, 0.001], [0.0, 0.4, 0.001], [-20.0, 0.55, 0.002], [0.0, 0.55, 0.002]]
        .map(Vec::from);
    assert_eq!(assert_three_ways_agree(arch, "tolerance=1e-6", &["P", "a", "beta"], &rows, 3e-6), [1, 3]);
}

#[test]
fn a_pinned_beam_keeps_its_whole_turns() {
    let needle = "supports = [{ x = 0, type = 'pin' }]\nloads = [{ x = 1, fz = 'P' }]";
    let rows = [[0.0, 0.0], [7.0, 0.1], [14.0, 0.2]].map(|[phi, load]| vec![phi, load, 3.0]);
    assert!(assert_three_ways_agree(needle, "tolerance=1e-6", &["phi", "P", "m_hat"], &rows, 2e-6).is_empty());
}

#[test]
fn a_fine_trajectory_takes_few_iterations_and_is_the_same_from_a_table() {
    let rows: Vec<Vec<f64>> =
        (0..200).map(|row| f64::from(row) / 40.0).map(|time| vec![time.sin(), 6.0 + time.cos()]).collect();
    let followed = as_trajectory(&beam(CLAMP, "elements=8"), &["phi", "m_hat"], &rows);
    assert!(followed["iterations"].iter().sum::<f64>() < 300.0);
    let table: String = rows.iter().map(|row| format!("{},{}\n", row[0], row[1])).collect();
    let case = format!(
        "beam = {{ length = 1, elements = 8 }}\nparameters = {{ EA = 1e5, EI = 1 }}\n{CLAMP}\nsweep.beta = [0.1, 0]"
    );
    let folder = Folder::with(&[("case.toml", &case), ("rows.csv", &format!("phi,m_hat\n{table}"))]);
    let output: Vec<serde_json::Value> =
        serde_json::from_str(&folder.run("sweep case.toml --table rows.csv --follow --json", 0).0).unwrap();
    for (row, expected) in output.iter().skip(1).step_by(2).zip(&followed["w_end"]) {
        assert_near(number(&row["w_end"]), *expected, 1e-12);
    }
    folder.run("sweep case.toml --table rows.csv -o out.csv", 0);
    assert!(folder.run("sweep case.toml --table rows.csv -o out.csv --follow --resume", 2).1.contains("another case"));
}

#[test]
fn a_trajectory_goes_on_from_its_last_row_that_did_not_touch() {
    let switch = "beam.length = '200 um'\nparameters = { E = '169 GPa', width = '20 um', thickness = '2 um' }
        supports = [{ x = 0, type = 'clamp' }]\nelectrodes = [{ gap = 'gap', voltage = 'bias' }]";
    let case = Case::parse("switch", switch).unwrap();
    let rows = [[5.0, 2e-6], [40.0, 2e-6], [41.0, 2e-6], [41.0, 9e-6], [5.0, 2e-6]].map(Vec::from);
    let followed = as_trajectory(&case, &["bias", "gap"], &rows);
    assert_eq!(followed.status, ["converged", "touched", "touched", "converged", "converged"]);
    assert_near(followed["w_end"][4] / followed["w_end"][0], 1.0, 1e-6);
    let start = with(case.clone(), "bias=5 V, gap=2 um").equilibrium().unwrap();
    let Err(Error::Unsolved(touched)) = with(case, "bias=40 V, gap=2 um").equilibrium_from(&start) else { panic!() };
    assert!(
        touched.failure == Failure::Touched && touched.to_string().contains("of the way from the start"),
        "{touched}"
    );
}

#[test]
fn any_value_may_differ_from_the_start_and_nothing_else() {
    let column = |load: &str, settings: &str| beam(&COLUMN.replace("\"-P\"", load), settings);
    let downwards = column("-14", "qz=-0.1, elements=8").equilibrium().unwrap();
    // The load is written out, `qz` goes back to its default, and the mesh is another.
    let state =
        column("'-P'", "P=12, tolerance=1e-7").equilibrium_from_with(&downwards, Tangent::Exact, &["P"]).unwrap();
    let upwards = column("'-P'", "P=12, tolerance=1e-7").equilibrium_with(Tangent::Exact, &["P"]).unwrap();
    assert_near(state.summary.w_max, -upwards.summary.w_max, 1e-7);
    assert_near(state.sensitivities[0].u_end, upwards.sensitivities[0].u_end, 1e-6);
    for (other, cause) in [
        (beam(TIP, "P=1"), "only one of its case and this one has"),
        (beam(&format!("model = 'elastica'\n{COLUMN}"), "P=1"), "another model"),
    ] {
        assert!(other.equilibrium_from(&downwards).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_start_may_have_stages_of_its_own_or_be_unstable() {
    let staged = format!("{CLAMP}\nstages = [{{ phi = 'target' }}]");
    let [before, after] = ["3.5", "3.7"].map(|target| beam(&staged, &format!("m_hat=10, phi=0, target={target}")));
    let went_on = after.equilibrium_from(&before.equilibrium().unwrap()).unwrap();
    assert_near(went_on.summary.theta_end, after.equilibrium().unwrap().summary.theta_end, 1e-9);

    let found = beam(COLUMN, "P=12").all_equilibria().unwrap().states;
    let straight = found.iter().find(|state| state.summary.stable() == Some(false)).unwrap();
    let further = beam(COLUMN, "P=13").equilibrium_from(straight).unwrap().summary;
    assert!(further.w_max.abs() < 1e-9 && further.unstable_modes == Some(1));
}
