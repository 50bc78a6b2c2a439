//! The chart of the modes of vibration, each drawn about the equilibrium.

use super::chart::{Chart, Line, Panel, Point, Scale, Stroke};
use super::notation::fitting_units;
use crate::results::{Equilibrium, Mode};
use std::ops::Range;

/// The chart of all modes has the first so many.
const MOST_PANELS: usize = 6;
/// The greatest displacement, as a share of the length.
const AMPLITUDE: f64 = 0.12;
/// So many points of the axis are marked, which shows a motion along it.
const MARKED: usize = 16;
const DIGITS: usize = 5;

fn displaced(state: &Equilibrium, mode: &Mode, amplitude: f64) -> Vec<Point> {
    let at = |point: usize| {
        let [x, z] = state.shape.position(mode.x[point]);
        (x + amplitude * mode.u[point], z + amplitude * mode.w[point])
    };
    (0..mode.x.len()).map(at).collect()
}

fn panel(state: &Equilibrium, index: usize) -> Panel {
    let mode = &state.modes[index];
    let amplitude = AMPLITUDE * state.length();
    let [at_rest, ahead, behind] = [0.0, amplitude, -amplitude].map(|amplitude| displaced(state, mode, amplitude));
    let marked = ahead.iter().copied().step_by(ahead.len() / MARKED).collect();
    let lines = vec![
        Line::new(at_rest, Stroke::Faint),
        Line::new(behind, Stroke::Dashed),
        Line::new(ahead, Stroke::Solid),
        Line::new(marked, Stroke::Dots),
    ];
    let name = format!("{}{}", state.units.name_of_frequency(), index + 1);
    let value = state.vibration.iter().flat_map(|all| all.named()).find(|(own, _)| *own == name);
    let unit = |value: f64| fitting_units(&[(state.units.of_result(&name), value.abs())]).remove(0);
    let shown = value.map_or(String::new(), |(_, value)| unit(value).short_text(value, DIGITS));
    Panel { caption: format!("{name} = {shown}"), lines, ..Panel::default() }
}

fn chart(state: &Equilibrium, modes: Range<usize>) -> Chart {
    let [x, y] = ["X", "Z"].map(|name| Scale::new(name, state.units.length()));
    let panels = modes.map(|index| panel(state, index)).collect();
    Chart { magnification: Some(1.0), ..Chart::new(&state.title, x, y, panels) }
}

/// All modes together, and each alone.
pub fn charts_of_modes(state: &Equilibrium) -> impl Iterator<Item = (String, Chart)> {
    let count = state.modes.len();
    let together = (count > 0).then(|| ("modes".into(), chart(state, 0..count.min(MOST_PANELS))));
    together.into_iter().chain((0..count).map(|index| (format!("mode{}", index + 1), chart(state, index..index + 1))))
}
