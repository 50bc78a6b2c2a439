//! A study, as the library's users hold it.

use super::columns::ColumnKind;
use super::control::{Control, Tally};
use super::options::StudyOptions;
use super::output::Run;
use super::record::Record;
use super::rows::Rows;
use super::setup::Setup;
use super::waves::collect;
#[cfg(feature = "plot")]
use super::{
    figures::{Picture, PictureRequest, animate, draw_shapes},
    waves::Wave,
};
use crate::case::Case;
use crate::error::Error;
use serde_json::Value;
use std::path::Path;

/// A study that is ready to run. All that can be wrong with its input has been refused.
///
/// ```
/// use gradbeam::{Axis, CaseBuilder, Control, Load, Study, StudyOptions, Support};
///
/// let case = CaseBuilder::new(1.0)
///     .parameter("EA", 1e5)
///     .parameter("EI", 1.0)
///     .support(Support::clamp(0))
///     .load(Load::at("L").fz("P"))
///     .sweep("P", Axis::range(1, 10, 100))
///     .build()?;
/// let rows = Study::new(&case, StudyOptions::default())?.collect_rows(&Control::default())?;
/// for row in rows.iter() {
///     assert!(row.status().is_ok() && row.number("w_end") > Some(0.3));
/// }
/// # Ok::<(), gradbeam::Error>(())
/// ```
pub struct Study(Setup);

impl Study {
    /// Of the case's own sweep, or of the table in the options, or of both.
    pub fn new(case: &Case, options: StudyOptions) -> Result<Self, Error> {
        Setup::new(&case.0, options).map(Self)
    }

    /// How many rows this study, or this shard of it, has.
    pub fn rows(&self) -> u64 {
        self.0.rows()
    }

    /// The name and the kind of each column.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &ColumnKind)> {
        self.0.columns.list.iter().map(|column| (column.name.as_str(), &column.kind))
    }

    /// The axes of the grid, slowest first: how many values each has, and the names that it sets.
    pub fn dimensions(&self) -> Vec<(u64, Vec<&str>)> {
        self.0.plan.dimensions()
    }

    /// The names along which each row starts from the one before.
    #[doc(hidden)]
    pub fn followed(&self) -> Vec<&str> {
        let plan = &self.0.plan;
        plan.followed.iter().flat_map(|axis| &plan.swept[axis.names.clone()]).map(|swept| swept.name.as_str()).collect()
    }

    /// The symbol and the size of the unit that a plot shows a column in.
    #[doc(hidden)]
    pub fn unit_of(&self, column: &str) -> (String, f64) {
        let unit = self.0.unit_of_column(column);
        (unit.symbol, unit.size)
    }

    /// Doubts about the input.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// What the results come from. Outputs carry it, and `identity` tells whether one can be resumed.
    pub fn record(&self) -> Value {
        Record::new(&self.0).0
    }

    /// Runs the study in memory. A case that fails is a row like any other, with its cause.
    pub fn collect_rows(&self, control: &Control) -> Result<Rows, Error> {
        let (values, tally) = self.collect(control)?;
        Ok(Rows::new(self.0.columns.clone(), values, tally))
    }

    /// Runs the study in memory, and gives it as bare columns. See [`ColumnKind`] for their values; NaN is empty.
    pub fn collect(&self, control: &Control) -> Result<(Vec<Vec<f64>>, Tally), Error> {
        collect(&self.0, control)
    }

    /// Streams the study to a `.csv` or a `.parquet` file. With `resume`, what an earlier run of it left is kept.
    pub fn write(&self, path: &Path, resume: bool, control: &Control) -> Result<Tally, Error> {
        Run { setup: &self.0, control, observe: &mut |_| {} }.write(path, resume)
    }
}

/// For the command line.
#[cfg(feature = "plot")]
#[doc(hidden)]
impl Study {
    /// Plans a plot of `result`, or else of the first that was asked for. `measured` has points to draw with it.
    pub fn picture(&self, result: Option<&str>, measured: Option<&crate::input::Table>) -> Result<Picture, Error> {
        self.picture_with(&PictureRequest { result, measured, ..PictureRequest::default() })
    }

    /// [`Study::picture`] with every choice.
    pub fn picture_with(&self, request: &PictureRequest) -> Result<Picture, Error> {
        Picture::new(&self.0, request)
    }

    /// Whether a run that was writing to `path` has left rows to resume from.
    pub fn can_resume(path: &Path) -> bool {
        super::output::has_unfinished_rows(path)
    }

    /// [`Study::write`], while `picture` gathers what it needs.
    pub fn write_with(
        &self,
        path: &Path,
        resume: bool,
        picture: Option<&mut Picture>,
        control: &Control,
    ) -> Result<Tally, Error> {
        Run { setup: &self.0, control, observe: &mut observer(&self.0, picture) }.write(path, resume)
    }

    /// Runs the study, and writes it as CSV to any writer, which messages call `name`.
    pub fn write_csv(
        &self,
        out: &mut (dyn std::io::Write + Send),
        name: &Path,
        picture: Option<&mut Picture>,
        control: &Control,
    ) -> Result<Tally, Error> {
        Run { setup: &self.0, control, observe: &mut observer(&self.0, picture) }.write_csv(out, name)
    }

    /// The picture as SVG.
    pub fn draw(&self, picture: Picture) -> String {
        picture.draw(&self.0)
    }

    /// All the deformed shapes as SVG.
    pub fn draw_shapes(&self) -> Result<String, Error> {
        draw_shapes(&self.0)
    }

    /// The shapes in turn, as an animated SVG.
    pub fn animate(&self) -> Result<String, Error> {
        animate(&self.0)
    }
}

#[cfg(feature = "plot")]
fn observer(setup: &Setup, mut picture: Option<&mut Picture>) -> impl FnMut(&Wave) + Send {
    move |wave| {
        if let Some(picture) = &mut picture {
            picture.see(setup, wave);
        }
    }
}
