//! Solves seeded random beams in six ways, and lists those on which the ways disagree or fail, as case files.
//!
//!     cargo bench --bench soak -- [COUNT [FIRST SEED]] [FILE.jsonl]
//!     cargo bench --bench soak -- grids [COUNT [FIRST SEED]]
//!
//! The second sweeps them instead; see `grids.rs`. `cargo test --bench soak` runs a few of both.
//! The file gets the beams and answers that `against_spectral.py` checks.

mod dice;
mod draw;
mod grids;
mod parts;
mod theory;
mod units;
mod ways;

use draw::Beam;
use gradbeam::{Error, Failure, write_whole};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Instant;
use units::Units;
use ways::{Answer, Outcome, STATE, all_ways, first_fold, single, solved};

const BENCH_CASES: u64 = 1000;
const TEST_CASES: u64 = 24;
/// Two states are one if they are within this many times the tolerance.
const SAME_STATE: f64 = 10.0;
/// A case lies on a critical point if its answer jumps within this share of its loads.
const NEAR_CRITICAL: f64 = 1e-5;
/// It has jumped if it changed by this, which is above what a branch that leaves as a square root gains there.
const JUMP: f64 = 0.05;
/// A deflection below this, over L, is lost in round-off as the beam buckles.
const NO_SIDE: f64 = 1e-12;
/// So is the side of a beam that a force of this many EI/L² takes either way.
const NUDGE: f64 = 1e-8;
/// Fewer than this share of the cases may fail.
const FAILURE_LIMIT: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Agree,
    /// In every way the beam reaches an electrode or a magnet.
    Touch,
    /// They agree in their flags, but the beam buckles to either side, since its imperfection is too slight to decide that.
    Mirrored,
    /// The ways disagree, and so does `solve` with itself a little below and above the loads.
    OnCriticalPoint,
    /// Some way has no answer.
    Fail,
    Disagree,
}

struct Trial {
    verdict: Verdict,
    buckles_or_snaps: bool,
    has_parts: bool,
    has_other_theory: bool,
    has_fine_mesh: bool,
    seconds: f64,
    /// The beam and the answer of `solve`, if `spectral.py` can express them.
    record: Option<Value>,
}

fn lies_on_critical_point(beam: &Beam, end: f64) -> Result<bool, Error> {
    let (below, _) = solved(beam, end * (1.0 - NEAR_CRITICAL), Units::None)?;
    let (above, _) = solved(beam, end * (1.0 + NEAR_CRITICAL), Units::None)?;
    Ok(differ(below, above))
}

fn differ(one: Outcome, other: Outcome) -> bool {
    matches!((one, other), (Ok(one), Ok(other)) if !one.is_within(JUMP, &other))
}

/// Whether nothing but round-off decides which way the beam buckles.
fn has_no_side(beam: &Beam, end: f64) -> Result<bool, Error> {
    if let Some(s) = beam.before_buckling()
        && solved(beam, s, Units::None)?.0.is_ok_and(|before| before.w_max.abs() < NO_SIDE)
    {
        return Ok(true);
    }
    let [up, down] = [NUDGE, -NUDGE].map(|force| solved(&beam.nudged(force), end, Units::None));
    Ok(differ(up?.0, down?.0))
}

fn judge(beam: &Beam, end: f64, outcomes: &[(&str, Outcome)]) -> Result<Verdict, Error> {
    let found: Vec<&Answer> = outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().ok()).collect();
    let is_same = |a: &Answer, b: &Answer| a.is_within(SAME_STATE * beam.tolerance, b);
    let touching = outcomes.iter().filter(|(_, outcome)| matches!(outcome, Err(Failure::Touched))).count();
    Ok(match found.first() {
        None if touching == outcomes.len() => Verdict::Touch,
        Some(_) if touching > 0 => Verdict::Disagree,
        Some(first) if !found.iter().all(|other| is_same(first, other)) => {
            let has_same_flags = |other: &&Answer| (other.stable, other.snapped) == (first.stable, first.snapped);
            if found.iter().all(has_same_flags) && has_no_side(beam, end)? {
                Verdict::Mirrored
            } else if lies_on_critical_point(beam, end)? {
                Verdict::OnCriticalPoint
            } else {
                Verdict::Disagree
            }
        }
        _ if found.len() < outcomes.len() => Verdict::Fail,
        _ => Verdict::Agree,
    })
}

fn record(seed: u64, beam: &Beam, outcome: &Outcome) -> Option<Value> {
    let answer = outcome.as_ref().ok().map(|answer| {
        let state: Value = STATE.into_iter().zip(answer.state).collect();
        json!({ "state": state, "w": answer.w, "stable": answer.stable, "snapped": answer.snapped })
    });
    Some(json!({ "seed": seed, "beam": beam.for_spectral()?, "answer": answer }))
}

fn try_case(seed: u64) -> Result<Trial, Error> {
    let clock = Instant::now();
    let beam = Beam::draw(seed);
    let fold = if beam.beside_fold.is_some() { first_fold(&beam, 1.0)? } else { None };
    let end = fold.zip(beam.beside_fold).map_or(1.0, |(fold, ratio)| fold * ratio);
    let (solution, warnings) = solved(&beam, end, Units::None)?;
    let outcomes = all_ways(&beam, end, &solution)?;
    let seconds = clock.elapsed().as_secs_f64();

    let verdict = judge(&beam, end, &outcomes)?;
    if verdict > Verdict::Touch {
        let outcomes = outcomes.iter().map(|(way, outcome)| format!("{way}: {outcome:?}"));
        let lines: String = outcomes.chain(warnings).map(|line| format!("# {line}\n")).collect();
        let text = single(&beam, end, None, Units::None);
        println!("# seed {seed}: {verdict:?} in {seconds:.1} s\n{lines}{text}");
    }
    let has_buckled = |answer: &Answer| beam.is_perfect() && answer.w_max != 0.0;
    Ok(Trial {
        verdict,
        buckles_or_snaps: solution.as_ref().is_ok_and(|answer| answer.snapped || has_buckled(answer)),
        has_parts: beam.has_parts(),
        has_other_theory: beam.has_other_theory(),
        has_fine_mesh: outcomes.iter().any(|(way, _)| *way == "fine"),
        seconds,
        record: record(seed, &beam, &solution),
    })
}

/// On plain threads: one of a pool would take up further cases while it waits for a study, and spoil their times.
fn try_cases<T: Send>(seeds: Range<u64>, try_case: fn(u64) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    let seeds = Mutex::new(seeds);
    let next_seed = || seeds.lock().ok()?.next();
    let try_case = |seed: u64| try_case(seed).inspect_err(|error| println!("# seed {seed}: {error}"));
    let work = || std::iter::from_fn(next_seed).map(try_case).collect::<Vec<_>>();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("no case panics")).collect()
    })
}

/// Prints the counts, and tells whether they pass.
fn sum_up(trials: &[Trial]) -> bool {
    let mut counts: BTreeMap<Verdict, usize> = BTreeMap::new();
    for trial in trials {
        *counts.entry(trial.verdict).or_default() += 1;
    }
    let count = |is_counted: fn(&Trial) -> bool| trials.iter().filter(|trial| is_counted(trial)).count();
    let slowest = trials.iter().map(|trial| trial.seconds).fold(0.0, f64::max);
    println!("{} cases: {counts:?}", trials.len());
    println!("{} buckle or snap", count(|trial| trial.buckles_or_snaps));
    println!("{} have parts or an initial shape", count(|trial| trial.has_parts));
    println!("{} have another theory than `gradient`", count(|trial| trial.has_other_theory));
    println!("{} were solved on the fine mesh too", count(|trial| trial.has_fine_mesh));
    println!("the slowest took {slowest:.1} s");
    let failures = count(|trial| trial.verdict == Verdict::Fail);
    !counts.contains_key(&Verdict::Disagree) && (failures as f64) < FAILURE_LIMIT * trials.len() as f64
}

/// Prints the counts, and tells whether they pass.
fn soak_grids(seeds: Range<u64>) -> Result<bool, Error> {
    let lines = try_cases(seeds, grids::try_line)?;
    let count = lines.len();
    let grids::Tally { rows, crosses, mirrored, fail, disagree } = lines.into_iter().sum();
    println!("{count} lines, of which {crosses} meet a critical point");
    println!("{rows} rows: {disagree} disagree, {fail} fail in one way alone, {mirrored} are mirrored");
    Ok(disagree == 0 && (fail as f64) < FAILURE_LIMIT * rows as f64)
}

fn exit_code(passes: bool) -> ExitCode {
    if passes { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn main() -> Result<ExitCode, Error> {
    let arguments: Vec<String> = std::env::args().collect();
    let mut numbers = arguments.iter().filter_map(|argument| argument.parse::<u64>().ok());
    let is_bench = arguments.iter().any(|argument| argument == "--bench");
    let count = numbers.next().unwrap_or(if is_bench { BENCH_CASES } else { TEST_CASES });
    let first = numbers.next().unwrap_or(0);

    let seeds = first..first + count;
    if arguments.iter().any(|argument| argument == "grids") {
        return Ok(exit_code(soak_grids(seeds)?));
    }
    let trials = try_cases(seeds.clone(), try_case)?;
    if let Some(file) = arguments.iter().find(|argument| argument.ends_with(".jsonl")) {
        let records = trials.iter().filter_map(|trial| trial.record.as_ref());
        write_whole(Path::new(file), &records.map(|record| format!("{record}\n")).collect::<String>())?;
    }
    Ok(exit_code(sum_up(&trials) && (is_bench || soak_grids(seeds)?)))
}
