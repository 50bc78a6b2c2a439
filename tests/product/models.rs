//! The checks of the generated code, the derived equations, and other people's tangents.

use crate::support::*;
use gradbeam_language::direct::{Slot, Tape};
use gradbeam_language::{Expression, Kind, Operator, parse_expression};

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

/// An expression in arbitrary functions of x: a polynomial for each name.
fn on_tape(tape: &mut Tape, expression: &Expression) -> Slot {
    let mut of = |part: &Expression| on_tape(tape, part);
    match &expression.kind {
        Kind::Number(value, _) => tape.number(*value),
        Kind::Name(name) if name == "foundation" => Slot::ZERO,
        Kind::Name(name) => {
            let mut random = fastrand::Rng::with_seed(name.as_bytes()[0].into());
            let x = tape.leaf_named("x");
            (0..7).fold(Slot::ZERO, |sum, _| {
                let pairs = [(sum, tape.leaf(x)), (tape.number(random.f64() - 0.5), Slot::ONE)];
                tape.dot(pairs)
            })
        }
        Kind::Negate(a) | Kind::Prime(a) => {
            let a = of(a);
            if matches!(expression.kind, Kind::Prime(_)) { tape.prime(a) } else { tape.negate(a) }
        }
        Kind::Binary(operator, a, b) => match (operator, of(a), of(b)) {
            (Operator::Add, a, b) => tape.add(a, b),
            (Operator::Subtract, a, b) => tape.subtract(a, b),
            (Operator::Multiply, a, b) => tape.multiply(a, b),
            other => panic!("{other:?}"),
        },
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_derived_equations_are_the_papers_16_to_23() {
    let paper = [
        "-(N*(1+u'))' - (M*w'')' - (M*w')'' + (K*(1+u'))'' - (K*u'')' - (H*w''')' + (H*w')'''",
        "-(N*w')' + (M*(1+u'))'' + (M*u'')' + (K*w')'' - (K*w'')' - (H*(1+u'))''' + (H*u''')'",
        // Eq. 18 as printed has −(M w′)′, against Eq. 16.
        "N*(1+u') + M*w'' + K*u'' + H*w''' + (M*w')' - (K*(1+u'))' - (H*w')''",
        "N*w' - M*u'' + K*w'' - H*u''' - (M*(1+u'))' - (K*w')' + (H*(1+u'))''",
        "-M*w' + K*(1+u') + (H*w')'",
        "M*(1+u') + K*w' - (H*(1+u'))'",
        // Eq. 22 gives this without its sign, which does not matter to a condition that it is zero.
        "-H*w'",
        "H*(1+u')",
    ];
    let model = gradbeam::describe(Some("gradient"), false).unwrap().json().clone();
    let value = |text: &str| {
        let mut tape = Tape::default();
        let root = on_tape(&mut tape, &parse_expression(text).unwrap());
        tape.evaluator(&[root])(&|_| 0.3.into())[0].value
    };
    assert_eq!(model["equations"].as_array().unwrap().len(), paper.len());
    for (index, written) in paper.iter().enumerate() {
        assert_near(value(model["equations"][index]["internal"].as_str().unwrap()), value(written), 1e-11);
    }
    assert!(
        gradbeam::describe(Some("gradient"), true)
            .unwrap()
            .text()
            .contains("\\text{either } w'' \\text{ or } H\\,\\left(1 + u'\\right)")
    );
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
