//! Times the rows of one study against those of another, on one thread.

use gradbeam::{Case, Control, Study, StudyOptions};
use std::time::Instant;

const ROUNDS: usize = 7;
pub const TIP: &[&str] = &["u_end", "w_end"];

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

/// The median of the ratio of their times a row, with its range. They take turns.
pub fn ratio(text: &str, plain: &str, columns: &[&str]) -> String {
    let mut ratios: Vec<f64> = (0..ROUNDS).map(|_| run(text, columns) / run(plain, columns)).collect();
    ratios.sort_by(f64::total_cmp);
    format!("{:.2} ({:.2} to {:.2})", ratios[ROUNDS / 2], ratios[0], ratios[ROUNDS - 1])
}
