//! Mistakes in one or two parts of the element: a term, a geometric stiffness, or one product in that.

use super::comparison::{FACTOR_DIGITS, Gauge};
use super::fit::{least_squares, plus};
use super::search::Search;
use super::textbook::{Density, Scaling, Term};
use crate::check::nodal::{Vector, entries, matrix_of};
use crate::numbers::{readable, rounded};
use gradbeam_language::direct::ORDERS;
use gradbeam_language::gauss_legendre;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// Each way to get a part wrong, and the multiple of it that this adds.
const SLIPS: [(&str, f64); 4] =
    [("is missing", -1.0), ("has the wrong sign", -2.0), ("is counted twice", 1.0), ("is halved", -0.5)];
/// Two mistakes together are looked for among so many parts.
const MOST_PAIRED: usize = 150;
/// The products of two quintic shape functions at so many points span those at all points.
const SPANNING_POINTS: usize = 11;

/// A part of the element that someone's code may lack, or have with a wrong factor.
struct Part {
    name: String,
    work: Vector,
}

fn product_name(search: &Search, a: usize, b: usize) -> String {
    format!("the product of {} and {}", search.book.name_of_jet(a), search.book.name_of_jet(b))
}

/// The greater ones come first.
fn parts(search: &Search) -> Vec<Part> {
    let terms = &search.book.terms;
    let sum_of = |term: &Term, densities: &[Density]| search.work(term, densities, None, Scaling::RIGHT);
    let part = |name: String, term: &Term, densities: &[Density]| Part { name, work: sum_of(term, densities) };
    let mut parts =
        Vec::from_iter(terms.iter().map(|term| part(format!("the term `{}`", term.name), term, &term.densities)));
    for term in terms.iter().filter(|_| search.gauge.has_residual()) {
        let (forces, matrix): (Vec<Density>, Vec<Density>) =
            term.densities.iter().partition(|density| density.1.is_none());
        parts.push(part(format!("the tangent of the term `{}`", term.name), term, &matrix));
        parts.push(part(format!("the residual of the term `{}`", term.name), term, &forces));
    }
    parts.extend(
        terms.iter().map(|term| part(format!("the geometric stiffness of `{}`", term.name), term, &term.geometric)),
    );
    let of_internal = terms.iter().filter(|term| term.internal).map(|term| sum_of(term, &term.geometric));
    parts.push(Part { name: "all of the geometric stiffness".into(), work: search.sum(of_internal) });
    parts.push(Part { name: "the whole element".into(), work: search.right.clone() });
    let mut one_sided = Vec::new();
    for (term, &(a, b, slot)) in terms.iter().flat_map(|term| term.geometric.iter().map(move |density| (term, density)))
    {
        let Some(b) = b else { continue };
        let name =
            format!("{} in the geometric stiffness of `{}`", product_name(search, a.min(b), a.max(b)), term.name);
        if a != b {
            let rows = search.book.name_of_jet(a);
            one_sided.push(part(format!("{name}, where {rows} is varied,"), term, &[(a, Some(b), slot)]));
        }
        if a <= b {
            parts.push(part(name, term, &[(a, Some(b), slot), (b, Some(a), slot)][..1 + usize::from(a != b)]));
        }
    }
    parts.extend(one_sided);
    parts.retain(|part| part.work.iter().any(|entry| *entry != 0.0));
    parts
}

/// The multiples of these that come nearest to the difference, if they make it up.
fn multiples(search: &Search, columns: &[&[f64]]) -> Option<Vector> {
    let Gauge { theirs, floors, .. } = search.gauge;
    let weights = Vector::from_iter(theirs.iter().zip(floors).map(|(entry, floor)| 1.0 / (entry.abs() + floor)));
    let multiples = least_squares(columns, &plus(theirs, -1.0, &search.right), &weights);
    is_made_up(search, columns, &multiples).then_some(multiples)
}

fn is_made_up(search: &Search, columns: &[&[f64]], multiples: &[f64]) -> bool {
    search.gauge.agrees(
        &columns.iter().zip(multiples).fold(search.right.clone(), |sum, (column, times)| plus(&sum, *times, column)),
    )
}

/// Of the sets of parts that explain the difference, the first that does so by the usual slips; or else the first.
fn of_sets<'p>(search: &Search, sets: impl Iterator<Item = Vec<&'p Part>>) -> Option<String> {
    let mut by_any_factor = None;
    for set in sets {
        let columns = Vec::from_iter(set.iter().map(|part| &part.work[..]));
        let Some(multiples) = multiples(search, &columns) else { continue };
        let nearest =
            |times: &f64| SLIPS.into_iter().min_by(|a, b| (a.1 - times).abs().total_cmp(&(b.1 - times).abs()));
        let (slips, usual): (Vec<&str>, Vector) = multiples.iter().filter_map(nearest).unzip();
        let cause = |how: &dyn Fn(usize) -> String| {
            Vec::from_iter(set.iter().enumerate().map(|(index, part)| format!("{} {}", part.name, how(index))))
                .join(" and ")
        };
        if is_made_up(search, &columns, &usual) {
            return Some(cause(&|index| slips[index].into()));
        }
        let factor = |times: f64| match readable(rounded(1.0 + times, FACTOR_DIGITS)) {
            one if one == "1" => format!("is off by {} of itself", readable(rounded(times, FACTOR_DIGITS))),
            factor => format!("is multiplied by {factor}"),
        };
        by_any_factor.get_or_insert_with(|| cause(&|index| factor(multiples[index])));
    }
    by_any_factor
}

/// One part, or else two.
pub fn of_parts(search: &Search) -> Option<String> {
    let parts = parts(search);
    let pairs = entries(parts.len().min(MOST_PAIRED)).filter(|(i, j)| i < j);
    of_sets(search, parts.iter().map(|part| vec![part]))
        .or_else(|| of_sets(search, pairs.map(|(i, j)| vec![&parts[i], &parts[j]])))
}

/// The two jets of each product in these densities, the lower one first.
fn products_in(densities: &[Density]) -> BTreeSet<[usize; 2]> {
    densities.iter().filter_map(|&(a, b, _)| b.map(|b| [a.min(b), a.max(b)])).collect()
}

/// A product of two jets has some other coefficient than it should, which may vary along the element. Or two in one geometric
/// stiffness have, as they do with a wrong stress.
pub fn of_coefficient(search: &Search) -> Option<String> {
    // One entry and its mirror image would pass for a coefficient that is wrong at a node alone.
    search.gauge.misses(&search.right).nth(2)?;
    let (terms, size) = (&search.book.terms, search.book.own.state.len());
    let points = gauss_legendre(SPANNING_POINTS);
    let shapes = Vec::from_iter(points.iter().map(|(xi, _)| search.book.shapes(*xi, Scaling::RIGHT)));
    let explain = |products: &[[usize; 2]]| {
        let mut columns = Vec::new();
        for (&[a, b], at) in products.iter().flat_map(|product| shapes.iter().map(move |at| (product, at))) {
            let both = matrix_of(size, |i, j| at[a][i] * at[b][j] + at[b][i] * at[a][j]);
            columns.push(search.gauge.listed(&both, &vec![0.0; size]));
        }
        multiples(search, &Vec::from_iter(columns.iter().map(Vec::as_slice))).is_some()
    };

    // Those of higher derivatives span less, and so come first.
    let mut all = Vec::from_iter(BTreeSet::from_iter(terms.iter().flat_map(|term| products_in(&term.densities))));
    all.sort_by_key(|[a, b]| Reverse(a % ORDERS + b % ORDERS));
    if let Some([a, b]) = all.into_iter().find(|product| explain(&[*product])) {
        let owners = terms.iter().filter(|term| products_in(&term.geometric).contains(&[a, b]));
        let hint = match Vec::from_iter(owners.map(|term| term.name)).join("` or `") {
            none if none.is_empty() => none,
            names => format!(", perhaps in the geometric stiffness of `{names}`"),
        };
        return Some(format!("{} has a wrong coefficient{hint}", product_name(search, a, b)));
    }
    let has_both_wrong = |term: &&Term| {
        let products = Vec::from_iter(products_in(&term.geometric));
        products.len() == 2 && explain(&products)
    };
    let term = terms.iter().find(has_both_wrong)?;
    Some(format!("both products in the geometric stiffness of `{}` have a wrong coefficient", term.name))
}
