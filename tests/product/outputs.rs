//! Where results are written: streams, links and modes, and what must never be written over.

use crate::support::*;
use gradbeam::{Control, Study, StudyOptions, Table};

const CASE: &str = "beam = { length = 1, elements = 2 }\nparameters = { EA = 1e5, EI = 1 }\n\
    supports = [{ x = 0, type = 'clamp' }]\nsweep.qz = [1, 2]\n";

fn files_in(folder: &Folder) -> Vec<String> {
    let entries = folder.path("").read_dir().unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_dash_is_standard_output() {
    let folder = Folder::with(&[("case.toml", CASE)]);
    assert_eq!(folder.run("sweep case.toml -o -", 0), folder.run("sweep case.toml", 0));
    assert_eq!(folder.run("init -o -", 0).0, gradbeam::example("cantilever").unwrap());
    assert!(folder.run("sweep case.toml --plot -", 2).1.contains("only one thing"));
    let printed = folder.run("solve case.toml -o -", 0).0;
    assert_eq!(files_in(&folder), ["case.toml"]);
    folder.run("solve case.toml -o shape.csv", 0);
    assert_eq!(printed, folder.read("shape.csv"));
}

#[test]
fn a_study_does_not_write_over_its_table_under_any_name() {
    let folder = Folder::with(&[("rows.csv", "qz\n1\n")]);
    std::fs::hard_link(folder.path("rows.csv"), folder.path("ROWS-too.csv")).unwrap();
    let mut options = StudyOptions::default();
    options.table = Some(Table::open(&folder.path("rows.csv")).unwrap());
    let study = Study::new(&beam(CLAMP, ""), options).unwrap();
    for name in ["rows.csv", "./rows.csv", "ROWS-too.csv"] {
        let error = study.write(&folder.path(name), false, &Control::default()).unwrap_err();
        assert!(error.to_string().contains("already reads"), "{error}");
        assert_eq!(folder.read(name), "qz\n1\n");
    }
}

#[cfg(unix)]
#[test]
fn links_and_modes_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("case.toml", CASE), ("a.csv", ""), ("a.parquet", ""), ("a.svg", "")]);
    let set_mode = |name: &str, mode| std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode));
    for name in ["a.csv", "a.parquet", "a.svg"] {
        set_mode(name, 0o600).unwrap();
        let flag = if name == "a.svg" { "--plot" } else { "-o" };
        folder.run(&format!("sweep case.toml {flag} {name}"), 0);
        let written = folder.path(name).metadata().unwrap();
        assert!(written.len() > 0 && written.permissions().mode() & 0o777 == 0o600, "{name}");
    }
    symlink("not-yet.csv", folder.path("link.csv")).unwrap();
    folder.run("sweep case.toml -o link.csv", 0);
    assert!(folder.path("link.csv").is_symlink() && folder.read("not-yet.csv") == folder.read("a.csv"));

    set_mode("a.svg", 0o400).unwrap();
    assert!(folder.run("sweep case.toml -o new.csv --plot a.svg", 2).1.contains("read-only"));
    assert!(!folder.path("new.csv").exists());
}

#[test]
fn runs_on_one_output_leave_a_whole_one_and_no_litter() {
    let folder = Folder::with(&[("case.toml", CASE)]);
    let expected = folder.run("sweep case.toml", 0).0;
    let run = |line: &str| folder.command(line).output().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in 0..10 {
                    assert!(run("solve case.toml --plot shape.svg").status.success());
                    let study = run("sweep case.toml -o rows.csv");
                    let message = String::from_utf8(study.stderr).unwrap();
                    assert!(study.status.success() || message.contains("another run is writing"), "{message}");
                }
            });
        }
    });
    assert_eq!(folder.read("rows.csv"), expected);
    assert_eq!(files_in(&folder), ["case.toml", "rows.csv", "rows.csv.json", "shape.svg"]);
}

#[test]
fn a_failure_in_the_last_step_says_how_to_finish() {
    let folder = Folder::with(&[("case.toml", CASE)]);
    std::fs::create_dir(folder.path("rows.csv.json")).unwrap();
    assert!(folder.run("sweep case.toml -o rows.csv", 2).1.contains("--resume"));
    std::fs::remove_dir(folder.path("rows.csv.json")).unwrap();
    assert!(folder.run("sweep case.toml -o rows.csv --resume", 0).1.contains("2 of them from before"));
}

#[test]
fn a_block_that_is_too_large_for_memory_has_the_same_rows() {
    let axes =
        "sweep.qx = [1, 2]\nsweep.qz = { from = 0, to = 5, count = 470, follow = true }\nsweep.beta = [0.1, 0.2, 0.3]";
    let case = beam(&format!("{CLAMP}\n{axes}"), "elements=2");
    let with_shape = |points: usize| {
        sweep_with(&case, |options| {
            options.shape = points;
            options.threads = 4;
        })
    };
    let [narrow, wide] = [2, 1000].map(with_shape);
    assert_eq!(wide["w_999"], narrow["w_1"]);
    ["case", "qx", "qz", "beta", "w_end"].into_iter().for_each(|name| assert_eq!(wide[name], narrow[name]));
}
