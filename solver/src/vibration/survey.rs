//! Finds the modes that decide the stability of a damped or unsymmetric problem, wherever in the spectrum they are.
//!
//! The lowest modes come first. Until a bound shows that no other matters, more follow, and at last all of the mesh.

use super::motion::is_resolved;
use super::outlook::{Attempt, Findings, Outlook, Stage};
use super::pencil::Pencil;
use super::search::{Found, Search};
use super::selection::{Demand, Ritz};
use super::spectrum::{Mode, Root, Verdict};
use super::subspace::Subspace;
use gradbeam_kernel::Lanes;

/// So many modes are examined in the stages `More` and `Many`.
const MORE_MODES: usize = 24;
const MANY_MODES: usize = 48;
/// All modes are found on a mesh of up to so many elements, and of the second number if the lowest cannot be found alone.
/// The time for that grows as the cube.
const WHOLE_ELEMENTS: [usize; 2] = [32, 100];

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
    pub is_automatic: bool,
}

impl<V: Lanes> Survey<'_, V> {
    pub fn run(self) -> Vec<Option<Surveyed>> {
        let mut all: Vec<Option<Surveyed>> = self.attempts.iter().map(|_| None).collect();
        let mut radii: Vec<Option<f64>> = self.attempts.iter().map(|attempt| attempt.and(Some(0.0))).collect();
        for stage in [Stage::Lowest, Stage::More, Stage::Whole, Stage::Many] {
            let demand = |lane: usize| self.demand(stage, self.attempts[lane]?, radii[lane]?, all[lane].is_some());
            let demands: Vec<_> = (0..all.len()).map(demand).collect();
            if demands.iter().all(Option::is_none) {
                continue;
            }
            let Self { reported, accuracy, is_automatic, .. } = self;
            let search =
                Search { pencil: self.pencil, space: self.space, demands: &demands, reported, accuracy, is_automatic };
            let found = if stage == Stage::Whole { search.in_whole_space() } else { search.in_subspace() };
            let outlooks =
                Findings { stage, found: &found, attempts: self.attempts, is_automatic }.outlooks(self.pencil);
            for lane in (0..all.len()).filter(|lane| demands[*lane].is_some()) {
                let is_tentative = self.attempts[lane].is_some_and(|attempt| attempt.is_tentative);
                match found[lane].as_ref().zip(outlooks[lane]) {
                    None | Some((_, Outlook { further: Some(_), .. })) if is_tentative => radii[lane] = None,
                    // The whole of a fixed mesh must then tell which mode decays least.
                    None if stage == Stage::Lowest && !is_automatic => radii[lane] = Some(f64::INFINITY),
                    None => {}
                    Some((found, Outlook { verdict, further })) => {
                        all[lane] = Some(self.surveyed(lane, found, verdict));
                        radii[lane] = further.zip(radii[lane]).map(|(new, old)| new.max(old));
                    }
                }
            }
        }
        all
    }

    /// What a stage is to find in a lane that is still open, unless that leaves the stage out.
    fn demand(&self, stage: Stage, attempt: Attempt, radius: f64, has_lowest: bool) -> Option<Demand> {
        let fits_whole = self.pencil.extents.len() <= WHOLE_ELEMENTS[usize::from(!has_lowest)];
        let examined = match stage {
            Stage::Lowest => 0,
            // No bound ends the search for the least decay.
            Stage::More if has_lowest && attempt.watched < MORE_MODES && radius.is_finite() => MORE_MODES,
            Stage::Whole if fits_whole => usize::MAX,
            Stage::Many if !fits_whole => MANY_MODES.max(attempt.watched + 1),
            _ => return None,
        };
        Some(Demand { watched: attempt.watched, examined, radius })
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
        let is_unstable = watched.iter().chain(resolved.clone()).any(grows);
        let verdict = match verdict {
            Verdict::InDoubt if is_unstable => Verdict::ByRoots,
            Verdict::ByRoots | Verdict::Presumed if !is_unstable && unresolved.iter().copied().any(grows) => {
                Verdict::InDoubt
            }
            _ => verdict,
        };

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
            verdict,
        }
    }
}
