//! The derivatives of a special function at one point. They share most of their work, and so are found together.

use gradbeam_language::{Aspect, HIGHEST_PARTIAL, Partial};

pub const HIGHEST: usize = HIGHEST_PARTIAL as usize;

/// By component, and by how often it is differentiated by each argument. A margin or a phase is the first component.
pub type Partials<V> = [[[V; HIGHEST + 1]; HIGHEST + 1]; 2];

/// All derivatives up to a total order: of all components, or of a margin or a phase.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Request {
    pub of: Aspect,
    pub order: usize,
}

impl Request {
    /// The least one that gives a derivative.
    pub fn for_partial(Partial { of, orders: [i, j] }: Partial) -> Self {
        let of = if let Aspect::Component(_) = of { Aspect::Component(0) } else { of };
        Self { of, order: usize::from(i + j).min(HIGHEST) }
    }

    /// Where a derivative is among the `Partials`.
    pub fn place(Partial { of, orders: [i, j] }: Partial) -> [usize; 3] {
        [if let Aspect::Component(component) = of { component } else { 0 }, i, j].map(usize::from)
    }
}
