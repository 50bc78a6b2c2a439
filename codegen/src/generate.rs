//! The driver.

use crate::emission::joint_routines;
use crate::error::Error;
use crate::files::{Files, HEADER};
use crate::integration::element_routines;
use crate::registry::{JOINT, Registry, module_name};
use gradbeam_language::{Library, fingerprint_line, resolve};
use proc_macro2::TokenStream;
use std::fs::File;
use std::sync::OnceLock;
use std::time::Duration;

/// The last holder's lock and its instance of Symbolica end in no fixed order, but within this time.
const HANDOVER: Duration = Duration::from_millis(100);

/// Generates every model of `library`. `generator` is the fingerprint of this generator's source.
pub fn generate(library: &Library, generator: &str) -> Result<Files, Error> {
    let sources = library.sources.iter().filter(|source| !source.part || source.name == JOINT);
    let mut models = sources.map(|source| resolve(library, source)).collect::<Result<Vec<_>, _>>()?;
    // A shared term lands in the file of the first model that has it.
    models.sort_by_key(|model| (model.ancestors, std::cmp::Reverse(model.terms.len())));
    wait_for_symbolica()?;

    let mut registry = Registry::default();
    let mut modules = vec![("element".to_string(), element_routines())];
    for model in &models {
        let code = match model.name.as_str() {
            JOINT => joint_routines(model).map_err(|cause| Error::Model { model: JOINT.into(), cause })?,
            _ => registry.add(model)?,
        };
        modules.push((module_name(&model.name), code));
    }

    let root = registry.root(modules.iter().map(|(name, _)| name.as_str()));
    let mut files = Files::from([("mod.rs".into(), render(&(fingerprint_line(generator, library) + "\n"), root)?)]);
    for (name, code) in modules {
        files.insert(format!("{name}.rs"), render("", code)?);
    }
    Ok(files)
}

fn render(comment: &str, code: TokenStream) -> Result<String, Error> {
    Ok(format!("{HEADER}\n{comment}\n{}", prettyplease::unparse(&syn::parse2(code)?)))
}

/// Symbolica permits one instance a machine. An instance lives until its process ends, and so does this lock.
fn wait_for_symbolica() -> std::io::Result<()> {
    static LOCK: OnceLock<File> = OnceLock::new();
    if LOCK.get().is_none() {
        let path = std::env::temp_dir().join("gradbeam-symbolica.lock");
        let file = File::open(&path).or_else(|_| File::create(&path))?;
        file.lock()?;
        LOCK.get_or_init(|| file);
        std::thread::sleep(HANDOVER);
    }
    Ok(())
}
