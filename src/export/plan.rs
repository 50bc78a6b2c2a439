//! All the routines of an export, and the facts about them that its comments give.

use super::dialect::Sizes;
use super::draft::Draft;
use super::field::Field;
use super::integrands::{Integrand, acting};
use super::integration::integrate;
use super::nodal::add_results;
use super::routine::{PARAMETERS, Purpose, Region, Routine};
use super::schedule::schedule;
use super::worksheet::Worksheet;
use crate::compile::Compiled;
use crate::element::Unknowns;
use crate::error::Error;
use gradbeam_kernel::Model;
use gradbeam_language::Parameter;

/// A name that the routines are given.
pub struct Argument<'p> {
    pub name: &'p str,
    /// `None` for a variable.
    pub declared: Option<&'p Parameter>,
}

pub struct Plan<'p> {
    pub model: &'p Model,
    pub arguments: Vec<Argument<'p>>,
    pub integrands: Vec<Integrand<'p>>,
    /// The terms that are left out.
    pub idle: Vec<&'p str>,
    pub routines: Vec<Routine>,
    /// L, if it is set to a number.
    pub beam_length: Option<f64>,
    /// Whether the element's length stands in for the beam's.
    pub takes_own_length: bool,
    fields: Vec<Field>,
}

impl<'p> Plan<'p> {
    /// With `raises_loads`, one more parameter is a factor of all loads.
    pub fn new(
        model: &'p Model,
        compiled: &'p Compiled,
        arguments: Vec<Argument<'p>>,
        raises_loads: bool,
    ) -> Result<Self, Error> {
        let Compiled { problem, first_swept, .. } = compiled;
        let mut sheet = Worksheet::new(*first_swept, &Vec::from_iter(arguments.iter().map(|own| own.name)));
        if raises_loads {
            sheet.raise_loads_by(arguments.len());
        }
        let acting = acting(&mut sheet, &problem.program, &problem.layers)?;
        let fields = Field::all(problem.model());
        let mut routines = Vec::new();
        for region in [Region::Element, Region::LeftEnd, Region::RightEnd] {
            for purpose in [Purpose::Work, Purpose::Energy, Purpose::Mass, Purpose::Damping] {
                let own =
                    Vec::from_iter(acting.integrands.iter().filter(|own| own.purpose == purpose && own.is_in(region)));
                if own.is_empty() && (region, purpose) != (Region::Element, Purpose::Work) {
                    continue;
                }
                let mut draft = Draft::new(&mut sheet, &fields);
                let modal = integrate(&mut draft, region, &own);
                add_results(&mut draft, purpose, &modal, own.iter().all(|own| own.symmetric));
                let Draft { steps, arrays, .. } = draft;
                routines.push(Routine { purpose, region, arrays, body: schedule(&sheet, &steps)? });
            }
        }
        Ok(Self {
            model,
            arguments,
            integrands: acting.integrands,
            idle: acting.idle,
            routines,
            beam_length: problem.program.as_constant(problem.length()),
            takes_own_length: sheet.takes_own_length,
            fields,
        })
    }

    pub fn unknowns(&self) -> Unknowns<'p> {
        Unknowns(self.model.source())
    }

    pub fn sizes(&self) -> Sizes {
        Sizes { unknowns: self.unknowns().all().len(), parameters: self.arguments.len() }
    }

    /// The places of the unknowns at the left node that no element uses; see `lost_degrees`.
    pub fn unused_unknowns(&self) -> Vec<usize> {
        self.fields.iter().flat_map(Field::unused_places).copied().collect()
    }

    /// The names of the arguments that no routine reads.
    pub fn idle_arguments(&self) -> impl Iterator<Item = &str> {
        let is_read = |index: usize| self.routines.iter().any(|routine| routine.reads(PARAMETERS, Some(index)));
        self.arguments.iter().enumerate().filter(move |(index, _)| !is_read(*index)).map(|(_, own)| own.name)
    }

    pub fn has_ends(&self) -> bool {
        self.routines.iter().any(|routine| routine.region != Region::Element)
    }

    pub fn is_symmetric(&self) -> bool {
        self.integrands.iter().all(|own| own.symmetric || own.purpose != Purpose::Work)
    }
}
