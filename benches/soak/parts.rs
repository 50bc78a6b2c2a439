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

#[derive(Clone, Default)]
pub struct Parts {
    /// As lines of a case file.
    pub sections: String,
    /// What they need of the beam, each after a comma.
    pub parameters: String,
    /// Whether any of them bends the straight beam.
    pub bend: bool,
    /// Whether `s` moves any of them, and does not just raise its loads.
    pub move_with_s: bool,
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
            parts.add(format!("initial.angle = '{arch}*cos(pi*x/@L) + {tilt}'"), "", true);
            rise = arch / PI + tilt.abs();
            parts.end_angle = tilt - arch;
        }
        if dice.chance(OF_EACH_KIND) {
            let (place, distance) = (dice.between(-PI, PI), dice.between(1.2, 2.0));
            let [x, z] = [0.5 + distance * place.cos(), distance * place.sin()];
            let (moment, angle) = (dice.between(0.0, euler), dice.between(-PI, PI));
            parts.add_magnet([x, z], angle, moment);
        }
        if dice.chance(OF_EACH_KIND) {
            let gap = rise + 10_f64.powf(dice.between(-2.5, 0.0));
            let voltage = (dice.between(0.0, PULL_IN * euler) * gap.powi(3)).sqrt();
            let (gap, from) = (gap.copysign(dice.between(-1.0, 1.0)), dice.sometimes(0.3, 0.1, 0.6));
            parts.add_electrode(gap, from, voltage);
        }
        if dice.chance(OF_EACH_KIND) {
            let x = if dice.chance(0.5) { 1.0 } else { dice.between(0.1, 0.9) };
            let [ku, kw, ktheta] = [10.0 * euler, 10.0 * euler, 5.0].map(|most| dice.sometimes(0.6, 0.0, most));
            let keys = format!("x = '{x}*@L', ku = '{ku}*@F/@L', kw = '{kw}*@F/@L', ktheta = '{ktheta}*@F*@L'");
            parts.add(format!("springs = [{{ {keys} }}]"), "", false);
        }
        if dice.chance(OF_EACH_KIND) {
            let (strain, curvature) = (dice.either_way(0.7, 2.0 * euler / axial), dice.either_way(0.5, 2.0));
            let section = format!("prestrain = {{ strain = 's*{strain}', curvature = 's*{curvature}/@L' }}");
            parts.add(section, "", curvature != 0.0);
        }
        parts
    }

    /// Its field at a distance of one has the couple `strength` per length.
    pub fn add_magnet(&mut self, [x, z]: [f64; 2], angle: f64, strength: f64) {
        let moment = format!("s*{}*@F/@N*@A*@L^2", UNIT_MOMENT * strength);
        let keys = format!("X = '{x}*@L', Z = '{z}*@L', angle = {angle}, moment = '{moment}', beam_moment = '@A*@L'");
        self.add(format!("magnets = [{{ {keys} }}]"), "", true);
    }

    /// It pulls with V²/(2·gap²) per length.
    pub fn add_electrode(&mut self, gap: f64, from: f64, voltage: f64) {
        let keys =
            format!("gap = '{gap}*@L', from = '{from}*@L', voltage = 's*{voltage}*@V', permittivity = '@F/@V^2'");
        self.add(format!("electrodes = [{{ {keys} }}]"), ", width = '@L'", true);
    }

    /// Adds one of `own_parts.vw` at x, which acts within about `amplitude`, where the beam has about this stiffness. Gives
    /// a force at x that takes the beam through its range.
    pub fn add_own(&mut self, dice: &mut Dice, x: f64, stiffness: f64, amplitude: f64) -> f64 {
        let force = stiffness * amplitude;
        let strength = 10_f64.powf(dice.between(-0.5, 1.5));
        let (name, keys, push) = match dice.0.usize(..3) {
            0 => {
                let keys = format!("k = '{}*@F/@L', a = '{amplitude}*@L'", stiffness * strength);
                ("latches", keys, force * (1.0 + strength) * 10_f64.powf(dice.between(-1.0, 1.0)))
            }
            1 => {
                let (first, last) = (dice.between(4.0, 40.0), dice.between(0.5, 3.0));
                let height = format!("({first} + s*({last} - {first}))*{amplitude}*@L");
                let keys =
                    format!("height = '{height}', size = '{amplitude}*@L', strength = 's*{}*@F'", force * strength);
                self.move_with_s = true;
                ("probes", keys, 0.0)
            }
            _ => {
                let keys = format!("gap = '{amplitude}*@L', strength = '{}*@F'", force * strength.powi(3));
                ("stops", keys, force * dice.between(0.5, 10.0))
            }
        };
        self.add(format!("model = 'own_parts.vw'\n{name} = [{{ x = '{x}*@L', {keys} }}]"), "", true);
        push
    }

    fn add(&mut self, section: String, parameters: &str, bends: bool) {
        self.sections += &(section + "\n");
        self.parameters += parameters;
        self.bend |= bends;
    }
}
