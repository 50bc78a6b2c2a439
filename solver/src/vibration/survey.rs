//! Finds the modes that decide the stability of a damped or unsymmetric problem, wherever in the spectrum they are.
//!
//! The lowest modes come first. Unless a bound shows that no other matters, all modes of the mesh follow.

use super::bound::Bounds;
use super::motion::is_resolved;
use super::pencil::Pencil;
use super::search::{Found, Search};
use super::selection::{Demand, Ritz};
use super::spectrum::{Mode, Scope, Verdict};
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
    pub watched: usize,
    /// See `Search`.
    pub reported: usize,
    pub accuracy: f64,
    pub with_shapes: bool,
    /// Whether a finer mesh will judge the modes that this one is too coarse for.
    pub is_automatic: bool,
}

/// What the bounds leave to do in a lane.
#[derive(Clone, Copy)]
struct Outlook {
    verdict: Verdict,
    /// The radius within which a further mode may lead, unless no further mode matters.
    further: Option<f64>,
}

impl<V: Lanes> Survey<'_, V> {
    fn search<'a>(&'a mut self, demands: &'a [Option<Demand>]) -> Search<'a, V> {
        Search { pencil: self.pencil, space: self.space, demands, reported: self.reported, accuracy: self.accuracy }
    }

    /// For the lanes that have a scope.
    pub fn run(mut self, scopes: &[Option<Scope>]) -> Vec<Option<Surveyed>> {
        let lowest = Demand { watched: self.watched, examined: 0, radius: 0.0 };
        let demands: Vec<_> = scopes.iter().map(|scope| scope.map(|_| lowest)).collect();
        let found = self.search(&demands).in_subspace();
        let outlooks = self.outlooks(&found, scopes);
        let mut all: Vec<Option<Surveyed>> = (found.iter().zip(&outlooks).enumerate())
            .map(|(lane, (found, outlook))| Some(self.surveyed(lane, found.as_ref()?, outlook.verdict)))
            .collect();

        let elements = self.pencil.extents.len();
        for is_whole in [true, false] {
            let demand = |lane: usize| {
                let radius = scopes[lane].and(outlooks[lane].further)?;
                let fits = elements <= WHOLE_ELEMENTS[usize::from(found[lane].is_none())];
                let examined = if is_whole { usize::MAX } else { MANY_MODES.max(self.watched + 1) };
                (fits == is_whole).then_some(Demand { examined, radius, ..lowest })
            };
            let demands: Vec<_> = (0..scopes.len()).map(demand).collect();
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

    /// Whether the modes beyond those that were examined are fed neither by the damping nor by each other.
    fn is_sure_beyond(&mut self, found: &[Option<Found>]) -> Vec<bool> {
        let found: Vec<_> = found.iter().map(Option::as_ref).collect();
        let mut bounds = Bounds { pencil: self.pencil, found: &found };
        let (reach, stays_apart) = (bounds.reach(), bounds.stays_apart());
        let is_within =
            |lane: usize| reach[lane].zip(found[lane]).is_some_and(|(reach, own)| reach * reach <= own.selection.edge);
        (0..found.len()).map(|lane| is_within(lane) || stays_apart[lane]).collect()
    }

    fn outlooks(&mut self, found: &[Option<Found>], scopes: &[Option<Scope>]) -> Vec<Outlook> {
        let is_conservative = self.pencil.mesh.conservative;
        let is_open = |lane: usize| scopes[lane].is_some() && !self.pencil.is_plain(lane);
        let open: Vec<_> = (0..found.len()).map(|lane| found[lane].as_ref().filter(|_| is_open(lane))).collect();
        let damped: Vec<_> = open.iter().map(|found| found.filter(|found| found.reduced.is_damped)).collect();
        let mut bounds = Bounds { pencil: self.pencil, found: &damped };
        let (reach, has_no_slower_creep) = (bounds.reach(), bounds.has_no_slower_creep());

        // Gyroscopic forces may hold a beam whose tangent has negative pivots, which shows as ω² < 0 in the space.
        let obeys_pivots =
            |found: &&Found| is_conservative && (!found.reduced.is_gyroscopic || found.reduced.negatives([1.0, 0.0, 0.0]) == 0);
        let unbounded: Vec<_> =
            (0..found.len()).map(|lane| open[lane].filter(obeys_pivots).filter(|_| reach[lane].is_none())).collect();
        let is_passive = Bounds { pencil: self.pencil, found: &unbounded }.is_passive();

        let is_simple = |lane: usize| self.pencil.mesh.spans.len() == 1 && self.pencil.is_straight(lane);
        let is_quick = |lane: usize| scopes[lane] == Some(Scope::Quick) && reach[lane].is_none() && !is_passive[lane];
        let quick: Vec<_> =
            (0..found.len()).map(|lane| open[lane].filter(|_| is_quick(lane) && is_simple(lane))).collect();
        let stays_apart = Bounds { pencil: self.pencil, found: &quick }.stays_apart();

        // With nothing to bound them, higher modes may decay ever less. Only a fixed mesh then has one that decays least.
        let may_trail = |lane: usize, found: &Found| {
            let wants_growth = !self.is_automatic && scopes[lane] == Some(Scope::Whole);
            wants_growth && reach[lane].is_none() && found.selection.growth() < 0.0
        };
        let trailing: Vec<_> = (0..found.len()).map(|lane| damped[lane].filter(|own| may_trail(lane, own))).collect();
        let symmetric: Vec<_> = trailing.iter().map(|found| found.filter(|own| own.reduced.is_symmetric())).collect();
        let has_no_slower_swing = Bounds { pencil: self.pencil, found: &symmetric }.has_no_slower_swing();

        let outlook = |lane: usize| {
            let obeys_pivots = is_passive[lane] || self.pencil.is_plain(lane);
            let verdict =
                if obeys_pivots && !self.pencil.mesh.footing.is_free() { Verdict::ByPivots } else { Verdict::ByRoots };
            let Some(own) = open[lane] else {
                let radius = if self.is_automatic { 0.0 } else { f64::INFINITY };
                return Outlook { verdict, further: found[lane].is_none().then_some(radius) };
            };
            if trailing[lane].is_some() && !has_no_slower_swing[lane] {
                return Outlook { verdict, further: Some(f64::INFINITY) };
            }
            let is_within = |reach: f64| reach * reach <= own.selection.top();
            let is_bounded = reach[lane].map_or(is_passive[lane] || stays_apart[lane], is_within);
            let is_settled = is_bounded && (has_no_slower_creep[lane] || !own.reduced.is_damped);
            // A creep that is slower than the growth lies within that.
            let radius = reach[lane].unwrap_or(0.0).max(-own.selection.growth());
            Outlook { verdict, further: (!is_settled).then_some(radius) }
        };
        (0..found.len()).map(outlook).collect()
    }

    /// The space must be the one that it was found in.
    fn surveyed(&self, lane: usize, Found { selection, reduced }: &Found, verdict: Verdict) -> Surveyed {
        let (watched, others) = selection.modes.split_at(selection.watched);
        let fits_mesh = |mode: &&Ritz| {
            mode.root.im == 0.0 && mode.root.re < 0.0 || is_resolved(&self.space.shape(lane, &mode.triple.right), &self.pencil.extents, lane)
        };
        let (resolved, unresolved): (Vec<_>, Vec<_>) = others.iter().partition(fits_mesh);
        let unresolved = if self.is_automatic { Vec::new() } else { unresolved };
        let grows = |mode: &Ritz| mode.root.re > 0.0;
        let rests_on_mesh = unresolved.iter().copied().any(grows) && !watched.iter().chain(resolved.clone()).any(grows);

        let shape = |vector: &[_]| if self.with_shapes { self.space.shape(lane, vector) } else { Default::default() };
        let mode = |Ritz { root, triple, .. }: &Ritz| Mode {
            root: *root,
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
