//! The six ways to solve a beam.

use crate::draw::Beam;
use crate::units::Units;
use gradbeam::{BranchEnd, Case, Control, Error, EventKind, Failure, Row, Rows, Study, StudyOptions};
use std::f64::consts::TAU;

const FOLLOWED_STEPS: usize = 200;
/// The fine mesh has this many times the elements of the automatic one.
const FINER: usize = 4;
/// Where an even mesh would miss thin layers, the fine one is automatic, with this share of the tolerance.
const TIGHTER: f64 = 0.01;
pub const STATE: [&str; 4] = ["u_end", "w_end", "theta_start", "theta_end"];
/// w is also compared at this many even points, which tells a shape from its mirror image between two clamps.
const POINTS: usize = 5;
/// However small it is, w must agree to this share of its greatest size, or to round-off.
const SHARE_OF_W: f64 = 0.02;
const ROUND_OFF: f64 = 1e-13;

#[derive(Debug, Clone)]
pub struct Answer {
    pub state: [f64; 4],
    pub w: [f64; POINTS],
    pub w_max: f64,
    pub stable: Option<bool>,
    pub snapped: bool,
    elements: usize,
}

impl Answer {
    /// Whether the states are this near, in displacements over L and in angles, and the flags the same.
    pub fn is_within(&self, distance: f64, other: &Self) -> bool {
        let is_near = |own: f64, other: f64| (own - other).abs() <= distance;
        // Whole turns of a pinned beam leave its state as it is.
        let turns = TAU * ((self.state[2] - other.state[2]) / TAU).round();
        let offsets = [0.0, 0.0, turns, turns];
        let is_same_state = (0..STATE.len()).all(|k| is_near(self.state[k], other.state[k] + offsets[k]));
        let in_w = distance.min(SHARE_OF_W * self.w_max.abs() + ROUND_OFF);
        let mut heights = self.w.into_iter().zip(other.w).chain([(self.w_max.abs(), other.w_max.abs())]);
        let is_same_shape = heights.all(|(own, other)| (own - other).abs() <= in_w);
        is_same_state && is_same_shape && self.stable == other.stable && self.snapped == other.snapped
    }
}

pub type Outcome = Result<Answer, Failure>;

fn case(text: &str) -> Result<Case, Error> {
    Case::parse_with("soak", text, &[("own_parts.vw".into(), include_str!("own_parts.vw").into())])
}

/// A study on one thread, with these columns or else the usual ones. One series alone is solved sooner without lanes.
pub fn study(text: &str, columns: &[&str], in_lanes: bool) -> Result<Rows, Error> {
    let mut options = StudyOptions::default();
    options.threads = 1;
    options.shape = if columns.is_empty() { POINTS } else { 0 };
    options.columns = columns.iter().map(ToString::to_string).collect();
    options.instructions = (!in_lanes).then(|| "scalar".into());
    Study::new(&case(text)?, options)?.collect_rows(&Control::default())
}

/// Of each row of a study with the usual columns.
pub fn outcomes(rows: &Rows) -> Vec<Outcome> {
    let outcome = |row: Row| {
        let number = |name: &str| row.number(name).unwrap_or(f64::NAN);
        row.status().map_err(Failure::clone).map(|()| Answer {
            state: STATE.map(number),
            w: std::array::from_fn(|k| number(&format!("w_{k}"))),
            w_max: number("w_max"),
            stable: row.flag("stable"),
            snapped: row.flag("snapped") == Some(true),
            elements: number("elements") as usize,
        })
    };
    rows.iter().map(outcome).collect()
}

/// The rows of a followed series, each with the snap or the failure of any before it.
pub fn so_far(outcomes: Vec<Outcome>) -> Vec<Outcome> {
    let mut snapped = Ok(false);
    let with_earlier = |outcome: Outcome| {
        snapped = snapped.clone().and_then(|before| Ok(before || outcome.clone()?.snapped));
        Ok(Answer { snapped: snapped.clone()?, ..outcome? })
    };
    outcomes.into_iter().map(with_earlier).collect()
}

fn last_row(text: &str, in_lanes: bool) -> Result<Outcome, Error> {
    Ok(so_far(outcomes(&study(text, &[], in_lanes)?)).pop().expect("a study has a row"))
}

/// The case file that ends at this value of `s`.
pub fn single(beam: &Beam, s: f64, elements: Option<usize>, units: Units) -> String {
    match beam.needs_stage() {
        true => format!("{}stages = [{{ s = {s} }}]\n", beam.text(0.0, elements, units)),
        false => beam.text(s, elements, units),
    }
}

/// What `solve` gives at this value of `s`, over L. With a failure come its warnings, which say where the path ended and why.
pub fn solved(beam: &Beam, s: f64, units: Units) -> Result<(Outcome, Vec<String>), Error> {
    let length = units.length();
    match case(&single(beam, s, None, units))?.equilibrium() {
        Ok(found) => {
            let summary = found.summary;
            let w_at = |k: usize| found.at(found.length() * k as f64 / (POINTS - 1) as f64).map_or(f64::NAN, |at| at.w);
            let answer = Answer {
                state: [summary.u_end / length, summary.w_end / length, summary.theta_start, summary.theta_end],
                w: std::array::from_fn(|k| w_at(k) / length),
                w_max: summary.w_max / length,
                stable: summary.stable(),
                snapped: summary.snapped,
                elements: summary.elements,
            };
            Ok((Ok(answer), Vec::new()))
        }
        Err(Error::Unsolved(unsolved)) => Ok((Err(unsolved.failure), unsolved.warnings)),
        Err(error) => Err(error),
    }
}

pub fn trace_to(beam: &Beam, end: f64, elements: Option<usize>) -> String {
    format!("{}trace = {{ parameter = 's', to = {end} }}\n", beam.text(0.0, elements, Units::None))
}

/// The value of `s` at the first fold up to `end`, as a study finds it.
pub fn first_fold(beam: &Beam, end: f64) -> Result<Option<f64>, Error> {
    let rows = study(&(trace_to(beam, end, None) + "sweep.EI = [1]"), &["first_fold"], false)?;
    Ok(rows.get(0).and_then(|row| row.number("first_fold")).filter(|value| value.is_finite()))
}

/// What a trace says of the `answer` of `solve`. It knows whether the beam snaps, and unless it does, where it ends. It has
/// w at its peak alone, which may be either of two.
fn traced(beam: &Beam, end: f64, answer: &Answer) -> Result<Outcome, Error> {
    if answer.snapped && first_fold(beam, end)?.is_some() {
        return Ok(Ok(answer.clone()));
    }
    let path = match case(&trace_to(beam, end, None))?.path() {
        Ok(path) => path,
        Err(Error::Unsolved(unsolved)) => return Ok(Err(unsolved.failure)),
        Err(error) => return Err(error),
    };
    let mut on_way = path.points.iter().filter(|point| point.event.is_none());
    let falls_off = beam.snaps_when_unstable() && on_way.any(|point| point.summary.stable() == Some(false));
    // Under follower loads a point has no `stable`, so only its branch point tells that the beam may have fallen off there.
    let may_fall_off = beam.snaps_when_unstable() && answer.stable.is_none() && path.first(EventKind::Branch).is_some();
    if falls_off || path.first(EventKind::Fold).is_some() || may_fall_off && answer.snapped {
        return Ok(Ok(Answer { snapped: true, ..answer.clone() }));
    }
    let last = path.points.last().filter(|_| path.ends[0] == BranchEnd::Reached);
    Ok(last.map(|last| last.summary).ok_or(Failure::Diverged).map(|summary| {
        let reaches_its_peak = answer.w.iter().any(|w| w * summary.w_max > 0.0) || summary.w_max.abs() < ROUND_OFF;
        Answer {
            state: [summary.u_end, summary.w_end, summary.theta_start, summary.theta_end],
            w: answer.w.map(|w| if reaches_its_peak { w } else { -w }),
            w_max: summary.w_max,
            stable: summary.stable(),
            snapped: false,
            elements: summary.elements,
        }
    }))
}

/// What each way gives at the value `end` of `s`, by its name. `solve` has given this solution.
pub fn all_ways(beam: &Beam, end: f64, solution: &Outcome) -> Result<Vec<(&'static str, Outcome)>, Error> {
    let one_row = |beam: &Beam, elements: Option<usize>| single(beam, end, elements, Units::None) + "sweep.EI = [1]";
    let steps = format!("sweep.s = {{ from = 0, to = {end}, count = {}, follow = true }}", FOLLOWED_STEPS + 1);
    let mut outcomes = vec![
        ("solve", solution.clone()),
        ("sweep", last_row(&one_row(beam, None), true)?),
        ("followed", last_row(&(beam.text(0.0, None, Units::None) + &steps), false)?),
        ("units", solved(beam, end, beam.units)?.0),
    ];
    if let Ok(answer) = solution {
        outcomes.push(("trace", traced(beam, end, answer)?));
        let fine = match beam.with_finer_layers(TIGHTER) {
            Some(tighter) => last_row(&one_row(&tighter, None), false)?,
            None => last_row(&one_row(beam, Some(FINER * answer.elements)), false)?,
        };
        // With a gradient stiffness, so fine a mesh may be beyond double precision. It then says so.
        if !matches!(fine, Err(Failure::RoundOff)) {
            outcomes.push(("fine", fine));
        }
    }
    Ok(outcomes)
}
