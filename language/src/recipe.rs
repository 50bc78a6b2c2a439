//! What the generator makes of a library. The kernel finds the source of its code by the same recipes.

use crate::{Error, Library, Model, resolve};

/// The fragment that describes a joint.
pub const JOINT: &str = "joint";
/// The shipped parts that shift strains. A case with one gets both, so that one generated form serves.
pub const SHIFTING_PARTS: [&str; 2] = ["initial", "prestrain"];
/// These models are generated in that form too. The others share most of their terms.
const SHIFTED_MODELS: [&str; 2] = ["gradient", "elastica"];

#[derive(Debug, Clone, PartialEq)]
pub enum Recipe {
    Joint,
    Model(String),
    /// A model with the shifts of the `SHIFTING_PARTS`.
    Shifted(String),
    Part(String),
}

impl Recipe {
    pub fn all(library: &Library) -> impl Iterator<Item = Self> {
        let models =
            library.sources.iter().filter(|source| !source.fragment).map(|source| Self::Model(source.name.clone()));
        let parts = library.sources.iter().filter_map(|source| Some(Self::Part(source.generated_part()?.into())));
        models.chain(SHIFTED_MODELS.map(|name| Self::Shifted(name.into()))).chain(parts).chain([Self::Joint])
    }

    /// The name of its generated module.
    pub fn module(&self) -> String {
        match self {
            Self::Joint => JOINT.into(),
            Self::Model(name) => format!("model_{name}"),
            Self::Shifted(name) => format!("shifted_{name}"),
            Self::Part(name) => format!("part_{name}"),
        }
    }

    /// The library must be the shipped one, or have been read on top of that.
    pub fn resolve(&self, library: &Library) -> Result<Model, Error> {
        let named = |name: &str| resolve(library, library.source(name).expect("the recipe is from this library"));
        match self {
            Self::Joint => named(JOINT),
            Self::Model(name) => named(name),
            Self::Shifted(name) => {
                let [first, second] = SHIFTING_PARTS.map(|part| Self::Part(part.into()).resolve(library));
                Ok(named(name)?.shifted(&[&first?, &second?]))
            }
            Self::Part(name) => {
                let mut parts = resolve(library, library.part(name).expect("the recipe is from this library"))?.parts;
                Ok(parts.pop().expect("the source of a shipped part has that part"))
            }
        }
    }
}
