//! The typed interface, as a Rust program meets it.

use crate::support::*;
use gradbeam::{
    Axis, BranchEnd, Branches, Case, CaseBuilder, Cell, Control, Error, EventKind, Failure, Invalid, Load, Report,
    Sampling, Segment, Stage, Study, StudyOptions, Support, Table, Tangent, Trace,
};
use std::f64::consts::PI;

fn unit_beam() -> CaseBuilder {
    CaseBuilder::new(1).parameter("EA", 1e5).parameter("EI", 1)
}

fn rows_of(case: &Case) -> gradbeam::Rows {
    Study::new(case, StudyOptions::default()).unwrap().collect_rows(&Control::default()).unwrap()
}

#[test]
fn a_built_case_means_what_its_file_would() {
    let built = CaseBuilder::new("20 mm")
        .model("hardening")
        .elements(3)
        .nodes(["0", "L/4", "L/2", "0.8*L", "L"])
        .parameter("diameter", "1 mm")
        .parameter("E", "1 GPa")
        .parameter("E", "2 GPa")
        .parameter("lg", "1 mm")
        .parameter("P", "1 N")
        .support(Support::clamp(0).theta("1 deg").curvature(0))
        .support(Support::at("L/2").w("0.1 mm"))
        .load(Load::at("L").fx("-P/10").fz("P").follower())
        .load(Load::at("L/4").couple("1 N*mm"))
        .segment(Segment::new("L/2", "L").parameter("diameter", "2*diameter"))
        .stage(Stage::moving("P", "2*P").and("lg", "2 mm"));
    let file = r#"
        model = "hardening"
        beam = { length = "20 mm", nodes = [0, "5 mm", "10 mm", "0.8*L", "L"] }
        parameters = { diameter = "1 mm", E = "2 GPa", lg = "1 mm", P = "1 N" }
        supports = [{ x = 0, type = "clamp", theta = "1 deg", curvature = 0 }, { x = "L/2", w = "0.1 mm" }]
        loads = [{ x = "L", fx = "-P/10", fz = "P", follower = true }, { x = "L/4", couple = "1 N*mm" }]
        segments = [{ from = "L/2", to = "L", diameter = "2*diameter" }]
        stages = [{ P = "2*P", lg = "2 mm" }]"#;
    let built = built.build().unwrap();
    assert_eq!(solve(&built), solve(&Case::parse("file", file).unwrap()));
    assert_eq!(solve(&built), solve(&Case::parse("its text", built.text()).unwrap()));
}

#[test]
fn an_equilibrium_has_the_linear_cantilevers_values_and_its_report_is_drawn_from_it() {
    let load = 1e-6;
    let case = unit_beam().parameter("P", load).support(Support::clamp(0)).load(Load::at("L").fz("P")).build().unwrap();
    let state = case.equilibrium_with(Tangent::Exact, &["P"]).unwrap();
    assert_near(state.summary.w_end / load, 1.0 / 3.0, 1e-9);
    assert_near(state.at(0.3).unwrap().w / load, 0.3 * 0.3 * (3.0 - 0.3) / 6.0, 1e-9);
    assert_near(state.reactions[0].couple / load, -1.0, 1e-9);
    assert_near(state.sensitivities[0].theta_end, 0.5, 1e-9);
    assert_near(state.fields.get("M").unwrap()[0] / state.fields.moment[0], 1.0, 1e-9);
    assert!(state.at(1.0).is_some() && state.at(1.001).is_none() && state.at(f64::NAN).is_none());

    let drawn = Report::from(state);
    let direct = case.solve(Tangent::Exact, &names("P")).unwrap();
    assert!(drawn.json() == direct.json() && drawn.text() == direct.text() && drawn.csv() == direct.csv());
    assert_eq!(drawn.svg(None).unwrap(), direct.svg(None).unwrap());
}

#[test]
fn a_path_and_a_search_find_eulers_load_and_its_two_buckled_states() {
    let column = unit_beam().parameter("EA", 1e8).support(Support::clamp(0)).load(Load::at("L").fx("-P"));
    let trace = Trace::new("P", 3).branches(Branches::All).first_step(0.1);
    let path = column.clone().parameter("P", 0).trace(trace).build().unwrap().path().unwrap();
    assert_near(path.first(EventKind::Branch).unwrap().value, PI * PI / 4.0, 1e-6);
    assert!(path.first(EventKind::Fold).is_none());
    assert_eq!(path.ends, [BranchEnd::Reached, BranchEnd::Reached, BranchEnd::Reached]);

    let found = column.parameter("P", 3).build().unwrap().all_equilibria().unwrap();
    let [first, second, straight] = &found.states[..] else { panic!("{} states", found.states.len()) };
    assert_near(first.summary.w_max, -second.summary.w_max, 1e-8);
    assert_near(first.summary.w_max.abs(), path.points.last().unwrap().summary.w_max.abs(), 1e-6);
    assert_eq!(straight.summary.stable(), Some(false));
}

#[test]
fn a_failure_is_typed_in_a_single_case_and_in_a_row() {
    let stubby = unit_beam().parameter("EA", 1e3).elements(8).support(Support::clamp(0)).load(Load::at(1).couple("M"));
    let Err(Error::Unsolved(unsolved)) = stubby.clone().parameter("M", 50).build().unwrap().equilibrium() else {
        panic!()
    };
    assert_eq!(unsolved.failure, Failure::Collapsed);

    let grid = stubby.parameter("EI", "3.5 - a*b").sweep("M", Axis::values([1, 200]));
    let rows = rows_of(&grid.sweep("a", Axis::values([1, 2])).sweep("b", Axis::range(1, 2, 2)).build().unwrap());
    let statuses: Vec<_> = rows.iter().map(|row| row.status()).collect();
    let out_of_range = Failure::Invalid(Invalid::OutOfRange { name: "EI".into() });
    assert_eq!(statuses[..5], [Ok(()), Ok(()), Ok(()), Err(&out_of_range), Err(&Failure::Collapsed)]);
    assert_eq!(rows.tally().failed, 5);

    let [good, bad] = [1, 3].map(|index| rows.get(index).unwrap());
    assert_eq!(
        [good.get("b"), good.get("stable"), good.get("nothing")],
        [Some(Cell::Number(2.0)), Some(Cell::Flag(true)), None]
    );
    assert_eq!([bad.get("w_end"), bad.get("case")], [Some(Cell::Empty), Some(Cell::Integer(3))]);
    assert!(rows.numbers("w_end").unwrap()[3].is_nan() && rows.numbers("status").is_none() && rows.get(8).is_none());
}

#[test]
fn built_axes_keep_their_order_and_their_kinds() {
    let case = unit_beam()
        .elements(2)
        .support(Support::slider(0).u(0))
        .sweep("qz", Axis::range(0, 1, 3).followed_and_back())
        .sweep("beta", Axis::values([0.0, 0.1]))
        .sweep("foundation", Axis::sampled(1, 100).logarithmic())
        .sample(Sampling::latin_hypercube(4).seed(3));
    let study = Study::new(&case.build().unwrap(), StudyOptions::default()).unwrap();
    assert_eq!(study.dimensions(), [(4, vec!["foundation"]), (5, vec!["qz"]), (2, vec!["beta"])]);
}

#[test]
fn errors_carry_their_line_and_column() {
    let place = |error: Error| error.location().map(|at| (at.file.to_string(), at.line, at.column));
    let text = "[beam]\nlength = 1\n[parameters]\nEA = 1\nEI = \"2*µ\"\n[[supports]]\nx = 0\ntype = 'clamp'";
    for name in ["beam.toml", r"C:\runs\7: thin.toml"] {
        let error = Case::parse(name, text).unwrap().equilibrium().unwrap_err();
        assert_eq!(place(error), Some((name.into(), 5, Some(9))));
    }
    let folder = Folder::with(&[("rows.csv", "P,EI\n1,2\n3,x\n")]);
    let file = folder.path("rows.csv");
    assert_eq!(place(Table::open(&file).unwrap_err()), Some((file.display().to_string(), 3, None)));
    for value in ["1 +", "1:5", "1:2:10"] {
        assert_eq!(place(beam(CLAMP, "").set("P", value).unwrap_err()), None);
    }
    let built = unit_beam().name("mine").parameter("EI", f64::NAN).build().unwrap_err();
    assert!(built.to_string().contains("`EI` is NaN") && built.location().unwrap().file == "mine");
}
