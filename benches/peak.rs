//! The generated routines' share of one core's multiply-add peak: `cargo bench --bench peak`.
//!
//! Both are measured in turns, and the best of many short runs counts, so that other load on the machine drops out.

use gradbeam_kernel::{Compiled, Input, InstructionSet, Lanes, Modal, Model, WithLanes, Work, element};
use std::hint::black_box;
use std::time::Instant;

/// The calls in one run, and the runs of which the best counts.
const CALLS: usize = 2000;
const RUNS: usize = 200;
/// Enough independent chains of multiply-adds to hide their latency, and their length.
const CHAINS: usize = 12;
const LINKS: usize = 400;

/// The least time of one call, in nanoseconds.
fn time(mut call: impl FnMut()) -> f64 {
    let mut once = || {
        let clock = Instant::now();
        (0..CALLS).for_each(|_| call());
        clock.elapsed().as_secs_f64() * 1e9 / CALLS as f64
    };
    (0..RUNS).map(|_| once()).fold(f64::INFINITY, f64::min)
}

struct Measure;

impl WithLanes for Measure {
    type Output = ();

    fn run<V: Lanes + Compiled>(self, zero: V) {
        let independent_chains = || {
            zero.vectorized(
                #[inline(always)]
                || {
                    let mut sums = black_box([zero; CHAINS]);
                    let factor = black_box(zero.splat(0.5));
                    for _ in 0..LINKS {
                        for sum in &mut sums {
                            *sum = factor.plus(*sum, factor);
                        }
                    }
                    black_box(sums);
                },
            )
        };
        let peak = (LINKS * CHAINS) as f64 / time(independent_chains);
        println!("  {} lanes, peak {peak:.2} multiply-adds a lane and nanosecond", zero.lanes().len());
        let model = Model::named("gradient").expect("it is shipped");
        let q = [zero.splat(0.1); 12];
        let half = zero.splat(0.0625);
        let values = [zero.splat(0.7); 32];
        let input = Input {
            q: &q,
            further: &[],
            half,
            per_half: zero.splat(16.0),
            factors: &values,
            stride: 0,
            iterates: &values,
        };
        let mut work = Work::new(zero);
        let mut local = Work::new(zero);
        let mut next = values;
        let mut operations = 0;
        let mut nanoseconds = 0.0;
        let mut report = |name: &str, count: usize, time: f64| {
            println!(
                "  {name:<32}{count:5} operations {time:6.0} ns {:4.0}% of peak",
                100.0 * count as f64 / time / peak
            );
            operations += count;
            nanoseconds += time;
        };
        for (term, code) in model.kernel.terms.iter().zip(V::code(model).terms) {
            if ["uniform_field", "stretching", "bending_with_bending_gradient"].contains(&term.name.as_str()) {
                let call = || {
                    code.routine(false).add(&input, &mut work);
                    code.routine(false).advance(&input, Modal { q: &q, further: &[] }, half, &mut next);
                };
                report(&term.name, term.integration.operations[1], time(call));
            }
        }
        let change_of_basis = || {
            element::to_modal(&q, half, &mut local.defect);
            element::to_local(&q, half, &mut local.residual);
            element::slopes_to_local(&mut work.tangent, half, &mut local.tangent);
            black_box(&mut local);
        };
        report("change of basis", element::OPERATIONS, time(change_of_basis));
        println!(
            "  {:<32}{operations:5} operations {nanoseconds:6.0} ns {:4.0}% of peak",
            "all",
            100.0 * operations as f64 / nanoseconds / peak
        );
    }
}

fn main() {
    for set in InstructionSet::available().into_iter().filter(|set| set.name() != "scalar") {
        println!("{}", set.name());
        set.run(Measure);
    }
}
