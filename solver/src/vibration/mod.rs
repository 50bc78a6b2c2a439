//! Small motions exp(st) about an equilibrium: (K + sC + s²M) φ = 0.

mod analyser;
mod derivative;
mod lanczos;
mod motion;
mod pencil;
mod ritz;
mod search;
mod spectrum;
mod subspace;
mod tridiagonal;

pub use analyser::{Analyser, Eigenpairs, eigenpairs_of, spectrum_of};
pub use derivative::RootRates;
pub use spectrum::{MODE_LIMIT, Mode, Root, Spectrum};
