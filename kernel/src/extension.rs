//! What the solver needs of a model or a part on a beam with further unknowns, beside its terms. It runs from tapes.

use crate::Real;
use crate::code::Formula;
use crate::facts::Kernel;
use crate::taped::PointFormula;
use gradbeam_language::direct::{self, Leaf, Slot, Tape, Translator, Turning, Varied};
use gradbeam_language::{self as language, Continuity, Form, felt_by, lost_degrees};

pub struct Extension {
    /// For each of its `all_terms`, the sums of derivatives that it works on.
    pub felt: Vec<Vec<Form>>,
    /// For each of its `all_terms`, the further unknowns that it holds.
    pub held: Vec<Vec<usize>>,
    /// The jets of the row and the column of each entry of `straight`.
    pub places: Vec<[usize; 2]>,
    straight: PointFormula,
    pub(crate) applied_and_stiffness: [PointFormula; 2],
    /// `None` for a part.
    pub joints: Option<Joints>,
}

/// How the fields of a beam's model are made up, and how they meet at joints.
pub struct Joints {
    /// See `lost_degrees`.
    pub lost: Vec<usize>,
    pub continuity: Continuity,
    /// The quantities of `continuity` that are no coordinates.
    pub functions: Vec<JointFunction>,
    pub turning: Option<Turning>,
}

/// Which derivative of a function a value is.
#[derive(Debug, Clone, Copy)]
pub enum Derivative {
    Value,
    First(usize),
    Second(usize, usize),
}

/// A function of the coordinates on one side of a joint.
pub struct JointFunction {
    /// Those that are not zero, from the value up.
    derivatives: Vec<Derivative>,
    formula: PointFormula,
}

impl JointFunction {
    fn new(tape: &mut Tape, source: &language::Model, function: Slot, coordinates: usize) -> Self {
        let gradient = tape.gradient(function, coordinates);
        let gradient = tape.pruned(&gradient);
        let mut all = vec![(Derivative::Value, function)];
        all.extend(gradient.iter().enumerate().map(|(i, slot)| (Derivative::First(i), *slot)));
        for (i, j) in (0..coordinates).flat_map(|i| (0..coordinates).map(move |j| (i, j))) {
            all.push((Derivative::Second(i, j), tape.derivative(gradient[i], Leaf::Jet(j))));
        }
        let slots = tape.pruned(&Vec::from_iter(all.iter().map(|(_, slot)| *slot)));
        let (derivatives, results): (Vec<_>, Vec<_>) =
            all.iter().map(|(derivative, _)| *derivative).zip(slots).filter(|(_, slot)| *slot != Slot::ZERO).unzip();
        Self { derivatives, formula: PointFormula::new(tape, source, &results) }
    }

    pub fn is_linear(&self) -> bool {
        !matches!(self.derivatives.last(), Some(Derivative::Second(..)))
    }

    /// What it reads, in order.
    pub fn parameters(&self) -> &[String] {
        &self.formula.signature.parameters
    }

    /// Gives `see` its value and each derivative that is not zero.
    #[inline(always)]
    pub fn evaluate<V: Real>(
        &self,
        coordinates: &[V],
        parameter: impl Fn(usize) -> V,
        mut see: impl FnMut(Derivative, V),
    ) {
        self.formula.evaluate_with(coordinates, parameter, |result, value| see(self.derivatives[result], value));
    }
}

impl Extension {
    pub(crate) fn new(source: &language::Model, kernel: &Kernel, turning: Option<Turning>) -> Self {
        let mut tape = Tape::unlimited();
        let mut translator = Translator::new(&source.graph, []);
        let vary = |term| {
            Varied::new(&mut tape, &mut translator, source, term).expect("the model was loaded with these terms")
        };
        let varied: Vec<Varied> = source.terms.iter().map(vary).collect();
        let select = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<&Varied> {
            (0..varied.len()).filter(|term| is_wanted(*term)).map(|term| &varied[term]).collect()
        };
        let (places, entries): (Vec<_>, Vec<_>) =
            direct::straight_tangent(&mut tape, source, &select(&|_| true)).into_iter().unzip();
        let applied =
            direct::applied_load(&mut tape, &select(&|term| !kernel.terms[term].properties.objective), turning);
        let stiffness = direct::stiffness(&mut tape, source, &select(&|term| source.terms[term].internal));
        let joints = source.placement.is_none().then(|| {
            let lost = lost_degrees(source, &varied);
            let continuity = Continuity::new(&mut tape, source, &varied, kernel.curvature_power, &lost);
            let function = |slot: &Slot| JointFunction::new(&mut tape, source, *slot, continuity.coordinates);
            Joints { functions: continuity.functions.iter().map(function).collect(), lost, continuity, turning }
        });
        Self {
            felt: source.all_terms().map(|term| felt_by(source, term)).collect(),
            held: source.all_terms().map(|term| source.further_in(term.work).collect()).collect(),
            places,
            straight: PointFormula::new(&mut tape, source, &entries),
            applied_and_stiffness: [applied, stiffness].map(|results| PointFormula::new(&mut tape, source, &results)),
            joints,
        }
    }

    /// The entries of the tangent at a point of the straight, unloaded beam.
    pub fn straight<V: Real>(&self) -> Formula<'_, V> {
        Formula::taped(&self.straight)
    }

    /// All the parameters that it reads, some more than once.
    pub fn parameters(&self) -> impl Iterator<Item = &String> {
        let functions = self.joints.iter().flat_map(|joints| &joints.functions);
        self.straight.signature.parameters.iter().chain(functions.flat_map(JointFunction::parameters))
    }
}
