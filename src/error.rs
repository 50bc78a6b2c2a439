//! What can go wrong, short of a case that does not converge: that is a result.

use std::path::Path;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input. The message names the place and the cause.
    #[error("{0}")]
    Input(String),
    #[error("{file}: {cause}")]
    File { file: String, cause: std::io::Error },
    #[error("interrupted")]
    Cancelled,
}

impl Error {
    pub(crate) fn input(message: impl std::fmt::Display) -> Self {
        Self::Input(message.to_string())
    }

    /// For `map_err`.
    pub(crate) fn at<E: Into<std::io::Error>>(path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self::File { file: path.display().to_string(), cause: cause.into() }
    }
}
