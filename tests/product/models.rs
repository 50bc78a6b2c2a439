//! The checks of the generated code, and other people's tangents.

use crate::support::*;
use gradbeam::{ElementState, TheirWork, check_against_residual, seeded_states};

#[test]
fn every_model_passes_its_check() {
    let report = gradbeam::check(None).unwrap();
    assert!(!report.failed(), "{}", report.text());
    let checks = report.json()["checks"].as_array().unwrap();
    let has = |model: &str, term: &str, against: &str| {
        checks.iter().any(|check| check["model"] == model && check["term"] == term && check["against"] == against)
    };
    for model in ["gradient", "coupled", "hardening", "elastica"] {
        assert!(has(model, "bending", "rigid motion"));
        let terms = gradbeam::describe(Some(model), false).unwrap().json()["terms"].clone();
        assert!(terms.as_array().unwrap().iter().all(|term| has(model, term["name"].as_str().unwrap(), "the tape")));
    }
    let parts =
        [("magnets", "dipole_field"), ("electrodes", "casimir_force"), ("springs", "turning"), ("loads", "dead_force")];
    assert!(parts.iter().all(|(part, term)| has(&format!("[[{part}]]"), term, "dual numbers")));
    assert!(has("hardening with [initial] and [prestrain]", "bending", "rigid motion"));
    assert!(["slopes", "end_forces"].iter().all(|routine| has("joint", routine, "dual numbers")));
}

#[test]
fn the_energy_of_a_nonlinear_law_is_the_work_of_its_load() {
    for (model, settings) in
        [("hardening", "cubic=0.3, beta=0.05"), ("coupled", "EA=200, C=5, D=1.5"), ("elastica", "EA=50")]
    {
        let case = beam(&format!("model = '{model}'\n{TIP}"), &format!("P=3, {settings}"));
        let report = case.solve(gradbeam::Tangent::Exact, &names("P")).unwrap();
        let slopes = &report.json()["sensitivities"]["P"];
        assert_near(number(&slopes["energy"]), 3.0 * number(&slopes["w_end"]), 1e-9);
    }
}

#[test]
fn someone_elses_tangent_is_compared_and_its_fault_explained() {
    let (folder, element) = (
        Folder::with(&[]),
        "--length 0.5 --state 0,0.01,0.02,0,0.3,1.1,-0.05,-0.2,-0.4,0.25,0.6,0.9 --set EA=100 --set EI=1",
    );
    let compare = |theirs: &str, change: &dyn Fn(String) -> String, code: i32| {
        std::fs::write(folder.path("k.txt"), change(folder.run(&format!("element {element} {theirs}"), 0).0)).unwrap();
        folder.run(&format!("check --against k.txt {element} --set B=0.1 --set m_hat=3 --set phi=1"), code).0
    };
    let all = "--set B=0.1 --set m_hat=3 --set phi=1";
    assert!(compare(all, &|text| text.replace('e', "D"), 0).starts_with("all entries agree"));
    assert!(
        compare("--set m_hat=3 --set phi=1", &|text| text, 1).ends_with("the term `bending_gradient` is missing\n")
    );
    assert!(
        compare("--set B=0.1 --set m_hat=-3 --set phi=1", &|text| text, 1)
            .ends_with("the term `uniform_field` has the wrong sign\n")
    );
    let one_wrong =
        |text: String| text.replacen(text.lines().nth(3).unwrap().split_whitespace().nth(1).unwrap(), "7", 1);
    let report = compare(all, &one_wrong, 1);
    assert!(
        report.starts_with("1 wrong") && report.contains("K[u1', u1']") && !report.contains("explained"),
        "{report}"
    );
}

#[test]
fn a_function_is_compared_with_a_model_or_with_its_own_residual() {
    let mut element = ElementState::new("elastica", 0.5, [0.0; 12]);
    element.settings = [("EA", "100"), ("EI", "1")].map(|(name, value)| (name.into(), value.into())).into();
    for (sign, explanation) in [(1.0, None), (-1.0, Some("the residual has the opposite sign"))] {
        let mut theirs = |state: &[f64]| {
            let mut at_state = element.clone();
            at_state.state.copy_from_slice(state);
            let report = at_state.report()?;
            let residual = numbers(&report.json()["residual"]).iter().map(|force| sign * force).collect();
            let tangent = report.json()["tangent"].as_array().unwrap().iter().map(numbers).collect();
            Ok(TheirWork { residual: Some(residual), tangent })
        };
        let with_model = element.compare_function(&mut theirs, &[], 1e-9).unwrap();
        let with_residual = check_against_residual(&mut theirs, &seeded_states(12).unwrap()[..3], 1e-6).unwrap();
        for report in [with_model, with_residual] {
            assert_eq!((report.failed(), report.json()["explanation"].as_str()), (sign < 0.0, explanation));
        }
    }
}
