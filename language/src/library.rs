//! The sources that models can build on, and their fingerprints.

use crate::{Error, Model, decode, normalise, resolve};
use sha2::{Digest, Sha256};
use std::io;
use std::path::{Path, PathBuf};

/// The largest model source, in bytes.
const SIZE_LIMIT: u64 = 1 << 20;

#[derive(Debug, Clone)]
pub struct Source {
    pub name: String,
    /// The file, for messages.
    pub file: String,
    pub text: String,
    /// A part is there to be extended, and is no model of its own.
    pub part: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Library {
    pub sources: Vec<Source>,
}

impl Library {
    /// Adds `folder/*.vw` as models and `folder/parts/*.vw` as parts.
    pub fn read(&mut self, folder: &Path) -> io::Result<()> {
        let parts = folder.join("parts");
        let parts = if parts.is_dir() { files(&parts, "vw")? } else { Vec::new() };
        for (paths, part) in [(files(folder, "vw")?, false), (parts, true)] {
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
                    return Err(refuse("a model source may hold 1 MiB at most"));
                }
                let text = normalise(&decode(&std::fs::read(&path)?).map_err(|cause| refuse(&cause))?);
                self.sources.push(Source { name, file, text, part });
            }
        }
        Ok(())
    }

    pub fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| source.name == name)
    }

    pub fn model(&self, source: &Source) -> Result<Model, Error> {
        resolve::model(self, source)
    }
}

fn files(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let entries = folder.read_dir().map_err(|cause| io::Error::other(format!("{}: {cause}", folder.display())))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    let hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| path.extension().is_some_and(|found| found == extension) && !hidden(path));
    paths.sort();
    Ok(paths)
}

/// 128 bits of SHA-256 over a list of texts, in hexadecimal.
pub fn digest<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.as_ref().len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().iter().take(16).map(|byte| format!("{byte:02x}")).collect()
}

/// The fingerprint of the generator in a checkout, and the folders that it covers.
pub fn fingerprint_of_checkout(root: &Path) -> io::Result<(String, [PathBuf; 2])> {
    let folders = ["language/src", "codegen/src"].map(|folder| root.join(folder));
    let mut texts = Vec::new();
    for folder in &folders {
        for path in files(folder, "rs")? {
            texts.push(std::fs::read_to_string(path)?.replace("\r\n", "\n"));
        }
    }
    Ok((digest(texts), folders))
}

/// The line of generated code that ties it to its generator and its sources.
pub fn fingerprint_line(generator: &str, library: &Library) -> String {
    let sources = digest(library.sources.iter().flat_map(|source| [&source.name, &source.text]));
    format!("// Fingerprint: generator {generator}, sources {sources}")
}
