//! The applied field of a case: its sources, and the models that read their sum.

use crate::model::Model;
use crate::part::Part;
use crate::point::{PointModel, point_jets};
use crate::sources::MAGNETISED;
use crate::special::EDGE;
use crate::taped::{Lookups, PointFormula};
use gradbeam_language::direct::{Tape, Translator};
use gradbeam_language::{self as language, Emitter, Error, Special};
use std::sync::{Arc, Mutex, PoisonError};

/// A part that adds to the field.
#[derive(Debug, Clone)]
pub struct FieldSource {
    pub part: Arc<Model>,
    pub map: Option<Special>,
    /// See `Emitter::number`.
    pub number: usize,
}

impl PartialEq for FieldSource {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.part, &other.part) && (&self.map, self.number) == (&other.map, other.number)
    }
}

#[derive(Debug)]
pub struct Field {
    pub sources: Vec<FieldSource>,
    /// Each part or model that has been put in it, and what it became.
    receivers: Mutex<Vec<[Part; 2]>>,
}

/// The field at any place.
pub struct Probe {
    formula: PointFormula,
    lookups: Option<Lookups>,
}

impl Probe {
    /// What it reads, in order.
    pub fn parameters(&self) -> &[String] {
        &self.formula.signature.parameters
    }

    /// Its two components at X and Z, where x is zero. They are NaN where a map has no value.
    pub fn at(&self, [x, z]: [f64; 2], parameter: impl Fn(&str) -> f64) -> [f64; 2] {
        let (jets, mut field) = (point_jets([x, z, 0.0]), [0.0; 2]);
        self.formula.evaluate_with(
            &jets,
            |index| parameter(&self.parameters()[index]),
            |component, value| field[component] = value,
        );
        if let Some(lookups) = &self.lookups {
            let see = |_, margin: f64, _| field = if margin < -EDGE { [f64::NAN; 2] } else { field };
            lookups.at_point(0.0, &jets, |index| parameter(&lookups.parameters()[index]), see);
        }
        field
    }
}

impl Field {
    pub fn probe(&self) -> Probe {
        let (source, mut tape) = (self.around(&language::Model::of_flux(), false), Tape::unlimited());
        let components = Translator::new(&source.graph, []).slots(&mut tape, source.results());
        Probe {
            formula: PointFormula::new(&mut tape, &source, &components),
            lookups: Lookups::new(&source, source.results()),
        }
    }

    pub fn new(sources: Vec<FieldSource>) -> Self {
        Self { sources, receivers: Mutex::default() }
    }

    /// A source with the sum in the place of its `Bx` and `Bz`. The magnetisation reads only the sources that have no terms.
    fn around(&self, receiver: &language::Model, is_magnetisation: bool) -> language::Model {
        let sources = self.sources.iter().filter(|own| !is_magnetisation || own.part.source().is_bare_source());
        receiver.in_field_of(&Vec::from_iter(sources.map(|own| Emitter {
            part: own.part.source(),
            map: own.map.as_ref(),
            number: own.number,
        })))
    }

    fn remembered(&self, receiver: Part, make: impl FnOnce() -> Result<Part, Error>) -> Result<Part, Error> {
        let mut known = self.receivers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some([_, made]) = known.iter().find(|[own, _]| own.is(&receiver)) {
            return Ok(made.clone());
        }
        let made = make()?;
        known.push([receiver, made.clone()]);
        Ok(made)
    }

    /// The model of a beam or of a part along it, in this field.
    pub fn acting_on(&self, model: &Arc<Model>) -> Result<Arc<Model>, Error> {
        if !model.source().reads_flux() {
            return Ok(model.clone());
        }
        let is_magnetisation = model.is_of_shipped_part() && model.source().name == MAGNETISED;
        let make = || Ok(Part::Along(model.rewritten(self.around(model.source(), is_magnetisation))?.into()));
        match self.remembered(Part::Along(model.clone()), make)? {
            Part::Along(made) => Ok(made),
            Part::Point(_) => unreachable!("it was made along the beam"),
        }
    }

    /// A part at a point, in this field.
    pub fn acting_at(&self, model: &Arc<PointModel>) -> Result<Arc<PointModel>, Error> {
        if !model.source.reads_flux() {
            return Ok(model.clone());
        }
        let make = || Ok(Part::Point(PointModel::new(self.around(&model.source, false), model.is_shipped)?.into()));
        match self.remembered(Part::Point(model.clone()), make)? {
            Part::Point(made) => Ok(made),
            Part::Along(_) => unreachable!("it was made at a point"),
        }
    }
}
