//! Serves the lanes' requests, each kind for all of them at once.

use super::request::{Bank, Change, Desk, Memory, Request, Start, Vector};
use crate::assembly::{DualSystem, System, clearance, lane_of, prolong, restress, set_lane, step_size};
use crate::linear::random_mode;
use crate::mesh::Nesting;
use crate::newton::{Newton, Predictor};
use crate::problem::Failure;
use crate::results::{Equilibrium, ResultBuilder, Wanted, has_straight_span};
use gradbeam_kernel::Lanes;

pub struct BankOf<'a, V: Lanes> {
    newton: Newton<'a, V>,
    nesting: Nesting,
    /// The last state that each lane kept.
    kept: Vec<V>,
    /// The state of the lanes that sit out an update, or the mode of those that sit out a pass.
    spared: Vec<V>,
    slope: Vec<V>,
    mode: Vec<V>,
    fresh_mode: Vec<f64>,
    /// These are made when they are first needed.
    dual: Option<DualSystem<'a, V>>,
    predictor: Option<Predictor<V>>,
    results: ResultBuilder<V>,
}

/// A number in each lane, from its desk.
fn across<V: Lanes>(mut values: V, desks: &[Desk], of: impl Fn(&Desk) -> f64) -> V {
    for (value, desk) in values.lanes_mut().iter_mut().zip(desks) {
        *value = of(desk);
    }
    values
}

/// Puts the old values back in the lanes that took no part in a change.
fn restore_unless<V: Lanes>(took_part: V, values: &mut [V], old: &[V]) {
    vectorized!(took_part, {
        for (value, old) in values.iter_mut().zip(old) {
            *value = took_part.if_positive(*value, *old);
        }
    })
}

impl<'a, V: Lanes> BankOf<'a, V> {
    pub fn new(newton: Newton<'a, V>, wanted: Wanted, merged: usize) -> Self {
        let system = newton.system();
        Self {
            nesting: Nesting::new(&system.mesh, merged),
            kept: system.state.clone(),
            spared: Vec::new(),
            slope: Vec::new(),
            mode: vec![system.zero; system.mesh.unknowns],
            fresh_mode: random_mode(system.mesh.unknowns, 0),
            dual: None,
            predictor: None,
            results: ResultBuilder::new(system, wanted),
            newton,
        }
    }

    fn zero(&self) -> V {
        self.newton.system().zero
    }

    fn find_slopes(&mut self, desks: &[Desk]) {
        let system = self.newton.system();
        let dual = self.dual.get_or_insert_with(|| DualSystem::on_mesh(system, system.mesh.clone()));
        let is_asked =
            |input| across(system.zero, desks, |desk| f64::from(desk.request.get() == Some(Request::Slope(input))));
        let loads = dual.rate_of_load(system, is_asked);
        self.slope = self.newton.solve(loads);
    }

    fn update(&mut self, desks: &[Desk]) -> V {
        let share =
            |desk: &Desk| if let Some(Request::Update(share)) = desk.request.get() { Some(share) } else { None };
        let mut shares = across(self.zero(), desks, |desk| share(desk).unwrap_or(0.0));
        let sits_out = across(shares, desks, |desk| f64::from(desk.request.get().is_some() && share(desk).is_none()));
        self.newton.system_mut().load();
        if self.newton.system().mesh.has_obstacles {
            shares = self.newton.safe_share(shares);
        }
        if !sits_out.is_any() {
            return self.newton.take(shares);
        }
        let takes_part = across(shares, desks, |desk| f64::from(share(desk).is_some()));
        // A share of zero would not spare them a step that is NaN.
        self.spared.clone_from(&self.newton.system().state);
        let force_change = self.newton.take(shares);
        restore_unless(takes_part, &mut self.newton.system_mut().state, &self.spared);
        force_change
    }

    fn pass(&mut self, desks: &[Desk]) -> V {
        let zero = self.zero();
        let start = |desk: &Desk| if let Some(Request::Pass(start)) = desk.request.get() { Some(start) } else { None };
        let starts_from = |starts: &[Start]| {
            across(zero, desks, |desk| f64::from(start(desk).is_some_and(|start| starts.contains(&start))))
        };
        let with_last = starts_from(&[Start::Last, Start::Both]);
        let with_fresh = starts_from(&[Start::Fresh, Start::Both]);
        vectorized!(zero, {
            self.spared.resize(self.mode.len(), zero);
            for ((value, spared), fresh) in self.mode.iter_mut().zip(&mut self.spared).zip(&self.fresh_mode) {
                *spared = *value;
                *value = with_last.if_positive(*value, zero).plus(with_fresh, zero.splat(*fresh));
            }
            let sizes = self.newton.inverse_pass(&mut self.mode);
            restore_unless(with_last + with_fresh, &mut self.mode, &self.spared);
            sizes
        })
    }

    fn linearise(&mut self, desks: &[Desk]) -> V {
        self.settle(desks);
        self.predict(desks);
        let zero = self.zero();
        self.prepare(desks);
        let shift = |desk: &Desk| if let Some(Request::Linearise(shift)) = desk.request.get() { shift } else { 0.0 };
        let shifts = across(zero, desks, shift);
        if self.newton.system().mesh.has_obstacles {
            let found = clearance(self.newton.system_mut());
            for (lane, desk) in desks.iter().enumerate().filter(|(_, desk)| desk.request.get().is_some()) {
                desk.clearance.set(found.of_lane(lane));
            }
        }
        self.newton.factorise(shifts.is_any().then_some(shifts));
        let system = self.newton.system();
        for (lane, desk) in desks.iter().enumerate() {
            desk.negative_pivots.set(system.negative_pivots(lane));
            desk.fault.set(system.loading.faults.check(lane).err());
        }
        step_size(system, &self.newton.step)
    }

    /// Brings the loading and the elements up to date, and finishes the states that came from other meshes.
    fn prepare(&mut self, desks: &[Desk]) {
        let system = self.newton.system_mut();
        system.load();
        let prolonged = across(system.zero, desks, |desk| f64::from(desk.change.get() == Change::Prolong));
        let restressed = across(system.zero, desks, |desk| f64::from(desk.change.take() != Change::None));
        if prolonged.is_any() {
            prolong(system, &self.nesting, prolonged);
        }
        system.refresh();
        if restressed.is_any() {
            restress(system, restressed);
            self.results.note_seeds(system, prolonged);
        }
    }

    fn predict(&mut self, desks: &[Desk]) {
        let system = self.newton.system_mut();
        if let Some(predictor) = &mut self.predictor
            && predictor.apply(&mut system.state)
        {
            let distances = predictor.distance(&system.mesh, &system.state);
            for (desk, distance) in desks.iter().zip(distances.lanes()) {
                desk.predicted.set(*distance);
            }
        }
    }
}

impl<V: Lanes> Bank for BankOf<'_, V> {
    fn lane_count(&self) -> usize {
        self.newton.system().lane_count()
    }

    fn serve(&mut self, desks: &[Desk]) -> bool {
        let Some(first) = desks.iter().filter_map(|desk| desk.request.get()).min_by_key(|request| request.rank())
        else {
            return false;
        };
        let mut answers = self.zero();
        match first {
            Request::Slope(_) => self.find_slopes(desks),
            Request::Update(_) => answers = self.update(desks),
            Request::Pass(_) => answers = self.pass(desks),
            Request::Measure => self.results.measure_with_margins(&mut self.newton),
            Request::Linearise(_) => answers = self.linearise(desks),
        }
        for (desk, answer) in desks.iter().zip(answers.lanes()) {
            if desk.request.get().is_some_and(|request| request.rank() == first.rank()) {
                desk.request.set(None);
                desk.answer.set(*answer);
            }
        }
        true
    }

    fn settle(&mut self, desks: &[Desk]) {
        let is_due = |desk: &&Desk| matches!(desk.change.get(), Change::Keep | Change::Revert | Change::Clear);
        if !desks.iter().any(|desk| is_due(&desk)) {
            return;
        }
        let zero = self.zero();
        let [keep, revert, clear] = [Change::Keep, Change::Revert, Change::Clear]
            .map(|change| across(zero, desks, |desk| f64::from(desk.change.get() == change)));
        vectorized!(zero, {
            for (value, kept) in self.newton.system_mut().state.iter_mut().zip(&mut self.kept) {
                let current = clear.if_positive(zero, *value);
                let last = clear.if_positive(zero, *kept);
                *value = revert.if_positive(last, current);
                *kept = keep.if_positive(current, last);
            }
        });
        for desk in desks.iter().filter(is_due) {
            desk.change.set(Change::None);
        }
    }

    fn read(&self, lane: usize, vector: Vector) -> Vec<f64> {
        let System { state, mesh, .. } = self.newton.system();
        let values = match vector {
            Vector::State => &state[..],
            Vector::Seed => &state[..mesh.force_slot(mesh.elements.len())],
            Vector::Step => &self.newton.step,
            Vector::Slope => &self.slope,
            Vector::Mode => &self.mode,
        };
        lane_of(values, lane)
    }

    fn write(&mut self, lane: usize, vector: Vector, values: &[f64]) {
        let to = match vector {
            Vector::State | Vector::Seed => &mut self.newton.system_mut().state,
            Vector::Step => &mut self.newton.step,
            Vector::Slope => &mut self.slope,
            Vector::Mode => &mut self.mode,
        };
        set_lane(to, lane, values);
    }

    fn write_coarse(&mut self, lane: usize, values: &[f64]) -> bool {
        let state = &mut self.newton.system_mut().state;
        for (slot, value) in self.nesting.slots.iter().zip(values) {
            state[*slot].lanes_mut()[lane] = *value;
        }
        values.len() == self.nesting.slots.len()
    }

    fn set_case(&mut self, lane: usize, inputs: &[f64], fractions: &[f64]) {
        self.newton.system_mut().set_case(lane, inputs, fractions);
    }

    fn set_input(&mut self, lane: usize, input: usize, value: f64) {
        self.newton.system_mut().set_input(lane, input, value);
    }

    fn plan_row(&mut self, lane: usize, now: f64, next: f64) -> bool {
        let system = self.newton.system();
        self.predictor.get_or_insert_with(|| Predictor::new(system.state.len(), system.zero)).plan(lane, now, next)
    }

    fn change_memory(&mut self, lane: usize, memory: Memory) {
        let Some(predictor) = &mut self.predictor else { return };
        match memory {
            Memory::Clear => predictor.clear(lane),
            Memory::Restart => predictor.restart(lane),
            Memory::Forget => predictor.forget(lane),
        }
    }

    fn last_row(&self, lane: usize) -> Vec<f64> {
        self.predictor.as_ref().map_or_else(Vec::new, |predictor| predictor.newest(lane))
    }

    fn turn_in_element(&self, lane: usize) -> f64 {
        self.newton.system().turn_in_element(lane)
    }

    fn least_stretch(&self, lane: usize) -> f64 {
        self.newton.system().least_stretch(lane)
    }

    fn has_straight_span(&self, lane: usize) -> bool {
        has_straight_span(self.newton.system(), lane)
    }

    fn equilibrium(&self, lane: usize, is_seeded: bool, equilibrium: &mut Equilibrium) -> Result<(), Failure> {
        self.results.read(self.newton.system(), lane, is_seeded, equilibrium)
    }
}
