//! Tables of measured data, as functions in cases and in models.

use crate::support::*;
use gradbeam::{CaseBuilder, Support};
use serde_json::Value;

const FIELD: &str = "magnetisation = '128 kA/m'\nfield = '10 mT'\nphi = '90 deg'\n";
const TAPER: &str = "x [mm],d [um]\n0,700\n7,400\n20,500\n";

/// A wire in a uniform field, whose diameter is an expression.
fn tapered_text(diameter: &str, rest: &str) -> String {
    wire_text("elastica", &format!("{FIELD}{rest}")).replace("0.6 mm", diameter)
}

fn tapered(table: &str, entry: &str) -> Folder {
    Folder::with(&[("case.toml", &tapered_text("taper(x)", &format!("[tables]\ntaper = {entry}"))), ("t.csv", table)])
}

fn solved(text: &str) -> Value {
    solve(&gradbeam::Case::parse("expression", text).unwrap())
}

fn sampled(heading: &str, arguments: impl Iterator<Item = i32>, value: impl Fn(f64) -> f64) -> String {
    arguments.fold(format!("{heading}\n"), |text, at| format!("{text}{at},{:e}\n", value(at.into())))
}

#[test]
fn a_spline_through_a_cubic_is_that_cubic() {
    let expected = solved(&tapered_text("0.7 mm - (0.3 mm)*(x/L)^3", ""));
    let diameter = |x: f64| 700.0 - 300.0 * (x / 20.0).powi(3);
    let uneven = || [0, 3, 4, 11, 20].into_iter();
    for table in [sampled("x [mm],d [um]", uneven(), diameter), sampled("x_mm,d_um", uneven().rev(), diameter)] {
        let (found, messages) = tapered(&table, "'t.csv'").solve(0);
        assert_same_results(&found, &expected, 1e-11);
        assert_eq!(messages, "");
    }
}

#[test]
fn a_linear_table_has_nodes_at_its_points() {
    let (found, messages) = tapered(TAPER, "{ file = 't.csv', kind = 'linear' }").solve(0);
    let segment = "[[segments]]\nfrom = '7 mm'\nto = 'L'\ndiameter = '0.4 mm + (x - 7 mm)/130'";
    assert_same_results(&found, &solved(&tapered_text("0.7 mm - x*3/70", segment)), 1e-9);
    assert!(number(&found["elements"]) < 100.0 && messages.is_empty(), "{messages}");
}

#[test]
fn a_load_may_pass_the_points_of_a_linear_table() {
    let moving = "[tables]\ntaper = { file = 't.csv', kind = 'linear' }\n[[loads]]\nx = 'a'\nfz = '10 uN'\n\
                  [sweep]\na = { from = '5 mm', to = '9 mm', count = 4, follow = true }";
    let text = tapered_text("taper(x)", moving).replace("beam.length", "beam.tolerance = 1e-4\nbeam.length");
    Folder::with(&[("case.toml", &text), ("t.csv", TAPER)]).run("sweep case.toml", 0);
}

#[test]
fn a_table_is_never_extrapolated() {
    let (found, _) = tapered(&TAPER.replace("20,", "19.9,"), "'t.csv'").solve(1);
    assert_eq!(found["status"], "outside: the table `taper` has no value above x = 19.9 mm");
    assert_eq!(found["message"], "it is read at x = 20 mm");

    let folder = tapered(TAPER, "'t.csv'\n[sweep]\nlength = ['10 mm', '20 mm', '21 mm']");
    let rows = sweep(&gradbeam::Case::open(&folder.path("case.toml")).unwrap());
    assert_eq!(rows.status, ["converged", "converged", "outside: the table `taper` has no value above x = 20 mm"]);
}

const LAW: &str = "extends elastica\ntable law = \"law.csv\"\nM = law(kappa)\n";

fn with_law(reach: i32) -> Folder {
    let table =
        sampled("kappa [1/m],M [N*m]", (-reach..=reach).step_by(10), |k| 2e-8 * k * (1.0 + (k / 200.0).powi(2)));
    Folder::with(&[("case.toml", &wire_text("law.vw", FIELD)), ("law.vw", LAW), ("law.csv", &table)])
}

#[test]
fn a_model_may_bring_a_table_as_its_law() {
    let formula = "extends elastica\nM = (2e-8 N*m^2)*kappa*(1 + (kappa*(0.005 m))^2)";
    let folder = with_law(300);
    assert_same_results(&folder.solve(0).0, &solve(&wire(formula, FIELD)), 1e-11);
    folder.run("check case.toml", 0);
    assert!(folder.run("models law.vw", 0).0.contains("law("));
    let (_, message) = folder.run("export law.vw --to c --set EA=1 --set EI=1", 2);
    assert!(message.contains("`law` has no formula"), "{message}");
}

#[test]
fn a_law_is_never_extrapolated() {
    let folder = with_law(60);
    let (found, _) = folder.solve(1);
    assert_eq!(found["status"], "outside: the table `law` has no value above kappa = 60 1/m");
    let element = |curvature: f64, code: i32| {
        let state = format!("0,0,0,0,0,{curvature},0,0,0,{},{},{curvature}", curvature * 5e-7, curvature * 1e-3);
        folder.run(&format!("element law.vw --length 1e-3 --state {state} --set EA=1 --set EI=1"), code).1
    };
    element(50.0, 0);
    assert!(element(70.0, 2).contains("has no value above kappa = 60 1/m, and is read at kappa = "));
}

#[test]
fn an_array_may_stand_for_a_file() {
    let beam = |bending: &str| {
        let beam = CaseBuilder::new(1).parameter("EA", 1e5).parameter("EI", bending).parameter("qz", 3);
        beam.support(Support::clamp(0))
    };
    let tabled = beam("stiffness(x)").array("rows", &[[0.0, 2.0], [1.0, 1.0]]).table("stiffness", "rows");
    assert_same_results(&solve(&tabled.build().unwrap()), &solve(&beam("2 - x").build().unwrap()), 1e-12);
}

#[test]
fn a_doubtful_table_is_warned_of_and_a_bad_one_refused() {
    let step = sampled("x [mm],d [um]", 0..=20, |x| if x < 10.0 { 700.0 } else { 500.0 });
    for (table, code, cause) in [
        (&*step, 0, "the spline swings beyond its points"),
        ("0,7e-4\n0.02,5e-4\n", 0, "its columns have no units"),
        ("x [mm],d\n0,7e-4\n20,5e-4\n", 0, "the values of `taper` have no unit"),
        ("x [mm],d [N]\n0,1\n20,1\n", 2, "wrong dimension"),
        ("x [s],d [mm]\n0,1\n20,1\n", 2, "wrong dimension"),
        ("x [mm],d [mm]\n0,1\n20,1\n0,2\n", 2, "t.csv:4: x = 0 mm has another value on line 2"),
        ("x [mm],d [mm]\n0,1\n", 2, "a table has from 2 to"),
        ("x [mm],a [mm],b [mm]\n0,1,1\n20,1,1\n", 2, "choose two"),
    ] {
        let (_, message) = tapered(table, "'t.csv'").solve(code);
        assert!(message.contains(cause), "{cause}: {message}");
    }
}
