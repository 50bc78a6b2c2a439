//! Reading users' files, and writing results so that nothing is left half done.

use crate::error::Error;
use gradbeam_language::{decode, normalise};
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// How a zip archive, such as an .xlsx workbook, and an .xls workbook begin.
pub const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const XLS_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";
/// This path stands for the standard output on every system.
pub const STANDARD_OUTPUT: &str = "/dev/stdout";
/// How the message starts when an output is locked.
pub const IN_USE: &str = "another run is writing";
/// The most links that lead to one file.
const LINK_LIMIT: usize = 40;

/// A file of at most `mebibytes`.
pub fn read_bytes(path: &Path, mebibytes: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(Error::at(path))?;
    file.take((mebibytes << 20) + 1).read_to_end(&mut bytes).map_err(Error::at(path))?;
    if bytes.len() as u64 > mebibytes << 20 {
        return Err(Error::input(format!("{}: the file is over the limit of {mebibytes} MiB", path.display())));
    }
    Ok(bytes)
}

pub fn refuse_workbook(bytes: &[u8]) -> Result<(), String> {
    match bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(XLS_SIGNATURE) {
        true => Err("this is a workbook or an archive; save it as plain text (CSV for a table)".into()),
        false => Ok(()),
    }
}

/// The text of such a file, in any encoding that marks itself.
pub fn read_text(path: &Path, mebibytes: u64) -> Result<String, Error> {
    let bytes = read_bytes(path, mebibytes)?;
    let text = refuse_workbook(&bytes).and_then(|()| decode(&bytes));
    Ok(normalise(&text.map_err(|cause| Error::input(format!("{}: {cause}", path.display())))?))
}

/// `path` with `suffix` added to its name.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Whether the path is a device, a pipe or an open descriptor, which is written in place.
pub fn is_stream(path: &Path) -> bool {
    let descriptors = [STANDARD_OUTPUT, "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    descriptors.iter().any(|descriptor| path.starts_with(descriptor))
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// A descriptor may lead to a file that the shell appends to, so nothing is cut off.
pub fn open_stream(path: &Path) -> Result<Box<dyn Write + Send>, Error> {
    if path == Path::new(STANDARD_OUTPUT) {
        return Ok(Box::new(io::stdout()));
    }
    Ok(Box::new(File::options().append(true).open(path).map_err(Error::at(path))?))
}

/// The file that a path leads to, whether it exists or not, so that a link is written through and not replaced.
pub fn resolved(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.into()), follow).take(LINK_LIMIT).last().unwrap_or_default()
}

/// Whether two paths name one file, be it by a link or in another case.
fn is_same_file(a: &Path, b: &Path) -> bool {
    if a.is_file() && b.is_file() {
        return same_file::is_same_file(a, b).unwrap_or(false);
    }
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let [a, b] = [a, b].map(resolved);
    let names = a.file_name().zip(b.file_name());
    let has_same_name = names.is_some_and(|(a, b)| a == b || ignores_case && a.eq_ignore_ascii_case(b));
    has_same_name && same_file::is_same_file(folder_of(&a), folder_of(&b)).unwrap_or(false)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot write {}: {cause}", path.display()))
}

/// Refuses an output that is one of the `others`.
pub fn ensure_distinct(output: &Path, others: &[&Path]) -> Result<(), Error> {
    match others.iter().any(|other| is_same_file(output, other)) {
        true => Err(cannot_write(output, "this command already reads or writes that file; choose another name")),
        false => Ok(()),
    }
}

/// Refuses, before any work is done, outputs that cannot be written or that are among the inputs or each other.
pub fn ensure_writable(outputs: &[&Path], inputs: &[&Path]) -> Result<(), Error> {
    let mut taken = inputs.to_vec();
    for output in outputs.iter().filter(|output| !is_stream(output)) {
        let file = resolved(output);
        if !folder_of(&file).is_dir() || file.file_name().is_none() {
            return Err(cannot_write(output, "its folder does not exist"));
        } else if file.is_dir() {
            return Err(cannot_write(output, "it is a folder"));
        } else if file.metadata().is_ok_and(|found| found.permissions().readonly()) {
            return Err(cannot_write(output, "it is read-only; make it writable, or choose another name"));
        }
        ensure_distinct(output, &taken)?;
        let trial = draft_of(&file);
        File::create_new(&trial).and_then(|_| fs::remove_file(&trial)).map_err(|cause| cannot_write(output, cause))?;
        taken.push(output);
    }
    Ok(())
}

/// Writes a file whole or not at all.
pub fn write_whole(path: &Path, text: &str) -> Result<(), Error> {
    if is_stream(path) {
        let mut stream = open_stream(path)?;
        return stream.write_all(text.as_bytes()).and_then(|()| stream.flush()).map_err(Error::at(path));
    }
    let path = resolved(path);
    replace_with(&path, |mut draft| draft.write_all(text.as_bytes())).map_err(Error::at(&path))
}

/// A name beside a file that no other run has. It is hidden, so that readers of the folder pass over it.
fn draft_of(path: &Path) -> PathBuf {
    // The process's number may be the same on another node.
    let random = RandomState::new().hash_one(path);
    path.with_file_name(format!(".gradbeam-{random:016x}.writing"))
}

/// Gives a file the mode of the one that it is to replace, where the file system has modes.
pub fn inherit_mode(file: &File, replaced: &Path) {
    if let Ok(found) = replaced.metadata() {
        file.set_permissions(found.permissions()).ok();
    }
}

/// Has `write` fill a draft beside a file, which then takes its place. A draft that fails is removed.
pub fn replace_with(path: &Path, write: impl FnOnce(File) -> io::Result<()>) -> io::Result<()> {
    let draft = draft_of(path);
    let file = File::create_new(&draft)?;
    inherit_mode(&file, path);
    let written = write(file).and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        fs::remove_file(&draft).ok();
    }
    written
}
