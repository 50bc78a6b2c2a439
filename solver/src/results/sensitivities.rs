//! Exact derivatives of the results by an input. It takes one back-substitution for all lanes.

use super::energy::stored_energy;
use super::shape::Shape;
use super::switching::{adds_boundary_layer, switched_on_by};
use crate::assembly::{DualSystem, ElementLoad, System};
use crate::mesh::Mesh;
use crate::newton::Newton;
use gradbeam_kernel::Lanes;
use gradbeam_language::Dual;
use std::sync::Arc;

/// A result that has derivatives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sensitive {
    UEnd,
    WEnd,
    ThetaStart,
    ThetaEnd,
    WMax,
    Energy,
}

impl Sensitive {
    pub const ALL: [Self; 6] = [Self::UEnd, Self::WEnd, Self::ThetaStart, Self::ThetaEnd, Self::WMax, Self::Energy];

    /// Of a system in motion, which has this shape. NaN for the energy of a model that implies none.
    fn rate(self, moving: &mut System<Dual>, shape: &Shape) -> f64 {
        let elements = moving.mesh.elements.len();
        let angle = |[_, du, _, _, _, dw, ..]: [Dual; 8]| dw.atan2(du + 1.0.into()).slope;
        match self {
            Self::UEnd => moving.displacement(elements)[0].slope,
            Self::WEnd => moving.displacement(elements)[1].slope,
            Self::ThetaStart => angle(moving.visit(0, -1.0, false)),
            Self::ThetaEnd => angle(moving.visit(elements - 1, 1.0, false)),
            // w is stationary where it peaks, so the peak's own movement does not count.
            Self::WMax => {
                let peak = shape.w_max();
                let [_, _, _, _, w, ..] = moving.visit(peak.element, peak.xi, false);
                w.slope
            }
            Self::Energy => stored_energy(moving).map_or(f64::NAN, |energy| energy.slope),
        }
    }
}

/// A lane on dual numbers.
struct Twin<'a> {
    /// Which inputs were zero when it was made. That decides its terms.
    zeros: Vec<bool>,
    /// Its mesh, if the input switches a term on.
    switched: Option<Arc<Mesh>>,
    dual: DualSystem<'a>,
}

/// Differentiates states of one mesh by one input.
pub struct Differentiator<'a> {
    input: usize,
    twins: Vec<Twin<'a>>,
}

impl<'a> Differentiator<'a> {
    pub fn new(input: usize) -> Self {
        Self { input, twins: Vec::new() }
    }

    /// For the first lanes, which have these shapes, the derivative of each result with the last tangent. They are NaN
    /// where they do not exist.
    pub fn rates<V: Lanes>(
        &mut self,
        newton: &mut Newton<'a, V>,
        shapes: &[&Shape],
        results: &[Sensitive],
    ) -> Vec<Vec<f64>> {
        let mut loads = ElementLoad::none(newton.system());
        for lane in 0..shapes.len() {
            self.fit_twin(newton.system(), lane);
            self.twins[lane].dual.write_rate_of_load(newton.system(), self.input, &mut loads);
        }
        let slope = newton.solve(loads);
        let system = newton.system();
        let needs_elements = results.iter().any(|result| !matches!(result, Sensitive::UEnd | Sensitive::WEnd));
        let of_lane = |(lane, (twin, shape)): (usize, (&mut Twin<'a>, &&Shape))| {
            if twin.switched.as_ref().is_some_and(|mesh| adds_boundary_layer(system, lane, mesh)) {
                return vec![f64::NAN; results.len()];
            }
            let moving = twin.dual.moving(system, &slope);
            if needs_elements {
                moving.refresh();
            }
            results.iter().map(|result| result.rate(moving, shape)).collect()
        };
        self.twins.iter_mut().zip(shapes).enumerate().map(of_lane).collect()
    }

    /// Gives the lane a twin with the terms that its inputs call for, unless it has one.
    fn fit_twin<V: Lanes>(&mut self, system: &System<'a, V>, lane: usize) {
        let zeros = || (0..system.loading.inputs.len()).map(|input| system.input(lane, input) == 0.0);
        if self.twins.get(lane).is_some_and(|twin| twin.zeros.iter().copied().eq(zeros())) {
            return;
        }
        let switched = switched_on_by(system, lane, self.input).map(Arc::new);
        let dual = DualSystem::on_mesh(system, lane, switched.clone().unwrap_or_else(|| system.mesh.clone()));
        let twin = Twin { zeros: zeros().collect(), switched, dual };
        match self.twins.get_mut(lane) {
            Some(old) => *old = twin,
            None => self.twins.push(twin),
        }
    }
}
