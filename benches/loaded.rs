//! Loaded models against their compiled forms, on the scattered study and one thread: `cargo bench --bench loaded`.

use gradbeam::{Case, Control, Study, StudyOptions};
use std::time::Instant;

const STUDY: &str = include_str!("peers/scattered.toml");
const ROUNDS: usize = 7;
/// The two tables must agree to this.
const AGREEMENT: f64 = 1e-8;

/// The shipped `coupled` and `hardening`, each with its parameter renamed, so that no generated code fits the new term.
const COUPLED: &str = "extends gradient\nparameter own = 0\ninternal coupling: delta(own*e'*chi)\n";
const HARDENING: &str = "extends gradient\nparameter own = 0\nM = EI*chi + own*chi^3\n";
/// The term of docs/adding-a-term.md. It is timed if a build has that page's model.
const SPRUNG: &str = "extends gradient\nparameter own = 0\ninternal bed: own*theta*delta(theta)\n";

fn case(model: &str, settings: &[(&str, &str)]) -> Option<Case> {
    let mut case = Case::parse("scattered", &format!("model = '''{model}'''\n{STUDY}")).ok()?;
    settings.iter().try_for_each(|(name, value)| case.set(name, value)).ok()?;
    Some(case)
}

/// The seconds that it takes, and the tip's deflections.
fn run(case: &Case) -> (f64, Vec<f64>) {
    let mut options = StudyOptions::default();
    options.columns = vec!["u_end".into(), "w_end".into()];
    options.threads = 1;
    let clock = Instant::now();
    let rows = Study::new(case, options).and_then(|study| study.collect_rows(&Control::default())).expect("it runs");
    (clock.elapsed().as_secs_f64(), rows.numbers("w_end").expect("it was asked for").into())
}

fn compare(name: &str, compiled: Option<Case>, loaded: Option<Case>) {
    let Some((compiled, loaded)) = compiled.zip(loaded) else { return println!("{name:<36}not in this build") };
    let round = |_| {
        let [(fast, expected), (slow, found)] = [&compiled, &loaded].map(run);
        assert!(expected.iter().zip(found).all(|(expected, found)| (expected - found).abs() < AGREEMENT));
        fast / slow
    };
    let mut ratios: Vec<f64> = (0..ROUNDS).map(round).collect();
    ratios.sort_by(f64::total_cmp);
    println!("{name:<36}{:.2} ({:.2} to {:.2})", ratios[ROUNDS / 2], ratios[0], ratios[ROUNDS - 1]);
}

fn main() {
    println!("{:<36}its rate over that of the compiled form", "loaded model");
    let added = [("sprung", "spring", SPRUNG), ("coupled", "D", COUPLED), ("hardening", "cubic", HARDENING)];
    for (name, parameter, source) in added {
        let [compiled, loaded] =
            [(name, parameter), (source, "own")].map(|(model, own)| case(model, &[("C", "1"), (own, "0.02")]));
        compare(&format!("{name}: one term on a tape"), compiled, loaded);
    }
    compare(
        "gradient: no generated code",
        case("gradient", &[]),
        case("gradient", &[]).and_then(|case| case.on_tape().ok()),
    );
}
