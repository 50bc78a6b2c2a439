//! Looks for the mistake that would make our element into theirs. The simplest are tried first.

use super::comparison::Gauge;
use super::element_state::Evaluated;
use super::fit::{dot, least_squares, plus};
use super::nodal::{Vector, entries, matrix_of, transposed};
use super::textbook::{Density, Scaling, Term, Textbook};
use crate::element::Unknown;
use crate::numbers::{readable, rounded};
use gradbeam_language::direct::ORDERS;
use gradbeam_language::gauss_legendre;
use gradbeam_solver::NodalWork;
use std::array::from_fn;
use std::cell::OnceCell;

pub const OPPOSITE_RESIDUAL: &str = "the residual has the opposite sign";
/// Each way to get a part wrong, and the multiple of it that this adds.
const SLIPS: [(&str, f64); 4] =
    [("is missing", -1.0), ("has the wrong sign", -2.0), ("is counted twice", 1.0), ("is halved", -0.5)];
/// The finest Gauss rule that is tried. A finer one gives the same on a smooth element.
const MOST_POINTS: usize = 20;
/// Two mistakes together are looked for among so many parts.
const MOST_PAIRED: usize = 150;
/// The products of two quintic shape functions at so many points span those at all points.
const SPANNING_POINTS: usize = 11;
/// The digits of a factor that a part is multiplied by.
pub const FACTOR_DIGITS: usize = 4;

/// A part of the element that someone's code may lack, or have with a wrong factor.
struct Part {
    name: String,
    work: Vector,
}

struct Search<'s> {
    book: &'s Textbook<'s>,
    gauge: &'s Gauge,
    /// If all terms take one rule.
    points: Option<usize>,
    /// Our element, by that rule.
    right: Vector,
    parts: OnceCell<Vec<Part>>,
}

/// Gives the cause, if it is of one kind.
type Way = fn(&Search) -> Option<String>;

/// A remark, if their element is ours with a rule that is nowhere coarser.
pub fn finer_rule(own: &Evaluated, gauge: &Gauge) -> Option<String> {
    let book = Textbook::new(own);
    let inexact = book.terms.iter().filter(|term| !term.is_exact).min_by_key(|term| term.points)?;
    let least = book.terms.iter().map(|term| term.points).max()?;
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
    let least =
        book.terms.iter().map(|term| term.points).max().filter(|_| book.terms.iter().any(|term| !term.is_exact));
    let rules = [None].into_iter().chain(least.into_iter().flat_map(|least| [least, MOST_POINTS].map(Some)));
    let mut searches = Vec::new();
    for points in rules {
        searches.extend([gauge].into_iter().chain(&opposite).map(|gauge| Search::new(&book, gauge, points)));
    }
    if let Some(search) = searches.iter().find(|search| search.gauge.agrees(&search.right)) {
        return (!std::ptr::eq(search.gauge, gauge)).then(|| OPPOSITE_RESIDUAL.into());
    }
    let ways: [Way; 6] = [
        |search| search.of_whole(),
        |search| search.too_few_points(),
        |search| search.by_xi(),
        |search| search.of_one_part(),
        |search| search.of_two_parts(),
        |search| search.of_coefficient(),
    ];
    ways.iter().flat_map(|way| searches.iter().map(move |search| (way, search))).find_map(|(way, search)| {
        let cause = way(search)?;
        Some(if std::ptr::eq(search.gauge, gauge) { cause } else { format!("{cause}, and {OPPOSITE_RESIDUAL}") })
    })
}

impl<'s> Search<'s> {
    fn new(book: &'s Textbook<'s>, gauge: &'s Gauge, points: Option<usize>) -> Self {
        let mut search = Self { book, gauge, points, right: gauge.flat(&book.own.work), parts: OnceCell::new() };
        if points.is_some() {
            search.right = search.whole(Scaling::RIGHT);
        }
        search
    }

    fn work(&self, term: &Term, densities: &[Density], points: Option<usize>, scaling: Scaling) -> Vector {
        self.gauge.flat(&self.book.work(term, densities, points.or(self.points).unwrap_or(term.points), scaling))
    }

    fn sum(&self, parts: impl IntoIterator<Item = Vector>) -> Vector {
        parts.into_iter().fold(vec![0.0; self.right.len()], |sum, part| plus(&sum, 1.0, &part))
    }

    fn whole(&self, scaling: Scaling) -> Vector {
        self.sum(self.book.terms.iter().map(|term| self.work(term, &term.densities, None, scaling)))
    }

    fn unflattened(&self, work: &[f64]) -> NodalWork {
        let size = self.book.own.state.len();
        let residual = (0..size).map(|i| work.get(size * size + i).copied().unwrap_or(0.0)).collect();
        NodalWork { residual, tangent: matrix_of(size, |i, j| work[size * i + j]) }
    }

    fn first_that_agrees(&self, mistakes: impl IntoIterator<Item = (String, Vector)>) -> Option<String> {
        mistakes.into_iter().find(|(_, work)| self.gauge.agrees(work)).map(|(cause, _)| cause)
    }

    /// The sign, the storage, or the order of the unknowns.
    fn of_whole(&self) -> Option<String> {
        let (NodalWork { residual, tangent }, unknowns) =
            (self.unflattened(&self.right), self.book.own.unknowns().all());
        let of_tangent =
            |entry: &dyn Fn(usize, usize) -> f64| self.gauge.listed(&matrix_of(unknowns.len(), entry), &residual);
        // The numbers stay last.
        let order_by = |key: fn(Unknown) -> [Option<usize>; 2]| {
            let mut order = Vec::from_iter(0..unknowns.len());
            order.sort_by_key(|i| (unknowns[*i].node.is_none(), key(unknowns[*i])));
            order
        };
        let mut mistakes = vec![
            ("the whole matrix has the wrong sign", of_tangent(&|i, j| -tangent[i][j])),
            ("the matrix is transposed", self.gauge.listed(&transposed(&tangent), &residual)),
            ("the matrix is made symmetric", of_tangent(&|i, j| (tangent[i][j] + tangent[j][i]) / 2.0)),
        ];
        let Evaluated { compiled, start, length, state, .. } = self.book.own;
        let work_at = |state: Vector| Evaluated::new(compiled.clone(), *start, *length, state).map(|own| own.work);
        if let Some(straight) = work_at(vec![0.0; state.len()]) {
            let linear = Vector::from_iter(
                straight.residual.iter().zip(&straight.tangent).map(|(force, row)| force + dot(row, state)),
            );
            let cause = "the tangent is that of the straight element";
            mistakes.extend([&residual, &linear].map(|forces| (cause, self.gauge.listed(&straight.tangent, forces))));
        }
        for (cause, order) in [
            ("the unknowns are ordered as all of u, then all of w", order_by(|own| [Some(own.field), own.node])),
            ("the unknowns at a node are ordered u, w, u', w', u'', w''", order_by(|own| [own.node, Some(own.order)])),
        ] {
            let reordered = |work: &NodalWork| {
                let forces = Vector::from_iter(order.iter().map(|i| work.residual[*i]));
                self.gauge.listed(&matrix_of(order.len(), |i, j| work.tangent[order[i]][order[j]]), &forces)
            };
            mistakes.push((cause, reordered(&self.unflattened(&self.right))));
            // A function reads its state in that order too.
            let mut misread = state.clone();
            order.iter().zip(state).for_each(|(place, value)| misread[*place] = *value);
            mistakes.extend(work_at(misread).map(|work| (cause, reordered(&work))));
        }
        self.first_that_agrees(mistakes.into_iter().map(|(cause, work)| (cause.into(), work)))
    }

    /// For all terms, or for one.
    fn too_few_points(&self) -> Option<String> {
        let terms = &self.book.terms;
        let needed = terms.iter().map(|term| term.points).max().filter(|_| self.points.is_none())?;
        let by_rule = |term: &Term, points: usize| self.work(term, &term.densities, Some(points), Scaling::RIGHT);
        let of_all = (1..needed).rev().map(|points| {
            let cause = format!("it has too few Gauss points: {points}, where {needed} are needed");
            (cause, self.sum(terms.iter().map(|term| by_rule(term, points))))
        });
        let of_one = terms.iter().flat_map(|term| (1..term.points).rev().map(move |points| (term, points))).map(
            |(term, points)| {
                let cause = format!(
                    "the term `{}` has too few Gauss points: {points}, where {} are needed",
                    term.name, term.points
                );
                (cause, plus(&plus(&self.right, -1.0, &by_rule(term, term.points)), 1.0, &by_rule(term, points)))
            },
        );
        self.first_that_agrees(of_all.chain(of_one))
    }

    /// The factor dx/dξ is missing from the shape functions, from the derivatives, from the integral, or from several of them.
    fn by_xi(&self) -> Option<String> {
        const IN_UNKNOWNS: &str = "the nodal derivatives are by xi in place of x";
        let (length, unknowns) = (self.book.own.length, self.book.own.unknowns().all());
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
                add([first, second], self.whole(Scaling { of_unknowns: from_fn(|order| of_unknowns[order]), of_jets }));
            }
            // The state may have been converted, and the results not converted back; or those the wrong way.
            for factors in [powers(|order| -order), powers(|order| order)] {
                let (NodalWork { residual, tangent }, factor) =
                    (self.unflattened(&self.right), |i: usize| factors[unknowns[i].order]);
                let forces = Vector::from_iter(residual.iter().enumerate().map(|(i, force)| force * factor(i)));
                let scaled = matrix_of(unknowns.len(), |i, j| tangent[i][j] * factor(i) * factor(j));
                add([Some(IN_UNKNOWNS), None], self.gauge.listed(&scaled, &forces));
            }
        }
        mistakes.retain(|(causes, ..)| *causes > 0);
        mistakes.sort_by_key(|(causes, ..)| *causes);
        self.first_that_agrees(mistakes.into_iter().map(|(_, cause, work)| (cause, work)))
    }

    fn product_name(&self, a: usize, b: usize) -> String {
        format!("the product of {} and {}", self.book.name_of_jet(a), self.book.name_of_jet(b))
    }

    fn parts(&self) -> &[Part] {
        self.parts.get_or_init(|| self.all_parts())
    }

    /// The greater ones come first.
    fn all_parts(&self) -> Vec<Part> {
        let terms = &self.book.terms;
        let sum_of = |term: &Term, densities: &[Density]| self.work(term, densities, None, Scaling::RIGHT);
        let part = |name: String, term: &Term, densities: &[Density]| Part { name, work: sum_of(term, densities) };
        let mut parts =
            Vec::from_iter(terms.iter().map(|term| part(format!("the term `{}`", term.name), term, &term.densities)));
        for term in terms.iter().filter(|_| self.gauge.has_residual()) {
            let (forces, matrix): (Vec<Density>, Vec<Density>) =
                term.densities.iter().partition(|density| density.1.is_none());
            parts.push(part(format!("the tangent of the term `{}`", term.name), term, &matrix));
            parts.push(part(format!("the residual of the term `{}`", term.name), term, &forces));
        }
        parts.extend(
            terms.iter().map(|term| part(format!("the geometric stiffness of `{}`", term.name), term, &term.geometric)),
        );
        let of_internal = terms.iter().filter(|term| term.internal).map(|term| sum_of(term, &term.geometric));
        parts.push(Part { name: "all of the geometric stiffness".into(), work: self.sum(of_internal) });
        parts.push(Part { name: "the whole element".into(), work: self.right.clone() });
        let mut one_sided = Vec::new();
        for (term, &(a, b, slot)) in
            terms.iter().flat_map(|term| term.geometric.iter().map(move |density| (term, density)))
        {
            let Some(b) = b else { continue };
            let name =
                format!("{} in the geometric stiffness of `{}`", self.product_name(a.min(b), a.max(b)), term.name);
            if a != b {
                let rows = self.book.name_of_jet(a);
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
    fn multiples(&self, columns: &[&[f64]]) -> Option<Vector> {
        let Gauge { theirs, floors, .. } = self.gauge;
        let weights = Vector::from_iter(theirs.iter().zip(floors).map(|(entry, floor)| 1.0 / (entry.abs() + floor)));
        let multiples = least_squares(columns, &plus(theirs, -1.0, &self.right), &weights);
        self.is_made_up(columns, &multiples).then_some(multiples)
    }

    fn is_made_up(&self, columns: &[&[f64]], multiples: &[f64]) -> bool {
        self.gauge.agrees(
            &columns.iter().zip(multiples).fold(self.right.clone(), |sum, (column, times)| plus(&sum, *times, column)),
        )
    }

    /// Of the sets of parts that explain the difference, the first that does so by the usual slips; or else the first.
    fn of_parts<'p>(&self, sets: impl Iterator<Item = Vec<&'p Part>>) -> Option<String> {
        let mut by_any_factor = None;
        for set in sets {
            let columns = Vec::from_iter(set.iter().map(|part| &part.work[..]));
            let Some(multiples) = self.multiples(&columns) else { continue };
            let nearest =
                |times: &f64| SLIPS.into_iter().min_by(|a, b| (a.1 - times).abs().total_cmp(&(b.1 - times).abs()));
            let (slips, usual): (Vec<&str>, Vector) = multiples.iter().filter_map(nearest).unzip();
            let cause = |how: &dyn Fn(usize) -> String| {
                Vec::from_iter(set.iter().enumerate().map(|(index, part)| format!("{} {}", part.name, how(index))))
                    .join(" and ")
            };
            if self.is_made_up(&columns, &usual) {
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

    fn of_one_part(&self) -> Option<String> {
        self.of_parts(self.parts().iter().map(|part| vec![part]))
    }

    fn of_two_parts(&self) -> Option<String> {
        let parts = self.parts();
        self.of_parts(
            entries(parts.len().min(MOST_PAIRED)).filter(|(i, j)| i < j).map(|(i, j)| vec![&parts[i], &parts[j]]),
        )
    }

    /// One product of two jets has some other coefficient than it should, which may vary along the element.
    fn of_coefficient(&self) -> Option<String> {
        // One entry and its mirror image would pass for a coefficient that is wrong at a node alone.
        self.gauge.misses(&self.right).nth(2)?;
        let shapes = Vec::from_iter(
            gauss_legendre(SPANNING_POINTS).into_iter().map(|(xi, _)| self.book.shapes(xi, Scaling::RIGHT)),
        );
        let size = self.book.own.state.len();
        let has = |list: &[Density], a: usize, b: usize| list.iter().any(|own| (own.0, own.1) == (a, Some(b)));
        let acting =
            entries(shapes[0].len()).filter(|(a, b)| self.book.terms.iter().any(|term| has(&term.densities, *a, *b)));
        // Those of higher derivatives span less.
        let mut pairs = Vec::from_iter(acting.filter(|(a, b)| a <= b));
        pairs.sort_by_key(|(a, b)| usize::MAX - a % ORDERS - b % ORDERS);
        pairs.into_iter().find_map(|(a, b)| {
            let product = |at: &Vec<Vector>| matrix_of(size, |i, j| at[a][i] * at[b][j] + at[b][i] * at[a][j]);
            let products = Vec::from_iter(shapes.iter().map(|at| self.gauge.listed(&product(at), &vec![0.0; size])));
            self.multiples(&Vec::from_iter(products.iter().map(Vec::as_slice)))?;
            let owners =
                Vec::from_iter(self.book.terms.iter().filter(|term| has(&term.geometric, a, b)).map(|term| term.name));
            let hint = Some(owners.join("` or `")).filter(|names| !names.is_empty());
            let hint =
                hint.map(|names| format!(", perhaps in the geometric stiffness of `{names}`")).unwrap_or_default();
            Some(format!("{} has a wrong coefficient{hint}", self.product_name(a, b)))
        })
    }
}
