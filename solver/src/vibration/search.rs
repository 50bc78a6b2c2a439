//! The modes of any problem, in every lane at once. A subspace takes up their residuals until none is left.

use super::estimates::Estimates;
use super::motion::{Motion, across, add};
use super::pencil::{CONFIRMED_ABOVE, Pencil};
use super::reduced::{Eigentriple, Reduced};
use super::selection::{Demand, Ritz, Selection, select};
use super::spectrum::{CROWDED, Root, is_crowded};
use super::subspace::Subspace;
use crate::assembly::Side;
use gradbeam_kernel::Lanes;

/// The first chain has a motion for each mode, two thirds as many again, and this many more.
const SPARE: usize = 1;
/// So many of its motions get static corrections.
const CORRECTED: usize = 2;
/// A search is given up after so many rounds,
const ROUND_LIMIT: usize = 30;
/// and once its space holds this share of the mesh's motions. The whole space is then as quick.
const FULL: f64 = 0.6;
/// The error of a mode that is only watched may be this share of its distance from mattering.
const WATCHFUL: f64 = 1e-3;
/// A real part has the right sign if its error is below this share of it.
const SURE_SIGN: f64 = 1e-2;
/// Damping is faint below this share of critical. No residual need be less than the second number.
const FAINT: f64 = 1e-2;
const LEAST_RESIDUAL: f64 = 1e-14;
/// A root near zero, or near another that it meets, is held to its accuracy as if |s|·|zᵀP′y| were this.
const LEAST_SLOPE: f64 = 1e-4;
/// The whole space has a shift this many times as great, which keeps the digits of its highest modes.
const WHOLE_SHIFT: f64 = 1e3;

/// What a lane has found.
pub struct Found {
    pub reduced: Reduced,
    pub selection: Selection,
}

pub struct Search<'s, V> {
    pub pencil: &'s mut Pencil<V>,
    pub space: &'s mut Subspace<V>,
    /// For each lane. One with none takes no part.
    pub demands: &'s [Option<Demand>],
    /// So many of the lowest modes are reported, and their roots may have this relative error.
    pub reported: usize,
    pub accuracy: f64,
    /// Whether a finer mesh will judge the modes that this one is too coarse for.
    pub is_automatic: bool,
}

fn chain_length(modes: usize) -> usize {
    modes + 2 * modes / 3 + SPARE
}

/// The share of its allowed residual that the imaginary part of a mode may have. With faint damping that part is faint too,
/// and the decay lies in it.
fn imaginary_share(Eigentriple { root, right, .. }: &Eigentriple) -> f64 {
    let square = right.iter().map(|entry| entry.im * entry.im).sum::<f64>() + root.re * root.re / root.norm_sqr();
    (square.sqrt() / FAINT).min(1.0)
}

impl<V: Lanes> Search<'_, V> {
    fn mask(&self, is_set: impl Fn(usize) -> bool) -> V {
        across(self.pencil.scale, |lane| f64::from(lane < self.demands.len() && is_set(lane)))
    }

    /// Gives the lanes that take part and have a shift.
    fn restart(&mut self, factor: f64) -> V {
        let shift = self.pencil.shift(self.count(|demand| demand.watched)) * self.pencil.scale.splat(factor);
        let wanted = self.mask(|lane| self.demands[lane].is_some());
        self.space.restart(self.pencil, shift, wanted)
    }

    /// All demands have the same counts.
    fn count(&self, of: fn(&Demand) -> usize) -> usize {
        self.demands.iter().flatten().map(of).max().unwrap_or(0)
    }

    fn select_in(&self, open: V) -> Vec<Option<Found>> {
        let reduce = |lane: usize| (open.lanes()[lane] > 0.0).then(|| self.space.reduced(self.pencil, lane));
        let all: Vec<_> = (0..self.demands.len()).map(reduce).collect();
        let is_whole = self.count(|demand| demand.examined) == usize::MAX;
        let estimates = Estimates::of(open.splat(0.0), &all, is_whole, is_whole && !self.is_automatic);
        let in_lane = |((reduced, estimates), demand): ((Option<Reduced>, Option<Estimates>), &Option<Demand>)| {
            let reduced = reduced?;
            Some(Found { selection: select(&reduced, estimates?, (*demand)?)?, reduced })
        };
        all.into_iter().zip(estimates).zip(self.demands).map(in_lane).collect()
    }

    /// On all motions of the mesh, which leaves no residual.
    pub fn in_whole_space(mut self) -> Vec<Option<Found>> {
        let open = self.restart(WHOLE_SHIFT);
        if open.is_any() {
            self.space.add_all(self.pencil, open);
        }
        self.select_in(open)
    }

    pub fn in_subspace(mut self) -> Vec<Option<Found>> {
        let mut settled: Vec<Option<Found>> = self.demands.iter().map(|_| None).collect();
        let watched = self.count(|demand| demand.watched);
        let length = chain_length(self.count(|demand| demand.watched.max(demand.examined)));
        let most = (FULL * self.pencil.pivots().len() as f64) as usize;
        if length > most {
            return settled;
        }
        let mut open = self.restart(1.0);
        self.space.add_chain(self.pencil, Some(0), length, open);
        self.space.add_static_corrections(self.pencil, CORRECTED, open);
        for round in 1..=ROUND_LIMIT {
            let mut found = self.select_in(open);
            let has_grown = self.add_residuals(&found);
            let is_still = self.mask(|lane| found[lane].is_some() && has_grown.lanes()[lane] == 0.0);
            let lacks_modes = self.lacks_modes(&found, is_still, watched);
            for (lane, found) in found.iter_mut().enumerate() {
                if is_still.lanes()[lane] > lacks_modes.lanes()[lane] {
                    settled[lane] = found.take();
                }
            }
            open = self.mask(|lane| found[lane].is_some() && self.space.len(lane) <= most);
            if !open.is_any() {
                break;
            }
            if is_still.is_any() {
                self.space.factorise(self.pencil);
            }
            // The residuals of one chain are all alike, and one chain sees a double root once.
            self.space.add_chain(self.pencil, None, watched.div_ceil(3), open * has_grown);
            self.space.add_chain(self.pencil, Some(round as u64), chain_length(watched), open * lacks_modes);
        }
        settled
    }

    /// The lanes of `mask` whose mesh has more modes below the last watched one than their space, by the negative pivots of
    /// K − ω²M. That spoils the factors of Q.
    fn lacks_modes(&mut self, found: &[Option<Found>], mask: V, watched: usize) -> V {
        if !mask.is_any() {
            return mask;
        }
        let above = across(mask, |lane| {
            let Some(Some(Found { selection, reduced })) = found.get(lane) else { return 0.0 };
            selection.top + CONFIRMED_ABOVE * (selection.top + reduced.shift)
        });
        let below = self.pencil.factorise_symmetric([mask.splat(1.0), mask.splat(0.0), -above]);
        let lacks = |lane: usize, Found { selection, reduced }: &Found| {
            selection.watched < watched
                || reduced.negatives([1.0, 0.0, -above.lanes()[lane]]) < below.lanes()[lane] as usize
        };
        mask * self.mask(|lane| found[lane].as_ref().is_some_and(|found| lacks(lane, found)))
    }

    /// Adds the residuals that are too large, of the right vectors and of the left ones. Gives the lanes that had any.
    fn add_residuals(&mut self, found: &[Option<Found>]) -> V {
        let mut has_grown = self.pencil.scale.splat(0.0);
        let ranks = found.iter().flatten().map(|found| found.selection.modes.len()).max().unwrap_or(0);
        for (rank, side) in (0..ranks).flat_map(|rank| [(rank, Side::Right), (rank, Side::Left)]) {
            let mode = |lane: usize| {
                let found =
                    found.get(lane)?.as_ref().filter(|own| side == Side::Right || !own.reduced.is_symmetric())?;
                Some((found.selection.modes.get(rank)?, found))
            };
            let vector = |lane: usize| {
                mode(lane)
                    .map(|(mode, _)| &if side == Side::Right { &mode.triple.right } else { &mode.triple.left }[..])
            };
            let vectors: Vec<_> = (0..found.len()).map(vector).collect();
            let root = |lane: usize| mode(lane).map_or(Root::ZERO, |(mode, _)| mode.triple.root);
            let least = across(has_grown, |lane| {
                mode(lane).map_or(f64::INFINITY, |(mode, all)| self.allowed_residual(mode, rank, all))
            });
            let of_imaginary = across(least, |lane| {
                let least = least.lanes()[lane];
                mode(lane).map_or(least, |(mode, _)| (least * imaginary_share(&mode.triple)).max(LEAST_RESIDUAL))
            });
            for (part, least) in self.residual(side, &vectors, root).iter().zip([least, of_imaginary]) {
                if let Some(part) = part {
                    has_grown = has_grown.greater(self.space.add_response(self.pencil, part, least));
                }
            }
        }
        has_grown
    }

    /// The real and the imaginary part of P(s) φ. One that is zero in all lanes is left out.
    fn residual(
        &self,
        side: Side,
        vectors: &[Option<&[Root]>],
        root: impl Fn(usize) -> Root,
    ) -> [Option<Motion<V>>; 2] {
        let mut residual = [None, None];
        let mut forces = self.pencil.zeros();
        for (motion, unit) in self.space.motions(self.pencil, vectors).iter().zip([Root::ONE, Root::I]) {
            let Some(motion) = motion else { continue };
            for order in self.pencil.orders() {
                self.pencil.forces(order, side, motion, &mut forces);
                let factor = |lane: usize| unit * root(lane).powu(order as u32);
                let factors = [
                    across(self.pencil.scale, |lane| factor(lane).re),
                    across(self.pencil.scale, |lane| factor(lane).im),
                ];
                for (part, factor) in residual.iter_mut().zip(factors).filter(|(_, factor)| factor.is_any()) {
                    let part = part.get_or_insert_with(|| self.pencil.zeros());
                    vectorized!(factor, add(part, factor, &forces));
                }
            }
        }
        residual
    }

    /// The relative error of a root is the product of its two residuals, over |s|·|zᵀP′y|.
    fn allowed_residual(&self, mode: &Ritz, rank: usize, Found { selection: all, reduced }: &Found) -> f64 {
        let roots = || all.modes.iter().map(|other| other.root);
        let gap = roots().enumerate().filter(|(other, _)| *other != rank).map(|(_, root)| (root - mode.root).norm());
        let gap = gap.fold(f64::MAX, f64::min) / mode.root.norm();
        let leads = roots().position(|root| root.re == all.growth()) == Some(rank);
        let behind = (all.growth() - mode.root.re) / (all.growth().abs() + mode.root.re.abs());
        let error = match mode.creeps {
            true if is_crowded(mode.root, roots()) => CROWDED * CROWDED,
            true if !leads => WATCHFUL * behind,
            _ if rank < self.reported || leads || mode.root.re > 0.0 => 0.0,
            // A mode with no damping can start to grow only by meeting another.
            _ if behind.is_nan() => WATCHFUL * gap.min(1.0),
            _ => WATCHFUL * gap.min(behind.max(WATCHFUL)),
        };
        // With both kinds of skew force, the error of a root may be all of its real part.
        let may_be_spurious = reduced.is_gyroscopic && !self.pencil.mesh.conservative && mode.root.re != 0.0;
        let for_sign = if may_be_spurious { SURE_SIGN * mode.root.re.abs() / mode.root.norm() } else { f64::INFINITY };
        (self.accuracy.max(error).min(for_sign) * (mode.triple.root.norm() * mode.triple.slope).max(LEAST_SLOPE)).sqrt()
    }
}
