//! The driver.

use crate::emission::joint_routines;
use crate::error::Error;
use crate::files::{Files, HEADER};
use crate::integration::element_routines;
use crate::registry::Registry;
use gradbeam_language::{JOINT, Library, Placement, Recipe, fingerprint_line};
use proc_macro2::TokenStream;
use std::fs::File;
use std::sync::OnceLock;
use std::time::Duration;

/// The last holder's lock and its instance of Symbolica end in no fixed order, but within this time.
const HANDOVER: Duration = Duration::from_millis(100);

/// Generates every model of `library`. `generator` is the fingerprint of this generator's source.
pub fn generate(library: &Library, generator: &str) -> Result<Files, Error> {
    let resolved = |recipe: Recipe| recipe.resolve(library).map(|model| (recipe, model));
    let mut models = Recipe::all(library).map(resolved).collect::<Result<Vec<_>, _>>()?;
    // A part at a point has a few operations, and runs from a tape.
    models.retain(|(_, model)| model.placement != Some(Placement::Point) && !model.terms.is_empty());
    // A shared term lands in the file of the first model that has it.
    models.sort_by_key(|(recipe, model)| {
        (
            !matches!(recipe, Recipe::Model(_)),
            model.is_extended(),
            model.ancestors,
            std::cmp::Reverse(model.terms.len()),
        )
    });
    wait_for_symbolica()?;

    let mut registry = Registry::default();
    let mut modules = vec![("element".to_string(), element_routines())];
    for (recipe, model) in &models {
        let code = match recipe {
            Recipe::Joint => joint_routines(model).map_err(|cause| Error::Model { model: JOINT.into(), cause })?,
            _ => registry.add(recipe, model)?,
        };
        modules.push((recipe.module(), code));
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
