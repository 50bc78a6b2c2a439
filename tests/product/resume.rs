//! Interrupted studies lose nothing.

use crate::support::*;
use std::time::Duration;

const CASE: &str = "beam = { length = 1, elements = 6 }\nparameters = { EA = 1e5, EI = 1 }\nsupports = [{ x = 0, type = 'clamp' }]\n\
    [sweep]\nm_hat = { from = 1, to = 9, count = 1500 }\nphi = { from = 0, to = 2, count = 50, follow = true }";

fn size(folder: &Folder, name: &str) -> u64 {
    folder.path(name).metadata().map_or(0, |found| found.len())
}

/// Starts a command, and kills it once its partial file is longer than `bytes`. Tells whether it was still running.
fn kill_at(folder: &Folder, command: &str, partial: &str, bytes: u64) -> bool {
    let mut child = folder.command(command).stderr(std::process::Stdio::null()).spawn().unwrap();
    while size(folder, partial) <= bytes && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(200));
    }
    child.kill().unwrap();
    !child.wait().unwrap().success()
}

#[test]
fn a_study_that_is_killed_again_and_again_ends_the_same() {
    for name in ["rows.csv", "rows.parquet"] {
        let (folder, partial) = (Folder::with(&[("case.toml", CASE)]), format!("{name}.partial"));
        let command = format!("sweep case.toml --threads 1 -o {name} --resume");
        folder.run(&format!("sweep case.toml -o whole-{name}"), 0);
        for growth in [0, 200, 1_000_000, 1] {
            let was_running = kill_at(&folder, &command, &partial, size(&folder, &partial) + growth);
            assert!(growth == 1 || was_running && !folder.path(name).exists());
        }
        assert!(folder.run(&command, 0).1.contains("of them from before"));
        assert!(
            std::fs::read(folder.path(name)).unwrap() == std::fs::read(folder.path(&format!("whole-{name}"))).unwrap()
        );
        assert!(folder.run(&command, 0).1.contains("75000 of them from before") && !folder.path(&partial).exists());
    }
}

#[test]
fn a_torn_row_and_a_zeroed_tail_are_dropped() {
    // Without `follow` the study is a grid, and goes on from within a tile.
    [CASE, &CASE.replace(", follow = true", "")].into_iter().for_each(resume_after_a_torn_row);
}

fn resume_after_a_torn_row(case: &str) {
    let folder = Folder::with(&[("case.toml", case)]);
    let whole = folder.run("sweep case.toml", 0).0;
    assert!(kill_at(&folder, "sweep case.toml --threads 1 -o rows.csv", "rows.csv.partial", 1000));
    std::fs::write(
        folder.path("rows.csv.partial"),
        [&whole.as_bytes()[..123_456], &[0; 5000], b"\n9,9,9,converged\n"].concat(),
    )
    .unwrap();
    folder.run("sweep case.toml -o rows.csv --resume --plot rows.svg", 0);
    assert!(folder.read("rows.csv") == whole);
    folder.run("sweep case.toml -o other.csv --plot other.svg", 0);
    assert_eq!(folder.read("rows.svg"), folder.read("other.svg"));
}

#[cfg(unix)]
#[test]
fn a_full_disk_keeps_the_rows_and_the_finished_output() {
    let folder = Folder::with(&[("case.toml", CASE), ("rows.csv", "finished")]);
    let output = folder.run_on_small_disk("sweep case.toml -o rows.csv", 2000);
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("--resume"));
    assert_eq!(folder.read("rows.csv"), "finished");
    assert!(folder.run("sweep case.toml -o rows.csv --resume", 0).1.contains("of them from before"));
    assert!(folder.read("rows.csv") == folder.run("sweep case.toml", 0).0);
}

#[test]
fn what_another_study_left_is_refused() {
    let folder = Folder::with(&[("case.toml", CASE)]);
    assert!(kill_at(&folder, "sweep case.toml --threads 1 -o rows.csv", "rows.csv.partial", 1000));
    let refused = |flags: &str, cause: &str| {
        assert!(folder.run(&format!("sweep case.toml -o rows.csv --resume {flags}"), 2).1.contains(cause))
    };
    refused("--set EI=2", "another case");
    refused("--columns w_end", "another choice of columns");
    folder.run("sweep case.toml -o rows.csv --resume", 0);
    refused("--shard 1/2", "another shard");
    let record: serde_json::Value = serde_json::from_str(&folder.read("rows.csv.json")).unwrap();
    assert!(record["case"] == CASE && record["version"] == env!("CARGO_PKG_VERSION"));
    std::fs::write(folder.path("case.toml"), format!("model = 'hardening'\n{CASE}")).unwrap();
    refused("", "another model");
}

#[test]
fn a_resumed_study_warns_of_its_earlier_rows_too() {
    // The first rows are stretched beyond the model's range.
    let case = CASE.replace("[sweep]", "loads = [{ x = 1, fx = 'P' }]\n[sweep]\nP = [3e4, 0]").replace("1500", "750");
    let folder = Folder::with(&[("case.toml", &case)]);
    let warnings = |flags: &str| {
        let (_, messages) = folder.run(&format!("sweep case.toml --columns w_end {flags}"), 0);
        Vec::from_iter(messages.lines().filter(|line| line.starts_with("warning")).map(String::from))
    };
    let whole = warnings("-o whole.csv");
    assert!(whole[0].contains("37500 rows leave the model's range"), "{whole:?}");
    for name in ["rows.csv", "rows.parquet"] {
        let command = format!("sweep case.toml --columns w_end --threads 1 -o {name}");
        assert!(kill_at(&folder, &command, &format!("{name}.partial"), 1_000_000));
        assert_eq!(warnings(&format!("-o {name} --resume")), whole);
        assert_eq!(warnings(&format!("-o {name} --resume")), whole);
    }
}

#[test]
fn a_run_whose_file_another_has_taken_does_not_call_it_finished() {
    // So does a run on another node, which the lock does not hold back.
    let cut_short: fn(&std::path::Path) = |partial| std::fs::write(partial, "").unwrap();
    let replace: fn(&std::path::Path) = |partial| {
        std::fs::rename(partial, partial.with_extension("moved")).unwrap();
        std::fs::write(partial, "").unwrap();
    };
    for meddle in [cut_short, replace] {
        let folder = Folder::with(&[("case.toml", CASE)]);
        let run = folder
            .command("sweep case.toml --threads 1 -o rows.csv")
            .stderr(std::process::Stdio::piped())
            .spawn()
            .unwrap();
        while size(&folder, "rows.csv.partial") < 1000 {
            std::thread::sleep(Duration::from_micros(200));
        }
        meddle(&folder.path("rows.csv.partial"));
        let message = String::from_utf8(run.wait_with_output().unwrap().stderr).unwrap();
        assert!(message.contains("another run is writing") && !folder.path("rows.csv").exists(), "{message}");
    }
}
