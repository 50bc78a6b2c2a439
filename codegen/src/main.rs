//! `cargo regen`: regenerates `kernel/generated` from `kernel/models`.

use gradbeam_codegen::{generate, stale, write};
use gradbeam_language::{Library, generator_fingerprint};
use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: cargo regen [--check | --models FOLDER --out FOLDER]";

fn run(arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().ok_or("the generator is outside its checkout")?;
    let generator = generator_fingerprint(checkout)?;
    let committed = checkout.join("kernel/generated");
    let mut library = Library::shipped(&checkout.join("kernel/models"))?;
    match arguments {
        [] => write(&generate(&library, &generator)?, &committed)?,
        ["--models", models, "--out", out] => {
            library.read(Path::new(models))?;
            write(&generate(&library, &generator)?, Path::new(out))?;
        }
        ["--check"] => {
            let names = stale(&generate(&library, &generator)?, &committed)?;
            if !names.is_empty() {
                return Err(format!("out of date in kernel/generated: {}; run `cargo regen`", names.join(", ")).into());
            }
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
