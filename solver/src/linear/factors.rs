//! The factors of a tangent with further unknowns, in all lanes.
//!
//! Lanes share one elimination in a fixed order. A lane whose beam needs pivoting has one of its own instead.

use super::chain::{Chain, Link};
use super::front::InOrder;
use super::threshold::Threshold;
use crate::assembly::{ElementLoad, Scales, map_border, set_lane};
use crate::mesh::Mesh;
use gradbeam_kernel::Lanes;

pub struct Factors<V> {
    shared: Chain<V, InOrder>,
    /// For each lane, once any has pivoted.
    own: Vec<Chain<f64, Threshold>>,
    pivoted: Vec<usize>,
    saddles: V,
}

impl<V: Lanes> Factors<V> {
    pub fn new(mesh: &Mesh, zero: V) -> Self {
        Self { shared: Chain::new(mesh, InOrder, zero), own: Vec::new(), pivoted: Vec::new(), saddles: zero }
    }

    /// Starts a factorisation for beams with these scales. With `always_pivots`, every lane does.
    pub fn start(&mut self, mesh: &Mesh, scales: &Scales<V>, always_pivots: bool) {
        let needs = scales.needs_pivoting.lanes();
        self.saddles = scales.saddles;
        self.pivoted.clear();
        self.pivoted.extend((0..needs.len()).filter(|lane| always_pivots || needs[*lane] > 0.0));
        if !self.pivoted.is_empty() {
            self.own.resize_with(needs.len(), || Chain::new(mesh, Threshold::default(), 0.0));
        }
        self.own.iter_mut().for_each(|own| own.strategy.least = None);
    }

    fn shares(&self) -> bool {
        self.pivoted.len() < self.saddles.lanes().len()
    }

    /// Eliminates an element. Call it for each, from the last to the first.
    pub fn factorise(&mut self, mesh: &Mesh, link: &Link<V>) {
        if self.shares() {
            self.shared.factorise(mesh, link);
        }
        for &lane in &self.pivoted {
            let of = |value: V| value.lanes()[lane];
            let own = Link {
                index: link.index,
                tangent: &link.tangent.map(|row| row.map(of)),
                border: &map_border(link.border, of),
                exchanges: &Vec::from_iter(link.exchanges.iter().map(|exchange| exchange.map(of))),
                length: of(link.length),
                bending: of(link.bending),
            };
            self.own[lane].factorise(mesh, &own);
        }
    }

    /// The negative eigenvalues of the beam, once the unknowns in which the work is a saddle have followed it.
    pub fn negatives(&self) -> V {
        let mut negatives = self.shared.negatives;
        self.pivoted.iter().for_each(|&lane| negatives.lanes_mut()[lane] = self.own[lane].negatives);
        vectorized!(negatives, (negatives - self.saddles).magnitude())
    }

    /// In a lane that has pivoted: the least pivot of a further unknown over its scale, with that local unknown.
    pub fn least_pivot(&self, lane: usize) -> Option<(f64, usize)> {
        self.own.get(lane)?.strategy.least
    }

    /// Writes the step that cancels the loads' residuals, and closes their gaps.
    pub fn solve(&mut self, mesh: &Mesh, loads: &[ElementLoad<V>], step: &mut [V]) {
        if self.shares() {
            self.shared.solve(loads, step);
        }
        for &lane in &self.pivoted {
            let of = |value: &V| value.lanes()[lane];
            let of_lane = |load: &ElementLoad<V>| ElementLoad {
                residual: load.residual.each_ref().map(of),
                lift: [0.0; 12],
                further: load.further.iter().map(of).collect(),
                gaps: load.gaps.iter().map(of).collect(),
            };
            let mut own = vec![0.0; mesh.unknowns];
            self.own[lane].solve(&Vec::from_iter(loads.iter().map(of_lane)), &mut own);
            set_lane(step, lane, &own);
        }
    }
}
