//! Serves the lanes' requests, each kind for all of them at once.

use super::border::Border;
use super::desks::{Desks, Planes, Waiting};
use super::measures::{Measures, share_of_state};
use super::request::{Bearing, Change, Request, Vector};
use super::service::Bank;
use crate::assembly::{
    System, clear_stresses, clearance, excursions, greatest_slopes, inputs_of_update, lane_of, prolong, restress,
    set_lane,
};
use crate::mesh::Nesting;
use crate::newton::{Blend, Newton};
use crate::problem::{Failure, InputSet};
use crate::refinement::{Candidate, CandidateBuilder, has_straight_span};
use crate::results::Wanted;
use crate::vibration::{Analyser, Spectrum};
use gradbeam_kernel::Lanes;

/// The passes of inverse iteration for an eigenvalue that steers steps. It needs no more than a digit.
const STEERING_PASSES: usize = 2;

pub struct BankOf<'a, V: Lanes> {
    newton: Newton<'a, V>,
    nesting: Nesting,
    inputs_of_update: InputSet,
    /// The last state that each lane kept.
    kept: Vec<V>,
    /// The state of the lanes that sit out an update.
    spared: Vec<V>,
    mode: Vec<V>,
    /// These are made when they are first needed.
    border: Option<Border<'a, V>>,
    analyser: Option<Analyser<V>>,
    results: CandidateBuilder<V>,
    spectra: Vec<Result<Spectrum, Failure>>,
}

/// Copies the lanes where `mask` is positive.
fn copy_where<V: Lanes>(mask: V, to: &mut [V], from: &[V]) {
    vectorized!(mask, {
        #[expect(clippy::redundant_locals, reason = "a copy within the closure stays in a register")]
        let mask = mask;
        for (value, new) in to.iter_mut().zip(from) {
            value.set_where(mask, *new);
        }
    })
}

fn clear_where<V: Lanes>(mask: V, values: &mut [V]) {
    vectorized!(mask, {
        let (mask, zero) = (mask, mask.splat(0.0));
        for value in values {
            value.set_where(mask, zero);
        }
    })
}

impl<'a, V: Lanes> BankOf<'a, V> {
    pub fn new(newton: Newton<'a, V>, wanted: Wanted, merged: usize, is_compared: bool) -> Self {
        let system = newton.system();
        Self {
            nesting: Nesting::new(&system.mesh, merged),
            inputs_of_update: inputs_of_update(system.problem, &system.mesh),
            kept: system.state.clone(),
            spared: Vec::new(),
            mode: vec![system.zero; system.mesh.unknowns],
            border: None,
            analyser: None,
            spectra: Vec::new(),
            results: CandidateBuilder::new(system, wanted, is_compared),
            newton,
        }
    }

    fn zero(&self) -> V {
        self.newton.system().zero
    }

    fn update(&mut self, desks: &Desks) -> V {
        self.settle(desks);
        let zero = self.zero();
        if let (Some(predictors), Some(border)) = (desks.take_predictors(zero), &mut self.border) {
            border.predict(&mut self.newton, predictors);
        }
        let mut shares = desks.share.take(zero);
        self.newton.system_mut().load_for(self.inputs_of_update);
        if !self.newton.system().mesh.obstacles.is_empty() {
            shares = self.newton.safe_share(shares);
        }
        let sits_out = |waiting: Waiting| waiting.is_any() & !waiting.has(Request::Update);
        if !desks.waiting.any(sits_out) {
            self.newton.take(shares);
            return shares;
        }
        // A share of zero would not spare the other lanes a step that is NaN.
        self.spared.clone_from(&self.newton.system().state);
        self.newton.take(shares);
        copy_where(desks.waiting.mask(zero, sits_out), &mut self.newton.system_mut().state, &self.spared);
        shares
    }

    fn linearise(&mut self, desks: &Desks) {
        self.settle(desks);
        self.prepare(desks);
        let zero = self.zero();
        let has_obstacles = !self.newton.system().mesh.obstacles.is_empty();
        let clearances = has_obstacles.then(|| clearance(self.newton.system_mut()));
        let outside = self.newton.system().mesh.ranges.has_readers().then(|| excursions(self.newton.system_mut()));
        let shifts = desks.shift.take(zero);
        self.newton.factorise(shifts.is_any().then_some(shifts));
        let planes = desks.take_planes(zero);
        let in_planes = planes.as_ref().map(|planes| planes.mask);
        if let Some(planes) = planes {
            self.border(desks, planes);
        }
        let wants_eigenvalue = desks.wants_eigenvalue.take(zero).is_any();
        let eigenvalues = if wants_eigenvalue { self.newton.eigenvalue(&[], STEERING_PASSES) } else { zero };

        if wants_eigenvalue {
            self.watch_arguments(desks, in_planes);
        }

        let measures = Measures::of(&self.newton, eigenvalues, clearances, outside);
        for lane in (0..self.lane_count()).filter(|lane| desks.waiting.get(*lane).is_any()) {
            desks.linearised.set(lane, measures.of_lane(self.newton.system(), lane));
        }
    }

    fn check(&mut self, desks: &Desks) -> V {
        self.settle(desks);
        self.prepare(desks);
        self.newton.solve_residual();
        let mut shares = share_of_state(&self.newton, desks.round_off.read(self.zero()));
        let system = self.newton.system_mut();
        let clearances = (!system.mesh.obstacles.is_empty()).then(|| clearance(system));
        let outside = system.mesh.ranges.has_readers().then(|| excursions(system));
        for (lane, share) in shares.lanes_mut().iter_mut().enumerate() {
            let touches = clearances.is_some_and(|all| all.of_lane(lane).touched_owner().is_some());
            let is_outside = outside.is_some_and(|all| all.check(lane).is_err());
            if touches || is_outside || system.loading.faults.check(lane).is_err() {
                *share = f64::NAN;
            }
        }
        shares
    }

    /// Lets the corrections of the lanes that have a plane move their inputs too.
    fn border(&mut self, desks: &Desks, planes: Planes<V>) {
        let border = self.border.get_or_insert_with(|| Border::new(self.newton.system()));
        let all = border.correct(&mut self.newton, planes);
        for lane in 0..self.lane_count() {
            let of = |values: &V| values.lanes()[lane];
            let bearing = Bearing {
                change: of(&all.change),
                correction_square: of(&all.correction_square),
                secant_square: of(&all.secant_square),
                slope_square: of(&all.slope_square),
                turn_square: of(&all.turn_square),
                peak_slope: of(&all.peak_slope),
                predictor_on_slope: of(&all.predictor_on_slope),
                secant_on_slope: of(&all.secant_on_slope),
                secant_on_predictor: of(&all.secant_on_predictor),
            };
            desks.bearing.set(lane, bearing);
        }
    }

    fn watch_arguments(&mut self, desks: &Desks, in_planes: Option<V>) {
        let system = self.newton.system();
        let watched = &system.mesh.watched;
        if watched.deforms() || in_planes.is_some() && !watched.of_case.is_empty() {
            let all = self.border.get_or_insert_with(|| Border::new(system)).approach(&self.newton, in_planes);
            (0..self.lane_count()).for_each(|lane| desks.approach.set(lane, all.of_lane(lane)));
        }
    }

    /// Brings the loading and the elements up to date, and finishes the states that came from other meshes.
    fn prepare(&mut self, desks: &Desks) {
        let system = self.newton.system_mut();
        system.load();
        if !desks.change.any(|change| change != Change::None) {
            return system.refresh();
        }
        let zero = system.zero;
        let prolonged = desks.change.mask(zero, |change| matches!(change, Change::Prolong | Change::ProlongUnstressed));
        let unstressed = desks.change.mask(zero, |change| change == Change::ProlongUnstressed);
        let restressed = desks.change.mask(zero, |change| matches!(change, Change::Prolong | Change::Restress));
        if prolonged.is_any() {
            prolong(system, &self.nesting, prolonged);
        } else {
            system.refresh();
        }
        if unstressed.is_any() {
            clear_stresses(system, unstressed);
        }
        if restressed.is_any() {
            restress(system, restressed);
        }
        self.results.note_prolonged(system, prolonged);
        desks.change.update(|_| Change::None);
    }

    fn sound(&mut self, desks: &Desks) {
        self.settle(desks);
        self.prepare(desks);
        let scopes: Vec<_> = (0..self.lane_count()).map(|lane| desks.scope.get(lane)).collect();
        desks.scope.update(|_| None);
        let system = self.newton.system_mut();
        let new = || Analyser::new(system).expect("a lane asks for a spectrum only if there are frequencies");
        self.spectra = self.analyser.get_or_insert_with(new).spectra(system, &scopes);
    }
}

impl<V: Lanes> Bank for BankOf<'_, V> {
    fn lane_count(&self) -> usize {
        self.newton.system().lane_count()
    }

    fn serve(&mut self, desks: &Desks) -> bool {
        let is_asked = |request: &Request| desks.waiting.any(|waiting| waiting.has(*request));
        let Some(first) = Request::IN_ORDER.into_iter().find(is_asked) else { return false };
        match first {
            Request::Update => desks.answer.write(self.update(desks)),
            Request::Pass => desks.answer.write(self.newton.inverse_pass(&mut self.mode)),
            Request::Measure => {
                self.newton.system_mut().load();
                let round_off = desks.round_off.read(self.zero());
                self.results.measure(&mut self.newton, round_off)
            }
            Request::Check => desks.answer.write(self.check(desks)),
            Request::Linearise => self.linearise(desks),
            Request::Sound => self.sound(desks),
        }
        desks.waiting.update(|waiting| waiting.without(first));
        true
    }

    fn settle(&mut self, desks: &Desks) {
        let is_due = |change: Change| matches!(change, Change::Keep | Change::Revert | Change::Clear);
        if !desks.change.any(is_due) {
            return;
        }
        let zero = self.zero();
        let mask = |wanted: Change| desks.change.mask(zero, |change| change == wanted);
        let (keep, revert, clear) = (mask(Change::Keep), mask(Change::Revert), mask(Change::Clear));
        let state = &mut self.newton.system_mut().state;
        if keep.is_any() {
            copy_where(keep, &mut self.kept, state);
        }
        if revert.is_any() {
            copy_where(revert, state, &self.kept);
        }
        if clear.is_any() {
            clear_where(clear, state);
        }
        desks.change.update(|change| if is_due(change) { Change::None } else { change });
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

    fn blend(&mut self, lane: usize, blend: &Blend, count: usize) {
        let System { state, zero, .. } = self.newton.system_mut();
        vectorized!(*zero, blend.each(count, |slot, value| state[slot].lanes_mut()[lane] = value))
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

    fn set_fractions(&mut self, lane: usize, fractions: &[f64]) {
        set_lane(&mut self.newton.system_mut().loading_mut().fractions, lane, fractions);
    }

    fn set_input(&mut self, lane: usize, input: usize, value: f64) {
        self.newton.system_mut().set_input(lane, input, value);
    }

    fn distance_from(&self, lane: usize, other: &[f64]) -> f64 {
        let System { mesh, state, .. } = self.newton.system();
        greatest_slopes(mesh, |slot| state[slot].lanes()[lane] - other[slot])[0]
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

    fn spectrum(&self, lane: usize) -> Result<Spectrum, Failure> {
        self.spectra[lane].clone()
    }
}
