//! The properties of each term of a model.

use super::curve::Curve;
use super::potential::{conservative, is_skew_at_ends_only, is_symmetric};
use super::switches::switches;
use crate::direct::{Tape, Translator, Turning, Varied};
use crate::{Error, Model, Placement};

/// The powers that a measure of curvature λ^power·θ′ may have, the preferred first. χ has 2.
const CURVATURE_POWERS: [i32; 4] = [2, 0, -1, 1];

#[derive(Debug, Clone, PartialEq)]
pub struct Properties {
    /// The term is zero when all parameters of one of these sets are.
    pub switches: Vec<Vec<String>>,
    pub symmetric: bool,
    /// It has a potential, alone or with other terms.
    pub conservative: bool,
    /// With uniform parameters it has one too, on a stretch at whose ends u or w is held. A pressure is such a load.
    pub conservative_if_held: bool,
    /// A rigid motion leaves its work unchanged.
    pub objective: bool,
    /// It needs the stretch, the stretch's derivative and the curvature to be continuous.
    pub ties: [bool; 3],
}

/// Its lists have the order of the model's `all_terms`.
pub struct Survey {
    pub tape: Tape,
    pub varied: Vec<Varied>,
    pub properties: Vec<Properties>,
    /// The power in κ = λ^power·θ′ that leaves λ free to jump for the most terms: 2 where they work on χ′.
    pub curvature_power: f64,
    pub turning: Option<Turning>,
}

impl Survey {
    pub fn of(model: &Model) -> Result<Self, Error> {
        Self::on_beam(model, model.section_angle.map(|_| 0.0), model.turning())
    }

    /// A part has the `curvature_power` and the turning field of the beam that it is attached to.
    pub fn on_beam(model: &Model, power: Option<f64>, turning: Option<Turning>) -> Result<Self, Error> {
        let mut tape = Tape::default();
        let curves = CURVATURE_POWERS.map(|power| Curve::new(&mut tape, power));
        let mut translator = Translator::new(&model.graph, []);
        let vary = |term| Varied::new(&mut tape, &mut translator, model, term);
        let varied = model.all_terms().map(vary).collect::<Result<Vec<_>, _>>()?;

        let tied =
            |curve: &&Curve| varied[..model.terms.len()].iter().filter(|term| curve.ties_stretch(&tape, term)).count();
        let curve = curves
            .iter()
            .filter(|curve| power.is_none_or(|power| power == curve.power.into()))
            .min_by_key(tied)
            .unwrap_or(&curves[0]);
        let symmetric: Vec<bool> = varied.iter().map(|term| is_symmetric(&tape, term)).collect();
        let conservative = conservative(&tape, &varied, &symmetric);
        let turning = turning.filter(|turning| turning.jet < model.jets());
        let is_objective = |term: &Varied| match turning {
            Some(turning) => turning.leaves(&mut tape, term),
            None => curve.is_objective(&tape, term),
        };
        let objective: Vec<bool> = varied.iter().map(is_objective).collect();
        let of_term = |(index, term): (usize, &crate::Term)| Properties {
            switches: switches(&tape, &varied[index], &model.graph.parameters([term.work])),
            symmetric: symmetric[index],
            conservative: conservative[index],
            conservative_if_held: conservative[index] || is_skew_at_ends_only(&tape, &varied[index]),
            objective: objective[index],
            ties: if model.placement == Some(Placement::Ends) { [false; 3] } else { curve.ties(&tape, &varied[index]) },
        };
        let properties = model.all_terms().enumerate().map(of_term).collect();
        Ok(Self { curvature_power: curve.power.into(), turning, tape, varied, properties })
    }
}
