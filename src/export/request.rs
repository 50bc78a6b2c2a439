//! What is asked of an export.

use super::dialect::Dialect;
use super::plan::Plan;
use super::resolved::Resolved;
use super::{deck, file, uel};
use crate::error::Error;
use crate::files::{ensure_writable, write_whole};
use crate::input::is_path_of_source;
use crate::report::Report;
use serde_json::json;
use std::path::Path;

/// What an element is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C99, with `math.h` alone.
    C,
    /// Plain subroutines in free form.
    Fortran,
    /// Abaqus's user element, in fixed form.
    Uel,
    /// With NumPy alone.
    Python,
    /// Not the element, but the strong form of the terms that act.
    Latex,
}

/// A model's element as source code for another program. Start from [`Export::new`].
///
/// ```
/// let mut export = gradbeam::Export::new("gradient");
/// export.parameters = vec!["EA".into(), "EI".into()];
/// export.settings.push(("B".into(), "0.1".into()));
/// assert!(export.code(gradbeam::Language::C)?.text().contains("void gradbeam_element("));
/// # Ok::<(), gradbeam::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Export {
    /// The name of a built-in model, the path of a `.vw` file, or a source.
    pub model: String,
    /// The names that the code takes as arguments, in their order.
    pub parameters: Vec<String>,
    /// Values that are built into the code, as in a case file. All other parameters have their defaults.
    pub settings: Vec<(String, String)>,
    /// Of the function, if it is not `gradbeam_element`, or `element` in Python.
    pub name: Option<String>,
}

impl std::str::FromStr for Language {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_ascii_lowercase().as_str() {
            "c" => Ok(Self::C),
            "fortran" => Ok(Self::Fortran),
            "uel" => Ok(Self::Uel),
            "python" => Ok(Self::Python),
            "latex" => Ok(Self::Latex),
            _ => Err(Error::input(format!("there is no export to `{name}`; choose c, fortran, uel, python or latex"))),
        }
    }
}

impl Export {
    /// With no parameters and no settings yet.
    pub fn new(model: &str) -> Self {
        Self { model: model.into(), parameters: Vec::new(), settings: Vec::new(), name: None }
    }

    /// The report's text is the file.
    pub fn code(&self, language: Language) -> Result<Report, Error> {
        self.write(language, None, None)
    }

    fn report(&self, language: Language, resolved: &Resolved, plan: &Plan) -> Result<Report, Error> {
        let report = |text: String, notes: Vec<String>| {
            Report::plain(json!({ "code": text }), text, [resolved.warnings(plan), notes].concat(), false)
        };
        let dialect = match language {
            Language::C => Dialect::C,
            Language::Fortran => Dialect::Fortran { fixed_form: false },
            Language::Uel => uel::DIALECT,
            Language::Python => Dialect::Python,
            Language::Latex => return Ok(report(file::latex(plan)?, Vec::new())),
        };
        let name = file::function_name(self.name.as_deref(), plan, dialect)?;
        Ok(report(file::code(plan, &self.settings, name, dialect), file::notes(plan, name, dialect)))
    }

    /// A sample input deck for the code of [`Language::Uel`].
    pub fn deck(&self) -> Result<String, Error> {
        let resolved = Resolved::new(&self.model, &self.parameters, &self.settings)?;
        deck::text(&resolved.plan(true)?)
    }

    /// [`Export::code`], which also goes to any `output`, as the sample deck goes to any `deck`. A refusal writes nothing.
    pub fn write(&self, language: Language, output: Option<&Path>, deck: Option<&Path>) -> Result<Report, Error> {
        if deck.is_some() && language != Language::Uel {
            return Err(Error::input("a sample deck goes with the export to uel"));
        }
        let outputs = Vec::from_iter(output.into_iter().chain(deck));
        if let Some(source) = outputs.iter().find(|path| is_path_of_source(path)).map(|path| path.display()) {
            return Err(Error::input(format!("cannot write {source}: it has the ending of a model's source")));
        }
        let model = Some(Path::new(&self.model)).filter(|model| is_path_of_source(model));
        ensure_writable(&outputs, model.as_slice())?;
        let resolved = Resolved::new(&self.model, &self.parameters, &self.settings)?;
        let plan = resolved.plan(language == Language::Uel)?;
        let code = self.report(language, &resolved, &plan)?;
        let sample = deck.map(|_| deck::text(&plan)).transpose()?;
        for (path, text) in output.zip(Some(code.text())).into_iter().chain(deck.zip(sample.as_deref())) {
            write_whole(path, text)?;
        }
        Ok(code)
    }
}
