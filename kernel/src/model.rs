//! A model: its source, the facts about its terms, and where their code comes from.

use crate::code::{Code, Formula, TermCode};
use crate::facts::{Formulas, Kernel, Term};
use crate::taped::{self, PointFormula, TapedTerm};
use crate::{Real, generated};
use gradbeam_language::{self as language, Dual, Error, Library, Source, Survey, digest, resolve};
use std::sync::{Arc, LazyLock, OnceLock};

/// The fingerprint of the generator that wrote this build's code.
pub const GENERATOR: &str = env!("GRADBEAM_GENERATOR");
/// Stands for what the language and the element make of a source. Stored studies hold fingerprints made with this, so
/// it changes only if the same source comes to mean other mechanics.
const MEANING: &str = "6f119c6964f7d086c3cf2dc426644611";
const JOINT: &str = "joint";

/// The name of each source, whether it is a part, and its text.
const SOURCES: &[(&str, bool, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

static BUILT_IN: LazyLock<Vec<Arc<Model>>> = LazyLock::new(|| {
    let model = |(index, kernel): (usize, Kernel)| {
        let terms = (0..kernel.terms.len()).map(|term| TermWay::Generated { model: index, term }).collect();
        let formulas = FormulaWay::Generated { model: index, energy_with_kinks: OnceLock::new() };
        Arc::new(Model { kernel, source: OnceLock::new(), terms, formulas })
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
    source: OnceLock<language::Model>,
    terms: Vec<TermWay>,
    formulas: FormulaWay,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_tuple("Model").field(&self.kernel.name).finish()
    }
}

fn built_in_library() -> Library {
    let source = |&(name, part, text): &(&str, bool, &str)| Source {
        name: name.into(),
        file: name.into(),
        text: text.into(),
        part,
    };
    Library { sources: SOURCES.iter().map(source).collect(), built_in: SOURCES.len() }
}

fn built_in_source(name: &str) -> language::Model {
    let library = built_in_library();
    let model = library.source(name).and_then(|source| resolve(&library, source).ok());
    model.expect("the generator accepted this source")
}

/// The source of the routines in `joint`.
pub fn joint_source() -> language::Model {
    built_in_source(JOINT)
}

/// The built-in model and its term whose code serves for this one.
fn generated_twin(source: &language::Model, term: &language::Term) -> Option<(usize, usize)> {
    BUILT_IN.iter().enumerate().find_map(|(index, model)| {
        let other = model.source();
        Some((index, other.all_terms().position(|theirs| source.shares_term(term, other, theirs))?))
    })
}

impl Model {
    /// Those that are built in.
    pub fn all() -> &'static [Arc<Self>] {
        &BUILT_IN
    }

    pub fn named(name: &str) -> Option<&'static Arc<Self>> {
        BUILT_IN.iter().find(|model| model.kernel.name == name)
    }

    /// The model of the first of a user's sources. Its terms keep their generated code where this build has any.
    pub fn load(own: &[Source]) -> Result<Self, Error> {
        let mut library = built_in_library();
        library.sources.extend_from_slice(own);
        Self::of_source(resolve(&library, &own[0])?, generated_twin)
    }

    /// The same model with no generated code.
    pub fn taped(&self) -> Result<Self, Error> {
        Self::of_source(self.source().clone(), |_, _| None)
    }

    fn of_source(
        source: language::Model,
        twin_of: fn(&language::Model, &language::Term) -> Option<(usize, usize)>,
    ) -> Result<Self, Error> {
        let mut survey = Survey::of(&source)?;
        let mut terms = Vec::new();
        let mut ways = Vec::new();
        for (index, term) in source.all_terms().enumerate() {
            let properties = survey.properties[index].clone();
            let parameters = source.graph.parameters([term.work]);
            let (way, integration) = match twin_of(&source, term) {
                Some((model, term)) => {
                    (TermWay::Generated { model, term }, BUILT_IN[model].kernel.terms[term].integration)
                }
                None => {
                    let taped = TapedTerm::new(
                        &mut survey.tape,
                        term,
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
        survey.tape.verdict().map_err(|cause| source.terms[source.terms.len() - 1].error(cause.to_string()))?;
        let kernel = Kernel {
            name: source.name.clone(),
            terms,
            formulas: formulas.map(|formula| formula.signature.clone()),
            curvature_power: survey.curvature_power,
            strong_form: None,
        };
        Ok(Self { kernel, source: source.into(), terms: ways, formulas: FormulaWay::Taped(formulas.into()) })
    }

    /// The source, parsed. `all_terms` has the order of the kernel's.
    pub fn source(&self) -> &language::Model {
        self.source.get_or_init(|| built_in_source(&self.kernel.name))
    }

    /// Changes with this model's source and with those that it builds on, and not with the build.
    pub fn fingerprint(&self) -> String {
        let joint = SOURCES.iter().find(|(name, ..)| *name == JOINT).map_or("", |(_, _, text)| text);
        digest([MEANING, joint, &self.source().digest])
    }

    pub fn is_generated(&self, term: usize) -> bool {
        matches!(self.terms[term], TermWay::Generated { .. })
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
                Formulas {
                    outputs: Formula::generated(&facts.outputs, code.outputs),
                    limits: Formula::generated(&facts.limits, code.limits),
                    applied: Formula::generated(&facts.applied, code.applied),
                    stiffness: Formula::generated(&facts.stiffness, code.stiffness),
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
            fn code(model: &crate::Model) -> crate::Code<'_, Self> {
                model.code::<Self, $tangent>()
            }
        }
    )*};
}

pub(crate) use compiled;

compiled!(f64: true, Dual: false);
