//! Values from a method that shares nothing with the finite element; see docs/validation.md.

use crate::support::*;
use gradbeam::{Case, Tangent};
use serde_json::Value;

fn read(json: &Value, quantity: &str) -> f64 {
    let list = |name: &str| json[name].as_array().unwrap();
    match quantity.split_once('_').unwrap_or((quantity, "")) {
        ("count", _) => list("equilibria").len() as f64,
        ("events", _) => list("events").len() as f64,
        ("touched", _) => f64::from(json["status"] == "touched"),
        ("abs", rest) => read(json, rest).abs(),
        ("reaction1", part) => number(&list("reactions")[0][part]),
        ("reaction2", part) => number(&list("reactions")[1][part]),
        ("first", kind) => number(&list("events").iter().find(|event| event["kind"] == kind).unwrap()["value"]),
        _ => json[quantity].as_bool().map_or_else(|| number(&json[quantity]), f64::from),
    }
}

fn check_group(group: &str) {
    check_group_with(group, |case| case, |_| 1.0);
}

/// The results are taken in units of `unit_of`, which gets the changed case.
fn check_group_with(group: &str, change: fn(Case) -> Case, unit_of: fn((&Case, &str)) -> f64) {
    let folder = root().join("tests/reference");
    let table = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table
        .lines()
        .filter(|line| line.starts_with(&format!("{group}/")))
        .map(|line| line.split(',').collect())
        .collect();
    assert!(!rows.is_empty());
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let case = change(Case::open(&folder.join(format!("{}.toml", rows[0][0]))).unwrap());
        let report = match rows[0][1] {
            "solve" => case.solve(Tangent::Exact, &[]),
            "trace" => case.trace(Tangent::Exact),
            _ => case.equilibria(Tangent::Exact),
        };
        let json = report.unwrap().json().clone();
        for row in rows {
            let found = read(&json, row[2]) / unit_of((&case, row[2]));
            let [expected, tolerance]: [f64; 2] = [row[3], row[4]].map(|cell| cell.parse().unwrap());
            assert!((found - expected).abs() <= tolerance, "{row:?}: found {found}");
        }
    }
}

#[test]
fn core() {
    check_group("core");
}

#[test]
fn models() {
    check_group("models");
}

#[test]
fn paths() {
    check_group("paths");
}

#[test]
fn real() {
    check_group("real");
}

#[test]
fn hard() {
    check_group("hard");
}

#[test]
fn steps() {
    check_group("steps");
}

#[test]
fn devices() {
    check_group("devices");
}

#[test]
fn vibration() {
    check_group("vibration");
}

#[test]
fn spectra() {
    check_group("spectra");
}

#[test]
fn fields() {
    check_group("fields");
}

#[test]
fn sources() {
    check_group("sources");
}

/// In SI, the unit of a key or a result on a beam of 7 µm, with EI/L² = 30 nN, 2e-10 kg/m and 5 mV.
fn small_unit(name: &str) -> f64 {
    let [length, force, mass, volt] = [7e-6, 3e-8, 2e-10_f64, 5e-3];
    match name {
        "length" | "x" | "lc" | "width" | "thickness" | "u_end" | "w_end" => length,
        "EA" | "GA" | "m_hat" | "fz" | "P" | "to" | "first_branch" => force,
        "qz" => force / length,
        "couple" => force * length,
        "EI" => force * length.powi(2),
        "B" => force * length.powi(4),
        "mass" => mass,
        "rotary_inertia" => mass * length.powi(2),
        "omega1" | "omega2" | "omega3" => (force / mass).sqrt() / length,
        "flexo" => force / volt,
        "permittivity" => force / volt.powi(2),
        "potential" => volt,
        _ => 1.0,
    }
}

#[test]
fn fields_in_si_at_micrometres() {
    fn shrunk(case: Case) -> Case {
        let scaled = |line: &str| match line.split_once(" = ") {
            Some((key, value)) if small_unit(key) != 1.0 && value != "\"L\"" => {
                format!("{key} = '({})*{:e}'\n", value.trim_matches('"'), small_unit(key))
            }
            _ => format!("{line}\n"),
        };
        if is_in_micrometres(&case) {
            case
        } else {
            Case::parse("small", &String::from_iter(case.text().lines().map(scaled))).unwrap()
        }
    }

    fn is_in_micrometres(case: &Case) -> bool {
        case.text().contains(" um")
    }
    check_group_with("fields", shrunk, |(case, name)| if is_in_micrometres(case) { 1.0 } else { small_unit(name) });
}

#[test]
fn with_no_generated_code() {
    for group in ["core", "models", "paths", "real", "fields"] {
        check_group_with(group, |case| case.on_tape().unwrap(), |_| 1.0);
    }
}
