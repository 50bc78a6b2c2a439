//! What a row costs with a magnet, an electrode or an initial shape, on one thread: `cargo bench --bench devices`.

use gradbeam::{Case, Control, Study, StudyOptions};
use std::time::Instant;

const ROUNDS: usize = 7;
const SCATTERED: &str = include_str!("../peers/scattered.toml");
const SNAP_MAP: &str = include_str!("snap-map.toml");
const TIP: &[&str] = &["u_end", "w_end"];

/// The seconds that a row takes.
fn run(text: &str, columns: &[&str]) -> f64 {
    let case = Case::parse("study", text).expect("it is valid");
    let mut options = StudyOptions::default();
    options.columns = columns.iter().map(ToString::to_string).collect();
    options.threads = 1;
    let clock = Instant::now();
    let rows = Study::new(&case, options).and_then(|study| study.collect_rows(&Control::default())).expect("it runs");
    let seconds = clock.elapsed().as_secs_f64();
    let results = rows.numbers(columns[0]).expect("it was asked for");
    assert!(results.iter().all(|result| result.is_finite()));
    seconds / results.len() as f64
}

fn main() {
    println!("{:<12}its time a row over that of the plain study", "study");
    for (name, text, plain, columns) in [
        ("magnet", include_str!("magnet.toml"), SCATTERED, TIP),
        ("electrode", include_str!("electrode.toml"), SCATTERED, TIP),
        ("angle", include_str!("angle.toml"), SCATTERED, TIP),
        ("height", include_str!("height.toml"), SCATTERED, TIP),
        ("pull-in", include_str!("pull-in.toml"), SNAP_MAP, &["first_fold"]),
    ] {
        let mut ratios: Vec<f64> = (0..ROUNDS).map(|_| run(text, columns) / run(plain, columns)).collect();
        ratios.sort_by(f64::total_cmp);
        println!("{name:<12}{:.2} ({:.2} to {:.2})", ratios[ROUNDS / 2], ratios[0], ratios[ROUNDS - 1]);
    }
}
