//! Values along the beam.

use crate::numbers::unsigned_zero;
use gradbeam_kernel::Model;
use gradbeam_solver::{Field, Shape, Solution};

const MOTION: [&str; 4] = ["x", "u", "w", "theta"];
pub const POSITION: [&str; 2] = ["X", "Z"];
const SECTION: [&str; 5] = ["force_x", "force_z", "axial_force", "shear_force", "moment"];
const SECTION_FIELDS: [Field; 5] = [Field::ForceX, Field::ForceZ, Field::AxialForce, Field::ShearForce, Field::Moment];

/// Values at points along the beam. A support, a load or the end of a segment appears twice, because fields may jump
/// there. Forces and moments are what the part to the right exerts on the part to the left.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Fields {
    /// The position on the undeformed beam.
    pub x: Vec<f64>,
    /// The displacement along x.
    pub u: Vec<f64>,
    /// The displacement along z.
    pub w: Vec<f64>,
    /// The angle of the axis.
    pub theta: Vec<f64>,
    /// The outputs that the model's source lists, such as `chi` and `M`, each with its name.
    pub outputs: Vec<(String, Vec<f64>)>,
    /// The section force along x.
    pub force_x: Vec<f64>,
    /// The section force along z.
    pub force_z: Vec<f64>,
    /// The section force along the deformed axis.
    pub axial_force: Vec<f64>,
    /// The section force across the deformed axis.
    pub shear_force: Vec<f64>,
    /// The section moment.
    pub moment: Vec<f64>,
    /// X and Z of the deformed axis. They are empty unless the case has an initial shape: x + u and w are then those.
    pub position: [Vec<f64>; 2],
}

impl Fields {
    /// Every field with its name, in the order above.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let motion = MOTION.into_iter().zip([&self.x, &self.u, &self.w, &self.theta]);
        let outputs = self.outputs.iter().map(|(name, values)| (name.as_str(), values));
        let section = [&self.force_x, &self.force_z, &self.axial_force, &self.shear_force, &self.moment];
        let position = POSITION.into_iter().zip(&self.position).filter(|(_, values)| !values.is_empty());
        motion
            .chain(outputs)
            .chain(SECTION.into_iter().zip(section))
            .chain(position)
            .map(|(name, values)| (name, &values[..]))
    }

    /// A field by its name.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.iter().find(|(other, _)| *other == name).map(|(_, values)| values)
    }

    /// The model's outputs and the section forces, each with its name.
    pub(crate) fn stresses(model: &Model) -> impl Iterator<Item = (String, Field)> {
        outputs(model).chain(SECTION.map(String::from).into_iter().zip(SECTION_FIELDS))
    }

    pub(crate) fn new(model: &Model, solution: &mut Solution, shape: &Shape) -> Self {
        let motion = solution.motion();
        let [x, u, w, theta] = [0, 1, 2, 3].map(|part| motion.iter().map(|point| unsigned_zero(point[part])).collect());
        let mut along = |field: Field| solution.field(field).into_iter().map(unsigned_zero).collect();
        let outputs = outputs(model).map(|(name, field)| (name, along(field))).collect();
        let [force_x, force_z, axial_force, shear_force, moment] = SECTION_FIELDS.map(along);
        let places = || motion.iter().filter(|_| shape.is_curved()).map(|point| shape.position(point[0]));
        let position = [0, 1].map(|part| places().map(|place| unsigned_zero(place[part])).collect());
        Self { x, u, w, theta, outputs, force_x, force_z, axial_force, shear_force, moment, position }
    }
}

fn outputs(model: &Model) -> impl Iterator<Item = (String, Field)> {
    model.source().outputs.iter().enumerate().map(|(index, (name, _))| {
        let is_position = POSITION.contains(&name.as_str()) && !model.source().offsets.is_empty();
        let is_taken = MOTION.contains(&name.as_str()) || SECTION.contains(&name.as_str()) || is_position;
        (if is_taken { format!("model_{name}") } else { name.clone() }, Field::Output(index))
    })
}
