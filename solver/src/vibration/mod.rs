//! Small motions exp(st) about an equilibrium: (K + sC + s²M) φ = 0.

mod analyser;
mod bound;
mod complex_lu;
mod dense;
mod derivative;
mod estimates;
mod factors;
mod francis;
mod lanczos;
mod motion;
mod outlook;
mod pencil;
mod reduced;
mod search;
mod selection;
mod spectrum;
mod subspace;
mod survey;
mod tridiagonal;

pub use analyser::{Analyser, Eigenpairs, eigenpairs_of, spectrum_of};
pub use dense::{Dense, dense_pencil};
pub use derivative::RootRates;
pub use spectrum::{MODE_LIMIT, Mode, Root, Scope, Spectrum, Verdict};
