//! The chart of deformed beams, with what holds them and what acts on them.

use super::chart::{Chart, Direction, Line, Mark, Panel, Point, Scale, Stroke};
use super::marks::{self, arrow, turned};
use super::parts::{body, obstacles, springs};
use crate::input::Units;
use crate::numbers::readable;
use gradbeam_kernel::PointWork;
use gradbeam_language::INITIAL_JETS;
use gradbeam_language::direct::Order;
use gradbeam_solver::{Load, Parameters, Problem, Support, Value};
use std::f64::consts::PI;

/// A deflection within this range of shares of the length is magnified, to at most the last share. Less is round-off.
const HARD_TO_SEE: std::ops::Range<f64> = 1e-13..0.02;
const MAGNIFIED: f64 = 0.25;
/// In pixels: the arrow of the greatest point force, and of the greatest force per length.
const FORCE_ARROW: f64 = 48.0;
const SPREAD_ARROW: f64 = 26.0;
/// A point force has at least this share of that length, and a force per length below it is left out.
const LEAST_ARROW: f64 = 0.3;
/// A beam that fills its chart has so many arrows of that force, and a shorter one fewer, or they would run into a zigzag.
const SPREAD_ARROWS: usize = 14;
const FEWEST_ARROWS: usize = 4;
/// An arrow within this sine of the axis would lie on it, and is drawn so many pixels beside it.
const ALONG_AXIS: f64 = 0.4;
const BESIDE_AXIS: f64 = 10.0;
/// The most beams in a panel whose magnets have letters.
const MOST_LETTERED: usize = 24;
/// The colour of the loads on a beam that is drawn alone.
const LOAD_COLOUR: usize = 1;
/// Any two angles with no symmetry, and what counts as equal when a load is tried at them.
const TRIAL_ANGLES: [f64; 2] = [0.7, 1.9];
const EQUAL: f64 = 1e-6;
/// A part is tried for a spring this share of the length, and of a radian, to either side.
const TRIAL_MOTION: f64 = 0.3;
/// A support this near to an end, as a share of the length, is at it.
const AT_END: f64 = 1e-9;

/// A beam in one state.
pub struct Scene<'p> {
    pub problem: &'p Problem,
    /// With all loads on.
    pub inputs: Vec<f64>,
    /// u, w and θ at even steps from end to end.
    pub motion: Vec<[f64; 3]>,
    /// X and Z of the initial shape at the same steps. Empty if that is the straight beam.
    pub initial: Vec<Point>,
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

    /// The u and w of a step that count from the straight beam, and its θ.
    fn whole_motion(&self, index: usize) -> [f64; 3] {
        let [u, w, theta] = self.motion[index];
        let (x, z) = self.initial.get(index).map_or((0.0, 0.0), |(x, z)| (x - self.step() * index as f64, *z));
        [x + u, z + w, theta]
    }

    fn step(&self) -> f64 {
        self.length() / (self.motion.len() - 1) as f64
    }

    fn axis(&self) -> Vec<Point> {
        let step = self.step();
        let at_rest = |index: usize| self.initial.get(index).copied().unwrap_or((step * index as f64, 0.0));
        self.motion.iter().enumerate().map(|(index, [u, w, _])| (at_rest(index).0 + u, at_rest(index).1 + w)).collect()
    }

    fn unloaded_axis(&self) -> Line {
        let points =
            if self.initial.is_empty() { vec![(0.0, 0.0), (self.length(), 0.0)] } else { self.initial.clone() };
        Line::new(points, Stroke::Faint)
    }

    fn obstacles(&self) -> (Vec<Line>, Vec<Mark>) {
        let step = self.step();
        let at_rest = |x: f64| self.initial.get((x / step).round() as usize).copied().unwrap_or((x, 0.0));
        obstacles(self.problem, &self.inputs, at_rest)
    }

    fn motion_at(&self, x: f64) -> [f64; 3] {
        let place = x / self.length() * (self.motion.len() - 1) as f64;
        let index = (place as usize).min(self.motion.len() - 2);
        let [before, after] = [index, index + 1].map(|index| self.whole_motion(index));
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
        let x = value(load.x);
        let mut work = PointWork::new(0.0);
        // With no motion from the initial shape, a spring adds nothing.
        load.add_work(Order::Stiffness, [self.motion_at(x), [0.0; 3]], &value, &mut work);
        let [fx, fz, couple] = work.residual.map(|part| -part);
        (x, (fx, fz), couple)
    }

    /// Springs, for a part that is stiff in some direction whatever the state. Any other that pushes back is a diamond.
    fn springs(&self, load: &Load) -> Option<Mark> {
        let x = self.values(0.0)(load.x);
        let stiffness_after = |share: f64| {
            let (mut work, way) = (PointWork::new(0.0), share * self.length());
            load.add_work(Order::Stiffness, [self.motion_at(x), [way, way, share]], self.values(0.0), &mut work);
            [0, 1, 2].map(|which| work.tangent[which][which])
        };
        let [at_rest, ahead, behind] = [0.0, TRIAL_MOTION, -TRIAL_MOTION].map(stiffness_after);
        let is_linear = at_rest == ahead && at_rest == behind;
        let holds =
            [0, 1, 2].map(|which| is_linear && at_rest[which] != 0.0 && load.terms().any(|term| term.holds[which]));
        let strokes = if holds.contains(&true) { springs(holds) } else { marks::diamond() };
        load.terms().any(|term| term.internal).then(|| self.mark(x, strokes, None))
    }

    /// The stretches on which a couple acts that depends on the beam's direction, as on a magnet in a field.
    fn magnetised(&self) -> Option<Line> {
        let is_magnetised = |step: usize| {
            let [u, w, _] = self.whole_motion(step);
            let x = (self.step() * step as f64).min(self.length());
            let [one, other] = TRIAL_ANGLES.map(|theta| self.applied(x, [u, w, theta], |_| 0.0)[2]);
            (one - other).abs() > EQUAL * (one.abs() + other.abs())
        };
        let marked = |(step, point): (usize, Point)| if is_magnetised(step) { point } else { (f64::NAN, f64::NAN) };
        let points: Vec<Point> = self.axis().into_iter().enumerate().map(marked).collect();
        let has_any = points.iter().any(|(x, _)| x.is_finite());
        has_any.then(|| Line { label: "magnetised".into(), ..Line::new(points, Stroke::Band) })
    }

    fn mass(&self, load: &Load) -> Option<Mark> {
        load.has(Order::Mass).then(|| self.mark(self.values(0.0)(load.x), body(), None))
    }

    fn parameters_at(&self, x: f64) -> &Parameters {
        self.problem.parameters(self.problem.region_at(&self.inputs, x))
    }

    /// The force along x and z and the couple, per length, on a straight piece. `shift` adds to a parameter by its name.
    fn applied(&self, x: f64, [u, w, theta]: [f64; 3], shift: impl Fn(&str) -> f64) -> [f64; 3] {
        let jets = [u, theta.cos() - 1.0, 0.0, 0.0, w, theta.sin(), 0.0, 0.0];
        let (value, region) = (self.values(x), self.problem.region_at(&self.inputs, x));
        let mut total = [0.0; 3];
        for layer in self.problem.layers.iter().filter(|layer| (value(layer.from)..=value(layer.to)).contains(&x)) {
            let formula = layer.model.scalar_formulas().applied;
            let of = |name: &String| match INITIAL_JETS.iter().position(|jet| jet == name) {
                Some(jet) => self.initial_jets(x)[jet],
                None => value(layer.parameters[region].get(name)) + shift(name),
            };
            let mut load = [0.0; 3];
            formula.evaluate(&jets, &formula.parameters.iter().map(of).collect::<Vec<_>>(), &mut load);
            total = std::array::from_fn(|part| total[part] + load[part]);
        }
        total
    }

    /// Without their derivatives, which a bed does not read.
    fn initial_jets(&self, x: f64) -> [f64; 8] {
        let (along, across) = self.initial.get((x / self.step()).round() as usize).copied().unwrap_or((x, 0.0));
        [along - x, 0.0, 0.0, 0.0, across, 0.0, 0.0, 0.0]
    }

    fn places(&self, count: usize) -> impl Iterator<Item = f64> + use<> {
        let step = self.length() / count as f64;
        (0..count).map(move |index| step * (index as f64 + 0.5))
    }

    fn spread_forces(&self, count: usize) -> impl Iterator<Item = (f64, Point)> {
        self.places(count).map(|x| {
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
        let source = self.problem.model().source();
        let mut directions = Vec::new();
        for term in &source.terms {
            let names = source.graph.parameters([term.work]);
            let declared = || names.iter().filter_map(|name| source.parameter(name));
            for angle in declared().filter(|parameter| parameter.unit.is_some_and(|unit| unit.is_angle())) {
                let has_value = self.problem.parameters(0).0.contains_key(&angle.name);
                let Some(x) = self.places(SPREAD_ARROWS).find(|x| has_value && self.is_direction(&angle.name, *x))
                else {
                    continue;
                };
                let value = |name: &String| self.values(x)(self.parameters_at(x).get(name));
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
    spread_arrows: usize,
}

impl Sizes {
    fn of(scenes: &[&Scene]) -> Self {
        let greatest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max);
        let length = greatest(&mut scenes.iter().map(|scene| scene.length()));
        let drawn = scenes
            .iter()
            .flat_map(|scene| scene.obstacles().0.into_iter().flat_map(|line| line.points).chain(scene.axis()));
        let drawn: Vec<Point> = drawn.collect();
        let deflection = greatest(&mut drawn.iter().map(|(_, z)| z.abs())) / length;
        let extent = greatest(&mut drawn.iter().map(|(x, z)| x.abs().max(z.abs()) / length)).max(1.0);
        let spread_arrows = ((SPREAD_ARROWS as f64 / extent).round() as usize).max(FEWEST_ARROWS);
        let forces = scenes.iter().flat_map(|scene| scene.problem.loads.iter().map(|load| scene.point_load(load).1));
        let spread_forces = scenes.iter().flat_map(|scene| scene.spread_forces(spread_arrows).map(|(_, force)| force));
        Self {
            magnification: if HARD_TO_SEE.contains(&deflection) { round_below(MAGNIFIED / deflection) } else { 1.0 },
            greatest_force: greatest(&mut forces.map(|(fx, fz)| fx.hypot(fz))),
            greatest_spread_force: greatest(&mut spread_forces.map(|(fx, fz)| fx.hypot(fz))),
            spread_arrows,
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
        for (x, (fx, fz)) in scene.spread_forces(self.spread_arrows).filter(|_| is_alone) {
            let (share, angle) = (fx.hypot(fz) / self.greatest_spread_force, fz.atan2(fx));
            let [_, _, theta] = scene.motion_at(x);
            let aside = if (angle - theta).sin().abs() < ALONG_AXIS { BESIDE_AXIS } else { 0.0 };
            let strokes = turned(marks::lifted(arrow(0.0, SPREAD_ARROW * share), aside), angle);
            marks.extend((share > LEAST_ARROW.powi(2)).then(|| scene.mark(x, strokes, Some(colour))));
        }
        marks
    }

    fn panel(&self, caption: String, scenes: &[Scene]) -> Panel {
        let mut panel = Panel { caption, ..Panel::default() };
        for (lines, marks) in scenes.iter().map(Scene::obstacles) {
            add_new(&mut panel.lines, lines);
            // The letters of many magnets would hide each other.
            add_new(&mut panel.marks, marks.into_iter().filter(|_| scenes.len() <= MOST_LETTERED));
        }
        let longest = scenes.iter().max_by(|a, b| a.length().total_cmp(&b.length()));
        let curved = scenes.iter().filter(|scene| scene.initial.first().is_some_and(|(x, _)| x.is_finite()));
        add_new(&mut panel.lines, longest.into_iter().chain(curved).map(Scene::unloaded_axis));
        let is_alone = scenes.len() == 1;
        // Along the whole of several beams, a band would only hide their colours.
        let tells_anything = |band: &Line| is_alone || band.points.iter().any(|(x, _)| x.is_nan());
        panel.lines.extend(scenes.iter().filter_map(Scene::magnetised).filter(tells_anything));
        for (colour, scene) in scenes.iter().enumerate() {
            let stroke = Stroke::for_stability(scene.stable);
            panel.lines.push(Line { label: scene.label.clone(), points: scene.axis(), stroke, colour });
            // A failed row has no shape.
            if scene.motion.as_flattened().iter().all(|value| value.is_finite()) {
                let supports = scene.problem.supports.iter().map(|support| scene.support(support, self.magnification));
                add_new(&mut panel.marks, supports);
                panel.marks.extend(scene.problem.loads.iter().filter_map(|load| scene.springs(load)));
                panel.marks.extend(scene.problem.loads.iter().filter_map(|load| scene.mass(load)));
                panel.marks.extend(self.load_marks(scene, if is_alone { LOAD_COLOUR } else { colour }, is_alone));
                panel.directions.extend(scene.directions(colour));
            }
        }
        panel.directions = merged(&panel.directions);
        panel
    }
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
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
    chart_in(Sizes::of(&panels.iter().flat_map(|(_, scenes)| scenes).collect::<Vec<_>>()), title, units, panels)
}

/// One beam that is not magnified, and has no arrows of the forces along it.
pub fn chart_to_scale(title: &str, units: &Units, scene: Scene) -> Chart {
    let sizes = Sizes { magnification: 1.0, spread_arrows: 0, ..Sizes::of(&[&scene]) };
    chart_in(sizes, title, units, vec![(String::new(), vec![scene])])
}

fn chart_in(sizes: Sizes, title: &str, units: &Units, panels: Vec<(String, Vec<Scene>)>) -> Chart {
    let is_curved = panels.iter().flat_map(|(_, scenes)| scenes).any(|scene| scene.problem.initial.is_some());
    let names = if is_curved { ["X", "Z"] } else { ["x + u", "w"] };
    let title = match sizes.magnification {
        1.0 => title.into(),
        factor => format!("{title}, with {} magnified {} times", names[1], readable(factor)),
    };
    let panels = panels.into_iter().map(|(caption, scenes)| sizes.panel(caption, &scenes)).collect();
    let [x, y] = names.map(|name| Scale::new(name, units.length()));
    Chart { magnification: Some(sizes.magnification), ..Chart::new(&title, x, y, panels) }
}
