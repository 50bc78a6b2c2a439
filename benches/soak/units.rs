//! The units that a beam is written in. It is drawn with L = EI = 1, and each value is then given its dimension.

use crate::dice::Dice;

#[derive(Clone, Copy)]
pub enum Units {
    None,
    /// L in metres, and EI/L² in newtons.
    Si {
        length: f64,
        force: f64,
    },
}

impl Units {
    /// From a ten-metre pole to a nanowire.
    pub fn draw(dice: &mut Dice) -> Self {
        let decades = dice.between(-7.0, 1.0);
        Self::Si { length: 10_f64.powf(decades), force: 10_f64.powf(2.0 * decades + dice.between(0.0, 4.0)) }
    }

    pub fn length(self) -> f64 {
        if let Self::Si { length, .. } = self { length } else { 1.0 }
    }

    /// Puts the units in a case file that has `@L` for the length, `@F` for the force, and `@N`, `@A` and `@V` for a newton,
    /// an ampere and a volt.
    pub fn apply(self, text: &str) -> String {
        let values = match self {
            Self::None => ["1"; 5].map(String::from),
            Self::Si { length, force } => [&format!("{length:e} m"), &format!("{force:e} N"), "1 N", "1 A", "1 V"]
                .map(|value| format!("({value})")),
        };
        let marks = ["@L", "@F", "@N", "@A", "@V"].into_iter().zip(values);
        marks.fold(text.into(), |text: String, (mark, value)| text.replace(mark, &value))
    }
}
