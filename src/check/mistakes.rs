//! What a tangent would be after each likely mistake.

use super::nodal::{Matrix, combined, transposed};
use std::array::from_fn;

/// Each way to get a part wrong, and the multiple of it that this adds.
const SLIPS: [(&str, f64); 4] =
    [("is missing", -1.0), ("has the wrong sign", -2.0), ("is counted twice", 1.0), ("is halved", -0.5)];
/// Other orders of the unknowns, as places in ours.
const BY_FIELD: [usize; 12] = [0, 1, 2, 6, 7, 8, 3, 4, 5, 9, 10, 11];
const BY_DERIVATIVE: [usize; 12] = [0, 3, 1, 4, 2, 5, 6, 9, 7, 10, 8, 11];

/// A part of the tangent that someone's code may lack, or have with the wrong sign.
pub struct Part {
    pub name: String,
    pub tangent: Matrix,
}

pub struct Mistake {
    pub cause: String,
    pub tangent: Matrix,
}

/// One part that is wrong in one way.
struct Slip<'p> {
    index: usize,
    part: &'p Part,
    how: &'static str,
    factor: f64,
}

impl Slip<'_> {
    fn applied_to(&self, tangent: &Matrix) -> Mistake {
        let cause = format!("{} {}", self.part.name, self.how);
        Mistake { cause, tangent: combined(tangent, self.factor, &self.part.tangent) }
    }
}

/// The simplest first: of the whole matrix, of one part, and of two.
pub fn likely_mistakes(tangent: &Matrix, parts: &[Part]) -> Vec<Mistake> {
    let whole = |cause: &str, tangent: Matrix| Mistake { cause: cause.into(), tangent };
    let reordered = |order: [usize; 12]| from_fn(|i| from_fn(|j| tangent[order[i]][order[j]]));
    let mut mistakes = vec![
        whole("the whole matrix has the wrong sign", tangent.map(|row| row.map(|value| -value))),
        whole("the matrix is transposed", transposed(tangent)),
        whole("the unknowns are ordered as all of u, then all of w", reordered(BY_FIELD)),
        whole("the unknowns at a node are ordered u, w, u', w', u'', w''", reordered(BY_DERIVATIVE)),
    ];
    let of_part = |(index, part)| SLIPS.map(|(how, factor)| Slip { index, part, how, factor });
    let slips: Vec<Slip> = parts.iter().enumerate().flat_map(of_part).collect();
    mistakes.extend(slips.iter().map(|slip| slip.applied_to(tangent)));
    for first in &slips {
        let one = first.applied_to(tangent);
        for second in slips.iter().filter(|second| second.index > first.index) {
            let both = second.applied_to(&one.tangent);
            mistakes.push(Mistake { cause: format!("{} and {}", one.cause, both.cause), ..both });
        }
    }
    mistakes
}
