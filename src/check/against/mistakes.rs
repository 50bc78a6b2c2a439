//! Looks for the mistake that would make our element into theirs. The simplest are tried first.

use super::comparison::{Gauge, OPPOSITE_RESIDUAL};
use super::parts::{of_coefficient, of_parts};
use super::search::Search;
use super::textbook::Textbook;
use super::whole::{by_xi, of_whole, too_few_points};
use crate::check::element_state::Evaluated;

/// The finest Gauss rule that is tried. A finer one gives the same on a smooth element.
const MOST_POINTS: usize = 20;

/// Gives the cause, if it is of one kind.
type Way = fn(&Search) -> Option<String>;

/// A remark, if their element is ours with a rule that is nowhere coarser.
pub fn finer_rule(own: &Evaluated, gauge: &Gauge) -> Option<String> {
    let book = Textbook::new(own);
    let inexact = book.terms.iter().filter(|term| !term.is_exact).min_by_key(|term| term.points)?;
    let least = book.needed_points()?;
    let points = (least..=MOST_POINTS).find(|points| gauge.agrees(&Search::new(&book, gauge, Some(*points)).right))?;
    Some(format!(
        "it takes {points} Gauss points or more, where gradbeam takes {} for `{}`",
        inexact.points, inexact.name
    ))
}

/// What would have to be wrong with our element for it to agree with theirs.
pub fn explain(own: &Evaluated, gauge: &Gauge) -> Option<String> {
    let book = Textbook::new(own);
    let opposite = gauge.has_residual().then(|| gauge.with_opposite_residual());
    // Beside a mistake, they may have a finer rule than ours.
    let least = book.needed_points().filter(|_| book.terms.iter().any(|term| !term.is_exact));
    let rules = [None].into_iter().chain(least.into_iter().flat_map(|least| [least, MOST_POINTS].map(Some)));
    let mut searches = Vec::new();
    for points in rules {
        searches.extend([gauge].into_iter().chain(&opposite).map(|gauge| Search::new(&book, gauge, points)));
    }
    if let Some(search) = searches.iter().find(|search| search.gauge.agrees(&search.right)) {
        return (!std::ptr::eq(search.gauge, gauge)).then(|| OPPOSITE_RESIDUAL.into());
    }
    let ways: [Way; 5] = [of_whole, too_few_points, by_xi, of_parts, of_coefficient];
    ways.iter().flat_map(|way| searches.iter().map(move |search| (way, search))).find_map(|(way, search)| {
        let cause = way(search)?;
        Some(if std::ptr::eq(search.gauge, gauge) { cause } else { format!("{cause}, and {OPPOSITE_RESIDUAL}") })
    })
}
