//! Installs gradbeam with a user's own models compiled in, and runs them. That is a second build, so .ci/run starts it.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

#[track_caller]
fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let stdout = String::from_utf8(stdout).unwrap();
    assert!(status.success(), "{stdout}\n{}", String::from_utf8_lossy(&stderr));
    stdout
}

/// A seeded expression that is smooth wherever the checks go. It has few brackets, so that precedence counts, and its
/// powers have negative bases.
fn random_expression(random: &mut fastrand::Rng, depth: usize, polynomial: bool) -> String {
    let leaves = ["u'", "w'", "k", "c", "0.3", "2", "w'", "u'", "tanh(w'')", "sin(x + w)/(1 + L^2)"];
    let forms = [
        "@ + @",
        "@ - @",
        "@ - (@ - @)",
        "(@)*-(@)",
        "-(@)^2",
        "(@ - 3)^2/-4",
        "(@)/2/3*(@)",
        "2^-2*(@)",
        "(-2 - (@)^2)^-3",
        "(@)/(2 + (@)^2/(1 + (@)^2))",
        "(1 + (@)^2)^(-3/2)",
        "(2 + sin(@))^(1/3)",
        "((-2 + cos(@))^2)^(1/2)",
        "(2 + cos(@))^k",
        "sqrt(3 + (@)^2)",
        "exp(-(@)^2)",
        "log(2 + (@)^2)",
        "tan(sin(@))",
        "atan(@)",
        "atan2(-2 - (@)^2, @)*0.1 + 1",
        "asin(cos(@)/2)",
        "acos(sin(@)/2)",
        "sinh(tanh(@))",
        "cosh(sin(@))",
        "abs(sin(@) - 2)",
        "max(sin(@), -2) + min(3, cos(@))",
    ];
    if depth == 0 {
        return leaves[random.usize(..if polynomial { 8 } else { leaves.len() })].into();
    }
    let form = forms[random.usize(..if polynomial { 8 } else { forms.len() })];
    form.split('@')
        .map(String::from)
        .reduce(|text, piece| text + &random_expression(random, depth - 1, polynomial) + &piece)
        .unwrap()
}

fn random_model() -> String {
    let mut random = fastrand::Rng::with_seed(11);
    let term = |index: usize| {
        let polynomial = index.is_multiple_of(3);
        let [stress, strain] = [2, 1].map(|depth| random_expression(&mut random, depth, polynomial));
        let strain = if index % 4 == 1 {
            format!("(w'*({}))'", random_expression(&mut random, 1, true))
        } else {
            format!("w'*({strain})")
        };
        format!("{} t{index}: ({stress})*delta(u' + {strain})\n", ["internal", "external"][index % 2])
    };
    format!("fields u, w\nparameter k = 1\nparameter c < 0 = -1\n{}", (0..31).map(term).collect::<String>())
}

/// The coupled model written the other natural way: through its stresses, whose terms are unsymmetric one by one.
const BY_STRESSES: &str = "extends gradient\nparameter D = 0\nM = EI*chi + D*e'\nK = C*e' + D*chi\n";

/// Its energy is integrated in pieces.
const BILINEAR: &str = "extends gradient\nM = EI*(chi + max(min(chi, 1), -1))/2\n";

/// A file that release 0.1.0 read or wrote.
fn released(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/released/models").join(name)).unwrap()
}

/// The released model source must pass its check, and finish the study that the release began with it.
fn resume_with_the_released_model(place: &Path, run: impl Fn(&str) -> String) {
    assert!(run("check bedded").ends_with(" 0 failed\n"));
    for name in ["bedded.toml", "unfinished-bedded.csv.partial", "unfinished-bedded.csv.partial.json"] {
        std::fs::write(place.join(name), released(name)).unwrap();
    }
    run("sweep bedded.toml --columns w_end,energy,torque_end,bed_max -o unfinished-bedded.csv --resume");
    let read = |name: &str| std::fs::read_to_string(place.join(name)).unwrap();
    assert!(read("unfinished-bedded.csv.json").contains(r#""version": "0.1.0""#));
    let numbers = |table: String| table.split([',', '\n']).filter_map(|cell| cell.parse().ok()).collect::<Vec<f64>>();
    let [new, old] = [read("unfinished-bedded.csv"), released("bedded.csv")].map(numbers);
    assert!(new.len() == old.len() && new.iter().zip(&old).all(|(new, old)| (new - old).abs() < 1e-9));
}

#[test]
fn the_manuals_model_seeded_random_terms_and_a_released_source() {
    let page = std::fs::read_to_string(root().join("docs/adding-a-term.md")).unwrap();
    let blocks = |language: &'static str| page.split("```").filter_map(move |block| block.strip_prefix(language));
    // A fixed place, so that a second run has nothing to build, and .ci/installations finds the dependencies built.
    let (place, target) = (
        PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("own-models"),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("own-target"),
    );
    std::fs::create_dir_all(&place).unwrap();
    let reference = std::fs::read_to_string(root().join("tests/reference/models/coupled.toml"))
        .unwrap()
        .replace("coupled", "stress_driven");
    let [source, case] = ["vw\n", "toml\n"].map(|language| blocks(language).next().unwrap());
    for (name, text) in [
        ("sprung.vw", source),
        ("sprung.toml", &case.replace("sprung.vw", "sprung")),
        ("bilinear.vw", BILINEAR),
        (
            "bilinear.toml",
            "model = 'bilinear'\nbeam.length = 1\nparameters = { EA = 1e12, EI = 1 }\nsupports = [{ x = 0, type = 'clamp' }]\nloads = [{ x = 1, couple = 2 }]",
        ),
        ("random.vw", &random_model()),
        // A model of this name was shipped later.
        ("stress_driven.vw", BY_STRESSES),
        ("stresses.toml", &reference),
        ("bedded.vw", &released("bedded.vw")),
    ] {
        if std::fs::read_to_string(place.join(name)).ok().as_deref() != Some(text) {
            std::fs::write(place.join(name), text).unwrap();
        }
    }
    let install = blocks("sh\n").find(|block| block.contains("cargo install")).unwrap().split_whitespace().skip(2);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["--config", ".ci/unoptimised.toml"]);
    cargo.args(install).args(["--force", "--root"]).arg(place.join("installed")).arg("--target-dir").arg(target);
    succeed(cargo.env("GRADBEAM_MODELS", &place).current_dir(root()));

    let gradbeam = |line: &str| {
        let mut command = Command::new(place.join("installed/bin/gradbeam"));
        command.args(line.split(' ')).current_dir(&place);
        command
    };
    let run = |line: &str| succeed(&mut gradbeam(line));
    assert!(run("models sprung").contains("Strong form") && run("check sprung").ends_with(" 0 failed\n"));
    let table = run("sweep sprung.toml --columns w_end,torque_end");
    assert_eq!(table.lines().count(), 4);
    for row in table.lines().skip(1) {
        let [_, k, _, w, torque] =
            row.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect::<Vec<f64>>()[..]
        else {
            panic!("{row}")
        };
        let load = 1e-4;
        let a = k.sqrt();
        assert!((w / (load / k * (1.0 - a.tanh() / a)) - 1.0).abs() < 1e-7, "{row}");
        assert!((torque / (load * (1.0 - 1.0 / a.cosh())) - 1.0).abs() < 1e-7, "{row}");
    }
    // One of them has the stress 2 − 2, which no check may pass.
    let random = String::from_utf8(gradbeam("check random").output().unwrap().stdout).unwrap();
    assert!(random.contains("t18\n    FAILED not tried") && random.ends_with(" 1 failed\n"), "{random}");
    let (own_terms, _parts) = random.split_once("\n[[").unwrap();
    assert_eq!(own_terms.matches("ok     the tape").count(), 30);
    // The curvature is 3, and ∫ M dχ is 1/2 up to the kink and 3 beyond.
    assert!(run("solve bilinear.toml").contains("energy       3.5\n"));
    let summary = run("solve stresses.toml");
    assert!(
        summary.contains(", stable") && summary.contains("w_end        0.6516421") && summary.contains("energy"),
        "{summary}"
    );
    resume_with_the_released_model(&place, run);
}
