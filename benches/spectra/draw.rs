//! Seeded random cases with damping, flow, rotation and follower loads.

use crate::dice::Dice;
use std::fmt::Write;

const TERMS: &str = include_str!("terms.vw");
const SUPPORTS: [&[(u8, &str)]; 5] = [
    &[(0, "clamp")],
    &[(0, "clamp")],
    &[(0, "clamp"), (1, "roller")],
    &[(0, "pin"), (1, "roller")],
    &[(0, "clamp"), (1, "clamp")],
];

/// Ten to a power between these, or with the other chance zero.
fn decades(dice: &mut Dice, chance: f64, low: f64, high: f64) -> f64 {
    if dice.chance(chance) { 10_f64.powf(dice.between(low, high)) } else { 0.0 }
}

fn section(text: &mut String, heading: &str, keys: &[(&str, f64)]) {
    let lines: String = keys.iter().map(|(key, value)| format!("{key} = {value:?}\n")).collect();
    write!(text, "{heading}\n{lines}").expect("a string takes any text");
}

/// The text of a case file, on a mesh that is small enough for a dense solution.
pub fn draw(seed: u64) -> String {
    let dice = &mut Dice(fastrand::Rng::with_seed(seed));
    let mut text = format!("model = '''\n{TERMS}'''\n[beam]\nlength = 1\nelements = {}\n", dice.0.usize(6..=14));
    let foundation = decades(dice, 0.3, 1.0, 5.0);
    let parameters = [
        ("EA", decades(dice, 1.0, 3.5, 7.0)),
        ("EI", 1.0),
        ("beta", decades(dice, 0.25, -4.0, -1.5)),
        ("foundation", foundation),
        ("flow", dice.sometimes(0.3, 0.0, 12.0 + 1.6 * foundation.powf(0.25))),
        ("fluid_share", dice.between(0.05, 0.9)),
        ("spin", dice.sometimes(0.2, 0.0, 15.0)),
        ("tangential", dice.sometimes(0.15, 0.0, 60.0)),
    ];
    section(&mut text, "[parameters]", &parameters);
    for (x, kind) in SUPPORTS[dice.0.usize(..SUPPORTS.len())] {
        text += &format!("[[supports]]\nx = {x}\ntype = \"{kind}\"\n");
    }
    if dice.chance(0.4) {
        section(&mut text, "[[loads]]\nfollower = true", &[("x", 1.0), ("fx", -dice.between(0.0, 30.0))]);
    }
    if dice.chance(0.25) {
        section(&mut text, "[[loads]]", &[("x", 0.5), ("fz", dice.between(-5.0, 5.0))]);
    }
    if dice.chance(0.2) {
        section(&mut text, "[[masses]]", &[("x", 1.0), ("mass", decades(dice, 1.0, -2.0, 1.0))]);
    }
    if dice.chance(0.3) {
        let x = if dice.chance(0.5) { 1.0 } else { dice.between(0.1, 0.4) };
        section(&mut text, "[[dashpots]]", &[("x", x), ("c", decades(dice, 1.0, -6.0, 5.0))]);
    }
    let vibration = [
        ("mass", 1.0),
        ("rotary_inertia", decades(dice, 0.15, -5.0, -3.0)),
        ("drag", decades(dice, 0.4, -7.0, 3.0)),
        ("retardation", decades(dice, 0.5, -10.0, 0.0)),
    ];
    section(&mut text, "[vibration]", &vibration);
    text
}
