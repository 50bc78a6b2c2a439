//! Someone's residual and tangent, how near a value must be to agree with them, and the report of a comparison.

use crate::check::nodal::{Matrix, Vector, entries};
use crate::element::entry_name;
use crate::error::Error;
use crate::numbers::readable;
use crate::report::Report;
use gradbeam_solver::NodalWork;
use serde_json::{Value, json};

/// An entry that is zero but for round-off is judged against this share of the matrix's scale.
pub const SMALL_ENTRY: f64 = 1e-6;
pub const OPPOSITE_RESIDUAL: &str = "the residual has the opposite sign";
/// An explanation gives a wrong factor to so many digits.
pub const FACTOR_DIGITS: usize = 4;
/// The text on a function lists so many wrong entries.
const LISTED: usize = 12;

/// What an element of your own gives at a state.
#[derive(Debug, Clone)]
pub struct TheirWork {
    /// The internal less the external virtual work, if you have it.
    pub residual: Option<Vec<f64>>,
    /// By rows.
    pub tangent: Vec<Vec<f64>>,
}

/// An element of your own, as a function of its state.
pub type ElementFunction<'f> = &'f mut dyn FnMut(&[f64]) -> Result<TheirWork, Error>;

impl TheirWork {
    /// The first of its lengths that is not this one.
    pub(super) fn other_size(&self, size: usize) -> Option<usize> {
        let lengths = self.tangent.iter().map(Vec::len).chain([self.tangent.len()]);
        lengths.chain(self.residual.as_ref().map(Vec::len)).find(|length| *length != size)
    }
}

pub fn checked_tolerance(tolerance: f64) -> Result<f64, Error> {
    (tolerance > 0.0 && tolerance < 1.0)
        .then_some(tolerance)
        .ok_or_else(|| Error::input("the tolerance must lie between 0 and 1"))
}

/// Takes work as one list: the tangent by rows, and then the residual if they gave one.
#[derive(Clone)]
pub struct Gauge {
    pub theirs: Vector,
    /// The size below which each entry counts as small.
    pub floors: Vector,
    /// How many entries the tangent has.
    pub in_tangent: usize,
    tolerance: f64,
}

impl Gauge {
    /// Entries times the `sizes` of their unknowns are comparable.
    pub fn new(theirs: &TheirWork, ours: &NodalWork, sizes: &[f64], tolerance: f64) -> Self {
        let all = || entries(sizes.len());
        let scale = all().map(|(i, j)| (ours.tangent[i][j] * sizes[i] * sizes[j]).abs()).fold(0.0, f64::max);
        let listed = theirs.tangent.iter().chain(&theirs.residual).flatten().copied().collect::<Vector>();
        let of_entries = all().map(|(i, j)| sizes[i] * sizes[j]).chain(sizes.iter().copied()).take(listed.len());
        let floors = of_entries.map(|size| SMALL_ENTRY * scale / size).collect();
        Self { theirs: listed, floors, in_tangent: all().count(), tolerance }
    }

    pub fn has_residual(&self) -> bool {
        self.theirs.len() > self.in_tangent
    }

    pub fn listed(&self, tangent: &Matrix, residual: &[f64]) -> Vector {
        tangent.iter().flatten().chain(residual).copied().take(self.theirs.len()).collect()
    }

    pub fn flat(&self, work: &NodalWork) -> Vector {
        self.listed(&work.tangent, &work.residual)
    }

    /// The entries of theirs that differ from these.
    pub fn misses(&self, expected: &[f64]) -> impl Iterator<Item = usize> {
        let agrees =
            |i: usize| (self.theirs[i] - expected[i]).abs() <= self.tolerance * (expected[i].abs() + self.floors[i]);
        (0..expected.len()).filter(move |i| !(expected[*i].is_finite() && agrees(*i)))
    }

    pub fn agrees(&self, expected: &[f64]) -> bool {
        self.misses(expected).next().is_none()
    }

    /// As if their residual had the other sign.
    pub fn with_opposite_residual(&self) -> Self {
        let mut other = self.clone();
        other.theirs[self.in_tangent..].iter_mut().for_each(|force| *force = -*force);
        other
    }
}

/// An entry of someone's tangent or residual that differs from what it should be.
pub struct Wrong {
    entry: String,
    /// Its row, and perhaps its column, counted from 1.
    place: Value,
    theirs: f64,
    expected: f64,
}

impl Wrong {
    /// By its index in the list of a `Gauge`, where the unknowns have these names.
    pub fn new(names: &[String], index: usize, theirs: f64, expected: f64) -> Self {
        let (entry, place) = match (index / names.len(), index % names.len()) {
            (i, j) if i < names.len() => (entry_name(names, i, Some(j)), json!([i + 1, j + 1])),
            (_, i) => (entry_name(names, i, None), json!([i + 1])),
        };
        Self { entry, place, theirs, expected }
    }
}

pub struct Comparison {
    pub tolerance: f64,
    /// How many states were tried, and at how many something is wrong.
    pub tried: usize,
    pub failed: usize,
    /// That at which these entries are `wrong`.
    pub state: Vector,
    pub wrong: Vec<Wrong>,
    /// Their cause; or if there are none, what the agreement rests on.
    pub explanation: Option<String>,
    pub warnings: Vec<String>,
}

impl Comparison {
    /// With nothing wrong.
    pub fn new(tolerance: f64, tried: usize, state: &[f64]) -> Self {
        let (wrong, explanation, warnings) = Default::default();
        Self { tolerance, tried, failed: 0, state: state.into(), wrong, explanation, warnings }
    }

    pub fn report(self, is_of_function: bool) -> Report {
        let Self { tolerance, tried, failed, state, wrong, explanation, warnings } = self;
        let count = wrong.len();
        let mut text = match (count, is_of_function) {
            (0, false) => format!("all entries agree to {tolerance:e}\n"),
            (0, true) => format!("all entries agree to {tolerance:e}, at {tried} states\n"),
            (_, false) => format!("{count} wrong (rows and columns count from 1):\n"),
            (_, true) => {
                format!("wrong at {failed} of {tried} states. One has {count} wrong (rows and columns count from 1):\n")
            }
        };
        let shown = if is_of_function { LISTED } else { count };
        for Wrong { entry, place, theirs, expected } in wrong.iter().take(shown) {
            let [found, due] = [*theirs, *expected].map(readable);
            text += &format!("  {:<8} {entry:<14} is {found}, should be {due}\n", place.to_string());
        }
        text.extend((count > shown).then(|| format!("  and {} more\n", count - shown)));
        let opening = if count == 0 { "" } else { "the difference is explained if " };
        text.extend(explanation.iter().map(|cause| format!("{opening}{cause}\n")));
        let listed = |Wrong { entry, place, theirs, expected }: &Wrong| json!({ "entry": entry, "place": place, "theirs": theirs, "expected": expected });
        let json = json!({
            "status": if count == 0 { "passed" } else { "failed" },
            "wrong": wrong.iter().map(listed).collect::<Value>(),
            "explanation": explanation,
            "state": state, "states_tried": tried, "states_failed": failed,
        });
        Report::plain(json, text, warnings, count > 0)
    }
}
