//! The units that a case is written in. People are shown its results in the same.

use super::measure::Measure;
use super::origin::{Spelt, Written};
use super::sections::{LENGTH, SPAN, Sections};
use super::shown::Shown;
use super::swept::Swept;
use gradbeam_kernel::Model;
use gradbeam_language::{Dimension, Unit};
use std::sync::Arc;

/// Units such as N·mm² are put together with these powers of the length.
const LENGTH_POWERS: std::ops::RangeInclusive<i32> = -3..=4;

#[derive(Debug, Clone)]
pub struct Units {
    model: Arc<Model>,
    /// The units of the names that are given in one, the swept names first.
    named: Vec<(String, Spelt)>,
    /// The units of all values.
    written: Vec<Spelt>,
    /// Of the swept names, whose values may be any expressions.
    swept: Vec<(String, Measure)>,
    /// A case without units may be in any consistent ones.
    are_physical: bool,
    /// It has the fields X and Z.
    is_curved: bool,
}

impl Units {
    pub fn of(sections: &Sections, swept: &[Swept]) -> Self {
        let with_unit = |(name, value): (&String, &Written)| Some((name.clone(), value.unit.clone()?));
        let of_table = swept.iter().filter_map(|swept| Some((swept.name.clone(), swept.unit.clone()?)));
        let of_axes = (sections.axes.iter())
            .flat_map(|axis| axis.spread.values().into_iter().map(move |value| (&axis.name, value)));
        let of_trace = sections.trace.iter().map(|trace| (&trace.parameter, &trace.to));
        let entries = sections.parameters.iter().chain(sections.stages.iter().flatten());
        let of_case = of_axes.chain(of_trace).chain(entries.map(|entry| (&entry.name, &entry.value)));
        let named: Vec<(String, Spelt)> = of_table.chain(of_case.filter_map(with_unit)).collect();
        let of_values = sections.values().into_iter().filter_map(|value| value.unit.clone());
        Self {
            model: sections.model.clone(),
            written: named.iter().map(|(_, unit)| unit.clone()).chain(of_values).collect(),
            named,
            is_curved: sections.initial.is_some(),
            swept: swept.iter().map(|swept| (swept.name.clone(), swept.measure)).collect(),
            are_physical: sections.has_units() || swept.iter().any(|swept| swept.measure.physical),
        }
    }

    /// Those that the case would have in SI, if it has none.
    #[cfg(feature = "plot")]
    pub fn as_physical(&self) -> Self {
        Self { are_physical: true, ..self.clone() }
    }

    fn first(&self, is_wanted: impl Fn(&Unit) -> bool) -> Option<Shown> {
        self.written.iter().find(|spelt| is_wanted(&spelt.unit)).map(Shown::of)
    }

    fn given_for(&self, name: &str) -> Option<&Spelt> {
        self.named.iter().find(|(other, _)| other == name).map(|(_, spelt)| spelt)
    }

    /// Degrees, in a case that has units but no angle.
    pub fn angle(&self) -> Shown {
        let degree = Shown { symbol: "deg".into(), size: 1_f64.to_radians() };
        let written = self.first(|unit| unit.is_angle());
        written.unwrap_or(if self.are_physical { degree } else { Shown::PLAIN })
    }

    pub fn length(&self) -> Shown {
        self.given_for(LENGTH).or(self.given_for(SPAN)).map_or_else(|| self.written_or_si(Dimension::LENGTH), Shown::of)
    }

    fn written_or_si(&self, dimension: Dimension) -> Shown {
        let in_si = || Shown { symbol: dimension.to_string(), size: 1.0 };
        let written = self.first(|unit| unit.dimension == dimension && !unit.angle);
        written.unwrap_or_else(|| if self.are_physical { in_si() } else { Shown::PLAIN })
    }

    /// A product of a force and lengths is made of the case's units of those, unless the case has one for it.
    pub fn of_dimension(&self, dimension: Dimension) -> Shown {
        if !self.are_physical || dimension == Dimension::NONE {
            return Shown::PLAIN;
        }
        let is_written = self.first(|unit| unit.dimension == dimension).is_some();
        for (base, shown) in [(Dimension::NONE, Shown::PLAIN), (Dimension::FORCE, self.written_or_si(Dimension::FORCE))]
        {
            let fits = |power: &i32| base.times(Dimension::LENGTH, f64::from(*power)) == dimension;
            if let Some(power) = LENGTH_POWERS.into_iter().find(fits)
                && (!is_written || dimension == Dimension::LENGTH)
            {
                return shown.times_power_of(&self.length(), power);
            }
        }
        self.written_or_si(dimension)
    }

    /// Of a parameter or a variable.
    pub fn of_name(&self, name: &str) -> Shown {
        if [LENGTH, "L"].contains(&name) {
            return self.length();
        }
        let declared = self.model.source().parameter(name).and_then(|parameter| parameter.unit);
        if let Some(spelt) = self.given_for(name) {
            let in_tesla = declared.and_then(|unit| Measure::of(Some(spelt.unit)).in_tesla_for(unit));
            let shown = Shown::of(spelt);
            return Shown { size: shown.size * in_tesla.map_or(1.0, |(factor, _)| factor), ..shown };
        }
        let of_values = self.swept.iter().find(|(other, _)| other == name).map(|(_, measure)| *measure);
        match (declared, of_values.and_then(|measure| measure.dimension)) {
            (Some(unit), _) if unit.is_angle() => self.angle(),
            (Some(Unit { dimension, .. }), _) | (None, Some(dimension)) => self.of_dimension(dimension),
            (None, None) => Shown::PLAIN,
        }
    }

    /// Of a field along the beam, a part of a reaction, or a result that is read from one of those.
    pub fn of_result(&self, name: &str) -> Shown {
        self.of_field(name)
            .or_else(|| self.of_scalar(name))
            .or_else(|| self.of_reading(name))
            .or_else(|| self.of_root(name))
            .unwrap_or(Shown::PLAIN)
    }

    /// What people are shown of a mode: its `frequency`, or in a case without units its `omega`.
    pub fn name_of_frequency(&self) -> &'static str {
        if self.are_physical { "frequency" } else { "omega" }
    }

    /// Of one of the model's unknown numbers or totals.
    fn of_scalar(&self, name: &str) -> Option<Shown> {
        let name = name.strip_prefix("model_").unwrap_or(name);
        let (_, dimension) = self.model.source().scalar_results().find(|(own, _)| *own == name)?;
        Some(self.of_dimension(dimension?))
    }

    /// As `omega1`, `frequency2` and `growth` are.
    fn of_root(&self, name: &str) -> Option<Shown> {
        let symbol = match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "frequency" => return Some(self.of_dimension(Dimension::FREQUENCY)),
            "omega" => "rad/s",
            "growth" => "1/s",
            _ => return None,
        };
        self.are_physical.then(|| Shown { symbol: symbol.into(), size: 1.0 })
    }

    fn of_field(&self, name: &str) -> Option<Shown> {
        Some(match name {
            "x" | "u" | "w" => self.length(),
            "X" | "Z" if self.is_curved => self.length(),
            "theta" => self.angle(),
            "force_x" | "force_z" | "axial_force" | "shear_force" | "fx" | "fz" => self.of_dimension(Dimension::FORCE),
            "moment" | "couple" | "energy" => self.of_dimension(Dimension::FORCE.times(Dimension::LENGTH, 1.0)),
            _ => {
                let source = self.model.source();
                let name = name.strip_prefix("model_").unwrap_or(name);
                if source
                    .further
                    .iter()
                    .any(|further| further.is_field && further.name == name && further.unit.is_some_and(Unit::is_angle))
                {
                    return Some(self.angle());
                }
                self.of_dimension(source.output_dimensions[source.outputs.iter().position(|(own, _)| own == name)?]?)
            }
        })
    }

    /// As `w_end`, `theta_3` and `reaction1_fx` are.
    fn of_reading(&self, name: &str) -> Option<Shown> {
        let (before, after) = name.rsplit_once('_')?;
        let is_place = ["start", "end", "max"].contains(&after) || after.parse::<usize>().is_ok();
        if is_place { self.of_field(before) } else { self.of_field(after).filter(|_| before.starts_with("reaction")) }
    }
}
