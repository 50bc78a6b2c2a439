//! The case files in `examples/`, built in so that `gradbeam init` works anywhere.

use crate::Error;
use gradbeam_language::nearest;

macro_rules! examples {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../examples/", $name, ".toml")))),*] };
}

const EXAMPLES: &[(&str, &str)] = examples!(
    "cantilever",
    "linear-cantilever",
    "boundary-layer",
    "full-circle",
    "elastica",
    "tip-load",
    "magnetised-cantilever",
    "field-sweep-counterclockwise",
    "field-sweep-clockwise",
    "hysteresis",
    "field-path",
    "three-states",
    "buckling-path",
    "buckling-load",
    "snap-map",
    "large-study",
    "sampled-study",
    "zhao-cantilever",
    "epoxy-microbeam",
    "guidewire"
);

const TABLES: [(&str, &str); 2] = [
    ("zhao-measured.csv", include_str!("../examples/zhao-measured.csv")),
    ("zhao-fields.csv", include_str!("../examples/zhao-fields.csv")),
];

/// The tables that an example's commands read, by name.
pub fn tables_of_example(text: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLES.into_iter().filter(|table| text.contains(table.0))
}

/// The text of a commented example case.
pub fn example(name: &str) -> Result<&'static str, Error> {
    let names: Vec<&str> = EXAMPLES.iter().map(|example| example.0).collect();
    let found = EXAMPLES.iter().find(|example| example.0 == name.trim_end_matches(".toml"));
    found.map(|example| example.1).ok_or_else(|| {
        Error::input(format!(
            "there is no example `{name}`{}\n  the examples are: {}",
            nearest(name, &names),
            names.join(", ")
        ))
    })
}
