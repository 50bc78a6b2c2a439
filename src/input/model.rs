//! Finds a case's model: a built-in one by its name, or a user's own from its file or its text.

use crate::error::Error;
use crate::files::read_text;
use gradbeam_kernel::{Model, Outfit};
use gradbeam_language::{SOURCE_LIMIT, Source, nearest, normalise};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The largest model source, in MiB.
const SIZE_LIMIT: u64 = 1;
const ENDING: &str = "vw";
/// What a model that is given as text is called.
const TEXT_NAME: &str = "<model>";
/// An optimiser opens one case again and again, so this many loaded models are kept.
const KEPT: usize = 8;

static RECENT: Mutex<Vec<(Vec<Source>, Arc<Outfit>)>> = Mutex::new(Vec::new());

/// The text of each file of a model, by its path from the case's folder.
pub type ModelFiles = Vec<(String, String)>;

/// Where a model's files are.
#[derive(Clone, Copy)]
pub struct Shelf<'s> {
    pub folder: &'s Path,
    /// If they were read before, perhaps on another machine, the folder is not looked at.
    pub files: Option<&'s [(String, String)]>,
}

/// A model with its parts, and the files that it was read from.
pub struct Opened {
    pub outfit: Arc<Outfit>,
    pub files: ModelFiles,
}

impl Shelf<'_> {
    pub fn here() -> Self {
        Self { folder: Path::new(""), files: None }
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

    /// `reference` is a name, a path or a source. `blame` words an error that has no place in a source.
    pub fn open(&self, reference: &str, blame: impl Fn(String) -> Error) -> Result<Opened, Error> {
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
            return Ok(Opened { outfit: outfit_of(&self.built_in(reference).map_err(blame)?)?, files });
        };

        let mut sources = vec![root];
        let mut next = 0;
        while let Some(child) = sources.get(next).filter(|_| next < SOURCE_LIMIT) {
            for name in child.parents().map_err(Error::input)? {
                let places =
                    [beside.clone(), beside.join("parts")].map(|folder| folder.join(format!("{name}.{ENDING}")));
                // The same on every system, since it is stored with the results.
                let paths = places.map(|place| place.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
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
        Ok(Opened { outfit: load(sources)?, files })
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

pub fn is_path_of_source(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(ENDING))
}

/// The parts of a built-in model.
fn outfit_of(model: &Arc<Model>) -> Result<Arc<Outfit>, Error> {
    let is_its = |outfit: &Outfit| Arc::ptr_eq(&outfit.model, model);
    remembered(Vec::new(), is_its, |_| Ok(model.clone()))
}

fn load(sources: Vec<Source>) -> Result<Arc<Outfit>, Error> {
    remembered(sources, |_| true, |sources| Model::load(sources).map(Arc::new))
}

/// The recent one of these sources that `fits`, or else a new one.
fn remembered(
    sources: Vec<Source>,
    fits: impl Fn(&Outfit) -> bool,
    make: impl Fn(&[Source]) -> Result<Arc<Model>, gradbeam_language::Error>,
) -> Result<Arc<Outfit>, Error> {
    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, outfit)) = recent().iter().find(|(known, outfit)| *known == sources && fits(outfit)) {
        return Ok(outfit.clone());
    }
    let outfit = Arc::new(make(&sources).and_then(Outfit::new).map_err(Error::input)?);
    let mut recent = recent();
    recent.insert(0, (sources, outfit.clone()));
    recent.truncate(KEPT);
    Ok(outfit)
}

/// A model with its parts, by its name, by its path from the working folder, or by its source.
pub fn open_outfit(reference: &str) -> Result<Arc<Outfit>, Error> {
    Ok(Shelf::here().open(reference, Error::Input)?.outfit)
}
