//! The one builder of results: for a study's rows, a single case and the points of a path alike.

use super::difference::difference_from;
use super::energy::stored_energy;
use super::health::Health;
use super::margin::{Margin, Margins};
use super::shape::Shape;
use super::summary::Summary;
use super::way::{CoarseState, Way};
use crate::assembly::{Checkpoint, System};
use crate::mesh::Mesh;
use crate::newton::Newton;
use crate::problem::Failure;
use crate::vibration::Spectrum;
use gradbeam_kernel::Lanes;
use std::sync::Arc;

/// Which results cost extra and are wanted. The others are left zero or empty.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted {
    /// The shape, with the angles at its ends.
    pub shape: bool,
    /// It needs the shape.
    pub w_max: bool,
    pub energy: bool,
    /// The state, from which fields, reactions and sensitivities follow.
    pub state: bool,
}

impl Wanted {
    pub const ALL: Self = Self { shape: true, w_max: true, energy: true, state: true };
    pub(crate) const SUMMARY: Self = Self { state: false, ..Self::ALL };
}

/// All that it takes to work on one case's state again.
#[derive(Debug, Clone)]
pub struct State {
    pub mesh: Arc<Mesh>,
    pub fractions: Vec<f64>,
    pub checkpoint: Checkpoint,
}

impl State {
    pub fn put<V: Lanes>(&self, system: &mut System<V>, lane: usize) {
        system.set_case(lane, &self.checkpoint.inputs, &self.fractions);
        system.restore(lane, &self.checkpoint);
    }
}

#[derive(Debug, Clone, Default)]
pub struct Equilibrium {
    pub summary: Summary,
    pub shape: Shape,
    /// If the problem has frequencies.
    pub spectrum: Option<Spectrum>,
    /// The value of each `Detail` that a batch was asked for.
    pub details: Vec<f64>,
    pub(crate) state: Option<State>,
    /// What a finer mesh may start from.
    pub(crate) seed: Option<CoarseState>,
    /// Its difference from the seed that it grew from. Infinite if it was left rough, and has no results.
    pub(crate) change: Option<f64>,
    pub(super) margin: Option<Margin>,
    /// With an automatic mesh: the greatest turn within an element.
    pub(crate) turn: f64,
    pub(crate) way: Way,
}

impl Equilibrium {
    /// One that is only the seed of a finer mesh.
    pub(crate) fn rough(seed: CoarseState, mesh: &Mesh) -> Self {
        let unstable_modes = mesh.conservative.then_some(seed.negatives);
        let summary = Summary { unstable_modes, passage: seed.way.passage, ..Summary::default() };
        Self { summary, way: seed.way, seed: Some(seed), change: Some(f64::INFINITY), ..Self::default() }
    }

    /// Puts its state in a lane, if that was wanted.
    pub(crate) fn put<V: Lanes>(&self, system: &mut System<V>, lane: usize) {
        if let Some(state) = &self.state {
            state.put(system, lane);
        }
    }

    pub(crate) fn set_spectrum(&mut self, spectrum: Option<Spectrum>) {
        self.summary.heed(spectrum.as_ref());
        self.spectrum = spectrum;
    }

    /// Whether a finer mesh may have a use for its seed.
    pub(crate) fn may_be_refined(&self, tolerance: f64) -> bool {
        self.margin.is_some() || self.change.is_none_or(|change| change > tolerance)
    }

    /// Whether some of its way was solved for it alone, outside the lanes.
    pub fn left_lanes(&self) -> bool {
        self.way.left_lanes
    }
}

/// Measures all lanes at once, and then gives the equilibrium of any.
pub struct ResultBuilder<V> {
    wanted: Wanted,
    /// An automatic mesh compares shapes, wanted or not.
    needs_shape: bool,
    health: Health<V>,
    end: [V; 2],
    energy: Option<V>,
    margins: Option<Margins<V>>,
    /// With an automatic mesh: the modal unknowns of each lane's seed, and how far it is from them.
    seeds: Vec<[V; 12]>,
    change: V,
}

impl<V: Lanes> ResultBuilder<V> {
    pub fn new(system: &System<V>, wanted: Wanted) -> Self {
        Self {
            wanted,
            needs_shape: wanted.shape || system.problem.tolerance().is_some(),
            health: Health::new(system),
            end: [system.zero; 2],
            energy: None,
            margins: None,
            seeds: Vec::new(),
            change: system.zero,
        }
    }

    /// Notes the shapes of the lanes where `mask` is positive, as of the last `refresh`, as their seeds.
    pub fn note_seeds(&mut self, system: &System<V>, mask: V) {
        if system.problem.tolerance().is_none() {
            return;
        }
        self.seeds.resize(system.modal.len(), [system.zero; 12]);
        vectorized!(mask, {
            for (seed, value) in self.seeds.as_flattened_mut().iter_mut().zip(system.modal.as_flattened()) {
                *seed = mask.if_positive(*value, *seed);
            }
        })
    }

    /// Health is judged as of the last `refresh`. After an iteration that is one correction early, which is close
    /// enough, and saves a study that wants only the end's displacements a pass over the elements.
    fn measure(&mut self, system: &mut System<V>) {
        self.health.examine(system);
        if self.needs_shape || self.wanted.energy {
            system.refresh();
        }
        self.end = vectorized!(system.zero, system.displacement(system.mesh.elements.len()));
        if self.wanted.energy {
            self.energy = stored_energy(system);
        }
    }

    /// The same, and from the factors of the last tangent what an automatic mesh compares besides the shapes.
    pub fn measure_with_margins(&mut self, newton: &mut Newton<V>, round_off: V) {
        self.measure(newton.system_mut());
        if !self.seeds.is_empty() {
            self.change = difference_from(newton.system(), &self.seeds, round_off);
        }
        self.margins = newton.system().problem.tolerance().and_then(|_| Margins::new(newton));
    }

    /// Writes a lane's equilibrium over another, so that a row allocates nothing. Its way is for the caller to add.
    pub fn read(
        &self,
        system: &System<V>,
        lane: usize,
        is_prolonged: bool,
        equilibrium: &mut Equilibrium,
    ) -> Result<(), Failure> {
        let of = |value: V| value.lanes()[lane];
        let Equilibrium { summary, shape, state, change, margin, turn, .. } = equilibrium;
        *turn = system.problem.tolerance().map_or(0.0, |_| system.turn_in_element(lane));
        *margin = self.margins.as_ref().and_then(|margins| margins.of_lane(lane));
        *summary = Summary {
            u_end: of(self.end[0]),
            w_end: of(self.end[1]),
            energy: self.energy.map(of),
            unstable_modes: system.mesh.conservative.then(|| system.negatives(lane)),
            elements: system.mesh.elements.len(),
            exceeded: self.health.verdict(lane)?,
            ..Summary::default()
        };
        *change = is_prolonged.then(|| of(self.change));
        // A finer mesh is sure to follow, and starts from the seed. It compares frequencies too, which need the state.
        let is_outdone = change.zip(system.problem.tolerance()).is_some_and(|(change, tolerance)| change > tolerance);
        if is_outdone && system.problem.modes.is_none() {
            return Ok(());
        }
        if self.wanted.shape || self.needs_shape && !is_prolonged {
            shape.read(system, lane);
        }
        if self.wanted.shape {
            [summary.theta_start, summary.theta_end] = shape.end_angles();
        }
        if self.wanted.w_max {
            summary.w_max = shape.w_max().value;
        }
        if self.wanted.state {
            let checkpoint = system.checkpoint(lane);
            *state = Some(State { mesh: system.mesh.clone(), fractions: system.fractions(lane), checkpoint });
        }
        Ok(())
    }
}

/// That of one case, as of the last `refresh`.
pub fn equilibrium_of(system: &mut System<f64>, wanted: Wanted) -> Result<Equilibrium, Failure> {
    let mut builder = ResultBuilder::new(system, wanted);
    let mut equilibrium = Equilibrium::default();
    builder.measure(system);
    builder.read(system, 0, false, &mut equilibrium)?;
    Ok(equilibrium)
}
