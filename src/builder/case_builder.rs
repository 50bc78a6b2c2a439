//! Gathers the parts of a case.

use super::beam::{Load, Segment, Stage, Support};
use super::parts::Part;
use super::quantity::{Keys, Quantity};
use super::study::{Axis, Sampling, Trace};
use crate::case::Case;
use crate::error::Error;
use crate::input::array_file;
use gradbeam_solver::OnInstability;
use toml::{Table, Value};

/// Makes a [`Case`] in code. Its methods are the sections of a case file.
///
/// ```
/// use gradbeam::{CaseBuilder, EventKind, Load, Support, Trace};
///
/// let column = CaseBuilder::new(1.0)
///     .parameter("EA", 1e9)
///     .parameter("EI", 1.0)
///     .parameter("P", 0.0)
///     .support(Support::pin(0))
///     .support(Support::roller("L"))
///     .load(Load::at("L").fx("-P"))
///     .trace(Trace::new("P", 12.0))
///     .build()?;
/// let euler = column.path()?.first(EventKind::Branch).map(|event| event.value);
/// assert!((euler.unwrap() - std::f64::consts::PI.powi(2)).abs() < 1e-5);
/// # Ok::<(), gradbeam::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct CaseBuilder {
    name: String,
    length: Quantity,
    /// One of `elements`, `nodes` and `tolerance`, or none.
    mesh: Keys,
    parameters: Keys,
    axes: Keys,
    initial: Keys,
    tables: Keys,
    /// The arrays that stand for files, by their paths.
    arrays: Vec<(String, Vec<u8>)>,
    /// The model, `on_instability`, the sampling and the trace.
    top: Keys,
    /// Each support, load, segment and stage, with the name of its list.
    parts: Vec<(String, Keys)>,
}

impl CaseBuilder {
    /// A beam of this length, with the model `gradient` and an automatic mesh.
    pub fn new(length: impl Into<Quantity>) -> Self {
        Self {
            name: "case".into(),
            length: length.into(),
            mesh: Keys::default(),
            parameters: Keys::default(),
            axes: Keys::default(),
            tables: Keys::default(),
            arrays: Vec::new(),
            initial: Keys::default(),
            top: Keys::default(),
            parts: Vec::new(),
        }
    }

    /// What messages and plots call the case.
    pub fn name(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Another model: a built-in one by its name, or your own by the path of its `.vw` file or by its source.
    pub fn model(self, name: &str) -> Self {
        Self { top: self.top.with("model", name), ..self }
    }

    /// What the beam does at a branch point that no stable branch leaves.
    pub fn on_instability(self, response: OnInstability) -> Self {
        let name = match response {
            OnInstability::Stay => "stay",
            OnInstability::Snap => "snap",
        };
        Self { top: self.top.with("on_instability", name), ..self }
    }

    /// An automatic mesh for this relative error in displacements.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { mesh: Keys::default().with("tolerance", tolerance), ..self }
    }

    /// A mesh of this many equal elements, as nearly as a node at each support, load and segment end allows.
    pub fn elements(self, count: usize) -> Self {
        Self { mesh: Keys::default().with_count("elements", count as u64), ..self }
    }

    /// A mesh with these nodes, from 0 to L.
    pub fn nodes(self, positions: impl IntoIterator<Item = impl Into<Quantity>>) -> Self {
        Self { mesh: Keys::default().with_list("nodes", positions), ..self }
    }

    /// Sets a parameter of the model, or a variable of your own.
    pub fn parameter(self, name: &str, value: impl Into<Quantity>) -> Self {
        Self { parameters: self.parameters.with_quantity(name, value), ..self }
    }

    /// Adds a support.
    pub fn support(self, support: Support) -> Self {
        self.with_part("supports", support.0)
    }

    /// Adds a point load.
    pub fn load(self, load: Load) -> Self {
        self.with_part("loads", load.0)
    }

    /// Makes the two columns of a file the function `name`, by a cubic spline.
    pub fn table(self, name: &str, file: &str) -> Self {
        Self { tables: self.tables.with(name, file), ..self }
    }

    /// Makes the two columns of a file the function `name`, by straight lines.
    pub fn linear_table(self, name: &str, file: &str) -> Self {
        Self { tables: self.tables.with(name, Keys::default().with("file", file).with("kind", "linear").0), ..self }
    }

    /// Supplies rows of numbers in SI in place of a file: argument and value for a table, or X, Z, Bx and Bz for a field map.
    ///
    /// ```
    /// let case = gradbeam::CaseBuilder::new("20 mm")
    ///     .array("measured", &[[0.0, 0.7e-3], [0.01, 0.6e-3], [0.02, 0.4e-3]])
    ///     .table("taper", "measured")
    ///     .parameter("diameter", "taper(x)");
    /// ```
    pub fn array<const WIDTH: usize>(mut self, file: &str, rows: &[[f64; WIDTH]]) -> Self {
        self.arrays.retain(|(own, _)| own != file);
        self.arrays.push((file.into(), array_file(WIDTH, rows.as_flattened())));
        self
    }

    /// Attaches a magnet, a coil, a field map, an electrode, a spring, a mass, a prestrain, the inertia of `[vibration]`, or a
    /// part of your own model.
    pub fn attach(self, part: Part) -> Self {
        self.with_part(&part.section, part.keys)
    }

    /// Gives the stress-free shape by its direction, an expression in the arc length x.
    pub fn initial_angle(self, angle: impl Into<Quantity>) -> Self {
        Self { initial: Keys::default().with_quantity("angle", angle), ..self }
    }

    /// Gives it by its height, an expression in X. The length that [`CaseBuilder::new`] took is then the `span`.
    pub fn initial_height(self, height: impl Into<Quantity>) -> Self {
        Self { initial: Keys::default().with_quantity("height", height), ..self }
    }

    /// Adds a segment.
    pub fn segment(self, segment: Segment) -> Self {
        self.with_part("segments", segment.0)
    }

    /// Adds a stage after those so far.
    pub fn stage(self, stage: Stage) -> Self {
        self.with_part("stages", stage.0)
    }

    /// Adds an axis to the case's [`Study`](crate::Study). The last varies fastest.
    pub fn sweep(self, name: &str, axis: Axis) -> Self {
        Self { axes: self.axes.with(name, axis.0.0), ..self }
    }

    /// Says how the sampled axes are covered.
    pub fn sample(self, sampling: Sampling) -> Self {
        Self { top: self.top.with("sample", sampling.0.0), ..self }
    }

    /// Says which path to follow.
    pub fn trace(self, trace: Trace) -> Self {
        Self { top: self.top.with("trace", trace.0.0), ..self }
    }

    /// Refuses what a case file would be refused for. Messages quote the line of [`Case::text`] that is to blame.
    pub fn build(&self) -> Result<Case, Error> {
        let extent = if self.initial.0.contains_key("height") { "span" } else { "length" };
        let mut beam = Keys::default().with_quantity(extent, self.length.clone()).0;
        beam.extend(self.mesh.0.clone());
        let mut file = Table::from_iter([("beam".to_string(), beam.into())]);
        file.insert("parameters".into(), self.parameters.0.clone().into());
        for (list, keys) in &self.parts {
            if let Value::Array(entries) = file.entry(list).or_insert(Value::Array(Vec::new())) {
                entries.push(keys.0.clone().into());
            }
        }
        for (section, keys) in [("tables", &self.tables), ("initial", &self.initial), ("sweep", &self.axes)] {
            if !keys.0.is_empty() {
                file.insert(section.into(), keys.0.clone().into());
            }
        }
        file.extend(self.top.0.clone());
        let arrays = Vec::from_iter(self.arrays.iter().map(|(path, bytes)| (path.as_str(), &bytes[..])));
        Case::parse_with_data(&self.name, &file.to_string(), None, &arrays)
    }

    fn with_part(mut self, list: &str, keys: Keys) -> Self {
        self.parts.push((list.into(), keys));
        self
    }
}
