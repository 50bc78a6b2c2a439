//! The numbers of a study's row that take one more factorisation: stresses, reactions and sensitivities.
//!
//! Rows converge at different iterations, and with an automatic mesh most are not final. So the final ones are gathered,
//! and taken up again in lanes of their own.

use super::builder::Equilibrium;
use super::end_forces::end_forces;
use super::fields::{Field, Sampler};
use super::reactions::reactions;
use super::sensitivities::{Differentiator, Sensitive, Subjects, linearise_for_rates};
use super::shape::Shape;
use crate::newton::Newton;
use crate::vibration::Analyser;
use gradbeam_kernel::{Lanes, Real};

/// Fields are read at the ends of this many steps in each element.
const STEPS_IN_ELEMENT: usize = 8;

/// Where along the beam a field is read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reading {
    Start,
    End,
    /// Where it is greatest in size.
    Max,
}

impl Reading {
    fn of<V: Real>(self, values: &[V]) -> V {
        match self {
            Self::Start => values[0],
            Self::End => values[values.len() - 1],
            Self::Max => vectorized!(values[0], {
                let mut greatest = values[0].splat(0.0);
                for value in values {
                    greatest = (value.magnitude() - greatest.magnitude()).if_positive(*value, greatest);
                }
                greatest
            }),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Detail {
    Stress {
        field: Field,
        reading: Reading,
    },
    /// Of the supports along the beam, and of `Reaction::parts`.
    Reaction {
        support: usize,
        part: usize,
    },
    /// NaN if it does not exist.
    Sensitivity {
        input: usize,
        result: Sensitive,
    },
}

/// The sensitivities by one input.
struct Probe<'a, V: Lanes> {
    differentiator: Differentiator<'a, V>,
    results: Vec<Sensitive>,
    /// Their places among the details.
    places: Vec<usize>,
}

/// Works out the details of equilibria on one mesh, one in each lane.
pub struct Detailer<'a, V: Lanes> {
    newton: Newton<'a, V>,
    details: &'a [Detail],
    sampler: Sampler<'a, V>,
    probes: Vec<Probe<'a, V>>,
    /// If a sensitivity needs the modes.
    analyser: Option<Analyser<V>>,
}

impl<'a, V: Lanes> Detailer<'a, V> {
    pub fn new(newton: Newton<'a, V>, details: &'a [Detail]) -> Self {
        let probe = |probed: usize| {
            let by_this = |(place, detail): (usize, &Detail)| match *detail {
                Detail::Sensitivity { input, result } if input == probed => Some((place, result)),
                _ => None,
            };
            let (places, results): (Vec<_>, Vec<_>) = details.iter().enumerate().filter_map(by_this).unzip();
            (!places.is_empty()).then(|| Probe { differentiator: Differentiator::new(probed), results, places })
        };
        let probes: Vec<_> = (0..newton.system().loading.inputs.len()).filter_map(probe).collect();
        let needs_modes = probes.iter().flat_map(|probe| &probe.results).any(|result| result.needs_modes());
        let analyser = needs_modes.then(|| Analyser::new(newton.system())).flatten();
        Self { sampler: Sampler::new(newton.system(), STEPS_IN_ELEMENT), newton, details, probes, analyser }
    }

    /// Sets the `details` of no more equilibria than there are lanes. Their states must have been wanted.
    pub fn fill(&mut self, equilibria: &mut [&mut Equilibrium]) {
        for (lane, equilibrium) in equilibria.iter_mut().enumerate() {
            equilibrium.details = vec![f64::NAN; self.details.len()];
            equilibrium.put(self.newton.system_mut(), lane);
        }
        if self.details.iter().any(|detail| !matches!(detail, Detail::Sensitivity { .. })) {
            self.fill_forces(equilibria);
        }
        if !self.probes.is_empty() {
            self.fill_sensitivities(equilibria);
        }
    }

    fn fill_forces(&mut self, equilibria: &mut [&mut Equilibrium]) {
        let forces = end_forces(&mut self.newton);
        let reactions = reactions(self.newton.system(), &forces);
        self.sampler.clear();
        for (place, detail) in self.details.iter().enumerate() {
            let values = match *detail {
                Detail::Stress { field, reading } => {
                    reading.of(&self.sampler.read(self.newton.system_mut(), &forces, field))
                }
                Detail::Reaction { support, part } => reactions[support].parts[part],
                Detail::Sensitivity { .. } => continue,
            };
            for (equilibrium, value) in equilibria.iter_mut().zip(values.lanes()) {
                equilibrium.details[place] = *value;
            }
        }
    }

    fn fill_sensitivities(&mut self, equilibria: &mut [&mut Equilibrium]) {
        linearise_for_rates(&mut self.newton);
        let analyse = |analyser: &mut Analyser<V>| analyser.eigenpairs(self.newton.system_mut(), equilibria.len());
        let modes = self.analyser.as_mut().map_or(Vec::new(), analyse);
        for Probe { differentiator, results, places } in &mut self.probes {
            let shapes: Vec<&Shape> = equilibria.iter().map(|equilibrium| &equilibrium.shape).collect();
            let rates = differentiator.rates(&mut self.newton, Subjects { shapes: &shapes, modes: &modes }, results);
            for (place, rates) in places.iter().zip(rates) {
                for (equilibrium, rate) in equilibria.iter_mut().zip(rates.lanes()) {
                    equilibrium.details[*place] = *rate;
                }
            }
        }
    }
}
