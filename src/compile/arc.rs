//! The length of a beam whose initial shape is a height over a span.

use gradbeam_solver::{Program, Value, arc_length};

/// The counts of panels that are tried. The first does for a cosine arch with slopes up to 3.
const PANELS: [usize; 4] = [16, 32, 64, 128];
/// A count will do if twice as many change the length by less than this share.
const SETTLED: f64 = 1e-8;

/// In as many panels as these inputs need. `None` if the height is too steep or too rough for that.
pub fn length_under(program: &mut Program, height: Value, span: Value, inputs: &[f64]) -> Option<Value> {
    let in_panels = |panels: usize| {
        let mut trial = program.clone();
        let length = arc_length(&mut trial, height, span, panels);
        trial.evaluate(inputs, 0.0)(length)
    };
    let is_enough = |panels: &usize| {
        let [coarse, fine] = [*panels, 2 * panels].map(in_panels);
        (coarse - fine).abs() <= SETTLED * fine.abs()
    };
    let panels = PANELS.into_iter().find(is_enough)?;
    Some(arc_length(program, height, span, panels))
}
