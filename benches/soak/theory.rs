//! The beam theory of a random beam.

use crate::dice::Dice;

/// This share of the beams has another theory than `gradient`.
const OTHER_THEORIES: f64 = 0.25;
/// GA is at least this many times the forces, which keeps the angle of shear moderate.
const SHEAR_STRENGTH: f64 = 5.0;
/// With `S1` or `S2`, GA·beta exceeds that by less than this. Thinner layers are beyond a mesh that has `B`; see docs/theories.md.
const THINNEST_LAYERS: f64 = 100.0;
/// A magnet's radius is half of this, as in a beam that has no thickness.
const THICKNESS: f64 = 2e-3;

#[derive(Clone)]
pub struct Theory {
    /// `None` for `gradient`.
    pub model: Option<&'static str>,
    /// Each after a comma. They are all in terms of the variable `beta`, which a grid may sweep.
    pub parameters: String,
    /// Whether it bends the straight beam.
    pub bends: bool,
    /// Whether it may have boundary layers that no even mesh resolves.
    pub has_thin_layers: bool,
}

impl Theory {
    pub const GRADIENT: Self = Self { model: None, parameters: String::new(), bends: false, has_thin_layers: false };

    /// For a beam that has about these forces, and perhaps a width already.
    pub fn draw(dice: &mut Dice, forces: f64, has_width: bool) -> Self {
        if !dice.chance(OTHER_THEORIES) {
            return Self::GRADIENT;
        }
        let length = format!("lc = 'sqrt(beta + {})*@L'", 10_f64.powf(dice.between(-4.0, -2.0)));
        let (mut bends, mut has_thin_layers) = (false, false);
        let (model, parameters) = match dice.0.usize(..5) {
            0 => ("nonlocal", format!("{length}, local_share = {}", 10_f64.powf(dice.between(-1.0, 0.5)))),
            1 => ("stress_driven", length),
            2 => {
                let flexo = format!("flexo = '(beta + {})*@F/@V'", dice.between(0.0, 2.0));
                let mut all = format!("{flexo}, permittivity = '{THICKNESS}*@F/@V^2', thickness = '{THICKNESS}*@L'");
                all += if has_width { "" } else { ", width = '@L'" };
                bends = dice.chance(0.3);
                if bends {
                    all += &format!(", potential = 's*{}*@V'", dice.between(-1.0, 1.0));
                }
                ("flexoelectric", all)
            }
            _ => {
                let (least, more) = (SHEAR_STRENGTH * forces, 10_f64.powf(dice.between(-2.0, 10.0)));
                let [first, second] = [(); 2].map(|()| dice.sometimes(0.2, 0.05, 1.0));
                has_thin_layers = first + second > 0.0;
                let shear = match has_thin_layers {
                    true => format!("GA = '({least} + 1/(1/{more} + beta/{THINNEST_LAYERS}))*@F'"),
                    false => format!("GA = '{}*@F'", least.max(more)),
                };
                ("timoshenko", format!("{shear}, S1 = '{first}*@F*@L^2', S2 = '{second}*@F*@L^2'"))
            }
        };
        Self { model: Some(model), parameters: format!(", {parameters}"), bends, has_thin_layers }
    }
}
