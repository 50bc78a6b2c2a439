//! The parameters that switch a term off.

use crate::INITIAL_JETS;
use crate::direct::{Leaf, Residue, Tape, Varied, World};

/// Switches are looked for among this many of a term's parameters.
const MOST_CANDIDATES: usize = 64;

/// Sets of parameters: the term is identically zero when all of one set are zero.
pub fn switches(tape: &Tape, term: &Varied, parameters: &[String]) -> Vec<Vec<String>> {
    let vanishes = |zero: &[String]| {
        let values = World::plain().evaluate(tape, &term.coefficients, |world, leaf| match leaf {
            Leaf::Parameter(name) if zero.iter().any(|other| other == tape.name(name)) => Residue::ZERO,
            _ => world.leaf(leaf, 0),
        });
        values.is_some_and(|values| values.iter().all(|value| *value == Residue::ZERO))
    };
    let candidates = parameters.iter().filter(|name| !["x", "L"].contains(&name.as_str()));
    let candidates = candidates.filter(|name| !INITIAL_JETS.contains(&name.as_str())).take(MOST_CANDIDATES);
    let (singles, all): (Vec<String>, Vec<String>) =
        candidates.cloned().partition(|name| vanishes(std::slice::from_ref(name)));
    // A parameter that divides cannot be zero, so leave one out if all together do not do.
    let without =
        |set: &[String], name: &String| set.iter().filter(|other| *other != name).cloned().collect::<Vec<_>>();
    let start =
        std::iter::once(all.clone()).chain(all.iter().map(|name| without(&all, name))).find(|set| vanishes(set));
    let shrink =
        |set: Vec<String>, name: &String| Some(without(&set, name)).filter(|less| vanishes(less)).unwrap_or(set);
    singles.into_iter().map(|name| vec![name]).chain(start.map(|start| all.iter().fold(start, shrink))).collect()
}
