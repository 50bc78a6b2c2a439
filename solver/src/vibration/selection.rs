//! Chooses the modes of a reduced problem that matter: the lowest, those that grow, and the one that decays least.

use super::estimates::{Estimate, Estimates};
use super::reduced::{Eigentriple, Reduced};
use super::spectrum::{CROWD, CROWDED, Root};

/// A mode creeps if its other root is this many times as fast,
const FAR_OVERDAMPED: f64 = 2.0;
/// and its frequency is below this share of its decay.
const NEARLY_REAL: f64 = 0.05;
/// Two modes are a pair if their ω² are this near.
const PAIRED: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub struct Demand {
    /// So many of the lowest modes are wanted.
    pub watched: usize,
    /// Among so many, those that grow are wanted too; and the one that decays least, if its |s| is within the radius.
    pub examined: usize,
    pub radius: f64,
}

#[derive(Debug, Clone)]
pub struct Ritz {
    pub triple: Eigentriple,
    /// Without the parts that are round-off.
    pub root: Root,
    /// What modes are put in order by: about ω² without damping.
    pub square: f64,
    /// Whether it is far past critical damping, so that it has no frequency however its root may yet change.
    pub creeps: bool,
}

#[derive(Debug, Clone)]
pub struct Selection {
    /// The watched modes, the lowest first, and then any others.
    pub modes: Vec<Ritz>,
    pub watched: usize,
    /// The greatest finite ω² of the watched modes.
    pub top: f64,
    /// About ω² of the last mode that was examined, and the mean step of ω² from one mode to the next below it.
    pub edge: f64,
    pub spacing: f64,
}

impl Selection {
    pub fn growth(&self) -> f64 {
        greatest_growth(&self.modes)
    }
}

fn greatest_growth(modes: &[Ritz]) -> f64 {
    modes.iter().map(|mode| mode.root.re).fold(f64::MIN, f64::max)
}

fn swings(root: Root) -> bool {
    root.im > root.re.abs()
}

/// The least `square` that a mode with this root can have.
fn least_square(root: Root, is_damped: bool) -> f64 {
    match is_damped {
        false => -(root * root).re,
        true if swings(root) => root.im * root.im,
        true if root.re < 0.0 => root.norm_sqr(),
        true => f64::MIN,
    }
}

impl Ritz {
    /// Whether it is the faster of a mode's two real roots. In an unsymmetric problem that may only seem so.
    fn is_faster(&self, is_damped: bool) -> bool {
        is_damped && self.root.im == 0.0 && self.root.re < 0.0 && self.square < self.root.norm_sqr()
    }
}

fn ritz(triple: Eigentriple, is_damped: bool) -> Ritz {
    let kept = |part: f64| if part.abs() <= triple.noise { 0.0 } else { part };
    let root = Root::new(kept(triple.root.re), kept(triple.root.im).abs());
    if !is_damped || swings(root) {
        return Ritz { triple, root, square: least_square(root, is_damped), creeps: false };
    }
    // A motion with no mass has one root alone.
    let square = if triple.square.is_nan() { f64::INFINITY } else { triple.square };
    let creeps = root.im < -NEARLY_REAL * root.re && square > FAR_OVERDAMPED * root.norm_sqr();
    Ritz { triple, root: if creeps { root.re.into() } else { root }, square, creeps }
}

/// The greatest `square` that a watched mode may have, as far as these modes in their order tell.
fn ceiling(modes: &[Ritz], watched: usize) -> f64 {
    modes.get(watched - 1).map_or(f64::INFINITY, |mode| mode.square + PAIRED * mode.square.abs())
}

/// Keeps so many at each end of the crowd of overdamped roots. The lowest modes lie there, and so does the slowest.
fn thin_out_crowd(estimates: &mut Vec<Estimate>, kept: usize) {
    let is_in_crowd = |root: Root| {
        let is_near = |other: &&Estimate| (other.root - root).norm_sqr() < (CROWDED * root.re).powi(2);
        root.re < 0.0 && !swings(root) && estimates.iter().filter(is_near).count() >= CROWD
    };
    let crowd: Vec<usize> = (0..estimates.len()).filter(|rank| is_in_crowd(estimates[*rank].root)).collect();
    for rank in crowd.iter().skip(kept).rev().skip(kept) {
        estimates.remove(*rank);
    }
}

/// Turns estimates into modes.
struct Chooser<'c> {
    reduced: &'c Reduced,
    blocks: &'c [Vec<usize>],
    /// In the order of their squares.
    modes: Vec<Ritz>,
    /// The faster of two real roots is no mode of its own, but may yet lead.
    faster: Vec<Ritz>,
}

impl Chooser<'_> {
    /// A complex pair that creeps stands for two modes.
    fn take(&mut self, Estimate { root, block, .. }: Estimate) {
        for root in [root, root.conj()] {
            let triple = self.reduced.triple(root, &self.blocks[block], self.modes.iter().map(|mode| &mode.triple));
            let mode = ritz(triple, self.reduced.is_damped);
            if mode.is_faster(self.reduced.is_damped) {
                return self.faster.push(mode);
            }
            let has_partner = mode.creeps && root.im > 0.0;
            self.modes.insert(self.modes.partition_point(|other| other.square <= mode.square), mode);
            if !has_partner {
                return;
            }
        }
    }

    /// The mode of an estimate that is known to decay, however faintly.
    fn decaying(&self, Estimate { root, block, noise }: Estimate) -> Ritz {
        let triple = self.reduced.triple(root, &self.blocks[block], self.modes.iter().map(|mode| &mode.triple));
        let noise = if triple.root.re < 0.0 { noise.min(triple.noise) } else { triple.noise };
        ritz(Eigentriple { noise, ..triple }, self.reduced.is_damped)
    }
}

/// There are fewer watched modes than are wanted if the problem has no more.
pub fn select(reduced: &Reduced, estimates: Estimates, demand: Demand) -> Option<Selection> {
    let Estimates { blocks, roots: mut estimates } = estimates;
    let key = |estimate: &Estimate| least_square(estimate.root, reduced.is_damped);
    estimates.sort_by(|a, b| key(a).total_cmp(&key(b)));
    thin_out_crowd(&mut estimates, demand.watched.max(CROWD));

    let mut chooser = Chooser { reduced, blocks: &blocks, modes: Vec::new(), faster: Vec::new() };
    let mut may_lead = Vec::new();
    for (rank, estimate @ &Estimate { root, noise, .. }) in estimates.iter().enumerate() {
        let is_examined = rank < demand.examined;
        if key(estimate) <= ceiling(&chooser.modes, demand.watched) || is_examined && root.re > noise {
            chooser.take(*estimate);
        } else if is_examined && root.re < -noise && root.norm() <= demand.radius {
            may_lead.push(*estimate);
        }
    }
    may_lead.sort_by(|a, b| b.root.re.total_cmp(&a.root.re));
    let (mut leaders, mut to_beat) =
        (Vec::new(), greatest_growth(&chooser.modes[..demand.watched.min(chooser.modes.len())]));
    for estimate in may_lead {
        if estimate.root.re + estimate.noise > to_beat {
            let mode = chooser.decaying(estimate);
            to_beat = if mode.root.re == 0.0 { to_beat } else { to_beat.max(mode.root.re) };
            leaders.push(mode);
        }
    }
    let Chooser { mut modes, faster, .. } = chooser;
    if modes.iter().any(|mode| mode.root.is_nan()) {
        return None;
    }

    let top = ceiling(&modes, demand.watched);
    let mut others = modes.split_off(modes.partition_point(|mode| mode.square <= top));
    others.extend(faster.into_iter().chain(leaders));
    // Of a pair that flutters without damping, the one that grows comes first.
    for k in 1..modes.len() {
        if modes[k].square <= ceiling(&modes, k) && modes[k].root.re > 0.0 && modes[k - 1].root.re < 0.0 {
            modes.swap(k - 1, k);
        }
    }
    // A mode beyond the watched ones that no damping reaches says nothing of how fast the beam comes to rest.
    others.retain(|mode| mode.root.re != 0.0);
    let [of_watched, of_others] = [&modes, &others].map(|modes| greatest_growth(modes));
    let leads = |root: Root| {
        of_others > of_watched && root.re >= of_others * (1.0 + if root.im == 0.0 { CROWDED } else { 0.0 })
    };
    others.retain(|mode| mode.root.re > 0.0 || leads(mode.root));
    others.sort_by(|a, b| b.root.re.total_cmp(&a.root.re));
    others.truncate(others.partition_point(|mode| mode.root.re > 0.0).max(CROWD));

    let last = demand.examined.max(demand.watched).min(estimates.len()).saturating_sub(1);
    let [middle, edge] = [last / 2, last].map(|rank| estimates.get(rank).map_or(0.0, key));
    let top = modes.iter().map(|mode| mode.square).filter(|square| square.is_finite()).fold(0.0, f64::max);
    let watched = modes.len();
    modes.append(&mut others);
    (watched > 0).then_some(Selection {
        modes,
        watched,
        top,
        edge: edge.max(top),
        spacing: (edge - middle) / (last - last / 2) as f64,
    })
}
