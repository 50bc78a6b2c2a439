//! A state of the beam in each lane, with the loading that it is under.
//!
//! The state counts from the initial shape, and what `refresh` derives from it from the straight beam.

use super::chart::Chart;
use super::checkpoint::Checkpoint;
use super::loading::Loading;
use super::scales::Scales;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh, MeshElement, RIGHT, Side, THETA, join_local};
use crate::problem::{InputSet, Problem};
use gradbeam_kernel::{Code, Compiled, Lanes, Modal, Real, Work, element};
use gradbeam_language::direct::{JETS, ORDERS};
use std::sync::Arc;

/// An axis shorter than this share of its length is being crushed.
const CRUSHED: f64 = 0.2;

/// An element's residual and tangent rows for its mean slopes. After a step they give h times the force in it.
#[derive(Clone)]
pub struct Chord<V> {
    pub residual: [V; 2],
    pub rows: [[V; 12]; 2],
    /// 2/h when they were assembled; a trace of the length changes it before the step is taken.
    pub per_half: V,
}

pub struct System<'a, V> {
    pub problem: &'a Problem,
    pub mesh: Arc<Mesh>,
    /// The code of each layer.
    pub code: Vec<Code<'a, V>>,
    pub zero: V,
    pub loading: Loading<V>,
    pub state: Vec<V>,
    /// The negative pivots of the last tangent.
    negatives: V,
    /// The inputs that may have changed since the last `load`.
    changed: InputSet,
    /// From `refresh`: each element's local unknowns as if no end were a joint.
    pub cartesian: Vec<[V; 12]>,
    /// From `refresh`: each element's modal unknowns, which terms work in.
    pub modal: Vec<[V; 12]>,
    /// Room for a step of those.
    pub(super) modal_step: Vec<[V; 12]>,
    /// From `refresh`: the modal unknowns of the further fields and numbers, element after element; and room for a step.
    pub further: Vec<V>,
    pub(super) further_step: Vec<V>,
    /// From `refresh`: the chart of each side of a joint.
    pub charts: Vec<Chart<V>>,
    /// From the last assembly, for each element.
    pub chords: Vec<Chord<V>>,
    /// The entries of their rows for the further unknowns, element after element.
    pub(super) further_chords: Vec<[V; 2]>,
    /// For each obstacle, the side of it that the case started on. Zero until it is first looked at.
    pub(super) sides: Vec<V>,
    /// Room for x and the jets along an element, and for the lookups that read them.
    pub(super) lookup_room: (Vec<V>, gradbeam_kernel::Room<V>),
}

impl<'a, V: Compiled> System<'a, V> {
    pub fn new(problem: &'a Problem, mesh: Arc<Mesh>, zero: V, inputs: usize) -> Self {
        let elements = mesh.elements.len();
        Self {
            problem,
            code: problem.code(),
            zero,
            loading: Loading::new(problem, &mesh, zero, inputs),
            state: vec![zero; mesh.state_size],
            negatives: zero,
            changed: InputSet::ALL,
            cartesian: vec![[zero; 12]; elements],
            modal: vec![[zero; 12]; elements],
            modal_step: vec![[zero; 12]; elements],
            further: vec![zero; elements * mesh.further.size],
            further_step: vec![zero; elements * mesh.further.size],
            further_chords: vec![[zero; 2]; elements * mesh.further.size],
            charts: vec![Chart::new(zero); mesh.joints.len()],
            chords: vec![Chord { residual: [zero; 2], rows: [[zero; 12]; 2], per_half: zero }; elements],
            sides: vec![zero; mesh.obstacles.len()],
            lookup_room: Default::default(),
            mesh,
        }
    }
}

impl<V: Real> System<'_, V> {
    /// The inputs and the elements' shares of their spans. They take effect at the next `load`.
    pub fn loading_mut(&mut self) -> &mut Loading<V> {
        self.changed = InputSet::ALL;
        &mut self.loading
    }

    /// Brings the loading up to date with its inputs.
    pub fn load(&mut self) {
        self.load_for(InputSet::ALL);
    }

    /// Does so only if one of these inputs has changed.
    pub fn load_for(&mut self, inputs: InputSet) {
        if self.changed.meets(inputs) {
            self.changed = InputSet::default();
            self.loading.evaluate(self.problem, &self.mesh, &self.code);
        }
    }

    /// Derives the elements' unknowns from the state. Call it after the state or the loading changes.
    pub fn refresh(&mut self) {
        vectorized!(self.zero, {
            self.refresh_charts();
            self.refresh_elements();
        })
    }

    /// With the charts as they are.
    #[inline(always)]
    pub(super) fn refresh_elements(&mut self) {
        let mut displacement = self.displacement(0);
        let (charts, state) = (&self.charts[..], &self.state[..]);
        let elements = self.mesh.elements.iter().zip(&self.loading.extents);
        let unknowns = self.cartesian.iter_mut().zip(&mut self.modal);
        for (index, ((element, extent), (local, modal))) in elements.zip(unknowns).enumerate() {
            let (right, left) = (slopes_at(element.right, charts, state), slopes_at(element.left, charts, state));
            let mean = element.mean_of(state);
            *local = join_local(right, mean, left, displacement);
            for field in 0..2 {
                displacement[field] = displacement[field].plus(extent.length(), mean[field]);
            }
            if let Some(rest) = &self.loading.rest {
                add_initial(element, &rest.local[index], local);
            }
            element::to_modal(local, extent.half, modal);
        }
        let further = &self.mesh.further;
        for (index, extent) in self.loading.extents.iter().enumerate().take_while(|_| further.size > 0) {
            further.to_modal(index, extent.half, state, &mut self.further[further.of(index)]);
        }
    }

    /// The modal unknowns of an element, as of the last `refresh`.
    #[inline(always)]
    pub fn modal_of(&self, index: usize) -> Modal<'_, V> {
        Modal { q: &self.modal[index], further: &self.further[self.mesh.further.of(index)] }
    }

    /// Of the further unknowns, after a `load` on a mesh with `Ties`.
    pub fn scales(&self) -> &Scales<V> {
        self.loading.scales.as_ref().expect("the mesh has ties, and has been loaded")
    }

    /// Work of zero for one of its elements.
    pub fn work(&self) -> Work<V> {
        Work::bordered(self.zero, self.mesh.further.size)
    }

    #[inline(always)]
    pub(super) fn refresh_charts(&mut self) {
        let power = self.curvature_power();
        for joint in 0..self.charts.len() {
            let polar = self.polar(joint);
            self.charts[joint].move_to(&polar, power);
        }
    }

    /// The change of u′, w′, u″ and w″ at an element's end from the initial shape, with the charts as they are.
    #[inline(always)]
    pub(super) fn slopes_at(&self, side: Side) -> [V; 4] {
        let slopes = slopes_at(side, &self.charts, &self.state);
        let initial = match side.joint {
            Some(joint) if self.loading.rest.is_some() => self.initial_slopes(joint),
            _ => [self.zero; 4],
        };
        [slopes[0] - initial[0], slopes[1] - initial[1], slopes[2] - initial[2], slopes[3] - initial[3]]
    }

    /// The model's measure of curvature is λ^power·θ′.
    #[inline(always)]
    pub fn curvature_power(&self) -> V {
        self.zero.splat(self.problem.model().kernel.curvature_power)
    }

    /// The four unknowns on one side of a joint.
    #[inline(always)]
    pub fn polar(&self, joint: usize) -> [V; 4] {
        let at = self.mesh.joints[joint].at;
        let own = &self.state[at..];
        match &self.loading.rest {
            Some(rest) => [own[0], own[1] + rest.state[at + 1], own[2], own[3] + rest.state[at + 3]],
            None => [own[0], own[1], own[2], own[3]],
        }
    }

    /// θ on one side of a joint.
    #[inline(always)]
    pub fn angle(&self, joint: usize) -> V {
        self.polar(joint)[THETA]
    }

    /// u′, w′, u″ and w″ of the initial shape on one side of a joint.
    #[inline(always)]
    pub(super) fn initial_slopes(&self, joint: usize) -> [V; 4] {
        let mut chart = Chart::new(self.zero);
        if let Some(rest) = &self.loading.rest {
            let polar = &rest.state[self.mesh.joints[joint].at..];
            chart.move_to(&[polar[0], polar[1], polar[2], polar[3]], self.zero);
        }
        chart.slopes
    }

    /// One of an element's `cartesian` unknowns, counted from the initial shape.
    #[inline(always)]
    pub fn moved(&self, index: usize, local: usize) -> V {
        let value = self.cartesian[index][local];
        match &self.loading.rest {
            Some(rest) => value - rest.local[index][local],
            None => value,
        }
    }

    /// u and w at a node as of the last `refresh`: from the straight beam, and from the initial shape.
    #[inline(always)]
    pub(super) fn displacements_at(&self, node: usize) -> [[V; 2]; 2] {
        let index = node.saturating_sub(1);
        let arm = if node == 0 { self.zero } else { self.loading.extents[index].length() };
        let mut both = [[self.zero; 2]; 2];
        for field in 0..2 {
            let [left, mean] = [DISPLACEMENT + field, MEAN + field];
            both[0][field] = self.cartesian[index][left].plus(arm, self.cartesian[index][mean]);
            both[1][field] = self.moved(index, left).plus(arm, self.moved(index, mean));
        }
        both
    }

    /// u and w at a node, from the initial shape. They are sums of the mean slopes, from the first support that holds them.
    #[inline(always)]
    pub fn displacement(&self, node: usize) -> [V; 2] {
        let mut displacement = [self.zero; 2];
        for field in 0..2 {
            let (from, start) = match self.mesh.anchors[field] {
                Some(anchor) => (anchor.node, self.loading.value(anchor.value)),
                None => (0, self.state[field]),
            };
            let mut half_sum = self.zero;
            for index in from.min(node)..from.max(node) {
                let slope = self.state[self.mesh.elements[index].mean + field];
                half_sum = half_sum.plus(self.loading.extents[index].half, slope);
            }
            displacement[field] = start.plus(half_sum, self.zero.splat(if node < from { -2.0 } else { 2.0 }));
        }
        displacement
    }

    /// How many jets it has at a point.
    #[inline(always)]
    pub fn jet_count(&self) -> usize {
        JETS + ORDERS * self.mesh.further.unknowns.len()
    }

    /// All the jets at each ξ of an element, one point after another, as of the last `refresh`.
    #[inline(always)]
    pub fn write_jets(&self, index: usize, at: &[f64], jets: &mut [V]) {
        let extent = &self.loading.extents[index];
        if self.mesh.further.size == 0 {
            return element::jets(&self.modal[index], extent.half, extent.per_half, at, jets.as_chunks_mut().0);
        }
        for (xi, jets) in at.iter().zip(jets.chunks_exact_mut(self.jet_count())) {
            let (plain, further) = jets.split_at_mut(JETS);
            element::jets(&self.modal[index], extent.half, extent.per_half, &[*xi], plain.as_chunks_mut().0);
            for (unknown, jets) in self.mesh.further.unknowns.iter().zip(further.as_chunks_mut().0) {
                *jets = unknown.jets(self.modal_of(index).further, extent.per_half, self.zero.splat(*xi));
            }
        }
    }

    /// The jets of u and w at ξ of an element, as of the last `refresh`.
    #[inline(always)]
    pub fn jets_at(&self, index: usize, xi: f64) -> [V; 8] {
        let (mut jets, extent) = ([self.zero; 8], &self.loading.extents[index]);
        element::jets(&self.modal[index], extent.half, extent.per_half, &[xi], std::slice::from_mut(&mut jets));
        jets
    }

    /// Writes all the jets at ξ of an element, as of the last `refresh`. With `varies`, the parameters move there too.
    #[inline(always)]
    pub fn visit(&mut self, index: usize, xi: f64, varies: bool, jets: &mut Vec<V>) {
        jets.resize(self.jet_count(), self.zero);
        self.write_jets(index, &[xi], jets);
        if varies {
            self.loading.move_to(self.problem, index, xi);
        }
    }
}

impl<V: Lanes> System<'_, V> {
    pub fn lane_count(&self) -> usize {
        self.zero.lanes().len()
    }

    pub fn input(&self, lane: usize, input: usize) -> f64 {
        self.loading.inputs[input].lanes()[lane]
    }

    /// Takes effect at the next `load`.
    pub fn set_input(&mut self, lane: usize, input: usize, value: f64) {
        let slot = &mut self.loading.inputs[input].lanes_mut()[lane];
        if *slot != value {
            self.changed = self.changed.with(InputSet::of(input));
        }
        *slot = value;
    }

    /// Puts another case of this mesh in a lane, with no load on it. The state is left as it is.
    pub fn set_case(&mut self, lane: usize, inputs: &[f64], fractions: &[f64]) {
        let loading = self.loading_mut();
        set_lane(&mut loading.inputs, lane, inputs);
        set_lane(&mut loading.fractions, lane, fractions);
        for input in &self.problem.history {
            self.set_input(lane, *input, 0.0);
        }
        for side in &mut self.sides {
            side.lanes_mut()[lane] = 0.0;
        }
        self.set_negative_pivots(lane, 0);
    }

    /// About the greatest angle that the axis turns by within one element, as of the last `refresh`.
    pub fn turn_in_element(&self, lane: usize) -> f64 {
        let mut square: f64 = 0.0;
        for local in &self.cartesian {
            for end in [LEFT, RIGHT] {
                let from_chord = |field: usize| local[end + field].lanes()[lane] - local[MEAN + field].lanes()[lane];
                square = square.greater(from_chord(0).powi(2) + from_chord(1).powi(2));
            }
        }
        2.0 * square.sqrt()
    }

    /// u′ and w′ at the ends of each element and along its chord, as of the last `refresh`.
    fn slopes(&self, lane: usize) -> impl Iterator<Item = [f64; 2]> {
        let at = move |local: &[V; 12], first: usize| [local[first].lanes()[lane], local[first + 1].lanes()[lane]];
        self.cartesian.iter().flat_map(move |local| [LEFT, MEAN, RIGHT].map(|first| at(local, first)))
    }

    pub fn least_stretch(&self, lane: usize) -> f64 {
        self.slopes(lane).map(|[du, dw]| (1.0 + du).powi(2) + dw * dw).fold(f64::MAX, f64::min).sqrt()
    }

    /// Whether some part of the axis has lost most of its length.
    pub fn is_crushed(&self, lane: usize) -> bool {
        self.least_stretch(lane) < CRUSHED
    }

    pub fn fractions(&self, lane: usize) -> Vec<f64> {
        lane_of(&self.loading.fractions, lane)
    }

    /// The negative eigenvalues of the last tangent. Unless the loads are conservative, only their parity is known.
    pub fn negatives(&self, lane: usize) -> usize {
        let count = self.negative_pivots(lane);
        if self.mesh.conservative { count } else { count % 2 }
    }

    /// Without conservative loads these still gain one as a real eigenvalue crosses zero, but may also change in pairs
    /// where none does. So a change of two in a step is a reason to shorten it, and no more.
    pub fn negative_pivots(&self, lane: usize) -> usize {
        self.negatives.lanes()[lane] as usize
    }

    pub fn set_negative_pivots(&mut self, lane: usize, count: usize) {
        self.negatives.lanes_mut()[lane] = count as f64;
    }

    pub fn set_all_negative_pivots(&mut self, counts: V) {
        self.negatives = counts;
    }

    pub fn checkpoint(&self, lane: usize) -> Checkpoint {
        Checkpoint {
            state: lane_of(&self.state, lane),
            inputs: lane_of(&self.loading.inputs, lane),
            negatives: self.negatives(lane),
            negative_pivots: self.negative_pivots(lane),
        }
    }

    /// Its inputs take effect at the next `load`.
    pub fn restore(&mut self, lane: usize, checkpoint: &Checkpoint) {
        set_lane(&mut self.state, lane, &checkpoint.state);
        set_lane(&mut self.loading_mut().inputs, lane, &checkpoint.inputs);
        self.set_negative_pivots(lane, checkpoint.negative_pivots);
    }
}

impl System<'_, f64> {
    /// The change of bending energy in a turn of about a radian, which sets the scale of eigenvalues.
    pub fn energy_scale(&self) -> f64 {
        self.loading.bending_force * self.loading.length
    }
}

/// Adds the initial shape to an element's local unknowns. Those of a joint have it already, through the chart.
#[inline(always)]
fn add_initial<V: Real>(element: &MeshElement, initial: &[V; 12], local: &mut [V; 12]) {
    for (first, side) in element.sides() {
        if side.joint.is_none() {
            for k in first..first + 4 {
                local[k] = local[k] + initial[k];
            }
        }
    }
    for k in [MEAN, MEAN + 1, DISPLACEMENT, DISPLACEMENT + 1] {
        local[k] = local[k] + initial[k];
    }
}

#[inline(always)]
fn slopes_at<'s, V>(side: Side, charts: &'s [Chart<V>], state: &'s [V]) -> &'s [V; 4] {
    match side.joint {
        Some(joint) => &charts[joint].slopes,
        None => side.of(state),
    }
}

pub fn lane_of<V: Lanes>(values: &[V], lane: usize) -> Vec<f64> {
    values.iter().map(|value| value.lanes()[lane]).collect()
}

pub fn set_lane<V: Lanes>(values: &mut [V], lane: usize, from: &[f64]) {
    for (value, from) in values.iter_mut().zip(from) {
        value.lanes_mut()[lane] = *from;
    }
}
