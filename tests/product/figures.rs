//! What plots and summaries show.

use crate::support::*;
use gradbeam::{Case, Tangent};

const WIRE: &str = r#"beam = { length = "20 mm", elements = 6 }
parameters = { diameter = "0.6 mm", E = "3 MPa", magnetisation = "100 kA/m", field = "20 mT", phi = "90 deg" }
supports = [{ x = 0, type = "clamp" }]
"#;
const TURNING: &str = r#"field = { from = "10 mT", to = "40 mT", count = 4 }
phi = { from = "0 deg", to = "360 deg", count = 25, follow = true }"#;

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().trim().into())
        .collect()
}

#[track_caller]
fn assert_shows(svg: &str, wanted: &[&str]) {
    let texts = texts(svg);
    wanted.iter().for_each(|text| assert!(texts.contains(&text.to_string()), "no `{text}` among {texts:?}"));
}

fn plot(case: &str, flags: &str, code: i32) -> String {
    let folder = Folder::with(&[("case.toml", case)]);
    let (_, messages) = folder.run(&format!("sweep case.toml -o rows.csv --plot plot.svg {flags}"), code);
    if code == 2 { messages } else { folder.read("plot.svg") }
}

fn shape(case: &str) -> String {
    Case::parse("beam", case).unwrap().solve(Tangent::Exact, &[]).unwrap().svg(None).unwrap().unwrap()
}

#[test]
fn two_axes_give_a_map_in_the_cases_units_with_its_snaps_whatever_the_columns() {
    let svg = plot(&format!("{WIRE}[sweep]\n{TURNING}"), "--columns w_end", 0);
    assert_shows(&svg, &["phi (deg)", "field (mT)", "w_end (mm)", "snapped", "40", "350"]);
    // Each of the four series snaps once, and the legend has a mark too. A mark is two circles.
    assert_eq!(svg.matches("<circle").count(), 2 * (4 + 1));
    // The bar of colours and a contour both have this level.
    assert_eq!(texts(&svg).iter().filter(|text| *text == "-10").count(), 2);
    assert_shows(&plot(&format!("{WIRE}[sweep]\n{TURNING}"), "--plot-as lines", 0), &["field = 30 mT", "w_end (mm)"]);
}

#[test]
fn a_snap_between_the_cells_of_a_map_is_marked_and_so_is_a_failure() {
    let fine = TURNING.replace("count = 25", "count = 700, back = true");
    let svg = plot(&format!("{WIRE}[sweep]\n{fine}"), "", 0);
    assert_shows(&svg, &["there", "back"]);
    assert_eq!(svg.matches("<circle").count(), 2 * (2 * 4 + 1));

    let crushed = "[sweep]\nEA = { from = 1, to = 100, count = 4 }\nqx = { from = 0, to = -1, count = 4 }";
    let case = format!("beam = {{ length = 1, elements = 4 }}\nparameters = {{ EI = 1 }}\n{CLAMP}\n{crushed}");
    assert_shows(&plot(&case, "", 1), &["failed"]);
}

#[test]
fn further_axes_are_panels_or_slices() {
    let case = format!("{WIRE}[sweep]\nE = [\"1 MPa\", \"2 MPa\", \"3 MPa\"]\n{TURNING}");
    assert_shows(&plot(&case, "", 0), &["E = 1 MPa", "E = 2 MPa", "E = 3 MPa"]);
    let sliced = texts(&plot(&case, "--plot-slice \"E=2.2 MPa\"", 0));
    assert_eq!(sliced.iter().filter(|text| text.starts_with("E = ")).collect::<Vec<_>>(), ["E = 2 MPa"]);
    assert_shows(&plot(&case, "--plot-slice \"phi=90 deg\"", 0), &["phi = 90 deg", "field (mT)", "E = 3 MPa"]);
    assert!(plot(&case, "--plot-slice phi=90", 2).contains("`phi` goes from 0 deg to 360 deg"));
    assert!(plot(&case, "--plot-slice feld=0", 2).contains("did you mean `field`"));
}

#[test]
fn a_tables_own_unit_is_that_of_its_axis() {
    for (table, label) in [("field [G]\n100\n200\n", "field (G)"), ("field_Oe\n100\n200\n", "field (Oe)")] {
        let folder = Folder::with(&[("case.toml", WIRE), ("rows.csv", table)]);
        folder.run("sweep case.toml --table rows.csv --plot plot.svg", 0);
        assert_shows(&folder.read("plot.svg"), &[label, "100", "200"]);
    }
}

#[test]
fn a_summary_has_the_cases_units_and_the_same_numbers() {
    let case = Case::parse("wire", &format!("{WIRE}loads = [{{ x = 'L', fz = '50 uN' }}]")).unwrap();
    let report = case.solve(Tangent::Exact, &names("field")).unwrap();
    let read = |before: &str, unit: &str| {
        let mut words =
            report.text().split_once(before).unwrap().1.split([' ', ',', '\n']).filter(|word| !word.is_empty());
        let value: f64 = words.next().unwrap().parse().unwrap();
        assert_eq!(words.next(), Some(unit), "{}", report.text());
        value
    };
    let json = report.json();
    assert_near(read("w_end", "mm") / number(&json["w_end"]), 1e3, 1e-3);
    assert_near(read("theta_end", "deg"), number(&json["theta_end"]).to_degrees(), 1e-5);
    assert_near(read("fz =", "uN"), -50.0, 1e-4);
    assert_near(read("couple =", "uN*mm") / number(&json["reactions"][0]["couple"]), 1e9, 1e3);
    assert_near(read("by field: u_end", "mm/mT") / number(&json["sensitivities"]["field"]["u_end"]), 1.0, 1e-6);
}

#[test]
fn a_shape_shows_what_acts_and_is_magnified_only_if_it_must_be() {
    let bent = shape(WIRE);
    assert_shows(&bent, &["beam", "x + u (mm)", "uniform field"]);
    assert!(!texts(&bent).contains(&"own weight".into()));
    let heavy = WIRE.replace("field = \"20 mT\"", "field = 0, density = \"1 kg/m^3\", gravity = \"9.81 m/s^2\"");
    // The tip sinks by qL⁴/(8 EI) = 2.9 µm.
    assert_shows(&shape(&heavy), &["beam, with w magnified 1000 times", "own weight"]);

    let sketch = |case: &str| Case::parse("", case).unwrap().solve(Tangent::Exact, &[]).unwrap().sketch(0).unwrap();
    let propped = WIRE.replace("}]", "}, { x = 'L', type = 'roller' }]\nloads = [{ x = 'L/2', fz = '-1 uN' }]");
    let drawn = sketch(&propped.replace("20 mT", "-20 mT"));
    let are_loads: Vec<_> = drawn["marks"].as_array().unwrap().iter().map(|mark| !mark[2].is_null()).collect();
    assert_eq!(are_loads, [false, false, true]);
    let [anchor, arrow_tip] = [&drawn["marks"][2][0], &drawn["marks"][2][1][0][1]].map(numbers);
    assert!((anchor[0] - 0.01).abs() < 1e-4 && arrow_tip[0].abs() < 1e-9 && arrow_tip[1] < 0.0);
    assert_near(number(&drawn["directions"][0][1]).to_degrees(), 270.0, 1e-9);
}

#[test]
fn a_followed_sweep_is_animated_one_frame_at_a_time() {
    let folder = Folder::with(&[("case.toml", &format!("{WIRE}[sweep]\n{TURNING}"))]);
    folder.run("sweep case.toml --set \"field=30 mT\" --animate turning.svg", 0);
    let svg = folder.read("turning.svg");
    assert_eq!(texts(&svg).iter().filter(|text| text.ends_with("deg, snapped")).count(), 1);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let times: Vec<Vec<&str>> =
        document.descendants().filter_map(|node| Some(node.attribute("keyTimes")?.split(';').collect())).collect();
    assert!(times.len() == 25 && times.windows(2).all(|pair| pair[0][2] == pair[1][1]));
    assert_eq!(svg.matches("display=\"inline\"").count(), 1);
}

#[test]
fn axes_take_a_fitting_prefix_and_like_quantities_the_same() {
    let wire = WIRE.replace("20 mT", "0.2 mT");
    let svg = plot(&format!("{wire}sweep.diameter = ['500 um', '900 um']"), "", 0);
    assert_shows(&svg, &["diameter (µm)", "w_end (µm)"]);
    let svg = plot(&format!("{WIRE}sweep.field = ['0 T', '2e-7 T']"), "", 0);
    assert_shows(&svg, &["field (nT)", "w_end (nm)"]);
}

#[test]
fn a_loop_has_arrows_and_a_plain_line_has_none() {
    let lines = |axis: &str| {
        plot(&format!("{WIRE}sweep.phi = {{ from = 0, count = 30, follow = true, {axis} }}"), "", 0)
            .matches("<polyline")
            .count()
    };
    assert!(lines("to = 1, back = true") > lines("to = 1") + 4);
}

#[test]
fn a_magnet_has_its_size_and_only_a_spring_is_drawn_as_one() {
    let sketch = |rest: &str| {
        Case::parse("beam", &format!("{rest}\n{WIRE}")).unwrap().solve(Tangent::Exact, &[]).unwrap().sketch(0).unwrap()
    };
    let with_magnet = sketch("magnets = [{ X = '20 mm', Z = '60 mm', angle = '90 deg', moment = '2 A*m^2' }]");
    let of_kind =
        |kind: &str| with_magnet["lines"].as_array().unwrap().iter().find(|line| line[1] == kind).unwrap()[0].clone();
    let top = of_kind("North").as_array().unwrap().iter().map(|point| number(&point[1])).fold(0.0, f64::max);
    // A sphere of NdFeB with this moment.
    assert_near(top - 0.06, (3.0 * 2e-7 / 1.45_f64).cbrt(), 1e-9);
    assert!(of_kind("South").is_array() && of_kind("Band").is_array());

    let strokes = |force: &str| {
        let part = format!(
            "model = '''extends gradient\npart own: point\ninternal own: (1 mN/m)*{force}*delta(w)\nend\n'''\nown = [{{ x = 'L' }}]"
        );
        sketch(&part)["marks"][1][1].as_array().unwrap().len()
    };
    assert!(strokes("w") > 1 && strokes("max(w - 1 mm, 0)") == 1);
}
