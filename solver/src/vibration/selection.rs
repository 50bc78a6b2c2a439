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

    /// The modes of those of these decaying estimates that may decay least, as far as their noise lets one tell.
    fn leaders(&self, mut decaying: Vec<Estimate>, watched: usize) -> Vec<Ritz> {
        decaying.sort_by(|a, b| b.root.re.total_cmp(&a.root.re));
        let mut to_beat = greatest_growth(&self.modes[..watched.min(self.modes.len())]);
        let mut leaders = Vec::new();
        for Estimate { root, block, noise } in decaying {
            if root.re + noise <= to_beat {
                continue;
            }
            let triple = self.reduced.triple(root, &self.blocks[block], self.modes.iter().map(|mode| &mode.triple));
            // The estimate has shown that it decays, however faintly.
            let noise = if triple.root.re < 0.0 { noise.min(triple.noise) } else { triple.noise };
            let mode = ritz(Eigentriple { noise, ..triple }, self.reduced.is_damped);
            to_beat = if mode.root.re == 0.0 { to_beat } else { to_beat.max(mode.root.re) };
            leaders.push(mode);
        }
        leaders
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
    let leaders = chooser.leaders(may_lead, demand.watched);
    let Chooser { mut modes, faster, .. } = chooser;
    if modes.iter().any(|mode| mode.root.is_nan()) {
        return None;
    }

    let ceiling = ceiling(&modes, demand.watched);
    let higher = modes.split_off(modes.partition_point(|mode| mode.square <= ceiling));
    put_growing_first(&mut modes);
    let (watched, growth) = (modes.len(), greatest_growth(&modes));
    let top = modes.iter().map(|mode| mode.square).filter(|square| square.is_finite()).fold(f64::MIN, f64::max);
    modes.extend(those_that_matter(higher.into_iter().chain(faster).chain(leaders).collect(), growth));

    let last = demand.examined.max(demand.watched).min(estimates.len()).saturating_sub(1);
    let [middle, edge] = [last / 2, last].map(|rank| estimates.get(rank).map_or(0.0, key));
    let spacing = (edge.max(0.0) - middle.max(0.0)) / (last - last / 2) as f64;
    (watched > 0).then_some(Selection { modes, watched, top: top.max(0.0), edge: edge.max(top), spacing })
}

/// Of a pair that flutters without damping.
fn put_growing_first(modes: &mut [Ritz]) {
    for k in 1..modes.len() {
        if modes[k].square <= ceiling(modes, k) && modes[k].root.re > 0.0 && modes[k - 1].root.re < 0.0 {
            modes.swap(k - 1, k);
        }
    }
}

/// Of the modes beyond the watched ones, which have this growth: those that grow, or the one that decays least. If that one
/// is crowded, enough of its neighbours stay to show it.
fn those_that_matter(mut others: Vec<Ritz>, growth: f64) -> Vec<Ritz> {
    // One that no damping reaches says nothing of how fast the beam comes to rest.
    others.retain(|mode| mode.root.re != 0.0);
    let greatest = greatest_growth(&others);
    let least = |root: Root| if root.im == 0.0 { greatest * (1.0 + CROWDED) } else { greatest };
    others.retain(|Ritz { root, .. }| root.re > 0.0 || greatest > growth && root.re >= least(*root));
    others.sort_by(|a, b| b.root.re.total_cmp(&a.root.re));
    others.truncate(others.partition_point(|mode| mode.root.re > 0.0).max(CROWD));
    others
}
