//! The generated routines of a joint, against its source and against dual numbers.

use super::findings::{DIRECT, DUALS, EXACT, Finding};
use super::sites::SEEDS;
use gradbeam_kernel::{joint, joint_source};
use gradbeam_language::direct::{Leaf, ORDERS, Slot, Tape, Translator, Varied};
use gradbeam_language::{Dual, Model};
use std::array::from_fn;

/// The powers that a model's measure of curvature may have.
const POWERS: [f64; 4] = [2.0, 0.0, -1.0, 1.0];
/// The greatest seeded stretch, angle, rate of stretch and curvature.
const POLAR_SIZES: [f64; 4] = [0.4, 7.0, 2.0, 2.0];

/// A joint's polar unknowns, and what its routines take beside them.
pub struct JointSite {
    pub name: String,
    polar: [f64; 4],
    power: f64,
    forces: [f64; 4],
}

pub fn seeded_sites() -> impl Iterator<Item = JointSite> {
    (0..SEEDS * POWERS.len() as u64).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut up_to = |size: f64| size * (2.0 * random.f64() - 1.0);
        let is_straight = seed < POWERS.len() as u64;
        JointSite {
            name: if is_straight { "straight" } else { "bent" }.into(),
            polar: POLAR_SIZES.map(|size| if is_straight { 0.0 } else { up_to(size) }),
            power: POWERS[seed as usize % POWERS.len()],
            forces: from_fn(|_| up_to(1.0)),
        }
    })
}

type Routine<V, const P: usize, const R: usize> = fn(&[V; 4], &[V; P], &mut [V; R], &mut [[V; 4]; R]);

/// The joint's source on a tape: its outputs, and then the residual of its term.
pub struct Joint {
    source: Model,
    tape: Tape,
    vectors: Vec<(String, Vec<Slot>, Vec<String>)>,
}

impl Joint {
    pub fn new() -> Self {
        let source = joint_source();
        let mut tape = Tape::default();
        let mut translator = Translator::new(&source.graph, []);
        let read_by = |roots: Vec<usize>| {
            let read = source.graph.parameters(roots);
            source.in_order(|name| read.iter().any(|other| other == name))
        };
        let outputs: Vec<usize> = source.outputs.iter().map(|(_, root)| *root).collect();
        let mut vectors = vec![("slopes".into(), translator.slots(&mut tape, outputs.clone()), read_by(outputs))];
        for term in &source.terms {
            let varied = Varied::new(&mut tape, &mut translator, &source, term).expect("the generator accepted it");
            vectors.push((
                term.name.clone(),
                varied.coefficients.into_iter().step_by(ORDERS).collect(),
                read_by(vec![term.work]),
            ));
        }
        Self { source, tape, vectors }
    }

    pub fn routines(&self) -> impl Iterator<Item = &str> {
        self.vectors.iter().map(|(name, ..)| name.as_str())
    }

    pub fn examine(&self, routine: usize, site: &JointSite) -> Vec<Finding> {
        let JointSite { polar, power, forces: [a, b, c, d], .. } = *site;
        match routine {
            0 => self.compare(routine, polar, [power], joint::slopes, joint::slopes),
            _ => self.compare(routine, polar, [power, a, b, c, d], joint::end_forces, joint::end_forces),
        }
    }

    fn compare<const P: usize, const R: usize>(
        &self,
        routine: usize,
        polar: [f64; 4],
        parameters: [f64; P],
        plain: Routine<f64, P, R>,
        dual: Routine<Dual, P, R>,
    ) -> Vec<Finding> {
        let (mut vector, mut matrix) = ([0.0; R], [[0.0; 4]; R]);
        plain(&polar, &parameters, &mut vector, &mut matrix);
        let (_, slots, names) = &self.vectors[routine];
        let evaluate = self.tape.evaluator(slots);
        let mut findings = Vec::new();
        for (column, unknown) in self.source.fields[..polar.len()].iter().enumerate() {
            let moving: [Dual; 4] = from_fn(|i| Dual::new(polar[i], f64::from(i == column)));
            let from_source = evaluate(&|leaf| match leaf {
                Leaf::Parameter(name) => {
                    names.iter().position(|own| own == self.tape.name(name)).map_or(f64::NAN, |i| parameters[i]).into()
                }
                Leaf::Jet(jet) | Leaf::Local(jet) => moving.get(jet / ORDERS).copied().unwrap_or_default(),
            });
            let mut from_code = [Dual::default(); R];
            dual(&moving, &parameters.map(Dual::from), &mut from_code, &mut [[Dual::default(); 4]; R]);
            for row in 0..R {
                let scale =
                    matrix[row].iter().chain([&vector[row]]).fold(0.0, |scale: f64, value| scale.max(value.abs()));
                let entry = format!("K[{}, {unknown}]", row + 1);
                let differences = [
                    (DIRECT, vector[row] - from_source[row].value, format!("r[{}]", row + 1)),
                    (DIRECT, matrix[row][column] - from_source[row].slope, entry.clone()),
                    (DUALS, matrix[row][column] - from_code[row].slope, entry),
                ];
                findings.extend(
                    differences.map(|(against, error, entry)| Finding::new(against, EXACT, error, scale, entry)),
                );
            }
        }
        findings
    }
}
