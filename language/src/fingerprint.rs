//! Digests that tie generated code to its generator and its sources.

use crate::digest::digest;
use crate::library::{Library, visible_entries};
use std::io;
use std::path::{Path, PathBuf};

/// The folders of a checkout that hold the generator.
pub const GENERATOR_FOLDERS: [&str; 2] = ["language/src", "codegen/src"];
const LINE_START: &str = "// Fingerprint: generator ";

/// The fingerprint of the generator's code in a checkout. Blank lines and lines of comment do not count.
pub fn generator_fingerprint(checkout: &Path) -> io::Result<String> {
    let mut paths = Vec::new();
    for folder in GENERATOR_FOLDERS {
        add_rust_files(&checkout.join(folder), &mut paths)?;
    }
    let texts = paths.iter().map(std::fs::read_to_string).collect::<io::Result<Vec<_>>>()?;
    let lines = texts.iter().flat_map(|text| text.lines()).map(str::trim);
    Ok(digest(lines.filter(|line| !line.is_empty() && !line.starts_with("//"))))
}

/// In order, and from all subfolders.
fn add_rust_files(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for path in visible_entries(folder)? {
        if path.is_dir() {
            add_rust_files(&path, found)?;
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            found.push(path);
        }
    }
    Ok(())
}

/// The line of generated code that ties it to its generator and its sources.
pub fn fingerprint_line(generator: &str, library: &Library) -> String {
    let sources = digest(library.sources.iter().flat_map(|source| [&source.name, &source.text]));
    format!("{LINE_START}{generator}, sources {sources}")
}

/// The generator that such a line names.
pub fn generator_in_line(line: &str) -> Option<&str> {
    line.strip_prefix(LINE_START)?.split(',').next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_in_any_subfolder_counts_and_comments_do_not() {
        let checkout = tempfile::tempdir().unwrap();
        let fingerprint_with = |code: &str| {
            for folder in GENERATOR_FOLDERS {
                let deep = checkout.path().join(folder).join("stage/part");
                std::fs::create_dir_all(&deep).unwrap();
                std::fs::write(deep.join("file.rs"), code).unwrap();
            }
            generator_fingerprint(checkout.path()).unwrap()
        };
        let plain = fingerprint_with("const A: u8 = 1;\n");
        assert_eq!(fingerprint_with("//! A file.\r\n\r\n    /// One.\r\nconst A: u8 = 1;\r\n"), plain);
        assert_ne!(fingerprint_with("const A: u8 = 2;\n"), plain);
    }
}
