//! Gauss–Legendre rules.

use std::sync::OnceLock;

/// The search for a root starts this far right of −1, or of the root before. Roots of the rules in use are further apart.
const FROM_END: f64 = 1e-6;
const FROM_ROOT: f64 = 1e-4;
/// Far more than Newton's method needs; a fixed number gives the same bits everywhere.
const ITERATIONS: usize = 60;
/// Every mesh asks for rules, so those of fewer points than this are found once.
const KEPT: usize = 33;

/// The highest degree in x of a polynomial term. 32 Gauss points integrate it exactly.
const DEGREE_LIMIT: usize = 63;
/// The fewest Gauss points. Nine are exact for the cubic terms. Six keep the element's order, and are exact for any linear term.
pub const INTERNAL_POINTS: usize = 9;
pub const EXTERNAL_POINTS: usize = 6;
/// A term at the ends is taken at those of an element.
pub const END_POINTS: usize = 2;

/// The points and the weights of a term that takes so many.
pub fn rule_of_term(points: usize) -> Vec<(f64, f64)> {
    if points == END_POINTS { vec![(-1.0, 1.0), (1.0, 1.0)] } else { gauss_legendre(points) }
}

/// How many a term takes, from its degree if it is a polynomial. A degree that is too high gives the limit as the error.
pub fn gauss_points(degree: Option<usize>, internal: bool, holds_further: bool) -> Result<usize, usize> {
    let fewest = if internal && !holds_further { INTERNAL_POINTS } else { EXTERNAL_POINTS };
    match degree {
        Some(degree) if degree > DEGREE_LIMIT => Err(DEGREE_LIMIT),
        Some(degree) => Ok((degree / 2 + 1).max(fewest)),
        None => Ok(fewest),
    }
}

/// Points and weights on [−1, 1], ascending and exactly symmetric.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    static RULES: [OnceLock<Vec<(f64, f64)>>; KEPT] = [const { OnceLock::new() }; KEPT];
    RULES.get(count).map_or_else(|| find_rule(count), |rule| rule.get_or_init(|| find_rule(count)).clone())
}

/// Only +, −, × and ÷ are used, so that the generated tables are the same on every platform.
fn find_rule(count: usize) -> Vec<(f64, f64)> {
    let legendre = |x: f64| {
        let step = |(p, before): (f64, f64), k: f64| (((2.0 * k - 1.0) * x * p - (k - 1.0) * before) / k, p);
        let (p, before) = (1..=count).map(|k| k as f64).fold((1.0, 0.0), step);
        (p, count as f64 * (x * p - before) / (x * x - 1.0))
    };
    let mut roots = vec![0.0; count];
    // Newton from the left of all remaining roots, with the found ones divided out, is monotone.
    for i in 0..count / 2 {
        let mut x = if i == 0 { -1.0 + FROM_END } else { roots[i - 1] + FROM_ROOT };
        for _ in 0..ITERATIONS {
            let (p, slope) = legendre(x);
            x -= p / (slope - p * roots[..i].iter().map(|root| 1.0 / (x - root)).sum::<f64>());
        }
        roots[i] = x;
        roots[count - 1 - i] = -x;
    }
    let weight = |x: f64, slope: f64| 2.0 / ((1.0 - x * x) * slope * slope);
    roots.into_iter().map(|x| (x, weight(x, legendre(x).1))).collect()
}
