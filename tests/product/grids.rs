//! Rows that start from their neighbours are the rows that would be found on their own.

use crate::support::*;
use gradbeam::Case;

const FLAGS: [&str; 3] = ["stable", "snapped", "passed_unstable"];
/// A row between its neighbours is checked to this. Two automatic meshes may each be off by their tolerance.
const CHECKED: f64 = 1e-9;
const MESHES: [(&str, f64); 2] = [("elements=10", CHECKED), ("tolerance=1e-6", 2e-6)];

/// A line of rows, and the same solved each on its own: a list that neither rises nor falls has no neighbours.
fn both_ways(rest: &str, settings: &str, name: &str, range: &str, columns: &str) -> [Rows; 2] {
    let rows = |axis: String| {
        let case = beam(&format!("{rest}\nsweep.{name} = {axis}"), settings);
        sweep_with(&case, |options| options.columns = names(columns))
    };
    let on_line = rows(format!("{{ {range} }}"));
    let alone = rows(format!("{:?}", [&on_line[name][..], &on_line[name][..1]].concat()));
    [on_line, alone]
}

/// Gives the share of the iterations of the rows on their own that the line takes.
#[track_caller]
fn assert_as_alone(rest: &str, settings: &str, name: &str, range: &str, tolerance: f64) -> f64 {
    let columns = [&RESULTS[..], &FLAGS, &["energy", "iterations"]].concat().join(",");
    let [on_line, alone] = both_ways(rest, settings, name, range, &columns);
    for (row, status) in on_line.status.iter().enumerate() {
        assert_eq!(*status, alone.status[row]);
        if status == "converged" {
            RESULTS.iter().for_each(|name| assert_near(on_line[name][row], alone[name][row], tolerance));
            FLAGS.iter().for_each(|name| assert_eq!(on_line[name][row], alone[name][row], "{name} in row {row}"));
            assert_near(on_line["energy"][row], alone["energy"][row], 100.0 * tolerance);
        }
    }
    let total = |rows: &Rows| rows["iterations"].iter().filter(|count| count.is_finite()).sum::<f64>();
    total(&on_line) / total(&alone)
}

#[test]
fn a_smooth_line_takes_fewer_iterations_however_slender_the_beam() {
    for stiffness in [1e3, 1e5, 1e9] {
        let settings = format!("EA={stiffness}, beta=0.01, m_hat=8");
        assert!(assert_as_alone(CLAMP, &settings, "phi", "from = 0, to = 2.5, count = 100", CHECKED) < 0.8);
    }
}

#[test]
fn lines_cross_branch_points_and_folds() {
    // The column is straight at first, and buckles at π². The field snaps the beam once it points against the load.
    let strut = format!("{COLUMN}\non_instability = 'snap'");
    let pulled = format!("{TIP}\non_instability = 'snap'");
    for (mesh, tolerance) in MESHES {
        let share = assert_as_alone(&strut, mesh, "P", "from = 1, to = 19, count = 90", tolerance);
        // An automatic mesh counts its last iterations alone.
        assert!(share < 0.5 || mesh.starts_with("tolerance"));
        assert_as_alone(&strut, &format!("{mesh}, P=12"), "EI", "from = 2, to = 0.7, count = 60", tolerance);
        let settings = format!("{mesh}, P=1, m_hat=12");
        assert_as_alone(&pulled, &settings, "phi", "from = -7, to = 7, count = 150", tolerance);
    }
}

#[test]
fn a_line_does_not_carry_the_side_that_a_beam_buckles_to_past_its_change() {
    assert_as_alone(COLUMN, "P=14", "qz", "from = -1e-3, to = 1.1e-3, count = 64", CHECKED);
}

#[test]
fn a_feature_between_two_anchors_is_not_smoothed_away() {
    for pulse in ["5*exp(-((s - 0.41)/0.004)^2)", "1e-7*exp(-((s - 0.41)/0.004)^2)", "abs(s - 0.41)"] {
        assert_as_alone(TIP, &format!("P=1 + {pulse}"), "s", "from = 0, to = 1, count = 101", CHECKED);
    }
}

#[test]
fn a_line_may_move_the_nodes_and_pass_rows_that_fail() {
    let moving = format!("{CLAMP}\nloads = [{{ x = 'a', fz = 3 }}]");
    for (mesh, tolerance) in MESHES {
        assert_as_alone(&moving, &format!("{mesh}, beta=0.01"), "a", "from = 0.2, to = 1, count = 81", tolerance);
        assert_as_alone(
            TIP,
            &format!("{mesh}, P=0.1, EI=abs(a - 0.6) - 0.025"),
            "a",
            "from = 0.2, to = 1, count = 81",
            tolerance,
        );
    }
}

#[test]
fn critical_values_are_those_of_paths_that_are_traced_on_their_own() {
    let turned = format!("{CLAMP}\ntrace = {{ parameter = 'phi', to = '720 deg' }}");
    let thrust = format!("{COLUMN}\ntrace = {{ parameter = 'P', to = 30 }}");
    // Each line has rows with no event too. On a bed, the second mode of the column takes over from the first.
    for (rest, settings, name, range, column) in [
        (&turned, "phi=0, beta=0.05", "m_hat", "from = 1, to = 20, count = 80", "first_fold"),
        (&thrust, "P=0", "foundation", "from = 0, to = 260, count = 60", "first_branch"),
        (&thrust.replace("30", "60"), "P=0", "foundation", "from = 0, to = 1000, count = 90", "first_branch"),
    ] {
        let [on_line, alone] = both_ways(rest, settings, name, range, column);
        let (found, missing): (Vec<_>, Vec<_>) =
            on_line[column].iter().zip(&alone[column]).partition(|(_, alone)| alone.is_finite());
        assert!(found.len() > 20 && !missing.is_empty() && missing.iter().all(|(own, _)| own.is_nan()));
        found.into_iter().for_each(|(own, alone)| assert_near(*own, *alone, 1e-6 * alone));
    }
}

#[test]
fn the_error_of_a_row_between_anchors_is_within_the_tolerance() {
    let case = |mesh: &str| {
        let line = "sweep.phi = { from = 0, to = 2.6, count = 80 }";
        sweep(&beam(&format!("{CLAMP}\n{line}"), &format!("{mesh}, beta=0.02, m_hat=15")))
    };
    let exact = case("elements=128");
    for tolerance in [1e-4, 1e-6, 1e-8] {
        let rows = case(&format!("tolerance={tolerance}"));
        assert!(rows["error"].iter().all(|error| *error <= tolerance));
        for (row, name) in (0..80).flat_map(|row| RESULTS.map(|name| (row, name))) {
            assert_near(rows[name][row], exact[name][row], tolerance);
        }
    }
}

#[test]
fn the_outputs_of_a_model_are_read_on_as_fine_a_mesh_as_a_row_has_on_its_own() {
    let [on_line, alone] = both_ways(TIP, "tolerance=1e-6", "P", "from = 3, to = 4, count = 40", "N_max,elements");
    assert_eq!(on_line["elements"], alone["elements"][..40]);
    on_line["N_max"].iter().zip(&alone["N_max"]).for_each(|(own, alone)| assert_near(*own, *alone, 1e-5 * alone.abs()));
    let [on_line, _] = both_ways(TIP, "tolerance=1e-6", "P", "from = 3, to = 4, count = 40", "w_end,elements");
    assert!(on_line["elements"][1] < alone["elements"][1]);
}

#[test]
fn threads_and_shards_that_cut_a_line_change_no_bit() {
    // The line is the slower axis, and is cut into several tiles.
    let case = format!(
        "beam = {{ length = 1, tolerance = 1e-4 }}
        parameters = {{ EA = 1e5, EI = 1, phi = 1 }}
        {CLAMP}
        trace = {{ parameter = 'phi', to = 9 }}
        sweep = {{ m_hat = {{ from = 1, to = 12, count = 75 }}, beta = [0.1, 0, 0.3] }}"
    );
    let columns = "--columns w_end,error,iterations,moment_max,first_fold --sensitivities m_hat";
    assert_same_for_threads_and_shards(&case, columns, 7);
}

#[test]
fn a_fine_followed_series_gives_the_rows_that_are_loaded_on_their_own() {
    let arch = "supports = [{ x = 0, type = 'pin' }, { x = 1, type = 'roller' }]
        initial.angle = '0.3*cos(pi*x)'
        loads = [{ x = 0.3, fz = 'P' }]";
    for (rest, (mesh, tolerance)) in [TIP, arch].into_iter().flat_map(|rest| MESHES.map(|mesh| (rest, mesh))) {
        let range = "from = 0, to = 9, count = 400, follow = true";
        let share = assert_as_alone(rest, &format!("{mesh}, beta=0.01"), "P", range, tolerance);
        assert!(share < 0.6 || mesh.starts_with("tolerance"));
    }
}

#[test]
fn a_sample_has_no_neighbours_and_gives_what_solve_does() {
    let text = std::fs::read_to_string(root().join("benches/peers/sampled.toml")).unwrap();
    let case = Case::parse("sampled", &text.replace("65536", "16")).unwrap();
    let rows = sweep(&case);
    for row in 0..16 {
        let settings = ["beta", "m_hat", "phi"].map(|name| format!("{name}={}", rows[name][row])).join(",");
        let single = solve(&with(beam(CLAMP, "elements=8"), &settings));
        assert_eq!(rows["iterations"][row], number(&single["iterations"]));
        assert_near(rows["w_end"][row], number(&single["w_end"]), 1e-12);
    }
}
