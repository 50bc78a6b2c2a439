//! One element at a given state, for people who have an element of their own.

use super::nodal::{Stretch, TermOnElement, Vector, combined, exact_work, matrix_of};
use crate::compile::Compiled;
use crate::element::{Specimen, Unknowns, any_varies};
use crate::error::Error;
use crate::input::open_outfit;
use crate::numbers::unsigned_zero;
use crate::report::Report;
use gradbeam_kernel::{Compiled as _, EDGE};
use gradbeam_language::{INTERNAL_POINTS, rule_of_term};
use gradbeam_solver::{Element, Further, Layer, Lookup, NodalWork};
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

/// Why an element has no work at a state.
pub enum NoWork {
    NotFinite,
    /// Which table it reads outside its range, and where.
    Outside(String),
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
        Evaluated::new(compiled, self.start, self.length, state).map_err(|fault| match fault {
            NoWork::NotFinite => {
                Error::input("the model is not finite at this state; choose one whose axis has a length everywhere")
            }
            NoWork::Outside(cause) => Error::input(cause),
        })
    }
}

impl Evaluated {
    pub fn new(compiled: Compiled, start: f64, length: f64, state: Vector) -> Result<Self, NoWork> {
        let work = NodalWork { residual: vec![0.0; state.len()], tangent: matrix_of(state.len(), |_, _| 0.0) };
        let mut total = Self { compiled, start, length, state, work, acting: Vec::new() };
        for layer in 0..total.compiled.problem.layers.len() {
            if let Some(cause) = total.excursion(&total.compiled.problem.layers[layer]) {
                return Err(NoWork::Outside(cause));
            }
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
        let is_finite = total.work.tangent.iter().flatten().chain(&total.work.residual).all(|value| value.is_finite());
        if is_finite { Ok(total) } else { Err(NoWork::NotFinite) }
    }

    fn further(&self) -> Further {
        let model = self.compiled.problem.model();
        Further::of_element(&model.source().further, &Unknowns::lost_degrees(model)[2..])
    }

    /// The first place where a layer's parameters or terms read a table outside its range, in words.
    fn excursion(&self, layer: &Layer) -> Option<String> {
        let Compiled { problem, inputs, data, .. } = &self.compiled;
        let element = Element { half: self.length / 2.0, terms: Vec::new(), whole: true, further: self.further() };
        let mut margins = Vec::new();
        for xi in rule_of_term(INTERNAL_POINTS).into_iter().map(|(xi, _)| xi).chain([-1.0, 1.0]) {
            let x = self.start + element.half * (1.0 + xi);
            let value = problem.program.evaluate(&problem.loaded(inputs), x);
            for lookup in problem.lookups_in(layer.parameters[0].values()) {
                margins.push((value(lookup.margin) + Lookup::ROUNDING, lookup.data, [value(lookup.argument), 0.0]));
            }
            let jets = element.jets(&element.local_of_nodal(&self.state), xi);
            for lookups in (0..layer.model.source().terms.len()).filter_map(|term| layer.model.lookups_of_term(term)) {
                let parameter = |index: usize| {
                    layer.parameters[0].0.get(&lookups.parameters()[index]).map_or(f64::NAN, |own| value(*own))
                };
                lookups.at_point(x, &jets, parameter, |index, margin, at| {
                    margins.push((margin + EDGE, problem.index_of_data(&lookups.functions[index]), at));
                });
            }
        }
        let (_, index, at) = margins.into_iter().find(|(margin, ..)| *margin < 0.0)?;
        Some(data[index].misreading(at))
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

        let of_term = |term: usize| {
            let varying = any_varies(&model.kernel.terms[term].parameters, layer, &problem.program);
            let on =
                TermOnElement { model, term, stretch: Stretch { start: self.start, length: self.length, varying } };
            let element = on.element(&code, 0.0, &|name, x| self.parameter(layer, name, x));
            exact_work(&Element { further: self.further(), ..element }, &self.state)
        };
        (0..model.source().terms.len()).filter(|_| !layer.is_at_ends()).map(of_term).collect()
    }
}

pub fn wrong_count(unknowns: Unknowns, found: usize) -> Error {
    let names = unknowns.names();
    Error::input(format!("the element has {} unknowns, and not {found}: {}", names.len(), names.join(", ")))
}
