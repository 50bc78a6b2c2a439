//! A case as the solver takes it, and the way back from the solver's failures to the user's names and lines.

use crate::error::Error;
use crate::failure::{Failure, Invalid};
use crate::input::{DataSet, MeshEntry, Origin, Sections};
use gradbeam_language::Bound;
use gradbeam_solver::{self as solver, Branching, Ending, EventKind, Problem, Trace, Value};

/// The bound of a value that need only be finite.
pub const FINITE: Bound = Bound { value: f64::MIN, lower: true, strict: false };

/// An initial bend is tight if it is softer by this share. In `gradient` its radius is then the beam's thickness.
const TIGHT_BEND: f64 = 1.0 / 3.0;

/// What a guard of the problem watches.
#[derive(Debug, Clone)]
pub struct Guarded {
    pub name: String,
    pub origin: Origin,
}

/// Where a part of the problem was given.
#[derive(Debug, Clone)]
pub struct Attached {
    /// Its section, and its number there.
    pub title: String,
    /// The origin of its place along the beam.
    pub place: Origin,
    /// The keys that say where its obstacles are.
    pub placing: Vec<(String, Origin)>,
}

/// The traced name is its own value plus the difference of two inputs: `input`, which moves, and the one after it.
#[derive(Debug, Clone)]
pub struct Traced {
    pub input: usize,
    pub from: Value,
    pub to: Value,
    pub first_step: f64,
    pub branching: Branching,
}

#[derive(Debug, Clone)]
pub struct Compiled {
    pub problem: Problem,
    /// The inputs of the first row.
    pub inputs: Vec<f64>,
    pub first_swept: usize,
    /// The inputs that results are differentiated by. They change nothing else.
    pub probed: Vec<usize>,
    pub traced: Option<Traced>,
    /// The last leg of its history is the way from an earlier state, and the others are not gone.
    pub has_start: bool,
    /// The names that each leg moves, after the first.
    pub stages: Vec<Vec<(String, Value)>>,
    pub guarded: Vec<Guarded>,
    /// For each of the problem's layers but the first, and for each of its loads.
    pub layers: Vec<Attached>,
    pub loads: Vec<Attached>,
    /// In the order of the problem's.
    pub data: Vec<DataSet>,
    pub has_units: bool,
    pub warnings: Vec<String>,
}

/// `found` is the value that breaks the bound, unless that varies along the beam.
pub fn out_of_range(name: &str, bound: Bound, found: Option<f64>) -> String {
    match found {
        Some(found) if !found.is_finite() => {
            format!("`{name}` comes to {found}; it must be a finite number, so check its expression")
        }
        Some(found) => format!("`{name}` must be {bound}, but is {found}; change it"),
        None if bound == FINITE => format!("`{name}` must be a finite number all along the beam; check its expression"),
        None => format!("`{name}` must be {bound} all along the beam; change it"),
    }
}

impl Compiled {
    /// The inputs and the request for tracing a row. `None` unless the case was compiled for tracing.
    pub fn trace(&self, row: &[f64], stop_at: Vec<EventKind>) -> Option<(Vec<f64>, Trace)> {
        let Traced { input, from, to, first_step, branching } = *self.traced.as_ref()?;
        let mut inputs = self.inputs.clone();
        inputs[..input].copy_from_slice(&row[..input]);
        let value = self.problem.program.evaluate(&self.problem.loaded(&inputs), 0.0);
        inputs[input..][..2].fill(value(from));
        Some((inputs, Trace { input, to: value(to), first_step, branching, stop_at }))
    }

    /// A failure of the solver in the user's terms.
    pub fn failure(&self, failure: solver::Failure) -> Failure {
        match failure {
            solver::Failure::Invalid(invalid) => Failure::Invalid(self.invalid(invalid)),
            solver::Failure::RoundOff => Failure::RoundOff,
            solver::Failure::NotFinite => Failure::NotFinite,
            solver::Failure::Diverged | solver::Failure::Ended(_, Ending::Exhausted | Ending::Spinning) => {
                Failure::Diverged
            }
            solver::Failure::Collapsed | solver::Failure::Ended(_, Ending::Crushed) => Failure::Collapsed,
            solver::Failure::Ended(_, Ending::Touched(_)) => Failure::Touched,
            solver::Failure::Outside(place) | solver::Failure::Ended(_, Ending::Outside(place)) => {
                Failure::Outside { cause: self.data[place.data as usize].exit_to(place.at.map(f64::from)) }
            }
            solver::Failure::Coarse => Failure::MeshTooCoarse,
            solver::Failure::Modes => Failure::ModesNotFound,
            solver::Failure::Tolerance => Failure::ToleranceNotReached,
        }
    }

    fn invalid(&self, invalid: solver::Invalid) -> Invalid {
        let further = |index: usize| self.problem.model().source().further[index].name.clone();
        match invalid {
            solver::Invalid::Guard(guard) => Invalid::OutOfRange { name: self.guarded[guard].name.clone() },
            solver::Invalid::SupportOffBeam(_) => Invalid::SupportOffBeam,
            solver::Invalid::LoadOffBeam(_) => Invalid::LoadOffBeam,
            solver::Invalid::Region(_) => Invalid::SegmentOffBeam,
            solver::Invalid::RegionOverlaps(_) => Invalid::SegmentsOverlap,
            solver::Invalid::Layer(_) => Invalid::PartOffBeam,
            solver::Invalid::InitialShape => Invalid::InitialShape,
            solver::Invalid::SupportRepeated(_) => Invalid::SupportRepeated,
            solver::Invalid::Nodes => Invalid::Nodes,
            solver::Invalid::FreeAlong => Invalid::FreeAlong,
            solver::Invalid::FreeAcross => Invalid::FreeAcross,
            solver::Invalid::FreeToTurn => Invalid::FreeToTurn,
            solver::Invalid::PointsCross => Invalid::PointsCross,
            solver::Invalid::Undetermined(index) => Invalid::Undetermined { name: further(index) },
            solver::Invalid::RateOfSaddle(index) => Invalid::RateOfSaddle { name: further(index) },
        }
    }

    /// The part that owns an obstacle; see `Problem::owner_of_load`.
    pub fn owner(&self, owner: usize) -> &Attached {
        self.layers.get(owner - 1).unwrap_or_else(|| &self.loads[owner - self.problem.layers.len()])
    }

    /// Refuses inputs that describe no beam, at the line that is to blame. `when` says which row of a study it is.
    pub fn validate(&self, sections: &Sections, inputs: &[f64], when: &str) -> Result<(), Error> {
        match solver::validate(&self.problem, inputs) {
            Ok(()) => Ok(()),
            Err(solver::Failure::Invalid(solver::Invalid::Guard(guard))) => Err(self.broken_guard(guard, inputs, when)),
            Err(solver::Failure::Invalid(invalid)) => {
                let (origin, advice) = self.advice(sections, invalid, inputs);
                Err(origin.error(format!("{}; {advice}{when}", self.invalid(invalid))))
            }
            // A beam that goes on from a state is never unloaded.
            Err(solver::Failure::Ended(_, Ending::Touched(_))) if self.has_start => Ok(()),
            Err(solver::Failure::Ended(_, Ending::Touched(owner))) => {
                let Attached { title, place, placing } = self.owner(owner);
                let keys: Vec<&str> = placing.iter().map(|(key, _)| key.as_str()).collect();
                let advice = format!("change `{}` so that the two are apart", keys.join("` or `"));
                let origin = placing.first().map_or(place, |(_, origin)| origin);
                Err(origin.error(format!("the unloaded beam touches {title}; {advice}{when}")))
            }
            Err(other) => Err(sections.home.error(format!("{}; change the case{when}", self.failure(other)))),
        }
    }

    /// A warning if the initial shape has a bend that the model makes too soft.
    pub fn tight_bend(&self, sections: &Sections, inputs: &[f64]) -> Option<String> {
        let curve = sections.initial.as_ref()?.curve();
        let warning = "this bend is too tight: its radius is less than the beam is thick, where this model is far too soft. \
                       Widen it, or use the model `elastica`";
        (solver::softening_of_bends(&self.problem, inputs) > TIGHT_BEND).then(|| curve.origin.says(warning))
    }

    /// The error for a guard that these inputs break at the end of some leg.
    pub fn broken_guard(&self, index: usize, inputs: &[f64], when: &str) -> Error {
        let problem = &self.problem;
        let guard = &problem.guards[index];
        let Guarded { name, origin } = &self.guarded[index];
        let after = |legs: usize| problem.program.evaluate(&problem.after(inputs, legs), 0.0)(guard.value);
        let found =
            (1..=problem.history.len()).map(after).find(|value| !(value.is_finite() && guard.bound.admits(*value)));
        origin.error(out_of_range(name, guard.bound, found.filter(|_| !problem.program.varies(guard.value))) + when)
    }

    /// Where the cause is, and what to do about it.
    fn advice<'s>(&'s self, sections: &'s Sections, invalid: solver::Invalid, inputs: &[f64]) -> (&'s Origin, String) {
        use solver::Invalid::*;
        let problem = &self.problem;
        let length = problem.program.evaluate(&problem.after(inputs, 1), 0.0)(problem.length());
        let move_inside = format!("give an x from 0 to L = {length}");
        let first_support = sections.supports.first().map_or(&sections.home, |support| &support.x.origin);
        match (invalid, &sections.mesh) {
            (SupportOffBeam(index), _) => (&sections.supports[index].x.origin, move_inside),
            (LoadOffBeam(index), _) => (&self.loads[index].place, move_inside),
            (Layer(layer), _) => (&self.layers[layer - 1].place, "give 0 <= from < to <= L".into()),
            (InitialShape, _) if let Some(initial) = &sections.initial => {
                (&initial.curve().origin, "check its expression".into())
            }
            (SupportRepeated(index), _) => (&sections.supports[index].x.origin, "keep one".into()),
            (Region(region @ 1..) | RegionOverlaps(region @ 1..), _) => {
                let advice = "give 0 <= from < to <= L, apart from the other segments";
                (&sections.segments[region - 1].from.origin, advice.into())
            }
            (FreeAlong, _) => (first_support, "add [[supports]] of type \"clamp\" or \"pin\"".into()),
            (FreeAcross | FreeToTurn, _) => (first_support, "use a clamp, or add a second support".into()),
            (Undetermined(_), _) => {
                let advice =
                    "hold it at a support, give it a stiffness or a compliance of its own, or remove it from the model";
                (&sections.home, advice.into())
            }
            (RateOfSaddle(_), _) => {
                (&sections.home, "write its rates in terms of an unknown that has a positive stiffness".into())
            }
            (Nodes, MeshEntry::Nodes(_, origin)) => (origin, "list them in order, with both ends".into()),
            _ => (&sections.home, "change the case".into()),
        }
    }
}
