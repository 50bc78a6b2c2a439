//! Serves the lanes' requests, each kind for all of them at once.

use super::border::{Border, Planes};
use super::measures::Measures;
use super::request::{Bank, Bearing, Change, Desk, Plane, Query, Request, Vector};
use crate::assembly::{System, clearance, lane_of, prolong, restress, set_lane};
use crate::mesh::Nesting;
use crate::newton::{Extrapolation, Newton};
use crate::problem::Failure;
use crate::refinement::{Candidate, CandidateBuilder, has_straight_span};
use crate::results::Wanted;
use gradbeam_kernel::Lanes;

/// The passes of inverse iteration for an eigenvalue that steers steps. It needs no more than a digit.
const STEERING_PASSES: usize = 2;

pub struct BankOf<'a, V: Lanes> {
    newton: Newton<'a, V>,
    nesting: Nesting,
    /// The last state that each lane kept.
    kept: Vec<V>,
    /// The state of the lanes that sit out an update.
    spared: Vec<V>,
    mode: Vec<V>,
    /// These are made when they are first needed.
    border: Option<Border<'a, V>>,
    extrapolation: Option<Extrapolation<V>>,
    results: CandidateBuilder<V>,
}

/// A number in each lane, from its desk.
fn across<V: Lanes>(mut values: V, desks: &[Desk], of: impl Fn(&Desk) -> f64) -> V {
    for (value, desk) in values.lanes_mut().iter_mut().zip(desks) {
        *value = of(desk);
    }
    values
}

/// The query of a lane that waits for a tangent.
#[inline(always)]
fn query(desk: &Desk) -> Query {
    if desk.asks(Request::Linearise) { desk.query.get() } else { Query::default() }
}

/// Puts the old values back in the lanes where `mask` is positive.
fn restore<V: Lanes>(mask: V, values: &mut [V], old: &[V]) {
    vectorized!(mask, {
        for (value, old) in values.iter_mut().zip(old) {
            value.set_where(mask, *old);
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
            mode: vec![system.zero; system.mesh.unknowns],
            border: None,
            extrapolation: None,
            results: CandidateBuilder::new(system, wanted),
            newton,
        }
    }

    fn zero(&self) -> V {
        self.newton.system().zero
    }

    fn update(&mut self, desks: &[Desk]) -> V {
        self.settle(desks);
        let zero = self.zero();
        let update = |desk: &Desk| desk.asks(Request::Update).then(|| desk.update.get());
        let predictor = |desk: &Desk| update(desk)?.predictor;
        let predicts = across(zero, desks, |desk| f64::from(predictor(desk).is_some()));
        if let Some(border) = self.border.as_mut().filter(|_| predicts.is_any()) {
            let advance = across(zero, desks, |desk| predictor(desk).map_or(0.0, |own| own.advance));
            let change = across(zero, desks, |desk| predictor(desk).map_or(0.0, |own| own.change));
            border.predict(&mut self.newton, predicts, advance, change);
        }
        let mut shares = across(zero, desks, |desk| update(desk).map_or(0.0, |own| own.share));
        self.newton.system_mut().load();
        if !self.newton.system().mesh.obstacles.is_empty() {
            shares = self.newton.safe_share(shares);
        }
        if desks.iter().all(|desk| desk.request.get().is_none_or(|request| request == Request::Update)) {
            self.newton.take(shares);
            return shares;
        }
        // A share of zero would not spare the other lanes a step that is NaN.
        let sits_out = across(zero, desks, |desk| f64::from(!desk.asks(Request::Update)));
        self.spared.clone_from(&self.newton.system().state);
        self.newton.take(shares);
        restore(sits_out, &mut self.newton.system_mut().state, &self.spared);
        shares
    }

    fn linearise(&mut self, desks: &[Desk]) {
        self.settle(desks);
        self.extrapolate(desks);
        self.prepare(desks);
        let zero = self.zero();
        let has_obstacles = !self.newton.system().mesh.obstacles.is_empty();
        let clearances = has_obstacles.then(|| clearance(self.newton.system_mut()));
        let shifts = across(zero, desks, |desk| query(desk).shift);
        self.newton.factorise(shifts.is_any().then_some(shifts));
        if desks.iter().any(|desk| query(desk).plane.is_some()) {
            self.border(desks);
        }
        let wants_eigenvalue = desks.iter().any(|desk| query(desk).eigenvalue);
        let eigenvalues = if wants_eigenvalue { self.newton.eigenvalue(STEERING_PASSES) } else { zero };

        let measures = Measures::of(&self.newton, eigenvalues, clearances);
        for (lane, desk) in desks.iter().enumerate().filter(|(_, desk)| desk.asks(Request::Linearise)) {
            desk.linearised.set(measures.of_lane(self.newton.system(), lane));
        }
    }

    /// Lets the corrections of the lanes that have a plane move their inputs too.
    fn border(&mut self, desks: &[Desk]) {
        let zero = self.zero();
        let mut planes = Planes { mask: zero, weight: zero, room: zero };
        let mut inputs = self.zero().splat(f64::NAN);
        for (lane, desk) in desks.iter().enumerate() {
            let Some(Plane { input, weight, room }) = query(desk).plane else { continue };
            planes.mask.lanes_mut()[lane] = 1.0;
            planes.weight.lanes_mut()[lane] = weight.unwrap_or(f64::NAN);
            planes.room.lanes_mut()[lane] = room;
            inputs.lanes_mut()[lane] = input as f64;
        }
        let rate_of = |input: usize| {
            let mut rates = inputs;
            rates.lanes_mut().iter_mut().for_each(|own| *own = f64::from(*own == input as f64));
            rates
        };
        let border = self.border.get_or_insert_with(|| Border::new(self.newton.system()));
        let all = border.correct(&mut self.newton, planes, rate_of);
        for (lane, desk) in desks.iter().enumerate() {
            let of = |values: &V| values.lanes()[lane];
            desk.bearing.set(Bearing {
                change: of(&all.change),
                correction_square: of(&all.correction_square),
                secant_square: of(&all.secant_square),
                slope_square: of(&all.slope_square),
                turn_square: of(&all.turn_square),
                peak_slope: of(&all.peak_slope),
                predictor_on_slope: of(&all.predictor_on_slope),
                secant_on_slope: of(&all.secant_on_slope),
                secant_on_predictor: of(&all.secant_on_predictor),
            });
        }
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
            self.results.note_prolonged(system, prolonged);
        }
    }

    fn extrapolate(&mut self, desks: &[Desk]) {
        let system = self.newton.system_mut();
        if let Some(extrapolation) = &mut self.extrapolation
            && extrapolation.apply(&mut system.state)
        {
            let distances = extrapolation.distance(&system.mesh, &system.state);
            for (desk, distance) in desks.iter().zip(distances.lanes()) {
                desk.extrapolated.set(*distance);
            }
        }
    }
}

impl<V: Lanes> Bank for BankOf<'_, V> {
    fn lane_count(&self) -> usize {
        self.newton.system().lane_count()
    }

    fn serve(&mut self, desks: &[Desk]) -> bool {
        let Some(first) = desks.iter().filter_map(|desk| desk.request.get()).min() else { return false };
        let mut answers = self.zero();
        match first {
            Request::Update => answers = self.update(desks),
            Request::Pass => answers = self.newton.inverse_pass(&mut self.mode),
            Request::Measure => {
                let round_off = across(answers, desks, |desk| desk.round_off.get());
                self.results.measure(&mut self.newton, round_off)
            }
            Request::Linearise => self.linearise(desks),
        }
        for (desk, answer) in desks.iter().zip(answers.lanes()).filter(|(desk, _)| desk.asks(first)) {
            desk.request.set(None);
            desk.answer.set(*answer);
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
            Vector::Unstressed => &state[..mesh.force_slot(mesh.elements.len())],
            Vector::Step => &self.newton.step,
            Vector::Slope => self.border.as_ref().map_or(&[][..], Border::slope),
            Vector::Mode => &self.mode,
        };
        lane_of(values, lane)
    }

    fn write(&mut self, lane: usize, vector: Vector, values: &[f64]) {
        let to = match vector {
            Vector::State | Vector::Unstressed => &mut self.newton.system_mut().state,
            Vector::Step => &mut self.newton.step,
            Vector::Slope => {
                let system = self.newton.system();
                return self.border.get_or_insert_with(|| Border::new(system)).set_slope(system, lane, values);
            }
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

    fn note_row(&mut self, lane: usize, now: f64, next: Option<f64>) -> bool {
        let system = self.newton.system();
        let new = || Extrapolation::new(system.state.len(), system.zero);
        self.extrapolation.get_or_insert_with(new).plan(lane, now, next)
    }

    fn forget_rows(&mut self, lane: usize) {
        if let Some(extrapolation) = &mut self.extrapolation {
            extrapolation.clear(lane);
        }
    }

    fn last_row(&self, lane: usize) -> Vec<f64> {
        self.extrapolation.as_ref().map_or_else(Vec::new, |extrapolation| extrapolation.newest(lane))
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

    fn candidate(&self, lane: usize, is_prolonged: bool, candidate: &mut Candidate) -> Result<(), Failure> {
        self.results.read(self.newton.system(), lane, is_prolonged, candidate)
    }
}
