//! The command line. Results go to standard output; progress and messages to standard error.

mod arguments;
mod sweep;

use arguments::{Arguments, Command, Common, Element, Single};
use clap::Parser;
use gradbeam::{Case, ElementState, Error, Report, ensure_writable, write_whole};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const STANDARD_OUTPUT: &str = "standard output";

/// A closed standard error is no reason to fail.
fn tell(message: impl std::fmt::Display) {
    writeln!(std::io::stderr(), "{message}").ok();
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

fn file_error(file: impl std::fmt::Display) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::File { file: file.to_string(), cause }
}

/// Prints a report, and tells whether it is one of success.
fn print(report: &Report, json: bool) -> Result<bool, Error> {
    warn(report.warnings());
    let text = if json { format!("{}\n", report.json()) } else { report.text().into() };
    std::io::stdout().write_all(text.as_bytes()).map_err(file_error(STANDARD_OUTPUT))?;
    Ok(!report.failed())
}

/// Reads the case, once it is sure that the outputs can be written.
fn open(common: &Common, more_inputs: &[&Option<PathBuf>], more_plots: &[&Option<PathBuf>]) -> Result<Case, Error> {
    let plots: Vec<&Path> = more_plots.iter().copied().chain([&common.plot]).flatten().map(PathBuf::as_path).collect();
    if let Some(plot) =
        plots.iter().find(|plot| plot.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("svg")))
    {
        return Err(Error::Input(format!("{}: plots are written as .svg", plot.display())));
    }
    let inputs: Vec<&Path> =
        more_inputs.iter().copied().flatten().chain([&common.case]).map(PathBuf::as_path).collect();
    ensure_writable(&plots.into_iter().chain(common.output.as_deref()).collect::<Vec<_>>(), &inputs)?;
    let mut case = Case::open(&common.case)?;
    common.settings.iter().try_for_each(|(name, value)| case.set(name, value))?;
    Ok(case)
}

fn single(
    Single { common, json }: &Single,
    command: impl Fn(&Case, gradbeam::Tangent) -> Result<Report, Error>,
) -> Result<bool, Error> {
    if let Some(output) = common.output.as_ref().filter(|output| {
        output.extension().is_some_and(|ending| !["csv", "txt"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
    }) {
        return Err(Error::Input(format!("{}: this command writes its table as .csv", output.display())));
    }
    let report = command(&open(common, &[], &[])?, common.tangent.into())?;
    let svg = common.plot.as_ref().map(|_| report.svg(common.plot_result.as_deref())).transpose()?.flatten();
    for (path, text) in
        [common.output.as_ref().and_then(|path| Some((path, report.csv()?))), common.plot.as_ref().zip(svg)]
            .into_iter()
            .flatten()
    {
        write_whole(path, &text)?;
    }
    print(&report, *json)
}

fn element_state(element: &Element) -> ElementState {
    let mut state = ElementState::new(
        element.model.as_deref().unwrap_or("gradient"),
        element.length,
        element.state.unwrap_or_default(),
    );
    state.settings.clone_from(&element.settings);
    state
}

fn init(example: &str, output: Option<PathBuf>) -> Result<bool, Error> {
    let (text, path) =
        (gradbeam::example(example)?, output.unwrap_or_else(|| Path::new(example).with_extension("toml")));
    if path.exists() {
        return Err(Error::Input(format!("{} exists already; give another name with -o", path.display())));
    }
    write_whole(&path, text)?;
    let tables = gradbeam::tables_of_example(text).map(|(name, text)| (path.with_file_name(name), text));
    tables.filter(|(path, _)| !path.exists()).try_for_each(|(path, text)| write_whole(&path, text))?;
    tell(format_args!("wrote {}; its first lines say how to run it", path.display()));
    Ok(true)
}

fn run(command: Command) -> Result<bool, Error> {
    match command {
        Command::Solve { single: arguments, sensitivities } => {
            single(&arguments, |case, tangent| case.solve(tangent, &sensitivities))
        }
        Command::Trace(arguments) => single(&arguments, Case::trace),
        Command::Equilibria(arguments) => single(&arguments, Case::equilibria),
        Command::Sweep(arguments) => sweep::run(arguments),
        Command::Check { element, against: Some(file), tolerance } => {
            print(&element_state(&element).compare_with_file(&file, tolerance)?, element.json)
        }
        Command::Check { element, .. } if element.state.is_some() || !element.settings.is_empty() => {
            Err(Error::Input("--state and --set go with --against; a plain check chooses its own".into()))
        }
        Command::Check { element, .. } => print(&gradbeam::check(element.model.as_deref())?, element.json),
        Command::Element(element) => print(&element_state(&element).report()?, element.json),
        Command::Models { name, json, latex } => print(&gradbeam::describe(name.as_deref(), latex)?, json),
        Command::Init { example, output } => init(&example, output),
    }
}

fn main() -> ExitCode {
    match run(Arguments::parse().command) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(Error::File { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            tell(format_args!("error: {error}"));
            if matches!(&error, Error::File { file, .. } if file.ends_with(".partial")) {
                tell("the rows written so far are kept; run the same command with --resume to finish");
            }
            ExitCode::from(2)
        }
    }
}
