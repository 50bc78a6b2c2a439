//! Chooses the method for each lane.

use super::lanczos::Lanczos;
use super::pencil::Pencil;
use super::search;
use super::spectrum::{Mode, Root, Spectrum, nearest};
use crate::assembly::{Assembler, System};
use crate::mesh::Mesh;
use crate::problem::Failure;
use gradbeam_kernel::Lanes;

/// Where a beam could flutter, at least so many modes are looked at, and one more than are asked for.
const WATCHED: usize = 6;

/// The modes of one case with their shapes.
pub struct Eigenpairs {
    pub modes: Vec<Mode>,
    /// The modes of the adjoint problem, unless it is the same.
    pub(super) adjoint: Option<Vec<Mode>>,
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
    /// How many modes the problem asks for.
    asked: usize,
}

impl<V: Lanes> Analyser<V> {
    /// `None` unless the problem has frequencies.
    pub fn new(system: &System<V>) -> Option<Self> {
        let asked = system.problem.modes?;
        let pencil = Pencil::new(Mesh { coupled: true, ..(*system.mesh).clone() }.into(), system.zero);
        Some(Self {
            assembler: Assembler::new(&system.mesh, system.zero),
            pencil,
            lanczos: Lanczos::new(system.problem.tolerance()),
            asked,
        })
    }

    /// At least those that are asked for. A plain problem gets `count` if its mesh has them.
    fn modes(
        &mut self,
        system: &mut System<V>,
        lanes: usize,
        count: usize,
        with_shapes: bool,
    ) -> Vec<Option<Vec<Mode>>> {
        system.load();
        system.refresh();
        self.pencil.assemble(&mut self.assembler, system, lanes);
        let is_plain: Vec<bool> = (0..lanes).map(|lane| self.pencil.is_plain(lane)).collect();
        let mut found = match is_plain.contains(&true) {
            true => self.lanczos.lowest(&mut self.pencil, count, with_shapes, &is_plain),
            false => vec![None; lanes],
        };
        for (lane, modes) in found.iter_mut().enumerate().filter(|(_, modes)| modes.is_none()) {
            let count = if is_plain[lane] { count } else { self.watched() };
            *modes = search::lowest(&mut self.pencil.of_lane(lane, false), self.asked, count);
        }
        found
    }

    fn watched(&self) -> usize {
        WATCHED.max(self.asked + 1)
    }

    /// The spectra of the first lanes.
    pub fn spectra(&mut self, system: &mut System<V>, lanes: usize) -> Vec<Result<Spectrum, Failure>> {
        let found = self.modes(system, lanes, self.asked, false);
        let spectrum = |(lane, modes): (usize, Option<Vec<Mode>>)| {
            Ok(Spectrum {
                roots: modes.ok_or(Failure::Modes)?.iter().map(|mode| mode.root).collect(),
                scale: self.pencil.scale.lanes()[lane],
                asked: self.asked,
                is_plain: self.pencil.is_plain(lane),
                is_damped: self.pencil.is_damped(lane),
            })
        };
        found.into_iter().enumerate().map(spectrum).collect()
    }

    /// They have one more mode than is asked for, which may share the root of the last.
    pub fn eigenpairs(&mut self, system: &mut System<V>, lanes: usize) -> Vec<Option<Eigenpairs>> {
        let found = self.modes(system, lanes, self.asked + 1, true);
        let with_adjoint = |(lane, modes): (usize, Option<Vec<Mode>>)| {
            let adjoint = match self.pencil.is_plain(lane) {
                true => None,
                false => Some(search::lowest(&mut self.pencil.of_lane(lane, true), self.asked, self.watched())?),
            };
            Some(Eigenpairs { modes: modes?, adjoint })
        };
        found.into_iter().enumerate().map(with_adjoint).collect()
    }
}

/// The spectrum of one case, if its problem has frequencies.
pub fn spectrum_of(system: &mut System<f64>) -> Result<Option<Spectrum>, Failure> {
    Analyser::new(system).map(|mut analyser| analyser.spectra(system, 1).remove(0)).transpose()
}

/// The modes of one case with their shapes, if its problem has frequencies and they can be found.
pub fn eigenpairs_of(system: &mut System<f64>) -> Option<Eigenpairs> {
    Analyser::new(system)?.eigenpairs(system, 1).remove(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Beam, assert_near};

    #[test]
    fn the_two_methods_agree_on_a_cantilever() {
        let problem = Beam::cantilever().elements(16).vibrating(4).problem();
        let mut system = Beam::system(&problem, 0.0);
        let mut analyser = Analyser::new(&system).unwrap();
        analyser.pencil.assemble(&mut analyser.assembler, &mut system, 1);
        let in_lanes = analyser.lanczos.lowest(&mut analyser.pencil, 4, false, &[true]).remove(0).unwrap();
        let alone = search::lowest(&mut analyser.pencil, 4, 4).unwrap();
        assert_near(in_lanes[0].root.im, 1.875_104_068_711_961_f64.powi(2), 1e-10);
        (0..4).for_each(|k| assert_near(in_lanes[k].root.im / alone[k].root.im, 1.0, 1e-11));
    }
}
