//! The charts of each result, by what they show. The first is the usual one.

use super::chart::{Chart, Line, Point, Scale, Stroke};
use super::field::with_field;
use super::modes::charts_of_modes;
use super::scene::{Scene, chart_of_shapes, chart_to_scale};
use crate::compile::AppliedField;
use crate::results::{Equilibria, Equilibrium, EquilibriumPath, EventKind, PathPoint, SENSITIVE, Vibration};
use serde_json::{Value, json};

/// A deformed axis is drawn in this many steps an element, and within these counts in all.
const STEPS_IN_ELEMENT: usize = 4;
const FEWEST_STEPS: usize = 200;
const MOST_STEPS: usize = 2000;

type Figures = Vec<(String, Chart)>;

fn scene(state: &Equilibrium) -> Scene<'_> {
    let steps = (STEPS_IN_ELEMENT * state.summary.elements).clamp(FEWEST_STEPS, MOST_STEPS);
    let places = (0..=steps).map(|step| state.length() * step as f64 / steps as f64);
    let at_rest = |x: f64| {
        let [u, _, _, _, w, ..] = state.shape.initial(x);
        (x + u, w)
    };
    let problem = &state.case.problem;
    Scene {
        problem,
        inputs: problem.loaded(&state.case.inputs),
        initial: places.clone().filter(|_| state.shape.is_curved()).map(at_rest).collect(),
        motion: places.map(|x| state.shape.at(x)).collect(),
        label: String::new(),
        stable: state.summary.stable(),
    }
}

fn shape(state: &Equilibrium) -> Chart {
    chart_of_shapes(&state.title, &state.units, vec![(String::new(), vec![scene(state)])])
}

/// The shape in the applied field, if there is one.
fn shape_in_field(state: &Equilibrium) -> Option<Chart> {
    with_field(
        chart_to_scale(&state.title, &state.units, scene(state)),
        &AppliedField::of(&state.sections).ok()?,
        &state.units,
    )
}

/// The shape, each field along the beam, the modes, and the applied field.
pub fn of_equilibrium(state: &Equilibrium) -> Figures {
    let scale = |name: &str| Scale::new(name, state.units.of_result(name));
    let along_beam = |(name, values): (&str, &[f64])| {
        let points = state.fields.x.iter().copied().zip(values.iter().copied()).collect();
        let line = Line::new(points, Stroke::for_stability(state.summary.stable()));
        (name.into(), Chart::of_lines(&state.title, scale("x"), scale(name), vec![line]))
    };
    let fields = state.fields.iter().filter(|(name, _)| *name != "x").map(along_beam);
    let applied = shape_in_field(state).map(|chart| ("field".into(), chart));
    [("shape".into(), shape(state))].into_iter().chain(fields).chain(charts_of_modes(state)).chain(applied).collect()
}

/// What the plot of a shape shows beside the axis, for another library to draw. That may be `in_field`.
pub fn sketch(state: &Equilibrium, in_field: bool) -> Value {
    let chart = in_field.then(|| shape_in_field(state)).flatten().unwrap_or_else(|| shape(state));
    let panel = &chart.panels[0];
    let marks = panel.marks.iter().map(|mark| json!([mark.anchor, mark.strokes, mark.colour]));
    let directions = panel.directions.iter().map(|direction| json!([direction.label, direction.angle]));
    let beside_axis = panel.lines.iter().filter(|line| ![Stroke::Solid, Stroke::Dashed].contains(&line.stroke));
    let is_shown = |line: &&Line| line.stroke != Stroke::Faint || state.shape.is_curved();
    let lines = beside_axis.filter(is_shown).map(|line| json!([line.points, format!("{:?}", line.stroke)]));
    json!({
        "lines": lines.collect::<Value>(),
        "magnification": chart.magnification,
        "marks": marks.collect::<Value>(),
        "directions": directions.collect::<Value>(),
    })
}

/// All the shapes, each labelled by `label` from its index.
pub fn of_equilibria(found: &Equilibria, label: impl Fn(usize) -> String) -> Figures {
    let Some(first) = found.states.first() else { return Vec::new() };
    let labelled = |(index, state)| Scene { label: label(index), ..scene(state) };
    let scenes = found.states.iter().enumerate().map(labelled).collect();
    vec![("shape".into(), chart_of_shapes(&first.title, &first.units, vec![(String::new(), scenes)]))]
}

/// Each result against the parameter, `w_max` first; and all frequencies together.
pub fn of_path(path: &EquilibriumPath) -> Figures {
    let lines = |read: &dyn Fn(&PathPoint) -> Option<f64>| {
        let place = |point: &PathPoint| (point.value, read(point).unwrap_or(f64::NAN));
        [path_lines(&path.points, place), event_marks(&path.points, place)].concat()
    };
    let chart = |name: &str, lines: Vec<Line>| {
        let parameter = Scale::new(&path.parameter, path.units.of_name(&path.parameter));
        Chart::of_lines(&path.title, parameter, Scale::new(name, path.units.of_result(name)), lines)
    };
    let of_result =
        |(index, name): (usize, &str)| (name.into(), chart(name, lines(&|point| point.summary.sensitive()[index])));
    let mut figures: Figures = SENSITIVE.into_iter().enumerate().map(of_result).collect();
    figures.sort_by_key(|(name, _)| name != "w_max");
    for (index, (name, _)) in path.points.iter().take(1).flat_map(|point| &point.scalars).enumerate() {
        figures.push((name.clone(), chart(name, lines(&|point| Some(point.scalars[index].1)))));
    }

    let Some(first) = path.points.first().and_then(|point| point.vibration.as_ref()) else { return figures };
    let shown = path.units.name_of_frequency();
    let mut together: Vec<Line> = Vec::new();
    for (name, result) in Vibration::results(first.omega.len()) {
        let own = lines(&|point| Some(point.vibration.as_ref()?.get(result)));
        for line in own.iter().filter(|_| name.starts_with(shown)) {
            let is_in_legend = together.iter().any(|other| other.label == line.label);
            together
                .push(Line { label: if is_in_legend { String::new() } else { line.label.clone() }, ..line.clone() });
        }
        figures.push((name.clone(), chart(&name, own)));
    }
    figures.push(("frequencies".into(), chart(shown, together)));
    figures
}

/// Unstable parts are dashed. A piece that ends at an event takes the stability of its other end.
fn path_lines(points: &[PathPoint], place: impl Fn(&PathPoint) -> Point) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (from, to) in points.iter().zip(points.iter().skip(1)).filter(|(from, to)| from.branch == to.branch) {
        let stable =
            if to.event.is_some() && from.event.is_none() { from.summary.stable() } else { to.summary.stable() };
        let stroke = Stroke::for_stability(stable);
        if let Some(line) = lines.last_mut()
            && line.stroke == stroke
            && line.points.last() == Some(&place(from))
        {
            line.points.push(place(to));
            continue;
        }
        let label = stable.map_or("", |stable| if stable { "stable" } else { "unstable" });
        let is_in_legend = lines.iter().any(|line| line.label == label);
        let label = if is_in_legend { String::new() } else { label.into() };
        lines.push(Line { label, ..Line::new(vec![place(from), place(to)], stroke) });
    }
    lines
}

fn event_marks(points: &[PathPoint], place: impl Fn(&PathPoint) -> Point) -> Vec<Line> {
    let of_kind = |(kind, stroke): (EventKind, Stroke)| {
        let points: Vec<_> = points.iter().filter(|point| point.event == Some(kind)).map(&place).collect();
        (!points.is_empty()).then(|| Line { label: kind.to_string(), points, stroke, colour: 1 })
    };
    let kinds =
        [(EventKind::Fold, Stroke::Dots), (EventKind::Branch, Stroke::Rings), (EventKind::Flutter, Stroke::Crosses)];
    kinds.into_iter().filter_map(of_kind).collect()
}
