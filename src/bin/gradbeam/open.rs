//! Reads a command's case, once it is sure that the outputs can be written.

use crate::arguments::Common;
use gradbeam::{Case, Error, ensure_writable};
use std::path::{Path, PathBuf};

/// Whether a file has none of these endings, but another.
pub fn has_other_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| !endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// Each flag tells whether something goes to standard output.
pub fn ensure_one_printer(prints: &[bool]) -> Result<(), Error> {
    match prints.iter().filter(|prints| **prints).count() {
        0 | 1 => Ok(()),
        _ => Err(Error::Input("only one thing can go to standard output; give the others a file".into())),
    }
}

fn given<'p>(paths: &[&'p Option<PathBuf>]) -> Vec<&'p Path> {
    paths.iter().filter_map(|path| path.as_deref()).collect()
}

pub fn open_case(
    common: &Common,
    more_inputs: &[&Option<PathBuf>],
    more_plots: &[&Option<PathBuf>],
) -> Result<Case, Error> {
    let mut outputs = given(more_plots);
    outputs.extend(common.plot.as_deref());
    if let Some(plot) = outputs.iter().find(|plot| has_other_ending(plot, &["svg"])) {
        return Err(Error::Input(format!("{}: plots are written as .svg", plot.display())));
    }
    outputs.extend(common.output.as_deref());
    let mut inputs = given(more_inputs);
    inputs.push(&common.case);
    ensure_writable(&outputs, &inputs)?;

    let case = Case::open(&common.case)?;
    ensure_writable(&outputs, &Vec::from_iter(case.data_files().into_iter().map(|(_, file)| file)))?;
    with_settings(case, &common.settings)
}

pub fn with_settings(mut case: Case, settings: &[(String, String)]) -> Result<Case, Error> {
    for (name, value) in settings {
        case.set(name, value)?;
    }
    Ok(case)
}
