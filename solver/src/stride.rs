//! Step control for one case: when Newton's method has converged, and how far the next step may go.
//!
//! A step stays on its branch because every iterate must have the inertia of the last equilibrium, each
//! correction is cut to a limited turn, and corrections must shrink.

/// The largest turn of any part of the beam in one correction, in radians.
const TURN: f64 = 0.8;
/// A correction this large comes from a step far too long, or from a tangent that is all but singular.
const WILD: f64 = 30.0;
/// A correction this small leaves an error of about its square.
const CONVERGED: f64 = 1e-6;
/// Corrections below this are round-off, and need not shrink.
const NOISE: f64 = 1e-10;
/// The section forces must have settled to this, or the inertia is not that of the exact tangent.
const STRESS_CONVERGED: f64 = 1e-4;
const ITERATION_LIMIT: usize = 12;

/// The corrections of one run of Newton's method.
#[derive(Debug, Clone, Copy, Default)]
pub struct Convergence {
    pub count: usize,
    pub first: f64,
    second: f64,
    before: f64,
    last: f64,
    /// Corrections below this need not shrink.
    slack: f64,
}

impl Convergence {
    pub fn with_slack(slack: f64) -> Self {
        Self { slack, ..Self::default() }
    }

    /// Records a correction, and tells whether the run is still converging.
    pub fn contracts(&mut self, size: f64) -> bool {
        (self.before, self.last, self.count) = (self.last, size, self.count + 1);
        match self.count {
            1 => self.first = size,
            2 => self.second = size,
            _ => {}
        }
        // Taking a share of a correction should remove at least half that share of it.
        let shrunk = self.before - 0.5 * self.before.min(TURN);
        // A nearly inextensible beam may hesitate once it is close, while its axial force settles.
        let allowed = shrunk.max(0.02 * self.first.min(TURN)).max(self.slack).max(NOISE);
        size.is_finite() && self.count <= ITERATION_LIMIT && (self.count == 1 || size <= allowed)
    }

    /// Whether the state after the last correction is right to about 1e-11.
    pub fn is_done(&self, stress_change: f64) -> bool {
        let rate = if self.count == 1 { 0.0 } else { self.last / self.before };
        // Once the rate is known, it gives the next correction.
        let small =
            self.last <= if self.count == 1 { CONVERGED } else { 10.0 * CONVERGED } && self.last * rate * rate <= 1e-11;
        (small || self.last <= NOISE)
            && (stress_change <= if self.count == 1 { CONVERGED } else { STRESS_CONVERGED }
                || self.count > 2 && self.before <= NOISE)
    }
}

/// How closely a leg follows its path.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Care {
    /// Long steps, for raising conservative loads from zero: there the inertia of the iterates is the guide.
    Bold,
    /// Steps are short, and the path may not speed up abruptly, so that a small snap is noticed.
    /// Like `Bold`, it only approaches the points on its way, and gives up well before a critical point.
    Steady,
    /// The same steps, but every point is converged, and the leg stalls within 1e-9 of a critical point.
    Close,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// Iterate again.
    Pending,
    /// Keep the state, and go on from it.
    Accepted,
    /// Go back to the last state kept.
    Rejected,
    Arrived,
    /// Go back, and give up.
    Stalled,
}

/// One input on its way to a target.
#[derive(Debug, Clone, Copy)]
pub struct Stride {
    pub input: usize,
    pub target: f64,
    care: Care,
    origin: f64,
    /// The input at the last state kept, and at the state being tried.
    pub kept: f64,
    pub trial: f64,
    /// How far a predictor moved the state for this trial.
    pub predicted: Option<f64>,
    convergence: Convergence,
    /// Zero while the trial goes well; then the share of its step to try next.
    cut: f64,
    was_cut: bool,
    /// How far the state moved for a unit of the input in the last step.
    speed: f64,
    iterations: usize,
}

impl Stride {
    pub fn new(input: usize, origin: f64, target: f64, care: Care) -> Self {
        let convergence = Convergence::default();
        Self {
            input,
            target,
            care,
            origin,
            kept: origin,
            trial: target,
            predicted: None,
            convergence,
            cut: 0.0,
            was_cut: false,
            speed: f64::MAX,
            iterations: 0,
        }
    }

    /// A change of the input that counts as large here.
    pub fn scale(&self) -> f64 {
        (self.kept - self.origin).abs().max(1e-4 * (self.target - self.origin).abs()).max(1e-2 * self.kept.abs())
    }

    /// Tries a step of this length towards the target, or all the way if little would be left.
    pub fn try_step(&mut self, length: f64) {
        let left = self.target - self.kept;
        self.trial = if 1.2 * length >= left.abs() { self.target } else { self.kept + length.copysign(left) };
        (self.convergence, self.predicted, self.cut) = (Convergence::default(), None, 0.0);
    }

    /// Whether the leg has used up its iterations.
    pub fn is_tired(&self) -> bool {
        self.iterations > if self.care == Care::Close { 4000 } else { 600 }
    }

    fn length(&self) -> f64 {
        (self.trial - self.kept).abs()
    }

    /// The largest first correction that this trial may have.
    fn reach(&self) -> f64 {
        if self.care == Care::Bold { WILD } else { (2.5 * self.speed * self.length()).clamp(1e-4, 0.5 * TURN) }
    }

    /// Judges a correction, and gives the share of it to take.
    pub fn judge(&mut self, size: f64, same_inertia: bool) -> f64 {
        self.iterations += 1;
        let steady = same_inertia && self.convergence.contracts(size);
        self.cut = match self.predicted {
            Some(moved) if steady && moved <= 0.5 && size <= (0.3 * moved).max(CONVERGED) => 0.0,
            Some(moved) => {
                self.speed = moved / self.length();
                1.0
            }
            None if !same_inertia => 0.2,
            None if self.convergence.count == 1 && size > self.reach() => {
                // A step of a quarter the length may go twice as fast, so a path that does speed up is followed.
                self.speed *= 2.0;
                (0.7 * self.reach().max(0.5 * TURN) / size)
                    .clamp(1e-3, if size > 0.5 * TURN && self.care != Care::Bold { 0.6 } else { 0.25 })
            }
            None if steady => 0.0,
            None => 0.4,
        };
        (TURN / size).min(1.0)
    }

    /// Decides what follows the correction that was just taken.
    pub fn conclude(&mut self, stress_change: f64) -> Verdict {
        let (length, close) = (self.length(), self.care == Care::Close);
        if self.cut > 0.0 || self.is_tired() {
            let floor = if close { 1e-9 } else { 2e-3 } * self.scale();
            if self.is_tired() || self.cut < 1.0 && self.cut * length <= floor {
                return Verdict::Stalled;
            }
            self.was_cut = self.cut < 1.0;
            self.try_step(self.cut * length);
            return Verdict::Rejected;
        }
        let Convergence { count, first, second, last, .. } = self.convergence;
        // The next iteration checks the inertia here, at a higher load; if that fails, a closer leg starts afresh.
        let hasty = self.care == Care::Bold && count == 1 && first <= 5.0 * TURN;
        let near = !close
            && self.trial != self.target
            && (hasty || count > 1 && last <= (0.4 * first).min(TURN) && stress_change < 1.0);
        // The first iteration has the stresses of the last state, and so its inertia, unless they were predicted.
        let current = count > 1 || self.predicted.is_some() || stress_change == 0.0;
        if !(near || current && self.convergence.is_done(stress_change)) {
            return Verdict::Pending;
        }
        (self.kept, self.speed) = (self.trial, first / length);
        if self.kept == self.target {
            return Verdict::Arrived;
        }
        // The rate of contraction grows in proportion to the step.
        let contraction = second.max(1e-3 * NOISE) / first.max(NOISE);
        let growth = match self.care {
            Care::Bold if hasty => 3.0,
            Care::Bold => (2.0 / contraction).clamp(1.0, if self.was_cut { 4.0 } else { 16.0 }),
            _ => (0.25 / contraction).min(0.4 * TURN / first).clamp(0.5, if self.was_cut { 1.0 } else { 3.0 }),
        };
        self.try_step(growth * length);
        self.was_cut = false;
        Verdict::Accepted
    }
}
