//! What a study is asked, beyond its case.

use crate::input::Table;
use gradbeam_solver::Tangent;

/// The options of `gradbeam sweep`. Start from `StudyOptions::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// The results to give. Empty for the usual ones.
    pub columns: Vec<String>,
    /// Cases from a table. Each of its rows is combined with the whole of `[sweep]`.
    pub table: Option<Table>,
    /// Make the rows of that table one trajectory, in which each starts from the one before.
    pub follow: bool,
    /// Also give u, w and θ at this many evenly spaced points.
    pub shape: usize,
    /// Also give the exact derivatives of the results by these names.
    pub sensitivities: Vec<String>,
    /// Run part I of N. I counts from 1, and 0 is the same part as N.
    pub shard: Option<(u64, u64)>,
    /// Zero for all cores.
    pub threads: usize,
    /// Any but the exact tangent takes the cases one at a time.
    pub tangent: Tangent,
    /// `avx512`, `avx2`, `neon` or `scalar`. `None` for the widest that the processor has.
    pub instructions: Option<String>,
    /// How many columns an earlier run of this study had. Usual columns that its release lacked are left out.
    #[doc(hidden)]
    pub earlier_width: Option<usize>,
    /// An earlier run of this study was of a release that carried a column with `NaN` in it as text.
    #[doc(hidden)]
    pub gaps_as_text: bool,
}
