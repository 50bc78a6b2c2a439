//! Values along the beam.

use crate::numbers::unsigned_zero;
use gradbeam_kernel::Model;
use gradbeam_solver::Sample;

const MOTION: [&str; 4] = ["x", "u", "w", "theta"];
const SECTION: [&str; 5] = ["force_x", "force_z", "axial_force", "shear_force", "moment"];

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
}

impl Fields {
    /// Every field with its name, in the order above.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let motion = MOTION.into_iter().zip([&self.x, &self.u, &self.w, &self.theta]);
        let outputs = self.outputs.iter().map(|(name, values)| (name.as_str(), values));
        let section = [&self.force_x, &self.force_z, &self.axial_force, &self.shear_force, &self.moment];
        motion.chain(outputs).chain(SECTION.into_iter().zip(section)).map(|(name, values)| (name, &values[..]))
    }

    /// A field by its name.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.iter().find(|(other, _)| *other == name).map(|(_, values)| values)
    }

    /// The model's outputs and the section forces.
    pub(crate) fn stresses(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.iter().skip(MOTION.len())
    }

    pub(crate) fn new(model: &Model, samples: &[Sample]) -> Self {
        let along = |value: &dyn Fn(&Sample) -> f64| samples.iter().map(value).map(unsigned_zero).collect::<Vec<_>>();
        let output = |(index, (name, _)): (usize, &(String, _))| {
            let is_taken = MOTION.contains(&name.as_str()) || SECTION.contains(&name.as_str());
            let name = if is_taken { format!("model_{name}") } else { name.clone() };
            (name, along(&|sample| sample.outputs[index]))
        };
        Self {
            x: along(&|sample| sample.x),
            u: along(&|sample| sample.motion[0]),
            w: along(&|sample| sample.motion[1]),
            theta: along(&|sample| sample.motion[2]),
            outputs: model.source().outputs.iter().enumerate().map(output).collect(),
            force_x: along(&|sample| sample.section[0]),
            force_z: along(&|sample| sample.section[1]),
            axial_force: along(&|sample| force_in_section_axes(sample)[0]),
            shear_force: along(&|sample| force_in_section_axes(sample)[1]),
            moment: along(&|sample| sample.section[2]),
        }
    }
}

/// The section force along and across the deformed axis.
fn force_in_section_axes(sample: &Sample) -> [f64; 2] {
    let [fx, fz, _] = sample.section;
    let [_, _, theta] = sample.motion;
    let (sin, cos) = theta.sin_cos();
    [fx * cos + fz * sin, fz * cos - fx * sin]
}
