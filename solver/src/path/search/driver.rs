//! Looks for all equilibria at given loads. It cannot prove that it found them all.
//!
//! Continuation in the load factor finds those that connect to the unloaded beam or to each other. Newton's method
//! from seeded random shapes finds the rest, with the known ones deflated so that it cannot return to them.

use super::deflation::converge_deflated;
use super::random_shape::random_shape;
use crate::assembly::{Checkpoint, System};
use crate::lanes::{Engine, Lane, Setting, alone};
use crate::linear::Method;
use crate::mesh::{LEFT, Layout, RIGHT, THETA};
use crate::newton::ROUND_OFF;
use crate::path::continuation::{Branching, Trace, Tracer, stepper_for};
use crate::path::loading::load_history;
use crate::path::step::converge;
use crate::problem::{Failure, Problem};
use crate::refinement::{Approximation, refine};
use crate::results::{Equilibrium, Shape, Summary, Wanted, equilibrium_of};
use crate::vibration::spectrum_of;
use std::cmp::Ordering;
use std::f64::consts::PI;

/// The search ends after this many starts in a row that find nothing new.
const PATIENCE: usize = 120;
const COUNT_LIMIT: usize = 200;
/// The finest automatic mesh for a search is halved this often.
const LAST_LEVEL: u32 = 4;
const SEED: u64 = 7;
/// Random shapes have up to this many quarter waves, and two more for each unstable mode met so far.
const QUARTER_WAVES: usize = 3;
/// Two equilibria are one if they differ by less than this share of their deformation.
const SAME_STATE: f64 = 1e-6;
/// Past e = −1/3, a stretch of 0.58, a shorter axis carries less, which gives every beam spurious crushed states.
const LEAST_STRETCH: f64 = 0.6;

/// The distinct equilibria at the loads that the history ends with: the stable ones first, each group by stored energy.
pub fn equilibria(problem: &Problem, inputs: &[f64], method: Method) -> Result<Vec<Equilibrium>, Failure> {
    let (mut all, error) = refine(problem, LAST_LEVEL, |level| {
        let layout = Layout::new(problem, inputs, None, level)?;
        let setting = Setting::new(problem, &layout.topology, inputs.len(), Engine::OneLane(method), Wanted::ALL);
        alone(&setting, method, async |lane| {
            lane.start(inputs, &layout.fractions);
            let mut search = Search { lane, found: Vec::new() };
            search.run(&problem.loaded(inputs)).await?;
            search.polished().await
        })
    })?;
    for equilibrium in &mut all {
        equilibrium.summary.error = error;
    }
    all.sort_by(|a, b| listing_order(&a.summary, &b.summary));
    Ok(all)
}

fn listing_order(a: &Summary, b: &Summary) -> Ordering {
    // Mirror images have the same energy but for round-off.
    let energy = |summary: &Summary| summary.energy.unwrap_or(0.0) as f32;
    a.unstable_modes.cmp(&b.unstable_modes).then(energy(a).total_cmp(&energy(b))).then(b.w_max.total_cmp(&a.w_max))
}

impl Approximation for Vec<Equilibrium> {
    /// The greatest distance of an equilibrium from its nearest on the coarser mesh.
    fn change_from(&self, coarse: &Self) -> f64 {
        let from_nearest = |fine: &Equilibrium| {
            let change = |other: &Equilibrium| {
                fine.shape.change_from(&other.shape).max(fine.spectrum.change_from(&other.spectrum))
            };
            coarse.iter().map(change).fold(f64::INFINITY, f64::min)
        };
        self.iter().map(from_nearest).fold(0.0, f64::max)
    }
}

struct Search<'n, 'l> {
    lane: &'n mut Lane<'l>,
    found: Vec<Checkpoint>,
}

impl Search<'_, '_> {
    async fn run(&mut self, inputs: &[f64]) -> Result<(), Failure> {
        let straight = Checkpoint { inputs: inputs.to_vec(), ..self.lane.checkpoint() };
        let history = load_history(self.lane).await;
        if history.is_ok() {
            self.keep_if_new();
        }
        let mut unloaded = straight.clone();
        unloaded.inputs[self.load_factor()] = 0.0;
        self.trace_from(&unloaded, 1.0, Branching::All).await;

        let mut random = fastrand::Rng::with_seed(SEED);
        let mut traced = 0;
        let mut misses = 0;
        while misses < PATIENCE && self.found.len() < COUNT_LIMIT {
            if let Some(state) = self.found.get(traced).cloned() {
                self.trace_from(&state, -1.0, Branching::Stay).await;
                traced += 1;
            } else if self.try_random_start(&straight, &mut random).await {
                misses = 0;
            } else {
                misses += 1;
            }
        }
        if self.found.is_empty() { Err(history.err().unwrap_or(Failure::Diverged)) } else { Ok(()) }
    }

    /// The results of all that was found.
    async fn polished(self) -> Result<Vec<Equilibrium>, Failure> {
        let mut all = Vec::new();
        for state in &self.found {
            self.lane.restore(state);
            self.lane.iterations = 0;
            converge(self.lane).await;
            let mut equilibrium = equilibrium_of(self.lane.system(), Wanted::ALL)?;
            equilibrium.summary.iterations = self.lane.iterations;
            equilibrium.set_spectrum(spectrum_of(self.lane.system())?);
            all.push(equilibrium);
        }
        Ok(all)
    }

    fn load_factor(&self) -> usize {
        self.lane.problem().load_factor()
    }

    /// Keeps the states where the path in the load factor comes to the full load.
    async fn trace_from(&mut self, start: &Checkpoint, heading: f64, branching: Branching) {
        let input = self.load_factor();
        let trace = Trace { input, to: 1.0, first_step: Trace::FIRST_STEP, branching, stop_at: Vec::new() };
        self.lane.restore(start);
        let mut stepper = stepper_for(self.lane, &trace, 1.0);
        stepper.start(self.lane, heading).await;
        let mut tracer = Tracer::new(self.lane, &trace, stepper, 0.0..=1.0);
        tracer.has_left = false;
        // A path that fails keeps what it found, and the search goes on.
        tracer.run().await.ok();
        for arrival in tracer.arrivals {
            self.lane.restore(&arrival);
            if self.lane.set_input(input, 1.0).is_ok() && converge(self.lane).await {
                self.keep_if_new();
            }
        }
    }

    /// Tells whether it led to a new equilibrium.
    async fn try_random_start(&mut self, straight: &Checkpoint, random: &mut fastrand::Rng) -> bool {
        let most_unstable = self.found.iter().map(|state| state.negatives).max().unwrap_or(0);
        self.lane.restore(straight);
        // Every other shape is as small as the room beside an obstacle, or as the deformation of a state that was found.
        let room = self.lane.linearise().await.clearance.distance / self.lane.loaded().loading.length;
        let known =
            self.found.get(random.usize(..self.found.len().max(1))).map(|state| self.lane.distance(state, straight));
        let small = known.filter(|size| *size > ROUND_OFF).unwrap_or(1.0).min(room);
        let size = if small < 1.0 && random.bool() { small } else { 1.0 };
        let system = self.lane.system();
        random_shape(system, QUARTER_WAVES + 2 * most_unstable, size, random);
        let shape = system.checkpoint(0);
        self.lane.restore(&shape);
        converge_deflated(self.lane, &self.found, size).await && self.keep_if_new()
    }

    /// Keeps the present equilibrium if it is new and sound, and tells whether it is.
    fn keep_if_new(&mut self) -> bool {
        let state = self.lane.checkpoint();
        let near = SAME_STATE * self.lane.size_of(&state.state) + ROUND_OFF / SAME_STATE.sqrt();
        if self.found.iter().any(|known| self.lane.distance(known, &state) < near) {
            return false;
        }
        let system = self.lane.system();
        let Ok(equilibrium) = equilibrium_of(system, Wanted::SUMMARY) else { return false };
        let is_sound = system.least_stretch(0) > LEAST_STRETCH && !has_loop_between_clamps(system, &equilibrium.shape);
        if is_sound {
            self.found.push(state);
        }
        is_sound
    }
}

/// Whether the axis reaches a clamp with whole turns to spare. No plane motion leads to such a state.
fn has_loop_between_clamps(system: &System<f64>, shape: &Shape) -> bool {
    system.mesh.elements.iter().enumerate().any(|(index, element)| {
        [(LEFT, element.left, -1.0), (RIGHT, element.right, 1.0)].into_iter().any(|(end, side, xi)| {
            let [_, _, continued] = shape.point(index, xi);
            element.held[end + THETA].is_some()
                && side.joint.is_some_and(|joint| (continued - system.angle(joint)).abs() > PI)
        })
    })
}
