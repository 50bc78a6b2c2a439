//! The applied field of a case, at any place.

use super::attachment::Attacher;
use super::guards::Guarding;
use super::names::Names;
use super::scope::{Context, Scope};
use crate::error::Error;
use crate::input::{LENGTH, Sections};
use foldhash::HashMap;
use gradbeam_kernel::{Probe, UNIFORM_FIELD};
use gradbeam_solver::{Obstacle, Region};

/// With all loads on, after all stages.
pub struct AppliedField {
    probe: Probe,
    parameters: HashMap<String, f64>,
    /// The values of each source's body that is a box.
    boxes: Vec<[f64; 7]>,
}

impl AppliedField {
    pub fn of(sections: &Sections) -> Result<Self, Error> {
        let mut sections = sections.single();
        sections.attach_shipped(UNIFORM_FIELD, sections.home.clone());
        let mut scope = Scope::new(Names { sections: &sections, swept: &[] });
        let whole =
            Region { from: scope.program.constant(0.0), to: scope.name(LENGTH, Context::PATH, &sections.home)?.value };
        let mut values = Guarding { scope: &mut scope, guards: Vec::new(), guarded: Vec::new() };
        let mut attacher = Attacher::new(&mut values, whole)?;
        let (probe, parameters, obstacles) = attacher.probe()?;
        let value = scope.program.evaluate(&vec![1.0; scope.first_swept()], 0.0);
        let as_box =
            |obstacle: Obstacle| if let Obstacle::Box(values) = obstacle { Some(values.map(&value)) } else { None };
        Ok(Self {
            probe,
            parameters: parameters.0.into_iter().map(|(name, own)| (name, value(own))).collect(),
            boxes: obstacles.into_iter().filter_map(as_box).collect(),
        })
    }

    /// Bx and Bz at X and Z. They are NaN inside a magnet, and where a map has no value.
    pub fn at(&self, place @ [x, z]: [f64; 2]) -> [f64; 2] {
        let holds_it = |&[centre_x, centre_z, _, cos, sin, length, width]: &[f64; 7]| {
            let [dx, dz] = [x - centre_x, z - centre_z];
            (cos * dx + sin * dz).abs() <= length && (cos * dz - sin * dx).abs() <= width
        };
        if self.boxes.iter().any(holds_it) { [f64::NAN; 2] } else { self.probe.at(place, |name| self.parameters[name]) }
    }
}
