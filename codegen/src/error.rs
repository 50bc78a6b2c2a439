//! Why nothing was generated.

use crate::symbolic::Refusal;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Source(#[from] gradbeam_language::Error),
    #[error("{model}: {cause}")]
    Model { model: String, cause: Refusal },
    #[error("the generator wrote invalid Rust: {0}")]
    Syntax(#[from] syn::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
