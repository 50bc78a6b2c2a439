//! The facts about a model's code, whether that is generated or a tape.

use gradbeam_language::Properties;

#[derive(Debug, Clone)]
pub struct Kernel {
    pub name: String,
    pub terms: Vec<Term>,
    pub formulas: Formulas<Signature>,
    /// The model's measure of curvature is λ^power·θ′.
    pub curvature_power: f64,
}

#[derive(Debug, Clone)]
pub struct Term {
    pub name: String,
    /// The terms that this one does the work of, when all of them act. Such terms come last.
    pub joins: Vec<usize>,
    /// What `prepare` reads, in order. `L` and `x` count as parameters.
    pub parameters: Vec<String>,
    pub properties: Properties,
    pub integration: Integration,
}

/// How a term's code gets from a point to the element.
#[derive(Debug, Clone, Copy)]
pub struct Integration {
    /// How many values `prepare` writes.
    pub factors: usize,
    pub points: usize,
    pub polynomial: bool,
    /// With uniform parameters it is integrated by expansion, and not at Gauss points.
    pub expanded: bool,
    /// Its tangent has entries for u or w themselves.
    pub couples_displacements: bool,
    /// For the residual alone, and with the tangent and the iterates.
    pub operations: [usize; 2],
}

/// What a formula reads, and how many values it writes.
#[derive(Debug, Clone)]
pub struct Signature {
    pub parameters: Vec<String>,
    /// It reads none of the jets from this one on.
    pub jets: usize,
    pub results: usize,
}

/// One of something for each of a model's functions of the jets and the parameters at a point.
#[derive(Debug, Clone)]
pub struct Formulas<T> {
    pub outputs: T,
    pub limits: T,
    /// The force along x and z and the couple, per length, of all terms that are not objective.
    pub applied: T,
    /// The straight beam's stiffness against u′, u″, u‴, w, w″ and w‴, and its axial force.
    pub stiffness: T,
    /// The stored energy per length, if the source implies one.
    pub energy: Option<T>,
}

impl<T> Formulas<T> {
    pub fn map<'f, R>(&'f self, change: impl Fn(&'f T) -> R) -> Formulas<R> {
        Formulas {
            outputs: change(&self.outputs),
            limits: change(&self.limits),
            applied: change(&self.applied),
            stiffness: change(&self.stiffness),
            energy: self.energy.as_ref().map(change),
        }
    }
}
