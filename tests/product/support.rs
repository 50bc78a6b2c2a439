//! What the tests share.

use gradbeam::{Case, ColumnKind, Control, Study, StudyOptions, Tangent};
use serde_json::Value;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const CLAMP: &str = r#"supports = [{ x = 0, type = "clamp" }]"#;
pub const CLAMPS: &str = r#"supports = [{ x = 0, type = "clamp" }, { x = "L", type = "clamp" }]"#;
pub const COLUMN: &str = r#"supports = [{ x = 0, type = "pin" }, { x = "L", type = "roller" }]
loads = [{ x = "L", fx = "-P" }]"#;
pub const TIP: &str = r#"supports = [{ x = 0, type = "clamp" }]
loads = [{ x = "L", fz = "P" }]"#;
/// A guidewire of 20 mm, with `[parameters]` left open.
pub const WIRE: &str = r#"beam.length = "20 mm"
supports = [{ x = 0, type = "clamp" }]
[parameters]
diameter = "0.6 mm"
E = "3 MPa"
"#;
pub const MAGNETISED: &str = "magnetisation = '128 kA/m'\n";
pub const DISC: &str = "[[cylinder_magnets]]\nX = '40 mm'\nZ = '45 mm'\nangle = '60 deg'\n\
                        diameter = '50 mm'\nlength = '10 mm'\nremanence = '1.4 T'\n";
pub const RESULTS: [&str; 5] = ["u_end", "w_end", "theta_start", "theta_end", "w_max"];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A unit beam of 16 elements with EA = 1e5, then `rest`, then settings such as `beta=0.1, elements=8`.
pub fn beam(rest: &str, settings: &str) -> Case {
    let text = format!("beam = {{ length = 1, elements = 16 }}\nparameters = {{ EA = 1e5, EI = 1 }}\n{rest}\n");
    with(Case::parse("test", &text).unwrap_or_else(|error| panic!("{error}")), settings)
}

/// A unit beam with the default mesh, of a model that is given by its name or its source.
pub fn of_model(model: &str, parameters: &str, rest: &str) -> Case {
    let text = format!("model = '''{model}'''\nbeam.length = 1\nparameters = {{ {parameters} }}\n{rest}\n");
    Case::parse("test", &text).unwrap_or_else(|error| panic!("{error}"))
}

/// The `WIRE` of a model, with further parameters and then further sections.
pub fn wire_text(model: &str, rest: &str) -> String {
    format!("model = '''{model}'''\n{WIRE}{rest}\n")
}

pub fn wire(model: &str, rest: &str) -> Case {
    Case::parse("wire", &wire_text(model, rest)).unwrap_or_else(|error| panic!("{error}"))
}

pub fn with(mut case: Case, settings: &str) -> Case {
    settings
        .split(',')
        .filter_map(|setting| setting.split_once('='))
        .for_each(|(name, value)| case.set(name, value).unwrap());
    case
}

pub fn example(name: &str) -> Case {
    Case::parse(name, gradbeam::example(name).unwrap()).unwrap()
}

#[track_caller]
pub fn solve(case: &Case) -> Value {
    let report = case.solve(Tangent::Exact, &[]).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(report.json()["status"], "converged", "{}", case.text());
    report.json().clone()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found:e} is {:.1e} from {expected:e}", found - expected);
}

#[track_caller]
pub fn assert_same_results(a: &Value, b: &Value, tolerance: f64) {
    RESULTS.iter().for_each(|name| assert_near(number(&a[name]), number(&b[name]), tolerance));
}

/// A study's columns by name, and its statuses.
pub struct Rows {
    pub columns: HashMap<String, Vec<f64>>,
    pub status: Vec<String>,
}

impl std::ops::Index<&str> for Rows {
    type Output = Vec<f64>;
    fn index(&self, name: &str) -> &Vec<f64> {
        &self.columns[name]
    }
}

pub fn sweep_with(case: &Case, change: impl FnOnce(&mut StudyOptions)) -> Rows {
    let mut options = StudyOptions::default();
    change(&mut options);
    let study = Study::new(case, options).unwrap_or_else(|error| panic!("{error}"));
    let values = study.collect(&Control::default()).unwrap().0;
    let columns: HashMap<String, Vec<f64>> = study.columns().map(|column| column.0.into()).zip(values).collect();
    let Some((_, ColumnKind::Text(texts))) = study.columns().find(|column| column.0 == "status") else {
        panic!("no status")
    };
    Rows { status: columns["status"].iter().map(|code| texts[*code as usize].clone()).collect(), columns }
}

pub fn sweep(case: &Case) -> Rows {
    sweep_with(case, |_| {})
}

pub fn names(list: &str) -> Vec<String> {
    list.split(',').map(String::from).collect()
}

/// An empty folder to run the binary in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The JSON and the messages of solving its `case.toml`.
    #[track_caller]
    pub fn solve(&self, code: i32) -> (Value, String) {
        let (output, messages) = self.run("solve case.toml --json", code);
        (serde_json::from_str(&output).unwrap_or_default(), messages)
    }

    /// Words are split at spaces, except between double quotes.
    pub fn command(&self, line: &str) -> Command {
        let words = line
            .split('"')
            .enumerate()
            .flat_map(|(i, part)| if i % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
        let mut command = Command::new(env!("CARGO_BIN_EXE_gradbeam"));
        command.args(words).current_dir(self.0.path());
        command
    }

    /// Runs a command whose writes fail, as on a full disk, past this many blocks of 512 bytes in a file.
    #[cfg(unix)]
    pub fn run_on_small_disk(&self, line: &str, blocks: usize) -> Output {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_gradbeam")]).current_dir(self.0.path()).output().unwrap()
    }

    /// The standard output and error of a command that must exit with `code`.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "gradbeam {line}\n{stderr}");
        (stdout, stderr)
    }
}

/// Asserts that `solve` refuses a case at this line, with a message that `says` this.
#[track_caller]
pub fn assert_refused(text: &str, line: usize, says: &str) {
    let (_, message) = Folder::with(&[("case.toml", text)]).run("solve case.toml", 2);
    assert!(message.contains(&format!("case.toml:{line}:")) && message.contains(says), "{message}");
}

/// A study's CSV text is the same on one thread, on three, and from so many shards.
#[track_caller]
pub fn assert_same_for_threads_and_shards(case: &str, columns: &str, count: usize) {
    let folder = Folder::with(&[("case.toml", case)]);
    let run = |flags: &str| folder.run(&format!("sweep case.toml {columns} {flags}"), 0).0;
    let whole = run("--threads 1");
    assert_eq!(whole, run("--threads 3"));
    let shards: Vec<String> = (1..=count).map(|shard| run(&format!("--shard {shard}/{count}"))).collect();
    assert!(shards.iter().flat_map(|shard| shard.lines().skip(1)).eq(whole.lines().skip(1)));
}
