//! The branches that leave a branch point.

use crate::arc::{Arc, Direction, Point};
use crate::march::Mark;
use crate::walker::Walker;

impl Walker<'_> {
    /// +1 or −1: the sign with which a mode has a positive `w_max`.
    pub fn upward_sign(&mut self, mode: &[f64]) -> f64 {
        if self.mode_shape(mode).leans_up() { 1.0 } else { -1.0 }
    }

    /// A mode's displacements, as if they were those of a deformed beam.
    pub fn mode_shape(&mut self, mode: &[f64]) -> crate::Shape {
        let dual = self.moving(0, 0.0, mode);
        let modal: Vec<[f64; 12]> = dual.modal.iter().map(|modal| modal.map(|value| value.slope)).collect();
        self.shape().with_modal(&modal)
    }

    /// The first points of the branches that leave a branch point along `modes`, across the path `own`.
    /// Each is near enough for its input to be within `reach` of the critical one.
    pub fn leaving(
        &mut self,
        arc: &Arc,
        critical: &Mark,
        modes: &[Vec<f64>],
        own: &Direction,
        reach: f64,
    ) -> Vec<Point> {
        let own = self.unit(arc, own);
        let mut directions: Vec<Direction> =
            modes.iter().map(|mode| Direction { step: mode.clone(), rate: 0.0 }).collect();
        // Coincident modes come in any mixture, and branches leave along a few mixtures only.
        if let [first, second] = &directions.clone()[..] {
            directions.extend([0.4, 1.0, 2.4, -0.4, -1.0, -2.4].map(|share| first.plus(share, second)));
        }
        let mut found: Vec<Point> = Vec::new();
        for direction in directions {
            let across = direction.plus(-self.inner(arc, &direction, &own), &own);
            // On a pitchfork's side branch the mode is the path itself. What leaves is the trunk, along the input.
            if self.inner(arc, &across, &across) < 0.01 {
                let change = (1e-4 * critical.inputs[arc.input].abs().max(0.01 * arc.scale)).min(reach);
                found.extend([change, -change].into_iter().filter_map(|change| self.trunk(arc, critical, change)));
                continue;
            }
            let across = self.unit(arc, &across);
            for sign in [1.0, -1.0] {
                let near = |point: &Point| (point.mark.inputs[arc.input] - critical.inputs[arc.input]).abs() <= reach;
                let mut amplitudes = (0..7).map(|halving| sign * 0.03 / 4_f64.powi(halving));
                let point = amplitudes
                    .find_map(|amplitude| self.advance(arc, critical, &across.times(amplitude), &across).filter(near));
                let known = |point: &Point| {
                    found.iter().any(|other| {
                        self.inner(arc, &other.direction, &point.direction) > 0.999
                            && self.distance(&other.mark, &point.mark) < 0.5 * self.distance(critical, &point.mark)
                    })
                };
                found.extend(point.filter(|point| !known(point)));
            }
        }
        found
    }

    /// The point of a pitchfork's trunk where the input has moved by `change`. From the branch point itself the side
    /// branch is too far to attract Newton's method.
    fn trunk(&mut self, arc: &Arc, critical: &Mark, change: f64) -> Option<Point> {
        self.restore(critical);
        self.set_input(arc.input, critical.inputs[arc.input] + change).ok()?;
        let along = Direction { step: vec![0.0; self.system().frame.unknowns], rate: change };
        self.cross().then(|| self.advance(arc, &self.mark(), &along.times(1e-9), &along))?
    }

    /// A point on a stable branch that leaves a branch point with its input moving the way of `reach`: the one with a
    /// positive `w_max`, if there is a choice.
    pub fn stable_branch(
        &mut self,
        arc: &Arc,
        critical: &Mark,
        modes: &[Vec<f64>],
        own: &Direction,
        reach: f64,
    ) -> Option<Point> {
        let mut branches = self.leaving(arc, critical, modes, own, reach.abs());
        let start = critical.inputs[arc.input];
        branches.retain(|point| {
            point.mark.negatives == 0 && (point.mark.inputs[arc.input] - start) * reach.signum() > 1e-8 * arc.scale
        });
        let mut rank = |point: &Point| {
            self.restore(&point.mark);
            (!self.shape().leans_up(), self.upward_sign(&point.direction.step) < 0.0)
        };
        branches.into_iter().min_by_key(&mut rank)
    }
}
