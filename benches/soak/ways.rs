//! The four ways to solve a beam.

use crate::draw::Beam;
use gradbeam::{Case, Control, Error, Failure, Rows, Study, StudyOptions};
use std::f64::consts::TAU;

const FOLLOWED_STEPS: usize = 200;
/// The fine mesh has this many times the elements of the automatic one.
const FINER: usize = 4;
pub const STATE: [&str; 4] = ["u_end", "w_end", "theta_start", "theta_end"];
/// w is also compared at this many even points, which tells a shape from its mirror image between two clamps.
const POINTS: usize = 5;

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
    /// 1 if it lies on the side of `other`, and else −1.
    pub fn side_from(&self, other: &Self) -> f64 {
        self.w.iter().zip(other.w).map(|(own, other)| own * other).sum::<f64>().signum()
    }

    /// The same, but on the side of `other`.
    pub fn on_side_of(&self, other: &Self) -> Self {
        let side = self.side_from(other);
        let [u_end, w_end, theta_start, theta_end] = self.state;
        let state = [u_end, w_end, side * theta_start, side * theta_end];
        // A clamp that is turned stays so in both.
        let keeps_angles = theta_start == 0.0;
        Self { w: self.w.map(|w| side * w), state: if keeps_angles { self.state } else { state }, ..self.clone() }
    }

    /// Whether the states are this near, in displacements over L and in angles, and the flags the same.
    pub fn is_within(&self, distance: f64, other: &Self) -> bool {
        let is_near = |own: f64, other: f64| (own - other).abs() <= distance;
        // Whole turns of a pinned beam leave its state as it is.
        let turns = TAU * ((self.state[2] - other.state[2]) / TAU).round();
        let offsets = [0.0, 0.0, turns, turns];
        let is_same_state = (0..STATE.len()).all(|k| is_near(self.state[k], other.state[k] + offsets[k]));
        let is_same_shape =
            (0..POINTS).all(|k| is_near(self.w[k], other.w[k])) && is_near(self.w_max.abs(), other.w_max.abs());
        is_same_state && is_same_shape && self.stable == other.stable && self.snapped == other.snapped
    }
}

pub type Outcome = Result<Answer, Failure>;

/// The last row of a study, with a snap in any. One series alone is solved sooner without lanes.
fn last_row(text: &str, in_lanes: bool) -> Result<Outcome, Error> {
    let mut options = StudyOptions::default();
    options.threads = 1;
    options.shape = POINTS;
    options.instructions = (!in_lanes).then(|| "scalar".into());
    let rows: Rows = Study::new(&Case::parse("soak", text)?, options)?.collect_rows(&Control::default())?;
    let last = rows.iter().last().expect("a study has a row");
    let number = |name: &str| last.number(name).unwrap_or(f64::NAN);
    Ok(rows.iter().try_for_each(|row| row.status().map_err(Failure::clone)).map(|()| Answer {
        state: STATE.map(number),
        w: std::array::from_fn(|k| number(&format!("w_{k}"))),
        w_max: number("w_max"),
        stable: last.flag("stable"),
        snapped: rows.iter().any(|row| row.flag("snapped") == Some(true)),
        elements: number("elements") as usize,
    }))
}

/// The case file that ends at this value of `s`.
pub fn single(beam: &Beam, s: f64, elements: Option<usize>) -> String {
    match beam.is_turning {
        true => format!("{}stages = [{{ s = {s} }}]\n", beam.text(0.0, elements)),
        false => beam.text(s, elements),
    }
}

/// Also gives the warnings of a failure, which say where the path ended and why.
pub fn solved(text: &str) -> Result<(Outcome, Vec<String>), Error> {
    match Case::parse("soak", text)?.equilibrium() {
        Ok(found) => {
            let summary = found.summary;
            let answer = Answer {
                state: [summary.u_end, summary.w_end, summary.theta_start, summary.theta_end],
                w: std::array::from_fn(|k| found.at(k as f64 / (POINTS - 1) as f64).map_or(f64::NAN, |at| at.w)),
                w_max: summary.w_max,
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

/// What each way but `solve` gives, by its name.
pub fn studied(beam: &Beam) -> Result<Vec<(&'static str, Outcome)>, Error> {
    let one_row = |elements: Option<usize>| single(beam, 1.0, elements) + "sweep.EI = [1]";
    let swept = last_row(&one_row(None), true)?;
    let steps = format!("sweep.s = {{ from = 0, to = 1, count = {}, follow = true }}", FOLLOWED_STEPS + 1);
    let mut outcomes = vec![("followed", last_row(&(beam.text(0.0, None) + &steps), false)?)];
    if let Ok(Answer { elements, .. }) = swept {
        let fine = last_row(&one_row(Some(FINER * elements)), false)?;
        // With a gradient stiffness, so fine a mesh may be beyond double precision. It then says so.
        if !matches!(fine, Err(Failure::RoundOff)) {
            outcomes.push(("fine", fine));
        }
    }
    outcomes.push(("sweep", swept));
    Ok(outcomes)
}
