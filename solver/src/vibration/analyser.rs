//! Chooses the method for each lane.

use super::lanczos::Lanczos;
use super::outlook::Attempt;
use super::pencil::Pencil;
use super::spectrum::{Mode, Root, Scope, Spectrum, Verdict, nearest};
use super::subspace::Subspace;
use super::survey::{Survey, Surveyed};
use crate::assembly::{Assembler, System};
use crate::problem::Failure;
use gradbeam_kernel::Lanes;

/// Where a beam could flutter, at least so many modes are watched, and one more than are asked for.
const WATCHED: usize = 6;
/// Where bounds allow it, so many are enough.
const FEWEST: usize = 3;
/// The relative error that the search may leave in a root: on a fixed mesh, and where the shapes are wanted too. On an
/// automatic mesh it is a share of the tolerance.
const FOR_ROOTS: f64 = 1e-11;
const FOR_SHAPES: f64 = 1e-17;
const SHARE_OF_TOLERANCE: f64 = 1e-2;

/// The modes of one case with their shapes.
pub struct Eigenpairs {
    pub modes: Vec<Mode>,
}

impl Eigenpairs {
    /// The mode whose root is nearest to this.
    pub fn nearest(&self, root: Root) -> &Mode {
        nearest(&self.modes, root)
    }
}

/// For the equilibria of one mesh, one in each lane.
pub struct Analyser<V> {
    pencil: Pencil<V>,
    assembler: Assembler<V>,
    lanczos: Lanczos<V>,
    /// Made for the first lane that Lanczos's method does not serve.
    space: Option<Subspace<V>>,
    /// How many modes the problem asks for.
    asked: usize,
}

impl<V: Lanes> Analyser<V> {
    /// `None` unless the problem has frequencies.
    pub fn new(system: &System<V>) -> Option<Self> {
        let asked = system.problem.modes?;
        let pencil = Pencil::new(system.mesh.in_motion(system.problem).into(), system.zero);
        Some(Self {
            assembler: Assembler::new(&system.mesh, system.zero),
            pencil,
            lanczos: Lanczos::new(system.problem.tolerance()),
            space: None,
            asked,
        })
    }

    /// Bounds can often spare the watch on further modes.
    fn first_attempt(&self, scope: Scope, is_plain: bool, count: usize) -> Attempt {
        let least = self.asked + 1;
        let (watched, is_tentative) = match scope {
            _ if is_plain => (count, false),
            Scope::Lowest(count) => (count.max(least), false),
            _ if least < WATCHED && (self.pencil.mesh.conservative || scope == Scope::OnPath) => {
                (least.max(FEWEST), true)
            }
            _ => (least.max(WATCHED), false),
        };
        Attempt { scope, watched, is_tentative }
    }

    /// For the lanes that have a scope. A plain problem gets `count` modes, and any other those that are watched.
    fn modes(
        &mut self,
        system: &mut System<V>,
        scopes: &[Option<Scope>],
        count: usize,
        with_shapes: bool,
    ) -> Vec<Option<Surveyed>> {
        system.load();
        system.refresh();
        let wanted: Vec<bool> = scopes.iter().map(Option::is_some).collect();
        self.pencil.assemble(&mut self.assembler, system, &wanted);
        let is_plain: Vec<bool> = (0..scopes.len()).map(|lane| wanted[lane] && self.pencil.is_plain(lane)).collect();
        let plain = |modes: Vec<Mode>| Surveyed { watched: modes.len(), modes, verdict: Verdict::ByPivots };
        let mut all: Vec<Option<Surveyed>> = scopes.iter().map(|_| None).collect();
        // A free beam has a multiple root at zero.
        if is_plain.contains(&true) && !system.mesh.footing.is_free() {
            let found = self.lanczos.lowest(&mut self.pencil, count, with_shapes, &is_plain);
            all = found.into_iter().map(|modes| modes.map(plain)).collect();
        }

        let tolerance = system.problem.tolerance();
        let for_roots = tolerance.map_or(FOR_ROOTS, |tolerance| SHARE_OF_TOLERANCE * tolerance);
        let first = |lane: usize| {
            Some(self.first_attempt(scopes[lane]?, is_plain[lane], count)).filter(|_| all[lane].is_none())
        };
        let mut attempts: Vec<Option<Attempt>> = (0..scopes.len()).map(first).collect();
        while let Some(watched) = attempts.iter().flatten().map(|attempt| attempt.watched).min() {
            let due: Vec<_> = attempts.iter_mut().map(|own| own.take_if(|own| own.watched == watched)).collect();
            let survey = Survey {
                space: self.space.get_or_insert_with(|| Subspace::new(&self.pencil)),
                pencil: &mut self.pencil,
                attempts: &due,
                reported: count,
                accuracy: if with_shapes { FOR_SHAPES } else { for_roots },
                with_shapes,
                is_automatic: tolerance.is_some(),
            };
            for (lane, found) in survey.run().into_iter().enumerate() {
                if let (None, Some(failed @ Attempt { is_tentative: true, .. })) = (&found, due[lane]) {
                    attempts[lane] = Some(Attempt { watched: WATCHED, is_tentative: false, ..failed });
                }
                all[lane] = all[lane].take().or(found);
            }
        }
        all
    }

    /// The spectra of the lanes that have a scope. The others are failures.
    pub fn spectra(&mut self, system: &mut System<V>, scopes: &[Option<Scope>]) -> Vec<Result<Spectrum, Failure>> {
        let mut found = self.modes(system, scopes, self.asked, false);
        if found.iter().zip(scopes).any(|(found, scope)| found.is_none() && scope.is_some()) {
            let verdict = if self.pencil.mesh.conservative { Verdict::ByPivots } else { Verdict::ByRoots };
            for (found, grows) in found.iter_mut().zip(self.pencil.has_infinite_growth()) {
                let mode = Mode { root: f64::INFINITY.into(), shape: Default::default(), adjoint: None };
                *found = found.take().or(grows.then(|| Surveyed { modes: vec![mode], watched: 1, verdict }));
            }
        }
        let spectrum = |(lane, found): (usize, Option<Surveyed>)| {
            // If the mesh has enough unknowns, the modes that are missing have no mass.
            let has_enough = |found: &Surveyed| found.watched >= self.asked || self.pencil.pivots().len() >= self.asked;
            let Surveyed { modes, watched, verdict } = found.filter(has_enough).ok_or(Failure::Modes)?;
            Ok(Spectrum {
                roots: modes.iter().map(|mode| mode.root).collect(),
                watched,
                scale: self.pencil.scale.lanes()[lane],
                asked: self.asked,
                verdict,
                is_damped: self.pencil.is_damped(lane),
            })
        };
        found.into_iter().enumerate().map(spectrum).collect()
    }

    /// For the first lanes. They have one more mode than is asked for, which may share the root of the last.
    pub fn eigenpairs(&mut self, system: &mut System<V>, lanes: usize) -> Vec<Option<Eigenpairs>> {
        let found = self.modes(system, &vec![Some(Scope::Whole); lanes], self.asked + 1, true);
        found.into_iter().map(|found| found.map(|found| Eigenpairs { modes: found.modes })).collect()
    }
}

/// The spectrum of one case, if its problem has frequencies.
pub fn spectrum_of(system: &mut System<f64>) -> Result<Option<Spectrum>, Failure> {
    Analyser::new(system).map(|mut analyser| analyser.spectra(system, &[Some(Scope::Whole)]).remove(0)).transpose()
}

/// The modes of one case with their shapes, if its problem has frequencies and they can be found.
pub fn eigenpairs_of(system: &mut System<f64>) -> Option<Eigenpairs> {
    Analyser::new(system)?.eigenpairs(system, 1).remove(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Beam, assert_near};
    use crate::vibration::search::Search;
    use crate::vibration::selection::Demand;

    #[test]
    fn the_three_methods_agree_on_a_cantilever() {
        let problem = Beam::cantilever().elements(16).vibrating(4).problem();
        let mut system = Beam::system(&problem, 0.0);
        let Analyser { mut pencil, mut assembler, mut lanczos, .. } = Analyser::new(&system).unwrap();
        pencil.assemble(&mut assembler, &mut system, &[true]);
        let by_lanczos = lanczos.lowest(&mut pencil, 4, false, &[true]).remove(0).unwrap();
        assert_near(by_lanczos[0].root.im, 1.875_104_068_711_961_f64.powi(2), 1e-10);
        let mut space = Subspace::new(&pencil);
        for is_whole in [false, true] {
            let demands = &[Some(Demand { watched: 4, examined: 0, radius: 0.0 })];
            let (pencil, space) = (&mut pencil, &mut space);
            let search = Search { pencil, space, demands, reported: 4, accuracy: 1e-12, is_automatic: false };
            let found = if is_whole { search.in_whole_space() } else { search.in_subspace() }.remove(0).unwrap();
            (0..4).for_each(|k| assert_near(by_lanczos[k].root.im / found.selection.modes[k].root.im, 1.0, 1e-11));
        }
    }
}
