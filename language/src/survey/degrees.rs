//! The polynomials that each further field is made of.
//!
//! A field with a prime is a quintic with two continuous derivatives, as u and w are. One with none takes the place of the
//! highest derivative that it works with: a multiplier of the stretch is a quartic with one, as u′ is. With more unknowns than
//! that derivative has, a multiplier would be undetermined, and with fewer its constraint would not hold.

use crate::direct::{ORDERS, Slot, Varied};
use crate::{Model, first_jet, owner_of_jet};

/// For each further unknown, by how many degrees and continuous derivatives it falls short of u and w.
pub fn lost_degrees(model: &Model, terms: &[Varied]) -> Vec<usize> {
    let works_with = |own: usize, jet: usize| {
        terms.iter().any(|term| term.tangent[own][jet] != Slot::ZERO || term.tangent[jet][own] != Slot::ZERO)
    };
    let has_no_prime = |index: &usize| model.further[*index].is_field && !model.has_prime_on(2 + index);
    let followers: Vec<usize> = (0..model.further.len()).filter(has_no_prime).collect();
    let mut lost = vec![0; model.further.len()];
    // One may follow another, so each pass reaches one further.
    for &index in followers.iter().cycle().take(followers.len().pow(2)) {
        let of_jet = |jet: usize| jet % ORDERS + owner_of_jet(jet).map_or(0, |other| lost[other]);
        lost[index] = (0..model.jets()).filter(|jet| works_with(first_jet(index), *jet)).map(of_jet).max().unwrap_or(0);
    }
    lost
}
