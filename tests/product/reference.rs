//! Values from a method that shares nothing with the finite element; see docs/validation.md.

use crate::support::*;
use gradbeam::{Case, Tangent};

fn check_group(group: &str) {
    let folder = root().join("tests/reference");
    let table = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table
        .lines()
        .filter(|line| line.starts_with(&format!("{group}/")))
        .map(|line| line.split(',').collect())
        .collect();
    assert!(!rows.is_empty());
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let case = Case::open(&folder.join(format!("{}.toml", rows[0][0]))).unwrap();
        let report = match rows[0][1] {
            "solve" => case.solve(Tangent::Exact, &[]),
            "trace" => case.trace(Tangent::Exact),
            _ => case.equilibria(Tangent::Exact),
        };
        let json = report.unwrap().json().clone();
        for row in rows {
            let found = match (row[2], row[2].strip_prefix("first_")) {
                ("count", _) => json["equilibria"].as_array().unwrap().len() as f64,
                ("stable", _) => f64::from(json["stable"].as_bool().unwrap()),
                (_, Some(kind)) => number(
                    &json["events"].as_array().unwrap().iter().find(|event| event["kind"] == kind).unwrap()["value"],
                ),
                (name, None) => number(&json[name]),
            };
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
