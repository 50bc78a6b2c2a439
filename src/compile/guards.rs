//! Gives values their place in the program, each with a guard on its range.

use super::compiled::{FINITE, Guarded, out_of_range};
use super::scope::{Context, LOAD_FACTOR, Resolved, Scope};
use crate::error::Error;
use crate::input::{LENGTH, Origin, Written};
use gradbeam_language::{Bound, Operator, Unit};
use gradbeam_solver::{Guard, Value};

fn is_within(value: f64, bound: Bound) -> bool {
    value.is_finite() && bound.admits(value)
}

/// The order of the guards gives the numbers of a stored study's statuses.
pub struct Guarding<'s, 'a> {
    pub scope: &'s mut Scope<'a>,
    pub guards: Vec<Guard>,
    pub guarded: Vec<Guarded>,
}

impl Guarding<'_, '_> {
    /// A constant is checked at once, and anything else whenever it is evaluated.
    pub fn guard(
        &mut self,
        name: &str,
        value: Value,
        bound: Bound,
        region: usize,
        origin: &Origin,
    ) -> Result<(), Error> {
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
    pub fn single(&mut self, name: &str, written: &Written, unit: Option<Unit>) -> Result<Value, Error> {
        let value = self.scope.written(name, written, unit, Context::PATH)?.value;
        self.ensure_uniform(name, value, &written.origin)?;
        self.guard(name, value, FINITE, 0, &written.origin)?;
        Ok(value)
    }

    pub fn ensure_uniform(&self, name: &str, value: Value, origin: &Origin) -> Result<(), Error> {
        if self.scope.program.varies(value) {
            return Err(origin.error(format!("`{name}` has one value, and cannot depend on x; use L or a number")));
        }
        Ok(())
    }

    pub fn position(&mut self, name: &str, written: &Written) -> Result<Value, Error> {
        self.single(name, written, Unit::named("m"))
    }

    /// The value times the load factor.
    pub fn raised(&mut self, value: Value) -> Value {
        let factor = self.scope.program.input(LOAD_FACTOR);
        self.scope.program.binary(Operator::Multiply, factor, value)
    }

    /// Where a name was given; or else where one was that its default uses.
    pub fn origin_of(&self, name: &str, region: usize) -> Origin {
        let given = |name: &str| {
            let resolved = self.scope.resolved.iter().find(|other| other.name == name && other.region == region)?;
            resolved.given.clone()
        };
        let through_default = || self.scope.names.default(name, region)?.names().filter_map(given).last();
        given(name).or_else(through_default).unwrap_or_else(|| self.scope.names.sections.home.clone())
    }

    pub fn guard_parameters(&mut self) -> Result<(), Error> {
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
