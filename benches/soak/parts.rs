//! The parts and the initial shape of a random beam. What rises with the loads is in proportion to `s`.

use crate::dice::Dice;
use std::f64::consts::PI;

/// This share of the beams has any, and such a beam has each kind by the second chance.
const WITH_PARTS: f64 = 0.35;
const OF_EACH_KIND: f64 = 0.3;
/// 4π/μ₀, which makes a dipole's field one at a distance of one.
const UNIT_MOMENT: f64 = 1e7;
/// The electrostatic load V²/gap³ at pull-in is about this many times Euler's load of the same supports.
const PULL_IN: f64 = 2.0;

#[derive(Default)]
pub struct Parts {
    /// As lines of a case file.
    pub sections: String,
    /// What they need of the beam, each after a comma.
    pub parameters: String,
    /// Whether any of them bends the straight beam.
    pub bend: bool,
    /// The direction of the initial shape at its end.
    pub end_angle: f64,
}

impl Parts {
    /// For a beam with this buckling load and this EA.
    pub fn draw(dice: &mut Dice, euler: f64, axial: f64) -> Self {
        let mut parts = Self::default();
        if !dice.chance(WITH_PARTS) {
            return parts;
        }
        let mut rise = 0.0;
        if dice.chance(OF_EACH_KIND) {
            let (arch, tilt) = (dice.between(0.02, 0.8), dice.either_way(0.3, 0.3));
            parts.add(format!("initial.angle = '{arch}*cos(pi*x) + {tilt}'"), "", true);
            rise = arch / PI + tilt.abs();
            parts.end_angle = tilt - arch;
        }
        if dice.chance(OF_EACH_KIND) {
            let (place, distance) = (dice.between(-PI, PI), dice.between(1.2, 2.0));
            let [x, z] = [0.5 + distance * place.cos(), distance * place.sin()];
            let (moment, angle) = (UNIT_MOMENT * dice.between(0.0, euler), dice.between(-PI, PI));
            let section = format!("magnets = [{{ X = {x}, Z = {z}, angle = {angle}, moment = 's*{moment}' }}]");
            parts.add(section, ", magnetisation = 1, area = 1", true);
        }
        if dice.chance(OF_EACH_KIND) {
            let gap = rise + 10_f64.powf(dice.between(-2.5, 0.0));
            let voltage = (dice.between(0.0, PULL_IN * euler) * gap.powi(3)).sqrt();
            let (gap, from) = (gap.copysign(dice.between(-1.0, 1.0)), dice.sometimes(0.3, 0.1, 0.6));
            let keys = format!("gap = {gap}, from = {from}, voltage = 's*{voltage}', permittivity = 1");
            parts.add(format!("electrodes = [{{ {keys} }}]"), ", width = 1", true);
        }
        if dice.chance(OF_EACH_KIND) {
            let x = if dice.chance(0.5) { 1.0 } else { dice.between(0.1, 0.9) };
            let [ku, kw, ktheta] = [10.0 * euler, 10.0 * euler, 5.0].map(|most| dice.sometimes(0.6, 0.0, most));
            parts.add(format!("springs = [{{ x = {x}, ku = {ku}, kw = {kw}, ktheta = {ktheta} }}]"), "", false);
        }
        if dice.chance(OF_EACH_KIND) {
            let (strain, curvature) = (dice.either_way(0.7, 2.0 * euler / axial), dice.either_way(0.5, 2.0));
            let section = format!("prestrain = {{ strain = 's*{strain}', curvature = 's*{curvature}' }}");
            parts.add(section, "", curvature != 0.0);
        }
        parts
    }

    fn add(&mut self, section: String, parameters: &str, bends: bool) {
        self.sections += &(section + "\n");
        self.parameters += parameters;
        self.bend |= bends;
    }
}
