//! Compares `stable` and `growth` of seeded random cases with a dense solution of the whole pencil on the same mesh, and
//! lists those that disagree as case files.
//!
//!     cargo bench --bench spectra -- [COUNT [FIRST SEED]]
//!
//! `cargo test --bench spectra` runs a few.

mod dense;
#[path = "../soak/dice.rs"]
#[expect(dead_code, reason = "the soak uses the rest")]
mod dice;
mod draw;

use dense::{Root, all_roots};
use gradbeam::{Case, Error};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::process::ExitCode;

const BENCH_CASES: u64 = 2000;
const TEST_CASES: u64 = 40;
/// Two growths are the same within this share, or within the second where real roots crowd.
const SAME_GROWTH: f64 = 1e-5;
const CROWDED: f64 = 1e-2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Stable,
    Unstable,
    /// They agree but for higher modes that no damping reaches, which `growth` leaves out.
    StableButForUndampedModes,
    /// The growth agrees, and comes from a mode that is too short for the mesh. So `stable` is empty.
    InDoubt,
    /// The path of the loads leads to no state to judge.
    NoEquilibrium,
    Fail,
    Disagree,
}

/// Whether this is the greatest real part of the roots, as far as they are known.
fn is_growth_of(growth: f64, roots: &[Root]) -> bool {
    let is_near = |root: &&Root| (root.value - growth).norm() < -CROWDED * growth;
    let allowed = growth.abs() * if roots.iter().filter(is_near).count() > 2 { CROWDED } else { SAME_GROWTH };
    let greatest = |side: f64| roots.iter().map(|root| root.value.re + side * root.error).fold(f64::MIN, f64::max);
    (greatest(-1.0) - allowed..=greatest(1.0) + allowed).contains(&growth)
}

fn judge(stable: Option<bool>, growth: f64, roots: &[Root]) -> Verdict {
    let is_left_out = |root: &Root| root.value.re - root.error > growth && root.is_undamped();
    let damped: Vec<Root> = roots.iter().copied().filter(|root| !is_left_out(root)).collect();
    match (stable, growth > 0.0) {
        (Some(true), false) if is_growth_of(growth, roots) => Verdict::Stable,
        (Some(true), false) if is_growth_of(growth, &damped) => Verdict::StableButForUndampedModes,
        (Some(false), true) if is_growth_of(growth, roots) => Verdict::Unstable,
        (None, true) if is_growth_of(growth, roots) => Verdict::InDoubt,
        _ => Verdict::Disagree,
    }
}

fn try_case(seed: u64) -> Result<Verdict, Error> {
    let text = draw::draw(seed);
    let case = Case::parse("spectra", &text)?;
    let (verdict, remark) = match case.equilibrium() {
        Ok(state) => {
            let (stable, growth) = (state.summary.stable(), state.vibration.map_or(f64::NAN, |own| own.growth));
            let roots = all_roots(&case.dense_pencil()?);
            let leader =
                roots.iter().filter(|root| !root.is_undamped()).max_by(|a, b| a.value.re.total_cmp(&b.value.re));
            (judge(stable, growth, &roots), format!("stable {stable:?}, growth {growth:e}; dense {leader:?}"))
        }
        Err(error) if error.to_string().contains("modes") => (Verdict::Fail, error.to_string()),
        Err(error) => (Verdict::NoEquilibrium, error.to_string()),
    };
    if verdict >= Verdict::Fail {
        println!("# seed {seed}: {verdict:?}: {remark}\n{text}");
    }
    Ok(verdict)
}

fn main() -> Result<ExitCode, Error> {
    let arguments: Vec<String> = std::env::args().collect();
    let mut numbers = arguments.iter().filter_map(|argument| argument.parse::<u64>().ok());
    let is_bench = arguments.iter().any(|argument| argument == "--bench");
    let count = numbers.next().unwrap_or(if is_bench { BENCH_CASES } else { TEST_CASES });
    let first = numbers.next().unwrap_or(0);

    let verdicts: Vec<Verdict> = (first..first + count).into_par_iter().map(try_case).collect::<Result<_, _>>()?;
    let mut counts: BTreeMap<Verdict, usize> = BTreeMap::new();
    verdicts.iter().for_each(|verdict| *counts.entry(*verdict).or_default() += 1);
    println!("{count} cases: {counts:?}");
    Ok(if verdicts.iter().all(|verdict| *verdict < Verdict::Fail) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
