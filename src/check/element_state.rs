//! One element at a given state, for people who have an element of their own.

use super::nodal::{Stretch, TermOnElement, Vector, combined, exact_work, matrix_of};
use crate::compile::Compiled;
use crate::element::{Specimen, Unknowns, any_varies};
use crate::error::Error;
use crate::input::open_outfit;
use crate::numbers::unsigned_zero;
use crate::report::Report;
use gradbeam_kernel::Compiled as _;
use gradbeam_solver::{Element, Further, Layer, NodalWork};
use serde_json::{Value, json};

/// An element from x = `start` to `start + length`, and its nodal values. Start from [`ElementState::new`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ElementState {
    /// The name of a built-in model, the path of a `.vw` file, or a source.
    pub model: String,
    /// x at its left node.
    pub start: f64,
    /// The length of the element.
    pub length: f64,
    /// u, u′, u″, w, w′, w″ at the left node, then at the right one.
    pub state: [f64; 12],
    /// The model's further unknowns: the value and two derivatives of each field at the left node, the same at the right one, and
    /// then the numbers. If it is empty, they are all zero.
    pub further: Vec<f64>,
    /// Parameters as in a case file. The beam's length `L` is the element's unless it is among them. `PART.KEY` attaches
    /// that part.
    pub settings: Vec<(String, String)>,
}

/// The element's own work, and what that was found from.
pub struct Evaluated {
    pub compiled: Compiled,
    pub start: f64,
    pub length: f64,
    pub state: Vector,
    pub work: NodalWork,
    /// Each term that is not zero, by its layer and its index there.
    pub acting: Vec<(usize, usize)>,
}

impl ElementState {
    /// With no settings yet.
    pub fn new(model: &str, length: f64, state: [f64; 12]) -> Self {
        Self { model: model.into(), start: 0.0, length, state, further: Vec::new(), settings: Vec::new() }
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
        let Evaluated { compiled, state, work: NodalWork { residual, tangent }, .. } = self.evaluate()?;
        let names = Unknowns(compiled.problem.model().source()).names();
        let line = |row: &Vector| {
            Vec::from_iter(row.iter().map(|value| format!("{:24.16e}", unsigned_zero(*value)))).join(" ") + "\n"
        };
        let rows: String = tangent.iter().map(line).collect();
        let text = format!("# unknowns: {}\n# tangent\n{rows}# residual\n{}", names.join(" "), line(&residual));
        let json = json!({
            "model": self.model,
            "start": self.start,
            "length": self.length,
            "settings": self.settings.iter().cloned().collect::<Value>(),
            "unknowns": names, "state": state,
            "residual": residual,
            "tangent": tangent,
        });
        Ok(Report::plain(json, text, compiled.warnings, false))
    }

    /// The settings as the parameters of a beam of one element.
    pub(super) fn compile(&self) -> Result<Compiled, Error> {
        if !(self.length > 0.0
            && self.state.iter().chain(&self.further).chain([&self.start, &self.length]).all(|value| value.is_finite()))
        {
            return Err(Error::input("the element's length must be positive, and its state finite"));
        }
        Specimen::new(&self.model, self.length, &self.settings)?.compile_single()
    }

    pub(super) fn evaluate(&self) -> Result<Evaluated, Error> {
        let compiled = self.compile()?;
        let (unknowns, mut given) = (Unknowns(compiled.problem.model().source()), self.further.iter());
        let state = unknowns.state(&self.state, |_| given.next().copied().unwrap_or(0.0));
        if !self.further.is_empty() && self.state.len() + self.further.len() != state.len() {
            return Err(wrong_count(unknowns, self.state.len() + self.further.len()));
        }
        Evaluated::new(compiled, self.start, self.length, state).ok_or_else(|| {
            Error::input("the model is not finite at this state; choose one whose axis has a length everywhere")
        })
    }
}

impl Evaluated {
    /// `None` where the model is not finite.
    pub fn new(compiled: Compiled, start: f64, length: f64, state: Vector) -> Option<Self> {
        let work = NodalWork { residual: vec![0.0; state.len()], tangent: matrix_of(state.len(), |_, _| 0.0) };
        let mut total = Self { compiled, start, length, state, work, acting: Vec::new() };
        for layer in 0..total.compiled.problem.layers.len() {
            for (term, NodalWork { residual, tangent }) in
                total.terms_of(&total.compiled.problem.layers[layer]).into_iter().enumerate()
            {
                total.work.residual.iter_mut().zip(&residual).for_each(|(total, own)| *total += own);
                total.work.tangent = combined(&total.work.tangent, 1.0, &tangent);
                total.acting.extend(
                    tangent.iter().flatten().chain(&residual).any(|value| *value != 0.0).then_some((layer, term)),
                );
            }
        }
        total.work.tangent.iter().flatten().chain(&total.work.residual).all(|value| value.is_finite()).then_some(total)
    }

    pub fn unknowns(&self) -> Unknowns<'_> {
        Unknowns(self.compiled.problem.model().source())
    }

    /// The value that a layer has for a name at x.
    pub fn parameter(&self, layer: &Layer, name: &str, x: f64) -> f64 {
        let Compiled { problem, inputs, .. } = &self.compiled;
        problem.program.evaluate(&problem.loaded(inputs), x)(layer.parameters[0].get(name))
    }

    /// The work of each term of a layer. Those at the ends are no part of an element.
    fn terms_of(&self, layer: &Layer) -> Vec<NodalWork> {
        let (problem, model) = (&self.compiled.problem, &*layer.model);
        let code = f64::code(model);
        let lost = Unknowns::lost_degrees(problem.model());
        let further = Further::of_element(&problem.model().source().further, &lost[2..]);
        let of_term = |term: usize| {
            let varying = any_varies(&model.kernel.terms[term].parameters, layer, &problem.program);
            let on =
                TermOnElement { model, term, stretch: Stretch { start: self.start, length: self.length, varying } };
            let element = on.element(&code, 0.0, &|name, x| self.parameter(layer, name, x));
            exact_work(&Element { further: further.clone(), ..element }, &self.state)
        };
        (0..model.source().terms.len()).filter(|_| !layer.is_at_ends()).map(of_term).collect()
    }
}

pub fn wrong_count(unknowns: Unknowns, found: usize) -> Error {
    let names = unknowns.names();
    Error::input(format!("the element has {} unknowns, and not {found}: {}", names.len(), names.join(", ")))
}
