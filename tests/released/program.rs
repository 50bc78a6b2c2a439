//! A program written against release 0.1.0, which uses its whole public interface. It must keep working as it is.

use gradbeam::{Case, ColumnKind, Control, ElementState, Error, Report, Study, StudyOptions, Table, Tally, Tangent};
use std::path::Path;
use std::sync::atomic::Ordering;

const CANTILEVER: &str = r#"
beam = { length = 1, elements = 8 }
parameters = { EA = 1e5, EI = 1, m_hat = 10, phi = "90 deg" }
supports = [{ x = 0, type = "clamp" }]
trace = { parameter = "phi", to = "300 deg" }
"#;

fn shared_between_threads<T: Send + Sync + 'static>(_: &T) {}

fn single_cases(folder: &Path) -> Result<(), Error> {
    let file = folder.join("case.toml");
    gradbeam::ensure_writable(&[&file], &[])?;
    gradbeam::write_whole(&file, CANTILEVER)?;
    let mut case: Case = Case::open(&file)?.clone();
    assert_eq!(case.text(), CANTILEVER);
    assert!(!format!("{case:?}").is_empty());
    case.set("B", "0.2")?;

    for tangent in [Tangent::default(), Tangent::Central, Tangent::Forward] {
        let name = match tangent {
            Tangent::Exact => "exact",
            Tangent::Central => "central",
            Tangent::Forward => "forward",
        };
        let report: Report = case.solve(tangent, &["m_hat".to_string()])?;
        assert!(!report.failed() && report.warnings().is_empty(), "{name}");
        assert!(report.json()["w_end"].as_f64().unwrap() > 0.5);
        assert!(report.json()["sensitivities"]["m_hat"]["w_end"].as_f64().unwrap() > 0.0);
        assert!(report.text().starts_with("converged"));
        assert!(report.csv().unwrap().starts_with("x,u,w,theta,"));
        assert!(report.svg(Some("moment"))?.unwrap().contains("<svg"));
        shared_between_threads(&report.clone());
    }
    let commands: [fn(&Case, Tangent) -> Result<Report, Error>; 2] = [Case::trace, Case::equilibria];
    let [path, states] = commands.map(|command| command(&case, Tangent::Exact).unwrap());
    assert!((path.json()["events"][0]["value"].as_f64().unwrap() - 4.429688).abs() < 1e-5);
    assert!(path.svg(None)?.is_some());
    assert_eq!(states.json()["equilibria"].as_array().unwrap().len(), 1);
    assert!(Report::default().csv().is_none());
    shared_between_threads(&case);

    // A case with no equilibrium is a report, and not an error.
    let stubby = "beam = { length = 1, elements = 8 }\nparameters = { EA = 1e3, EI = 1 }\n\
        supports = [{ x = 0, type = 'clamp' }]\nloads = [{ x = 1, couple = 50 }]";
    let report = Case::parse("stubby", stubby)?.solve(Tangent::Exact, &[])?;
    assert!(report.failed() && report.json()["status"].as_str().unwrap().starts_with("collapsed"));
    Ok(())
}

fn errors(folder: &Path) {
    match Case::parse("bad.toml", "[beam]\nlength = 1\nelemnts = 8") {
        Err(Error::Input(message)) => {
            let message: String = message;
            assert!(message.starts_with("bad.toml:3:1: "));
        }
        _ => panic!("bad input is `Error::Input`"),
    }
    match Case::open(&folder.join("missing.toml")) {
        Err(Error::File { file, cause }) => {
            assert!(file.ends_with("missing.toml") && cause.kind() == std::io::ErrorKind::NotFound)
        }
        _ => panic!("a missing file is `Error::File`"),
    }
    let own: Box<dyn std::error::Error + Send + Sync> = Error::Input("my own".into()).into();
    assert_eq!(own.to_string(), "my own");
    let _ = Error::File { file: "mine".into(), cause: std::io::Error::other("mine") };
}

fn studies(folder: &Path) -> Result<(), Error> {
    let mut case = Case::parse("cantilever", CANTILEVER)?;
    case.follow("phi", &[0.0, 0.5, 1.0])?;
    let mut options = StudyOptions::default();
    options.columns = vec!["w_end".into(), "stable".into(), "iterations".into()];
    options.table = Some(Table::of_columns(&[("m_hat", &[1.0, 2.0, 3.0, 4.0])])?);
    options.shape = 2;
    options.sensitivities = vec!["EI".into()];
    options.shard = Some((2, 2));
    options.threads = 1;
    options.tangent = Tangent::Exact;
    options.instructions = Some("scalar".into());
    let study = Study::new(&case, options.clone())?;
    assert_eq!(study.rows(), 6);
    assert_eq!(study.dimensions(), [(4, vec!["m_hat"]), (3, vec!["phi"])]);
    assert!(study.warnings().is_empty() && study.record()["format"] == 1);
    let kinds: Vec<(&str, &ColumnKind)> = study.columns().collect();
    assert!(matches!(kinds[3], ("status", ColumnKind::Text(texts)) if texts[0] == "converged"));
    assert_eq!([kinds[4].1, kinds[5].1, kinds[6].1], [&ColumnKind::Number, &ColumnKind::Flag, &ColumnKind::Integer]);

    let control = Control::default();
    let (columns, tally): (Vec<Vec<f64>>, Tally) = study.collect(&control)?;
    assert_eq!(columns[0], [6.0, 7.0, 8.0, 9.0, 10.0, 11.0]);
    assert_eq!(control.done.load(Ordering::Relaxed), 6);
    assert!(tally.resumed == 0 && tally.failed == 0 && tally.warnings.is_empty());
    for name in ["rows.csv", "rows.parquet"] {
        study.write(&folder.join(name), false, &control)?;
        assert_eq!(study.write(&folder.join(name), true, &control)?.resumed, 6);
    }

    let mut picture = study.picture(Some("w_end"), None)?;
    let mut csv = Vec::new();
    study.write_csv(&mut csv, Path::new("memory"), Some(&mut picture), &control)?;
    study.write_with(&folder.join("rows.csv"), false, Some(&mut picture), &control)?;
    assert_eq!(csv, std::fs::read(folder.join("rows.csv")).unwrap());
    assert!(study.draw(picture).contains("<svg") && study.draw_shapes()?.contains("<svg"));

    control.cancel.store(true, Ordering::Relaxed);
    assert!(matches!(study.collect(&control), Err(Error::Cancelled)));
    shared_between_threads(&study);

    let text = gradbeam::example("zhao-cantilever")?;
    let (name, table) = gradbeam::tables_of_example(text).find(|table| table.0 == "zhao-fields.csv").unwrap();
    gradbeam::write_whole(&folder.join(name), table)?;
    let mut options = StudyOptions::default();
    options.table = Some(Table::open(&folder.join(name))?);
    assert_eq!(Study::new(&Case::parse("zhao", text)?, options)?.rows(), 12);
    Ok(())
}

fn elements(folder: &Path) -> Result<(), Error> {
    let mut element = ElementState::new("gradient", 1.0, [0.0; 12]);
    element.model = "elastica".to_string();
    element.length = 0.5;
    element.state[10] = 0.3;
    element.settings = vec![("EA".into(), "100".into()), ("EI".into(), "1".into())];
    let report = element.report()?;
    let entry = |i: usize, j: usize| report.json()["tangent"][i][j].as_f64().unwrap();
    let tangent: [[f64; 12]; 12] = std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)));
    assert!(!element.compare(&tangent, None, 1e-9)?.failed());
    assert!(element.clone().compare(&tangent, Some(&[1.0; 12]), 1e-9)?.failed());
    gradbeam::write_whole(&folder.join("k.txt"), report.text())?;
    assert!(!element.compare_with_file(&folder.join("k.txt"), 1e-9)?.failed());

    assert_eq!(gradbeam::check(Some("elastica"))?.json()["status"], "passed");
    assert!(gradbeam::describe(None, false)?.text().contains("gradient"));
    assert!(gradbeam::describe(Some("gradient"), true)?.text().starts_with("\\["));
    Ok(())
}

pub fn main() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    single_cases(folder.path())?;
    errors(folder.path());
    studies(folder.path())?;
    elements(folder.path())
}
