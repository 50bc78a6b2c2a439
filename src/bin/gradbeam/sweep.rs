//! `gradbeam sweep`.

use crate::arguments::{Sweep, is_printed};
use crate::console::{STANDARD_OUTPUT, Verdict, output_error, tell, warn, with_progress};
use crate::open::{ensure_one_printer, open_case};
use gradbeam::{Case, Cell, Control, Error, PictureRequest, Rows, Study, StudyOptions, Tally, write_whole};
use serde_json::Value;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

pub fn sweep(arguments: &Sweep) -> Result<Verdict, Error> {
    let clock = Instant::now();
    let common = &arguments.common;
    let prints_rows = common.output.is_none() || is_printed(&common.output);
    let Sweep { plot_shapes, animate, .. } = arguments;
    ensure_one_printer(&[prints_rows, is_printed(&common.plot), is_printed(plot_shapes), is_printed(animate)])?;
    let case = open_case(common, &[&arguments.table, &arguments.measured], &[plot_shapes, animate])?;
    let study = Study::new(&case, options(arguments, &case)?)?;
    let open_measured = |path| case.open_measured(path, &texts(&arguments.measured_headings));
    let measured = arguments.measured.as_deref().map(open_measured).transpose()?;
    let request = PictureRequest {
        result: common.plot_result.as_deref(),
        measured: measured.as_ref(),
        kind: arguments.plot_as.map(Into::into),
        slices: &arguments.plot_slice,
    };
    let mut picture = common.plot.as_ref().map(|_| study.picture_with(&request)).transpose()?;
    let shapes = plot_shapes.as_ref().map(|_| study.draw_shapes()).transpose()?;
    let animation = animate.as_ref().map(|_| study.animate()).transpose()?;
    warn(study.warnings());
    warn(picture.as_ref().map_or(&[], |picture| picture.warnings()));

    let tally = with_progress(study.rows(), prints_rows, |control| match &common.output {
        Some(path) => study.write_with(path, arguments.resume, picture.as_mut(), control),
        None if arguments.json => print_json(&study, control),
        None => study.write_csv(&mut io::stdout(), Path::new(STANDARD_OUTPUT), picture.as_mut(), control),
    })?;
    let plots =
        [(&common.plot, picture.map(|picture| study.draw(picture))), (plot_shapes, shapes), (animate, animation)];
    for (path, svg) in plots.into_iter().filter_map(|(path, svg)| path.as_ref().zip(svg)) {
        write_whole(path, &svg).inspect_err(|_| {
            if !prints_rows {
                tell("the rows are all written; run the same command with --resume to draw them");
            }
        })?;
    }

    warn(&tally.warnings);
    let Tally { resumed, failed, .. } = tally;
    let rows = study.rows();
    if let Some(path) = common.output.as_ref().filter(|_| !prints_rows) {
        let seconds = clock.elapsed().as_secs_f64();
        let resumed = if resumed > 0 { format!(", {resumed} of them from before") } else { String::new() };
        tell(format_args!("wrote {rows} rows to {} in {seconds:.2} s{resumed}", path.display()));
    }
    if failed > 0 {
        tell(format_args!("{failed} of {rows} cases failed; `status` has the cause of each"));
    }
    Ok(Verdict::failed_if(failed > 0))
}

fn texts(list: &[String]) -> Vec<&str> {
    list.iter().map(String::as_str).collect()
}

fn options(arguments: &Sweep, case: &Case) -> Result<StudyOptions, Error> {
    let open_table = |path| case.open_table(path, &texts(&arguments.carry), &texts(&arguments.headings));
    let mut options = StudyOptions::default();
    options.columns.clone_from(&arguments.columns);
    options.table = arguments.table.as_deref().map(open_table).transpose()?;
    options.follow = arguments.follow;
    options.shape = arguments.shape.unwrap_or(0);
    options.sensitivities.clone_from(&arguments.sensitivities);
    options.shard = arguments.shard;
    options.threads = arguments.threads.unwrap_or(0).into();
    options.tangent = arguments.common.tangent.into();
    options.instructions.clone_from(&arguments.instructions);
    Ok(options)
}

fn print_json(study: &Study, control: &Control) -> Result<Tally, Error> {
    let rows = study.collect_rows(control)?;
    write_json(&rows, BufWriter::new(io::stdout())).map_err(output_error)?;
    Ok(rows.tally().clone())
}

/// A list with an object for each row, each on a line.
fn write_json(rows: &Rows, mut out: impl Write) -> io::Result<()> {
    let value = |cell: Cell| match cell {
        Cell::Number(number) => number.into(),
        Cell::Integer(count) => count.into(),
        Cell::Flag(flag) => flag.into(),
        Cell::Text(text) => text.into(),
        _ => Value::Null,
    };
    write!(out, "[")?;
    for (index, row) in rows.iter().enumerate() {
        let object: Value = row.cells().map(|(name, cell)| (name, value(cell))).collect();
        write!(out, "{}\n{object}", if index > 0 { "," } else { "" })?;
    }
    writeln!(out, "\n]")?;
    out.flush()
}
