//! A beam of one element, as a case. It gives the element's settings the names, units, defaults and messages of any case.

use crate::builder::{CaseBuilder, Support};
use crate::compile::{Compiled, Purpose, compile, compile_single};
use crate::error::Error;
use crate::input::{Definition, Entry, Origin, PartEntry, Sections, Swept, VIBRATION, Written, canonical, open_outfit};
use gradbeam_kernel::Part;
use gradbeam_language::{Expression, Kind, Parameter, nearest};

const HOME: &str = "the element";
/// The key of `[vibration]` that has no default of zero, and the parameter that its default is made from.
const MASS: &str = "mass";
const DENSITY: &str = "density";

pub struct Specimen {
    case: Definition,
    /// The names that are inputs of its program.
    inputs: Vec<Swept>,
}

/// A case's advice, for one who has no case file. `how` says where a value is given.
fn reworded(error: Error, how: &str) -> Error {
    Error::input(error.to_string().replace("in [parameters]", how).replace("; add it", "; add it as PART.KEY"))
}

fn by_name(name: &str, origin: Origin) -> Written {
    let mut expression = Expression::number(0.0, None);
    expression.kind = Kind::Name(name.into());
    Written::of(expression, origin)
}

impl Specimen {
    /// A setting `PART.KEY` attaches that part all along it.
    pub fn new(model: &str, length: f64, settings: &[(String, String)]) -> Result<Self, Error> {
        let outfit = open_outfit(model)?;
        let beam = CaseBuilder::new(length).name(HOME).model(model).elements(1);
        // The clamp holds the further fields too, so that something determines them.
        let fields = outfit.model.source().further.iter().filter(|further| further.is_field);
        let clamp = fields
            .fold(Support::clamp(0), |clamp, field| clamp.field(&field.name, 0).field(&format!("{}'", field.name), 0));
        let mut specimen = Self { case: beam.support(clamp).build()?.0, inputs: Vec::new() };
        specimen.case.sections.home = Origin::Elsewhere(HOME.into());
        for (name, value) in settings {
            match name.trim().split_once('.') {
                Some((part, key)) => {
                    let origin = Origin::Elsewhere(format!("the setting {name}={value}"));
                    specimen.set_key(part, key, Written::parse(value.trim(), origin)?)?;
                }
                None => specimen.case.set(name, value)?,
            }
        }
        Ok(specimen)
    }

    pub fn sections(&self) -> &Sections {
        &self.case.sections
    }

    /// What the model or one of its parts declares under a name, such as `EI`, `electrodes.gap` or `drag`.
    pub fn declared(&self, name: &str) -> Option<&Parameter> {
        let (part, key) = name.split_once('.').unwrap_or((VIBRATION, name));
        let of_part = || self.sections().outfit.part(part)?.source().keys().find(|own| own.key() == key);
        self.sections().model.source().parameter(name).or_else(of_part)
    }

    /// The entry of a part, which is attached if it was not.
    fn attached(&mut self, name: &str, origin: &Origin) -> Result<&mut PartEntry, Error> {
        let Sections { outfit, parts, home, .. } = &mut self.case.sections;
        let part = match outfit.part(name) {
            Some(Part::Point(_)) => return Err(origin.error(format!("`{name}` act at a point, and not on an element"))),
            Some(part) if part.source().reads_map() => {
                return Err(origin.error(format!("`{name}` need a file, and so a case")));
            }
            Some(part) => part.clone(),
            None => return Err(origin.error(format!("there is no part `{name}`{}", nearest(name, outfit.names())))),
        };
        let index = parts.iter().position(|entry| entry.part.source().name == name).unwrap_or(parts.len());
        if index == parts.len() {
            parts.push(PartEntry::new(part, home.clone()));
        }
        self.case.sections.complete_field();
        Ok(&mut self.case.sections.parts[index])
    }

    fn set_key(&mut self, part: &str, key: &str, value: Written) -> Result<(), Error> {
        let entry = self.attached(part, &value.origin)?;
        let keys = entry.part.source().keys();
        let Some(name) = keys.clone().find(|own| own.key() == key).map(|own| own.name.clone()) else {
            let hint = nearest(key, keys.map(Parameter::key));
            return Err(value.origin.error(format!("`{part}` has no key `{key}`{hint}")));
        };
        drop(keys);
        entry.keys.retain(|earlier| earlier.name != name);
        entry.keys.push(Entry { name, key: value.origin.clone(), value });
        Ok(())
    }

    /// Makes a name the next input of the program, in place of any value that it has.
    pub fn add_input(&mut self, name: &str) -> Result<(), Error> {
        let origin = Origin::Elsewhere("the parameters".into());
        let variable = match name.split_once('.') {
            // No expression can name this variable.
            Some((part, key)) => {
                let variable = format!("{key} of {part}");
                self.set_key(part, key, by_name(&variable, origin.clone()))?;
                variable
            }
            None => canonical(name, &origin)?,
        };
        self.inputs.push(Swept::unchecked(&variable, origin, 1.0));
        Ok(())
    }

    fn is_given(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| input.name == name)
            || self.sections().parameters.iter().any(|entry| entry.name == name)
    }

    fn vibration(&self) -> Option<&PartEntry> {
        self.sections().parts.iter().find(|entry| entry.part.source().name == VIBRATION)
    }

    fn has_key_of_vibration(&self, key: &str) -> bool {
        self.vibration().is_some_and(|entry| entry.keys.iter().any(|own| own.name == format!("{VIBRATION}.{key}")))
    }

    /// Lets the terms with rates act. The keys of `[vibration]` may be given without that name, unless the model has such parameters.
    pub fn add_rates(&mut self) -> Result<(), Error> {
        self.case.sections.modes = Some(1);
        let Sections { outfit, model, home, .. } = self.sections().clone();
        let keys =
            Vec::from_iter(outfit.part(VIBRATION).iter().flat_map(|part| part.source().keys()).map(Parameter::key));
        for key in keys.iter().filter(|key| model.source().parameter(key).is_none()) {
            if self.is_given(key) && !self.has_key_of_vibration(key) {
                self.set_key(VIBRATION, key, by_name(key, home.clone()))?;
            }
        }
        if self.is_given(DENSITY) {
            self.attached(VIBRATION, &home)?;
        } else if self.vibration().is_some() && keys.contains(&MASS) && !self.has_key_of_vibration(MASS) {
            self.set_key(VIBRATION, MASS, Written::number(0.0, home))?;
        }
        Ok(())
    }

    /// With a value for every name.
    pub fn compile_single(&self) -> Result<Compiled, Error> {
        compile_single(self.sections(), Purpose::default()).map_err(|error| reworded(error, "as a setting NAME=VALUE"))
    }

    /// Its inputs count from `first_swept`.
    pub fn compile(&self) -> Result<Compiled, Error> {
        let purpose = Purpose { swept: &self.inputs, ..Purpose::default() };
        compile(self.sections(), purpose).map_err(|error| reworded(error, "as a parameter or a setting"))
    }
}
