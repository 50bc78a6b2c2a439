//! Chooses the generated code: made anew with the feature `generate`, or else the committed one if it is current.

use gradbeam_language::{GENERATOR_FOLDERS, Library, generator_fingerprint, generator_in_line};
use std::error::Error;
use std::path::{Path, PathBuf};

type Outcome<T> = Result<T, Box<dyn Error>>;

const STALE: &str = "kernel/generated does not match the model sources or the generator. Run `cargo regen`.";

/// Users could give these names to their own models before they were shipped, so a user's file takes the place of one.
const LATER_MODELS: [&str; 4] = ["flexoelectric", "nonlocal", "stress_driven", "timoshenko"];

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

/// The line that ties the committed code to its generator and its sources.
fn committed_line(kernel: &Path) -> Option<String> {
    let code = std::fs::read_to_string(kernel.join("generated/mod.rs")).ok()?;
    code.lines().find(|line| generator_in_line(line).is_some()).map(String::from)
}

/// The generator's fingerprint. A package has no generator beside it, and depends on the one that wrote its code.
fn generator(kernel: &Path) -> Outcome<String> {
    let checkout = kernel.join("..");
    let folders = GENERATOR_FOLDERS.map(|folder| checkout.join(folder));
    if !folders.iter().all(|folder| folder.is_dir()) {
        return Ok(committed_line(kernel).as_deref().and_then(generator_in_line).ok_or(STALE)?.into());
    }
    for folder in &folders {
        watch(folder);
    }
    Ok(generator_fingerprint(&checkout)?)
}

/// The shipped models, and after them those in the folder that GRADBEAM_MODELS names.
fn library(kernel: &Path) -> Outcome<Library> {
    println!("cargo::rerun-if-env-changed=GRADBEAM_MODELS");
    let own = std::env::var_os("GRADBEAM_MODELS").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    if own.is_some() && !cfg!(feature = "generate") {
        return Err("GRADBEAM_MODELS is set: add `--features generate`".into());
    }
    if own.as_ref().is_some_and(|folder| folder.is_relative()) {
        return Err("GRADBEAM_MODELS must be an absolute path".into());
    }
    watch(&kernel.join("models"));
    let mut library = Library::shipped(&kernel.join("models"))?;
    let is_replaced = |name: &str| {
        let has_own =
            |folder: &PathBuf| ["", "parts"].iter().any(|sub| folder.join(sub).join(format!("{name}.vw")).is_file());
        LATER_MODELS.contains(&name) && own.as_ref().is_some_and(has_own)
    };
    library.sources.retain(|source| !is_replaced(&source.name));
    println!("cargo::rustc-env=GRADBEAM_SHIPPED={}", library.sources.len());
    if let Some(folder) = own {
        watch(&folder);
        library.read(&folder)?;
    }
    Ok(library)
}

#[cfg(feature = "generate")]
fn generated(library: &Library, generator: &str, _: &Path, out: &Path) -> Outcome<PathBuf> {
    println!("cargo::warning=running Symbolica, which has its own licence terms: https://symbolica.io/license/");
    let folder = out.join("generated");
    gradbeam_codegen::write(&gradbeam_codegen::generate(library, generator)?, &folder)?;
    Ok(folder)
}

#[cfg(not(feature = "generate"))]
fn generated(library: &Library, generator: &str, kernel: &Path, _: &Path) -> Outcome<PathBuf> {
    let folder = kernel.join("generated");
    watch(&folder);
    let is_current = committed_line(kernel) == Some(gradbeam_language::fingerprint_line(generator, library));
    if is_current { Ok(folder) } else { Err(STALE.into()) }
}

fn run() -> Outcome<()> {
    let kernel = PathBuf::from(std::env::var("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let generator = generator(&kernel)?;
    let library = library(&kernel)?;
    let folder = generated(&library, &generator, &kernel, &out)?;
    println!("cargo::rustc-env=GRADBEAM_GENERATED={}", folder.display());
    println!("cargo::rustc-env=GRADBEAM_GENERATOR={generator}");
    let sources: Vec<_> = library.sources.iter().map(|source| (&source.name, source.fragment, &source.text)).collect();
    Ok(std::fs::write(out.join("sources.rs"), format!("&{sources:?}"))?)
}

fn main() {
    if let Err(error) = run() {
        for line in error.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}
