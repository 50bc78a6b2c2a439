//! The command line.

mod arguments;
mod console;
mod export;
mod open;
mod sweep;

use arguments::{Arguments, Command, Element, Single, is_printed};
use clap::Parser;
use console::{Verdict, print, tell, warn, with_spinner};
use gradbeam::{Case, ElementState, Error, Report, Study, Tangent, is_stream, write_whole};
use open::{ensure_one_printer, has_other_ending, open_case, with_settings};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const CASE_FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// A command on one case.
fn single(arguments: &Single, command: impl Fn(&Case, Tangent) -> Result<Report, Error>) -> Result<Verdict, Error> {
    let common = &arguments.common;
    if let Some(output) = common.output.as_ref().filter(|output| has_other_ending(output, &["csv", "txt"])) {
        return Err(Error::Input(format!("{}: this command writes its table as .csv", output.display())));
    }
    ensure_one_printer(&[is_printed(&common.output), is_printed(&common.plot), arguments.json])?;
    let case = open_case(common, &[], &[])?;
    let report = with_spinner(|| command(&case, common.tangent.into()))?;
    // Drawn first, so that a wrong `--plot-result` overwrites nothing.
    let svg = if common.plot.is_some() { report.svg(common.plot_result.as_deref())? } else { None };
    if let Some(path) = &common.output
        && let Some(table) = report.csv()
    {
        write_whole(path, &table)?;
    }
    if let Some((path, svg)) = common.plot.as_ref().zip(svg) {
        write_whole(path, &svg)?;
    }
    if !is_printed(&common.output) && !is_printed(&common.plot) {
        return print(&report, arguments.json);
    }
    warn(report.warnings());
    tell(report.text().trim_end());
    Ok(Verdict::failed_if(report.failed()))
}

fn element_state(element: &Element) -> Result<ElementState, Error> {
    let model = element.model.as_deref().unwrap_or("gradient");
    let mut state = ElementState::with_unknowns(
        model,
        element.length,
        element.state.as_ref().map_or(&[0.0; 12], |state| &state.0),
    )?;
    state.start = element.start;
    state.settings.clone_from(&element.settings);
    Ok(state)
}

fn case_to_check(element: &Element) -> Option<&Path> {
    let path = Path::new(element.model.as_deref().filter(|_| element.state.is_none())?);
    path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("vw")).then_some(path)
}

fn init(example: &str, output: Option<PathBuf>) -> Result<Verdict, Error> {
    let text = gradbeam::example(example)?;
    let path = output.unwrap_or_else(|| Path::new(example).with_extension("toml"));
    if is_stream(&path) {
        return write_whole(&path, text).map(|()| Verdict::Done);
    }
    if path.exists() {
        return Err(Error::Input(format!("{} exists already; give another name with -o", path.display())));
    }
    write_whole(&path, text)?;
    for (name, table) in gradbeam::tables_of_example(text) {
        let beside_case = path.with_file_name(name);
        if !beside_case.exists() {
            write_whole(&beside_case, table)?;
        }
    }
    tell(format_args!("wrote {}; its first lines say how to run it", path.display()));
    Ok(Verdict::Done)
}

fn run(command: Command) -> Result<Verdict, Error> {
    match command {
        Command::Solve { single: arguments, sensitivities } => {
            single(&arguments, |case, tangent| case.solve(tangent, &sensitivities))
        }
        Command::Trace(arguments) => single(&arguments, Case::trace),
        Command::Equilibria(arguments) => single(&arguments, Case::equilibria),
        Command::Sweep(arguments) => sweep::sweep(&arguments),
        Command::Check { element, against: Some(file), tolerance } => {
            print(&element_state(&element)?.compare_with_file(&file, tolerance)?, element.json)
        }
        Command::Check { ref element, .. } if let Some(path) = case_to_check(element) => {
            print(&gradbeam::check_case(&with_settings(Case::open(path)?, &element.settings)?)?, element.json)
        }
        Command::Check { element, .. } if element.state.is_some() || !element.settings.is_empty() => Err(Error::Input(
            "--state goes with --against, and --set with that or a case; a plain check chooses its own".into(),
        )),
        Command::Check { element, .. } => print(&gradbeam::check(element.model.as_deref())?, element.json),
        Command::Element(element) => print(&element_state(&element)?.report()?, element.json),
        Command::Export(arguments) => export::export(&arguments),
        Command::Models { name, json, latex } => print(&gradbeam::describe(name.as_deref(), latex)?, json),
        Command::Init { example, output } => init(&example, output),
    }
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let study = if let Command::Sweep(arguments) = &command { arguments.common.output.clone() } else { None };
    match run(command) {
        Ok(Verdict::Done) => ExitCode::SUCCESS,
        Ok(Verdict::Failed) => ExitCode::from(CASE_FAILED),
        Err(Error::File { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            tell(format_args!("error: {error}"));
            if matches!(error, Error::File { .. }) && study.as_deref().is_some_and(Study::can_resume) {
                tell("the rows written so far are kept; run the same command with --resume to finish");
            }
            ExitCode::from(BAD_INPUT)
        }
    }
}
