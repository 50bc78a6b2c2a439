//! The whole pencil as dense matrices, for checks that are to share nothing with the search but the elements.

use super::pencil::Pencil;
use crate::assembly::{Assembler, System};
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh};
use faer::Mat;
use gradbeam_language::direct::Order;

/// K, C and M of one case, in the nodal unknowns that its supports leave free.
pub type Dense = [Mat<f64>; 3];

/// For each element, the number of each unknown at its left end and at its right end, unless that is held. An end has the
/// four of a node, and u and w.
fn number_unknowns(mesh: &Mesh) -> Vec<[[Option<usize>; 6]; 2]> {
    let mut numbers = 0..;
    let mut all: Vec<[[Option<usize>; 6]; 2]> = Vec::new();
    for element in &mesh.elements {
        let mut new = |local: usize| element.held[local].map_or_else(|| numbers.next(), |_| None);
        let shared = |k: usize| all.last().filter(|_| !element.private[k]).map(|[_, right]| right[k]);
        let left = std::array::from_fn(|k| shared(k).unwrap_or_else(|| new(LEFT + k)));
        all.push([left, std::array::from_fn(new)]);
    }
    all
}

pub fn dense_pencil(system: &mut System<f64>) -> Dense {
    system.load();
    system.refresh();
    let mut pencil = Pencil::new(system.mesh.in_motion(system.problem).into(), 0.0);
    pencil.assemble(&mut Assembler::new(&system.mesh, 0.0), system, &[true]);
    let numbers = number_unknowns(&pencil.mesh);
    let size = numbers.as_flattened().as_flattened().iter().flatten().max().map_or(0, |last| last + 1);
    [Order::Stiffness, Order::Damping, Order::Mass].map(|order| {
        let mut dense = Mat::zeros(size, size);
        for ((matrix, [left, right]), extent) in pencil.matrices.of(order).iter().zip(&numbers).zip(&pencil.extents) {
            // Each local unknown, with a nodal one that it has a share of.
            let mut shares = Vec::new();
            shares.extend((0..6).map(|k| (LEFT + k, left[k], 1.0)));
            shares.extend((0..MEAN).map(|k| (k, right[k], 1.0)));
            for field in 0..2 {
                shares.push((MEAN + field, right[MEAN + field], extent.per_length()));
                shares.push((MEAN + field, left[DISPLACEMENT - LEFT + field], -extent.per_length()));
            }
            let free = || shares.iter().filter_map(|(local, nodal, share)| Some((*local, (*nodal)?, *share)));
            for (i, row, of_row) in free() {
                free().for_each(|(j, column, of_column)| dense[(row, column)] += of_row * matrix[i][j] * of_column);
            }
        }
        dense
    })
}
