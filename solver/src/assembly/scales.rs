//! How large each further unknown gets, and whether the work is a saddle in it.

/// Each list has one for each further unknown.
#[derive(Clone)]
pub struct Scales<V> {
    /// One over the value that goes with a bend of one radian: it has as much energy, or follows from that bend.
    pub per_size: Vec<V>,
    /// The same, or one over the value that causes such a bend if that is greater. Both are zero for a multiplier, which is a
    /// force, and for a number that is held.
    pub per_radian: Vec<V>,
    /// Span after span: one if the work is a saddle in it or has it as a multiplier, and else zero.
    pub is_saddle: Vec<Vec<V>>,
    /// The negative eigenvalues that those give a stable beam.
    pub saddles: V,
    /// Positive if an elimination in a fixed order would meet pivots that are zero or tiny.
    pub needs_pivoting: V,
}

impl<V: Copy> Scales<V> {
    /// All zero.
    pub(super) fn new(zero: V, spans: usize, unknowns: usize) -> Self {
        let zeros = vec![zero; unknowns];
        Self {
            per_size: zeros.clone(),
            per_radian: zeros.clone(),
            is_saddle: vec![zeros; spans],
            saddles: zero,
            needs_pivoting: zero,
        }
    }
}
