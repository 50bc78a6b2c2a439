//! The door to the library: a case, and all that can be asked of it.

use crate::analysis;
use crate::compile::AppliedField;
use crate::error::Error;
use crate::input::{Definition, Table, TableRequest};
use crate::report::Report;
use crate::results::{Equilibria, Equilibrium, EquilibriumPath};
use gradbeam_solver::{Cancel, Tangent};
use std::path::Path;

/// A beam with its supports and loads, and perhaps a study of it.
///
/// It comes from a case file, or from a [`CaseBuilder`](crate::CaseBuilder).
#[derive(Debug, Clone)]
pub struct Case(pub(crate) Definition);

impl Case {
    /// Reads a case file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Definition::open(path).map(Self)
    }

    /// The text of a case file, whatever its encoding.
    #[doc(hidden)]
    pub fn text_of(path: &Path) -> Result<String, Error> {
        Definition::text_of(path)
    }

    /// Reads the text of a case file. `name` stands for the text in messages, and a model's path counts from its folder.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Definition::parse(name, text).map(Self)
    }

    /// Reads the text of a case file with the files of its model, as [`Case::model_files`] gave them.
    #[doc(hidden)]
    pub fn parse_with(name: &str, text: &str, model_files: &[(String, String)]) -> Result<Self, Error> {
        Self::parse_with_data(name, text, Some(model_files), &[])
    }

    /// Reads the text of a case file with any files of its model, and with the bytes of its tables and field maps by their paths.
    #[doc(hidden)]
    pub fn parse_with_data(
        name: &str,
        text: &str,
        model_files: Option<&[(String, String)]>,
        data: &[(&str, &[u8])],
    ) -> Result<Self, Error> {
        Definition::parse_with(name, text, model_files, data).map(Self)
    }

    /// The tables and the field maps that were read from files: the path that the case has, and where that led.
    #[doc(hidden)]
    pub fn data_files(&self) -> Vec<(&str, &Path)> {
        self.0
            .sections
            .data()
            .filter_map(|data| Some((data.file.path.as_str(), data.file.location.as_deref()?)))
            .collect()
    }

    /// The path and the text of each file that its model was read from.
    #[doc(hidden)]
    pub fn model_files(&self) -> &[(String, String)] {
        &self.0.sections.model_files
    }

    /// The fingerprint of its model and its parts.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> String {
        self.0.sections.fingerprint()
    }

    /// This case with none of its model's generated code, for tests and benchmarks of the tape.
    #[doc(hidden)]
    pub fn on_tape(mut self) -> Result<Self, Error> {
        self.0.sections.model = self.0.sections.model.taped().map_err(Error::input)?.into();
        Ok(self)
    }

    /// K, C and M about its equilibrium, for the benchmark that checks the spectra.
    #[doc(hidden)]
    pub fn dense_pencil(&self) -> Result<gradbeam_solver::Dense, Error> {
        analysis::dense_pencil(&self.0)
    }

    /// Sets a parameter, a variable, `length`, `elements` or `tolerance`. A name that was swept is no longer.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.0.set(name, value)
    }

    /// Sweeps a name last, and follows it through these values, which are in SI.
    pub fn follow(&mut self, name: &str, values: &[f64]) -> Result<(), Error> {
        self.follow_together(&[(name, values)])
    }

    /// Sweeps several names last, as one trajectory: all go straight from their values in one row to those in the next.
    pub fn follow_together(&mut self, columns: &[(&str, &[f64])]) -> Result<(), Error> {
        self.0.follow(columns)
    }

    /// Reads a table of cases for this case, from a text file or an .xlsx workbook.
    ///
    /// The `carried` columns set nothing, and are copied to the results. Any `headings`, such as `"P [N]"`, name the columns
    /// in place of the file's own. Of several sheets, the first that names something in this case is read.
    pub fn open_table(&self, path: &Path, carried: &[&str], headings: &[&str]) -> Result<Table, Error> {
        Table::read(
            path,
            &TableRequest { carried, headings, names: self.0.sections.names(), ..TableRequest::default() },
        )
    }

    /// Reads measured points to draw with a study of this case.
    #[doc(hidden)]
    pub fn open_measured(&self, path: &Path, headings: &[&str]) -> Result<Table, Error> {
        Table::read(
            path,
            &TableRequest { headings, names: self.0.sections.names(), is_measured: true, ..TableRequest::default() },
        )
    }

    /// The text that was parsed; or for a case that was built, the case file that means the same.
    pub fn text(&self) -> &str {
        &self.0.file.text
    }

    /// Bx and Bz of the applied field at some places X, Z: the sum of all its sources, with all loads on.
    ///
    /// They are NaN inside a magnet, and where a field map has no value.
    ///
    /// ```
    /// let case = gradbeam::Case::parse("example", gradbeam::example("disc-workspace")?)?;
    /// let [along, across] = case.field_at(&[[0.02, 0.0]])?[0];
    /// assert!((0.01..0.2).contains(&along.hypot(across)));
    /// # Ok::<(), gradbeam::Error>(())
    /// ```
    pub fn field_at(&self, places: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, Error> {
        let field = AppliedField::of(&self.0.sections)?;
        Ok(places.iter().map(|place| field.at(*place)).collect())
    }

    /// The state reached by raising the loads from zero, and then through the stages.
    ///
    /// A case that has none gives [`Error::Unsolved`].
    pub fn equilibrium(&self) -> Result<Equilibrium, Error> {
        self.equilibrium_with(Tangent::Exact, &[])
    }

    /// [`Case::equilibrium`] by a tangent of choice, and with the exact derivatives of its results by `sensitivities`.
    pub fn equilibrium_with(&self, tangent: Tangent, sensitivities: &[&str]) -> Result<Equilibrium, Error> {
        let names: Vec<String> = sensitivities.iter().map(ToString::to_string).collect();
        analysis::equilibrium(&self.0, None, tangent, &names, &|| false)
    }

    /// The state reached from `start`, as all values move straight from those that it had to those of this case.
    ///
    /// The two cases may differ in their values and their meshes alone. `snapped` tells of this way alone.
    ///
    /// ```
    /// # let mut case = gradbeam::Case::parse("example", gradbeam::example("field-path")?)?;
    /// let mut state = case.equilibrium()?;
    /// for angle in ["90 deg", "180 deg"] {
    ///     case.set("phi", angle)?;
    ///     state = case.equilibrium_from(&state)?;
    /// }
    /// assert!(state.summary.theta_end > 2.0);
    /// # Ok::<(), gradbeam::Error>(())
    /// ```
    pub fn equilibrium_from(&self, start: &Equilibrium) -> Result<Equilibrium, Error> {
        self.equilibrium_from_with(start, Tangent::Exact, &[])
    }

    /// [`Case::equilibrium_from`] with the choices of [`Case::equilibrium_with`].
    pub fn equilibrium_from_with(
        &self,
        start: &Equilibrium,
        tangent: Tangent,
        sensitivities: &[&str],
    ) -> Result<Equilibrium, Error> {
        let names: Vec<String> = sensitivities.iter().map(ToString::to_string).collect();
        analysis::equilibrium(&self.0, Some(start), tangent, &names, &|| false)
    }

    /// The path in the traced parameter, from that state, with its folds and branch points.
    ///
    /// A path that fails on its way keeps what it found, and has the cause in its `ends`.
    pub fn path(&self) -> Result<EquilibriumPath, Error> {
        analysis::path(&self.0, Tangent::Exact)
    }

    /// The distinct equilibria at the case's loads. The search cannot prove that it found them all.
    pub fn all_equilibria(&self) -> Result<Equilibria, Error> {
        analysis::all_equilibria(&self.0, Tangent::Exact)
    }

    /// What `gradbeam solve` reports: [`Case::equilibrium_with`], or its failure.
    pub fn solve(&self, tangent: Tangent, sensitivities: &[String]) -> Result<Report, Error> {
        self.solve_unless(tangent, sensitivities, &|| false)
    }

    /// [`Case::solve`], but it ends in [`Error::Cancelled`] once `cancel` says so.
    #[doc(hidden)]
    pub fn solve_unless(&self, tangent: Tangent, sensitivities: &[String], cancel: Cancel) -> Result<Report, Error> {
        self.solve_from(None, tangent, sensitivities, cancel)
    }

    /// [`Case::solve_unless`], perhaps from a start.
    #[doc(hidden)]
    pub fn solve_from(
        &self,
        start: Option<&Equilibrium>,
        tangent: Tangent,
        sensitivities: &[String],
        cancel: Cancel,
    ) -> Result<Report, Error> {
        Report::of_solve(analysis::equilibrium(&self.0, start, tangent, sensitivities, cancel))
    }

    /// What `gradbeam trace` reports: [`Case::path`], or its failure.
    pub fn trace(&self, tangent: Tangent) -> Result<Report, Error> {
        Report::of_trace(analysis::path(&self.0, tangent))
    }

    /// What `gradbeam equilibria` reports: [`Case::all_equilibria`], or its failure.
    pub fn equilibria(&self, tangent: Tangent) -> Result<Report, Error> {
        Report::of_search(analysis::all_equilibria(&self.0, tangent))
    }
}
