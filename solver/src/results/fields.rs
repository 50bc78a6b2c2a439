//! The fields along the beam. Section forces come from the statics of each element, not from derivatives of stresses.

use super::end_forces::EndForces;
use crate::assembly::{Along, System};
use crate::mesh::{Covering, DISPLACEMENT, Mesh, SpanTerms};
use crate::problem::Value;
use gradbeam_kernel::{Formula, Real};
use gradbeam_language::direct::{U, W};
use gradbeam_language::{Function, gauss_legendre};
use std::iter::once;

/// The Gauss points that integrate the distributed loads: about this many on an element, and between two samples no
/// fewer than the second and no more than a load has on an element.
const LOAD_POINTS: usize = 24;
const FEWEST_LOAD_POINTS: usize = 3;
const MOST_LOAD_POINTS: usize = 6;

/// A stress. Forces and the moment are what the part to the right exerts on the part to the left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Field {
    /// One of the model's outputs.
    Output(usize),
    ForceX,
    ForceZ,
    /// Along the deformed axis.
    AxialForce,
    /// Across it.
    ShearForce,
    Moment,
}

/// Where fields are read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Site {
    pub element: usize,
    pub xi: f64,
}

/// The ends of `intervals` even steps in each element. A joint appears twice, because fields may jump there.
pub fn sites(mesh: &Mesh, intervals: usize) -> Vec<Site> {
    let of_element = |element: usize| {
        let repeats_last = element > 0 && mesh.elements[element].left.joint.is_none();
        let site = move |step: usize| Site { element, xi: 2.0 * step as f64 / intervals as f64 - 1.0 };
        (usize::from(repeats_last)..=intervals).map(site)
    };
    (0..mesh.elements.len()).flat_map(of_element).collect()
}

/// The force and the moment on a cut, and the slope z there.
#[derive(Clone, Copy)]
struct Section<V> {
    force: [V; 2],
    moment: V,
    slope: [V; 2],
}

impl<V: Real> Section<V> {
    #[inline(always)]
    fn get(&self, field: Field) -> V {
        let Self { force: [fx, fz], slope: [a, b], moment } = *self;
        match field {
            Field::ForceX => fx,
            Field::ForceZ => fz,
            Field::AxialForce => (fx * a).plus(fz, b) / (a * a).plus(b, b).apply(Function::Sqrt),
            Field::ShearForce => (fz * a).minus(fx, b) / (a * a).plus(b, b).apply(Function::Sqrt),
            Field::Moment | Field::Output(_) => moment,
        }
    }
}

/// Reads fields at the sites of one mesh. Outputs and section forces are each worked out when one is first asked for.
pub struct Sampler<'a, V> {
    pub sites: Vec<Site>,
    /// The ξ and the weights of an element's Gauss points, of which so many lie between two sites.
    points: Vec<f64>,
    weights: Vec<f64>,
    points_in_step: usize,
    output: Formula<'a, V>,
    /// Its arguments in each span.
    arguments: Vec<Vec<Value>>,
    /// Site after site.
    outputs: Vec<V>,
    sections: Vec<Section<V>>,
}

impl<'a, V: Real> Sampler<'a, V> {
    pub fn new(system: &System<'a, V>, intervals: usize) -> Self {
        let output = system.code[0].outputs;
        let arguments = |span: &SpanTerms| system.problem.parameters(span.region).arguments(output.parameters);
        let rule = gauss_legendre((LOAD_POINTS / intervals).clamp(FEWEST_LOAD_POINTS, MOST_LOAD_POINTS));
        let half_step = 1.0 / intervals as f64;
        let in_step = |step: usize| {
            rule.iter().map(move |(xi, weight)| (((2 * step + 1) as f64 + xi) * half_step - 1.0, weight * half_step))
        };
        let (points, weights) = (0..intervals).flat_map(in_step).unzip();
        Self {
            sites: sites(&system.mesh, intervals),
            points,
            weights,
            points_in_step: rule.len(),
            output,
            arguments: system.mesh.spans.iter().map(arguments).collect(),
            outputs: Vec::new(),
            sections: Vec::new(),
        }
    }

    /// Call it when the state has changed.
    pub fn clear(&mut self) {
        self.outputs.clear();
        self.sections.clear();
    }

    /// A field at each site.
    pub fn read(&mut self, system: &mut System<V>, forces: &[EndForces<V>], field: Field) -> Vec<V> {
        vectorized!(system.zero, {
            if let Field::Output(index) = field {
                if self.outputs.is_empty() {
                    self.find_outputs(system);
                }
                return self.outputs[index..].iter().step_by(self.output.results).copied().collect();
            }
            if self.sections.is_empty() {
                self.find_sections(system, forces);
            }
            let mut values = Vec::with_capacity(self.sites.len());
            for section in &self.sections {
                values.push(section.get(field));
            }
            values
        })
    }

    #[inline(always)]
    fn find_outputs(&mut self, system: &mut System<V>) {
        let count = self.output.results;
        self.outputs.resize(count * self.sites.len(), system.zero);
        let mut jets = Vec::new();
        for (site, results) in self.sites.iter().zip(self.outputs.chunks_mut(count)) {
            let arguments = &self.arguments[system.mesh.elements[site.element].span];
            system.visit(site.element, site.xi, true, &mut jets);
            self.output.evaluate(&jets, system.loading.gather(arguments), results);
        }
    }

    #[inline(always)]
    fn find_sections(&mut self, system: &mut System<V>, forces: &[EndForces<V>]) {
        let mesh = system.mesh.clone();
        let (mut along, mut loads) = (Along::default(), Vec::new());
        for sites in self.sites.chunk_by(|a, b| a.element == b.element) {
            // All that acts on the element left of a site, with its moment about the left end.
            let mut acting = forces[sites[0].element].left;
            if sites[0].element == 0 {
                add_loads_at_start(system, &mut along, &mut acting);
            }
            self.find_loads(system, mesh.span_of(sites[0].element), sites[0].element, &mut along, &mut loads);
            let mut loads = loads.iter();
            for &site in sites {
                if site.xi > -1.0
                    && let Some(load) = loads.next()
                {
                    acting = [acting[0] + load[0], acting[1] + load[1], acting[2] + load[2]];
                }
                let jets @ [_, du, _, _, _, dw, ..] = system.jets_at(site.element, site.xi);
                self.sections.push(Section {
                    force: [-acting[0], -acting[1]],
                    moment: moment_about_left_end(system, site, &jets, &acting) - acting[2],
                    slope: [du.splat(1.0) + du, dw],
                });
            }
        }
    }

    /// The distributed loads between each two sites of an element, with their moment about its left end.
    #[inline(always)]
    fn find_loads(
        &self,
        system: &mut System<V>,
        span: &SpanTerms,
        element: usize,
        along: &mut Along<V>,
        loads: &mut Vec<[V; 3]>,
    ) {
        loads.clear();
        loads.resize(self.points.len() / self.points_in_step, [system.zero; 3]);
        for Covering { layer, applied, .. } in &span.layers {
            along.evaluate(system, system.code[*layer].applied, applied, once((element, &self.points[..])));
            let at_points = self
                .points
                .iter()
                .zip(&self.weights)
                .zip(along.jets.chunks(system.jet_count()))
                .zip(along.results.as_chunks().0);
            for (point, (((&xi, &weight), jets), load)) in at_points.enumerate() {
                let moment = load[2] + moment_about_left_end(system, Site { element, xi }, jets, load);
                let length = system.loading.extents[element].half * system.zero.splat(weight);
                for (sum, part) in loads[point / self.points_in_step].iter_mut().zip([load[0], load[1], moment]) {
                    *sum = sum.plus(length, part);
                }
            }
        }
    }
}

/// Adds the force and the couple of the model's terms at x = 0.
#[inline(always)]
fn add_loads_at_start<V: Real>(system: &mut System<V>, along: &mut Along<V>, acting: &mut [V; 3]) {
    let (mesh, problem) = (system.mesh.clone(), system.problem);
    for Covering { layer, applied, .. } in
        mesh.spans[0].layers.iter().filter(|own| problem.layers[own.layer].is_at_ends())
    {
        along.evaluate(system, system.code[*layer].applied, applied, once((0, &[-1.0][..])));
        for (sum, load) in acting.iter_mut().zip(&along.results) {
            *sum = sum.plus(*load, system.loading.extents[0].half);
        }
    }
}

/// Of a force at a site with these jets.
#[inline(always)]
fn moment_about_left_end<V: Real>(system: &System<V>, site: Site, jets: &[V], force: &[V; 3]) -> V {
    let [u, w] = [jets[U], jets[W]];
    let left = &system.cartesian[site.element][DISPLACEMENT..];
    let along = (u - left[0]).plus(system.loading.extents[site.element].half, u.splat(1.0 + site.xi));
    (along * force[1]).minus(w - left[1], force[0])
}
