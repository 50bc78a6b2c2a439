//! Bad input gets exit 2 and a message that points at its line, and overwrites nothing.

use crate::support::*;
use gradbeam::{Case, Study, StudyOptions};
use proptest::prelude::*;

const GOOD: &str = r#"[beam]
length = 1
elements = 4
[parameters]
EA = 1e5
EI = 1
[[supports]]
x = 0
type = "clamp"
[[loads]]
x = "L"
fz = "P"
[sweep]
P = [1, 2]
"#;

#[test]
fn each_mistake_is_placed_and_explained() {
    let deep = format!("EI = \"{}1{}\"", "(".repeat(5000), ")".repeat(5000));
    let mistakes = [
        ("elements = 4", "elemnts = 4", 3, "did you mean `elements`"),
        ("elements = 4", "elements = 0", 3, "whole number from 1"),
        ("elements = 4", "elements = 1e9", 3, "limit of 20000"),
        ("elements = 4", "elements = 4\ntolerance = 1e-6", 4, "only one of"),
        ("elements = 4", "nodes = [0, 0.7, 0.5, 1]", 3, "in order"),
        ("length = 1", "length = -1", 2, "must be > 0"),
        ("length = 1", "length = '1 kPa'", 2, "`length` is in m, but this is in Pa"),
        ("length = 1", "length = '1 mm + 2 N'", 2, "wrong dimension"),
        ("length = 1", "length = 1 mm", 2, "needs quotes"),
        ("length = 1", "length = 1,5", 2, "decimal point"),
        ("EI = 1", "EI = -1", 6, "must be > 0, but is -1"),
        ("EI = 1", "EI = nan", 6, "finite"),
        ("EI = 1", "EI = 'sqrt(-1)'", 6, "finite"),
        ("EI = 1", "EI = '0.5 - x'", 6, "all along the beam"),
        ("EI = 1", "EI = '1.5 - P'", 6, "but is -0.5"),
        ("EI = 1", "EI = '2*EI'", 6, "in terms of itself"),
        ("EI = 1", "EI = '2*k'", 6, "unknown name `k`"),
        ("EI = 1", "Ei = 1", 6, "did you mean `EI`"),
        ("EI = 1", "", 4, "`EI` (bending stiffness) has no value"),
        ("EI = 1", &deep, 6, "deep"),
        ("EI = 1", "EI = 1\nbetta = 1", 7, "did you mean `beta`"),
        ("EI = 1", "EI = 1\nbeta = 1\nB = 1", 7, "which is given too"),
        ("EI = 1", "EI = 1\nfield = '1 mT'", 7, "also needs `magnetisation`"),
        ("\"clamp\"", "\"clamped\"", 9, "clamp, pin, roller, slider"),
        ("\"clamp\"\n[[loads]]\nx = \"L\"\nfz", "\"pin\"\n[[loads]]\nx = \"L\"\ncouple", 8, "free to turn"),
        ("\"clamp\"", "\"slider\"", 8, "along x"),
        ("[[supports]]\nx = 0\ntype = \"clamp\"", "", 4, "add [[supports]]"),
        ("[[loads]]", "[[supports]]\nx = 0\ntype = 'pin'\nw = 1\n[[loads]]", 11, "contradicts"),
        ("x = \"L\"", "x = 1.5", 11, "give an x from 0 to L = 1"),
        ("[sweep]", "[[segments]]\nfrom = 0.6\nto = 0.4\nEI = 2\n[sweep]", 14, "from < to"),
        ("[1, 2]", "[]", 14, "at least one"),
        ("[1, 2]", "{ from = 0, to = 1, count = 3, spacing = 'log' }", 14, "neither may be zero"),
        ("[1, 2]", "{ from = 0, to = 1, count = 1e9 }\nqz = [1, 2]", 14, "limit of 1000000000 cases"),
        ("[1, 2]", "[1]\nbeta = [0, -1]", 15, "must be >= 0"),
    ];
    for (old, new, line, advice) in mistakes {
        let folder = Folder::with(&[("case.toml", &GOOD.replace(old, new)), ("rows.csv", "kept")]);
        let (output, message) = folder.run("sweep case.toml -o rows.csv", 2);
        assert!(
            message.starts_with(&format!("error: case.toml:{line}:")) && message.contains(advice),
            "{new:.60}\n{message}"
        );
        assert!(output.is_empty() && folder.read("rows.csv") == "kept" && !folder.path("rows.csv.partial").exists());
    }
}

#[test]
fn bad_commands_are_refused_before_any_work() {
    let folder = Folder::with(&[("case.toml", GOOD), ("huge.toml", &"#".repeat(5 << 20)), ("rows.csv", "P\n1\n")]);
    for (command, advice) in [
        ("solve absent.toml", "absent.toml"),
        ("solve huge.toml", "limit of 4 MiB"),
        ("solve case.toml --set EI=0", "the setting EI=0"),
        ("solve case.toml --plot nowhere/shape.svg", "folder does not exist"),
        ("solve case.toml --plot shape.png", ".svg"),
        ("sweep case.toml --table rows.csv -o rows.csv", "already reads"),
        ("sweep case.toml --columns wend", "did you mean `w_end`"),
        ("sweep case.toml --shard 5/4", "no shard 5/4"),
        ("sweep case.toml --sensitivities Q", "nothing uses `Q`"),
        ("trace case.toml", "no [trace]"),
        ("models gradent", "did you mean `gradient`"),
        ("init -o case.toml", "exists already"),
    ] {
        let message = folder.run(command, 2).1;
        assert!(message.contains(advice), "{command}: {message}");
    }
}

#[test]
fn doubtful_input_is_warned_of() {
    let folder = Folder::with(&[("case.toml", GOOD), ("units.toml", gradbeam::example("zhao-cantilever").unwrap())]);
    assert!(folder.run("solve case.toml --set phi=90 --set m_hat=0.1", 0).1.contains("read in radians"));
    assert_eq!(folder.run("solve case.toml --set \"phi=400 deg\" --set psi=3*pi --set m_hat=0.1", 0).1, "");
    let weight = "--set density=1 --set area=1 --set gravity=1 --set qz=-density*area*gravity";
    assert!(folder.run(&format!("solve case.toml {weight}"), 0).1.contains("already gives the load `gravity_load`"));
    assert!(folder.run("solve units.toml --set width=5", 0).1.contains("read as 5 m"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_case_gives_an_error_or_a_study(
        example in prop::sample::select(&["guidewire", "elastica", "snap-map", "sampled-study"][..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4_usize, "[-0-9a-zL\"'=\\[\\]{},.*^()\nµ° ]{0,3}"), 1..4),
    ) {
        let mut text: Vec<char> = gradbeam::example(example).unwrap().lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n").chars().collect();
        for (place, length, new) in edits {
            let start = place.index(text.len());
            text.splice(start..(start + length).min(text.len()), new.chars());
        }
        let outcome = Case::parse("case", &text.iter().collect::<String>()).and_then(|case| Study::new(&case, StudyOptions::default()));
        prop_assert!(outcome.map_or_else(|error| error.to_string().starts_with("case:"), |study| study.rows() > 0));
    }
}
