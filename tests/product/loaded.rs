//! Users' own models, run from their sources with no compiler.

use crate::support::*;
use gradbeam::{Case, Tangent};
use proptest::prelude::*;
use serde_json::Value;

const BEAM: &str = "beam = { length = 1, elements = 8 }\nparameters = { EA = 1e5, EI = 1, qz = 3 }";
const BED: &str = "extends gradient\nparameter k [N/m^2] = 40\ninternal bed: k*w*delta(w)\n";

fn case_of(model: &str) -> String {
    format!("model = '{model}'\n{BEAM}\n{CLAMP}\n")
}

fn tip(folder: &Folder, case: &str) -> f64 {
    number(&serde_json::from_str::<Value>(&folder.run(&format!("solve {case} --json"), 0).0).unwrap()["w_end"])
}

fn with_source(source: &str, rest: &str, settings: &str) -> Case {
    beam(&format!("model = '''\n{source}'''\n{rest}"), settings)
}

#[test]
fn the_walk_in_the_manual_gives_its_closed_form() {
    let page = std::fs::read_to_string(root().join("docs/adding-a-term.md")).unwrap();
    let blocks = |language: &'static str| page.split("```").filter_map(move |block| block.strip_prefix(language));
    let texts = blocks("vw\n").chain(blocks("toml\n"));
    let files: Vec<_> = ["sprung.vw", "duffing.vw", "sprung.toml", "duffing.toml"].into_iter().zip(texts).collect();
    let folder = Folder::with(&files);
    let commands = blocks("sh\n").flat_map(str::lines).filter_map(|line| line.strip_prefix("gradbeam "));
    let outputs: Vec<(String, String)> = commands.map(|line| folder.run(line, 0)).collect();
    assert!(outputs.len() == 6 && outputs.iter().all(|(_, messages)| messages.is_empty()));
    assert_eq!(outputs[0].0.lines().count(), 4);
    for row in outputs[0].0.lines().skip(1) {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
        let (k, a, load) = (cells[1], cells[1].sqrt(), 1e-4);
        assert_near(cells[3] / (load / k * (1.0 - a.tanh() / a)), 1.0, 1e-7);
        assert_near(cells[4] / (load * (1.0 - 1.0 / a.cosh())), 1.0, 1e-7);
    }
    assert_eq!(outputs[1].0.matches("on a tape").count(), 1, "only the new term has no generated code");
    assert!(outputs[3].0.contains("of the case") && outputs[3].0.ends_with(" 0 failed\n"));
    assert_near(number(&solve(&Case::open(&folder.path("duffing.toml")).unwrap())["w_end"]), 1e-5, 1e-13);
    assert!(outputs[5].0.contains("hard_springs") && outputs[5].0.ends_with(" 0 failed\n"));
}

#[test]
fn a_tape_gives_the_generated_results_in_every_kind_of_study() {
    let rest = format!("{TIP}\n[sweep]\nP = {{ from = 0.5, to = 4, count = 9 }}");
    let loads = "beta=0.05*(1 + x), C=0.1, foundation=3, pressure=0.4, m_hat=2, phi=1, g_xz=0.5, qx=-0.3";
    let columns = "w_end,theta_end,energy,chi_max,moment_start,reaction1_fx";
    let ask = |case: &Case| {
        sweep_with(case, |options| {
            options.columns = names(columns);
            options.sensitivities = names("EI,phi");
        })
    };
    let case = beam(&rest, loads);
    let [generated, taped] = [&case, &case.clone().on_tape().unwrap()].map(ask);
    assert!(taped.status.iter().all(|status| status == "converged"));
    for (name, values) in &generated.columns {
        values.iter().zip(&taped[name]).for_each(|(expected, found)| assert_near(*found, *expected, 1e-8));
    }
}

#[test]
fn a_model_is_found_from_its_cases_folder_and_extends_files_beside_it() {
    let folder = Folder::with(&[("built-in.toml", &case_of("gradient"))]);
    std::fs::create_dir_all(folder.path("work/models/parts")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path(name), text).unwrap();
    write("work/case.toml", &case_of("models/my bed.vw"));
    write("work/models/my bed.vw", "extends soil\n");
    write("work/models/parts/soil.vw", BED);
    let on_bed =
        number(&solve(&Case::parse("", &case_of("gradient").replace("qz", "foundation = 40, qz")).unwrap())["w_end"]);
    assert_near(tip(&folder, "work/case.toml"), on_bed, 1e-12);

    // A file comes before the built-in model of its name, which it may itself extend.
    write("work/models/gradient.vw", "extends gradient\nM = 2*EI*chi\n");
    assert!(tip(&folder, "work/case.toml") < 0.9 * on_bed);
    write("work/named.toml", &case_of("mine"));
    write("work/mine.vw", BED);
    assert!(folder.run("solve work/named.toml", 2).1.contains("write `mine.vw`"));
    write("work/named.toml", &case_of("yours.vw"));
    assert!(folder.run("solve work/named.toml", 2).1.contains("work/named.toml:1:9: "));
}

#[test]
fn the_source_is_recorded_and_an_edited_one_is_not_resumed() {
    let folder = Folder::with(&[
        ("case.toml", &(case_of("mine.vw") + "sweep = { k = [1, 2] }")),
        ("mine.vw", "extends bed\n"),
        ("bed.vw", BED),
    ]);
    folder.run("sweep case.toml -o rows.csv", 0);
    let record: Value = serde_json::from_str(&folder.read("rows.csv.json")).unwrap();
    assert_eq!(record["model_files"], serde_json::json!({ "mine.vw": "extends bed\n", "bed.vw": BED }));
    assert!(folder.run("sweep case.toml -o rows.csv --resume", 0).1.contains("2 of them from before"));
    std::fs::write(folder.path("bed.vw"), BED.replace("k*w", "2*k*w")).unwrap();
    assert!(folder.run("sweep case.toml -o rows.csv --resume", 2).1.contains("model"));
}

#[test]
fn the_released_source_gives_its_rows_from_a_tape() {
    let released = |name: &str| std::fs::read_to_string(root().join("tests/released/models").join(name)).unwrap();
    let case = released("bedded.toml").replace("\"bedded\"", "'bedded.vw'");
    let folder = Folder::with(&[("case.toml", &case), ("bedded.vw", &released("bedded.vw"))]);
    let numbers = |table: String| table.split([',', '\n']).filter_map(|cell| cell.parse().ok()).collect::<Vec<f64>>();
    let [new, old] =
        [folder.run("sweep case.toml --columns w_end,energy,torque_end,bed_max", 0).0, released("bedded.csv")]
            .map(numbers);
    assert!(new.len() == old.len() && new.iter().zip(&old).all(|(new, old)| (new - old).abs() < 1e-9));
}

#[test]
fn a_term_is_tried_where_it_acts_or_else_fails() {
    let check = |lines: &str| gradbeam::check(Some(&format!("extends gradient\n{lines}"))).unwrap();
    let tried = |report: &gradbeam::Report| {
        let checks = report.json()["checks"].as_array().unwrap().iter().filter(|check| check["term"] == "mine");
        checks.map(|check| check["against"].as_str().unwrap().to_string()).collect::<Vec<_>>()
    };
    let rooted = check("parameter k > 0 = 10\ninternal mine: sqrt(k - 5)*chi'*delta(chi')");
    assert!(!rooted.failed() && tried(&rooted).contains(&"symmetry".into()), "{}", rooted.text());
    let walled = check("parameter kw, wall\ninternal mine: kw*max(w - wall, 0)*delta(w)");
    assert!(!walled.failed() && !tried(&walled).contains(&"rigid motion".into()), "{}", walled.text());

    let narrow = "parameter k\ninternal mine: sqrt(1e-6 - (k - 1234)^2)*w*delta(w)";
    let untried = check(narrow);
    assert!(untried.failed() && tried(&untried) == ["not tried"]);
    let in_case =
        gradbeam::check_case(&with_source(&format!("extends gradient\n{narrow}"), TIP, "k=1234, P=1")).unwrap();
    assert!(!in_case.failed() && tried(&in_case).contains(&"dual numbers".into()), "{}", in_case.text());
}

#[test]
fn a_case_with_a_fine_mesh_passes_and_so_does_one_with_no_equilibrium() {
    let fine = gradbeam::check_case(&beam(TIP, "P=9, foundation=2, beta=1e-4, elements=2000")).unwrap();
    assert!(!fine.failed(), "{}", fine.text());
    let crushed = gradbeam::check_case(&beam(CLAMP, "EA=1, qx=-5")).unwrap();
    assert!(!crushed.failed() && crushed.warnings()[0].contains("seeded states"), "{}", crushed.text());
}

#[test]
fn a_wall_stops_the_beam_and_its_energy_is_the_work_of_the_load() {
    let source = "extends gradient\nparameter kw, wall\ninternal contact: kw*max(w - wall, 0)*delta(w)\n";
    let report =
        with_source(source, TIP, "P=2, kw=500, wall=0.2, elements=64").solve(Tangent::Exact, &names("P")).unwrap();
    let [json, slopes] = [report.json(), &report.json()["sensitivities"]["P"]];
    assert!(json["stable"] == true && (0.2..0.3).contains(&number(&json["w_end"])));
    assert_near(number(&slopes["energy"]), 2.0 * number(&slopes["w_end"]), 1e-9);
}

#[test]
fn a_wrong_dimension_is_a_warning_with_its_place() {
    let folder = Folder::with(&[("case.toml", &case_of("bed.vw")), ("bed.vw", &BED.replace("N/m^2", "N/m"))]);
    for command in ["solve case.toml", "models bed.vw"] {
        assert!(folder.run(command, 0).1.starts_with("warning: bed.vw:3:15: wrong dimension"));
    }
}

#[test]
fn an_oversized_source_is_refused_at_a_line() {
    let lines = |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let nested = |index: usize| (0..40).fold(format!("{index}*e"), |inner, _| format!("sin({inner})*exp(chi)"));
    for (text, cause) in [
        ("internal t: chi^11*delta(chi)".into(), "the limit is 63"),
        ("internal t: e^1000000*delta(e)".into(), "exponent"),
        (lines(9000, &|index| format!("a{index} = {index}\n")), "4000 statements"),
        (lines(300, &|index| format!("internal t{index}: w*delta(w)\n")), "200 terms"),
        (lines(150, &|index| format!("internal t{index}: delta(({})')\n", nested(index))), "operations"),
        (format!("a = {}e{}", "(".repeat(9000), ")".repeat(9000)), "deep"),
        ("#".repeat(2 << 20), "1 MiB"),
    ] {
        let error = gradbeam::describe(Some(&format!("extends gradient\n{text}\n")), false).unwrap_err();
        let is_placed = error.location().is_some_and(|place| place.line > 1 && place.column.is_some());
        assert!(is_placed && error.to_string().contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_term_is_refused_at_its_line_or_gives_an_element(
        parts in prop::collection::vec(("-|sqrt|abs|log|tan|acos|", "e|chi'|w|0|1|k|x|theta|lambda|1e300|0.5", "[-+*/^]"), 1..5),
        strain in "w|u'|chi'|theta|0\\*w|abs\\(w''\\)|w - w",
    ) {
        let stress: String = parts.iter().map(|(function, operand, operator)| format!("{function}({operand}) {operator} ")).collect();
        let source = format!("fields u, w\nparameter k = 2\ne = u'\nchi = w''\ntheta = atan2(w', 1 + u')\nlambda = sqrt(1 + w'^2)\ninternal t: ({stress}2)*delta({strain})\n");
        match gradbeam::ElementState::new(&source, 1.0, [0.1; 12]).report() {
            Ok(report) => prop_assert!(report.json()["residual"][0].is_f64()),
            Err(error) => prop_assert!(error.location().is_some_and(|place| place.line == 7) || error.to_string().contains("not finite"), "{error}"),
        }
    }
}
