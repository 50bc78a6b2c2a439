//! A random beam with L = EI = 1, whose loads and movements are all in proportion to the variable `s`.

use crate::dice::Dice;
use crate::parts::Parts;
use crate::theory::Theory;
use crate::units::Units;
use fastrand::Rng;
use serde_json::{Value, json};
use std::f64::consts::PI;

/// The supports at x = 0 and at x = 1, and their buckling load over Euler's, which scales the loads.
const SUPPORTS: [(&str, &str, f64); 6] = [
    ("clamp", "free", 0.25),
    ("pin", "roller", 1.0),
    ("clamp", "roller", 2.0),
    ("clamp", "slider", 4.0),
    ("pin", "pin", 1.0),
    ("clamp", "clamp", 4.0),
];

/// The shares of beams with no load across them, which buckle at a branch point, and of those in a turning field.
const PERFECT: f64 = 0.45;
const TURNING: f64 = 0.2;

/// The share of each of the three kinds that are drawn to be hard.
const OF_EACH_HARD_KIND: f64 = 0.1;

/// This share of the beams has the default tolerance. The rest have a loose one, whose meshes are quicker and cruder.
const USUAL_MESH: f64 = 0.25;
const USUAL_TOLERANCE: f64 = 1e-6;
const LOOSE_TOLERANCE: f64 = 1e-4;

/// A force F can pull a loop tight, with the moment 2√(F·EI), and the axial law carries no more than √(EA·EI/38). So EA
/// is at least this many times the forces.
const STRENGTH: f64 = 200.0;

/// No drawn beam buckles under this thrust.
const SAFE_THRUST: f64 = PI * PI / 4.0;

/// What acts across the straight beam.
#[derive(Clone, Default)]
struct Across {
    /// A force and a couple at `place`.
    force: f64,
    couple: f64,
    /// A force at the end that turns with it.
    follower: f64,
    weight: f64,
    pressure: f64,
    /// The movements of the support at the end.
    lift: f64,
    twist: f64,
}

impl Across {
    /// Half of these are mere imperfections.
    fn draw(dice: &mut Dice, euler: f64) -> Self {
        let size = 10_f64.powf(dice.sometimes(0.5, -6.0, 0.0));
        Self {
            force: dice.either_way(0.5, size * euler),
            couple: dice.either_way(0.2, size * 2.0),
            follower: dice.either_way(0.1, size * euler),
            weight: dice.either_way(0.4, size * 2.0 * euler),
            pressure: dice.either_way(0.15, size * euler),
            lift: dice.either_way(0.1, size * 0.05),
            twist: dice.either_way(0.2, size),
        }
    }
}

#[derive(Clone)]
pub struct Beam {
    start: &'static str,
    end: &'static str,
    /// Where the point loads, the prop and the start of the segment are.
    place: f64,
    has_prop: bool,
    shortening: f64,
    thrust: f64,
    /// Per length, as a column's own weight.
    drag: f64,
    across: Option<Across>,
    magnetic: f64,
    phi: f64,
    /// The field is on from the start, and its angle rises with `s`.
    is_turning: bool,
    foundation: f64,
    beta: f64,
    axial: f64,
    /// EI in the segment.
    segment: Option<f64>,
    on_instability: &'static str,
    pub tolerance: f64,
    parts: Parts,
    theory: Theory,
    /// See `nudged`.
    nudge: f64,
    /// The other units that it is solved in.
    pub units: Units,
    /// If it is to end near its first fold: the ratio of its loads to those there.
    pub beside_fold: Option<f64>,
}

impl Beam {
    pub fn draw(seed: u64) -> Self {
        let dice = &mut Dice(Rng::with_seed(seed));
        let (start, end, strength) = SUPPORTS[dice.0.usize(..SUPPORTS.len())];
        let euler = PI * PI * strength;
        let family = dice.between(0.0, 1.0);
        let is_perfect = family < PERFECT;
        let is_turning = family > 1.0 - TURNING;
        let (magnetic, phi) = match (is_perfect, is_turning) {
            (true, _) => (dice.either_way(0.3, 2.0 * euler), 0.0),
            (_, true) => (dice.between(euler, 4.0 * euler), dice.either_way(1.0, 2.0 * PI)),
            _ => (dice.sometimes(0.4, 0.0, 3.0 * euler), dice.either_way(1.0, PI)),
        };
        let mut beam = Self {
            start,
            end,
            place: dice.between(0.2, 0.8),
            has_prop: dice.chance(0.1),
            shortening: dice.between(0.0, 0.3),
            thrust: dice.sometimes(if is_perfect { 1.0 } else { 0.6 }, 0.5 * euler, 2.25 * euler),
            drag: dice.either_way(0.15, euler),
            across: (!is_perfect).then(|| Across::draw(dice, euler)),
            magnetic,
            phi,
            is_turning,
            foundation: dice.sometimes(0.2, 0.0, 10.0 * euler),
            beta: if dice.chance(0.5) { 10_f64.powf(dice.between(-3.0, -1.0)) } else { 0.0 },
            axial: 10_f64.powf(dice.between(3.0, 11.0)),
            segment: dice.chance(0.25).then(|| dice.between(0.5, 2.0)),
            on_instability: if dice.chance(0.5) { "snap" } else { "stay" },
            tolerance: if dice.chance(USUAL_MESH) { USUAL_TOLERANCE } else { LOOSE_TOLERANCE },
            parts: Parts::default(),
            theory: Theory::GRADIENT,
            nudge: 0.0,
            units: Units::None,
            beside_fold: None,
        };
        beam.axial = beam.axial.max(STRENGTH * (euler + beam.thrust + beam.drag.abs() + magnetic.abs()));
        beam.parts = Parts::draw(dice, euler, beam.axial);
        beam.units = Units::draw(dice);
        match (dice.between(0.0, 1.0) / OF_EACH_HARD_KIND) as usize {
            0 => beam.plain().with_competing_imperfections(dice, euler).with_theory(dice, euler),
            1 => beam.plain().with_magnet_near_fold(dice).with_theory(dice, euler),
            2 => beam.plain().with_own_part(dice, euler),
            _ => beam.with_theory(dice, euler),
        }
    }

    fn with_theory(self, dice: &mut Dice, euler: f64) -> Self {
        let forces = euler + self.thrust + self.drag.abs() + self.magnetic.abs();
        Self { theory: Theory::draw(dice, forces, self.parts.parameters.contains("width")), ..self }
    }

    pub fn has_other_theory(&self) -> bool {
        self.theory.model.is_some()
    }

    /// This beam with a tighter tolerance, if no even mesh would do for it.
    pub fn with_finer_layers(&self, share: f64) -> Option<Self> {
        self.theory.has_thin_layers.then(|| Self { tolerance: share * self.tolerance, ..self.clone() })
    }

    /// With nothing on it but its thrust or its shortening.
    fn plain(self) -> Self {
        let (across, parts) = (Some(Across::default()), Parts::default());
        Self { across, parts, drag: 0.0, magnetic: 0.0, is_turning: false, has_prop: false, foundation: 0.0, ..self }
    }

    /// A weight, which rises as s, against an electrode, which rises as s². They are equal near the buckling load.
    fn with_competing_imperfections(mut self, dice: &mut Dice, euler: f64) -> Self {
        let overload = dice.between(1.2, 8.0);
        self.axial = self.axial.clamp(3.0 * STRENGTH * euler, 1e8);
        (self.thrust, self.shortening) = (euler * overload.min(2.0), overload * euler / self.axial);
        let is_held = ["pin", "clamp"].contains(&self.end);
        let (buckles_at, height) =
            if is_held { (1.0 / overload, self.shortening.sqrt()) } else { (euler / self.thrust, 0.8) };
        let weight = euler * height * 10_f64.powf(dice.between(-5.0, -1.0));
        let (gap, side) = (height * dice.between(1.0, 3.0), dice.between(-1.0, 1.0).signum());
        let equal_at = buckles_at * 10_f64.powf(dice.between(-0.5, 0.5));
        self.parts.add_electrode(side * gap, 0.0, gap * (2.0 * weight / equal_at).sqrt());
        Self { across: Some(Across { weight: -side * weight, ..Across::default() }), ..self }
    }

    /// A cantilever that a magnet draws or turns until it snaps, or nearly does.
    fn with_magnet_near_fold(mut self, dice: &mut Dice) -> Self {
        let (place, distance) = (dice.between(0.3, 2.5), dice.between(1.1, 1.8));
        let position = [distance * place.cos(), distance * place.sin()];
        self.parts.add_magnet(position, dice.between(-PI, PI), 10_f64.powf(dice.between(0.0, 1.7)));
        let miss = 10_f64.powf(dice.between(-3.5, -0.5)).copysign(dice.between(-1.0, 1.0));
        Self { start: "clamp", end: "free", thrust: 0.0, beside_fold: Some(1.0 + miss), ..self }
    }

    /// A part of a user's own, on a beam that does not buckle.
    fn with_own_part(mut self, dice: &mut Dice, euler: f64) -> Self {
        let (place, stiffness) = if self.end == "free" { (1.0, 3.0) } else { (self.place, 5.0 * euler) };
        let amplitude = 10_f64.powf(dice.between(-10.0, -0.5));
        let force = self.parts.add_own(dice, place, stiffness, amplitude);
        let thrust = dice.sometimes(0.3, 0.0, 0.4 * euler);
        let (across, segment) = (Some(Across { force, ..Across::default() }), self.segment.filter(|_| place < 1.0));
        Self { across, place, segment, thrust, shortening: thrust / self.axial, ..self }
    }

    pub fn snaps_when_unstable(&self) -> bool {
        self.on_instability == "snap"
    }

    /// Whether `s` is more than a load factor, so that `solve` needs a stage for it.
    pub fn needs_stage(&self) -> bool {
        self.is_turning || self.parts.move_with_s
    }

    /// This beam with a force across it at a place of no symmetry.
    pub fn nudged(&self, force: f64) -> Self {
        Self { nudge: force, ..self.clone() }
    }

    pub fn has_parts(&self) -> bool {
        !self.parts.sections.is_empty()
    }

    /// Whether nothing bends it but buckling.
    pub fn is_perfect(&self) -> bool {
        self.across.is_none() && !self.parts.bend && !self.theory.bends
    }

    /// A value of `s` a little before it buckles, if it is pushed and it is not perfect.
    pub fn before_buckling(&self) -> Option<f64> {
        let is_held = ["pin", "clamp"].contains(&self.end);
        let thrust = if is_held { self.axial * self.shortening } else { self.thrust };
        (thrust > 0.0 && !self.is_perfect()).then(|| (SAFE_THRUST / thrust).min(1.0))
    }

    fn supports(&self, across: &Across) -> String {
        let Self { start, end, place, shortening, .. } = self;
        let Across { lift, twist, .. } = across;
        let theta = format!("theta = '{} + s*{twist}'", self.parts.end_angle);
        let mut supports = vec![format!("{{ x = 0, type = '{start}' }}")];
        if self.has_prop {
            supports.push(format!("{{ x = '{place}*@L', type = 'roller' }}"));
        }
        let moved = match *end {
            "free" => return supports.join(", "),
            "roller" => String::new(),
            "slider" => format!(", {theta}"),
            "pin" => format!(", u = '-s*{shortening}*@L'"),
            _ => format!(", {theta}, u = '-s*{shortening}*@L'"),
        };
        supports.push(format!("{{ x = '@L', type = '{end}', w = 's*{lift}*@L'{moved} }}"));
        supports.join(", ")
    }

    /// Its case file, at this value of `s`, with an automatic mesh unless `elements` are given.
    pub fn text(&self, s: f64, elements: Option<usize>, units: Units) -> String {
        let Self { place, thrust, drag, magnetic, phi, foundation, beta, axial, on_instability, .. } = self;
        let none = Across::default();
        let across @ Across { force, couple, follower, weight, pressure, .. } = self.across.as_ref().unwrap_or(&none);
        let Parts { sections, parameters, .. } = &self.parts;
        let supports = self.supports(across);
        let segments = self
            .segment
            .map_or(String::new(), |ei| format!("{{ from = '{place}*@L', to = '@L', EI = '{ei}*@F*@L^2' }}"));
        let inner_load = match (force, couple) {
            (0.0, 0.0) => String::new(),
            _ => format!(", {{ x = '{place}*@L', fz = 's*{force}*@F', couple = 's*{couple}*@F*@L' }}"),
        };
        let nudge = match self.nudge {
            0.0 => String::new(),
            force => format!(", {{ x = '0.1*@L', fz = '{force}*@F' }}"),
        };
        let mesh = elements.map_or(format!("tolerance = {}", self.tolerance), |count| format!("elements = {count}"));
        let field = match self.is_turning {
            true => format!("m_hat = '{magnetic}*@F', phi = 's*{phi}'"),
            false => format!("m_hat = 's*{magnetic}*@F', phi = {phi}"),
        };
        let model = self.theory.model.map_or(String::new(), |model| format!("model = '{model}'\n"));
        let parameters = format!("{parameters}{}", self.theory.parameters);
        units.apply(&format!(
            "{model}on_instability = '{on_instability}'\n\
             supports = [{supports}]\n\
             segments = [{segments}]\n\
             loads = [{{ x = '@L', fx = '-s*{thrust}*@F' }}, {{ x = '@L', fz = 's*{follower}*@F', follower = true }}\
             {inner_load}{nudge}]\n\
             beam = {{ length = '@L', {mesh} }}\n\
             parameters = {{ EA = '{axial}*@F', EI = '@F*@L^2', beta = {beta}, foundation = '{foundation}*@F/@L^2', \
             qx = 's*{drag}*@F/@L', qz = 's*{weight}*@F/@L', pressure = 's*{pressure}*@F/@L', {field}, s = {s}{parameters} }}\n\
             {sections}"
        ))
    }

    /// The beam in the terms of `spectral.py`, unless it has what that cannot express.
    pub fn for_spectral(&self) -> Option<Value> {
        let none = Across::default();
        let Across { force, couple, follower, weight, pressure, lift, twist } = *self.across.as_ref().unwrap_or(&none);
        let is_lifted = lift != 0.0 && self.end != "free";
        let is_twisted = twist != 0.0 && matches!(self.end, "slider" | "clamp");
        let [fixed, rising] = if self.is_turning { ["m", "phi"] } else { ["phi", "m"] };
        let field = json!({ "m": self.magnetic, "phi": self.phi });
        let beam = json!({
            "start": self.start,
            "end": self.end,
            "place": self.place,
            "segment": self.segment.unwrap_or(1.0),
            "tolerance": self.tolerance,
            "on_instability": self.on_instability,
            "fixed": { "EA": self.axial, "B": self.beta, "k": self.foundation, fixed: field[fixed] },
            "rising": {
                "u_end": -self.shortening, "fx": -self.thrust, "h": self.drag, "mid_fz": force, "mid_couple": couple,
                "follower": follower, "q": weight, "pressure": pressure, rising: field[rising],
            },
        });
        (!self.has_prop && !is_lifted && !is_twisted && !self.has_parts() && !self.has_other_theory()).then_some(beam)
    }
}
