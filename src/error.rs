//! What can go wrong, and where in the input.

use crate::failure::Unsolved;
use std::path::Path;

/// What can go wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input. The message names the place and the cause; [`Error::location`] gives the place as numbers.
    #[error("{0}")]
    Input(String),
    /// A file cannot be read or written.
    #[error("{file}: {cause}")]
    File {
        /// Its name.
        file: String,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The run was stopped through its [`Control`](crate::Control).
    #[error("interrupted")]
    Cancelled,
    /// No equilibrium was found. Calls that give a [`Report`](crate::Report) or rows have this in their `status` instead.
    #[error(transparent)]
    Unsolved(#[from] Unsolved),
}

/// Where a mistake is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The file, or the name that a text was parsed under.
    pub file: &'a str,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1. A mistake in a table has none.
    pub column: Option<usize>,
}

impl Error {
    /// Where bad input is, if it is in a case file or a table.
    ///
    /// ```
    /// let error = gradbeam::Case::parse("beam.toml", "[beam]\nlength = 1\nelemnts = 8").unwrap_err();
    /// let location = error.location().unwrap();
    /// assert_eq!((location.file, location.line, location.column), ("beam.toml", 3, Some(1)));
    /// ```
    pub fn location(&self) -> Option<Location<'_>> {
        // Programs match on `Input(String)`, so the place is kept in that text, as `FILE:LINE[:COLUMN]: CAUSE`.
        let Self::Input(message) = self else { return None };
        let first_line = message.lines().next()?;
        first_line.match_indices(": ").find_map(|(end, _)| Location::read(&first_line[..end]))
    }

    pub(crate) fn input(message: impl std::fmt::Display) -> Self {
        Self::Input(message.to_string())
    }

    /// Bad input on a line of a file.
    pub(crate) fn on_line(file: &str, line: u64, cause: impl std::fmt::Display) -> Self {
        Self::Input(format!("{file}:{line}: {cause}"))
    }

    /// For `map_err`.
    pub(crate) fn at<E: Into<std::io::Error>>(path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self::File { file: path.display().to_string(), cause: cause.into() }
    }
}

impl<'a> Location<'a> {
    fn read(place: &'a str) -> Option<Self> {
        let split_number = |text: &'a str| {
            let (before, digits) = text.rsplit_once(':')?;
            Some((before, digits.parse::<usize>().ok()?))
        };
        let (before, last) = split_number(place)?;
        Some(match split_number(before) {
            Some((file, line)) => Self { file, line, column: Some(last) },
            None => Self { file: before, line: last, column: None },
        })
    }
}
