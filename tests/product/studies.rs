//! Rows, their order, and their independence of lanes, threads and shards.

use crate::support::*;
use gradbeam::Tangent;
use gradbeam_kernel::InstructionSet;

const GRID: &str = "[sweep]\nbeta = [0, 0.01, 1]\nm_hat = { from = 1, to = 12, count = 7 }\nphi = { from = 0, to = '300 deg', count = 21, follow = FOLLOW }";

fn grid(follow: bool) -> String {
    format!(
        "beam = {{ length = 1, elements = 6 }}\nparameters = {{ EA = 1e5, EI = 1 }}\n{CLAMP}\n{}",
        GRID.replace("FOLLOW", &follow.to_string())
    )
}

#[test]
fn simd_scalar_and_faer_paths_agree() {
    let inner = "supports = [{ x = 0, type = 'pin', curvature = 0 }, { x = 0.6, type = 'clamp', w = 0.01 }]\n\
        loads = [{ x = 0.3, fz = 'P' }, { x = 1, fz = 'P', follower = true }]\nsegments = [{ from = 0.5, to = 1, B = 0, qz = '9*x' }]";
    for (rest, settings) in
        [(TIP, "beta=0.1, m_hat=3, phi=2"), (COLUMN, "tolerance=1e-6"), (inner, "beta=0.05, C=1, foundation=5")]
    {
        let case = beam(&format!("{rest}\n[sweep]\nP = {{ from = 0.5, to = 12, count = 11 }}"), settings);
        let mut runs: Vec<Rows> = InstructionSet::available()
            .iter()
            .map(|set| sweep_with(&case, |options| options.instructions = Some(set.name().into())))
            .collect();
        // A differenced tangent goes to faer, and leads to the same state.
        runs.push(sweep_with(&case, |options| options.tangent = Tangent::Central));
        for (row, load) in runs[0]["P"].iter().enumerate() {
            let single = solve(&with(case.clone(), &format!("P={load}")));
            for (rows, name) in runs.iter().flat_map(|rows| RESULTS.map(|name| (rows, name))) {
                assert_near(rows[name][row], number(&single[name]), 1e-10);
                assert_near(rows[name][row], runs[0][name][row], 1e-10);
            }
        }
    }
}

#[test]
fn output_is_bit_identical_for_any_threads_and_shards() {
    for (follow, set) in [true, false]
        .into_iter()
        .flat_map(|follow| InstructionSet::available().into_iter().map(move |set| (follow, set.name())))
    {
        let folder = Folder::with(&[("case.toml", &grid(follow))]);
        let run = |flags: &str| folder.run(&format!("sweep case.toml --instructions {set} {flags}"), 0).0;
        let whole = run("--threads 1");
        assert_eq!(whole, run("--threads 3"));
        let shards: Vec<String> = (1..=4).map(|shard| run(&format!("--shard {shard}/4"))).collect();
        assert!(shards.iter().flat_map(|shard| shard.lines().skip(1)).eq(whole.lines().skip(1)));
        assert!(!follow || shards.iter().all(|shard| shard.lines().count() % 21 == 1));
        assert_eq!(run("--shard 0/4"), shards[3]);
    }
}

#[test]
fn so_are_automatic_meshes_that_buckle_and_the_columns_that_take_further_solves() {
    let case = format!(
        "beam = {{ length = 1, tolerance = 1e-4 }}
        parameters = {{ EA = 1e5, EI = 1, beta = 0.01 }}
        {CLAMP}
        trace = {{ parameter = 'phi', to = 7 }}
        sweep = {{ m_hat = {{ from = 1, to = 12, count = 7 }}, phi = [0.5, 2, 3.1, '180 deg'] }}"
    );
    let columns = "--columns w_end,error,iterations,moment_max,reaction1_couple,first_fold --sensitivities m_hat";
    assert_same_for_threads_and_shards(&case, columns, 5);
}

#[test]
fn a_row_that_starts_from_a_coarser_mesh_is_the_state_that_slow_loading_gives() {
    let loads = "loads = [{ x = 1, fx = '-s*P', fz = '0.3*s', couple = '-s' }]";
    let thrusts = "sweep.P = { from = -13, to = 22, count = 8 }";
    for mesh in ["elements=8", "elements=30"] {
        let settings = format!("{mesh}, beta=0.01, m_hat=4*s, phi=2.8");
        let at_once = sweep(&beam(&format!("{CLAMP}\n{loads}\n{thrusts}"), &format!("s=1, {settings}")));
        let steps = "sweep.s = { from = 0, to = 1, count = 101, follow = true }";
        let slowly = sweep(&beam(&format!("{CLAMP}\n{loads}\n{thrusts}\n{steps}"), &settings));
        assert!(at_once["iterations"].iter().any(|count| *count <= 3.0), "{:?}", at_once["iterations"]);
        for (row, name) in (0..8).flat_map(|row| RESULTS.map(|name| (row, name))) {
            assert_near(at_once[name][row], slowly[name][101 * row + 100], 1e-9);
        }
    }
}

#[test]
fn a_followed_axis_need_not_be_last() {
    let [first, last] = ["{phi}\n{field}", "{field}\n{phi}"].map(|order| {
        let axes = order
            .replace("{phi}", "phi = { from = 0, to = 6, count = 13, follow = true }")
            .replace("{field}", "m_hat = [1, 5, 10]");
        beam(&format!("{CLAMP}\n[sweep]\n{axes}"), "")
    });
    let rows = sweep(&first);
    let transposed = sweep(&last);
    assert_eq!(rows["m_hat"][..4], [1.0, 5.0, 10.0, 1.0]);
    (0..39).for_each(|row| assert_eq!(rows["w_end"][row], transposed["w_end"][row % 3 * 13 + row / 3]));
    let shard = sweep_with(&first, |options| options.shard = Some((2, 3)));
    assert_eq!(shard["case"], (0..13).map(|row| f64::from(3 * row + 1)).collect::<Vec<_>>());
}

#[test]
fn a_case_that_fails_leaves_its_neighbours_unharmed() {
    let case = |loads: &str| {
        format!(
            "beam = {{ length = 1, elements = 8 }}\nparameters = {{ EA = 1e3, EI = 1 }}\n{CLAMP}\nloads = [{{ x = 1, couple = 'M' }}]\nsweep = {{ M = {loads} }}"
        )
    };
    let folder = Folder::with(&[("mixed.toml", &case("[1, 50, 2, 1e300, 3]")), ("sound.toml", &case("[1, 2, 3]"))]);
    let (mixed, sound) = (
        folder.run("sweep mixed.toml --columns w_end,stable", 1).0,
        folder.run("sweep sound.toml --columns w_end,stable", 0).0,
    );
    let rows =
        |table: &str| table.lines().skip(1).map(|line| line.split_once(',').unwrap().1.to_string()).collect::<Vec<_>>();
    assert_eq!(rows(&mixed).into_iter().step_by(2).collect::<Vec<_>>(), rows(&sound));
    assert_eq!(rows(&mixed)[1], "50.0,collapsed: the axis gives way under the strain,,");
    assert!(rows(&mixed)[3].ends_with(",,") && !rows(&mixed)[3].contains("converged"));
}

#[test]
fn a_followed_series_goes_on_after_a_row_that_fails() {
    let axis = "[sweep]\nEA = { values = [1e18, 1e4, 1e5, 1e18, 1e6], follow = true }";
    let rows = sweep(&beam(&format!("{TIP}\n{axis}"), "P=5"));
    assert_eq!(
        rows.status.iter().map(|status| status == "converged").collect::<Vec<_>>(),
        [false, true, true, false, true]
    );
    assert_near(rows["w_end"][4], number(&solve(&beam(TIP, "P=5, EA=1e6"))["w_end"]), 1e-9);
}

#[test]
fn positions_and_lengths_can_be_swept_past_each_other() {
    let case = beam(
        "supports = [{ x = 0, type = 'clamp' }, { x = 0.5, type = 'roller' }]\nloads = [{ x = 'a', fz = 4 }]\n[sweep]\nL = [1, 1.5]\na = [0.2, 0.5, 0.7, 1]",
        "",
    );
    let rows = sweep(&case);
    for row in 0..8 {
        let single = solve(&with(case.clone(), &format!("L={}, a={}", rows["length"][row], rows["a"][row])));
        assert_near(rows["w_end"][row], number(&single["w_end"]), 1e-10);
    }
}

#[test]
fn outputs_reactions_and_shapes_are_columns() {
    let case = beam(&format!("{TIP}\n[sweep]\nP = [1, 2]"), "");
    let rows = sweep_with(&case, |options| {
        (options.columns, options.shape) = (names("w_end,chi_max,M_start,moment_start,reaction1_fz"), 3)
    });
    assert_near(rows["reaction1_fz"][1], -2.0, 1e-10);
    assert_near(rows["w_2"][1], rows["w_end"][1], 1e-14);
    assert_eq!(rows["chi_max"], rows["M_start"]);
    assert_near(rows["moment_start"][1], 2.0 * (1.0 + rows["u_2"][1]), 1e-9);
}

#[test]
fn samples_are_seeded_and_fill_every_stratum() {
    for (method, count) in [("sobol", 256), ("latin_hypercube", 250)] {
        let sample = |seed: u64| {
            let section = format!("sample = {{ method = '{method}', count = {count}, seed = {seed} }}");
            sweep(&beam(
                &format!(
                    "{TIP}\n{section}\n[sweep]\nP = {{ from = 0, to = 1 }}\nbeta = {{ from = 0.01, to = 1, spacing = 'log' }}"
                ),
                "elements=2",
            ))
        };
        let rows = sample(1);
        let shares = [rows["P"].clone(), rows["beta"].iter().map(|beta| 1.0 + beta.log10() / 2.0).collect()];
        let cells =
            |cell: &dyn Fn(usize) -> usize| (0..count).map(cell).collect::<std::collections::HashSet<_>>().len();
        shares.iter().for_each(|shares| assert_eq!(cells(&|row| (shares[row] * count as f64) as usize), count));
        let squares = cells(&|row| (shares[0][row] * 16.0) as usize * 16 + (shares[1][row] * 16.0) as usize);
        assert!(if method == "sobol" { squares == 256 } else { squares > 140 });
        assert!(sample(1)["P"] == rows["P"] && sample(2)["P"] != rows["P"]);
    }
}

#[test]
fn normal_and_log_normal_samples_have_their_moments() {
    let names = "sweep.P = { mean = 1e-3, sd = 2e-3 }\nsweep.EI = { mean = 2, sd = 1, distribution = 'lognormal' }";
    for method in ["sobol", "latin_hypercube"] {
        let rows =
            sweep(&beam(&format!("{TIP}\n{names}\nsample = {{ method = '{method}', count = 4096 }}"), "elements=2"));
        let mean_of =
            |name: &str, of: &dyn Fn(f64) -> f64| rows[name].iter().map(|value| of(*value)).sum::<f64>() / 4096.0;
        for (name, mean, sd) in [("P", 1e-3, 2e-3), ("EI", 2.0, 1.0)] {
            assert_near(mean_of(name, &|value| value), mean, 2e-3 * sd);
            assert_near(mean_of(name, &|value| (value - mean).powi(2)).sqrt(), sd, 0.02 * sd);
        }
        assert_near(mean_of("P", &|value| f64::from(value > 3e-3)), 0.158_655, 1e-3);
        assert_near(mean_of("EI", &|value| f64::from(value > 2.0 / 1.25_f64.sqrt())), 0.5, 1e-3);
    }
    let refusal = |rest: &str| {
        gradbeam::Study::new(&beam(&format!("{TIP}\n{rest}"), ""), Default::default()).err().unwrap().to_string()
    };
    assert!(refusal(names).contains("add [sample]"));
    assert!(
        refusal("sweep.P = { mean = 1, sd = -1 }\nsample = { method = 'sobol', count = 4 }")
            .contains("cannot be negative")
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    use std::io::Read;
    use std::process::Stdio;
    let folder = Folder::with(&[("case.toml", &grid(true).replace("count = 7", "count = 10000000"))]);
    let mut child = folder.command("sweep case.toml").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 200]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
