//! What a row that is solved tells its neighbours in a grid.

use super::way::Way;
use crate::mesh::{Layout, Mesh};
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

/// Rows beside an anchor may have the mesh before its last, if the error of that is within this share of the tolerance.
const SAFE_SHARE: f64 = 0.5;

/// The mesh and the way of a row, or the worse of those of two rows.
#[derive(Debug, Clone)]
pub struct Footprint {
    pub layout: Rc<Layout>,
    /// Whether the rows between the two have that layout too, unless their input decides it.
    pub shares_layout: bool,
    pub mesh: Arc<Mesh>,
    /// How often an automatic mesh was halved, and its estimated error.
    pub level: u32,
    pub error: Option<f64>,
    pub way: Way,
    /// Those of its tangent.
    pub negative_pivots: usize,
    /// The load factor at the last critical point of its way, times the input that changes along its line.
    pub critical_load: Option<f64>,
}

#[derive(Debug, Clone)]
pub struct Known {
    /// Its state, and then anything else that is interpolated.
    pub values: Vec<f64>,
    /// The size of its tangent's eigenvalue nearest to zero.
    pub eigenvalue: f64,
    pub footprint: Rc<Footprint>,
    /// The same on the mesh before its last.
    pub coarser: Option<Box<Known>>,
}

impl Known {
    pub fn new(values: Vec<f64>, eigenvalue: f64, footprint: impl Into<Rc<Footprint>>) -> Self {
        Self { values, eigenvalue, footprint: footprint.into(), coarser: None }
    }

    /// Notes the error that it is accepted with, which is that of the `coarser` mesh. That is kept if it would do as well.
    pub(super) fn accept(&mut self, error: f64, tolerance: f64, coarser: Option<&mut Self>) {
        let own = Rc::make_mut(&mut self.footprint);
        own.error = Some(error);
        self.coarser = coarser.filter(|_| error <= SAFE_SHARE * tolerance).map(|coarser| {
            let Footprint { error, way, critical_load, .. } = *own;
            let footprint = Footprint { error, way, critical_load, ..Footprint::clone(&coarser.footprint) };
            Self::new(std::mem::take(&mut coarser.values), coarser.eigenvalue, footprint).into()
        });
    }

    /// How often its coarser mesh was halved, and its last.
    pub fn levels(&self) -> RangeInclusive<u32> {
        self.coarser.as_deref().unwrap_or(self).footprint.level..=self.footprint.level
    }

    /// What it has on a mesh that was halved so often.
    pub fn on_level(&self, level: u32) -> Option<&Self> {
        [Some(self), self.coarser.as_deref()].into_iter().flatten().find(|known| known.footprint.level == level)
    }
}

impl Footprint {
    /// The worse of two, if they have the same mesh and the same flags.
    pub fn with(&self, other: &Self) -> Option<Self> {
        let flags = |Self { level, negative_pivots, way, .. }: &Self| {
            (*level, *negative_pivots, way.passage.snapped, way.passage.unstable_from.is_some())
        };
        (flags(self) == flags(other) && self.layout.topology == other.layout.topology).then(|| Self {
            shares_layout: self.shares_layout && other.shares_layout && self.layout.fractions == other.layout.fractions,
            error: self.error.zip(other.error).map(|(own, other)| own.max(other)),
            way: self.way.with(&other.way),
            critical_load: self.critical_load.or(other.critical_load),
            ..self.clone()
        })
    }
}
