//! The lowest modes of any one problem. A subspace takes up their residuals until none is left.

use super::pencil::{CONFIRMED_ABOVE, Pencil};
use super::ritz::Ritz;
use super::spectrum::{CROWDED, Mode, is_crowded};
use super::subspace::Subspace;

/// The relative residual of a mode, and what round-off adds to it, as a share of the lowest mode's weight.
const ACCURACY: f64 = 1e-11;
const NOISE: f64 = 1e-14;
/// The space starts from two chains, so that it holds both modes of a double root. Each has so many vectors more than
/// there are modes.
const CHAINS: usize = 2;
const SPARE: usize = 4;
/// The residuals of one chain are all alike, so each is followed by this many further vectors.
const FOLLOWERS: usize = 2;
/// A search is given up after so many rounds.
const ROUND_LIMIT: usize = 30;
/// A mode that is only watched may have this share of its distance from flutter as its residual.
const WATCHFUL: f64 = 1e-4;
/// Two modes are a pair if their weights are this near.
const PAIRED: f64 = 1e-9;

/// At least `least` modes, and up to `count` if the mesh has them.
pub fn lowest(pencil: &mut Pencil<f64>, least: usize, count: usize) -> Option<Vec<Mode>> {
    let is_damped = pencil.is_damped(0);
    let mut space = Subspace::new(pencil, count, false)?;
    (0..CHAINS).for_each(|_| space.add_chain(count + SPARE));
    if !is_damped {
        return finish(&mut space, least, count);
    }
    // The undamped modes are the best start, and under conservative loads they can be counted.
    let undamped = finish(&mut space, least, count + 1)?;
    let mut space = Subspace::new(pencil, count, true)?;
    for part in undamped.into_iter().flat_map(|mode| mode.shape) {
        space.add(part, ACCURACY);
    }
    finish(&mut space, least, count)
}

fn finish(space: &mut Subspace, least: usize, count: usize) -> Option<Vec<Mode>> {
    let mut found = if space.is_symmetric() { confirmed(space, count)? } else { converged(space, least, count)? };
    found.sort_by(|a, b| a.square.total_cmp(&b.square).then(b.root.re.total_cmp(&a.root.re)));
    let mode = |ritz: &Ritz| Mode { root: ritz.root, shape: space.shape(ritz) };
    (found.len() >= least).then(|| found.iter().map(mode).collect())
}

/// The modes that the mesh has of the lowest `count`, with the partner of the last. So many are `reported`.
fn converged(space: &mut Subspace, reported: usize, count: usize) -> Option<Vec<Ritz>> {
    for _ in 0..ROUND_LIMIT {
        let mut modes = space.modes()?;
        let noise = NOISE * modes.first()?.weight;
        let last = modes[count.min(modes.len()) - 1].weight;
        modes.retain(|mode| mode.weight >= (1.0 - PAIRED) * last && mode.weight > noise);
        let residuals: Vec<_> = modes.iter().map(|mode| space.residual(mode)).collect();
        let size = space.len();
        for (rank, (mode, parts)) in modes.iter().zip(residuals).enumerate() {
            let leeway = leeway(mode, &modes, rank <= reported, space.is_damped);
            for part in parts {
                if space.add(part, ACCURACY + leeway + noise / mode.weight) && !space.is_damped {
                    space.extend(FOLLOWERS);
                }
            }
        }
        if space.len() == size {
            return Some(modes);
        }
    }
    None
}

/// The residual that one of `all` modes may keep. One more than are reported counts as such, because the order of two may
/// be another by their frequencies than by their weights.
fn leeway(mode: &Ritz, all: &[Ritz], is_reported: bool, is_damped: bool) -> f64 {
    let others = || all.iter().filter(|other| !std::ptr::eq(*other, mode)).map(|other| other.root);
    let behind = others().map(|other| other.re - mode.root.re).fold(0.0, f64::max) / mode.root.norm();
    let gap = others().map(|other| (other - mode.root).norm()).fold(f64::MAX, f64::min) / mode.root.norm();
    match mode.creeps {
        true if behind > 0.0 => f64::INFINITY,
        true if is_crowded(mode.root, all.iter().map(|other| other.root)) => CROWDED,
        _ if is_reported => 0.0,
        _ if is_damped => WATCHFUL * behind,
        _ if mode.root.re == 0.0 => WATCHFUL * gap.min(1.0).powi(2),
        _ => 0.0,
    }
}

/// The lowest modes, once K − ω²M has as many negative pivots as there are modes below ω.
fn confirmed(space: &mut Subspace, count: usize) -> Option<Vec<Ritz>> {
    let mut wanted = count;
    for _ in 0..ROUND_LIMIT {
        let mut modes = converged(space, wanted, wanted)?;
        let last = modes.last()?.square;
        let below = space.pencil.factorise(None, -last - CONFIRMED_ABOVE * (last + space.shift)) as usize;
        if below == modes.len() {
            modes.truncate(count);
            return Some(modes);
        }
        let is_exhausted = modes.len() < wanted;
        if below < modes.len() || is_exhausted {
            return None;
        }
        // Either one is missing, or the next is too near the last to be told from it.
        space.factorise();
        space.add_chain(wanted + SPARE);
        wanted = below.min(2 * wanted).max(wanted);
    }
    None
}
