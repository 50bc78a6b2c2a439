//! Solves seeded random cases in four ways, and lists those on which the ways disagree.
//!
//!     cargo bench --bench soak -- [COUNT [FIRST SEED]]
//!
//! `cargo test --bench soak` runs a few. A case that is listed is printed whole, as a case file.

use fastrand::Rng;
use gradbeam::{Case, Control, Error, Failure, Rows, Study, StudyOptions};
use rayon::prelude::*;
use std::f64::consts::PI;
use std::process::ExitCode;
use std::time::Instant;

const BENCH_CASES: u64 = 1000;
const TEST_CASES: u64 = 8;
const FOLLOWED_STEPS: usize = 200;
/// The fine mesh has this many times the elements of the automatic one.
const FINER: usize = 4;
/// Two states are one if they are this near, in displacements over L and in angles. Other branches are far further.
const SAME_STATE: f64 = 1e-3;
const STATE: [&str; 3] = ["u_end", "w_end", "theta_end"];

/// The supports, and their buckling load over Euler's, which scales the loads. `s` is the share of the loads.
fn supports(random: &mut Rng) -> (String, f64) {
    let shortening = 0.3 * random.f64();
    let (start, end, strength) = match random.u8(0..6) {
        0 => ("clamp", String::new(), 0.25),
        1 => ("pin", "type = 'roller'".into(), 1.0),
        2 => ("clamp", "type = 'roller'".into(), 2.0),
        3 => ("clamp", "type = 'slider'".into(), 4.0),
        4 => ("pin", format!("type = 'pin', u = '-s*{shortening}'"), 1.0),
        _ => ("clamp", format!("type = 'clamp', u = '-s*{shortening}'"), 4.0),
    };
    let end = if end.is_empty() { end } else { format!(", {{ x = 1, {end} }}") };
    (format!("supports = [{{ x = 0, type = '{start}' }}{end}]"), strength)
}

/// A case file without its mesh and without `s`.
fn draw(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (supports, strength) = supports(&mut random);
    let mut sometimes = |chance: f64, low: f64, high: f64| {
        if random.f64() < chance { low + (high - low) * random.f64() } else { 0.0 }
    };
    let euler = PI * PI * strength;
    let thrust = sometimes(0.7, 0.0, 2.0 * euler);
    let place = 0.2 + sometimes(1.0, 0.0, 0.6);
    let force = sometimes(0.4, -euler, euler);
    let couple = sometimes(0.2, -2.0, 2.0);
    let is_follower = sometimes(0.15, 1.0, 2.0) > 0.0;
    let weight = sometimes(0.3, -2.0 * euler, 2.0 * euler);
    let pressure = sometimes(0.1, -euler, euler);
    let magnetic = sometimes(0.4, 0.0, 3.0 * euler);
    let phi = sometimes(1.0, -PI, PI);
    let foundation = sometimes(0.2, 0.0, 10.0 * euler);
    let beta = sometimes(0.5, 0.003, 0.1);
    let axial = 10_f64.powf(sometimes(1.0, 3.0, 11.0));
    let segment = match sometimes(0.25, 0.5, 2.0) {
        0.0 => String::new(),
        stiffness => format!("segments = [{{ from = {place}, to = 1, EI = {stiffness} }}]"),
    };
    format!(
        "{supports}\n{segment}\n\
         loads = [{{ x = 1, fx = '-s*{thrust}' }}, \
         {{ x = {place}, fz = 's*{force}', couple = 's*{couple}', follower = {is_follower} }}]\n\
         beam.length = 1\n\
         parameters = {{ EA = {axial}, EI = 1, beta = {beta}, foundation = {foundation}, \
         qz = 's*{weight}', pressure = 's*{pressure}', m_hat = 's*{magnetic}', phi = {phi}, s = 1 }}\n"
    )
}

#[derive(Debug)]
struct Answer {
    state: [f64; 3],
    stable: Option<bool>,
    snapped: bool,
}

impl Answer {
    fn agrees_with(&self, other: &Self) -> bool {
        let is_same_state = self.state.iter().zip(other.state).all(|(own, other)| (own - other).abs() <= SAME_STATE);
        is_same_state && self.stable == other.stable && self.snapped == other.snapped
    }
}

fn rows_of(text: &str) -> Result<Rows, Error> {
    let mut options = StudyOptions::default();
    options.threads = 1;
    Study::new(&Case::parse("soak", text)?, options)?.collect_rows(&Control::default())
}

/// The last row, with what happened in any.
fn last_answer(rows: &Rows) -> Result<Answer, Failure> {
    rows.iter().try_for_each(|row| row.status().map_err(Failure::clone))?;
    let last = rows.iter().last().expect("a study has a row");
    Ok(Answer {
        state: STATE.map(|name| last.number(name).unwrap_or(f64::NAN)),
        stable: last.flag("stable"),
        snapped: rows.iter().any(|row| row.flag("snapped") == Some(true)),
    })
}

fn solved(text: &str) -> Result<Result<Answer, Failure>, Error> {
    match Case::parse("soak", text)?.equilibrium() {
        Ok(found) => {
            let summary = found.summary;
            let state = [summary.u_end, summary.w_end, summary.theta_end];
            Ok(Ok(Answer { state, stable: summary.stable(), snapped: summary.snapped }))
        }
        Err(Error::Unsolved(unsolved)) => Ok(Err(unsolved.failure)),
        Err(error) => Err(error),
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    Agree,
    /// No way found an equilibrium.
    AllFail,
    SomeFail,
    Disagree,
}

struct Trial {
    verdict: Verdict,
    snapped: bool,
    seconds: f64,
}

fn try_case(seed: u64) -> Result<Trial, Error> {
    let clock = Instant::now();
    let text = draw(seed);
    let swept = rows_of(&format!("{text}sweep.s = [1]"))?;
    let first = 1.0 / FOLLOWED_STEPS as f64;
    let followed = format!("{text}sweep.s = {{ from = {first}, to = 1, count = {FOLLOWED_STEPS}, follow = true }}");
    let mut answers = vec![last_answer(&swept), solved(&text)?, last_answer(&rows_of(&followed)?)];
    if let Some(elements) = swept.get(0).and_then(|row| row.number("elements")) {
        let fine = format!("beam.elements = {}\n{text}sweep.s = [1]", FINER * elements as usize);
        // With a gradient stiffness, so fine a mesh may be beyond double precision. It then says so.
        answers.extend(Some(last_answer(&rows_of(&fine)?)).filter(|answer| !matches!(answer, Err(Failure::RoundOff))));
    }
    let found: Vec<&Answer> = answers.iter().flatten().collect();
    let verdict = match found.first() {
        None => Verdict::AllFail,
        Some(first) if !found.iter().all(|other| first.agrees_with(other)) => Verdict::Disagree,
        Some(_) if found.len() < answers.len() => Verdict::SomeFail,
        Some(_) => Verdict::Agree,
    };
    if verdict != Verdict::Agree {
        let ways = ["sweep", "solve", "followed", "fine"].iter().zip(&answers);
        let lines: String = ways.map(|(way, answer)| format!("# {way}: {answer:?}\n")).collect();
        println!("# seed {seed}: {verdict:?}\n{lines}{text}");
    }
    Ok(Trial { verdict, snapped: found.iter().any(|answer| answer.snapped), seconds: clock.elapsed().as_secs_f64() })
}

fn main() -> Result<ExitCode, Error> {
    let arguments: Vec<String> = std::env::args().collect();
    let mut numbers = arguments.iter().filter_map(|argument| argument.parse::<u64>().ok());
    let is_bench = arguments.iter().any(|argument| argument == "--bench");
    let count = numbers.next().unwrap_or(if is_bench { BENCH_CASES } else { TEST_CASES });
    let first = numbers.next().unwrap_or(0);

    let trials: Vec<Trial> = (first..first + count).into_par_iter().map(try_case).collect::<Result<_, _>>()?;
    let with = |verdict: Verdict| trials.iter().filter(|trial| trial.verdict == verdict).count();
    for verdict in [Verdict::Agree, Verdict::AllFail, Verdict::SomeFail, Verdict::Disagree] {
        println!("{verdict:?}: {}", with(verdict));
    }
    let snapped = trials.iter().filter(|trial| trial.snapped).count();
    let slowest = trials.iter().map(|trial| trial.seconds).fold(0.0, f64::max);
    println!("{snapped} snapped; the slowest case took {slowest:.1} s");
    Ok(if with(Verdict::Disagree) + with(Verdict::SomeFail) == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
