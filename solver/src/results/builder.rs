//! The one builder of results: for a study's rows, a single case and the points of a path alike.

use super::health::Health;
use super::integrals::{scalars, stored_energy};
use super::shape::Shape;
use super::summary::Summary;
use crate::assembly::{Snapshot, System, step_size};
use crate::mesh::Footing;
use crate::newton::ROUND_OFF;
use crate::problem::{Failure, Invalid};
use crate::vibration::Spectrum;
use gradbeam_kernel::Lanes;

/// Which results cost extra and are wanted. The others are left zero or empty.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted {
    /// The shape, with the angles at its ends.
    pub shape: bool,
    /// It needs the shape.
    pub w_max: bool,
    pub energy: bool,
    /// The model's unknown numbers and its totals.
    pub scalars: bool,
    /// The state, from which fields, reactions and sensitivities follow.
    pub state: bool,
}

impl Wanted {
    pub const ALL: Self = Self { shape: true, w_max: true, energy: true, scalars: true, state: true };
    pub(crate) const SUMMARY: Self = Self { state: false, ..Self::ALL };
}

#[derive(Debug, Clone, Default)]
pub struct Equilibrium {
    pub summary: Summary,
    pub shape: Shape,
    /// The value of each of the model's `scalar_results`.
    pub scalars: Vec<f64>,
    /// If the problem has frequencies.
    pub spectrum: Option<Spectrum>,
    /// The value of each `Detail` that a batch was asked for.
    pub details: Vec<f64>,
    /// Whether some of its way was solved for it alone, outside the lanes.
    pub left_lanes: bool,
    pub(crate) state: Option<Snapshot>,
}

impl Equilibrium {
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
}

/// Measures all lanes at once, and then gives the equilibrium of any.
pub struct ResultBuilder<V> {
    wanted: Wanted,
    /// An automatic mesh compares shapes, wanted or not.
    needs_shape: bool,
    health: Health<V>,
    end: [V; 2],
    energy: Option<V>,
    scalars: Vec<V>,
}

impl<V: Lanes> ResultBuilder<V> {
    pub fn new(system: &System<V>, wanted: Wanted, is_compared: bool) -> Self {
        Self {
            wanted,
            needs_shape: wanted.shape || is_compared,
            health: Health::new(system),
            end: [system.zero; 2],
            energy: None,
            scalars: Vec::new(),
        }
    }

    /// Health is judged as of the last `refresh`. After an iteration that is one correction early, which is close
    /// enough, and saves a study that wants only the end's displacements a pass over the elements.
    pub fn measure(&mut self, system: &mut System<V>) {
        self.health.examine(system);
        if self.needs_shape || self.wanted.energy || self.wanted.scalars {
            system.refresh();
        }
        self.end = vectorized!(system.zero, system.displacement(system.mesh.elements.len()));
        if self.wanted.energy {
            self.energy = stored_energy(system);
        }
        if self.wanted.scalars {
            self.scalars = scalars(system);
        }
    }

    /// The part of a lane's summary that needs no shape.
    pub fn summary(&self, system: &System<V>, lane: usize) -> Result<Summary, Failure> {
        let of = |value: V| value.lanes()[lane];
        if let Footing::Free { may_deform: false, .. } = system.mesh.footing
            && of(step_size(system, &system.state)) > ROUND_OFF
        {
            return Err(Invalid::FreeAlong.into());
        }
        Ok(Summary {
            u_end: of(self.end[0]),
            w_end: of(self.end[1]),
            energy: self.energy.map(of),
            unstable_modes: system.mesh.conservative.then(|| system.negatives(lane)),
            elements: system.mesh.elements.len(),
            exceeded: self.health.verdict(lane)?,
            ..Summary::default()
        })
    }

    /// Adds all else that is wanted to an equilibrium that has its `summary`. `with_shape` adds that in any case.
    pub fn complete(&self, system: &System<V>, lane: usize, with_shape: bool, equilibrium: &mut Equilibrium) {
        let Equilibrium { summary, shape, scalars, state, .. } = equilibrium;
        scalars.clear();
        scalars.extend(self.scalars.iter().map(|value| value.lanes()[lane]));
        if self.wanted.shape || with_shape {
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
            *state = Some(Snapshot { mesh: system.mesh.clone(), fractions: system.fractions(lane), checkpoint });
        }
    }
}

/// The equilibrium of a single case, at the state of its last `refresh`.
pub fn equilibrium_of(system: &mut System<f64>, wanted: Wanted) -> Result<Equilibrium, Failure> {
    let mut builder = ResultBuilder::new(system, wanted, false);
    builder.measure(system);
    let mut equilibrium = Equilibrium { summary: builder.summary(system, 0)?, ..Equilibrium::default() };
    builder.complete(system, 0, false, &mut equilibrium);
    Ok(equilibrium)
}
