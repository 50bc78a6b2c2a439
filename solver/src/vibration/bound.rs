//! Bounds where the roots beyond the watched modes can lie, by tests of definiteness in every lane at once.
//!
//! For a mode x with x*Mx = 1, let x*Kx = k + in and x*Cx = c + ig. Its root s = γ + iω then has
//!
//! (2ω + g)·γ = −(ωc + n).
//!
//! So it does not grow unless the skew stiffness n outdoes the damping ωc.

use super::motion::{across, dot};
use super::pencil::Pencil;
use super::search::Found;
use super::selection::Selection;
use super::spectrum::{CROWDED, is_crowded};
use gradbeam_kernel::Lanes;

/// The first bound that is tried has this share of the greatest watched ω². Each of so many more is so much wider.
const FIRST_SQUARE: f64 = 0.5;
const WIDER_BOUNDS: usize = 3;
const WIDENING: f64 = 4.0;
/// The norm of the skew stiffness comes from so many passes of the power method, and is taken this many times as great.
const POWER_PASSES: usize = 3;
const SAFETY: f64 = 2.0;
/// A negative damping below this share of the greatest is round-off.
const FAINTEST: f64 = 1e-11;
/// An even damping gives every motion this share of the least that one in the space has.
const EVEN: f64 = 0.5;
/// A root is passed over if it is within this share of the growth.
const SAME_GROWTH: f64 = 1e-6;

/// The lanes with something `found` are tested.
pub struct Bounds<'b, V> {
    pub pencil: &'b mut Pencil<V>,
    pub found: &'b [Option<&'b Found>],
}

/// Leaves out the lanes that are not chosen.
pub fn only<'f>(found: &[Option<&'f Found>], is_chosen: impl Fn(usize, &Found) -> bool) -> Vec<Option<&'f Found>> {
    found.iter().enumerate().map(|(lane, found)| found.filter(|found| is_chosen(lane, found))).collect()
}

/// The growth that no other root may pass: that of the watched modes, or zero if they grow.
fn level(found: &Found) -> f64 {
    found.selection.growth().min(0.0)
}

impl<V: Lanes> Bounds<'_, V> {
    fn across(&self, value: impl Fn(&Found) -> f64) -> V {
        across(self.pencil.scale, |lane| self.found.get(lane).copied().flatten().map_or(0.0, &value))
    }

    /// For each lane that is tested, the negative eigenvalues of the symmetric part of this sum of K, C and M.
    fn negatives(&mut self, weights: impl Fn(&Found) -> [f64; 3]) -> Vec<Option<usize>> {
        if self.found.iter().all(Option::is_none) {
            return vec![None; self.found.len()];
        }
        let negatives = self.pencil.factorise_symmetric([0, 1, 2].map(|order| self.across(|own| weights(own)[order])));
        self.found.iter().zip(negatives.lanes()).map(|(found, count)| found.and(Some(*count as usize))).collect()
    }

    fn is_definite(&mut self, weights: impl Fn(&Found) -> [f64; 3]) -> Vec<bool> {
        self.negatives(weights).into_iter().map(|count| count == Some(0)).collect()
    }

    /// The norm of the skew part of K + γC, in the energy of the last factors.
    fn skew_norm(&mut self, gamma: V) -> V {
        let [mut motion, mut forces] = [self.pencil.zeros(), self.pencil.zeros()];
        self.pencil.scatter(0, &mut motion);
        let mut squares = [gamma; 2];
        for _ in 0..POWER_PASSES {
            self.pencil.skew_forces([gamma.splat(1.0), gamma], &motion, &mut forces);
            self.pencil.unload_saddles(&mut forces);
            self.pencil.substitute(&forces, &mut motion);
            squares = [squares[1], vectorized!(gamma, dot(&motion, &forces))];
        }
        across(gamma, |lane| match squares.map(|square| square.lanes()[lane]) {
            [_, 0.0] => 0.0,
            [before, last] => SAFETY * (last / before).sqrt(),
        })
    }

    /// Whether the damping takes energy from every motion. With a symmetric K, the signs of its pivots then decide the
    /// stability, after Kelvin, Tait and Chetaev.
    pub fn is_passive(&mut self) -> Vec<bool> {
        self.is_definite(|Found { reduced, .. }| {
            let slack = if reduced.is_damped { FAINTEST * reduced.greatest_damping() } else { 1.0 };
            [slack, 1.0, slack * reduced.shift]
        })
    }

    /// Whether no mode of a symmetric problem swings with a growth above the level γ, since C + 2γM is positive definite.
    pub fn has_no_slower_swing(&mut self) -> Vec<bool> {
        self.is_definite(|found| [0.0, 1.0, 2.0 * level(found) * (1.0 - SAME_GROWTH)])
    }

    /// Whether no real root that the space lacks lies above the level γ. Each makes K + γC + γ²M negative in one more motion.
    pub fn has_no_slower_creep(&mut self) -> Vec<bool> {
        let at_level = |found: &Found| {
            let is_crowded = is_crowded(level(found).into(), found.selection.modes.iter().map(|mode| mode.root));
            let gamma = level(found) * (1.0 - if is_crowded { CROWDED } else { SAME_GROWTH });
            [1.0, gamma, gamma * gamma]
        };
        let holds = |(found, count): (&Option<&Found>, Option<usize>)| {
            let is_in_space = |own: &Found| count == Some(0) || count <= Some(own.reduced.negatives(at_level(own)));
            found.is_some_and(|own| level(own) == 0.0 || is_in_space(own))
        };
        self.found.iter().zip(self.negatives(at_level)).map(holds).collect()
    }

    /// For each lane, an R such that no mode with k > R² swings with a growth above the level γ. There is one if the
    /// damping grows with the stiffness, as retardation does.
    ///
    /// With some t > 0, let H = C + 2γM − t·(K − R²M) be positive definite, and R·H outdo the skew part of K + γC. Then
    /// ω·(c + 2γ) > |n + γg| for all those modes.
    pub fn reach(&mut self) -> Vec<Option<f64>> {
        let mut reach = vec![None; self.found.len()];
        for widening in (0..=WIDER_BOUNDS).map(|power| WIDENING.powi(power as i32)) {
            let open = only(self.found, |lane, own| reach[lane].is_none() && own.reduced.least_lag() > 0.0);
            let mut bounds = Bounds { pencil: &mut *self.pencil, found: &open };
            let radius = |found: &Found| widening * (FIRST_SQUARE * found.selection.top).sqrt();
            let is_definite = bounds.is_definite(|found| {
                let t = found.reduced.least_lag() / (2.0 * widening);
                [-t, 1.0, 2.0 * level(found) + t * radius(found).powi(2)]
            });
            let is_skew =
                |lane: &usize| is_definite[*lane] && open[*lane].is_some_and(|own| !own.reduced.is_symmetric());
            let skew: Vec<usize> = (0..open.len()).filter(is_skew).collect();
            let norms = (!skew.is_empty()).then(|| bounds.skew_norm(bounds.across(level)));
            for lane in (0..open.len()).filter(|lane| is_definite[*lane]) {
                let norm = norms.filter(|_| skew.contains(&lane)).map_or(0.0, |norms| norms.lanes()[lane]);
                reach[lane] = open[lane].map(radius).filter(|radius| norm < *radius);
            }
        }
        reach
    }

    /// Whether there is no damping, or it reaches every higher motion about as it does those of the space: in proportion to
    /// its stiffness, or to its mass. A dashpot does not, and may feed a mode that has a node near it.
    pub fn is_evenly_damped(&mut self) -> Vec<bool> {
        let mut is_even: Vec<bool> =
            self.found.iter().map(|own| own.is_some_and(|own| !own.reduced.is_damped)).collect();
        let like_stiffness = |Found { reduced, selection }: &Found| {
            let lag = EVEN * reduced.least_lag();
            [-lag, 1.0, lag * selection.edge]
        };
        let like_mass = |Found { reduced, .. }: &Found| [0.0, 1.0, -EVEN * reduced.least_drag()];
        for weights in [like_stiffness, like_mass] {
            let open = only(self.found, |lane, own| !is_even[lane] && !own.reduced.is_gyroscopic);
            let open = only(&open, |_, own| own.reduced.least_lag() > 0.0);
            let is_definite = Bounds { pencil: self.pencil, found: &open }.is_definite(weights);
            is_even.iter_mut().zip(is_definite).for_each(|(is_even, is_definite)| *is_even |= is_definite);
        }
        is_even
    }

    /// Whether the skew stiffness of the modes beyond the last that was examined is below a share of their ω².
    pub fn has_skew_below(&mut self, share: impl Fn(&Selection) -> f64) -> Vec<bool> {
        let is_definite = self.is_definite(|found| [1.0, 0.0, found.selection.edge]);
        if !is_definite.contains(&true) {
            return is_definite;
        }
        let norms = self.skew_norm(self.pencil.scale.splat(0.0));
        let is_weak = |(lane, found): (usize, &Option<&Found>)| {
            let is_weak = |own: &Found| norms.lanes()[lane] < share(&own.selection);
            is_definite[lane] && found.is_some_and(is_weak)
        };
        self.found.iter().enumerate().map(is_weak).collect()
    }
}
