//! The case files in `examples/`, built in so that `gradbeam init` works anywhere.

use crate::error::Error;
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
    "guidewire",
    "bistable-strip",
    "pull-in-cantilever",
    "pull-in-bridge",
    "magnet-workspace",
    "disc-workspace",
    "mapped-field",
    "bistable-beam",
    "deep-arch",
    "mode-shapes",
    "heated-bridge",
    "tuned-resonator",
    "beck-column",
    "tan-strip"
);

const TABLES: [(&str, &str); 5] = [
    ("two-blocks.csv", include_str!("../examples/two-blocks.csv")),
    ("haluzan-cantilever.csv", include_str!("../examples/haluzan-cantilever.csv")),
    ("haluzan-bridge.csv", include_str!("../examples/haluzan-bridge.csv")),
    ("zhao-measured.csv", include_str!("../examples/zhao-measured.csv")),
    ("zhao-fields.csv", include_str!("../examples/zhao-fields.csv")),
];

/// The tables that an example's commands read, by name.
pub fn tables_of_example(text: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLES.into_iter().filter(|(name, _)| text.contains(name))
}

/// The text of a commented example case.
pub fn example(name: &str) -> Result<&'static str, Error> {
    if let Some((_, text)) = EXAMPLES.iter().find(|(own, _)| *own == name.trim_end_matches(".toml")) {
        return Ok(text);
    }
    let names: Vec<&str> = EXAMPLES.iter().map(|(name, _)| *name).collect();
    let hint = nearest(name, &names);
    Err(Error::input(format!("there is no example `{name}`{hint}\n  the examples are: {}", names.join(", "))))
}
