//! Reading users' files, and writing results so that nothing is left half done.

use crate::error::Error;
use gradbeam_language::{decode, normalise};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// How a zip archive, such as an .xlsx workbook, and an .xls workbook begin.
const WORKBOOK_SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

/// The text of a file of at most `mebibytes`, in any encoding that marks itself.
pub fn read_text(path: &Path, mebibytes: u64) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(Error::at(path))?;
    file.take((mebibytes << 20) + 1).read_to_end(&mut bytes).map_err(Error::at(path))?;
    let refuse = |cause: String| Error::input(format!("{}: {cause}", path.display()));
    if bytes.len() as u64 > mebibytes << 20 {
        return Err(refuse(format!("the file is over the limit of {mebibytes} MiB")));
    }
    if WORKBOOK_SIGNATURES.iter().any(|signature| bytes.starts_with(signature)) {
        return Err(refuse("this is a workbook or an archive; save it as plain text (CSV for a table)".into()));
    }
    Ok(normalise(&decode(&bytes).map_err(refuse)?))
}

/// `path` with `suffix` added to its name.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Whether the path is a device or a pipe, which is written in place.
pub fn is_stream(path: &Path) -> bool {
    path.starts_with("/dev/fd")
        || path == Path::new("/dev/stdout")
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file that a path leads to, so that a link is written through and not replaced.
pub fn resolved(path: &Path) -> PathBuf {
    if path.is_symlink() { path.canonicalize().unwrap_or_else(|_| path.into()) } else { path.into() }
}

/// Refuses, before any work is done, outputs that cannot be written or that are among the inputs or each other.
pub fn ensure_writable(outputs: &[&Path], inputs: &[&Path]) -> Result<(), Error> {
    let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    for output in outputs.iter().filter(|output| !is_stream(output)) {
        let refuse = |cause: &str| Err(Error::input(format!("cannot write {}: {cause}", output.display())));
        let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (Ok(folder), Some(name)) = (folder.canonicalize(), output.file_name()) else {
            return refuse("its folder does not exist");
        };
        let whole = resolved(&folder.join(name));
        if output.is_dir() {
            return refuse("it is a folder");
        } else if taken.contains(&whole) {
            return refuse("this command already reads or writes that file; choose another name");
        }
        taken.push(whole);
    }
    Ok(())
}

/// Writes a file whole or not at all.
pub fn write_whole(path: &Path, text: &str) -> Result<(), Error> {
    if is_stream(path) {
        return std::fs::write(path, text).map_err(Error::at(path));
    }
    let path = resolved(path);
    replace_with(&path, |draft| std::fs::write(draft, text)).map_err(Error::at(&path))
}

/// Has `write` make a draft beside a file, which then takes its place. A draft that fails is removed.
pub fn replace_with(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let draft = beside(path, ".writing");
    let written = write(&draft).and_then(|()| std::fs::rename(&draft, path));
    if written.is_err() {
        std::fs::remove_file(&draft).ok();
    }
    written
}
