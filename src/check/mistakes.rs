//! What a tangent would be after each likely mistake.

use super::nodal::{Matrix, Unknown, combined, matrix_of, transposed};

/// Each way to get a part wrong, and the multiple of it that this adds.
const SLIPS: [(&str, f64); 4] =
    [("is missing", -1.0), ("has the wrong sign", -2.0), ("is counted twice", 1.0), ("is halved", -0.5)];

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
pub fn likely_mistakes(unknowns: &[Unknown], tangent: &Matrix, parts: &[Part]) -> Vec<Mistake> {
    let whole = |cause: &str, tangent: Matrix| Mistake { cause: cause.into(), tangent };
    // The numbers stay last.
    let reordered = |key: fn(Unknown) -> [Option<usize>; 2]| {
        let mut order = Vec::from_iter(0..unknowns.len());
        order.sort_by_key(|i| (unknowns[*i].node.is_none(), key(unknowns[*i])));
        matrix_of(order.len(), |i, j| tangent[order[i]][order[j]])
    };
    let mut mistakes = vec![
        whole("the whole matrix has the wrong sign", combined(tangent, -2.0, tangent)),
        whole("the matrix is transposed", transposed(tangent)),
        whole("the unknowns are ordered as all of u, then all of w", reordered(|own| [Some(own.field), own.node])),
        whole(
            "the unknowns at a node are ordered u, w, u', w', u'', w''",
            reordered(|own| [own.node, Some(own.order)]),
        ),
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
