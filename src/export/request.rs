//! What is asked of an export, and the file that answers it.

use super::dialect::Dialect;
use super::plan::{Argument, Plan};
use super::printer::Printer;
use super::routine::{INPUTS, Purpose, Region};
use super::{abaqus, header};
use crate::compile::{CHANGES_NOTHING, Compiled};
use crate::describe::equations_in_latex;
use crate::element::Specimen;
use crate::error::Error;
use crate::files::{ensure_writable, write_whole};
use crate::input::LENGTH;
use crate::report::Report;
use serde_json::json;
use std::path::Path;

/// With what a further routine adds, a name then fits a line of fixed-form Fortran.
const NAME_LIMIT: usize = 31;
const OWN_LENGTH: &str =
    "the beam's length L is taken as the element's; for a beam of several elements, set L or make it a parameter";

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

/// `length` is another name of L.
fn plain(name: &str) -> &str {
    if name.trim() == LENGTH { "L" } else { name.trim() }
}

/// A request with all its names resolved.
struct Resolved<'e> {
    export: &'e Export,
    specimen: Specimen,
    compiled: Compiled,
}

impl Export {
    /// With no parameters and no settings yet.
    pub fn new(model: &str) -> Self {
        Self { model: model.into(), parameters: Vec::new(), settings: Vec::new(), name: None }
    }

    /// The report's text is the file.
    pub fn code(&self, language: Language) -> Result<Report, Error> {
        let resolved = self.resolve()?;
        let plan = resolved.plan(language == Language::Uel)?;
        let dialect = match language {
            Language::C => Dialect::C,
            Language::Fortran => Dialect::Fortran { fixed_form: false },
            Language::Uel => abaqus::DIALECT,
            Language::Python => Dialect::Python,
            Language::Latex => return Ok(report(latex(&plan)?, resolved.warnings(&plan, &[]))),
        };
        let name = self.checked_name(&plan, dialect)?;
        let mut notes = Vec::from_iter(plan.takes_own_length.then(|| OWN_LENGTH.to_string()));
        if plan.has_ends() {
            let how = match language {
                Language::Uel => "mark the first and the last element by their integer properties".into(),
                _ => format!("add {name}_left_end to the first element, and {name}_right_end to the last"),
            };
            notes.push(format!("the model has terms at the ends of the beam; {how}"));
        }

        let mut printer = Printer::new(dialect, plan.sizes());
        header::opening(&plan, &self.settings, &notes, dialect).iter().for_each(|line| printer.comment(0, line));
        if language == Language::Uel {
            let deck = abaqus::deck(&plan, resolved.length()).unwrap_or_else(|cause| vec![cause.to_string()]);
            abaqus::USAGE.iter().chain(&["", "A sample input deck:"]).for_each(|line| printer.comment(0, line));
            deck.iter().for_each(|line| printer.comment(1, line));
            printer.blank_line();
            printer.text += &abaqus::uel(&plan, name);
        } else if !dialect.preamble().is_empty() {
            printer.blank_line();
            dialect.preamble().iter().for_each(|line| printer.line(0, line));
        }
        for routine in &plan.routines {
            printer.blank_line();
            printer.comment(0, &header::of_routine(routine));
            printer.routine(&routine.name(name), routine);
        }
        Ok(report(printer.text, resolved.warnings(&plan, &notes)))
    }

    /// A sample input deck for the code of [`Language::Uel`].
    pub fn deck(&self) -> Result<String, Error> {
        let resolved = self.resolve()?;
        Ok(abaqus::deck(&resolved.plan(true)?, resolved.length())?.join("\n") + "\n")
    }

    /// [`Export::code`], which also goes to any `output`, as the sample deck goes to any `deck`. A refusal writes nothing.
    pub fn write(&self, language: Language, output: Option<&Path>, deck: Option<&Path>) -> Result<Report, Error> {
        if deck.is_some() && language != Language::Uel {
            return Err(Error::input("a sample deck goes with the export to uel"));
        }
        let paths = Vec::from_iter(output.into_iter().chain(deck));
        if let Some(source) =
            paths.iter().find(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("vw")))
        {
            return Err(Error::input(format!(
                "cannot write {}: .vw is the ending of a model's source",
                source.display()
            )));
        }
        ensure_writable(
            &paths,
            &Vec::from_iter(Some(Path::new(&self.model)).filter(|model| model.extension().is_some())),
        )?;
        let code = self.code(language)?;
        let sample = deck.map(|_| self.deck()).transpose()?;
        for (path, text) in output.zip(Some(code.text())).into_iter().chain(deck.zip(sample.as_deref())) {
            write_whole(path, text)?;
        }
        Ok(code)
    }

    /// The names of the arguments.
    fn arguments(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|name| plain(name)).filter(|name| !name.is_empty())
    }

    fn resolve(&self) -> Result<Resolved<'_>, Error> {
        let mut specimen = Specimen::new(&self.model, 1.0, &self.settings)?;
        let source = specimen.sections().model.clone();
        let set = Vec::from_iter(self.settings.iter().map(|(name, _)| plain(name)));
        let arguments = Vec::from_iter(self.arguments());
        if let Some(name) =
            set.iter().chain(&arguments).find(|name| source.source().fields.iter().any(|own| own == *name))
        {
            return Err(Error::input(format!(
                "`{name}` is an unknown of the element, and so has its value in the state"
            )));
        }
        for (index, name) in arguments.iter().enumerate() {
            if arguments[..index].contains(name) || set.contains(name) {
                return Err(Error::input(format!(
                    "`{name}` is given twice; name it once as a parameter, or set it once"
                )));
            }
            specimen.add_input(name)?;
        }
        if !set.contains(&"L") && !arguments.contains(&"L") {
            specimen.add_input("L")?;
        }
        specimen.add_rates()?;
        let compiled = specimen.compile()?;
        Ok(Resolved { export: self, specimen, compiled })
    }

    fn checked_name(&self, plan: &Plan, dialect: Dialect) -> Result<&str, Error> {
        let Some(name) = &self.name else {
            return Ok(if dialect == Dialect::Python { "element" } else { "gradbeam_element" });
        };
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && name.len() <= NAME_LIMIT;
        if !is_plain || !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            let rule = format!("use up to {NAME_LIMIT} English letters, digits and `_`, starting with a letter");
            return Err(Error::input(format!("`{}` cannot name a function: {rule}", name.escape_debug())));
        }
        // In Fortran a subroutine's name is taken inside it too.
        let is_local = plan.routines.iter().any(|routine| {
            let results = routine.purpose.results().iter().map(|(result, _)| *result);
            let arrays = routine.arrays.iter().map(|(array, _)| array.as_str());
            let mut locals = INPUTS
                .into_iter()
                .chain(results)
                .chain(routine.counters())
                .map(|name| name as &str)
                .chain(arrays)
                .chain(routine.variables());
            locals.any(|local| local.eq_ignore_ascii_case(&routine.name(name)))
        });
        if dialect.reserves(name) || is_local || dialect == abaqus::DIALECT && abaqus::reserves(name) {
            return Err(Error::input(format!(
                "`{name}` cannot name the function, since it has another meaning in that code; choose another"
            )));
        }
        Ok(name)
    }
}

impl Resolved<'_> {
    fn plan(&self, raises_loads: bool) -> Result<Plan<'_>, Error> {
        let arguments =
            self.export.arguments().map(|name| Argument { name, declared: self.specimen.declared(name) }).collect();
        Plan::new(&self.specimen.sections().model, &self.compiled, arguments, raises_loads)
    }

    /// Of the beam. It is 1 unless it is set to a number.
    fn length(&self) -> f64 {
        self.compiled.problem.program.as_constant(self.compiled.problem.length()).unwrap_or(1.0)
    }

    fn warnings(&self, plan: &Plan, notes: &[String]) -> Vec<String> {
        // A case has only some of the idle arguments among its warnings.
        let of_case = self.compiled.warnings.iter().filter(|warning| !warning.contains(CHANGES_NOTHING));
        let idle =
            plan.idle_arguments().map(|name| format!("the parameter `{name}` {CHANGES_NOTHING} in this element"));
        of_case.cloned().chain(idle).chain(notes.iter().cloned()).collect()
    }
}

fn report(text: String, warnings: Vec<String>) -> Report {
    Report::plain(json!({ "code": text }), text, warnings, false)
}

/// The equations of the terms that act.
fn latex(plan: &Plan) -> Result<String, Error> {
    let at_rest = || plan.integrands.iter().filter(|own| own.purpose == Purpose::Work);
    if at_rest().any(|own| own.is_in(Region::Element) && !std::ptr::eq(&*own.layer.model, plan.model)) {
        return Err(Error::input(
            "the equations are those of the model alone; write a part's terms into a model of your own",
        ));
    }
    let mut source = plan.model.source().clone();
    let acts = |name: &String| at_rest().any(|own| own.term.is_some_and(|term| term.name == *name));
    source.terms.retain(|term| acts(&term.name));
    source.ends.iter_mut().for_each(|ends| ends.terms.retain(|term| acts(&term.name)));
    equations_in_latex(&source)
}
