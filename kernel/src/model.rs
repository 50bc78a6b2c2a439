//! A model: its source, the facts about its terms, and where their code comes from.

use crate::arguments::Arguments;
use crate::code::{Code, Formula, TermCode};
use crate::extension::Extension;
use crate::facts::{Formulas, Kernel, Term};
use crate::rates::Rates;
use crate::sources::{LIBRARY, fingerprint, is_shipped, source_of};
use crate::taped::{self, Lookups, PointFormula, TapedTerm};
use crate::{Real, generated};
use gradbeam_language::direct::{Tape, Translator, Turning, Varied};
use gradbeam_language::{self as language, Callable, Dual, Error, Lag, Recipe, Source, Survey, resolve};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

/// The fingerprint of the generator that wrote this build's code.
pub const GENERATOR: &str = env!("GRADBEAM_GENERATOR");

/// All that has generated code. The models of beams come first.
static GENERATED: LazyLock<Vec<Arc<Model>>> = LazyLock::new(|| {
    let model = |(index, (module, kernel)): (usize, (&str, Kernel))| {
        let terms = (0..kernel.terms.len()).map(|term| TermWay::Generated { model: index, term }).collect();
        let formulas = FormulaWay::Generated { model: index, energy_with_kinks: OnceLock::new() };
        let recipe = Recipe::all(&LIBRARY).find(|recipe| recipe.module() == module);
        Arc::new(Model {
            kernel,
            recipe,
            source: OnceLock::new(),
            terms,
            formulas,
            turning: None,
            is_of_shipped_part: false,
            later: Later::default(),
        })
    };
    generated::kernels().into_iter().enumerate().map(model).collect()
});

enum TermWay {
    /// The code of a term of a built-in model.
    Generated {
        model: usize,
        term: usize,
    },
    Taped(Box<TapedTerm>),
}

enum FormulaWay {
    /// The generator leaves an energy that must be integrated in pieces to a tape.
    Generated {
        model: usize,
        energy_with_kinks: OnceLock<Option<Box<PointFormula>>>,
    },
    Taped(Box<Formulas<PointFormula>>),
}

pub struct Model {
    pub kernel: Kernel,
    /// Of one that is built in.
    recipe: Option<Recipe>,
    source: OnceLock<language::Model>,
    terms: Vec<TermWay>,
    formulas: FormulaWay,
    /// Of a loaded model, or of the beam that a part is attached to.
    turning: Option<Turning>,
    /// It is a shipped part that runs from tapes, perhaps in another form.
    is_of_shipped_part: bool,
    later: Later,
}

/// What is made when it is first needed.
#[derive(Default)]
struct Later {
    rates: Mutex<Vec<(Vec<Lag>, Arc<Rates>)>>,
    twin_on_tape: OnceLock<Option<Arc<Model>>>,
    arguments: OnceLock<Vec<Option<Arc<Arguments>>>>,
    /// Of each of `all_terms`, then of the results, and then of the terms with rates.
    lookups: OnceLock<Vec<Option<Arc<Lookups>>>>,
    extension: OnceLock<Extension>,
    totals: OnceLock<PointFormula>,
    ends: OnceLock<Option<Loaded>>,
    /// In the order of the source's.
    fitted: OnceLock<Vec<OnceLock<Loaded>>>,
}

type Loaded = Result<Arc<Model>, Error>;

/// What a part takes from the beam that it is attached to; see `Survey::on_beam`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    curvature_power: Option<f64>,
    turning: Option<Turning>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_tuple("Model").field(&self.kernel.name).finish()
    }
}

/// The built-in model and its term whose code serves for this one.
fn generated_twin(source: &language::Model, term: &language::Term) -> Option<(usize, usize)> {
    let is_at_ends = source.placement == Some(language::Placement::Ends);
    GENERATED.iter().enumerate().filter(|_| !is_at_ends).find_map(|(index, model)| {
        let other = model.source();
        Some((index, other.all_terms().position(|theirs| source.shares_term(term, other, theirs))?))
    })
}

impl Model {
    /// The models of beams that are built in.
    pub fn all() -> &'static [Arc<Self>] {
        &GENERATED[..GENERATED.partition_point(|model| matches!(model.recipe, Some(Recipe::Model(_))))]
    }

    pub fn named(name: &str) -> Option<&'static Arc<Self>> {
        Self::generated(&Recipe::Model(name.into()))
    }

    pub(crate) fn generated(recipe: &Recipe) -> Option<&'static Arc<Self>> {
        GENERATED.iter().find(|model| model.recipe.as_ref() == Some(recipe))
    }

    /// The model of the first of a user's sources, which may call these tables.
    pub fn load(own: &[Source], tables: &[Callable]) -> Result<Self, Error> {
        let mut library = LIBRARY.clone();
        library.sources.extend_from_slice(own);
        library.functions.splice(..0, tables.iter().cloned());
        let source = resolve(&library, &own[0])?;
        let frame = Frame { curvature_power: source.section_angle.map(|_| 0.0), turning: source.turning() };
        let model = Self::of_source(source, frame)?;
        model.ends().transpose()?;
        Ok(model)
    }

    /// This model with no generated code.
    pub fn taped(&self) -> Result<Self, Error> {
        Self::with_twins(self.source().clone(), self.frame(), |_, _| None)
    }

    pub(crate) fn of_part(source: language::Model, frame: Frame, is_shipped: bool) -> Result<Self, Error> {
        Ok(Self { is_of_shipped_part: is_shipped, ..Self::of_source(source, frame)? })
    }

    /// This model from another form of its source.
    pub(crate) fn rewritten(&self, source: language::Model) -> Result<Self, Error> {
        Self::of_part(source, self.frame(), self.is_of_shipped_part)
    }

    pub fn is_of_shipped_part(&self) -> bool {
        self.is_of_shipped_part
    }

    pub(crate) fn frame(&self) -> Frame {
        Frame { curvature_power: Some(self.kernel.curvature_power), turning: self.turning() }
    }

    /// The further field that a rigid turn changes, if there is one.
    pub fn turning(&self) -> Option<Turning> {
        self.turning.or_else(|| self.recipe.as_ref().and_then(|_| self.source().turning()))
    }

    /// Its terms at x = 0 and x = L, if it has any. They run from tapes.
    pub fn ends(&self) -> Option<Loaded> {
        let load = |ends: &language::Model| Self::of_source(ends.clone(), self.frame()).map(Arc::new);
        self.later.ends.get_or_init(|| self.source().ends.as_deref().map(load)).clone()
    }

    /// A shipped part, if the section angle gives it another form.
    pub(crate) fn fitted(&self, part: &str) -> Option<Loaded> {
        let all = &self.source().fitted;
        let index = all.iter().position(|(name, _)| name == part)?;
        let loaded = self.later.fitted.get_or_init(|| all.iter().map(|_| OnceLock::new()).collect());
        let load = || Self::of_part(all[index].1.clone()?, self.frame(), true).map(Arc::new);
        Some(loaded[index].get_or_init(load).clone())
    }

    /// What a beam with further unknowns needs of it.
    pub fn extension(&self) -> &Extension {
        self.later.extension.get_or_init(|| Extension::new(self.source(), &self.kernel, self.turning()))
    }

    /// The densities of its totals.
    pub fn totals<V: Real>(&self) -> Formula<'_, V> {
        Formula::taped(self.later.totals.get_or_init(|| {
            let (mut tape, source) = (Tape::unlimited(), self.source());
            let densities =
                Translator::new(&source.graph, []).slots(&mut tape, source.totals.iter().map(|total| total.density));
            PointFormula::new(&mut tape, source, &densities)
        }))
    }

    /// This model with no generated code, kept for further use. `None` if it is too large.
    pub fn twin_on_tape(&self) -> Option<Arc<Self>> {
        self.later.twin_on_tape.get_or_init(|| self.taped().ok().map(Arc::new)).clone()
    }

    /// The damping and the mass of its own terms, and what these lags add.
    pub fn rates(&self, lags: &[Lag]) -> Result<Arc<Rates>, Error> {
        let mut known = self.later.rates.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, rates)) = known.iter().find(|(own, _)| own == lags) {
            return Ok(rates.clone());
        }
        let rates =
            Arc::new(Rates::new(self.source().lagged(lags, |term| self.kernel.terms[term].properties.objective))?);
        known.push((lags.into(), rates.clone()));
        Ok(rates)
    }

    /// The form that `Recipe::Shifted` makes of a built-in model, if that is generated too.
    pub(crate) fn generated_with_shifts(&self) -> Option<&'static Arc<Self>> {
        let Some(Recipe::Model(name)) = &self.recipe else { return None };
        Self::generated(&Recipe::Shifted(name.clone()))
    }

    /// Its terms keep their generated code where this build has any.
    pub(crate) fn of_source(source: language::Model, frame: Frame) -> Result<Self, Error> {
        Self::with_twins(source, frame, generated_twin)
    }

    fn with_twins(
        source: language::Model,
        frame: Frame,
        twin_of: fn(&language::Model, &language::Term) -> Option<(usize, usize)>,
    ) -> Result<Self, Error> {
        let mut survey = Survey::on_beam(&source, frame.curvature_power, frame.turning)?;
        let mut terms = Vec::new();
        let mut ways = Vec::new();
        for (index, term) in source.all_terms().enumerate() {
            let properties = survey.properties[index].clone();
            let parameters = source.graph.parameters([term.work]);
            let (way, integration) = match twin_of(&source, term) {
                Some((model, term)) => {
                    (TermWay::Generated { model, term }, GENERATED[model].kernel.terms[term].integration)
                }
                None => {
                    let taped = TapedTerm::new(
                        &mut survey.tape,
                        (&source, term),
                        &survey.varied[index],
                        &parameters,
                        properties.symmetric,
                    );
                    let taped = taped.map_err(|cause| term.error(cause.to_string()))?;
                    let integration = taped.integration;
                    (TermWay::Taped(taped.into()), integration)
                }
            };
            terms.push(Term {
                name: term.name.clone(),
                joins: source.joins(index),
                parameters,
                properties,
                integration,
            });
            ways.push(way);
        }
        let formulas = taped::formulas(&mut survey, &source);
        if let (Err(cause), Some(last)) = (survey.tape.verdict(), source.terms.last()) {
            return Err(last.error(cause.to_string()));
        }
        let kernel = Kernel {
            name: source.name.clone(),
            terms,
            formulas: formulas.map(|formula| formula.signature.clone()),
            curvature_power: survey.curvature_power,
        };
        Ok(Self {
            kernel,
            recipe: None,
            source: source.into(),
            terms: ways,
            formulas: FormulaWay::Taped(formulas.into()),
            turning: survey.turning,
            is_of_shipped_part: false,
            later: Later::default(),
        })
    }

    /// The source, parsed. `all_terms` has the order of the kernel's.
    pub fn source(&self) -> &language::Model {
        self.source.get_or_init(|| source_of(self.recipe.as_ref().expect("a loaded model keeps its source")))
    }

    /// Changes with this model's source and with those that it builds on, and not with the build.
    pub fn fingerprint(&self) -> String {
        fingerprint(&self.source().digest)
    }

    pub fn is_generated(&self, term: usize) -> bool {
        matches!(self.terms[term], TermWay::Generated { .. })
    }

    /// Whether a term is that of a shipped model or part.
    pub fn is_shipped(&self, term: usize) -> bool {
        self.is_of_shipped_part
            || matches!(self.terms[term], TermWay::Generated { model, .. } if GENERATED[model].recipe.as_ref().is_some_and(is_shipped))
    }

    /// The arguments of the functions in a term, unless it is shipped or has none.
    pub fn arguments(&self, term: usize) -> Option<&Arc<Arguments>> {
        let of_term = |(index, term): (usize, &language::Term)| {
            let source = Some(self.source()).filter(|_| !self.is_shipped(index))?;
            let mut tape = Tape::unlimited();
            let varied = Varied::new(&mut tape, &mut Translator::new(&source.graph, []), source, term).ok()?;
            Arguments::new(&mut tape, source, &varied.coefficients).map(Arc::new)
        };
        self.later.arguments.get_or_init(|| self.source().all_terms().enumerate().map(of_term).collect())[term].as_ref()
    }

    fn all_lookups(&self) -> &[Option<Arc<Lookups>>] {
        self.later.lookups.get_or_init(|| {
            let source = self.source();
            let of_terms = source.all_terms().map(|term| Lookups::new(source, [term.work]));
            let of_rates = Lookups::new(source, source.rate_terms.iter().map(|term| term.work));
            of_terms.chain([Lookups::new(source, source.results()), of_rates]).map(|own| own.map(Arc::new)).collect()
        })
    }

    /// Where one of its terms reads tables or maps.
    pub fn lookups_of_term(&self, term: usize) -> Option<&Arc<Lookups>> {
        self.all_lookups()[term].as_ref()
    }

    /// Where its results read tables or maps, and with `rates` where its terms with rates do.
    pub fn further_lookups(&self, rates: bool) -> impl Iterator<Item = &Arc<Lookups>> {
        self.all_lookups()[self.terms.len()..].iter().take(1 + usize::from(rates)).flatten()
    }

    /// The code for the residual alone, which finite differences call.
    pub fn residual_code(&self) -> Code<'_, f64> {
        self.code::<f64, false>()
    }

    pub(crate) fn code<V: Real, const TANGENT: bool>(&self) -> Code<'_, V> {
        let terms = self.terms.iter().map(|way| match way {
            TermWay::Generated { model, term } => TermCode::Generated(generated::term::<V, TANGENT>(*model, *term)),
            TermWay::Taped(term) => TermCode::Taped { term, with_tangent: TANGENT },
        });
        let Formulas { outputs, limits, applied, stiffness, energy } = self.formulas();
        Code { terms: terms.collect(), outputs, limits, applied, stiffness, energy }
    }

    /// Its formulas alone, which is quicker than all its code.
    pub fn scalar_formulas(&self) -> Formulas<Formula<'_, f64>> {
        self.formulas()
    }

    fn formulas<V: Real>(&self) -> Formulas<Formula<'_, V>> {
        match &self.formulas {
            FormulaWay::Taped(formulas) => formulas.map(Formula::taped),
            FormulaWay::Generated { model, energy_with_kinks } => {
                let (facts, code) = (&self.kernel.formulas, generated::formulas::<V>(*model));
                let with_kinks =
                    || energy_with_kinks.get_or_init(|| taped::energy_formula(self.source()).map(Box::new));
                let energy =
                    facts.energy.as_ref().zip(code.energy).map(|(facts, code)| Formula::generated(facts, code));
                // With further unknowns the generator leaves these two to tapes.
                let [applied, stiffness] = match facts.stiffness.results {
                    0 => self.extension().applied_and_stiffness.each_ref().map(Formula::taped),
                    _ => [
                        Formula::generated(&facts.applied, code.applied),
                        Formula::generated(&facts.stiffness, code.stiffness),
                    ],
                };
                Formulas {
                    outputs: Formula::generated(&facts.outputs, code.outputs),
                    limits: Formula::generated(&facts.limits, code.limits),
                    applied,
                    stiffness,
                    energy: energy.or_else(|| with_kinks().as_deref().map(Formula::taped)),
                }
            }
        }
    }
}

/// A number type for which the generated code is compiled, once, in this crate. Dual numbers get no tangent.
pub trait Compiled: Real {
    fn code(model: &Model) -> Code<'_, Self>;
}

macro_rules! compiled {
    ($($number:ty: $tangent:literal),*) => {$(
        impl Compiled for $number {
            #[inline(never)]
            fn code(model: &Model) -> Code<'_, Self> {
                model.code::<Self, $tangent>()
            }
        }
    )*};
}

pub(crate) use compiled;

compiled!(f64: true, Dual: false);
