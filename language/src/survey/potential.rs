//! Whether terms have a potential, which they do if their tangent is symmetric.

use crate::direct::{Leaf, Residue, Tape, U, Varied, W, World, is_identity, samples};

/// A potential is looked for among all subsets of this many terms that have none alone.
const MOST_PARTNERS: usize = 8;

fn below_diagonal(term: &Varied) -> impl Iterator<Item = (usize, usize)> + use<> {
    (0..term.tangent.len()).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// K[a][b] − K[b][a] below the diagonal. Each `draw` has another state and another x, and the same parameters.
fn skew(world: &mut World, tape: &Tape, term: &Varied, draw: u64) -> Option<Vec<Residue>> {
    let entries: Vec<_> = below_diagonal(term).flat_map(|(a, b)| [term.tangent[a][b], term.tangent[b][a]]).collect();
    let values = world.evaluate(tape, &entries, |world, leaf| match leaf {
        Leaf::Parameter(name) if tape.name(name) != "x" => world.leaf(leaf, 0),
        _ => world.leaf(leaf, draw),
    })?;
    Some(values.chunks(2).map(|pair| pair[0] - pair[1]).collect())
}

pub fn is_symmetric(tape: &Tape, term: &Varied) -> bool {
    is_identity(|world| skew(world, tape, term, 0))
}

/// For each term, whether it has a potential, alone or with others: `M = … + D*e'` pairs with `K = … + D*chi`.
pub fn conservative(tape: &Tape, terms: &[Varied], symmetric_alone: &[bool]) -> Vec<bool> {
    let mut found = symmetric_alone.to_vec();
    let rest: Vec<usize> = (0..terms.len()).filter(|term| !found[*term]).take(MOST_PARTNERS).collect();
    let skews =
        samples(|world| rest.iter().map(|term| skew(world, tape, &terms[*term], 0)).collect::<Option<Vec<_>>>());
    for subset in (1..1_u32 << rest.len()).filter(|subset| subset.count_ones() > 1 && !skews.is_empty()) {
        let members = || (0..rest.len()).filter(|member| subset >> member & 1 == 1);
        let cancel = |skews: &Vec<Vec<Residue>>| {
            (0..skews[0].len())
                .all(|entry| members().fold(Residue::ZERO, |sum, member| sum + skews[member][entry]) == Residue::ZERO)
        };
        if members().all(|member| !found[rest[member]]) && skews.iter().all(cancel) {
            members().for_each(|member| found[rest[member]] = true);
        }
    }
    found
}

/// Whether the skew part of the term's tangent is c·(δw Δu − δu Δw)′, with c a constant. It then integrates to terms at
/// the ends, which vanish where u or w is held.
pub fn is_skew_at_ends_only(tape: &Tape, term: &Varied) -> bool {
    const PLACES: [(usize, usize); 2] = [(W + 1, U), (W, U + 1)];
    is_identity(|world| {
        // c is taken at another state and another x, so that only a constant fits.
        let (_, c) = below_diagonal(term).zip(skew(world, tape, term, 1)?).find(|(place, _)| *place == PLACES[0])?;
        let misses = below_diagonal(term).zip(skew(world, tape, term, 0)?);
        Some(misses.map(|(place, skew)| if PLACES.contains(&place) { skew - c } else { skew }).collect())
    })
}
