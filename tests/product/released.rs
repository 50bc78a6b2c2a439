//! The two promises: what each release wrote still opens, and a program written against it still runs.

#[path = "../released/program.rs"]
#[allow(clippy::type_complexity, reason = "the program is frozen")]
mod program;
#[path = "../released/0.1.1/program.rs"]
mod program_0_1_1;

use crate::support::*;
use gradbeam_kernel::InstructionSet;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use serde_json::{Value, json};
use std::path::Path;

/// Results may move by this share of the largest of their kind, when a later version has another mesh or other steps.
const ACCURACY: f64 = 1e-6;
/// Fields and reactions converge more slowly.
const FIELD_ACCURACY: f64 = 1e-3;
/// The input is stationary at a fold, and the releases stopped within 1e-9 of it. So their state there is off by about the
/// root of that: in magnet.json, u_end differs by 1.4e-5 between two folds that are mirror images.
const FOLD_ACCURACY: f64 = 1e-4;
const AT_FOLD: &str = " at the fold";
/// These say how a result was found, and not what it is.
const MAY_DIFFER: [&str; 3] = ["iterations", "elements", "error"];
/// These are sampled where the mesh or the steps fall. Their ends are compared.
const SAMPLED: [&str; 2] = ["fields", "path"];

/// Each release's version, and its folder in tests/released.
const RELEASES: [(&str, &str); 2] = [("0.1.0", "."), ("0.1.1", "0.1.1")];

/// A file that a release wrote.
struct Stored {
    version: &'static str,
    /// A copy of the folder that it is in.
    folder: Folder,
    name: String,
    command: String,
}

/// The samples of all releases in their folders of this name.
fn stored(kind: &str) -> Vec<Stored> {
    let mut all = Vec::new();
    for (version, release) in RELEASES {
        let release = root().join("tests/released").join(release);
        let list = std::fs::read_to_string(release.join("commands.txt")).unwrap();
        for (name, command) in list.lines().filter_map(|line| line.strip_prefix(&format!("{kind}/"))?.split_once(' ')) {
            let folder = copy_of(&release.join(kind));
            all.push(Stored { version, folder, name: name.into(), command: command.trim().into() });
        }
        assert_eq!(all.last().unwrap().version, version);
    }
    all
}

fn copy_of(folder: &Path) -> Folder {
    let copy = Folder::with(&[]);
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            std::fs::copy(entry.path(), copy.path(entry.file_name().to_str().unwrap())).unwrap();
        }
    }
    copy
}

/// The greatest size of the numbers in a value, at any depth.
fn size_of(value: &Value) -> f64 {
    match value {
        Value::Array(items) => items.iter().map(size_of).fold(0.0, f64::max),
        Value::Object(items) => items.values().map(size_of).fold(0.0, f64::max),
        other => other.as_f64().map_or(0.0, f64::abs),
    }
}

/// Everything in `old` must be in `new`, with its numbers within `allowed`.
#[track_caller]
fn assert_holds(new: &Value, old: &Value, allowed: f64, place: &str) {
    match old {
        Value::Number(_) => assert!((number(new) - number(old)).abs() <= allowed, "{place}: {new}, and was {old}"),
        Value::Array(items) => {
            assert_eq!(new.as_array().map(Vec::len), Some(items.len()), "{place}");
            items
                .iter()
                .enumerate()
                .for_each(|(i, item)| assert_holds(&new[i], item, allowed, &format!("{place}[{i}]")));
        }
        Value::Object(items) => {
            let is_of_fold = old["kind"] == "fold" || place.contains(AT_FOLD);
            for (key, item) in items {
                let place = format!("{place}.{key}");
                let now = new.get(key).unwrap_or_else(|| panic!("{place} is gone"));
                match key.as_str() {
                    key if MAY_DIFFER.contains(&key) => {}
                    key if SAMPLED.contains(&key) => assert_same_ends(now, item, &place),
                    "reactions" => assert_holds(now, item, FIELD_ACCURACY * size_of(item), &place),
                    key if key != "value" && is_of_fold => {
                        assert_holds(now, item, FOLD_ACCURACY * size_of(item) + 1e-12, &format!("{place}{AT_FOLD}"))
                    }
                    _ => assert_holds(now, item, ACCURACY * size_of(item) + 1e-12, &place),
                }
            }
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

#[track_caller]
fn assert_same_ends(new: &Value, old: &Value, place: &str) {
    let ends = |column: &Value| json!([column[0], column.as_array().unwrap().last()]);
    for (name, column) in old.as_object().unwrap() {
        let allowed = FIELD_ACCURACY * size_of(column) + 1e-12;
        assert_holds(&ends(&new[name]), &ends(column), allowed, &format!("{place}.{name}"));
    }
}

/// A study's file: its record, and its columns in their order.
fn read_study(path: &Path) -> (Value, Value) {
    let mut columns = json!({});
    let mut push = |name: &str, cell: Value| {
        columns.as_object_mut().unwrap().entry(name).or_insert(json!([])).as_array_mut().unwrap().push(cell);
    };
    if path.extension().unwrap() == "csv" {
        let mut reader = csv::Reader::from_path(path).unwrap();
        let names = reader.headers().unwrap().clone();
        for row in reader.records() {
            names.iter().zip(&row.unwrap()).for_each(|(name, cell)| push(name, cell.parse().unwrap_or(json!(cell))));
        }
        return (serde_json::from_slice(&std::fs::read(path.with_extension("csv.json")).unwrap()).unwrap(), columns);
    }
    let reader = SerializedFileReader::new(std::fs::File::open(path).unwrap()).unwrap();
    for row in reader.get_row_iter(None).unwrap() {
        for (name, field) in row.unwrap().get_column_iter() {
            push(name, if let Field::Double(number) = field { json!(number) } else { json!(field.to_string()) });
        }
    }
    let record = reader.metadata().file_metadata().key_value_metadata().unwrap()[0].value.clone().unwrap();
    (serde_json::from_str(&record).unwrap(), columns)
}

/// Runs a command that may have cases that fail, and gives its standard output and error.
fn run(folder: &Folder, command: &str) -> (String, String) {
    let output = folder.command(command).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(matches!(output.status.code(), Some(0 | 1)), "gradbeam {command}\n{stderr}");
    (stdout, stderr)
}

#[test]
fn the_rust_programs_run() {
    program::main().unwrap();
    program_0_1_1::main().unwrap();
}

#[test]
fn case_files_give_their_json() {
    for Stored { folder, name, command, .. } in stored("cases") {
        let [new, old] = [run(&folder, &command).0, folder.read(&name)].map(|text| text.parse::<Value>().unwrap());
        assert_holds(&new, &old, 0.0, &name);
    }
}

#[test]
fn finished_studies_are_known_as_finished_and_run_again_to_the_same_rows() {
    for Stored { folder, name, command, .. } in stored("studies") {
        let before = std::fs::read(folder.path(&name)).unwrap();
        let (record, old) = read_study(&folder.path(&name));
        let messages = run(&folder, &format!("{command} -o {name} --resume")).1;
        assert!(messages.contains(&format!("{} of them from before", record["rows"])), "{messages}");
        assert!(std::fs::read(folder.path(&name)).unwrap() == before);

        run(&folder, &format!("{command} -o new-{name}"));
        let (_, new) = read_study(&folder.path(&format!("new-{name}")));
        assert_holds(&new, &old, 0.0, &name);
        let [new_names, old_names] =
            [&new, &old].map(|columns| columns.as_object().unwrap().keys().collect::<Vec<_>>());
        assert!(new_names.starts_with(&old_names), "{new_names:?}");
    }
}

#[test]
fn unfinished_studies_keep_their_rows_and_say_which_build_wrote_which() {
    for Stored { version, folder, name, command } in stored("studies") {
        let (old_record, old) = read_study(&folder.path(&name));
        run(&folder, &format!("{command} -o unfinished-{name} --resume"));
        let (record, new) = read_study(&folder.path(&format!("unfinished-{name}")));
        assert_holds(&new, &old, 0.0, &name);
        assert_eq!(record["failed"], old_record["failed"]);

        let [first, second] = &record["builds"].as_array().unwrap()[..] else { panic!("{record}") };
        let kept = first["rows"][1].as_u64().unwrap() as usize;
        assert!(first["version"] == version && first["rows"][0] == 0 && kept > 0, "{record}");
        assert!(second["version"] == env!("CARGO_PKG_VERSION") && second["rows"] == json!([kept, record["rows"]]));
        for (column, values) in old.as_object().unwrap() {
            assert_eq!(new[column].as_array().unwrap()[..kept], values.as_array().unwrap()[..kept]);
        }
    }
}

#[cfg(unix)]
#[test]
fn each_instruction_set_is_credited_with_its_rows() {
    let case = format!("{}\n[sweep]\nP = {{ from = 0, to = 5, count = 400 }}", beam(TIP, "").text());
    let folder = Folder::with(&[("case.toml", &case)]);
    let sets: Vec<&str> = InstructionSet::available().iter().map(|set| set.name()).collect();
    let command = |set: &str| format!("sweep case.toml -o rows.csv --resume --instructions {set}");
    for (turn, set) in sets.iter().enumerate() {
        assert_eq!(folder.run_on_small_disk(&command(set), 20 * (turn + 1)).status.code(), Some(2));
    }
    folder.run(&command(sets[sets.len() - 1]), 0);

    let (record, _) = read_study(&folder.path("rows.csv"));
    let builds = record["builds"].as_array().unwrap();
    assert_eq!(builds.iter().map(|build| &build["instructions"]).collect::<Vec<_>>(), sets);
    let whole = folder.read("rows.csv");
    let mut rows = whole.lines().skip(1);
    for (build, set) in builds.iter().zip(&sets) {
        let [from, to] = [0, 1].map(|end| build["rows"][end].as_u64().unwrap() as usize);
        let alone = folder.run(&format!("sweep case.toml --instructions {set}"), 0).0;
        assert!(rows.by_ref().take(to - from).eq(alone.lines().skip(1 + from).take(to - from)));
    }
    assert_eq!(rows.next(), None);
}
