//! Chooses the generated code: made anew with the feature `generate`, or else the committed one if it is current.

use gradbeam_language::{Library, fingerprint_of_checkout};
use std::error::Error;
use std::path::{Path, PathBuf};

type Outcome<T> = Result<T, Box<dyn Error>>;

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
    println!("cargo::rerun-if-changed={}", folder.display());
    let current = gradbeam_language::fingerprint_line(generator, library);
    if std::fs::read_to_string(folder.join("mod.rs")).is_ok_and(|code| code.lines().any(|line| line == current)) {
        return Ok(folder);
    }
    Err("kernel/generated does not match the model sources or the generator. Run `cargo regen`.".into())
}

fn run() -> Outcome<()> {
    let (kernel, out) = (PathBuf::from(std::env::var("CARGO_MANIFEST_DIR")?), PathBuf::from(std::env::var("OUT_DIR")?));
    let (generator, watched) = fingerprint_of_checkout(&kernel.join(".."))?;
    println!("cargo::rerun-if-env-changed=GRADBEAM_MODELS");
    let own = std::env::var_os("GRADBEAM_MODELS").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    match &own {
        Some(_) if !cfg!(feature = "generate") => {
            return Err("GRADBEAM_MODELS is set: add `--features generate`".into());
        }
        Some(folder) if folder.is_relative() => return Err("GRADBEAM_MODELS must be an absolute path".into()),
        _ => {}
    }
    let folders: Vec<PathBuf> = [kernel.join("models")].into_iter().chain(own).collect();
    folders.iter().chain(&watched).for_each(|folder| println!("cargo::rerun-if-changed={}", folder.display()));
    let mut library = Library::default();
    folders.iter().try_for_each(|folder| library.read(folder))?;
    let folder = generated(&library, &generator, &kernel, &out)?;
    println!("cargo::rustc-env=GRADBEAM_GENERATED={}", folder.display());
    println!("cargo::rustc-env=GRADBEAM_GENERATOR={generator}");
    let sources: Vec<_> = library.sources.iter().map(|source| (&source.name, source.part, &source.text)).collect();
    Ok(std::fs::write(out.join("sources.rs"), format!("&{sources:?}"))?)
}

fn main() {
    if let Err(error) = run() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}
