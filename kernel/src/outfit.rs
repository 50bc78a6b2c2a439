//! A model of a beam with all the parts that a case may attach to it.

use crate::model::Model;
use crate::part::Part;
use gradbeam_language::{self as language, Error, SHIFTING_PARTS};
use std::sync::{Arc, Mutex, PoisonError};

/// A model with the shifts of some parts, after the names of both.
type Shifted = (Vec<String>, Arc<Model>);

#[derive(Debug)]
pub struct Outfit {
    pub model: Arc<Model>,
    /// The parts of the model's own sources. They come before shipped ones of the same name.
    pub own: Vec<Part>,
    shifted: Mutex<Vec<Shifted>>,
}

impl Outfit {
    pub fn new(model: Arc<Model>) -> Result<Self, Error> {
        Ok(Self { own: Part::of(&model)?, model, shifted: Mutex::default() })
    }

    /// The names of all its parts.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Part::shipped_names().collect();
        names.retain(|name| self.own_part(name).is_none());
        names.extend(self.own.iter().map(|part| part.source().name.as_str()));
        names
    }

    fn own_part(&self, name: &str) -> Option<&Part> {
        self.own.iter().find(|part| part.source().name == name)
    }

    pub fn part(&self, name: &str) -> Option<&Part> {
        self.own_part(name).or_else(|| Part::shipped(name))
    }

    /// A part along the beam, as it is with the sections of the beam's model.
    pub fn fitted(&self, part: &Arc<Model>) -> Result<Arc<Model>, Error> {
        let name = &part.source().name;
        let fitted = self.model.fitted(name).filter(|_| self.own_part(name).is_none());
        fitted.unwrap_or_else(|| Ok(part.clone()))
    }

    /// The beam's model or that of a part, with the shifts of the `SHIFTING_PARTS` and of those that are `attached`.
    pub fn shifted(&self, model: &Arc<Model>, attached: &[&str]) -> Result<Arc<Model>, Error> {
        let others = attached.iter().copied().filter(|name| !SHIFTING_PARTS.contains(name));
        let names: Vec<&str> = SHIFTING_PARTS.into_iter().chain(others).collect();
        if !model.source().terms.iter().any(|term| term.internal) {
            return Ok(model.clone());
        }
        if let Some(generated) = model.generated_with_shifts().filter(|_| names == SHIFTING_PARTS) {
            return Ok(generated.clone());
        }
        let key: Vec<String> = [model.source().name.as_str()].iter().chain(&names).map(ToString::to_string).collect();
        let mut known = self.shifted.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |(names, other): &&Shifted| *names == key && other.source().placement == model.source().placement;
        if let Some((_, shifted)) = known.iter().find(is_same) {
            return Ok(shifted.clone());
        }
        let parts: Vec<&language::Model> = names.iter().filter_map(|name| self.part(name)).map(Part::source).collect();
        let shifted = Arc::new(Model::of_source(model.source().shifted(&parts), model.frame())?);
        known.push((key, shifted.clone()));
        Ok(shifted)
    }
}
