//! `gradbeam export`.

use crate::arguments::{self, is_printed};
use crate::console::{Verdict, warn};
use crate::open::ensure_one_printer;
use gradbeam::{Error, Export};

pub fn export(arguments: &arguments::Export) -> Result<Verdict, Error> {
    ensure_one_printer(&[is_printed(&arguments.output), is_printed(&arguments.deck)])?;
    let mut export = Export::new(&arguments.model);
    export.parameters.clone_from(&arguments.parameters);
    export.settings.clone_from(&arguments.settings);
    export.name.clone_from(&arguments.name);
    warn(export.write(arguments.to, arguments.output.as_deref(), arguments.deck.as_deref())?.warnings());
    Ok(Verdict::Done)
}
