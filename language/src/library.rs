//! The sources that models can build on.

use crate::statement::{self, Body, Statement};
use crate::{Callable, Error, Fault, Span, TableFile, decode, digest, normalise};
use std::io;
use std::path::{Path, PathBuf};

/// The largest model source, in bytes.
const SIZE_LIMIT: u64 = 1 << 20;
const TOO_LARGE: &str = "too large: a model source may hold 1 MiB at most";

/// The name of the source of a shipped part is this and the part's. No user's source can have such a name.
const ATTACHED: &str = "attached/";
/// The sources and the receivers of the applied field have this in its place. They are put together for each case, on tapes.
const MAGNETIC: &str = "magnetic/";

#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    pub name: String,
    /// The file, for messages. No two sources of a library have the same.
    pub file: String,
    pub text: String,
    /// A fragment is there to be extended, or holds a part. It is no model of its own.
    pub fragment: bool,
}

impl Source {
    pub(crate) fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        Error::new(&self.file, &self.text, Fault::new(span, message))
    }

    pub(crate) fn statements(&self) -> Result<Vec<Statement>, Error> {
        if self.text.len() as u64 > SIZE_LIMIT {
            return Err(self.error(&(SIZE_LIMIT as usize..self.text.len()), TOO_LARGE));
        }
        statement::parse(&self.text).map_err(|fault| Error::new(&self.file, &self.text, fault))
    }

    /// The name of the shipped part that it holds.
    pub fn shipped_part(&self) -> Option<&str> {
        self.generated_part().or_else(|| self.name.strip_prefix(MAGNETIC))
    }

    /// The name of the shipped part that it holds, if the generator takes that.
    pub(crate) fn generated_part(&self) -> Option<&str> {
        self.name.strip_prefix(ATTACHED)
    }

    /// The tables that it names a file for, each with its name and an error at its line.
    pub fn tables(&self) -> Result<Vec<(String, TableFile, Error)>, Error> {
        let table = |Statement { name, span, body }| match body {
            Body::Table(file) => Some((name, file, self.error(&span, ""))),
            _ => None,
        };
        Ok(self.statements()?.into_iter().filter_map(table).collect())
    }

    /// Whether a bracket follows this name anywhere in it.
    pub fn calls(&self, name: &str) -> bool {
        let is_call = |(at, _): (usize, &str)| {
            !self.text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
                && self.text[at + name.len()..].trim_start().starts_with('(')
        };
        self.text.match_indices(name).any(is_call)
    }

    pub fn has_part(&self, name: &str) -> bool {
        let is_it = |statement: &Statement| statement.name == name && matches!(statement.body, Body::Part(..));
        self.statements().is_ok_and(|statements| statements.iter().any(is_it))
    }

    /// The names that it extends.
    pub fn parents(&self) -> Result<Vec<String>, Error> {
        let extending = self.statements()?.into_iter().filter(|statement| matches!(statement.body, Body::Extends));
        Ok(extending.map(|statement| statement.name).collect())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Library {
    pub sources: Vec<Source>,
    /// So many of the first are built in. They extend only each other.
    pub built_in: usize,
    /// For the digest of a text, the earlier text that stands for it in the digests of models.
    pub stand_ins: Vec<(&'static str, &'static str)>,
    /// The special functions that sources may call. Of two with one name, the first holds.
    pub functions: Vec<Callable>,
}

impl Library {
    /// The sources that ship, from their folder.
    pub fn shipped(folder: &Path) -> io::Result<Self> {
        let mut library = Self::default();
        library.read(folder)?;
        for kind in [ATTACHED, MAGNETIC] {
            for path in sources_in(&folder.join(kind))? {
                let name = format!("{kind}{}", path.file_stem().unwrap_or_default().display());
                let text = normalise(&std::fs::read_to_string(&path)?);
                library.sources.push(Source { name, file: path.display().to_string(), text, fragment: true });
            }
        }
        Ok(library)
    }

    /// Adds `folder/*.vw` as models and `folder/parts/*.vw` as fragments.
    pub fn read(&mut self, folder: &Path) -> io::Result<()> {
        let parts = folder.join("parts");
        let parts = if parts.is_dir() { sources_in(&parts)? } else { Vec::new() };
        for (paths, fragment) in [(sources_in(folder)?, false), (parts, true)] {
            for path in paths {
                let file = path.display().to_string();
                let refuse = |cause: &str| io::Error::other(format!("{file}: {cause}"));
                let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                if !name.starts_with(|c: char| c.is_ascii_alphabetic())
                    || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                {
                    return Err(refuse("name the file with letters, digits and `_`, starting with a letter"));
                }
                if let Some(other) = self.source(&name) {
                    return Err(refuse(&format!("the name `{name}` is taken by {}; rename the file", other.file)));
                }
                if path.metadata()?.len() > SIZE_LIMIT {
                    return Err(refuse(TOO_LARGE));
                }
                let text = normalise(&decode(&std::fs::read(&path)?).map_err(|cause| refuse(&cause))?);
                self.sources.push(Source { name, file, text, fragment });
            }
        }
        Ok(())
    }

    pub fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| source.name == name)
    }

    /// The digest of a model that has these sources.
    pub(crate) fn digest<'s>(&self, sources: impl Iterator<Item = &'s Source>) -> String {
        digest(sources.map(|source| {
            let own = digest([&source.text]);
            self.stand_ins
                .iter()
                .find(|(present, _)| *present == own)
                .map_or(source.text.as_str(), |(_, earlier)| earlier)
        }))
    }

    /// The source of a shipped part.
    pub fn part(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| source.shipped_part() == Some(name))
    }

    /// What `child` means by a name that it extends. A user's file comes before a built-in model, unless it is the child.
    pub(crate) fn parent(&self, child: &Source, name: &str) -> Option<&Source> {
        let built_in = &self.sources[..self.built_in];
        let visible = if built_in.iter().any(|source| source.file == child.file) { built_in } else { &self.sources };
        visible.iter().rfind(|source| source.name == name && source.file != child.file).or_else(|| self.source(name))
    }
}

fn sources_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = visible_entries(folder)?;
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "vw"));
    Ok(paths)
}

/// What a folder holds, in order, but for hidden files such as those that editors leave.
pub(crate) fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = folder.read_dir().map_err(|cause| io::Error::other(format!("{}: {cause}", folder.display())))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.file_name().is_none_or(|name| !name.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    Ok(paths)
}
