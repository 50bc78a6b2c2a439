//! Where each unknown of a topology is kept, and how it is constrained.
//!
//! A state is one flat vector: u and w at x = 0, the unknowns of u and w along the beam, any further ones, and then the
//! iterated forces and stresses.

use super::further::{Further, PLAIN};
use super::local::{CURVATURE, DISPLACEMENT, LEFT, MEAN, RIGHT, THETA};
use super::nearby::Nearby;
use super::places::Place;
use super::ranges::Ranges;
use super::terms::{SpanTerms, skew_terms_cancel};
use super::ties::Ties;
use super::topology::{Footing, Span, Topology};
use super::watched::Watched;
use crate::problem::{Load, Problem, Support, Value};
use gradbeam_kernel::{Code, Real, fixed};
use gradbeam_language::{INTERNAL_POINTS, gauss_legendre};

/// One end of an element.
#[derive(Debug, Clone, Copy)]
pub struct Side {
    /// Where its four unknowns start in the state.
    pub at: usize,
    /// Its index in `Mesh::joints`, if it is at a joint.
    pub joint: Option<usize>,
}

impl Side {
    /// Its four values in a state or a step.
    #[inline(always)]
    pub fn of<V>(self, values: &[V]) -> &[V; 4] {
        fixed(&values[self.at..])
    }
}

#[derive(Debug, Clone)]
pub struct MeshElement {
    pub span: usize,
    pub right: Side,
    pub left: Side,
    /// Where its mean slopes start in the state.
    pub mean: usize,
    /// Where its iterated stresses start in the state.
    pub iterates: usize,
    /// The values that supports hold local unknowns at. At `MEAN` these are u and w of the right end.
    pub held: [Option<Value>; 12],
    /// For the right end and the left one, whether the θ that is held there is a direction.
    pub holds_direction: [bool; 2],
    /// Whether what they hold may move with an input, as seen from the element's left end.
    pub may_be_lifted: bool,
    /// Which of the four left unknowns, and of u and w there, no element further left shares.
    pub private: [bool; 6],
}

impl MeshElement {
    /// Each end, with its first local unknown.
    #[inline(always)]
    pub fn sides(&self) -> [(usize, Side); 2] {
        [(RIGHT, self.right), (LEFT, self.left)]
    }

    /// Its mean slopes in a state or a step.
    #[inline(always)]
    pub fn mean_of<V: Copy>(&self, values: &[V]) -> [V; 2] {
        *fixed(&values[self.mean..])
    }

    #[inline(always)]
    pub fn has_joint(&self) -> bool {
        self.left.joint.is_some() || self.right.joint.is_some()
    }

    /// Where a local unknown below `DISPLACEMENT` is in the state.
    #[inline(always)]
    pub fn slot(&self, local: usize) -> usize {
        match local {
            RIGHT..MEAN => self.right.at + local,
            MEAN..LEFT => self.mean + local - MEAN,
            _ => self.left.at + local - LEFT,
        }
    }
}

/// One element's side of a joint.
#[derive(Debug, Clone)]
pub struct Joint {
    pub at: usize,
    pub node: usize,
    /// Its index in `Mesh::places`, if this side carries that place's point loads and there are any.
    pub loaded_place: Option<usize>,
}

/// The first node where a displacement is held, and its value there.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    pub node: usize,
    pub value: Value,
}

/// The elements of a topology. Their sizes belong to each case.
#[derive(Debug, Clone)]
pub struct Mesh {
    pub places: Vec<Place>,
    pub spans: Vec<SpanTerms>,
    pub elements: Vec<MeshElement>,
    pub joints: Vec<Joint>,
    /// For u and for w.
    pub anchors: [Option<Anchor>; 2],
    /// The state has `unknowns`, then two forces an element, then stresses up to `state_size`.
    pub unknowns: usize,
    pub state_size: usize,
    /// Each element's tangent is symmetric.
    pub symmetric: bool,
    /// The assembled and constrained tangent is symmetric, so the signs of its pivots decide stability.
    pub conservative: bool,
    /// Displacements enter the tangent, through a term or a support beyond x = 0. Without that, slopes alone do.
    pub coupled: bool,
    /// Some term is a user's own.
    pub has_own_terms: bool,
    pub follower_loads: bool,
    pub footing: Footing,
    /// The ξ and the weights of its Gauss points.
    pub energy_rule: (Vec<f64>, Vec<f64>),
    pub obstacles: Vec<Nearby>,
    pub watched: Watched,
    pub ranges: Ranges,
    pub further: Further,
    /// Present if the model `is_extended`. The mesh is then `coupled`, and the ends of every span are joints.
    pub ties: Option<Ties>,
}

impl Mesh {
    pub fn new<V: Real>(problem: &Problem, topology: &Topology, code: &[Code<V>]) -> Self {
        let terms = || topology.spans.iter().flat_map(|span| &span.terms);
        let acting = || terms().map(|term| term.facts(problem));
        let has_springs = problem.loads.iter().flat_map(Load::terms).any(|term| term.couples_displacements);
        let symmetric = !topology.follower_loads && acting().all(|term| term.properties.conservative);
        let mut spans: Vec<SpanTerms> = Vec::new();
        for span in &topology.spans {
            spans.push(SpanTerms::new(problem, span, code, spans.last()));
        }
        let conservative =
            symmetric || !topology.follower_loads && skew_terms_cancel(problem, &topology.places, &spans);
        let of_totals = if problem.model().source().totals.is_empty() { 1 } else { INTERNAL_POINTS };
        let is_extended = problem.model().source().is_extended();
        let mut mesh = Self {
            further: Further::default(),
            ties: None,
            places: topology.places.clone(),
            elements: Vec::new(),
            joints: Vec::new(),
            anchors: [None; 2],
            unknowns: 2,
            state_size: 0,
            symmetric,
            conservative,
            coupled: is_extended
                || !symmetric
                || has_springs
                || acting().any(|term| term.integration.couples_displacements),
            has_own_terms: !(terms().all(|term| term.is_shipped(problem))
                && problem.loads.iter().all(Load::is_shipped)),
            follower_loads: topology.follower_loads,
            footing: topology.footing,
            energy_rule: gauss_legendre(acting().map(|term| term.integration.points).fold(of_totals, usize::max))
                .into_iter()
                .unzip(),
            obstacles: Nearby::all(problem, &topology.places, &spans),
            watched: Watched::new(problem, &spans),
            ranges: Ranges::new(problem, &spans),
            spans,
        };
        for index in 0..topology.spans.len() {
            mesh.add_elements(index, is_extended);
        }
        if is_extended {
            let starts_at_joint = mesh.elements.iter().map(|element| element.left.joint.is_some());
            mesh.further = Further::new(problem, starts_at_joint, mesh.unknowns);
            mesh.unknowns = mesh.further.range.end;
        }
        for (index, place) in topology.places.iter().enumerate() {
            mesh.connect(index);
            if let Some(support) = place.support {
                mesh.hold(mesh.node(index), &problem.supports[support]);
            }
        }
        mesh.hold_rigid_motions(Some(Value::ZERO));
        if is_extended {
            mesh.tie(problem);
        }
        mesh.coupled |= mesh.anchors.iter().any(Option::is_none);
        mesh.state_size = mesh.force_slot(mesh.elements.len());
        for element in &mut mesh.elements {
            let moves = |held: &Value| problem.program.as_constant(*held).is_none();
            let holds_right_end = element.held[MEAN..LEFT].iter().any(Option::is_some);
            let turns = element.holds_direction.contains(&true);
            element.may_be_lifted = holds_right_end || turns || element.held.iter().flatten().any(moves);
            element.iterates = mesh.state_size;
            mesh.state_size += mesh.spans[element.span].iterates();
        }
        mesh
    }

    /// The one that it was made from.
    pub fn topology(&self) -> Topology {
        let span = |span: &SpanTerms| Span {
            region: span.region,
            elements: span.elements.len(),
            layers: span.layers.iter().map(|covering| covering.layer).collect(),
            terms: span.acting.iter().map(|acting| acting.term).collect(),
        };
        let Self { follower_loads, footing, .. } = *self;
        Topology { places: self.places.clone(), spans: self.spans.iter().map(span).collect(), follower_loads, footing }
    }

    /// The same for small motions, whose mass couples all displacements. A free beam is let go.
    pub fn in_motion(&self, problem: &Problem) -> Self {
        let mut mesh = Self { coupled: true, ..self.clone() };
        mesh.hold_rigid_motions(None);
        if mesh.ties.is_some() && mesh.footing.is_free() {
            mesh.tie(problem);
        }
        mesh
    }

    /// Those of a mesh that has any.
    #[inline(always)]
    pub fn ties(&self) -> &Ties {
        self.ties.as_ref().expect("the model is extended")
    }

    /// Where a local unknown of an element is in the state, unless it is u or w.
    #[inline(always)]
    pub fn slot(&self, element: usize, local: usize) -> usize {
        local.checked_sub(PLAIN).map_or_else(|| self.elements[element].slot(local), |k| self.further.slots(element)[k])
    }

    fn hold_rigid_motions(&mut self, value: Option<Value>) {
        let Footing::Free { loose, .. } = self.footing else { return };
        for (local, is_loose) in [DISPLACEMENT, DISPLACEMENT + 1, LEFT + THETA].into_iter().zip(loose) {
            if is_loose {
                self.elements[0].held[local] = value;
            }
        }
    }

    /// The node at a place.
    pub fn node(&self, place: usize) -> usize {
        self.spans.get(place).map_or(self.elements.len(), |span| span.elements.start)
    }

    /// The side of a node that carries its point loads.
    pub fn carrier(&self, node: usize) -> Side {
        node.checked_sub(1).map_or(self.elements[0].left, |before| self.elements[before].right)
    }

    #[inline(always)]
    pub fn span_of(&self, element: usize) -> &SpanTerms {
        &self.spans[self.elements[element].span]
    }

    /// Where the two iterated components of an element's section force start in the state.
    #[inline(always)]
    pub fn force_slot(&self, element: usize) -> usize {
        self.unknowns + 2 * element
    }

    /// How many local unknowns the tangent has.
    #[inline(always)]
    pub fn width(&self) -> usize {
        if self.coupled { 12 } else { DISPLACEMENT }
    }

    /// The factors of all terms in all spans.
    pub fn factors(&self) -> usize {
        self.spans.last().map_or(0, |span| span.factors_end)
    }

    fn is_joint(&self, place: usize) -> bool {
        let is_inner = place > 0 && place + 1 < self.places.len();
        let is_held_for_statics = place == 0 && self.footing.is_free();
        is_inner || is_held_for_statics || self.places[place].support.is_some() || self.places[place].has_loads()
    }

    fn add_side(&mut self, node: usize, is_joint: bool) -> Side {
        let side = Side { at: self.unknowns, joint: is_joint.then_some(self.joints.len()) };
        self.unknowns += 4;
        if is_joint {
            self.joints.push(Joint { at: side.at, node, loaded_place: None });
        }
        side
    }

    fn add_elements(&mut self, span: usize, is_extended: bool) {
        let elements = self.spans[span].elements.clone();
        let mut left = self.add_side(elements.start, is_extended || self.is_joint(span));
        for index in elements.clone() {
            let mean = self.unknowns;
            self.unknowns += 2;
            let right = self.add_side(index + 1, index + 1 == elements.end && (is_extended || self.is_joint(span + 1)));
            let private = [index == 0; 6];
            self.elements.push(MeshElement {
                span,
                right,
                left,
                mean,
                iterates: 0,
                held: [None; 12],
                holds_direction: [false; 2],
                may_be_lifted: false,
                private,
            });
            left = right;
        }
    }

    /// A quantity is continuous across a joint only if a term works on its derivative on both sides.
    fn connect(&mut self, place: usize) {
        let node = self.node(place);
        if node > 0 && node < self.elements.len() {
            let is_tied = |which: usize| self.spans[place - 1].ties[which] && self.spans[place].ties[which];
            let [stretch, rate, curvature] = [0, 1, 2].map(is_tied);
            self.elements[node].private = [!stretch, false, !rate, !curvature, false, false];
        }
        if let Some(joint) = self.carrier(node).joint {
            self.joints[joint].loaded_place = self.places[place].has_loads().then_some(place);
        }
    }

    fn hold(&mut self, node: usize, support: &Support) {
        let [u, w, theta, curvature] = support.held;
        let before = node.checked_sub(1);
        let after = (node < self.elements.len()).then_some(node);
        for (index, end, displacement) in [(before, RIGHT, MEAN), (after, LEFT, DISPLACEMENT)] {
            let Some(index) = index else { continue };
            let [_, _, resists_change_of_curvature] = self.span_of(index).ties;
            self.elements[index].holds_direction[usize::from(end == LEFT)] = support.holds_direction;
            let held = &mut self.elements[index].held;
            held[displacement] = u;
            held[displacement + 1] = w;
            held[end + THETA] = theta;
            // With no stiffness against its change, holding the curvature at one point does nothing.
            held[end + CURVATURE] = curvature.filter(|_| resists_change_of_curvature);
        }
        for (anchor, held) in self.anchors.iter_mut().zip([u, w]) {
            let Some(value) = held else { continue };
            anchor.get_or_insert(Anchor { node, value });
            self.coupled |= node > 0;
        }
    }
}
