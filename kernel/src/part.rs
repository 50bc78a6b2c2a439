//! The parts that a case attaches to a beam.

use crate::model::{Frame, Model};
use crate::point::PointModel;
use crate::sources::{LIBRARY, MAGNETISED, UNIFORM_FIELD, source_of};
use gradbeam_language::{self as language, Error, Placement, Recipe};
use std::sync::{Arc, LazyLock, OnceLock};

static SHIPPED: LazyLock<Vec<(&str, OnceLock<Part>)>> = LazyLock::new(|| {
    LIBRARY.sources.iter().filter_map(|source| Some((source.shipped_part()?, OnceLock::new()))).collect()
});

#[derive(Debug, Clone)]
pub enum Part {
    /// On a stretch of the beam, or on all of it.
    Along(Arc<Model>),
    Point(Arc<PointModel>),
}

impl Part {
    /// The names of those that ship, and that a case may attach. Every model has them.
    pub fn shipped_names() -> impl Iterator<Item = &'static str> {
        SHIPPED.iter().map(|(name, _)| *name).filter(|name| ![MAGNETISED, UNIFORM_FIELD].contains(name))
    }

    /// Whether the two are one.
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.source(), other.source())
    }

    pub fn shipped(name: &str) -> Option<&'static Self> {
        let (_, part) = SHIPPED.iter().find(|(own, _)| *own == name)?;
        let recipe = Recipe::Part(name.into());
        let generated = || Model::generated(&recipe).cloned().map(Self::Along);
        let loaded =
            || Self::load(source_of(&recipe), Frame::default(), true).expect("the tests load every shipped part");
        Some(part.get_or_init(|| generated().unwrap_or_else(loaded)))
    }

    /// The parts that a model's own sources define.
    pub fn of(model: &Model) -> Result<Vec<Self>, Error> {
        let load = |source: &language::Model| Self::load(source.clone(), model.frame(), false);
        model.source().parts.iter().map(load).collect()
    }

    fn load(source: language::Model, frame: Frame, is_shipped: bool) -> Result<Self, Error> {
        Ok(match source.placement {
            Some(Placement::Point) => Self::Point(PointModel::new(source, is_shipped)?.into()),
            _ => Self::Along(Model::of_part(source, frame, is_shipped)?.into()),
        })
    }

    pub fn source(&self) -> &language::Model {
        match self {
            Self::Along(model) => model.source(),
            Self::Point(model) => &model.source,
        }
    }
}
