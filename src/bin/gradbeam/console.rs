//! Results go to standard output; progress and messages to standard error.

use gradbeam::{Control, Error, Report};
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

pub const STANDARD_OUTPUT: &str = "standard output";
/// How often the bar is drawn.
const REFRESH: Duration = Duration::from_millis(50);
/// A command on one case shows that it is at work once it has taken this long.
const LONG: Duration = Duration::from_millis(500);

/// How a command went, if its input was sound.
#[derive(Clone, Copy)]
pub enum Verdict {
    Done,
    /// A case or a check failed.
    Failed,
}

impl Verdict {
    pub fn failed_if(has_failed: bool) -> Self {
        if has_failed { Self::Failed } else { Self::Done }
    }
}

/// A closed standard error is no reason to fail.
pub fn tell(message: impl Display) {
    writeln!(io::stderr(), "{message}").ok();
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        tell(format_args!("warning: {warning}"));
    }
}

pub fn output_error(cause: io::Error) -> Error {
    Error::File { file: STANDARD_OUTPUT.into(), cause }
}

pub fn print(report: &Report, as_json: bool) -> Result<Verdict, Error> {
    warn(report.warnings());
    let text = if as_json { format!("{}\n", report.json()) } else { report.text().into() };
    io::stdout().write_all(text.as_bytes()).map_err(output_error)?;
    Ok(Verdict::failed_if(report.failed()))
}

/// Runs `work` with a bar on standard error, if that is a terminal that the rows do not go to.
pub fn with_progress<T>(rows: u64, prints_rows: bool, work: impl FnOnce(&Control) -> T) -> T {
    let control = &Control::default();
    if !io::stderr().is_terminal() || prints_rows && io::stdout().is_terminal() {
        return work(control);
    }
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} cases, {eta} left");
    let bar = ProgressBar::new(rows).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    showing(bar, REFRESH, |bar| bar.set_position(control.done.load(Relaxed)), || work(control))
}

/// Runs work of unknown length. If it is long, a terminal shows that it goes on, and for how long.
pub fn with_spinner<T>(work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let style = ProgressStyle::with_template("{spinner} solving, {elapsed} so far");
    let spinner = ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    showing(spinner, LONG, ProgressBar::tick, work)
}

/// Draws the bar after a delay, and again and again until `work` is done.
fn showing<T>(bar: ProgressBar, delay: Duration, draw: impl Fn(&ProgressBar) + Send, work: impl FnOnce() -> T) -> T {
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut wait = delay;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                draw(&bar);
                wait = REFRESH;
            }
            bar.finish_and_clear();
        });
        // The bar ends when this is dropped.
        let _running = running;
        work()
    })
}
