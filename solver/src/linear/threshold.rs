//! Threshold pivoting for one case, after Bunch and Kaufman, with pivots left for later elements as Duff and Reid do.
//!
//! A multiplier has no diagonal entry, and the unknowns that it ties may have none either. A pivot is taken if it adds no more to
//! any diagonal entry than a multiple of that entry's scale, so the test is the same in any units.

use super::front::{Choice, Front, Source, Strategy};
use crate::mesh::{PLAIN, Role};

/// That multiple.
const GROWTH: f64 = 100.0;
/// In a pivot of two unknowns, the product of their diagonal entries is at most this share of that of the others.
const DOMINANCE: f64 = 0.5;

#[derive(Default)]
pub struct Threshold {
    /// The least pivot of a further unknown since this was cleared, over its scale, with that local unknown.
    pub least: Option<(f64, usize)>,
}

/// The greatest that the pivot adds to a diagonal entry, over that entry's scale.
fn growth(front: &Front<f64>, choice: Choice) -> f64 {
    let size = |i: usize, j: usize| front.at(i, j).abs();
    let added = |i: usize| match choice {
        Choice::One(p) if i != p => size(i, p) * size(p, i) / size(p, p),
        Choice::Two(p, q) if i != p && i != q => {
            let by_p = size(i, p) * (size(q, q) * size(p, i) + size(p, q) * size(q, i));
            let by_q = size(i, q) * (size(q, p) * size(p, i) + size(p, p) * size(q, i));
            (by_p + by_q) / (size(p, q) * size(q, p))
        }
        _ => 0.0,
    };
    (0..front.len()).map(|i| added(i) / front.labels[i].scale).fold(0.0, f64::max)
}

impl Threshold {
    fn note(&mut self, front: &Front<f64>, choice: Choice) {
        let (Choice::One(p @ q) | Choice::Two(p, q)) = choice;
        let share = (front.at(p, q) / front.labels[p].scale * front.at(q, p) / front.labels[q].scale).abs().sqrt();
        // An unknown with no entry at all has no scale either.
        let share = if front.labels[p].scale == 0.0 { 0.0 } else { share };
        let local = front.labels[p].local.max(front.labels[q].local);
        if local >= PLAIN && share < self.least.map_or(f64::INFINITY, |(least, _)| least) {
            self.least = Some((share, local));
        }
    }
}

impl Strategy<f64> for Threshold {
    const KEEPS_SYMMETRY: bool = false;

    fn weigh(
        &self,
        front: &mut Front<f64>,
        before: &Front<f64>,
        sources: &[Source<f64>],
        stiffness: impl Fn(usize) -> f64,
    ) {
        let own = || {
            (0..front.len()).filter(|i| {
                sources.iter().all(|source| source.to != *i || before.labels[source.from].role != Role::Free)
            })
        };
        let (plain, further): (Vec<usize>, Vec<usize>) = own().partition(|i| front.labels[*i].local < PLAIN);
        for i in plain {
            front.labels[i].scale = front.at(i, i).abs().max(stiffness(front.labels[i].local));
        }
        for &i in &further {
            front.labels[i].scale = front.at(i, i).abs();
        }
        // A multiplier has the scale of what the others add to its diagonal.
        for &i in &further {
            let through = |j: usize| (front.at(i, j) * front.at(j, i)).abs() / front.labels[j].scale;
            let greatest = (0..front.len()).filter(|j| front.labels[*j].scale > 0.0).map(through).fold(0.0, f64::max);
            front.labels[i].scale = greatest;
        }
        for Source { from, to, weight } in sources {
            front.labels[*to].scale = front.labels[*to].scale.max(weight * weight * before.labels[*from].scale);
        }
    }

    fn choose(&mut self, front: &Front<f64>, must: bool) -> Option<Choice> {
        let free = || (0..front.len()).rev().filter(|i| front.labels[*i].role == Role::Free);
        let coupling = |p: usize, q: usize| (front.at(p, q) * front.at(q, p)).abs();
        let with_partner = |p: usize| {
            let dominates =
                |q: &usize| *q != p && (front.at(p, p) * front.at(*q, *q)).abs() < DOMINANCE * coupling(p, *q);
            let strength = |q: &usize| coupling(p, *q) / front.labels[*q].scale;
            Some(Choice::Two(p, free().filter(dominates).max_by(|a, b| strength(a).total_cmp(&strength(b)))?))
        };
        let all = || free().map(Choice::One).chain(free().filter_map(with_partner));
        let least_growth = || all().min_by(|a, b| growth(front, *a).total_cmp(&growth(front, *b))).filter(|_| must);
        let choice = all().find(|choice| growth(front, *choice) <= GROWTH).or_else(least_growth)?;
        self.note(front, choice);
        Some(choice)
    }
}
