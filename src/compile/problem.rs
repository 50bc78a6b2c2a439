//! Builds the solver's problem: its supports, loads, mesh and regions, with a guard on every value.

use super::compiled::{FINITE, Guarded, out_of_range};
use super::scope::{Context, LOAD_FACTOR, Resolved, Scope};
use crate::error::Error;
use crate::input::{LENGTH, LoadEntry, MeshEntry, Origin, SupportEntry, Written};
use foldhash::{HashMap, HashMapExt};
use gradbeam_kernel::Model;
use gradbeam_language::{Bound, Operator, Unit};
use gradbeam_solver::{Guard, Load, Meshing, Problem, Region, Support, Value};

/// The product of units, each to a power.
fn unit(factors: &[(&str, i32)]) -> Option<Unit> {
    factors.iter().try_fold(Unit::ONE, |product, (symbol, power)| Some(product.times(Unit::named(symbol)?, *power)))
}

fn is_within(value: f64, bound: Bound) -> bool {
    value.is_finite() && bound.admits(value)
}

/// All the names that a model's code reads, some more than once.
fn names_read_by(model: &Model) -> impl Iterator<Item = &str> {
    let formulas = model.scalar_formulas();
    let formulas =
        [formulas.outputs, formulas.limits, formulas.applied, formulas.stiffness].into_iter().chain(formulas.energy);
    let terms = model.kernel.terms.iter().map(|term| &term.parameters[..]);
    formulas.map(|formula| formula.parameters).chain(terms).flatten().map(String::as_str)
}

/// The problem, and what each of its guards watches. `probed` are the inputs that results are differentiated by.
pub fn build_problem(scope: &mut Scope, probed: Vec<usize>) -> Result<(Problem, Vec<Guarded>), Error> {
    let sections = scope.names.sections;
    let mut builder = ProblemBuilder { scope, guards: Vec::new(), guarded: Vec::new() };
    let from = builder.scope.program.constant(0.0);
    let to = builder.scope.name(LENGTH, Context::PATH, &sections.home)?.value;
    let supports = sections.supports.iter().map(|support| builder.support(support)).collect::<Result<_, _>>()?;
    let loads = sections.loads.iter().map(|load| builder.load(load)).collect::<Result<_, _>>()?;
    let meshing = builder.meshing(&sections.mesh)?;
    let mut regions = vec![Region { from, to, parameters: builder.parameters(0)? }];
    for segment in &sections.segments {
        let from = builder.position("from", &segment.from)?;
        let to = builder.position("to", &segment.to)?;
        regions.push(Region { from, to, parameters: builder.parameters(regions.len())? });
    }
    builder.guard_parameters()?;
    let problem = Problem {
        model: sections.model.clone(),
        program: builder.scope.program.clone(),
        history: (LOAD_FACTOR..builder.scope.first_swept()).collect(),
        probed,
        meshing,
        on_instability: sections.on_instability,
        supports,
        loads,
        regions,
        guards: builder.guards,
    };
    Ok((problem, builder.guarded))
}

struct ProblemBuilder<'s, 'a> {
    scope: &'s mut Scope<'a>,
    guards: Vec<Guard>,
    guarded: Vec<Guarded>,
}

impl ProblemBuilder<'_, '_> {
    /// A constant is checked at once, and anything else whenever it is evaluated.
    fn guard(&mut self, name: &str, value: Value, bound: Bound, region: usize, origin: &Origin) -> Result<(), Error> {
        if let Some(found) = self.scope.program.as_constant(value) {
            return if is_within(found, bound) {
                Ok(())
            } else {
                Err(origin.error(out_of_range(name, bound, Some(found))))
            };
        }
        let region = if self.scope.program.varies(value) { region } else { 0 };
        let covers =
            |guard: &Guard| guard.value == value && guard.region == region && [guard.bound, FINITE].contains(&bound);
        if !self.guards.iter().any(covers) {
            self.guards.push(Guard { value, bound, region });
            self.guarded.push(Guarded { name: name.into(), origin: origin.clone() });
        }
        Ok(())
    }

    /// A value of a support, a load or the mesh, which cannot depend on x.
    fn single(&mut self, name: &str, written: &Written, unit: Option<Unit>) -> Result<Value, Error> {
        let value = self.scope.written(name, written, unit, Context::PATH)?.value;
        if self.scope.program.varies(value) {
            let message = format!("`{name}` has one value, and cannot depend on x; use L or a number");
            return Err(written.origin.error(message));
        }
        self.guard(name, value, FINITE, 0, &written.origin)?;
        Ok(value)
    }

    fn position(&mut self, name: &str, written: &Written) -> Result<Value, Error> {
        self.single(name, written, unit(&[("m", 1)]))
    }

    /// The value times the load factor.
    fn raised(&mut self, value: Value) -> Value {
        let factor = self.scope.program.input(LOAD_FACTOR);
        self.scope.program.binary(Operator::Multiply, factor, value)
    }

    /// A single value that rises with the loads, if it is given.
    fn applied(&mut self, name: &str, written: &Option<Written>, unit: Option<Unit>) -> Result<Option<Value>, Error> {
        let Some(written) = written else { return Ok(None) };
        let value = self.single(name, written, unit)?;
        Ok(Some(self.raised(value)))
    }

    fn support(&mut self, support: &SupportEntry) -> Result<Support, Error> {
        let [u, w, theta, curvature] = &support.held;
        let x = self.position("x", &support.x)?;
        let held = [
            self.applied("u", u, unit(&[("m", 1)]))?,
            self.applied("w", w, unit(&[("m", 1)]))?,
            self.applied("theta", theta, unit(&[("rad", 1)]))?,
            self.applied("curvature", curvature, unit(&[("m", -1)]))?,
        ];
        Ok(Support { x, held })
    }

    fn load(&mut self, load: &LoadEntry) -> Result<Load, Error> {
        let [fx, fz, couple] = &load.parts;
        let zero = self.scope.program.constant(0.0);
        let fx = self.applied("fx", fx, unit(&[("N", 1)]))?.unwrap_or(zero);
        let fz = self.applied("fz", fz, unit(&[("N", 1)]))?.unwrap_or(zero);
        let couple = self.applied("couple", couple, unit(&[("N", 1), ("m", 1)]))?.unwrap_or(zero);
        let parts = if load.follower { [zero, zero, fx, fz, couple] } else { [fx, fz, zero, zero, couple] };
        Ok(Load { x: self.position("x", &load.x)?, parts })
    }

    fn meshing(&mut self, mesh: &MeshEntry) -> Result<Meshing, Error> {
        Ok(match mesh {
            MeshEntry::Elements(count) => Meshing::Elements(*count),
            MeshEntry::Tolerance(tolerance) => Meshing::Tolerance(*tolerance),
            MeshEntry::Nodes(nodes, _) => {
                Meshing::Nodes(nodes.iter().map(|node| self.position("nodes", node)).collect::<Result<_, _>>()?)
            }
        })
    }

    /// All the parameters that the model's code reads, in one region.
    fn parameters(&mut self, region: usize) -> Result<HashMap<String, Value>, Error> {
        let names = self.scope.names;
        let is_primed = |name| names.sections.model.source().primed_parameters().iter().any(|primed| primed == name);
        let mut parameters = HashMap::new();
        for name in names_read_by(&names.sections.model) {
            if parameters.contains_key(name) {
                continue;
            }
            let value = self.scope.name(name, Context { region, ..Context::PATH }, &names.sections.home)?.value;
            if self.scope.program.varies(value) && name != "x" && is_primed(name) {
                let cause = "it stands under a prime in the model's source, which takes it as constant";
                return Err(self.origin_of(name, region).error(format!("`{name}` cannot depend on x: {cause}")));
            }
            let is_load = names.parameter(name).is_some_and(|parameter| parameter.load);
            parameters.insert(name.to_string(), if is_load { self.raised(value) } else { value });
        }
        Ok(parameters)
    }

    /// Where a name was given; or else where one was that its default uses.
    fn origin_of(&self, name: &str, region: usize) -> Origin {
        let given = |name: &str| {
            let resolved = self.scope.resolved.iter().find(|other| other.name == name && other.region == region)?;
            resolved.given.clone()
        };
        let through_default = || self.scope.names.default(name, region)?.names().filter_map(given).last();
        given(name).or_else(through_default).unwrap_or_else(|| self.scope.names.sections.home.clone())
    }

    fn guard_parameters(&mut self) -> Result<(), Error> {
        for Resolved { name, region, value, .. } in self.scope.resolved.clone() {
            if name == LENGTH && self.scope.program.varies(value) {
                return Err(self.origin_of(&name, region).error("the length cannot depend on x"));
            }
            let declared = self.scope.names.parameter(&name).map_or(&[][..], |parameter| &parameter.bounds);
            let bounds = if name == LENGTH { &[Bound::POSITIVE] } else { declared };
            let constant = self.scope.program.as_constant(value);
            for bound in bounds.iter().chain([&FINITE]) {
                // Most are constants in their range, and finding an origin is slow.
                if !constant.is_some_and(|found| is_within(found, *bound)) {
                    self.guard(&name, value, *bound, region, &self.origin_of(&name, region))?;
                }
            }
        }
        Ok(())
    }
}
