//! The terms of a case that act, as densities at a point, and the Gauss rule that each takes.

use super::routine::{Purpose, Region};
use super::worksheet::Worksheet;
use crate::element::Rule;
use crate::error::Error;
use gradbeam_kernel::Integration;
use gradbeam_language::direct::{Energy, Order, Slot, Translator, Varied};
use gradbeam_language::{self as language, is_symmetric};
use gradbeam_solver::{Layer, Program};
use std::cmp::Reverse;

/// One term's part in one result, in the jets and in the parameters of its layer.
pub struct Integrand<'p> {
    pub program: &'p Program,
    pub layer: &'p Layer,
    pub purpose: Purpose,
    /// An energy is that of several terms.
    pub term: Option<&'p language::Term>,
    /// The stored energy, or the coefficient of each jet's variation.
    pub vector: Vec<Slot>,
    /// By the jets, or by their rates.
    pub matrix: Vec<Vec<Slot>>,
    pub symmetric: bool,
    /// The definitions that it may hold.
    pub definitions: Vec<(&'p str, Slot)>,
    pub points: usize,
    /// Any rule of at least so many points gives the same.
    pub is_exact: bool,
}

/// All that acts.
pub struct Acting<'p> {
    pub integrands: Vec<Integrand<'p>>,
    /// The terms at rest that are zero with these parameters.
    pub idle: Vec<&'p str>,
}

impl Integrand<'_> {
    pub fn is_in(&self, region: Region) -> bool {
        self.layer.is_at_ends() == (region != Region::Element)
    }
}

/// One layer of the case.
struct Reader<'p, 's> {
    sheet: &'s mut Worksheet,
    program: &'p Program,
    layer: &'p Layer,
}

impl<'p> Reader<'p, '_> {
    fn is_off(&self, switches: &[Vec<String>]) -> bool {
        self.layer.parameters[0].switch_off(switches, &|value| self.program.as_constant(value) == Some(0.0))
    }

    /// Of a term that reads these parameters.
    fn integrand(
        &self,
        purpose: Purpose,
        term: &'p language::Term,
        varied: Varied,
        integration: Integration,
        parameters: &[String],
    ) -> Integrand<'p> {
        let Rule { points, is_exact } =
            Rule::of((&self.sheet.tape, &varied), integration, parameters, self.layer, self.program);
        Integrand {
            program: self.program,
            layer: self.layer,
            purpose,
            term: Some(term),
            symmetric: is_symmetric(&self.sheet.tape, &varied),
            vector: if purpose == Purpose::Work { varied.coefficients } else { Vec::new() },
            matrix: varied.tangent,
            definitions: Vec::new(),
            points,
            is_exact,
        }
    }

    fn at_rest(&mut self, idle: &mut Vec<&'p str>) -> Result<Vec<Integrand<'p>>, Error> {
        let source = self.layer.model.source();
        let mut translator = Translator::new(&source.graph, []);
        let mut integrands = Vec::new();
        for (term, facts) in source.terms.iter().zip(&self.layer.model.kernel.terms) {
            if self.is_off(&facts.properties.switches) {
                idle.push(&term.name);
                continue;
            }
            let tape = &mut self.sheet.tape;
            let varied = Varied::new(tape, &mut translator, source, term).map_err(Error::input)?;
            let factors = term.products.iter().flat_map(|product| [product.stress, product.strain]);
            let inside = Vec::from_iter(factors.map(|root| source.graph.inside(root)));
            let used = source.definitions.iter().filter(|(_, id)| inside.iter().any(|nodes| nodes.contains(id)));
            let definitions = used.map(|(name, id)| (name.as_str(), translator.slot(tape, *id))).collect();
            let integrand = self.integrand(Purpose::Work, term, varied, facts.integration, &facts.parameters);
            integrands.push(Integrand { definitions, ..integrand });
        }
        Ok(integrands)
    }

    fn of_rates(&mut self) -> Result<Vec<Integrand<'p>>, Error> {
        let Some(rates) = &self.layer.rates else { return Ok(Vec::new()) };
        let mut translator = Translator::new(&rates.source.graph, []);
        let mut integrands = Vec::new();
        for rate in &rates.terms {
            if self.is_off(&rate.switches) {
                continue;
            }
            let (tape, term) = (&mut self.sheet.tape, &rates.source.rate_terms[rate.index]);
            let varied = Varied::new(tape, &mut translator, &rates.source, term).map_err(Error::input)?;
            let purpose = if rate.order == Order::Mass { Purpose::Mass } else { Purpose::Damping };
            let matrix = varied.by_rate(tape, rate.order);
            integrands.extend(
                matrix.map(|matrix| self.integrand(purpose, term, matrix, rate.integration(), &rate.parameters)),
            );
        }
        Ok(integrands)
    }

    /// The energy of some terms together, by the finest of their rules. `None` if they have none.
    fn energy(&mut self, terms: &[&Integrand<'p>]) -> Option<Integrand<'p>> {
        let mut source = self.layer.model.source().clone();
        source.terms = terms.iter().filter_map(|own| own.term.cloned()).collect();
        let density = Energy::of(&mut self.sheet.tape, &source)?.integral(&mut self.sheet.tape);
        Some(Integrand {
            program: self.program,
            layer: self.layer,
            purpose: Purpose::Energy,
            term: None,
            vector: vec![density],
            matrix: Vec::new(),
            symmetric: true,
            definitions: terms.iter().flat_map(|own| own.definitions.clone()).collect(),
            points: terms.iter().map(|own| own.points).max()?,
            is_exact: terms.iter().all(|own| own.is_exact),
        })
    }

    /// Each term's energy takes that term's rule, so that the residual is its derivative. Those that have none alone are taken together.
    fn energies(&mut self, at_rest: &[Integrand<'p>]) -> Option<Vec<Integrand<'p>>> {
        let mut energies = Vec::new();
        let mut rest = Vec::new();
        let internal = Vec::from_iter(at_rest.iter().filter(|own| own.term.is_some_and(|term| term.internal)));
        for term in &internal {
            match self.energy(&[term]) {
                Some(energy) => energies.push(energy),
                None => rest.push(*term),
            }
        }
        match self.energy(&rest) {
            _ if rest.is_empty() => {}
            Some(energy) => energies.push(energy),
            None => energies = vec![self.energy(&internal)?],
        }
        Some(energies)
    }
}

pub fn acting<'p>(sheet: &mut Worksheet, program: &'p Program, layers: &'p [Layer]) -> Result<Acting<'p>, Error> {
    let (mut integrands, mut idle) = (Vec::new(), Vec::new());
    let mut has_energy = true;
    for layer in layers {
        let mut reader = Reader { sheet, program, layer };
        let at_rest = reader.at_rest(&mut idle)?;
        let energies = reader.energies(&at_rest);
        has_energy &= energies.is_some();
        integrands.extend(at_rest.into_iter().chain(energies.into_iter().flatten()).chain(reader.of_rates()?));
    }
    // A part of the energy must not pass for the whole.
    integrands.retain(|own| has_energy || own.purpose != Purpose::Energy);
    share_rules(&mut integrands);
    Ok(Acting { integrands, idle })
}

/// A polynomial joins the coarsest rule of its routine that is exact for it, since each rule costs a loop.
fn share_rules(integrands: &mut [Integrand]) {
    let mut order = Vec::from_iter(0..integrands.len());
    order.sort_by_key(|index| (integrands[*index].is_exact, Reverse(integrands[*index].points)));
    let mut rules: Vec<(Purpose, usize)> = Vec::new();
    for index in order {
        let own = &mut integrands[index];
        if !own.is_in(Region::Element) {
            continue;
        }
        let finer =
            rules.iter().filter(|(purpose, points)| own.is_exact && *purpose == own.purpose && *points >= own.points);
        own.points = finer.map(|(_, points)| *points).min().unwrap_or(own.points);
        rules.push((own.purpose, own.points));
    }
}
