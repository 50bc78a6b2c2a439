//! `cargo regen`: regenerates `kernel/generated` from `kernel/models`.

use gradbeam_codegen::{generate, stale, write};
use gradbeam_language::{Library, fingerprint_of_checkout};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const USAGE: &str = "usage: cargo regen [--check | --models FOLDER --out FOLDER]";

fn run() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().ok_or("the generator is outside its checkout")?;
    let mut library = Library::default();
    library.read(&root.join("kernel/models"))?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (check, out) = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => (false, root.join("kernel/generated")),
        ["--check"] => (true, root.join("kernel/generated")),
        ["--models", models, "--out", out] => {
            library.read(Path::new(models))?;
            (false, PathBuf::from(out))
        }
        _ => return Err(USAGE.into()),
    };
    let files = generate(&library, &fingerprint_of_checkout(root)?.0)?;
    if !check {
        return Ok(write(&files, &out)?);
    }
    match &stale(&files, &out)?[..] {
        [] => Ok(()),
        names => Err(format!("out of date in kernel/generated: {}; run `cargo regen`", names.join(", ")).into()),
    }
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
