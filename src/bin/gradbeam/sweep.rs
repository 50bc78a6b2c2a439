//! `gradbeam sweep`, with its progress bar.

use crate::arguments::Sweep;
use crate::{STANDARD_OUTPUT, file_error, open, tell, warn};
use gradbeam::{ColumnKind, Control, Error, Study, StudyOptions, Table, Tally, write_whole};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// Runs `work` with a bar on standard error, if that is a terminal that the rows do not go to.
fn with_progress<T>(rows: u64, prints_rows: bool, work: impl FnOnce(&Control) -> T) -> T {
    let control = &Control::default();
    if !std::io::stderr().is_terminal() || prints_rows && std::io::stdout().is_terminal() {
        return work(control);
    }
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} cases, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, (running, ended)) = (ProgressBar::new(rows).with_style(style), channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(control.done.load(Relaxed));
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(control)
    })
}

/// A list with an object for each row.
fn print_json(study: &Study, control: &Control) -> Result<Tally, Error> {
    let (columns, tally) = study.collect(control)?;
    let cell = |value: f64, kind: &ColumnKind| match kind {
        _ if value.is_nan() => Value::Null,
        ColumnKind::Integer => json!(value as u64),
        ColumnKind::Flag => json!(value != 0.0),
        ColumnKind::Text(texts) => json!(texts[value as usize]),
        _ => json!(value),
    };
    let row = |row: usize| {
        study.columns().zip(&columns).map(|((name, kind), values)| (name, cell(values[row], kind))).collect::<Value>()
    };
    let mut out = std::io::BufWriter::new(std::io::stdout());
    let rows = write!(out, "[").and_then(|()| {
        (0..columns[0].len()).try_for_each(|i| write!(out, "{}\n{}", if i > 0 { "," } else { "" }, row(i)))
    });
    rows.and_then(|()| writeln!(out, "\n]")).and_then(|()| out.flush()).map_err(file_error(STANDARD_OUTPUT))?;
    Ok(tally)
}

pub fn run(arguments: Sweep) -> Result<bool, Error> {
    let (common, clock) = (&arguments.common, Instant::now());
    let case = open(common, &[&arguments.table, &arguments.measured], &[&arguments.plot_shapes])?;
    let mut options = StudyOptions::default();
    (options.columns, options.sensitivities, options.instructions) =
        (arguments.columns, arguments.sensitivities, arguments.instructions);
    (options.shape, options.shard, options.threads) =
        (arguments.shape.unwrap_or(0), arguments.shard, arguments.threads.unwrap_or(0).into());
    (options.tangent, options.table) =
        (common.tangent.into(), arguments.table.as_deref().map(Table::open).transpose()?);
    let (study, measured) = (Study::new(&case, options)?, arguments.measured.as_deref().map(Table::open).transpose()?);
    let mut picture =
        common.plot.as_ref().map(|_| study.picture(common.plot_result.as_deref(), measured.as_ref())).transpose()?;
    let shapes = arguments.plot_shapes.as_ref().map(|_| study.draw_shapes()).transpose()?;
    warn(study.warnings());
    let tally = with_progress(study.rows(), common.output.is_none(), |control| match &common.output {
        Some(path) => study.write_with(path, arguments.resume, picture.as_mut(), control),
        None if arguments.json => print_json(&study, control),
        None => study.write_csv(&mut std::io::stdout(), Path::new(STANDARD_OUTPUT), picture.as_mut(), control),
    })?;
    for (path, svg) in [
        common.plot.as_ref().zip(picture.map(|picture| study.draw(picture))),
        arguments.plot_shapes.as_ref().zip(shapes),
    ]
    .into_iter()
    .flatten()
    {
        write_whole(path, &svg)?;
    }
    warn(&tally.warnings);
    if let Some(path) = &common.output {
        let resumed =
            if tally.resumed > 0 { format!(", {} of them from before", tally.resumed) } else { String::new() };
        tell(format_args!(
            "wrote {} rows to {} in {:.2} s{resumed}",
            study.rows(),
            path.display(),
            clock.elapsed().as_secs_f64()
        ));
    }
    if tally.failed > 0 {
        tell(format_args!("{} of {} cases failed; `status` has the cause of each", tally.failed, study.rows()));
    }
    Ok(tally.failed == 0)
}
