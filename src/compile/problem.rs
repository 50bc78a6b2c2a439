//! Builds the solver's problem: its supports, parts, mesh, regions and initial shape.

use super::attachment::Attacher;
use super::compiled::{Attached, Guarded};
use super::guards::Guarding;
use super::names::find;
use super::scope::{Context, LOAD_FACTOR, Scope};
use crate::error::Error;
use crate::input::{Entry, HeldEntry, InitialEntry, LENGTH, MeshEntry, SupportEntry, Written};
use gradbeam_language::{Special, Unit};
use gradbeam_solver::{Curve, HeldField, Initial, Meshing, Problem, Region, Support, Value};

pub struct Built {
    pub problem: Problem,
    /// What each of its guards watches, and where each of its layers but the first and each of its loads comes from.
    pub guarded: Vec<Guarded>,
    pub layers: Vec<Attached>,
    pub loads: Vec<Attached>,
}

pub fn build_problem(scope: &mut Scope) -> Result<Built, Error> {
    let sections = scope.names.sections;
    let mut values = Guarding { scope, guards: Vec::new(), guarded: Vec::new() };
    let from = values.scope.program.constant(0.0);
    let whole = Region { from, to: values.scope.name(LENGTH, Context::PATH, &sections.home)?.value };
    let supports = sections.supports.iter().map(|entry| support(&mut values, entry)).collect::<Result<_, _>>()?;
    let mut attacher = Attacher::new(&mut values, whole.clone())?;
    let (loads, attached_loads) = attacher.loads()?;
    let meshing = meshing(attacher.values, &sections.mesh)?;
    let mut own = attacher.own_layer()?;
    let mut regions = vec![whole];
    for segment in &sections.segments {
        let from = attacher.values.position("from", &segment.from)?;
        let to = attacher.values.position("to", &segment.to)?;
        attacher.add_region(&mut own, None)?;
        regions.push(Region { from, to });
    }
    attacher.add_rates(&mut own, None)?;
    let (mut others, mut attached_layers) = attacher.layers()?;
    let end_weight = attacher.ends()?.map(|(layer, attached)| {
        others.push(layer);
        attached_layers.push(attached);
        attacher.values.scope.program.end_weight()
    });
    attacher.check_keys()?;
    let data: Vec<Special> = sections.data().map(|data| data.function.clone()).collect();
    let initial =
        sections.initial.as_ref().map(|entry| initial(values.scope, entry, regions[0].to, &data)).transpose()?;
    let held_numbers = held_numbers(&mut values)?;
    values.guard_parameters()?;
    let layers = Vec::from_iter([own].into_iter().chain(others));
    let has_knots = matches!(meshing, Meshing::Tolerance(_)) && !sections.tables.is_empty();
    let knots = if has_knots { values.scope.program.knots(&layers) } else { Vec::new() };
    let problem = Problem {
        program: values.scope.program.clone(),
        history: (LOAD_FACTOR..values.scope.first_swept()).collect(),
        meshing,
        on_instability: sections.on_instability,
        supports,
        loads,
        layers,
        initial,
        held_numbers,
        end_weight,
        regions,
        guards: values.guards,
        data,
        knots,
        modes: sections.modes,
        twin_on_tape: Default::default(),
    };
    Ok(Built { problem, guarded: values.guarded, layers: attached_layers, loads: attached_loads })
}

/// The unknown numbers that the case gives a value, each with its index among the model's further unknowns.
fn held_numbers(values: &mut Guarding) -> Result<Vec<(usize, Value)>, Error> {
    let names = values.scope.names;
    let mut held = Vec::new();
    for (index, number) in names.sections.model.source().numbers() {
        let moves = |stage: &Vec<Entry>| find(stage, &number.name).is_some();
        if !names.is_given(&number.name, 0) && !names.sections.stages.iter().any(moves) {
            continue;
        }
        let value = values.scope.name(&number.name, Context::PATH, &names.sections.home)?.value;
        values.ensure_uniform(&number.name, value, &values.origin_of(&number.name, 0))?;
        held.push((index, values.raised(value)));
    }
    Ok(held)
}

/// A single value that rises with the loads, if it is given.
fn applied(
    values: &mut Guarding,
    name: &str,
    written: &Option<Written>,
    unit: Option<Unit>,
) -> Result<Option<Value>, Error> {
    let Some(written) = written else { return Ok(None) };
    let value = values.single(name, written, unit)?;
    Ok(Some(values.raised(value)))
}

fn support(values: &mut Guarding, support: &SupportEntry) -> Result<Support, Error> {
    let [u, w, theta, curvature] = &support.held;
    let x = values.position("x", &support.x)?;
    let held = [
        applied(values, "u", u, Unit::named("m"))?,
        applied(values, "w", w, Unit::named("m"))?,
        applied(values, "theta", theta, Unit::named("rad"))?,
        applied(values, "curvature", curvature, Unit::named_to("m", -1))?,
    ];
    let sections = values.scope.names.sections;
    let mut further = Vec::new();
    for HeldEntry { name, field, order, value } in &support.further {
        let per_length = Unit::named("m").zip(sections.model.source().further[*field].unit);
        let unit = per_length.map(|(metre, unit)| unit.times(metre, -(*order as i32)));
        let value = values.single(name, value, unit)?;
        further.push(HeldField { field: *field, order: *order, value: values.raised(value) });
    }
    Ok(Support { x, held, holds_direction: support.gives_theta && sections.initial.is_some(), further })
}

fn meshing(values: &mut Guarding, mesh: &MeshEntry) -> Result<Meshing, Error> {
    Ok(match mesh {
        MeshEntry::Elements(count) => Meshing::Elements(*count),
        MeshEntry::Tolerance(tolerance) => Meshing::Tolerance(*tolerance),
        MeshEntry::Nodes(nodes, _) => {
            Meshing::Nodes(nodes.iter().map(|node| values.position("nodes", node)).collect::<Result<_, _>>()?)
        }
    })
}

fn initial(scope: &mut Scope, entry: &InitialEntry, length: Value, data: &[Special]) -> Result<Initial, Error> {
    if !scope.names.sections.model.source().sections_follow_axis() {
        let advice = "write it as theta less a field that is zero at rest, as in `section angle: theta - gamma`";
        return Err(entry
            .curve()
            .origin
            .error(format!("the model's section angle would not follow this shape; {advice}")));
    }
    let (curve, end) = match entry {
        InitialEntry::Angle(angle) => {
            let angle = scope.written("angle", angle, Unit::named("rad"), Context::PATH)?.value;
            (Curve::of_angle(&mut scope.program, angle), length)
        }
        InitialEntry::Height { height, span } => {
            let [height, span] = scope.height_and_span(height, span, Context::PATH)?;
            (Curve::of_height(&mut scope.program, height.value), span.value)
        }
    };
    Ok(Initial::new(&mut scope.program, curve, end, data))
}
