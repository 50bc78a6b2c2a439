//! Mistakes that run through the whole element.

use super::fit::{dot, plus};
use super::search::Search;
use super::textbook::{Scaling, Term};
use crate::check::element_state::Evaluated;
use crate::check::nodal::{Vector, matrix_of, transposed};
use crate::element::Unknown;
use gradbeam_language::direct::ORDERS;
use gradbeam_solver::NodalWork;
use std::array::from_fn;

fn unflattened(search: &Search, work: &[f64]) -> NodalWork {
    let size = search.book.own.state.len();
    let residual = (0..size).map(|i| work.get(size * size + i).copied().unwrap_or(0.0)).collect();
    NodalWork { residual, tangent: matrix_of(size, |i, j| work[size * i + j]) }
}

fn first_that_agrees(search: &Search, mistakes: impl IntoIterator<Item = (String, Vector)>) -> Option<String> {
    mistakes.into_iter().find(|(_, work)| search.gauge.agrees(work)).map(|(cause, _)| cause)
}

/// The sign, the storage, or the order of the unknowns.
pub fn of_whole(search: &Search) -> Option<String> {
    let (NodalWork { residual, tangent }, unknowns) =
        (unflattened(search, &search.right), search.book.own.unknowns().all());
    let of_tangent =
        |entry: &dyn Fn(usize, usize) -> f64| search.gauge.listed(&matrix_of(unknowns.len(), entry), &residual);
    // The numbers stay last.
    let order_by = |key: fn(Unknown) -> [Option<usize>; 2]| {
        let mut order = Vec::from_iter(0..unknowns.len());
        order.sort_by_key(|i| (unknowns[*i].node.is_none(), key(unknowns[*i])));
        order
    };
    let mut mistakes = vec![
        ("the whole matrix has the wrong sign", of_tangent(&|i, j| -tangent[i][j])),
        ("the matrix is transposed", search.gauge.listed(&transposed(&tangent), &residual)),
        ("the matrix is made symmetric", of_tangent(&|i, j| (tangent[i][j] + tangent[j][i]) / 2.0)),
    ];
    let Evaluated { compiled, start, length, state, .. } = search.book.own;
    let work_at = |state: Vector| Evaluated::new(compiled.clone(), *start, *length, state).ok().map(|own| own.work);
    if let Some(straight) = work_at(vec![0.0; state.len()]) {
        let linear = Vector::from_iter(
            straight.residual.iter().zip(&straight.tangent).map(|(force, row)| force + dot(row, state)),
        );
        let cause = "the tangent is that of the straight element";
        mistakes.extend([&residual, &linear].map(|forces| (cause, search.gauge.listed(&straight.tangent, forces))));
    }
    for (cause, order) in [
        ("the unknowns are ordered as all of u, then all of w", order_by(|own| [Some(own.field), own.node])),
        ("the unknowns at a node are ordered u, w, u', w', u'', w''", order_by(|own| [own.node, Some(own.order)])),
    ] {
        let reordered = |work: &NodalWork| {
            let forces = Vector::from_iter(order.iter().map(|i| work.residual[*i]));
            search.gauge.listed(&matrix_of(order.len(), |i, j| work.tangent[order[i]][order[j]]), &forces)
        };
        mistakes.push((cause, reordered(&unflattened(search, &search.right))));
        // A function reads its state in that order too.
        let mut misread = state.clone();
        order.iter().zip(state).for_each(|(place, value)| misread[*place] = *value);
        mistakes.extend(work_at(misread).map(|work| (cause, reordered(&work))));
    }
    first_that_agrees(search, mistakes.into_iter().map(|(cause, work)| (cause.into(), work)))
}

/// For all terms, or for one.
pub fn too_few_points(search: &Search) -> Option<String> {
    let terms = &search.book.terms;
    let needed = search.book.needed_points().filter(|_| search.points.is_none())?;
    let by_rule = |term: &Term, points: usize| search.work(term, &term.densities, Some(points), Scaling::RIGHT);
    let of_all = (1..needed).rev().map(|points| {
        let cause = format!("it has too few Gauss points: {points}, where {needed} are needed");
        (cause, search.sum(terms.iter().map(|term| by_rule(term, points))))
    });
    let of_one =
        terms.iter().flat_map(|term| (1..term.points).rev().map(move |points| (term, points))).map(|(term, points)| {
            let cause = format!(
                "the term `{}` has too few Gauss points: {points}, where {} are needed",
                term.name, term.points
            );
            (cause, plus(&plus(&search.right, -1.0, &by_rule(term, term.points)), 1.0, &by_rule(term, points)))
        });
    first_that_agrees(search, of_all.chain(of_one))
}

/// The factor dx/dξ is missing from the shape functions, from the derivatives, from the integral, or from several of them.
pub fn by_xi(search: &Search) -> Option<String> {
    const IN_UNKNOWNS: &str = "the nodal derivatives are by xi in place of x";
    let (length, unknowns) = (search.book.own.length, search.book.own.unknowns().all());
    let mut mistakes = Vec::new();
    for (range, jacobian) in [("-1 to 1", length / 2.0), ("0 to 1", length)] {
        let powers = |power: fn(i32) -> i32| from_fn::<_, ORDERS, _>(|order| jacobian.powi(power(order as i32)));
        let in_jets = [
            (None, powers(|_| 0)),
            (Some("the strains have derivatives by xi in place of x"), powers(|order| order)),
            (
                Some("the strains have derivatives by xi in place of x, but for the first"),
                powers(|order| (order - 1).max(0)),
            ),
        ];
        let in_unknowns = [(None, powers(|_| 0)), (Some(IN_UNKNOWNS), powers(|order| -order))];
        let mut add = |causes: [Option<&str>; 2], work: Vector| {
            let without_jacobian = Vector::from_iter(work.iter().map(|entry| entry / jacobian));
            for (last, work) in [(None, work), (Some("the integral is over xi in place of x"), without_jacobian)] {
                let causes = Vec::from_iter(causes.into_iter().chain([last]).flatten());
                mistakes.push((causes.len(), format!("{}, with xi from {range}", causes.join(" and ")), work));
            }
        };
        for ((first, of_unknowns), (second, of_jets)) in
            in_unknowns.into_iter().flat_map(|own| in_jets.map(|jets| (own, jets)))
        {
            add([first, second], search.whole(Scaling { of_unknowns: from_fn(|order| of_unknowns[order]), of_jets }));
        }
        // The state may have been converted, and the results not converted back; or those the wrong way.
        for factors in [powers(|order| -order), powers(|order| order)] {
            let (NodalWork { residual, tangent }, factor) =
                (unflattened(search, &search.right), |i: usize| factors[unknowns[i].order]);
            let forces = Vector::from_iter(residual.iter().enumerate().map(|(i, force)| force * factor(i)));
            let scaled = matrix_of(unknowns.len(), |i, j| tangent[i][j] * factor(i) * factor(j));
            add([Some(IN_UNKNOWNS), None], search.gauge.listed(&scaled, &forces));
        }
    }
    mistakes.retain(|(causes, ..)| *causes > 0);
    mistakes.sort_by_key(|(causes, ..)| *causes);
    first_that_agrees(search, mistakes.into_iter().map(|(_, cause, work)| (cause, work)))
}
