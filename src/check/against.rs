//! One element at a given state, for people who have an element of their own.

use super::mistakes::{Part, likely_mistakes};
use super::nodal::{Matrix, Stretch, TermOnElement, Unknowns, Vector, combined, entries, exact_work, matrix_of};
use crate::builder::{CaseBuilder, Support};
use crate::compile::{Compiled, Purpose, compile_single};
use crate::error::Error;
use crate::files::read_text;
use crate::input::{Origin, open_outfit, read_matrix};
use crate::numbers::{readable, unsigned_zero};
use crate::report::Report;
use gradbeam_kernel::Compiled as _;
use gradbeam_kernel::Model;
use gradbeam_solver::{Element, Further};
use serde_json::{Value, json};
use std::path::Path;
use std::sync::Arc;

/// The largest file of someone's tangent, in MiB.
const SIZE_LIMIT: u64 = 1;
/// An entry that is zero but for round-off is judged against this share of the matrix's scale.
const SMALL_ENTRY: f64 = 1e-6;

/// An element from x = 0 to `length`, and its nodal values. Start from [`ElementState::new`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ElementState {
    /// The name of a built-in model, the path of a `.vw` file, or a source.
    pub model: String,
    /// The length of the element.
    pub length: f64,
    /// u, u′, u″, w, w′, w″ at the left node, then at the right one.
    pub state: [f64; 12],
    /// The model's further unknowns: the value and two derivatives of each field at the left node, the same at the right one, and
    /// then the numbers. If it is empty, they are all zero.
    pub further: Vec<f64>,
    /// Parameters as in a case file. The beam's length `L` is the element's unless it is among them.
    pub settings: Vec<(String, String)>,
}

/// The element's own work.
struct Evaluated {
    model: Arc<Model>,
    state: Vector,
    residual: Vector,
    tangent: Matrix,
    /// The parts of the tangent that are not zero.
    parts: Vec<Part>,
    warnings: Vec<String>,
}

/// An entry of someone's tangent or residual that differs from ours.
struct Wrong {
    entry: String,
    /// Its row, and perhaps its column, counted from 1.
    place: Value,
    theirs: f64,
    expected: f64,
}

impl ElementState {
    /// With no settings yet.
    pub fn new(model: &str, length: f64, state: [f64; 12]) -> Self {
        Self { model: model.into(), length, state, further: Vec::new(), settings: Vec::new() }
    }

    /// From all its unknowns, in the order that its report has them; or from the twelve of u and w alone.
    pub fn with_unknowns(model: &str, length: f64, values: &[f64]) -> Result<Self, Error> {
        if let Ok(state) = values.try_into() {
            return Ok(Self::new(model, length, state));
        }
        let opened = open_outfit(model)?;
        let unknowns = Unknowns(opened.model.source());
        if values.len() != unknowns.all().len() {
            return Err(wrong_count(unknowns, values.len()));
        }
        let of_kind = |is_further: bool| {
            unknowns
                .all()
                .into_iter()
                .zip(values)
                .filter(move |(own, _)| (own.field >= 2) == is_further)
                .map(|(_, value)| *value)
        };
        let mut state = [0.0; 12];
        state.iter_mut().zip(of_kind(false)).for_each(|(own, value)| *own = value);
        Ok(Self { further: of_kind(true).collect(), ..Self::new(model, length, state) })
    }

    /// The residual (internal less external virtual work) and its tangent, which is 12 × 12 unless the model has further unknowns.
    pub fn report(&self) -> Result<Report, Error> {
        let Evaluated { model, state, residual, tangent, warnings, .. } = self.evaluate()?;
        let names = Unknowns(model.source()).names();
        let line = |row: &Vector| {
            Vec::from_iter(row.iter().map(|value| format!("{:24.16e}", unsigned_zero(*value)))).join(" ") + "\n"
        };
        let rows: String = tangent.iter().map(line).collect();
        let text = format!("# unknowns: {}\n# tangent\n{rows}# residual\n{}", names.join(" "), line(&residual));
        let json = json!({
            "model": self.model,
            "length": self.length,
            "settings": self.settings.iter().cloned().collect::<Value>(),
            "unknowns": names, "state": state,
            "residual": residual,
            "tangent": tangent,
        });
        Ok(Report::plain(json, text, warnings, false))
    }

    /// Compares with a file that has a row of the tangent for each unknown, and perhaps the residual as one more row.
    pub fn compare_with_file(&self, path: &Path, tolerance: f64) -> Result<Report, Error> {
        let name = path.display().to_string();
        let lines = read_matrix(&name, &read_text(path, SIZE_LIMIT)?)?;
        // Fortran breaks long rows, so only the count must be right, unless the lines are all of one wrong length.
        let numbers = lines.concat();
        let size = Unknowns(open_outfit(&self.model)?.model.source()).all().len();
        let has_extra_column = lines.iter().all(|line| line.len() == size + 1);
        let mut rows: Matrix = numbers.chunks(size).map(Vec::from).collect();
        if [size, size + 1].map(|count| count * size).contains(&numbers.len()) && !has_extra_column {
            let residual = rows.split_off(size).pop();
            return self.compare_rows(&rows, residual.as_deref(), tolerance);
        }
        let expected = format!("{size} rows of {size} numbers, and perhaps the residual as a {}th row", size + 1);
        Err(Error::input(format!(
            "{name}: expected {expected}; found {} numbers in {} lines",
            numbers.len(),
            lines.len()
        )))
    }

    /// Names the entries that differ by more than `tolerance` of their own size, and looks for a term that explains it.
    pub fn compare(
        &self,
        tangent: &[[f64; 12]; 12],
        residual: Option<&[f64; 12]>,
        tolerance: f64,
    ) -> Result<Report, Error> {
        self.compare_rows(&tangent.map(Vec::from), residual.map(|own| &own[..]), tolerance)
    }

    /// [`compare`](Self::compare) for an element of any size.
    pub fn compare_rows(
        &self,
        tangent: &[Vec<f64>],
        residual: Option<&[f64]>,
        tolerance: f64,
    ) -> Result<Report, Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::input("the tolerance must lie between 0 and 1"));
        }
        let own = self.evaluate()?;
        let unknowns = Unknowns(own.model.source());
        let sizes = unknowns.sizes(self.length);
        let mut lengths = tangent.iter().map(Vec::len).chain([tangent.len()]).chain(residual.map(<[f64]>::len));
        if let Some(found) = lengths.find(|length| *length != sizes.len()) {
            return Err(wrong_count(unknowns, found));
        }
        let entries = || entries(sizes.len());
        let scale = entries().map(|(i, j)| (own.tangent[i][j] * sizes[i] * sizes[j]).abs()).fold(0.0, f64::max);
        let agree = |theirs: f64, ours: f64, size: f64| {
            (theirs - ours).abs() <= tolerance * (ours.abs() + SMALL_ENTRY * scale / size)
        };
        let agrees_at = |ours: &Matrix, (i, j): (usize, usize)| agree(tangent[i][j], ours[i][j], sizes[i] * sizes[j]);

        let mut wrong = Vec::new();
        for (i, j) in entries().filter(|place| !agrees_at(&own.tangent, *place)) {
            let place = json!([i + 1, j + 1]);
            wrong.push(Wrong {
                entry: unknowns.entry_name(i, j),
                place,
                theirs: tangent[i][j],
                expected: own.tangent[i][j],
            });
        }
        let mistakes =
            if wrong.is_empty() { Vec::new() } else { likely_mistakes(&unknowns.all(), &own.tangent, &own.parts) };
        let explanation =
            mistakes.into_iter().find(|mistake| entries().all(|place| agrees_at(&mistake.tangent, place)));
        for (i, &theirs) in residual.into_iter().flatten().enumerate() {
            if !agree(theirs, own.residual[i], sizes[i]) {
                wrong.push(Wrong {
                    entry: unknowns.force_name(i),
                    place: json!([i + 1]),
                    theirs,
                    expected: own.residual[i],
                });
            }
        }
        Ok(comparison(&wrong, explanation.map(|mistake| mistake.cause), tolerance, own.warnings))
    }

    /// The settings as the parameters of a beam of one element.
    fn compile(&self) -> Result<Compiled, Error> {
        let outfit = open_outfit(&self.model)?;
        if !(self.length > 0.0
            && self.state.iter().chain(&self.further).chain([&self.length]).all(|value| value.is_finite()))
        {
            return Err(Error::input("the element's length must be positive, and its state finite"));
        }
        let beam = CaseBuilder::new(self.length).name("the element").model(&self.model).elements(1);
        // The clamp holds the further fields too, so that something determines them.
        let fields = outfit.model.source().further.iter().filter(|further| further.is_field);
        let clamp = fields
            .fold(Support::clamp(0), |clamp, field| clamp.field(&field.name, 0).field(&format!("{}'", field.name), 0));
        let mut case = beam.support(clamp).build()?.0;
        case.sections.home = Origin::Elsewhere("the element".into());
        for (name, value) in &self.settings {
            case.set(name, value)?;
        }
        compile_single(&case.sections, Purpose::default())
            .map_err(|error| Error::input(error.to_string().replace("in [parameters]", "as a setting NAME=VALUE")))
    }

    fn evaluate(&self) -> Result<Evaluated, Error> {
        let Compiled { problem, inputs, warnings, .. } = self.compile()?;
        let model = problem.model();
        let code = f64::code(model);
        let values = problem.parameters(0);
        let parameter = |name: &str, x: f64| problem.program.evaluate(&problem.loaded(&inputs), x)(values.get(name));
        let (unknowns, mut given) = (Unknowns(model.source()), self.further.iter());
        let state = unknowns.state(&self.state, |_| given.next().copied().unwrap_or(0.0));
        if !self.further.is_empty() && self.state.len() + self.further.len() != state.len() {
            return Err(wrong_count(unknowns, self.state.len() + self.further.len()));
        }
        let lost = model
            .source()
            .is_extended()
            .then(|| model.extension().joints.as_ref())
            .flatten()
            .map(|joints| &joints.lost[..]);
        let further = Further::of_element(&model.source().further, lost.unwrap_or_default());
        let (residual, tangent) = (vec![0.0; state.len()], matrix_of(state.len(), |_, _| 0.0));
        let mut total =
            Evaluated { model: problem.layers[0].model.clone(), state, residual, tangent, parts: Vec::new(), warnings };
        for (term, facts) in model.kernel.terms.iter().enumerate().filter(|(_, facts)| facts.joins.is_empty()) {
            let varying = facts.parameters.iter().any(|name| problem.program.varies(values.get(name)));
            let stretch = Stretch { start: 0.0, length: self.length, varying };
            let element = Element {
                further: further.clone(),
                ..TermOnElement { model, term, stretch }.element(&code, 0.0, &parameter)
            };
            let work = exact_work(&element, &total.state);
            total.residual.iter_mut().zip(&work.residual).for_each(|(total, own)| *total += own);
            total.tangent = combined(&total.tangent, 1.0, &work.tangent);
            total.parts.push(Part { name: format!("the term `{}`", facts.name), tangent: work.tangent.clone() });
            if element.terms[0].routine.iterates() > 0 {
                let material = element.nodal(element.material(&element.local_of_nodal(&total.state)));
                let tangent = combined(&work.tangent, -1.0, &material.tangent);
                total.parts.push(Part { name: format!("the geometric stiffness of `{}`", facts.name), tangent });
            }
        }
        if !total.tangent.iter().flatten().chain(&total.residual).all(|value| value.is_finite()) {
            return Err(Error::input(
                "the model is not finite at this state; choose one whose axis has a length everywhere",
            ));
        }
        total.parts.retain(|part| part.tangent.iter().flatten().any(|value| *value != 0.0));
        Ok(total)
    }
}

fn wrong_count(unknowns: Unknowns, found: usize) -> Error {
    let names = unknowns.names();
    Error::input(format!("the element has {} unknowns, and not {found}: {}", names.len(), names.join(", ")))
}

fn comparison(wrong: &[Wrong], explanation: Option<String>, tolerance: f64, warnings: Vec<String>) -> Report {
    let mut text = match wrong.len() {
        0 => format!("all entries agree to {tolerance:e}\n"),
        count => format!("{count} wrong (rows and columns count from 1):\n"),
    };
    let mut listed = Vec::new();
    for Wrong { entry, place, theirs, expected } in wrong {
        let [found, due] = [*theirs, *expected].map(readable);
        text += &format!("  {:<8} {entry:<14} is {found}, should be {due}\n", place.to_string());
        listed.push(json!({ "entry": entry, "place": place, "theirs": theirs, "expected": expected }));
    }
    if let Some(cause) = &explanation {
        text += &format!("the difference is explained if {cause}\n");
    }
    let status = if wrong.is_empty() { "passed" } else { "failed" };
    Report::plain(
        json!({ "status": status, "wrong": listed, "explanation": explanation }),
        text,
        warnings,
        !wrong.is_empty(),
    )
}
