//! Magnets, coils and dipoles, and the one field that they add up to.

use crate::support::*;
use gradbeam::{Case, Tangent};
use std::f64::consts::PI;

const MU_0: f64 = 1.25663706127e-6;
const OTHERS: &str = "[[block_magnets]]\nX = '-10 mm'\nZ = '-30 mm'\nangle = 1\nlength = '5 mm'\nwidth = '10 mm'\n\
                      depth = '8 mm'\nremanence = '1 T'\n\
                      [[coils]]\nX = '10 mm'\nZ = 0\nangle = 0.3\ndiameter = '90 mm'\ncurrent = '100 A'\n\
                      [[magnets]]\nX = '50 mm'\nZ = '-30 mm'\nangle = 2\nmoment = '2 A*m^2'\n";
const UNIFORM: &str = "field = '2 mT'\nphi = '70 deg'\nfield_xz = '0.1 T/m'\n";
/// Each at the origin and along x, with its keys and its moment.
const UNIT_SOURCES: [(&str, &str, f64); 3] = [
    ("cylinder_magnets", "remanence = 1, diameter = 2, length = 1", PI / MU_0),
    ("block_magnets", "remanence = 1, width = 2, depth = 3, length = 1", 6.0 / MU_0),
    ("coils", "current = 1, diameter = 2", PI),
];

fn field(section: &str, keys: &str, places: &[[f64; 2]]) -> Vec<[f64; 2]> {
    beam(&format!("{section} = [{{ X = 0, Z = 0, angle = 0, {keys} }}]"), "").field_at(places).unwrap()
}

#[track_caller]
fn assert_same_field(found: [f64; 2], expected: [f64; 2], share: f64) {
    (0..2).for_each(|k| assert_near(found[k], expected[k], share * expected[0].hypot(expected[1])));
}

#[test]
fn on_its_axis_each_source_has_the_textbook_field() {
    let on_axis: [fn(f64) -> f64; 3] = [
        |x| ((x + 0.5) / (x + 0.5).hypot(1.0) - (x - 0.5) / (x - 0.5).hypot(1.0)) / 2.0,
        |x| [x - 0.5, -x - 0.5].map(|d| (1.5 / (d * (3.25 + d * d).sqrt())).atan() / PI).iter().sum(),
        |x| MU_0 / 2.0 / (1.0 + x * x).powf(1.5),
    ];
    for ((section, keys, _), exact) in UNIT_SOURCES.into_iter().zip(on_axis) {
        for x in [0.5001, 0.7, 2.0, 6.5, 9.0] {
            let [on, beside] = field(section, keys, &[[x, 0.0], [x, 1e-9]])[..] else { unreachable!() };
            assert_same_field(on, [exact(x), 0.0], 1e-12);
            // The field has no divergence, which gives its part across from its change along.
            let slope = (exact(x + 1e-5) - exact(x - 1e-5)) / 2e-5;
            if section != "block_magnets" {
                assert_near(beside[1] / 1e-9, -slope / 2.0, 1e-7 * slope.abs());
            }
        }
    }
}

#[test]
fn far_away_each_source_is_its_dipole_and_keeps_its_digits() {
    for (section, keys, moment) in UNIT_SOURCES {
        // The next multipole is about 1/distance² of the dipole.
        for distance in [2e3, 1e5] {
            let places = [[1.0, 0.0], [0.0, 1.0], [0.6, -0.8], [-0.8, 0.6]].map(|way| way.map(|part| part * distance));
            let dipole = field("magnets", &format!("moment = {moment}"), &places);
            for (found, expected) in field(section, keys, &places).into_iter().zip(dipole) {
                assert_same_field(found, expected, 4.0 / (distance * distance));
            }
        }
    }
}

#[test]
fn the_field_is_smooth_through_the_planes_of_the_faces_and_the_sides() {
    for (section, keys, _) in UNIT_SOURCES {
        for [x, z] in [[0.5, 1.7], [-0.5, -3.0], [1.3, 1.0], [-2.0, -1.0], [0.0, 2.0]] {
            let found = field(section, keys, &[-1e-7, 0.0, 1e-7].map(|way| [x + way, z + way]));
            assert_same_field(found[1], [0, 1].map(|k| (found[0][k] + found[2][k]) / 2.0), 1e-12);
        }
    }
}

#[test]
fn a_users_term_feels_all_sources_as_the_magnetisation_does() {
    let own = "extends elastica\nparameter own [A/m]\noutput Bx, Bz\n\
               external magnetic: own*area*delta(moment_x*Bx + moment_z*Bz)";
    let shipped = wire("elastica", &format!("{MAGNETISED}{UNIFORM}{DISC}{OTHERS}"));
    let found = solve(&wire(own, &format!("own = '128 kA/m'\n{UNIFORM}{DISC}{OTHERS}")));
    assert_same_results(&found, &solve(&shipped), 1e-11);
    let tip = [0.02 + number(&found["u_end"]), number(&found["w_end"])];
    let at_tip = ["Bx", "Bz"].map(|name| *numbers(&found["fields"][name]).last().unwrap());
    assert_same_field(at_tip, shipped.field_at(&[tip]).unwrap()[0], 1e-12);
}

#[test]
fn a_users_source_acts_on_the_magnetisation_and_on_dipoles() {
    let own = "extends elastica\npart pairs: along\n load b [T]\n source Bz: b\nend";
    let receivers = "[[dipoles]]\nx = 'L/2'\nmoment = '2e-4 A*m^2'\npsi = 0.4";
    let found = solve(&wire(own, &format!("{MAGNETISED}[[pairs]]\nb = '2 mT'\n[[pairs]]\nb = '3 mT'\n{receivers}")));
    let uniform = solve(&wire("elastica", &format!("{MAGNETISED}field = '5 mT'\nphi = '90 deg'\n{receivers}")));
    assert_same_results(&found, &uniform, 1e-11);
}

#[test]
fn a_dipole_at_the_tip_bends_the_beam_into_an_arc() {
    let case = beam(&format!("{CLAMP}\ndipoles = [{{ x = 1, moment = 3, psi = 0.2 }}]"), "EA=1e9, field=0.5, phi=1.5");
    let angle = number(&solve(&case)["theta_end"]);
    assert_near(angle, 1.5 * (1.5 - 0.2 - angle).sin(), 1e-7);
}

#[test]
fn a_term_may_take_the_size_of_a_field_that_rises_from_zero() {
    let saturated = |least: &str| {
        let model = format!("extends elastica\nexternal soft: (100 kA/m)*area*delta(sqrt(Bx^2 + Bz^2{least}))");
        solve(&wire(&model, DISC))
    };
    assert!(number(&saturated("")["w_end"]) > 1e-3);
    assert_same_results(&saturated(""), &saturated(" + (1e-8 T)^2"), 1e-9);
}

#[test]
fn the_fields_names_stay_a_users_own() {
    let model = "extends elastica\nparameter Bx [N/m]\nBz = 2*Bx\nexternal own: Bz*delta(w)";
    let found = solve(&wire(model, &format!("{MAGNETISED}Bx = '1 mN/m'\n{DISC}")));
    assert_same_results(&found, &solve(&wire("elastica", &format!("{MAGNETISED}qz = '2 mN/m'\n{DISC}"))), 1e-11);

    let model = "extends elastica\npart coils: point\n load pull [N]\n external own: pull*delta(w)\nend";
    let found = solve(&wire(model, "[[coils]]\nx = 'L'\npull = '0.1 mN'"));
    assert_same_results(&found, &solve(&wire("elastica", "[[loads]]\nx = 'L'\nfz = '0.1 mN'")), 1e-11);
}

#[test]
fn a_shape_is_the_same_from_metres_to_nanometres() {
    let tip = |scale: f64| {
        let text = wire_text("elastica", &format!("{MAGNETISED}{DISC}")).replace(" mm", &format!(" mm*{scale:e}"));
        number(&solve(&Case::parse("scaled", &text).unwrap())["w_end"]) / scale
    };
    [1e3, 1e-5].into_iter().for_each(|scale| assert_near(tip(scale), tip(1.0), 1e-11));
}

/// A wire near a source whose place, size and strength are variables.
fn varied(section: &str, keys: &str) -> String {
    let variables = "a = '40 mm'\nturn = 1\nsize = '50 mm'\nstrength = 1";
    let source = format!("[[{section}]]\nX = 'a'\nZ = '45 mm'\nangle = 'turn'\n{keys}");
    wire_text("elastica", &format!("{MAGNETISED}{variables}\n{source}"))
        .replace("beam.length", "beam.elements = 8\nbeam.length")
}

const VARIED: [(&str, &str); 3] = [
    ("cylinder_magnets", "diameter = 'size'\nlength = 'size/5'\nremanence = 'strength*1.4 T'"),
    ("block_magnets", "width = 'size'\ndepth = 'size/2'\nlength = 'size/5'\nremanence = 'strength*1.4 T'"),
    ("coils", "diameter = 'size'\ncurrent = 'strength*9 kA'"),
];

#[test]
fn sensitivities_by_place_size_and_strength_are_those_of_differences() {
    for (section, keys) in VARIED {
        let case = Case::parse("varied", &varied(section, keys)).unwrap();
        let report = case.solve(Tangent::Exact, &names("a,turn,size,strength")).unwrap();
        for (name, value, unit) in [("a", 0.04, "m"), ("turn", 1.0, ""), ("size", 0.05, "m"), ("strength", 1.0, "")] {
            let at =
                |share: f64| number(&solve(&with(case.clone(), &format!("{name}={} {unit}", value * share)))["w_end"]);
            let expected = (at(1.0 + 1e-4) - at(1.0 - 1e-4)) / (2e-4 * value);
            assert_near(number(&report.json()["sensitivities"][name]["w_end"]), expected, 1e-6 * expected.abs());
        }
    }
}

#[test]
fn rows_in_lanes_are_those_of_single_cases() {
    for (section, keys) in VARIED {
        let axes = "[sweep]\nsize = ['9 mm', '50 mm']\na = { from = '0 mm', to = '400 mm', count = 11 }";
        let text = format!("{}{axes}", varied(section, keys));
        assert_same_for_threads_and_shards(&text, "--sensitivities a", 3);
        let rows = sweep(&Case::parse("varied", &text).unwrap());
        for row in 0..rows.status.len() {
            let settings = format!("size={} m, a={} m", rows["size"][row], rows["a"][row]);
            let single =
                number(&solve(&with(Case::parse("varied", &varied(section, keys)).unwrap(), &settings))["w_end"]);
            assert_near(rows["w_end"][row], single, 1e-8 * single.abs());
        }
    }
}

#[test]
fn the_tangents_in_a_field_of_all_sources_are_exact() {
    let case = wire_text("gradient", &format!("{MAGNETISED}{DISC}{OTHERS}[[dipoles]]\nx = 'L'\nmoment = '2e-5 A*m^2'"));
    Folder::with(&[("case.toml", &case)]).run("check case.toml", 0);
}

#[test]
fn a_beam_touches_a_body_at_its_own_radius_and_passes_through_a_coil() {
    // The tip force alone would take the beam past the block, whose lower face is at 3 mm.
    let block = "[[block_magnets]]\nX = '20 mm'\nZ = '4 mm'\nangle = 0\nlength = '10 mm'\nwidth = '2 mm'\n\
                 depth = '2 mm'\nremanence = '1e-9 T'";
    let pushed = |push: &str| wire("elastica", &format!("{MAGNETISED}[[loads]]\nx = 'L'\nfz = '{push}'\n{block}"));
    assert_near(number(&solve(&pushed("19.5 uN"))["w_end"]), 2.675e-3, 2e-5);
    let report = pushed("20 uN").solve(Tangent::Exact, &[]).unwrap();
    assert_eq!(report.json()["status"], "touched");
    assert!(report.json()["message"].as_str().unwrap().contains("block_magnets"), "{}", report.json());

    let coil = "psi = 0.1\n[[coils]]\nX = '10 mm'\nZ = 0\nangle = 0\ndiameter = '10 mm'\ncurrent = '20 A'";
    assert!(number(&solve(&wire("elastica", &format!("{MAGNETISED}{coil}")))["w_end"]) < 0.0);
}

#[test]
fn what_has_no_formula_is_not_exported() {
    let keys = ["X=0", "Z=2", "angle=0", "diameter=1", "current=1"].map(|key| format!("--set coils.{key}")).join(" ");
    let flags = format!("--to c --set EA=1 --set EI=1 --set magnetisation=1 --set area=1 {keys}");
    let (_, message) = Folder::with(&[]).run(&format!("export elastica {flags}"), 2);
    assert!(message.contains("has no formula that could be exported"), "{message}");
}

#[test]
fn a_figure_shows_the_field_on_request() {
    let report = wire("elastica", &format!("{MAGNETISED}{DISC}{OTHERS}")).solve(Tangent::Exact, &[]).unwrap();
    let [shape, field] = [None, Some("field")].map(|result| report.svg(result).unwrap().unwrap());
    let marks = |svg: &str| roxmltree::Document::parse(svg).unwrap().descendants().count();
    assert!(marks(&field) > marks(&shape) + 200 && field.contains(" T to ") && !field.contains("NaN"));
}
