//! Finds the modes that decide the stability of a damped or unsymmetric problem, wherever in the spectrum they are.
//!
//! The lowest modes come first. Unless a bound shows that no other matters, all modes of the mesh follow.

use super::bound::Bounds;
use super::motion::is_resolved;
use super::outlook::{Attempt, Outlook, outlooks};
use super::pencil::Pencil;
use super::search::{Found, Search};
use super::selection::{Demand, Ritz};
use super::spectrum::{Mode, Root, Verdict};
use super::subspace::Subspace;
use gradbeam_kernel::Lanes;

/// All modes are found on a mesh of up to so many elements, and of the second number if the lowest cannot be found alone.
/// The time for that grows as the cube.
const WHOLE_ELEMENTS: [usize; 2] = [32, 100];
/// On a finer mesh, so many are examined.
const MANY_MODES: usize = 48;

/// The modes of a lane.
pub struct Surveyed {
    /// The watched ones, and then those beyond them that grow or lead.
    pub modes: Vec<Mode>,
    pub watched: usize,
    pub verdict: Verdict,
}

pub struct Survey<'s, V> {
    pub pencil: &'s mut Pencil<V>,
    pub space: &'s mut Subspace<V>,
    /// For each lane. All have the same number of watched modes.
    pub attempts: &'s [Option<Attempt>],
    /// See `Search`.
    pub reported: usize,
    pub accuracy: f64,
    pub with_shapes: bool,
    /// Whether a finer mesh will judge the modes that this one is too coarse for.
    pub is_automatic: bool,
}

impl<V: Lanes> Survey<'_, V> {
    fn search<'a>(&'a mut self, demands: &'a [Option<Demand>]) -> Search<'a, V> {
        Search { pencil: self.pencil, space: self.space, demands, reported: self.reported, accuracy: self.accuracy }
    }

    pub fn run(mut self) -> Vec<Option<Surveyed>> {
        let attempts = self.attempts;
        let lowest = |attempt: &Attempt| Demand { watched: attempt.watched, examined: 0, radius: 0.0 };
        let demands: Vec<_> = attempts.iter().map(|attempt| attempt.as_ref().map(lowest)).collect();
        let found = self.search(&demands).in_subspace();
        let outlooks = outlooks(self.pencil, &found, attempts, self.is_automatic);
        let first = |lane: usize| {
            let (attempt, Outlook { verdict, further }) = (attempts[lane]?, outlooks[lane]);
            let found = found[lane].as_ref().filter(|_| further.is_none() || !attempt.is_tentative)?;
            Some(self.surveyed(lane, found, verdict))
        };
        let mut all: Vec<Option<Surveyed>> = (0..attempts.len()).map(first).collect();

        let elements = self.pencil.extents.len();
        for is_whole in [true, false] {
            let demand = |lane: usize| {
                let Attempt { watched, .. } = attempts[lane].filter(|attempt| !attempt.is_tentative)?;
                let radius = outlooks[lane].further?;
                let fits = elements <= WHOLE_ELEMENTS[usize::from(found[lane].is_none())];
                let examined = if is_whole { usize::MAX } else { MANY_MODES.max(watched + 1) };
                (fits == is_whole).then_some(Demand { watched, examined, radius })
            };
            let demands: Vec<_> = (0..attempts.len()).map(demand).collect();
            if demands.iter().any(Option::is_some) {
                self.look_further(&demands, is_whole, &outlooks, &mut all);
            }
        }
        all
    }

    fn look_further(
        &mut self,
        demands: &[Option<Demand>],
        is_whole: bool,
        outlooks: &[Outlook],
        all: &mut [Option<Surveyed>],
    ) {
        let found = if is_whole { self.search(demands).in_whole_space() } else { self.search(demands).in_subspace() };
        let is_sure = if is_whole { vec![true; found.len()] } else { self.is_sure_beyond(&found) };
        for lane in (0..all.len()).filter(|lane| demands[*lane].is_some()) {
            let verdict = outlooks[lane].verdict;
            let further = found[lane].as_ref().map(|found| self.surveyed(lane, found, verdict));
            let is_in_doubt = further.is_none() || !is_sure[lane];
            all[lane] = further.or(all[lane].take());
            if let Some(own) = all[lane].as_mut().filter(|_| is_in_doubt && verdict == Verdict::ByRoots) {
                own.verdict =
                    if own.modes.iter().any(|mode| mode.root.re > 0.0) { own.verdict } else { Verdict::InDoubt };
            }
        }
    }

    /// Whether the modes beyond those that were examined are bounded; or else not fed by the damping, and ever less by a skew
    /// stiffness that their own has outgrown.
    fn is_sure_beyond(&mut self, found: &[Option<Found>]) -> Vec<bool> {
        let found: Vec<_> = found.iter().map(Option::as_ref).collect();
        let mut bounds = Bounds { pencil: self.pencil, found: &found };
        let (reach, is_passive, is_weak) = (bounds.reach(), bounds.is_passive(), bounds.has_skew_below(|_| 1.0));
        let is_within =
            |lane: usize| reach[lane].zip(found[lane]).is_some_and(|(reach, own)| reach * reach <= own.selection.edge);
        (0..found.len()).map(|lane| is_within(lane) || is_passive[lane] && is_weak[lane]).collect()
    }

    /// The space must be the one that it was found in.
    fn surveyed(&self, lane: usize, Found { selection, reduced }: &Found, verdict: Verdict) -> Surveyed {
        let (watched, others) = selection.modes.split_at(selection.watched);
        let fits_mesh = |mode: &&Ritz| {
            mode.root.im == 0.0 && mode.root.re < 0.0
                || is_resolved(&self.space.shape(lane, &mode.triple.right), &self.pencil.extents, lane)
        };
        let (resolved, unresolved): (Vec<_>, Vec<_>) = others.iter().partition(fits_mesh);
        let unresolved = if self.is_automatic { Vec::new() } else { unresolved };
        let grows = |mode: &Ritz| mode.root.re > 0.0;
        let rests_on_mesh = unresolved.iter().copied().any(grows) && !watched.iter().chain(resolved.clone()).any(grows);

        let shape = |vector: &[_]| if self.with_shapes { self.space.shape(lane, vector) } else { Default::default() };
        // Where the pivots decide, a mode that swings cannot grow.
        let is_round_off = |root: &Root| verdict == Verdict::ByPivots && root.re > 0.0 && root.im > root.re;
        let mode = |Ritz { root, triple, .. }: &Ritz| Mode {
            root: if is_round_off(root) { Root::new(0.0, root.im) } else { *root },
            shape: shape(&triple.right),
            adjoint: (!reduced.is_symmetric()).then(|| shape(&triple.left)),
        };
        Surveyed {
            modes: watched.iter().chain(resolved).chain(unresolved).map(mode).collect(),
            watched: watched.len(),
            verdict: if rests_on_mesh { Verdict::InDoubt } else { verdict },
        }
    }
}
