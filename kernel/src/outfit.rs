//! A model of a beam with all the parts that a case may attach to it.

use crate::field::{Field, FieldSource};
use crate::model::Model;
use crate::part::Part;
use gradbeam_language::{self as language, Error, SHIFTING_PARTS};
use std::sync::{Arc, Mutex, PoisonError};

/// An optimiser opens one case again and again, so this many fields are kept. Each may hold a large map.
const KEPT_FIELDS: usize = 2;

/// A model with the shifts of some parts, after the names of both.
type Shifted = (Vec<String>, Arc<Model>);

#[derive(Debug)]
pub struct Outfit {
    pub model: Arc<Model>,
    /// The parts of the model's own sources. They come before shipped ones of the same name.
    pub own: Vec<Part>,
    shifted: Mutex<Vec<Shifted>>,
    /// The last first.
    fields: Mutex<Vec<Arc<Field>>>,
}

impl Outfit {
    pub fn new(model: Arc<Model>) -> Result<Self, Error> {
        Ok(Self { own: Part::of(&model)?, model, shifted: Mutex::default(), fields: Mutex::default() })
    }

    /// The field of these sources.
    pub fn field(&self, sources: Vec<FieldSource>) -> Arc<Field> {
        let mut recent = self.fields.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|field| field.sources == sources).map(|index| recent.remove(index));
        recent.insert(0, known.unwrap_or_else(|| Field::new(sources).into()));
        recent.truncate(KEPT_FIELDS);
        recent[0].clone()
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
        let is_own = self.own.iter().any(|own| own.is(&Part::Along(part.clone())));
        let fitted = self.model.fitted(name).filter(|_| !is_own);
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
