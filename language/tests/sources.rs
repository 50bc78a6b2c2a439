//! Mistakes in model sources, and the parts that the checks rest on.

use gradbeam_language::{Error, Library, Model, Source, gauss_legendre};
use proptest::prelude::*;
use std::path::Path;

fn shipped() -> Library {
    Library::shipped(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../kernel/models")).unwrap()
}

fn model(text: &str) -> Result<Model, Error> {
    let (source, mut library) =
        (Source { name: "mine".into(), file: "mine.vw".into(), text: text.into(), fragment: false }, shipped());
    library.sources.push(source.clone());
    gradbeam_language::resolve(&library, &source)
}

#[test]
fn mistakes_have_their_line_and_column() {
    let doubling: String = (1..40).map(|i| format!("a{i} = sin(a{0}) + cos(a{0})\n", i - 1)).collect();
    let mistakes = [
        ("internal t: EI*chii*delta(chi)", 2, 16, "did you mean `chi`"),
        ("internal t: chi''*delta(e)", 2, 13, "derivative 4"),
        ("internal t: delta(e)*delta(chi)", 2, 13, "not linear"),
        ("internal t: N*delta(e) + M", 2, 13, "not linear"),
        ("internal t: 2*sin(delta(e))", 2, 15, "not linear"),
        ("internal t: N*e", 2, 10, "needs a factor delta"),
        ("internal t: N*delta(EA)", 2, 15, "variation is zero"),
        ("internal t: EI*(1 + e/chi)*delta(chi)", 2, 21, "straight beam"),
        ("\ninternal t: sqrt(chi^2)*delta(chi) + log(e)*delta(e)", 3, 38, "straight beam"),
        ("internal t: sqrt(e)*delta(e)", 2, 13, "straight beam"),
        ("a = b\nb = a", 3, 5, "in terms of itself"),
        ("a = 1\na = 2", 3, 1, "twice"),
        ("parameter k = 2*q", 2, 17, "unknown name `q`"),
        ("internl t: N*delta(e)", 2, 1, "did you mean `internal`"),
        ("a = (1 + e", 2, 5, "never closed"),
        ("extends mine", 2, 9, "extends itself"),
        (&format!("a0 = e\n{doubling}"), 10, 6, "too large"),
    ];
    for (text, line, column, advice) in mistakes {
        let error = model(&format!("extends gradient\n{text}")).unwrap_err();
        assert!((error.line, error.column) == (line, column) && error.message.contains(advice), "{error}");
    }
}

#[test]
fn a_model_replaces_and_removes_what_it_inherits() {
    let mine = model("extends gradient\nremove stretching_gradient\nparameter k > 0 = 2\nM = k*chi").unwrap();
    let bending = mine.terms.iter().find(|term| term.name == "bending").unwrap();
    assert_eq!(mine.graph.parameters([bending.work]), ["k"]);
    assert!(mine.terms.iter().all(|term| term.name != "stretching_gradient"));
}

#[test]
fn gauss_rules_are_exact_to_their_degree() {
    for count in 1..=40 {
        for power in (0..2 * count).step_by(2) {
            let integral: f64 = gauss_legendre(count as usize).iter().map(|(x, weight)| weight * x.powi(power)).sum();
            assert!((integral - 2.0 / f64::from(power + 1)).abs() < 1e-14, "{count} points, power {power}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_source_gives_an_error_inside_it_or_a_model(
        name in prop::sample::select(&["gradient", "loads", "elastica", "coupled"][..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, "[-0-9a-z'=:|<>\\[\\],.*/^()#\n²µ\\PC]{0,4}"), 1..5),
    ) {
        let mut text: Vec<char> = shipped().source(name).unwrap().text.chars().collect();
        for (place, length, new) in edits {
            let start = place.index(text.len());
            text.splice(start..(start + length).min(text.len()), new.chars());
        }
        let text: String = text.into_iter().collect();
        match model(&text) {
            Ok(model) => prop_assert!(!model.terms.is_empty()),
            Err(error) => prop_assert!(error.file != "mine.vw" || error.line <= text.lines().count() + 1),
        }
    }
}
