//! The chart of deformed beams, with what holds them and what acts on them.

use super::chart::{Chart, Direction, Line, Mark, Panel, Point, Scale, Stroke};
use super::marks::{self, arrow, turned};
use crate::input::Units;
use crate::numbers::readable;
use gradbeam_solver::{Load, Problem, Region, Support, Value};
use std::f64::consts::PI;

/// A deflection within this range of shares of the length is magnified, to at most the last share. Less is round-off.
const HARD_TO_SEE: std::ops::Range<f64> = 1e-13..0.02;
const MAGNIFIED: f64 = 0.25;
/// In pixels: the arrow of the greatest point force, and of the greatest force per length.
const FORCE_ARROW: f64 = 48.0;
const SPREAD_ARROW: f64 = 26.0;
/// A point force has at least this share of that length, and a force per length below it is left out.
const LEAST_ARROW: f64 = 0.3;
const SPREAD_ARROWS: usize = 14;
/// The colour of the loads on a beam that is drawn alone.
const LOAD_COLOUR: usize = 1;
/// Any two angles with no symmetry, and what counts as equal when a load is tried at them.
const TRIAL_ANGLES: [f64; 2] = [0.7, 1.9];
const EQUAL: f64 = 1e-6;
/// A support this near to an end, as a share of the length, is at it.
const AT_END: f64 = 1e-9;

/// A beam in one state.
pub struct Scene<'p> {
    pub problem: &'p Problem,
    /// With all loads on.
    pub inputs: Vec<f64>,
    /// u, w and θ at even steps from end to end.
    pub motion: Vec<[f64; 3]>,
    pub label: String,
    pub stable: Option<bool>,
}

impl Scene<'_> {
    fn values(&self, x: f64) -> impl Fn(Value) -> f64 + use<> {
        self.problem.program.evaluate(&self.inputs, x)
    }

    fn length(&self) -> f64 {
        self.values(0.0)(self.problem.length())
    }

    fn axis(&self) -> Vec<Point> {
        let step = self.length() / (self.motion.len() - 1) as f64;
        self.motion.iter().enumerate().map(|(index, [u, w, _])| (step * index as f64 + u, *w)).collect()
    }

    fn motion_at(&self, x: f64) -> [f64; 3] {
        let place = x / self.length() * (self.motion.len() - 1) as f64;
        let index = (place as usize).min(self.motion.len() - 2);
        let [before, after] = [self.motion[index], self.motion[index + 1]];
        std::array::from_fn(|k| before[k] + (after[k] - before[k]) * (place - index as f64))
    }

    fn mark(&self, x: f64, strokes: marks::Strokes, colour: Option<usize>) -> Mark {
        let [u, w, _] = self.motion_at(x);
        Mark { anchor: (x + u, w), strokes, colour }
    }

    fn support(&self, support: &Support, magnification: f64) -> Mark {
        let x = self.values(0.0)(support.x);
        let [_, _, theta] = self.motion_at(x);
        let along = (magnification * theta.sin()).atan2(theta.cos());
        let share = x / self.length();
        let outward = [(0.0, along + PI), (1.0, along)].into_iter().find(|(end, _)| (share - end).abs() < AT_END);
        let held = [0, 1, 2].map(|part| support.held[part].is_some());
        self.mark(x, marks::support(held, outward.map(|(_, angle)| angle), along), None)
    }

    /// Its place, its force along x and z, and its couple.
    fn point_load(&self, load: &Load) -> (f64, Point, f64) {
        let value = self.values(0.0);
        let [fx, fz, along, across, couple] = load.parts.map(&value);
        let x = value(load.x);
        let (sin, cos) = self.motion_at(x)[2].sin_cos();
        (x, (fx + along * cos - across * sin, fz + along * sin + across * cos), couple)
    }

    fn region_at(&self, x: f64) -> &Region {
        self.problem.region_at(&self.inputs, x)
    }

    /// The force along x and z and the couple, per length, on a straight piece. `shift` adds to a parameter by its name.
    fn applied(&self, x: f64, [u, w, theta]: [f64; 3], shift: impl Fn(&str) -> f64) -> [f64; 3] {
        let formula = self.problem.model.scalar_formulas().applied;
        let (value, region) = (self.values(x), self.region_at(x));
        let parameters = formula.parameters.iter().map(|name| value(region.parameters[name]) + shift(name));
        let jets = [u, theta.cos() - 1.0, 0.0, 0.0, w, theta.sin(), 0.0, 0.0];
        let mut load = [0.0; 3];
        formula.evaluate(&jets, &parameters.collect::<Vec<_>>(), &mut load);
        load
    }

    fn places(&self) -> impl Iterator<Item = f64> + use<> {
        let step = self.length() / SPREAD_ARROWS as f64;
        (0..SPREAD_ARROWS).map(move |index| step * (index as f64 + 0.5))
    }

    fn spread_forces(&self) -> impl Iterator<Item = (f64, Point)> {
        self.places().map(|x| {
            let [fx, fz, _] = self.applied(x, self.motion_at(x), |_| 0.0);
            (x, (fx, fz))
        })
    }

    /// An angle is a direction in space if the load depends on it, and turns as the beam and that angle do together.
    fn is_direction(&self, name: &str, x: f64) -> bool {
        let [change, turn] = TRIAL_ANGLES;
        let dependent_part = |turn: f64| {
            let at = |angle: f64| self.applied(x, [0.0, 0.0, turn], |other| if other == name { angle } else { 0.0 });
            let [before, after] = [turn, turn + change].map(at);
            let [fx, fz, couple] = [0, 1, 2].map(|part| after[part] - before[part]);
            let (sin, cos) = turn.sin_cos();
            [fx * cos + fz * sin, fz * cos - fx * sin, couple / self.length()]
        };
        let [here, turned] = [0.0, turn].map(dependent_part);
        let size: f64 = here.iter().map(|part| part.abs()).sum();
        size > 0.0 && (0..3).all(|part| (here[part] - turned[part]).abs() <= EQUAL * size)
    }

    /// Each is named after its term, and is reversed by a negative load.
    fn directions(&self, colour: usize) -> Vec<Direction> {
        let source = self.problem.model.source();
        let mut directions = Vec::new();
        for term in &source.terms {
            let names = source.graph.parameters([term.work]);
            let declared = || names.iter().filter_map(|name| source.parameter(name));
            for angle in declared().filter(|parameter| parameter.unit.is_some_and(|unit| unit.angle)) {
                let has_value = self.problem.regions[0].parameters.contains_key(&angle.name);
                let Some(x) = self.places().find(|x| has_value && self.is_direction(&angle.name, *x)) else { continue };
                let value = |name: &String| self.values(x)(self.region_at(x).parameters[name]);
                let load: f64 =
                    declared().filter(|other| other.load).map(|other| value(&other.name).signum()).product();
                let is_acting = declared().any(|other| other.load && value(&other.name) != 0.0);
                let angle = value(&angle.name) + if load < 0.0 { PI } else { 0.0 };
                let label = term.name.replace('_', " ");
                directions.extend(is_acting.then_some(Direction { label, angle, colour: Some(colour) }));
            }
        }
        directions
    }
}

/// What all the panels of a chart share.
struct Sizes {
    magnification: f64,
    greatest_force: f64,
    greatest_spread_force: f64,
}

impl Sizes {
    fn of(scenes: &[&Scene]) -> Self {
        let greatest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max);
        let length = greatest(&mut scenes.iter().map(|scene| scene.length()));
        let deflection = greatest(&mut scenes.iter().flat_map(|scene| &scene.motion).map(|[_, w, _]| w.abs())) / length;
        let forces = scenes.iter().flat_map(|scene| scene.problem.loads.iter().map(|load| scene.point_load(load).1));
        let spread_forces = scenes.iter().flat_map(|scene| scene.spread_forces().map(|(_, force)| force));
        Self {
            magnification: if HARD_TO_SEE.contains(&deflection) { round_below(MAGNIFIED / deflection) } else { 1.0 },
            greatest_force: greatest(&mut forces.map(|(fx, fz)| fx.hypot(fz))),
            greatest_spread_force: greatest(&mut spread_forces.map(|(fx, fz)| fx.hypot(fz))),
        }
    }

    fn load_marks(&self, scene: &Scene, colour: usize, is_alone: bool) -> Vec<Mark> {
        let force = |x: f64, (fx, fz): Point, pixels: f64| {
            scene.mark(x, turned(arrow(0.0, pixels), fz.atan2(fx)), Some(colour))
        };
        let mut marks = Vec::new();
        for (x, (fx, fz), couple) in scene.problem.loads.iter().map(|load| scene.point_load(load)) {
            let share = fx.hypot(fz) / self.greatest_force;
            marks.extend((share > 0.0).then(|| force(x, (fx, fz), FORCE_ARROW * share.max(LEAST_ARROW))));
            marks.extend((couple != 0.0).then(|| scene.mark(x, marks::couple(couple > 0.0), Some(colour))));
        }
        for (x, (fx, fz)) in scene.spread_forces().filter(|_| is_alone) {
            let share = fx.hypot(fz) / self.greatest_spread_force;
            marks.extend((share > LEAST_ARROW.powi(2)).then(|| force(x, (fx, fz), SPREAD_ARROW * share)));
        }
        marks
    }

    fn panel(&self, caption: String, scenes: &[Scene]) -> Panel {
        let longest = scenes.iter().map(Scene::length).fold(0.0, f64::max);
        let straight = Line::new(vec![(0.0, 0.0), (longest, 0.0)], Stroke::Faint);
        let mut panel = Panel { caption, lines: vec![straight], ..Panel::default() };
        let is_alone = scenes.len() == 1;
        for (colour, scene) in scenes.iter().enumerate() {
            let stroke = Stroke::for_stability(scene.stable);
            panel.lines.push(Line { label: scene.label.clone(), points: scene.axis(), stroke, colour });
            // A failed row has no shape.
            if scene.motion.as_flattened().iter().all(|value| value.is_finite()) {
                let supports = scene.problem.supports.iter().map(|support| scene.support(support, self.magnification));
                panel.marks.extend(supports.filter(|new| !panel.marks.contains(new)).collect::<Vec<_>>());
                panel.marks.extend(self.load_marks(scene, if is_alone { LOAD_COLOUR } else { colour }, is_alone));
                panel.directions.extend(scene.directions(colour));
            }
        }
        panel.directions = merged(&panel.directions);
        panel
    }
}

/// The greatest of 1, 2 and 5 times a power of ten that is not above a value.
fn round_below(value: f64) -> f64 {
    let decade = 10_f64.powi(value.log10().floor() as i32);
    [5.0, 2.0].into_iter().map(|digit| digit * decade).find(|round| *round <= value).unwrap_or(decade)
}

/// A direction that all beams share is drawn once, in black.
fn merged(directions: &[Direction]) -> Vec<Direction> {
    let mut kept = Vec::new();
    for one in directions {
        let is_shared = directions.iter().all(|other| other.label != one.label || other.angle == one.angle);
        let direction = Direction { colour: one.colour.filter(|_| !is_shared), ..one.clone() };
        if !kept.contains(&direction) {
            kept.push(direction);
        }
    }
    kept
}

/// A panel for each caption with its beams.
pub fn chart_of_shapes(title: &str, units: &Units, panels: Vec<(String, Vec<Scene>)>) -> Chart {
    let sizes = Sizes::of(&panels.iter().flat_map(|(_, scenes)| scenes).collect::<Vec<_>>());
    let title = match sizes.magnification {
        1.0 => title.into(),
        factor => format!("{title}, with w magnified {} times", readable(factor)),
    };
    let panels = panels.into_iter().map(|(caption, scenes)| sizes.panel(caption, &scenes)).collect();
    let [x, y] = ["x + u", "w"].map(|name| Scale::new(name, units.length()));
    Chart { magnification: Some(sizes.magnification), ..Chart::new(&title, x, y, panels) }
}
