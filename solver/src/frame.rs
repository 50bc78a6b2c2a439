//! Where each unknown of a topology is kept, and how it is constrained.
//!
//! An element's twelve *local* unknowns are four at its right end, its two mean slopes, four at its left end, and u, w
//! at its left end. At an ordinary node the four are u′, w′, u″, w″. At a *joint* they are polar: the stretch, θ, the
//! stretch's derivative and the curvature, kept once for each side.
//!
//! A state is one flat vector: u and w at x = 0, the unknowns along the beam, then the iterated forces and stresses.

use crate::layout::{Place, Topology};
use crate::{Problem, Value};
use gradbeam_kernel::Code;
use gradbeam_language::gauss_legendre;
use std::ops::Range;

/// The first local unknown of each group.
pub const RIGHT: usize = 0;
pub const MEAN: usize = 4;
pub const LEFT: usize = 6;
pub const DISPLACEMENT: usize = 10;
/// Among the four at a joint.
pub const THETA: usize = 1;
pub const CURVATURE: usize = 3;

#[derive(Debug, Clone, Copy)]
pub struct Side {
    /// Where its four unknowns start in the state.
    pub at: usize,
    /// Its index in `Frame::joints`, if it is at a joint.
    pub joint: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Element {
    pub span: usize,
    pub right: Side,
    pub left: Side,
    pub mean: usize,
    pub iterates: usize,
    /// The values that supports hold local unknowns at. At `MEAN` these are u and w of the right end.
    pub held: [Option<Value>; 12],
    /// Which of the four left unknowns, and of u and w there, no element further left shares.
    pub private: [bool; 6],
}

impl Element {
    #[inline(always)]
    pub fn sides(&self) -> [(usize, Side); 2] {
        [(RIGHT, self.right), (LEFT, self.left)]
    }

    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.left.joint.is_none() && self.right.joint.is_none()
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
    /// The point loads that this side carries.
    pub loads: Vec<usize>,
}

/// A term that acts in a span.
#[derive(Debug, Clone)]
pub struct Acting {
    pub term: usize,
    pub arguments: Vec<Value>,
    /// Where its factors start. If they vary, they follow each other by element and by Gauss point.
    pub factors: usize,
    /// The factors of one point and of one element if they vary, or else zeros.
    pub strides: [usize; 2],
    /// Its iterates among those of an element.
    pub iterates: Range<usize>,
}

impl Acting {
    #[inline(always)]
    pub fn varies(&self) -> bool {
        self.strides[0] > 0
    }
}

#[derive(Debug, Clone)]
pub struct Span {
    pub region: usize,
    pub elements: Range<usize>,
    pub acting: Vec<Acting>,
    /// The points of the Gauss rules at which terms with varying parameters are prepared.
    pub rules: Vec<Vec<f64>>,
    /// The arguments of the model's stiffness, limits and energy.
    pub stiffness: Vec<Value>,
    pub limits: Vec<Value>,
    pub energy: Vec<Value>,
    /// Whether any parameter depends on x.
    pub varies: bool,
    pub couples_displacements: bool,
    ties: [bool; 3],
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub places: Vec<Place>,
    pub spans: Vec<Span>,
    pub elements: Vec<Element>,
    pub joints: Vec<Joint>,
    /// For u and for w, the first node where it is held, and the value.
    pub anchors: [Option<(usize, Value)>; 2],
    /// The state has `unknowns`, then two forces an element, then stresses up to `size`.
    pub unknowns: usize,
    pub size: usize,
    pub factors: usize,
    /// The assembled tangent is symmetric.
    pub conservative: bool,
    /// Displacements enter the tangent, through a term or a support beyond x = 0. Without that, slopes alone do.
    pub coupled: bool,
    pub energy_rule: Vec<(f64, f64)>,
}

impl Frame {
    pub fn new<V>(problem: &Problem, topology: &Topology, code: &Code<V>) -> Self {
        let terms = problem.model.kernel.terms;
        let acting = || topology.spans.iter().flat_map(|span| &span.terms).map(|term| &terms[*term]);
        let conservative = !topology.follower_loads && acting().all(|term| term.conservative);
        let mut frame = Self {
            places: topology.places.clone(),
            spans: Vec::new(),
            elements: Vec::new(),
            joints: Vec::new(),
            anchors: [None; 2],
            unknowns: 2,
            size: 0,
            factors: 0,
            conservative,
            coupled: !conservative || acting().any(|term| term.couples_displacements),
            energy_rule: gauss_legendre(acting().map(|term| term.points).max().unwrap_or(1)),
        };
        topology.spans.iter().for_each(|span| frame.add_span(problem, span, code));
        (0..frame.spans.len()).for_each(|span| frame.add_elements(span));
        (0..frame.places.len()).for_each(|place| frame.constrain(problem, place));
        frame.coupled |= frame.anchors.iter().any(Option::is_none);
        frame.size = frame.unknowns + 2 * frame.elements.len();
        for element in &mut frame.elements {
            element.iterates = frame.size;
            frame.size += frame.spans[element.span].acting.last().map_or(0, |acting| acting.iterates.end);
        }
        frame
    }

    fn add_span<V>(&mut self, problem: &Problem, span: &crate::layout::Span, code: &Code<V>) {
        let (region, first) = (&problem.regions[span.region], self.spans.last().map_or(0, |span| span.elements.end));
        let (mut acting, mut rules, mut iterates) = (Vec::new(), Vec::<Vec<f64>>::new(), 0);
        let terms = || span.terms.iter().map(|term| &problem.model.kernel.terms[*term]);
        for (&index, term) in span.terms.iter().zip(terms()) {
            let arguments = region.arguments(term.parameters);
            let varies = term.factors > 0 && arguments.iter().any(|value| problem.program.varies(*value));
            let count = if varies { &code.terms[index].varying } else { &code.terms[index].uniform }.iterates;
            let strides = if varies { [term.factors, term.factors * term.points] } else { [0, 0] };
            acting.push(Acting {
                term: index,
                arguments,
                factors: self.factors,
                strides,
                iterates: iterates..iterates + count,
            });
            self.factors += term.factors.max(strides[1] * span.elements);
            iterates += count;
            if varies && rules.iter().all(|rule| rule.len() != term.points) {
                rules.push(gauss_legendre(term.points).into_iter().map(|point| point.0).collect());
            }
        }
        self.spans.push(Span {
            region: span.region,
            elements: first..first + span.elements,
            varies: !rules.is_empty()
                || region.parameters.iter().any(|(name, value)| name != "x" && problem.program.varies(*value)),
            acting,
            rules,
            stiffness: region.arguments(code.stiffness.parameters),
            limits: region.arguments(code.limits.parameters),
            energy: code.energy.as_ref().map_or(Vec::new(), |energy| region.arguments(energy.parameters)),
            couples_displacements: terms().any(|term| term.couples_displacements || !self.conservative),
            ties: [0, 1, 2].map(|which| terms().any(|term| term.ties[which])),
        });
    }

    fn add_side(&mut self, place: Option<usize>) -> Side {
        let at = self.unknowns;
        self.unknowns += 4;
        let inner = |place: usize| place > 0 && place + 1 < self.places.len();
        let is_joint = place.is_some_and(|place| {
            inner(place) || self.places[place].support.is_some() || !self.places[place].loads.is_empty()
        });
        self.joints.extend(is_joint.then_some(Joint { at, loads: Vec::new() }));
        Side { at, joint: is_joint.then(|| self.joints.len() - 1) }
    }

    fn add_elements(&mut self, span: usize) {
        let elements = self.spans[span].elements.clone();
        let mut left = self.add_side(Some(span));
        for element in elements.clone() {
            let mean = self.unknowns;
            self.unknowns += 2;
            let right = self.add_side((element + 1 == elements.end).then_some(span + 1));
            self.elements.push(Element {
                span,
                right,
                left,
                mean,
                iterates: 0,
                held: [None; 12],
                private: [element == 0; 6],
            });
            left = right;
        }
    }

    /// The node at a place.
    pub fn node(&self, place: usize) -> usize {
        self.spans.get(place).map_or(self.elements.len(), |span| span.elements.start)
    }

    /// A quantity is continuous across a joint only if a term works on its derivative on both sides.
    fn constrain(&mut self, problem: &Problem, place: usize) {
        let node = self.node(place);
        let (before, after) = (node.checked_sub(1), (node < self.elements.len()).then_some(node));
        if let (Some(_), Some(after)) = (before, after) {
            let [stretch, rate, curvature] =
                [0, 1, 2].map(|which| self.spans[place - 1].ties[which] && self.spans[place].ties[which]);
            self.elements[after].private = [!stretch, false, !rate, !curvature, false, false];
        }
        let carrier = before.map_or(self.elements[0].left, |before| self.elements[before].right);
        if let Some(joint) = carrier.joint {
            self.joints[joint].loads.clone_from(&self.places[place].loads);
        }
        let Some(support) = self.places[place].support else { return };
        let [u, w, theta, curvature] = problem.supports[support].held;
        for (element, end, displacement) in [(before, RIGHT, MEAN), (after, LEFT, DISPLACEMENT)] {
            let Some(element) = element.map(|element| &mut self.elements[element]) else { continue };
            [element.held[displacement], element.held[displacement + 1], element.held[end + THETA]] = [u, w, theta];
            // With no stiffness against its change, holding the curvature at one point does nothing.
            element.held[end + CURVATURE] = curvature.filter(|_| self.spans[element.span].ties[2]);
        }
        for (anchor, held) in self.anchors.iter_mut().zip([u, w]) {
            *anchor = anchor.or(held.map(|value| (node, value)));
            self.coupled |= node > 0 && held.is_some();
        }
    }
}
