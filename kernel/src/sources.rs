//! The sources that are built in, and the fingerprints made with them.

use crate::special::shipped_functions;
use gradbeam_language::{self as language, JOINT, Library, Recipe, Source, digest};
use std::sync::LazyLock;

/// The name of each source, whether it is a fragment, and its text.
const SOURCES: &[(&str, bool, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
/// Stands for what the language and the element make of a source. Stored studies hold fingerprints made with this, so
/// it changes only if the same source comes to mean other mechanics.
const MEANING: &str = "6f119c6964f7d086c3cf2dc426644611";
/// The part that every model has had from the first.
pub const POINT_LOADS: &str = "loads";
/// The shipped parts that no case names. It gets them when it needs them.
pub const UNIFORM_FIELD: &str = "uniform_field";
pub const MAGNETISED: &str = "magnetised";
/// Stored studies also hold this text, in which the joint and the point loads were one source. It stands for the two
/// while they have this digest.
const AS_ONE_SOURCE: (&str, &str) = (include_str!("../released/joint.vw"), "7920976a9b203a832d509cfff37c2272");
/// The digest of each source that was rewritten with no change to what it gave, and the text that stored studies hold for it.
const REWRITTEN: [(&str, &str); 3] = [
    ("71102a1609fd4ec6f05bd8eefe8c5209", include_str!("../released/magnets.vw")),
    ("8a7c3aa6cc9730f37dd101e9e9557b9d", include_str!("../released/loads.vw")),
    ("de596f88ee423633e71acc766ae20a8d", include_str!("../released/vibration.vw")),
];

pub static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let source = |&(name, fragment, text): &(&str, bool, &str)| Source {
        name: name.into(),
        file: name.into(),
        text: text.into(),
        fragment,
    };
    Library {
        sources: SOURCES.iter().map(source).collect(),
        built_in: SOURCES.len(),
        stand_ins: REWRITTEN.into(),
        functions: shipped_functions(),
    }
});

/// Whether a recipe is for gradbeam's own source, and not for one that a user has built in.
pub fn is_shipped(recipe: &Recipe) -> bool {
    let shipped = &SOURCES[..env!("GRADBEAM_SHIPPED").parse().expect("the build counts them")];
    !matches!(recipe, Recipe::Model(model) if shipped.iter().all(|(name, ..)| name != model))
}

pub fn source_of(recipe: &Recipe) -> language::Model {
    recipe.resolve(&LIBRARY).expect("the generator accepted this source")
}

/// The source of the routines in `joint`.
pub fn joint_source() -> language::Model {
    source_of(&Recipe::Joint)
}

/// The fingerprint of a model whose sources have this digest.
pub fn fingerprint(of_sources: &str) -> String {
    let common = digest([LIBRARY.source(JOINT), LIBRARY.part(POINT_LOADS)].iter().flatten().map(|source| &source.text));
    let (text, stands_for) = AS_ONE_SOURCE;
    digest([MEANING, if common == stands_for { text } else { &common }, of_sources])
}
