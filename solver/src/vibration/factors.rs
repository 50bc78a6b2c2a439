//! The factors of a sum of K, C and M, on a mesh with `Ties` or without.

use crate::assembly::{ElementLoad, Exchanges, Extent, Matrix, Scales, System};
use crate::linear::{Elimination, Factors, Link, PivotPlace};
use crate::mesh::{LEFT, Mesh, PLAIN, RIGHT, Role};
use gradbeam_kernel::{BorderRow, Lanes};

pub enum PencilFactors<V> {
    Plain(Elimination<V>),
    Tied(Box<Tied<V>>),
}

pub struct Tied<V> {
    factors: Factors<V>,
    /// Of each element.
    exchanges: Vec<Exchanges<V>>,
    loads: Vec<ElementLoad<V>>,
    scales: Scales<V>,
    bending: V,
}

impl<V: Lanes> PencilFactors<V> {
    /// Takes up the states of the last `refresh`, on the mesh of their motions.
    pub fn update(this: &mut Option<Self>, system: &System<V>) {
        if system.mesh.ties.is_none() {
            this.get_or_insert_with(|| Self::Plain(Elimination::new(&system.mesh, system.zero)));
            return;
        }
        let (factors, loads) = match this.take() {
            Some(Self::Tied(tied)) => (tied.factors, tied.loads),
            _ => (Factors::new(&system.mesh, system.zero), ElementLoad::none(system)),
        };
        let exchanges = (0..loads.len()).map(|index| system.exchanges(index)).collect();
        let bending = system.loading.bending_force * system.loading.length * system.loading.length;
        let scales = system.scales().clone();
        *this = Some(Self::Tied(Tied { factors, exchanges, loads, scales, bending }.into()));
    }

    /// Eliminates an element, and spoils its matrix. Call it for each, from the last to the first.
    #[inline(always)]
    pub fn factorise(
        &mut self,
        mesh: &Mesh,
        index: usize,
        extent: &Extent<V>,
        tangent: &mut Matrix<V>,
        border: &[BorderRow<V>],
    ) {
        match self {
            Self::Plain(elimination) => elimination.factorise(mesh, index, extent, tangent),
            Self::Tied(tied) => {
                if index + 1 == mesh.elements.len() {
                    tied.factors.start(mesh, &tied.scales, false);
                }
                let (exchanges, bending) = (&tied.exchanges[index], tied.bending);
                tied.factors
                    .factorise(mesh, &Link { index, tangent, border, exchanges, length: extent.length(), bending });
            }
        }
    }

    pub fn negatives(&self) -> V {
        match self {
            Self::Plain(elimination) => elimination.negatives(),
            Self::Tied(tied) => tied.factors.negatives(),
        }
    }

    /// Writes the step that cancels these forces.
    #[inline(always)]
    pub fn solve(&mut self, mesh: &Mesh, extents: &[Extent<V>], forces: &[[V; 12]], step: &mut [V]) {
        match self {
            Self::Plain(elimination) => {
                for (index, extent) in extents.iter().enumerate().rev() {
                    elimination.forward(mesh, index, extent, &forces[index]);
                }
                elimination.backward(mesh, extents, step);
            }
            Self::Tied(tied) => {
                for (index, load) in tied.loads.iter_mut().enumerate() {
                    load.residual = forces[index];
                    load.further.copy_from_slice(&forces[extents.len()..].as_flattened()[mesh.further.of(index)]);
                }
                tied.factors.solve(mesh, &tied.loads, step);
            }
        }
    }

    /// One for each motion that the supports allow. With `Ties`, its index is that of a local unknown.
    pub fn pivots(&self, mesh: &Mesh) -> Vec<PivotPlace> {
        match self {
            Self::Plain(elimination) => elimination.pivots(mesh),
            Self::Tied(_) => mesh.ties().free().map(|(element, index)| PivotPlace { element, index }).collect(),
        }
    }

    /// Takes the forces off the unknowns in which the work is a saddle. Under the rest, those follow the beam.
    pub fn unload_saddles(&self, mesh: &Mesh, forces: &mut [[V; 12]]) {
        let Self::Tied(tied) = self else { return };
        let further = forces[mesh.elements.len()..].as_flattened_mut();
        for (index, element) in mesh.elements.iter().enumerate() {
            for (unknown, is_saddle) in mesh.further.unknowns.iter().zip(&tied.scales.is_saddle[element.span]) {
                for force in &mut further[mesh.further.of(index)][unknown.own.clone()] {
                    *force = is_saddle.if_positive(force.splat(0.0), *force);
                }
            }
        }
    }

    /// Has a motion keep the quantities that are no unknowns held or tied again, after round-off.
    pub fn conform(&self, mesh: &Mesh, motion: &mut [[V; 12]]) {
        let Self::Tied(tied) = self else { return };
        let (plain, further) = motion.split_at_mut(mesh.elements.len());
        let further = further.as_flattened_mut();
        // The steps of the quantities on the right of the element before.
        let mut before: Vec<V> = Vec::new();
        for (index, exchanges) in tied.exchanges.iter().enumerate().filter(|(_, exchanges)| !exchanges.is_empty()) {
            let mut local = [&plain[index][..], &further[mesh.further.of(index)]].concat();
            exchanges.iter().for_each(|exchange| local[exchange.local] = exchange.of_step(&local));
            let ends = mesh.further.coordinates(LEFT).zip(mesh.further.coordinates(RIGHT));
            let across: Vec<(usize, usize)> = ends.collect();
            for own in exchanges.iter().map(|exchange| exchange.local) {
                match (mesh.ties().roles[index][own], across.iter().find(|(left, _)| *left == own)) {
                    (Role::Held, _) => local[own] = local[own].splat(0.0),
                    (Role::Tied, Some((_, right))) => local[own] = before[*right],
                    _ => {}
                }
            }
            before.clone_from(&local);
            exchanges.iter().rev().for_each(|exchange| exchange.push_forward(&mut local, |own| own));
            plain[index].copy_from_slice(&local[..PLAIN]);
            further[mesh.further.of(index)].copy_from_slice(&local[PLAIN..]);
        }
    }
}
