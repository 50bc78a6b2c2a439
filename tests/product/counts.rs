//! Snapshots of operations and iterations. They guard speed without a clock; a change that raises one must say what it buys.

use crate::support::*;
use gradbeam::Case;

#[test]
fn operations_of_the_gradient_model() {
    let model = gradbeam::describe(Some("gradient"), false).unwrap().json().clone();
    let terms = model["terms"].as_array().unwrap().iter();
    let counts: Vec<String> = terms
        .map(|term| {
            format!("{} {} {}", term["name"].as_str().unwrap(), term["residual_operations"], term["operations"])
        })
        .collect();
    let expected = [
        "dead_load 11 11",
        "own_weight 11 11",
        "follower_pressure 50 100",
        "elastic_bed 36 50",
        "uniform_field 196 446",
        "field_gradient 561 1332",
        "stretching 144 617",
        "bending 118 484",
        "stretching_gradient 166 640",
        "bending_gradient 113 610",
        "stretching_with_stretching_gradient 166 967",
        "bending_with_bending_gradient 133 715",
    ];
    assert_eq!(counts, expected);
    assert_eq!(model["basis_operations"], 501);
}

#[test]
fn a_tip_load_takes_seven_iterations_however_slender_the_beam_and_fewer_after_a_coarse_solve() {
    for (exponent, elements) in (5..=10).flat_map(|exponent| [(exponent, 8), (exponent, 32)]) {
        let settings = format!("EA=1e{exponent}, elements={elements}");
        // A followed series has no coarse solve.
        let from_straight = sweep(&beam(&format!("{TIP}\nsweep.P = {{ values = [5], follow = true }}"), &settings));
        assert_eq!(from_straight["iterations"], [7.0]);
        // The two coarse elements that stand for eight lock once the beam is very slender.
        let most = if elements == 32 || exponent <= 7 { 3.0 } else { 7.0 };
        let corrected = number(&solve(&beam(TIP, &format!("P=5, {settings}")))["iterations"]);
        assert!(corrected <= most, "{settings}: {corrected}");
    }
}

#[test]
fn iterations_of_the_standard_studies() {
    for (study, expected) in [("followed", 1.10), ("scattered", 1.15), ("sampled", 2.80)] {
        let text = std::fs::read_to_string(root().join(format!("benches/peers/{study}.toml")))
            .unwrap()
            .replace("count = 20,", "count = 4,")
            .replace("65536", "8192");
        let rows = sweep_with(&Case::parse(study, &text).unwrap(), |options| options.columns = names("iterations"));
        assert_near(rows["iterations"].iter().sum::<f64>() / rows.status.len() as f64, expected, 0.01 * expected);
    }
}
