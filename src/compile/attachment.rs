//! Gives the code of the beam's model and of its parts all that it reads.

use super::compiled::Attached;
use super::guards::Guarding;
use super::keys::Keys;
use super::obstacle::obstacle;
use super::scope::Context;
use crate::error::Error;
use crate::input::{Origin, PartEntry, Sections};
use gradbeam_kernel::{Field, FieldSource, MAGNETISED, Model, Part, Probe, Term, UNIFORM_FIELD};
use gradbeam_language::{self as language, END_WEIGHT, INITIAL_JETS, Lag, source_parameter};
use gradbeam_solver::{Layer, Load, Obstacle, Parameters, Region, Value};
use std::sync::Arc;

/// All the names that a model's code reads, some more than once.
fn names_read_by(model: &Model, is_extended: bool) -> impl Iterator<Item = &str> {
    let formulas = model.scalar_formulas();
    let totals = (!model.source().totals.is_empty()).then(|| model.totals());
    let formulas = [formulas.outputs, formulas.limits, formulas.applied, formulas.stiffness]
        .into_iter()
        .chain(formulas.energy)
        .chain(totals);
    let terms = model.kernel.terms.iter().map(|term| &term.parameters[..]);
    let of_extension = is_extended.then(|| model.extension().parameters()).into_iter().flatten();
    formulas.map(|formula| formula.parameters).chain(terms).flatten().chain(of_extension).map(String::as_str)
}

/// The parts that add to the applied field. A uniform field that is zero everywhere is none.
fn field_sources<'a>(values: &mut Guarding<'_, 'a>, keys: &mut [Keys<'a>]) -> Result<Vec<FieldSource>, Error> {
    let mut sources = Vec::new();
    for (number, keys) in keys.iter_mut().enumerate().filter(|(_, keys)| keys.source().is_source()) {
        let Part::Along(part) = &keys.entry.part else { continue };
        if !(keys.entry.is_shipped(UNIFORM_FIELD) && keys.are_all_zero(values)?) {
            sources.push(FieldSource {
                part: part.clone(),
                map: keys.entry.map.as_ref().map(|map| map.function.clone()),
                number,
            });
        }
    }
    Ok(sources)
}

pub struct Attacher<'g, 's, 'a> {
    pub values: &'g mut Guarding<'s, 'a>,
    sections: &'a Sections,
    whole: Region,
    /// The keys of each of the case's parts.
    keys: Vec<Keys<'a>>,
    field: Arc<Field>,
}

impl<'g, 's, 'a> Attacher<'g, 's, 'a> {
    pub fn new(values: &'g mut Guarding<'s, 'a>, whole: Region) -> Result<Self, Error> {
        let sections = values.scope.names.sections;
        if let Some((name, origin)) = values.scope.moved_length() {
            return Err(
                origin.error(format!("with a `height` the length follows from the span; move `span`, not `{name}`"))
            );
        }
        let mut keys: Vec<Keys> = sections.parts.iter().map(Keys::new).collect();
        let field = sections.outfit.field(field_sources(values, &mut keys)?);
        Ok(Self { values, sections, whole, keys, field })
    }

    /// The applied field, with its parameters and the bodies of its sources.
    pub fn probe(&mut self) -> Result<(Probe, Parameters, Vec<Obstacle>), Error> {
        let (field, probe) = (self.field.clone(), self.field.probe());
        let names = probe.parameters().iter().map(String::as_str);
        let parameters = self.parameters(&language::Model::of_flux(), names, None, 0)?;
        let bodies: Vec<_> =
            field.sources.iter().map(|source| self.obstacles(source.number, 0)).collect::<Result<_, _>>()?;
        Ok((probe, parameters, bodies.concat()))
    }

    /// The error of a term that has grown too large in the field.
    fn too_many_sources(&self, cause: language::Error) -> Error {
        let origin =
            self.field.sources.last().map_or(&self.sections.home, |last| &self.sections.parts[last.number].origin);
        let count = self.field.sources.len();
        origin.error(format!("the field of these {count} sources is too large; give it as a field map\n  {cause}"))
    }

    /// The value of a name that the beam's model reads, or the part with this index.
    fn value(&mut self, name: &str, part: Option<usize>, region: usize) -> Result<Value, Error> {
        if let Some((source, own)) = source_parameter(name) {
            return self.value(own, Some(source), region);
        }
        let Self { values, sections, keys, .. } = self;
        if let Some(jet) = INITIAL_JETS.iter().position(|jet| *jet == name) {
            let program = &mut values.scope.program;
            return Ok(if sections.initial.is_some() { program.initial_jet(jet) } else { program.constant(0.0) });
        }
        if name == END_WEIGHT {
            return Ok(values.scope.program.end_weight());
        }
        // The amount of a shift is a key of another part, which the case need not have.
        let is_owner = |keys: &Keys| name.starts_with(&keys.source().prefix());
        let owner = part.filter(|part| !name.contains('.') || is_owner(&keys[*part]));
        let owner = owner.or_else(|| keys.iter().position(is_owner));
        let declared = owner.and_then(|owner| Some((owner, keys[owner].declared(values, name, region)?)));
        let (value, is_load) = match declared {
            Some((owner, key)) => (keys[owner].value(values, key, region)?.value, key.load),
            None if name.contains('.') => (values.scope.program.constant(0.0), false),
            None => {
                let origin = part.map_or(&sections.home, |part| &sections.parts[part].origin);
                let found = values.scope.name(name, Context { region, ..Context::PATH }, origin)?;
                (found.value, values.scope.names.parameter(name).is_some_and(|parameter| parameter.load))
            }
        };
        Ok(if is_load { values.raised(value) } else { value })
    }

    fn parameters<'n>(
        &mut self,
        source: &language::Model,
        names: impl Iterator<Item = &'n str>,
        part: Option<usize>,
        region: usize,
    ) -> Result<Parameters, Error> {
        let mut parameters = Parameters::default();
        for name in names {
            if parameters.0.contains_key(name) {
                continue;
            }
            let (owner, own) = source_parameter(name).map_or((part, name), |(source, own)| (Some(source), own));
            let origin = owner.map(|part| &self.sections.parts[part].origin);
            if let Some(entry) = owner.map(|part| &self.sections.parts[part]).filter(|_| self.is_defined_by_beam(own)) {
                let part = &entry.part.source().name;
                let cause =
                    format!("{part} reads the parameter `{own}`, which this model has made a definition or an unknown");
                let advice = match entry.is_shipped(MAGNETISED) || entry.is_shipped(UNIFORM_FIELD) {
                    true => "give that another name".into(),
                    false => format!("give the model a part `{part}` of its own"),
                };
                return Err(entry.origin.error(format!("{cause}; {advice}")));
            }
            let value = self.value(name, part, region)?;
            if self.values.scope.program.varies(value) && source.primed_parameters().iter().any(|primed| primed == name)
            {
                let cause = "it stands under a prime in the model's source, which takes it as constant";
                let origin = origin.cloned().unwrap_or_else(|| self.values.origin_of(name, region));
                return Err(origin.error(format!("`{own}` cannot depend on x: {cause}")));
            }
            parameters.0.insert(name.into(), value);
        }
        Ok(parameters)
    }

    fn is_defined_by_beam(&self, name: &str) -> bool {
        let source = self.sections.model.source();
        source.definitions.iter().any(|(defined, _)| defined == name)
            || source.further.iter().any(|further| further.name == name)
    }

    /// The form of a model that has the case's initial shape and the shifts of its parts.
    fn shifted(&self, model: &Arc<Model>) -> Result<Arc<Model>, Error> {
        let shifting = || self.sections.parts.iter().filter(|entry| !entry.part.source().shifts.is_empty());
        let initial = self.sections.initial.as_ref().map(|initial| &initial.curve().origin);
        let Some(origin) = initial.or(shifting().next().map(|entry| &entry.origin)) else { return Ok(model.clone()) };
        let names: Vec<&str> = shifting().map(|entry| entry.part.source().name.as_str()).collect();
        let shifted = self.sections.outfit.shifted(model, &names).map_err(Error::input)?;
        let mut both = model.kernel.terms.iter().zip(&shifted.kernel.terms).take(model.source().terms.len());
        match both.find(|(plain, shifted)| plain.properties.objective && !shifted.properties.objective) {
            Some((term, _)) => Err(origin.error(format!(
                "the term `{}` would feel a rigid motion with this; write it in strains named e, chi, lambda or kappa",
                term.name
            ))),
            None => Ok(shifted),
        }
    }

    /// The layer of the beam's own model, outside all segments.
    pub fn own_layer(&mut self) -> Result<Layer, Error> {
        let mut layer = self.empty_layer(&self.sections.model)?;
        self.add_region(&mut layer, None)?;
        Ok(layer)
    }

    fn empty_layer(&self, model: &Arc<Model>) -> Result<Layer, Error> {
        let Region { from, to } = self.whole;
        // The field comes last, so that no shift moves its position.
        let model = self.field.acting_on(&self.shifted(model)?).map_err(|cause| self.too_many_sources(cause))?;
        Ok(Layer { model, from, to, parameters: Vec::new(), obstacles: Vec::new(), rates: None })
    }

    /// Gives the layer of the beam's model, or of the part with this index, its values in the next region.
    pub fn add_region(&mut self, layer: &mut Layer, part: Option<usize>) -> Result<(), Error> {
        let region = layer.parameters.len();
        // Figures take the direction of a source from its keys.
        let source = layer.model.source();
        let of_source = source.keys().filter(|_| source.is_bare_source()).map(|key| key.name.as_str());
        let names = names_read_by(&layer.model, self.sections.model.source().is_extended()).chain(of_source);
        layer.parameters.push(self.parameters(layer.model.source(), names, part, region)?);
        layer.obstacles.push(part.map_or(Ok(Vec::new()), |part| self.obstacles(part, region))?);
        Ok(())
    }

    /// The obstacles of the part with this index.
    fn obstacles(&mut self, part: usize, region: usize) -> Result<Vec<Obstacle>, Error> {
        let keys = &mut self.keys[part];
        let mut obstacles = Vec::new();
        for language::Obstacle { outline, arguments } in &keys.source().obstacles {
            let values = arguments.iter().map(|argument| Ok(keys.expression(self.values, argument, region)?.value));
            let values: Vec<Value> = values.collect::<Result<_, Error>>()?;
            obstacles.push(obstacle(&mut self.values.scope.program, *outline, &values));
        }
        Ok(obstacles)
    }

    /// The lags of the case's parts that are not zero everywhere, each with its origin.
    fn lags(&mut self) -> Result<Vec<(Lag, &'a Origin)>, Error> {
        let mut acting = Vec::new();
        for (index, entry) in self.sections.parts.iter().enumerate() {
            for lag in &entry.part.source().lags {
                let regions = 0..=self.sections.segments.len();
                let times: Vec<Value> =
                    regions.map(|at| self.value(&lag.by, Some(index), at)).collect::<Result<_, _>>()?;
                if times.iter().any(|time| self.values.scope.program.as_constant(*time) != Some(0.0)) {
                    acting.push((lag.clone(), &entry.origin));
                }
            }
        }
        Ok(acting)
    }

    /// Gives a layer that has all its regions its damping and its mass. Without frequencies they do not act, and only what
    /// the case gives for them counts as used.
    pub fn add_rates(&mut self, layer: &mut Layer, part: Option<usize>) -> Result<(), Error> {
        let vibrates = self.sections.modes.is_some();
        let (lags, origins): (Vec<Lag>, Vec<&Origin>) = self.lags()?.into_iter().unzip();
        let source = layer.model.source();
        if source.rate_terms.is_empty() && lags.is_empty() {
            return Ok(());
        }
        let rates = layer.model.rates(&lags).map_err(Error::input)?;
        let is_stress = |(term, code): &(&language::Term, &Term)| term.internal && code.properties.objective;
        let lags_not =
            |term: &&language::Term| rates.source.rate_terms.iter().all(|own| own.name != term.lagged_name());
        let stresses = source.terms.iter().zip(&layer.model.kernel.terms).filter(is_stress).map(|(term, _)| term);
        if let Some((origin, term)) = origins.first().zip(stresses.into_iter().find(lags_not)) {
            let advice = match source.has_further_in(term.work) {
                true => "write it as a sum of stresses times variations, and not as delta(ENERGY)",
                false => "write it in strains named e, chi, lambda or kappa",
            };
            return Err(origin.error(format!("the term `{}` would have no damping from this; {advice}", term.name)));
        }
        for (region, parameters) in layer.parameters.iter_mut().enumerate() {
            let names = self.values.scope.names;
            let is_due = |name: &&str| vibrates || name.contains('.') || names.has_value(name, region);
            let read = rates.terms.iter().flat_map(|term| &term.parameters).map(String::as_str).filter(is_due);
            parameters.0.extend(self.parameters(source, read, part, region)?.0);
        }
        layer.rates = vibrates.then_some(rates);
        Ok(())
    }

    /// The layers of the parts along the beam.
    pub fn layers(&mut self) -> Result<(Vec<Layer>, Vec<Attached>), Error> {
        let mut found = (Vec::new(), Vec::new());
        for (index, entry) in self.sections.parts.iter().enumerate() {
            let Part::Along(model) = &entry.part else { continue };
            let source = model.source();
            if source.terms.is_empty()
                && source.rate_terms.is_empty()
                && source.obstacles.is_empty()
                && source.limits.is_empty()
            {
                continue;
            }
            let mut layer = self.empty_layer(&self.sections.outfit.fitted(model).map_err(Error::input)?)?;
            for (name, written, end) in [("from", &entry.from, &mut layer.from), ("to", &entry.to, &mut layer.to)] {
                *end = written.as_ref().map_or(Ok(*end), |written| self.values.position(name, written))?;
            }
            for _ in 0..=self.sections.segments.len() {
                self.add_region(&mut layer, Some(index))?;
            }
            self.add_rates(&mut layer, Some(index))?;
            let switches_all = |name: &str| {
                let is_switch = |term: &Term| term.properties.switches.iter().any(|switch| switch == &[name]);
                source.rate_terms.is_empty() && model.kernel.terms.iter().all(is_switch)
            };
            // A source may be there for another receiver than the beam's magnetisation.
            let is_magnetic = source.is_source() || entry.is_shipped(MAGNETISED);
            if !(source.is_bare_source() || is_magnetic && self.sections.reads_field()) {
                let first_source =
                    self.sections.parts.iter().map(|entry| entry.part.source()).find(|own| own.is_bare_source());
                let acting = first_source.filter(|_| entry.is_shipped(MAGNETISED)).unwrap_or(source);
                self.keys[index].check_acts(self.values, &acting.name, switches_all)?;
            }
            found.0.push(layer);
            found.1.push(self.attached(index, entry));
        }
        Ok(found)
    }

    /// The layer of the model's terms at x = 0 and x = L, if it has any.
    pub fn ends(&mut self) -> Result<Option<(Layer, Attached)>, Error> {
        let Some(model) = self.sections.model.ends().transpose().map_err(Error::input)? else { return Ok(None) };
        let mut layer = self.empty_layer(&model)?;
        for _ in 0..=self.sections.segments.len() {
            self.add_region(&mut layer, None)?;
        }
        self.add_rates(&mut layer, None)?;
        Ok(Some((layer, Attached { title: "ends".into(), place: self.sections.home.clone(), placing: Vec::new() })))
    }

    /// The parts at points.
    pub fn loads(&mut self) -> Result<(Vec<Load>, Vec<Attached>), Error> {
        let mut found = (Vec::new(), Vec::new());
        for (index, entry) in self.sections.parts.iter().enumerate() {
            let (Part::Point(model), Some(x)) = (&entry.part, &entry.from) else { continue };
            self.check_receiver(entry)?;
            let model = self.field.acting_at(model).map_err(|cause| self.too_many_sources(cause))?;
            let terms = model.source.terms.iter().chain(&model.source.rate_terms);
            let read = model.source.graph.parameters(terms.map(|term| term.work));
            let names = model.source.in_order(|name| name != "x" && read.iter().any(|other| other == name));
            let mut parameters = self.parameters(&model.source, names.iter().map(String::as_str), Some(index), 0)?;
            for (name, value) in &parameters.0 {
                self.values.ensure_uniform(
                    source_parameter(name).map_or(name, |(_, own)| own),
                    *value,
                    &entry.origin,
                )?;
            }
            let x = self.values.position("x", x)?;
            parameters.0.insert("x".into(), x);
            let mut obstacles = self.obstacles(index, 0)?;
            let program = &mut self.values.scope.program;
            for own in &mut obstacles {
                *own = own.map(|value| program.at(value, x));
            }
            let mut load = Load::new(x, model.clone(), parameters, &|value| program.as_constant(value) == Some(0.0));
            load.obstacles = obstacles;
            found.0.push(load);
            found.1.push(self.attached(index, entry));
        }
        Ok(found)
    }

    /// Of a part at a point that reads the applied field.
    fn check_receiver(&mut self, entry: &PartEntry) -> Result<(), Error> {
        let source = entry.part.source();
        let misses_position = |term: &&language::Term| term.internal && source.graph.reads_flux(term.work);
        if let Some(term) = source.terms.iter().find(misses_position).filter(|_| self.sections.initial.is_some()) {
            let cause =
                "counts from the initial shape, and so does not know where the field is; write it as `external`";
            return Err(entry.origin.error(format!("the internal term `{}` {cause}", term.name)));
        }
        if source.reads_flux() && self.field.sources.is_empty() {
            let advice = "add a magnet, a coil or a field map, or give `field`";
            self.values
                .scope
                .warnings
                .push(entry.origin.says(format!("nothing gives {} a field; {advice}", source.name)));
        }
        Ok(())
    }

    fn attached(&self, index: usize, entry: &PartEntry) -> Attached {
        let source = entry.part.source();
        let number =
            self.sections.parts[..=index].iter().filter(|other| other.part.source().name == source.name).count();
        let in_obstacle = |name: &str| {
            source.obstacles.iter().flat_map(|own| &own.arguments).any(|own| own.names().any(|n| n == name))
        };
        let placing = entry.keys.iter().filter(|key| in_obstacle(&key.name));
        let written: Option<&Origin> = entry.from.iter().chain(&entry.to).map(|written| &written.origin).next();
        Attached {
            title: if entry.is_shipped(MAGNETISED) {
                MAGNETISED.into()
            } else {
                format!("[[{}]] {number}", source.name)
            },
            place: written.unwrap_or(&entry.origin).clone(),
            placing: placing.map(|key| (key.name[source.prefix().len()..].into(), key.value.origin.clone())).collect(),
        }
    }

    /// Refuses keys that nothing has used.
    pub fn check_keys(&self) -> Result<(), Error> {
        self.keys.iter().try_for_each(|keys| keys.check_used(self.values))
    }
}
