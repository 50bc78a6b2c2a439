//! A special function on dual numbers.

use super::partials::{HIGHEST, Partials, Request};
use crate::Real;

/// Its derivatives at two arguments, each a value and a slope. They follow from those of one order more, which `on_values` finds.
#[inline(always)]
pub fn chain_rule<V: Real, D>(
    request: Request,
    [[a, a_slope], [b, b_slope]]: [[V; 2]; 2],
    dual: impl Fn(V, V) -> D,
    on_values: impl FnOnce(Request, [V; 2], &mut Partials<V>),
    out: &mut Partials<D>,
) {
    let zero = a.splat(0.0);
    let mut found = [[[zero; HIGHEST + 1]; HIGHEST + 1]; 2];
    on_values(Request { order: (request.order + 1).min(HIGHEST), ..request }, [a, b], &mut found);
    for (out, found) in out.iter_mut().zip(&found) {
        for i in 0..=request.order {
            for j in 0..=request.order - i {
                let slope =
                    if i + j < HIGHEST { (found[i + 1][j] * a_slope).plus(found[i][j + 1], b_slope) } else { zero };
                out[i][j] = dual(found[i][j], slope);
            }
        }
    }
}
