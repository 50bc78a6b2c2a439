//! Field maps: what is read from each kind of file, and what is said where a map has no value.

use crate::support::*;
use serde_json::Value;
use std::fmt::Write;

/// X and Z in mm, and Bx and Bz in mT.
type Row = [f64; 4];

const HEADING: &str = "x [mm],z [mm],Bx [mT],Bz [mT]\n";
const SIDE: [f64; 2] = [-4.0, 24.0];

fn disc() -> gradbeam::Case {
    wire("elastica", &format!("{MAGNETISED}{DISC}"))
}

fn rows_at(places: impl IntoIterator<Item = [f64; 2]>) -> Vec<Row> {
    let places = Vec::from_iter(places);
    let field = disc().field_at(&Vec::from_iter(places.iter().map(|place| place.map(|mm| 1e-3 * mm)))).unwrap();
    places.iter().zip(field).map(|([x, z], [along, across])| [*x, *z, 1e3 * along, 1e3 * across]).collect()
}

fn lattice([columns, rows]: [usize; 2]) -> impl Iterator<Item = [f64; 2]> {
    let at = |step: usize, count: usize| SIDE[0] + (SIDE[1] - SIDE[0]) * step as f64 / (count - 1) as f64;
    (0..columns * rows).map(move |node| [at(node / rows, columns), at(node % rows, rows)])
}

fn grid() -> Vec<Row> {
    rows_at(lattice([29, 29]))
}

fn scattered(count: usize) -> Vec<Row> {
    let mut random = fastrand::Rng::with_seed(1);
    rows_at((0..count).map(|_| [(); 2].map(|()| SIDE[0] + (SIDE[1] - SIDE[0]) * random.f64())))
}

fn listed<const N: usize>(heading: &str, rows: &[Row], between: &str, cells: impl Fn(Row) -> [f64; N]) -> String {
    rows.iter().fold(heading.into(), |mut text, row| {
        writeln!(text, "{}", cells(*row).map(|cell| format!("{cell:e}")).join(between)).unwrap();
        text
    })
}

fn plain(rows: &[Row]) -> String {
    listed(HEADING, rows, ",", |row| row)
}

fn folder(map: &str, keys: &str) -> Folder {
    let case = wire_text("elastica", &format!("{MAGNETISED}[[field_maps]]\nfile = 'map.txt'\n{keys}"));
    Folder::with(&[("case.toml", &case), ("map.txt", map)])
}

/// The error of the tip over L, and the warnings.
#[track_caller]
fn error(map: &str, keys: &str) -> (f64, String) {
    let (found, messages) = folder(map, keys).solve(0);
    ((number(&found["w_end"]) - number(&solve(&disc())["w_end"])).abs() / 0.02, messages)
}

#[track_caller]
fn assert_right(map: &str, keys: &str, tolerance: f64) {
    let (error, messages) = error(map, keys);
    assert!(error < tolerance && messages.is_empty(), "{error:e} {messages}");
}

#[track_caller]
fn assert_outside(map: &str, cause: &str) -> Value {
    let (found, _) = folder(map, "").solve(1);
    let status = found["status"].as_str().unwrap();
    assert!(status.starts_with("outside: the field map map.txt") && status.contains(cause), "{status}");
    found
}

fn is_near_way(row: &Row, radius: f64) -> bool {
    (row[0] - 17.0).hypot(row[1] - 8.0) < radius
}

const MAXWELL: &str = "Grid Output Min: [-4mm 0mm -4mm] Max: [24mm 0mm 24mm] Grid Size: [1mm 1mm 1mm]\n\
                       X, Y, Z, Vector data \"<Bx,By,Bz>\"\n";

fn from_maxwell(per_millimetre: f64) -> String {
    listed(MAXWELL, &grid(), " ", |[x, z, a, b]| [x * per_millimetre, 0.0, z * per_millimetre, a / 1e3, 0.0, b / 1e3])
}

#[test]
fn each_programs_file_gives_the_same_beam() {
    let rows = grid();
    let comsol = "% Model:  a.mph\n% Nodes:  7\n% Length unit:  cm\n\
                  % x    y    z    mfnc.normB (T)    mfnc.Bx (mT)    mfnc.By (mT)    mfnc.Bz (mT)\n";
    let per_mu_0 = 1e-6 / 1.25663706127e-6;
    for map in [
        plain(&rows),
        listed(comsol, &rows, "     ", |[x, z, a, b]| [x / 10.0, z / 10.0, 3.0, 1.0, a, b, 0.0]),
        from_maxwell(1e-3),
        from_maxwell(1.0),
        listed("Bz_mT,x_mm,z_mm,Bx_mT\n", &rows, ",", |[x, z, a, b]| [b, x, z, a]),
        listed("X [mm];Z [mm];Bx [G];Bz [G]\n", &rows, ";", |[x, z, a, b]| [x, z, 10.0 * a, 10.0 * b])
            .replace('.', ","),
        listed("x,y,Hx,Hy\nmm,mm,kA/m,kA/m\n", &rows, ",", |[x, z, a, b]| [x, z, a * per_mu_0, b * per_mu_0]),
        listed(&format!("{HEADING}mm,mm,-,-\n"), &rows, ",", |row| row) + ",,,\n",
        plain(&[&rows[..], &rows[..50]].concat()),
    ] {
        assert_right(&map, "", 2e-8);
    }
    assert_right(&listed("", &rows, " ", |row| row), &format!("headings = '{}'", HEADING.trim()), 2e-8);
}

#[test]
fn a_map_is_placed_turned_and_scaled() {
    let turned = listed(HEADING, &grid(), ",", |[x, z, a, b]| [z - 3.0, 5.0 - x, b / 2.0, -a / 2.0]);
    assert_right(&turned, "X = '5 mm'\nZ = '3 mm'\nangle = '90 deg'\nscale = 2", 2e-8);
}

#[test]
fn a_volume_has_its_plane_named() {
    let layer = |y: f64, heading| listed(heading, &grid(), ",", |[x, z, a, b]| [x, y, z, a / y, 0.0, b / y]);
    let volume = layer(1.0, "x [mm],y [mm],z [mm],Bx [mT],By [mT],Bz [mT]\n") + &layer(2.0, "");
    assert_right(&volume, "plane = 'y = 1 mm'", 2e-8);
    assert!(folder(&volume, "").solve(2).1.contains("it fills a volume; name the beam's plane"));
    assert!(folder(&volume, "plane = 'y = 1.2 mm'").solve(2).1.contains("the nearest are at y = 1 mm"));
}

#[test]
fn scattered_points_and_scanned_lines_are_fitted() {
    assert_right(&plain(&scattered(800)), "", 1e-6);
    let mut random = fastrand::Rng::with_seed(2);
    let scanned = lattice([200, 12]).map(|place| place.map(|mm| mm + 1e-3 * random.f64()));
    assert_right(&plain(&rows_at(scanned)), "", 1e-6);
    let patch = lattice([40, 40]).map(|place| place.map(|mm| 9.2 + mm / 3.5));
    assert_right(&plain(&rows_at(lattice([12, 12]).chain(patch))), "", 1e-6);
}

#[test]
fn noise_is_warned_of_and_smoothed() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut noisy = |value: f64| value * (0.95 + 0.1 * random.f64());
    let mut squares = [0.0; 3];
    for _ in 0..6 {
        let map = plain(&Vec::from_iter(grid().into_iter().map(|[x, z, a, b]| [x, z, noisy(a), noisy(b)])));
        for (sum, keys) in squares.iter_mut().zip(["", "smoothing = true", "smoothing = '10 mm'"]) {
            let (error, messages) = error(&map, keys);
            assert_eq!(messages.contains("it is noisy"), keys.is_empty(), "{messages}");
            *sum += error * error;
        }
    }
    let [raw, automatic, given] = squares.map(f64::sqrt);
    assert!(automatic.max(given) < raw / 4.0, "{squares:?}");
}

#[test]
fn a_beam_that_leaves_a_map_fails_and_says_where() {
    let low = Vec::from_iter(grid().into_iter().filter(|row| row[1] <= 8.0));
    let found = assert_outside(&plain(&low), "above z = 8 mm");
    assert!(found["message"].as_str().unwrap().contains("it is read at x = 17.9"), "{found}");

    let folder = folder(&plain(&low), "scale = 's'\n[sweep]\ns = { from = 0, to = 0.2, count = 21 }");
    let case = gradbeam::Case::open(&folder.path("case.toml")).unwrap();
    let (rows, converged) = (sweep(&case), |status: &String| status == "converged");
    assert!(rows.status[..10].iter().all(converged) && rows.status[10..].iter().all(|own| own.contains("z = 8 mm")));

    let traced = case.text().replace("[sweep]", "[trace]\nparameter = 's'\nto = 1\n[sweep]");
    std::fs::write(folder.path("case.toml"), traced).unwrap();
    let (output, messages) = folder.run("trace case.toml --json", 1);
    assert!(output.contains("above z = 8 mm") && !messages.contains("tolerance"), "{messages}");
}

#[test]
fn a_hole_matters_only_on_the_beams_way() {
    let emptied = |is_lost: &dyn Fn(&Row) -> bool| {
        listed(HEADING, &grid(), ",", |row| if is_lost(&row) { [row[0], row[1], f64::NAN, f64::NAN] } else { row })
    };
    assert_right(&emptied(&|row| row[0].hypot(row[1] - 20.0) < 3.0), "", 2e-8);
    assert_outside(&emptied(&|row| is_near_way(row, 2.0)), "in a hole");
    for (mut rows, radius) in [(grid(), 2.0), (scattered(4000), 4.5)] {
        rows.retain(|row| !is_near_way(row, radius));
        assert_outside(&plain(&rows), "in a hole");
    }
    let mut cornerless = scattered(2000);
    cornerless.retain(|row| row[0] + row[1] < 24.0);
    assert_outside(&plain(&cornerless), "beyond its outermost points");
}

#[test]
fn doubtful_units_are_warned_of() {
    let (error, messages) = error(&listed("", &grid(), " ", |row| row.map(|value| value / 1e3)), "");
    assert!(error < 2e-8 && messages.contains("no units, and are read in m and T"), "{messages}");
    let (_, messages) = folder(&plain(&grid()).replace("mT", "T"), "").solve(1);
    assert!(messages.contains("which no magnet has"), "{messages}");
}

#[test]
fn a_bad_map_is_refused_with_its_cause() {
    let (rows, whole) = (grid(), plain(&grid()));
    let doubled = listed(&whole, &rows, ",", |[x, z, a, b]| [x, z, 2.0 * a, b]);
    for (map, keys, cause) in [
        ("", "", "found no rows of numbers"),
        (&whole[..whole.rfind(',').unwrap()], "", "is the file cut short?"),
        (&whole.replace('\n', ",checked\n"), "", "no text such as `checked` on line 2"),
        (&doubled, "", "repeated with another field, as on lines 2 and 843"),
        (&plain(&rows[..29]), "", "lie on one line"),
        (&from_maxwell(0.03), "", "their unit is in doubt"),
        (&whole.replace("[mT]", "[mt]"), "", "did you mean `mT`?"),
        (&whole.replace("z [mm]", "z [kg]"), "", "does not go with its name"),
        (&whole, "smoothing = '1 m'", "more than the map is wide"),
        (&whole, "plane = 'sideways'", "a plane reads"),
    ] {
        let (_, message) = folder(map, keys).solve(2);
        assert!(message.contains(cause), "{cause}: {message}");
    }
    let folder = folder("", "");
    std::fs::File::create(folder.path("map.txt")).unwrap().set_len(257 << 20).unwrap();
    assert!(folder.solve(2).1.contains("256 MiB"));
}

#[test]
fn a_study_does_not_depend_on_its_threads_and_is_not_resumed_with_another_map() {
    let axes = "X = 'shift'\n[sweep]\nshift = { from = '-3 mm', to = '3 mm', count = 37 }";
    let folder = folder(&plain(&scattered(800)), axes);
    let run = |flags: &str| folder.run(&format!("sweep case.toml --sensitivities shift {flags}"), 0).0;
    assert_eq!(run("--threads 1"), run("--threads 3"));
    run("-o rows.csv");
    run("-o rows.csv --resume");
    std::fs::write(folder.path("map.txt"), plain(&grid())).unwrap();
    let (_, message) = folder.run("sweep case.toml --sensitivities shift -o rows.csv --resume", 2);
    assert!(message.contains("another"), "{message}");
}
