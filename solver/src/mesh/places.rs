//! The order of supports, loads and the ends of segments along the beam.

use crate::problem::{Invalid, Moduli, Problem, Value};

/// Points nearer than this, over L, share a node.
pub const SAME_PLACE: f64 = 1e-11;
/// An element is lost in round-off below the first share of L, or once h³ is below the second times B L/EI. A load as
/// near as that to a place gets no node of its own, if it is also within the third share of L.
const ROUND_OFF_LENGTH: f64 = 3e-8;
const ROUND_OFF_CUBE: f64 = 1e-10;
const NEAR_PLACE: f64 = 5e-4;

/// A place where something happens: an end, a support, a load, a kink, or the end of a region or of a layer.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The positions of all that is here. The first one counts, and the others must stay with it.
    pub positions: Vec<Value>,
    pub support: Option<usize>,
    pub loads: Vec<usize>,
    /// The loads that act on a short arm from here.
    pub loads_beside: Vec<usize>,
}

impl Place {
    #[inline(always)]
    pub fn x(&self) -> Value {
        self.positions[0]
    }

    pub fn has_loads(&self) -> bool {
        !self.loads.is_empty() || !self.loads_beside.is_empty()
    }
}

/// The places of a problem, from left to right. `moves` tells the inputs that change on the way.
pub fn places(
    problem: &Problem,
    value: &impl Fn(Value) -> f64,
    moves: &impl Fn(usize) -> bool,
) -> Result<Vec<Place>, Invalid> {
    let length = value(problem.length());
    let near = SAME_PLACE * length;
    let mut places: Vec<Place> = Vec::new();
    let place_at = |places: &mut Vec<Place>, position: Value, off_beam: Invalid| {
        let x = value(position);
        if !(-near..=length + near).contains(&x) {
            return Err(off_beam);
        }
        let index = places.partition_point(|place| value(place.x()) < x - near);
        if places.get(index).is_none_or(|place| value(place.x()) > x + near) {
            places.insert(index, Place::default());
        }
        if !places[index].positions.contains(&position) {
            places[index].positions.push(position);
        }
        Ok(index)
    };
    for (index, region) in problem.regions.iter().enumerate() {
        place_at(&mut places, region.from, Invalid::Region(index))?;
        place_at(&mut places, region.to, Invalid::Region(index))?;
        if value(region.to) - value(region.from) <= 2.0 * near {
            return Err(Invalid::Region(index));
        }
    }
    for (index, layer) in problem.layers.iter().enumerate().skip(1) {
        place_at(&mut places, layer.from, Invalid::Layer(index))?;
        place_at(&mut places, layer.to, Invalid::Layer(index))?;
        if value(layer.to) - value(layer.from) <= 2.0 * near {
            return Err(Invalid::Layer(index));
        }
    }
    for (index, support) in problem.supports.iter().enumerate() {
        let place = place_at(&mut places, support.x, Invalid::SupportOffBeam(index))?;
        if places[place].support.replace(index).is_some() {
            return Err(Invalid::SupportRepeated(index));
        }
    }
    for kink in problem.initial.iter().flat_map(|initial| &initial.kinks) {
        let is_apart = places.iter().all(|place| (value(kink.x) - value(place.x())).abs() > near);
        if is_apart && value(kink.miss).abs() <= near && (0.0..length).contains(&value(kink.x)) {
            place_at(&mut places, kink.x, Invalid::Region(0))?;
        }
    }
    for (index, load) in problem.loads.iter().enumerate() {
        let stays_beside = |place: &&mut Place| {
            let gap = (value(load.x) - value(place.x())).abs();
            // A short arm is straight and rigid, which a beam with further unknowns is not.
            !problem.model().source().is_extended()
                && gap < NEAR_PLACE * length
                && (0.0..length).contains(&value(load.x))
                && gap < shortest_element(problem, value, value(load.x))
                && !problem.program.inputs_of([load.x, place.x()]).into_iter().any(moves)
        };
        let has_node = places.iter().any(|place| (value(load.x) - value(place.x())).abs() <= near);
        if !has_node && let Some(place) = places.iter_mut().find(stays_beside) {
            place.loads_beside.push(index);
            continue;
        }
        let place = place_at(&mut places, load.x, Invalid::LoadOffBeam(index))?;
        places[place].loads.push(index);
    }
    add_knots(&mut places, problem, value, moves);
    Ok(places)
}

/// A node at a knot only saves elements. So it has none if it crowds another place, or if one could pass it on the way.
fn add_knots(
    places: &mut Vec<Place>,
    problem: &Problem,
    value: &impl Fn(Value) -> f64,
    moves: &impl Fn(usize) -> bool,
) {
    let positions = places.iter().map(Place::x).chain(problem.knots.iter().flat_map(|knot| [knot.x, knot.miss]));
    if problem.knots.is_empty() || problem.program.inputs_of(positions).into_iter().any(moves) {
        return;
    }
    let length = value(problem.length());
    for knot in problem.knots.iter().filter(|knot| value(knot.miss).abs() <= SAME_PLACE * length) {
        let x = value(knot.x);
        if (0.0..length).contains(&x) && places.iter().all(|place| (x - value(place.x())).abs() > NEAR_PLACE * length) {
            let index = places.partition_point(|place| value(place.x()) < x);
            places.insert(index, Place { positions: vec![knot.x], ..Place::default() });
        }
    }
}

/// The shortest element at `x` that double precision can bear.
fn shortest_element(problem: &Problem, value: &impl Fn(Value) -> f64, x: f64) -> f64 {
    let stiffness = problem.model().scalar_formulas().stiffness;
    let parameters = problem.parameters(region_at(problem, value, x).unwrap_or(0));
    let arguments: Vec<f64> = parameters.arguments(stiffness.parameters).into_iter().map(value).collect();
    let Moduli { bending, bending_gradient, .. } = Moduli::new(&stiffness, &arguments, 0.0);
    let length = value(problem.length());
    (ROUND_OFF_CUBE * bending_gradient / bending * length).cbrt().max(ROUND_OFF_LENGTH * length)
}

/// Whether the stiffnesses may decide if a load has a node.
pub fn is_crowded(places: &[Place], value: &impl Fn(Value) -> f64, length: f64) -> bool {
    places.iter().any(|place| !place.loads_beside.is_empty())
        || places.windows(2).any(|ends| value(ends[1].x()) - value(ends[0].x()) < NEAR_PLACE * length)
}

/// The segment that covers `x`, or else the whole beam.
pub fn region_at(problem: &Problem, value: &impl Fn(Value) -> f64, x: f64) -> Result<usize, Invalid> {
    let covers = |index: &usize| {
        let region = &problem.regions[*index];
        (value(region.from)..value(region.to)).contains(&x)
    };
    let mut covering = (1..problem.regions.len()).filter(covers);
    let region = covering.next().unwrap_or(0);
    match covering.next() {
        Some(second) => Err(Invalid::RegionOverlaps(second)),
        None => Ok(region),
    }
}
