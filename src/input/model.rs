//! Finds a case's model: a built-in one by its name, or a user's own from its file or its text.

use super::data::{Contents, Curve, CurveRequest};
use super::sections::ModelFiles;
use crate::error::Error;
use crate::files::read_text;
use gradbeam_kernel::{Model, Outfit};
use gradbeam_language::{Callable, SOURCE_LIMIT, Source, nearest, normalise};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The largest model source, in MiB.
const SIZE_LIMIT: u64 = 1;
const ENDING: &str = "vw";
/// What a model that is given as text is called.
const TEXT_NAME: &str = "<model>";
/// An optimiser opens one case again and again, so this many loaded models are kept.
const KEPT: usize = 8;

/// The sources of a model, and the tables that they may call.
type Makings = (Vec<Source>, Vec<Callable>);

static RECENT: Mutex<Vec<(Makings, Arc<Outfit>)>> = Mutex::new(Vec::new());

/// Where the files of a case are.
#[derive(Clone, Copy)]
pub struct Shelf<'s> {
    pub folder: &'s Path,
    /// If they were read before, perhaps on another machine, the folder is not looked at.
    pub files: Option<&'s [(String, String)]>,
    /// Tables and field maps that take the place of files at these paths.
    pub data: &'s [(&'s str, &'s [u8])],
}

/// A model with its parts, and the files that it was read from.
pub struct Opened {
    pub outfit: Arc<Outfit>,
    pub files: ModelFiles,
    /// Those of the case, and then those that only the model names.
    pub tables: Vec<Curve>,
}

impl<'s> Shelf<'s> {
    pub fn here() -> Self {
        Self { folder: Path::new(""), files: None, data: &[] }
    }

    /// The table or the field map at a path from the folder.
    pub fn data(&self, path: &str) -> Result<Contents<'s>, Error> {
        Contents::read(path, self.folder, self.data)
    }

    /// Adds the tables that a source at a path from the folder names, unless they are there.
    fn add_tables(&self, source: &Source, path: &str, tables: &mut Vec<Curve>) -> Result<(), Error> {
        for (name, file, mut place) in source.tables().map_err(Error::input)? {
            if tables.iter().all(|table| table.callable.name != name) {
                let contents =
                    self.data(&portable(&Path::new(path).with_file_name("").join(file.path))).map_err(|cause| {
                        place.message = cause.to_string();
                        Error::input(place)
                    })?;
                tables.push(Curve::read(
                    &name,
                    contents,
                    &CurveRequest { is_linear: file.is_linear, ..CurveRequest::default() },
                )?);
            }
        }
        Ok(())
    }

    fn has(&self, path: &str) -> bool {
        self.files.map_or_else(|| self.folder.join(path).is_file(), |files| files.iter().any(|(own, _)| own == path))
    }

    /// The source at a path from the folder.
    fn source(&self, path: &str) -> Result<Source, Error> {
        let file = self.folder.join(path);
        let text = match self.files.into_iter().flatten().find(|(own, _)| own == path) {
            Some((_, text)) => text.clone(),
            None => read_text(&file, SIZE_LIMIT)?,
        };
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Source { name, file: file.display().to_string(), text, fragment: false })
    }

    /// `reference` is a name, a path or a source. `blame` words an error that has no place in a source. `tables_of_case` is told
    /// the user's sources.
    pub fn open(
        &self,
        reference: &str,
        blame: impl Fn(String) -> Error,
        tables_of_case: impl FnOnce(&[Source]) -> Result<Vec<Curve>, Error>,
    ) -> Result<Opened, Error> {
        let read = |path: &str| self.source(path).map_err(|cause| blame(cause.to_string()));
        let mut files = ModelFiles::new();
        let (root, beside) = if reference.trim().contains('\n') {
            let text = normalise(&reference.replace("\r\n", "\n"));
            (Source { name: TEXT_NAME.into(), file: TEXT_NAME.into(), text, fragment: false }, PathBuf::new())
        } else if is_path_of_source(Path::new(reference)) {
            let root = read(reference)?;
            files.push((reference.into(), root.text.clone()));
            (root, Path::new(reference).with_file_name(""))
        } else {
            return Ok(Opened {
                outfit: outfit_of(&self.built_in(reference).map_err(blame)?)?,
                files,
                tables: tables_of_case(&[])?,
            });
        };

        let mut sources = vec![root];
        let mut next = 0;
        while let Some(child) = sources.get(next).filter(|_| next < SOURCE_LIMIT) {
            for name in child.parents().map_err(Error::input)? {
                let places =
                    [beside.clone(), beside.join("parts")].map(|folder| folder.join(format!("{name}.{ENDING}")));
                let paths = places.map(|place| portable(&place));
                if sources.iter().all(|source| source.name != name)
                    && sources.len() <= SOURCE_LIMIT
                    && let Some(path) = paths.into_iter().find(|path| self.has(path))
                {
                    sources.push(read(&path)?);
                    files.push((path, sources[sources.len() - 1].text.clone()));
                }
            }
            next += 1;
        }
        let mut tables = tables_of_case(&sources)?;
        // A model that is given as text has no file.
        let paths =
            std::iter::repeat_n("", sources.len() - files.len()).chain(files.iter().map(|(path, _)| path.as_str()));
        sources.iter().zip(paths).try_for_each(|(source, path)| self.add_tables(source, path, &mut tables))?;
        for table in &mut tables {
            table.is_called_by_model = sources.iter().any(|source| source.calls(&table.callable.name));
        }
        let called =
            tables.iter().filter(|table| table.is_called_by_model).map(|table| table.callable.clone()).collect();
        Ok(Opened { outfit: load((sources, called))?, files, tables })
    }

    fn built_in(&self, name: &str) -> Result<Arc<Model>, String> {
        Model::named(name).cloned().ok_or_else(|| {
            let names: Vec<&str> = Model::all().iter().map(|model| model.kernel.name.as_str()).collect();
            let file = format!("{name}.{ENDING}");
            let hint = match nearest(name, &names) {
                _ if self.has(&file) => format!("; for the file, write `{file}`"),
                hint if hint.is_empty() => format!("; the path of your own ends in .{ENDING}"),
                hint => hint,
            };
            format!("there is no model `{name}`; this build has: {}{hint}", names.join(", "))
        })
    }
}

/// A path in the same form on every system, since it is stored with the results.
fn portable(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub fn is_path_of_source(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(ENDING))
}

/// The parts of a built-in model.
fn outfit_of(model: &Arc<Model>) -> Result<Arc<Outfit>, Error> {
    let is_its = |outfit: &Outfit| Arc::ptr_eq(&outfit.model, model);
    remembered(Makings::default(), is_its, |_| Ok(model.clone()))
}

fn load(makings: Makings) -> Result<Arc<Outfit>, Error> {
    remembered(makings, |_| true, |(sources, tables)| Model::load(sources, tables).map(Arc::new))
}

/// The recent one of these makings that `fits`, or else a new one.
fn remembered(
    makings: Makings,
    fits: impl Fn(&Outfit) -> bool,
    make: impl Fn(&Makings) -> Result<Arc<Model>, gradbeam_language::Error>,
) -> Result<Arc<Outfit>, Error> {
    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, outfit)) = recent().iter().find(|(known, outfit)| *known == makings && fits(outfit)) {
        return Ok(outfit.clone());
    }
    let outfit = Arc::new(make(&makings).and_then(Outfit::new).map_err(Error::input)?);
    let mut recent = recent();
    recent.insert(0, (makings, outfit.clone()));
    recent.truncate(KEPT);
    Ok(outfit)
}

/// A model with its parts, by its name, by its path from the working folder, or by its source.
pub fn open_outfit(reference: &str) -> Result<Arc<Outfit>, Error> {
    Ok(Shelf::here().open(reference, Error::Input, |_| Ok(Vec::new()))?.outfit)
}
