//! One element at a given state, for people who have an element of their own.

use super::{Matrix, UNKNOWNS, element, sizes};
use crate::case::model_named;
use crate::report::readable;
use crate::study::read_numbers;
use crate::{Case, Error, Report, files};
use gradbeam_kernel::{Compiled, Work};
use serde_json::{Value, json};
use std::array::from_fn;
use std::fmt::Write;
use std::path::Path;

/// An element from x = 0 to `length`, and its nodal values. Start from [`ElementState::new`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ElementState {
    pub model: String,
    pub length: f64,
    /// u, u′, u″, w, w′, w″ at the left node, then at the right one.
    pub state: [f64; 12],
    /// Parameters as in a case file. The beam's length `L` is the element's unless it is among them.
    pub settings: Vec<(String, String)>,
}

/// A part of the tangent that someone's code may lack, or have with the wrong sign.
struct Part {
    name: String,
    tangent: Matrix,
}

/// The residual and the tangent, the tangent's parts, and warnings.
type Evaluated = (Work<f64>, Vec<Part>, Vec<String>);

impl ElementState {
    pub fn new(model: &str, length: f64, state: [f64; 12]) -> Self {
        Self { model: model.into(), length, state, settings: Vec::new() }
    }

    fn evaluate(&self) -> Result<Evaluated, Error> {
        let model = model_named(&self.model).map_err(Error::input)?;
        if !(self.length > 0.0 && self.state.iter().chain([&self.length]).all(|value| value.is_finite())) {
            return Err(Error::input("the element's length must be positive, and its state finite"));
        }
        let text = format!(
            "model = \"{}\"\nbeam = {{ length = {:e}, elements = 1 }}\nsupports = [{{ x = 0, type = \"clamp\" }}]\n",
            self.model, self.length
        );
        let mut case = Case::parse("the element", &text)?;
        case.sections.home = crate::case::Origin::Elsewhere("the element".into());
        self.settings.iter().try_for_each(|(name, value)| case.set(name, value))?;
        let built = case
            .build_single(false, &[])
            .map_err(|error| Error::input(error.to_string().replace("in [parameters]", "as a setting NAME=VALUE")))?;
        let (problem, code) = (&built.problem, f64::code(model));
        let parameter = |name: &str, x: f64| {
            problem.program.evaluate(&problem.after(&built.inputs, 1), x)(problem.regions[0].parameters[name])
        };
        let (mut total, mut parts) = (Work::new(0.0), Vec::new());
        for (index, term) in model.kernel.terms.iter().enumerate().filter(|(_, term)| term.joins.is_empty()) {
            let varying =
                term.parameters.iter().any(|name| problem.program.varies(problem.regions[0].parameters[*name]));
            let mut element = element(model, &code, 0.0, &[index], self.length, varying, &parameter);
            let local = element.local_of_nodal(&self.state);
            let own = element.nodal(&element.exact(&local));
            total = Work {
                residual: from_fn(|i| total.residual[i] + own.residual[i]),
                tangent: combine(&total.tangent, 1.0, &own.tangent),
                ..total
            };
            parts.push(Part { name: format!("the term `{}`", term.name), tangent: own.tangent });
            // With its iterated stress at zero, a term has only its material part.
            if let Some(advance) = &mut element.terms[0].routine.advance {
                *advance = |_, _, _, _| {};
                let tangent = combine(&own.tangent, -1.0, &element.nodal(&element.exact(&local)).tangent);
                parts.push(Part { name: format!("the geometric stiffness of `{}`", term.name), tangent });
            }
        }
        if !total.tangent.as_flattened().iter().chain(&total.residual).all(|value| value.is_finite()) {
            return Err(Error::input(
                "the model is not finite at this state; choose one whose axis has a length everywhere",
            ));
        }
        parts.retain(|part| part.tangent.as_flattened().iter().any(|value| *value != 0.0));
        Ok((total, parts, built.warnings))
    }

    /// The residual (internal less external virtual work) and its 12 × 12 tangent.
    pub fn report(&self) -> Result<Report, Error> {
        let (Work { residual, tangent, .. }, _, warnings) = self.evaluate()?;
        let row = |row: &[f64; 12]| row.map(|value| format!("{:24.16e}", value + 0.0)).join(" ") + "\n";
        let text = format!(
            "# unknowns: {}\n# tangent\n{}# residual\n{}",
            UNKNOWNS.join(" "),
            tangent.iter().map(row).collect::<String>(),
            row(&residual)
        );
        let settings: Value = self.settings.iter().cloned().collect();
        let json = json!({ "model": self.model, "length": self.length, "settings": settings, "unknowns": UNKNOWNS, "state": self.state, "residual": residual, "tangent": tangent });
        Ok(Report { json, text, warnings, ..Report::default() })
    }

    /// Compares with a file of 12 rows of 12 numbers, and perhaps the residual as a 13th row.
    pub fn compare_with_file(&self, path: &Path, tolerance: f64) -> Result<Report, Error> {
        let rows = read_numbers(&path.display().to_string(), &files::read_text(path, 1)?)?;
        let numbers = rows.concat();
        // Fortran breaks long rows, so only the count must be right, unless the rows are all of one wrong length.
        if ![144, 156].contains(&numbers.len()) || rows.iter().all(|row| row.len() == 13) {
            let found = format!("{} numbers in {} lines", numbers.len(), rows.len());
            return Err(Error::input(format!(
                "{}: expected 12 rows of 12 numbers, and perhaps the residual as a 13th row; found {found}",
                path.display()
            )));
        }
        self.compare(&from_fn(|i| from_fn(|j| numbers[12 * i + j])), numbers[144..].try_into().ok(), tolerance)
    }

    /// Names the entries that differ by more than `tolerance` of their own size, and looks for a term that explains it.
    pub fn compare(
        &self,
        tangent: &[[f64; 12]; 12],
        residual: Option<&[f64; 12]>,
        tolerance: f64,
    ) -> Result<Report, Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::input("the tolerance must lie between 0 and 1"));
        }
        let ((own, parts, warnings), sizes) = (self.evaluate()?, sizes(self.length));
        let entries = || (0..12).flat_map(|i| (0..12).map(move |j| (i, j)));
        let scale = entries().map(|(i, j)| (own.tangent[i][j] * sizes[i] * sizes[j]).abs()).fold(0.0, f64::max);
        // Entries that are zero but for round-off are judged against the matrix's scale.
        let agree =
            |theirs: f64, ours: f64, size: f64| (theirs - ours).abs() <= tolerance * (ours.abs() + 1e-6 * scale / size);
        let differing = |ours: &Matrix| {
            entries().filter(|&(i, j)| !agree(tangent[i][j], ours[i][j], sizes[i] * sizes[j])).collect::<Vec<_>>()
        };
        let entry = |name: String, place: Value, theirs: f64, ours: f64| json!({ "entry": name, "place": place, "theirs": theirs, "expected": ours });
        let in_tangent = differing(&own.tangent);
        let mut wrong: Vec<Value> = in_tangent
            .iter()
            .map(|&(i, j)| {
                entry(
                    format!("K[{}, {}]", UNKNOWNS[i], UNKNOWNS[j]),
                    json!([i + 1, j + 1]),
                    tangent[i][j],
                    own.tangent[i][j],
                )
            })
            .collect();
        let forces = residual
            .into_iter()
            .flat_map(|theirs| (0..12).map(|i| (i, theirs[i])))
            .filter(|(i, theirs)| !agree(*theirs, own.residual[*i], sizes[*i]));
        wrong.extend(
            forces.map(|(i, theirs)| entry(format!("r[{}]", UNKNOWNS[i]), json!([i + 1]), theirs, own.residual[i])),
        );
        let explanation = explanations(&own.tangent, &parts)
            .into_iter()
            .find(|(_, matrix)| !in_tangent.is_empty() && differing(matrix).is_empty())
            .map(|found| found.0);
        let mut text = if wrong.is_empty() {
            format!("all entries agree to {tolerance:e}\n")
        } else {
            format!("{} wrong (rows and columns count from 1):\n", wrong.len())
        };
        for entry in &wrong {
            let [theirs, ours] = ["theirs", "expected"].map(|key| readable(entry[key].as_f64().unwrap_or(f64::NAN)));
            writeln!(
                text,
                "  {:<8} {:<14} is {theirs}, should be {ours}",
                entry["place"].to_string(),
                entry["entry"].as_str().unwrap_or_default()
            )
            .ok();
        }
        explanation.iter().for_each(|cause| _ = writeln!(text, "the difference is explained if {cause}"));
        let (failed, status) = (!wrong.is_empty(), if wrong.is_empty() { "passed" } else { "failed" });
        Ok(Report {
            json: json!({ "status": status, "wrong": wrong, "explanation": explanation }),
            text,
            warnings,
            failed,
            ..Report::default()
        })
    }
}

fn combine(a: &Matrix, factor: f64, b: &Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| a[i][j] + factor * b[i][j]))
}

/// What the tangent would be after each likely mistake, the simplest first.
fn explanations(tangent: &Matrix, parts: &[Part]) -> Vec<(String, Matrix)> {
    let mistakes = [("is missing", -1.0), ("has the wrong sign", -2.0), ("is counted twice", 1.0), ("is halved", -0.5)];
    let singles: Vec<_> = parts
        .iter()
        .enumerate()
        .flat_map(|(index, part)| mistakes.map(|(how, factor)| (index, format!("{} {how}", part.name), factor)))
        .collect();
    let by_field = |i: usize| [0, 1, 2, 6, 7, 8, 3, 4, 5, 9, 10, 11][i];
    let by_order = |i: usize| i / 6 * 6 + i % 2 * 3 + i % 6 / 2;
    let mut found: Vec<(String, Matrix)> = vec![
        ("the whole matrix has the wrong sign".into(), tangent.map(|row| row.map(|value| -value))),
        ("the matrix is transposed".into(), from_fn(|i| from_fn(|j| tangent[j][i]))),
        (
            "the unknowns are ordered as all of u, then all of w".into(),
            from_fn(|i| from_fn(|j| tangent[by_field(i)][by_field(j)])),
        ),
        (
            "the unknowns at a node are ordered u, w, u', w', u'', w''".into(),
            from_fn(|i| from_fn(|j| tangent[by_order(i)][by_order(j)])),
        ),
    ];
    found.extend(
        singles.iter().map(|(index, cause, factor)| (cause.clone(), combine(tangent, *factor, &parts[*index].tangent))),
    );
    for (first, second) in singles
        .iter()
        .flat_map(|first| singles.iter().filter(|second| second.0 > first.0).map(move |second| (first, second)))
    {
        found.push((
            format!("{} and {}", first.1, second.1),
            combine(&combine(tangent, first.2, &parts[first.0].tangent), second.2, &parts[second.0].tangent),
        ));
    }
    found
}
