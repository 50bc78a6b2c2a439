//! Snapshots of operations and iterations. They guard speed without a clock; update them when a change lowers them.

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
fn a_tip_load_takes_few_iterations_however_slender_the_beam() {
    for exponent in 5..=10 {
        let iterations = |elements: usize| {
            number(&solve(&beam(TIP, &format!("P=5, EA=1e{exponent}, elements={elements}")))["iterations"])
        };
        // Three elements have no scout, and start from the straight beam.
        assert_eq!([3, 32].map(iterations), [6.0, 2.0], "EA = 1e{exponent}");
    }
}

#[test]
fn iterations_of_the_standard_studies() {
    for (study, expected) in [("followed", 1.03), ("scattered", 2.47)] {
        let text = std::fs::read_to_string(root().join(format!("benches/peers/{study}.toml")))
            .unwrap()
            .replace("count = 20,", "count = 4,");
        let rows = sweep_with(&Case::parse(study, &text).unwrap(), |options| options.columns = names("iterations"));
        assert_near(rows["iterations"].iter().sum::<f64>() / 20_000.0, expected, 0.01 * expected);
    }
}
