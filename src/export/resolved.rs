//! An export's names with their values: a compiled case of one element, whose inputs are the arguments.

use super::plan::{Argument, Plan};
use crate::compile::{CHANGES_NOTHING, Compiled};
use crate::element::Specimen;
use crate::error::Error;
use crate::input::LENGTH;
use gradbeam_language::Node;

pub struct Resolved<'e> {
    arguments: Vec<&'e str>,
    specimen: Specimen,
    compiled: Compiled,
}

/// `length` is another name of L.
fn plain(name: &str) -> &str {
    if name.trim() == LENGTH { "L" } else { name.trim() }
}

/// A table, or a function of elliptic integrals, that the terms or their parameters call.
fn special_function_in(Compiled { problem, data, .. }: &Compiled) -> Option<String> {
    let in_terms = problem.layers.iter().map(|layer| layer.model.source()).find_map(|source| {
        let mut nodes = source.terms.iter().chain(&source.rate_terms).flat_map(|term| source.graph.inside(term.work));
        nodes.find_map(|id| {
            if let Node::Special(callable, ..) = &source.graph[id] {
                Some(format!("`{}`", callable.name))
            } else {
                None
            }
        })
    });
    in_terms.or_else(|| Some(data[problem.lookups_in(problem.values()).first()?.data].title.clone()))
}

impl<'e> Resolved<'e> {
    pub fn new(model: &str, parameters: &'e [String], settings: &[(String, String)]) -> Result<Self, Error> {
        let mut specimen = Specimen::new(model, 1.0, settings)?;
        let set = Vec::from_iter(settings.iter().map(|(name, _)| plain(name)));
        let arguments = Vec::from_iter(parameters.iter().map(|name| plain(name)).filter(|name| !name.is_empty()));
        let unknowns = &specimen.sections().model.source().fields;
        if let Some(name) = unknowns.iter().find(|name| set.iter().chain(&arguments).any(|own| own == name)) {
            let cause = "is an unknown of the element, and so has its value in the state";
            return Err(Error::input(format!("`{name}` {cause}")));
        }
        for (index, name) in arguments.iter().enumerate() {
            if arguments[..index].contains(name) || set.contains(name) {
                let advice = "name it once as a parameter, or set it once";
                return Err(Error::input(format!("`{name}` is given twice; {advice}")));
            }
            specimen.add_input(name)?;
        }
        if !set.contains(&"L") && !arguments.contains(&"L") {
            specimen.add_input("L")?;
        }
        specimen.add_rates()?;
        let compiled = specimen.compile()?;
        if let Some(name) = special_function_in(&compiled) {
            return Err(Error::input(format!(
                "{name} has no formula that could be exported; give it as an expression"
            )));
        }
        Ok(Self { arguments, compiled, specimen })
    }

    /// With `raises_loads`, one more parameter is a factor of all loads.
    pub fn plan(&self, raises_loads: bool) -> Result<Plan<'_>, Error> {
        let arguments = self.arguments.iter().map(|name| Argument { name, declared: self.specimen.declared(name) });
        Plan::new(&self.specimen.sections().model, &self.compiled, arguments.collect(), raises_loads)
    }

    pub fn warnings(&self, plan: &Plan) -> Vec<String> {
        // A case has only some of the idle arguments among its warnings.
        let of_case = self.compiled.warnings.iter().filter(|warning| !warning.contains(CHANGES_NOTHING));
        let idle = |name: &str| format!("the parameter `{name}` {CHANGES_NOTHING} in this element");
        of_case.cloned().chain(plan.idle_arguments().map(idle)).collect()
    }
}
