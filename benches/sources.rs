//! What a row costs with each source of a field, and what a large field map costs to load: `cargo bench --bench sources`.

mod common;

use common::{TIP, ratio};
use gradbeam::Case;
use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

const WIRE: &str = r#"
beam.length = "20 mm"
supports = [{ x = 0, type = "clamp" }]

[parameters]
diameter = "0.6 mm"
E = "3 MPa"
magnetisation = "128 kA/m"
centre_X = "L + 55 mm*cos(place)"
centre_Z = "55 mm*sin(place)"
"#;
/// Each has about the moment of a disc of 50 by 10 mm.
const DIPOLE: &str = "[[magnets]]\nmoment = 'strength*21.9 A*m^2'";
const DISC: &str = "[[cylinder_magnets]]\nremanence = 'strength*1.4 T'\ndiameter = '50 mm'\nlength = '10 mm'";
const BLOCK: &str =
    "[[block_magnets]]\nremanence = 'strength*1.4 T'\nwidth = '44 mm'\ndepth = '44 mm'\nlength = '10 mm'";
const COIL: &str = "[[coils]]\ncurrent = 'strength*11140 A'\ndiameter = '50 mm'";
const PLACE: &str = "X = 'centre_X'\nZ = 'centre_Z'\nangle = 'place'";
/// Rows with no neighbours, a grid, and followed series.
const STUDIES: [(&str, &str); 3] = [
    (
        "sampled",
        "sample = { method = 'sobol', count = 8000 }\n\
         sweep = { strength = { from = 0.1, to = 1 }, place = { from = '10 deg', to = '80 deg' } }",
    ),
    (
        "grid",
        "sweep.strength = { from = 0.1, to = 1, count = 100 }\n\
         sweep.place = { from = '10 deg', to = '80 deg', count = 200 }",
    ),
    (
        "followed",
        "sweep.strength = { from = 0.1, to = 1, count = 100 }\n\
         sweep.place = { from = '10 deg', to = '80 deg', count = 200, follow = true }",
    ),
];
/// The map covers this square in front of the disc, in mm, with so many points along each side.
const SQUARE: [[f64; 2]; 2] = [[-90.0, -30.0], [-30.0, 30.0]];
const SIDE: usize = 1000;

/// Writes the disc's field as COMSOL would, on a grid or at scattered points.
fn write_map(path: &Path, is_scattered: bool) {
    let text = format!("{WIRE}place = 0\nstrength = 1\n{DISC}\nX = 0\nZ = 0\nangle = 0");
    let mut random = fastrand::Rng::with_seed(0);
    let mut place = |index: usize| {
        let on_grid = [index % SIDE, index / SIDE].map(|step| step as f64 / (SIDE - 1) as f64);
        let shares = if is_scattered { [random.f64(), random.f64()] } else { on_grid };
        [0, 1].map(|axis| 1e-3 * (SQUARE[axis][0] + shares[axis] * (SQUARE[axis][1] - SQUARE[axis][0])))
    };
    let places: Vec<[f64; 2]> = (0..SIDE * SIDE).map(&mut place).collect();
    let field = Case::parse("disc", &text).and_then(|case| case.field_at(&places)).expect("it is valid");
    let mut text = String::from("% Length unit: mm\n% x   y   mfnc.Bx (T)   mfnc.By (T)\n");
    for ([x, y], [along, across]) in places.into_iter().zip(field) {
        writeln!(text, "{:<25}{:<25}{along:<25}{across}", 1e3 * x, 1e3 * y).expect("it is a text");
    }
    std::fs::write(path, text).expect("the folder is new");
}

fn study(axes: &str, source: &str) -> String {
    format!("{axes}\n{WIRE}{source}\n{PLACE}")
}

fn map_in(path: &Path) -> String {
    format!("[[field_maps]]\nscale = 'strength'\nfile = '{}'", path.display())
}

/// Opens a case with a map, in a process of its own so that the peak of its memory is its own.
fn load(path: &Path) {
    let clock = Instant::now();
    Case::parse("map", &study("", &map_in(path))).expect("it is valid");
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    let memory = peak.map_or(String::new(), |kibibytes| format!(" and {:.0} MB", kibibytes * 1024e-6));
    println!("{:.2} s{memory}", clock.elapsed().as_secs_f64());
}

fn main() -> std::io::Result<()> {
    if let Some(path) = std::env::args().skip_while(|argument| argument != "--load").nth(1) {
        load(Path::new(&path));
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let [grid, scattered] = ["grid.txt", "scattered.txt"].map(|name| folder.path().join(name));
    for (name, path) in [("on a grid", &grid), ("scattered", &scattered)] {
        write_map(path, path == &scattered);
        let output = std::process::Command::new(std::env::current_exe()?).arg("--load").arg(path).output()?;
        print!(
            "{} points {name}, {} MB: {}",
            SIDE * SIDE,
            path.metadata()?.len() / 1_000_000,
            String::from_utf8_lossy(&output.stdout)
        );
    }
    println!("{:<10}{:<10}its time a row over that with a dipole", "source", "study");
    for (source, text) in [("cylinder", DISC), ("map", &map_in(&grid)), ("coil", COIL), ("block", BLOCK)] {
        for (name, axes) in STUDIES {
            println!("{source:<10}{name:<10}{}", ratio(&study(axes, text), &study(axes, DIPOLE), TIP));
        }
    }
    Ok(())
}
