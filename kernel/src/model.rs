//! The models of this build: each one's source, and its generated code.

use crate::{Code, Kernel, Real, generated};
use gradbeam_language::{self as language, Dual, Library, Source, digest, resolve};
use std::sync::{LazyLock, OnceLock};

/// The fingerprint of the generator that wrote this build's code.
pub const GENERATOR: &str = env!("GRADBEAM_GENERATOR");
/// Stands for what the language and the element make of a source. Stored studies hold fingerprints made with this, so
/// it changes only if the same source comes to mean other mechanics.
const MEANING: &str = "6f119c6964f7d086c3cf2dc426644611";

/// The name of each source, whether it is a part, and its text.
const SOURCES: &[(&str, bool, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

static MODELS: LazyLock<Vec<Model>> = LazyLock::new(|| {
    generated::KERNELS
        .iter()
        .enumerate()
        .map(|(index, kernel)| Model { index, kernel, source: OnceLock::new() })
        .collect()
});

#[derive(Debug)]
pub struct Model {
    pub(crate) index: usize,
    pub kernel: &'static Kernel,
    source: OnceLock<language::Model>,
}

impl Model {
    pub fn all() -> &'static [Self] {
        &MODELS
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        MODELS.iter().find(|model| model.kernel.name == name)
    }

    /// The source, parsed. `all_terms` has the order of the kernel's.
    pub fn source(&self) -> &language::Model {
        self.source.get_or_init(|| {
            let source = |&(name, part, text): &(&str, bool, &str)| Source {
                name: name.into(),
                file: name.into(),
                text: text.into(),
                part,
            };
            let library = Library { sources: SOURCES.iter().map(source).collect() };
            let model = library.source(self.kernel.name).and_then(|source| resolve(&library, source).ok());
            model.expect("the generator accepted this source")
        })
    }

    /// Changes with this model's source and with those that it builds on, and not with the build.
    pub fn fingerprint(&self) -> String {
        let joint = SOURCES.iter().find(|(name, ..)| *name == "joint").map_or("", |(_, _, text)| text);
        digest([MEANING, joint, &self.source().digest])
    }

    /// The code for the residual alone, which finite differences call.
    pub fn residual_code(&self) -> Code<f64> {
        generated::code::<f64, false>(self.index)
    }
}

/// A number type for which the generated code is compiled, once, in this crate. Dual numbers get no tangent.
pub trait Compiled: Real {
    fn code(model: &Model) -> Code<Self>;
}

macro_rules! compiled {
    ($($number:ty: $tangent:literal),*) => {$(
        impl Compiled for $number {
            #[inline(never)]
            fn code(model: &crate::Model) -> crate::Code<Self> {
                crate::generated::code::<Self, $tangent>(model.index)
            }
        }
    )*};
}

pub(crate) use compiled;

compiled!(f64: true, Dual: false);
