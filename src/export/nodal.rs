//! From the entries for the powers of ξ to the nodal vectors and matrices.

use super::draft::{Draft, LANES, Step, WHICH, pairs};
use super::routine::{Index, Place, Purpose};
use gradbeam_language::direct::Slot;
use std::collections::{BTreeMap, BTreeSet};

/// A field, and a power of ξ in it.
pub type Mode = (usize, usize);
/// The entries by their row and column, as far as a result has those.
pub type Modal = BTreeMap<[Option<Mode>; 2], Slot>;

/// Adds the steps that change the basis of some blocks of a matrix, in one loop, and gives their nodal entries. The blocks'
/// rows have one basis, and so have their columns.
fn nodal_blocks(
    draft: &mut Draft,
    blocks: &[[usize; 2]],
    entry: &impl Fn([Mode; 2]) -> Slot,
) -> Vec<([usize; 2], Slot)> {
    let [rows, columns] = blocks[0].map(|field| &draft.fields[field]);
    let count = if blocks.len() == 1 { 1 } else { blocks.len().next_multiple_of(LANES) };
    let number = 1 + draft.arrays.iter().filter(|(name, _)| name.starts_with("modal")).count();
    let modal = draft.new_array("modal", number, vec![rows.modes(), columns.modes(), count]);
    let nodal = draft.new_array("nodal", number, vec![rows.places.len(), columns.places.len(), count]);
    let place = |array: &String, [i, j]: [usize; 2], block: Index| {
        Place::Array(array.clone(), vec![Index::Fixed(i), Index::Fixed(j), block])
    };

    let mut results = Vec::new();
    let mut in_loop = vec![vec![Slot::ZERO; columns.modes()]; rows.modes()];
    for [n, m] in pairs(rows.modes(), columns.modes()) {
        let mut entries = Vec::from_iter(blocks.iter().map(|[f, g]| entry([(*f, n), (*g, m)])));
        entries.resize(count, Slot::ZERO);
        if entries.iter().any(|entry| *entry != Slot::ZERO) {
            results.extend((0..count).map(|block| (place(&modal, [n, m], Index::Fixed(block)), entries[block])));
            in_loop[n][m] = draft.sheet.read(place(&modal, [n, m], Index::Counter(WHICH)));
        }
    }
    let names = blocks.iter().map(|block| block.map(|field| draft.fields[field].name.as_str()).join(" by "));
    let about = format!("The entries for the powers of xi, in these blocks: {}.", Vec::from_iter(names).join(", "));
    draft.steps.push(Step { about, repeated: None, results });

    let halfway = Vec::from_iter(in_loop.iter().map(|row| columns.nodal_forces(draft.sheet, row)));
    let mut results = Vec::new();
    for j in 0..columns.places.len() {
        let column = rows.nodal_forces(draft.sheet, &Vec::from_iter(halfway.iter().map(|row| row[j])));
        results.extend(
            column.into_iter().enumerate().map(|(i, slot)| (place(&nodal, [i, j], Index::Counter(WHICH)), slot)),
        );
    }
    draft.steps.push(Step {
        about: "Each block in the nodal unknowns.".into(),
        repeated: Some((WHICH, count)),
        results,
    });

    let mut entries = Vec::new();
    for (block, [f, g]) in blocks.iter().enumerate() {
        for [i, j] in pairs(rows.places.len(), columns.places.len()) {
            let stored = draft.sheet.read(place(&nodal, [i, j], Index::Fixed(block)));
            entries.push(([draft.fields[*f].places[i], draft.fields[*g].places[j]], stored));
        }
    }
    entries
}

/// Its entries by their row and column. Of a symmetric one, only the blocks up to the diagonal are computed.
fn nodal_matrix(draft: &mut Draft, modal: &Modal, symmetric: bool) -> BTreeMap<[usize; 2], Slot> {
    let entry = |[row, column]: [Mode; 2]| {
        let place = if symmetric { [row.max(column), row.min(column)] } else { [row, column] };
        modal.get(&place.map(Some)).copied().unwrap_or(Slot::ZERO)
    };
    let blocks = BTreeSet::from_iter(modal.keys().filter_map(|[row, column]| Some([(*row)?.0, (*column)?.0])));
    let mut alike: BTreeMap<_, Vec<[usize; 2]>> = BTreeMap::new();
    for block in blocks.into_iter().filter(|[f, g]| !symmetric || f >= g) {
        alike.entry(block.map(|field| draft.fields[field].modes())).or_default().push(block);
    }
    let size = draft.fields.iter().map(|field| field.places.len()).sum();
    let mut matrix = BTreeMap::from_iter(pairs(size, size).map(|place| (place, Slot::ZERO)));
    for ([i, j], slot) in alike.values().flat_map(|blocks| nodal_blocks(draft, blocks, &entry)) {
        matrix.insert([i, j], slot);
        matrix.extend(symmetric.then_some(([j, i], slot)));
    }
    matrix
}

fn nodal_vector(draft: &mut Draft, modal: &Modal) -> BTreeMap<usize, Slot> {
    let mut vector = BTreeMap::new();
    for (index, field) in draft.fields.iter().enumerate() {
        let force = |n: usize| modal.get(&[Some((index, n)), None]).copied().unwrap_or(Slot::ZERO);
        let forces = field.nodal_forces(draft.sheet, &Vec::from_iter((0..field.modes()).map(force)));
        vector.extend(field.places.iter().copied().zip(forces));
    }
    vector
}

/// Adds the steps that give a routine's results.
pub fn add_results(draft: &mut Draft, purpose: Purpose, modal: &Modal, symmetric: bool) {
    for (name, indices) in purpose.results() {
        let result = |indices: &[usize], slot: Slot| (Place::Argument(name, indices.into()), slot);
        let results = match indices {
            0 => vec![result(&[], modal.get(&[None, None]).copied().unwrap_or(Slot::ZERO))],
            1 => nodal_vector(draft, modal).into_iter().map(|(i, force)| result(&[i], force)).collect(),
            _ => nodal_matrix(draft, modal, symmetric).into_iter().map(|(at, entry)| result(&at, entry)).collect(),
        };
        draft.steps.push(Step { about: format!("The {name}."), repeated: None, results });
    }
}
