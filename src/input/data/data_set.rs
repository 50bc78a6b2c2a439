//! A table or a field map once it has been read: its function, its file, and what to say where it has no value.

use crate::error::Error;
use crate::files::read_bytes;
use crate::input::measure::Measure;
use crate::input::sheet::SIZE_LIMIT;
use crate::input::shown::Shown;
use gradbeam_kernel::Known;
use gradbeam_language::{Callable, Special, digest};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// A study's record holds the text of a file up to this size in bytes, and of a larger one the digest alone.
const RECORDED_SIZE: usize = 1 << 18;
/// A place is told to so many digits.
const DIGITS: usize = 5;

/// The bytes of a file that a case names.
pub struct Contents<'b> {
    /// What messages call it.
    pub name: String,
    pub bytes: Cow<'b, [u8]>,
    pub file: DataFile,
}

#[derive(Debug, Clone)]
pub struct DataFile {
    /// From the case's folder.
    pub path: String,
    /// Where it was read, unless it was supplied.
    pub location: Option<PathBuf>,
    pub digest: String,
    pub text: Option<String>,
}

impl<'b> Contents<'b> {
    /// One of those that are `supplied`, or else the file at that path from the folder.
    pub fn read(path: &str, folder: &Path, supplied: &[(&str, &'b [u8])]) -> Result<Self, Error> {
        let (bytes, location) = match supplied.iter().find(|(own, _)| *own == path) {
            Some((_, bytes)) if bytes.len() as u64 > SIZE_LIMIT << 20 => {
                return Err(Error::input(format!("{path}: this is over the limit of {SIZE_LIMIT} MiB")));
            }
            Some((_, bytes)) => (Cow::Borrowed(*bytes), None),
            None => (read_bytes(&folder.join(path), SIZE_LIMIT)?.into(), Some(folder.join(path))),
        };
        let text = (bytes.len() <= RECORDED_SIZE).then(|| str::from_utf8(&bytes).ok().map(String::from)).flatten();
        let name = location.as_ref().map_or_else(|| path.into(), |location| location.display().to_string());
        Ok(Self { name, file: DataFile { path: path.into(), location, digest: digest([&bytes]), text }, bytes })
    }
}

#[derive(Debug, Clone)]
pub struct DataSet {
    /// As in "the table `taper`".
    pub title: String,
    pub function: Special,
    pub file: DataFile,
    /// The names of its arguments, and the unit that its file has them in.
    pub arguments: Vec<String>,
    pub unit: Shown,
    pub warnings: Vec<String>,
    /// A warning for a case that has units, if its file has none.
    pub lack_of_units: Option<String>,
}

impl DataSet {
    /// The least and the greatest value of each argument.
    fn ranges(&self) -> Vec<[f64; 2]> {
        let of_table = Known::spline_of(&self.function).map(|spline| vec![spline.range()]);
        of_table.or_else(|| Some(Known::map_of(&self.function)?.ranges().into())).unwrap_or_default()
    }

    fn place(&self, argument: usize, value: f64) -> String {
        format!("{} = {}", self.arguments[argument], self.unit.short_text(value, DIGITS))
    }

    /// The ways to leave it: below and above each argument's range, and for a map into a hole.
    pub fn exits(&self) -> Vec<String> {
        let mut exits = Vec::new();
        for (argument, range) in self.ranges().into_iter().enumerate() {
            let sides = ["below", "above"].into_iter().zip(range);
            exits.extend(sides.map(|(side, end)| format!("{side} {}", self.place(argument, end))));
        }
        exits.extend((self.arguments.len() > 1).then(|| "in a hole, or beyond its outermost points".into()));
        exits.into_iter().map(|exit| format!("{} has no value {exit}", self.title)).collect()
    }

    /// The one of the `exits` that leads to these arguments.
    pub fn exit_to(&self, at: [f64; 2]) -> String {
        let beyond = |([low, high], value): ([f64; 2], f64)| [low - value, value - high].map(|way| way / (high - low));
        let mut ways: Vec<f64> = self.ranges().into_iter().zip(at).flat_map(beyond).collect();
        ways.extend((self.arguments.len() > 1).then_some(0.0));
        let furthest = (0..ways.len()).max_by(|a, b| ways[*a].total_cmp(&ways[*b])).unwrap_or(0);
        self.exits().swap_remove(furthest)
    }

    /// What to say of reading it at arguments where it has no value.
    pub fn misreading(&self, at: [f64; 2]) -> String {
        format!("{}, and is read at {}", self.exit_to(at), self.point(at))
    }

    /// Some arguments, with their names and their unit.
    pub fn point(&self, at: [f64; 2]) -> String {
        Vec::from_iter((0..self.arguments.len()).map(|argument| self.place(argument, at[argument]))).join(", ")
    }
}

/// A table of two columns, as a function.
#[derive(Debug, Clone)]
pub struct Curve {
    pub callable: Callable,
    /// Of its argument and of its value.
    pub measures: [Measure; 2],
    pub data: DataSet,
    pub is_called_by_model: bool,
}
